"""The market as the OMS's subscriptions show it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from .message import Message
from .orders import Request
from .tags import Tag
from .values import EntryType, MsgType

# MDUpdateAction(279)
DELETE = "2"


@dataclass
class Book:
    # The size by MDEntryType(269), price and MDEntryOriginator(282): a synthetic level may share a direct one's price.
    levels: dict[tuple[str, Decimal, str], int] = field(default_factory=dict)
    # The price by MDEntryID(278), oldest first. A bust takes one out.
    trades: dict[str, Decimal] = field(default_factory=dict)

    def best(self, side: EntryType) -> Decimal | None:
        prices = [price for entry_type, price, _ in self.levels if entry_type == side]
        return max(prices, default=None) if side is EntryType.BID else min(prices, default=None)

    def best_size(self, side: EntryType) -> int:
        best = self.best(side)
        return sum(size for (entry_type, price, _), size in self.levels.items() if (entry_type, price) == (side, best))

    @property
    def last_price(self) -> Decimal | None:
        return next(reversed(self.trades.values()), None)


class MarketData:
    def __init__(self) -> None:
        # By the instrument's id, or for the front month its symbol.
        self._books: dict[str | None, Book] = {}

    def book(self, instrument: str) -> Book:
        if book := self._books.get(instrument.rpartition("/")[2]):
            return book
        raise ValueError(f"there is no market data for {instrument}")

    def receive(self, message: Message, requests: Mapping[str, Request]) -> None:
        request = requests.get(message.get(Tag.MDReqID))
        if request is None:
            return
        name = request.instruction.instrument or request.instruction.symbol
        if message.type == MsgType.MARKET_DATA_SNAPSHOT:
            self._books[name] = Book()
            for entry in message.entries(Tag.MDEntryType):
                self.apply(self._books[name], entry)
        elif message.type == MsgType.MARKET_DATA_INCREMENTAL_REFRESH and name in self._books:
            for entry in message.entries(Tag.MDUpdateAction):
                self.apply(self._books[name], entry)

    def apply(self, book: Book, entry: Message) -> None:
        """A change states the level's new size, not the difference."""
        price = Decimal(entry[Tag.MDEntryPx])
        is_deleted = entry.get(Tag.MDUpdateAction) == DELETE
        level = (entry[Tag.MDEntryType], price, entry.get(Tag.MDEntryOriginator))
        if entry[Tag.MDEntryType] == EntryType.TRADE and is_deleted:
            book.trades.pop(entry.get(Tag.MDEntryID), None)
        elif entry[Tag.MDEntryType] == EntryType.TRADE:
            book.trades[entry.get(Tag.MDEntryID)] = price
        elif is_deleted:
            book.levels.pop(level, None)
        else:
            book.levels[level] = int(entry[Tag.MDEntrySize])
