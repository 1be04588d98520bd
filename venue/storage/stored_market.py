"""The market in its tables: reading it back, and writing what has changed in it since."""

from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from venue.engine.model.book import Order
from venue.engine.model.events import Trade
from venue.engine.model.history import History, TradeLog
from venue.engine.model.market import Market
from venue.engine.model.tracking import Changes, KeyChange, Tracked
from venue.engine.services.positions.state import Accounts
from venue.reference.participants import Session
from venue.reference.setup import Setup
from venue.storage.database import Database
from venue.storage.tables.listings import ListingTables
from venue.storage.tables.market import ClockPosition, MarketRow
from venue.storage.tables.orders import OrderTable
from venue.storage.tables.positions import PositionTables
from venue.storage.tables.sessions import SessionTable
from venue.storage.tables.terms import TermsTable
from venue.storage.tables.timers import TimerTable
from venue.storage.tables.trades import TradeTable
from venue.storage.tables.workflows import KINDS, WorkflowTable

_EMPTIED_BY_A_RESET = (
    *("products", "instruments", "books", "orders", "cl_ord_ids", "trades", "trade_parts", "violations"),
    *("positions", "bookings", "timers", "workflows"),
)


class _Mapped(NamedTuple):
    """A collection of the market, with what writes one of its values and what deletes one."""

    collection: Tracked[Any, Any]
    write: Callable[[Any, Any], None]
    delete: Callable[[Any], None]


class StoredMarket:
    def __init__(self, database: Database, setup: Setup, sessions: SessionTable) -> None:
        self._database = database
        self._setup = setup
        self._sessions = sessions
        self.row = MarketRow(database)
        self.listings = ListingTables(database, setup)
        self._terms = TermsTable(database)
        self._orders = OrderTable(database, sessions, self._terms)
        self.trades = TradeTable(database, sessions, self._terms, self.listings.instruments)
        self._positions = PositionTables(database, self.listings.instruments)
        self._timers = TimerTable(database)
        self._market: Market | None = None
        self._history: StoredHistory | None = None
        self._mapped: dict[int, _Mapped] = {}
        self._notes: deque[KeyChange] = deque()
        self._last_trade_id = 0

    def read(self) -> tuple[Market, ClockPosition]:
        """All that is live. Finished orders, trades and bookings stay in the database until a rule asks for them."""
        market, clock = self.row.read(self._setup)
        market.history = self._history = StoredHistory(market, self._orders, self.trades)
        self.listings.read(market)
        self._orders.read_live(market)
        market.trades = TradeLog(market.history, self.trades.ids())
        market.violations = self.trades.read_violations()
        Accounts.of(market).read_earlier_bookings = self._positions.read_bookings
        self._positions.read_positions(market)
        self._timers.read(market)
        self._workflows(market).read()
        self._follow(market)
        self._last_trade_id = market.counters.trade
        return market, clock

    def write(self, market: Market) -> None:
        """Queue the rows of what has changed. A market that is new, as after a reset, replaces the stored one."""
        if market is not self._market:
            self._replace_with(market)
        changes = market.changes
        if self._notes:
            self._write_collections(market)
        if changes.order_ids:
            self._orders.write(market, dict.fromkeys(changes.order_ids))
            changes.order_ids.clear()
        if changes.used_ids:
            self._orders.write_ids(changes.used_ids)
            changes.used_ids.clear()
        if market.counters.trade != self._last_trade_id:
            self.trades.write(market.trades.after(self._last_trade_id))
            self._last_trade_id = market.counters.trade
        if changes.violations:
            self.trades.write_violations(changes.violations)
            changes.violations.clear()
        if changes.has_forgotten:
            self._prune(market)
            changes.has_forgotten = False

    def sessions_with_orders(self) -> set[Session]:
        return self._orders.sessions_with_ids()

    def _prune(self, market: Market) -> None:
        self._orders.prune()
        self.trades.prune(market)
        self._terms.prune()
        if self._history:
            self._history.count_again()

    def _write_collections(self, market: Market) -> None:
        """Deletions go first, so that a key which was deleted and set again moves to the end, as it does in a dict."""
        deleted: dict[tuple[int, Any], None] = {}
        changed: dict[tuple[int, Any], None] = {}
        for collection, key, was_deleted in self._notes:
            if was_deleted:
                deleted[id(collection), key] = None
                changed.pop((id(collection), key), None)
            else:
                changed[id(collection), key] = None
        self._notes.clear()
        for collection_id, key in deleted:
            self._mapped[collection_id].delete(key)
        if deleted:
            self._orders.delete_in(int(key) for collection_id, key in deleted if collection_id == id(market.books))
        for collection_id, key in changed:
            mapped = self._mapped[collection_id]
            if key in mapped.collection:
                mapped.write(key, mapped.collection[key])

    def _replace_with(self, market: Market) -> None:
        for table in _EMPTIED_BY_A_RESET:
            self._database.queue(f"DELETE FROM {table}")
        self.listings.instruments.clear()
        self._history = None
        self._follow(market)
        for mapped in self._mapped.values():
            for key in mapped.collection:
                mapped.collection.touch(key)
        changes = market.changes
        changes.order_ids.extend(market.orders)
        for session, own in market.sessions.items():
            changes.used_ids.extend((session, cl_ord_id, order.id) for cl_ord_id, order in own.used_ids.items())
        changes.violations.extend(market.violations)
        changes.has_forgotten = True
        self._last_trade_id = 0

    def _follow(self, market: Market) -> None:
        """From now on, the market notes its changes for us."""
        self._market = market
        self._notes = deque()
        market.changes = Changes(order_ids=deque(), used_ids=deque(), violations=deque())
        listings = self.listings
        positions = self._positions
        workflows = self._workflows(market)
        collections = [
            _Mapped(market.products, lambda _, state: listings.write_product(state), listings.delete_product),
            _Mapped(market.books, lambda _, book: listings.write_book(book), listings.delete_book),
            _Mapped(market.timers.by_rank, self._timers.write, self._timers.delete),
            _Mapped(Accounts.of(market).held, positions.write_position, positions.delete_position),
            _Mapped(Accounts.of(market).bookings, positions.write_bookings, positions.delete_bookings),
        ]
        for name, kind in KINDS.items():
            collections.append(
                _Mapped(kind.of(market), partial(workflows.write, name), partial(workflows.delete, name))
            )
        self._mapped = {id(mapped.collection): mapped for mapped in collections}
        for mapped in collections:
            mapped.collection.notes = self._notes

    def _workflows(self, market: Market) -> WorkflowTable:
        return WorkflowTable(self._database, market, self._sessions, self.listings.instruments)


class StoredHistory(History):
    def __init__(self, market: Market, orders: OrderTable, trades: TradeTable) -> None:
        self._market = market
        self._orders = orders
        self._trades = trades
        self._used_id_counts: dict[Session, int] = {}
        # So that a session which had no orders before the restart pays for no look-ups.
        self._sessions_with_ids = orders.sessions_with_ids()

    def finished_order(self, order_id: int) -> Order | None:
        return self._orders.read_finished(self._market, order_id)

    def order_id_for(self, session: Session, cl_ord_id: str) -> int | None:
        return self._orders.order_id_for(session, cl_ord_id) if session in self._sessions_with_ids else None

    def used_id_count(self, session: Session) -> int:
        if session not in self._used_id_counts:
            in_memory = len(self._market.register(session).used_ids)
            self._used_id_counts[session] = max(0, self._orders.used_id_count(session) - in_memory)
        return self._used_id_counts[session]

    def count_again(self) -> None:
        self._used_id_counts.clear()

    def trades(self, first_id: int, last_id: int) -> Iterable[Trade]:
        return self._trades.read(first_id, last_id)
