"""An order must not trade after its last day."""

from datetime import timedelta

from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.venue_clock import trade_date
from venue.conformance.dialects import transact_time
from venue.fix import tags as tag
from venue.reference.codes import logs as catalogue_logs

# TimeInForce(59)
_DAY = "0"
_DATE = len("20221205")


def check_fill(report: Report) -> None:
    """Dates here are in UTC, and a venue's day may be another. An order may also be entered for the next session."""
    order = report.order
    sent_on = report.message.get(tag.SENDING_TIME, "")[:_DATE]
    if sent_on == order.day or not order.is_requested:
        return
    expires_on = order.term(tag.EXPIRE_DATE) or (order.term(tag.EXPIRE_TIME) or "")[:_DATE]
    last_day = trade_date(expires_on or (order.day if order.term(tag.TIME_IN_FORCE) == _DAY else None))
    # A fill may be reported long after it took place.
    day = trade_date(min(sent_on, (transact_time(report.message) or sent_on)[:_DATE]))
    if last_day and day and day > last_day:
        is_certain = bool(expires_on) and day > last_day + timedelta(days=1) and report.follows_on
        report.blame(catalogue_logs.FILLED_AFTER_EXPIRY(last_day=last_day, day=day), certain=is_certain)
