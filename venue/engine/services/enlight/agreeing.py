"""From a quote to agreed terms: Indicative Quote Confirmations, and what may be accepted (Conditions 4.5(1))."""

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Terms
from venue.engine.services.booking import rebooked
from venue.engine.services.enlight.commands import AskEnLightConfirmation, Pick
from venue.engine.services.enlight.events import EnLightConfirmationAsked, Level, Step
from venue.engine.services.enlight.notices import tell_both
from venue.engine.services.enlight.quoting import check_deadline, check_terms, find_quote, set_deadline
from venue.engine.services.enlight.state import Deadline, Quote, QuoteStatus
from venue.engine.services.enlight.time_limits import late_acceptance_breach
from venue.reference.codes import enlight as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.prices import format_price


def ask_confirmation(market: Market, command: AskEnLightConfirmation) -> None:
    pick = command.pick
    until_ns = command.until_ns
    quote = find_quote(market, command.session.firm, pick.quote, pick.instrument)
    if quote.status is not QuoteStatus.INDICATIVE or quote.session.firm == command.session.firm:
        advice = "only the requester sends a confirmation, and only for an indicative quote"
        raise Refused(catalogue.WRONG_STEP(id=pick.quote, status=quote.status, advice=advice))
    terms = _taken(market, quote, quote.sides, pick)
    check_deadline(market, until_ns)
    quote.negotiation.terms = rebooked(quote.negotiation.terms, pick.booking)
    quote.status = QuoteStatus.AWAITING_CONFIRMATION
    quote.confirmation = terms
    quote.answer_by_ns = until_ns
    set_deadline(market, until_ns, Deadline.CONFIRMATION, quote)
    tell_both(market, quote, Step.PENDING, catalogue.CONFIRMATION_SENT(), command.session, terms, until_ns)
    market.events.append(
        EnLightConfirmationAsked(
            session=quote.session,
            number=market.next_workflow_id(),
            quote=quote.reference,
            instrument=quote.negotiation.book.instrument,
            level=Level.of(terms),
            until_ns=until_ns,
            time_ns=market.now_ns,
        )
    )


def confirm(market: Market, quote: Quote, pick: Pick, actor: Session) -> None:
    terms = quote.confirmation
    if terms is None or quote.status is not QuoteStatus.AWAITING_CONFIRMATION:
        advice = "a responder can accept only a confirmation that awaits its answer"
        raise Refused(catalogue.WRONG_STEP(id=pick.quote, status=quote.status, advice=advice))
    level = Level.of(terms)
    stated = ((pick.side, level.side), (pick.quantity, level.quantity), (pick.price, level.price))
    if any(given not in (None, actual) for given, actual in stated):
        what = f"the confirmation has you {terms.side.word} {terms.quantity} at {format_price(terms.price or 0)}"
        raise Refused(catalogue.MISMATCH(what=what))
    terms = rebooked(terms, pick.booking)
    quote.confirmation = terms
    quote.status = QuoteStatus.CONFIRMED
    quote.agreed_ns = market.now_ns
    quote.answer_by_ns = None
    tell_both(market, quote, Step.TAKEN, catalogue.CONFIRMED(), actor, terms)


def end_confirmation(market: Market, quote: Quote, step: Step, cause: Refusal, actor: Session | None = None) -> None:
    """The indicative quote stays, so that the requester may try again."""
    tell_both(market, quote, step, cause, actor, quote.confirmation)
    quote.status = QuoteStatus.INDICATIVE
    quote.confirmation = None
    quote.answer_by_ns = None


def agreed_terms(market: Market, quote: Quote, pick: Pick) -> Terms:
    """The responder's side of what the requester accepts."""
    if quote.status not in (QuoteStatus.FIRM, QuoteStatus.CONFIRMED):
        advice = "it can be accepted once the responder has accepted your confirmation"
        raise Refused(catalogue.WRONG_STEP(id=pick.quote, status=quote.status, advice=advice))
    if breach := late_acceptance_breach(quote.agreed_ns, market.now_ns, quote_id=pick.quote, edition=market.edition):
        raise Refused(breach)
    confirmed = quote.confirmation
    if confirmed and pick.quantity not in (None, confirmed.quantity):
        raise Refused(catalogue.MISMATCH(what=f"quote {pick.quote} was confirmed for exactly {confirmed.quantity}"))
    return _taken(market, quote, (confirmed,) if confirmed else quote.sides, pick)


def _taken(market: Market, quote: Quote, sides: tuple[Terms, ...], pick: Pick) -> Terms:
    fitting = [terms for terms in sides if terms.side is not pick.side and pick.price in (None, terms.price)]
    if len(fitting) != 1:
        choices = " or ".join(f"{one.side.opposite.word} at {format_price(one.price or 0)}" for one in sides)
        raise Refused(catalogue.MISMATCH(what=f"quote {pick.quote} lets you {choices}; give that side and price"))
    (quoted,) = fitting
    negotiation = quote.negotiation
    terms = quoted if pick.quantity is None else quoted._replace(quantity=pick.quantity)
    if terms.quantity > quoted.quantity:
        raise Refused(catalogue.OVER_QUANTITY(quantity=terms.quantity, limit=quoted.quantity, what="quoted"))
    check_terms(market, negotiation, terms)
    return terms
