"""Recognises what a logger did to a message: masked values, and an end or a middle that was cut off."""

import re

from venue.conformance.logs.entries import Logged
from venue.conformance.logs.framing import CUT_SHORT
from venue.fix import tags as tag
from venue.fix.codec import SOH, parse

_WORDS = "masked|redacted|hidden|removed|filtered|obfuscated|censored|omitted|scrubbed"
_PLAIN_MASK = re.compile(r"\*{3,}")
# These could be true values, so they count only where the frame shows that the message was changed.
_LIKELY_MASK = re.compile(
    rf"\*+|.*\*{{3,}}.*|x{{3,}}|#{{3,}}|(?:\xe2\x80\xa2){{3,}}|[<\[({{*_]*(?:{_WORDS})[>\])}}*_]*|<[a-z _]+>",
    re.IGNORECASE,
)
_FRAME = frozenset({tag.BEGIN_STRING, tag.BODY_LENGTH, tag.MSG_TYPE, tag.CHECK_SUM})
# CFICode(461) and its like for legs and underlyings are padded with X, and Text(58) may hold anything.
_NOT_MASKS = re.compile(r"(?:461|463|608)=X+|58=.*[^*].*\*{3}.*|58=\*{3}.*[^*].*")
_ELISION = re.compile(r"(?:\.\.\.|\xe2\x80\xa6)|[<\[(][^\x01]{0,30}(?:truncated|snip|omitted|skipped)", re.IGNORECASE)
_BODY_LENGTH = re.compile(r"8=[^\x01]*\x019=([0-9]{1,9})\x01")
_WATCHED_MESSAGES = 10_000
_TRAILER_SIZE = len("10=000\x01")


class Damage:
    """Marks the messages of one file."""

    def __init__(self) -> None:
        # While this is above zero, `mark` wants to see sound messages too.
        self.watch = 0
        self._heard: set[tuple[str | None, str | None]] = set()

    def mark(self, entry: Logged) -> Logged:
        """A message that was cut before its CompIDs may be anyone's, so each sender's next one follows a loss."""
        entry = marked(entry)
        if is_nameless(entry):
            self.watch = _WATCHED_MESSAGES
            self._heard.clear()
        elif self.watch:
            self.watch -= 1
            pair = entry.message.get(tag.SENDER_COMP_ID), entry.message.get(tag.TARGET_COMP_ID)
            if pair not in self._heard:
                self._heard.add(pair)
                return entry._replace(after_loss=True)
        return entry


def is_nameless(entry: Logged) -> bool:
    return entry.cut and not (tag.SENDER_COMP_ID in entry.message and tag.TARGET_COMP_ID in entry.message)


def marked(entry: Logged) -> Logged:
    """The entry with `cut` and `masked` set."""
    if entry.framing and (whole := _before_cut(entry)) is not None:
        entry = entry._replace(message=parse(whole), framing=CUT_SHORT, cut=True)
    if not entry.framing and "***" not in entry.text:
        return entry
    mask = _LIKELY_MASK if entry.framing and not entry.cut else _PLAIN_MASK
    masked = frozenset(
        number
        for number, value in entry.message.pairs
        if mask.fullmatch(value) and number not in _FRAME and not _NOT_MASKS.fullmatch(f"{number}={value}")
    )
    return entry._replace(masked=masked) if masked else entry


def _before_cut(entry: Logged) -> str | None:
    """The whole fields before the cut, if there is one."""
    text = entry.text
    if entry.framing == CUT_SHORT:
        return text[: text.rfind(SOH) + 1] or text
    header = _BODY_LENGTH.match(text)
    missing = header.end() + int(header[1]) + _TRAILER_SIZE - len(text) if header else 0
    if missing > 0 and (elision := _ELISION.search(text)):
        return text[: text.rfind(SOH, 0, elision.start()) + 1]
    return None
