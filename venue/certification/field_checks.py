"""Fields that the venue does without, but that FIX demands of a request, and another counterparty may read."""

import re
from collections.abc import Iterator
from datetime import date

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import MsgType
from venue.reference.times import SECOND_NS, frankfurt_date

# Far more than a slow queue or clock explains, and less than any time zone.
_TOLERANCE_NS = 300 * SECOND_NS
_BIC_SOURCE = "B"
_BIC = re.compile(r"[A-Z0-9]{4}[A-Z]{2}[A-Z0-9]{2}([A-Z0-9]{3})?")
_LISTS_ITS_ORDERS = "1"
_ABOUT_AN_INSTRUMENT = (MsgType.ALLOCATION_INSTRUCTION, MsgType.QUOTE_RESPONSE)


def flaws_in(request: FixMessage, today: date) -> Iterator[str]:
    """Each as what was expected, and what came. `today` is the venue's business day."""
    yield from _party_flaws(request)
    kind = request[tag.MSG_TYPE]
    if kind in _ABOUT_AN_INSTRUMENT and tag.SYMBOL not in request and tag.SECURITY_ID not in request:
        yield "an instrument, but got neither Symbol(55) nor SecurityID(48)"
    if request.get(tag.ALLOC_NO_ORDERS_TYPE) == _LISTS_ITS_ORDERS and tag.NO_ORDERS not in request:
        yield "NoOrders(73), as AllocNoOrdersType(857)=1 announces, but got none"
    if kind == MsgType.TRADE_CAPTURE_REPORT and (stated := request.get(tag.TRADE_DATE)):
        sent = parse_timestamp(request.get(tag.SENDING_TIME))
        # By the venue's calendar or the OMS's own, in Frankfurt or in UTC.
        days = [today, frankfurt_date(sent.ns)] if sent else [today]
        if stated not in (*(f"{day:%Y%m%d}" for day in days), request.get(tag.SENDING_TIME, "")[:8]):
            yield f"today's date in TradeDate(75), but got {stated}"


def _party_flaws(request: FixMessage) -> Iterator[str]:
    parties: list[dict[int, str]] = []
    for number, value in request.pairs:
        if number == tag.PARTY_ID:
            parties.append({})
        if parties and number in (tag.PARTY_ID, tag.PARTY_ID_SOURCE):
            parties[-1][number] = value
    for party in parties:
        name, source = party[tag.PARTY_ID], party.get(tag.PARTY_ID_SOURCE)
        if source is None:
            yield f"a PartyIDSource(447) for the party {name}, but got none"
        elif source == _BIC_SOURCE and not _BIC.fullmatch(name):
            yield f"a BIC in PartyID(448), as PartyIDSource(447)=B says, but got {name}"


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
