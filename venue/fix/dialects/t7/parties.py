"""The parties of an order, and its attributes: what FIX LF keeps of them, and gives back in reports."""

from venue.engine.model.terms import Capacity, PositionEffect, Terms
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common.clearing_data import Echo, Party, parties_in, party_echo, values_in
from venue.fix.dialects.common.order_terms import CLIENT, Mentioned
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reports import group
from venue.fix.dialects.t7.values import (
    ENTERING_TRADER,
    EXECUTING_FIRM,
    EXECUTION_ID,
    INVESTMENT_DECISION_ID,
    QUALIFIERS,
    SESSION_ID,
    SHORT_CODE,
    TAKE_UP_FIRM,
)
from venue.reference.participants import Session

# PartyRole(452): origination firm, beneficiary, flexible account and location.
_FOR_CLEARING = ("13", "32", "38", "75")
_GIVEN_BACK = (TAKE_UP_FIRM, EXECUTION_ID, INVESTMENT_DECISION_ID, *_FOR_CLEARING)
# PartyIDSource(447)
_PROPRIETARY = "D"
# OrderAttributeType(2594): liquidity provision and risk reduction.
_ATTRIBUTES = ("2", "3")


def stated_parties(reading: Reading) -> dict[str, Party]:
    """Each role's first party. A source or qualifier that FIX LF lacks could not be sent back."""
    found: dict[str, Party] = {}
    for entry in reading.entries(tag.NO_PARTY_IDS):
        fields = entry.fields
        qualifier = fields.get(tag.PARTY_ROLE_QUALIFIER, "")
        party = Party(
            id=fields.get(tag.PARTY_ID, ""),
            source=SHORT_CODE if fields.get(tag.PARTY_ID_SOURCE) == SHORT_CODE else _PROPRIETARY,
            role=fields.get(tag.PARTY_ROLE, ""),
            qualifier=qualifier if qualifier in QUALIFIERS else "",
        )
        if party.id:
            found.setdefault(party.role, party)
    return found


def read_parties_and_attributes(reading: Reading) -> Echo:
    parties = (party for role, party in stated_parties(reading).items() if role in (CLIENT, *_GIVEN_BACK))
    stated = {entry.fields.get(tag.ORDER_ATTRIBUTE_TYPE) for entry in reading.entries(tag.NO_ORDER_ATTRIBUTES)}
    return (*party_echo(parties), *((tag.ORDER_ATTRIBUTE_TYPE, kind) for kind in _ATTRIBUTES if kind in stated))


def settle_give_up(reading: Reading, found: Mentioned, staying: Mentioned | None = None) -> None:
    """The take-up firm is clearing data on any order, but only some can be given up to it (4.4(7) of 2007)."""
    taker = parties_in(found["echo"]).get(TAKE_UP_FIRM)
    if taker is None:
        return
    terms = (staying or {}) | found
    dialect = reading.dialect
    effects = (terms.get("position_effect"), *dict(terms.get("leg_effects", ())).values())
    is_allowed = terms["capacity"] is Capacity.AGENT and PositionEffect.CLOSE not in effects
    is_other_firm = taker.id != dialect.session.firm and dialect.market.has_firm(taker.id)
    found["take_up_firm"] = taker.id if is_allowed and is_other_firm else None


def parties(session: Session, terms: Terms) -> str:
    """NoPartyIDs(453): those that the venue knows, then those that the order named for clearing and reporting."""
    stated = parties_in(terms.echo)
    known = {
        EXECUTING_FIRM: session.firm,
        SESSION_ID: session.comp_id,
        ENTERING_TRADER: terms.trader or session.trader,
        CLIENT: terms.client,
        TAKE_UP_FIRM: terms.take_up_firm,
    }
    entries = [
        stated[role] if role in stated and stated[role].id == name else Party(name, _PROPRIETARY, role)
        for role, name in known.items()
        if name
    ]
    entries += [stated[role] for role in _GIVEN_BACK if role in stated and not known.get(role)]
    return group(tag.NO_PARTY_IDS, [join(party.fields) for party in entries])


def attributes(terms: Terms) -> str:
    """NoOrderAttributes(2593)."""
    kinds = values_in(terms.echo, tag.ORDER_ATTRIBUTE_TYPE)
    entries = [join([(tag.ORDER_ATTRIBUTE_TYPE, kind), (tag.ORDER_ATTRIBUTE_VALUE, "Y")]) for kind in kinds]
    return group(tag.NO_ORDER_ATTRIBUTES, entries)
