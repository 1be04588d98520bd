"""Where QuickFIX, as the venue runs it, departs from the FIX session rules, and what the venue does about it.

QuickFIX                                              The venue
counts only the messages that it writes itself        numbers them in the outbox, with all the others
keeps nothing, so gap-fills a whole ResendRequest(2)  resends from the outbox, and drops that SequenceReset(4)
has nothing to resend for NextExpectedMsgSeqNum(789)  resends from the outbox, and answers with its own 789
lets a Logout or Reject use up a missing number       gives it a Heartbeat with that number to queue instead
sees no gap before a ResendRequest or a bad message   does the same, once that message is answered
checks PossDupFlag(43) only on a number too low       checks it in sequence too
looks into no repeating group, nor at SecureData(91)  rejects what `checks` finds
rejects an invalid message again when it is resent    ignores a duplicate unread
asks only once, though the resend may be garbled too  asks again when a resend has passed over the gap
takes a gap fill that fills nothing                   rejects it
takes requests after its own Logout                   leaves them uncounted, so they are asked for at the next Logon
waits for ever for a Logout if HeartBtInt(108) is 0   waits two seconds
hangs up on a second Logon without a word             sends a Logout that says why
goes on without MsgSeqNum(34)                         does the same
answers a missing CompID as a business matter         sends Reject(3)
sends Reject(3) for a valid type that is not covered  sends BusinessMessageReject(j)
says little in a Reject(3), and nothing in a Logout   names the field and the remedy in Text(58)
takes the time that the venue was busy for silence    gives it a SequenceReset(4) that changes nothing
takes that time for the client's wrong clock          adds it to the age that SendingTime(52) may have
ignores a garbled message in silence                  tells the console

Nothing that QuickFIX writes reaches a client but through `send`. A connection's first message is judged in `checks`.
"""

import re
import time
from datetime import UTC, datetime
from typing import Any

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, frame, join, parse, printable
from venue.fix.timestamps import format_timestamp
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.server.session.binding import bytes_of, fields_of, msg_type_of
from venue.server.session.checks import rewording
from venue.server.session.checks.diagnosis import RESET_ADVICE, about_open_gap, diagnose
from venue.server.session.checks.logon import why_no_reset
from venue.server.session.checks.validation import flaw_in, flaw_in_duplicate, number_in, why_garbled
from venue.server.session.dispatcher import Dispatcher
from venue.server.session.outbox import TO_THE_END
from venue.server.session.registry import SessionRegistry
from venue.server.session.rejects import Flaw, session_reject
from venue.server.session.state import Gap, SessionState

# How long the venue waits for the answer to a Logout, or for a gap to shrink.
PATIENCE_S = 2.0
# Frames that must pass `before_reading`, as must all while there is a gap. What came before them is handled first, so
# that no long command runs between QuickFIX's reading of a message and its look at the clock.
NEEDS_CARE = re.compile(rb"\x01(?:35=[0-5A]|43=Y)\x01")
_UNCHECKED_FOR_GAPS = (MsgType.RESEND_REQUEST, MsgType.REJECT, MsgType.LOGOUT)
_LOGOUT_CONFIRMED = "logged out at your request"


class Departures:
    def __init__(self, sessions: SessionRegistry, dispatcher: Dispatcher) -> None:
        self._sessions = sessions
        self._dispatcher = dispatcher
        # When each session runs out of patience, by `time.monotonic`.
        self._deadlines: dict[SessionState, float] = {}

    # Around QuickFIX's reading of a frame

    def before_reading(self, session: SessionState, data: bytes) -> bytes | None:
        """What QuickFIX gets in the frame's place."""
        if (message := self._readable(session, data.decode("latin-1"))) is None:
            return None
        msg_type = message[tag.MSG_TYPE]
        if msg_type == MsgType.LOGON and (problem := why_no_reset(message, session, datetime.now(UTC))):
            self.log_out(session, problem)
            session.native.disconnect()
            return None
        number = number_in(message, tag.MSG_SEQ_NUM)
        if number is None or number == session.next_inbound or _sets_numbers(message):
            return data
        is_beyond_gap = number > session.next_inbound
        is_duplicate = message.get(tag.POSS_DUP_FLAG) == "Y" and not is_beyond_gap
        if is_duplicate and (msg_type in _UNCHECKED_FOR_GAPS or not flaw_in_duplicate(message)):
            return None
        if msg_type not in _UNCHECKED_FOR_GAPS:
            return data
        if msg_type == MsgType.RESEND_REQUEST and is_beyond_gap:
            return data  # It is answered at once, or each side would wait for the other.
        if msg_type == MsgType.LOGOUT and session.logout_sent:
            return data
        if msg_type != MsgType.RESEND_REQUEST:
            self._diagnose(session, message)
        if msg_type == MsgType.LOGOUT and is_beyond_gap:
            self._gap_up_to(session, number).logout_number = number
            session.is_ending = True
        return self._placeholder(session, MsgType.HEARTBEAT, number)

    def after_reading(self, session: SessionState) -> bytes | None:
        """For a frame that was no request in sequence. Returns what QuickFIX must read next."""
        if not session.is_logged_on or (message := self._readable(session, session.in_hand)) is None:
            return None
        number = number_in(message, tag.MSG_SEQ_NUM)
        if number is None:
            self.log_out(session, "MsgSeqNum(34) is missing or malformed; give each message the session's next number")
        elif session.logout_sent:
            if message[tag.MSG_TYPE] == MsgType.LOGOUT:
                session.native.disconnect()  # It has the flaw that ended the session, so QuickFIX did not take it.
        elif number > session.next_inbound and not _sets_numbers(message):
            return self._beyond_gap(session, message, number)
        elif (gap := session.gap) and session.next_inbound > gap.highest:
            session.gap = None
            self._deadlines.pop(session, None)
            if gap.logout_number:
                return self._placeholder(session, MsgType.LOGOUT, gap.logout_number)
        elif gap and number < session.next_inbound:
            self._wait_for(session)
        return None

    def _readable(self, session: SessionState, text: str) -> FixMessage | None:
        message = parse(text)
        if problem := why_garbled(text, session.dictionary):
            number = number_in(message, tag.MSG_SEQ_NUM)
            what = f"message {number}" if number else "a message"
            self._dispatcher.warn(session, f"{what} is garbled, so it is ignored and not counted: {problem}")
            return None
        return message

    def _beyond_gap(self, session: SessionState, message: FixMessage, number: int) -> bytes | None:
        msg_type = message[tag.MSG_TYPE]
        if session.gap and message.get(tag.POSS_DUP_FLAG) == "Y":
            session.gap.note_resent(number)
        gap = self._gap_up_to(session, number)
        was_rejected = session.in_hand_was_rejected
        if msg_type == MsgType.RESEND_REQUEST or was_rejected:
            # Test case 20: a client with a gap of its own may have missed our request.
            gap.must_ask = gap.must_ask or (gap.times_asked == 1 and not was_rejected)
            return self._placeholder(session, MsgType.HEARTBEAT, number)
        if msg_type not in SESSION_MSG_TYPES:
            gap.requests.add(number)
        if gap.must_ask and msg_type != MsgType.LOGON:
            self._ask_for_resend(session, gap)
        return None

    def _gap_up_to(self, session: SessionState, number: int) -> Gap:
        if session.gap is None:
            session.gap = Gap()
            self._wait_for(session)
        session.gap.highest = max(session.gap.highest, number)
        return session.gap

    def _ask_for_resend(self, session: SessionState, gap: Gap) -> None:
        gap.note_asked()
        missing = [(tag.BEGIN_SEQ_NO, session.next_inbound), (tag.END_SEQ_NO, TO_THE_END)]
        self._sessions.send(session.comp_id, join([(tag.MSG_TYPE, MsgType.RESEND_REQUEST), *missing]))

    def sign_of_life(self, session: SessionState) -> bytes:
        """It starts QuickFIX's count of the client's silence again, and uses up no number."""
        number = session.next_inbound
        return self._placeholder(session, MsgType.SEQUENCE_RESET, number, (tag.NEW_SEQ_NO, number))

    def _placeholder(self, session: SessionState, msg_type: MsgType, number: int, *body: tuple[int, int]) -> bytes:
        """A message in the client's name."""
        header = [
            (tag.MSG_TYPE, msg_type),
            (tag.SENDER_COMP_ID, session.comp_id),
            (tag.TARGET_COMP_ID, self._sessions.venue_comp_id),
            (tag.MSG_SEQ_NUM, number),
            (tag.SENDING_TIME, format_timestamp(time.time_ns())),
        ]
        return frame(session.endpoint.begin_string, join([*header, *body]))

    # What QuickFIX has accepted

    def passes(self, session: SessionState, request: FixMessage) -> bool:
        """Whether an application message may go on to the market."""
        if session.logout_sent:
            number = int(request[tag.MSG_SEQ_NUM])
            session.resume_inbound_at = session.resume_inbound_at or number
        elif flaw := flaw_in(request, session):
            self._reject(session, request, flaw)
        elif request[tag.MSG_TYPE] == MsgType.BUSINESS_MESSAGE_REJECT:
            self._diagnose(session, request)
        else:
            return True
        return False

    def on_received(self, session: SessionState, message: FixMessage) -> None:
        """A session message, before QuickFIX answers it."""
        self._diagnose(session, message)
        match message[tag.MSG_TYPE]:
            case MsgType.LOGON:
                session.heartbeat_s = number_in(message, tag.HEART_BT_INT) or 0
                session.client_expects = int(message.get(tag.NEXT_EXPECTED_MSG_SEQ_NUM, 0))
            case MsgType.LOGOUT if number_in(message, tag.MSG_SEQ_NUM) != session.next_inbound:
                session.resume_inbound_at = session.resume_inbound_at or session.next_inbound
            case MsgType.RESEND_REQUEST:
                session.resumed_at = 0
                self._sessions.mark_pending(session)
                session.outbox.resend(int(message[tag.BEGIN_SEQ_NO]), int(message[tag.END_SEQ_NO]))

    def _diagnose(self, session: SessionState, message: FixMessage) -> None:
        if text := diagnose(session, message):
            self._dispatcher.warn(session, text)

    def _reject(self, session: SessionState, message: FixMessage, flaw: Flaw) -> None:
        self._sessions.send(session.comp_id, session_reject(message, flaw))
        self._dispatcher.warn(session, f"message {message[tag.MSG_SEQ_NUM]} is rejected: {flaw.text}")

    # What QuickFIX writes

    def send(self, session: SessionState, message: Any) -> None:
        """Correct what QuickFIX has written, and put it in the outbox, or leave it out."""
        if session.logout_sent or not (session.is_logged_on or session.is_being_admitted):
            return
        match msg_type_of(message):
            case MsgType.LOGON:
                self._send_logon(session, message)
            case MsgType.LOGOUT:
                self._send_logout(session, message)
            case MsgType.REJECT | MsgType.BUSINESS_MESSAGE_REJECT:
                self._send_reject(session, message)
            case MsgType.RESEND_REQUEST if session.is_being_admitted and session.client_expects:
                # Our NextExpectedMsgSeqNum(789) has asked already.
                self._gap_up_to(session, session.next_inbound).must_ask = True
            case MsgType.RESEND_REQUEST:
                self._gap_up_to(session, session.next_inbound).note_asked()
                self._post(session, message)
            case MsgType.TEST_REQUEST:
                if session.test_req_id:
                    self._dispatcher.warn(session, "answer each TestRequest(1) with its TestReqID(112) in a Heartbeat")
                session.test_req_id = message.getField(tag.TEST_REQ_ID)
                self._post(session, message)
            case MsgType.HEARTBEAT:
                self._post(session, message)

    def _send_logon(self, session: SessionState, logon: Any) -> None:
        is_reset = fields_of(logon).get(tag.RESET_SEQ_NUM_FLAG) == "Y"
        if is_reset:
            session.outbox.restart()
            session.resends_asked = 0, 0
            session.resumed_at = 0
        if session.client_expects:
            is_counted = is_reset or number_in(parse(session.in_hand), tag.MSG_SEQ_NUM) == session.next_inbound
            logon.setField(tag.NEXT_EXPECTED_MSG_SEQ_NUM, str(session.next_inbound + is_counted))
        elif session.next_outbound > 1:
            session.resumed_at = number_in(parse(session.in_hand), tag.MSG_SEQ_NUM) or 0
        logon_number = session.next_outbound
        self._post(session, logon)
        if 0 < session.client_expects < logon_number:
            session.outbox.resend(session.client_expects, TO_THE_END)

    def _send_reject(self, session: SessionState, reject: Any) -> None:
        session.in_hand_was_rejected = True
        rejected = parse(session.in_hand)
        number = number_in(rejected, tag.MSG_SEQ_NUM)
        if number is None:
            return
        if msg_type_of(reject) == MsgType.BUSINESS_MESSAGE_REJECT and number != session.next_inbound - 1:
            session.native.setNextTargetMsgSeqNum(session.next_inbound - 1)  # It has counted it all the same.
        is_fatal = rewording.reword_reject(reject, rejected, session, self._sessions.venue_comp_id)
        fields = fields_of(reject)
        text = f"message {fields.get(tag.REF_SEQ_NUM)} is rejected: {fields[tag.TEXT]}"
        if is_fatal:
            session.fatal_reject = text
        else:
            self._dispatcher.warn(session, text)
        self._post(session, reject)

    def _send_logout(self, session: SessionState, logout: Any) -> None:
        text = fields_of(logout).get(tag.TEXT, "")
        if session.client_sent_logout:
            text = _LOGOUT_CONFIRMED
        elif text == "Incorrect BeginString":
            given = printable(parse(session.in_hand)[tag.BEGIN_STRING])
            text = f"{text}: BeginString(8) is {given}, but the session speaks {session.endpoint.begin_string}"
            session.resume_inbound_at = session.next_inbound
        elif text.startswith("MsgSeqNum too low"):
            text = f"{text}; mark a resent message with PossDupFlag(43)=Y, or {RESET_ADVICE}"
        text = text or session.fatal_reject or "the session is ended"
        logout.setField(tag.TEXT, text)
        self._dispatcher.stop_pacing(session)
        self._post(session, logout)
        self._note_logout(session, text)

    def _post(self, session: SessionState, message: Any) -> None:
        self._sessions.mark_pending(session)
        # First, so that SendingTime(52) never goes back.
        session.outbox.frame_run()
        header = message.getHeader()
        header.setField(tag.MSG_SEQ_NUM, str(session.next_outbound))
        header.setField(tag.SENDING_TIME, format_timestamp(time.time_ns()))
        session.outbox.add_frame(bytes_of(message))

    # The end of a session

    def log_out(self, session: SessionState, reason: str) -> None:
        """Send a Logout, and end the session when the client answers, or after PATIENCE_S."""
        if not session.logout_sent:
            self._dispatcher.stop_pacing(session)
            self._sessions.send(session.comp_id, join([(tag.MSG_TYPE, MsgType.LOGOUT), (tag.TEXT, reason)]))
            self._note_logout(session, reason)

    def _note_logout(self, session: SessionState, reason: str) -> None:
        if not (session.client_sent_logout or session.is_ending):
            self._dispatcher.notify(session.comp_id, f"logged out by the venue: {printable(reason)}")
        session.logout_sent = reason
        session.is_ending = True
        self._wait_for(session)

    def _wait_for(self, session: SessionState) -> None:
        self._deadlines[session] = time.monotonic() + PATIENCE_S

    def wait_longer(self, session: SessionState) -> None:
        if session in self._deadlines:
            self._wait_for(session)

    def take_overdue(self) -> list[SessionState]:
        now = time.monotonic()
        overdue = [session for session, deadline in self._deadlines.items() if deadline <= now]
        for session in overdue:
            del self._deadlines[session]
        return overdue

    def on_overdue(self, session: SessionState) -> bytes | None:
        """Not for use inside a callback. Returns what QuickFIX must read next."""
        gap = session.gap
        if session.logout_sent:
            text = f"connection cut, as the client did not answer this Logout: {printable(session.logout_sent)}"
            self._dispatcher.notify(session.comp_id, text)
            session.native.disconnect()
        elif gap and gap.must_ask:
            self._ask_for_resend(session, gap)
            self._wait_for(session)
        elif gap:
            self._dispatcher.warn(session, about_open_gap(session))
            if gap.logout_number:
                return self._placeholder(session, MsgType.LOGOUT, gap.logout_number)
        return None

    def on_session_end(self, session: SessionState) -> None:
        self._deadlines.pop(session, None)
        if session.resume_inbound_at:
            session.native.setNextTargetMsgSeqNum(session.resume_inbound_at)
            self._sessions.mark_pending(session)


def _sets_numbers(message: FixMessage) -> bool:
    """Whether the message's own MsgSeqNum(34) is of no account."""
    if message[tag.MSG_TYPE] == MsgType.SEQUENCE_RESET:
        return message.get(tag.GAP_FILL_FLAG) != "Y"
    return message[tag.MSG_TYPE] == MsgType.LOGON and message.get(tag.RESET_SEQ_NUM_FLAG) == "Y"
