"""One progress bar over all passes of a replay."""

from collections.abc import Callable, Iterable, Iterator
from itertools import count
from typing import TypeVar

Item = TypeVar("Item")

# Roughly how long each pass takes, relative to the others.
READING = 1
TRANSCRIBING = 2
RUNNING = 8
COMPARING = 3
_ITEMS_PER_REPORT = 500


class Meter:
    """`progress` is told the share of the work that is done, as that share of the log's bytes."""

    def __init__(self, progress: Callable[[int, int | None], None] | None, *, runs: int) -> None:
        self._progress = progress
        self._whole = READING + TRANSCRIBING + runs * RUNNING + COMPARING
        self._done = READING
        self._bytes = 0
        self._calls = count()

    def note_reading(self, done: int, total: int | None) -> None:
        self._bytes = total or done
        if self._progress:
            self._progress(done * READING // self._whole, total)

    def follow(self, items: Iterable[Item], length: int, weight: int) -> Iterator[Item]:
        for number, item in enumerate(items):
            self.note_now_and_then(number / length, weight)
            yield item
        self._done += weight

    def note_now_and_then(self, share: float, weight: int) -> None:
        """That share of the present pass is done."""
        if not next(self._calls) % _ITEMS_PER_REPORT:
            self._note(share, weight)

    def _note(self, share: float, weight: int) -> None:
        if self._progress:
            self._progress(int(self._bytes * min((self._done + share * weight) / self._whole, 1)), self._bytes)

    def finish(self) -> None:
        self._note(1, self._whole)
