"""A FIX 4.4 client that outlives its connections: it keeps its numbers, and resends and asks for resends."""

import socket
import time
from collections.abc import Callable

Message = dict[int, str]
_SESSION_TYPES = frozenset("01245A")
_CHANGED_BY_RESEND = (9, 10, 43, 52, 122)


class BrokenPromiseError(Exception):
    pass


def require(holds: object, fault: str) -> None:
    if not holds:
        raise BrokenPromiseError(fault)


def parse(fields: str, separator: str = "|") -> Message:
    return {int(tag): value for tag, _, value in (pair.partition("=") for pair in fields.split(separator) if pair)}


def _now() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Session:
    """`on_report` gets each application message once, in order."""

    def __init__(self, name: str, on_report: Callable[[Message], None]) -> None:
        self.name, self._on_report = name, on_report
        self.next_inbound = 1
        self.logon_number = self.resent = self.recovered = 0
        self.heartbeats: set[str] = set()
        self.unrepeated: set[int] = set()
        self._sent: list[tuple[str, str, str]] = []
        self._reports: dict[int, list[str]] = {}
        self.socket: socket.socket | None = None

    def connect(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port), 30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._rest, self._asked, self.logon_number = "", False, 0
        self.send("A", "98=0|108=3600")

    def close(self) -> None:
        if self.socket:
            self.socket.close()
        self.socket = None

    def send(self, kind: str, fields: str) -> None:
        self._sent.append((kind, fields, _now()))
        self._transmit(kind, len(self._sent), fields)

    def ask_again(self, first: int) -> None:
        """`unrepeated` holds the reports that have yet to come a second time."""
        self.unrepeated = {number for number in self._reports if number >= first}
        self.send("2", f"7={first}|16=0")

    def read(self) -> None:
        try:
            data = self.socket.recv(1 << 16)
        except ConnectionError:
            data = b""
        if not data:
            self.close()
        self._rest += data.decode()
        while 0 <= (end := self._rest.find("\x0110=")) <= len(self._rest) - 8:
            text, self._rest = self._rest[: end + 8], self._rest[end + 8 :]
            self._receive(text)

    def _receive(self, text: str) -> None:
        message = parse(text, "\x01")
        kind, number = message[35], int(message[34])
        require(kind not in ("3", "5", "j"), f"{self.name} was refused: {message}")
        content = [pair for pair in text.split("\x01")[:-1] if int(pair.partition("=")[0]) not in _CHANGED_BY_RESEND]
        if kind == "A":
            self.logon_number = number
        elif kind == "2":
            self._resend(int(message[7]), int(message[16]) or len(self._sent))
        if number < self.next_inbound:
            self._compare(number, message, content)
        elif number > self.next_inbound:
            if not self._asked:
                self._asked = True
                self.send("2", f"7={self.next_inbound}|16=0")
        else:
            self.next_inbound = int(message[36]) if kind == "4" else number + 1
            if kind == "0":
                self.heartbeats.add(message.get(112, ""))
            elif kind not in _SESSION_TYPES:
                self._reports[number] = content
                self.recovered += 43 in message
                self._on_report(message)

    def _compare(self, number: int, message: Message, content: list[str]) -> None:
        require(message.get(43) == "Y", f"{self.name} got number {number} again without PossDup: {message}")
        if message[35] == "4":
            skipped = [each for each in range(number, int(message[36])) if each in self._reports]
            require(not skipped, f"the venue no longer has the reports {skipped} of {self.name}")
            self.next_inbound = max(self.next_inbound, int(message[36]))
        else:
            first = self._reports.get(number)
            require(content == first, f"{self.name} got {first} and then, as its resend, {content}")
            self.unrepeated.discard(number)

    def _resend(self, first: int, last: int) -> None:
        for number, (kind, fields, sent_at) in enumerate(self._sent[first - 1 : last], first):
            if kind in _SESSION_TYPES:
                self._transmit("4", number, f"43=Y|122={sent_at}|123=Y|36={number + 1}")
            else:
                self.resent += 1
                self._transmit(kind, number, f"43=Y|122={sent_at}|{fields}")

    def _transmit(self, kind: str, number: int, fields: str) -> None:
        body = f"35={kind}|34={number}|49={self.name}|52={_now()}|56=XEUR|{fields}|"
        framed = f"8=FIX.4.4|9={len(body)}|{body}".replace("|", "\x01").encode()
        try:
            if self.socket:
                self.socket.sendall(b"%b10=%03d\x01" % (framed, sum(framed) % 256))
        except ConnectionError:
            # The message is kept, and the next venue will ask for it.
            pass
