"""Tells a frame that was wrong on the wire from one that the saving of the log broke."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from venue.conformance.checks.collector import MAX_KEPT_PER_CODE, FindingCollector
from venue.conformance.checks.sequence import Stream
from venue.conformance.dialects import field_label
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import logs as catalogue

_CREDENTIALS = (tag.USERNAME, tag.PASSWORD, tag.NEW_PASSWORD, tag.RAW_DATA)
# Fewer bad frames than this may be a sender's slips.
_MIN_EDITED = 3


def hides_its_order(entry: Logged, msg_type: str) -> bool:
    """Such a message may be about any order, so it counts as missing from the log."""
    if entry.cut and msg_type not in SESSION_MSG_TYPES and tag.CL_ORD_ID not in entry.message:
        return True
    return tag.CL_ORD_ID in entry.masked or tag.ORIG_CL_ORD_ID in entry.masked


@dataclass(slots=True)
class _BadFrames:
    """Those of one sender that nothing in the message explains. Only the first ones are kept."""

    kept: list[Logged] = field(default_factory=list)
    count: int = 0
    logons: int = 0


class Frames:
    def __init__(self, collector: FindingCollector) -> None:
        self._collector = collector
        self._bad: dict[Stream, _BadFrames] = {}
        self._kept = 0
        self._said: set[str] = set()

    def take(self, stream: Stream, entry: Logged) -> None:
        """For a message that is badly framed or masked."""
        if entry.cut:
            self.cut(entry, stream.sender)
        elif entry.masked:
            self._masked(entry, stream.sender)
        else:
            bad = self._bad.setdefault(stream, _BadFrames())
            bad.count += 1
            bad.logons += entry.message.get(tag.MSG_TYPE) == MsgType.LOGON
            if not bad.kept or self._kept < MAX_KEPT_PER_CODE:
                bad.kept.append(entry)
                self._kept += 1

    def cut(self, entry: Logged, session: str = "") -> None:
        self._collector.warn(catalogue.FRAME_CUT(), entry, Party.UNKNOWN, session, about="cut short")

    def _masked(self, entry: Logged, session: str) -> None:
        fields = ", ".join(map(field_label, sorted(entry.masked)))
        if entry.framing and self._is_first("masked"):
            self._collector.warn(catalogue.FRAME_MASKED(fields=fields), entry, Party.UNKNOWN, session, about="masked")
        # No check looks at credentials, so their masks hide nothing.
        elif not entry.framing and not entry.masked.issubset(_CREDENTIALS) and self._is_first("values"):
            self._collector.undecidable(catalogue.VALUES_MASKED(fields=fields), entry, session)

    def _is_first(self, what: str) -> bool:
        is_new = what not in self._said
        self._said.add(what)
        return is_new

    def finish(self, by_type: Mapping[str, int]) -> None:
        is_contested = MsgType.RESEND_REQUEST in by_type
        total = sum(by_type.values())
        # Without one sound frame, nothing shows that the log keeps messages as they were. Logons alone may be refused.
        are_all_off = sum(bad.count for bad in self._bad.values()) == total and by_type.keys() != {MsgType.LOGON}
        edited = [stream for stream in self._bad if are_all_off or self._was_edited(stream, is_contested=is_contested)]
        if edited:
            first = min((self._bad[stream].kept[0] for stream in edited), key=lambda entry: (entry.file, entry.line))
            count = sum(self._bad[stream].count for stream in edited)
            refusal = catalogue.FRAMES_EDITED(count=f"{count:,}", total=f"{total:,}", problem=first.framing)
            self._collector.warn(refusal, first, Party.UNKNOWN, "", about="edited")
        blamed = {stream: bad for stream, bad in self._bad.items() if stream not in edited}
        for stream, bad in blamed.items():
            for entry in bad.kept:
                self._blame(stream, entry)
        # Past the ones that are kept, the collector only counts.
        for stream, bad in blamed.items():
            for _ in range(bad.count - len(bad.kept)):
                self._blame(stream, bad.kept[-1])

    def _was_edited(self, stream: Stream, *, is_contested: bool) -> bool:
        """A receiver drops a bad frame, and then asks for it again. So no session goes on over many of them."""
        own = self._bad[stream]
        peers = self._bad.get(stream.peer, _BadFrames()) if stream.peer is not stream else _BadFrames()
        are_most = 2 * (own.count + peers.count) > stream.messages + stream.peer.messages
        if peers.count:
            return are_most or (own.count + peers.count >= _MIN_EDITED and not is_contested)
        if own.count - own.logons >= _MIN_EDITED and 2 * own.count > stream.messages:
            return not (is_contested and stream.peer.messages)
        # A log that is edited throughout also has short sessions.
        return are_most and sum(bad.count - bad.logons for bad in self._bad.values()) - own.count >= _MIN_EDITED

    def _blame(self, stream: Stream, entry: Logged) -> None:
        # A Logon that was answered had a sound frame, and its credentials are what a logger replaces.
        credentials = frozenset(entry.message.keys() & _CREDENTIALS)
        if credentials and stream.peer.messages and entry.message.get(tag.MSG_TYPE) == MsgType.LOGON:
            self._masked(entry._replace(masked=credentials), stream.sender)
        else:
            stream.flag(Severity.ERROR, catalogue.BAD_FRAMING(problem=entry.framing), entry)
