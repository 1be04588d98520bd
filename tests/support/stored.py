"""Holds a market that is read back from a database against the one in memory, attribute by attribute.

It walks whatever the engine's objects have, so state that nobody thought of storing shows as a difference.
"""

import sqlite3
from collections.abc import Mapping, Set
from contextlib import suppress
from datetime import date
from enum import Enum
from functools import cache
from types import NoneType

from venue.engine.matching.spread_graph import SpreadGraph
from venue.engine.model.book import Book, BookSide, Order, ProductState
from venue.engine.model.events import Trade
from venue.engine.model.indexes import Index
from venue.engine.model.market import Market, SessionOrders
from venue.engine.model.stop_book import StopBook
from venue.engine.model.terms import Terms
from venue.engine.model.volatility import PriceWindow
from venue.engine.rules.risk.usage import RunningSums
from venue.engine.services.enlight.state import Negotiation, Negotiations
from venue.engine.services.positions.state import Accounts
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, Product
from venue.storage import schema
from venue.storage.database import Database
from venue.storage.store import Store
from venue.storage.tables.market import ClockPosition

# Caches, counters that only need to rise, and what the settings give.
_NOT_STORED = {
    Market: {
        "setup",
        "edition",
        "changes",
        "history",
        "known_refs",
        "expired_strategies",
        "events",
        "rule_sets",
        "shown",
        "orders_to_recount",
    },
    Book: {"version", "arrivals", "ticks", "sides", "_shown", "last_balance"},
    BookSide: {"on_best", "_keys", "_mark", "_up_to_mark"},
    Order: {"arrival"},
    SessionOrders: {"used_ids"},
    RunningSums: {"open_by_firm", "since_ns", "last_trade_id", "net"},
    Accounts: {"read_earlier_bookings"},
}
# Their order has no effect, or one that a restart may change: that of the reports on a session's cancelled quotes.
_UNORDERED = {"levels", "held", "named", "open", "quotes", "waiting", "strategies", "by_book"}
_BY_NAME = {
    Session: lambda session: (session.comp_id, session.firm),
    Product: lambda product: product.symbol,
    ProductState: lambda state: state.product.symbol,
    Instrument: lambda instrument: instrument.id,
    Book: lambda book: book.instrument.id,
    Order: lambda order: order.id,
    Negotiation: lambda negotiation: negotiation.id,
    Refusal: lambda refusal: (refusal.code, refusal.reason.clause, refusal.sentence),
    SpreadGraph: lambda graph: ([book.instrument.id for book in graph.contracts.values()], graph.cost_from),
    Index: lambda index: sorted(repr((_picture(label), key)) for label in index for key in index[label]),
    StopBook: lambda stops: [[order.id for order in queue.values()] for queue in stops._queues.values()],
    Trade: lambda trade: trade._replace(instrument=trade.instrument.id),
}


def _picture(value):
    draw = _way_to_draw(type(value))
    return draw(value) if draw else value


@cache
def _way_to_draw(kind):
    """None for a value that compares as it is."""
    if issubclass(kind, NoneType | int | str | Terms | date | Enum):
        return None
    if kind in _BY_NAME:
        return _BY_NAME[kind]
    if issubclass(kind, Mapping):
        return lambda value: [(_picture(key), _picture(item)) for key, item in value.items()]
    if issubclass(kind, Set):
        return lambda value: sorted(map(_picture, value), key=repr)
    return (lambda value: [_picture(item) for item in value]) if hasattr(kind, "__iter__") else _in_full


def _in_full(record, leaving_out=()):
    kind = type(record)
    skipped = {*_NOT_STORED.get(kind, ()), *leaving_out}
    pictures = {}
    for name in getattr(kind, "__slots__", None) or vars(record):
        if name not in skipped:
            value = getattr(record, name)
            draw = _way_to_draw(type(value))
            pictures[name] = draw(value) if draw else value
            if draw and name in _UNORDERED and isinstance(value, Mapping) and kind is not Negotiation:
                pictures[name].sort(key=lambda item: repr(item[0]))
    return pictures


def picture(market, order_ids, used_ids):
    """`order_ids` and `used_ids` are looked up as a rule would, so in a market that was read back, in its history."""
    for book in market.books.values():
        if isinstance(book.volatility.recent_prices, PriceWindow):
            book.volatility.recent_prices.corridor(market.now_ns)  # Drops the trades that no longer count.
    parts = _in_full(market, {"products", "books", "orders", "sessions", "own_states", "timers"})
    orders = filter(None, map(market.order, order_ids))
    return parts | {
        "products": [_in_full(state) for state in market.products.values()],
        "books": [(_in_full(book.instrument), _in_full(book)) for book in market.books.values()],
        "orders": [_in_full(order, {"price"} if order.ended else ()) for order in orders],
        "used_ids": [_picture(market.order_named(session, cl_ord_id)) for session, cl_ord_id in used_ids],
        "sessions": {
            one.comp_id: _session_orders(own) for one, own in market.sessions.items() if own.live or own.quotes
        },
        **{kind.__name__: _in_full(state) for kind, state in market.own_states.items()},
        "negotiations": [_in_full(one) for one in Negotiations.of(market).negotiations.values()],
        "timers": (list(market.timers), market.timers.next_due_ns),
    }


def _session_orders(own):
    quotes = {(book.instrument.id, side): one.id for book, sides in own.quotes.items() for side, one in sides.items()}
    return _in_full(own, {"quotes"}) | {"quotes": quotes}


def assert_stored(market, database, prepare=lambda stored: None):
    """`market` must have all its orders and bookings in memory. `prepare` gets the one that was read back."""
    stored = Store(database, market.setup).restore().market
    stored.now_ns = market.now_ns if stored.now_ns < market.now_ns else stored.now_ns  # Time alone makes no batch.
    accounts = Accounts.of(stored)
    for booking in accounts.read_earlier_bookings():
        accounts.add_booking(booking)
    accounts.read_earlier_bookings = None
    prepare(stored)
    order_ids = sorted({*market.orders, *(row[0] for row in database.read("SELECT id FROM orders"))})
    used_ids = [(session, cl_ord_id) for session, own in market.sessions.items() for cl_ord_id in own.used_ids]
    assert database.read("SELECT count(*) FROM cl_ord_ids").fetchone()[0] == len(used_ids), "other ids are stored"
    expected, found = picture(market, order_ids, used_ids), picture(stored, order_ids, used_ids)
    assert found == expected, f"the stored market differs {_first_difference(expected, found)}"


def _first_difference(expected, found, where=""):
    if isinstance(expected, dict) and isinstance(found, dict) and expected.keys() == found.keys():
        name = next(name for name in expected if expected[name] != found[name])
        return _first_difference(expected[name], found[name], f"{where}.{name}")
    if isinstance(expected, list | tuple) and isinstance(found, list | tuple) and len(expected) == len(found):
        place = next(place for place, pair in enumerate(zip(expected, found, strict=True)) if pair[0] != pair[1])
        return _first_difference(expected[place], found[place], f"{where}[{place}]")
    return f"in {where}: it has {found!r:.400}, and memory has {expected!r:.400}"


class Shadow:
    """A database in memory that follows a market. Each `check` stores what has changed, and reads all of it back."""

    def __init__(self, setup):
        self._database = Database.in_memory()
        schema.upgrade(self._database.connection)
        self._store = Store(self._database, setup)
        self._store.write_settings()

    def check(self, market):
        self._store.write_batch(market, ClockPosition(market.now_ns, 0, 0))
        if self._database.has_queued:
            self._database.commit()
        assert_stored(market, self._database)

    def __del__(self):
        # The collector may run on another thread, where SQLite refuses.
        with suppress(sqlite3.ProgrammingError):
            self._database.connection.close()
