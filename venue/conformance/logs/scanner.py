"""Walks through one file, a window at a time, and yields its messages and remarks with their lines."""

import re
from collections.abc import Iterator

from venue.conformance.logs.damage import Damage
from venue.conformance.logs.entries import NO_MESSAGES, LogError, Logged, NoFixError, Remark
from venue.conformance.logs.extent import AFTER_EIGHT, MAX_MESSAGE, REMARK, USUAL_SEPARATOR, Extents, head_at
from venue.fix.codec import SOH, checksum, parse

MAX_LINE = 4 * MAX_MESSAGE
# No message is looked for this near to the window's end, so that a usual one is always whole.
_MARGIN = 1 << 14
_MAX_PREFIX = 1024
_START = re.compile(rf"8(?:=FIXT?\.[0-9]\.[0-9]({USUAL_SEPARATOR})9=0{{0,9}}([0-9]{{1,4}})\1|{AFTER_EIGHT})")
_NO_TAGS: frozenset[int] = frozenset()
_TRAILERS = [f"{SOH}10={total:03}{SOH}" for total in range(256)]


def _with_soh(buffer: str, head: re.Match[str], separator: str, length: int) -> tuple[int, str]:
    """The end and the text of a message with a printable separator. The text is empty if BodyLength does not fit."""
    start, body = head.span()
    width = len(separator)
    trailer = buffer.find(separator + "10=", body + length - width, body + length * width + 3)
    if trailer < 0:
        return start, ""
    end = trailer + 2 * width + 6
    text = buffer[start:end].replace(separator, SOH)
    return end, text if len(text) == body - start - 2 * (width - 1) + length + 7 else ""


class Scanner:
    def __init__(self, name: str, chunks: Iterator[str]) -> None:
        self._name = name
        self._chunks = chunks
        self._extents = Extents()
        self._damage = Damage()
        self._buffer = ""
        # The buffer with each kind of line end as one LF, at the same positions.
        self._lines = ""
        self._exhausted = False
        # All before `_position` is dealt with. `_line` is the line of `_counted`.
        self._position = self._counted = 0
        self._line = 1
        # Where the last message ended, and where the last line that has left the buffer did. Both may be negative.
        self._message_end = self._line_start = 0
        self._any_message = False
        self._any_remark = False

    def entries(self) -> Iterator[Logged | Remark]:
        wanted = 2 * _MARGIN
        while not self._exhausted:
            self._refill(wanted)
            limit = len(self._buffer) - (0 if self._exhausted else _MARGIN)
            while True:
                remark = self._next_remark(limit)
                yield from self._messages(limit if remark < 0 else remark)
                if remark < 0 or self._position < remark:
                    break
                if self._position == remark:
                    if not (entry := self._remark()):
                        break
                    self._any_remark = True
                    yield entry
            # Stopping short means that something long needs a wider window.
            wanted = 2 * max(_MARGIN, len(self._buffer) - self._position)
        self._check_line(len(self._buffer))
        # A part of a rotated wire log may have no message. The reader judges that, as it sees the other parts.
        if not (self._any_message or self._any_remark):
            raise NoFixError(self._name, NO_MESSAGES)

    def _messages(self, limit: int) -> Iterator[Logged]:
        """The messages that start before `limit`. This loop sets the speed of everything that reads a log."""
        name = self._name
        buffer = self._buffer
        lines = self._lines
        search = _START.search
        damage = self._damage
        new = tuple.__new__
        position = self._position
        counted = self._counted
        line = self._line
        previous = self._message_end
        while (match := search(buffer, position, limit + 64)) and (start := match.start()) < limit:
            line += lines.count("\n", counted, start)
            counted = start
            if start - previous > _MAX_PREFIX:
                self._message_end = previous
                self._counted = counted
                self._line = line
                self._check_line(start)
                previous = start - _MAX_PREFIX
            prefix = buffer[lines.rfind("\n", previous, start) + 1 or previous : start]
            separator, length = match.groups()
            text = ""
            framing = None
            if separator == SOH:
                position = match.end() + int(length) + 7
                text = buffer[start:position]
            elif separator:
                position, text = _with_soh(buffer, match, separator, int(length))
            if text[-8:] != _TRAILERS[checksum(text[:-7].encode("latin-1"))] or position > len(buffer):
                if not (head := head_at(buffer, start)):
                    position = start + 1
                    continue
                last = self._exhausted or len(buffer) - start > MAX_LINE + _MARGIN
                if not (found := self._extents.find(buffer, start, head, prefix, last)):
                    position = limit = start
                    break
                position, text, framing = found
                if position - start > MAX_MESSAGE:
                    raise LogError(f"{name}: line {line}: a message is longer than the limit of 1 MB")
            previous = position
            self._any_message = True
            entry = new(Logged, (name, line, text, parse(text), framing, prefix, False, _NO_TAGS, False))
            yield damage.mark(entry) if framing or "*" in text or damage.watch else entry
        self._position = max(position, limit)
        self._counted = counted
        self._line = line
        self._message_end = previous

    def _next_remark(self, limit: int) -> int:
        if self._position == 0 and self._lines.startswith(REMARK):
            return 0
        found = self._lines.find("\n" + REMARK, max(self._position - 1, 0), limit + len(REMARK))
        return found + 1 if found >= 0 else -1

    def _remark(self) -> Remark | None:
        """None if more must be read first."""
        start = self._position
        end = self._lines.find("\n", start)
        self._count_to(start)
        self._check_line(len(self._buffer) if end < 0 else end)
        if end < 0 and not self._exhausted:
            return None
        self._position = len(self._buffer) if end < 0 else end
        text = self._buffer[start + len(REMARK) : self._position].rstrip("\r")
        return Remark(self._name, self._line, text.encode("latin-1").decode("utf-8", "replace"))

    def _count_to(self, position: int) -> None:
        self._line += self._lines.count("\n", self._counted, position)
        self._counted = position

    def _check_line(self, position: int) -> None:
        """Refuse a line that has run on, up to `position`, for too long without a message."""
        if position - max(self._message_end, self._line_start) <= MAX_LINE:
            return
        if position - (self._lines.rfind("\n", 0, position) + 1 or self._line_start) > MAX_LINE:
            self._count_to(position)
            why = f"line {self._line}: more than the limit of 4 MB without a line end or a message"
            raise LogError(f"{self._name}: {why}") if self._any_message else NoFixError(self._name, why)

    def _refill(self, wanted: int) -> None:
        self._check_line(self._position)
        self._count_to(self._position)
        dropped = max(self._position - _MAX_PREFIX, 0)
        self._line_start = (self._lines.rfind("\n", 0, dropped) + 1 or self._line_start) - dropped
        self._position = self._counted = self._position - dropped
        self._message_end -= dropped
        parts = [self._buffer[dropped:]]
        size = len(parts[0]) - self._position
        while size < wanted and not self._exhausted:
            chunk = next(self._chunks, None)
            self._exhausted = chunk is None
            parts.append(chunk or "")
            size += len(parts[-1])
        self._buffer = self._lines = "".join(parts)
        if "\r" in self._buffer:
            self._lines = self._buffer.replace("\r\r\n", "  \n").replace("\r\n", " \n").replace("\r", "\n")
