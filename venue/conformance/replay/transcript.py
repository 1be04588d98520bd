"""A log's application messages: who sent each, and which order each message is about."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from venue.conformance.findings import Evidence
from venue.conformance.logs import Logged
from venue.conformance.replay.hidden import Hidden
from venue.conformance.replay.scratch import DiskList
from venue.conformance.replay.stored_log import StoredLog
from venue.conformance.replay.subjects import Subject, Subjects
from venue.conformance.sessions import Side
from venue.fix.codec import FixMessage


class RecordedMessage(NamedTuple):
    """A message of the log, with who sent it and what it is about."""

    position: int
    entry: Logged
    venue: str
    from_client: bool
    subject: Subject

    @property
    def client(self) -> str:
        return self.subject.client

    @property
    def message(self) -> FixMessage:
        return self.entry.message


class _Row(NamedTuple):
    position: int
    venue: str
    from_client: bool
    client: str
    name: str


class Transcript:
    """Application messages and session-level rejects, each once."""

    def __init__(self, log: StoredLog) -> None:
        self.log = log
        self.subjects = Subjects(log.scratch)
        self.dialects = log.dialects
        self.repeated = 0
        self.unplaced = 0
        self.refused_early = 0
        self.venues: dict[str, None] = {}
        # By client.
        self.clients: dict[str, Side] = {}
        self.first_requests: dict[str, RecordedMessage] = {}
        self.last_answers: dict[str, int] = {}
        self.hidden = Hidden(log.scratch)
        self._rows = DiskList(log.scratch)

    def add(self, recorded: RecordedMessage, *, sorts_last: bool = False) -> None:
        self.venues[recorded.venue] = None
        if recorded.from_client:
            self.first_requests.setdefault(recorded.client, recorded)
        else:
            self.last_answers[recorded.client] = recorded.position
        row = (recorded.position, recorded.venue, recorded.from_client, *recorded.subject)
        self._rows.append(row, recorded.subject, sorts_last=sorts_last)

    def place(self, position: int, entry: Logged, client: str, venue: str, *, from_client: bool) -> RecordedMessage:
        """Find the message's subject. Call it in the order of the log."""
        if from_client:
            subject = self.subjects.of_request(client, entry.message)
        else:
            subject = self.subjects.of_answer(client, entry.message)
            self.subjects.note_order_id(subject, entry.message)
        return RecordedMessage(position=position, entry=entry, venue=venue, from_client=from_client, subject=subject)

    def messages(self, weight: int) -> Iterator[RecordedMessage]:
        """A pass over all. `weight` is its part in the progress bar."""
        return map(self._recorded, map(_Row._make, self.log.meter.follow(self._rows, len(self._rows), weight)))

    def each_subject(self, weight: int) -> Iterator[Subject]:
        for place, values in self._rows.first_of_each_key():
            self.log.meter.note_now_and_then(place / len(self._rows), weight)
            row = _Row._make(values)
            yield Subject(row.client, row.name)

    def comp_id_of(self, client: str) -> str:
        """The name of a client says more where several sessions have one CompID."""
        return self.clients[client].sender if client in self.clients else client

    def has(self, subject: Subject) -> bool:
        return any(self._rows.under(subject))

    def has_request(self, subject: Subject) -> bool:
        return any(row.from_client for row in self._about(subject))

    def first_position(self, subject: Subject) -> int:
        return next(self._about(subject)).position

    def answers_about(self, subject: Subject) -> Iterator[RecordedMessage]:
        return (self._recorded(row) for row in self._about(subject) if not row.from_client)

    def evidence(self, subject: Subject, limit: int) -> list[Evidence]:
        entries = map(self.log.at, sorted(row.position for row in islice(self._about(subject), limit)))
        return [Evidence(entry.file, entry.line, entry.text) for entry in entries]

    def _about(self, subject: Subject) -> Iterator[_Row]:
        return map(_Row._make, self._rows.under(subject))

    def _recorded(self, row: _Row) -> RecordedMessage:
        subject = Subject(row.client, row.name)
        return RecordedMessage(row.position, self.log.at(row.position), row.venue, row.from_client, subject)
