"""Market data in plain FIX.

MarketDataRequest(V) is answered by MarketDataSnapshotFullRefresh(W) or MarketDataRequestReject(Y). A subscription
goes on with MarketDataIncrementalRefresh(X), or with further snapshots.
"""

from collections.abc import Iterator, Sequence

from venue.engine.model.book import Book
from venue.engine.model.events import Event, Trade, TradeKind
from venue.engine.model.market import Market, Refused
from venue.engine.rules.checks.instruments import find_book
from venue.engine.services.mistrades.state import RevisedTrades
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.feed import Action, DepthSubscription, Entry, EntryType, News, Picture, differences
from venue.fix.dialects.common.reading import Reading, whole_number
from venue.fix.dialects.common.reports import echoed, group
from venue.fix.timestamps import format_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price

# SubscriptionRequestType(263)
SNAPSHOT = "0"
SUBSCRIBE = "1"
UNSUBSCRIBE = "2"
MAX_SUBSCRIPTIONS = 1000
# MDUpdateType(265)
_FULL_REFRESH = "0"
# OpenCloseSettlFlag(286)
_THEORETICAL = 5
# MDEntryOriginator(282)
_SYNTHETIC = "SYNTHETIC"
# MDReqRejReason(281)
_UNKNOWN_SYMBOL = "0"
_DUPLICATE_ID = "1"
_BANDWIDTH = "2"
_BAD_DEPTH = "5"
_BAD_AGGREGATION = "7"
_BAD_ENTRY_TYPE = "8"
_SERVED = {kind.value: kind for kind in EntryType}


class _DeclinedError(Exception):
    def __init__(self, reason: str | None, refusal: Refusal) -> None:
        self.reason = reason
        self.refusal = refusal


def market_data_request(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
    try:
        return _serve(dialect, Reading(dialect, message))
    except _DeclinedError as declined:
        fields = [(tag.MD_REQ_REJ_REASON, declined.reason), (tag.TEXT, dialect.text(declined.refusal))]
        return [
            join(
                [
                    (tag.MSG_TYPE, MsgType.MARKET_DATA_REQUEST_REJECT),
                    (tag.MD_REQ_ID, echoed(message, tag.MD_REQ_ID)),
                    *fields,
                ]
            )
        ]


def _serve(dialect: Dialect, reading: Reading) -> list[str]:
    request_id = reading.id(tag.MD_REQ_ID)
    kind = reading.fields[tag.SUBSCRIPTION_REQUEST_TYPE]
    subscriptions = dialect.feed.depth
    if reading.flaw:
        raise _DeclinedError(None, reading.flaw)
    if kind == UNSUBSCRIBE:
        if request_id not in subscriptions:
            raise _DeclinedError(None, catalogue.NO_SUBSCRIPTION(id=request_id))
        dialect.feed.unsubscribe(request_id)
        return []
    if request_id in subscriptions:
        raise _DeclinedError(_DUPLICATE_ID, catalogue.DUPLICATE_ID(id=request_id, when="for a running subscription"))
    subscription = _subscription(reading)
    try:
        books = [find_book(dialect.market, entry.instrument()) for entry in reading.entries(tag.NO_RELATED_SYM)]
    except Refused as refused:
        raise _DeclinedError(_UNKNOWN_SYMBOL, refused.refusal) from None
    if reading.flaw:
        raise _DeclinedError(None, reading.flaw)
    if not books:
        raise _DeclinedError(_UNKNOWN_SYMBOL, catalogue.MISSING(needer="a market data request", field="an instrument"))
    if kind == SUBSCRIBE and len(dialect.feed) >= MAX_SUBSCRIPTIONS:
        raise _DeclinedError(_BANDWIDTH, catalogue.LIMIT(what="subscriptions", limit=MAX_SUBSCRIPTIONS))
    pictures = {book: subscription.follow(book) for book in dict.fromkeys(books)}
    if kind == SUBSCRIBE:
        dialect.feed.subscribe(request_id, subscription)
    return [_snapshot(dialect, request_id, subscription, book, shown) for book, shown in pictures.items()]


def _subscription(reading: Reading) -> DepthSubscription:
    """Entry types that the venue has nothing for are left empty, as long as it has some that were asked for."""
    fields = reading.fields
    label = reading.dialect.label
    asked = [entry.fields[tag.MD_ENTRY_TYPE] for entry in reading.entries(tag.NO_MD_ENTRY_TYPES)]
    types = frozenset(_SERVED[value] for value in asked if value in _SERVED)
    depth = whole_number(fields[tag.MARKET_DEPTH])
    if not types:
        reading.unsupported(tag.MD_ENTRY_TYPE, "".join(asked[:1]), _SERVED)
        raise _DeclinedError(_BAD_ENTRY_TYPE, reading.flaw or catalogue.INTERNAL_ERROR())
    if depth is None or depth < 0:
        instead = "use 0 for the full book, or the number of levels"
        refusal = catalogue.UNSUPPORTED_VALUE(field=label(tag.MARKET_DEPTH), value=depth, instead=instead)
        raise _DeclinedError(_BAD_DEPTH, refusal)
    if fields.get(tag.AGGREGATED_BOOK) == "N":
        refusal = catalogue.UNSUPPORTED_FIELD(field=label(tag.AGGREGATED_BOOK), meaning="a feed of single orders")
        raise _DeclinedError(_BAD_AGGREGATION, refusal)
    return DepthSubscription(
        reading.dialect.market, types, depth or None, incremental=fields.get(tag.MD_UPDATE_TYPE) != _FULL_REFRESH
    )


def market_data_updates(dialect: Dialect, news: News) -> Iterator[str]:
    for request_id, books in dialect.feed.books_to_look_at(news).items():
        subscription = dialect.feed.depth[request_id]
        wanted = [e for e in news.events if isinstance(e, Trade)] if EntryType.TRADE in subscription.types else []
        entries = []
        for book, before, now in subscription.changed(books, news):
            trades = [e for e in wanted if e.instrument is book.instrument and e.price_forming]
            withdrawn = _withdrawn(dialect.market, book, wanted)
            if subscription.incremental:
                entries += [_trade(dialect, trade, Action.NEW) for trade in trades]
                entries += [_trade(dialect, trade, Action.DELETE) for trade in withdrawn]
                for action, entry, size in differences(before, now):
                    entries.append(_entry(entry, size, action, dialect.instrument_fields(book.instrument)))
            elif trades or withdrawn or before != now:
                yield _snapshot(dialect, request_id, subscription, book, subscription.sent[book].whole())
        if entries:
            yield join([(tag.MSG_TYPE, MsgType.MARKET_DATA_INCREMENTAL_REFRESH), (tag.MD_REQ_ID, request_id)]) + group(
                tag.NO_MD_ENTRIES, entries
            )


def _snapshot(dialect: Dialect, request_id: str, subscription: DepthSubscription, book: Book, shown: Picture) -> str:
    entries = [_entry(entry, size) for entry, size in shown.items()]
    if EntryType.TRADE in subscription.types and book.prices.last is not None:
        entries.append(_entry(Entry(EntryType.TRADE, book.prices.last), book.prices.last_quantity))
    head = join(
        [(tag.MSG_TYPE, MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH), (tag.MD_REQ_ID, request_id)]
    ) + dialect.instrument_fields(book.instrument)
    return head + join([(tag.NO_MD_ENTRIES, len(entries))]) + "".join(entries)


def _withdrawn(market: Market, book: Book, events: Sequence[Event]) -> list[Trade]:
    """The book's published trades that these events have cancelled or corrected."""
    counters = [e for e in events if isinstance(e, Trade) and e.kind is TradeKind.COUNTER]
    ids = (one.revises or 0 for one in counters)
    trades = map(market.trades.get, filter(RevisedTrades.of(market).has_lost_its_price, ids))
    return [one for one in trades if one and one.instrument is book.instrument and one.price_forming]


def _trade(dialect: Dialect, trade: Trade, action: Action) -> str:
    day, _, clock = format_timestamp(trade.time_ns).partition("-")
    names = join([(tag.MD_ENTRY_ID, f"T{trade.id}")]) + dialect.instrument_fields(trade.instrument)
    entry = _entry(Entry(EntryType.TRADE, trade.price), trade.quantity, action, names)
    return entry + join([(tag.MD_ENTRY_DATE, day), (tag.MD_ENTRY_TIME, clock)])


def _entry(entry: Entry, size: int | None, action: Action | None = None, names: str = "") -> str:
    """In the dictionary's order, on which some engines insist inside a group. Only updates have the last two."""
    indicative = entry.type in (EntryType.OPENING, EntryType.CLOSING)
    figures = [
        (tag.MD_ENTRY_PX, format_price(entry.price)),
        (tag.MD_ENTRY_SIZE, size),
        (tag.MD_ENTRY_ORIGINATOR, _SYNTHETIC if entry.synthetic else None),
        (tag.OPEN_CLOSE_SETTL_FLAG, _THEORETICAL if indicative else None),
    ]
    return join([(tag.MD_UPDATE_ACTION, action), (tag.MD_ENTRY_TYPE, entry.type)]) + names + join(figures)
