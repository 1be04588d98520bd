"""FIX's UTCTimestamp and LocalMktDate."""

from datetime import date
from functools import lru_cache

from venue.reference.times import MILLISECOND_NS, to_datetime


def format_timestamp(time_ns: int) -> str:
    return _format_milliseconds(time_ns // MILLISECOND_NS)


@lru_cache(maxsize=8)
def _format_milliseconds(time_ms: int) -> str:
    return f"{to_datetime(time_ms * MILLISECOND_NS):%Y%m%d-%H:%M:%S}.{time_ms % 1000:03}"


def format_date(day: date | None) -> str | None:
    return f"{day.year:04}{day.month:02}{day.day:02}" if day else None


def parse_date(text: str) -> date | None:
    try:
        return date.fromisoformat(text) if len(text) == len("YYYYMMDD") and text.isdigit() else None
    except ValueError:
        return None
