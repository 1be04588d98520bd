"""The terminal client: one FIX session and its blotter. It shows what arrives, and waits for each request's answer."""

import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from venue.client.actions import Action
from venue.client.answers import ends_restatement
from venue.client.blotter import Blotter
from venue.client.composers import composer_for
from venue.client.session.initiator import Initiator
from venue.client.session.logon import UNANSWERED_LOGON, USER_LOGGED_IN
from venue.client.session.settings import SessionSettings
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reporting.messages import raw
from venue.terminal import state
from venue.terminal.answers import describe, is_refusal, wire_text
from venue.terminal.dictionary import ClientDictionary
from venue.terminal.screen import BAD, NOTE, show

POLL_S = 0.005
_ANSWER_S = 10
_LOGOUT_S = 2
# Only --raw shows these.
_ROUTINE = SESSION_MSG_TYPES - {MsgType.REJECT}
_USER_LOGON_ANSWERS = (MsgType.USER_RESPONSE, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.REJECT)
_ABOUT_ORDERS = (MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT)


class SessionError(Exception):
    """The venue cannot be reached, refused the logon, or did not answer."""


@dataclass(slots=True)
class Question:
    """A request that is out. With `quiet`, the asker shows the answers."""

    id: str
    label: str = ""
    quiet: bool = False
    answers: list[FixMessage] = field(default_factory=list)


class TerminalClient:
    def __init__(self, settings: SessionSettings, *, cross_wait_s: float, show_raw: bool) -> None:
        """Raises ValueError if the dictionary cannot be used."""
        self.settings = settings
        self.cross_wait_s = cross_wait_s
        self._show_raw = show_raw
        self._dictionary = ClientDictionary(settings.dictionary)
        self._initiator = Initiator(
            settings, why_invalid=self._dictionary.why_invalid, on_message=self._receive, on_sent=self._sent
        )
        self.composer = composer_for(
            settings.dialect, user=settings.user, extensions=settings.extensions, release=settings.release
        )
        self.blotter = Blotter(self.composer, state.demo_segments())
        self.has_market_data = settings.dialect_spec.has_market_data or settings.extensions
        # Of the latest command.
        self.refusals: list[FixMessage] = []
        self.symbols: set[str] = set()
        self.last_instrument = ""
        self._question = Question("")
        self._answered_test_req_id = ""
        self._logout_text = ""
        self._opened = False
        self._online = False
        self._unanswered = False
        self._user_logged_on = False

    def open(self, *, keep_numbers: bool) -> None:
        settings = self.settings
        address = f"{settings.host}:{settings.port}"
        if keep_numbers:
            session = self._initiator.session
            session.next_outgoing, session.next_incoming = state.load_numbers(settings)
        try:
            self._initiator.log_on(reset=not keep_numbers)
        except (OSError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise SessionError(f"cannot connect to {address}: {reason}; is `venue serve` running there?") from None
        if not self.wait(_ANSWER_S, lambda: self._is_refused() or self._ready()):
            raise SessionError(f"{address} did not answer the Logon; is that the FIX port, without TLS?")
        if self._is_refused():
            raise SessionError(self._logout_text or f"{address} {UNANSWERED_LOGON}")
        self._opened = self._online = True
        show(f"Logged on to {settings.target_comp_id} at {address} as {settings.comp_id}.", NOTE)

    def close(self) -> None:
        self._opened = False
        if self._initiator.logged_on:
            self._initiator.log_out()
            self.wait(_LOGOUT_S, lambda: not self._initiator.logged_on)
            session = self._initiator.session
            with contextlib.suppress(OSError):
                state.save_numbers(self.settings, outgoing=session.next_outgoing, incoming=session.next_incoming)
        self._initiator.close()

    def poll(self) -> None:
        self._initiator.poll()
        if self._opened and self._online != self._initiator.logged_on:
            self._online = self._initiator.logged_on
            show("Logged on again." if self._online else "The connection is lost; trying again.", NOTE)
        if self._opened and self._unanswered != self._initiator.logon_was_unanswered:
            self._unanswered = self._initiator.logon_was_unanswered
            if self._unanswered:
                show(f"The venue {UNANSWERED_LOGON}.", BAD)

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> bool:
        deadline = time.monotonic() + seconds
        while True:
            self.poll()
            if until():
                return True
            if time.monotonic() >= deadline:
                return False
            time.sleep(POLL_S)

    def trade(self, action: Action, label: str) -> None:
        self._require_logon()
        request = self.blotter.request(action)
        # A raw message has its own ids, and may call for no answer. A take-up has no id.
        self.ask(Question("" if action.action in ("raw", "takeup") else request.id, label), request.fields)
        changed = [order for order in self.blotter.orders if request.id in order.pending]
        self.wait(_ANSWER_S, lambda: not any(order.live and request.id in order.pending for order in changed))

    def ask(self, question: Question, fields: str) -> list[FixMessage]:
        """The venue answers in order, so the echo of a TestRequest shows that all the request caused has come."""
        self._require_logon()
        self._question = question
        test_req_id = self.blotter.new_id()
        self._initiator.send(self._dictionary.arranged(fields))
        self._initiator.send_test_request(test_req_id)

        def answered() -> bool:
            is_echoed = self._answered_test_req_id == test_req_id
            return is_echoed and bool(question.answers or self.refusals or not question.id)

        self.wait(_ANSWER_S, lambda: answered() or not self._initiator.logged_on)
        if not answered():
            cause = f"no answer came in {_ANSWER_S} s" if self._initiator.logged_on else "the connection was lost"
            raise SessionError(f"{cause}; the venue may still have taken the request")
        return question.answers

    def _is_refused(self) -> bool:
        return bool(self._logout_text) or self._initiator.logon_was_unanswered

    def _ready(self) -> bool:
        return self._initiator.logged_on and (self._user_logged_on or not self.settings.dialect_spec.users_log_on)

    def _require_logon(self) -> None:
        if not self._initiator.logged_on:
            raise SessionError("not logged on, so nothing was sent")

    def _sent(self, message: FixMessage) -> None:
        self.blotter.sent(message)
        if self._show_raw and message[tag.MSG_TYPE] != MsgType.TEST_REQUEST:
            show(f"> {raw(wire_text(message))}", NOTE)

    def _receive(self, message: FixMessage) -> None:
        msg_type = message[tag.MSG_TYPE]
        question = self._question
        if msg_type == MsgType.HEARTBEAT and tag.TEST_REQ_ID in message:
            self._answered_test_req_id = message[tag.TEST_REQ_ID]
            return
        if self._show_raw:
            show(f"< {raw(wire_text(message))}", NOTE)
        if self._took_session_message(message):
            return
        self.blotter.receive(message)
        if ends_restatement(message):
            return
        refused = is_refusal(message)
        ours = question.id in message.values() or (refused and not question.answers)
        if ours:
            question.answers.append(message)
        if refused:
            self.refusals.append(message)
        if refused or not (ours and question.quiet):
            name = self._order_name(message) or (question.label if ours else message.get(tag.CL_ORD_ID, ""))
            show(*describe(message, name, self.settings.dialect))

    def _took_session_message(self, message: FixMessage) -> bool:
        msg_type = message[tag.MSG_TYPE]
        text = message.get(tag.TEXT, "")
        if msg_type == MsgType.USER_RESPONSE and message.get(tag.USER_STATUS) == USER_LOGGED_IN:
            self._user_logged_on = True
            return True
        if not self._opened and (msg_type == MsgType.LOGOUT or (msg_type in _USER_LOGON_ANSWERS and not self._ready())):
            self._logout_text = self._logout_text or text or "the venue refused the logon and gave no reason"
            return True
        if msg_type == MsgType.LOGOUT and text != self._logout_text:
            self._logout_text = text
            show(f"Logged out by the venue: {text}", BAD)
        return msg_type in _ROUTINE

    def _order_name(self, message: FixMessage) -> str:
        order_id = message.get(tag.ORDER_ID) if message[tag.MSG_TYPE] in _ABOUT_ORDERS else None
        return next(
            (order.name for order in reversed(self.blotter.orders) if order_id and order.order_id == order_id), ""
        )
