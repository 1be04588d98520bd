"""Sends encoded batches to an acceptor on loopback, and counts the answers without parsing them."""

import re
import selectors
import socket
import time
from collections.abc import Callable
from dataclasses import dataclass

from scripts.bench.flow import Batch

LOOPBACK, TARGET = "127.0.0.1", "XEUR"
PATIENCE_S = 60
_NAP_S = 0.0005
_REFUSAL = re.compile(rb"\x01(?:35=[2359j]|150=8)\x01")
_FILL = re.compile(rb"\x0132=([0-9]+)")
_TRAILER = len(b"\x0110=000\x01")


class BenchmarkError(Exception):
    pass


def timestamp() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Session:
    def __init__(self, port: int, comp_id: str, version: str = "FIX.4.2") -> None:
        self._comp_id, self._version, self._number, self._rest = comp_id, version, 0, b""
        self.unsent = b""
        self.socket = socket.create_connection((LOOPBACK, port), PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.sendall(self.encode("A", "98=0\x01108=3600\x01141=Y\x01", timestamp()))
        while b"\x0135=A\x01" not in self.read():
            pass

    def encode(self, kind: str, fields: str, now: str) -> bytes:
        self._number += 1
        body = f"35={kind}\x0134={self._number}\x0149={self._comp_id}\x0152={now}\x0156={TARGET}\x01{fields}"
        framed = f"8={self._version}\x019={len(body)}\x01{body}".encode()
        return b"%b10=%03d\x01" % (framed, sum(framed) % 256)

    def read(self) -> bytes:
        """Whole messages, perhaps none."""
        if not (received := self.socket.recv(1 << 18)):
            raise BenchmarkError(f"the acceptor closed the connection of {self._comp_id}")
        data = self._rest + received
        last = data.rfind(b"\x0110=", 0, max(len(data) - 4, 0))
        end = last + _TRAILER if last >= 0 else 0
        whole, self._rest = data[:end], data[end:]
        if refusal := _REFUSAL.search(whole):
            message = whole[whole.rfind(b"8=FIX", 0, refusal.start()) :].partition(b"\x0110=")[0]
            raise BenchmarkError("the acceptor refused: " + message.decode("latin-1").replace("\x01", "|"))
        return whole


@dataclass
class Cost:
    messages: int = 0
    seconds: float = 0
    server_cpu_s: float = 0
    driver_cpu_s: float = 0

    @property
    def rate(self) -> float:
        return self.messages / self.seconds

    def __str__(self) -> str:
        cpu = f", server CPU {1e6 * self.server_cpu_s / self.messages:.1f} us/msg" if self.server_cpu_s else ""
        return f"{self.rate:,.0f} msg/s{cpu}, driver {1e6 * self.driver_cpu_s / self.messages:.1f} us/msg"


class Driver:
    def __init__(self, port: int, sessions: int, server_cpu_s: Callable[[], float] = float) -> None:
        self._server_cpu_s, self._selector = server_cpu_s, selectors.DefaultSelector()
        self._sessions = [Session(port, f"S{number}") for number in range(sessions)]
        for session in self._sessions:
            session.socket.setblocking(False)
            self._selector.register(session.socket, selectors.EVENT_READ, session)

    def close(self) -> None:
        self._selector.close()
        for session in self._sessions:
            session.socket.close()

    def pipeline(self, batches: list[Batch], cost: Cost | None = None) -> Cost:
        """Each batch is sent at once, and the next when all its answers are in. Adds to `cost`."""
        cost, encoded = cost or Cost(), [self._encode(batch) for batch in batches]
        server, driver, began = self._server_cpu_s(), time.process_time(), time.perf_counter()
        for batch, streams in zip(batches, encoded, strict=True):
            self._exchange(batch, streams)
        cost.seconds += time.perf_counter() - began
        cost.driver_cpu_s += time.process_time() - driver
        cost.server_cpu_s += self._server_cpu_s() - server
        cost.messages += sum(len(batch.messages) for batch in batches)
        return cost

    def round_trips(self, batch: Batch) -> list[float]:
        """Seconds from each message to its own first answer, with one message under way at a time."""
        times, unfilled, due = [], batch.filled, [batch.accepted, batch.cancelled, batch.filled]
        for index, kind, fields in batch.messages:
            session, now = self._sessions[index], timestamp()
            message, answered = session.encode(kind, f"{fields}60={now}\x01", now), due[0] + due[1] - 1
            began = time.perf_counter()
            session.socket.sendall(message)
            while due[0] + due[1] > answered:
                self._poll(due)
            times.append(time.perf_counter() - began)
            if taken := batch.takes.get(len(times) - 1):
                unfilled -= 2 * taken
                while due[2] > unfilled:
                    self._poll(due)
        return times

    def _encode(self, batch: Batch) -> list[bytes]:
        streams: list[list[bytes]] = [[] for _ in self._sessions]
        now = timestamp()
        for index, kind, fields in batch.messages:
            streams[index].append(self._sessions[index].encode(kind, f"{fields}60={now}\x01", now))
        return [b"".join(stream) for stream in streams]

    def _exchange(self, batch: Batch, streams: list[bytes]) -> None:
        due = [batch.accepted, batch.cancelled, batch.filled]
        for session, stream in zip(self._sessions, streams, strict=True):
            if stream:
                session.unsent = stream
                self._selector.modify(session.socket, selectors.EVENT_READ | selectors.EVENT_WRITE, session)
        self._poll(due)
        while any(due):
            # A reader that wakes for every answer slows an acceptor that writes them one by one.
            time.sleep(_NAP_S)
            self._poll(due)

    def _poll(self, due: list[int]) -> None:
        ready = self._selector.select(PATIENCE_S)
        for key, events in ready:
            session = key.data
            if events & selectors.EVENT_WRITE:
                session.unsent = session.unsent[session.socket.send(session.unsent) :]
                if not session.unsent:
                    self._selector.modify(session.socket, selectors.EVENT_READ, session)
            if events & selectors.EVENT_READ:
                data = session.read()
                due[0] -= data.count(b"\x01150=0\x01")
                due[1] -= data.count(b"\x01150=4\x01")
                due[2] -= sum(map(int, _FILL.findall(data)))
        if not ready or min(due) < 0:
            raise BenchmarkError(f"the answers are not as planned; still due (orders, cancels, contracts): {due}")
