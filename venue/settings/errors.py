"""An error in the settings as one line: where it is, the value found, and what to write instead."""

import json
from collections.abc import Mapping
from datetime import date, time
from typing import Any

from pydantic import ValidationError

Key = tuple[str | int, ...]

_LONGEST_VALUE = 60
_LABELS = ("symbol", "comp_id", "id")
_ADVICE = {
    "missing": "is missing; add it",
    "string_type": "must be text in quotes",
    "int_type": "must be a whole number, without quotes",
    "bool_type": "must be true or false, without quotes",
    "list_type": "must be a list: [ ... ], or sections with a [[double bracket]] heading",
    "model_type": "must be a table: {{ key = value, ... }}",
    "dict_type": "must be a table: {{ key = value, ... }}",
    "enum": "must be {expected}",
    "literal_error": "must be {expected}",
    "greater_than_equal": "must be at least {ge}",
    "less_than_equal": "must be at most {le}",
    "too_short": "has too few entries; give at least {min_length}",
}


class SettingsError(Exception):
    """The settings cannot be used. The text is one line for the user."""


class BadKeyError(ValueError):
    """An error at `key`, counted from the table that was being checked."""

    def __init__(self, key: Key, advice: str, *, show_value: bool = True) -> None:
        super().__init__(advice)
        self.key = key
        self.show_value = show_value


def first_error(error: ValidationError) -> BadKeyError:
    details = error.errors()[0]
    context = details.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, BadKeyError):
        return BadKeyError(details["loc"] + cause.key, str(cause), show_value=cause.show_value)
    if cause is not None:
        return BadKeyError(details["loc"], str(cause))
    advice = _ADVICE.get(details["type"])
    return BadKeyError(details["loc"], advice.format(**context).replace("'", '"') if advice else details["msg"])


def explain(bad_key: BadKeyError, document: Mapping[str, Any]) -> str:
    """For example `products[2] (FGBL).tick = "0" must be above zero`."""
    path, value = locate(bad_key.key, document)
    secret = "password" in bad_key.key or bad_key.key[-1] == "users" or bad_key.key[-2:-1] == ("users",)
    if not bad_key.show_value or secret or value is None or isinstance(value, dict | list):
        return f"{path} {bad_key}"
    return f"{path} = {show(value)} {bad_key}"


def locate(key: Key, document: Mapping[str, Any]) -> tuple[str, object]:
    """The key as the user would look for it, and its value if the file has one."""
    path = ""
    value: object = document
    for step in key:
        if isinstance(step, str):
            value = value.get(step) if isinstance(value, dict) else None
            path += f".{_bare(step)}"
        else:
            value = value[step] if isinstance(value, list) and step < len(value) else None
            labels = [value[name] for name in _LABELS if name in value] if isinstance(value, dict) else []
            path += f"[{step}] ({_bare(str(labels[0]))})" if labels else f"[{step}]"
    return path.removeprefix("."), value


def show(value: object) -> str:
    """A value as TOML spells it, with anything invisible escaped."""
    if isinstance(value, str | bool):
        text = json.dumps(value, ensure_ascii=not str(value).isprintable())
    else:
        text = value.isoformat() if isinstance(value, date | time) else str(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."


def _bare(name: str) -> str:
    return name if name.isprintable() and 0 < len(name) <= _LONGEST_VALUE else show(name)
