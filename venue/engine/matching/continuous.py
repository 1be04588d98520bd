"""Continuous matching: whether an incoming order is executable, and by which edition's procedure."""

from collections.abc import Iterable

from venue.engine.matching.last_price_planner import LastPricePlanner
from venue.engine.matching.plan import Draft, Plan
from venue.engine.matching.planner import Planner
from venue.engine.matching.spread_graph import graph_of
from venue.engine.model.book import Order
from venue.engine.model.market import Market
from venue.reference.products.contracts import Phase


def plan_for(market: Market, incoming: Order, leaving: Iterable[Order] = ()) -> Plan | None:
    """None if the order is not executable. `leaving` are the orders that the incoming one replaces."""
    if not (_may_meet_a_price(market, incoming) and incoming.book.phase is Phase.CONTINUOUS):
        return None
    planner = LastPricePlanner if market.edition.last_price_ranges else Planner
    return planner(Draft(market, leaving), incoming).plan()


def _may_meet_a_price(market: Market, incoming: Order) -> bool:
    """A quick test that is never wrongly False. Most orders rest, and need no planner."""
    book = incoming.book
    side = incoming.side
    opposite = book.sides[-side]
    if opposite.best is not None and (incoming.price is None or side * (incoming.price - opposite.best) >= 0):
        return True
    if opposite.market and market.edition.last_price_ranges:
        return True
    graph = graph_of(market, book)
    return graph is not None and graph.may_reach(book, side, incoming.price)
