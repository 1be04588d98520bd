"""What a firm can ask about its accounts. A command from a control route has no session."""

from datetime import date
from typing import NamedTuple

from venue.engine.model.terms import InstrumentRef, PositionEffect, Side
from venue.engine.services.positions.state import Account
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session


class Stated(NamedTuple):
    """What a message says of the trade or transfer that it names, beside the id. None is what it leaves out."""

    instrument: InstrumentRef | None = None
    side: Side | None = None
    day: date | None = None
    quantity: int | None = None
    long_and_short: tuple[int, int] | None = None
    fill_quantity: int | None = None
    price: int | None = None
    effect: PositionEffect | None = None
    client: str | None = None
    trade_id: str | None = None
    order_ids: tuple[str, ...] = ()


class SeparateTrade(NamedTuple):
    session: Session | None
    request_id: str
    firm: str
    exec_id: str
    quantities: tuple[int, ...]
    flaw: Refusal | None = None
    stated: Stated | None = None


class AdjustTrade(NamedTuple):
    """What is None stays as it is."""

    session: Session | None
    request_id: str
    firm: str
    exec_id: str
    account: Account | None
    effect: PositionEffect | None
    flaw: Refusal | None = None
    stated: Stated | None = None


class ClosePositions(NamedTuple):
    """Cancels long against short in one account."""

    session: Session | None
    request_id: str
    account: Account
    instrument: InstrumentRef
    quantity: int
    flaw: Refusal | None = None


class TransferPosition(NamedTuple):
    session: Session | None
    request_id: str
    source: Account
    target: Account
    instrument: InstrumentRef
    long: int
    short: int
    classic: bool = False
    flaw: Refusal | None = None


class AnswerTransfer(NamedTuple):
    """The receiving firm confirms or declines; the giving firm can only withdraw."""

    session: Session | None
    request_id: str
    firm: str
    transfer_id: int
    accept: bool
    flaw: Refusal | None = None
    stated: Stated | None = None


class GiveUpTrade(NamedTuple):
    """A quantity, if given, must be that of the whole trade."""

    session: Session | None
    request_id: str
    firm: str
    exec_id: str
    to_firm: str
    quantity: int | None = None
    flaw: Refusal | None = None
    stated: Stated | None = None


class AnswerGiveUp(NamedTuple):
    """The taking firm confirms, into `account`, or declines; the giving firm can only withdraw."""

    session: Session | None
    request_id: str
    account: Account
    give_up_id: int
    accept: bool
    flaw: Refusal | None = None
    stated: Stated | None = None


class RaiseObjection(NamedTuple):
    firm: str
    trade_id: int
    text: str


AccountCommand = (
    SeparateTrade | AdjustTrade | ClosePositions | TransferPosition | AnswerTransfer | GiveUpTrade | AnswerGiveUp
)
