"""The table `workflows`: all that is too rare for a table of its own, as JSON by field name."""

import json
from collections.abc import Callable, Mapping
from datetime import date
from enum import Enum
from typing import Any, NamedTuple

from venue.engine.matching.self_match import SelfMatchExclusions
from venue.engine.model.book import Book, Order
from venue.engine.model.commands import CancelOrder, ReplaceOrder
from venue.engine.model.market import Market
from venue.engine.model.terms import Side
from venue.engine.model.tracking import Tracked
from venue.engine.rules.crosses.improve_state import Improve, Improves
from venue.engine.rules.crosses.timed_cross_state import TimedCross, TimedCrosses
from venue.engine.rules.crosses.trade_requests import TradeRequest, TradeRequests
from venue.engine.rules.orders.deferral import Deferrals
from venue.engine.rules.orders.deletions import MassCancels
from venue.engine.rules.orders.quotes import WithdrawnQuotes
from venue.engine.rules.risk.state import RiskControls, SetRiskLimit, SetStop, keep_limit, keep_stop
from venue.engine.services.block_auction.state import Auction, BlockAuctions
from venue.engine.services.enlight.state import Negotiation, Negotiations
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.off_book.state import Entry, OffBookEntries
from venue.engine.services.positions.state import Accounts, GiveUp, Objection, Transfer
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.plain import Codec, Reference
from venue.reference.products.contracts import Instrument, StrategyKind
from venue.reference.risk import Authority
from venue.storage.database import Database
from venue.storage.tables.columns import SIDE_WORDS, read_refusal, refusal_fields, to_json
from venue.storage.tables.sessions import SessionTable
from venue.storage.tables.workflow_fields import FIELD_NAMES


class Kind(NamedTuple):
    """One of the market's collections, with the types of its keys and values. A set has no values."""

    of: Callable[[Market], Tracked[Any, Any]]
    key: Any
    value: Any = type(None)
    # For a collection with indexes of its own: how a value goes back in.
    restore: Callable[[Market, Any], None] | None = None


KINDS = {
    "trade_request": Kind(lambda m: TradeRequests.of(m).by_number, int, TradeRequest),
    "timed_cross": Kind(lambda m: TimedCrosses.of(m).waiting, int, TimedCross),
    "improve": Kind(lambda m: Improves.of(m).running, int, Improve),
    "deferred_changes": Kind(lambda m: m.pending_changes, int, list[CancelOrder | ReplaceOrder]),
    "cancel_on_release": Kind(lambda m: Deferrals.of(m).cancel_on_release, int, Refusal),
    "mass_cancel": Kind(lambda m: MassCancels.of(m).carried_out.members, tuple[str, str]),
    "withdrawn_quotes": Kind(lambda m: WithdrawnQuotes.of(m).scopes.members, tuple[str, str, StrategyKind | None]),
    "self_match_exclusion": Kind(lambda m: SelfMatchExclusions.of(m).firms.members, str),
    "risk_limit": Kind(lambda m: RiskControls.of(m).limits, tuple[str, str, Authority], SetRiskLimit, keep_limit),
    "risk_limit_breach": Kind(lambda m: RiskControls.of(m).in_breach.members, str),
    "stop_button": Kind(lambda m: RiskControls.of(m).stops, tuple[str, Authority], SetStop, keep_stop),
    "revised_trade": Kind(lambda m: RevisedTrades.of(m).ids.members, int),
    "assumed_trade": Kind(lambda m: RevisedTrades.of(m).assumed.members, int),
    "trade_outside_spread": Kind(lambda m: Improves.of(m).trades_outside_spread.members, int),
    "off_book_entry": Kind(lambda m: OffBookEntries.of(m).entries, int, Entry),
    "off_book_used_id": Kind(lambda m: OffBookEntries.of(m).used_ids, tuple[str, str], int),
    "off_book_ended_entry": Kind(lambda m: OffBookEntries.of(m).ended, int, tuple[tuple[str, ...], str]),
    "off_book_trade_origin": Kind(lambda m: OffBookEntries.of(m).origins, int, int),
    "off_book_basket": Kind(lambda m: OffBookEntries.of(m).baskets, tuple[str, tuple[str, ...]], date),
    "off_book_cancellation": Kind(lambda m: OffBookEntries.of(m).cancellations, int, list[str]),
    "off_book_closed_after": Kind(lambda m: OffBookEntries.of(m).closed_after, str, int),
    "enlight_negotiation": Kind(
        lambda m: Negotiations.of(m).negotiations,
        str,
        Negotiation,
        lambda m, negotiation: Negotiations.of(m).restore(negotiation),
    ),
    "block_auction": Kind(lambda m: BlockAuctions.of(m).auctions, str, Auction),
    "transfer": Kind(lambda m: Accounts.of(m).transfers, int, Transfer),
    "give_up": Kind(lambda m: Accounts.of(m).give_ups, str, GiveUp),
    "objection": Kind(lambda m: Accounts.of(m).objections, int, Objection),
    "positions_used_id": Kind(lambda m: Accounts.of(m).used_ids.members, tuple[str, str]),
    "positions_removed": Kind(lambda m: Accounts.of(m).removed.members, int),
    "product_opened_on": Kind(lambda m: Accounts.of(m).opened_on, str, date),
}


def stored_word(member: Enum) -> str:
    return SIDE_WORDS[member] if isinstance(member, Side) else str(member.value)


class WorkflowTable:
    def __init__(
        self, database: Database, market: Market, sessions: SessionTable, instruments: Mapping[int, Instrument]
    ) -> None:
        self._database = database
        self._market = market
        references: dict[type, Reference] = {
            Session: Reference(sessions.id_of, sessions.by_id.__getitem__),
            Instrument: Reference(lambda instrument: instrument.id, instruments.__getitem__),
            Book: Reference(lambda book: book.instrument.id, lambda instrument_id: market.books[str(instrument_id)]),
            Order: Reference(lambda order: order.id, market.order),
            Refusal: Reference(refusal_fields, lambda fields: read_refusal(**fields)),
            # A quote's way back to the negotiation that holds it. `restore` sets it again.
            Negotiation: Reference(lambda negotiation: negotiation.id, lambda _: None),
        }
        self._codec = Codec(references, FIELD_NAMES, stored_word)

    def write(self, kind: str, key: object, value: object) -> None:
        data = self._codec.write_fields(value) if type(value) in FIELD_NAMES else self._codec.write(value)
        row = {"kind": kind, "key": to_json(self._codec.write(key)), "data": to_json(data)}
        self._database.queue_row("workflows", row, key="kind, key")

    def delete(self, kind: str, key: object) -> None:
        statement = "DELETE FROM workflows WHERE kind = ? AND key = ?"
        self._database.queue(statement, [(kind, to_json(self._codec.write(key)))])

    def read(self) -> None:
        codec = self._codec
        market = self._market
        for row in self._database.read("SELECT * FROM workflows ORDER BY rowid").fetchall():
            kind = KINDS[row["kind"]]
            data = json.loads(row["data"])
            value = codec.read_fields(kind.value, data) if kind.value in FIELD_NAMES else codec.read(kind.value, data)
            if kind.restore:
                kind.restore(market, value)
            else:
                kind.of(market)[codec.read(kind.key, json.loads(row["key"]))] = value
