"""One direction of a session: each message's number, and which of the session checks it concerns."""

from itertools import chain

from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence.direction import Arrival, Direction, is_poss_dup
from venue.conformance.checks.sequence.gaps import Gaps
from venue.conformance.checks.sequence.liveness import Liveness
from venue.conformance.checks.sequence.logons import Logons
from venue.conformance.checks.sequence.memory import Memory
from venue.conformance.checks.sequence.resends import Resends
from venue.conformance.checks.sequence.turns import Turns
from venue.conformance.findings import Severity
from venue.conformance.logs.clocks import REPLIES, REQUESTS, clock_leads, direction_of
from venue.conformance.logs.entries import Logged, number_in
from venue.conformance.sessions import Lookahead, Side
from venue.fix import tags as tag
from venue.fix.timestamps import parse_second
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import logs as catalogue_logs


class Stream(Direction):
    def __init__(self, side: Side, collector: FindingCollector, ahead: Lookahead) -> None:
        super().__init__(side, collector, ahead)
        self.gaps = Gaps(self)
        self.logons = Logons(self)
        self._memory = Memory()
        self._liveness = Liveness(self, self.gaps)
        self._resends = Resends(self, self.gaps, self._memory, self._liveness)
        self._turns = Turns(self)
        # The value of `messages` at the latest Logon that began the numbers again, as after a daily reset.
        self._restarted_at_count: int | None = None
        # A refused Logon, and the Logout that refuses it, may or may not use up their numbers. The highest of those.
        self._maybe_used = 0

    @classmethod
    def pair(cls, side: Side, first: Logged, collector: FindingCollector, ahead: Lookahead) -> "Stream":
        """The stream of `side`, joined to its peer. `first` is the session's first message."""
        stream, peer = cls(side, collector, ahead), cls(side.peer, collector, ahead)
        stream.peer, peer.peer = peer, stream
        stream.logons.peer, peer.logons.peer = peer.logons, stream.logons
        leads = clock_leads(chain([first], stream.upcoming(), peer.upcoming()))
        stream.lead_ns = leads.get(direction_of(first), 0)
        if side.sender != side.target:
            peer.lead_ns = leads.get((side.target, side.sender), 0)
        return stream

    def accept(self, entry: Logged, msg_type: str) -> Arrival:
        message = entry.message
        number = self.expected
        is_in_turn = message.get(tag.MSG_SEQ_NUM) == str(number)
        if not is_in_turn and self._turns.postpone_early(entry):
            return Arrival.POSTPONED
        if msg_type in REPLIES:
            if message.get(tag.CL_ORD_ID) not in self._turns.asked and self._turns.postpone_answer(entry):
                return Arrival.POSTPONED
        elif msg_type in REQUESTS:
            self.peer._turns.note_request(message)
        if (
            number is None
            or not is_in_turn
            or msg_type in SESSION_MSG_TYPES
            or tag.POSS_DUP_FLAG in message
            or self.logons.is_watching
        ):
            return self._accept_unusual(entry, msg_type)
        self.messages += 1
        self.expected = number + 1
        self._memory.keep(number, entry)
        self._liveness.see(entry, unbroken=True)
        if self._liveness.owed:
            self._liveness.check_owed()
        return Arrival.NEW

    def _accept_unusual(self, entry: Logged, msg_type: str) -> Arrival:
        number = number_in(entry, tag.MSG_SEQ_NUM) or None
        self.first = self.first or entry
        self.messages += 1
        self.session_messages += msg_type in SESSION_MSG_TYPES
        gaps_seen = self.gaps_seen
        if number is None:
            number = self._unnumbered(entry, msg_type)
        elif (arrival := self._not_new(entry, msg_type, number)) is not None:
            return arrival
        elif msg_type == MsgType.LOGON:
            number = self._logon_number(entry, number)
        elif msg_type == MsgType.LOGOUT and self.peer.logons.unanswered and not self.peer.logons.is_followed:
            self._refuse(entry, number)
            return Arrival.NEW
        elif msg_type == MsgType.LOGOUT and self.logons.was_refused:
            # It confirms the refusal, and like that stands outside the session's numbers.
            self._maybe_used = max(self._maybe_used, number)
            number = None
        elif number != self.expected:
            number = self._out_of_turn(entry, msg_type, number)
        unbroken = gaps_seen == self.gaps_seen
        if not unbroken:
            self._liveness.forget_tests()
        if number is not None:
            self.expected = number + 1
            self._memory.keep(number, entry)
            # A log that starts in mid-session may start in a resend, which is stamped later than what waits behind it.
            if not (is_poss_dup(entry) and self.joined_at_s is not None):
                self._liveness.see(entry, unbroken=unbroken and msg_type != MsgType.LOGON)
            if is_poss_dup(entry):
                self._resends.check_times(entry, number)
        self._by_type(entry, msg_type, unbroken=unbroken)
        return Arrival.NEW

    def _not_new(self, entry: Logged, msg_type: str, number: int) -> Arrival | None:
        """Deal with a double, a resend or a SequenceReset. None for anything else."""
        if msg_type == MsgType.SEQUENCE_RESET:
            if self.expected is None:
                self._join(entry, number)
            self._resends.sequence_reset(entry, number)
            return Arrival.REPEAT
        if self.expected is None or number >= self.expected:
            return None
        if is_poss_dup(entry) or (number in self._resends.wanted and msg_type not in (MsgType.LOGON, MsgType.LOGOUT)):
            return self._resends.resent(entry, number)
        # With whole seconds, a quick new Logon looks just like the last one.
        anew = msg_type == MsgType.LOGON and (self.logons.is_logged_out or self.peer.logons.is_logged_out)
        if anew or not self._memory.is_double(number, entry) or self._is_reset_in_mid_session(entry):
            return None
        if not entry.framing or msg_type != MsgType.LOGON:
            self.flag_once(Severity.WARNING, catalogue_logs.LOGGED_TWICE(sender=self.sender, number=number), entry)
        return Arrival.REPEAT

    def _is_reset_in_mid_session(self, entry: Logged) -> bool:
        """Whether a Logon that looks like a double is followed by a new message 2, though one has been sent."""
        if entry.message.get(tag.RESET_SEQ_NUM_FLAG) != "Y" or (self.expected or 0) <= 2:
            return False
        following = next(self.upcoming(), None)
        if following is None or number_in(following, tag.MSG_SEQ_NUM) != 2 or is_poss_dup(following):
            return False
        return self._memory.differs(2, following)

    def _unnumbered(self, entry: Logged, msg_type: str) -> int | None:
        """The number that a message without a usable one is taken to have, if any."""
        text = entry.message.get(tag.MSG_SEQ_NUM)
        following = self.following_number(entry)
        if tag.MSG_SEQ_NUM not in entry.masked and not (text is None and entry.cut):
            problem = "no MsgSeqNum(34)" if text is None else f"MsgSeqNum(34) '{text}', which is no number from 1 up"
            refusal = catalogue_logs.BAD_SEQ_NUM(sender=self.sender, problem=problem)
            self.flag(Severity.ERROR, refusal, entry, "missing" if text is None else "malformed")
        if msg_type == MsgType.LOGON and following == 2:
            self._start_again()
            return 1
        return None if following == self.expected or is_poss_dup(entry) else self.expected

    def _logon_number(self, entry: Logged, number: int) -> int | None:
        """None if the Logon is not accepted, and so has no place in the numbers."""
        expected = self.expected
        resets = entry.message.get(tag.RESET_SEQ_NUM_FLAG) == "Y"
        if not self.peer.logons.unanswered and self._fails(entry, number):
            self._maybe_used = max(self._maybe_used, number)
            return None
        if number > 2 and number != expected and self.following_number(entry) == 2:
            self._flag_stray(entry, number, 1)
            number = 1
        if expected is None:
            self._join(entry, number)
        elif number == 1 or (resets and number != expected):
            self._start_again()
        elif number < expected and self.peer._restarted_at_count == self.peer.messages:
            # This side began again too, and has numbered messages since.
            self._start_again()
            self.gaps.open(entry, 1, number)
        elif number < expected and self._is_answered_afresh(entry):
            self._start_again()
        elif number != expected:
            return self._out_of_turn(entry, MsgType.LOGON, number)
        if tag.NEXT_EXPECTED_MSG_SEQ_NUM in self._logon_of_peer(entry).message:
            self.gaps.note_request()
        return number

    def _is_answered_afresh(self, logon: Logged) -> bool:
        """Whether the peer has lost its numbers, so that no number of the Logon was too low for it."""
        answer = self._logon_of_peer(logon)
        return answer.message.get(tag.MSG_TYPE) == MsgType.LOGON and number_in(answer, tag.MSG_SEQ_NUM) == 1

    def _logon_of_peer(self, entry: Logged) -> Logged:
        return self.peer.logons.unanswered or next(self.peer.upcoming(), entry)

    def _fails(self, logon: Logged, number: int) -> bool:
        """Whether the peer's Logout comes next, or another try, or the session goes on over another connection."""
        if self.expected and number + 1 != self.expected == self.following_number(logon):
            return True
        for later in self.ahead.upcoming():
            if self.peer.side.surely_sent(later):
                return later.message.get(tag.MSG_TYPE) == MsgType.LOGOUT
            if self.side.surely_sent(later) and later.text != logon.text:
                return later.message.get(tag.MSG_TYPE) == MsgType.LOGON
        return False

    def _refuse(self, logout: Logged, number: int) -> None:
        peer = self.peer
        logon = peer.logons.unanswered or logout
        tried = number_in(logon, tag.MSG_SEQ_NUM) or 0
        is_too_low = 1 < tried < (peer.expected or 0) - 1 and logon.message.get(tag.RESET_SEQ_NUM_FLAG) != "Y"
        if is_too_low:
            peer._flag_too_low(logon, tried)
        peer.logons.refused(logout, is_explained=is_too_low)
        self._maybe_used = max(self._maybe_used, number)
        self.logouts += 1

    def _out_of_turn(self, entry: Logged, msg_type: str, number: int) -> int | None:
        """The number that the message is taken to have. None if the numbers go on as if it had not been sent."""
        expected = self.expected
        if expected is None:
            self._join(entry, number)
            return number
        if expected < number <= self._maybe_used + 1:
            return number
        if number < expected and msg_type == MsgType.LOGOUT and not self.logons.count:
            # It refuses a Logon that the log does not show.
            return None
        # A receiver takes the message for what its number says. But the fault is this one number.
        following = None if entry.after_loss else self.following_number(entry)
        if following in (expected, expected + 1) and not (number > expected and self._is_resend_requested()):
            self._flag_stray(entry, number, expected)
            return expected if following > expected else None
        if number > expected:
            self.gaps.open(entry, expected, number)
        else:
            self._flag_too_low(entry, number)
            self.note_gap()
            self.resets += 1
        return number

    def _is_resend_requested(self) -> bool:
        """Whether the peer asks for a resend before this side's next message."""
        for later in self.ahead.upcoming():
            if self.side.surely_sent(later):
                break
            if later.message.get(tag.MSG_TYPE) == MsgType.RESEND_REQUEST and self.peer.side.surely_sent(later):
                return True
        return False

    def _join(self, entry: Logged, number: int) -> None:
        is_midway = number > 1 or (is_poss_dup(entry) and entry.message.get(tag.MSG_TYPE) != MsgType.LOGON)
        self.joined_at_s = parse_second(entry.message.get(tag.SENDING_TIME, "")) if is_midway else None

    def _start_again(self) -> None:
        if self.expected is None:
            return
        self.gaps.give_up(at_reset=self.peer.logons.unanswered is not None)
        self._memory.forget()
        self._resends.start_again()
        self._restarted_at_count = self.messages
        self._maybe_used = 0
        self.resets += 1
        self.breaks += 1

    def _flag_too_low(self, entry: Logged, number: int) -> None:
        refusal = catalogue_logs.NUMBER_TOO_LOW(sender=self.sender, number=number, expected=self.expected)
        # An extract may have left out the Logons that reset the numbers.
        self.unless_filtered(self.flag(Severity.ERROR, refusal, entry), soften=True)

    def _flag_stray(self, entry: Logged, number: int, due: int) -> None:
        if self.expected and number < due:
            self._flag_too_low(entry, number)
            return
        problem = f"MsgSeqNum(34) {number} where {due} was due, and then went on as before"
        refusal = catalogue_logs.BAD_SEQ_NUM(sender=self.sender, problem=problem)
        self.unless_filtered(self.flag(Severity.ERROR, refusal, entry, "out of line"), soften=True)

    def _by_type(self, entry: Logged, msg_type: str, *, unbroken: bool) -> None:
        message = entry.message
        owed = self._liveness.owed
        if msg_type == MsgType.LOGON:
            self.heartbeat_s = number_in(entry, tag.HEART_BT_INT)
            self.logons.logon(entry)
            owed.clear()
        elif msg_type == MsgType.LOGOUT:
            self.logouts += 1
            self.logons.logout()
            owed.clear()
        elif self.logons.is_watching:
            self.logons.other(entry, msg_type, unbroken=unbroken)
        if msg_type == MsgType.HEARTBEAT:
            self.heartbeats += 1
            self._liveness.heartbeat(entry)
        elif msg_type == MsgType.TEST_REQUEST and self.peer.messages:
            self.peer._liveness.owe(message.get(tag.TEST_REQ_ID, ""), entry)
        elif msg_type == MsgType.RESEND_REQUEST:
            self.peer._resends.requested(entry)
        elif msg_type == MsgType.REJECT:
            values = {"number": message.get(tag.REF_SEQ_NUM), "text": message.get(tag.TEXT, "no reason given")}
            self.peer.flag(Severity.WARNING, catalogue_logs.SESSION_REJECT(sender=self.sender, **values), entry)
        self._liveness.check_owed()
