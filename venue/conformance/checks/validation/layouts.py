"""Validation of all messages with the same type and tags. Once they are common, one regular expression does it."""

import re

from venue.conformance.checks.validation.conditions import condition_flaw, conditions_at_risk, unsourced_id
from venue.conformance.checks.validation.dictionaries import Dictionary, in_other_versions
from venue.conformance.checks.validation.flaws import Flaw, shown
from venue.conformance.checks.validation.structure import FRAME, Structure
from venue.conformance.checks.validation.values import pattern_of, value_flaw
from venue.conformance.findings import Severity
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import SOH
from venue.fix.tables.formats import ANY_TEXT
from venue.reference.codes import validation as codes

# Compiling costs as much as judging about so many messages field by field.
COMPILE_AFTER = 100


class LayoutCheck:
    def __init__(self, dictionary: Dictionary, msg_type: str, tags: tuple[int, ...]) -> None:
        self._dictionary = dictionary
        self._tags = tags
        structure = Structure(dictionary, msg_type, tags)
        self._counts = structure.counts
        self._judged = frozenset(place for place in structure.known if tags[place] not in (*FRAME, tag.MSG_TYPE))
        self._conditions = tuple(conditions_at_risk(dictionary, msg_type, tags))
        self._uses = 0
        # What is wrong whatever the values are, and what matches a whole message that has no other flaw.
        self.flaws = (*structure.flaws, *unsourced_id(dictionary, tags))
        self.pattern: re.Pattern[str] | None = None
        if tag.MSG_TYPE in tags and msg_type not in dictionary.definitions.message_names:
            self.flaws += _type_flaws(dictionary, msg_type)

    def judge(self, entry: Logged) -> tuple[Flaw, ...]:
        """Field by field."""
        self._uses += 1
        if self._uses == COMPILE_AFTER:
            self.pattern = re.compile("".join(map(self._field_pattern, range(len(self._tags)))))
        message = entry.message
        flaws = list(self.flaws)
        for place, (number, value) in enumerate(message.pairs):
            if number not in entry.masked and (flaw := self._value_flaw(place, number, value, is_cut=entry.cut)):
                flaws.append(flaw)
        flaws += filter(None, (condition_flaw(self._dictionary, one, message) for one in self._conditions))
        stray = None if entry.cut else _stray_text(entry)
        if entry.cut or stray is not None:
            # The field that seems to be missing may be the one that was lost or spoilt.
            flaws = [flaw for flaw in flaws if flaw.refusal.reason is not codes.REQUIRED]
        # Only a sound frame shows that the text was sent so, and is not the work of the logger.
        if stray is not None and not (entry.framing or entry.masked):
            flaws.append(Flaw(Severity.ERROR, codes.NO_FIELD(text=shown(stray)), ""))
        # Of several flaws in one field, the first error.
        by_field: dict[str, Flaw] = {}
        for flaw in sorted(flaws, key=lambda flaw: flaw.severity is not Severity.ERROR):
            by_field.setdefault(flaw.about, flaw)
        return tuple(by_field.values())

    def _value_flaw(self, place: int, number: int, value: str, *, is_cut: bool) -> Flaw | None:
        dictionary = self._dictionary
        if place not in self._judged:
            if value or number in FRAME:
                return None
            # Whether a house tag may be empty is for those who made it up.
            severity = Severity.WARNING if number >= tag.FIRST_USER_DEFINED else Severity.ERROR
            return Flaw(severity, codes.EMPTY(field=dictionary.label(number)), dictionary.label(number))
        count = self._counts.get(place)
        is_countable = count is not None and value.isascii() and value.isdigit() and not is_cut
        if is_countable and value.lstrip("0") != str(count).lstrip("0"):
            group = dictionary.label(number)
            return Flaw(Severity.ERROR, codes.GROUP_COUNT(group=group, stated=shown(value), count=count), group)
        return value_flaw(dictionary, number, value)

    def _field_pattern(self, place: int) -> str:
        number = self._tags[place]
        value = pattern_of(self._dictionary, number).pattern if place in self._judged else ANY_TEXT
        if place in self._counts:
            value = f"(?={self._counts[place]}{SOH}){value}"
        if calling := [re.escape(text) for one in self._conditions if one.when == number for text in one.values]:
            value = f"(?!(?:{'|'.join(calling)}){SOH}){value}"
        return f"{number}={value}{SOH}"


def is_user_defined(msg_type: str) -> bool:
    return msg_type.startswith("U")


def _type_flaws(dictionary: Dictionary, msg_type: str) -> tuple[Flaw, ...]:
    if not msg_type or is_user_defined(msg_type):
        return ()
    refusal = codes.UNKNOWN_TYPE(type=shown(msg_type), where=dictionary.name)
    is_of_another_version = any(msg_type in field.values for field in in_other_versions(tag.MSG_TYPE))
    severity = Severity.WARNING if is_of_another_version and not dictionary.is_agreed else Severity.ERROR
    return (Flaw(severity, refusal, dictionary.label(tag.MSG_TYPE)),)


def _stray_text(entry: Logged) -> str | None:
    """The first piece of the message that parsing left out."""
    text = entry.text + SOH
    position = 0
    for number, value in entry.message.pairs:
        end = text.find(SOH, position)
        name, equals, _ = text[position:end].partition("=")
        if not equals or name.lstrip("0") != str(number).lstrip("0"):
            return text[position:end]
        position += len(name) + len(value) + len("=" + SOH)
    return None
