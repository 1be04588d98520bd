"""Judges BodyLength(9) and CheckSum(10) of a message whose separator is SOH."""

import re

from venue.fix.codec import checksum, printable

_HEADER = re.compile(r"8=[^\x01]*\x01(?:9=([^\x01]*)\x01)?")
CUT_SHORT = "the message is cut short: it has no CheckSum(10)"


def framing_errors(text: str) -> tuple[str | None, str | None]:
    """What is wrong with the length, and what with the checksum."""
    header = _HEADER.match(text)
    body_end = text.rfind("\x0110=") + 1
    if not header or not body_end:
        return CUT_SHORT, None
    length_error = checksum_error = None
    length = header[1]
    actual = body_end - header.end()
    if length is None:
        length_error = "BodyLength(9) is not the second field"
    elif length.lstrip("0") != str(actual).lstrip("0"):
        length_error = f"BodyLength(9) is {_shown(length)}, but the body has {actual} bytes"
    stated = text[body_end + 3 : -1]
    computed = f"{checksum(text[:body_end].encode('latin-1')):03}"
    if stated != computed:
        checksum_error = f"CheckSum(10) is {_shown(stated)}, but the bytes sum to {computed}"
    return length_error, checksum_error


def _shown(value: str) -> str:
    return printable(value[:20]) or "empty"
