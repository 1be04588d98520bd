"""What a session has subscribed to, and what it was last told. Messages are the dialect's business."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from venue.engine.matching.auction import uncrossing
from venue.engine.matching.spread_graph import SpreadGraph, graph_of
from venue.engine.matching.synthetic import implied
from venue.engine.model.book import Book, BookSide, ProductState
from venue.engine.model.events import Event, Trade, TradeKind
from venue.engine.model.market import Market
from venue.engine.model.terms import Side
from venue.reference.products.contracts import AUCTIONS, Phase


class EntryType(StrEnum):
    """MDEntryType(269). An opening or closing price is the indicative price of a running call."""

    BID = "0"
    OFFER = "1"
    TRADE = "2"
    OPENING = "4"
    CLOSING = "5"
    SETTLEMENT = "6"


class Action(StrEnum):
    """MDUpdateAction(279)."""

    NEW = "0"
    CHANGE = "1"
    DELETE = "2"


class Entry(NamedTuple):
    type: EntryType
    price: int
    synthetic: bool = False


# Each entry with its size, if it has one. Depth is best first.
Picture = dict[Entry, int | None]


# What a book's picture depends on: the book alone, or all that synthetic matching connects it with.
Source = Book | SpreadGraph
# Entries of one type, that depend on one source.
Topic = tuple[Source, EntryType]
_DEPTH_TYPES = {Side.BUY: EntryType.BID, Side.SELL: EntryType.OFFER}


def source_of(market: Market, book: Book) -> Source:
    return graph_of(market, book) or book


class News(NamedTuple):
    """What has happened since the subscribers were last told."""

    events: list[Event]
    # Each book that has changed, with the side and price of each level that has.
    books: dict[Book, set[tuple[Side, int]]]
    topics: set[Topic]
    # The symbols of the products that have a new instrument.
    listed: set[str]
    # Any subscription may be concerned, and not only those that follow `topics` or `listed`.
    is_general: bool


def take_news(market: Market, events: list[Event]) -> News | None:
    """None if no subscription can be concerned. After general news, each must `ask_for_changes` again."""
    shown = market.shown
    books, listed, is_general = shown.books, shown.listed, shown.is_general
    has_trades = False
    for event in events:
        if type(event) is Trade:
            has_trades = True
            is_general = is_general or event.kind is TradeKind.COUNTER
    if not (books or listed or is_general):
        return None
    shown.books, shown.listed, shown.is_general = {}, set(), False
    if is_general:
        shown.followed.clear()
    topics: set[Topic] = set()
    for book, levels in books.items():
        source = source_of(market, book)
        # A synthetic price may be on either side.
        sides = {side for side, _ in levels} if source is book else Side
        kinds = [_DEPTH_TYPES[side] for side in sides]
        if has_trades:
            kinds.append(EntryType.TRADE)
        elif not levels:
            kinds.append(EntryType.SETTLEMENT)  # It is set by a command of its own, or with general news.
        if book.phase in AUCTIONS:
            kinds += EntryType.OPENING, EntryType.CLOSING
        topics.update((source, kind) for kind in kinds)
    return News(events, books, topics, listed, is_general)


def _beside_depth(market: Market, book: Book, types: frozenset[EntryType]) -> Picture:
    shown: Picture = {}
    for kind, stands_on in ((EntryType.BID, Side.BUY), (EntryType.OFFER, Side.SELL)):
        if kind in types and (best := implied(market, book, stands_on)):
            shown[Entry(kind, best[0], synthetic=True)] = best[1]
    call = EntryType.CLOSING if book.phase in (Phase.CLOSING_AUCTION, Phase.INTRADAY_AUCTION) else EntryType.OPENING
    if call in types and book.phase in AUCTIONS and (indicative := uncrossing(book)):
        shown[Entry(call, indicative.price)] = indicative.quantity
    if EntryType.SETTLEMENT in types and book.prices.settlement is not None:
        shown[Entry(EntryType.SETTLEMENT, book.prices.settlement)] = None
    return shown


def differences(old: Picture, new: Picture) -> Iterator[tuple[Action, Entry, int | None]]:
    """Deletions first, so that a client's book is never deeper than it asked for."""
    yield from ((Action.DELETE, entry, None) for entry in old if entry not in new)
    for entry, size in new.items():
        if entry not in old:
            yield Action.NEW, entry, size
        elif old[entry] != size:
            yield Action.CHANGE, entry, size


class SentLevels:
    """One side of a book, as a subscriber has it."""

    def __init__(self, kind: EntryType, side: BookSide, depth: int | None) -> None:
        self._kind = kind
        self._side = side
        self._depth = depth
        self._sizes = dict(islice(side.depth(), depth))
        self._worst = self._worst_in_view()

    def whole(self) -> Picture:
        return {Entry(self._kind, price): size for price, size in islice(self._side.depth(), self._depth)}

    def catch_up(self, changed: Iterable[tuple[Side, int]], before: Picture, now: Picture) -> None:
        """Add to the two pictures each level that has changed, or has come into view or left it."""
        side = self._side
        prices = {price for on, price in changed if on is side.side}
        if not prices:
            return
        worst = self._worst_in_view()
        if worst != self._worst:
            for nearer, further in ((worst, self._worst), (self._worst, worst)):
                if nearer is not None:
                    prices.update(side.prices_behind(nearer, further))
            self._worst = worst
        for price in sorted(prices, reverse=side.side is Side.BUY):
            entry = Entry(self._kind, price)
            if price in self._sizes:
                before[entry] = self._sizes.pop(price)
            if price in side.levels and (worst is None or side.side * (price - worst) >= 0):
                now[entry] = self._sizes[price] = side.levels[price].quantity

    def _worst_in_view(self) -> int | None:
        """None if there is room for more levels."""
        return self._side.price_of_level(self._depth) if self._depth else None


@dataclass(slots=True)
class SentBook:
    """All that stands in a book, as opposed to trades, which pass."""

    version: int
    sides: list[SentLevels]
    beside_depth: Picture

    def whole(self) -> Picture:
        return {entry: size for side in self.sides for entry, size in side.whole().items()} | self.beside_depth


@dataclass(slots=True)
class DepthSubscription:
    market: Market
    types: frozenset[EntryType]
    depth: int | None
    incremental: bool
    sent: dict[Book, SentBook] = field(default_factory=dict)

    def follow(self, book: Book) -> Picture:
        kinds = ((EntryType.BID, book.bids), (EntryType.OFFER, book.asks))
        sides = [SentLevels(kind, side, self.depth) for kind, side in kinds if kind in self.types]
        self.sent[book] = SentBook(book.version, sides, _beside_depth(self.market, book, self.types))
        return self.sent[book].whole()

    def ask_for_changes(self) -> None:
        """Have the market note them, in each book that its pictures depend on."""
        for source in {source_of(self.market, book) for book in self.sent}:
            self.market.shown.followed.update(source.ends if isinstance(source, SpreadGraph) else (source,))

    def changed(self, books: Iterable[Book], news: News) -> Iterator[tuple[Book, Picture, Picture]]:
        """Each that has been touched, with what may differ: before and now. Synthetic prices follow other books."""
        for book in books:
            sent = self.sent[book]
            if sent.version != book.version or graph_of(self.market, book):
                before: Picture = {}
                now: Picture = {}
                for side in sent.sides:
                    side.catch_up(news.books.get(book, ()), before, now)
                before |= sent.beside_depth
                sent.version, sent.beside_depth = book.version, _beside_depth(self.market, book, self.types)
                yield book, before, now | sent.beside_depth


class Followed(NamedTuple):
    """One book of one subscription. Updates go out in the order of `turn`."""

    turn: int
    request_id: str
    book: Book


@dataclass(slots=True)
class ListSubscription:
    symbol: str | None
    sent: list[Book]


@dataclass(slots=True)
class Feed:
    """Subscriptions by the id of their request."""

    depth: dict[str, DepthSubscription] = field(default_factory=dict)
    lists: dict[str, ListSubscription] = field(default_factory=dict)
    statuses: dict[str, dict[Book, Phase]] = field(default_factory=dict)
    sessions: dict[str, dict[ProductState, Phase]] = field(default_factory=dict)
    # The books of `depth`, by what they depend on. None once that is out of date.
    _followed: dict[Topic, list[Followed]] | None = None

    def subscribe(self, request_id: str, subscription: DepthSubscription) -> None:
        self.depth[request_id] = subscription
        subscription.ask_for_changes()
        self._followed = None

    def unsubscribe(self, request_id: str) -> None:
        del self.depth[request_id]
        self._followed = None

    def is_concerned(self, news: News) -> bool:
        if news.is_general or self._followed is None or (news.listed and self.lists):
            return True
        return not self._followed.keys().isdisjoint(news.topics)

    def books_to_look_at(self, news: News) -> dict[str, list[Book]]:
        """By the id of their request."""
        if news.is_general or self._followed is None:
            self._followed = {}
            for subscription in self.depth.values():
                subscription.ask_for_changes()
            pairs = ((request_id, book) for request_id, one in self.depth.items() for book in one.sent)
            for turn, (request_id, book) in enumerate(pairs):
                subscription = self.depth[request_id]
                source, followed = source_of(subscription.market, book), Followed(turn, request_id, book)
                for kind in subscription.types:
                    self._followed.setdefault((source, kind), []).append(followed)
        topics = self._followed if news.is_general else news.topics
        books: dict[str, list[Book]] = {}
        for one in sorted({one for topic in topics for one in self._followed.get(topic, ())}):
            books.setdefault(one.request_id, []).append(one.book)
        return books

    def __len__(self) -> int:
        return len(self.depth) + len(self.lists) + len(self.statuses) + len(self.sessions)


def product_phase(state: ProductState) -> Phase:
    return Phase.HALTED if state.halted and state.phase is not Phase.CLOSED else state.phase


def tradeable(market: Market, symbol: str | None) -> list[Book]:
    if symbol is not None and symbol not in market.products:
        return []
    books = market.books.values() if symbol is None else market.products[symbol].books
    return [book for book in books if not book.expired]
