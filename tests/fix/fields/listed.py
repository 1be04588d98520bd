"""The manual's list of fields and values without effect, as data."""

import re
from typing import NamedTuple

from tests.support.manual import ROOT, sections
from venue.fix.tables import TABLES

PAGE = ROOT / "docs" / "fields-without-effect.md"
_FIELD = re.compile(r"\b[A-Z]\w+\((\d+)\)")
_VALUE = re.compile(r"`([^`]+)`")
_PLACE = re.compile(r"(?:`(\w+)` )?(.*)")
_TWIN = re.compile(r"(?:Encoded)?(?:Leg|Underlying|Nested\d?|Root|Target)?(.*?)(?:Len)?")
_NAMES = {
    tag: field.name for name in ("fix42", "t7-any", "fix44") for tag, field in TABLES[name].definitions.fields.items()
}


class Row(NamedTuple):
    tags: frozenset[int]
    # Kinds of request, each with a dialect or None. With `is_inverse`, the row is about all others.
    places: tuple[tuple[str | None, str], ...] = ()
    is_inverse: bool = True
    values: str = ""

    def applies_to(self, dialect, request):
        is_named = (None, request) in self.places or (dialect, request) in self.places
        return is_named != self.is_inverse

    def values_among(self, known):
        named = frozenset(_VALUE.findall(self.values))
        return known - named if self.values.startswith("All but") else known & named


def _cells(anchor):
    """Of the section's first table."""
    lines = re.search(r"(?:^\|.*\n)+", sections(PAGE)[anchor].text, re.M)[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


def _tags(cell):
    return frozenset(map(int, _FIELD.findall(cell)))


def _row(fields, where, values=""):
    places = re.sub(r"^Every request( but )?", "", where)
    return Row(
        tags=_tags(fields),
        places=tuple(_PLACE.fullmatch(place).groups() for place in places.split(", ") if place),
        is_inverse=places != where,
        values=values,
    )


def _with_twins(tags):
    names = {_NAMES[tag] for tag in tags}
    return tags | {tag for tag, name in _NAMES.items() if _TWIN.fullmatch(name)[1] in names}


def label(tag):
    return f"{_NAMES[tag]}({tag})"


EVERYWHERE = frozenset(tag for _, fields in _cells("in-every-request") for tag in _tags(fields))
FIELD_ROWS = [Row(_with_twins(EVERYWHERE)), *(_row(fields, where) for fields, where, _ in _cells("in-some-requests"))]
VALUE_ROWS = [_row(fields, where, values) for fields, values, where, _ in _cells("values")]
DEFAULTS = {(tag, _VALUE.search(value)[1]) for value, fields in _cells("defaults") for tag in _tags(fields)}
