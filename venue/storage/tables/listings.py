"""The tables `products`, `instruments` and `books`."""

import json
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from sqlite3 import Row
from typing import NamedTuple

from venue.engine.matching.spread_graph import SpreadGraphs
from venue.engine.model.book import Book, ProductState
from venue.engine.model.market import Market
from venue.engine.model.prices import SettledDay
from venue.engine.rules.listing.books import list_instrument
from venue.reference.listing.listings import instruments_on
from venue.reference.listing.strategies import StrategyError
from venue.reference.products.contracts import (
    Allocation,
    AssetClass,
    Instrument,
    Leg,
    Phase,
    Product,
    ProductKind,
    PutCall,
    StrategyKind,
)
from venue.reference.products.off_book import OffBookPeriod
from venue.reference.products.prices import TickTable, format_price, price_text
from venue.reference.setup import Setup
from venue.storage.database import Database
from venue.storage.errors import StateError
from venue.storage.tables.columns import date_text, read_date, read_decimal, read_price, read_word, to_json


class ProductOutline(NamedTuple):
    """Those of a product's settings whose change a restart must notice. The others simply apply."""

    multiplier: int
    matches_synthetically: bool
    schedule: str
    # None if it has no off-book trading.
    off_book_hours: str | None

    @classmethod
    def of(cls, product: Product) -> "ProductOutline":
        hours = [start.isoformat() for start in product.off_book.hours or ()] if product.off_book else None
        return cls(
            multiplier=product.multiplier,
            matches_synthetically=product.path_priority is not None,
            schedule=to_json([[start.isoformat(), phase] for start, phase in product.schedule]),
            off_book_hours=None if hours is None else to_json(hours),
        )


def as_first_listed(database: Database, setup: Setup) -> Setup:
    """Settings without a start give the ids of a listing to today's contracts. A reset must not do that."""
    if setup.start_ns is not None or not setup.listings:
        return setup
    query = (
        "SELECT symbol, min(expiry) FROM instruments WHERE has_id_from_settings AND strategy IS NULL GROUP BY symbol"
    )
    first_expiries = {symbol: date.fromisoformat(expiry) for symbol, expiry in database.read(query)}
    return replace(setup, instruments=tuple(instruments_on(first_expiries, setup.instruments, setup.listings)))


class ListingTables:
    """An instrument's row stays when it is taken off the list, so that its trades can be read and its id is known."""

    def __init__(self, database: Database, setup: Setup) -> None:
        self._database = database
        self.follow_settings(setup)
        self._product_rows = database.read("SELECT * FROM products ORDER BY rowid").fetchall()
        configured = {(product.symbol, product.kind.value): product for product in setup.products}
        self._products = {
            row["symbol"]: configured.get((row["symbol"], row["kind"])) or _former_product(row)
            for row in self._product_rows
        }
        # As they were when the venue last ran, by symbol.
        self.outlines = {
            row["symbol"]: ProductOutline(
                multiplier=row["multiplier"],
                matches_synthetically=bool(row["matches_synthetically"]),
                schedule=row["schedule"],
                off_book_hours=row["off_book_hours"],
            )
            for row in self._product_rows
        }
        self.instruments: dict[int, Instrument] = {}
        # The ids that came from the settings, and not from the venue.
        self.ids_from_settings: set[int] = set()
        for row in database.read("SELECT * FROM instruments ORDER BY strategy IS NOT NULL"):
            self.instruments[row["id"]] = self._instrument(row)
            if row["has_id_from_settings"]:
                self.ids_from_settings.add(row["id"])

    def follow_settings(self, setup: Setup) -> None:
        self._settings_ids = {instrument.id for instrument in setup.instruments}

    def write_product(self, state: ProductState) -> None:
        product = state.product
        outline = ProductOutline.of(state.product)
        row = {
            "symbol": product.symbol,
            "is_listed": True,
            "kind": product.kind,
            "asset_class": product.asset_class,
            "multiplier": outline.multiplier,
            "matches_synthetically": outline.matches_synthetically,
            "schedule": outline.schedule,
            "off_book_hours": outline.off_book_hours,
            "phase": state.phase,
            "is_halted": state.halted,
            "off_book_period": state.off_book,
            "days_ended": state.day,
            "day_ended_on": date_text(state.day_ended_on),
            "remembers_from_day": state.remembers_from_day,
            "trading_ended": to_json({day.isoformat(): end_ns for day, end_ns in state.trading_ended_ns.items()}),
            "fast_market_changes": to_json(state.fast_market_changes),
        }
        self._database.queue_row("products", row, key="symbol")

    def delete_product(self, symbol: str) -> None:
        self._database.queue("UPDATE products SET is_listed = 0 WHERE symbol = ?", [(symbol,)])

    def write_book(self, book: Book) -> None:
        if self.instruments.get(book.instrument.id) is not book.instrument:
            self.write_instrument(book.instrument)
        window = book.volatility.recent_prices
        row = {
            "instrument_id": book.instrument.id,
            "phase": book.phase,
            "is_expired": book.expired,
            "last_price": price_text(book.prices.last),
            "last_quantity": book.prices.last_quantity,
            "traded_today": book.prices.traded_today,
            "settlement": price_text(book.prices.settlement),
            "is_settled": book.prices.settled,
            "previous_settlement": price_text(book.prices.previous_settlement),
            "settled_days": _days_text(book.prices.settled_days),
            "contract_price": price_text(book.prices.last_contract),
            "auction_price": price_text(book.prices.last_auction),
            "auction_ends_ns": book.volatility.auction_ends_ns,
            "recent_lows": _extremes_text(window.lows if window else ()),
            "recent_highs": _extremes_text(window.highs if window else ()),
            "recent_after_trade_id": window.after_trade_id if window else 0,
        }
        self._database.queue_row("books", row, key="instrument_id")

    def delete_book(self, instrument_id: str) -> None:
        self._database.queue("DELETE FROM books WHERE instrument_id = ?", [(int(instrument_id),)])

    def write_instrument(self, instrument: Instrument) -> None:
        self.instruments[instrument.id] = instrument
        legs = [
            {"instrument_id": leg.instrument.id, "ratio": leg.ratio, "price": price_text(leg.price)}
            for leg in instrument.legs
        ]
        row = {
            "id": instrument.id,
            "symbol": instrument.product.symbol,
            "expiry": instrument.expiry.isoformat(),
            "put_call": instrument.put_call,
            "strike": price_text(instrument.strike),
            "first_settlement": price_text(instrument.settlement),
            "strategy": instrument.strategy,
            "strategy_name": instrument.strategy_name,
            "legs": to_json(legs),
            "has_id_from_settings": instrument.id in self._settings_ids,
        }
        self._database.queue_row("instruments", row)

    def read(self, market: Market) -> None:
        for row in self._product_rows:
            if row["is_listed"]:
                market.products[row["symbol"]] = _product_state(row, self._products[row["symbol"]])
        for row in self._database.read("SELECT * FROM books ORDER BY rowid"):
            instrument = self.instruments[row["instrument_id"]]
            try:
                book = list_instrument(market, instrument)
            except StrategyError as error:
                raise StateError(
                    f"under these settings, the stored {instrument.name} is no strategy: {error}"
                ) from None
            _restore_book(book, row)
        for book in market.books.values():
            SpreadGraphs.of(market).refresh(book)

    def _instrument(self, row: Row) -> Instrument:
        legs = (
            Leg(self.instruments[leg["instrument_id"]], leg["ratio"], read_price(leg["price"]))
            for leg in json.loads(row["legs"])
        )
        return Instrument(
            id=row["id"],
            product=self._products[row["symbol"]],
            expiry=date.fromisoformat(row["expiry"]),
            settlement=read_price(row["first_settlement"]),
            put_call=read_word(PutCall, row["put_call"]),
            strike=read_price(row["strike"]),
            legs=tuple(legs),
            strategy=read_word(StrategyKind, row["strategy"]),
            strategy_name=row["strategy_name"],
        )


def _former_product(row: Row) -> Product:
    """One that the settings no longer have. Nothing trades in it, so its ticks and allocation do not matter."""
    return Product(
        symbol=row["symbol"],
        kind=ProductKind(row["kind"]),
        asset_class=AssetClass(row["asset_class"]),
        ticks=TickTable((1,)),
        multiplier=row["multiplier"],
        allocation=Allocation.TIME,
        market_order_range=0,
    )


def _product_state(row: Row, product: Product) -> ProductState:
    return ProductState(
        product=product,
        phase=Phase(row["phase"]),
        day=row["days_ended"],
        day_ended_on=read_date(row["day_ended_on"]),
        remembers_from_day=row["remembers_from_day"],
        halted=bool(row["is_halted"]),
        trading_ended_ns={date.fromisoformat(day): end_ns for day, end_ns in json.loads(row["trading_ended"]).items()},
        fast_market_changes=json.loads(row["fast_market_changes"]),
        off_book=OffBookPeriod(row["off_book_period"]),
    )


def _restore_book(book: Book, row: Row) -> None:
    book.phase = Phase(row["phase"])
    book.expired = bool(row["is_expired"])
    book.prices.last = read_price(row["last_price"])
    book.prices.last_quantity = row["last_quantity"]
    book.prices.traded_today = bool(row["traded_today"])
    book.prices.settlement = read_price(row["settlement"])
    book.prices.settled = bool(row["is_settled"])
    book.prices.previous_settlement = read_price(row["previous_settlement"])
    book.prices.settled_days = _read_days(row["settled_days"])
    book.prices.last_contract = read_price(row["contract_price"])
    book.prices.last_auction = read_price(row["auction_price"])
    book.volatility.auction_ends_ns = row["auction_ends_ns"]
    if book.volatility.recent_prices:
        book.volatility.recent_prices.lows = _read_extremes(row["recent_lows"])
        book.volatility.recent_prices.highs = _read_extremes(row["recent_highs"])
        book.volatility.recent_prices.after_trade_id = row["recent_after_trade_id"]


def _days_text(days: Iterable[SettledDay]) -> str:
    return to_json(
        [(date_text(one.day), one.last_trade_id, price_text(one.previous), price_text(one.given)) for one in days]
    )


def _read_days(text: str) -> list[SettledDay]:
    return [
        SettledDay(
            day=date.fromisoformat(day), last_trade_id=trade_id, previous=read_price(previous), given=read_price(given)
        )
        for day, trade_id, previous, given in json.loads(text)
    ]


def _extremes_text(extremes: Iterable[tuple[int, int]]) -> str:
    return to_json([(time_ns, format_price(price)) for time_ns, price in extremes])


def _read_extremes(text: str) -> deque[tuple[int, int]]:
    return deque((time_ns, read_decimal(price)) for time_ns, price in json.loads(text))
