"""Saying yes or no. The EnLight Acceptance is the one step that leads from negotiation to execution."""

from venue.engine.model.market import Market, Refused
from venue.engine.services.booking import rebooked
from venue.engine.services.enlight import agreeing, execution
from venue.engine.services.enlight.commands import AcceptEnLight, PassEnLight
from venue.engine.services.enlight.events import Step
from venue.engine.services.enlight.notices import tell
from venue.engine.services.enlight.quoting import find_quote, remove_quote
from venue.engine.services.enlight.requesting import close
from venue.engine.services.enlight.state import Negotiations, NegotiationStatus, QuoteStatus
from venue.engine.services.guards import check_named
from venue.engine.services.off_book.eligibility import terms_for
from venue.reference.codes import enlight as catalogue
from venue.reference.products.off_book import OffBookType


def accept(market: Market, command: AcceptEnLight) -> None:
    session = command.session
    picks = command.picks
    quotes = [find_quote(market, session.firm, pick.quote, pick.instrument) for pick in picks]
    negotiation = quotes[0].negotiation
    if len(set(quotes)) < len(quotes) or any(quote.negotiation is not negotiation for quote in quotes):
        raise Refused(catalogue.MISMATCH(what="name quotes of one negotiation, each once"))
    if session.firm != negotiation.session.firm:
        agreeing.confirm(market, quotes[0], picks[0], session)
        return
    agreed = [agreeing.agreed_terms(market, quote, pick) for quote, pick in zip(quotes, picks, strict=True)]
    if len({terms.side for terms in agreed}) > 1:
        raise Refused(catalogue.MISMATCH(what="one acceptance either buys or sells; accept only bids or only offers"))
    total = sum(terms.quantity for terms in agreed)
    requested = negotiation.terms.quantity
    if total > requested:
        raise Refused(catalogue.OVER_QUANTITY(quantity=total, limit=requested, what="requested"))
    wait_ns = terms_for(market, negotiation.book, OffBookType.ENLIGHT).enlight_wait_ns
    negotiation.terms = rebooked(negotiation.terms, picks[0].booking)
    close(market, negotiation, NegotiationStatus.ACCEPTED, catalogue.ENDED(), [one.session.firm for one in quotes])
    for quote, terms in zip(quotes, agreed, strict=True):
        if market.edition.enlight_by_entry:
            execution.lock(market, quote, terms, session)
        else:
            execution.begin_wait(market, quote, terms, wait_ns, session)


def pass_on(market: Market, command: PassEnLight) -> None:
    session = command.session
    if negotiation := Negotiations.of(market).open.get((session.firm, command.subject)):
        check_named(market, command.instrument, negotiation.book, catalogue.OTHER_INSTRUMENT)
        close(market, negotiation, NegotiationStatus.ENDED, catalogue.ENDED())
        if session is not negotiation.session:
            tell(market, negotiation, session, Step.REMOVED, catalogue.ENDED())
        return
    quote = find_quote(market, session.firm, command.subject, command.instrument)
    if quote.session.firm != session.firm:
        advice = f"a requester passes on all quotes at once, by naming its request {quote.negotiation.reference}"
        raise Refused(catalogue.WRONG_STEP(id=quote.id, status=quote.status, advice=advice))
    if quote.status is QuoteStatus.AWAITING_CONFIRMATION:
        agreeing.end_confirmation(market, quote, Step.DECLINED, catalogue.DECLINED(), session)
    else:
        remove_quote(market, quote, Step.REMOVED, catalogue.QUOTE_REMOVED(how="taken back"), session)
