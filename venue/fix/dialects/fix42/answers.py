"""Answers for which FIX 4.2 needs other messages than the plain ones: the security list, and announcements."""

from collections.abc import Iterator, Sequence

from venue.engine.model.events import Announcement
from venue.engine.model.market import Refused
from venue.engine.rules.checks.instruments import find_product, fits
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common import quote_answers
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.feed import tradeable
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reference_data import definition_fields
from venue.fix.dialects.common.reports import echoed, group
from venue.fix.dialects.fix42.narrowing import narrow
from venue.fix.values import MsgType
from venue.reference.products.prices import format_price

# SecurityRequestType(321)
_LIST_SECURITIES = {"3": None}
# SecurityResponseType(323)
_LIST = 4
_REJECTED = 5
_NONE_FOUND = 6


def security_definition_request(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
    """One SecurityDefinition(d) for each instrument that fits what the request says of it."""
    reading = Reading(dialect, message)
    reading.id(tag.SECURITY_REQ_ID)
    reading.choice(tag.SECURITY_REQUEST_TYPE, _LIST_SECURITIES, None)
    request_id = echoed(message, tag.SECURITY_REQ_ID)
    ref = reading.instrument()
    symbol = ref.symbol
    try:
        if symbol and not reading.flaw:
            find_product(dialect.market, symbol)
    except Refused as refused:
        return [_definition(request_id, _NONE_FOUND, 0) + join([(tag.TEXT, dialect.text(refused.refusal))])]
    if reading.flaw:
        return [_definition(request_id, _REJECTED, 0) + join([(tag.TEXT, dialect.text(reading.flaw))])]
    books = tradeable(dialect.market, symbol)
    if not dialect.is_lenient:
        books = [book for book in books if ref.id in (None, str(book.instrument.id)) and fits(book.instrument, ref)]
    head = _definition(request_id, _LIST if books else _NONE_FOUND, len(books))
    return [narrow(head + definition_fields(dialect, book)) for book in books] or [head]


def _definition(request_id: str, response: int, total: int) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.SECURITY_DEFINITION),
            (tag.SECURITY_REQ_ID, request_id),
            (tag.SECURITY_RESPONSE_ID, request_id),
            (tag.SECURITY_RESPONSE_TYPE, response),
            (tag.TOT_NO_RELATED_SYM, total),
        ]
    )


def announcement(dialect: Dialect, event: Announcement, request: FixMessage | None) -> Iterator[str]:
    """A QuoteRequest(R) has no price in 4.2, so that of an Improve follows as News(B)."""
    yield from map(narrow, quote_answers.announcement(dialect, event, request))
    if event.price is not None:
        line = join([(tag.TEXT, f"A{event.number} price {format_price(event.price)}")])
        yield join([(tag.MSG_TYPE, MsgType.NEWS), (tag.HEADLINE, "IMPROVE_PRICE")]) + group(
            tag.NO_LINES_OF_TEXT, [line]
        )
