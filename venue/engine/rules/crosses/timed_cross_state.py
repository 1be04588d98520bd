"""A cross entered as one request, while it waits for its window or for its second firm (Conditions 2.6)."""

from dataclasses import dataclass, field

from venue.engine.model.book import Book, Order
from venue.engine.model.market import OwnState
from venue.engine.model.terms import Side
from venue.engine.model.tracking import Tracked


@dataclass(slots=True, eq=False)
class TimedCross:
    book: Book
    cross_id: str
    # The side that enters the book first.
    first_side: Side
    # Whether what is left afterwards stays in the book.
    rests: bool
    orders: list[Order]
    # When its orders enter the book, or else when the wait for the second firm is over.
    ends_ns: int

    @property
    def id(self) -> int:
        """That of its latest order, so the pair differs from the half that it began as."""
        return self.orders[-1].id

    @property
    def is_announced(self) -> bool:
        return len(self.orders) == len(Side)


@dataclass(slots=True)
class TimedCrosses(OwnState):
    waiting: Tracked[int, TimedCross] = field(default_factory=Tracked)
