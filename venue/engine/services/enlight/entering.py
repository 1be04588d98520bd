"""In editions where an acceptance only locks the result: the TES entries that must match it (2019, 4.5(2))."""

from collections import Counter

from venue.engine.model.book import Book
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Side
from venue.engine.services.enlight import execution
from venue.engine.services.enlight.state import Deal, DealStatus, Negotiation, Negotiations
from venue.engine.services.off_book.commands import EnterOffBook
from venue.engine.services.off_book.state import Entry, OffBookEntries
from venue.reference.codes import enlight as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.prices import format_price
from venue.reference.times import iso_time


def match_acceptance(market: Market, book: Book, offer: EnterOffBook) -> EnterOffBook:
    """The offer, linked by the venue's id. It may hold several responders if they have one price."""
    negotiation = _find(market, offer.session, offer.link)
    deals = _known_to(offer.session, negotiation)
    if market.now_ns > deals[0].due_ns:
        raise Refused(catalogue.ENTERED_LATE(id=offer.link, time=iso_time(deals[0].due_ns)))
    entered = _entered(market, negotiation)
    left = [deal for deal in deals if deal.status is DealStatus.WAITING and deal not in entered]
    if not left:
        raise Refused(catalogue.NOTHING_TO_ENTER(id=offer.link))
    stated: Counter[tuple[str, Side]] = Counter()
    for share in offer.shares:
        stated[share.firm, share.terms.side] += share.terms.quantity
    accepted: Counter[tuple[str, Side]] = Counter()
    for deal in left:
        if (deal.quote.session.firm, deal.terms.side) in stated and deal.price == offer.price:
            accepted[deal.quote.session.firm, deal.terms.side] += deal.terms.quantity
            accepted[negotiation.session.firm, deal.terms.side.opposite] += deal.terms.quantity
    if book is not negotiation.book or stated != accepted:
        raise Refused(catalogue.NOT_AS_ACCEPTED(id=offer.link, deals="; ".join(map(_described, left))))
    return offer._replace(link=negotiation.id)


def entries_of(market: Market, name: str | None) -> list[Entry]:
    """Whoever made them, the entries of one acceptance trade or are deleted together."""
    return list(OffBookEntries.of(market).by_negotiation.under(name))


def is_wholly_entered(market: Market, name: str | None) -> bool:
    negotiation = Negotiations.of(market).negotiations[name or ""]
    return len(_entered(market, negotiation)) == len(negotiation.deals)


def note_trade(market: Market, entry: Entry, trade_id: int) -> None:
    for deal in Negotiations.of(market).negotiations[entry.offer.link or ""].deals:
        if deal.quote.session.firm in entry.firms:
            execution.finish(market, deal, DealStatus.EXECUTED)
            deal.trade_id = trade_id


def lapse_if_late(market: Market, name: str | None, cause: Refusal) -> None:
    """While there is time to enter it again, the result stays locked."""
    negotiation = Negotiations.of(market).negotiations.get(name or "")
    for deal in negotiation.deals if negotiation else ():
        if deal.status is DealStatus.WAITING and market.now_ns > deal.due_ns:
            execution.abandon(market, deal, DealStatus.DELETED, cause)


def _find(market: Market, session: Session, link: str | None) -> Negotiation:
    """Other firms' acceptances are refused in the same words as those that do not exist."""
    for one in Negotiations.of(market).negotiations.newest_first():
        named = link == one.id or (link, session.firm) == (one.reference, one.session.firm)
        if named and _known_to(session, one):
            return one
    raise Refused(catalogue.UNKNOWN(firm=session.firm, what="acceptance", id=link))


def _known_to(session: Session, negotiation: Negotiation) -> list[Deal]:
    def knows(firms: tuple[str, str]) -> bool:
        return session.firm in firms or all(firm in session.acts_for for firm in firms)

    return [deal for deal in negotiation.deals if knows((negotiation.session.firm, deal.quote.session.firm))]


def _entered(market: Market, negotiation: Negotiation) -> list[Deal]:
    firms = {firm for entry in entries_of(market, negotiation.id) for firm in entry.firms}
    return [deal for deal in negotiation.deals if deal.quote.session.firm in firms]


def _described(deal: Deal) -> str:
    negotiation = deal.quote.negotiation
    terms = deal.terms
    what = f"{terms.quantity} {negotiation.book.instrument.name} at {format_price(deal.price)}"
    return f"{deal.quote.session.firm} {terms.side.word}s {what} against {negotiation.session.firm}"
