"""A FIX session that passes on whatever arrives. It checks neither sequence numbers nor checksums."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, frame, join, parse
from venue.fix.framing import Framer, FramingError
from venue.fix.timestamps import format_timestamp
from venue.fix.values import MsgType

# The session writes these fields itself.
ENVELOPE = frozenset(
    {
        tag.BEGIN_STRING,
        tag.BODY_LENGTH,
        tag.CHECK_SUM,
        tag.MSG_SEQ_NUM,
        tag.SENDER_COMP_ID,
        tag.SENDING_TIME,
        tag.TARGET_COMP_ID,
    }
)
# And these, when it sends a message again.
RESEND_MARKS = frozenset({tag.POSS_DUP_FLAG, tag.ORIG_SENDING_TIME})

_READ_BYTES = 65_536
_MAX_BODY_BYTES = 64 * 2**20
# A Heartbeat goes out this much early, since the caller looks only now and then.
_HEARTBEAT_LEAD_S = 2
_MAX_NUMBER_DIGITS = 18


class ClosedError(ConnectionError):
    """The other side has hung up."""


class UnreadableError(ConnectionError):
    """The other side has sent something after which the stream cannot be read."""


class ClientSession:
    """Messages are wire text from MsgType(35) on. One thread may receive while others send.

    The session outlives a connection: its numbers go on after another `connect`.
    """

    verifies_frames = False

    def __init__(
        self,
        *,
        begin_string: str,
        comp_id: str,
        target_comp_id: str,
        on_sent: Callable[[FixMessage], None] | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.begin_string = begin_string
        self.comp_id = comp_id
        self.target_comp_id = target_comp_id
        self.next_outgoing = 1
        self._on_sent = on_sent
        self._clock = clock
        self._sending = threading.RLock()

    def connect(self, host: str, port: int, *, timeout_s: float | None = None) -> None:
        """`timeout_s` also limits each later read and write. Raises OSError."""
        self.attach(socket.create_connection((host, port), timeout_s))

    def attach(self, connected: socket.socket) -> None:
        connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket = connected
        self.begin_stream()

    def begin_stream(self) -> None:
        """For each new connection."""
        self._framer = Framer(verify=self.verifies_frames, max_body_bytes=_MAX_BODY_BYTES)
        self._sent_at = self._clock()

    def fileno(self) -> int:
        """For `select`."""
        return self._socket.fileno()

    def hang_up(self) -> None:
        """End the connection, and with it a `receive` that waits in another thread."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._socket.close()

    def send(self, fields: str) -> int:
        """Returns the message's MsgSeqNum(34). Raises OSError."""
        with self._sending:
            number = self.next_outgoing
            self.next_outgoing += 1
            self._write(fields, number)
        return number

    def send_test_request(self, test_req_id: str) -> None:
        """The venue answers in order, so the Heartbeat with this id comes after the answers to all sent before."""
        self.send(join([(tag.MSG_TYPE, MsgType.TEST_REQUEST), (tag.TEST_REQ_ID, test_req_id)]))

    def send_logout(self, text: str | None = None) -> None:
        self.send(join([(tag.MSG_TYPE, MsgType.LOGOUT), (tag.TEXT, text)]))

    def keep_alive(self, heartbeat_s: int) -> None:
        """Send a Heartbeat if one is due."""
        if self._clock() - self._sent_at >= max(heartbeat_s - _HEARTBEAT_LEAD_S, heartbeat_s / 2):
            self._send_heartbeat()

    def receive(self) -> Iterator[FixMessage]:
        """The messages that one read completes. It blocks until bytes arrive. Raises OSError, such as ClosedError.

        A TestRequest or ResendRequest is answered, and passed on too.
        """
        data = self._socket.recv(_READ_BYTES)
        if not data:
            raise ClosedError
        yield from self.feed(data)

    def feed(self, data: bytes) -> Iterator[FixMessage]:
        """As `receive`, for bytes that were read some other way."""
        for item in self._framer.feed(data):
            if not isinstance(item, FramingError):
                yield from self._take(parse(item.decode("latin-1")))
            elif item.fatal:
                raise UnreadableError(item.text)

    def _take(self, message: FixMessage) -> Iterator[FixMessage]:
        self._answer(message)
        yield message

    def _answer(self, message: FixMessage) -> None:
        # What arrived before the connection broke must still be read.
        with suppress(OSError), self._sending:
            match message.get(tag.MSG_TYPE):
                case MsgType.TEST_REQUEST:
                    self._send_heartbeat(message.get(tag.TEST_REQ_ID))
                case MsgType.RESEND_REQUEST if first := number_in(message, tag.BEGIN_SEQ_NO):
                    self._resend(first, last=number_in(message, tag.END_SEQ_NO))

    def _send_heartbeat(self, test_req_id: str | None = None) -> None:
        self.send(join([(tag.MSG_TYPE, MsgType.HEARTBEAT), (tag.TEST_REQ_ID, test_req_id)]))

    def _resend(self, first: int, *, last: int) -> None:
        """`last` is 0 for no limit. Old orders are not sent again: the gap is filled up to the present."""
        self._fill_gap(first, end=self.next_outgoing)

    def _fill_gap(self, first: int, *, end: int) -> None:
        if first < end:
            fields = join([(tag.MSG_TYPE, MsgType.SEQUENCE_RESET), (tag.GAP_FILL_FLAG, "Y"), (tag.NEW_SEQ_NO, end)])
            self._write(fields, first, orig_sending_time=sending_time())

    def _write(self, fields: str, number: int, *, orig_sending_time: str | None = None) -> None:
        msg_type_field, _, body = fields.partition(SOH)
        header = join(
            [
                (tag.MSG_SEQ_NUM, number),
                (tag.POSS_DUP_FLAG, orig_sending_time and "Y"),
                (tag.SENDER_COMP_ID, self.comp_id),
                (tag.SENDING_TIME, sending_time()),
                (tag.TARGET_COMP_ID, self.target_comp_id),
                (tag.ORIG_SENDING_TIME, orig_sending_time),
            ]
        )
        data = frame(self.begin_string, f"{msg_type_field}{SOH}{header}{body}")
        self._sent_at = self._clock()
        if self._on_sent:
            self._on_sent(parse(data.decode("latin-1")))
        self._transmit(data)

    def _transmit(self, data: bytes) -> None:
        self._socket.sendall(data)


def sending_time() -> str:
    return format_timestamp(time.time_ns())


def number_in(message: FixMessage, field: int) -> int:
    """0 if the field is missing or is no sequence number."""
    text = message.get(field, "")
    return int(text) if text.isdecimal() and len(text) <= _MAX_NUMBER_DIGITS else 0
