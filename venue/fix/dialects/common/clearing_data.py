"""What a T7 order says only for clearing and reporting. The engine never reads it, so it travels in `Terms.echo`."""

from collections.abc import Iterable
from typing import NamedTuple

from venue.fix import tags as tag

Echo = tuple[tuple[int, str], ...]

FREE_TEXTS = (tag.FREE_TEXT1, tag.FREE_TEXT2, tag.FREE_TEXT3)
_PARTY_TAGS = (tag.PARTY_ID, tag.PARTY_ID_SOURCE, tag.PARTY_ROLE, tag.PARTY_ROLE_QUALIFIER)
# Not the flags OrderOrigination(1724) and NoOrderAttributes(2593): leaving one out is the only way to take it back.
_KEPT_BY_A_REPLACE = (*FREE_TEXTS, tag.COMPLIANCE_TEXT, tag.CUST_ORDER_HANDLING_INST, tag.LEG_ACCOUNT)


class Party(NamedTuple):
    """An entry of NoPartyIDs(453)."""

    id: str
    source: str
    role: str
    qualifier: str = ""

    @property
    def fields(self) -> Echo:
        return tuple(zip(_PARTY_TAGS, self, strict=True))


def values_in(echo: Echo, number: int) -> list[str]:
    return [value for key, value in echo if key == number]


def parties_in(echo: Echo) -> dict[str, Party]:
    """By PartyRole(452)."""
    columns = (values_in(echo, number) for number in _PARTY_TAGS)
    return {party.role: party for party in map(Party._make, zip(*columns, strict=True))}


def party_echo(parties: Iterable[Party]) -> Echo:
    return tuple(field for party in parties for field in party.fields)


def after_replace(old: Echo, new: Echo) -> Echo:
    """`new`, with the fields and parties of `old` that it does not mention."""
    mentioned = dict(new)
    named = parties_in(new)
    fields = (field for field in old if field[0] in _KEPT_BY_A_REPLACE and field[0] not in mentioned)
    return (*new, *fields, *party_echo(party for role, party in parties_in(old).items() if role not in named))
