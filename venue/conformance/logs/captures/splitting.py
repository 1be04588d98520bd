"""Splits the bytes of one direction of a connection into messages."""

import re
from collections import deque
from typing import NamedTuple

from venue.conformance.logs.extent import MAX_MESSAGE

_START = re.compile(rb"8=FIXT?\.[0-9]\.[0-9]\x01(?:9=0{0,9}([0-9]{1,7})\x01)?")
_NEXT = re.compile(rb"8=FIXT?\.[0-9]\.[0-9]\x019=")
_TRAILER = re.compile(rb"\x0110=[^\x01]{0,8}\x01")
_LONGEST_START = len("8=FIXT.1.1|9=0000000001234567|")
_LONGEST_TRAILER = len("|10=12345678|")


class Piece(NamedTuple):
    """One message, or what the capture has of it."""

    # The packet that made it readable. The receiver saw messages in this order.
    completed: int
    packet: int
    text: str
    whole: bool
    after_loss: bool


class Splitter:
    def __init__(self) -> None:
        self.buffer = bytearray()
        self.messages = 0
        # Whether the stream began with the end of a message.
        self.began_inside = False
        # For each packet with bytes in the buffer: where in the stream they end, and its number.
        self._packets: deque[tuple[int, int]] = deque()
        self._dropped = self._latest = 0
        # How far the first message has been searched for its end.
        self._searched = 0
        self._after_loss = False

    def add(self, data: bytes, packet: int) -> list[Piece]:
        self.buffer += data
        self._packets.append((self._dropped + len(self.buffer), packet))
        self._latest = max(self._latest, packet)
        return self._split(last=False)

    def interrupt(self) -> list[Piece]:
        """What follows in the capture, if anything, did not follow on the wire."""
        pieces = self._split(last=True)
        self._drop(len(self.buffer))
        self._after_loss = True
        return pieces

    def _split(self, *, last: bool) -> list[Piece]:
        pieces: list[Piece] = []
        while start := _START.search(self.buffer):
            self._skip(start.start())
            end, whole = self._end(last=last)
            if not end:
                return pieces
            text = self.buffer[:end].decode("latin-1")
            pieces.append(Piece(self._latest, self._packets[0][1], text, whole, self._after_loss))
            self.messages += 1
            self._after_loss = False
            self._drop(end)
        self._skip(max(len(self.buffer) - _LONGEST_START, 0))
        return pieces

    def _end(self, *, last: bool) -> tuple[int, bool]:
        """Where the message at the start of the buffer ends, or 0 if more must come; and whether it is all there."""
        buffer = self.buffer
        start = _START.match(buffer)
        if start and start[1] and int(start[1]) <= MAX_MESSAGE:
            body_end = start.end() + int(start[1])
            if trailer := _TRAILER.match(buffer, body_end - 1):
                return trailer.end(), True
        # BodyLength is wrong, or the rest is still to come. A data field may hold a whole message, so it waits.
        position = max(self._searched - _LONGEST_START, 1)
        following = _NEXT.search(buffer, position)
        trailer = _TRAILER.search(buffer, position, following.start() if following else len(buffer))
        if not trailer and not following:
            self._searched = len(buffer)
            return (len(buffer) if last else 0), False
        if following and not trailer and not last and start and start[1]:
            awaited = start.end() + int(start[1]) + _LONGEST_TRAILER
            if len(buffer) < awaited <= MAX_MESSAGE:
                return 0, False
        end = trailer.end() if trailer else following.start() if following else 0
        return end, True

    def _skip(self, size: int) -> None:
        if size:
            self.began_inside |= not self.messages and b"\x01" in self.buffer[:size]
            self._drop(size)

    def _drop(self, size: int) -> None:
        del self.buffer[:size]
        self._dropped += size
        self._searched = 0
        while self._packets and self._packets[0][0] <= self._dropped:
            self._packets.popleft()
