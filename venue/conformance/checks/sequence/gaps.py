"""Numbers that one direction skipped, and what became of them."""

from dataclasses import dataclass

from venue.conformance.checks.sequence.direction import Direction
from venue.conformance.findings import Finding, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.timestamps import parse_second
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.times import SECOND_NS

_MAX_OPEN = 100


@dataclass(slots=True)
class Gap:
    at: Logged
    first: int
    last: int
    # The lowest number that is still missing.
    missing: int
    # How many messages the receiver had sent by then, its Logouts aside.
    peer_sent: int
    # Whether the sender was idle for long enough to have sent a Heartbeat for each missing number.
    fits_heartbeats: bool
    requested: bool = False


class Gaps:
    def __init__(self, own: Direction) -> None:
        self._own = own
        self._open: list[Gap] = []
        # Of the gaps that nobody asked to fill: how many, their numbers, how many Heartbeats would explain, the first.
        self.unasked = 0
        self.unasked_numbers = 0
        self.fitting_heartbeats = 0
        self.first_unasked: Logged | None = None
        self.unasked_findings: list[Finding] = []

    def open(self, entry: Logged, first: int, number: int) -> None:
        own = self._own
        own.note_gap()
        if entry.after_loss:
            return
        second = parse_second(entry.message.get(tag.SENDING_TIME, ""))
        idle_s = second - round(own.lead_ns / SECOND_NS) - own.second if second and own.second else 0
        interval = own.heartbeat_s or own.peer.heartbeat_s
        gap = Gap(
            at=entry,
            first=first,
            last=number - 1,
            missing=first,
            peer_sent=own.peer.messages - own.peer.logouts,
            fits_heartbeats=bool(interval and idle_s + 1 >= interval * (number - first)),
        )
        self._open.append(gap)
        if len(self._open) > _MAX_OPEN:
            self._give_up(self._open.pop(0))

    def note_request(self) -> None:
        for gap in self._open:
            gap.requested = True

    def forget_requested(self) -> None:
        """The request was ignored, which has its own finding."""
        self._open = [gap for gap in self._open if not gap.requested]

    def is_missing(self, number: int) -> bool:
        return any(gap.missing <= number <= gap.last for gap in self._open)

    def fill(self, start: int, end: int) -> bool:
        """Note that the numbers from `start` to before `end` have come. True if some were missing."""
        touched = [gap for gap in self._open if start <= gap.last and gap.missing < end]
        for gap in touched:
            gap.missing = end
            if gap.missing > gap.last:
                self._open.remove(gap)
                self._report(gap, self._own, Severity.WARNING, "the gap was closed by a resend", about="closed")
        return bool(touched)

    def give_up(self, *, at_reset: bool = False) -> None:
        for gap in self._open:
            self._give_up(gap, at_reset=at_reset)
        self._open = []

    def _give_up(self, gap: Gap, *, at_reset: bool = False) -> None:
        own = self._own
        peer = own.peer
        if gap.requested:
            outcome = "a resend was requested, but the log does not show all of it"
            own.unless_filtered(self._report(gap, own, Severity.WARNING, outcome, about="not resent"))
            return
        self.unasked += 1
        self.unasked_numbers += gap.last - gap.first + 1
        self.fitting_heartbeats += gap.fits_heartbeats
        self.first_unasked = self.first_unasked or gap.at
        # The Logon that resets the numbers does not count as carrying on.
        carried_on = peer.messages - peer.logouts - at_reset > gap.peer_sent
        if not peer.messages:
            outcome = "the log has one direction only, and cannot show a request for a resend"
            finding = self._report(gap, own, Severity.WARNING, outcome, about="one direction")
        elif carried_on and gap.at.message.get(tag.MSG_TYPE) != MsgType.LOGOUT:
            outcome = f"{peer.sender} carried on without asking for a resend, or the log is incomplete"
            finding = self._report(gap, peer, Severity.ERROR, outcome, about="ignored")
        else:
            outcome = f"the log or the connection ends before {peer.sender} asks for a resend"
            finding = self._report(gap, peer, Severity.WARNING, outcome, about="at the end")
        if finding:
            self.unasked_findings.append(finding)

    def _report(self, gap: Gap, blamed: Direction, severity: Severity, outcome: str, about: str) -> Finding | None:
        refusal = catalogue_logs.GAP(sender=self._own.sender, last=gap.first - 1, number=gap.last + 1, outcome=outcome)
        return blamed.flag(severity, refusal, gap.at, about)
