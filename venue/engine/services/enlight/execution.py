"""EnLight Orders: the wait, withdrawal within it, and execution (Conditions 4.5(2))."""

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Terms
from venue.engine.model.timers import Due
from venue.engine.services.enlight.commands import WithdrawEnLight
from venue.engine.services.enlight.events import Step
from venue.engine.services.enlight.notices import tell_both
from venue.engine.services.enlight.state import Deadline, Deal, DealStatus, Negotiations, Quote
from venue.engine.services.guards import check_named
from venue.engine.services.off_book.concluding import Party, conclude
from venue.reference.codes import enlight as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.off_book import QUARTER_HOUR_NS, OffBookType
from venue.reference.times import iso_time


def _open_deal(market: Market, quote: Quote, terms: Terms, wait_ns: int) -> Deal:
    deal = Deal(quote, terms, terms.price or 0, market.now_ns + wait_ns)
    quote.negotiation.deals.append(deal)
    Negotiations.of(market).waiting |= dict.fromkeys(quote.names, deal)
    return deal


def lock(market: Market, quote: Quote, terms: Terms, actor: Session) -> None:
    """In place of the wait, in editions where the result must be entered and confirmed."""
    deal = _open_deal(market, quote, terms, QUARTER_HOUR_NS)
    cause = catalogue.LOCKED(time=iso_time(deal.due_ns), id=quote.negotiation.id)
    tell_both(market, quote, Step.PENDING, cause, actor, terms, deal.due_ns)
    market.set_timer(deal.due_ns + 1, Due.ENLIGHT_DEADLINE, (Deadline.ENTRY, *quote.names[0]))


def begin_wait(market: Market, quote: Quote, terms: Terms, wait_ns: int, actor: Session) -> None:
    deal = _open_deal(market, quote, terms, wait_ns)
    tell_both(market, quote, Step.PENDING, catalogue.ACCEPTED(time=iso_time(deal.due_ns)), actor, terms, deal.due_ns)
    if wait_ns:
        market.set_timer(deal.due_ns, Due.ENLIGHT_DEADLINE, (Deadline.EXECUTION, *quote.names[0]))
    else:
        execute(market, deal)


def withdraw(market: Market, command: WithdrawEnLight) -> None:
    if market.edition.enlight_by_entry:
        raise Refused(catalogue.NO_WAIT(edition=market.edition.name))
    firm = command.session.firm
    deal = Negotiations.of(market).waiting.get((firm, command.quote))
    if deal is None:
        raise Refused(catalogue.UNKNOWN(firm=firm, what="order from quote", id=command.quote))
    check_named(market, command.instrument, deal.quote.negotiation.book, catalogue.OTHER_INSTRUMENT)
    if deal.withdrawn_by in (None, firm):
        deal.withdrawn_by = firm
        cause = catalogue.WITHDRAWAL_DECLARED(firm=firm, time=iso_time(deal.due_ns))
        tell_both(market, deal.quote, Step.PENDING, cause, command.session, deal.terms, deal.due_ns)
    else:
        abandon(market, deal, DealStatus.WITHDRAWN, catalogue.WITHDRAWN(), command.session)


def abandon(market: Market, deal: Deal, status: DealStatus, cause: Refusal, actor: Session | None = None) -> None:
    finish(market, deal, status)
    tell_both(market, deal.quote, Step.REMOVED, cause, actor, deal.terms)


def execute(market: Market, deal: Deal) -> None:
    finish(market, deal, DealStatus.EXECUTED)
    quote = deal.quote
    negotiation = deal.quote.negotiation
    own = negotiation.terms._replace(side=deal.terms.side.opposite, quantity=deal.terms.quantity, price=deal.price)
    parties = [
        Party(negotiation.session, negotiation.reference, own),
        Party(quote.session, quote.reference, deal.terms),
    ]
    deal.trade_id = conclude(market, negotiation.book, deal.price, OffBookType.ENLIGHT, parties).id


def finish(market: Market, deal: Deal, status: DealStatus) -> None:
    deal.status = status
    Negotiations.of(market).negotiations.touch(deal.quote.negotiation.id)
    for name in deal.quote.names:
        del Negotiations.of(market).waiting[name]
