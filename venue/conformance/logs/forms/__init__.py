"""Rewrites what terminals, containers and viewers made of a log into what the scanner reads.

Every step keeps the number of lines, and passes on untouched a block that does not show its form.
"""

import re
from collections.abc import Iterator

from venue.conformance.logs.entries import Note
from venue.conformance.logs.extent import MAX_MESSAGE
from venue.conformance.logs.forms.containers import unwrapped
from venue.conformance.logs.forms.named import numbered
from venue.conformance.logs.forms.unseparated import separated

# The escape character as it is, and as JSON, Python, rsyslog and `cat -v` write it.
_ESCAPES = ("\x1b[", "\\u001b[", "\\u001B[", "\\x1b[", "\\033[", "#033[", "^[[")
_COLOUR = re.compile(f"(?:{'|'.join(map(re.escape, _ESCAPES))})[0-9;:]{{0,40}}[mK]|\x1b\\(B")


def plain(name: str, chunks: Iterator[str], notes: list[Note]) -> Iterator[str]:
    return separated(name, numbered(map(_without_colours, unwrapped(_whole_lines(chunks)))), notes)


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
