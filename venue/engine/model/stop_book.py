"""The separate book of stop orders (Conditions 3.4(3))."""

from collections import deque
from typing import Generic, TypeVar

from sortedcontainers import SortedDict

from venue.engine.model.terms import Side

T = TypeVar("T")


class StopBook(Generic[T]):
    def __init__(self) -> None:
        # Keyed by (side * trigger, rank): buys by rising trigger and sells by falling, then by time.
        self._queues: dict[Side, SortedDict[tuple[int, int], T]] = {side: SortedDict() for side in Side}
        self._keys: dict[T, tuple[Side, tuple[int, int]]] = {}
        # For each side, the furthest signed price traded since the last `pop_triggered`.
        self._reached: dict[Side, int] = {}
        # Those that have been triggered, and wait for their turn to trade.
        self._lines: dict[Side, deque[T]] = {side: deque() for side in Side}
        self._turn = Side.BUY

    def __bool__(self) -> bool:
        return bool(self._keys)

    def add(self, order: T, side: Side, trigger: int, rank: int) -> None:
        key = (side * trigger, rank)
        self._keys[order] = side, key
        self._queues[side][key] = order

    def discard(self, order: T) -> None:
        if found := self._keys.pop(order, None):
            del self._queues[found[0]][found[1]]

    def note_trade(self, price: int) -> None:
        for side in Side:
            self._reached[side] = max(side * price, self._reached.get(side, side * price))

    def pop_triggered(self) -> list[T]:
        triggered = []
        for side, reached in self._reached.items():
            queue = self._queues[side]
            while queue and queue.peekitem(0)[0][0] <= reached:
                triggered.append(queue.peekitem(0)[1])
                self.discard(triggered[-1])
        self._reached.clear()
        return triggered

    def line_up(self, order: T, line: Side) -> None:
        self._lines[line].append(order)

    def next_in_turn(self) -> T | None:
        """The two lines take turns, and that of the buys begins."""
        for side in (self._turn, self._turn.opposite):
            if self._lines[side]:
                self._turn = side.opposite
                return self._lines[side].popleft()
        self._turn = Side.BUY
        return None
