"""A plan of executions, which rules can inspect before anything changes."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, field
from itertools import tee
from typing import Any, NamedTuple, TypeVar

from venue.engine.matching.allocation import Shares, procedure
from venue.engine.model.book import Book, BookSide, Order, Place
from venue.engine.model.market import Market
from venue.engine.model.terms import Side

T = TypeVar("T")


class PathMatch(NamedTuple):
    """A quantity through a synthetic path. `prices` has each single contract on it."""

    quantity: int
    prices: dict[Book, int]
    # Each book on the path, with its price and the resting orders that trade there.
    hops: list[tuple[Book, int, Shares[Order]]]
    price_forming: bool


@dataclass(slots=True)
class Step:
    """What happens at one price."""

    price: int
    # The resting orders that the incoming order meets.
    met: Shares[Order]
    # Resting market orders that the incoming order sets off, and the orders which they meet.
    set_off: Shares[Order] = field(default_factory=list)
    # Resting orders that self-match prevention reduces instead.
    prevented: Shares[Order] = field(default_factory=list)
    # What the incoming order and the market orders trade through other books, and the incoming order's part of that.
    paths: list[PathMatch] = field(default_factory=list)
    by_path: int = 0
    # By a self-match instruction: the resting orders that are deleted, or that the incoming order ends here.
    deleted: list[Order] = field(default_factory=list)
    cancels_incoming: bool = False


@dataclass(slots=True)
class Plan:
    steps: list[Step] = field(default_factory=list)
    # For each book, the price that would have come next, but interrupts its continuous trading (1.5).
    breaches: dict[Book, int] = field(default_factory=dict)
    # In editions where self-match prevention deletes what is left after its price level.
    deletes_rest: bool = False
    # The new last contract price, in editions that have one.
    contract_price: int | None = None


class Draft:
    """The books as they will be once the steps planned so far have executed."""

    def __init__(self, market: Market, leaving: Iterable[Order] = ()) -> None:
        self.market = market
        self._taken: dict[Order, int] = {}
        # Every share so far, in order. The rest is worked out from it, and only for those who ask.
        self._shares: Shares[Order] = []
        self._summed = 0
        self._used: dict[tuple[Book, Side], dict[int | None, int]] = {}
        self._fronts: dict[Hashable, Iterator[Any]] = {}
        for order in leaving:
            self.remove(order)

    def mark(self) -> int:
        """For `go_back_to`."""
        return len(self._shares)

    def go_back_to(self, mark: int) -> None:
        for order, share in self._shares[mark:]:
            self._taken[order] -= share
        del self._shares[mark:]
        self._summed = 0
        self._used = {}
        self._fronts = {}

    def remove(self, order: Order) -> None:
        self._shares.append((order, order.open - self._taken.get(order, 0)))
        self._taken[order] = order.open

    def used(self) -> dict[tuple[Book, Side], dict[int | None, int]]:
        """Of each side that has been touched, what is gone at each price."""
        for order, share in self._shares[self._summed :]:
            if order.place is Place.BOOK:
                by_price = self._used.setdefault((order.book, order.side), {})
                by_price[order.price] = by_price.get(order.price, 0) + share
        self._summed = len(self._shares)
        return self._used

    def left_at(self, book: Book, side: BookSide, price: int) -> int:
        """At a limit, with the market orders that trade there first."""
        used = self.used().get((book, side.side), {})
        return side.levels[price].quantity + side.market.quantity - used.get(price, 0) - used.get(None, 0)

    def queue(self, side: BookSide, price: int | None) -> Iterator[Order]:
        """The orders at a limit, or the market orders, from the first that has something left."""
        level = side.market if price is None else side.levels[price]
        return self._from_front((side, price), level, lambda order: order.open > self._taken.get(order, 0))

    def _from_front(self, key: Hashable, items: Iterable[T], is_left: Callable[[T], bool]) -> Iterator[T]:
        """What is used up at the front is passed over once, and not again at each step of a sweep."""
        if key not in self._fronts:
            (self._fronts[key],) = tee(items, 1)
        front = self._fronts[key]
        while (first := next(copy(front), None)) is not None and not is_left(first):
            next(front)
        return copy(front)

    def claims(self, orders: Iterable[Order]) -> Iterator[tuple[Order, int]]:
        taken = self._taken
        return ((order, left) for order in orders if (left := order.open - taken.get(order, 0)))

    def prices(self, side: BookSide) -> Iterator[int]:
        return (price for price in side.prices() if not self._taken or any(self.claims(side.levels[price])))

    def best(self, side: BookSide) -> int | None:
        if not self._taken:
            return side.best
        return next(self._from_front(side, side.prices(), lambda price: any(self.queue(side, price))), None)

    def take(self, book: Book, volume: int, *queues: Iterable[Order]) -> Shares[Order]:
        """Up to `volume`, from each queue only when those before it are used up."""
        allocate = procedure(book.product.allocation, self.market.edition)
        shares: Shares[Order] = []
        for queue in queues:
            if volume and queue:
                for order, share in allocate(volume, self.claims(queue)):
                    self._taken[order] = self._taken.get(order, 0) + share
                    shares.append((order, share))
                    volume -= share
        self._shares += shares
        return shares


def total(shares: Shares[Order]) -> int:
    return sum([share for _, share in shares])
