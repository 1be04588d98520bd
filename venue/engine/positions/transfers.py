"""Position transfers within a firm and between firms (4.4(5) and (6) of 2007)."""

from datetime import date

from venue.engine.entry import check_quantity
from venue.engine.market import Market, Refused
from venue.engine.positions import checks, ledger
from venue.engine.positions.commands import AnswerTransfer, TransferPosition
from venue.engine.positions.events import TransferChanged
from venue.engine.positions.state import Stage, Transfer
from venue.engine.terms import Capacity
from venue.reference import catalogue_positions as reasons
from venue.reference.participants import Session
from venue.reference.reasons import Refusal


def propose(market: Market, command: TransferPosition) -> None:
    session, request_id, source, target, ref, long, short, classic, _ = command
    instrument, between_firms = checks.open_contract(market, ref), source.firm != target.firm
    checks.check_account(source)
    checks.check_account(target)
    for quantity in [each for each in (long, short) if each] or [0]:
        check_quantity(quantity)
    if source == target:
        raise Refused(reasons.SAME_ACCOUNT(what="another account or firm to transfer to"))
    if between_firms:
        checks.check_other_firm(market, source.firm, target.firm)
        if Capacity.MARKET_MAKING in (source.capacity, target.capacity):
            raise Refused(reasons.MARKET_MAKING_STAYS())
    if refusal := checks.shortfall(market, source, instrument, long, short):
        raise Refused(refusal)
    pending = sum(each.source.firm == source.firm for each in market.positions.transfers.values())
    checks.check_room(pending, "pending transfers of its firm")
    transfer = Transfer(
        market.next_workflow_id(), session, request_id, source, target, instrument, long, short, classic
    )
    if between_firms:
        _reach(market, transfer, Stage.PENDING, session)
    else:
        _confirm(market, transfer, session)


def answer(market: Market, command: AnswerTransfer) -> None:
    firm, transfer = command.firm, market.positions.transfers.get(command.transfer_id)
    entitled = transfer and (firm == transfer.target.firm or (firm == transfer.source.firm and not command.accept))
    if transfer is None or not entitled or transfer.stage is not Stage.PENDING:
        act = "confirm" if command.accept else "decline or withdraw"
        raise Refused(reasons.NOT_PENDING(what="transfer", id=command.transfer_id, firm=firm, act=act))
    if command.accept:
        checks.check_open(market, transfer.instrument)
        _confirm(market, transfer, command.session)
    else:
        did = "withdrew" if firm == transfer.source.firm else "declined"
        _reach(market, transfer, Stage.ENDED, command.session, reasons.DECLINED(firm=firm, did=did, what="transfer"))


def end_day(market: Market, day: date, symbol: str | None = None) -> None:
    """Classic transfers take place, and what nobody confirmed lapses."""
    for transfer in list(market.positions.transfers.values()):
        if symbol not in (None, transfer.instrument.product.symbol):
            continue
        if transfer.stage is Stage.CONFIRMED:
            _carry_out(market, transfer, None)
        else:
            _reach(market, transfer, Stage.ENDED, None, reasons.LAPSED(what="transfer", day=day))


def _confirm(market: Market, transfer: Transfer, acting: Session | None) -> None:
    if transfer.classic:
        _reach(market, transfer, Stage.CONFIRMED, acting)
    else:
        _carry_out(market, transfer, acting)


def _carry_out(market: Market, transfer: Transfer, acting: Session | None) -> None:
    instrument, long, short = transfer.instrument, transfer.long, transfer.short
    if checks.shortfall(market, transfer.source, instrument, long, short):
        _reach(market, transfer, Stage.ENDED, acting, reasons.POSITION_GONE(firm=transfer.source.firm))
        return
    ledger.change(market.positions, transfer.source, instrument, -long, -short)
    ledger.change(market.positions, transfer.target, instrument, long, short)
    _reach(market, transfer, Stage.DONE, acting)


def _reach(
    market: Market, transfer: Transfer, stage: Stage, acting: Session | None, cause: Refusal | None = None
) -> None:
    transfer = market.positions.transfers[transfer.id] = transfer._replace(stage=stage)
    if stage in (Stage.DONE, Stage.ENDED):
        del market.positions.transfers[transfer.id]
    for firm, usual in {transfer.target.firm: None, transfer.source.firm: transfer.session}.items():
        for session in checks.listeners(market, firm, usual, acting):
            market.events.append(TransferChanged(session, firm, transfer, session is acting, cause))
