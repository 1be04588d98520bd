"""FIX messages as a person reads them. All text that leaves here is safe to print, and holds no password."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import NamedTuple

from venue.conformance.dialects import field_name, message_name, transact_time, value_name
from venue.conformance.findings import Evidence
from venue.fix import tags as tag
from venue.fix.codec import SOH, parse
from venue.fix.masking import mask_passwords
from venue.reference.dialects import DEFAULT_DIALECT

_LONGEST_VALUE = 300
# BeginString, BodyLength and CheckSum say nothing about what a message means.
_FRAME_TAGS = (tag.BEGIN_STRING, tag.BODY_LENGTH, tag.CHECK_SUM)
HISTORY_TAGS = {
    "ClOrdID": tag.CL_ORD_ID,
    "OrigClOrdID": tag.ORIG_CL_ORD_ID,
    "ExecType": tag.EXEC_TYPE,
    "Status": tag.ORD_STATUS,
    "Side": tag.SIDE,
    "Qty": tag.ORDER_QTY,
    "Price": tag.PRICE,
    "LastQty": tag.LAST_QTY,
    "LastPx": tag.LAST_PX,
    "Cum": tag.CUM_QTY,
    "Leaves": tag.LEAVES_QTY,
}


class Field(NamedTuple):
    tag: int
    # Empty where the tables have none.
    name: str
    value: str
    meaning: str

    def __str__(self) -> str:
        label = f"{self.name}({self.tag})" if self.name else str(self.tag)
        return f"{label}={self.value}" + (f" [{self.meaning}]" if self.meaning else "")


class Table(NamedTuple):
    headings: list[str]
    rows: list[list[str]]


def visible(text: str) -> str:
    """SOH as a bar, and every other character that a terminal or an XML parser would act on as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else "|" if c == SOH else ascii(c)[1:-1] for c in text)


def raw(message: str) -> str:
    return visible(_as_written(mask_passwords(message)))


def decode(message: str, dialect: str = DEFAULT_DIALECT.name) -> list[Field]:
    return [_field(number, value, dialect) for number, value in parse(mask_passwords(message)).pairs]


def content(message: str, dialect: str = DEFAULT_DIALECT.name) -> list[Field]:
    return [field for field in decode(message, dialect) if field.tag not in _FRAME_TAGS]


def type_name(msg_type: str, dialect: str = DEFAULT_DIALECT.name) -> str:
    return visible(message_name(msg_type, dialect))


def history_table(
    history: Sequence[Evidence], dialect: str = DEFAULT_DIALECT.name, columns: Mapping[str, int] = HISTORY_TAGS
) -> Table:
    """One row a message, without the columns that no message fills."""
    several_files = len({evidence.file for evidence in history}) > 1
    headings = ["Line", "Time", "Message", *columns]
    rows = []
    for evidence in history:
        message = parse(evidence.text)
        place = f"{PurePath(evidence.file).name}:{evidence.line}" if several_files else str(evidence.line)
        time = (transact_time(message) or message.get(tag.SENDING_TIME, "")).rpartition("-")[2]
        fields = [_field(number, message.get(number, ""), dialect) for number in columns.values()]
        values = [field.meaning.lower() or field.value for field in fields]
        rows.append([visible(place), visible(time), type_name(message.get(tag.MSG_TYPE, ""), dialect), *values])
    used = [column for column in range(len(headings)) if any(row[column] for row in rows)]
    return Table([headings[column] for column in used], [[row[column] for column in used] for row in rows])


def _field(number: int, value: str, dialect: str) -> Field:
    shown = visible(_as_written(value[:_LONGEST_VALUE]))
    if len(value) > _LONGEST_VALUE:
        shown += f"... ({len(value)} bytes)"
    return Field(tag=number, name=field_name(number, dialect), value=shown, meaning=value_name(number, value, dialect))


def _as_written(text: str) -> str:
    """A message holds one character for each byte. Bytes that are valid UTF-8 were meant as such."""
    try:
        return text.encode("latin-1").decode("utf-8")
    except UnicodeError:
        return text
