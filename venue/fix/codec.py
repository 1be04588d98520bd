"""The tag=value encoding. Text is Latin-1, so one character is one byte and no input fails to decode."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache
from operator import itemgetter
from zlib import adler32

SOH = "\x01"

# Length tag to the data tag that follows it. A data field may hold any byte, SOH too.
DATA_FIELDS = {
    90: 91, 93: 89, 95: 96, 212: 213, 348: 349, 350: 351, 352: 353, 354: 355, 356: 357, 358: 359, 360: 361,
    362: 363, 364: 365, 445: 446, 618: 619, 621: 622,
}  # fmt: skip
_MAX_NUMBER_DIGITS = 9
_NAMES = re.compile(r"[0-9]{1,9}+(?:\x01[0-9]{1,9}+)*+")
_NOT_PUNCTUATION = bytes(byte for byte in range(256) if byte not in b"=\x01")
_MAX_PLAIN_FIELDS = 500
_MAX_LAYOUTS = 1024
_ADLER_ASCII_BYTES = 65_519 // 127
# By checksum.
TRAILERS = [b"10=%03d\x01" % total for total in range(256)]
_layouts: dict[str, tuple[tuple[int, ...], bytes]] = {}


class FixMessage(dict[int, str]):
    """Each tag's first value. `pairs` has every field in order, and `group` the entries of a repeating group."""

    # Of every field, in order.
    __slots__ = ("field_values", "tags")

    def __init__(self, tags: tuple[int, ...], values: list[str]) -> None:
        super().__init__(zip(reversed(tags), reversed(values), strict=True))
        self.tags = tags
        self.field_values = values

    @classmethod
    def of(cls, pairs: Iterable[tuple[int, str]]) -> "FixMessage":
        listed = list(pairs)
        return cls(tuple([tag for tag, _ in listed]), [value for _, value in listed])

    @property
    def pairs(self) -> list[tuple[int, str]]:
        return list(zip(self.tags, self.field_values, strict=True))

    def without(self, varying: frozenset[int]) -> object:
        """A key that is equal for messages with the same tags in the same order, and the same values but these."""
        return self.tags, _picker(self.tags, varying)(self.field_values)

    def group(self, counter: int, members: Collection[int]) -> list["FixMessage"]:
        """The entries after `counter`. `members` includes the tags of nested groups."""
        if counter not in self:
            return []
        start = self.tags.index(counter) + 1
        entries: list[list[tuple[int, str]]] = []
        for tag, value in zip(self.tags[start:], self.field_values[start:], strict=True):
            if tag not in members:
                break
            if tag == self.tags[start]:
                entries.append([])
            entries[-1].append((tag, value))
        return [FixMessage.of(entry) for entry in entries]

    def __repr__(self) -> str:
        return "|".join(f"{tag}={value}" for tag, value in self.pairs)


@lru_cache(maxsize=_MAX_LAYOUTS)
def _picker(tags: tuple[int, ...], varying: frozenset[int]) -> Callable[[list[str]], object]:
    return itemgetter(*(index for index, tag in enumerate(tags) if tag not in varying))


def parse(text: str) -> FixMessage:
    """Split SOH-separated fields. Whatever is not `number=value` is left out."""
    parts = text.replace("=", SOH).split(SOH)
    # The usual case needs no loop: equals signs and separators take turns, and the tags have been seen in this order.
    if not parts.pop() and len(parts) <= 2 * _MAX_PLAIN_FIELDS:
        names = SOH.join(parts[::2])
        layout = _layouts.get(names) or _layout(names)
        if layout and layout[1] == text.encode("latin-1", "replace").translate(None, _NOT_PUNCTUATION):
            tags = layout[0]
            values = parts[1::2]
            message = FixMessage.__new__(FixMessage)
            message.update(zip(tags, values))  # noqa: B905 (the keyword is slow, and the lengths are equal)
            if len(message) < len(tags):
                return FixMessage(tags, values)
            message.tags = tags
            message.field_values = values
            return message
    return FixMessage.of(_scan(text))


def _layout(names: str) -> tuple[tuple[int, ...], bytes] | None:
    """The tags with these names, and their fields' punctuation. None if one is no number, or starts a data field."""
    if not _NAMES.fullmatch(names):
        return None
    tags = tuple(map(int, names.split(SOH)))
    if not DATA_FIELDS.keys().isdisjoint(tags):
        return None
    if len(_layouts) >= _MAX_LAYOUTS:
        _layouts.clear()
    layout = _layouts[names] = tags, b"=\x01" * len(tags)
    return layout


def _scan(text: str) -> Iterable[tuple[int, str]]:
    position = 0
    data_tag = None
    data_length = 0
    while position < len(text):
        end = text.find(SOH, position)
        end = len(text) if end < 0 else end
        name, equals, value = text[position:end].partition("=")
        if equals and _is_number(name):
            tag = int(name)
            start = position + len(name) + 1
            if tag == data_tag and text[start + data_length : start + data_length + 1] == SOH:
                end = start + data_length
                value = text[start:end]
            data_tag, data_length = (DATA_FIELDS.get(tag), int(value)) if _is_number(value) else (None, 0)
            yield tag, value
        position = end + 1


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= _MAX_NUMBER_DIGITS


def join(pairs: Iterable[tuple[int, object]]) -> str:
    """Fields as wire text. A field whose value is None or empty is left out."""
    return "".join([f"{tag}={value}{SOH}" for tag, value in pairs if value is not None and value != ""])


def frame(begin_string: str, fields: str) -> bytes:
    """Wrap wire text that starts at MsgType(35) in BeginString, BodyLength and CheckSum."""
    message = f"8={begin_string}{SOH}9={len(fields)}{SOH}{fields}".encode("latin-1")
    return message + TRAILERS[checksum(message)]


def checksum(data: bytes) -> int:
    """Adler-32 holds one more than the sum of the bytes, until that passes 65,520, and is ten times as fast."""
    if len(data) <= _ADLER_ASCII_BYTES and data.isascii():
        return (adler32(data) - 1) % 256
    return sum(data) % 256


def printable(text: str) -> str:
    """A client's text made safe to send back or to print: anything but printable ASCII is escaped."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in text)
