"""Numbers and dates in any country's form. Where a cell has two readings, the rest of the file must decide."""

import re
from calendar import monthrange
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

T = TypeVar("T")

POINT = "point"
COMMA = "comma"
DAY_FIRST = "day_first"
MONTH_FIRST = "month_first"

_SPACERS = " '\u2019"
_NUMBERS = {
    form: re.compile(
        rf"\+?(?P<whole>-?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{group}{_SPACERS}][0-9]{{3}})+))"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?(?P<exponent>[eE][+-]?[0-9]{{1,2}})?"
    )
    for form, mark, group in ((POINT, ".", ","), (COMMA, ",", "."))
}
_CURRENCY = re.compile(r"^(?:[€$£]|EUR|USD|CHF|GBP) ?| ?(?:[€$£]|EUR|USD|CHF|GBP)$")
_TIME_OF_DAY = re.compile(r"(?i)(?:T|,? +)[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)? ?(?:[AP]M)? ?(?:Z|UTC|[+-][0-9:]+)?$")
_WEEKDAY = re.compile(r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +")
_MONTHS = (
    "jan january januar",
    "feb february februar",
    "mar march mär märz mrz",
    "apr april",
    "may mai",
    "jun june juni",
    "jul july juli",
    "aug august",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember",
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}


@lru_cache(maxsize=4096)
def number_readings(text: str) -> Mapping[str, Decimal]:
    """By the decimal mark that each takes. 1.23E+11 has none, as it has lost digits."""
    text = _CURRENCY.sub("", text)
    readings = {}
    for form, pattern in _NUMBERS.items():
        if (found := pattern.fullmatch(text)) and (found["whole"].strip("-") or found["fraction"]):
            whole = re.sub(r"[^-0-9]", "", found["whole"])
            fraction = found["fraction"] or ""
            exponent = int((found["exponent"] or "e0")[1:])
            if exponent <= len(fraction):
                readings[form] = Decimal(f"{whole}.{fraction}e{exponent}")
    return readings


@lru_cache(maxsize=4096)
def date_readings(text: str) -> Mapping[str, date]:
    """By the order of day and month that each takes. A form that leaves no doubt has both."""
    text = _WEEKDAY.sub("", _TIME_OF_DAY.sub("", text)).lower()
    text = re.sub(r"(?<=[0-9])(?:st|nd|rd|th)\b", "", text)
    if re.fullmatch(r"[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"[0-9]{1,4}|[^\W\d_]+", text)
    if len(parts) != 3 or re.search(r"[0-9]{5}", text):
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        orders = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (first, second, third))
    elif first in _MONTH_NUMBERS:
        orders = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (third, first, second))
    elif second in _MONTH_NUMBERS or "." in text:
        orders = dict.fromkeys((DAY_FIRST, MONTH_FIRST), (third, second, first))
    else:
        orders = {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
    return {order: day for order, written in orders.items() if (day := _day(*written))}


def _day(year: str, month: str, day: str) -> date | None:
    month = str(_MONTH_NUMBERS.get(month, month))
    if not (f"{year}{month}{day}".isdecimal() and len(year) in (2, 4) and 1 <= int(month) <= 12):
        return None
    full_year = int(year) if len(year) == 4 else 2000 + int(year)
    is_real = full_year > 0 and 1 <= int(day) <= monthrange(full_year, int(month))[1]
    return date(full_year, int(month), int(day)) if is_real else None


def forms_shown(texts: Iterable[str], readings_of: Callable[[str], Mapping[str, T]]) -> set[str]:
    """The forms that some cell must be in, as it has no other reading."""
    return {form for readings in map(readings_of, set(texts)) if len(readings) == 1 for form in readings}
