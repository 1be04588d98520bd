"""Records in a file, each with its length and checksums, so that a torn end can be told from damage."""

import struct
from collections.abc import Iterator
from pathlib import Path
from zlib import crc32

from venue.storage.errors import StateError

# The payload's length and CRC-32, then the CRC-32 of those two.
_HEAD, _CHECK = struct.Struct("<QI"), struct.Struct("<I")
HEAD_BYTES = _HEAD.size + _CHECK.size


def head_for(payload: bytes | memoryview) -> bytes:
    head = _HEAD.pack(len(payload), crc32(payload))
    return head + _CHECK.pack(crc32(head))


class RecordFile:
    """After reading, `torn_bytes` is the size of an unfinished last record."""

    def __init__(self, path: Path) -> None:
        self.path, self.whole_bytes, self.torn_bytes = path, 0, 0

    def __iter__(self) -> Iterator[memoryview]:
        data = memoryview(self.path.read_bytes())
        while (start := self.whole_bytes) < len(data):
            head = _head_at(data, start)
            if head is None and any(_head_at(data, later) for later in range(start + 1, len(data))):
                raise self.damage(f"the record at byte {start} has a broken head")
            payload = data[start + HEAD_BYTES : start + HEAD_BYTES + head[0]] if head else data[:0]
            if head is None or len(payload) < head[0]:
                self.torn_bytes = len(data) - start
                return
            if crc32(payload) != head[1]:
                raise self.damage(f"the record at byte {start} fails its checksum")
            yield payload
            self.whole_bytes += HEAD_BYTES + len(payload)

    def damage(self, what: str) -> StateError:
        return StateError(f"{self.path} is damaged: {what}; restore the folder from a copy, or give an empty one")


def _head_at(data: memoryview, start: int) -> tuple[int, int] | None:
    check_at = start + _HEAD.size
    if start + HEAD_BYTES > len(data) or crc32(data[start:check_at]) != _CHECK.unpack_from(data, check_at)[0]:
        return None
    length, checksum = _HEAD.unpack_from(data, start)
    return length, checksum
