"""What the venue sends: numbered, framed, and kept for resends.

QuickFIX's own stores can be neither bounded nor written in one step with the market, so it keeps nothing. It still
decides on every session message, which gets its number here.
"""

import time
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from operator import attrgetter

from venue.fix import tags as tag
from venue.fix.codec import SOH, frame, join
from venue.fix.framing import split_frames
from venue.fix.routing.header import with_routing
from venue.fix.timestamps import format_timestamp
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.storage.tables.sessions import Sent, SessionChange

MAX_KEPT_BYTES = 64 * 2**20
# What a batch costs in memory beyond its frames.
_BATCH_BYTES = 150
_TRAILER_BYTES = len("10=000|")
# Long output goes out in slices, as fast as the client reads. Other sessions have their turn between two slices.
SLICE_BYTES = 2**20
# Smaller, as each message is framed anew.
_RESEND_SLICE_BYTES = 2**15
# A batch is kept, read and forgotten as one, so long output makes several.
_MAX_BATCH_MESSAGES = 1024
# The session messages that a resend skips. FIX has a Reject sent again.
_SKIPPED = SESSION_MSG_TYPES - {MsgType.REJECT}
# As EndSeqNo(16).
TO_THE_END = 0
# Pieces of the header, as wire text.
_MSG_SEQ_NUM = f"{SOH}{tag.MSG_SEQ_NUM}="
_BEGIN_STRING = f"{SOH}{tag.BEGIN_STRING}=".encode()
_SENDING_TIME = f"{SOH}{tag.SENDING_TIME}="


class Outbox:
    """One session. What waits for its connection is dropped if there is none.

    `read_stored` gives what was sent from one number up to another. Without it, that is kept here, within a limit.
    """

    def __init__(
        self,
        begin_string: str,
        sender: str,
        target: str,
        next_number: int = 1,
        read_stored: Callable[[int, int], Iterable[Sent]] | None = None,
    ) -> None:
        self.comp_id = target
        self._begin_string = begin_string
        self._route = f"{SOH}{tag.SENDER_COMP_ID}={sender}{SOH}{tag.TARGET_COMP_ID}={target}{_SENDING_TIME}"
        self.next_number = next_number
        # The reversed SubIDs and LocationIDs of the latest Logon, which every message bears.
        self.logon_routing = ""
        # The latest messages, numbered but not yet framed. Framing a run of them at once is much quicker.
        self._unframed: list[str] = []
        self._transmits_unframed = False
        self._read_stored = read_stored
        self._kept_batches: list[Sent] = []
        self.kept_bytes = 0
        # Frames, and resends that have yet to be read.
        self._outgoing: deque[bytes | Iterator[bytes]] = deque()
        self.waiting_bytes = 0
        # Of the most that was added in one go: what may still be waiting.
        self._burst_bytes = 0
        self._fresh: list[bytes] = []
        self._restarted = False

    def add(self, fields: str, *, transmit: bool) -> None:
        if transmit is not self._transmits_unframed:
            self.frame_run()
            self._transmits_unframed = transmit
        self._unframed.append(fields)
        self.next_number += 1

    def frame_run(self) -> None:
        """Give what has been added its SendingTime(52)."""
        if not (run := self._unframed):
            return
        self._unframed = []
        frames = self._framed(run, first=self.next_number - len(run))
        self._fresh += frames
        if self._transmits_unframed:
            size = sum(map(len, frames))
            self._outgoing += frames if size > SLICE_BYTES else [b"".join(frames)]
            self.waiting_bytes += size

    def change_routing(self, routing: str) -> None:
        self.frame_run()
        self.logon_routing = routing

    def add_frame(self, framed: bytes) -> None:
        """A session message, which must bear `next_number`."""
        self.frame_run()
        if self.logon_routing:
            _begin_string, _body_length, fields = framed[:-_TRAILER_BYTES].decode("latin-1").split(SOH, 2)
            framed = frame(self._begin_string, with_routing(fields, self.logon_routing))
        self.next_number += 1
        self._fresh.append(framed)
        self._outgoing.append(framed)
        self.waiting_bytes += len(framed)

    def restart(self) -> None:
        self.frame_run()
        self.next_number = 1
        self._fresh = []
        self._restarted = True
        self._outgoing = deque(item for item in self._outgoing if isinstance(item, bytes))

    def resend(self, first: int, last: int) -> None:
        """`last` may be TO_THE_END. Session messages, and what is no longer kept, are gap-filled."""
        self.frame_run()
        end = min(last or self.next_number, self.next_number - 1) + 1
        self._outgoing.append(self._resent(max(first, 1), end))
        self.waiting_bytes += _BATCH_BYTES

    @property
    def has_outgoing(self) -> bool:
        return bool(self._outgoing)

    @property
    def backlog_bytes(self) -> int:
        """What waits beyond the longest burst. No client can have read a burst by the time that it is made."""
        return self.waiting_bytes - self._burst_bytes

    def take_outgoing(self, *, is_reading: bool = True) -> bytes:
        """What can go out now. Call it after `settle`, and after the store has that.

        That is one slice of long output or of a resend, and none unless the client has read the one before.
        """
        if is_reading:
            return self._take(room=SLICE_BYTES, resend_room=_RESEND_SLICE_BYTES)
        return self._take(room=SLICE_BYTES, resend_room=0) if self.waiting_bytes <= SLICE_BYTES else b""

    def take_rest(self) -> bytes:
        """As the connection ends: all that waits, up to a resend. Nothing if some of it has yet to be stored."""
        return b"" if self._fresh or self._unframed else self._take(room=self.waiting_bytes, resend_room=0)

    def _take(self, *, room: int, resend_room: int) -> bytes:
        outgoing = self._outgoing
        frames = []
        taken = 0
        while outgoing and taken < room:
            if isinstance(item := outgoing[0], bytes):
                frames.append(item)
                taken += len(item)
                outgoing.popleft()
            elif resend_room <= 0:
                break
            elif framed := next(item, None):
                frames.append(framed)
                resend_room -= len(framed)
            else:
                taken += _BATCH_BYTES
                outgoing.popleft()
        self.waiting_bytes -= taken
        if self._burst_bytes > self.waiting_bytes:
            self._burst_bytes = self.waiting_bytes
        return b"".join(frames)

    def drop_outgoing(self) -> None:
        self._transmits_unframed = False
        self._outgoing.clear()
        self.waiting_bytes = self._burst_bytes = 0

    def settle(self, next_inbound: int) -> list[SessionChange]:
        """What is new since the last call, for the store: one batch or more."""
        self.frame_run()
        fresh = self._fresh
        self._fresh = []
        first = self.next_number - len(fresh)
        if len(fresh) <= _MAX_BATCH_MESSAGES:
            return [self._batch(first, fresh, next_inbound)]
        self._burst_bytes = max(self._burst_bytes, sum(map(len, fresh)))
        return [
            self._batch(first + start, fresh[start : start + _MAX_BATCH_MESSAGES], next_inbound)
            for start in range(0, len(fresh), _MAX_BATCH_MESSAGES)
        ]

    def _batch(self, first: int, messages: list[bytes], next_inbound: int) -> SessionChange:
        frames = b"".join(messages)
        sent = Sent(first, first + len(messages), frames)
        change = SessionChange(self.comp_id, next_inbound, self._restarted, sent)
        self._restarted = False
        if change.restarted:
            self.forget_oldest(self.kept_bytes)
        if frames and not self._read_stored:
            self._kept_batches.append(sent)
            self.kept_bytes += len(frames) + _BATCH_BYTES
        return change

    def forget_oldest(self, size: int) -> None:
        goal = self.kept_bytes - size
        count = 0
        while count < len(self._kept_batches) and self.kept_bytes > goal:
            self.kept_bytes -= len(self._kept_batches[count].frames) + _BATCH_BYTES
            count += 1
        del self._kept_batches[:count]

    def _resent(self, first: int, end: int) -> Iterator[bytes]:
        gap_from = first
        for number, text in self._kept(first, end):
            _begin_string, _body_length, type_field, rest = text[:-_TRAILER_BYTES].split(SOH, 3)
            if type_field.partition("=")[2] not in _SKIPPED:
                yield from self._gap_fill(gap_from, number)
                yield frame(self._begin_string, f"{type_field}{SOH}{_as_possible_duplicate(rest)}")
                gap_from = number + 1
        yield from self._gap_fill(gap_from, end)

    def _kept(self, first: int, end: int) -> Iterator[tuple[int, str]]:
        for batch in (self._read_stored or self._read_kept)(first, end):
            if batch.first < end and first < batch.end:
                wanted = batch.frames[_start_of(first, batch) : _start_of(end, batch)]
                yield from enumerate(split_frames(wanted), max(first, batch.first))

    def _read_kept(self, first: int, end: int) -> list[Sent]:
        batches = self._kept_batches
        start = bisect_right(batches, first, key=attrgetter("end"))
        return batches[start : bisect_left(batches, end, key=attrgetter("first"))]

    def _gap_fill(self, first: int, end: int) -> Iterator[bytes]:
        if first < end:
            fields = join(
                [
                    (tag.MSG_TYPE, MsgType.SEQUENCE_RESET),
                    (tag.POSS_DUP_FLAG, "Y"),
                    (tag.ORIG_SENDING_TIME, format_timestamp(time.time_ns())),
                    (tag.GAP_FILL_FLAG, "Y"),
                    (tag.NEW_SEQ_NO, end),
                ]
            )
            yield from self._framed([fields], first=first)

    def _framed(self, run: list[str], *, first: int) -> list[bytes]:
        if self.logon_routing:
            run = [with_routing(fields, self.logon_routing) for fields in run]
        begin_string = self._begin_string
        rest_of_header = f"{self._route}{format_timestamp(time.time_ns())}{SOH}"
        # The header goes on after MsgType(35), which is the first field.
        return [
            frame(begin_string, fields.replace(SOH, f"{_MSG_SEQ_NUM}{number}{rest_of_header}", 1))
            for number, fields in enumerate(run, first)
        ]


def _start_of(number: int, batch: Sent) -> int:
    """Where a message begins in a batch. The venue sends no data field, so nothing else looks like its number."""
    if number <= batch.first:
        return 0
    if number >= batch.end:
        return len(batch.frames)
    in_header = batch.frames.index(f"{_MSG_SEQ_NUM}{number}{SOH}".encode())
    return batch.frames.rindex(_BEGIN_STRING, 0, in_header) + len(SOH)


def _as_possible_duplicate(fields: str) -> str:
    """The first SendingTime(52) becomes OrigSendingTime(122)."""
    marks = join([(tag.POSS_DUP_FLAG, "Y"), (tag.SENDING_TIME, format_timestamp(time.time_ns()))])
    return fields.replace(_SENDING_TIME, f"{SOH}{marks}{tag.ORIG_SENDING_TIME}=", 1)


class MemoryLimit:
    """Holds what all outboxes keep in memory to MAX_KEPT_BYTES."""

    def __init__(self) -> None:
        self._outboxes: list[Outbox] = []
        self._unchecked_bytes = MAX_KEPT_BYTES

    def add(self, outbox: Outbox) -> None:
        self._outboxes.append(outbox)

    def enforce(self, changes: list[SessionChange]) -> None:
        """Call it with what has just been settled."""
        for change in changes:
            self._unchecked_bytes += len(change.sent.frames) + _BATCH_BYTES
        if self._unchecked_bytes > MAX_KEPT_BYTES // 64:
            self._trim()

    def _trim(self) -> None:
        """The session that holds most gives way, so a load test costs a quiet session nothing."""
        self._unchecked_bytes = 0
        while sum(outbox.kept_bytes for outbox in self._outboxes) > MAX_KEPT_BYTES:
            max(self._outboxes, key=lambda outbox: outbox.kept_bytes).forget_oldest(MAX_KEPT_BYTES // 256)
