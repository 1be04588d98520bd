"""The real time that certification gives an OMS: to book a report, to get ready, and to show a wrong reaction."""

from collections import deque
from dataclasses import dataclass, replace
from typing import Self

# An OMS is given this much more time to book than it has lately needed.
_MARGIN = 1.5
_LAGS_REMEMBERED = 12
# What is left of the first, generous pause each time that the OMS's speed has been measured.
_CAUTION_LEFT = 0.6


@dataclass(frozen=True, slots=True)
class Pace:
    """In seconds. Pauses always pass in full; a wait ends as soon as what it waits for has happened."""

    # Pauses for booking a report: before the OMS's speed is known, and the shortest and longest after that.
    first_booking: float = 0.4
    least_booking: float = 0.02
    most_booking: float = 3.0
    # The pause before the first request of a connection.
    after_logon: float = 0.5
    # The pause between a Logout and the instruction to log on again.
    after_logout: float = 0.3
    # Pauses for a wrong reaction: after a scenario with bad news for the OMS, and after the last scenario.
    after_bad_news: float = 0.3
    after_run: float = 1.0
    # The wait for the right request after a wrong one, which would make that one too many instead.
    after_wrong_request: float = 0.5
    # What each second of a step's `seconds` lasts.
    second: float = 1.0
    # The wait for a value to become right, and for a hook to stop answering with an error.
    patience: float = 5.0
    # For this long after a Logon, a refusal may only mean that the OMS is not ready.
    getting_ready: float = 3.0
    # The wait for a request before the hook is asked whether its OMS has refused the order.
    before_asking: float = 2.0
    # Added to the wait for a Logon. It is QuickFIX's default ReconnectInterval.
    reconnect: float = 30.0

    def scaled(self, factor: float) -> Self:
        """Waits only grow: a shorter one would save no time with a sound OMS."""
        return replace(
            self,
            first_booking=self.first_booking * factor,
            least_booking=self.least_booking * factor,
            most_booking=self.most_booking * max(factor, 1),
            after_logon=self.after_logon * factor,
            after_logout=self.after_logout * factor,
            after_bad_news=self.after_bad_news * factor,
            after_run=self.after_run * factor,
            second=self.second * factor,
            patience=self.patience * max(factor, 1),
            getting_ready=self.getting_ready * max(factor, 1),
            before_asking=self.before_asking * max(factor, 1),
            reconnect=self.reconnect * max(factor, 1),
        )


class BookingTime:
    """How long after its FIX engine has read a report the OMS shows it, as the run has measured it."""

    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        # By the loop's clock, when the FIX engine was last found to have read a new report.
        self.read_s = 0.0
        self._measured_read_s = 0.0
        self._caution_s = pace.first_booking
        self._lags_s: deque[float] = deque(maxlen=_LAGS_REMEMBERED)

    @property
    def booked_s(self) -> float:
        """From when on the OMS can be taken to show every report."""
        measured_s = min(_MARGIN * max(self._lags_s, default=0), self._pace.most_booking)
        return self.read_s + max(self._caution_s, measured_s + self._pace.least_booking)

    @property
    def has_news(self) -> bool:
        return self.read_s != self._measured_read_s

    def measured(self, lag_s: float | None) -> None:
        """None is a value that was right at once. That proves little, as it may have been right before."""
        self._measured_read_s = self.read_s
        self._caution_s *= _CAUTION_LEFT
        if lag_s is not None:
            self._lags_s.append(lag_s)
