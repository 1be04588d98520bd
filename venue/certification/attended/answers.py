"""Reading what a person copies from the OMS's screen. The expected value is not known here, so it cannot sway it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal

_STATUS_WORDS = {
    "open": "open, new, working, live, active, accepted, acknowledged, resting, replaced, amended, partial, "
    "partially filled, partly filled, part filled, partial fill, partially executed",
    "filled": "filled, fully filled, executed, fully executed",
    "cancelled": "cancelled, canceled, cxl, cxld, deleted",
    "rejected": "rejected, refused",
    "expired": "expired, lapsed",
    # An order that is stuck in one of these is a finding, and must not be talked into another word.
    "pending new": "pending new",
    "pending cancel": "pending cancel",
    "pending replace": "pending replace",
}
_STATUSES = {word.replace(" ", ""): status for status, words in _STATUS_WORDS.items() for word in words.split(", ")}
NOT_SHOWN = "nothing"
_NOT_SHOWN_WORDS = ("missing", NOT_SHOWN)
_SIGNS = {"long": 1, "bought": 1, "short": -1, "sold": -1}
_DECIMAL_MARKS = ".,"
_LONGEST_ANSWER = 200


class UnreadableError(Exception):
    """The text says what to type instead."""


def read_values(asked: Sequence[str], line: str) -> list[str]:
    """The values for all that is `asked`, or for the first alone. Raises UnreadableError."""
    if len(line) > _LONGEST_ANSWER:
        raise UnreadableError("That is too long for an answer.")
    parts = [part for part in re.split(r"[;\t]|,\s", line) if part.strip()]
    if len(parts) == len(asked):
        return [read_value(what, part) for what, part in zip(asked, parts, strict=True)]
    words = " ".join(parts).split()
    readings = set(_readings(asked, words))
    if len(readings) == 1:
        return list(readings.pop())
    if not readings:
        with suppress(UnreadableError):
            return [read_value(asked[0], line)]
        # Say which value cannot be read, where that is clear.
        if len(asked) == 1 or len(words) == 1:
            read_value(asked[0], line)
        for what, word in zip(asked, words, strict=True) if len(words) == len(asked) else ():
            read_value(what, word)
    raise UnreadableError(f"Type {len(asked)} values, with a semicolon between them.")


def _readings(asked: Sequence[str], words: list[str]) -> Iterator[tuple[str, ...]]:
    """Each way to share all the words out among all the questions."""
    if not asked and not words:
        yield ()
    for count in range(1, len(words) + 1) if asked else ():
        with suppress(UnreadableError):
            value = read_value(asked[0], " ".join(words[:count]))
            yield from ((value, *rest) for rest in _readings(asked[1:], words[count:]))


def read_value(what: str, typed: str) -> str:
    """One value, as a hook would give it. Raises UnreadableError."""
    text = " ".join(typed.lower().replace("\N{MINUS SIGN}", "-").split())
    if text in _NOT_SHOWN_WORDS:
        return NOT_SHOWN
    if what == "status":
        if status := _STATUSES.get(re.sub(r"[ _-]", "", text)):
            return status
        raise UnreadableError(f'"{text}" is no clear status. Type open, filled, cancelled, rejected or expired.')
    number = _position(text) if what == "position" else _number(text, whole=not what.endswith("price"))
    return f"{number:f}"


def _position(text: str) -> Decimal:
    if text == "flat":
        return Decimal(0)
    for word, sign in _SIGNS.items():
        if (size := text.removeprefix(word).removesuffix(word).strip()) != text:
            if not size[:1].isdecimal():
                raise UnreadableError(f'"{text}" is unclear. Type a position as -4 or as short 4.')
            return sign * _number(size, whole=True)
    return _number(text, whole=True)


def _number(text: str, *, whole: bool) -> Decimal:
    signed = re.sub(r"^\((.*)\)$", r"-\1", text)
    readings = {number for mark in _DECIMAL_MARKS if (number := _with_decimal_mark(signed, mark)) is not None}
    readings = {number for number in readings if not whole or number == number.to_integral_value()}
    if not readings:
        raise UnreadableError(
            f'"{text}" is no {"whole " * whole}number. Type 0 for none, or missing if the OMS has no such value.'
        )
    if len(readings) > 1:
        small, large = sorted(readings, key=abs)
        raise UnreadableError(f'"{text}" can be read in two ways. Type {large:f} or {small:.4f}.')
    return readings.pop()


def _with_decimal_mark(text: str, mark: str) -> Decimal | None:
    group = "[ '\N{RIGHT SINGLE QUOTATION MARK}" + _DECIMAL_MARKS.replace(mark, "") + "]"
    match = re.fullmatch(rf"([+-]?)([0-9]+|[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+)(?:[{mark}]([0-9]+))?", text)
    if not match:
        return None
    sign, units, fraction = match.groups()
    return Decimal(f"{sign}{re.sub(group, '', units)}.{fraction or ''}")
