"""Turns a connection's first message into a session, or into a refusal that says why."""

import socket
from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.server.session.acceptor import Acceptor
from venue.server.session.checks.logon import (
    Applicant,
    Refusal,
    refusal_of,
    refusal_of_first_message,
    refusal_of_stranger,
    refusing_logout,
)
from venue.server.session.checks.validation import number_in
from venue.server.session.daily_reset import DailyResets
from venue.server.session.dispatcher import Dispatcher
from venue.server.session.endpoint import Endpoint, Handler
from venue.server.session.registry import SessionRegistry
from venue.server.session.state import SessionState
from venue.server.transport.hub import ConnectionHub

# More messages than a venue sends, on average, for each one of the client's.
_MOST_ANSWERS = 100
# QuickFIX may count in 32 bits.
_HIGHEST_TAKEN_UP = 2 * 10**9


class Admitted(NamedTuple):
    session: SessionState
    # The socket that QuickFIX takes for the client's.
    link: socket.socket


class Admission:
    def __init__(
        self,
        sessions: SessionRegistry,
        acceptor: Acceptor,
        dispatcher: Dispatcher,
        hub: ConnectionHub,
        handler: Handler,
        daily_resets: DailyResets,
    ) -> None:
        self._sessions = sessions
        self._acceptor = acceptor
        self._dispatcher = dispatcher
        self._hub = hub
        self._handler = handler
        self._daily_resets = daily_resets

    def admit(self, logon: FixMessage, frame: bytes, host: str) -> Admitted | Refusal:
        """`frame` is the Logon as it came."""
        self._daily_resets.carry_out_due()
        comp_id = logon.get(tag.SENDER_COMP_ID, "")
        if (known := self._sessions.get(comp_id)) and known.takes_up_numbers:
            _take_up_numbers(known, logon)
        applicant = refusal_of_first_message(logon) or self._applicant(logon, host)
        if isinstance(applicant, Refusal):
            return applicant
        if applicant.endpoint.ignore_user_defined_tags:
            frame = applicant.dictionary.without_unknown_user_defined(frame)
        if refusal := refusal_of(frame.decode("latin-1"), applicant, self._sessions.venue_comp_id, datetime.now(UTC)):
            return refusal
        if failure := self._hub.storage_failure:
            return Refusal(failure, is_passing=True)
        if comp_id not in self._sessions:
            self._handler.on_guest(logon)
            self._daily_resets.start_counting(self._sessions[comp_id])
        session = self._sessions[comp_id]
        if (tampering := session.live_tampering()) and tampering.refuses_logon():
            return Refusal("the fault refuse_logons was injected; try again later", is_passing=True)
        if link := self._acceptor.admit(session, frame):
            session.takes_up_numbers = False
            return Admitted(session, link)
        return Refusal("the session cannot be opened just now; try again", is_passing=True)

    def _applicant(self, logon: FixMessage, host: str) -> Applicant | Refusal:
        comp_id = logon.get(tag.SENDER_COMP_ID, "")
        if session := self._sessions.get(comp_id):
            return Applicant.of(session)
        guest = self._handler.guest_for(logon, host)
        if not isinstance(guest, Endpoint):
            return refusal_of_stranger(logon, self._sessions, no_guest=guest)
        return Applicant(guest, self._acceptor.dictionary_at(guest.dictionary), *self._sessions.stored_numbers(comp_id))

    def refuse(self, logon: FixMessage, refusal: Refusal, peer: str, send: Callable[[bytes], None]) -> None:
        """Tell the console, and the client if that is safe."""
        comp_id = logon.get(tag.SENDER_COMP_ID, "")
        notice = f"logon from {peer} refused: {refusal.text}{refusal.hint}"
        self._dispatcher.notify(comp_id if comp_id in self._sessions else None, notice)
        if refusal.gets_logout(logon):
            send(refusing_logout(logon, self._sessions.venue_comp_id, refusal, datetime.now(UTC)))
        if refusal.counts_as_session_loss:
            self._dispatcher.report_duplicate_logon(comp_id)
            self._hub.poll()


def _take_up_numbers(session: SessionState, logon: FixMessage) -> None:
    """Without NextExpectedMsgSeqNum(789), ours go on well beyond what the client can expect. The gap is filled."""
    number = number_in(logon, tag.MSG_SEQ_NUM) or 1
    if number > 1 and logon.get(tag.RESET_SEQ_NUM_FLAG) != "Y":
        session.native.setNextTargetMsgSeqNum(min(number, _HIGHEST_TAKEN_UP))
        expected = number_in(logon, tag.NEXT_EXPECTED_MSG_SEQ_NUM) or number * _MOST_ANSWERS
        session.outbox.next_number = min(expected, _HIGHEST_TAKEN_UP)
