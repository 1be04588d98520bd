"""What a field's type and its list of values allow."""

import re
from typing import NamedTuple

from venue.fix import tags as tag
from venue.fix.tables.notation import Field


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
TEXT = Format(ANY_TEXT, "text")
# FIX 4.0 and 4.1 call every text a char.
_CHAR_IS_TEXT = ("FIX.4.0", "FIX.4.1")


def format_of(field: Field, version: str = "") -> Format:
    kind = field.type.upper()
    return TEXT if kind == "CHAR" and version in _CHAR_IS_TEXT else _FORMATS.get(kind, TEXT)


def fits(field: Field, value: str, version: str = "") -> bool:
    expected = format_of(field, version)
    if expected is not TEXT and not re.fullmatch(expected.pattern, value):
        return False
    if field.type.upper() == "INT":
        value = value.lstrip("0") or "0"
    return not field.values or all(
        one in field.values for one in (value.split(" ") if takes_several(field) else [value])
    )


def takes_several(field: Field) -> bool:
    return field.type.upper().startswith("MULTIPLE") or field.tag == tag.EXEC_INST
