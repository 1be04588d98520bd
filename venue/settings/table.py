"""What every table of the settings has in common."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches

from pydantic import BaseModel, ConfigDict, model_validator

from venue.settings.errors import BadKeyError, Key

_TOP_LEVEL_KEYS = ("rulebook", "cross_trades", "guests", "instruments")


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: object) -> object:
        """First, because a misspelt key also shows as a missing one."""
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                raise BadKeyError((key,), _unknown_key_advice(key, known), show_value=False)
        return table


def _unknown_key_advice(key: str, known: list[str]) -> str:
    if key in _TOP_LEVEL_KEYS:
        return "is not a key of this table; move it to the top of the file, above the first [heading]"
    if close := get_close_matches(key.lower(), known, n=1):
        return f"is not a known key; did you mean {close[0]}?"
    nearest_first = get_close_matches(key.lower(), known, n=len(known), cutoff=0)
    return f"is not a known key; the keys here, nearest first, are {', '.join(nearest_first)}"


def refuse_repeats(entries: Iterable[tuple[Key, Hashable]], advice: str) -> None:
    """`advice` may name the repeated value as `{value}`, and the key that had it first as `{first}`."""
    seen: dict[Hashable, Key] = {}
    for key, value in entries:
        if value in seen:
            first = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in seen[value])
            raise BadKeyError(key, advice.format(value=value, first=first.removeprefix(".")))
        seen[value] = key
