"""What the log reader yields."""

from typing import NamedTuple

from venue.fix.codec import FixMessage
from venue.reference.codes.reasons import Refusal

_MAX_DIGITS = 18
NO_MESSAGES = "no FIX messages found: a message starts like 8=FIX.4.4|9="


class LogError(Exception):
    """A log cannot be used. The text is one line that names the file and the cause."""


class UnreadableError(LogError):
    """A file cannot be opened or unpacked. In a folder or an archive it is named in the report, and passed over."""

    def __init__(self, file: str, why: str) -> None:
        super().__init__(f"{file}: {why}")
        self.file = file
        self.why = why


class NoFixError(UnreadableError):
    """The file is no FIX log."""


class Note(NamedTuple):
    """What the reader has to say about a file. `line` is 0 if it concerns all of it."""

    file: str
    line: int
    what: Refusal
    # Whether messages may be missing that the user believes were judged.
    warns: bool = False


class Logged(NamedTuple):
    """One FIX message. `line` is where it starts, counted from 1."""

    file: str
    line: int
    # From `8=FIX` on, with SOH put back as the separator; one character is one byte.
    text: str
    message: FixMessage
    # What is wrong with BodyLength, CheckSum or the frame, with the actual values.
    framing: str | None = None
    # What stands before the message on its line.
    prefix: str = ""
    # The log lacks the message's end. The fields in `message` are whole, but that one is absent means nothing.
    cut: bool = False
    # The tags whose values the logger replaced, as with stars. What `message` has for them was never sent.
    masked: frozenset[int] = frozenset()
    # The log may have lost this sender's message before this one, so a gap in its numbers is nobody's fault.
    after_loss: bool = False


class Remark(NamedTuple):
    """A line of the venue's own wire log that is no FIX message. `text` is what follows `#venue `."""

    file: str
    line: int
    text: str


def number_in(entry: Logged, number: int) -> int | None:
    """None if the field is missing, or no whole number."""
    text = entry.message.get(number, "")
    return int(text) if text.isdecimal() and len(text) <= _MAX_DIGITS else None
