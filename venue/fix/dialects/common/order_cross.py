"""NewOrderCross(s): a Eurex Improve, or with CrossRequestType(28771)=1 a cross that the venue announces and times."""

from venue.engine.model.commands import EnterCross, EnterImprove, ImproveSide
from venue.engine.model.terms import OrderType, Side, Terms, Validity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.cross_requests import (
    IMMEDIATE_CROSS,
    TIMED_CROSS_MARK,
    asks_for_timed_cross,
    read_rests,
    refuse_furthest_price,
)
from venue.fix.dialects.common.order_terms import (
    SELF_MATCH_TAGS,
    Mentioned,
    read_ownership,
    read_pricing,
    read_restrictions,
    require_marking,
)
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.common.requests import refuse_empty
from venue.reference.codes import catalogue

# The only OrdType(40).
_LIMIT = {"2": None}


def new_order_cross(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    shared: Mentioned = {"cross_id": reading.id(tag.CROSS_ID)}
    for number in SELF_MATCH_TAGS:
        if number in message and not dialect.as_first_released:
            reading.not_emulated(number, "self-match prevention in a NewOrderCross(s)")
    read_pricing(reading, shared)
    read_restrictions(reading, shared)
    command = _timed_cross(reading, shared) if asks_for_timed_cross(reading) else _improve(reading, shared)
    return [command] if command.sides else refuse_empty(reading, tag.NO_SIDES)


def _improve(reading: Reading, shared: Mentioned) -> EnterImprove:
    reading.choice(tag.CROSS_TYPE, {IMMEDIATE_CROSS: None}, None)
    _require_plain_limit(reading, shared, "Eurex Improve")
    ensured = SIDES.get(reading.fields.get(tag.CROSS_PRIORITIZATION, ""))
    if ensured is None:
        reading.note_flaw(catalogue.IMPROVE_SHAPE(what="CrossPrioritization(550) must name the execution-ensured side"))
    sides = tuple(_side(entry, shared, reading) for entry in reading.entries(tag.NO_SIDES))
    furthest = reading.price(tag.MAXIMUM_PRICE)
    instrument = reading.instrument()
    return EnterImprove(
        session=reading.dialect.session,
        cross_id=shared["cross_id"] or "",
        instrument=instrument,
        ensured_side=ensured or Side.BUY,
        sides=sides,
        furthest_price=furthest,
        flaw=reading.flaw,
    )


def _timed_cross(reading: Reading, shared: Mentioned) -> EnterCross:
    rests = read_rests(reading)
    if rests and shared.get("validity") is Validity.IOC:
        reading.contradiction("CrossType(549)=3, whose remainder rests,", "immediate-or-cancel (59=3)")
    _require_plain_limit(reading, shared, "a cross entered as one request")
    refuse_furthest_price(reading)
    first = SIDES.get(reading.fields.get(tag.CROSS_PRIORITIZATION, ""))
    if first is None:
        reading.note_flaw(catalogue.CROSS_SHAPE(what="CrossPrioritization(550) must name the side that enters first"))
    sides = []
    for entry in reading.entries(tag.NO_SIDES):
        # For the copies that a T7 back office gets.
        echo = (TIMED_CROSS_MARK, (tag.CL_ORD_ID, entry.id(tag.CL_ORD_ID)))
        sides.append(_side(entry, shared | {"echo": echo}, reading))
    instrument = reading.instrument()
    return EnterCross(
        session=reading.dialect.session,
        cross_id=shared["cross_id"] or "",
        instrument=instrument,
        first_side=first or Side.BUY,
        sides=tuple(sides),
        rests=rests,
        flaw=reading.flaw,
    )


def _require_plain_limit(reading: Reading, shared: Mentioned, what: str) -> None:
    """Takes the validity out of `shared`: the kind of cross decides what becomes of a remainder."""
    reading.choice(tag.ORD_TYPE, _LIMIT, None)
    plain = shared.pop("validity", Validity.DAY) in (Validity.DAY, Validity.IOC) and shared["type"] is not OrderType.OCO
    if not plain or shared.keys() & {"auction_only", "book_or_cancel"}:
        other = "a stop price, book-or-cancel, an auction restriction or a longer validity"
        reading.note_flaw(catalogue.BAD_COMBINATION(one=what, other=other))


def _side(entry: Reading, shared: Mentioned, whole: Reading) -> ImproveSide:
    found: Mentioned = shared | {"side": entry.side(), "quantity": entry.quantity()}
    read_ownership(entry, found)
    if entry.dialect.session.strict:
        require_marking(entry, found)
    side = ImproveSide(cl_ord_id=entry.id(tag.CL_ORD_ID), terms=Terms(**found))
    whole.note_flaw(entry.flaw)
    return side
