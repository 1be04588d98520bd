"""The FIX session rules: numbers, resends, resets, heartbeats and time."""

from array import array
from dataclasses import dataclass
from enum import Enum, auto

from venue.conformance.checks.collector import FindingCollector
from venue.conformance.findings import Finding, Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.timestamps import parse_second
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal

# Messages take time to travel and to be logged, and SendingTime may have whole seconds only.
_SLACK_S = 2
_RESEND_WAIT_S = 5
_MAX_OPEN_GAPS = 1000
_MAX_DIGITS = 18
_REMEMBERED = 1 << 20


class Arrival(Enum):
    NEW = auto()
    # Resent into a gap: new to us, but older than messages already seen.
    LATE = auto()
    REPEAT = auto()


@dataclass(slots=True)
class Gap:
    at: Logged
    first: int
    last: int
    # The lowest number that is still missing.
    missing: int
    # How many messages the other end had sent by then, its Logouts aside.
    peer_sent: int
    requested: bool = False


def number_in(entry: Logged, number: int) -> int | None:
    text = entry.message.get(number, "")
    return int(text) if text.isdecimal() and len(text) <= _MAX_DIGITS else None


class Stream:
    """One direction of a session. Who sent it is known only at the end, so `findings` get their party then."""

    def __init__(self, sender: str, collector: FindingCollector) -> None:
        self.sender = sender
        self.collector = collector
        self.peer: Stream = self
        self.findings: list[Finding] = []
        self.messages = 0
        self.expected: int | None = None
        # Counts the gaps: whatever spans a change of it may have missed messages.
        self.gaps_seen = 0
        # The time of the first message, if the log starts in mid-session.
        self.joined_at_s: int | None = None
        self.second: int | None = None
        self._time = ""
        self._gaps: list[Gap] = []
        self._logouts = 0
        self._logged_out_at = ""
        self._has_logged_on = False
        # The value of `messages` at the latest Logon that began the numbers again, as after a daily reset.
        self._restarted_at_count: int | None = None
        # A fingerprint of each message by its number, to tell one that was logged twice from a reused number.
        self._fingerprints = array("q")
        self._first_fingerprinted = 0
        self._heartbeat_s: int | None = None
        self._answers_due: dict[str, tuple[Logged, int]] = {}

    def flag(self, severity: Severity, refusal: Refusal, at: Logged, *, about: str = "") -> None:
        if finding := self.collector.add(severity, refusal, at, Party.UNKNOWN, self.sender, about=about):
            self.findings.append(finding)

    def accept(self, entry: Logged, msg_type: str) -> Arrival:
        get = entry.message.get
        number = number_in(entry, tag.MSG_SEQ_NUM)
        self.messages += 1
        if number is None:
            return Arrival.NEW
        time = get(tag.SENDING_TIME, "")
        fingerprint = hash((msg_type, time, get(tag.CL_ORD_ID), get(tag.EXEC_ID)))
        gaps_seen = self.gaps_seen
        is_session_message = msg_type in SESSION_MSG_TYPES
        if number != self.expected or (is_session_message and msg_type == MsgType.SEQUENCE_RESET):
            arrival = self._out_of_turn(entry, msg_type, number, fingerprint)
            if arrival is not None:
                return arrival
        self.expected = number + 1
        if self._first_fingerprinted + len(self._fingerprints) != number or len(self._fingerprints) >= _REMEMBERED:
            self._make_room(number)
        self._fingerprints.append(fingerprint)
        if time != self._time:
            self._check_time(entry, time, unbroken=gaps_seen == self.gaps_seen and msg_type != MsgType.LOGON)
        if is_session_message or self._answers_due:
            self._session_message(entry, msg_type)
        return Arrival.NEW

    def _make_room(self, number: int) -> None:
        skipped = number - self._first_fingerprinted - len(self._fingerprints)
        if 0 < skipped <= _MAX_OPEN_GAPS:
            self._fingerprints.extend([0] * skipped)
        else:
            self._fingerprints = array("q")
            self._first_fingerprinted = number

    def _out_of_turn(self, entry: Logged, msg_type: str, number: int, fingerprint: int) -> Arrival | None:
        """None if the message is to be taken as the next one."""
        message = entry.message
        expected = self.expected
        position = number - self._first_fingerprinted
        # With whole seconds, a quick new Logon looks just like the last one.
        anew = msg_type == MsgType.LOGON and self._logged_out_at == message.get(tag.SENDING_TIME)
        if 0 <= position < len(self._fingerprints) and self._fingerprints[position] == fingerprint and not anew:
            return Arrival.REPEAT
        if msg_type == MsgType.SEQUENCE_RESET:
            self._sequence_reset(entry, number)
            return Arrival.REPEAT
        if expected is None:
            self.joined_at_s = parse_second(message.get(tag.SENDING_TIME, "")) if number > 1 else None
        elif msg_type == MsgType.LOGON and (number == 1 or message.get(tag.RESET_SEQ_NUM_FLAG) == "Y"):
            self._give_up_gaps()
            self._answers_due.clear()
            self._restarted_at_count = self.messages
        elif msg_type == MsgType.LOGON and number < expected and self.peer._restarted_at_count == self.peer.messages:
            # This side began again too, and has numbered messages since.
            self._give_up_gaps()
            self._answers_due.clear()
            self._open_gap(entry, 1, number)
        elif number > expected:
            self._open_gap(entry, expected, number)
        elif message.get(tag.POSS_DUP_FLAG) == "Y":
            return self._resent(entry, number)
        elif msg_type == MsgType.LOGOUT:
            # The Logout that refuses a Logon often stands outside the session's numbers.
            self._logouts += 1
            return Arrival.REPEAT
        else:
            refusal = catalogue_logs.NUMBER_TOO_LOW(sender=self.sender, number=number, expected=expected)
            self.flag(Severity.ERROR, refusal, entry)
            self.gaps_seen += 1
        return None

    def _open_gap(self, entry: Logged, expected: int, number: int) -> None:
        self.gaps_seen += 1
        self._gaps.append(
            Gap(
                at=entry,
                first=expected,
                last=number - 1,
                missing=expected,
                peer_sent=self.peer.messages - self.peer._logouts,
            )
        )
        if len(self._gaps) > _MAX_OPEN_GAPS:
            self._give_up_gaps()

    def _resent(self, entry: Logged, number: int) -> Arrival:
        self._answers_due.pop("resend", None)
        if tag.ORIG_SENDING_TIME not in entry.message:
            refusal = catalogue_logs.BAD_RESEND(
                sender=self.sender, number=number, problem="without OrigSendingTime(122)"
            )
            self.flag(Severity.WARNING, refusal, entry)
        return Arrival.LATE if self._fill(number, number + 1) else Arrival.REPEAT

    def _sequence_reset(self, entry: Logged, number: int) -> None:
        self._answers_due.pop("resend", None)
        new = number_in(entry, tag.NEW_SEQ_NO) or 0
        expected = self.expected or number
        gap_fill = entry.message.get(tag.GAP_FILL_FLAG) == "Y"
        if not gap_fill and new < expected:
            self.flag(
                Severity.ERROR, catalogue_logs.BACKWARD_RESET(sender=self.sender, number=new, expected=expected), entry
            )
            self.expected = new or None
            return
        if gap_fill and number > expected:
            self._open_gap(entry, expected, number)
        self._fill(number if gap_fill else 0, new)
        self.expected = max(expected, new)

    def _fill(self, start: int, end: int) -> bool:
        """Note that the numbers from `start` to before `end` have come. True if some were missing."""
        touched = [gap for gap in self._gaps if start <= gap.last and gap.missing < end]
        for gap in touched:
            gap.missing = end
            if gap.missing > gap.last:
                self._gaps.remove(gap)
                self._report(gap, Severity.WARNING, "the gap was closed by a resend")
        return bool(touched)

    def _check_time(self, entry: Logged, time: str, *, unbroken: bool) -> None:
        second = parse_second(time)
        earlier = self._time
        if second is None:
            return
        if time < earlier and not earlier.startswith(time):
            self.flag(
                Severity.WARNING, catalogue_logs.TIME_BACKWARDS(sender=self.sender, earlier=earlier, time=time), entry
            )
        interval = self._heartbeat_s
        if unbroken and interval and self.second and second - self.second > interval + interval // 5 + _SLACK_S:
            silence = catalogue_logs.SILENCE(sender=self.sender, wait=f"{second - self.second} s", interval=interval)
            self.flag(Severity.WARNING, silence, entry)
        self._time = time
        self.second = second

    def _session_message(self, entry: Logged, msg_type: str) -> None:
        message = entry.message
        now_s = self.second or 0
        if msg_type == MsgType.LOGON:
            self._heartbeat_s = number_in(entry, tag.HEART_BT_INT)
            self._has_logged_on = True
            self._logged_out_at = ""
            self._answers_due.clear()
        elif msg_type == MsgType.LOGOUT:
            self._logouts += 1
            self._logged_out_at = self._time
            self._answers_due.clear()
        elif msg_type == MsgType.HEARTBEAT:
            self._answers_due.pop(f"test {message.get(tag.TEST_REQ_ID)}", None)
        elif msg_type == MsgType.TEST_REQUEST and self.peer.messages:
            self.peer._answers_due[f"test {message.get(tag.TEST_REQ_ID)}"] = entry, now_s
        elif msg_type == MsgType.RESEND_REQUEST:
            self.peer._resend_requested(entry, now_s)
        elif msg_type == MsgType.REJECT:
            values = {"number": message.get(tag.REF_SEQ_NUM), "text": message.get(tag.TEXT, "no reason given")}
            self.peer.flag(Severity.WARNING, catalogue_logs.SESSION_REJECT(sender=self.sender, **values), entry)
        self._check_answers_due(now_s)

    def _resend_requested(self, entry: Logged, now_s: int) -> None:
        for gap in self._gaps:
            gap.requested = True
        if self.expected and (number_in(entry, tag.BEGIN_SEQ_NO) or 0) < self.expected:
            self._answers_due.setdefault("resend", (entry, now_s))

    def _check_answers_due(self, now_s: int) -> None:
        for what, (request, since_s) in list(self._answers_due.items()):
            if now_s - since_s <= (_RESEND_WAIT_S if what == "resend" else self._heartbeat_s or _RESEND_WAIT_S):
                # They stand in order of age.
                break
            del self._answers_due[what]
            values = {"sender": self.sender, "wait": f"{now_s - since_s} s"}
            if what == "resend":
                number = request.message.get(tag.BEGIN_SEQ_NO)
                self.flag(Severity.ERROR, catalogue_logs.RESEND_IGNORED(number=number, **values), request)
            else:
                self.flag(
                    Severity.WARNING, catalogue_logs.TEST_IGNORED(id=what.removeprefix("test "), **values), request
                )

    def finish(self) -> None:
        self._give_up_gaps()
        if not (self.peer.messages or self._has_logged_on):
            # An extract may have left out the Logons that reset the numbers.
            for finding in self.findings:
                if finding.code == catalogue_logs.NUMBER_TOO_LOW.code:
                    finding.severity = Severity.WARNING

    def _give_up_gaps(self) -> None:
        peer = self.peer
        for gap in self._gaps:
            if not peer.messages:
                self._report(gap, Severity.WARNING, "the log has one direction only, and may be filtered")
            elif gap.requested:
                self._report(gap, Severity.WARNING, "a resend was requested, but the log does not show all of it")
            elif gap.peer_sent == peer.messages - peer._logouts and gap.at.message.get(tag.MSG_TYPE) == MsgType.LOGON:
                self._report(gap, Severity.WARNING, "this Logon was not accepted")
            else:
                self._report(gap, Severity.ERROR, f"{peer.sender} never asked for a resend, or the log is incomplete")
        self._gaps = []

    def _report(self, gap: Gap, severity: Severity, outcome: str) -> None:
        self.flag(
            severity,
            catalogue_logs.GAP(sender=self.sender, last=gap.first - 1, number=gap.last + 1, outcome=outcome),
            gap.at,
        )
