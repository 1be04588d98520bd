"""QuickFIX's callbacks. An exception that leaves one would hang or end the process, so none does.

Each callback for a session message first catches up with the requests, so that all is handled in the order it came.
"""

import logging
from typing import Any

import quickfix

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.values import MsgType
from venue.server.session import t7_session
from venue.server.session.binding import fields_of, msg_type_of, text_of
from venue.server.session.checks.validation import flaw_in_session_message
from venue.server.session.departures import Departures
from venue.server.session.dispatcher import Dispatcher, logging_errors
from venue.server.session.registry import SessionRegistry
from venue.server.session.state import SessionState

log = logging.getLogger(__name__)


class Application(quickfix.Application):  # type: ignore[misc]
    def __init__(self, sessions: SessionRegistry, dispatcher: Dispatcher, departures: Departures) -> None:
        super().__init__()
        self._sessions = sessions
        self._dispatcher = dispatcher
        self._departures = departures
        # The frame that QuickFIX is reading, until it accepts it as an application message. That saves asking for it.
        self.text_in_hand: str | None = None
        # Application messages that QuickFIX has accepted, and that wait for `catch_up`.
        self._accepted: list[str] = []

    def catch_up(self) -> None:
        """Handle what QuickFIX has accepted. Doing so in runs is much quicker than taking turns with it."""
        accepted = self._accepted
        self._accepted = []
        for message in map(parse, accepted):
            try:
                session = self._sessions[message[tag.SENDER_COMP_ID]]
                if self._departures.passes(session, message):
                    self._dispatcher.offer(session, message)
            except Exception:
                log.exception("error while checking or pacing an application message")

    def onCreate(self, session_id: Any) -> None:
        pass

    def onLogon(self, session_id: Any) -> None:
        with logging_errors("a logon"):
            self.catch_up()
            session = self._session_of(session_id)
            # A Logon that resets the sequence numbers of a live session arrives here too.
            if not session.is_logged_on:
                self._dispatcher.begin_session(session)

    def onLogout(self, session_id: Any) -> None:
        with logging_errors("a logout"):
            self.catch_up()
            session = self._session_of(session_id)
            if session.is_logged_on:
                self._departures.on_session_end(session)
                self._dispatcher.end_session(session)

    def fromAdmin(self, message: Any, session_id: Any) -> None:
        is_allowed = False
        flaw = None
        with logging_errors("a session message"):
            self.catch_up()
            session = self._session_of(session_id)
            if session.is_being_excused:
                return
            fields = fields_of(message)
            is_allowed = session.is_logged_on or (
                session.is_being_admitted and session.endpoint.accepts_password(fields)
            )
            if is_allowed and not (flaw := flaw_in_session_message(fields, session)):
                self._departures.on_received(session, fields)
                self._note_received(session, fields)
        if flaw:
            session.flaw_in_hand = flaw
            raise quickfix.IncorrectTagValue(flaw.ref_tag)
        if not is_allowed and msg_type_of(message) == MsgType.LOGON:
            raise quickfix.RejectLogon("connect to the venue's FIX port")

    def toAdmin(self, message: Any, session_id: Any) -> None:
        with logging_errors("an outgoing session message"):
            self.catch_up()
            session = self._session_of(session_id)
            if session.t7_logon:
                t7_session.complete(message, session.t7_logon, client_sent_logout=session.client_sent_logout)
            self._departures.send(session, message)

    def fromApp(self, message: Any, session_id: Any) -> None:
        try:
            self._accepted.append(self.text_in_hand or text_of(message))
            self.text_in_hand = None
        except Exception:
            log.exception("error while reading an application message")

    def toApp(self, message: Any, session_id: Any) -> None:
        """The only application message that QuickFIX writes is a reject."""
        self.toAdmin(message, session_id)

    def _session_of(self, session_id: Any) -> SessionState:
        return self._sessions[session_id.getTargetCompID().getValue()]

    def _note_received(self, session: SessionState, message: FixMessage) -> None:
        if message[tag.MSG_TYPE] == MsgType.LOGON:
            self._sessions.take_logon_routing(session, message)
        match message[tag.MSG_TYPE]:
            case MsgType.LOGON if session.is_logged_on:
                # What waits has numbers from before the reset.
                self._dispatcher.stop_pacing(session)
                self._dispatcher.start_pacing(session)
            case MsgType.LOGON if session.endpoint.has_t7_session_rules:
                session.t7_logon = message
            case MsgType.LOGOUT:
                session.client_sent_logout = True
                # Now, so that the client sees the rejects before the Logout.
                self._dispatcher.stop_pacing(session)
