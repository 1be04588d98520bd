"""An Improve that is running, or waits for its second firm (Conditions 2.7)."""

from dataclasses import dataclass, field

from venue.engine.model.book import Book, Order, Place
from venue.engine.model.market import Market, OwnState
from venue.engine.model.terms import Side
from venue.engine.model.tracking import Tracked, TrackedSet


@dataclass(slots=True, eq=False)
class Improve:
    """Opposing orders, or the first of them while it waits for the other firm's."""

    book: Book
    cross_id: str
    ensured_side: Side
    orders: list[Order]
    furthest_price: int | None
    ends_ns: int
    # The rank of the announcement; 0 until both orders are there.
    announced: int = 0

    @property
    def id(self) -> int:
        """That of its latest order, so the pair differs from the half that it began as."""
        return self.orders[-1].id

    @property
    def is_live(self) -> bool:
        """A first side that has ended is kept only until its time is up."""
        return not self.orders[0].ended

    @property
    def firms(self) -> frozenset[str]:
        return frozenset(order.session.firm for order in self.orders)

    def order_on(self, side: Side) -> Order:
        return next(order for order in self.orders if order.side is side)


@dataclass(slots=True)
class Improves(OwnState):
    running: Tracked[int, Improve] = field(default_factory=Tracked)
    # The ids of Improve trades that are no reference price for a mistrade (2.9.6(3)).
    trades_outside_spread: TrackedSet[int] = field(default_factory=TrackedSet)


def is_locked(market: Market, order: Order) -> bool:
    """From the announcement on (2.7(2)). A first side that still waits ends like any other order."""
    if order.place is not Place.IMPROVE:
        return False
    return any(improve.announced and order in improve.orders for improve in Improves.of(market).running.values())
