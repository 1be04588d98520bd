"""Drives QuickFIX. It has no thread: nothing happens outside the calls here."""

import socket
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import quickfix

from venue.server.session.application import Application
from venue.server.session.delays import Delays
from venue.server.session.departures import NEEDS_CARE, Departures
from venue.server.session.dictionary import dictionary_at
from venue.server.session.dispatcher import Dispatcher
from venue.server.session.endpoint import Endpoint
from venue.server.session.inner_acceptor import InnerAcceptor
from venue.server.session.registry import SessionRegistry
from venue.server.session.state import SessionState
from venue.storage.tables.sessions import SessionChange

_ADMISSION_TIMEOUT_S = 0.2
# The loop is stalled when one turn takes longer than this. It is half of the shortest HeartBtInt(108).
_STALL_S = 0.5
# QuickFIX reads at most the C library's BUFSIZ in one poll.
_BYTES_PER_POLL = 4096 if sys.platform == "linux" else 512
# What QuickFIX raises for a frame that it cannot parse. `Departures.after_reading` says why.
_GARBLED = (quickfix.FIXException, RuntimeError)


def _needs_care(frames: bytes) -> bool:
    return not frames.isascii() or NEEDS_CARE.search(frames) is not None


class Acceptor:
    """Raises ValueError, with one line for the user, if the sessions cannot be set up."""

    def __init__(self, sessions: SessionRegistry, dispatcher: Dispatcher, endpoints: Sequence[Endpoint]) -> None:
        self._sessions = sessions
        self._dispatcher = dispatcher
        self.departures = Departures(sessions, dispatcher)
        self._application = Application(sessions, dispatcher, self.departures)
        # Whether QuickFIX is at work, and so may be half way through a message.
        self.is_working = False
        self.dictionary_at = cache(dictionary_at)
        # By dictionary and BeginString(8): the first of QuickFIX's sessions to have it.
        self._dictionary_owners: dict[tuple[Path, str], Any] = {}
        self._inners: list[InnerAcceptor] = []
        self._turned_at_s = time.monotonic()
        self.delays = Delays()
        self._max_age_s = self.delays.max_age_s()
        self._create(endpoints)

    def open(self) -> None:
        self._open(self._inners[0])

    def add(self, *endpoints: Endpoint) -> None:
        """More sessions, all or none, once the acceptor is open. Not for use inside a callback."""
        self._open(self._create(endpoints))

    def close(self) -> None:
        """Destroy the sessions, which frees their ids for another acceptor in this process."""
        while self._inners:
            self._inners.pop().close()
        self._dictionary_owners.clear()
        self._sessions.close()

    def poll(self) -> None:
        """Let QuickFIX read its links and mind its timers."""
        self.is_working = True
        self._allow_for_stall()
        for inner in self._inners:
            inner.poll()
        for session in self.departures.take_overdue():
            if placeholder := self.departures.on_overdue(session):
                self._hand_over(session, placeholder)
        self._finish_work()

    def note_turn(self) -> None:
        """Call it often from a timer of the loop, which has then had the chance to read every socket."""
        self._allow_for_stall()
        now_s = time.monotonic()
        if (turn_s := now_s - self._turned_at_s) > _STALL_S:
            self.delays.note(turn_s)
        else:
            self.delays.note_free(turn_s)
        self._turned_at_s = now_s
        self._set_max_age(self.delays.max_age_s())

    def _allow_for_stall(self) -> None:
        """While the venue is busy, what its clients send waits unread. That is not their silence or lateness."""
        if (busy_s := time.monotonic() - self._turned_at_s) > _STALL_S:
            self._set_max_age(self.delays.max_age_s(stalled_s=busy_s))
            for session in self._sessions.values():
                self.departures.wait_longer(session)
                # A shorter stall cuts nobody, and must not keep a dead line open.
                if busy_s > session.heartbeat_s / 2:
                    self.excuse_silence(session)

    def _set_max_age(self, seconds: int) -> None:
        if seconds != self._max_age_s:
            self._max_age_s = seconds
            for session in self._sessions.values():
                session.native.setMaxLatency(seconds)

    def excuse_silence(self, session: SessionState) -> None:
        """Count the session's silence from now. Not for use inside a callback."""
        now_s = time.monotonic()
        if not (session.is_logged_on and session.heartbeat_s) or now_s - session.excused_at_s < _STALL_S:
            return
        session.excused_at_s = now_s
        session.is_being_excused = True
        try:
            session.native.next(self.departures.sign_of_life(session).decode(), quickfix.UtcTimeStamp.now())
        finally:
            session.is_being_excused = False

    def feed(self, session: SessionState, link: socket.socket, frames: list[bytes]) -> None:
        """Hand frames to a session that is logged on."""
        take = session.native.next
        now = quickfix.UtcTimeStamp.now()
        application = self._application
        some_need_care = _needs_care(b"".join(frames))
        self.is_working = True
        self._sessions.mark_pending(session)
        try:
            self._allow_for_stall()
            for data in frames:
                if not session.is_logged_on:
                    break
                if session.gap or (some_need_care and _needs_care(data)):
                    application.catch_up()
                    self._allow_for_stall()
                    if screened := self.departures.before_reading(session, data):
                        self._hand_over(session, screened, link)
                    continue
                session.in_hand = application.text_in_hand = data.decode()
                try:  # noqa: SIM105 (suppress is slow)
                    take(session.in_hand, now)
                except _GARBLED:
                    pass
                if application.text_in_hand:
                    self._follow_up(session)
        finally:
            self.is_working = False
            application.text_in_hand = None

    def _hand_over(self, session: SessionState, data: bytes, link: socket.socket | None = None) -> None:
        """The binding takes only ASCII, so other frames go the slow way, by the link."""
        self._sessions.mark_pending(session)
        session.in_hand = data.decode("latin-1")
        if link and not data.isascii():
            for start in range(0, len(data), _BYTES_PER_POLL):
                if session.is_logged_on:
                    link.sendall(data[start : start + _BYTES_PER_POLL])
                    session.inner.poll()
        else:
            with suppress(*_GARBLED):
                session.native.next(session.in_hand, quickfix.UtcTimeStamp.now())
        self._follow_up(session)

    def _follow_up(self, session: SessionState) -> None:
        self._application.text_in_hand = None
        self._application.catch_up()
        placeholder = self.departures.after_reading(session)
        session.in_hand_was_rejected = False
        session.flaw_in_hand = None
        if placeholder:
            self._hand_over(session, placeholder)

    def catch_up(self) -> None:
        """Handle what was fed."""
        self.is_working = True
        self._finish_work()

    def settle(self) -> list[SessionChange]:
        """Handle what was fed. Returns what has changed in each session since the last call."""
        self.is_working = True
        self._finish_work()
        return self._sessions.settle()

    def admit(self, session: SessionState, logon: bytes) -> socket.socket | None:
        """Hand QuickFIX a Logon on a new link. Returns the link, or None if the session did not log on."""
        link = session.inner.connect(_ADMISSION_TIMEOUT_S)
        # Whole and alone: QuickFIX blocks on half a first message, and overlooks what follows it in the same read.
        link.sendall(logon)
        # QuickFIX compares this with the Logon's NextExpectedMsgSeqNum(789).
        session.native.setNextSenderMsgSeqNum(session.next_outbound)
        session.is_being_admitted = True
        session.in_hand = logon.decode("latin-1")
        deadline = time.monotonic() + _ADMISSION_TIMEOUT_S
        try:
            self.poll()  # It accepts the link in one poll, and reads it in the next.
            self.poll()
            while not session.is_logged_on and time.monotonic() < deadline:
                self.poll()
        finally:
            session.is_being_admitted = False
        if session.is_logged_on:
            self.departures.after_reading(session)
            link.setblocking(False)
            return link
        link.close()
        self.disconnect(session)
        return None

    def disconnect(self, session: SessionState) -> None:
        """End the session's connection now. Not for use inside a callback."""
        session.is_ending = True
        session.native.disconnect()
        self.poll()  # Frees the session for its next Logon.

    def log_out(self, session: SessionState, reason: str) -> None:
        """Send a Logout at the next poll. The session cannot log on again."""
        session.is_ending = True
        session.native.logout(reason)

    def _finish_work(self) -> None:
        self._application.catch_up()
        self.is_working = False
        # A throttle runs out by a reject, so such a session has something to send.
        for session in tuple(self._sessions.pending.values()):
            if session.pacer and (reason := session.pacer.reason_to_disconnect):
                self._expel(session, reason)

    def _expel(self, session: SessionState, reason: str) -> None:
        self.departures.log_out(session, reason)
        session.native.disconnect()
        session.inner.poll()

    def _create(self, endpoints: Sequence[Endpoint]) -> InnerAcceptor:
        venue_comp_id = self._sessions.venue_comp_id
        ids = {each: quickfix.SessionID(each.begin_string, venue_comp_id, each.comp_id) for each in endpoints}
        if taken := [each.comp_id for each in endpoints if quickfix.Session.doesSessionExist(ids[each])]:
            raise ValueError(f"this process already serves {', '.join(taken)}; stop that venue first")
        try:
            dictionaries = {each: self.dictionary_at(each.dictionary) for each in endpoints}
            inner = InnerAcceptor(self._application, ids)
        except quickfix.ConfigError as error:
            raise ValueError(f"the FIX sessions cannot be set up: {error}") from None
        self._inners.append(inner)
        for endpoint, session_id in ids.items():
            native = quickfix.Session.lookupSession(session_id)
            # Each session gets a copy of its dictionary, and a hundred of them do not fit the processor's cache.
            owner = self._dictionary_owners.setdefault((endpoint.dictionary, endpoint.begin_string), native)
            if owner is not native:
                native.setDataDictionaryProvider(owner.getDataDictionaryProvider())
            self._sessions.add(endpoint, dictionaries[endpoint], inner, native)
        return inner

    def _open(self, inner: InnerAcceptor) -> None:
        if not inner.open():
            text = f"QuickFIX's inner port {inner.port} is open on all interfaces, but takes no logons"
            self._dispatcher.notify(None, text)
