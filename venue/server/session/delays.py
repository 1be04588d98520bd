"""How long the venue may have kept a message waiting, which is no fault of its SendingTime(52)."""

from collections import deque
from typing import NamedTuple

from venue.server.session.inner_acceptor import MAX_CLOCK_SKEW_S

# Less than this endangers no client whose clock is about right, so the usual limit stays exact.
_HARMLESS_S = MAX_CLOCK_SKEW_S / 4


class _Delay(NamedTuple):
    seconds: float
    # How long the venue had been free when it happened.
    free_s: float


class Delays:
    """A delay counts until the venue has been free for MAX_CLOCK_SKEW_S. A message from before it is then too old."""

    def __init__(self) -> None:
        self._delays: deque[_Delay] = deque()
        self._total_s = 0.0
        self._free_s = 0.0

    def note(self, seconds: float) -> None:
        self._delays.append(_Delay(seconds, self._free_s))
        self._total_s += seconds

    def note_free(self, seconds: float) -> None:
        self._free_s += seconds
        while self._delays and self._free_s - self._delays[0].free_s > MAX_CLOCK_SKEW_S:
            self._total_s -= self._delays.popleft().seconds

    def max_age_s(self, *, stalled_s: float = 0.0) -> int:
        """Of a SendingTime(52). `stalled_s` is a delay that has yet to be noted."""
        delayed_s = self._total_s + stalled_s
        return MAX_CLOCK_SKEW_S + (round(delayed_s) if delayed_s > _HARMLESS_S else 0)
