"""Tells the venue's `Handler` what happens in the sessions. Application messages pass their throttle on the way."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from venue.fix.codec import FixMessage, printable
from venue.reference.codes import catalogue
from venue.reference.participants import ThrottleTerms
from venue.reference.rulebook.editions import DEFAULT_EDITION
from venue.server.session.checks.diagnosis import about_open_gap
from venue.server.session.endpoint import Handler
from venue.server.session.pacer import Pacer
from venue.server.session.registry import SessionRegistry
from venue.server.session.rejects import BusinessRejectReason, business_reject
from venue.server.session.state import SessionState

log = logging.getLogger(__name__)

# For each session.
MAX_WARNINGS = 100
_WARNING_WINDOW_S = 10
_SILENCE_ADVICE = "send Heartbeats, and answer each TestRequest(1)"


@contextmanager
def logging_errors(subject: str) -> Iterator[None]:
    """An exception that reached QuickFIX would hang or end the process."""
    try:
        yield
    except Exception:
        log.exception("error while handling %s", subject)


class Dispatcher:
    def __init__(self, sessions: SessionRegistry, handler: Handler) -> None:
        self._sessions = sessions
        self._handler = handler

    def offer(self, session: SessionState, message: FixMessage) -> None:
        if session.pacer:
            session.pacer.offer(message)
        else:
            self._deliver(session, message)

    def begin_session(self, session: SessionState) -> None:
        session.is_logged_on = True
        session.is_ending = False
        self.start_pacing(session)
        self._handler.on_logon(session.comp_id, self._choose_release(session))

    def _choose_release(self, session: SessionState) -> str | None:
        dialect = session.endpoint.dialect
        named = session.named_release
        release = dialect.release_named(named)
        if release and named and release.name != named:
            known = " and ".join(one.name for one in dialect.releases)
            text = f"DefaultCstmApplVerID(1408) is {printable(named):.20}, but the venue knows {known}"
            self.notify(session.comp_id, f"{text}; the session speaks {release.name}")
        return release.name if release else None

    def end_session(self, session: SessionState) -> None:
        why_cut = about_open_gap(session) if session.gap else _SILENCE_ADVICE
        session.forget_connection()
        self._sessions.ended.append(session)
        self.stop_pacing(session)
        if not session.is_ending:
            self.notify(session.comp_id, f"connection cut: no valid message for 2.4 times HeartBtInt(108); {why_cut}")
        self._handler.on_logout(session.comp_id)

    def warn(self, session: SessionState, text: str) -> None:
        """A notice of which a client could cause any number."""
        now = time.monotonic()
        recent = session.warned_at_s = [moment for moment in session.warned_at_s if moment > now - _WARNING_WINDOW_S]
        if len(recent) < MAX_WARNINGS:
            recent.append(now)
            is_last = len(recent) == MAX_WARNINGS
            self.notify(session.comp_id, f"{text} (further warnings are left out for a while)" if is_last else text)

    def notify(self, comp_id: str | None, text: str) -> None:
        with logging_errors("a notice"):
            self._handler.on_notice(comp_id, text)

    def report_duplicate_logon(self, comp_id: str) -> None:
        with logging_errors("a second logon"):
            self._handler.on_duplicate_logon(comp_id)

    def start_pacing(self, session: SessionState) -> None:
        if terms := session.injected_throttle or session.endpoint.throttle:
            deliver = partial(self._deliver_paced, session)
            session.pacer = Pacer(terms, session.t7_logon, deliver, partial(self._sessions.send, session.comp_id))

    def stop_pacing(self, session: SessionState) -> None:
        pacer = session.pacer
        session.pacer = None
        if pacer and (count := pacer.close()):
            text = f"the session ended, so what waited in the throttle's queue was rejected: {count}"
            self.notify(session.comp_id, text)

    def inject_throttle(self, session: SessionState, terms: ThrottleTerms | None) -> None:
        """None goes back to the session's own terms. What waits in the queue is offered again."""
        session.injected_throttle = terms
        if not session.is_logged_on:
            return
        waiting = session.pacer.hand_over() if session.pacer else []
        session.pacer = None
        self.start_pacing(session)
        for message in waiting:
            self.offer(session, message)

    def _deliver_paced(self, session: SessionState, message: FixMessage) -> None:
        # Its number must be stored with its effect, even if it gets no answer.
        self._sessions.mark_pending(session)
        self._deliver(session, message)

    def _deliver(self, session: SessionState, message: FixMessage) -> None:
        try:
            self._handler.on_message(session.comp_id, message)
        except Exception:
            log.exception("error while handling an application message")
            with logging_errors("the answer to an error"):
                text = catalogue.INTERNAL_ERROR().text(DEFAULT_EDITION)
                self._sessions.send(session.comp_id, business_reject(message, BusinessRejectReason.OTHER, text))
