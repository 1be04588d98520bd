"""A client's input takes turns with the other sessions. One read can hold hundreds of slow requests.

So it is handled in pieces, and the clock is read between them. Pieces of a fixed 8 KB would cost plain orders 8 % of
their throughput. Instead a piece is as large as the pace of the last one allows.
"""

import asyncio
import re
import time
from collections.abc import Callable

from venue.server.session.acceptor import Acceptor

# After so long, the rest of a read waits until the other sessions have had a turn.
TURN_S = 0.02
# What a piece may take. That is enough for a whole read of plain orders.
_PIECE_S = 0.05
_LEAST_PIECE_BYTES = 512
_MOST_GROWTH = 8
# All but orders, cancels, replaces and quotes. One may ask for a whole list, book or day, so each starts a piece.
_OTHER_REQUEST = re.compile(rb"\x0135=(?![DFGSi]\x01)")


class Turns:
    """`read` takes a piece of input. `answer` stores and sends what has come of all pieces in a turn."""

    def __init__(
        self,
        transport: asyncio.Transport,
        acceptor: Acceptor,
        read: Callable[[bytes], None],
        answer: Callable[[], None],
    ) -> None:
        self._transport = transport
        self._acceptor = acceptor
        self._read = read
        self._answer = answer
        self._waiting = b""
        self._piece_bytes = _LEAST_PIECE_BYTES

    def take(self, data: bytes) -> None:
        if len(data) <= _LEAST_PIECE_BYTES and not _OTHER_REQUEST.search(data):
            self._piece_bytes = _LEAST_PIECE_BYTES
            self._read(data)
            self._answer()
        else:
            self._waiting = data
            self._take_turn()

    def finish(self) -> None:
        """Handle the rest without turns, so that the session is free by the time its client connects again."""
        if rest := self._waiting:
            self._waiting = b""
            self._read(rest)
            self._answer()

    def drop_rest(self) -> None:
        self._waiting = b""

    def _take_turn(self) -> None:
        began_s = now_s = time.monotonic()
        while self._waiting and now_s - began_s <= TURN_S:
            piece = self._next_piece()
            self._read(piece)
            if self._waiting:
                self._acceptor.catch_up()
            else:
                self._answer()
            before_s, now_s = now_s, time.monotonic()
            growth = _PIECE_S / max(now_s - before_s, _PIECE_S / _MOST_GROWTH)
            self._piece_bytes = max(_LEAST_PIECE_BYTES, int(growth * len(piece)))
        self._answer()
        if self._waiting:
            self._acceptor.delays.note(now_s - began_s)
            self._transport.pause_reading()
            asyncio.get_running_loop().call_soon(self._take_turn)
        else:
            self._transport.resume_reading()

    def _next_piece(self) -> bytes:
        other = _OTHER_REQUEST.search(self._waiting, 1, self._piece_bytes)
        end = other.start() if other else self._piece_bytes
        piece, self._waiting = self._waiting[:end], self._waiting[end:]
        return piece
