"""The tables `trades`, `trade_parts` and `violations`."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from sqlite3 import Row

from venue.engine.model.events import Trade, TradeKind, TradePart, Violation
from venue.engine.model.market import Market
from venue.reference.products.contracts import Instrument, Phase
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price
from venue.reference.times import MINUTE_NS, frankfurt_date
from venue.storage.database import Database, insert_into
from venue.storage.tables.columns import (
    SIDE_WORDS,
    SIDES,
    read_decimal,
    read_refusal,
    read_word,
    refusal_fields,
    to_json,
)
from venue.storage.tables.sessions import SessionTable
from venue.storage.tables.terms import TermsTable

_TRADE_COLUMNS = (
    *("id", "day", "time_ns", "instrument_id", "price", "quantity", "kind", "phase", "is_price_forming"),
    *("incoming_order_id", "leg_prices", "off_book_type", "revises_trade_id"),
)
_PART_COLUMNS = (
    *("trade_id", "place", "session_id", "exec_id", "side", "quantity", "leg"),
    *("order_id", "cl_ord_id", "order_side", "order_quantity", "order_price", "terms_id", "is_quote"),
)
_WRITE_TRADE = insert_into("trades", _TRADE_COLUMNS)
_WRITE_PART = insert_into("trade_parts", _PART_COLUMNS)


class TradeTable:
    """`instruments` are by id, and include those that are no longer listed."""

    def __init__(
        self, database: Database, sessions: SessionTable, terms: TermsTable, instruments: Mapping[int, Instrument]
    ) -> None:
        self._database = database
        self._sessions = sessions
        self._terms = terms
        self._instruments = instruments

    def write(self, trades: list[Trade]) -> None:
        parts = [self._part_row(trade, place, part) for trade in trades for place, part in enumerate(trade.parts, 1)]
        self._database.queue(_WRITE_TRADE, [_trade_row(trade) for trade in trades])
        self._database.queue(_WRITE_PART, parts)

    def write_violations(self, violations: Iterable[Violation]) -> None:
        for violation in violations:
            row = {
                "time_ns": violation.time_ns,
                "firm": violation.firm,
                "instrument_id": violation.instrument.id,
                "reference": violation.reference,
            }
            self._database.queue_row("violations", row | refusal_fields(violation.refusal))

    def prune(self, market: Market) -> None:
        """Delete what is older than all that the market remembers."""
        oldest_id = market.trades[0].id if market.trades else market.counters.trade + 1
        oldest_ns = market.violations[0].time_ns if market.violations else market.now_ns + 1
        self._database.queue("DELETE FROM trades WHERE id < ?", [(oldest_id,)])
        self._database.queue("DELETE FROM trade_parts WHERE trade_id < ?", [(oldest_id,)])
        self._database.queue("DELETE FROM violations WHERE time_ns < ?", [(oldest_ns,)])

    def ids(self) -> list[int]:
        return [row[0] for row in self._database.read("SELECT id FROM trades ORDER BY id")]

    def first_in(self, instrument_id: int) -> int | None:
        """The oldest remembered trade in this instrument."""
        (trade_id,) = self._database.read(
            "SELECT min(id) FROM trades WHERE instrument_id = ?", instrument_id
        ).fetchone()
        return None if trade_id is None else int(trade_id)

    def read(self, first_id: int, last_id: int) -> Iterator[Trade]:
        parts: dict[int, list[TradePart]] = {}
        query = "SELECT * FROM trade_parts WHERE trade_id BETWEEN ? AND ? ORDER BY trade_id, place"
        for row in self._database.read(query, first_id, last_id):
            parts.setdefault(row["trade_id"], []).append(self._part(row))
        for row in self._database.read("SELECT * FROM trades WHERE id BETWEEN ? AND ?", first_id, last_id):
            yield Trade(
                id=row["id"],
                instrument=self._instruments[row["instrument_id"]],
                price=read_decimal(row["price"]),
                quantity=row["quantity"],
                kind=TradeKind(row["kind"]),
                time_ns=row["time_ns"],
                parts=tuple(parts.get(row["id"], ())),
                leg_prices=tuple(map(read_decimal, json.loads(row["leg_prices"]))),
                price_forming=bool(row["is_price_forming"]),
                incoming=row["incoming_order_id"],
                phase=Phase(row["phase"]),
                off_book=read_word(OffBookType, row["off_book_type"]),
                revises=row["revises_trade_id"],
            )

    def read_violations(self) -> list[Violation]:
        return [
            Violation(
                refusal=read_refusal(row["code"], row["clause"], row["sentence"]),
                firm=row["firm"],
                instrument=self._instruments[row["instrument_id"]],
                reference=row["reference"],
                time_ns=row["time_ns"],
            )
            for row in self._database.read("SELECT * FROM violations ORDER BY rowid")
        ]

    def _part_row(self, trade: Trade, place: int, part: TradePart) -> tuple[object, ...]:
        order_side, order_quantity, order_price, terms_id = self._terms.columns_of(part.terms)
        return (
            trade.id,
            place,
            self._sessions.id_of(part.session),
            part.exec_id,
            SIDE_WORDS[part.side],
            part.quantity,
            part.leg,
            part.order_id,
            part.cl_ord_id,
            order_side,
            order_quantity,
            order_price,
            terms_id,
            int(part.is_quote),
        )

    def _part(self, row: Row) -> TradePart:
        return TradePart(
            session=self._sessions.by_id[row["session_id"]],
            order_id=row["order_id"],
            cl_ord_id=row["cl_ord_id"],
            terms=self._terms.read(row["terms_id"], row["order_side"], row["order_quantity"], row["order_price"]),
            quantity=row["quantity"],
            exec_id=row["exec_id"],
            side=SIDES[row["side"]],
            leg=row["leg"],
            is_quote=bool(row["is_quote"]),
        )


def _trade_row(trade: Trade) -> tuple[object, ...]:
    return (
        trade.id,
        _day_of_minute(trade.time_ns // MINUTE_NS),
        trade.time_ns,
        trade.instrument.id,
        format_price(trade.price),
        trade.quantity,
        str(trade.kind),
        str(trade.phase),
        int(trade.price_forming),
        trade.incoming,
        to_json(list(map(format_price, trade.leg_prices))) if trade.leg_prices else "[]",
        trade.off_book,
        trade.revises,
    )


@lru_cache(maxsize=1)
def _day_of_minute(minute: int) -> str:
    return frankfurt_date(minute * MINUTE_NS).isoformat()
