"""One field's value against its type and its list of values."""

import re
from functools import lru_cache

from venue.conformance.checks.validation.dictionaries import Dictionary, in_other_versions
from venue.conformance.checks.validation.flaws import Flaw, shown
from venue.conformance.findings import Severity
from venue.fix import tags as tag
from venue.fix.tables.formats import TEXT, fits, format_of, takes_several
from venue.reference.codes import validation as codes

# An order cannot be followed without understanding these. To other lists, venues often add values of their own.
_CLOSED_LISTS = frozenset(
    {
        tag.SIDE, tag.ORD_TYPE, tag.TIME_IN_FORCE, tag.HANDL_INST, tag.POSITION_EFFECT, tag.PUT_OR_CALL, tag.ORD_STATUS,
        tag.EXEC_TYPE, tag.EXEC_TRANS_TYPE, tag.CXL_REJ_RESPONSE_TO, tag.ENCRYPT_METHOD,
    }
)  # fmt: skip
_MAX_VALUES_SHOWN = 12


@lru_cache(maxsize=8192)
def pattern_of(dictionary: Dictionary, number: int) -> re.Pattern[str]:
    """It matches only sound values. A few rare spellings are sound and do not match."""
    field = dictionary.fields[number]
    if not field.values:
        return re.compile(format_of(field, dictionary.version).pattern)
    one = f"(?:{'|'.join(map(re.escape, field.values))})"
    return re.compile(f"{one}(?: {one})*" if takes_several(field) else one)


def value_flaw(dictionary: Dictionary, number: int, value: str) -> Flaw | None:
    if pattern_of(dictionary, number).fullmatch(value):
        return None
    field = dictionary.fields[number]
    label = dictionary.label(number)
    if not value:
        return Flaw(Severity.ERROR, codes.EMPTY(field=label), label)
    if fits(field, value, dictionary.version):
        return None
    expected = format_of(field, dictionary.version)
    is_well_formed = expected is TEXT or re.fullmatch(expected.pattern, value)
    if is_well_formed:
        has_few = len(field.values) <= _MAX_VALUES_SHOWN
        instead = f"; it has {', '.join(field.values)}" if has_few else ""
        refusal = codes.UNKNOWN_VALUE(field=label, value=shown(value), where=dictionary.name, instead=instead)
    else:
        refusal = codes.BAD_FORMAT(field=label, value=shown(value), format=expected.description)
    may_be_agreed = not dictionary.is_agreed and (
        # Another venue has its own meaning for a user-defined tag.
        number >= tag.FIRST_USER_DEFINED
        or (is_well_formed and number not in _CLOSED_LISTS)
        or any(fits(other, value) for other in in_other_versions(number))
    )
    is_taken = dictionary.any_release and fits(dictionary.any_release.fields[number], value)
    return Flaw(Severity.WARNING if may_be_agreed or is_taken else Severity.ERROR, refusal, label)
