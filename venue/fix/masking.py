"""Passwords never leave the venue, in a log or in a report."""

import re

# Password(554) and NewPassword(925); RawData(96), with its length, which FIX 4.2 clients use for the same purpose.
_SECRET = re.compile(r"(?<![^\x01])(?:0*95=0*([0-9]{1,9})\x010*96|0*(?:554|925|96))=([^\x01]*)")
_TRAILER = re.compile(r"\x0110=([0-9]{3})\x01?\Z")


def mask_passwords(text: str) -> str:
    """A message with a star for each byte of a password. BodyLength and CheckSum stay as right as they were."""
    masked = text
    for found in _SECRET.finditer(text):
        start, end = found.span(2)
        if found[1] and text.startswith("\x01", start + int(found[1])):
            end = max(end, start + int(found[1]))
        masked = masked[:start] + "*" * (end - start) + masked[end:]
    return carry_checksum(text, masked)


def carry_checksum(original: str, edited: str) -> str:
    """`edited`, which is as long as `original`, with its CheckSum moved by as much as its bytes have changed."""
    if edited == original or not (trailer := _TRAILER.search(edited)):
        return edited
    checksum = (int(trailer[1]) + sum(map(ord, edited)) - sum(map(ord, original))) % 256
    return f"{edited[: trailer.start(1)]}{checksum:03}{edited[trailer.end(1) :]}"
