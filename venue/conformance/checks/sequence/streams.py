"""All sessions of a log, as pairs of streams."""

from collections.abc import Callable

from venue.conformance.checks.collector import FindingCollector
from venue.conformance.checks.sequence.shape import judge_shape, starts_midway
from venue.conformance.checks.sequence.stream import Stream
from venue.conformance.dialects import field_label
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.conformance.sessions import Lookahead, Sessions, Side
from venue.conformance.sessions.side import ROUTE_TAGS
from venue.reference.codes import logs as catalogue_logs

_MAX_NAMED = 5


class Streams:
    """`opened` is told of both streams of each new session."""

    def __init__(self, collector: FindingCollector, ahead: Lookahead, opened: Callable[[Stream], None]) -> None:
        self._collector = collector
        self._ahead = ahead
        self._opened = opened
        self.sessions = Sessions(ahead, self._header_changed)
        self._by_side: dict[Side, Stream] = {}

    def of(self, entry: Logged) -> Stream:
        side = self.sessions.side_of(entry)
        return self._by_side.get(side) or self._open(side, entry)

    def finish(self, venue_of: Callable[[Stream], Stream | None]) -> None:
        """Call this after all other checks have finished. `venue_of` gives the venue's end of a session, if known."""
        result = self._collector.result
        initiators = [stream for stream in self._by_side.values() if stream.side.is_initiator]
        venues = []
        withdrawn: set[int] = set()
        midway = []
        for initiator in initiators:
            venue = venue_of(initiator)
            client = venue.peer if venue else initiator
            withdrawn.update(map(id, judge_shape(client, is_alone=len(initiators) == 1)))
            if starts_midway(client):
                midway.append(client.side.name)
            if venue:
                venues.append(venue.sender)
            for end, party in ((client, Party.CLIENT), (client.peer, Party.VENUE)):
                for finding in end.findings:
                    finding.party = party if venue else Party.UNKNOWN
                    finding.session = client.sender
        for listed in (result.findings, result.not_decidable):
            listed[:] = [finding for finding in listed if id(finding) not in withdrawn]
        result.facts |= {"venue": ", ".join(dict.fromkeys(venues)) or "unknown", "sessions": len(initiators)}
        if midway:
            names = ", ".join(midway[:_MAX_NAMED]) + (" and others" if len(midway) > _MAX_NAMED else "")
            result.assumptions.append(f"The log starts in mid-session for {names}. What came before is not judged.")

    def _open(self, side: Side, first: Logged) -> Stream:
        stream = Stream.pair(side, first, self._collector, self._ahead)
        for end in (stream, stream.peer):
            self._by_side[end.side] = end
            self._opened(end)
        return stream

    def _header_changed(self, side: Side, entry: Logged, number: int) -> None:
        field = field_label(number)
        refusal = catalogue_logs.HEADER_CHANGED(
            sender=side.sender,
            field=field,
            value=entry.message.get(number, ""),
            due=side.route[ROUTE_TAGS.index(number)],
        )
        self._by_side[side].flag(Severity.ERROR, refusal, entry, field)
