"""Position transfers within a firm and between firms (4.4(5) and (6) of 2007)."""

from datetime import date

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Capacity
from venue.engine.rules.checks.give_ups import check_other_firm
from venue.engine.rules.checks.terms import check_quantity
from venue.engine.rules.risk.checks import check_not_stopped
from venue.engine.services.positions import checks, ledger
from venue.engine.services.positions.commands import AnswerTransfer, TransferPosition
from venue.engine.services.positions.events import TransferChanged
from venue.engine.services.positions.state import Accounts, Stage, Transfer
from venue.engine.services.positions.stated import check_transfer
from venue.reference.codes import positions as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session


def propose(market: Market, command: TransferPosition) -> None:
    session = command.session
    source = command.source
    target = command.target
    instrument = checks.open_contract(market, command.instrument)
    between_firms = source.firm != target.firm
    checks.check_account(source)
    checks.check_account(target)
    for quantity in [each for each in (command.long, command.short) if each] or [0]:
        check_quantity(quantity)
    if source == target:
        raise Refused(catalogue.SAME_ACCOUNT(what="another account or firm to transfer to"))
    if between_firms:
        check_other_firm(market, source.firm, target.firm)
        if Capacity.MARKET_MAKING in (source.capacity, target.capacity):
            raise Refused(catalogue.MARKET_MAKING_STAYS())
    if refusal := checks.shortfall(market, source, instrument, command.long, command.short):
        raise Refused(refusal)
    pending = len(Accounts.of(market).transfers_by_firm.under(source.firm))
    checks.check_room(pending, "pending transfers of its firm")
    transfer = Transfer(
        id=market.next_workflow_id(),
        session=session,
        request_id=command.request_id,
        source=source,
        target=target,
        instrument=instrument,
        long=command.long,
        short=command.short,
        classic=command.classic,
    )
    if between_firms:
        _reach(market, transfer, Stage.PENDING, session)
    else:
        _confirm(market, transfer, session)


def answer(market: Market, command: AnswerTransfer) -> None:
    firm = command.firm
    transfer = Accounts.of(market).transfers.get(command.transfer_id)
    entitled = transfer and (firm == transfer.target.firm or (firm == transfer.source.firm and not command.accept))
    if transfer is None or not entitled or transfer.stage is not Stage.PENDING:
        act = "confirm it" if command.accept else "decline or withdraw it"
        raise Refused(catalogue.NOT_PENDING(what="transfer", id=command.transfer_id, firm=firm, act=act))
    check_transfer(transfer, command.stated)
    if command.accept:
        check_not_stopped(market, transfer.source.firm)
        checks.check_open(market, transfer.instrument)
        _confirm(market, transfer, command.session)
    else:
        action = "withdrew" if firm == transfer.source.firm else "declined"
        _reach(
            market,
            transfer,
            Stage.ENDED,
            command.session,
            catalogue.DECLINED(firm=firm, action=action, what="transfer"),
        )


def end_day(market: Market, day: date, symbol: str | None = None) -> None:
    """Classic transfers take place, and what nobody confirmed lapses."""
    for transfer in _open_in(market, symbol):
        if transfer.stage is Stage.CONFIRMED:
            _carry_out(market, transfer, None)
        else:
            _reach(market, transfer, Stage.ENDED, None, catalogue.LAPSED(what="transfer", day=day))


def end_full_period(market: Market, symbol: str) -> None:
    """Where a restricted period follows post-trading, classic transfers do not wait for the close."""
    for transfer in _open_in(market, symbol):
        if transfer.stage is Stage.CONFIRMED:
            _carry_out(market, transfer, None)


def _open_in(market: Market, symbol: str | None) -> list[Transfer]:
    return [one for one in Accounts.of(market).transfers.values() if symbol in (None, one.instrument.product.symbol)]


def _confirm(market: Market, transfer: Transfer, acting: Session | None) -> None:
    if transfer.classic:
        _reach(market, transfer, Stage.CONFIRMED, acting)
    else:
        _carry_out(market, transfer, acting)


def _carry_out(market: Market, transfer: Transfer, acting: Session | None) -> None:
    instrument = transfer.instrument
    long = transfer.long
    short = transfer.short
    if checks.shortfall(market, transfer.source, instrument, long, short):
        _reach(market, transfer, Stage.ENDED, acting, catalogue.POSITION_GONE(firm=transfer.source.firm))
        return
    ledger.change(Accounts.of(market), transfer.source, instrument, -long, -short)
    ledger.change(Accounts.of(market), transfer.target, instrument, long, short)
    _reach(market, transfer, Stage.DONE, acting)


def _reach(
    market: Market, transfer: Transfer, stage: Stage, acting: Session | None, cause: Refusal | None = None
) -> None:
    transfer = Accounts.of(market).transfers[transfer.id] = transfer._replace(stage=stage)
    if stage in (Stage.DONE, Stage.ENDED):
        del Accounts.of(market).transfers[transfer.id]
    for firm, usual in {transfer.target.firm: None, transfer.source.firm: transfer.session}.items():
        for session in checks.listeners(market, firm, usual, acting):
            market.events.append(
                TransferChanged(session=session, firm=firm, transfer=transfer, answers=session is acting, cause=cause)
            )
