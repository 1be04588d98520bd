"""Fields that the venue does without, but that FIX demands of a request, and another counterparty may read."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import MsgType
from venue.reference.times import SECOND_NS, frankfurt_date

# Far more than a slow queue or clock explains, and less than any time zone.
_TOLERANCE_NS = 300 * SECOND_NS
_PARTY_GROUPS = (
    (tag.PARTY_ID, tag.PARTY_ID_SOURCE, tag.PARTY_ROLE, "PartyIDSource(447)"),
    (tag.ROOT_PARTY_ID, tag.ROOT_PARTY_ID_SOURCE, tag.ROOT_PARTY_ROLE, "RootPartyIDSource(1118)"),
)
_USER_ROLE = "36"
_NO_USERS = {"P": "a short code", "G": "a market"}
_DO_NOT_MATCH = "2"
_UNDERLYING_LEG = "2"
_BIC_SOURCE = "B"
_BIC = re.compile(r"[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?")
_LISTS_ITS_ORDERS = "1"
_ABOUT_AN_INSTRUMENT = (MsgType.ALLOCATION_INSTRUCTION, MsgType.QUOTE_RESPONSE)
_TODAY_IN: dict[str, tuple[int, str]] = {
    MsgType.TRADE_CAPTURE_REPORT: (tag.TRADE_DATE, "TradeDate(75)"),
    MsgType.POSITION_MAINTENANCE_REQUEST: (tag.CLEARING_BUSINESS_DATE, "ClearingBusinessDate(715)"),
}


def flaws_in(request: FixMessage, today: date) -> Iterator[str]:
    """Each as what was expected, and what came. `today` is the venue's business day."""
    yield from _party_flaws(request)
    yield from _instruction_flaws(request)
    kind = request[tag.MSG_TYPE]
    if kind in _ABOUT_AN_INSTRUMENT and tag.SYMBOL not in request and tag.SECURITY_ID not in request:
        yield "an instrument, but got neither Symbol(55) nor SecurityID(48)"
    if request.get(tag.ALLOC_NO_ORDERS_TYPE) == _LISTS_ITS_ORDERS and tag.NO_ORDERS not in request:
        yield "NoOrders(73), as AllocNoOrdersType(857)=1 announces, but got none"
    for quote_set in _entries(request, tag.QUOTE_SET_ID):
        # The sets of a step's mass quote all come in one message.
        total, count = (quote_set.get(number, "") for number in (tag.TOT_NO_QUOTE_ENTRIES, tag.NO_QUOTE_ENTRIES))
        if total and total.lstrip("0") != count.lstrip("0"):
            yield f"the set's {count} entries in TotNoQuoteEntries(304), but got {total}"
    date_tag, date_name = _TODAY_IN.get(kind, (0, ""))
    if stated := request.get(date_tag):
        sent = parse_timestamp(request.get(tag.SENDING_TIME))
        # By the venue's calendar or the OMS's own, in Frankfurt or in UTC.
        days = [today, frankfurt_date(sent.ns)] if sent else [today]
        if stated not in (*(f"{day:%Y%m%d}" for day in days), request.get(tag.SENDING_TIME, "")[:8]):
            yield f"today's date in {date_name}, but got {stated}"


def _party_flaws(request: FixMessage) -> Iterator[str]:
    for id_tag, source_tag, role_tag, source_name in _PARTY_GROUPS:
        for party in _entries(request, id_tag):
            name, source = party[id_tag], party.get(source_tag)
            if source is None:
                yield f"a {source_name} for the party {name}, but got none"
            elif source == _BIC_SOURCE and not _BIC.fullmatch(name):
                yield f"a BIC, as {source_name}=B says, but got {name}"
            elif party.get(role_tag) == _USER_ROLE and source in _NO_USERS:
                yield f"{source_name}=D for the user {name}, but got {source}, which is for {_NO_USERS[source]}"


def _instruction_flaws(request: FixMessage) -> Iterator[str]:
    for entry in _entries(request, tag.MATCH_INST):
        if entry[tag.MATCH_INST] != _DO_NOT_MATCH:
            yield f"MatchInst(1625)=2, do not match, but got {entry[tag.MATCH_INST]}"
    for leg in (
        _entries(request, tag.LEG_SYMBOL) if request[tag.MSG_TYPE] == MsgType.SECURITY_DEFINITION_REQUEST else ()
    ):
        if leg.get(tag.LEG_SECURITY_TYPE) == _UNDERLYING_LEG and tag.LEG_PRICE not in leg:
            yield "LegSecurityType(609)=2 only on the priced future of a volatility strategy, but got it on another leg"


def _entries(request: FixMessage, first_tag: int) -> list[dict[int, str]]:
    """From each `first_tag` to the next, wherever the group is nested."""
    entries: list[dict[int, str]] = []
    for number, value in request.pairs:
        if number == first_tag:
            entries.append({})
        if entries:
            entries[-1].setdefault(number, value)
    return entries


def average_price_flaw(give_up: FixMessage, price: str) -> str | None:
    """FIX requires the field, so an OMS that does not fill it in may send 0."""
    stated = give_up.get(tag.AVG_PX, "0")
    return None if Decimal(stated) in (0, Decimal(price)) else f"the fill's price {price} in AvgPx(6), but got {stated}"


def resend_flaw(resent: FixMessage, first: FixMessage) -> str | None:
    """`first` is the message that had this MsgSeqNum(34) when it was first sent."""
    stated = parse_timestamp(resent.get(tag.ORIG_SENDING_TIME))
    sent = parse_timestamp(first.get(tag.SENDING_TIME))
    if stated is None or sent is None or stated.ns >= sent.ns - _TOLERANCE_NS:
        return None
    return (
        f"expected OrigSendingTime(122) {first[tag.SENDING_TIME]}, when the message was first sent, "
        f"but got {resent[tag.ORIG_SENDING_TIME]}"
    )
