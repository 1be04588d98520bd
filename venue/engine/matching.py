"""Continuous matching: whether an incoming order is executable, and by which edition's procedure."""

from collections.abc import Iterable

from venue.engine.book import Order
from venue.engine.last_price_planner import LastPricePlanner
from venue.engine.market import Market
from venue.engine.plan import Draft, Plan
from venue.engine.planner import Planner


def plan_for(market: Market, incoming: Order, leaving: Iterable[Order] = ()) -> Plan | None:
    """None if the order is not executable. `leaving` are the orders that the incoming one replaces."""
    book, side, limit = incoming.book, incoming.side, incoming.price
    opposite, by_last_price = book.sides[-side], market.edition.last_price_ranges
    if (
        (opposite.best is None or (limit is not None and side * (limit - opposite.best) < 0))
        and not (book.graph and book.graph.may_reach(book, side, limit))
        and not (by_last_price and opposite.market)
    ) or not book.is_trading:
        return None
    return (LastPricePlanner if by_last_price else Planner)(Draft(market, leaving), incoming).plan()
