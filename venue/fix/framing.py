"""Cuts a byte stream into whole, bounded, intact FIX frames. QuickFIX is given nothing else."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from venue.fix.codec import DATA_FIELDS, SOH, TRAILERS, checksum, printable

MAX_BODY_BYTES = 65_536

_START = b"8=FIX"
_HEAD = re.compile(rb"8=FIX[.T0-9]{1,8}\x019=(\d{1,20})\x01")
_MAX_HEAD_BYTES = 40
_UNFINISHED_HEAD = re.compile(rb"8=FIX[.T0-9]{0,8}(\x01(9(=\d*)?)?)?")
_TRAILER = re.compile(rb"\x0110=(\d{3})\x01")
_TRAILER_BYTES = len(b"10=000\x01")
# By checksum: the last separator of the body, and the trailer.
_ENDINGS = [SOH.encode() + trailer for trailer in TRAILERS]
_LENGTH_TAGS = {data: length for length, data in DATA_FIELDS.items()}
_EITHER_TAG = b"|".join(b"%d" % tag for tag in (*DATA_FIELDS, *_LENGTH_TAGS))
# All of them are above 80, and looking ahead for that halves the time for an order.
_LENGTH_OR_DATA = re.compile(rb"\x010*+(?=[89]\d=|\d{3}=)(%s)=" % _EITHER_TAG)
_LENGTH_VALUE = re.compile(rb"\d{1,9}(?=\x01)")


@dataclass(frozen=True, slots=True)
class FramingError:
    """Bytes that were dropped. After a fatal error the stream cannot be read further."""

    text: str
    fatal: bool = False
    # The frame, if it came whole and only a data field is wrong.
    frame: bytes | None = None


class Framer:
    """Cuts by BodyLength(9). Without `verify`, a frame with a wrong CheckSum(10) or data length is let through."""

    def __init__(self, *, verify: bool = True, max_body_bytes: int = MAX_BODY_BYTES) -> None:
        self._verify = verify
        self._max_body_bytes = max_body_bytes
        self._buffer = b""
        # The data fields that the next reader knows as such, so that what they hold need not look like FIX.
        self.opaque_tags: frozenset[int] = frozenset()

    def feed(self, data: bytes) -> Iterator[bytes | FramingError]:
        """The frames that `data` completes, and the errors between them, in order."""
        buffer = self._buffer + data
        # Few frames have one, and looking once is quicker than looking in each.
        may_have_data_fields = self._verify and _LENGTH_OR_DATA.search(buffer) is not None
        position = 0
        while position < len(buffer):
            item, position = self._next_item(buffer, position)
            if item is None:
                break
            if may_have_data_fields and isinstance(item, bytes):
                item = _data_error(item, self.opaque_tags) or item
            yield item
        self._buffer = buffer[position:]

    def _next_item(self, buffer: bytes, start: int) -> tuple[bytes | FramingError | None, int]:
        """What stands at `start` and where it ends. None means that more bytes are needed."""
        head = _HEAD.match(buffer, start)
        if head is None:
            return _without_head(buffer, start)
        length = int(head[1])
        if length > self._max_body_bytes:
            text = f"BodyLength(9) is {length}; the limit is {self._max_body_bytes} bytes"
            return FramingError(text, fatal=True), len(buffer)
        body_end = head.end() + length
        end = body_end + _TRAILER_BYTES
        if end > len(buffer) and not (self._verify and _has_ended_early(buffer, head.end())):
            return None, start
        frame = buffer[start:end]
        if self._verify and buffer[body_end - 1 : end] == _ENDINGS[checksum(frame[:-_TRAILER_BYTES])]:
            return frame, end
        trailer = _TRAILER.match(buffer, body_end - 1)
        if trailer is None:
            text = f"BodyLength(9) is {length}, but CheckSum(10) does not follow after that many bytes"
            return FramingError(text), _next_start(buffer, start)
        if not self._verify:
            return frame, end
        total = checksum(frame[:-_TRAILER_BYTES])
        return FramingError(f"CheckSum(10) is {trailer[1].decode()}, but the bytes add up to {total:03d}"), end


def split_frames(frames: bytes) -> list[str]:
    """Frames that are known to be whole, such as the venue's own, one by one."""
    items = Framer(verify=False, max_body_bytes=len(frames)).feed(frames)
    return [item.decode("latin-1") for item in items if isinstance(item, bytes)]


def _has_ended_early(buffer: bytes, body_start: int) -> bool:
    """So that too large a BodyLength(9) holds up nothing. Only a data field may look like a trailer."""
    trailer = _TRAILER.search(buffer, body_start)
    return trailer is not None and not _LENGTH_OR_DATA.search(buffer, body_start - 1, trailer.start())


def _without_head(buffer: bytes, start: int) -> tuple[FramingError | None, int]:
    seen = buffer[start : start + _MAX_HEAD_BYTES]
    if _START.startswith(seen) or (len(seen) < _MAX_HEAD_BYTES and _UNFINISHED_HEAD.fullmatch(seen)):
        return None, start
    # Only the first bytes are shown, since later ones may hold a password.
    shown = printable(seen[:16].decode("latin-1"))
    text = f'"{shown}" does not start a FIX message: expected 8=FIX.n.n and 9=length, each ended by SOH (0x01)'
    return FramingError(text), _next_start(buffer, start)


def _next_start(buffer: bytes, after: int) -> int:
    found = buffer.find(_START, after + 1)
    if found >= 0:
        return found
    tail = range(max(after + 1, len(buffer) - len(_START)), len(buffer))
    return next((position for position in tail if _START.startswith(buffer[position:])), len(buffer))


def _data_error(frame: bytes, opaque_tags: frozenset[int]) -> FramingError | None:
    """QuickFIX trusts the length of a data field, and reads beyond the message if it is too long."""
    latest: dict[int, int] = {}
    shortest: dict[int, int] = {}
    longest: dict[int, int] = {}
    position = 0
    while field := _LENGTH_OR_DATA.search(frame, position):
        tag = int(field[1])
        position = field.end()
        if tag in DATA_FIELDS:
            # A length that is no number fits nothing.
            length = latest[tag] = int(value[0]) if (value := _LENGTH_VALUE.match(frame, position)) else len(frame)
            shortest[tag] = min(length, shortest.get(tag, length))
            longest[tag] = max(length, longest.get(tag, length))
            continue
        length_tag = _LENGTH_TAGS[tag]
        # Where the length tag is repeated, QuickFIX may take an earlier one.
        fits = length_tag in latest and position + longest[length_tag] < len(frame) - _TRAILER_BYTES
        if not fits or frame[position + latest[length_tag]] != ord(SOH):
            text = f"data field {tag} must follow tag {length_tag}, which must give its length in bytes"
            return FramingError(text, frame=frame)
        if tag in opaque_tags and shortest[length_tag] == longest[length_tag]:
            position += latest[length_tag]
    return None
