"""Responders' quotes (Conditions 4.5(1))."""

from datetime import timedelta

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import InstrumentRef, Side, Terms
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book
from venue.engine.services.enlight.commands import QuoteEnLight
from venue.engine.services.enlight.events import EnLightQuoted, EnLightStatus, Level, Step
from venue.engine.services.enlight.notices import tell_both
from venue.engine.services.enlight.state import (
    ID_PREFIX,
    Deadline,
    Negotiation,
    Negotiations,
    NegotiationStatus,
    Quote,
    QuoteStatus,
)
from venue.engine.services.enlight.time_limits import has_passed
from venue.engine.services.guards import check_named
from venue.engine.services.off_book.eligibility import check_minimum, check_price, terms_for
from venue.reference.codes import catalogue
from venue.reference.codes import enlight as catalogue_enlight
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price
from venue.reference.times import frankfurt_ns, iso_time


def enter(market: Market, command: QuoteEnLight) -> None:
    session = command.session
    state = Negotiations.of(market)
    negotiation = state.negotiations.get(command.negotiation)
    if not (negotiation and negotiation.status is NegotiationStatus.OPEN and session.firm in negotiation.responders):
        raise Refused(catalogue_enlight.UNKNOWN(firm=session.firm, what="request", id=command.negotiation))
    _check_answers_request(market, negotiation, command)
    for terms in command.sides:
        check_terms(market, negotiation, terms)
    prices = {terms.side: terms.price or 0 for terms in command.sides}
    if len(prices) == len(Side) and prices[Side.BUY] >= prices[Side.SELL]:
        what = f"the bid {format_price(prices[Side.BUY])} must be below the offer {format_price(prices[Side.SELL])}"
        raise Refused(catalogue_enlight.MISMATCH(what=what))
    check_deadline(market, command.until_ns)
    earlier = negotiation.quotes.get(session.firm)
    if not (earlier and earlier.reference == command.reference):
        check_own_id(market, session.firm, command.reference)
    if earlier:
        remove_quote(market, earlier, Step.REMOVED, catalogue_enlight.QUOTE_REMOVED(how="replaced"))

    status = QuoteStatus.INDICATIVE if negotiation.indicative else QuoteStatus.FIRM
    name = f"{ID_PREFIX}Q{market.next_workflow_id()}"
    instrument = negotiation.book.instrument
    now_ns = market.now_ns
    quote = Quote(
        id=name,
        negotiation=negotiation,
        session=session,
        reference=command.reference,
        sides=command.sides,
        status=status,
        agreed_ns=now_ns,
    )
    negotiation.quotes[session.firm] = quote
    state.negotiations.touch(negotiation.id)
    state.quotes |= dict.fromkeys(quote.names, quote)
    set_deadline(market, command.until_ns, Deadline.VALIDITY, quote)

    market.events += [
        EnLightStatus(
            session=session,
            negotiation=negotiation.id,
            subject=command.reference,
            instrument=instrument,
            step=Step.TAKEN,
            time_ns=now_ns,
        ),
        EnLightQuoted(
            session=negotiation.session,
            negotiation=negotiation.reference,
            quote=name,
            instrument=instrument,
            responder=session.firm,
            indicative=negotiation.indicative,
            levels=tuple(map(Level.of, command.sides)),
            until_ns=command.until_ns,
            time_ns=now_ns,
        ),
    ]


def _check_answers_request(market: Market, negotiation: Negotiation, command: QuoteEnLight) -> None:
    if command.instrument and find_book(market, command.instrument) is not negotiation.book:
        wanted = negotiation.book.instrument.name
    elif command.indicative not in (None, negotiation.indicative):
        wanted = "indicative quotes" if negotiation.indicative else "firm quotes"
    elif any(terms.side is negotiation.side for terms in command.sides):
        wanted = "an offer only" if negotiation.side is Side.BUY else "a bid only"
    else:
        return
    raise Refused(catalogue_enlight.MISMATCH(what=f"request {negotiation.id} asks for {wanted}"))


def check_terms(market: Market, negotiation: Negotiation, terms: Terms) -> None:
    book = negotiation.book
    requested = negotiation.terms.quantity
    allowed = terms_for(market, book, OffBookType.ENLIGHT)
    check_minimum(book, allowed, OffBookType.ENLIGHT, terms.quantity, "the quantity")
    check_price(book, allowed, terms.price or 0)
    if terms.quantity > requested:
        raise Refused(catalogue_enlight.OVER_QUANTITY(quantity=terms.quantity, limit=requested, what="requested"))


def check_own_id(market: Market, firm: str, name: str) -> None:
    state = Negotiations.of(market)
    if name.startswith(ID_PREFIX):
        raise Refused(catalogue_enlight.MISMATCH(what=f"ids that start with {ID_PREFIX} are the venue's; use another"))
    if any((firm, name) in index for index in (state.open, state.quotes, state.waiting)):
        raise Refused(catalogue.DUPLICATE_ID(id=name, when="for something that is still open in EnLight"))


def check_deadline(market: Market, until_ns: int | None) -> None:
    if until_ns is not None and has_passed(until_ns, market.now_ns):
        raise Refused(catalogue_enlight.PAST_DEADLINE(deadline=iso_time(max(until_ns, 0)), now=iso_time(market.now_ns)))


def set_deadline(market: Market, until_ns: int | None, kind: Deadline, quote: Quote) -> None:
    """The deadline itself still counts. One beyond today needs no timer, as nothing outlives the day."""
    if until_ns is not None and until_ns < frankfurt_ns(market.today + timedelta(days=1)):
        market.set_timer(until_ns + 1, Due.ENLIGHT_DEADLINE, (kind, *quote.names[0]))


def find_quote(market: Market, firm: str, name: str, instrument: InstrumentRef | None) -> Quote:
    quote = Negotiations.of(market).quotes.get((firm, name))
    if quote is None:
        raise Refused(catalogue_enlight.UNKNOWN(firm=firm, what="quote", id=name))
    check_named(market, instrument, quote.negotiation.book, catalogue_enlight.OTHER_INSTRUMENT)
    return quote


def drop_quote(market: Market, quote: Quote) -> None:
    del quote.negotiation.quotes[quote.session.firm]
    for name in quote.names:
        del Negotiations.of(market).quotes[name]


def remove_quote(market: Market, quote: Quote, step: Step, cause: Refusal, actor: Session | None = None) -> None:
    drop_quote(market, quote)
    tell_both(market, quote, step, cause, actor)
