"""Self-match prevention (Conditions 3.7)."""

from venue.engine.allocation import Shares
from venue.engine.book import Order
from venue.engine.commands import ExcludeFromSelfMatchPrevention
from venue.engine.events import Change
from venue.engine.market import Market, Refused
from venue.reference import catalogue
from venue.reference.participants import Session
from venue.reference.prices import format_price


def split(market: Market, incoming: Order, allocated: Shares[Order]) -> tuple[Shares[Order], Shares[Order]]:
    """A level is allocated as usual. Returns what trades, and what falls to orders with the same firm and id."""
    key = incoming.session.firm, incoming.terms.self_match_id
    if key[1] is None or key[0] in market.self_match_excluded:
        return allocated, []
    met: Shares[Order] = []
    prevented: Shares[Order] = []
    for resting, quantity in allocated:
        (prevented if (resting.session.firm, resting.terms.self_match_id) == key else met).append((resting, quantity))
    return met, prevented


def prevent(market: Market, incoming: Order, prevented: Shares[Order], price: int) -> None:
    for order, quantity in [(incoming, sum(quantity for _, quantity in prevented)), *prevented]:
        cause = catalogue.SELF_MATCH(quantity=quantity, price=format_price(price), id=order.terms.self_match_id)
        if quantity == order.open:
            market.cancel(order, cause)
        else:
            order.book.reduce(order, quantity)
            order.terms = order.terms._replace(quantity=order.terms.quantity - quantity)
            market.report(order, Change.REDUCED, cause=cause)


def check_allowed(market: Market, session: Session, self_match_id: str) -> None:
    if session.firm in market.self_match_excluded:
        raise Refused(catalogue.SELF_MATCH_EXCLUDED(firm=session.firm, id=self_match_id))


def exclude(market: Market, command: ExcludeFromSelfMatchPrevention) -> None:
    if command.excluded:
        market.self_match_excluded.add(command.firm)
    else:
        market.self_match_excluded.discard(command.firm)
