"""What firms are told about their accounts. The bookings in these are copies."""

from typing import NamedTuple

from venue.engine.services.positions.state import Account, Booking, GiveUp, Stage, Transfer
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument


class TradeSeparated(NamedTuple):
    session: Session | None
    # Empty unless it answers a request of this session.
    request_id: str
    name: str
    parts: tuple[Booking, ...]


class AccountAdjusted(NamedTuple):
    """With the position that the account has since."""

    session: Session | None
    id: int
    account: Account
    instrument: Instrument
    long: int
    short: int


class TransferChanged(NamedTuple):
    """For one of the firms in it."""

    session: Session | None
    firm: str
    transfer: Transfer
    # Whether it answers a request of this session.
    answers: bool
    cause: Refusal | None = None


class GiveUpChanged(NamedTuple):
    """For one of the firms in it."""

    session: Session | None
    firm: str
    give_up: GiveUp
    booking: Booking
    stage: Stage
    # Why it has ended, or why its price has changed while it waits.
    cause: Refusal | None = None


class TakenUpTradeRevised(NamedTuple):
    """For the firm that holds a trade which another firm made. `booking` is as it was before."""

    session: Session | None
    booking: Booking
    # None if the trade was cancelled.
    corrected_price: int | None
    cause: Refusal
    time_ns: int
