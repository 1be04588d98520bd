"""Plain FIX answers to quotes and requests, and announcements.

QuoteStatusReport(AI) answers Quote(S), QuoteCancel(Z) and QuoteRequest(R), and MassQuoteAcknowledgement(b) answers
MassQuote(i). QuoteRequestReject(AG) refuses a QuoteRequest(R). An announcement is a QuoteRequest(R) from the venue.
"""

from collections.abc import Iterator

from venue.engine.model.events import (
    Announcement,
    AnnouncementKind,
    QuoteRemoved,
    QuotesAnswered,
    QuotesCancelled,
    QuotesWithdrawn,
    Rejected,
    RequestAccepted,
)
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.base import Dialect
from venue.fix.dialects.common.reading import NO_SYMBOL, Reading
from venue.fix.dialects.common.reports import NO_ORDER_ID, SIDE_VALUES, echoed, group, named_instrument
from venue.fix.dialects.common.requests import CROSS
from venue.fix.timestamps import format_timestamp
from venue.fix.values import MsgType
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import price_text

# QuoteStatus(297)
ACCEPTED = 0
REJECTED = 5
REMOVED = 6
EXPIRED = 7
NOT_FOUND = 9
# QuoteRejectReason(300) and QuoteRequestRejectReason(658)
_OTHER = 99
_QUOTE_REJECT_REASONS = {
    "UNKNOWN_INSTRUMENT": 1,
    "NOT_IN_PHASE": 2,
    "RISK_LIMIT_EXCEEDED": 3,
    "QUOTE_CROSSED": 7,
    "PRICE_OFF_TICK": 8,
    "FIRM_STOPPED": 9,
}
_REQUEST_REJECT_REASONS = {"UNKNOWN_INSTRUMENT": 1, "NOT_IN_PHASE": 2}


def _status(quote_id: str, status: object, time_ns: int, text: str | None = None) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.QUOTE_STATUS_REPORT),
            (tag.QUOTE_ID, printable(quote_id)),
            (tag.QUOTE_STATUS, status),
            (tag.TRANSACT_TIME, format_timestamp(time_ns)),
            (tag.TEXT, text),
        ]
    )


def quotes_answered(dialect: Dialect, answer: QuotesAnswered, request: FixMessage | None) -> Iterator[str]:
    if request is None:
        for listed, cause in answer.outcomes:
            if listed and not cause:
                yield _status(answer.quote_id, ACCEPTED, answer.time_ns) + dialect.instrument_fields(listed)
        return
    if tag.NO_QUOTE_SETS in request:
        yield mass_quote_answer(dialect, answer, request)
        return
    ((instrument, refusal),) = answer.outcomes
    status = _status(answer.quote_id, REJECTED if refusal else ACCEPTED, answer.time_ns, dialect.text(refusal))
    sides = (tag.BID_PX, tag.OFFER_PX, tag.BID_SIZE, tag.OFFER_SIZE)
    yield (
        status
        + named_instrument(dialect, instrument, request)
        + join((number, echoed(request, number)) for number in sides)
    )


def mass_quote_answer(dialect: Dialect, answer: QuotesAnswered, request: FixMessage) -> str:
    """Lists the refused entries. The whole counts as rejected only if no entry was accepted."""
    outcomes = iter(answer.outcomes)
    sets = []
    refusals = []
    for quote_set in Reading(dialect, request).entries(tag.NO_QUOTE_SETS):
        entries = []
        for entry, (_, refusal) in zip(quote_set.entries(tag.NO_QUOTE_ENTRIES), outcomes, strict=False):
            if refusal:
                entry_id = echoed(entry.fields, tag.QUOTE_ENTRY_ID)
                refusals.append((entry_id, refusal))
                entries.append(
                    join([(tag.QUOTE_ENTRY_ID, entry_id), (tag.QUOTE_ENTRY_REJECT_REASON, _reason(refusal))])
                )
        if entries:
            set_id = echoed(quote_set.fields, tag.QUOTE_SET_ID)
            sets.append(join([(tag.QUOTE_SET_ID, set_id)]) + group(tag.NO_QUOTE_ENTRIES, entries))
    all_refused = len(refusals) == len(answer.outcomes)
    return join(
        [
            (tag.MSG_TYPE, MsgType.MASS_QUOTE_ACKNOWLEDGEMENT),
            (tag.QUOTE_ID, printable(answer.quote_id)),
            (tag.QUOTE_STATUS, REJECTED if all_refused else ACCEPTED),
            (tag.QUOTE_REJECT_REASON, _reason(refusals[0][1]) if all_refused else None),
            (tag.TEXT, "; ".join(f"{dialect.text(refusal)} (entry {entry_id})" for entry_id, refusal in refusals)),
        ]
    ) + group(tag.NO_QUOTE_SETS, sets)


def _reason(refusal: Refusal) -> int:
    return _QUOTE_REJECT_REASONS.get(refusal.code, _OTHER)


def quotes_cancelled(dialect: Dialect, event: QuotesCancelled, request: FixMessage | None) -> Iterator[str]:
    if request is None:
        if event.quotes:
            status_report = _status(NO_ORDER_ID, REMOVED, event.time_ns, f"quotes cancelled: {event.quotes}")
            yield status_report + join([(tag.SYMBOL, NO_SYMBOL)])
        return
    # QuoteStatus numbers its cancellations as QuoteCancelType does.
    status = echoed(request, tag.QUOTE_CANCEL_TYPE) if event.quotes else NOT_FOUND
    text = f"quotes cancelled: {event.quotes}"
    yield _status(request[tag.QUOTE_ID], status, event.time_ns, text) + named_instrument(dialect, None, request)


def quotes_withdrawn(dialect: Dialect, event: QuotesWithdrawn, request: FixMessage | None) -> Iterator[str]:
    quote_id = echoed(request, tag.QUOTE_ID) or NO_ORDER_ID
    status = REMOVED if event.withdrawn else ACCEPTED
    text = "quotes withdrawn from trading" if event.withdrawn else "quotes released"
    for symbol in event.symbols:
        yield _status(quote_id, status, event.time_ns, text) + join([(tag.SYMBOL, symbol)])


def quote_cancel_reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    status = _status(request[tag.QUOTE_ID], REJECTED, rejected.time_ns, dialect.text(rejected.refusal))
    yield status + named_instrument(dialect, None, request)


def quote_removed(dialect: Dialect, event: QuoteRemoved, request: FixMessage | None) -> Iterator[str]:
    status = _status(event.quote_id, EXPIRED if event.expired else REMOVED, event.time_ns, dialect.text(event.cause))
    yield status + dialect.instrument_fields(event.instrument)


def request_accepted(dialect: Dialect, event: RequestAccepted, request: FixMessage | None) -> Iterator[str]:
    details = join([(tag.QUOTE_REQ_ID, event.request_id), (tag.ORDER_QTY, event.quantity)])
    yield _status(event.request_id, ACCEPTED, event.time_ns) + details + dialect.instrument_fields(event.instrument)


def request_reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    yield join(
        [
            (tag.MSG_TYPE, MsgType.QUOTE_REQUEST_REJECT),
            (tag.QUOTE_REQ_ID, echoed(request, tag.QUOTE_REQ_ID)),
            (tag.QUOTE_REQUEST_REJECT_REASON, _REQUEST_REJECT_REASONS.get(rejected.refusal.code, _OTHER)),
            (tag.TEXT, dialect.text(rejected.refusal)),
        ]
    ) + group(tag.NO_RELATED_SYM, [named_instrument(dialect, rejected.instrument, request)])


def announcement(dialect: Dialect, event: Announcement, request: FixMessage | None) -> Iterator[str]:
    entry = dialect.instrument_fields(event.instrument) + join(
        [
            (tag.SIDE, CROSS if event.kind is AnnouncementKind.TRADE_REQUEST else SIDE_VALUES.get(event.side)),
            (tag.ORDER_QTY, event.quantity),
            (tag.VALID_UNTIL_TIME, event.until_ns and format_timestamp(event.until_ns)),
            (tag.TRANSACT_TIME, format_timestamp(event.time_ns)),
            (tag.PRICE, price_text(event.price)),
        ]
    )
    yield join([(tag.MSG_TYPE, MsgType.QUOTE_REQUEST), (tag.QUOTE_REQ_ID, f"A{event.number}")]) + group(
        tag.NO_RELATED_SYM, [entry]
    )
