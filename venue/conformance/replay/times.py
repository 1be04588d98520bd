"""The times in a recorded message."""

from datetime import date

from venue.conformance.dialects import transact_time
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import parse_timestamp
from venue.reference.times import frankfurt_ns

# The engine lives through every day between two messages, so a year far off counts as unreadable.
_PLAUSIBLE = range(frankfurt_ns(date(1990, 1, 1)), frankfurt_ns(date(2100, 1, 1)))


def time_in(message: FixMessage, number: int) -> int | None:
    moment = parse_timestamp(transact_time(message) if number == tag.TRANSACT_TIME else message.get(number))
    return moment.ns if moment and moment.ns in _PLAUSIBLE else None


def time_of(message: FixMessage) -> int | None:
    """When the sender acted: its TransactTime, else its SendingTime."""
    return time_in(message, tag.TRANSACT_TIME) or time_in(message, tag.SENDING_TIME)
