"""Sending a log's client messages to a running acceptor."""

import select
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import NamedTuple

from venue.client.session.logon import HEARTBEAT_S, UNANSWERED_LOGON, logon, user_logon
from venue.client.session.plain import ENVELOPE, RESEND_MARKS, ClientSession, ClosedError, UnreadableError
from venue.conformance.dialects import entering_traders
from venue.conformance.replay.foreign_transcript import ForeignTranscript
from venue.conformance.replay.meter import RUNNING
from venue.conformance.replay.run import Run
from venue.conformance.replay.scratch import DiskMap
from venue.conformance.replay.subjects import Subject
from venue.conformance.replay.times import time_in
from venue.conformance.replay.transcript import RecordedMessage
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.values import SESSION_MSG_TYPES, MsgType, OrdStatus
from venue.reference.dialects import DEFAULT_DIALECT, DIALECTS, DialectSpec
from venue.reference.times import SECOND_NS

_PATIENCE_SECONDS = 10
# The recorded values of these belong to the recorded session.
_NOT_REPLAYED = ENVELOPE | RESEND_MARKS | {tag.MSG_TYPE, tag.POSS_RESEND, tag.LAST_MSG_SEQ_NUM_PROCESSED}


class RemoteError(Exception):
    """The acceptor cannot be used. The text is one line that names the cause."""


class Target(NamedTuple):
    host: str
    port: int
    # 1 is the recorded pace, and 0 as fast as the answers come.
    speed: float = 1
    password: str | None = None


class _ReplaySession:
    """One client of the log. It waits for the acceptor, and passes on all but session messages."""

    def __init__(self, target: Target, first: RecordedMessage, on_answer: Callable[[str, FixMessage], None]) -> None:
        self.session = ClientSession(
            begin_string=first.message.get(tag.BEGIN_STRING, DEFAULT_DIALECT.begin_string),
            comp_id=first.client,
            target_comp_id=first.venue,
        )
        self.session.connect(target.host, target.port, timeout_s=_PATIENCE_SECONDS)
        self._on_answer = on_answer
        # A MsgType(35), with its TestReqID(112) if it has one.
        self._awaited: tuple[str, str | None] | None = None

    def fileno(self) -> int:
        return self.session.fileno()

    def close(self) -> None:
        self.session.close()

    def log_on(self, dialect: DialectSpec, password: str | None, release: str | None) -> None:
        """It asks for a queue rather than rejects, since the replay may outrun a throttle."""
        begin_string = self.session.begin_string
        self.session.send(
            logon(
                dialect,
                begin_string=begin_string,
                password=password,
                reset=True,
                release=release,
                queue_over_throttle=True,
            )
        )
        self._await(MsgType.LOGON)

    def log_out(self) -> None:
        self.session.send_logout()
        self._await(MsgType.LOGOUT)

    def catch_up(self) -> None:
        """Wait for the answers to all that was sent."""
        test_req_id = f"replay-{self.session.next_outgoing - 1}"
        self.session.send_test_request(test_req_id)
        self._await(MsgType.HEARTBEAT, test_req_id)

    def receive(self) -> None:
        try:
            for message in self.session.receive():
                self._handle(message)
        except ClosedError:
            if self._awaited != (MsgType.LOGON, None):
                raise self._failure("closed the connection without a Logout") from None
            venue = self.session.target_comp_id
            raise self._failure(f"{UNANSWERED_LOGON}. It must know this CompID, and be {venue} itself") from None
        except UnreadableError as error:
            raise self._failure(f"sent a message that cannot be read: {error}") from None

    def _handle(self, message: FixMessage) -> None:
        msg_type = message.get(tag.MSG_TYPE, MsgType.HEARTBEAT)
        if (msg_type, message.get(tag.TEST_REQ_ID)) == self._awaited:
            self._awaited = None
        elif msg_type == MsgType.LOGOUT:
            raise self._failure(f"logged out: {message.get(tag.TEXT, 'no reason given')}")
        elif msg_type == MsgType.REJECT or msg_type not in SESSION_MSG_TYPES:
            self._on_answer(self.session.comp_id, message)

    def _await(self, msg_type: MsgType, test_req_id: str | None = None) -> None:
        self._awaited = (msg_type, test_req_id)
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._awaited:
            if time.monotonic() > deadline or not select.select([self], [], [], _PATIENCE_SECONDS)[0]:
                raise self._failure(f"did not answer within {_PATIENCE_SECONDS} s")
            self.receive()

    def _failure(self, what: str) -> RemoteError:
        return RemoteError(printable(f"session {self.session.comp_id}: the acceptor {what}"))


def run_remote(transcript: ForeignTranscript, target: Target, rulebook: str) -> Run:
    try:
        with ExitStack() as stack:
            return _Sender(transcript, target, rulebook, stack).play()
    except OSError as error:
        raise RemoteError(f"{target.host}:{target.port}: {error.strerror or error}") from None


class _Sender:
    def __init__(self, transcript: ForeignTranscript, target: Target, rulebook: str, stack: ExitStack) -> None:
        self._run = Run(transcript, rulebook)
        self._transcript = transcript
        self._target = target
        self._stack = stack
        self._connections: dict[str, _ReplaySession] = {}
        self._order_ids: DiskMap[Subject, str] = DiskMap(transcript.log.scratch)
        self._users: set[tuple[str, str]] = set()
        self._sent: DiskMap[tuple[str, str], Subject] = DiskMap(transcript.log.scratch)
        self._position = 0
        self._is_over = False

    def play(self) -> Run:
        for client, first in self._transcript.first_requests.items():
            connection = self._stack.enter_context(closing(_ReplaySession(self._target, first, self._note_answer)))
            connection.log_on(self._dialect_of(first), self._target.password, self._transcript.releases.get(client))
            self._connections[client] = connection
        started = time.monotonic()
        first_ns = None
        for recorded in self._transcript.messages(RUNNING):
            sent_ns = time_in(recorded.message, tag.SENDING_TIME)
            if sent_ns and self._target.speed:
                first_ns = first_ns or sent_ns
                self._listen_until(started + (sent_ns - first_ns) / SECOND_NS / self._target.speed)
            if recorded.from_client:
                self._send(recorded)
        for connection in self._connections.values():
            connection.catch_up()
        # What the logouts set off is no part of the recording.
        self._is_over = True
        for connection in self._connections.values():
            connection.log_out()
        self._run.assumptions.append(
            "The acceptor keeps its own clock, rulebook, instruments and books. No counterparty was supplied."
        )
        return self._run

    def _send(self, recorded: RecordedMessage) -> None:
        self._position = recorded.position
        msg_type = recorded.message[tag.MSG_TYPE]
        connection = self._connections[recorded.client]
        if msg_type == MsgType.USER_REQUEST:
            self._users.add((recorded.client, recorded.message.get(tag.USERNAME, "")))
        elif self._dialect_of(recorded).users_log_on:
            self._log_traders_on(recorded)
        body = [
            (number, self._value_now(recorded, number, value))
            for number, value in recorded.message.pairs
            if number not in _NOT_REPLAYED
        ]
        msg_seq_num = connection.session.send(join([(tag.MSG_TYPE, msg_type), *body]))
        self._sent[recorded.client, str(msg_seq_num)] = recorded.subject
        self._run.requests += 1
        connection.catch_up()
        self._listen_until(0)

    def _value_now(self, recorded: RecordedMessage, number: int, value: str) -> str:
        """The acceptor has its own OrderIDs, and a log may have stars for a user's password."""
        if number == tag.ORDER_ID:
            return self._order_ids.get(recorded.subject) or value
        if number == tag.PASSWORD and recorded.message[tag.MSG_TYPE] == MsgType.USER_REQUEST and not value.strip("*"):
            return self._target.password or value
        return value

    def _dialect_of(self, recorded: RecordedMessage) -> DialectSpec:
        return DIALECTS[self._transcript.dialects.of(recorded.client, recorded.venue)]

    def _log_traders_on(self, recorded: RecordedMessage) -> None:
        """Those whose logon lies before the log, unless the log shows this very request refused for want of one."""
        if self._transcript.unauthorised.get((recorded.client, recorded.message.get(tag.MSG_SEQ_NUM))):
            return
        for user in entering_traders(recorded.message):
            if (recorded.client, user) not in self._users:
                self._users.add((recorded.client, user))
                request = user_logon(user=user, password=self._target.password, request_id="replay")
                self._connections[recorded.client].session.send(request)

    def _listen_until(self, moment: float) -> None:
        connections = list(self._connections.values())
        while True:
            left = moment - time.monotonic()
            for connection in select.select(connections, [], [], min(max(left, 0), 1))[0]:
                connection.receive()
            for connection in connections:
                connection.session.keep_alive(HEARTBEAT_S)
            if left <= 0:
                return

    def _note_answer(self, client: str, message: FixMessage) -> None:
        if self._is_over:
            return
        subject = self._sent.get((client, message.get(tag.REF_SEQ_NUM, "")))
        subject = subject or self._transcript.subjects.of_answer(client, message)
        if tag.ORDER_ID in message and message.get(tag.ORD_STATUS) != OrdStatus.REJECTED:
            self._order_ids[subject] = message[tag.ORDER_ID]
        self._run.add_answer(subject, join(message.pairs), self._position)
