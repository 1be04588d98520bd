"""The commands about accounts, and what the end of a day does to them."""

from collections.abc import Callable, Set
from datetime import timedelta
from typing import Any

from venue.engine.model.book import Book, ProductState
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.services.positions import adjustments, commands, give_ups, objections, transfers
from venue.engine.services.positions.ledger import catch_up
from venue.engine.services.positions.state import Accounts, Position
from venue.reference.codes import catalogue
from venue.reference.listing.calendar import add_exchange_days
from venue.reference.products.contracts import Phase

_ADJUSTMENT_DAYS = 2
_OBJECTIONS_KEPT = timedelta(days=30)
_ON_ACCOUNTS: dict[type, Callable[[Market, Any], None]] = {
    commands.SeparateTrade: adjustments.separate,
    commands.AdjustTrade: adjustments.adjust,
    commands.ClosePositions: adjustments.close,
    commands.TransferPosition: transfers.propose,
    commands.AnswerTransfer: transfers.answer,
    commands.GiveUpTrade: give_ups.offer,
    commands.AnswerGiveUp: give_ups.answer,
}


def _on_accounts(market: Market, command: commands.AccountCommand) -> None:
    if command.flaw:
        raise Refused(command.flaw)
    state = catch_up(market)
    key = (command.session.comp_id, command.request_id) if command.session and command.request_id else None
    if key in state.used_ids:
        raise Refused(catalogue.DUPLICATE_ID(id=command.request_id, when="today"))
    _ON_ACCOUNTS[type(command)](market, command)
    if key:
        state.used_ids.add(key)


def on_phase(market: Market, state: ProductState) -> None:
    if state.phase is Phase.RESTRICTED_POST_TRADING:
        catch_up(market)
        transfers.end_full_period(market, state.product.symbol)
    if state.phase is Phase.CLOSED:
        catch_up(market)
        transfers.end_day(market, market.today, state.product.symbol)
        _remove_expired(market)
    elif state.phase is not Phase.PRE_TRADING:
        Accounts.of(market).opened_on[state.product.symbol] = market.today


def at_midnight(market: Market) -> None:
    state = catch_up(market)
    transfers.end_day(market, market.today - timedelta(days=1))
    give_ups.lapse(market)
    _remove_expired(market)
    # Premiums are settled daily.
    state.held.keep_only(lambda _, held: bool(held.long or held.short))
    state.held.update({key: Position(held.long, held.short) for key, held in state.held.items() if held.premium})
    days = {bookings[0].day for bookings in state.bookings.values()}
    kept = {day for day in days if add_exchange_days(day, _ADJUSTMENT_DAYS) >= market.today}
    state.bookings.keep_only(lambda _, bookings: bookings[0].day in kept)
    state.named = {name: booking for name, booking in state.named.items() if booking.day in kept}
    state.objections.keep_only(lambda _, objection: objection.last_day + _OBJECTIONS_KEPT >= market.today)
    state.used_ids.clear()


def _remove_expired(market: Market) -> None:
    state = Accounts.of(market)
    for book in market.books.values():
        if book.expired and not book.legs:
            state.removed.add(book.instrument.id)
    for key, held in state.held.items():
        if key[1] in state.removed and (held.long or held.short):
            held.long = held.short = 0
            state.held.touch(key)


def _on_delisting(market: Market, books: Set[Book]) -> None:
    state = Accounts.of(market)
    instrument_ids = {book.instrument.id for book in books}
    state.removed.keep_only(lambda instrument_id: instrument_id not in instrument_ids)
    state.held.keep_only(lambda key, _: key[1] not in instrument_ids)


SERVICE = RuleSet(
    commands={
        **dict.fromkeys(_ON_ACCOUNTS, _on_accounts),
        commands.RaiseObjection: objections.record,
    },
    state=Accounts,
    react=give_ups.offer_marked_fills,
    after_new_phase=on_phase,
    at_midnight=at_midnight,
    on_delisting=_on_delisting,
)
