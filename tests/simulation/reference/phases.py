"""A product's periods and auctions (1.4, 3.9), halts (2.10) and the end of its day (3.1(5))."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from tests.simulation.reference import reactions
from tests.simulation.reference.arrival import joins
from tests.simulation.reference.crosses import end_requests, forget_lapsed_requests
from tests.simulation.reference.deletions import delete_fleeting
from tests.simulation.reference.netting import net
from tests.simulation.reference.state import SECOND, RefusedError, end
from venue.reference.listing.calendar import add_exchange_days

_FRANKFURT = ZoneInfo("Europe/Berlin")
_CLOSING = ("intraday_auction", "closing_auction")
_AUCTIONS = ("opening_auction", *_CLOSING)


def set_phase(market, command):
    symbol, phase = command.symbol, str(command.phase)
    product, stopped = market.products[symbol], reactions.stopped_spreads(market)
    before = product.phase
    for book in _contracts(market, symbol):
        if market.phase(book.instrument) == phase:
            continue
        is_interrupted = book.interrupted_until is not None and book.interrupted_until > market.now
        market.note("closing auction takes over an interruption", is_interrupted and phase == "closing_auction")
        auction_ends = before != phase and (before in _AUCTIONS or (is_interrupted and phase not in _CLOSING))
        if auction_ends or phase == "continuous":
            net(market, book)
        book.interrupted_until = None
    if before == "closing_auction":
        market.new_prices = []
    product.phase, product.halted = phase, False
    if phase != before:
        _move_auction_only_orders(market, symbol, phase)
    reactions.end_improves(market, "change of phase")
    if phase == "post_trading" and market.is_of_2007:
        orders = [order for order in _orders(market, symbol) if order.name]
        end(order for order in orders if order.terms.validity == "day" or order.terms.auction_only)
    if phase == "closed" and before != "closed":
        _end_day(market, symbol, _today(market))
        end_requests(market, symbol)
    reactions.reopen_spreads(market, stopped)


def halt(market, command):
    symbol, halted = command.symbol, command.halted
    product, stopped = market.products[symbol], reactions.stopped_spreads(market)
    if product.halted == halted:
        return
    product.halted = halted
    contracts = _contracts(market, symbol)
    if halted:
        joined = [order for order in _orders(market, symbol) if joins(order, product.phase)]
        market.note("halt suspends an auction with auction-only orders", joined)
        market.note("halt suspends an interruption", any(book.interrupted_until for book in contracts))
        delete_fleeting(market, symbol)
        reactions.end_improves(market, "halt")
        return
    for book in contracts:
        if book.interrupted_until is not None and book.interrupted_until <= market.now:
            book.interrupted_until = None
        if market.phase(book.instrument) == "continuous":
            net(market, book)
    reactions.reopen_spreads(market, stopped)


def interrupt(market, command):
    books = _contracts(market, command.symbol)
    books = [book for book in books if command.instrument is None or command.instrument.id == str(book.instrument.id)]
    if not any(market.phase(book.instrument) == "continuous" for book in books):
        raise RefusedError("NOT_IN_PHASE")
    for book in books:
        reactions.interrupt(market, book, command.auction_ns)


def await_midnight(market):
    today = _today(market)
    midnight = datetime.combine(today + timedelta(days=1), time(), _FRANKFURT)

    def at_midnight():
        for symbol, product in market.products.items():
            if product.ended_on != today:
                _end_day(market, symbol, today)
        market.note("trade request open at midnight", any(one.closes >= market.now for one in market.requests))
        await_midnight(market)

    market.later(int(midnight.timestamp()) * SECOND - market.now, at_midnight)


def _today(market):
    return datetime.fromtimestamp(market.now // SECOND, _FRANKFURT).date()


def _contracts(market, symbol):
    return [book for book in market.books_of(symbol) if not book.instrument.legs]


def _orders(market, symbol):
    return [order for order in market.live() if order.instrument.product.symbol == symbol]


def _move_auction_only_orders(market, symbol, phase):
    for order in sorted(_orders(market, symbol), key=lambda order: order.entered):
        if order.terms.auction_only and order.place == "book":
            order.place = "waiting"
            if not market.is_since_2022 or order.terms.validity == "ioc":
                order.open = 0
            market.note("auction-only order waits again", order.open)
        if order.open and joins(order, phase):
            market.queue(order, "book")


def _end_day(market, symbol, today):
    market.products[symbol].ended_on = today
    forget_lapsed_requests(market, symbol)
    for book in _contracts(market, symbol):
        book.static_reference = book.last or book.settlement
    next_day = add_exchange_days(today, 1)
    for order in _orders(market, symbol):
        terms = order.terms
        is_for_the_day = terms.validity in ("day", "ioc") or (terms.auction_only and market.is_of_2007)
        if is_for_the_day or (terms.validity == "gtd" and terms.good_till < next_day):
            order.open = 0
