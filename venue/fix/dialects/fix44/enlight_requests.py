"""EnLight's QuoteRequest(R), Quote(S) and QuoteResponse(AJ), read into commands.

A request or quote that is not clearly EnLight's is for the book.
"""

from venue.engine.model.terms import Side, Terms
from venue.engine.services.booking import Booking
from venue.engine.services.enlight import commands
from venue.engine.services.enlight.state import ID_PREFIX, Negotiations
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common import requests
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.order_terms import Mentioned, read_ownership
from venue.fix.dialects.common.reading import SIDES, Reading, whole_number
from venue.fix.timestamps import parse_timestamp
from venue.reference.codes import catalogue
from venue.reference.codes import enlight as catalogue_enlight
from venue.reference.rulebook.limits import MAX_PARTIES

# PartyRole(452): liquidity provider.
RESPONDER = "35"
# QuoteRespType(694)
HIT = "1"
COUNTER = "2"
DONE_AWAY = "5"
PASS = "6"
# QuoteType(537)
_INDICATIVE = {"0": True, "1": False}
CANNOT_HONOUR = (tag.MIN_BID_SIZE, tag.MIN_OFFER_SIZE, tag.EXPIRE_TIME)


def quote_request(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    entries = reading.entries(tag.NO_RELATED_SYM)
    parties = [party for entry in entries for party in entry.entries(tag.NO_PARTY_IDS, MAX_PARTIES)]
    named = [party for party in parties if party.fields.get(tag.PARTY_ROLE) == RESPONDER]
    reference = reading.id(tag.QUOTE_REQ_ID)
    if not (named or (dialect.session.firm, reference) in Negotiations.of(dialect.market).open):
        return requests.quote_request(dialect, message)
    if len(entries) != 1:
        reading.note_flaw(
            catalogue_enlight.MISMATCH(what="an EnLight request is for one instrument; send one for each")
        )
    responders = tuple(party.id(tag.PARTY_ID) for party in named)
    for party in named:
        reading.note_flaw(party.flaw)
    _refuse(reading, tag.VALID_UNTIL_TIME, tag.PRICE)
    side = reading.choice(tag.SIDE, SIDES, None)
    indicative = reading.choice(tag.QUOTE_TYPE, _INDICATIVE, False)
    terms = Terms(side=side or Side.BUY, quantity=reading.quantity(), price=None, **read_booking(reading))

    return [
        commands.RequestEnLight(
            session=dialect.session,
            reference=reference,
            instrument=reading.instrument(),
            responders=responders,
            indicative=indicative,
            side=side,
            terms=terms,
            flaw=reading.flaw,
        )
    ]


def quote(dialect: Dialect, message: FixMessage) -> list[Request]:
    # By the id's form, so that a late quote is refused and never lands in the book.
    if not message.get(tag.QUOTE_REQ_ID, "").startswith(ID_PREFIX):
        return requests.quote(dialect, message)
    reading = Reading(dialect, message)
    booking = read_booking(reading)
    _refuse(reading)
    sides = tuple(
        Terms(
            side=side,
            quantity=reading.quantity(size),
            price=reading.price(price, "a quote side with a size"),
            **booking,
        )
        for side, price, size in requests.QUOTE_SIDES
        if price in message or size in message
    )
    if not sides:
        reading.missing(tag.BID_PX, "a quote without an offer")

    indicative = reading.choice(tag.QUOTE_TYPE, _INDICATIVE, None)
    until_ns = _deadline(reading)
    return [
        commands.QuoteEnLight(
            session=dialect.session,
            reference=reading.id(tag.QUOTE_ID),
            negotiation=reading.id(tag.QUOTE_REQ_ID),
            instrument=reading.instrument_if_named(),
            sides=sides,
            indicative=indicative,
            until_ns=until_ns,
            flaw=reading.flaw,
        )
    ]


def quote_response(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    session = dialect.session
    reading.id(tag.QUOTE_RESP_ID)
    _refuse(reading, tag.BID_PX, tag.OFFER_PX, tag.BID_SIZE, tag.OFFER_SIZE)
    kind = reading.choice(tag.QUOTE_RESP_TYPE, {one: one for one in (HIT, COUNTER, DONE_AWAY, PASS)}, PASS)
    if kind != COUNTER and not dialect.is_lenient:
        _refuse(reading, tag.VALID_UNTIL_TIME)
    if kind == HIT:
        picks = _picks(reading)
        return [commands.AcceptEnLight(session=session, picks=picks, flaw=reading.flaw)]
    name = reading.id(tag.QUOTE_ID)
    if kind == COUNTER:
        pick = _pick(reading, name)
        until_ns = _deadline(reading)
        return [commands.AskEnLightConfirmation(session=session, pick=pick, until_ns=until_ns, flaw=reading.flaw)]
    instrument = reading.instrument_beside_id()
    if kind == DONE_AWAY:
        return [commands.WithdrawEnLight(session=session, quote=name, instrument=instrument, flaw=reading.flaw)]
    return [commands.PassEnLight(session=session, subject=name, instrument=instrument, flaw=reading.flaw)]


def _picks(reading: Reading) -> tuple[commands.Pick, ...]:
    """FIX 4.4 has no group of quotes here, so QuoteID(117) lists them: `ID ID:QUANTITY`."""
    listed = reading.fields.get(tag.QUOTE_ID, "")
    if not listed.startswith(ID_PREFIX):
        return (_pick(reading, reading.id(tag.QUOTE_ID)),)
    picks = []
    for item in listed.split():
        name, colon, quantity = item.partition(":")
        if colon and not whole_number(quantity):
            reading.note_flaw(catalogue_enlight.MISMATCH(what=f"write {item[:40]} as ID or ID:QUANTITY"))
        pick = _pick(reading, name)
        picks.append(pick._replace(quantity=whole_number(quantity)) if colon else pick)
    if tag.ORDER_QTY in reading.fields and (len(picks) > 1 or ":" in listed):
        reading.note_flaw(
            catalogue_enlight.MISMATCH(what="OrderQty(38) is for one plain id; in a list write ID:QUANTITY")
        )
    return tuple(picks)


def _pick(reading: Reading, name: str) -> commands.Pick:
    quantity = reading.quantity() if tag.ORDER_QTY in reading.fields else None
    return commands.Pick(
        quote=name,
        side=reading.choice(tag.SIDE, SIDES, None),
        quantity=quantity,
        price=reading.price(tag.PRICE),
        instrument=reading.instrument_beside_id(),
        booking=read_new_booking(reading),
    )


def read_new_booking(reading: Reading) -> Booking:
    """What a QuoteResponse(AJ) changes in the booking of the firm's request or quote."""
    found: Mentioned = {}
    if not reading.dialect.is_lenient:
        read_ownership(reading, found)
    return Booking(Terms(side=Side.BUY, quantity=0, price=None, **found), tuple(found))


def read_booking(reading: Reading) -> Mentioned:
    found: Mentioned = {}
    read_ownership(reading, found)
    if reading.dialect.session.strict and "capacity" not in found:
        reading.note_flaw(catalogue.UNMARKED(field=reading.dialect.label(tag.ORDER_CAPACITY)))
    return found


def _deadline(reading: Reading) -> int | None:
    moment = parse_timestamp(reading.fields.get(tag.VALID_UNTIL_TIME))
    if moment is None and tag.VALID_UNTIL_TIME in reading.fields:
        reading.note_flaw(catalogue_enlight.MISMATCH(what="write ValidUntilTime(62) as YYYYMMDD-HH:MM:SS, in UTC"))
    return moment.ns if moment else None


def _refuse(reading: Reading, *numbers: int) -> None:
    for number in (*CANNOT_HONOUR, *numbers):
        if number in reading.fields:
            what = f"EnLight would not honour {reading.dialect.label(number)} in this message; leave it out"
            reading.note_flaw(catalogue_enlight.MISMATCH(what=what))
