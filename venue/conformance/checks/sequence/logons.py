"""Whether a session gets going: Logons and their answers, and messages outside a logged-on connection."""

from venue.conformance.checks.sequence.direction import Direction
from venue.conformance.findings import Finding, Severity
from venue.conformance.logs.entries import Logged, number_in
from venue.conformance.roles import FROM_CLIENT
from venue.fix import tags as tag
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import logs as catalogue_logs

# What a finding is about.
NO_LOGON = "no Logon"
# So many refusals in a row, with no Logon accepted after them, fail the log.
_NEVER_ACCEPTED = 3
# So many connections in a row with nothing on them, each within `_LOOP_S` of the last, are a loop.
_LOOP = 5
_LOOP_S = 120
_MAX_IGNORED = 1000
_KEEP_NOTHING_GOING = frozenset({MsgType.LOGON, MsgType.LOGOUT, MsgType.RESEND_REQUEST, MsgType.SEQUENCE_RESET})


class Logons:
    def __init__(self, own: Direction) -> None:
        self._own = own
        self.peer = self
        # This side's Logon, until the other side sends anything.
        self.unanswered: Logged | None = None
        self.count = 0
        self.is_logged_out = False
        self.was_refused = False
        # Whether the next message matters here, whatever its type.
        self.is_watching = True
        self._refusals: list[Finding | None] = []
        self._ignored: list[Logged] = []
        self.is_followed = False
        self._empty_connections = 0
        self._logon_s = 0
        self._logon_ends_log = False
        self._sent_before_logon: Logged | None = None

    def logon(self, entry: Logged) -> None:
        own = self._own
        if self._sent_before_logon and not own.gaps_seen and number_in(entry, tag.MSG_SEQ_NUM) == own.messages:
            self._outside(Severity.ERROR, self._sent_before_logon, "before its Logon")
        self._sent_before_logon = None
        if self.peer.unanswered:
            self.peer.accepted()
        else:
            if self.unanswered and not self.is_followed:
                self._note_ignored(self.unanswered)
            self.unanswered = entry
            self._logon_ends_log = next(own.ahead.upcoming(), None) is None
        self.count += 1
        self.is_followed = self.is_logged_out = self.was_refused = False
        self.is_watching = self.peer.is_watching = True

    def accepted(self) -> None:
        own = self._own
        now_s = own.second or 0
        self._empty_connections = self._empty_connections + 1 if now_s - self._logon_s <= _LOOP_S else 1
        self._logon_s = now_s
        if self._empty_connections == _LOOP and self.unanswered:
            own.flag(Severity.WARNING, catalogue_logs.LOGON_LOOP(sender=own.sender, count=_LOOP), self.unanswered)
        self.unanswered = None
        self._refusals.clear()

    def refused(self, logout: Logged, *, is_explained: bool) -> None:
        """`is_explained` says that the Logon has a finding already."""
        own = self._own
        if self.unanswered and not is_explained:
            text = logout.message.get(tag.TEXT, "no reason given")
            refusal = catalogue_logs.LOGON_REFUSED(sender=own.sender, peer=own.peer.sender, text=text)
            self._refusals[_NEVER_ACCEPTED - 1 :] = [own.flag(Severity.WARNING, refusal, self.unanswered, "refused")]
        self.was_refused = True
        self.unanswered = None

    def logout(self) -> None:
        self.is_logged_out = self.is_watching = True
        self.peer.unanswered = None

    def other(self, entry: Logged, msg_type: str, *, unbroken: bool) -> None:
        """A new message that is neither a Logon nor a Logout."""
        own = self._own
        self.is_followed = True
        if msg_type not in _KEEP_NOTHING_GOING:
            self._empty_connections = self.peer._empty_connections = 0
            self.is_watching = False
        is_first = own.messages == 1
        if logon := self.peer.unanswered:
            if self.count and not self.is_logged_out and self._will_answer_reset(logon):
                return
            self.peer.unanswered = None
            if unbroken and self.count and not self.is_logged_out:
                # This side is still logged on, so the Logon came over another connection.
                self.peer._note_ignored(logon)
            elif (unbroken and not is_first) or number_in(entry, tag.MSG_SEQ_NUM) == 1:
                self._outside(Severity.ERROR, entry, "before answering the Logon")
            elif is_first:
                self._lacks_logon(entry)
        elif is_first and self.peer.count and self.peer._own.joined_at_s is None:
            self._lacks_logon(entry)
        elif is_first and number_in(entry, tag.MSG_SEQ_NUM) == 1:
            self._sent_before_logon = entry
        elif self.is_logged_out and unbroken:
            if msg_type in SESSION_MSG_TYPES:
                self.is_watching = True
                return
            # Until the Logout is confirmed, answers may still be owed. And some engines log what they keep for later.
            is_certain = self.peer.is_logged_out and msg_type in FROM_CLIENT
            self._outside(Severity.ERROR if is_certain else Severity.WARNING, entry, "after its Logout")
        self.is_logged_out = False

    def _will_answer_reset(self, logon: Logged) -> bool:
        """Whether this side goes on to confirm a reset in mid-session. What it sends until then was on its way."""
        if logon.message.get(tag.RESET_SEQ_NUM_FLAG) != "Y":
            return False
        own = self._own
        for later in own.ahead.upcoming():
            if later.message.get(tag.MSG_TYPE) != MsgType.LOGON:
                continue
            if own.side.surely_sent(later):
                return later.message.get(tag.RESET_SEQ_NUM_FLAG) == "Y"
            if own.peer.side.surely_sent(later):
                break
        return False

    def finish(self, *, is_alone: bool) -> None:
        """`is_alone` says that the log has no other session."""
        own = self._own
        if len(self._refusals) == _NEVER_ACCEPTED and (last := self._refusals[-1]):
            last.severity = Severity.ERROR
            last.text += "; the session never gets going"
        # Without the other direction, only a side that never got past its Logons is known to have had no answer.
        is_stuck = self.count == own.messages and (self.count > 1 or not (is_alone or self._logon_ends_log))
        if self.unanswered and not self.is_followed and (is_stuck or self._ignored):
            self._note_ignored(self.unanswered)
        for logon in self._ignored if own.peer.messages or is_stuck else ():
            refusal = catalogue_logs.LOGON_UNANSWERED(sender=own.sender, peer=own.peer.sender)
            own.flag(Severity.WARNING, refusal, logon, "unanswered")

    def _note_ignored(self, logon: Logged) -> None:
        # A bad frame has a finding of its own, and is owed no answer.
        if not logon.framing and len(self._ignored) < _MAX_IGNORED:
            self._ignored.append(logon)

    def _lacks_logon(self, entry: Logged) -> None:
        own = self._own
        refusal = catalogue_logs.LOGON_MISSING(sender=own.sender, peer=own.peer.sender)
        own.unless_filtered(own.flag(Severity.WARNING, refusal, entry, NO_LOGON))
        own.note_gap()

    def _outside(self, severity: Severity, entry: Logged, when: str) -> None:
        own = self._own
        refusal = catalogue_logs.NOT_LOGGED_ON(sender=own.sender, msg_type=entry.message.get(tag.MSG_TYPE), when=when)
        own.unless_filtered(own.flag(severity, refusal, entry, when), soften=True)
