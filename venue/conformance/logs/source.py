"""Bytes from a file, a pipe or an archive, and the text in them, in which one character is one byte."""

import codecs
from collections.abc import Callable, Iterator

STANDARD_INPUT = "-"
CHUNK_SIZE = 1 << 17
# Enough to tell every kind of file; tar has its mark at byte 257.
_HEAD_SIZE = 512


def name_of(path: str) -> str:
    return "<stdin>" if path == STANDARD_INPUT else path


class Source:
    """Bytes that are read once, and whose `head` can be looked at first."""

    def __init__(self, name: str, read: Callable[[int], bytes]) -> None:
        self.name = name
        self._read = read
        self.head = self._unread = read(_HEAD_SIZE)

    def read(self, size: int, /) -> bytes:
        if not self._unread:
            return self._read(size)
        data = self._unread[:size]
        self._unread = self._unread[size:]
        return data + self._read(size - len(data))


def chunks(source: Source) -> Iterator[str]:
    data = source.read(CHUNK_SIZE)
    wide = _wide_encoding(data)
    decoder = codecs.getincrementaldecoder(wide)("replace") if wide else None
    first = True
    while data:
        if decoder:
            data = decoder.decode(data).encode()
        yield (data.removeprefix(codecs.BOM_UTF8) if first else data).decode("latin-1")
        data = source.read(CHUNK_SIZE)
        first = False


def _wide_encoding(start: bytes) -> str | None:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if start.startswith("\ufeff".encode(encoding)):
            return encoding
    # Without a byte-order mark, UTF-16 shows as a zero in every other byte.
    sample = start[:4096]
    even = sample[::2].count(0)
    odd = sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 40:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
