"""Reference data in plain FIX, once or by subscription.

SecurityList(y) answers SecurityListRequest(x), SecurityStatus(f) answers SecurityStatusRequest(e), and
TradingSessionStatus(h) answers TradingSessionStatusRequest(g).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from venue.engine.model.book import Book, ProductState
from venue.engine.model.market import Refused
from venue.engine.rules.checks.instruments import find_book, find_product
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, parse
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.feed import ListSubscription, News, product_phase, tradeable
from venue.fix.dialects.common.market_data import MAX_SUBSCRIPTIONS, SUBSCRIBE, UNSUBSCRIBE
from venue.fix.dialects.common.order_terms import DAY_SESSION
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reports import echoed, group, named_instrument
from venue.fix.dialects.common.strategies import leg_group
from venue.fix.timestamps import format_date, format_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Phase, ProductKind
from venue.reference.products.prices import price_text

T = TypeVar("T")


class _Status(NamedTuple):
    """SecurityTradingStatus(326) and TradSesStatus(340)."""

    security: int
    session: int


# The phase's own name goes in TradingSessionSubID(625).
_STATUSES = {
    Phase.PRE_TRADING: _Status(security=21, session=4),
    Phase.OPENING_AUCTION: _Status(security=22, session=4),
    Phase.CONTINUOUS: _Status(security=17, session=2),
    Phase.INTRADAY_AUCTION: _Status(security=5, session=2),
    Phase.VOLATILITY_AUCTION: _Status(security=5, session=2),
    Phase.CLOSING_AUCTION: _Status(security=5, session=5),
    Phase.POST_TRADING: _Status(security=18, session=3),
    Phase.RESTRICTED_POST_TRADING: _Status(security=18, session=3),
    Phase.CLOSED: _Status(security=18, session=3),
    Phase.HALTED: _Status(security=2, session=1),
}
REFUSED = _Status(security=20, session=6)
# TradSesStatusRejReason(567)
_UNKNOWN_SESSION = 1
_OTHER = 99
# SecurityRequestResult(560)
_VALID = 0
_INVALID = 1
_NONE_FOUND = 2
# SecurityListRequestType(559): whether the request is by symbol.
_LIST_TYPES = {"0": True, "4": False}
_FRAGMENT_SIZE = 100
# In a SecurityList(y) these stand in a group, where FIX fixes their order.
_INSTRUMENT_ORDER = (
    tag.SYMBOL,
    tag.SECURITY_ID,
    tag.SECURITY_ID_SOURCE,
    tag.SECURITY_TYPE,
    tag.SECURITY_SUB_TYPE,
    tag.MATURITY_MONTH_YEAR,
    tag.MATURITY_DATE,
    tag.PUT_OR_CALL,
    tag.STRIKE_PRICE,
    tag.CONTRACT_MULTIPLIER,
)


def _subscribe(reading: Reading, subscriptions: dict[str, T], request_id: str, subscription: T) -> None:
    """Start, replace or end a subscription, as the request says. Raises Refused."""
    kind = reading.fields.get(tag.SUBSCRIPTION_REQUEST_TYPE)
    if reading.flaw:
        raise Refused(reading.flaw)
    if kind == UNSUBSCRIBE and subscriptions.pop(request_id, None) is None:
        raise Refused(catalogue.NO_SUBSCRIPTION(id=request_id))
    if kind == SUBSCRIBE:
        if len(reading.dialect.feed) >= MAX_SUBSCRIPTIONS:
            raise Refused(catalogue.LIMIT(what="subscriptions", limit=MAX_SUBSCRIPTIONS))
        subscriptions[request_id] = subscription


def security_list_request(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
    reading = Reading(dialect, message)
    request_id = reading.id(tag.SECURITY_REQ_ID)
    symbol = reading.id(tag.SYMBOL) if reading.choice(tag.SECURITY_LIST_REQUEST_TYPE, _LIST_TYPES, False) else None
    books = tradeable(dialect.market, symbol)
    try:
        _subscribe(reading, dialect.feed.lists, request_id, ListSubscription(symbol, books))
    except Refused:
        return [_list_head(echoed(message, tag.SECURITY_REQ_ID), _INVALID, 0)]
    return list(_security_list(dialect, request_id, books))


def _security_list(dialect: Dialect, request_id: str, books: list[Book]) -> Iterator[str]:
    if not books:
        yield _list_head(request_id, _NONE_FOUND, 0)
    for start in range(0, len(books), _FRAGMENT_SIZE):
        last = start + _FRAGMENT_SIZE >= len(books)
        entries = [definition_fields(dialect, book) for book in books[start : start + _FRAGMENT_SIZE]]
        yield _list_head(request_id, _VALID, len(books), last=last) + group(tag.NO_RELATED_SYM, entries)


def _list_head(request_id: str, result: int, total: int, *, last: bool = True) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.SECURITY_LIST),
            (tag.SECURITY_REQ_ID, request_id),
            (tag.SECURITY_RESPONSE_ID, request_id),
            (tag.SECURITY_REQUEST_RESULT, result),
            (tag.TOT_NO_RELATED_SYM, total),
            (tag.LAST_FRAGMENT, "Y" if last else "N"),
        ]
    )


def definition_fields(dialect: Dialect, book: Book) -> str:
    instrument = book.instrument
    kind = "FUT" if book.product.kind is ProductKind.FUTURE else "OPT"
    details = join(
        [
            (tag.SECURITY_SUB_TYPE, instrument.strategy) if instrument.legs else (tag.SECURITY_TYPE, kind),
            (tag.MATURITY_DATE, format_date(book.instrument.expiry)),
            (tag.CONTRACT_MULTIPLIER, book.product.multiplier),
            (tag.SECURITY_DESC, book.instrument.name),
        ]
    )
    fields = dict(parse(dialect.instrument_fields(instrument) + details))
    in_order = [(number, fields.pop(number, None)) for number in _INSTRUMENT_ORDER]
    return join([*in_order, *fields.items()]) + leg_group(dialect, instrument)


def security_status_request(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
    reading = Reading(dialect, message)
    request_id = reading.id(tag.SECURITY_STATUS_REQ_ID)
    try:
        book = find_book(dialect.market, reading.instrument(), expired_too=True)
        _subscribe(reading, dialect.feed.statuses, request_id, {book: book.phase})
    except Refused as refused:
        fields = [
            (tag.MSG_TYPE, MsgType.SECURITY_STATUS),
            (tag.SECURITY_STATUS_REQ_ID, echoed(message, tag.SECURITY_STATUS_REQ_ID)),
            (tag.SECURITY_TRADING_STATUS, REFUSED.security),
            (tag.TEXT, dialect.text(refused.refusal)),
        ]
        return [join(fields) + named_instrument(dialect, None, message)]
    return [_security_status(dialect, request_id, book, unsolicited=False)]


def _security_status(dialect: Dialect, request_id: str, book: Book, *, unsolicited: bool) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.SECURITY_STATUS),
            (tag.SECURITY_STATUS_REQ_ID, request_id),
            (tag.TRADING_SESSION_ID, book.product.symbol),
            (tag.TRADING_SESSION_SUB_ID, book.phase),
            (tag.UNSOLICITED_INDICATOR, "Y" if unsolicited else "N"),
            (tag.SECURITY_TRADING_STATUS, _STATUSES[book.phase].security),
            (tag.LAST_PX, price_text(book.prices.last)),
            (tag.TRANSACT_TIME, format_timestamp(dialect.market.now_ns)),
        ]
    ) + dialect.instrument_fields(book.instrument)


def session_status_request(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
    """Each product is a trading session, named by its symbol."""
    reading = Reading(dialect, message)
    market = dialect.market
    request_id = reading.id(tag.TRAD_SES_REQ_ID)
    symbol = message.get(tag.TRADING_SESSION_ID, DAY_SESSION)
    try:
        states = list(market.products.values()) if symbol == DAY_SESSION else [find_product(market, symbol)]
        _subscribe(reading, dialect.feed.sessions, request_id, {state: product_phase(state) for state in states})
    except Refused as refused:
        fields = [
            (tag.MSG_TYPE, MsgType.TRADING_SESSION_STATUS),
            (tag.TRAD_SES_REQ_ID, echoed(message, tag.TRAD_SES_REQ_ID)),
            (tag.TRADING_SESSION_ID, echoed(message, tag.TRADING_SESSION_ID) or DAY_SESSION),
            (tag.TRAD_SES_STATUS, REFUSED.session),
            (
                tag.TRAD_SES_STATUS_REJ_REASON,
                _UNKNOWN_SESSION if refused.refusal.code == "UNKNOWN_INSTRUMENT" else _OTHER,
            ),
            (tag.TEXT, dialect.text(refused.refusal)),
        ]
        return [join(fields)]
    return [_session_status(request_id, state, unsolicited=False) for state in states]


def _session_status(request_id: str, state: ProductState, *, unsolicited: bool) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.TRADING_SESSION_STATUS),
            (tag.TRAD_SES_REQ_ID, request_id),
            (tag.TRADING_SESSION_ID, state.product.symbol),
            (tag.TRADING_SESSION_SUB_ID, product_phase(state)),
            (tag.UNSOLICITED_INDICATOR, "Y" if unsolicited else "N"),
            (tag.TRAD_SES_STATUS, _STATUSES[product_phase(state)].session),
        ]
    )


def reference_data_updates(dialect: Dialect, news: News) -> Iterator[str]:
    if news.is_general:
        yield from _new_phases(dialect)
    if news.is_general or news.listed:
        yield from _new_lists(dialect, news)


def _new_phases(dialect: Dialect) -> Iterator[str]:
    feed = dialect.feed
    for request_id, states in feed.sessions.items():
        for state in [state for state, told in states.items() if told is not product_phase(state)]:
            states[state] = product_phase(state)
            yield _session_status(request_id, state, unsolicited=True)
    for request_id, books in feed.statuses.items():
        for book in [book for book, told in books.items() if told is not book.phase]:
            books[book] = book.phase
            yield _security_status(dialect, request_id, book, unsolicited=True)


def _new_lists(dialect: Dialect, news: News) -> Iterator[str]:
    for request_id, subscription in dialect.feed.lists.items():
        if news.is_general or subscription.symbol is None or subscription.symbol in news.listed:
            listed = tradeable(dialect.market, subscription.symbol)
            if listed != subscription.sent:
                subscription.sent = listed
                yield from _security_list(dialect, request_id, listed)
