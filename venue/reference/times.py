"""Time as integer nanoseconds since the epoch, and the exchange's own time zone."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

MILLISECOND_NS = 1_000_000
SECOND_NS = 1_000_000_000
MINUTE_NS = 60 * SECOND_NS
FRANKFURT = ZoneInfo("Europe/Berlin")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_ns(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time_ns // 1000)


def iso_time(time_ns: int) -> str:
    return to_datetime(time_ns).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def frankfurt_date(time_ns: int) -> date:
    return to_datetime(time_ns).astimezone(FRANKFURT).date()


def frankfurt_ns(day: date, clock: time = time.min) -> int:
    return to_ns(datetime.combine(day, clock, FRANKFURT))


def format_seconds(duration_ns: int) -> str:
    """Exact, so that a message never rounds a miss onto the boundary: `0.412 s`, `61.000001 s`."""
    whole, fraction = divmod(duration_ns, SECOND_NS)
    return f"{whole}.{fraction:09}".rstrip("0").rstrip(".") + " s"
