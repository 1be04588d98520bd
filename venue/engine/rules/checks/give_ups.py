"""An order that is marked on entry to be given up (4.4(7) of 2007)."""

from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Capacity, PositionEffect, Terms
from venue.reference.codes import positions as catalogue


def check_give_up(market: Market, firm: str, terms: Terms) -> None:
    take_up_firm = terms.take_up_firm
    if take_up_firm is None:
        return
    check_other_firm(market, firm, take_up_firm)
    if terms.capacity is not Capacity.AGENT:
        raise Refused(catalogue.NO_GIVE_UP_ON_ENTRY(firm=take_up_firm, mark="agent business"))
    if PositionEffect.CLOSE in (terms.position_effect, *dict(terms.leg_effects).values()):
        raise Refused(catalogue.NO_GIVE_UP_ON_ENTRY(firm=take_up_firm, mark="opening"))


def check_other_firm(market: Market, firm: str, other: str) -> None:
    if other == firm or not market.has_firm(other):
        raise Refused(catalogue.NO_SUCH_FIRM(firm=other))
