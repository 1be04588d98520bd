"""A cross entered as one request, while it waits for its window or for its second firm (Conditions 2.6)."""

from dataclasses import dataclass

from venue.engine.model.book import Book, Order
from venue.engine.model.indexes import Indexed
from venue.engine.model.market import OwnState
from venue.engine.model.terms import Side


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


class TimedCrosses(OwnState):
    def __init__(self) -> None:
        self.waiting: Indexed[int, TimedCross] = Indexed()
        index = self.waiting.index
        self.by_book = index(lambda _, cross: [cross.book])
        self.by_order = index(lambda _, cross: [order.id for order in cross.orders])
        self.by_session = index(lambda _, cross: [order.session for order in cross.orders])
        # Those that wait for their second firm, by the id that both firms give.
        self.halves = index(lambda _, cross: [] if cross.is_announced else [cross.cross_id])
