"""The block auction in plain FIX 4.4. QuoteType(537)=2 marks it, which neither the book's quotes nor EnLight take."""

from collections.abc import Iterator

from venue.engine.model.terms import Side, Terms
from venue.engine.services.block_auction import commands, events
from venue.engine.services.block_auction.state import ID_PREFIX, AuctionPhase
from venue.engine.services.enlight.state import Negotiations
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common import quote_answers
from venue.fix.dialects.common.base import Dialect, Feature, Request
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.common.reports import group
from venue.fix.dialects.fix44 import enlight, enlight_requests
from venue.fix.dialects.fix44.enlight_requests import (
    CANNOT_HONOUR,
    HIT,
    PASS,
    RESPONDER,
    read_booking,
    read_new_booking,
)
from venue.fix.values import MsgType
from venue.reference.codes import block_auction as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price
from venue.reference.rulebook.limits import MAX_PARTIES

# QuoteType(537)
_INDICATIVE = "0"
_RESTRICTED_TRADEABLE = "2"
_EVERYONE = "ALL"
# QuoteStatus(297)
_TAKEN = 0
_REMOVED = 6


def _quote_request(dialect: Dialect, message: FixMessage) -> list[Request]:
    if not _is_marked(dialect, message) or (tag.PARTY_ROLE, RESPONDER) not in message.pairs:
        return enlight_requests.quote_request(dialect, message)
    reading = Reading(dialect, message)
    entries = reading.entries(tag.NO_RELATED_SYM)
    parties = [party.fields for entry in entries for party in entry.entries(tag.NO_PARTY_IDS, MAX_PARTIES)]
    asked = [party.get(tag.PARTY_ID) for party in parties if party.get(tag.PARTY_ROLE) == RESPONDER]
    if asked != [_EVERYONE] and not dialect.edition.block_auction:
        return enlight_requests.quote_request(dialect, message)
    if len(entries) != 1 or asked != [_EVERYONE]:
        reading.note_flaw(catalogue.MISMATCH(what=f"name one instrument, and as responder (452=35) only {_EVERYONE}"))
    for entry in entries:
        reading.note_flaw(entry.flaw)
    _refuse(reading, tag.VALID_UNTIL_TIME, tag.PRICE)
    terms = Terms(side=reading.side(), quantity=reading.quantity(), price=None, **read_booking(reading))
    reference = reading.id(tag.QUOTE_REQ_ID)
    instrument = reading.instrument()
    return [
        commands.RequestBlockAuction(
            session=dialect.session, reference=reference, instrument=instrument, terms=terms, flaw=_flaw(reading)
        )
    ]


def _quote(dialect: Dialect, message: FixMessage) -> list[Request]:
    # Where auctions exist their id is enough, so that a quote that lacks the mark never lands in the book.
    named = message.get(tag.QUOTE_REQ_ID, "").startswith(ID_PREFIX) and dialect.session.has_services
    if not (named and (dialect.edition.block_auction or _is_marked(dialect, message))):
        return enlight_requests.quote(dialect, message)
    reading = Reading(dialect, message)
    needs = "a quote in a block auction"
    _refuse(reading, tag.VALID_UNTIL_TIME)
    reading.choice(tag.QUOTE_TYPE, {_RESTRICTED_TRADEABLE: None}, None)
    booking = read_booking(reading)
    bid_price = reading.price(tag.BID_PX, needs)
    offer_price = reading.price(tag.OFFER_PX, needs)
    bid = Terms(side=Side.BUY, quantity=reading.quantity(tag.BID_SIZE), price=bid_price, **booking)
    offer = Terms(side=Side.SELL, quantity=reading.quantity(tag.OFFER_SIZE), price=offer_price, **booking)

    return [
        commands.QuoteBlockAuction(
            session=dialect.session,
            reference=reading.id(tag.QUOTE_ID),
            auction=reading.id(tag.QUOTE_REQ_ID),
            instrument=reading.instrument_if_named(),
            bid=bid,
            offer=offer,
            flaw=_flaw(reading),
        )
    ]


def _quote_response(dialect: Dialect, message: FixMessage) -> list[Request]:
    session = dialect.session
    name = message.get(tag.QUOTE_ID, "")
    negotiations = Negotiations.of(dialect.market)
    chosen_in_enlight = any(
        (session.firm, name) in index for index in (negotiations.open, negotiations.quotes, negotiations.waiting)
    )
    if chosen_in_enlight or not name.startswith(ID_PREFIX):
        return enlight_requests.quote_response(dialect, message)
    reading = Reading(dialect, message)
    reading.id(tag.QUOTE_RESP_ID)
    name = reading.id(tag.QUOTE_ID)
    _refuse(reading, tag.VALID_UNTIL_TIME, tag.BID_PX, tag.OFFER_PX, tag.BID_SIZE, tag.OFFER_SIZE)
    instrument = reading.instrument_beside_id()
    if reading.choice(tag.QUOTE_RESP_TYPE, {HIT: HIT, PASS: PASS}, PASS) == PASS:
        return [commands.LeaveBlockAuction(session=session, auction=name, instrument=instrument, flaw=_flaw(reading))]
    side = reading.choice(tag.SIDE, SIDES, None)
    quantity = reading.quantity() if tag.ORDER_QTY in message else None
    return [
        commands.AcceptBlockAuction(
            session=session,
            auction=name,
            side=side,
            quantity=quantity,
            price=reading.price(tag.PRICE),
            instrument=instrument,
            booking=read_new_booking(reading),
            flaw=_flaw(reading),
        )
    ]


def _is_marked(dialect: Dialect, message: FixMessage) -> bool:
    return dialect.session.has_services and message.get(tag.QUOTE_TYPE) == _RESTRICTED_TRADEABLE


def _flaw(reading: Reading) -> Refusal | None:
    """Mending a field is no use in an edition that has no block auction."""
    return reading.flaw if reading.dialect.edition.block_auction else None


def _refuse(reading: Reading, *numbers: int) -> None:
    for number in (*CANNOT_HONOUR, *numbers):
        if number in reading.fields:
            what = f"a block auction would not honour {reading.dialect.label(number)} in this message; leave it out"
            reading.note_flaw(catalogue.MISMATCH(what=what))


def _started(dialect: Dialect, event: events.BlockAuctionStarted, request: FixMessage | None) -> Iterator[str]:
    entry = dialect.instrument_fields(event.instrument)
    entry += join([(tag.QUOTE_TYPE, _RESTRICTED_TRADEABLE), (tag.ORDER_QTY, event.quantity)])
    entry += enlight.times(event.until_ns, event.time_ns)
    yield join([(tag.MSG_TYPE, MsgType.QUOTE_REQUEST), (tag.QUOTE_REQ_ID, event.auction)]) + group(
        tag.NO_RELATED_SYM, [entry]
    )


def _indicated(dialect: Dialect, event: events.BlockAuctionIndicated, request: FixMessage | None) -> Iterator[str]:
    kind = _INDICATIVE if event.phase is AuctionPhase.AUCTION else _RESTRICTED_TRADEABLE
    text = join([(tag.MSG_TYPE, MsgType.QUOTE), (tag.QUOTE_REQ_ID, event.auction), (tag.QUOTE_ID, event.auction)])
    text += join([(tag.QUOTE_TYPE, kind)]) + dialect.instrument_fields(event.instrument)
    for shown, price, size in ((event.bid, tag.BID_PX, tag.BID_SIZE), (event.offer, tag.OFFER_PX, tag.OFFER_SIZE)):
        text += join([(price, format_price(shown.price)), (size, shown.volume)]) if shown else ""
    yield text + enlight.times(event.until_ns, event.time_ns) + join([(tag.TEXT, f"{event.phase} phase")])


def _status(dialect: Dialect, event: events.BlockAuctionStatus, request: FixMessage | None) -> Iterator[str]:
    status = _REMOVED if event.cause else _TAKEN
    report = enlight.status_report(event.request, event.subject, status, dialect.text(event.cause), request)
    yield report + dialect.instrument_fields(event.instrument) + enlight.times(None, event.time_ns)


# Its readers hand every other QuoteRequest(R), Quote(S) and QuoteResponse(AJ) on to EnLight's.
FEATURE = Feature(
    readers={MsgType.QUOTE_REQUEST: _quote_request, MsgType.QUOTE: _quote, MsgType.QUOTE_RESPONSE: _quote_response},
    writers={
        events.BlockAuctionStarted: _started,
        events.BlockAuctionIndicated: _indicated,
        events.BlockAuctionStatus: _status,
    },
    rejects={
        commands.RequestBlockAuction: quote_answers.request_reject,
        commands.QuoteBlockAuction: enlight.status_reject,
        commands.AcceptBlockAuction: enlight.status_reject,
        commands.LeaveBlockAuction: enlight.status_reject,
    },
)
