"""Typed values as plain JSON data and back, led by their type hints, so that a new field needs no code here."""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import date, time
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, Union, get_args, get_origin, get_type_hints


class ByName(NamedTuple):
    """A type whose values are written as a name: the attribute that holds it, and the values by name."""

    attribute: str
    known: Mapping[Any, Any]


class Codec:
    """Dataclass fields declared with `repr=False` are secrets, and are never written."""

    def __init__(self, by_name: Mapping[type, ByName] | None = None) -> None:
        self._by_name = by_name or {}

    def write(self, value: Any) -> Any:
        if named := self._by_name.get(type(value)):
            return getattr(value, named.attribute)
        if isinstance(value, Enum):
            return value.name.lower()
        if isinstance(value, date | time):
            return value.isoformat()
        if _fields(value.__class__) is not None:
            return self.write_fields(value)
        if isinstance(value, Mapping):
            return [[self.write(key), self.write(item)] for key, item in value.items()]
        if isinstance(value, frozenset | set):
            return sorted(map(self.write, value), key=repr)
        if isinstance(value, tuple | list):
            return [self.write(item) for item in value]
        if value is None or isinstance(value, str | int):
            return value
        raise TypeError(f"a {type(value).__name__} cannot be written as plain data")

    def write_fields(self, record: Any) -> dict[str, Any]:
        """The record in full, even if its type is otherwise written as a name."""
        return {name: self.write(getattr(record, name)) for name in _fields(record.__class__) or ()}

    def read(self, hint: Any, data: Any) -> Any:
        """Raises ValueError, which names the field, if the data does not fit the hint."""
        origin, parts = get_origin(hint), get_args(hint)
        if origin in (Union, UnionType):
            return self._read_either(parts, data)
        if origin is not None:
            return self._read_collection(origin, parts, _expect(list, data))
        if hint in self._by_name:
            return _look_up(hint, self._by_name[hint].known, data)
        if issubclass(hint, Enum):
            return _look_up(hint, {member.name.lower(): member for member in hint}, data)
        if issubclass(hint, date | time):
            return hint.fromisoformat(_expect(str, data))
        if _fields(hint) is not None:
            return self.read_fields(hint, data)
        return _expect(hint, data)

    def read_fields(self, kind: Callable[..., Any], data: Any) -> Any:
        """A missing field takes its default."""
        hints, values = _fields(kind) or {}, {}
        for name, item in _expect(dict, data).items():
            if name not in hints:
                raise ValueError(f"{kind.__name__} has no field {name!r}")
            try:
                values[name] = self.read(hints[name], item)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        try:
            return kind(**values)
        except TypeError:
            missing = ", ".join(name for name in hints if name not in values)
            raise ValueError(f"{kind.__name__} lacks a required field among: {missing}") from None

    def _read_either(self, hints: tuple[Any, ...], data: Any) -> Any:
        if data is None and NoneType in hints:
            return None
        *others, last = (hint for hint in hints if hint is not NoneType)
        for hint in others:
            try:
                return self.read(hint, data)
            except ValueError:
                continue
        return self.read(last, data)

    def _read_collection(self, origin: Any, parts: tuple[Any, ...], items: list[Any]) -> Any:
        if issubclass(origin, Mapping):
            return dict(self._read_collection(tuple, parts, _expect(list, pair)) for pair in items)
        if origin is tuple and parts[-1] is not Ellipsis:
            if len(items) != len(parts):
                raise ValueError(f"expected {len(parts)} items, found {len(items)}")
            return tuple(map(self.read, parts, items))
        build = origin if origin in (list, set, frozenset) else tuple
        return build(self.read(parts[0], item) for item in items)


@cache
def _fields(kind: Any) -> dict[str, Any] | None:
    """The hints of a dataclass or NamedTuple, by field."""
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind) if field.init and field.repr]
    elif hasattr(kind, "_fields"):
        names = kind._fields
    else:
        return None
    hints = get_type_hints(kind)
    return {name: hints[name] for name in names}


def _expect(kind: type, data: Any) -> Any:
    if type(data) is not kind:
        raise ValueError(f"expected {kind.__name__}, found {data!r:.40}")
    return data


def _look_up(kind: type, known: Mapping[Any, Any], name: Any) -> Any:
    if not isinstance(name, str | int) or name not in known:
        raise ValueError(f"{name!r:.40} is not a known {kind.__name__}")
    return known[name]
