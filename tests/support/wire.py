"""A plain-socket FIX client. Messages are written as `35=D|11=a|...`."""

import re
import socket
import time

from venue.fix.codec import SOH, frame, parse

FRAME = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.S)
TIMEOUT_S = 10


def utc_now():
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Connection:
    def __init__(self, port, comp_id, *, target="XEUR", begin_string="FIX.4.4", next_number=1):
        self.socket = socket.create_connection(("127.0.0.1", port), TIMEOUT_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.comp_id, self.target, self.begin_string, self.next_number = comp_id, target, begin_string, next_number
        self._buffer = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def encode(self, fields, sent_at=None):
        """The whole frame, which uses up a sequence number."""
        kind, _, rest = fields.partition("|")
        header = f"{kind}|49={self.comp_id}|56={self.target}|34={self.next_number}|52={sent_at or utc_now()}"
        self.next_number += 1
        return frame(self.begin_string, f"{header}|{rest}".rstrip("|").replace("|", SOH) + SOH)

    def send(self, fields, sent_at=None):
        self.socket.sendall(self.encode(fields, sent_at))

    def receive(self):
        """The next message, or None once the venue has closed the connection."""
        while not (found := FRAME.search(self._buffer)):
            try:
                data = self.socket.recv(65536)
            except ConnectionError:
                data = b""
            if not data:
                return None
            self._buffer += data
        self._buffer = self._buffer[found.end() :]
        return parse(found[0].decode("latin-1"))

    def drain(self):
        """Everything sent so far but Heartbeats and TestRequests. Our own TestRequest marks the end."""
        mark, messages = f"mark{self.next_number}", []
        self.send(f"35=1|112={mark}")
        while (message := self.receive()) is not None:
            if message.get(112) == mark:
                return messages
            if message[35] not in ("0", "1"):
                messages.append(message)
        raise AssertionError(f"{self.comp_id} was disconnected after {messages[-2:]}")

    def ask(self, fields):
        """Send, and return all that has arrived once it is answered."""
        self.send(fields)
        return self.drain()

    def until_closed(self):
        return list(iter(self.receive, None))

    def log_on(self, fields="141=Y", heartbeat_s=30):
        self.send(f"35=A|98=0|108={heartbeat_s}|{fields}")
        answer = self.receive()
        assert answer is not None, "the venue hung up"
        assert answer[35] == "A", answer
        return self

    def log_out(self):
        """Returns the last messages, the venue's Logout among them."""
        self.send("35=5")
        with self:
            return self.until_closed()

    def close(self):
        self.socket.close()
