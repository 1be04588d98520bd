"""A log's application messages: who sent each, and which order each message is about."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from venue.conformance.dialects import REJECTS
from venue.conformance.findings import Evidence
from venue.conformance.logs import Logged
from venue.conformance.replay.hidden import Hidden
from venue.conformance.replay.meter import TRANSCRIBING
from venue.conformance.replay.scratch import DiskList, DiskMap
from venue.conformance.replay.steps import Step, fill_of, step_of
from venue.conformance.replay.stored_log import StoredLog
from venue.conformance.replay.subjects import Subject, Subjects, request_id
from venue.conformance.replay.times import hides_its_clock
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import MULTILEG, NOT_AUTHORISED
from venue.fix.dialects.common.reports import OUTRIGHT
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.dialects import DIALECTS

# Their answers show the whole market, which a log of one firm cannot rebuild.
MARKET_VIEWS = frozenset(
    {
        MsgType.MARKET_DATA_REQUEST,
        MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
        MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
        MsgType.MARKET_DATA_REQUEST_REJECT,
        MsgType.SECURITY_LIST_REQUEST,
        MsgType.SECURITY_LIST,
        MsgType.SECURITY_STATUS_REQUEST,
        MsgType.SECURITY_STATUS,
        MsgType.TRADING_SESSION_STATUS_REQUEST,
        MsgType.TRADING_SESSION_STATUS,
        MsgType.NEWS,
    }
)
# Of the messages that share a number and all ids, how many are known again if they are logged twice.
_TEXTS_KEPT = 16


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


class ForeignTranscript(Transcript):
    """Of a log that has only its messages to go by, with what must be known of them in advance."""

    def __init__(self, log: StoredLog) -> None:
        super().__init__(log)
        # By the position of the next message, the T7 clients whose session had ended, with its non-persistent orders.
        self.logouts: DiskMap[int, set[str]] = DiskMap(log.scratch)
        self.entered: DiskMap[Subject, bool] = DiskMap(log.scratch)
        self.about_a_strategy: DiskMap[Subject, bool] = DiskMap(log.scratch)
        # By client and MsgSeqNum(34), the requests that were refused for want of a trader's logon.
        self.unauthorised: DiskMap[tuple[str, str | None], bool] = DiskMap(log.scratch)
        self.in_every_fill = {tag.TRD_MATCH_ID, tag.SECURITY_ID}
        # None until a report shows it.
        self.hides_its_clock: bool | None = None
        self._transcribe()

    def _transcribe(self) -> None:
        logged_out: set[str] = set()
        for position, entry in self._once():
            get = entry.message.get
            msg_type, sender, target = get(tag.MSG_TYPE, ""), get(tag.SENDER_COMP_ID, ""), get(tag.TARGET_COMP_ID, "")
            venue = self.log.roles.venue_of(sender, target)
            self.hidden.note_entry(target if venue == sender else sender, position, entry)
            if (
                msg_type in (MsgType.LOGOUT, MsgType.LOGON)
                and venue == sender
                and DIALECTS[self.dialects.of(sender, target)].has_t7_session_rules
            ):
                logged_out.add(target)
            if not msg_type or msg_type in MARKET_VIEWS or (msg_type in SESSION_MSG_TYPES and msg_type not in REJECTS):
                continue
            if position in self.log.early_refusals:
                self.refused_early += venue == target
            elif venue is None:
                self.unplaced += 1
            elif venue == sender or msg_type not in REJECTS:
                from_client = venue != sender
                self._note(
                    self.place(position, entry, sender if from_client else target, venue, from_client=from_client)
                )
                if logged_out:
                    self.logouts[position] = logged_out
                    logged_out = set()

    def _note(self, recorded: RecordedMessage) -> None:
        self.add(recorded)
        message = recorded.message
        msg_type = message[tag.MSG_TYPE]
        if msg_type == MsgType.NEW_ORDER_SINGLE:
            self.entered[recorded.subject] = True
        elif msg_type == MsgType.EXECUTION_REPORT:
            if self.hides_its_clock is None:
                self.hides_its_clock = hides_its_clock(message)
            lacking = self.in_every_fill - message.keys()
            if lacking and fill_of(message) and self.subjects.is_named_by_a_request(recorded.subject):
                self.in_every_fill -= lacking
        elif message.get(tag.BUSINESS_REJECT_REASON) == str(NOT_AUTHORISED):
            self.unauthorised[recorded.client, message.get(tag.REF_SEQ_NUM)] = True
        self.hidden.note_message(recorded.subject, recorded.position, recorded.entry)
        if _is_about_a_strategy(message):
            self.about_a_strategy[recorded.subject] = True

    def _once(self) -> Iterator[tuple[int, Logged]]:
        """A resend whose original is not in the log counts as the original."""
        seen: DiskMap[tuple[str | None, ...], bool] = DiskMap(self.log.scratch)
        hashes: DiskMap[tuple[str | None, ...], tuple[int, ...]] = DiskMap(self.log.scratch)
        # The client and the id of each request that was left out, until the status that answers it has been too.
        unanswered: DiskMap[tuple[str | None, str | None], bool] = DiskMap(self.log.scratch)
        for position, entry in self.log.entries(TRANSCRIBING):
            if not isinstance(entry, Logged):
                continue
            get = entry.message.get
            route = (get(tag.SENDER_COMP_ID), get(tag.TARGET_COMP_ID), get(tag.MSG_TYPE))
            identity = (*route, request_id(entry.message), get(tag.EXEC_ID))
            numbered = (*identity, get(tag.MSG_SEQ_NUM))
            earlier = hashes.get(numbered) or ()
            resent = (get(tag.POSS_DUP_FLAG) == "Y" and earlier) or (get(tag.POSS_RESEND) == "Y" and seen.get(identity))
            if resent and get(tag.POSS_RESEND) == "Y":
                unanswered[get(tag.SENDER_COMP_ID), request_id(entry.message)] = True
            elif unanswered and tag.EXEC_ID in entry.message and step_of(entry.message) is Step.STATUS:
                for request in {(get(tag.TARGET_COMP_ID), get(one)) for one in (tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID)}:
                    if unanswered.get(request):
                        unanswered[request] = False
                        resent = True
            if resent or hash(entry.text) in earlier:
                self.repeated += 1
                continue
            hashes[numbered] = (hash(entry.text), *earlier[: _TEXTS_KEPT - 1])
            if self.log.has_poss_resend:
                seen[identity] = True
            yield position, entry


def _is_about_a_strategy(message: FixMessage) -> bool:
    get = message.get
    legs = get(tag.MULTI_LEG_REPORTING_TYPE, OUTRIGHT) != OUTRIGHT or get(tag.NO_LEGS, "0") != "0"
    return legs or get(tag.SECURITY_TYPE) == MULTILEG
