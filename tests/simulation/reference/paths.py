"""Synthetic paths (2.4(8), 2.5(2)): every chain of two or three book sides that adds up to an instrument.

Buying a future swaps cash for it, and buying a spread swaps its sold leg for its bought one. A path makes the same swap
by way of one or two other holdings.
"""

from datetime import date
from itertools import pairwise, permutations
from typing import NamedTuple

from tests.simulation.reference.state import BUY, SELL, volume

CASH = None


class Step(NamedTuple):
    """One side of a book, at its best limit."""

    instrument: object
    side: int
    price: int

    def orders(self, market):
        return market.level(self.instrument, self.side, None) + market.level(*self)


class Path(NamedTuple):
    price: int
    steps: tuple[Step, ...]
    # By future. Empty for a path of spreads alone, which fixes only differences.
    leg_prices: dict

    def quantity(self, market):
        return min(volume(step.orders(market)) for step in self.steps)


def paths(market, instrument, side):
    """Those open to an incoming order on this side, by priority at one price."""
    if instrument.product.path_priority is None:
        return []
    listed = [book.instrument for book in market.books_of(instrument.product.symbol)]
    steps = {}
    for other in listed:
        given, got = _swap(other)
        for resting, swap in ((SELL, (given, got)), (BUY, (got, given))):
            if market.is_trading(other) and (price := market.best(other, resting)) is not None:
                steps[swap] = Step(other, resting, price)
    start, goal = _swap(instrument)[::side]
    others = [one for one in (CASH, *listed) if one not in (start, goal) and not (one and one.legs)]
    found = []
    for way in sorted((*permutations(others, 1), *permutations(others, 2)), key=_priority):
        holdings = start, *way, goal
        if all(swap in steps for swap in pairwise(holdings)):
            found.append(_path(holdings, tuple(steps[swap] for swap in pairwise(holdings)), side))
    usable = [path for path in found if _has_valid_prices(path)]
    market.note("path with a price that a future cannot have", len(usable) < len(found))
    return usable


def _swap(instrument):
    """What a buyer gives, and what he gets."""
    legs = {leg.ratio: leg.instrument for leg in instrument.legs}
    return (legs[-1], legs[1]) if legs else (CASH, instrument)


def _path(holdings, steps, side):
    worth = [0]
    for step in steps:
        worth.append(worth[-1] - step.side * step.price)
    worth_of = dict(zip(holdings, worth, strict=True))
    leg_prices = {one: worth_of[one] - worth_of[CASH] for one in holdings if one} if CASH in holdings else {}
    return Path(side * worth[-1], steps, leg_prices)


def _has_valid_prices(path):
    """Two futures are both on their tick only if the spread between them is."""
    tick = path.steps[0].instrument.product.ticks.ticks[0]
    return all(step.price % tick == 0 for step in path.steps) and all(at > 0 for at in path.leg_prices.values())


def _priority(way):
    """Fewest sides, then the nearest expiry on the way. The futures at its two ends are in every path."""
    expiries = [one.expiry if one else date.max for one in way]
    return len(way), sorted(expiries), expiries
