"""The price ranges whose breach interrupts continuous trading (Conditions 1.5)."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from venue.reference.products.contracts import VolatilityTerms


class StaticRange(NamedTuple):
    reference: int
    range: int

    def allows(self, price: int) -> bool:
        return abs(price - self.reference) <= self.range


@dataclass(slots=True)
class Corridor:
    """The prices within range of every trade that counts, and in the static range. None where no trade counts."""

    range: int
    lowest: int | None
    highest: int | None
    static: StaticRange | None = None

    def allows(self, price: int) -> bool:
        if self.static and not self.static.allows(price):
            return False
        return (
            self.lowest is None or self.highest is None or max(price - self.lowest, self.highest - price) <= self.range
        )

    def widen(self, price: int) -> None:
        """A trade at this price counts from now on."""
        self.lowest = price if self.lowest is None else min(self.lowest, price)
        self.highest = price if self.highest is None else max(self.highest, price)


class PriceWindow:
    """The trades of the last `window_ns`, both ends included, and the last trade however old."""

    def __init__(self, terms: VolatilityTerms) -> None:
        self.terms = terms
        # (time, price) of each trade that no later one has gone below, or above. The extreme is at the front.
        self.lows: deque[tuple[int, int]] = deque()
        self.highs: deque[tuple[int, int]] = deque()
        # The trades up to this one came before an interruption, and no longer count.
        self.after_trade_id = 0

    def record(self, now_ns: int, price: int) -> None:
        for sign, extremes in ((-1, self.lows), (1, self.highs)):
            while extremes and sign * (price - extremes[-1][1]) >= 0:
                extremes.pop()
            extremes.append((now_ns, price))

    def corridor(self, now_ns: int, static: StaticRange | None = None) -> Corridor:
        if not self.lows:
            return Corridor(self.terms.range, None, None, static)
        for extremes in (self.lows, self.highs):
            while len(extremes) > 1 and extremes[0][0] < now_ns - self.terms.window_ns:
                extremes.popleft()
        return Corridor(self.terms.range, self.lows[0][1], self.highs[0][1], static)

    def clear(self, last_trade_id: int) -> None:
        self.after_trade_id = last_trade_id
        self.lows.clear()
        self.highs.clear()


@dataclass(slots=True)
class VolatilityWatch:
    """One book's state under the rule."""

    # None if no price interrupts this book.
    recent_prices: PriceWindow | None
    # A halt leaves this as it is.
    auction_ends_ns: int | None = None
