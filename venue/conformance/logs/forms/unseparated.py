"""Puts the separators back into a paste that lost them.

In `38=1040=2` nothing marks where the value ends and the next tag begins, and CheckSum(10) is the same either way. So
each way to split is given a cost, by what the tables say of the tags and their values, and the cheapest is taken.
BodyLength(9) and CheckSum(10) do tell how many separators were lost, and so how many `=` belong to values.
"""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from venue.conformance.logs.entries import LogError, Note
from venue.conformance.logs.forms.vocabulary import FIXT_TAGS, types_by_tag, values_by_tag
from venue.fix import tags as tag
from venue.fix.codec import DATA_FIELDS, SOH
from venue.fix.tables import ALL_TABLES
from venue.reference.codes import logs as catalogue

_START = re.compile(r"(8=FIXT?\.[0-9]\.[0-9])(9=[0-9]{1,9})35=")
_TRAILER = re.compile(r"1\s*0\s*=\s*[0-9]\s*[0-9]\s*[0-9](?![0-9]*+=)")
_BREAKS = re.compile(r"[\r\n]+")
_MAX_SIZE = 1 << 15
_MAX_FIELDS = 1000
_WAYS_KEPT = 12
_MAX_TAG_DIGITS = 5
_FIRST_USER_TAG = 5000
_FRAME = frozenset({tag.BEGIN_STRING, tag.BODY_LENGTH, tag.MSG_TYPE, tag.CHECK_SUM})
# Only FIXT has it, and it ends like DeliverToCompID(128).
_APPL_VER_ID = 1128
_MAX_REMEMBERED = 20_000

# The fields of everyday sessions and order flow. They win over rarer ones that end in the same digits.
# fmt: off
_EVERYDAY = frozenset({
    1, 6, 7, 11, 14, 15, 16, 17, 20, 21, 22, 31, 32, 34, 36, 37, 38, 39, 40, 41, 43, 44, 45, 48, 49, 50, 52, 54, 55, 56,
    57, 58, 59, 60, 77, 98, 99, 102, 103, 108, 112, 122, 123, 141, 150, 151, 167, 200, 207, 434, 447, 448, 452, 453,
    527, 553, 554, 851, 1128, 1137,
})
# fmt: on
_DECIMAL = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?"
_TIME = r"[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.(?:[0-9]{3}){1,3})?"
_FORMATS = {
    name: re.compile(pattern)
    for names, pattern in {
        "Int NumInGroup": r"-?(?:0|[1-9][0-9]*)",
        "SeqNum Length DayOfMonth": r"[0-9]+",
        "Qty Price Amt Float PriceOffset Percentage": _DECIMAL,
        "Char Boolean": r".",
        "UTCTimestamp": rf"[0-9]{{8}}-{_TIME}",
        "UTCTimeOnly": _TIME,
        "LocalMktDate UTCDateOnly UTCDate": r"[0-9]{8}",
        "MonthYear": r"[0-9]{6}(?:[0-9w][0-9])?",
        "Currency": r"[A-Za-z]{3}",
    }.items()
    for name in names.split()
}
# The costs of a tag, by how well it suits the message, and of what speaks against a way to split.
_EVERYDAY_TAG, _TAG_OF_MESSAGE, _OTHER_TAG, _USER_TAG, _UNKNOWN_TAG = 0, 3, 7, 8, 11
_REPEATED_TAG, _EMPTY_VALUE, _BAD_FORMAT, _UNLISTED_VALUE, _EQUALS_IN_VALUE = 12, 14, 12, 6, 18
_NEW_VALUE, _FALLING_TAG = 1.0, 0.25
# Taken off for a tag of the message: the longer it is, the less likely its digits are chance.
_PER_DIGIT = 1.6


class _Way(NamedTuple):
    cost: float
    fields: tuple[tuple[int, str], ...]
    # The field whose value is still being read, and what there is of it.
    tag: int
    value: str
    # How many `=` it takes as part of a value.
    equals: int = 0


def separated(name: str, blocks: Iterator[str], notes: list[Note]) -> Iterator[str]:
    splitter = _Splitter(name)
    rest = ""
    is_noted = False
    for block in blocks:
        text, rest = rest + block, ""
        starts = list(_START.finditer(text))
        if not starts:
            yield text
            continue
        if not is_noted:
            notes.append(Note(name, 0, catalogue.SEPARATORS_LOST()))
            is_noted = True
        # The last message may be wrapped, and go on in the next block.
        if len(text) - starts[-1].start() < _MAX_SIZE:
            cut = starts.pop().start()
            text, rest = text[:cut], text[cut:]
        yield splitter.rewrite(text)
    yield splitter.rewrite(rest)


class _Splitter:
    def __init__(self, name: str) -> None:
        self._name = name
        self._version = ""
        # Ids and names recur, and a value seen before is likelier than a new one.
        self._values: set[str] = set()

    def rewrite(self, text: str) -> str:
        output = []
        position = 0
        while start := _START.search(text, position):
            limit = min(start.end() + _MAX_SIZE, len(text))
            following = text.find("8=FIX", start.end(), limit)
            limit = limit if following < 0 else following
            trailer = _TRAILER.search(text, start.end(), limit)
            line_end = _BREAKS.search(text, start.end(), limit)
            body_end = trailer.start() if trailer else line_end.start() if line_end else limit
            self._version = start[1].removeprefix("8=")
            body = _BREAKS.sub("", text[start.end() : body_end])
            fields = self._fields(body, _equals_in_values(start, body, trailer[0]) if trailer else None)
            output += [text[position : start.start()], start[1], SOH, start[2], SOH]
            output += [f"{number}={value}{SOH}" for number, value in fields]
            position = trailer.end() if trailer else body_end
            if trailer:
                output += [*trailer[0].split(), SOH, *_BREAKS.findall(text, start.end(), position)]
            else:
                # The last value may be cut short, so it is left open.
                output[-1] = output[-1].removesuffix(SOH)
        return "".join(output) + text[position:]

    def _fields(self, body: str, equals: int | None) -> tuple[tuple[int, str], ...]:
        """`body` starts at the value of MsgType(35). Each piece between two `=` is a value and the next tag."""
        *pieces, last = body.split("=")
        if len(pieces) > _MAX_FIELDS:
            raise LogError(f"{self._name}: a message without separators is past the limit of {_MAX_FIELDS:,} fields")
        ways = [_Way(0, (), tag.MSG_TYPE, "")]
        for piece in pieces:
            ways = _cheapest((longer for way in ways for longer in self._steps(way, piece)), equals)
        fitting = [way for way in ways if way.equals == equals] or ways
        best = min(fitting, key=lambda way: way.cost + self._value_cost(way.tag, way.value + last))
        fields = (*best.fields, (best.tag, best.value + last))
        if len(self._values) > _MAX_REMEMBERED:
            self._values.clear()
        self._values.update(value for _, value in fields)
        return fields

    def _steps(self, way: _Way, piece: str) -> Iterator[_Way]:
        yield _Way(way.cost + _EQUALS_IN_VALUE, way.fields, way.tag, f"{way.value}{piece}=", way.equals + 1)
        used = {number for number, _ in way.fields} | {way.tag}
        for digits in range(1, min(len(piece), _MAX_TAG_DIGITS) + 1):
            written = piece[-digits:]
            if written[0] not in "0123456789":
                break
            number = int(written)
            if written[0] == "0" or number in _FRAME or (number == _APPL_VER_ID and "FIXT" not in self._version):
                continue
            value = way.value + piece[:-digits]
            fields = (*way.fields, (way.tag, value))
            cost = (
                way.cost
                + self._value_cost(way.tag, value)
                + _tag_cost(self._version, fields[0][1], number, number in used)
            )
            yield _Way(cost + _FALLING_TAG * (number < way.tag), fields, number, "", way.equals)

    def _value_cost(self, number: int, value: str) -> float:
        if not value:
            return _EMPTY_VALUE
        kind = types_by_tag().get(number, "")
        form = _FORMATS.get(kind)
        if form and not form.fullmatch(value):
            return _BAD_FORMAT
        if listed := values_by_tag().get(number):
            return 0 if set(value.split()) <= set(listed.values()) else _UNLISTED_VALUE
        return 0 if value in self._values else _NEW_VALUE


def _equals_in_values(start: re.Match[str], body: str, trailer: str) -> int | None:
    """None unless BodyLength(9) and CheckSum(10) agree on the number of fields."""
    fields = int(start[2].removeprefix("9=")) - len(f"35={body}")
    # Each separator adds one to the sum, and two stand before the body.
    total = sum(map(ord, start[0] + body)) + fields + 2
    equals = body.count("=") + 1 - fields
    return equals if equals >= 0 and total % 256 == int("".join(trailer.split())[-3:]) else None


def _cheapest(ways: Iterator[_Way], equals: int | None) -> list[_Way]:
    """With the best for each count of `=` in values up to the known one, however dear it is so far."""
    ranked = sorted(ways)
    if equals is None:
        return ranked[:_WAYS_KEPT]
    possible = [way for way in ranked if way.equals <= equals] or ranked
    kept = possible[:_WAYS_KEPT]
    best_by_count = {way.equals: way for way in reversed(possible)}
    return kept + [way for _, way in sorted(best_by_count.items())[-_WAYS_KEPT:] if way not in kept]


@lru_cache(maxsize=4096)
def _tag_cost(version: str, msg_type: str, number: int, is_repeated: bool) -> float:
    allowed, in_groups = _tags_of(version, msg_type if msg_type in values_by_tag()[tag.MSG_TYPE].values() else "")
    cost: float = _REPEATED_TAG if is_repeated and number not in in_groups else 0
    if number in allowed:
        # One venue's own tag must not win by its length over a standard one, as 30060 over TransactTime(60).
        cost -= _PER_DIGIT * (len(str(number)) - 1 if number < _FIRST_USER_TAG else 1)
        return cost + (_EVERYDAY_TAG if number in _EVERYDAY else _TAG_OF_MESSAGE)
    if number in types_by_tag():
        return cost + _OTHER_TAG - (number in _EVERYDAY)
    return cost + (_USER_TAG if _FIRST_USER_TAG <= number < 2 * _FIRST_USER_TAG else _UNKNOWN_TAG)


@cache
def _tags_of(version: str, msg_type: str) -> tuple[frozenset[int], frozenset[int]]:
    """The tags that a message may have in any dialect of its version, and those of them that may be repeated."""
    allowed = set(FIXT_TAGS.values())
    in_groups: set[int] = set()
    for tables in [one for one in ALL_TABLES if one.begin_string == version] or ALL_TABLES:
        definitions = tables.definitions
        header = {member.name for member in definitions.components["Header"]}
        allowed |= {number for number, field in definitions.fields.items() if field.name in header}
        if msg_type in definitions.messages:
            body = tables.message_tags(msg_type)
            allowed |= body
            in_groups.update(*(tables.group_members(msg_type, counter) for counter in body))
    if version:
        # Engines carry everyday fields over from another version, as ExecTransType(20) into FIX 4.4.
        allowed |= _EVERYDAY & _tags_of("", msg_type)[0]
    # A data field comes only behind its length, which settles it.
    return frozenset(allowed.difference(DATA_FIELDS.values())), frozenset(in_groups)
