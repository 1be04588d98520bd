"""EnterCLIPRequest(U29), CLIPResponse(U31) and DeleteCLIPRequest(U30): an Improve, or a cross that the venue times."""

from venue.engine.model.commands import CancelOrder, EnterCross, EnterImprove, ImproveSide
from venue.engine.model.events import OrderReport
from venue.engine.model.terms import Capacity, InstrumentRef, Side, Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import Request
from venue.fix.dialects.common.cross_requests import (
    TIMED_CROSS_MARK,
    asks_for_timed_cross,
    read_rests,
    refuse_furthest_price,
)
from venue.fix.dialects.common.leg_booking import read_leg_booking
from venue.fix.dialects.common.order_terms import CONTRA_FIRM, SELF_MATCH_TAGS, Mentioned, read_self_match
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.common.reports import SIDE_VALUES, echoed, group
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.clip_ids import deletion_id, given_id, side_id
from venue.fix.dialects.t7.parties import settle_give_up
from venue.fix.dialects.t7.reports import instrument_fields
from venue.fix.dialects.t7.requests import read_cl_ord_id, read_owner, read_price_check, root_parties
from venue.fix.dialects.t7.values import (
    CLIENT_BROKER,
    PROPRIETARY_BROKER,
)
from venue.fix.values import MsgType
from venue.reference.codes import catalogue

# LegInputSource(25153), beside the values of InputSource(979).
_LEG_SOURCES = {Side.BUY: "3", Side.SELL: "4"}
_NESTED_IN_SIDE = {
    *(tag.PARTY_ID, tag.PARTY_ID_SOURCE, tag.PARTY_ROLE, tag.PARTY_ROLE_QUALIFIER),
    *(tag.NO_PARTY_SUB_IDS, tag.PARTY_SUB_ID, tag.PARTY_SUB_ID_TYPE),
    *(tag.ORDER_ATTRIBUTE_TYPE, tag.ORDER_ATTRIBUTE_VALUE),
}
_AHEAD_OF_SIDE = (
    tag.SELF_MATCH_PREVENTION_INSTRUCTION,
    tag.CROSS_MATCH_INSTRUCTION,
    tag.NO_ORDER_ATTRIBUTES,
    tag.NO_MATCH_INST,
    tag.CL_ORD_ID,
    tag.MAXIMUM_PRICE,
)


def enter_clip(dialect: T7Base, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    root = root_parties(reading)
    request_id = reading.id(tag.CROSS_REQUEST_ID)
    is_cross = asks_for_timed_cross(reading)
    what = "a cross" if is_cross else "an Improve"
    cross_id = reading.text(tag.CROSS_ID) or request_id
    shared: Mentioned = {
        "quantity": reading.quantity(),
        "price": reading.price(tag.PRICE, what),
        "cross_id": cross_id,
        "trader": dialect.trader(reading, root),
        "price_check": read_price_check(reading, required=False),
    }
    if CONTRA_FIRM in root or dialect.is_lenient:
        shared["contra_firm"] = root.get(CONTRA_FIRM)
    entries = _clip_sides(reading)
    sides = [_side(reading, entry, shared, is_cross=is_cross) for entry in entries]
    if not 0 < len(sides) <= len(Side):
        refusal = reading.flaw or catalogue.MISSING(needer=what, field="one or two entries in NoSides(552)")
        return [dialect.refuse(message, refusal)]
    command = _cross if is_cross else _improve
    return [command(dialect, reading, cross_id, entries, sides)]


def _side(reading: Reading, entry: Reading, shared: Mentioned, *, is_cross: bool) -> ImproveSide:
    """A side without a ClOrdID(11) is named after the request."""
    found: Mentioned = {"side": entry.side()}
    read_owner(entry, found)
    found["echo"] += ((tag.SYMBOL, reading.fields.get(tag.SYMBOL, "")),)
    cl_ord_id = side_id(reading.id(tag.CROSS_REQUEST_ID), found["side"])
    if tag.CL_ORD_ID in entry.fields:
        cl_ord_id = read_cl_ord_id(entry)
        found["echo"] += ((tag.CL_ORD_ID, cl_ord_id),)
        _require_newer_edition(entry, "a ClOrdID(11) on a side of a CLIP request")
    for number in SELF_MATCH_TAGS:
        if number in entry.fields:
            _require_newer_edition(entry, f"{entry.dialect.label(number)} on a side of a CLIP request")
            if not is_cross:
                entry.not_emulated(number, "self-match prevention in an Improve")
    if is_cross:
        read_self_match(entry, found)
        found["echo"] += (TIMED_CROSS_MARK, (tag.INPUT_SOURCE, entry.text(tag.INPUT_SOURCE) or ""))
        refuse_furthest_price(entry)
    reading.note_flaw(entry.flaw)
    return ImproveSide(cl_ord_id=cl_ord_id, terms=Terms(**(found | shared)))


def _require_newer_edition(reading: Reading, what: str) -> None:
    edition = reading.dialect.market.edition
    if not edition.improve_cl_ord_ids:
        reading.note_flaw(catalogue.NEWER_INSTRUCTION(what=what, edition=edition.name))


def _improve(
    dialect: T7Base, reading: Reading, cross_id: str, entries: list[Reading], sides: list[ImproveSide]
) -> EnterImprove:
    furthest = None
    ensured = _ensured_side(reading.fields, entries[0], sides[0].terms)
    for entry, side in zip(entries, sides, strict=True):
        furthest = entry.price(tag.MAXIMUM_PRICE) if tag.MAXIMUM_PRICE in entry.fields else furthest
        reading.note_flaw(entry.flaw)
        if entry.fields.get(tag.INPUT_SOURCE) not in (None, _source_of(side.terms.side, ensured)):
            reading.contradiction("InputSource(979) of this side", f"an ensured {ensured.word} side")
    if tag.NO_CROSS_LEGS in reading.fields and not dialect.is_lenient:
        sides = [_with_leg_booking(reading, side, _source_of(side.terms.side, ensured)) for side in sides]
    instrument = dialect.instrument(reading)
    return EnterImprove(
        session=dialect.session,
        cross_id=cross_id,
        instrument=instrument,
        ensured_side=ensured,
        sides=tuple(sides),
        furthest_price=furthest,
        flaw=reading.flaw,
    )


def _cross(
    dialect: T7Base, reading: Reading, cross_id: str, entries: list[Reading], sides: list[ImproveSide]
) -> EnterCross:
    """Without CrossPrioritization(550) the buy side goes first, on which two firms cannot then disagree."""
    first = reading.choice(tag.CROSS_PRIORITIZATION, SIDES, Side.BUY)
    rests = read_rests(reading)
    sources = (entry.fields.get(tag.INPUT_SOURCE, "") for entry in entries)
    if tag.NO_CROSS_LEGS in reading.fields:
        sides = [_with_leg_booking(reading, side, source) for side, source in zip(sides, sources, strict=True)]
    instrument = dialect.instrument(reading)
    return EnterCross(
        session=dialect.session,
        cross_id=cross_id,
        instrument=instrument,
        first_side=first,
        sides=tuple(sides),
        rests=rests,
        flaw=reading.flaw,
    )


def _source_of(side: Side, ensured: Side) -> str:
    return CLIENT_BROKER if side is ensured else PROPRIETARY_BROKER


def _with_leg_booking(reading: Reading, side: ImproveSide, source: str) -> ImproveSide:
    """NoCrossLegs(1829) has the legs of both sides, and LegInputSource(25153) says whose each is."""
    terms = side.terms
    sources = (source, _LEG_SOURCES[terms.side])
    legs = [leg for leg in reading.entries(tag.NO_CROSS_LEGS) if leg.fields.get(tag.LEG_INPUT_SOURCE) in sources]
    found: Mentioned = {}
    read_leg_booking(reading, legs, found)
    found["echo"] = (*terms.echo, *((tag.LEG_ACCOUNT, leg.text(tag.LEG_ACCOUNT) or "") for leg in legs))
    for leg in legs:
        reading.note_flaw(leg.flaw)
    settle_give_up(reading, found, terms._asdict())
    return side._replace(terms=terms._replace(**found))


def _ensured_side(message: FixMessage, first: Reading, terms: Terms) -> Side:
    """By CrossPrioritization(550); else the client broker's side by InputSource(979); else the agent's side."""
    source = first.fields.get(tag.INPUT_SOURCE)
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
    cl_ord_id = deletion_id(reading.id(tag.CROSS_REQUEST_ID))
    order = reading.order_ref(tag.CL_ORD_ID)
    if tag.CL_ORD_ID in message:
        _require_newer_edition(reading, "a ClOrdID(11) in a DeleteCLIPRequest(U30)")
    elif tag.ORDER_ID not in message:
        either = "OrderID(37) or ClOrdID(11)" if dialect.market.edition.improve_cl_ord_ids else "OrderID(37)"
        reading.note_flaw(catalogue.MISSING(needer=dialect.name_of(reading.msg_type), field=either))
    if reading.flaw and reading.flaw.reason in (catalogue.NEWER_INSTRUCTION, catalogue.MISSING):
        # The engine would only say that it finds no such order.
        return [dialect.refuse(message, reading.flaw)]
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


def clip_response(dialect: T7Base, accepted: list[OrderReport], request: FixMessage) -> str:
    first = accepted[0]
    ensured = _ensured_side(request, _clip_sides(Reading(dialect, request))[0], first.terms)
    has_cl_ord_ids = dialect.may_send(MsgType.CLIP_RESPONSE, tag.CL_ORD_ID)
    sides = []
    for report in accepted:
        side = SIDE_VALUES[report.terms.side]
        # A cross has no ensured side, so it gets back what it said.
        source = dict(report.terms.echo).get(tag.INPUT_SOURCE, _source_of(report.terms.side, ensured))
        ids = [(tag.ORDER_ID, report.order_id), (tag.CL_ORD_ID, given_id(report.terms) if has_cl_ord_ids else None)]
        sides.append(join([*ids, (tag.INPUT_SOURCE, source), (tag.SIDE, side)]))
    head = [
        (tag.MSG_TYPE, MsgType.CLIP_RESPONSE),
        (tag.EXEC_ID, first.exec_id),
        (tag.CROSS_REQUEST_ID, echoed(request, tag.CROSS_REQUEST_ID)),
    ]
    return join(head) + instrument_fields(first.instrument, request.get(tag.SYMBOL)) + group(tag.NO_SIDES, sides)
