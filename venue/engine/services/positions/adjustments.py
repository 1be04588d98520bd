"""Trade separation, trade adjustments and closing position adjustments (4.2.1, 4.3 and 4.4(5) of 2007)."""

from dataclasses import replace

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Capacity, PositionEffect
from venue.engine.rules.checks.terms import check_quantity
from venue.engine.services.positions import ledger
from venue.engine.services.positions.checks import check_account, free_booking, listeners, open_contract, shortfall
from venue.engine.services.positions.commands import AdjustTrade, ClosePositions, SeparateTrade
from venue.engine.services.positions.events import AccountAdjusted, TradeSeparated
from venue.engine.services.positions.state import Account, Accounts, Booking
from venue.engine.services.positions.stated import check_trade
from venue.reference.codes import positions as catalogue
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument

MAX_PARTS = 100


def separate(market: Market, command: SeparateTrade) -> None:
    state = Accounts.of(market)
    quantities = command.quantities
    whole = free_booking(market, command.firm, command.exec_id)
    check_trade(whole, command.stated)
    if whole.account.capacity is Capacity.MARKET_MAKING:
        raise Refused(catalogue.NO_SEPARATION(name=command.exec_id))
    if not 1 < len(quantities) <= MAX_PARTS or min(quantities) < 1 or sum(quantities) != whole.quantity:
        raise Refused(catalogue.BAD_SEPARATION(name=command.exec_id, limit=MAX_PARTS, quantity=whole.quantity))
    parts = []
    for number, quantity in enumerate(quantities, 1):
        closed = min(quantity, whole.closed)
        part = replace(whole, name=f"{whole.name}/{number}", quantity=quantity, closed=closed, later_names=())
        whole.quantity -= quantity
        whole.closed -= part.closed
        state.add_booking(part)
        parts.append(replace(part))
    for session in listeners(market, command.firm, command.session):
        market.events.append(
            TradeSeparated(session=session, request_id=command.request_id, name=whole.name, parts=tuple(parts))
        )


def adjust(market: Market, command: AdjustTrade) -> None:
    booking = free_booking(market, command.firm, command.exec_id)
    check_trade(booking, command.stated)
    account = (command.account or booking.account)._replace(firm=command.firm)
    effect = command.effect or booking.effect
    check_account(account)
    if booking.from_quote and account != booking.account:
        raise Refused(catalogue.QUOTE_STAYS(name=command.exec_id))
    # A closing trade that found too little to close may be tried again.
    if (account, effect) == (booking.account, booking.effect) and not _closed_too_little(booking):
        raise Refused(catalogue.SAME_ACCOUNT(what="another account, or change between opening and closing"))
    ledger.move(Accounts.of(market), booking, account, effect)
    _report(market, command.session, account, booking.instrument)


def _closed_too_little(booking: Booking) -> bool:
    return booking.effect is PositionEffect.CLOSE and booking.closed < booking.quantity


def close(market: Market, command: ClosePositions) -> None:
    account = command.account
    quantity = command.quantity
    instrument = open_contract(market, command.instrument)
    check_account(account)
    check_quantity(quantity)
    if refusal := shortfall(market, account, instrument, quantity, quantity):
        raise Refused(refusal)
    ledger.change(Accounts.of(market), account, instrument, -quantity, -quantity)
    _report(market, command.session, account, instrument)


def _report(market: Market, acting: Session | None, account: Account, instrument: Instrument) -> None:
    held = ledger.position_of(Accounts.of(market), account, instrument)
    number = market.next_workflow_id()
    for session in listeners(market, account.firm, acting):
        market.events.append(
            AccountAdjusted(
                session=session, id=number, account=account, instrument=instrument, long=held.long, short=held.short
            )
        )
