"""Timers are data: when, what, and the id of what they are about."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from sortedcontainers import SortedList

from venue.engine.model.tracking import Tracked

# An id or a name, or several. What it names may be gone by the time the timer fires.
Subject = int | str | tuple[str, ...] | None


class Due(StrEnum):
    """What a timer stands for."""

    REQUEST_LAPSES = "request_lapses"
    IMPROVE_EXECUTES = "improve_executes"
    IMPROVE_TIMES_OUT = "improve_times_out"
    CROSS_WAIT_ENDS = "cross_wait_ends"
    ORDER_RELEASED = "order_released"
    CHANGE_RELEASED = "change_released"
    INTERRUPTION_ENDS = "interruption_ends"
    SCHEDULED_PHASE = "scheduled_phase"
    MIDNIGHT = "midnight"
    OFF_BOOK_PERIOD = "off_book_period"
    OFF_BOOK_DEADLINE = "off_book_deadline"
    ENLIGHT_DEADLINE = "enlight_deadline"
    BLOCK_AUCTION_DEADLINE = "block_auction_deadline"


class Timer(NamedTuple):
    due_ns: int
    # Of two that are due at once, the one that was set first fires first.
    rank: int
    due: Due
    subject: Subject


class Timers:
    def __init__(self) -> None:
        self.by_rank: Tracked[int, Timer] = Tracked()
        self._by_time: SortedList[Timer] = SortedList()
        self.next_due_ns: int | None = None

    def add(self, timer: Timer) -> None:
        self.by_rank[timer.rank] = timer
        self._by_time.add(timer)
        self.next_due_ns = self._by_time[0].due_ns

    def remove(self, timer: Timer) -> None:
        del self.by_rank[timer.rank]
        self._by_time.remove(timer)
        self.next_due_ns = self._by_time[0].due_ns if self._by_time else None

    def remove_for(self, due: Due, symbol: str) -> None:
        """A product's timer, whose subject is its symbol or starts with that."""
        for timer in [timer for timer in self._by_time if timer.due is due]:
            if symbol == (timer.subject[0] if isinstance(timer.subject, tuple) else timer.subject):
                self.remove(timer)

    def pop(self) -> Timer:
        timer = self._by_time[0]
        self.remove(timer)
        return timer

    def __iter__(self) -> Iterator[Timer]:
        return iter(self._by_time)
