"""A plan of executions, which rules can inspect before anything changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from venue.engine.matching.allocation import Shares, procedure
from venue.engine.model.book import Book, BookSide, Order
from venue.engine.model.market import Market
from venue.engine.model.terms import Side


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
        self._taken = {order: order.open for order in leaving}

    def copy(self) -> "Draft":
        other = Draft(self.market)
        other.restore(self)
        return other

    def restore(self, other: "Draft") -> None:
        self._taken = other._taken.copy()

    def remove(self, order: Order) -> None:
        self._taken[order] = order.open

    def touched(self) -> set[tuple[Book, Side]]:
        return {(order.book, order.side) for order in self._taken}

    def left_at(self, side: BookSide, price: int) -> int:
        """At a limit, with the market orders that trade there first."""
        level = side.levels[price]
        market = side.market
        used = sum(taken for order, taken in self._taken.items() if order in level or order in market)
        return level.quantity + market.quantity - used

    def claims(self, orders: Iterable[Order]) -> Iterator[tuple[Order, int]]:
        taken = self._taken
        return ((order, left) for order in orders if (left := order.open - taken.get(order, 0)))

    def prices(self, side: BookSide) -> Iterator[int]:
        return (price for price in side.prices() if not self._taken or any(self.claims(side.levels[price])))

    def best(self, side: BookSide) -> int | None:
        return next(self.prices(side), None) if self._taken else side.best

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
        return shares


def total(shares: Shares[Order]) -> int:
    return sum([share for _, share in shares])
