"""A strategy's price, and splitting it into leg prices that add up exactly (Conditions 3.8(2) to (4))."""

from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple

from venue.engine.model.book import Book
from venue.engine.model.events import LegFill, Trade
from venue.engine.model.terms import Side
from venue.reference.products.contracts import Instrument, StrategyKind


class PricedLeg(NamedTuple):
    # The leg's ratio, below zero if it is sold. With traded quantities here, a price comes out times the quantity.
    weight: int
    price: int
    settlement: int = 0


def net_price(legs: Iterable[PricedLeg]) -> int:
    """The price of any strategy but a strip. The future of a volatility strategy is no part of it."""
    return sum(leg.weight * leg.price for leg in legs)


def strip_price(legs: Iterable[PricedLeg], *, expiries: int) -> int:
    """The price of a strip, pack or bundle: the legs' average change since settlement."""
    return sum(leg.weight * (leg.price - leg.settlement) for leg in legs) // expiries


def reference_price(book: Book) -> int:
    """Where a contract is trading, as near as the venue knows."""
    known = (
        book.prices.last if book.prices.traded_today else None,
        book.prices.settlement,
        book.bids.best,
        book.asks.best,
    )
    price = next((price for price in known if price is not None), 0)
    return max(book.ticks.nearest(price), book.ticks.lowest_positive)


def leg_prices(strategy: Book, price: int) -> tuple[int, ...]:
    if strategy.instrument.strategy in (StrategyKind.PACK_OR_BUNDLE, StrategyKind.STRIP):
        return tuple((book.prices.previous_settlement or 0) + price for book in strategy.legs)
    return _moved_to(price, strategy.instrument, [reference_price(book) for book in strategy.legs])


def corrected_leg_prices(trade: Trade, price: int) -> tuple[int, ...]:
    """They start from those of the trade, wherever the legs have gone since."""
    if trade.instrument.strategy in (StrategyKind.PACK_OR_BUNDLE, StrategyKind.STRIP):
        return tuple(leg_price + price - trade.price for leg_price in trade.leg_prices)
    return _moved_to(price, trade.instrument, trade.leg_prices)


def _moved_to(price: int, strategy: Instrument, starts: Sequence[int]) -> tuple[int, ...]:
    legs = strategy.legs
    # A volatility strategy's future has its own price, which is no part of the strategy's.
    free = [(leg, start) for leg, start in zip(legs, starts, strict=True) if leg.price is None]
    unit = gcd(price, *(tick for leg, _ in free for tick in leg.instrument.ticks.ticks))
    ratios = [leg.ratio for leg, _ in free]
    prices = _solve(ratios, [start for _, start in free], price, unit)
    if min(prices) <= 0 and (net := sum(leg.ratio * start for leg, start in free)):
        # All legs are on one side, and the price is far below theirs. So they fall in proportion, in finer steps.
        unit = gcd(unit, unit // 1000)
        prices = _solve(ratios, [start * price // net // unit * unit for _, start in free], price, unit)
    solved = iter(prices)
    return tuple(next(solved) if leg.price is None else leg.price for leg in legs)


def leg_fills(
    strategy: Instrument, side: Side, quantity: int, prices: tuple[int, ...], trade_id: int
) -> tuple[LegFill, ...]:
    return tuple(
        LegFill(
            instrument=leg.instrument,
            side=side if leg.ratio > 0 else side.opposite,
            price=price,
            quantity=quantity * abs(leg.ratio),
            trade_id=trade_id,
        )
        for leg, price in zip(strategy.legs, prices, strict=True)
    )


def _solve(ratios: list[int], prices: list[int], target: int, unit: int) -> list[int]:
    """Move the prices by multiples of `unit` until their weighted sum is the target, above zero if possible."""
    common = gcd(*ratios)
    ratios = [ratio // common for ratio in ratios]
    target = target // common
    unit = gcd(unit, target)

    def missing() -> int:
        return target - sum(ratio * price for ratio, price in zip(ratios, prices, strict=True))

    # Raising a leg is always safe, so those that the difference raises go first.
    for index in sorted(range(len(ratios)), key=lambda index: (ratios[index] * missing() < 0, abs(ratios[index]))):
        steps = abs(missing()) // (abs(ratios[index]) * unit)
        lowers = ratios[index] * missing() < 0
        prices[index] += -min(steps, max(0, prices[index] // unit - 1)) * unit if lowers else steps * unit
    rest = missing()
    solved = [price + weight * rest for price, weight in zip(prices, _weights(ratios, rest), strict=True)]
    return _lifted_above_zero(ratios, solved, unit)


def _lifted_above_zero(ratios: list[int], prices: list[int], unit: int) -> list[int]:
    """A bought and a sold leg can rise together and leave the sum as it is."""
    for low, ratio in enumerate(ratios):
        other = next((index for index, one in enumerate(ratios) if one * ratio < 0), None)
        if prices[low] <= 0 and other is not None:
            steps = -prices[low] // (abs(ratios[other]) * unit) + 1
            prices[low] += steps * abs(ratios[other]) * unit
            prices[other] += steps * abs(ratio) * unit
    return prices


def _weights(ratios: list[int], rest: int) -> list[int]:
    """Whole numbers whose sum, weighted by the ratios, is one."""
    singles = sorted(
        (index for index, ratio in enumerate(ratios) if abs(ratio) == 1), key=lambda i: ratios[i] * rest < 0
    )
    if singles:
        return [ratio if index == singles[0] else 0 for index, ratio in enumerate(ratios)]
    weights = [1]
    common = ratios[0]
    for ratio in ratios[1:]:
        divisor = gcd(common, ratio)
        keep = pow(common // divisor, -1, abs(ratio) // divisor)
        weights = [*(weight * keep for weight in weights), (divisor - keep * common) // ratio]
        common = divisor
    return weights


def leg_not_above_zero(strategy: Book, price: int) -> tuple[Book, int] | None:
    """The first such leg at this price, with its own. Where one leg is bought and one sold, there never is any."""
    if len({leg.ratio > 0 for leg in strategy.instrument.legs if leg.price is None}) != 1:
        return None
    return next((pair for pair in zip(strategy.legs, leg_prices(strategy, price), strict=True) if pair[1] <= 0), None)
