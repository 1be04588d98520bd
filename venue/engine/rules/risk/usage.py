"""How much of its limits a firm uses: what is open in the book, and what it has traded there today."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from operator import attrgetter
from typing import NamedTuple

from venue.engine.model.book import Order
from venue.engine.model.events import Trade
from venue.engine.model.market import Market, OwnState
from venue.engine.model.terms import Side
from venue.engine.rules.risk.state import limits_of
from venue.reference.products.contracts import Instrument, PutCall
from venue.reference.risk import Authority
from venue.reference.times import frankfurt_ns


class Direction(IntEnum):
    LONG = 1
    SHORT = -1

    @property
    def word(self) -> str:
        return self.name.lower()


# Contracts, by symbol and direction.
Exposure = Counter[tuple[str, Direction]]


class Usage(NamedTuple):
    """One direction of one limit."""

    symbol: str
    direction: Direction
    by: Authority
    limit: int
    open: int
    # Today's net position in this direction. Below zero if it lies the other way.
    position: int

    @property
    def used(self) -> int:
        return self.open + self.position

    @property
    def is_exceeded(self) -> bool:
        return self.used > self.limit


@dataclass(slots=True)
class OpenOrders:
    """What one firm has open, and how much of each order that includes."""

    exposure: Exposure = field(default_factory=Counter)
    counted: dict[Order, int] = field(default_factory=dict)

    def recount(self, orders: Iterable[Order]) -> None:
        for order in orders:
            if more := order.open - self.counted.pop(order, 0):
                for symbol, contracts in _signed_contracts(order.book.instrument, order.side):
                    self.exposure[symbol, _direction(contracts)] += more * abs(contracts)
            if order.open:
                self.counted[order] = order.open


@dataclass(slots=True)
class RunningSums(OwnState):
    """Over open orders and today's trades. They are made up when they are asked for, so they are never stored."""

    open_by_firm: dict[str, OpenOrders] = field(default_factory=dict)
    since_ns: int = 0
    last_trade_id: int = 0
    # Long less short, by firm and symbol.
    net: Counter[tuple[str, str]] = field(default_factory=Counter)


def usages(market: Market, firm: str) -> list[Usage]:
    limits = limits_of(market, firm)
    if not limits:
        market.orders_to_recount.pop(firm, None)
        RunningSums.of(market).open_by_firm.pop(firm, None)
        return []
    open_now = _open_exposure(market, firm)
    net = _net_positions(market)
    return [
        Usage(
            symbol=one.symbol,
            direction=direction,
            by=one.by,
            limit=most,
            open=open_now[one.symbol, direction],
            position=direction * net[firm, one.symbol],
        )
        for one in limits
        for direction, most in ((Direction.LONG, one.long), (Direction.SHORT, one.short))
        if most is not None
    ]


def exposure(orders: Iterable[Order]) -> Exposure:
    """Of what is open in these orders."""
    quantities: dict[tuple[Instrument, Side], int] = {}
    for order in orders:
        key = order.book.instrument, order.side
        quantities[key] = quantities.get(key, 0) + order.open
    found: Exposure = Counter()
    for (instrument, side), quantity in quantities.items():
        for symbol, contracts in _signed_contracts(instrument, side * quantity):
            found[symbol, _direction(contracts)] += abs(contracts)
    return found


def _direction(contracts: int) -> Direction:
    return Direction.LONG if contracts > 0 else Direction.SHORT


def _open_exposure(market: Market, firm: str) -> Exposure:
    """The first time it counts all the firm's orders, and from then on those that have changed."""
    changed = market.orders_to_recount.get(firm)
    market.orders_to_recount[firm] = set()
    open_orders = RunningSums.of(market).open_by_firm.setdefault(firm, OpenOrders())
    open_orders.recount(_live_orders(market, firm) if changed is None else changed)
    return open_orders.exposure


def _signed_contracts(instrument: Instrument, bought: int) -> Iterator[tuple[str, int]]:
    """A strategy counts in its legs. Who buys a put goes short."""
    for leg in instrument.legs:
        yield from _signed_contracts(leg.instrument, bought * leg.ratio)
    if not instrument.legs:
        yield instrument.product.symbol, -bought if instrument.put_call is PutCall.PUT else bought


def _live_orders(market: Market, firm: str) -> Iterator[Order]:
    for session, own in market.sessions.items():
        if session.firm == firm:
            yield from own.live
            for sides in own.quotes.values():
                yield from sides.values()


def _net_positions(market: Market) -> Counter[tuple[str, str]]:
    state = RunningSums.of(market)
    trades = market.trades
    midnight_ns = frankfurt_ns(market.today)
    if state.since_ns != midnight_ns:
        earlier = bisect_left(trades, midnight_ns, key=attrgetter("time_ns"))
        state.since_ns = midnight_ns
        state.last_trade_id = trades[earlier - 1].id if earlier else 0
        state.net.clear()
    for trade in trades.after(state.last_trade_id):
        state.last_trade_id = trade.id
        for part in trade.parts if _counts(market, trade, midnight_ns) else ():
            for symbol, contracts in _signed_contracts(trade.instrument, part.side * part.quantity):
                state.net[part.session.firm, symbol] += contracts
    return state.net


def _counts(market: Market, trade: Trade | None, midnight_ns: int) -> bool:
    """Today's trades in the book, with what reverses or corrects them."""
    if trade is None or trade.off_book or trade.time_ns < midnight_ns:
        return False
    return trade.revises is None or _counts(market, market.trades.get(trade.revises), midnight_ns)
