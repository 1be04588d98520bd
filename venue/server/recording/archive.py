"""The latest messages, as they passed. Nothing is decoded until somebody looks, so keeping them is cheap."""

from collections import deque
from typing import NamedTuple

MAX_MESSAGES = 200_000
MAX_BYTES = 64 * 2**20
_FRAME_END = b"\x0110="


class Batch(NamedTuple):
    """Whole frames of one read or write, with passwords in the clear. They are numbered from `first`."""

    first: int
    time_ns: int
    comp_id: str
    inbound: bool
    frames: bytes


class Archive:
    def __init__(self) -> None:
        self.batches: deque[Batch] = deque()
        # How many messages there have been.
        self.total = 0
        self._bytes = 0

    def clear(self) -> None:
        self.batches.clear()
        self._bytes = 0

    def keep(self, time_ns: int, comp_id: str, inbound: bool, frames: bytes) -> int:
        """Returns how many messages they are."""
        batches = self.batches
        batches.append(Batch(first=self.total + 1, time_ns=time_ns, comp_id=comp_id, inbound=inbound, frames=frames))
        count = frames.count(_FRAME_END)
        self.total += count
        self._bytes += len(frames)
        while batches and (self._bytes > MAX_BYTES or self.total - batches[0].first >= MAX_MESSAGES):
            self._bytes -= len(batches.popleft().frames)
        return count
