"""Changes to a firm's accounts as News(B), for the dialects that have no position messages."""

from collections.abc import Iterable, Mapping

from venue.engine.model.events import Notice, TradeConfirmed, TradeKind
from venue.engine.services.positions.events import (
    AccountAdjusted,
    GiveUpChanged,
    TakenUpTradeRevised,
    TradeSeparated,
    TransferChanged,
)
from venue.engine.services.positions.state import Booking
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect, Writer
from venue.fix.dialects.common.mass_actions import notice
from venue.reference.codes.positions import ACCOUNT_CHANGED
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price


def _news(dialect: Dialect, what: str, cause: Refusal | None = None) -> Iterable[str]:
    what += f": {cause.sentence}" if cause else ""
    return notice(dialect, Notice(ACCOUNT_CHANGED(what=what), dialect.market.now_ns), None)


def _trade(booking: Booking) -> str:
    deal = f"{booking.side.word} {booking.quantity} {booking.instrument.name} at {format_price(booking.price)}"
    return f"trade {booking.name} ({deal})"


def _separated(dialect: Dialect, event: TradeSeparated, _: FixMessage | None) -> Iterable[str]:
    parts = ", ".join(f"{part.name} of {part.quantity}" for part in event.parts)
    return _news(dialect, f"trade {event.name} was separated into {parts}")


def _adjusted(dialect: Dialect, event: AccountAdjusted, _: FixMessage | None) -> Iterable[str]:
    held = f"long {event.long} and short {event.short} in {event.instrument.name}"
    return _news(dialect, f"after an adjustment, account {event.account.name} is {held}")


def _transfer_changed(dialect: Dialect, event: TransferChanged, _: FixMessage | None) -> Iterable[str]:
    transfer = event.transfer
    # The receiving firm is not told the other's account, which may name a client.
    source = transfer.source.firm + (f" {transfer.source.name}" if event.firm == transfer.source.firm else "")
    size = f"{transfer.long} long and {transfer.short} short in {transfer.instrument.name}"
    way = f"from {source} to {transfer.target.firm} {transfer.target.name}"
    return _news(dialect, f"transfer {transfer.id} of {size} {way} is {transfer.stage}", event.cause)


def _give_up_changed(dialect: Dialect, event: GiveUpChanged, _: FixMessage | None) -> Iterable[str]:
    give_up = event.give_up
    way = f"from {give_up.firm} to {give_up.to_firm}"
    return _news(dialect, f"give-up {give_up.id} of {_trade(event.booking)} {way} is {event.stage}", event.cause)


def taken_up_trade_revised(dialect: Dialect, event: TakenUpTradeRevised, _: FixMessage | None) -> Iterable[str]:
    fate = "cancelled" if event.corrected_price is None else "corrected"
    return _news(dialect, f"{_trade(event.booking)} in account {event.booking.account.name} was {fate}", event.cause)


def leg_assumed(dialect: Dialect, event: TradeConfirmed, _: FixMessage | None) -> Iterable[str]:
    trade = event.trade
    if trade.kind is not TradeKind.ASSUMPTION:
        return ()
    deal = f"{event.part.side.word} {event.part.quantity} {trade.instrument.name} at {format_price(trade.price)}"
    return _news(dialect, f"your firm has assumed trade {event.exec_id} ({deal})")


WRITERS: Mapping[type, Writer] = {
    TradeSeparated: _separated,
    AccountAdjusted: _adjusted,
    TransferChanged: _transfer_changed,
    GiveUpChanged: _give_up_changed,
}
