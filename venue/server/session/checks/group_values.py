"""The fields inside T7's repeating groups. QuickFIX checks no value there, and misses no field of an optional group."""

import re

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.tables import FIX44, TABLES
from venue.fix.tables.formats import fits, format_of
from venue.fix.tables.notation import Field
from venue.fix.values import MsgType
from venue.reference.dialects import T7_15
from venue.server.session.dictionary import Dictionary
from venue.server.session.endpoint import Endpoint
from venue.server.session.groups import Layout
from venue.server.session.rejects import Flaw, SessionRejectReason

_MAX_REMEMBERED = 10_000
_MAX_VALUES_SHOWN = 20
# FIX gives these an answer of their own: MDReqRejReason(281)=8.
_ANSWERED_BY_READERS = frozenset({tag.MD_ENTRY_TYPE})
# QuickFIX takes any text for these outside groups, and the readers name what is wrong with one that they need.
_DATES = ("LOCALMKTDATE", "MONTHYEAR")
# Later versions of FIX have added to the lists that describe a party, and MiFID II has brought those into every
# version. By the end of the field's name, so that nested parties have them too.
_LATER_VALUES = {
    "PartyRole": re.compile("[1-9][0-9]?|1[0-3][0-9]"),
    "PartyIDSource": re.compile("[1-9A-Q]"),
    # From 4000 on, they are left to the two sides.
    "PartySubIDType": re.compile("[1-9][0-9]?|[4-9][0-9]{3}|[1-9][0-9]{4,8}"),
}
# Our extensions give these messages of T7 the layouts of FIX 4.4.
_EXTENDED = (MsgType.TRADE_CAPTURE_REPORT, MsgType.QUOTE_REQUEST)


def flaw_in_group_values(
    message: FixMessage, layout: Layout, dictionary: Dictionary, endpoint: Endpoint
) -> Flaw | None:
    if not endpoint.has_t7_session_rules:
        # Plain FIX sessions carry house values in their groups, such as a PartyRole(452) of their own.
        return None
    if layout.missing and _has_t7_layout(message[tag.MSG_TYPE], endpoint):
        member, counter = layout.missing[0]
        label = dictionary.field_label
        text = f"Required tag missing: {label(member)}, which each entry of {label(counter)} needs"
        return Flaw(SessionRejectReason.REQUIRED_TAG_MISSING, member, text)
    sound = dictionary.sound_in_groups
    tags = message.tags
    values = message.field_values
    for position in layout.members:
        number, value = pair = tags[position], values[position]
        if pair in sound:
            continue
        field = dictionary.definitions[number]
        if _is_sound(field, value) or field.type in _DATES or number in _ANSWERED_BY_READERS:
            if len(sound) >= _MAX_REMEMBERED:
                sound.clear()
            sound.add(pair)
        elif not _is_excused(field, value, message[tag.MSG_TYPE], endpoint):
            return _flaw(field, value)
    return None


def _is_sound(field: Field, value: str) -> bool:
    """A listed value counts only as it is spelt, as outside groups: the readers would not know `01` as `1`."""
    is_padded = bool(field.values) and value.startswith("0") and value.isdecimal() and value not in field.values
    return fits(field, value) and not is_padded


def _has_t7_layout(msg_type: str, endpoint: Endpoint) -> bool:
    is_own = msg_type in TABLES[T7_15.dictionary.name].definitions.messages and msg_type not in _EXTENDED
    return is_own or not endpoint.extensions


def _is_excused(field: Field, value: str, msg_type: str, endpoint: Endpoint) -> bool:
    if _has_t7_layout(msg_type, endpoint):
        return False
    if (plain := FIX44.definitions.fields.get(field.tag)) and fits(plain, value):
        return True
    return any(field.name.endswith(name) and later.fullmatch(value) for name, later in _LATER_VALUES.items())


def _flaw(field: Field, value: str) -> Flaw:
    stated = f"{field.name}({field.tag})={printable(value):.20}"
    expected = format_of(field)
    if not re.fullmatch(expected.pattern, value):
        text = f"Incorrect data format for value: {stated}; send {expected.description}"
        return Flaw(SessionRejectReason.INCORRECT_DATA_FORMAT, field.tag, text)
    remedy = f"; send one of {', '.join(field.values)}" if len(field.values) <= _MAX_VALUES_SHOWN else ""
    text = f"Value is incorrect (out of range) for this tag: {stated}{remedy}"
    return Flaw(SessionRejectReason.VALUE_IS_INCORRECT, field.tag, text)
