"""Runs the throttle of one logged-on session on real time."""

import asyncio
import time
from collections.abc import Callable

from venue.fix.codec import FixMessage
from venue.reference.codes import catalogue
from venue.reference.participants import ThrottleTerms
from venue.reference.rulebook.editions import DEFAULT_EDITION
from venue.reference.times import MILLISECOND_NS, SECOND_NS
from venue.server.session import t7_session
from venue.server.session.rejects import BusinessRejectReason, business_reject
from venue.server.session.throttle import Throttle


class Pacer:
    """`t7_logon` is the client's Logon, which chooses the mode, on a t7 session. Other sessions never queue."""

    def __init__(
        self,
        terms: ThrottleTerms,
        t7_logon: FixMessage | None,
        deliver: Callable[[FixMessage], None],
        send: Callable[[str], None],
    ) -> None:
        max_wait_ns = 0 if t7_logon is None else t7_session.max_wait_ns(t7_logon)
        self._throttle: Throttle[FixMessage] = Throttle(terms, max_wait_ns)
        self._terms = terms
        self._deliver = deliver
        self._send = send
        # Stock FIX 4.2 and 4.4 have no BusinessRejectReason(380) for a throttle.
        self._reject_reason = (
            BusinessRejectReason.OTHER if t7_logon is None else BusinessRejectReason.THROTTLE_LIMIT_EXCEEDED
        )
        self._timer: asyncio.TimerHandle | None = None

    @property
    def reason_to_disconnect(self) -> str | None:
        if not self._throttle.is_exhausted:
            return None
        return f"{self._terms.disconnect_after} throttle rejects in a row. {self._text()}"

    @property
    def first_waiting(self) -> FixMessage | None:
        return self._throttle.first_waiting

    def offer(self, message: FixMessage) -> None:
        self._act(self._throttle.offer(message, time.monotonic_ns()))

    def close(self) -> int:
        """Reject what still waits, and return how many messages that was."""
        waiting = self._throttle.abandon()
        self._act([(message, False) for message in waiting])
        return len(waiting)

    def hand_over(self) -> list[FixMessage]:
        """Stop, and return what still waits."""
        waiting = self._throttle.abandon()
        self._act([])
        return waiting

    def _release(self) -> None:
        self._act(self._throttle.release(time.monotonic_ns()))

    def _act(self, verdicts: list[tuple[FixMessage, bool]]) -> None:
        for message, passes in verdicts:
            if passes:
                self._deliver(message)
            else:
                self._reject(message)
        if self._timer:
            self._timer.cancel()
            self._timer = None
        if (due_ns := self._throttle.next_due_ns) is not None:
            wait_s = (due_ns - time.monotonic_ns()) / SECOND_NS
            self._timer = asyncio.get_running_loop().call_later(wait_s, self._release)

    def _reject(self, message: FixMessage) -> None:
        self._send(business_reject(message, self._reject_reason, self._text()))

    def _text(self) -> str:
        window_ms = f"{self._terms.window_ns / MILLISECOND_NS:.15g}"
        return catalogue.THROTTLED(messages=self._terms.messages, window_ms=window_ms).text(DEFAULT_EDITION)
