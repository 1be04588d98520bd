"""Opening, repeating and ending a Request for Quote Session (Conditions 4.5(1))."""

from collections.abc import Collection

from venue.engine.model.market import Market, Refused
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_quantity
from venue.engine.services.audience import audience
from venue.engine.services.enlight.commands import RequestEnLight
from venue.engine.services.enlight.events import EnLightRequested, Step
from venue.engine.services.enlight.notices import tell
from venue.engine.services.enlight.quoting import check_own_id, drop_quote, remove_quote
from venue.engine.services.enlight.state import ID_PREFIX, Negotiation, Negotiations, NegotiationStatus
from venue.engine.services.off_book.eligibility import check_minimum, terms_for
from venue.reference.codes import catalogue
from venue.reference.codes import enlight as catalogue_enlight
from venue.reference.codes.reasons import Refusal
from venue.reference.house import HOUSE_NAMES
from venue.reference.participants import Session
from venue.reference.products.off_book import OffBookType

MAX_OPEN = 100


def request(market: Market, command: RequestEnLight) -> None:
    session = command.session
    state = Negotiations.of(market)
    quantity = command.terms.quantity
    book = find_book(market, command.instrument)
    terms = terms_for(market, book, OffBookType.ENLIGHT)
    check_quantity(quantity)
    check_minimum(book, terms, OffBookType.ENLIGHT, quantity, "the requested quantity")
    named = {firm: _sessions_of(market, firm, session) for firm in command.responders}
    negotiation = state.open.get((session.firm, command.reference))
    if negotiation is None:
        check_own_id(market, session.firm, command.reference)
        if len(state.open_by_session.under(session)) >= MAX_OPEN:
            raise Refused(catalogue.LIMIT(limit=MAX_OPEN, what="open EnLight negotiations"))
        name = f"{ID_PREFIX}{market.next_workflow_id()}"
        negotiation = Negotiation(
            id=name,
            session=session,
            reference=command.reference,
            book=book,
            indicative=command.indicative,
            side=command.side,
            terms=command.terms,
        )
        state.negotiations[name] = state.open[session.firm, command.reference] = negotiation
    elif negotiation.book is not book:
        what = f"request {command.reference} is open for {negotiation.book.instrument.name}; use a new id"
        raise Refused(catalogue_enlight.MISMATCH(what=what))
    changed = _repeat(market, negotiation, command)
    negotiation.responders |= named
    tell(market, negotiation, session, Step.TAKEN)

    for sessions in (negotiation.responders if changed or not named else named).values():
        market.events += [
            EnLightRequested(
                session=responder,
                negotiation=negotiation.id,
                instrument=book.instrument,
                requester=session.firm,
                indicative=command.indicative,
                side=command.side,
                quantity=quantity,
                time_ns=market.now_ns,
            )
            for responder in sessions
        ]


def _repeat(market: Market, negotiation: Negotiation, command: RequestEnLight) -> bool:
    """Whether the request asks for something else than before, which the quotes so far do not answer."""
    before = (negotiation.indicative, negotiation.side, negotiation.terms.quantity)
    changed = before != (command.indicative, command.side, command.terms.quantity)
    for quote in list(negotiation.quotes.values()) if changed else ():
        remove_quote(market, quote, Step.REMOVED, catalogue_enlight.QUOTE_REMOVED(how="for an earlier request"))
    negotiation.indicative = command.indicative
    negotiation.side = command.side
    negotiation.terms = command.terms
    negotiation.session = command.session
    return changed


def _sessions_of(market: Market, firm: str, requester: Session) -> list[Session]:
    able = [one for one in audience(market) if one.firm == firm]
    if not able or firm == requester.firm or (market.setup.house and firm in HOUSE_NAMES):
        raise Refused(catalogue_enlight.NO_SUCH_RESPONDER(firm=firm))
    return able


def close(
    market: Market, negotiation: Negotiation, status: NegotiationStatus, cause: Refusal, chosen: Collection[str] = ()
) -> None:
    """Responders that were not chosen hear the same whether or not another was."""
    negotiation.status = status
    del Negotiations.of(market).open[negotiation.session.firm, negotiation.reference]
    for quote in list(negotiation.quotes.values()):
        drop_quote(market, quote)
    if not chosen:
        tell(market, negotiation, negotiation.session, Step.REMOVED, cause)
    for firm, sessions in negotiation.responders.items():
        for session in () if firm in chosen else sessions:
            tell(market, negotiation, session, Step.REMOVED, cause)
