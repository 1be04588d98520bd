"""Joins the lines that a container runtime split: Docker's json-file, and the CRI format of Kubernetes."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from venue.conformance.logs.extent import MAX_MESSAGE

_SIGNS = re.compile(r'"stream": ?"std|std(?:out|err) P ')
_LINE_END = re.compile(r"\r{0,2}\n|\r")
_CRI = re.compile(r"((?:\S+ ){0,3}?[0-9]{4}-\S+ (stdout|stderr) ([PF]) ?)(.*)", re.DOTALL)


class _Record(NamedTuple):
    stream: str
    prefix: str
    text: str
    is_partial: bool


def unwrapped(blocks: Iterator[str]) -> Iterator[str]:
    """A split line stands where its first part did, and leaves empty lines for the others."""
    lines: list[list[str]] = []
    unfinished: dict[str, list[str]] = {}
    size = 0
    for block in blocks:
        if not lines and not ("std" in block and _SIGNS.search(block)):
            yield block
            continue
        written = _LINE_END.split(block)
        for line in written if written[-1] else written[:-1]:
            record = _record(line)
            if record is None:
                lines.append([line])
                continue
            if parts := unfinished.pop(record.stream, None):
                parts.append(record.text)
                lines.append([])
            else:
                parts = [record.prefix, record.text]
                lines.append(parts)
            if record.is_partial:
                unfinished[record.stream] = parts
        size += len(block)
        # Past this size a line is left split, and is read as a wrapped one.
        if not unfinished or size > 2 * MAX_MESSAGE:
            yield _joined(lines)
            lines, unfinished, size = [], {}, 0
    yield _joined(lines)


def _joined(lines: list[list[str]]) -> str:
    return "".join("".join(parts) + "\n" for parts in lines)


def _record(line: str) -> _Record | None:
    if not line.startswith("{"):
        match = _CRI.fullmatch(line)
        return _Record(match[2], match[1], match[4], is_partial=match[3] == "P") if match else None
    try:
        fields = json.loads(line.encode("latin-1").decode("utf-8", "surrogateescape"), strict=False)
        stream, text = str(fields["stream"]), fields["log"].encode("utf-8", "surrogateescape").decode("latin-1")
    except (ValueError, KeyError, AttributeError, RecursionError):
        return None
    # A line end inside the text would shift every later line number, and the scanner can undo JSON itself.
    if "\n" in text[:-1]:
        return None
    return _Record(stream, "", text.rstrip("\r\n"), is_partial=not text.endswith("\n"))
