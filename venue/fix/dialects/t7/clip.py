"""CLIP, T7's name for Eurex Improve: EnterCLIPRequest(U29), answered by CLIPResponse(U31); DeleteCLIPRequest(U30)."""

from venue.engine.model.commands import CancelOrder, EnterImprove, ImproveSide, OrderRef
from venue.engine.model.events import OrderReport
from venue.engine.model.terms import Capacity, InstrumentRef, Side, Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import Request
from venue.fix.dialects.common.leg_booking import read_leg_booking
from venue.fix.dialects.common.order_terms import CONTRA_FIRM, Mentioned
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.common.reports import SIDE_VALUES, echoed, group
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.reports import instrument_fields
from venue.fix.dialects.t7.requests import read_owner, read_price_check, root_parties
from venue.fix.dialects.t7.values import (
    CLIENT_BROKER,
    PROPRIETARY_BROKER,
)
from venue.fix.values import MsgType
from venue.reference.codes import catalogue

# The only CrossRequestType(28771).
_LIQUIDITY_IMPROVEMENT = {"2": None}
# LegInputSource(25153), beside the values of InputSource(979).
_LEG_SOURCES = {Side.BUY: "3", Side.SELL: "4"}
_NESTED_IN_SIDE = {
    *(tag.PARTY_ID, tag.PARTY_ID_SOURCE, tag.PARTY_ROLE, tag.PARTY_ROLE_QUALIFIER),
    *(tag.NO_PARTY_SUB_IDS, tag.PARTY_SUB_ID, tag.PARTY_SUB_ID_TYPE),
    *(tag.ORDER_ATTRIBUTE_TYPE, tag.ORDER_ATTRIBUTE_VALUE),
}
_AHEAD_OF_SIDE = (tag.NO_ORDER_ATTRIBUTES, tag.MAXIMUM_PRICE)


def enter_clip(dialect: T7Base, message: FixMessage) -> list[Request]:
    """The orders have no ClOrdID(11), so they are named after the request."""
    reading = Reading(dialect, message)
    root = root_parties(reading)
    request_id = reading.id(tag.CROSS_REQUEST_ID)
    reading.choice(tag.CROSS_REQUEST_TYPE, _LIQUIDITY_IMPROVEMENT, None)
    cross_id = reading.text(tag.CROSS_ID) or request_id
    shared: Mentioned = {
        "quantity": reading.quantity(),
        "price": reading.price(tag.PRICE, "an Improve"),
        "cross_id": cross_id,
        "trader": dialect.trader(reading, root),
        "price_check": read_price_check(reading, required=False),
    }
    if CONTRA_FIRM in root or dialect.is_lenient:
        shared["contra_firm"] = root.get(CONTRA_FIRM)
    entries = _clip_sides(reading)
    sides = []
    furthest = None
    for entry in entries:
        found: Mentioned = {"side": entry.side()}
        read_owner(entry, found)
        found["echo"] += ((tag.SYMBOL, message.get(tag.SYMBOL, "")),)
        sides.append(ImproveSide(cl_ord_id=f"{request_id}-{found['side'].word}", terms=Terms(**(found | shared))))
        furthest = entry.price(tag.MAXIMUM_PRICE) if tag.MAXIMUM_PRICE in entry.fields else furthest
        reading.note_flaw(entry.flaw)
    if not 0 < len(sides) <= len(Side):
        refusal = reading.flaw or catalogue.MISSING(needer="an Improve", field="one or two entries in NoSides(552)")
        return [dialect.refuse(message, refusal)]
    ensured = _ensured_side(message, entries, sides)
    for entry, side in zip(entries, sides, strict=True):
        if entry.fields.get(tag.INPUT_SOURCE) not in (None, _source_of(side.terms.side, ensured)):
            reading.contradiction("InputSource(979) of this side", f"an ensured {ensured.word} side")
    if tag.NO_CROSS_LEGS in message and not dialect.is_lenient:
        sides = [_with_leg_booking(reading, side, ensured) for side in sides]
    instrument = dialect.instrument(reading)
    return [
        EnterImprove(
            session=dialect.session,
            cross_id=cross_id,
            instrument=instrument,
            ensured_side=ensured,
            sides=tuple(sides),
            furthest_price=furthest,
            flaw=reading.flaw,
        )
    ]


def _source_of(side: Side, ensured: Side) -> str:
    return CLIENT_BROKER if side is ensured else PROPRIETARY_BROKER


def _with_leg_booking(reading: Reading, side: ImproveSide, ensured: Side) -> ImproveSide:
    """NoCrossLegs(1829) has the legs of both sides, and LegInputSource(25153) says whose each is."""
    terms = side.terms
    sources = (_source_of(terms.side, ensured), _LEG_SOURCES[terms.side])
    legs = [leg for leg in reading.entries(tag.NO_CROSS_LEGS) if leg.fields.get(tag.LEG_INPUT_SOURCE) in sources]
    found: Mentioned = {}
    read_leg_booking(reading, legs, found)
    return side._replace(terms=terms._replace(**found))


def _ensured_side(message: FixMessage, entries: list[Reading], sides: list[ImproveSide]) -> Side:
    """By CrossPrioritization(550); else the client broker's side by InputSource(979); else the agent's side."""
    terms = sides[0].terms
    source = entries[0].fields.get(tag.INPUT_SOURCE)
    first_is_client = source == CLIENT_BROKER if source else terms.capacity is Capacity.AGENT
    return SIDES.get(message.get(tag.CROSS_PRIORITIZATION, "")) or (
        terms.side if first_is_client else terms.side.opposite
    )


def _clip_sides(reading: Reading) -> list[Reading]:
    """An entry opens with an optional group, so no one tag marks its start."""
    members = reading.dialect.tables.group_members(reading.msg_type, tag.NO_SIDES)
    pairs = reading.fields.pairs
    start = next((index + 1 for index, (number, _) in enumerate(pairs) if number == tag.NO_SIDES), len(pairs))
    entries: list[list[tuple[int, str]]] = []
    seen: set[int] = set()
    for number, value in pairs[start:]:
        if number not in members:
            break
        opens = number == tag.NO_PARTY_IDS or number in _AHEAD_OF_SIDE or number == tag.INPUT_SOURCE
        if (
            not entries
            or (number in seen and number not in _NESTED_IN_SIDE)
            or (opens and tag.TRADING_CAPACITY in seen)
        ):
            entries.append([])
            seen = set()
        seen.add(number)
        entries[-1].append((number, value))
    return [Reading(reading.dialect, FixMessage.of(entry), reading) for entry in entries]


def delete_clip(dialect: T7Base, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    dialect.trader(reading, reading.parties())
    cl_ord_id = f"{reading.id(tag.CROSS_REQUEST_ID)}-delete"
    order = OrderRef(order_id=reading.id(tag.ORDER_ID))
    instrument: InstrumentRef = dialect.instrument(reading)
    return [
        CancelOrder(
            session=dialect.session,
            cl_ord_id=cl_ord_id,
            order=order,
            instrument=instrument,
            side=None,
            flaw=reading.flaw,
        )
    ]


def clip_response(accepted: list[OrderReport], request: FixMessage) -> str:
    first = accepted[0]
    agents = [report for report in accepted if report.terms.capacity is Capacity.AGENT]
    client_side = request.get(tag.CROSS_PRIORITIZATION) or (SIDE_VALUES[agents[0].terms.side] if agents else None)
    sides = []
    for report in accepted:
        side = SIDE_VALUES[report.terms.side]
        source = CLIENT_BROKER if side == client_side else PROPRIETARY_BROKER
        sides.append(join([(tag.ORDER_ID, report.order_id), (tag.INPUT_SOURCE, source), (tag.SIDE, side)]))
    head = [
        (tag.MSG_TYPE, MsgType.CLIP_RESPONSE),
        (tag.EXEC_ID, first.exec_id),
        (tag.CROSS_REQUEST_ID, echoed(request, tag.CROSS_REQUEST_ID)),
    ]
    return join(head) + instrument_fields(first.instrument, request.get(tag.SYMBOL)) + group(tag.NO_SIDES, sides)
