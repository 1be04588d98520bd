"""The frames of a client that has logged on, on their way to QuickFIX."""

import socket
from collections.abc import Callable

from venue.server.faults.tampering import Tampering
from venue.server.recording.wire import Wire
from venue.server.session.acceptor import Acceptor
from venue.server.session.state import SessionState
from venue.server.transport.hub import ConnectionHub

MAX_BYTES_BEHIND_GAP = 16 * 2**20
# At most so many messages are stored and answered together.
_BATCH = 512


class Intake:
    """`cut` ends the connection for a reason. It then calls `close`."""

    def __init__(
        self,
        session: SessionState,
        link: socket.socket,
        *,
        hub: ConnectionHub,
        acceptor: Acceptor,
        wire: Wire,
        cut: Callable[[str], None],
        max_held_bytes: int,
    ) -> None:
        self._session = session
        self._link: socket.socket | None = link
        self._hub = hub
        self._acceptor = acceptor
        self._wire = wire
        self._cut = cut
        self._max_held_bytes = max_held_bytes
        self._unanswered = 0
        self._bytes_behind_gap = 0

    def take(self, frames: list[bytes]) -> None:
        """Call `answer` before the loop goes on."""
        if self._session.tampering and (tampering := self._session.live_tampering()):
            self._take_tampered(tampering, frames)
        else:
            self._feed(frames)

    def release(self, held: list[bytes]) -> None:
        self._feed(held, were_held=True)
        self.answer()

    def answer(self) -> None:
        if messages := self._unanswered:
            self._unanswered = 0
            self._hub.answer(self._session, messages)

    def close(self) -> None:
        self._link = None

    def _take_tampered(self, tampering: Tampering, frames: list[bytes]) -> None:
        for frame in frames:
            if self._link is None:
                return
            if tampering.keeps_back(frame):
                self._wire.arrived(self._session.comp_id, [frame])
                self._wire.settle()
            elif damaged := tampering.damaged(frame):
                self._wire.arrived(self._session.comp_id, [frame])
                self._feed([damaged], were_held=True)
            else:
                self._feed([frame])
            self.answer()
        if tampering.held_bytes > self._max_held_bytes:
            self._cut(f"the fault hold has kept back more than {self._max_held_bytes} bytes; release it sooner")

    def _feed(self, frames: list[bytes], *, were_held: bool = False) -> None:
        """The wire has already been told of frames that were held."""
        session = self._session
        for start in range(0, len(frames), _BATCH):
            batch = frames[start : start + _BATCH]
            if self._unanswered + len(batch) > _BATCH:
                self.answer()
            if self._link is None:
                return
            if not were_held:
                self._wire.arrived(session.comp_id, batch)
            if session.endpoint.ignore_user_defined_tags:
                batch = list(map(session.dictionary.without_unknown_user_defined, batch))
            missing = session.next_inbound if session.gap else 0
            self._acceptor.feed(session, self._link, batch)
            self._unanswered += len(batch)
            # QuickFIX queues what comes after a gap, without limit. A resend that fills the gap is not queued.
            if not session.gap:
                self._bytes_behind_gap = 0
            elif session.next_inbound < missing + len(batch):
                self._bytes_behind_gap += sum(map(len, batch))
            if self._bytes_behind_gap > MAX_BYTES_BEHIND_GAP:
                self.answer()
                self._cut(f"more than {MAX_BYTES_BEHIND_GAP} bytes came out of sequence; answer the ResendRequest")
