"""Rewrites what terminals, containers and viewers made of a log into what the scanner reads.

Every step keeps the number of lines, and passes on untouched a block that does not show its form.
"""

import re
from collections.abc import Iterator
from itertools import chain

from venue.conformance.logs.entries import Note
from venue.conformance.logs.extent import MAX_MESSAGE, USUAL_SEPARATOR
from venue.conformance.logs.forms.containers import unwrapped
from venue.conformance.logs.forms.named import numbered
from venue.conformance.logs.forms.unseparated import separated
from venue.reference.codes import logs as catalogue

# The escape character as it is, and as JSON, Python, rsyslog and `cat -v` write it.
_ESCAPES = ("\x1b[", "\\u001b[", "\\u001B[", "\\x1b[", "\\033[", "#033[", "^[[")
_COLOUR = re.compile(f"(?:{'|'.join(map(re.escape, _ESCAPES))})[0-9;:]{{0,40}}[mK]|\x1b\\(B")
_END_OF_MESSAGE = re.compile(rf"(?:(?!FIX)[^\r\n]){{0,4096}}?(?:{USUAL_SEPARATOR})10=[0-9]{{3}}")


def plain(name: str, chunks: Iterator[str], notes: list[Note]) -> Iterator[str]:
    blocks = map(_without_colours, unwrapped(_whole_lines(chunks)))
    first = next(blocks)
    if _END_OF_MESSAGE.match(first):
        notes.append(Note(name, 1, catalogue.LOG_BEGINS()))
    yield from separated(name, numbered(chain([first], blocks)), notes)


def _whole_lines(chunks: Iterator[str]) -> Iterator[str]:
    """Blocks that end where a line does, unless the line is very long."""
    rest = ""
    for chunk in chunks:
        text = rest + chunk
        end = text.rfind("\n") + 1 or text.rfind("\r", 0, -2) + 1 or (len(text) if len(text) > MAX_MESSAGE else 0)
        rest = text[end:]
        if end:
            yield text[:end]
    yield rest


def _without_colours(block: str) -> str:
    if "[" in block and any(escape[0] in block and escape in block for escape in _ESCAPES):
        return _COLOUR.sub("", block)
    return block
