"""Plain FIX 4.4: all that it sends is valid against the stock dictionary."""

from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from venue.engine import commands, events
from venue.fix.codec import FixMessage
from venue.fix.dialects import quote_answers, reports, requests
from venue.fix.dialects.base import Dialect, Reader, Writer
from venue.fix.tables import FIX44

_REJECTS: Mapping[type, Callable[[Dialect, events.Rejected, FixMessage], Iterable[str]]] = {
    commands.NewOrder: reports.order_reject,
    commands.QueryOrder: reports.order_reject,
    commands.EnterImprove: reports.order_reject,
    commands.CancelOrder: reports.cancel_reject,
    commands.ReplaceOrder: reports.cancel_reject,
    commands.CancelQuotes: quote_answers.quote_cancel_reject,
    commands.RequestTrade: quote_answers.request_reject,
}


def _reject(dialect: Dialect, rejected: events.Rejected, request: FixMessage | None) -> Iterable[str]:
    """A command that came by another road than this session's FIX gets its answer there."""
    return _REJECTS[type(rejected.command)](dialect, rejected, request) if request else ()


class Fix44(Dialect):
    tables = FIX44
    readers: ClassVar[Mapping[str, Reader]] = {
        "D": requests.new_order,
        "G": requests.replace_order,
        "F": requests.cancel_order,
        "H": requests.query_order,
        "S": requests.quote,
        "i": requests.mass_quote,
        "Z": requests.cancel_quotes,
        "R": requests.quote_request,
        "s": requests.improve,
    }
    writers: ClassVar[Mapping[type, Writer]] = {
        events.OrderReport: reports.order_report,
        events.Rejected: _reject,
        events.QuotesAnswered: quote_answers.quotes_answered,
        events.QuotesCancelled: quote_answers.quotes_cancelled,
        events.QuoteRemoved: quote_answers.quote_removed,
        events.RequestAccepted: quote_answers.request_accepted,
        events.Announcement: quote_answers.announcement,
    }
