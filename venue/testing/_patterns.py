"""Fields that a test waits for, as in `35=8|150=F|31=*`, and how a failure shows what came instead."""

from venue.client.session.plain import ENVELOPE
from venue.fix.codec import FixMessage

_SHOWN = 20


class Pattern:
    def __init__(self, fields: str) -> None:
        parts = [field.partition("=") for field in fields.strip("|").split("|")]
        if not all(number.isdecimal() and value for number, _, value in parts):
            raise ValueError(f"{fields!r} is not a pattern; write number=value fields with | between them")
        self._wanted = [(int(number), value) for number, _, value in parts]

    def matches(self, message: FixMessage) -> bool:
        """A value that ends in `*` stands for any that starts so."""
        return all(
            any(
                number == have and (value.startswith(want[:-1]) if want.endswith("*") else value == want)
                for have, value in message.pairs
            )
            for number, want in self._wanted
        )


def failure(expectation: str, came: list[FixMessage]) -> str:
    lines = ["|".join(f"{number}={value}" for number, value in one.pairs if number not in ENVELOPE) for one in came]
    shown = [f"({len(lines) - _SHOWN} earlier messages)"] * (len(lines) > _SHOWN) + lines[-_SHOWN:]
    return "\n  ".join([f"{expectation}, but got{':' if lines else ' nothing'}", *shown])
