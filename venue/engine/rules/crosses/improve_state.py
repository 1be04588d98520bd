"""An Improve that is running, or waits for its second firm (Conditions 2.7)."""

from dataclasses import dataclass

from venue.engine.model.book import Book, Order, Place
from venue.engine.model.indexes import Indexed
from venue.engine.model.market import Market, OwnState
from venue.engine.model.terms import Side
from venue.engine.model.tracking import TrackedSet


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


class Improves(OwnState):
    def __init__(self) -> None:
        self.running: Indexed[int, Improve] = Indexed()
        index = self.running.index
        self.by_book = index(lambda _, improve: [improve.book])
        self.by_session = index(lambda _, improve: [order.session for order in improve.orders])
        # Those that wait for their second firm, by the id that both firms give. The others, by their orders' ids.
        self.halves = index(lambda _, improve: [improve.cross_id] if len(improve.orders) == 1 else [])
        self.pairs = index(lambda _, improve: [] if len(improve.orders) == 1 else [one.id for one in improve.orders])
        # The ids of Improve trades that are no reference price for a mistrade (2.9.6(3)).
        self.trades_outside_spread: TrackedSet[int] = TrackedSet()


def is_locked(market: Market, order: Order) -> bool:
    """From the announcement on (2.7(2)). A first side that still waits ends like any other order."""
    return order.place is Place.IMPROVE and order.id in Improves.of(market).pairs
