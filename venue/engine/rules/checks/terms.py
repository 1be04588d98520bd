"""What an order must satisfy to be entered (Conditions Part 3). The checks run in the catalogue's order."""

from datetime import date

from venue.engine.matching.leg_prices import leg_not_above_zero
from venue.engine.matching.self_match import SelfMatchExclusions
from venue.engine.model.book import Book, BookSide, Order
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import MAX_QUANTITY, OrderType, PriceCheck, Side, Terms, Validity
from venue.engine.rules.checks.give_ups import check_give_up
from venue.engine.rules.checks.order_types import check_kind, check_strategy_exists, check_strategy_order, is_plain
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Phase, ProductKind, StrategyKind
from venue.reference.products.prices import TickTable, format_price
from venue.reference.rulebook.editions import Edition


def order_holding(market: Market, session: Session, cl_ord_id: str, changing: Order | None = None) -> Order | None:
    """The order that keeps the session from using this id again, for a new order or for a change to `changing`."""
    order = market.order_named(session, cl_ord_id)
    if order is None:
        return None
    if session.may_reuse_ids:
        waiting_ids = () if order is changing else market.pending_ids(order)
        return order if not order.ended and cl_ord_id in (order.cl_ord_id, *waiting_ids) else None
    return order if not order.ended or order.ended_day == order.book.product_state.day else None


def check_unused(market: Market, session: Session, cl_ord_id: str, changing: Order | None = None) -> None:
    if order := order_holding(market, session, cl_ord_id, changing):
        when = f"today, for order {order.id}" if order.ended else f"for the live order {order.id}"
        raise Refused(catalogue.DUPLICATE_ID(id=cl_ord_id, when=when))


def check_terms(market: Market, session: Session, book: Book, terms: Terms, flaw: Refusal | None) -> None:
    if book.legs:
        check_strategy_exists(book.instrument, market.edition)
        check_strategy_order(terms.type, terms.auction_only, book.instrument.strategy, market.edition)
    if not is_plain(terms):
        check_kind(terms, book.product, market.edition)
    check_quantity(terms.quantity)
    if terms.price is not None:
        check_price(book, terms.price, "the price")
    if terms.stop_price is not None:
        check_price(book, terms.stop_price, "the trigger price")
    if flaw:
        raise Refused(flaw)
    if terms.good_till is not None:
        check_expiry(terms.good_till, market.today)
    if terms.self_match_id is not None:
        check_self_match_allowed(market, session, terms.self_match_id)
    check_give_up(market, session.firm, terms)
    if terms.price_check and terms.price is not None:
        _check_reasonable(book, terms, terms.price)
    if book.phase is not Phase.CONTINUOUS:
        _check_phase(book, terms, market.edition)
    elif terms.type is OrderType.MARKET and book.product.kind is ProductKind.OPTION and terms.auction_only is None:
        opposite = book.sides[-terms.side]
        if not (opposite.levels or opposite.market or market.edition.option_market_orders_rest):
            raise Refused(catalogue.NO_OPPOSITE(name=book.instrument.name))


def check_self_match_allowed(market: Market, session: Session, self_match_id: str) -> None:
    if session.firm in SelfMatchExclusions.of(market).firms:
        raise Refused(catalogue.SELF_MATCH_EXCLUDED(firm=session.firm, id=self_match_id))


def check_quantity(quantity: int) -> None:
    if not 0 < quantity <= MAX_QUANTITY:
        raise Refused(catalogue.BAD_QUANTITY(quantity=quantity, limit=MAX_QUANTITY))


def check_price(book: Book, price: int, what: str) -> None:
    if not book.ticks.allows(price):
        raise Refused(off_tick(book.ticks, price, what))
    if price <= 0 and not book.legs:
        check_above_zero(price, what, book.instrument.name)
    if book.legs and (found := leg_not_above_zero(book, price)):
        leg, leg_price = found
        what = f"at {format_price(price)}, the price of a leg"
        raise Refused(catalogue.NOT_POSITIVE(what=what, price=format_price(leg_price), name=leg.instrument.name))


def check_above_zero(price: int, what: str, name: str) -> None:
    if price <= 0:
        raise Refused(catalogue.NOT_POSITIVE(what=what, price=format_price(price), name=name))


def check_expiry(good_till: date, today: date) -> None:
    if good_till < today:
        raise Refused(catalogue.PAST_EXPIRY(date=good_till, today=today))


def check_spread(prices: dict[Side, int]) -> None:
    """Of a quote's two sides."""
    if len(prices) == len(Side) and prices[Side.BUY] >= prices[Side.SELL]:
        raise Refused(catalogue.QUOTE_CROSSED(bid=format_price(prices[Side.BUY]), ask=format_price(prices[Side.SELL])))


def off_tick(ticks: TickTable, price: int, what: str) -> Refusal:
    tick, below, above = map(format_price, (ticks.tick_at(price), ticks.floor(price), ticks.ceiling(price)))
    return catalogue.OFF_TICK(what=what, price=format_price(price), tick=tick, below=below, above=above)


def check_trigger(book: Book, terms: Terms, edition: Edition, changing: Order | None = None) -> None:
    """No stop triggers on entry."""
    trigger = terms.stop_price
    if trigger is None:
        return
    side = terms.side
    last = book.prices.last
    if edition.trigger_beyond_best_limit:
        check_beyond_best_limit(side, trigger, _best_limit(book.sides[side], without=changing))
    elif last is not None and side * (last - trigger) >= 0:
        raise Refused(catalogue.STOP_REACHED(last=format_price(last), **_about_trigger(side, trigger)))


def check_beyond_best_limit(side: Side, trigger: int, best: int | None) -> None:
    if best is not None and side * (best - trigger) >= 0:
        raise Refused(catalogue.STOP_WITHIN_BOOK(best=format_price(best), **_about_trigger(side, trigger)))


def _best_limit(side: BookSide, without: Order | None) -> int | None:
    """An OCO order that is being replaced does not stand in its own way."""
    limits = (price for price, level in side.queues() if any(order is not without for order in level))
    return next((price for price in limits if price is not None), None)


def _about_trigger(side: Side, trigger: int) -> dict[str, str]:
    return {"trigger": format_price(trigger), "side": side.word, "direction": "above" if side is Side.BUY else "below"}


def check_open(book: Book, *, cancelling: bool = False) -> None:
    if book.phase is Phase.HALTED and not cancelling:
        raise Refused(catalogue.PRODUCT_HALTED(name=book.instrument.name))
    check_takes_input(book)
    if book.phase is Phase.CLOSED:
        raise Refused(catalogue.PRODUCT_CLOSED(name=book.instrument.name))


def check_takes_input(*books: Book) -> None:
    """Restricted post-trading is for queries alone, so it refuses even a request to delete (2007, 1.3(4))."""
    for book in books:
        phase = book.product_state.phase if book.phase is Phase.HALTED else book.phase
        if phase is Phase.RESTRICTED_POST_TRADING:
            raise Refused(catalogue.RESTRICTED_PHASE(name=book.instrument.name))


def _check_phase(book: Book, terms: Terms, edition: Edition) -> None:
    check_open(book)
    if book.phase in edition.trading_period:
        return
    at_market = terms.type is OrderType.MARKET
    if terms.validity is Validity.IOC:
        reason = catalogue.MARKET_IOC_PHASE if at_market else catalogue.IOC_PHASE
        raise Refused(reason(name=book.instrument.name, phase=book.phase))
    if edition.inter_product_orders_need_trading and book.instrument.strategy is StrategyKind.INTER_PRODUCT:
        raise Refused(catalogue.INTER_PRODUCT_PHASE(name=book.instrument.name, phase=book.phase))
    if at_market and book.product.kind is ProductKind.OPTION and not edition.option_market_orders_rest:
        raise Refused(catalogue.OPTION_MARKET_PHASE(name=book.instrument.name, phase=book.phase))


def _check_reasonable(book: Book, terms: Terms, price: int) -> None:
    """T7's optional check. Only a limit that is too keen is refused."""
    product = book.product
    side = terms.side
    prices = (
        terms.stop_price if terms.type is OrderType.STOP_LIMIT else None,
        book.sides[-side].best,
        book.sides[side].best,
        book.prices.last,
        book.prices.settlement,
    )
    reference = next((one for one in prices if one is not None), None)
    allowed = product.price_check_range or 2 * max(product.mistrade_range or 0, product.market_order_range)
    if reference is None and terms.price_check is PriceCheck.MANDATORY:
        raise Refused(catalogue.NO_PRICE_TO_CHECK(name=book.instrument.name))
    if reference is not None and side * (price - reference) > allowed:
        values = {"price": price, "range": allowed, "reference": reference}
        raise Refused(catalogue.PRICE_TOO_FAR(**{name: format_price(value) for name, value in values.items()}))
