"""The names and values of the fields in all dialects, for the forms that cannot be read without them."""

import re
from functools import cache

from venue.fix import tags as tag
from venue.fix.tables import ALL_TABLES, FIX44

# Fields of FIXT.1.1 sessions, which a dialect may lack.
FIXT_TAGS = {
    "applverid": 1128,
    "cstmapplverid": 1129,
    "defaultapplverid": 1137,
    "applextid": 1156,
    "defaultapplextid": 1407,
    "sessionstatus": 1409,
}


def folded(name: str) -> str:
    """So that `Partially filled` equals `PARTIALLY_FILLED`."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


@cache
def tags_by_name() -> dict[str, int]:
    fields = (field for tables in (*ALL_TABLES, FIX44) for field in tables.definitions.fields.values())
    return FIXT_TAGS | {folded(field.name): field.tag for field in fields}


@cache
def types_by_tag() -> dict[int, str]:
    fields = (field for tables in (*ALL_TABLES, FIX44) for field in tables.definitions.fields.values())
    return dict.fromkeys(FIXT_TAGS.values(), "String") | {field.tag: field.type for field in fields}


@cache
def values_by_tag() -> dict[int, dict[str, str]]:
    """For each field with a list of values: the value that each folded description stands for."""
    values: dict[int, dict[str, str]] = {}
    for tables in (*ALL_TABLES, FIX44):
        for field in tables.definitions.fields.values():
            listed = tables.definitions.message_names if field.tag == tag.MSG_TYPE else field.values
            if listed:
                values.setdefault(field.tag, {}).update({folded(name): value for value, name in listed.items()})
            elif field.type == "Boolean":
                values[field.tag] = {"yes": "Y", "no": "N"}
    return values
