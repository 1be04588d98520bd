"""What the session checks share about one direction of a session."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import Self

from venue.conformance.checks.collector import FindingCollector
from venue.conformance.findings import Finding, Party, Severity
from venue.conformance.logs.entries import Logged, number_in
from venue.conformance.sessions import Lookahead, Side
from venue.fix import tags as tag
from venue.fix.values import MsgType
from venue.reference.codes.reasons import Refusal


class Arrival(Enum):
    NEW = auto()
    # Resent into a gap: new to us, but older than messages already seen.
    LATE = auto()
    REPEAT = auto()
    # It was logged too early, and has been put back to come again in its turn.
    POSTPONED = auto()


class Direction:
    """Who sent it is known only at the end, so `findings`, which are this sender's faults, get their party then."""

    # Set by whoever makes the pair.
    peer: Self

    def __init__(self, side: Side, collector: FindingCollector, ahead: Lookahead) -> None:
        self.side = side
        self.sender = side.sender
        self.collector = collector
        self.ahead = ahead
        self.findings: list[Finding] = []
        # Findings that a filtered log would explain, and whether to make each a warning or to withdraw it then.
        self.conditional: list[tuple[Finding, bool]] = []
        self.first: Logged | None = None
        self.messages = 0
        self.session_messages = 0
        self.heartbeats = 0
        self.logouts = 0
        self.heartbeat_s: int | None = None
        self.expected: int | None = None
        # Counts the gaps: whatever spans a change of it may have missed messages.
        self.gaps_seen = 0
        # How often the numbers began again. A RefSeqNum names a message only until they do.
        self.resets = 0
        # Gaps and resets: what was numbered while the peer was away is given up at a reset.
        self.breaks = 0
        # The time of the first message, if the log starts in mid-session.
        self.joined_at_s: int | None = None
        # The latest SendingTime, on one clock for both directions, and by how much this side's clock is ahead of that.
        self.second: int | None = None
        self.lead_ns = 0
        # A message that was sent out of turn. That its SendingTime goes back is the same fault.
        self.sent_early: Logged | None = None
        self._counted: dict[tuple[str, str], Finding | None] = {}

    @property
    def is_whole(self) -> bool:
        """Whether so far both directions start with their Logon, and no number is missing."""
        return all(
            one.first and one.first.message.get(tag.MSG_TYPE) == MsgType.LOGON and not one.gaps_seen
            for one in (self, self.peer)
        )

    def unless_filtered(self, finding: Finding | None, *, soften: bool = False) -> None:
        """Withdraw the finding, or make it a warning, if the session turns out filtered or of one direction."""
        if finding:
            self.conditional.append((finding, soften))

    def note_gap(self) -> None:
        self.gaps_seen += 1
        self.breaks += 1

    def flag(self, severity: Severity, refusal: Refusal, at: Logged, about: str = "") -> Finding | None:
        finding = self.collector.add(severity, refusal, at, Party.UNKNOWN, self.side.name, about=about)
        if finding:
            self.findings.append(finding)
        return finding

    def flag_once(self, severity: Severity, refusal: Refusal, at: Logged, about: str = "") -> None:
        """For what goes on from message to message: the later ones are only counted."""
        key = refusal.code, about
        if key not in self._counted:
            self._counted[key] = self.flag(severity, refusal, at, about)
        elif first := self._counted[key]:
            first.repeats += 1

    def upcoming(self) -> Iterator[Logged]:
        return filter(self.side.surely_sent, self.ahead.upcoming())

    def following_number(self, entry: Logged) -> int | None:
        """The MsgSeqNum of the next new message after `entry`, if that is near and on the same connection."""
        for later in self.upcoming():
            if later.message.get(tag.MSG_TYPE) == MsgType.LOGON:
                return None
            if later.text != entry.text and not is_poss_dup(later):
                return number_in(later, tag.MSG_SEQ_NUM)
        return None


def is_poss_dup(entry: Logged) -> bool:
    return entry.message.get(tag.POSS_DUP_FLAG) == "Y"
