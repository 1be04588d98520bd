"""What the reference remembers: one plain list of orders, searched from end to end."""

from collections import Counter
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple

BUY, SELL = 1, -1
SECOND = 10**9


class RefusedError(Exception):
    """Its argument is the code."""


@dataclass(eq=False)
class Order:
    session: object
    # None for a side of a quote.
    name: str | None
    instrument: object
    terms: object
    open: int
    filled: int = 0
    # incoming, book, waiting, stop, triggered, deferred or improve
    place: str = "incoming"
    # When it got its time priority, by `Market.stamp`.
    since: int = 0
    # When it was entered or lost its priority. That ranks auction-only orders at each auction (3.9(2)).
    entered: int = 0
    # A cancel of all orders has come while it was deferred.
    doomed: bool = False
    # How many cancels and replaces wait out a deferral.
    pending: int = 0

    @property
    def side(self):
        return int(self.terms.side)

    @property
    def price(self):
        return self.terms.price

    @property
    def firm(self):
        return self.session.firm

    @property
    def is_persistent(self):
        return self.name is not None and self.terms.persistent

    @property
    def key(self):
        return self.instrument.id, self.session.comp_id, self.name or "quote", self.side


class Fill(NamedTuple):
    order: Order
    # As it was then, since a replace renames the order.
    key: tuple
    price: int
    quantity: int


@dataclass
class Book:
    instrument: object
    settlement: int | None
    last: int | None = None
    # The middle of the static range: today's last auction price, else yesterday's last price or settlement.
    static_reference: int | None = None
    # (time, price) of each trade since the last interruption.
    trades: tuple = ()
    # The last of them when the present order came, if there was one.
    last_before: tuple = ()
    # When its volatility auction ends, while it has one.
    interrupted_until: int | None = None
    # A price has broken its range, and the interruption begins once the incoming order has finished.
    # The stamp of its breach, until the auction begins.
    breached: int = 0


@dataclass
class Product:
    phase: str = "continuous"
    halted: bool = False
    # The last date on which its day ended.
    ended_on: object = None


class Market:
    def __init__(self, setup, instruments, now):
        self.edition, self.cross_policy, self.now = setup.edition.name, setup.cross_policy, now
        self.is_of_2007 = "2007" in self.edition
        self.is_since_2022 = self.edition in ("2022-12", "2026-11")
        self.is_of_2026 = self.edition == "2026-11"
        self.books = {one.id: Book(one, one.settlement, static_reference=one.settlement) for one in instruments}
        self.products = {one.product.symbol: Product() for one in instruments}
        # Oldest first. An order that loses its priority goes to the end.
        self.orders = []
        self.requests, self.improves = [], []
        # (time, stamp, action)
        self.timers = []
        # (instrument id, price) of the trades that stops have yet to see.
        self.new_prices = []
        # For the caller to take: fills, and each violation's code and firm.
        self.fills, self.violations = [], []
        # How often each rule has acted.
        self.reached = Counter()
        self._stamp = 0

    def rehearsal(self, without):
        """A copy in which an order can be matched, to see what would happen once these orders have left."""
        twin = copy(self)
        twin.books = {number: copy(book) for number, book in self.books.items()}
        twin.orders = [copy(order) for order in self.orders if order not in without]
        twin.new_prices, twin.fills, twin.reached = [], [], Counter()
        return twin

    def stamp(self):
        self._stamp += 1
        return self._stamp

    def later(self, wait, action):
        self.timers.append((self.now + wait, self.stamp(), action))

    def note(self, what, happened=True):
        self.reached[what] += bool(happened)

    def books_of(self, symbol):
        return [book for book in self.books.values() if book.instrument.product.symbol == symbol]

    def contracts(self, instrument):
        """The books of its legs, or its own."""
        return [self.books[leg.instrument.id] for leg in instrument.legs] or [self.books[instrument.id]]

    def phase(self, instrument):
        product = self.products[instrument.product.symbol]
        if product.halted and product.phase != "closed":
            return "halted"
        is_interrupted = any(book.interrupted_until is not None for book in self.contracts(instrument))
        return "volatility_auction" if is_interrupted else product.phase

    def interrupted_books(self):
        return [book for book in self.books.values() if book.interrupted_until is not None]

    def is_in_trading_period(self, instrument):
        """1.4(2), (3). The text of 2007 counts the closing auction in, and the opening out."""
        edges = ("closing_auction",) if self.is_of_2007 else ("opening_auction", "volatility_auction")
        return self.phase(instrument) in ("continuous", "intraday_auction", *edges)

    def is_trading(self, instrument):
        """3.8(1)"""
        return self.phase(instrument) == "continuous" and not any(b.breached for b in self.contracts(instrument))

    def live(self, instrument=None, place=None):
        return [o for o in self.orders if o.open and instrument in (None, o.instrument) and place in (None, o.place)]

    def resting(self, instrument, side):
        return [order for order in self.live(instrument, "book") if order.side == side]

    def level(self, instrument, side, price):
        """No price means the market orders."""
        return [order for order in self.resting(instrument, side) if order.price == price]

    def best(self, instrument, side):
        limits = [order.price for order in self.resting(instrument, side) if order.price is not None]
        return max(limits, key=lambda price: side * price, default=None)

    def queue(self, order, place):
        """With a new time priority."""
        self.orders = [*(other for other in self.orders if other.open and other is not order), order]
        order.place, order.since = place, self.stamp()

    def fill(self, order, price, quantity):
        order.open -= quantity
        order.filled += quantity
        self.fills.append(Fill(order, order.key, price, quantity))

    def record_price(self, instrument, price):
        book = self.books[instrument.id]
        book.last = price
        book.trades += ((self.now, price),)
        self.new_prices.append((instrument.id, price))


def volume(orders):
    return sum(order.open for order in orders)


def end(orders):
    for order in orders:
        order.open = 0
