"""Prices: integers inside the venue, exact decimals at its edges."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache

DECIMALS = 8
UNIT: int = 10**DECIMALS
MAX_WHOLE_DIGITS = 12

_DECIMAL = re.compile(r"(-?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)")


@lru_cache(maxsize=16384)
def parse_price(text: str) -> int:
    """`12500.5` in units of 10^-8. Raises ValueError, with the cause, rather than round."""
    found = _DECIMAL.fullmatch(text)
    if not found:
        raise ValueError("is not a decimal number")
    whole = found[2].lstrip("0")
    fraction = found[3].rstrip("0")
    if len(whole) > MAX_WHOLE_DIGITS:
        raise ValueError(f"has more than {MAX_WHOLE_DIGITS} digits before the point")
    if len(fraction) > DECIMALS:
        raise ValueError(f"has more than {DECIMALS} decimals")
    return int(found[1] + whole + fraction.ljust(DECIMALS, "0"))


@lru_cache(maxsize=16384)
def format_price(price: int) -> str:
    whole, fraction = divmod(abs(price), UNIT)
    return f"{'-' if price < 0 else ''}{whole}.{fraction:0{DECIMALS}}".rstrip("0").rstrip(".")


def price_text(price: int | None) -> str | None:
    return None if price is None else format_price(price)


def average_price(value: int, quantity: int) -> int:
    """`value` is a sum of price times quantity. Halves round up."""
    return (2 * value + quantity) // (2 * quantity) if quantity else 0


@dataclass(frozen=True, slots=True)
class TickTable:
    """`ticks[i]` applies below `bounds[i]`; the last tick has no bound. A bound is a multiple of both its ticks."""

    ticks: tuple[int, ...]
    bounds: tuple[int, ...] = ()

    @property
    def lowest_positive(self) -> int:
        return self.ticks[0]

    def tick_at(self, price: int) -> int:
        return self.ticks[bisect_right(self.bounds, abs(price))]

    def allows(self, price: int) -> bool:
        return price % self.tick_at(price) == 0

    def floor(self, price: int) -> int:
        return price - price % self.tick_at(price)

    def ceiling(self, price: int) -> int:
        return price + -price % self.tick_at(price)

    def nearest(self, price: int) -> int:
        below = self.floor(price)
        above = self.ceiling(price)
        return below if price - below < above - price else above
