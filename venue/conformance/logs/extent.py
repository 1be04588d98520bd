"""Finds where a message ends, for every message that is not plainly written and well framed."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, islice
from typing import NamedTuple

from venue.conformance.logs.framing import CUT_SHORT, framing_errors
from venue.conformance.logs.spelling import LINE, data_field, readings
from venue.fix.codec import SOH, checksum

MAX_MESSAGE = 1 << 20
REMARK = "#venue "
_WRAP = r"(?:[\r\n]{1,3}+[ \t]{0,40}+)?+"
# Some JSON writers escape the equals sign.
_EQUALS = r"(?:=|\\u003[dD])"
AFTER_EIGHT = _WRAP + _WRAP.join([_EQUALS, "F", "I", "X"])
_NEXT = re.compile(rf"8{AFTER_EIGHT}|#(?<=[\r\n]#){REMARK[1:]}")
_VERSION = r"8=FIXT?(?:\.[0-9]{1,2}\.[0-9](?:\.?SP[0-9])?|\.Latest|[.0-9]{0,5})"
USUAL_SEPARATOR = r"\x01| \| |\||\^A|\^|;|<SOH>|\\x01|\\u0001|\xe2\x90\x81"
_HEAD = re.compile(rf"(?>{_VERSION})(?:([^=]{{1,16}}?)9=(?:0*([0-9]{{1,9}}))?|({USUAL_SEPARATOR})(?:[0-9]+=|9?\Z))")
_HEAD_OF_LINES = re.compile(rf"{_VERSION}[ \t]*+[\r\n]++[ \t]*+(?:9=0*([0-9]{{1,9}})|35=)")
_CUT_HEAD = re.compile(rf"(?:{_VERSION}(?:{USUAL_SEPARATOR})9?|8=FIXT?\.[.0-9]*(?=\s*\Z))(?![^\r\n])")
_HEAD_SIZE = 160
_BREAKS = re.compile(r"[\r\n]++[ \t]*+")
_BARE_BREAKS = re.compile(r"[\r\n]++")
_REST_OF_LINE = re.compile(r"[^\r\n]*+")
_FIELD_LINES = re.compile(r"(?:[\r\n]++[ \t]*+[0-9]{1,9}=[^\r\n]*+)*+")
_CHECKSUM_DIGITS = 3
_MAX_INNER_TRAILERS = 64
_LINE = re.compile(r"[^\r\n]++")
_MAX_WRAPPED_LINES = 200
_MAX_PREFIX_WORDS = 16
_MAX_PREFIX_WIDTH = 160


class Head(NamedTuple):
    separator: str
    length: int | None


class Found(NamedTuple):
    end: int
    text: str
    framing: str | None


def head_at(buffer: str, start: int) -> Head | None:
    """None if this `8=FIX` stands in prose, and starts no message."""
    written = buffer[start : start + _HEAD_SIZE].replace("\\u003d", "=").replace("\\u003D", "=")
    if match := _HEAD_OF_LINES.match(written):
        return Head(LINE, int(match[1]) if match[1] else None)
    if _CUT_HEAD.match(written) and not _HEAD.match(_BREAKS.sub("", written)):
        return Head(usual[0] if (usual := re.search(USUAL_SEPARATOR, written)) else SOH, None)
    matches = [match for gaps_seen in (_BREAKS, _BARE_BREAKS) if (match := _HEAD.match(gaps_seen.sub("", written)))]
    if not matches:
        return None
    # A wrap may fall inside " | ", whose blank is no indentation.
    match = matches[-1] if matches[-1][1] == " | " else matches[0]
    separator = match[1] or match[3]
    # Words between the version and `9=` are prose, and a usual separator followed by a digit is another tag.
    if tagged := re.fullmatch(rf"({USUAL_SEPARATOR})[0-9]+", separator):
        return Head(tagged[1], None)
    if re.search(r"[a-z]{2} | [a-z]{2}", separator):
        return None
    return Head(separator, int(match[2]) if match[2] else None)


@lru_cache(maxsize=64)
def _trailer(separator: str) -> re.Pattern[str]:
    if separator == LINE:
        return re.compile(r"[\r\n][ \t]{0,40}+10=(?P<sum>[0-9]*+)")
    mark = _WRAP.replace("}+)?+", "})?").join(map(re.escape, separator))
    value = rf"[0-9]{_WRAP}[0-9]{_WRAP}[0-9](?:[0-9]{{1,6}}(?={mark}))?|[0-9A-Za-z]{{0,8}}"
    return re.compile(rf"{mark}(?:{_WRAP}1{_WRAP}0{_WRAP}{_EQUALS})(?P<sum>{_WRAP}(?:{value}))(?:{mark})?")


class Extents:
    """Delimits the messages of one file."""

    def __init__(self) -> None:
        # Looking past the next message is paid for by bytes consumed, which keeps the time linear on any input.
        self._credit = 8 * MAX_MESSAGE

    def find(self, buffer: str, start: int, head: Head, prefix: str, last: bool) -> Found | None:
        """None if more must be read first. `last` says that there is no more, or enough for any message."""
        separator = head.separator
        quoted = '"' in prefix
        trailer, stop = self._first_trailer(buffer, start, separator)
        reach = start + min(((head.length or 0) + _HEAD_SIZE) * max(len(separator), 6), MAX_MESSAGE)
        if not last and max(reach, stop + _HEAD_SIZE) >= len(buffer):
            return None
        found = _read(buffer, start, trailer, separator, quoted) if trailer else None
        if found is None or found.framing:
            if head.length and (found is None or len(found.text) < head.length + _HEAD_SIZE):
                found = self._by_length(buffer, start, stop, reach, head, quoted) or found
            if prefix and (found is None or found.framing):
                found = self._behind_prefixes(buffer, start, reach, head, prefix) or found
            found = found or _cut(buffer, start, stop, separator, quoted)
        self._credit = min(self._credit + 32 * (found.end - start), 64 * MAX_MESSAGE)
        return found

    def _first_trailer(self, buffer: str, start: int, separator: str) -> tuple[re.Match[str] | None, int]:
        """The first CheckSum that is outside data fields and before the next message, and where the search ended."""
        position = start + 1
        pattern = _trailer(separator)
        data = data_field(separator)
        while True:
            following = _NEXT.search(buffer, position)
            stop = following.start() if following else len(buffer)
            trailer = pattern.search(buffer, position, stop)
            stop = trailer.end() if trailer else stop
            while self._credit > 0 and (field := data.search(buffer, position, stop)):
                end = field.end() + int(field[field.lastindex or 0])
                position = end if buffer.startswith(separator, end) else field.end()
                self._credit -= position - field.start()
            if position > (trailer.start() if trailer else stop):
                if position >= stop or not trailer:
                    continue
                position = stop
            if trailer or not following or _ends_message(buffer, position, stop, separator):
                return trailer, stop
            position = stop + 1

    def _by_length(self, buffer: str, start: int, stop: int, reach: int, head: Head, quoted: bool) -> Found | None:
        """A later CheckSum that BodyLength points at: the message quotes another one."""
        if self._credit < 0:
            return None
        self._credit -= reach - start
        for trailer in islice(_trailer(head.separator).finditer(buffer, stop - 1, reach), _MAX_INNER_TRAILERS):
            if trailer.end() - start < (head.length or 0):
                continue
            self._credit -= 8 * (trailer.end() - start)
            found = _read(buffer, start, trailer, head.separator, quoted)
            if not found.framing:
                return found
            if self._credit < 0 or len(found.text) > 2 * (head.length or 0):
                break
        return None

    def _behind_prefixes(self, buffer: str, start: int, reach: int, head: Head, prefix: str) -> Found | None:
        """A wrapped message whose every line has a log prefix. The frame shows how much of each line that is."""
        following = _NEXT.search(buffer, start + 1, reach + _MAX_WRAPPED_LINES * len(prefix))
        stop = following.start() if following else reach + _MAX_WRAPPED_LINES * len(prefix)
        first, *others = islice(_LINE.finditer(buffer, start, stop), _MAX_WRAPPED_LINES)
        pattern = _trailer(head.separator)
        if (
            not others
            or self._credit < 0
            or ((end := pattern.search(first[0])) and len(end["sum"]) >= _CHECKSUM_DIGITS)
        ):
            return None
        for margin in _margins(prefix):
            parts = [first[0], *(margin.sub("", line[0]) for line in others)]
            joined = (LINE if head.separator == LINE else "").join(parts)
            self._credit -= len(joined) // 8
            trailer = pattern.search(joined)
            if trailer and not (found := _read(joined, 0, trailer, head.separator, '"' in prefix)).framing:
                between = len(LINE) if head.separator == LINE else 0
                ends = accumulate(len(part) + between for part in parts)
                line, end_of_line = next(
                    pair for pair in zip([first, *others], ends, strict=True) if pair[1] >= found.end
                )
                return found._replace(end=line.end() - max(end_of_line - between - found.end, 0))
        return None


def _margins(prefix: str) -> Iterator[re.Pattern[str]]:
    """What may be the prefix of a later line: as wide as that of the first, some words, or some other width."""
    yield _margin(f".{{{len(prefix)}}}")
    for words in range(1, min(len(prefix.split()) + 3, _MAX_PREFIX_WORDS)):
        yield _margin(rf"(?:\s*+\S++){{{words}}}\s")
    for width in range(1, min(len(prefix) + 16, _MAX_PREFIX_WIDTH)):
        yield _margin(f".{{{width}}}")


@lru_cache(maxsize=256)
def _margin(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\A{pattern}")


def _ends_message(buffer: str, position: int, following: int, separator: str) -> bool:
    """Whether what starts at `following` is a remark or the next message, and not part of a value."""
    if buffer[following] == "#":
        return True
    head = head_at(buffer, following)
    if head is None:
        return False
    if head.separator == separator and head.length is not None:
        return True
    return separator == LINE or _BARE_BREAKS.search(buffer, position, following) is not None


def _read(buffer: str, start: int, trailer: re.Match[str], separator: str, quoted: bool) -> Found:
    written = buffer[start : trailer.end("sum")] + separator
    if "\\u003" in written and "\\u003" not in separator:
        written = written.replace("\\u003d", "=").replace("\\u003D", "=")
    best: tuple[str, str | None, str | None] | None = None
    for text in readings(written, separator, quoted):
        length_error, checksum_error = framing_errors(text)
        if not length_error and not checksum_error:
            return Found(trailer.end(), text, None)
        if best is None or (best[1] and not length_error):
            best = text, length_error, checksum_error
    assert best is not None
    if not best[1] and trailer.end() == trailer.end("sum") and _ends_in_checksum(best[0]):
        return Found(trailer.end(), best[0].removesuffix(SOH), CUT_SHORT)
    return Found(trailer.end(), best[0], "; ".join(filter(None, best[1:])))


def _ends_in_checksum(text: str) -> bool:
    """Whether CheckSum has just the first of its digits."""
    body, _, digits = text.removesuffix(SOH).rpartition("10=")
    return len(digits) < _CHECKSUM_DIGITS and f"{checksum(body.encode('latin-1')):03}".startswith(digits)


def _cut(buffer: str, start: int, stop: int, separator: str, quoted: bool) -> Found:
    """A message without a CheckSum ends with the last line that goes on with fields."""
    end = _end_of(_REST_OF_LINE, buffer, start, stop)
    if separator == LINE:
        end = _end_of(_FIELD_LINES, buffer, end, stop)
    else:
        while end < stop:
            line_end = _end_of(_REST_OF_LINE, buffer, _end_of(_BARE_BREAKS, buffer, end, stop), stop)
            if line_end == stop < len(buffer) or not re.search(re.escape(separator) + "[0-9]+=", buffer[end:line_end]):
                break
            end = line_end
    return Found(end, next(readings(buffer[start:end], separator, quoted)), CUT_SHORT)


def _end_of(pattern: re.Pattern[str], buffer: str, position: int, stop: int) -> int:
    match = pattern.match(buffer, position, stop)
    return match.end() if match else position
