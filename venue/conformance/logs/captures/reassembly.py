"""Puts TCP segments back in order, and the messages of all connections in the order of their arrival."""

import heapq
from collections import deque
from collections.abc import Iterator
from itertools import count

from venue.conformance.logs.captures.packets import Direction, Packets, Segment
from venue.conformance.logs.captures.splitting import Piece, Splitter
from venue.conformance.logs.damage import marked
from venue.conformance.logs.entries import LogError, Logged, NoFixError, Note
from venue.conformance.logs.extent import MAX_MESSAGE
from venue.conformance.logs.framing import framing_errors
from venue.conformance.logs.source import Source
from venue.fix.codec import parse
from venue.reference.codes import logs as catalogue

# A missing segment is waited for this long, in packets and in bytes that queue up behind it. Then it is lost.
MAX_WAIT_PACKETS = 20_000
MAX_WAIT_BYTES = 16 << 20
MAX_UNFINISHED_BYTES = 64 << 20
MAX_DIRECTIONS = 50_000
# Without a SYN, the stream starts at the lowest of this many segments.
_FIRST_SEGMENTS = 16
_SEQUENCES = 1 << 32
_TLS_RECORDS = (b"\x16\x03", b"\x17\x03")


class _Flow:
    """One direction of one connection. An offset counts bytes from `origin`, and does not wrap."""

    def __init__(self, segment: Segment) -> None:
        self.direction = segment.direction
        self.origin = (segment.sequence + segment.opens) % _SEQUENCES
        self.started = segment.opens
        self.position = 0
        # A heap of offset, packet and data.
        self.early: list[tuple[int, int, bytes]] = []
        self.splitter = Splitter()
        self.first_packet = self.first_loss = self.lost = 0
        self.encrypted = False

    def offset_of(self, segment: Segment) -> int:
        ahead = segment.sequence + segment.opens - self.origin - self.position
        return self.position + (ahead + _SEQUENCES // 2) % _SEQUENCES - _SEQUENCES // 2

    def deliver(self) -> Iterator[Piece]:
        while self.started and self.early and self.early[0][0] <= self.position:
            offset, packet, data = heapq.heappop(self.early)
            if data := data[self.position - offset :]:
                if not self.first_packet:
                    self.first_packet = packet
                    self.encrypted = data.startswith(_TLS_RECORDS)
                self.position += len(data)
                yield from self.splitter.add(data, packet)

    def stop_waiting(self) -> Iterator[Piece]:
        """Go on with the first segment that there is."""
        offset, packet, _ = self.early[0]
        if self.started:
            self.lost += offset - self.position
            self.first_loss = self.first_loss or packet
            yield from self.splitter.interrupt()
        self.started = True
        self.position = offset
        yield from self.deliver()

    def finish(self) -> Iterator[Piece]:
        while self.early:
            yield from self.stop_waiting()
        yield from self.splitter.interrupt()


class Capture:
    def __init__(self, source: Source, notes: list[Note]) -> None:
        self._name = source.name
        self._packets = Packets(source)
        self._notes = notes
        self._flows: dict[Direction, _Flow] = {}
        # The segments that could not be delivered when they came, oldest first: packet, flow, offset and size.
        self._waiting: deque[tuple[int, _Flow, int, int]] = deque()
        # A heap of the messages that arrived after the oldest of those.
        self._ready: list[tuple[int, int, Piece]] = []
        self._serial = count()
        self._held_bytes = self._unfinished_bytes = 0
        self._any_message = False
        self._first_encrypted: _Flow | None = None

    def entries(self) -> Iterator[Logged]:
        for segment in self._packets.segments():
            if segment.data or segment.opens or segment.closes:
                self._take(segment, self._packets.count)
                yield from self._release()
        for flow in self._flows.values():
            self._close(flow)
        yield from self._release()
        self._conclude()

    def _take(self, segment: Segment, packet: int) -> None:
        flow = self._flows.get(segment.direction)
        if flow and segment.opens and flow.offset_of(segment) != 0:
            # The same ports serve a new connection.
            self._close(flow)
            flow = None
        if flow is None:
            flow = self._flows[segment.direction] = _Flow(segment)
            if len(self._flows) > MAX_DIRECTIONS:
                raise LogError(
                    f"{self._name}: more than the limit of {MAX_DIRECTIONS // 2:,} connections; filter it by port first"
                )
        offset = flow.offset_of(segment)
        heapq.heappush(flow.early, (offset, packet, segment.data))
        begins = not flow.started and len(flow.early) >= _FIRST_SEGMENTS
        self._queue(flow, flow.stop_waiting() if begins else flow.deliver())
        if not flow.started or offset > flow.position:
            self._waiting.append((packet, flow, offset, len(segment.data)))
            self._held_bytes += len(segment.data)

    def _queue(self, flow: _Flow, pieces: Iterator[Piece]) -> None:
        self._unfinished_bytes -= len(flow.splitter.buffer)
        for piece in pieces:
            heapq.heappush(self._ready, (piece.completed, next(self._serial), piece))
            self._held_bytes += len(piece.text)
        self._unfinished_bytes += len(flow.splitter.buffer)
        where = f"{self._name}: packet {self._packets.count}"
        if len(flow.splitter.buffer) > MAX_MESSAGE:
            raise LogError(f"{where}: a message is longer than the limit of 1 MB")
        if self._unfinished_bytes > MAX_UNFINISHED_BYTES:
            raise LogError(f"{where}: unfinished messages fill more than the limit of {MAX_UNFINISHED_BYTES >> 20} MB")

    def _release(self) -> Iterator[Logged]:
        """The messages that nothing still awaited can precede."""
        while self._waiting or self._ready:
            if self._ready and not (self._waiting and self._waiting[0][0] <= self._ready[0][0]):
                piece = heapq.heappop(self._ready)[2]
                self._held_bytes -= len(piece.text)
                yield self._logged(piece)
                continue
            packet, flow, offset, size = self._waiting[0]
            if flow.started and offset <= flow.position:
                self._waiting.popleft()
                self._held_bytes -= size
            elif self._packets.count - packet > MAX_WAIT_PACKETS or self._held_bytes > MAX_WAIT_BYTES:
                self._queue(flow, flow.stop_waiting())
            else:
                return

    def _logged(self, piece: Piece) -> Logged:
        self._any_message = True
        text = piece.text
        framing = "; ".join(filter(None, framing_errors(text))) or None
        entry = Logged(self._name, piece.packet, text, parse(text), framing, after_loss=piece.after_loss)
        # A capture has the bytes as they were sent, so only its own losses excuse a frame.
        return entry if piece.whole else marked(entry)

    def _close(self, flow: _Flow) -> None:
        self._queue(flow, flow.finish())
        if not flow.splitter.messages:
            if flow.encrypted and not self._first_encrypted:
                self._first_encrypted = flow
            return
        if flow.splitter.began_inside:
            self._note(flow.first_packet, f"it begins in the middle of a message from {flow.direction}")
        if flow.lost:
            self._note(flow.first_loss, f"it lacks {flow.lost:,} bytes from {flow.direction}", warns=True)

    def _conclude(self) -> None:
        packets = self._packets
        unread = []
        if self._first_encrypted:
            unread.append(f"TLS cannot be read, as from {self._first_encrypted.direction}")
        if packets.unknown_links:
            unread.append(f"link type {min(packets.unknown_links)} is not read")
        if packets.ends_in_a_packet:
            unread.append("the file ends in the middle of a packet")
        if not self._any_message:
            raise NoFixError(self._name, "; ".join([f"no FIX messages found in {packets.count:,} packets", *unread]))
        for why in unread:
            self._note(0, why)

    def _note(self, packet: int, why: str, *, warns: bool = False) -> None:
        self._notes.append(Note(self._name, packet, catalogue.CAPTURE_INCOMPLETE(why=why), warns))
