"""Orders, and the book that ranks them by price and time (Conditions 2.4(5))."""

from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum

from sortedcontainers import SortedList

from venue.engine.model.events import Status
from venue.engine.model.prices import Prices
from venue.engine.model.stop_book import StopBook
from venue.engine.model.terms import Side, Terms
from venue.engine.model.volatility import VolatilityWatch
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, Phase, Product
from venue.reference.products.off_book import OffBookPeriod


class Place(StrEnum):
    """Where a live order is."""

    INCOMING = "incoming"
    BOOK = "book"
    WAITING = "waiting"
    IMPROVE = "improve"
    # A side of a cross entered as one request, until its window opens.
    CROSS = "cross"
    STOP = "stop"
    # These two last only until its turn comes, within the present command.
    TRIGGERED = "triggered"
    IN_LINE = "in_line"
    DEFERRED = "deferred"
    WITHDRAWN = "withdrawn"


@dataclass(slots=True, eq=False)
class Order:
    """An order, or one side of a quote."""

    id: int
    session: Session
    book: "Book"
    cl_ord_id: str
    terms: Terms
    side: Side
    # None for a market order.
    price: int | None
    open: int
    is_quote: bool = False
    filled: int = 0
    value: int = 0
    # Lower is older (2.4(6)).
    rank: int = 0
    place: Place = Place.INCOMING
    ended: Status | None = None
    # The product's day on which it ended.
    ended_day: int = 0
    # Counts arrivals in its book. A queue is in this order, which is not always that of rank (3.9(2)).
    arrival: int = 0

    @classmethod
    def incoming(
        cls, session: Session, book: "Book", cl_ord_id: str, terms: Terms, *, is_quote: bool = False
    ) -> "Order":
        """It gets its id and rank when the market admits it."""
        # In the order of the fields, as keywords are slow.
        return cls(0, session, book, cl_ord_id, terms, terms.side, terms.price, terms.quantity, is_quote)

    @property
    def status(self) -> Status:
        if self.ended:
            return self.ended
        if self.place is Place.WAITING:
            return Status.WAITING
        return Status.PARTLY_FILLED if self.filled else Status.NEW

    @property
    def trader(self) -> str:
        return self.terms.trader or self.session.trader


class Level(OrderedDict[Order, None]):
    """The orders at one price, oldest first. A plain dict would slow down as orders leave from its front."""

    quantity = 0


class BookSide:
    __slots__ = ("_keys", "_mark", "_up_to_mark", "best", "levels", "market", "on_best", "side")

    def __init__(self, side: Side) -> None:
        self.side = side
        self.market = Level()
        self.levels: dict[int, Level] = {}
        self.best: int | None = None
        # Told when the best price changes, in a book that takes part in synthetic matching.
        self.on_best: Callable[[], None] | None = None
        self._keys: SortedList[int] = SortedList()
        # The price that `volume_to` was last asked for, and the quantity of the limits at it or better.
        self._mark: int | None = None
        self._up_to_mark = 0

    def prices(self) -> Iterator[int]:
        """The limit prices, best first."""
        sign = -self.side
        return (sign * key for key in self._keys)

    def depth(self) -> Iterator[tuple[int, int]]:
        return ((price, self.levels[price].quantity) for price in self.prices())

    def queues(self) -> Iterator[tuple[int | None, Level]]:
        """In the order of execution: market orders first (2.5(4))."""
        if self.market:
            yield None, self.market
        for price in self.prices():
            yield price, self.levels[price]

    def price_of_level(self, number: int) -> int | None:
        """The best is number 1. None if there are fewer."""
        return -self.side * self._keys[number - 1] if number <= len(self.levels) else None

    def prices_behind(self, price: int | None, up_to: int | None = None) -> Iterator[int]:
        """Those worse than `price` and at least as good as `up_to`, best first. None sets no bound."""
        sign = -self.side
        start, stop = (None if bound is None else sign * bound for bound in (price, up_to))
        return (sign * key for key in self._keys.irange(start, stop, inclusive=(False, True)))

    def worse_than(self, price: int) -> int | None:
        index = self._keys.bisect_right(-self.side * price)
        return self.price_of_level(index + 1)

    def better_than(self, price: int) -> int | None:
        index = self._keys.bisect_left(-self.side * price)
        return self.price_of_level(index) if index else None

    def volume_to(self, price: int) -> int:
        """What would execute at this price. It costs only the levels between this price and the last one asked for."""
        mark = self._mark
        if mark is None or self.side * (mark - price) > 0:
            self._up_to_mark += sum(self.levels[one].quantity for one in self.prices_behind(mark, price))
        elif mark != price:
            self._up_to_mark -= sum(self.levels[one].quantity for one in self.prices_behind(price, mark))
        self._mark = price
        return self.market.quantity + self._up_to_mark

    def _count(self, price: int | None, quantity: int) -> None:
        if price is not None and self._mark is not None and self.side * (price - self._mark) >= 0:
            self._up_to_mark += quantity

    def add(self, order: Order) -> None:
        price = order.price
        level = self.market if price is None else self.levels.get(price)
        if level is None:
            assert price is not None
            level = self.levels[price] = Level()
            self._keys.add(-self.side * price)
            if self.best is None or self.side * (price - self.best) > 0:
                self.best = price
                if self.on_best:
                    self.on_best()
        level[order] = None
        level.quantity += order.open
        if self._mark is not None:
            self._count(price, order.open)

    def remove(self, order: Order) -> None:
        price = order.price
        level = self.level_of(order)
        del level[order]
        level.quantity -= order.open
        if self._mark is not None:
            self._count(price, -order.open)
        if not level and price is not None:
            del self.levels[price]
            self._keys.remove(-self.side * price)
            if price == self.best:
                self.best = -self.side * self._keys[0] if self.levels else None
                if self.on_best:
                    self.on_best()

    def reduce(self, order: Order, quantity: int) -> None:
        self.level_of(order).quantity -= quantity
        if self._mark is not None:
            self._count(order.price, -quantity)

    def level_of(self, order: Order) -> Level:
        return self.market if order.price is None else self.levels[order.price]


@dataclass(slots=True, eq=False)
class ProductState:
    product: Product
    phase: Phase = Phase.CONTINUOUS
    books: list["Book"] = field(default_factory=list)
    # Counts the trading days that have ended.
    day: int = 0
    day_ended_on: date | None = None
    # Orders that ended on an earlier day than this have been forgotten.
    remembers_from_day: int = 0
    halted: bool = False
    # When its trading period ended, for each of the last days on which it did.
    trading_ended_ns: dict[date, int] = field(default_factory=dict)
    # The id of the last trade before each start and end of a fast market (2.9.5(2)).
    fast_market_changes: list[int] = field(default_factory=list)
    off_book: OffBookPeriod = OffBookPeriod.CLOSED

    @property
    def contracts(self) -> list["Book"]:
        """The books that have a phase of their own. A strategy follows its legs."""
        return [book for book in self.books if not (book.legs or book.expired)]


@dataclass(slots=True)
class ShownChanges:
    """What market data has yet to look at. Nothing is noted of a book that nobody follows."""

    followed: set["Book"] = field(default_factory=set)
    # Each book that has changed, with the side and price of each level that has.
    books: dict["Book", set[tuple[Side, int]]] = field(default_factory=dict)
    # The symbols of the products that have a new instrument.
    listed: set[str] = field(default_factory=set)
    # Something has expired, has changed phase, or has joined synthetic matching.
    is_general: bool = False


class Book:
    """One instrument: its two sides, and what waits outside them."""

    def __init__(
        self, instrument: Instrument, product_state: ProductState, volatility: VolatilityWatch, shown: ShownChanges
    ) -> None:
        self.instrument = instrument
        self.product = instrument.product
        self.ticks = instrument.ticks
        self.product_state = product_state
        self.phase = product_state.phase
        self.expired = False
        # The books of its legs, and those of the strategies in which it is a leg.
        self.legs: list[Book] = []
        self.strategies: list[Book] = []
        self.prices = Prices(settlement=instrument.settlement, previous_settlement=instrument.settlement)
        self.volatility = volatility

        self.bids = BookSide(Side.BUY)
        self.asks = BookSide(Side.SELL)
        self.sides: dict[int, BookSide] = {Side.BUY: self.bids, Side.SELL: self.asks}
        self.stops: StopBook[Order] = StopBook()
        # Whatever is in any other place: stops, deferred orders, withdrawn quotes, sides of an Improve or a cross.
        self.inactive_orders: dict[Order, None] = {}
        # Auction-only orders between their auctions, in the order of entry.
        self.waiting: dict[Order, None] = {}
        self.arrivals = 0
        # Rises with every change that market data could show.
        self.version = 0
        self._shown = shown
        # Where demand last met supply in a call. The next search for that starts here.
        self.last_balance: int | None = None

    def note_change(self, order: Order | None = None) -> None:
        """Of anything that market data could show. With an order, its level has changed."""
        self.version += 1
        if self in self._shown.followed:
            levels = self._shown.books.setdefault(self, set())
            if order and order.price is not None:
                levels.add((order.side, order.price))

    def resting(self) -> Iterator[Order]:
        for side in self.sides.values():
            for _, level in side.queues():
                yield from level

    def orders(self) -> list[Order]:
        """Every live order and quote side, wherever it is."""
        return [*self.resting(), *self.waiting, *self.inactive_orders]

    def put(self, order: Order, place: Place) -> None:
        order.place = place
        order.arrival = self.arrivals = self.arrivals + 1
        if place is Place.BOOK:
            self.sides[order.side].add(order)
            self.note_change(order)
        elif place is Place.WAITING:
            self.waiting[order] = None
        else:
            self.inactive_orders[order] = None

    def requeue_behind(self, order: Order) -> list[Order]:
        """Give a resting order the place that its rank earns. Returns the younger ones, which now follow it."""
        level = self.sides[order.side].level_of(order)
        younger = [other for other in level if other.rank > order.rank]
        for other in younger:
            level.move_to_end(other)
            other.arrival = self.arrivals = self.arrivals + 1
        return younger

    def put_back(self, order: Order) -> None:
        """A stored order, into the place that it had. Call it in the order of arrival."""
        self.arrivals = order.arrival - 1
        self.put(order, order.place)
        if order.terms.stop_price is not None and order.place in (Place.STOP, Place.BOOK):
            self.stops.add(order, order.side, order.terms.stop_price, order.rank)

    def take_out(self, order: Order) -> None:
        if order.place is Place.BOOK:
            self.sides[order.side].remove(order)
            self.note_change(order)
        elif order.place is Place.WAITING:
            del self.waiting[order]
        else:
            self.inactive_orders.pop(order, None)
        if order.terms.stop_price is not None:
            self.stops.discard(order)
        order.place = Place.INCOMING

    def reduce(self, order: Order, quantity: int) -> None:
        """Lower the open quantity, keeping the order's rank."""
        if order.place is Place.BOOK:
            self.sides[order.side].reduce(order, quantity)
            self.note_change(order)
        order.open -= quantity


def with_strategies(books: Iterable[Book]) -> list[Book]:
    """What an event in these books reaches: they, and every strategy of any product that has a leg among them."""
    reached = dict.fromkeys(books)
    return list(reached | dict.fromkeys(strategy for book in reached for strategy in book.strategies))
