"""Running the venue's own wire log. It holds all that the exchange saw, so nothing is assumed."""

from collections.abc import Callable

from venue.conformance.dialects import Dialects
from venue.conformance.logs import LogError, Logged, Remark
from venue.conformance.replay.corrections import as_understood_then, is_told_since, may_have_overtaken
from venue.conformance.replay.early_refusals import without_passwords
from venue.conformance.replay.forgetting import Forgetting, asks_about_trades
from venue.conformance.replay.meter import RUNNING, TRANSCRIBING
from venue.conformance.replay.restarts import UnknownMarketError, has_same_settings, restart
from venue.conformance.replay.run import Run
from venue.conformance.replay.scratch import DiskList, DiskMap
from venue.conformance.replay.steps import Step, step_of
from venue.conformance.replay.stored_log import StoredLog
from venue.conformance.replay.subjects import Subject, request_id
from venue.conformance.replay.transcript import Transcript
from venue.engine.model.commands import Command
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse, printable
from venue.fix.exchange import Exchange
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.setup import Setup

_Identity = tuple[str | None, ...]
# What tells two reports of one type apart.
_TELLING_TAGS = (tag.QUOTE_ID, tag.QUOTE_STATUS, tag.TRADE_REPORT_ID, tag.TRANSACT_TIME)
_TELLING_TAGS_OF_POSITIONS = (tag.ALLOC_ID, tag.ALLOC_STATUS, tag.POS_MAINT_RPT_ID, tag.POS_MAINT_STATUS)


def run_own(log: StoredLog, adjust: Callable[[Setup], Setup], *, assume_state: bool = False) -> Run:
    """`adjust` turns the recorded settings into those to replay under. Raises UnknownMarketError.

    `assume_state` is for the restarts of older logs, which do not say whether the venue had a state folder.
    """
    replay = _Replay(log, adjust, assume_state=assume_state)
    for position, entry in log.entries(RUNNING):
        try:
            if isinstance(entry, Remark):
                replay.act(position, entry)
            elif position not in log.early_refusals:
                replay.take(position, entry)
        except recording.RecordingError as error:
            raise LogError(printable(f"{entry.file}: line {entry.line}: {error}")) from None
    return replay.finish()


class _Replay:
    def __init__(self, log: StoredLog, adjust: Callable[[Setup], Setup], *, assume_state: bool) -> None:
        self._assume_state = assume_state
        self._last_start: recording.Start | None = None
        self._log = log
        self._run = Run(Transcript(log), "", exact=True)
        self._run.transcript.dialects = Dialects()
        self._forgetting = Forgetting(log.scratch, needs_trades=asks_about_trades(log))
        self._adjust = adjust
        self._follows_matrices = True
        self._exchange: Exchange | None = None
        self._position = 0
        # The command of a control route, while it is being carried out.
        self._command: Command | None = None
        # By CompID and MsgSeqNum, the messages that only the session layer saw.
        self._withheld: DiskMap[tuple[str | None, str | None], bool] = DiskMap(log.scratch)
        # Each recorded answer's identity, both with and without its MsgSeqNum.
        self._seen: DiskMap[_Identity, bool] = DiskMap(log.scratch)
        self._only_resent: DiskMap[_Identity, bool] = DiskMap(log.scratch)
        self._while_away: DiskMap[_Identity, bool] = DiskMap(log.scratch)
        self._answers = DiskList(log.scratch)

    def finish(self) -> Run:
        """A report to a session that was away is in the log only if it was resent, and then out of turn."""
        run = self._run
        for client, name, text, cause, sorts_last in self._log.meter.follow(
            self._answers, len(self._answers), TRANSCRIBING
        ):
            subject = Subject(client, name)
            if self._only_resent or self._while_away:
                identity = _identity(client, parse(text))
                if self._only_resent.get(identity):
                    subject = _resent(subject)
                elif self._while_away.get(identity) and not self._seen.get(identity):
                    run.undelivered += 1
                    continue
            run.add_answer(subject, text, cause, sorts_last=sorts_last)
        return run

    def act(self, position: int, remark: Remark) -> None:
        self._move_to(position)
        sessions = [dialect.session for dialect in self._exchange.dialects.values()] if self._exchange else []
        action = recording.read_remark(remark.text, self._exchange.engine.setup if self._exchange else None, sessions)
        if isinstance(action, recording.Start) and action.continued:
            self._continue(action, remark)
        elif isinstance(action, recording.Start):
            self._start(action, remark)
        elif isinstance(action, recording.Reset) and action.setup and self._exchange:
            self._exchange.reset(action.time_ns, without_passwords(self._adjust(action.setup)))
        elif isinstance(action, recording.Reload) and self._exchange and self._last_start:
            # A later restart goes on from these settings.
            self._last_start = self._last_start._replace(setup=action.setup)
            setup = without_passwords(self._adjust(action.setup))
            self._run.transcript.dialects.configure({session.comp_id: session.dialect for session in setup.sessions})
            self._exchange.reload(action.time_ns, setup)
        elif isinstance(action, recording.Deliver):
            self._log.note_delivery(position, action.text)
            self._receive(self._log.at(position), action.time_ns)
        elif isinstance(action, recording.Submit) and self._exchange:
            self._exchange.advance(action.time_ns)
            self._command = action.command
            recording.apply(action, self._exchange)
            self._command = None
        elif self._exchange:
            recording.apply(action, self._exchange)

    def _continue(self, start: recording.Start, remark: Remark) -> None:
        """The log was rotated here, which changed nothing in the venue."""
        setup = self._adjust(start.setup)
        made = self._exchange.engine.market.counters.execution if self._exchange else None
        # Under other settings the replay's market need not be the recorded one.
        if made is None or (setup == start.setup and made != start.reports):
            where = printable(f"{remark.file}, line {remark.line}")
            raise UnknownMarketError(f"The log lacks what led up to its rotation at {where}", without_passwords(setup))

    def _start(self, start: recording.Start, remark: Remark) -> None:
        setup = without_passwords(self._adjust(start.setup))
        self._run.transcript.dialects = Dialects({session.comp_id: session.dialect for session in setup.sessions})
        self._run.rulebook = setup.edition.name
        self._follows_matrices = start.follows_matrices
        self._run.before_matrices |= not start.follows_matrices
        stopped = self._exchange if self._last_start and has_same_settings(self._last_start, start) else None
        self._last_start = start
        self._run.has_unclear_restart |= stopped is not None and start.resumed is None
        where = printable(f"{remark.file}, line {remark.line}")
        if stopped and (self._assume_state if start.resumed is None else start.resumed):
            self._exchange = restart(stopped, start.time_ns, self._note_answer)
            self._exchange.advance(start.time_ns)
            # Under other settings the replay's market need not be the recorded one.
            is_as_recorded = self._adjust(start.setup) == start.setup
            if start.resumed and is_as_recorded and self._exchange.engine.market.counters.execution != start.reports:
                raise UnknownMarketError(f"The market that was resumed at {where} is not the one that stopped", setup)
            self._exchange.end_connections()
        elif start.resumed:
            raise UnknownMarketError(f"The log does not show the kept market that was resumed at {where}", setup)
        else:
            self._exchange = Exchange(setup, start.time_ns, self._note_answer)

    def _move_to(self, position: int) -> None:
        self._position = position
        if self._exchange:
            self._forgetting.step(self._exchange.engine.market)

    def take(self, position: int, entry: Logged) -> None:
        self._move_to(position)
        message = entry.message
        stamp = recording.read_prefix(entry.prefix)
        if stamp is None:
            raise recording.RecordingError("this message lacks the wire log's time and direction; replay it apart")
        self._run.transcript.dialects.observe(message)
        if stamp.handled:
            self._receive(entry, stamp.time_ns)
        elif stamp.inbound:
            self._withheld[message.get(tag.SENDER_COMP_ID, ""), message.get(tag.MSG_SEQ_NUM)] = True
        elif self._is_from_exchange(message):
            self._note_recorded(entry)

    def _note_recorded(self, entry: Logged) -> None:
        message = entry.message
        transcript = self._run.transcript
        client = message.get(tag.TARGET_COMP_ID, "")
        venue = message.get(tag.SENDER_COMP_ID, "")
        identity = _identity(client, message)
        resent = message.get(tag.POSS_DUP_FLAG) == "Y"
        numbered = (*identity, message.get(tag.MSG_SEQ_NUM))
        # A scenario may send a report again under a new number.
        is_repeat = message.get(tag.POSS_RESEND) == "Y" and self._seen.get(identity)
        if is_repeat or (resent and self._seen.get(numbered)):
            transcript.repeated += 1
            return
        self._seen[identity] = self._seen[numbered] = True
        recorded = transcript.place(self._position, entry, client, venue, from_client=False)
        if resent:
            self._only_resent[identity] = True
            recorded = recorded._replace(subject=_resent(recorded.subject))
        transcript.add(recorded, sorts_last=self._sorts_last(message))

    def _sorts_last(self, answer: FixMessage) -> bool:
        return not self._follows_matrices and may_have_overtaken(answer)

    def _is_from_exchange(self, message: FixMessage) -> bool:
        if message.get(tag.MSG_TYPE, MsgType.HEARTBEAT) in SESSION_MSG_TYPES:
            return False
        return not (
            tag.REF_SEQ_NUM in message
            and self._withheld.get((message.get(tag.TARGET_COMP_ID), message[tag.REF_SEQ_NUM]))
        )

    def _receive(self, entry: Logged, time_ns: int) -> None:
        message = entry.message
        exchange = self._exchange
        client = message.get(tag.SENDER_COMP_ID, "")
        if exchange is None:
            raise recording.RecordingError("the recording's start line does not come before this message")
        if client not in exchange.dialects or tag.MSG_TYPE not in message:
            raise recording.RecordingError(f"the message has no type, or the settings have no session {client!r:.40}")
        if self._withheld.get((client, message.get(tag.MSG_SEQ_NUM))):
            self._withheld[client, message.get(tag.MSG_SEQ_NUM)] = False
        transcript = self._run.transcript
        transcript.add(transcript.place(self._position, entry, client, exchange.engine.setup.comp_id, from_client=True))
        self._run.requests += 1
        if not self._follows_matrices:
            exchange.dialects[client].is_lenient = exchange.dialects[client].as_first_released = True
            message = as_understood_then(exchange.dialects[client], message)
        exchange.receive(client, message, time_ns)

    def _note_answer(self, client: str, text: str) -> None:
        message = parse(text)
        if not self._follows_matrices and is_told_since(message, self._command):
            return
        if self._exchange and client not in self._exchange.connected:
            self._while_away[_identity(client, message)] = True
        subject = self._run.transcript.subjects.of_answer(client, message)
        self._answers.append((*subject, text, self._position, self._sorts_last(message)))


def _identity(client: str, message: FixMessage) -> _Identity:
    return (
        client,
        message[tag.MSG_TYPE],
        request_id(message),
        # In older logs a status has an ExecID(17) of its own.
        None if step_of(message) is Step.STATUS else message.get(tag.EXEC_ID),
        # In older logs the legs of a T7 trade share one id.
        None if tag.TRADE_ID in message else message.get(tag.TRD_MATCH_ID),
        *map(message.get, _TELLING_TAGS + _TELLING_TAGS_OF_POSITIONS),
    )


def _resent(subject: Subject) -> Subject:
    return subject._replace(name=f"{subject.name} (resent)")
