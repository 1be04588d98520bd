"""Continuous matching (Conditions 2.5, 3.2(4)), as a plan that other rules can inspect before anything changes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from venue.engine import self_match
from venue.engine.allocation import Shares, allocate
from venue.engine.book import Book, BookSide, Order
from venue.engine.market import Market
from venue.reference.products import Phase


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


@dataclass(slots=True)
class Plan:
    steps: list[Step] = field(default_factory=list)
    # The price that would have come next, but interrupts continuous trading (1.5).
    breaching_price: int | None = None


class Draft:
    """The books as they will be once the steps planned so far have executed."""

    def __init__(self, market: Market, leaving: Iterable[Order] = ()) -> None:
        self.market = market
        self._taken = {order: order.open for order in leaving}

    def claims(self, orders: Iterable[Order]) -> Iterator[tuple[Order, int]]:
        taken = self._taken
        return ((order, left) for order in orders if (left := order.open - taken.get(order, 0)))

    def prices(self, side: BookSide) -> Iterator[int]:
        return (price for price in side.prices() if not self._taken or any(self.claims(side.levels[price])))

    def best(self, side: BookSide) -> int | None:
        return next(self.prices(side), None) if self._taken else side.best

    def take(self, book: Book, volume: int, *queues: Iterable[Order]) -> Shares[Order]:
        """Up to `volume`, from each queue only when those before it are used up."""
        shares: Shares[Order] = []
        for queue in queues:
            if volume and queue:
                for order, share in allocate(book.product.allocation, volume, self.claims(queue)):
                    self._taken[order] = self._taken.get(order, 0) + share
                    shares.append((order, share))
                    volume -= share
        return shares


def total(shares: Shares[Order]) -> int:
    return sum([share for _, share in shares])


def plan_for(market: Market, incoming: Order, leaving: Iterable[Order] = ()) -> Plan | None:
    """None if the order is not executable. `leaving` are the orders that the incoming one replaces."""
    book, side, limit = incoming.book, incoming.side, incoming.price
    opposite = book.sides[-side]
    if opposite.best is None or (limit is not None and side * (limit - opposite.best) < 0):
        return None
    if book.phase is not Phase.CONTINUOUS or book.breaching_price is not None:
        return None

    draft, reach = Draft(market, leaving), side * book.product.market_order_range
    if limit is None:
        anchor = draft.best(book.sides[side])
        limit = None if anchor is None else anchor + reach
    best = draft.best(opposite)
    if limit is None or best is None or side * (limit - best) < 0:
        return None

    plan = Plan()
    corridor = book.recent_prices.corridor(market.now_ns) if book.recent_prices else None
    for step in _steps(draft, incoming, limit, market_limit=side * max(side * limit, side * (best + reach))):
        if corridor and (step.met or step.set_off) and not corridor.admit(step.price):
            plan.breaching_price = step.price
            break
        plan.steps.append(step)
    return plan


def _steps(draft: Draft, incoming: Order, limit: int, market_limit: int) -> Iterator[Step]:
    """Resting market orders on the incoming order's side go before it, as far as `market_limit`."""
    book, side, volume = incoming.book, incoming.side, incoming.open
    own, opposite = book.sides[side], book.sides[-side]
    market_volume = total(list(draft.claims(own.market))) if own.market else 0
    for price in draft.prices(opposite):
        if side * (limit - price) < 0:
            volume = 0
        if side * (market_limit - price) < 0 or not (volume or market_volume):
            return
        # Market orders on the other side go first, and so trade at its best limit.
        queues = opposite.market, opposite.levels[price]
        set_off = draft.take(book, market_volume, *queues)
        if set_off:
            market_volume -= total(set_off)
            set_off += draft.take(book, total(set_off), own.market)
        allocated = draft.take(book, volume, *queues)
        volume -= total(allocated)
        met, prevented = self_match.split(draft.market, incoming, allocated)
        yield Step(price, met, set_off, prevented)
