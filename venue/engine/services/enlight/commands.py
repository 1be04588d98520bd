"""What firms ask of EnLight. A `quote` is named by the id that the acting firm knows."""

from typing import NamedTuple

from venue.engine.model.terms import InstrumentRef, Side, Terms
from venue.engine.services.booking import Booking
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session


class RequestEnLight(NamedTuple):
    """The reference of an open negotiation repeats its request."""

    session: Session
    reference: str
    instrument: InstrumentRef
    responders: tuple[str, ...]
    indicative: bool
    side: Side | None
    terms: Terms
    flaw: Refusal | None = None


class QuoteEnLight(NamedTuple):
    session: Session
    reference: str
    negotiation: str
    instrument: InstrumentRef | None
    sides: tuple[Terms, ...]
    # None follows the request.
    indicative: bool | None = None
    until_ns: int | None = None
    flaw: Refusal | None = None


class Pick(NamedTuple):
    """What a firm takes of a quote. `side` is its own. Whatever is None is as quoted."""

    quote: str
    side: Side | None = None
    quantity: int | None = None
    price: int | None = None
    instrument: InstrumentRef | None = None
    # It replaces what the firm's request or quote said.
    booking: Booking | None = None


class AskEnLightConfirmation(NamedTuple):
    session: Session
    pick: Pick
    until_ns: int | None = None
    flaw: Refusal | None = None


class AcceptEnLight(NamedTuple):
    """A requester accepts quotes, or a responder a confirmation."""

    session: Session
    picks: tuple[Pick, ...]
    flaw: Refusal | None = None


class PassEnLight(NamedTuple):
    """A requester ends its negotiation, or a responder rejects a confirmation or takes back its quote."""

    session: Session
    subject: str
    instrument: InstrumentRef | None = None
    flaw: Refusal | None = None


class WithdrawEnLight(NamedTuple):
    session: Session
    quote: str
    instrument: InstrumentRef | None = None
    flaw: Refusal | None = None


class ApplyToCancelEnLight(NamedTuple):
    trade_id: int
    firm: str
    reference_price: int | None = None
