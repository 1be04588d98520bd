"""Fields that a test waits for, as in `35=8|150=F|31=*`, and how a failure shows what came instead."""

import re
from decimal import Decimal

from venue.client.session.plain import ENVELOPE
from venue.fix.codec import FixMessage
from venue.fix.tables import TABLES

_SHOWN = 20
_AMOUNTS = frozenset(
    number
    for tables in TABLES.values()
    for number, field in tables.definitions.fields.items()
    if field.type.upper() in ("PRICE", "PRICEOFFSET", "QTY", "AMT", "FLOAT", "PERCENTAGE")
)
_DECIMAL = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)")


class Pattern:
    def __init__(self, fields: str) -> None:
        parts = [field.partition("=") for field in fields.strip("|").split("|")]
        if not all(number.isdecimal() and value for number, _, value in parts):
            raise ValueError(f"{fields!r} is not a pattern; write number=value fields with | between them")
        self._wanted = [(int(number), value) for number, _, value in parts]

    def matches(self, message: FixMessage) -> bool:
        return all(
            any(number == have and _fits(number, value, want) for have, value in message.pairs)
            for number, want in self._wanted
        )


def _fits(number: int, value: str, want: str) -> bool:
    if want.endswith("*"):
        return value.startswith(want[:-1])
    if number in _AMOUNTS and _DECIMAL.fullmatch(value) and _DECIMAL.fullmatch(want):
        return Decimal(value) == Decimal(want)
    return value == want


def failure(expectation: str, came: list[FixMessage]) -> str:
    lines = ["|".join(f"{number}={value}" for number, value in one.pairs if number not in ENVELOPE) for one in came]
    shown = [f"({len(lines) - _SHOWN} earlier messages)"] * (len(lines) > _SHOWN) + lines[-_SHOWN:]
    return "\n  ".join([f"{expectation}, but got{':' if lines else ' nothing'}", *shown])
