"""The tables `orders` and `cl_ord_ids`."""

from collections.abc import Iterable
from sqlite3 import Row

from venue.engine.model.book import Book, Order, Place
from venue.engine.model.events import Status
from venue.engine.model.market import Market
from venue.reference.participants import Session
from venue.reference.products.prices import format_price
from venue.storage.database import Database, insert_into
from venue.storage.tables.columns import read_decimal
from venue.storage.tables.sessions import SessionTable
from venue.storage.tables.terms import TermsTable

_COLUMNS = (
    *("id", "state", "session_id", "cl_ord_id", "instrument_id", "is_quote", "side", "quantity", "price", "terms_id"),
    *("open", "filled", "filled_value", "rank", "arrival", "ended_day"),
)
_WRITE = insert_into("orders", _COLUMNS)
_WRITE_ID = insert_into("cl_ord_ids", ("session_id", "cl_ord_id", "order_id"))
# `state` says where a live order is, or how a finished one ended.
IS_FINISHED = "state IN ('filled', 'cancelled', 'expired')"
# sqlite3 binds a plain str or int several times quicker than an enum or a bool.
_STATES: dict[str, str] = {state: state.value for state in (*Place, *Status)}
_FIRST_DAY_REMEMBERED = (
    "SELECT remembers_from_day FROM instruments JOIN products USING (symbol) WHERE instruments.id = instrument_id"
)


class OrderTable:
    def __init__(self, database: Database, sessions: SessionTable, terms: TermsTable) -> None:
        self._database = database
        self._sessions = sessions
        self._terms = terms

    def write(self, market: Market, order_ids: Iterable[int]) -> None:
        rows = []
        gone = []
        for order_id in order_ids:
            if order := market.orders.get(order_id):
                rows.append(self._row(order))
            else:
                gone.append((order_id,))
        self._database.queue(_WRITE, rows)
        self._database.queue("DELETE FROM orders WHERE id = ?", gone)

    def write_ids(self, used_ids: Iterable[tuple[Session, str, int]]) -> None:
        id_of = self._sessions.id_of
        rows = [(id_of(session), cl_ord_id, order_id) for session, cl_ord_id, order_id in used_ids]
        self._database.queue(_WRITE_ID, rows)

    def delete_in(self, instrument_ids: Iterable[int]) -> None:
        if listed := ", ".join(map(str, instrument_ids)):
            self._database.queue(f"DELETE FROM orders WHERE instrument_id IN ({listed})")

    def prune(self) -> None:
        """Delete what the market has forgotten, whether or not it was in memory."""
        self._database.queue(f"DELETE FROM orders WHERE {IS_FINISHED} AND ended_day < ({_FIRST_DAY_REMEMBERED})")
        self._database.queue("DELETE FROM cl_ord_ids WHERE order_id NOT IN (SELECT id FROM orders)")

    def read_live(self, market: Market) -> None:
        """Put each order back where it was. Nothing is matched or checked."""
        rows = self._database.read(f"SELECT * FROM orders WHERE NOT {IS_FINISHED} ORDER BY id")
        for row in rows:
            order = market.orders[row["id"]] = self._order(row, market.books[str(row["instrument_id"])])
            order.place = Place(row["state"])
            own = market.register(order.session)
            if order.is_quote:
                own.quotes.setdefault(order.book, {})[order.side] = order
            else:
                own.live[order] = None
        for order in sorted(market.orders.values(), key=lambda order: order.arrival):
            order.book.put_back(order)

    def read_finished(self, market: Market, order_id: int) -> Order | None:
        row = self._database.read(f"SELECT * FROM orders WHERE id = ? AND {IS_FINISHED}", order_id).fetchone()
        book = market.books.get(str(row["instrument_id"])) if row else None
        # Its row is deleted only at the next commit.
        if book is None or row["ended_day"] < book.product_state.remembers_from_day:
            return None
        order = self._order(row, book)
        order.ended = Status(row["state"])
        return order

    def order_id_for(self, session: Session, cl_ord_id: str) -> int | None:
        query = "SELECT order_id FROM cl_ord_ids WHERE session_id = ? AND cl_ord_id = ?"
        row = self._database.read(query, self._sessions.id_of(session), cl_ord_id).fetchone()
        return row["order_id"] if row else None

    def sessions_with_ids(self) -> set[Session]:
        query = "SELECT id FROM sessions WHERE EXISTS (SELECT 1 FROM cl_ord_ids WHERE session_id = sessions.id)"
        return {self._sessions.by_id[row["id"]] for row in self._database.read(query)}

    def used_id_count(self, session: Session) -> int:
        query = "SELECT count(*) FROM cl_ord_ids WHERE session_id = ?"
        return int(self._database.read(query, self._sessions.id_of(session)).fetchone()[0])

    def _row(self, order: Order) -> tuple[object, ...]:
        side, quantity, price, terms_id = self._terms.columns_of(order.terms)
        return (
            order.id,
            _STATES[order.ended or order.place],
            self._sessions.id_of(order.session),
            order.cl_ord_id,
            order.book.instrument.id,
            1 if order.is_quote else 0,
            side,
            quantity,
            price,
            terms_id,
            order.open,
            order.filled,
            format_price(order.value),
            order.rank,
            order.arrival,
            order.ended_day,
        )

    def _order(self, row: Row, book: Book) -> Order:
        terms = self._terms.read(row["terms_id"], row["side"], row["quantity"], row["price"])
        return Order(
            id=row["id"],
            session=self._sessions.by_id[row["session_id"]],
            book=book,
            cl_ord_id=row["cl_ord_id"],
            terms=terms,
            side=terms.side,
            price=terms.price,
            open=row["open"],
            is_quote=bool(row["is_quote"]),
            filled=row["filled"],
            value=read_decimal(row["filled_value"]),
            rank=row["rank"],
            arrival=row["arrival"],
            ended_day=row["ended_day"],
        )
