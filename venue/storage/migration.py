"""From format 1 to a database in memory.

A folder whose venue was killed ends in commands that must be run again, by today's rules. These may have been
corrected since, so what they answer is held against the frames that were sent at the time.
"""

import json
import logging
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from venue.engine.model.commands import Command
from venue.engine.model.events import Event, QuotesAnswered, Rejected
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.exchange import Exchange
from venue.fix.framing import split_frames
from venue.fix.recording import CommandReader, RecordingError, Start, read_remark
from venue.fix.values import ExecType, MsgType
from venue.reference.participants import Session, guest_session
from venue.reference.setup import Setup
from venue.storage import format_1, schema
from venue.storage.database import Database
from venue.storage.errors import StateError, damaged
from venue.storage.store import Store
from venue.storage.tables.market import ClockPosition
from venue.storage.tables.sessions import Sent, SessionChange

log = logging.getLogger(__name__)

# What an ExecutionReport says has happened. Its other fields are the dialect's, which a later release may word anew.
_FACTS = {
    tag.EXEC_ID: "ExecID",
    tag.ORDER_ID: "OrderID",
    tag.LAST_QTY: "LastQty",
    tag.LAST_PX: "LastPx",
    tag.CUM_QTY: "CumQty",
    tag.LEAVES_QTY: "LeavesQty",
}
# Whether a quote, a trade report, an allocation, a position request, a strategy or a mass cancel was accepted.
_VERDICTS = (
    tag.QUOTE_STATUS,
    tag.TRD_RPT_STATUS,
    tag.ALLOC_STATUS,
    tag.POS_MAINT_STATUS,
    tag.SECURITY_RESPONSE_TYPE,
    tag.MASS_CANCEL_RESPONSE,
)
_STATUS_IN_FIX42 = "3"
_RESTATED_AT_LOGON = "1"
_OWN_IDS = ("cl_ord_id", "quote_id", "request_id", "reference")
_FACTS_THAT_FORMAT_1_LACKS = (
    "UPDATE books SET previous_settlement = settlement",
    "UPDATE trade_parts SET is_quote = 1 WHERE order_id IN (SELECT id FROM orders WHERE is_quote)",
)


def migrate(path: Path, notes: list[str]) -> Database:
    """Changes no file. `notes` gets what the user should hear if the result is used. Raises StateError."""
    old = format_1.Folder(path)
    with ExitStack() as on_failure:
        database = Database.in_memory()
        on_failure.enter_context(closing(database.connection))
        for table, row in old.snapshot():
            database.queue_row(table, row)
        for statement in _FACTS_THAT_FORMAT_1_LACKS:
            database.queue(statement, [()])
        database.commit()
        schema.upgrade(database.connection)
        tail = _Tail(database, _setup_of(old, path))
        for batch in old.journal():
            if difference := tail.repeat(batch):
                raise StateError(
                    f"{path} was not stopped properly, and this release answers its last commands differently: "
                    f"{difference}. Nothing was changed. Start it once with the release that wrote it, venue "
                    f"{format_1.RELEASE} (commit {format_1.COMMIT}), and the same settings; stop that with Ctrl-C; "
                    "then start this release again"
                )
        on_failure.pop_all()
    if old.torn_bytes:
        notes.append(f"{path}: dropped a torn last record of {old.torn_bytes} bytes; nothing in it was acknowledged")
    notes.append(f"{path}: migrated from format 1 to format {schema.latest_format()}")
    return database


def _setup_of(old: format_1.Folder, path: Path) -> Setup:
    try:
        start = read_remark(json.dumps(old.start))
    except RecordingError as error:
        raise damaged(path / "venue.json", str(error)) from None
    assert isinstance(start, Start)
    return start.setup


class _Tail:
    """The venue as it was then, with its settings and firms."""

    def __init__(self, database: Database, setup: Setup) -> None:
        self._database = database
        self._store = Store(database, setup)
        restored = self._store.restore()
        assert restored is not None
        self._answers: dict[str, list[FixMessage]] = defaultdict(list)
        self._exchange = Exchange(setup, restored.market.now_ns, self._collect)
        self._reader = CommandReader(setup, self._store.guests)
        for guest in self._store.guests:
            self._exchange.add_session(guest)
        self._exchange.resume(restored.market)
        self._store.write_settings()
        self._commit(restored.clock, [])

    def repeat(self, batch: format_1.Batch) -> str | None:
        """Returns how the answers differ from those that were sent, if they do."""
        for comp_id, dialect in batch.guests.items():
            if comp_id not in self._exchange.dialects:
                guest = guest_session(comp_id, dialect)
                self._store.add_guest(guest)
                self._reader.add_session(guest)
                self._exchange.add_session(guest)
        sent = {one.comp_id: list(map(parse, split_frames(one.frames))) for one in batch.sessions}
        self._answers.clear()
        differences = [difference for step in batch.steps for difference in self._run(step, sent)]
        # A reset of the sequence numbers threw away what had been numbered earlier in its batch.
        restarted = {one.comp_id for one in batch.sessions if one.restarted}
        for comp_id in (comp_id for comp_id in sent | self._answers if comp_id not in restarted):
            differences += _report_differences(comp_id, sent.get(comp_id, []), self._answers[comp_id])
        changes = [
            SessionChange(one.comp_id, one.next_inbound, one.restarted, Sent(one.first, one.end, one.frames))
            for one in batch.sessions
        ]
        self._commit(ClockPosition(*batch.clock), changes)
        return next(iter(differences), None)

    def _run(self, step: format_1.Step, sent: dict[str, list[FixMessage]]) -> Iterator[str]:
        if step.command is None:
            self._exchange.advance(step.time_ns)
            return
        if step.command == "Reopen":
            self._exchange.reset(step.time_ns)
            return
        command = self._reader.read(step.command, step.fields)
        session: Session | None = getattr(command, "session", None)
        answers = self._answers[session.comp_id] if session else []
        earlier = len(answers)
        try:
            events = self._exchange.submit(command, step.time_ns)
        except Exception:
            # If it failed in the same place the first time, the venue went on, and the reports will agree.
            log.exception("error while repeating a command of the journal")
            return
        if session and session.comp_id in sent:
            yield from _verdict_differences(session.comp_id, command, events, sent[session.comp_id], answers[earlier:])

    def _collect(self, comp_id: str, fields: str) -> None:
        self._answers[comp_id].append(parse(fields))

    def _commit(self, clock: ClockPosition, changes: list[SessionChange]) -> None:
        self._store.write_batch(self._exchange.engine.market, clock, changes)
        self._database.commit()


def _report_differences(comp_id: str, sent: Iterable[FixMessage], repeated: Iterable[FixMessage]) -> Iterator[str]:
    then, now = (Counter(map(_facts, filter(_changes_an_order, messages))) for messages in (sent, repeated))
    yield from (f"{comp_id} was sent {facts}, and would not be now" for facts in then - now)
    yield from (f"{comp_id} would now be sent {facts}, and was not" for facts in now - then)


def _changes_an_order(message: FixMessage) -> bool:
    """Not a reject, a status, or T7's restatement at a logon."""
    return (
        message.get(tag.MSG_TYPE) == MsgType.EXECUTION_REPORT
        and message.get(tag.EXEC_TYPE) not in (ExecType.REJECTED, ExecType.ORDER_STATUS)
        and message.get(tag.EXEC_TRANS_TYPE) != _STATUS_IN_FIX42
        and message.get(tag.EXEC_RESTATEMENT_REASON) != _RESTATED_AT_LOGON
    )


def _facts(report: FixMessage) -> str:
    # A FIX 4.2 report without a fill has zeros for one, where format 1's venue had nothing.
    no_fill = (tag.LAST_QTY, tag.LAST_PX) if report.get(tag.LAST_QTY) == "0" else ()
    told = (number for number in _FACTS if number in report and number not in no_fill)
    fields = (f"{_FACTS[number]}({number})={report[number]}" for number in told)
    return f"an ExecutionReport with {', '.join(fields)}"


def _verdict_differences(
    comp_id: str, command: Command, events: list[Event], sent: list[FixMessage], answers: list[FixMessage]
) -> Iterator[str]:
    """For requests that no ExecutionReport need answer. One that no frame names came by the control API."""
    own_id = next(filter(None, (getattr(command, name, None) for name in _OWN_IDS)), None)
    refusals = [event.refusal for event in events if isinstance(event, Rejected)]
    refusals += [why for event in events if isinstance(event, QuotesAnswered) for _, why in event.outcomes if why]
    others = [answer for answer in answers if answer[tag.MSG_TYPE] != MsgType.EXECUTION_REPORT]
    if not (own_id and (refusals or others)):
        return
    about_it = [message for message in sent if any(value == own_id for _, value in message.pairs)]
    if refusals and about_it and not any(map(_is_refusal, about_it)):
        yield f"request {own_id} of {comp_id} was accepted, and would now be refused with {refusals[0].code}"
    elif not refusals and about_it and not set(map(_verdict, others)) & set(map(_verdict, sent)):
        yield f"request {own_id} of {comp_id} was refused, and would now be accepted"


def _is_refusal(message: FixMessage) -> bool:
    """Every refusal has a code at the start of its Text(58), or in a mass quote an entry's reject reason."""
    return message.get(tag.TEXT, "").partition(" ")[0].isupper() or tag.QUOTE_ENTRY_REJECT_REASON in message


def _verdict(message: FixMessage) -> tuple[str | None, ...]:
    return message[tag.MSG_TYPE], *map(message.get, _VERDICTS)
