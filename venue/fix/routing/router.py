"""Chooses the routing of each application message to one session.

An answer bears that of its request. A later message bears that of the order, quote, subscription or other request
that it is about. What is about none gets none here; the outbox adds the SubIDs of the Logon(A) to every message.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date

from venue.engine.model.commands import CancelOrder, ReplaceOrder
from venue.engine.model.events import (
    Announcement,
    Change,
    Event,
    FillRevised,
    Notice,
    OrderReport,
    QuoteRemoved,
    QuotesAnswered,
    Rejected,
    TradeConfirmed,
)
from venue.engine.rules.day.day_end import TRADE_DAYS_KEPT
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.feed import News
from venue.fix.routing.header import routing_of_answer, with_routing
from venue.fix.routing.memory import Kind, Remembered, RoutingMemory, Subject
from venue.reference.listing.calendar import add_exchange_days
from venue.reference.products.contracts import Instrument

# What names a request of the services, in it and in later messages about it. The most specific comes first.
_OTHER_IDS = (
    tag.QUOTE_RESP_ID,
    tag.QUOTE_ID,
    tag.QUOTE_REQ_ID,
    tag.TRADE_REPORT_ID,
    tag.TRADE_REPORT_REF_ID,
    tag.ALLOC_ID,
    tag.POS_MAINT_RPT_ID,
    tag.POS_REQ_ID,
    tag.CL_ORD_ID,
)
# The memory is swept once a day, and when it has doubled and grown by this much.
_LEAST_GROWTH = 1024


def _order(cl_ord_id: str) -> Subject:
    return Subject(Kind.ORDER, cl_ord_id)


def _quote(instrument: Instrument, quote_id: str) -> Subject:
    return Subject(Kind.QUOTE, f"{instrument.id} {quote_id}")


def _fill(report: OrderReport) -> Subject:
    return Subject(Kind.FILL, str(report.order_id))


def _other(number: int, value: str) -> Subject:
    # TradeReportRefID(572) holds an earlier TradeReportID(571).
    return Subject(Kind.OTHER, f"{tag.TRADE_REPORT_ID if number == tag.TRADE_REPORT_REF_ID else number}={value}")


def _others_in(message: FixMessage) -> list[Subject]:
    return [_other(number, message[number]) for number in _OTHER_IDS if number in message]


class Router:
    """It stands before the session's dialect, from the first message that has a routing field."""

    def __init__(self, dialect: Dialect, memory: RoutingMemory) -> None:
        self._dialect = dialect
        self.memory = memory
        # By the tag and value of the request's id. They end with the connection, so they are not stored.
        self._subscriptions: dict[tuple[int, str], str] = {}
        self._swept_on: date | None = None
        self._sweep_at_size = 0

    def read(self, message: FixMessage, read: Callable[[FixMessage], Sequence[Request]]) -> list[Request]:
        """What `read` makes of the message, with the routing on the answers that need no engine."""
        self._sweep_if_due()
        routing = routing_of_answer(message)
        before = self._subscribed_in(message)
        requests = read(message)
        after = self._subscribed_in(message)
        if before != after:
            running = self._running_subscriptions()
            kept = {key: earlier for key, earlier in self._subscriptions.items() if key[1] in running[key[0]]}
            self._subscriptions = kept | dict.fromkeys(after - before, routing)
        return [with_routing(request, routing) if isinstance(request, str) else request for request in requests]

    def write(self, events: Iterable[Event], request: FixMessage | None) -> Iterator[str]:
        """As `Dialect.write`, for a dialect that folds no events together."""
        asked = routing_of_answer(request) if request else ""
        for event in events:
            texts = self._dialect.write([event], request)
            routing = self._routing_of(event, texts, request, asked)
            yield from (with_routing(text, routing) for text in texts)

    def updates(self, news: News) -> Iterator[str]:
        """As `Dialect.updates`."""
        for text in self._dialect.updates(news):
            keys = self._subscribed_in(parse(text))
            yield with_routing(text, self._subscriptions.get(keys.pop(), "") if keys else "")

    def reset(self) -> None:
        """The market was reset, so ids may be used again."""
        self.memory.keep_only(lambda *_: False)

    def _routing_of(self, event: Event, texts: list[str], request: FixMessage | None, asked: str) -> str:
        """`asked` is the routing of an answer to `request`. That may also have caused events for other desks."""
        match event:
            case OrderReport():
                routing = self._routing_of_order(event, request, asked)
                if event.change is Change.TRADED:
                    self._remember([_fill(event)], routing)
                return routing
            case FillRevised(report=report):
                return self._recall(_fill(report))
            case QuotesAnswered():
                taken = [_quote(one, event.quote_id) for one, refusal in event.outcomes if one and not refusal]
                self._remember(taken, asked)
                return asked
            case QuoteRemoved():
                return self._recall(_quote(event.instrument, event.quote_id))
            case Rejected(command=CancelOrder() | ReplaceOrder() as change) if request is None:
                return self._recall(_order(change.cl_ord_id))
            case Rejected():
                return asked
            case Announcement() | Notice():
                return ""
            case TradeConfirmed(part=part):
                if request and part.cl_ord_id in request.values():
                    self._remember(_others_in(request), asked)
                return self._recall(*(_other(number, part.cl_ord_id) for number in _OTHER_IDS)) or asked
        named = [subject for text in texts for subject in _others_in(parse(text))]
        if request is None:
            return self._recall(*named)
        self._remember([*_others_in(request), *named], asked)
        return asked

    def _routing_of_order(self, report: OrderReport, request: FixMessage | None, asked: str) -> str:
        if report.is_quote:
            return self._recall(_quote(report.instrument, report.cl_ord_id))
        subject = _order(report.cl_ord_id)
        if report.change is Change.QUERIED:
            return asked or self._recall(subject)
        if request is None or (tag.CL_ORD_ID, report.cl_ord_id) not in request.pairs:
            return self._recall(subject)
        # A cancel or replace that names no routing leaves the order with its own.
        if not asked and report.change is not Change.ACCEPTED:
            asked = self._recall(_order(report.orig_cl_ord_id or report.cl_ord_id))
        self._remember([subject], asked)
        return asked

    def _recall(self, *subjects: Subject) -> str:
        """The first that is known."""
        today = self._dialect.market.today
        return next(filter(None, (self.memory.recall(subject, today) for subject in subjects)), "")

    def _remember(self, subjects: Iterable[Subject], routing: str) -> None:
        for subject in subjects:
            self.memory.remember(subject, routing, self._dialect.market.today)

    def _running_subscriptions(self) -> dict[int, Mapping[str, object]]:
        feed = self._dialect.feed
        return {
            tag.MD_REQ_ID: feed.depth,
            tag.SECURITY_REQ_ID: feed.lists,
            tag.SECURITY_STATUS_REQ_ID: feed.statuses,
            tag.TRAD_SES_REQ_ID: feed.sessions,
        }

    def _subscribed_in(self, message: FixMessage) -> set[tuple[int, str]]:
        """The running subscriptions that the message names."""
        running = self._running_subscriptions().items()
        return {(number, message[number]) for number, ids in running if message.get(number) in ids}

    def _sweep_if_due(self) -> None:
        """Forget what no message can be about any more: it is not live, and its trades can no longer be revised."""
        market = self._dialect.market
        if self._swept_on == market.today and len(self.memory.entries) < self._sweep_at_size:
            return
        own = market.sessions[self._dialect.session]
        live = {_order(order.cl_ord_id) for order in own.live}
        live |= {_quote(book.instrument, one.cl_ord_id) for book, sides in own.quotes.items() for one in sides.values()}
        first_day = add_exchange_days(market.today, -TRADE_DAYS_KEPT - 1)

        def is_needed(subject: Subject, entry: Remembered) -> bool:
            return subject in live or (subject.kind is not Kind.QUOTE and entry.day >= first_day)

        self.memory.keep_only(is_needed)
        self._swept_on = market.today
        self._sweep_at_size = 2 * len(self.memory.entries) + _LEAST_GROWTH
