"""Time in one direction: SendingTime, silence, and the answers that it owes to TestRequests and ResendRequests."""

from venue.conformance.checks.sequence.direction import Direction
from venue.conformance.checks.sequence.gaps import Gaps
from venue.conformance.findings import Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.timestamps import parse_second
from venue.reference.codes import logs as catalogue_logs
from venue.reference.times import SECOND_NS

# Messages take time to travel and to be logged, and SendingTime may have whole seconds only.
_SLACK_S = 2
_RESEND_WAIT_S = 5
_MAX_OWED = 1000
# In place of a TestReqID.
RESEND = None
_WHOLE_SECOND = len("YYYYMMDD-HH:MM:SS")


class Liveness:
    def __init__(self, own: Direction, gaps: Gaps) -> None:
        self._own = own
        self._gaps = gaps
        self.time = ""
        # Begins with the same second as `time`, and sorts after every time within it.
        self._end_of_second = ""
        self._went_back = False
        # The requests and their times, oldest first, by TestReqID or RESEND.
        self.owed: dict[str | None, tuple[Logged, int]] = {}

    def see(self, entry: Logged, *, unbroken: bool) -> None:
        """`unbroken` says that the previous message is the one that was sent before this, on the same connection."""
        time = entry.message.get(tag.SENDING_TIME, "")
        if self.time <= time < self._end_of_second:
            self.time = time
            return
        second = parse_second(time)
        if second is None:
            return
        own = self._own
        lead_s = round(own.lead_ns / SECOND_NS)
        second -= lead_s
        interval = own.heartbeat_s
        allowed_s = interval + interval // 5 + _SLACK_S if interval else None
        goes_back = time < self.time and not self.time.startswith(time)
        if goes_back and entry is not own.sent_early:
            self._flag_backwards(entry, self.time, time)
        elif allowed_s and own.second and second - own.second > allowed_s:
            following = next(own.upcoming(), entry).message.get(tag.SENDING_TIME, time)
            following_s = (parse_second(following) or second + lead_s) - lead_s
            if following_s - own.second <= allowed_s and second - following_s > _SLACK_S:
                # This one time is wrong, and nobody was silent.
                self._flag_backwards(entry, time, following)
                self._went_back = True
                return
            if unbroken and not self._went_back:
                wait = f"{second - own.second} s"
                silence = catalogue_logs.SILENCE(sender=own.sender, wait=wait, interval=interval)
                own.flag(Severity.WARNING, silence, entry, "silence")
        self._went_back = goes_back
        self.time = time
        self._end_of_second = time[:_WHOLE_SECOND] + "/"
        own.second = second

    def owe(self, test_id: str | None, request: Logged) -> None:
        if len(self.owed) < _MAX_OWED and self._own.peer.second:
            self.owed.setdefault(test_id, (request, self._own.peer.second))

    def heartbeat(self, entry: Logged) -> None:
        answered = entry.message.get(tag.TEST_REQ_ID, "")
        if self.owed.pop(answered, None) or not answered or entry.masked:
            return
        own = self._own
        # After a gap, it may answer a request that the log lacks.
        if own.is_whole and (asked := next((test_id for test_id in self.owed if test_id is not RESEND), None)):
            del self.owed[asked]
            refusal = catalogue_logs.WRONG_TEST_ID(sender=own.sender, id=asked, answered=answered)
            own.unless_filtered(own.flag(Severity.WARNING, refusal, entry, "TestReqID(112)"))

    def check_owed(self) -> None:
        own = self._own
        for test_id, (request, since_s) in list(self.owed.items()):
            waited_s = (own.second or 0) - since_s
            if waited_s <= (_RESEND_WAIT_S if test_id is RESEND else own.heartbeat_s or _RESEND_WAIT_S):
                break
            del self.owed[test_id]
            values = {"sender": own.sender, "wait": f"{waited_s} s"}
            if test_id is RESEND:
                refusal = catalogue_logs.RESEND_IGNORED(number=request.message.get(tag.BEGIN_SEQ_NO), **values)
                own.unless_filtered(own.flag(Severity.ERROR, refusal, request), soften=True)
                self._gaps.forget_requested()
            else:
                refusal = catalogue_logs.TEST_IGNORED(id=test_id, **values)
                own.unless_filtered(own.flag(Severity.WARNING, refusal, request, "TestRequest(1)"))

    def forget_tests(self) -> None:
        """Their answers may lie in a gap."""
        for test_id in [test_id for test_id in self.owed if test_id is not RESEND]:
            del self.owed[test_id]

    def _flag_backwards(self, entry: Logged, earlier: str, time: str) -> None:
        refusal = catalogue_logs.TIME_BACKWARDS(sender=self._own.sender, earlier=earlier, time=time)
        self._own.flag(Severity.WARNING, refusal, entry)
