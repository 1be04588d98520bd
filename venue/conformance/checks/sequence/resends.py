"""What one direction is asked to send again, and how it does."""

from venue.conformance.checks.sequence.direction import Arrival, Direction, is_poss_dup
from venue.conformance.checks.sequence.gaps import Gaps
from venue.conformance.checks.sequence.liveness import RESEND, Liveness
from venue.conformance.checks.sequence.memory import Memory
from venue.conformance.findings import Severity
from venue.conformance.logs.entries import Logged, number_in
from venue.fix import tags as tag
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import logs as catalogue_logs

# How many requests from one number make a loop.
_LOOP = 4
_GAP_FILLED_INSTEAD = frozenset(SESSION_MSG_TYPES) - {MsgType.REJECT, MsgType.SEQUENCE_RESET}


class Resends:
    def __init__(self, own: Direction, gaps: Gaps, memory: Memory, liveness: Liveness) -> None:
        self._own = own
        self._gaps = gaps
        self._memory = memory
        self._liveness = liveness
        # The numbers that the latest request asks for and that have not come yet.
        self.wanted = range(0)
        self._asked_from: int | None = None
        self._times_asked = 0
        self._times_answered = 0
        self._is_answered = False
        # Requests that were repeated before their answer. Each may get the very same one.
        self._repeats_due = 0
        self._latest_text = ""

    def start_again(self) -> None:
        self.wanted = range(0)
        self._asked_from = None

    def requested(self, request: Logged) -> None:
        own = self._own
        self._gaps.note_request()
        self._latest_text = ""
        begin = number_in(request, tag.BEGIN_SEQ_NO)
        end = number_in(request, tag.END_SEQ_NO)
        if begin is None:
            return
        refusal = catalogue_logs.BAD_RESEND_RANGE
        values = {"sender": own.peer.sender, "first": begin, "last": end}
        if begin == 0 or (end and end < begin):
            own.peer.flag(Severity.ERROR, refusal(problem="which is no range", **values), request, "no range")
        elif own.expected and begin > own.expected:
            problem = f"but the log shows none after {own.expected - 1}"
            own.unless_filtered(own.peer.flag(Severity.WARNING, refusal(problem=problem, **values), request, "unsent"))
        elif own.expected and begin < own.expected:
            self.wanted = range(begin, min(end + 1, own.expected) if end else own.expected)
            self._liveness.owe(RESEND, request)
        self._count(request, begin)

    def _count(self, request: Logged, begin: int) -> None:
        if begin != self._asked_from:
            self._asked_from = begin
            self._times_asked = self._times_answered = self._repeats_due = 0
        elif not self._is_answered:
            self._repeats_due += 1
        elif not self._gaps.is_missing(begin):
            self._times_answered += 1
        self._is_answered = False
        self._times_asked += 1
        if self._times_asked == _LOOP:
            peer = self._own.peer
            # An engine may well repeat a request that is still open, and a tester may ask for what it already has.
            is_stuck = self._times_answered == _LOOP - 1 and self._own.gaps_seen + (self._own.joined_at_s or 0) > 0
            refusal = catalogue_logs.RESEND_LOOP(sender=peer.sender, number=begin, count=_LOOP)
            peer.flag(Severity.ERROR if is_stuck else Severity.WARNING, refusal, request)

    def resent(self, entry: Logged, number: int) -> Arrival:
        """A message below the next number, which is marked as a resend or was asked for."""
        if self._is_double(entry, number):
            return Arrival.REPEAT
        self._answered(number + 1)
        if not is_poss_dup(entry):
            self._flag(Severity.ERROR, entry, number, "without PossDupFlag(43)=Y")
        elif entry.message.get(tag.MSG_TYPE) in _GAP_FILLED_INSTEAD:
            self._flag(Severity.WARNING, entry, number, "although it is a session message, which a gap fill replaces")
        elif self._memory.differs(number, entry):
            self._flag(Severity.ERROR, entry, number, "with other content than the first time")
        else:
            self.check_times(entry, number)
        return Arrival.LATE if self._gaps.fill(number, number + 1) else Arrival.REPEAT

    def check_times(self, entry: Logged, number: int) -> None:
        message = entry.message
        first = parse_timestamp(message.get(tag.ORIG_SENDING_TIME))
        now = parse_timestamp(message.get(tag.SENDING_TIME))
        if tag.ORIG_SENDING_TIME not in message and not entry.cut:
            self._flag(Severity.WARNING, entry, number, "without OrigSendingTime(122)")
        elif first and now and first.ns >= now.ns + now.resolution_ns:
            self._flag(Severity.ERROR, entry, number, "with an OrigSendingTime(122) after its SendingTime(52)")

    def sequence_reset(self, entry: Logged, number: int) -> None:
        own = self._own
        if self._is_double(entry, number):
            return
        expected = own.expected or number
        new = number_in(entry, tag.NEW_SEQ_NO)
        was_wanted = number in self.wanted
        if entry.message.get(tag.GAP_FILL_FLAG) == "Y":
            if number > expected:
                self._gaps.open(entry, expected, number)
            if new is None or new <= number:
                if new is not None:
                    self._flag(Severity.ERROR, entry, number, "as a gap fill whose NewSeqNo(36) does not move on")
                new = max(self.wanted.stop if was_wanted else 0, number + 1)
            elif number < expected and not is_poss_dup(entry):
                self._flag(Severity.ERROR, entry, number, "as a gap fill without PossDupFlag(43)=Y")
            elif tag.ORIG_SENDING_TIME in entry.message:
                self.check_times(entry, number)
        elif new is None:
            new = own.following_number(entry) or expected
        elif new < expected and was_wanted and own.following_number(entry) != new:
            self._flag(Severity.ERROR, entry, number, "as a SequenceReset(4) without GapFillFlag(123)=Y")
        elif new < expected:
            refusal = catalogue_logs.BACKWARD_RESET(sender=own.sender, number=new, expected=expected)
            own.flag(Severity.ERROR, refusal, entry, "SequenceReset(4)")
            # A receiver refuses it, so the sender may well go on as before.
            following = own.following_number(entry)
            own.expected = following if following in (expected, expected + 1) else new or None
            own.resets += own.expected == new
            return
        else:
            if was_wanted:
                self._flag(Severity.WARNING, entry, number, "as a SequenceReset(4) without GapFillFlag(123)=Y")
            number = 0
        self._answered(new)
        self._gaps.fill(number, new)
        own.expected = max(expected, new)

    def _is_double(self, entry: Logged, number: int) -> bool:
        is_double = entry.text == self._latest_text and number not in self.wanted
        self._latest_text = entry.text
        if is_double and self._repeats_due:
            self._repeats_due -= 1
        elif is_double:
            refusal = catalogue_logs.LOGGED_TWICE(sender=self._own.sender, number=number)
            self._own.flag_once(Severity.WARNING, refusal, entry)
        return is_double

    def _answered(self, up_to: int) -> None:
        self._liveness.owed.pop(RESEND, None)
        self._is_answered = True
        self.wanted = range(max(up_to, self.wanted.start), self.wanted.stop)

    def _flag(self, severity: Severity, entry: Logged, number: int, problem: str) -> None:
        refusal = catalogue_logs.BAD_RESEND(sender=self._own.sender, number=number, problem=problem)
        self._own.flag(severity, refusal, entry, problem)
