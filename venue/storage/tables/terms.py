"""The table `terms`: all of an order's terms but side, quantity and price. Most orders share a few such rows."""

import json
from functools import lru_cache
from sqlite3 import Row

from venue.engine.model.terms import (
    AuctionOnly,
    Capacity,
    OrderType,
    PositionEffect,
    PriceCheck,
    SelfMatchInstruction,
    SelfMatchScope,
    Terms,
    Validity,
)
from venue.reference.products.prices import price_text
from venue.storage.database import Database
from venue.storage.tables.columns import SIDE_WORDS, SIDES, date_text, read_date, read_price, read_word, to_json

# Side, quantity and price come before it.
_FIRST_SHARED = Terms._fields.index("type")
_MAX_CACHED = 16_384
_UNUSED = "id NOT IN (SELECT terms_id FROM orders UNION SELECT terms_id FROM trade_parts)"


class TermsTable:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._last_id: int = database.read("SELECT coalesce(max(id), 0) FROM terms").fetchone()[0]
        self._ids: dict[tuple[object, ...], int] = {}
        # Equal terms share one object, which saves memory in a large book.
        self.read = lru_cache(_MAX_CACHED)(self._read)
        self.columns_of = lru_cache(_MAX_CACHED)(self._columns_of)
        self._row = lru_cache(_MAX_CACHED)(self._read_row)

    def _columns_of(self, terms: Terms) -> tuple[str, int, str | None, int]:
        """What `read` takes back: side, quantity, price, and the id of the row with the rest."""
        terms_id = self._ids.get(terms[_FIRST_SHARED:]) or self._write(terms)
        return SIDE_WORDS[terms.side], terms.quantity, price_text(terms.price), terms_id

    def prune(self) -> None:
        self.columns_of.cache_clear()
        self._ids.clear()
        self._database.queue(f"DELETE FROM terms WHERE {_UNUSED}")

    def _write(self, terms: Terms) -> int:
        if len(self._ids) >= _MAX_CACHED:
            self._ids.clear()
        self._last_id = self._ids[terms[_FIRST_SHARED:]] = self._last_id + 1
        row = {
            "id": self._last_id,
            "type": terms.type,
            "stop_price": price_text(terms.stop_price),
            "validity": terms.validity,
            "good_till": date_text(terms.good_till),
            "auction_only": terms.auction_only,
            "is_book_or_cancel": terms.book_or_cancel,
            "is_persistent": terms.persistent,
            "self_match_id": terms.self_match_id,
            "self_match_instruction": terms.self_match_instruction,
            "self_match_scope": terms.self_match_scope,
            "capacity": terms.capacity,
            "position_effect": terms.position_effect,
            "trader": terms.trader,
            "client": terms.client,
            "contra_firm": terms.contra_firm,
            "account": terms.account,
            "cross_id": terms.cross_id,
            "price_check": terms.price_check,
            "take_up_firm": terms.take_up_firm,
            "leg_effects": to_json(terms.leg_effects),
            "echo": to_json(terms.echo),
        }
        self._database.queue_row("terms", row)
        return self._last_id

    def _read_row(self, terms_id: int) -> Row:
        (row,) = self._database.read("SELECT * FROM terms WHERE id = ?", terms_id)
        assert isinstance(row, Row)
        return row

    def _read(self, terms_id: int, side: str, quantity: int, price: str | None) -> Terms:
        row = self._row(terms_id)
        return Terms(
            side=SIDES[side],
            quantity=quantity,
            price=read_price(price),
            type=OrderType(row["type"]),
            stop_price=read_price(row["stop_price"]),
            validity=Validity(row["validity"]),
            good_till=read_date(row["good_till"]),
            auction_only=read_word(AuctionOnly, row["auction_only"]),
            book_or_cancel=bool(row["is_book_or_cancel"]),
            persistent=bool(row["is_persistent"]),
            self_match_id=row["self_match_id"],
            self_match_instruction=read_word(SelfMatchInstruction, row["self_match_instruction"]),
            self_match_scope=read_word(SelfMatchScope, row["self_match_scope"]),
            capacity=Capacity(row["capacity"]),
            position_effect=PositionEffect(row["position_effect"]),
            trader=row["trader"],
            client=row["client"],
            contra_firm=row["contra_firm"],
            account=row["account"],
            cross_id=row["cross_id"],
            price_check=read_word(PriceCheck, row["price_check"]),
            take_up_firm=row["take_up_firm"],
            leg_effects=tuple((leg, PositionEffect(effect)) for leg, effect in json.loads(row["leg_effects"])),
            echo=tuple((tag, value) for tag, value in json.loads(row["echo"])),
        )
