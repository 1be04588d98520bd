"""The day's negotiations, their quotes, and the deals that came of them."""

from dataclasses import dataclass, field
from enum import StrEnum

from venue.engine.model.book import Book
from venue.engine.model.indexes import Index, Indexed
from venue.engine.model.market import OwnState
from venue.engine.model.terms import Side, Terms
from venue.engine.model.tracking import Tracked
from venue.reference.participants import Session

# Starts each id that the venue gives, so that none is taken for a firm's own.
ID_PREFIX = "ENLIGHT-"


class Deadline(StrEnum):
    VALIDITY = "validity"
    CONFIRMATION = "confirmation"
    ENTRY = "entry"
    EXECUTION = "execution"


class QuoteStatus(StrEnum):
    FIRM = "firm"
    INDICATIVE = "indicative"
    AWAITING_CONFIRMATION = "awaiting_confirmation"
    CONFIRMED = "confirmed"


class DealStatus(StrEnum):
    WAITING = "waiting"
    EXECUTED = "executed"
    WITHDRAWN = "withdrawn"
    DELETED = "deleted"


class NegotiationStatus(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    ENDED = "ended"
    DELETED = "deleted"


@dataclass(slots=True, eq=False)
class Negotiation:
    id: str
    session: Session
    reference: str
    book: Book
    indicative: bool
    # The requester's side; None asks for both.
    side: Side | None
    # The quantity, and how the requester's side is booked.
    terms: Terms
    responders: dict[str, list[Session]] = field(default_factory=dict)
    # By firm: each responder has one at a time.
    quotes: dict[str, "Quote"] = field(default_factory=dict)
    deals: list["Deal"] = field(default_factory=list)
    status: NegotiationStatus = NegotiationStatus.OPEN


@dataclass(slots=True, eq=False)
class Quote:
    """The requester knows it by `id`, and the responder by its own `reference`."""

    id: str
    negotiation: Negotiation
    session: Session
    reference: str
    sides: tuple[Terms, ...]
    status: QuoteStatus
    # When the responder last bound itself. The 15 minutes run from here.
    agreed_ns: int
    # The responder's side of an Indicative Quote Confirmation.
    confirmation: Terms | None = None
    answer_by_ns: int | None = None

    @property
    def names(self) -> tuple[tuple[str, str], ...]:
        return (self.negotiation.session.firm, self.id), (self.session.firm, self.reference)


@dataclass(slots=True, eq=False)
class Deal:
    """A pair of EnLight Orders. `terms` are the responder's."""

    quote: Quote
    terms: Terms
    price: int
    # When it executes, or the last moment to enter it.
    due_ns: int
    withdrawn_by: str | None = None
    status: DealStatus = DealStatus.WAITING
    trade_id: int | None = None


@dataclass(slots=True)
class Negotiations(OwnState):
    negotiations: Tracked[str, Negotiation] = field(default_factory=Tracked)
    # What can still be acted on, by a firm and the id that it knows it by. No other firm can find it.
    open: Indexed[tuple[str, str], Negotiation] = field(default_factory=Indexed)
    quotes: dict[tuple[str, str], Quote] = field(default_factory=dict)
    waiting: dict[tuple[str, str], Deal] = field(default_factory=dict)
    open_by_session: Index[tuple[str, str], Negotiation] = field(init=False)

    def __post_init__(self) -> None:
        self.open_by_session = self.open.index(lambda _, negotiation: [negotiation.session])

    def restore(self, negotiation: Negotiation) -> None:
        """Take in a stored negotiation, with all in it that can still be acted on."""
        self.negotiations[negotiation.id] = negotiation
        if negotiation.status is NegotiationStatus.OPEN:
            self.open[negotiation.session.firm, negotiation.reference] = negotiation
        for quote in negotiation.quotes.values():
            quote.negotiation = negotiation
            self.quotes |= dict.fromkeys(quote.names, quote)
        for deal in negotiation.deals:
            deal.quote.negotiation = negotiation
            if deal.status is DealStatus.WAITING:
                self.waiting |= dict.fromkeys(deal.quote.names, deal)
