"""One field's value against its type and its list of values."""

import re
from functools import lru_cache
from typing import NamedTuple

from venue.conformance.checks.validation.dictionaries import Dictionary, in_other_versions
from venue.conformance.checks.validation.flaws import Flaw, shown
from venue.conformance.findings import Severity
from venue.fix import tags as tag
from venue.fix.tables.notation import Field
from venue.reference.codes import validation as codes


class Format(NamedTuple):
    pattern: str
    description: str


ANY_TEXT = r"[^\x01]++"
_MONTH = "[0-9]{4}(?:0[1-9]|1[0-2])"
_LEAP_YEAR = "(?:[0-9]{2}(?:[02468][048]|[13579][26]))"
_END_OF_MONTH = "(?:(?:0[13-9]|1[0-2])(?:29|30)|(?:0[13578]|1[02])31)"
_DATE = f"(?:{_MONTH}(?:[01][1-9]|10|2[0-8])|[0-9]{{4}}{_END_OF_MONTH}|{_LEAP_YEAR}0229)"
# Fractions finer than a millisecond came with FIX 5.0, and are sent in every version since MiFID II.
_TIME = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]{1,12}+)?+"
_FORMATS = {
    name: one
    for names, one in {
        "INT": Format("-?+[0-9]++", "a whole number"),
        "LENGTH NUMINGROUP SEQNUM TAGNUM": Format("[0-9]++", "a whole number without a sign"),
        "DAYOFMONTH": Format("(?:0?[1-9]|[12][0-9]|3[01])", "a day from 1 to 31"),
        "FLOAT QTY QUANTITY PRICE PRICEOFFSET AMT PERCENTAGE": Format(
            r"-?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)", "digits, with a point before any decimals"
        ),
        "CHAR": Format(r"[^\x01]", "one character"),
        "BOOLEAN": Format("[YN]", "Y or N"),
        "UTCTIMESTAMP TIME": Format(f"{_DATE}-{_TIME}", "a time as YYYYMMDD-HH:MM:SS or YYYYMMDD-HH:MM:SS.sss"),
        "UTCTIMEONLY": Format(_TIME, "a time as HH:MM:SS or HH:MM:SS.sss"),
        "UTCDATE UTCDATEONLY LOCALMKTDATE DATE": Format(_DATE, "a date as YYYYMMDD"),
        "MONTHYEAR": Format(f"(?:{_MONTH}(?:w[1-5])?|{_DATE})", "a month as YYYYMM, YYYYMMDD or YYYYMMwN"),
    }.items()
    for name in names.split()
}
_TEXT = Format(ANY_TEXT, "text")
# FIX 4.0 and 4.1 call every text a char.
_CHAR_IS_TEXT = ("FIX.4.0", "FIX.4.1")
# An order cannot be followed without understanding these. To other lists, venues often add values of their own.
_CLOSED_LISTS = frozenset(
    {
        tag.SIDE, tag.ORD_TYPE, tag.TIME_IN_FORCE, tag.HANDL_INST, tag.POSITION_EFFECT, tag.PUT_OR_CALL, tag.ORD_STATUS,
        tag.EXEC_TYPE, tag.EXEC_TRANS_TYPE, tag.CXL_REJ_RESPONSE_TO, tag.ENCRYPT_METHOD,
    }
)  # fmt: skip
_MAX_VALUES_SHOWN = 12


def _format_of(field: Field, version: str = "") -> Format:
    kind = field.type.upper()
    return _TEXT if kind == "CHAR" and version in _CHAR_IS_TEXT else _FORMATS.get(kind, _TEXT)


@lru_cache(maxsize=8192)
def pattern_of(dictionary: Dictionary, number: int) -> re.Pattern[str]:
    """It matches only sound values. A few rare spellings are sound and do not match."""
    field = dictionary.fields[number]
    if not field.values:
        return re.compile(_format_of(field, dictionary.version).pattern)
    one = f"(?:{'|'.join(map(re.escape, field.values))})"
    return re.compile(f"{one}(?: {one})*" if _takes_several(field) else one)


def value_flaw(dictionary: Dictionary, number: int, value: str) -> Flaw | None:
    if pattern_of(dictionary, number).fullmatch(value):
        return None
    field = dictionary.fields[number]
    label = dictionary.label(number)
    if not value:
        return Flaw(Severity.ERROR, codes.EMPTY(field=label), label)
    if _fits(field, value, dictionary.version):
        return None
    expected = _format_of(field, dictionary.version)
    is_well_formed = expected is _TEXT or re.fullmatch(expected.pattern, value)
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
        or any(_fits(other, value) for other in in_other_versions(number))
    )
    return Flaw(Severity.WARNING if may_be_agreed else Severity.ERROR, refusal, label)


def _fits(field: Field, value: str, version: str = "") -> bool:
    expected = _format_of(field, version)
    if expected is not _TEXT and not re.fullmatch(expected.pattern, value):
        return False
    if field.type.upper() == "INT":
        value = value.lstrip("0") or "0"
    return not field.values or all(
        one in field.values for one in (value.split(" ") if _takes_several(field) else [value])
    )


def _takes_several(field: Field) -> bool:
    return field.type.upper().startswith("MULTIPLE") or field.tag == tag.EXEC_INST
