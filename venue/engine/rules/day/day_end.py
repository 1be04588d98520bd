"""The end of a trading day: what expires, and what is forgotten (Conditions 3.1(5), 3.2(2), 3.3(2))."""

from bisect import bisect_left
from datetime import date, timedelta
from functools import lru_cache

from venue.engine.model.book import Book, Order, ProductState, with_strategies
from venue.engine.model.commands import SetSettlement
from venue.engine.model.events import Change, DayStarted, PhaseChanged, Status
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.prices import SettledDay
from venue.engine.model.terms import OrderType, Validity
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.crosses import cross, improve, timed_cross
from venue.engine.rules.listing import rolling
from venue.engine.rules.orders import quotes
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.listing.calendar import add_exchange_days
from venue.reference.products.contracts import Phase, ProductKind
from venue.reference.products.prices import format_price
from venue.reference.times import frankfurt_date, frankfurt_ns

TRADE_DAYS_KEPT = 2
POST_TRADING = (Phase.POST_TRADING, Phase.RESTRICTED_POST_TRADING)


def end_day(market: Market, state: ProductState, last_phase: Phase) -> None:
    # A product that is closed tomorrow cannot honour a date before its next exchange day.
    closed = state.phase is Phase.CLOSED
    next_day = add_exchange_days(market.today, 1) if closed else market.today + timedelta(days=1)
    market.known_refs.clear()
    market.expired_strategies = None
    state.day_ended_on = market.today
    for book in with_strategies(state.books):
        book.expired = book.instrument.expiry <= market.today
        _expire(market, book, next_day, last_phase)
        cross.end_day(market, book)
        if book.product_state is state:
            _settle(market, book)
        market.touch_book(book)
        if book.expired and book.phase is not Phase.CLOSED:
            book.phase = Phase.CLOSED
            market.events.append(PhaseChanged(book.instrument, Phase.CLOSED, market.now_ns))
    quotes.end_day(market, state.product.symbol)
    state.day += 1
    market.shown.is_general = True
    market.products.touch(state.product.symbol)


def end_trading(market: Market, state: ProductState) -> None:
    """Some editions end orders with the trading period, and not only with the day."""
    edition = market.edition
    orders = (order for book in with_strategies(state.books) for order in book.orders())
    for order in sorted(orders, key=lambda order: order.id):
        if edition.day_orders_end_with_trading and order.terms.validity is Validity.DAY and not order.is_quote:
            _expire_order(market, order, "the trading period")
        elif edition.auction_orders_end_with_trading and order.terms.auction_only:
            _expire_order(market, order, "the trading period, which had no closing auction for this order,")


def set_settlement(market: Market, command: SetSettlement) -> None:
    book = find_book(market, command.instrument)
    is_worthless_option = command.price == 0 and book.product.kind is ProductKind.OPTION
    if command.price <= 0 and not (book.legs or is_worthless_option):
        price = format_price(command.price)
        raise Refused(catalogue.NOT_POSITIVE(what="the settlement price", price=price, name=book.instrument.name))
    book.prices.settlement = command.price
    book.prices.settled = True
    if book.phase is Phase.CLOSED:
        # A figure given after the close is for the day that has ended, and does not bind the next one.
        _settle(market, book)
    book.note_change()
    market.touch_book(book)


def _settle(market: Market, book: Book) -> None:
    """The settlement price is the exchange's own figure, else the day's last trade, else it stays."""
    prices = book.prices
    if prices.traded_today or prices.settled:
        day = SettledDay(
            day=book.product_state.day_ended_on or market.today - timedelta(days=1),
            last_trade_id=market.counters.trade,
            previous=prices.previous_settlement,
            given=prices.settlement if prices.settled else None,
        )
        prices.end_day(day)
    prices.last_contract = prices.last_auction = None
    book.note_change()


def await_midnight(market: Market) -> None:
    market.set_timer(frankfurt_ns(market.today + timedelta(days=1)), Due.MIDNIGHT)


def midnight(market: Market, _: None) -> None:
    """A product that nobody closed ends its day at midnight in Frankfurt, and stays in its phase."""
    for state in market.products.values():
        if state.day_ended_on != market.today:
            end_day(market, state, state.phase)
            if state.phase is not Phase.CLOSED:
                market.events.append(DayStarted(state.product.symbol, market.now_ns))
    market.today += timedelta(days=1)
    for rule_set in market.rule_sets:
        rule_set.at_midnight(market)
    _forget(market)
    _forget_trades(market)
    rolling.roll(market)
    await_midnight(market)


def _expire(market: Market, book: Book, next_day: date, last_phase: Phase) -> None:
    improve.break_off(market, book, waiting_too=False)
    timed_cross.break_off(market, book)
    for order in sorted(book.orders(), key=lambda order: order.id):
        if not order.ended and (what := _what_ended(market, order, next_day, last_phase)):
            _expire_order(market, order, what)


@lru_cache(maxsize=16)
def _validity_ended(what: str) -> Refusal:
    """One for all the orders of a close, so that it is worded once."""
    return catalogue.VALIDITY_ENDED(what=what)


def _expire_order(market: Market, order: Order, what: str) -> None:
    cause = _validity_ended(what)
    if order.is_quote:
        quotes.remove(market, order.session, order.book, cause, Status.EXPIRED)
    else:
        market.end(order, Status.EXPIRED)
        market.report(order, Change.EXPIRED, cause=cause)


def _what_ended(market: Market, order: Order, next_day: date, last_phase: Phase) -> str | None:
    terms = order.terms
    if order.book.expired:
        return f"the last trading day of {order.book.instrument.name}"
    is_options_strategy = order.book.legs and order.book.product.kind is ProductKind.OPTION
    if is_options_strategy and market.edition.options_strategy_orders_last_a_day:
        return "the trading day, which no order in an options strategy outlives,"
    if terms.auction_only and market.edition.auction_orders_end_with_trading:
        return "the trading day, which had no closing auction for this order,"
    if terms.good_till is not None:
        return f"the last trading day up to {terms.good_till}" if terms.good_till < next_day else None
    # Any that is left in post-trading was entered there (2007, 3.2(4)).
    if (
        terms.type is OrderType.MARKET
        and last_phase in POST_TRADING
        and market.edition.late_market_orders_await_opening
    ):
        return None
    return None if terms.validity is Validity.GTC else "the trading day"


def _forget(market: Market) -> None:
    """Finished orders are remembered through the following day, so that a late cancel is told why it is late."""
    for symbol, state in market.products.items():
        state.remembers_from_day = state.day - 1
        market.products.touch(symbol)
    market.forget_orders(
        lambda order: bool(order.ended) and order.ended_day < order.book.product_state.remembers_from_day
    )


def _forget_trades(market: Market) -> None:
    """Trades stay while they can still be adjusted or given up, and violations as long."""

    def kept(time_ns: int) -> bool:
        return add_exchange_days(frankfurt_date(time_ns), TRADE_DAYS_KEPT) >= market.today

    market.trades.forget_first(bisect_left(market.trades, True, key=lambda trade: kept(trade.time_ns)))
    for book in market.books.values():
        if book.prices.forget_days(lambda day: add_exchange_days(day, TRADE_DAYS_KEPT) < market.today):
            market.touch_book(book)
    del market.violations[: bisect_left(market.violations, True, key=lambda violation: kept(violation.time_ns))]
    for state in market.products.values():
        state.trading_ended_ns = {day: end_ns for day, end_ns in state.trading_ended_ns.items() if kept(end_ns)}


RULES = RuleSet(commands={SetSettlement: set_settlement}, timers={Due.MIDNIGHT: midnight})
