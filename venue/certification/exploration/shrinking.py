"""Leaving out all that a failure does not need."""

from collections.abc import Awaitable, Callable, Iterator, Sequence
from itertools import combinations
from typing import TypeVar

T = TypeVar("T")

# Pairs are many. They are tried only in a list that is already this short.
_SHORT = 7


async def shrink(items: Sequence[T], still_fails: Callable[[list[T]], Awaitable[bool]]) -> list[T]:
    """Delta debugging. No single item can be left out of the result, and from a short one no two."""
    kept = list(items)
    size = len(kept) // 2
    while size > 1:
        kept = await _without_runs(kept, size, still_fails)
        size = min(size, len(kept)) // 2
    while True:
        shorter = await _without_runs(kept, 1, still_fails)
        if len(shorter) == len(kept):
            for candidate in _without_pairs(kept):
                if await still_fails(candidate):
                    shorter = candidate
                    break
            else:
                return kept
        kept = shorter


async def simplify(
    items: Sequence[T], plainer: Callable[[T], list[T]], still_fails: Callable[[list[T]], Awaitable[bool]]
) -> list[T]:
    """Each item in the plainest form that still fails. `plainer` gives the forms that are one degree plainer."""
    kept = list(items)
    for index in range(len(kept)):
        forms = plainer(kept[index])
        while forms:
            candidate = [*kept[:index], forms.pop(), *kept[index + 1 :]]
            if await still_fails(candidate):
                kept, forms = candidate, plainer(candidate[index])
    return kept


async def _without_runs(items: list[T], size: int, still_fails: Callable[[list[T]], Awaitable[bool]]) -> list[T]:
    """From the end, since later items depend on earlier ones."""
    for end in range(len(items), 0, -size):
        candidate = items[: max(end - size, 0)] + items[end:]
        if candidate and await still_fails(candidate):
            items = candidate
    return items


def _without_pairs(items: list[T]) -> Iterator[list[T]]:
    """Such as a halt and its end, of which neither can go alone."""
    if 2 < len(items) <= _SHORT:
        for pair in combinations(range(len(items)), 2):
            yield [item for index, item in enumerate(items) if index not in pair]
