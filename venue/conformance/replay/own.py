"""Running the venue's own wire log. It holds all that the exchange saw, so nothing is assumed."""

from collections.abc import Callable, Sequence

from venue.conformance.dialects import Dialects
from venue.conformance.logs import LogError, Logged, Remark
from venue.conformance.replay.corrections import as_understood_then, is_told_since
from venue.conformance.replay.early_refusals import refused_early, without_passwords
from venue.conformance.replay.run import Run
from venue.conformance.replay.steps import Step, step_of
from venue.conformance.replay.transcript import Answer, Subject, Transcript, request_id
from venue.engine.model.commands import Command
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse, printable
from venue.fix.exchange import Exchange
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.setup import Setup

_Identity = tuple[str | None, ...]
# What tells two reports of one type apart.
_TELLING_TAGS = (tag.QUOTE_ID, tag.QUOTE_STATUS, tag.TRADE_REPORT_ID, tag.TRD_MATCH_ID, tag.TRANSACT_TIME)
_TELLING_TAGS_OF_POSITIONS = (tag.ALLOC_ID, tag.ALLOC_STATUS, tag.POS_MAINT_RPT_ID, tag.POS_MAINT_STATUS)


def run_own(entries: Sequence[Logged | Remark], adjust: Callable[[Setup], Setup]) -> Run:
    """`adjust` turns the recorded settings into those to replay under."""
    replay = _Replay(adjust)
    skipped = refused_early(entry for entry in entries if isinstance(entry, Logged))
    for entry in entries:
        try:
            if isinstance(entry, Remark):
                replay.act(entry)
            elif id(entry) not in skipped:
                replay.take(entry)
        except recording.RecordingError as error:
            raise LogError(printable(f"{entry.file}: line {entry.line}: {error}")) from None
    return replay.finish()


class _Replay:
    def __init__(self, adjust: Callable[[Setup], Setup]) -> None:
        self._run = Run(Transcript(), "", exact=True)
        self._adjust = adjust
        self._follows_matrices = True
        self._exchange: Exchange | None = None
        self._cause = Logged(file="", line=0, text="", message=parse(""))
        # The command of a control route, while it is being carried out.
        self._command: Command | None = None
        # By CompID and MsgSeqNum, the messages that only the session layer saw.
        self._withheld: set[tuple[str | None, str | None]] = set()
        self._seen: set[tuple[str | None, _Identity]] = set()
        self._sent: set[_Identity] = set()
        self._only_resent: set[_Identity] = set()
        self._while_away: set[_Identity] = set()

    def finish(self) -> Run:
        """A report to a session that was away is in the log only if it was resent, and then out of turn."""
        answers = self._run.answers
        self._run.answers = []
        for answer in answers:
            identity = _identity(answer.subject.client, answer.message)
            if identity in self._only_resent:
                self._run.answers.append(answer._replace(subject=_resent(answer.subject)))
            elif identity in self._sent or identity not in self._while_away:
                self._run.answers.append(answer)
        self._run.undelivered = len(answers) - len(self._run.answers)
        return self._run

    def act(self, remark: Remark) -> None:
        self._cause = Logged(file=remark.file, line=remark.line, text="", message=parse(""))
        sessions = [dialect.session for dialect in self._exchange.dialects.values()] if self._exchange else []
        action = recording.read_remark(remark.text, self._exchange.engine.setup if self._exchange else None, sessions)
        if isinstance(action, recording.Start):
            setup = without_passwords(self._adjust(action.setup))
            self._run.transcript.dialects = Dialects({session.comp_id: session.dialect for session in setup.sessions})
            self._run.rulebook = setup.edition.name
            self._follows_matrices = action.follows_matrices
            self._run.before_matrices |= not action.follows_matrices
            self._exchange = Exchange(setup, action.time_ns, self._note_answer)
        elif isinstance(action, recording.Reset) and action.setup and self._exchange:
            self._exchange.reset(action.time_ns, without_passwords(self._adjust(action.setup)))
        elif isinstance(action, recording.Deliver):
            self._receive(self._cause._replace(text=action.text, message=parse(action.text)), action.time_ns)
        elif isinstance(action, recording.Submit) and self._exchange:
            self._exchange.advance(action.time_ns)
            self._command = action.command
            recording.apply(action, self._exchange)
            self._command = None
        elif self._exchange:
            recording.apply(action, self._exchange)

    def take(self, entry: Logged) -> None:
        message = entry.message
        stamp = recording.read_prefix(entry.prefix)
        if stamp is None:
            raise recording.RecordingError("this message lacks the wire log's time and direction; replay it apart")
        self._run.transcript.dialects.observe(message)
        if stamp.handled:
            self._receive(entry, stamp.time_ns)
        elif stamp.inbound:
            self._withheld.add((message.get(tag.SENDER_COMP_ID, ""), message.get(tag.MSG_SEQ_NUM)))
        elif self._is_from_exchange(message):
            self._note_recorded(entry)

    def _note_recorded(self, entry: Logged) -> None:
        message = entry.message
        transcript = self._run.transcript
        client = message.get(tag.TARGET_COMP_ID, "")
        venue = message.get(tag.SENDER_COMP_ID, "")
        identity = _identity(client, message)
        resent = message.get(tag.POSS_DUP_FLAG) == "Y"
        if resent and (message.get(tag.MSG_SEQ_NUM), identity) in self._seen:
            transcript.repeated += 1
            return
        self._seen.add((message.get(tag.MSG_SEQ_NUM), identity))
        (self._only_resent if resent else self._sent).add(identity)
        recorded = transcript.add(entry, client, venue, from_client=False)
        if resent:
            transcript.messages[-1] = recorded._replace(subject=_resent(recorded.subject))

    def _is_from_exchange(self, message: FixMessage) -> bool:
        if message.get(tag.MSG_TYPE, MsgType.HEARTBEAT) in SESSION_MSG_TYPES:
            return False
        return (message.get(tag.TARGET_COMP_ID), message.get(tag.REF_SEQ_NUM, "")) not in self._withheld

    def _receive(self, entry: Logged, time_ns: int) -> None:
        message = entry.message
        exchange = self._exchange
        client = message.get(tag.SENDER_COMP_ID, "")
        if exchange is None:
            raise recording.RecordingError("the recording's start line does not come before this message")
        if client not in exchange.dialects or tag.MSG_TYPE not in message:
            raise recording.RecordingError(f"the message has no type, or the settings have no session {client!r:.40}")
        self._cause = entry
        self._withheld.discard((client, message.get(tag.MSG_SEQ_NUM)))
        self._run.transcript.add(entry, client, exchange.engine.setup.comp_id, from_client=True)
        self._run.requests += 1
        if not self._follows_matrices:
            exchange.dialects[client].is_lenient = True
            message = as_understood_then(exchange.dialects[client], message)
        exchange.receive(client, message, time_ns)

    def _note_answer(self, client: str, text: str) -> None:
        message = parse(text)
        if not self._follows_matrices and is_told_since(message, self._command):
            return
        if self._exchange and client not in self._exchange.connected:
            self._while_away.add(_identity(client, message))
        self._run.answers.append(Answer(self._run.transcript.subjects.of_answer(client, message), message, self._cause))


def _identity(client: str, message: FixMessage) -> _Identity:
    return (
        client,
        message[tag.MSG_TYPE],
        request_id(message),
        # In older logs a status has an ExecID(17) of its own.
        None if step_of(message) is Step.STATUS else message.get(tag.EXEC_ID),
        *map(message.get, _TELLING_TAGS + _TELLING_TAGS_OF_POSITIONS),
    )


def _resent(subject: Subject) -> Subject:
    return subject._replace(name=f"{subject.name} (resent)")
