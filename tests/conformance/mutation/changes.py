"""Every single change to a session: of one field, or of the place of one message."""

from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from tests.conformance.mutation.sessions import logged
from venue.fix import tags as tag
from venue.fix.tables import TABLES
from venue.fix.timestamps import format_timestamp, parse_timestamp
from venue.reference.dialects import DIALECTS

_NUMBERS = {"Int", "Qty", "Price", "Float", "Amt", "PriceOffset", "SeqNum", "NumInGroup", "Length", "DayOfMonth"}


class Kind(StrEnum):
    OTHER = "other value"
    MALFORMED = "malformed"
    LEFT_OUT = "left out"
    DROPPED = "dropped"
    DOUBLED = "doubled"
    SWAPPED = "swapped with the next"


class Change(NamedTuple):
    """`place` counts the fields of message `index`. If `renumbered`, MsgSeqNum(34) gives nothing away."""

    kind: Kind
    index: int
    place: int | None = None
    renumbered: bool = False


def definitions_of(session):
    spec = DIALECTS[session.dialect]
    return TABLES[(spec.extended_dictionary or spec.dictionary).name].definitions


def changes_of(session):
    for index, fields in enumerate(session.messages):
        for place, (number, _) in enumerate(fields):
            yield Change(Kind.OTHER, index, place)
            # Without a BeginString(8) there is no message, which is the same as dropping it.
            if number != tag.BEGIN_STRING:
                yield Change(Kind.MALFORMED, index, place)
                yield Change(Kind.LEFT_OUT, index, place)
        for renumbered in (False, True):
            yield Change(Kind.DROPPED, index, renumbered=renumbered)
            yield Change(Kind.DOUBLED, index, renumbered=renumbered)
            if index + 1 < len(session.messages):
                yield Change(Kind.SWAPPED, index, renumbered=renumbered)


def changed_log(session, sound, change, dice):
    """`sound` has the unchanged entries, which saves parsing them again."""
    index, messages = change.index, list(session.messages)
    if change.place is not None:
        fields = list(messages[index])
        number, value = fields.pop(change.place)
        if change.kind is not Kind.LEFT_OUT:
            make = _other if change.kind is Kind.OTHER else _malformed
            fields.insert(change.place, (number, make(session, number, value, dice)))
        return [*sound[:index], logged(fields, index + 1), *sound[index + 1 :]]
    if change.kind is Kind.SWAPPED:
        messages[index : index + 2] = messages[index + 1], messages[index]
    else:
        messages[index : index + 1] = [messages[index]] * (2 if change.kind is Kind.DOUBLED else 0)
    messages = _renumbered(messages) if change.renumbered else messages
    return [*sound[:index], *(logged(fields, line) for line, fields in enumerate(messages[index:], index + 1))]


def _renumbered(messages):
    """A RefSeqNum(45) follows the message that it names."""
    counts, moved, result = {}, {}, []
    for fields in messages:
        head = dict(fields)
        sender = head[tag.SENDER_COMP_ID]
        counts[sender] = counts.get(sender, 0) + 1
        new = {
            tag.MSG_SEQ_NUM: str(counts[sender]),
            tag.REF_SEQ_NUM: moved.get((head[tag.TARGET_COMP_ID], head.get(tag.REF_SEQ_NUM))),
        }
        moved.setdefault((sender, head[tag.MSG_SEQ_NUM]), new[tag.MSG_SEQ_NUM])
        result.append([(number, new.get(number) or value) for number, value in fields])
    return result


def _other(session, number, value, dice):
    """A value that the field could well have."""
    field = definitions_of(session).fields[number]
    elsewhere = sorted({other for fields in session.messages for one, other in fields if one == number} - {value})
    if number == tag.BEGIN_STRING:
        return "FIX.4.2" if value == "FIX.4.4" else "FIX.4.4"
    if field.type == "UTCTimestamp":
        return format_timestamp(parse_timestamp(value).ns - 60 * 10**9)
    if field.type in _NUMBERS and not field.values:
        return str(Decimal(value) + (dice.choice((1, -1)) if Decimal(value) > 1 else 1))
    if field.type == "Boolean":
        return "N" if value == "Y" else "Y"
    if field.type in ("LocalMktDate", "MonthYear"):
        return str(int(value[:4]) + 1) + value[4:]
    if number == tag.MSG_TYPE or (number in (tag.SYMBOL, tag.SECURITY_ID, tag.EXEC_ID) and elsewhere):
        return dice.choice(elsewhere)
    if others := sorted(set(field.values) - {value}):
        return dice.choice([one for one in others if one in elsewhere] or others)
    return chr(ord(value[0]) + 1) if field.type == "Char" else f"{value}77"


def _malformed(session, number, value, dice):
    """Any text is a well-formed string, but for the empty one."""
    field = definitions_of(session).fields[number]
    is_text = field.type in ("String", "Exchange", "MultipleValueString") and not field.values
    return "" if is_text else dice.choice((f"{value}?", "?!"))
