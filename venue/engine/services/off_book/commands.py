"""What firms, providers, compressors and the board can ask of the entry services."""

from datetime import date
from typing import NamedTuple

from venue.engine.model.terms import InstrumentRef, Terms
from venue.engine.services.booking import Booking
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.off_book import OffBookType


class Share(NamedTuple):
    """One buyer or seller. The terms have its side, quantity and booking."""

    firm: str
    terms: Terms


class Underlying(NamedTuple):
    """The reference transaction of an EFP or EFS, or the underlying as the firms have defined it."""

    name: str | None = None
    quantity: int | None = None
    price: int | None = None
    maturity: date | None = None
    # Both make a trade at index close.
    index_close: int | None = None
    basis: int | None = None


class EnterOffBook(NamedTuple):
    session: Session
    reference: str
    kind: OffBookType
    instrument: InstrumentRef
    price: int
    quantity: int
    shares: tuple[Share, ...]
    # None means now.
    agreed_ns: int | None = None
    underlying: Underlying = Underlying()
    # The basket, the compression cycle, or the options trade of a vola trade.
    link: str | None = None
    flaw: Refusal | None = None


class EntryRef(NamedTuple):
    """An entry by the venue's id, perhaps with one of its shares (from 1), or by the id that its enterer gave it."""

    id: int | None = None
    share: int | None = None
    reference: str | None = None


class Allocation(NamedTuple):
    """A part of the side that a firm confirms. Its booking includes its quantity."""

    firm: str
    booking: Booking


class ConfirmOffBook(NamedTuple):
    """`terms` restate the deal. Those named in `booking` replace what the enterer gave."""

    session: Session
    reference: str
    entry: EntryRef
    instrument: InstrumentRef
    terms: Terms
    booking: tuple[str, ...] = ()
    # If the message names one.
    firm: str | None = None
    allocations: tuple[Allocation, ...] = ()
    # The types that the message can mean. Empty if it names none.
    kinds: tuple[OffBookType, ...] = ()
    link: str | None = None
    underlying: Underlying = Underlying()
    flaw: Refusal | None = None


class DeleteOffBook(NamedTuple):
    """By the enterer, or by a party that declines."""

    session: Session
    reference: str
    entry: EntryRef
    declined: bool
    instrument: InstrumentRef | None = None
    flaw: Refusal | None = None


class ReleaseCycle(NamedTuple):
    session: Session
    reference: str
    cycle: str
    flaw: Refusal | None = None


class AskOffBookCancellation(NamedTuple):
    """Without a session, the firm has asked the board directly."""

    session: Session | None
    reference: str
    firm: str
    trade_id: int
    instrument: InstrumentRef | None = None
    flaw: Refusal | None = None


class CancelOffBookTrade(NamedTuple):
    trade_id: int
