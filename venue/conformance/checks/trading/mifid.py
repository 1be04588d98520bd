"""The MiFID ids of a T7 order. We only infer how the real exchange validates them, so these are warnings."""

from collections.abc import Iterator

from venue.conformance.checks.collector import FindingCollector
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.dialects.common.order_terms import CLIENT
from venue.fix.dialects.t7.values import EXECUTION_ID, INVESTMENT_DECISION_ID, QUALIFIERS, SHORT_CODE
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs

ORDERS = frozenset(
    {
        MsgType.NEW_ORDER_SINGLE, MsgType.ORDER_CANCEL_REPLACE_REQUEST, MsgType.NEW_ORDER_MULTILEG,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE, MsgType.ENTER_CLIP_REQUEST,
    }
)  # fmt: skip
_NAMES = {
    EXECUTION_ID: "execution id (452=12)",
    INVESTMENT_DECISION_ID: "investment decision id (452=122)",
    CLIENT: "client id (452=3)",
}
# TradingCapacity(1815)
_AGENCY = "1"
_OF_A_PARTY = (tag.PARTY_ID_SOURCE, tag.PARTY_ROLE, tag.PARTY_ROLE_QUALIFIER)

_Entry = dict[int, str]


def check_mifid_ids(collector: FindingCollector, session: str, entry: Logged) -> None:
    if not collector.edition.validates_mifid_ids or entry.cut or not entry.masked.isdisjoint(_OF_A_PARTY):
        return
    message = entry.message
    request = printable(message.get(tag.CL_ORD_ID) or message.get(tag.CROSS_REQUEST_ID, ""))
    for capacity, parties in _sides(message):
        for role, problem in _problems(message, capacity, parties, has_ids=tag.PARTY_ID not in entry.masked):
            doubt = catalogue_logs.MIFID_ID(id=_NAMES[role], request=request, problem=problem)
            collector.warn(doubt, entry, Party.CLIENT, session, about=f"{_NAMES[role]} {problem}")


def _sides(message: FixMessage) -> list[tuple[str | None, dict[str, _Entry]]]:
    """Each order's capacity, and its parties by role. In a cross, each side's parties stand before its capacity."""
    is_cross = message[tag.MSG_TYPE] == MsgType.ENTER_CLIP_REQUEST
    sides: list[tuple[str | None, list[_Entry]]] = []
    parties: list[_Entry] = []
    for number, value in message.pairs:
        if number == tag.PARTY_ID:
            parties.append({number: value})
        elif number in _OF_A_PARTY and parties:
            parties[-1][number] = value
        elif number == tag.TRADING_CAPACITY and is_cross:
            sides.append((value, parties))
            parties = []
    if not is_cross:
        sides.append((message.get(tag.TRADING_CAPACITY), parties))
    return [(capacity, {one.get(tag.PARTY_ROLE, ""): one for one in reversed(named)}) for capacity, named in sides]


def _problems(
    message: FixMessage, capacity: str | None, parties: dict[str, _Entry], *, has_ids: bool
) -> Iterator[tuple[str, str]]:
    """`has_ids` is false where the logger has masked them."""
    needed = {
        EXECUTION_ID: True,
        INVESTMENT_DECISION_ID: capacity not in (None, _AGENCY),
        # Any other agency order without a client is refused, which is an error.
        CLIENT: capacity == _AGENCY and message[tag.MSG_TYPE] == MsgType.ENTER_CLIP_REQUEST,
    }
    for role, is_needed in needed.items():
        party = parties.get(role)
        if party is None:
            if is_needed:
                yield role, "is missing"
        elif party.get(tag.PARTY_ID_SOURCE) == SHORT_CODE and has_ids and not party[tag.PARTY_ID].isdigit():
            yield role, "is marked as a short code, but is no number"
        elif role != CLIENT and party.get(tag.PARTY_ID_SOURCE) != SHORT_CODE:
            yield role, "is not marked as a short code with PartyIDSource(447)=P"
        elif role != CLIENT and party.get(tag.PARTY_ROLE_QUALIFIER) not in QUALIFIERS:
            yield role, "has no PartyRoleQualifier(2376) of 22, an algorithm, or 24, a person"
