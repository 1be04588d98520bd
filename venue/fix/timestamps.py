"""FIX's UTCTimestamp and LocalMktDate."""

from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from venue.reference.times import MILLISECOND_NS, SECOND_NS, to_datetime, to_ns

_FRACTION_START = len("YYYYMMDD-HH:MM:SS.")


def format_timestamp(time_ns: int) -> str:
    return _format_milliseconds(time_ns // MILLISECOND_NS)


@lru_cache(maxsize=8)
def _format_milliseconds(time_ms: int) -> str:
    return f"{_format_second(time_ms // 1000)}.{time_ms % 1000:03}"


@lru_cache(maxsize=8)
def _format_second(time_s: int) -> str:
    return f"{to_datetime(time_s * SECOND_NS):%Y%m%d-%H:%M:%S}"


def format_date(day: date | None) -> str | None:
    return f"{day.year:04}{day.month:02}{day.day:02}" if day else None


def parse_date(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if len(text) == len("YYYYMMDD") and text.isdigit() else None
    except ValueError:
        return None


class Moment(NamedTuple):
    """A time as a message gives it: the true time lies less than `resolution_ns` after `ns`."""

    ns: int
    resolution_ns: int


def parse_timestamp(text: str | None) -> Moment | None:
    second = parse_second(text) if text else None
    if text is None or second is None:
        return None
    digits = text[_FRACTION_START:][:9]
    if not (digits.isascii() and digits.isdigit()):
        return Moment(second * SECOND_NS, SECOND_NS)
    return Moment(second * SECOND_NS + int(digits.ljust(9, "0")), 10 ** (9 - len(digits)))


def parse_second(text: str) -> int | None:
    """Whole seconds since the epoch."""
    return _parse_second(text[: _FRACTION_START - 1])


@lru_cache(maxsize=256)
def _parse_second(text: str) -> int | None:
    try:
        return to_ns(datetime.fromisoformat(f"{text[:4]}-{text[4:6]}-{text[6:8]}T{text[9:]}+00:00")) // SECOND_NS
    except ValueError:
        return None
