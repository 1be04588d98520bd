"""The times in a recorded message."""

from datetime import date

from venue.conformance.dialects import transact_time
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import parse_timestamp
from venue.reference.dialects import dialect_shown_by
from venue.reference.times import SECOND_NS, frankfurt_ns

# The engine lives through every day between two messages, so a year far off counts as unreadable.
_PLAUSIBLE = range(frankfurt_ns(date(1990, 1, 1)), frankfurt_ns(date(2100, 1, 1)))
_SIMULATED_CLOCK_NS = 5 * SECOND_NS


def time_in(message: FixMessage, number: int) -> int | None:
    moment = parse_timestamp(transact_time(message) if number == tag.TRANSACT_TIME else message.get(number))
    return moment.ns if moment and moment.ns in _PLAUSIBLE else None


def time_of(message: FixMessage) -> int | None:
    """When the sender acted: its TransactTime, else its SendingTime."""
    return time_in(message, tag.TRANSACT_TIME) or time_in(message, tag.SENDING_TIME)


def hides_its_clock(report: FixMessage) -> bool | None:
    """Whether the venue ran on a clock of its own, which the acknowledgements of T7 and FIX 4.2 do not show.

    None for a report in a dialect that shows it.
    """
    if dialect_shown_by(report).acknowledges_with_time:
        return None
    business, sent = time_in(report, tag.TRANSACT_TIME), time_in(report, tag.SENDING_TIME)
    return business is not None and sent is not None and abs(business - sent) > _SIMULATED_CLOCK_NS
