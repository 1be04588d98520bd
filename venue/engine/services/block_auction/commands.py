"""What firms ask in a block auction. `auction` is the venue's id."""

from typing import NamedTuple

from venue.engine.model.terms import InstrumentRef, Side, Terms
from venue.engine.services.booking import Booking
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session


class RequestBlockAuction(NamedTuple):
    session: Session
    reference: str
    instrument: InstrumentRef
    terms: Terms
    flaw: Refusal | None = None


class QuoteBlockAuction(NamedTuple):
    session: Session
    reference: str
    auction: str
    instrument: InstrumentRef | None
    bid: Terms
    offer: Terms
    flaw: Refusal | None = None


class AcceptBlockAuction(NamedTuple):
    """Side, quantity and price, where given, must be those of the trade."""

    session: Session
    auction: str
    side: Side | None = None
    quantity: int | None = None
    price: int | None = None
    instrument: InstrumentRef | None = None
    # It replaces what the request said.
    booking: Booking | None = None
    flaw: Refusal | None = None


class LeaveBlockAuction(NamedTuple):
    """The requester ends the auction, or a responder deletes its quote."""

    session: Session
    auction: str
    instrument: InstrumentRef | None = None
    flaw: Refusal | None = None
