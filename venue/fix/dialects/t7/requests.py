"""FIX LF's trading messages, read into commands."""

from venue.engine.model.commands import (
    CancelOrder,
    CreateStrategy,
    MassCancel,
    NewOrder,
    ReplaceOrder,
    RequestQuote,
    RequestTrade,
)
from venue.engine.model.terms import Capacity, PriceCheck, Terms, Validity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Request
from venue.fix.dialects.common.clearing_data import FREE_TEXTS
from venue.fix.dialects.common.instrument_traits import PRODUCT_COMPLEXES
from venue.fix.dialects.common.leg_booking import read_leg_booking
from venue.fix.dialects.common.order_terms import (
    KEEPABLE,
    TRADER,
    Mentioned,
    read_ownership,
    read_pricing,
    read_restrictions,
)
from venue.fix.dialects.common.reading import SIDES, Reading
from venue.fix.dialects.common.replaces import read_against_order
from venue.fix.dialects.common.requests import refuse_deadline
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.parties import read_parties_and_attributes, settle_give_up
from venue.fix.dialects.t7.values import (
    CAPACITIES,
    ECHOED,
    LEG_BOOKING,
    SESSION_ID,
)
from venue.reference.codes import catalogue
from venue.reference.products.contracts import OUTRIGHT

_LONGEST = {tag.CL_ORD_ID: 20} | dict.fromkeys(FREE_TEXTS, 12)
# ValueCheckType(1869), and its ValueCheckAction(1870)
_PRICE = "1"
_PRICE_CHECKS = {"0": None, "1": PriceCheck.MANDATORY, "2": PriceCheck.OPTIONAL}
# MassActionScope(1374)
_A_SESSION = "6"
_OWN_SESSION = "7"


def new_order(dialect: T7Base, message: FixMessage) -> list[Request]:
    """NewOrderSingle(D) or NewOrderMultileg(AB)."""
    reading = Reading(dialect, message)
    found = _order_terms(dialect, reading)
    _require_client(reading, found)
    cl_ord_id = read_cl_ord_id(reading)
    instrument = dialect.instrument(reading)
    return [
        NewOrder(
            session=dialect.session, cl_ord_id=cl_ord_id, instrument=instrument, terms=Terms(**found), flaw=reading.flaw
        )
    ]


def replace_order(dialect: T7Base, message: FixMessage) -> list[Request]:
    """OrderCancelReplaceRequest(G) or MultilegOrderCancelReplace(AC)."""
    reading = Reading(dialect, message)
    found = _order_terms(dialect, reading)
    if staying := read_against_order(reading, found):
        settle_give_up(reading, found, staying)
        # The order as a whole must be one that could have been entered.
        _require_client(reading, staying | found)
        _require_persistence(reading, staying | found)
    cl_ord_id = read_cl_ord_id(reading)
    order = reading.order_ref()
    instrument = dialect.instrument(reading)
    kept = KEEPABLE - found.keys()
    return [
        ReplaceOrder(
            session=dialect.session,
            cl_ord_id=cl_ord_id,
            order=order,
            instrument=instrument,
            terms=Terms(**found),
            kept=kept,
            flaw=reading.flaw,
        )
    ]


def cancel_order(dialect: T7Base, message: FixMessage) -> list[Request]:
    """OrderCancelRequest(F)."""
    reading = Reading(dialect, message)
    dialect.trader(reading, reading.parties())
    cl_ord_id = read_cl_ord_id(reading)
    order = reading.order_ref()
    return [
        CancelOrder(
            session=dialect.session,
            cl_ord_id=cl_ord_id,
            order=order,
            instrument=dialect.instrument(reading),
            side=None,
            flaw=reading.flaw,
        )
    ]


def _order_terms(dialect: T7Base, reading: Reading) -> Mentioned:
    found: Mentioned = {"side": reading.side(), "quantity": reading.quantity()}
    read_pricing(reading, found)
    read_restrictions(reading, found)
    read_owner(reading, found)
    if tag.NO_LEGS in reading.fields:
        _read_legs(reading, found)
        settle_give_up(reading, found)
    found |= {
        "trader": dialect.trader(reading, reading.parties()),
        "price_check": read_price_check(reading, required=True),
    }
    _require_persistence(reading, found)
    return found


def _require_client(reading: Reading, found: Mentioned) -> None:
    if found.get("capacity") is Capacity.AGENT and not found.get("client"):
        reading.note_flaw(catalogue.MISSING(needer="an agency order", field="a client id (452=3)"))


def _require_persistence(reading: Reading, found: Mentioned) -> None:
    if found.get("validity") in (Validity.GTC, Validity.GTD) and not found.get("persistent", True):
        reading.note_flaw(catalogue.BAD_COMBINATION(one="a validity beyond the day", other="non-persistent (18=Q)"))


def _read_legs(reading: Reading, found: Mentioned) -> None:
    """The entries follow the strategy's own order of legs, and reports give them back."""
    entries = reading.entries(tag.NO_LEGS)
    read_leg_booking(reading, entries, found)
    for entry in entries:
        found["echo"] += tuple((number, entry.text(number) or "") for number in LEG_BOOKING)
        reading.note_flaw(entry.flaw)
    book = reading.dialect.market.books.get(reading.fields.get(tag.SECURITY_ID, ""))
    if book and len(book.instrument.legs) != len(entries):
        fault = f"{book.instrument.name} has {len(book.instrument.legs)} legs, but NoLegs(555) has {len(entries)}"
        reading.note_flaw(catalogue.BAD_LEGS(problem=fault))


def create_strategy(dialect: T7Base, message: FixMessage) -> list[Request]:
    """SecurityDefinitionRequest(c). SecuritySubType(762) is ignored, as its codes are not public."""
    reading = Reading(dialect, message)
    dialect.trader(reading, reading.parties())
    request_id = reading.id(tag.SECURITY_REQ_ID)
    legs = dialect.instrument(reading).legs
    kind = reading.choice(tag.PRODUCT_COMPLEX, PRODUCT_COMPLEXES, None)
    return [CreateStrategy(session=dialect.session, request_id=request_id, legs=legs, kind=kind, flaw=reading.flaw)]


def read_owner(reading: Reading, found: Mentioned) -> None:
    read_ownership(reading, found)
    found["capacity"] = reading.choice(tag.TRADING_CAPACITY, CAPACITIES, Capacity.OWN)
    kept = (*ECHOED, tag.ORDER_ORIGINATION)
    found["echo"] = tuple((number, _text(reading, number)) for number in kept if number in reading.fields)
    if not reading.dialect.is_lenient:
        found["echo"] += read_parties_and_attributes(reading)
    settle_give_up(reading, found)


def read_price_check(reading: Reading, *, required: bool) -> PriceCheck | None:
    for entry in reading.entries(tag.NO_VALUE_CHECKS):
        if entry.fields.get(tag.VALUE_CHECK_TYPE) == _PRICE:
            return _PRICE_CHECKS.get(entry.fields.get(tag.VALUE_CHECK_ACTION, ""))
    if required:
        reading.note_flaw(
            catalogue.MISSING(needer="an order", field="an entry for the price (1869=1) in NoValueChecks(1868)")
        )
    return None


def read_cl_ord_id(reading: Reading) -> str:
    reading.id(tag.CL_ORD_ID)
    return _text(reading, tag.CL_ORD_ID)


def _text(reading: Reading, number: int) -> str:
    value = reading.text(number) or ""
    limit = _LONGEST.get(number)
    if limit and len(value) > limit:
        shown = f"{len(value)} characters long"
        reading.note_flaw(catalogue.BAD_TEXT(field=reading.dialect.label(number), value=shown, limit=limit))
    return value


def mass_cancel(dialect: T7Base, message: FixMessage) -> list[Request]:
    """OrderMassActionRequest(UCA)."""
    reading = Reading(dialect, message)
    dialect.trader(reading, reading.parties())
    cl_ord_id = read_cl_ord_id(reading)
    ref = dialect.instrument(reading)
    side = reading.choice(tag.SIDE, SIDES, None)
    price = reading.price(tag.PRICE)
    targets = reading.parties(tag.NO_TARGET_PARTY_IDS, tag.TARGET_PARTY_ID, tag.TARGET_PARTY_ROLE)
    scope = message.get(tag.MASS_ACTION_SCOPE, _OWN_SESSION)
    sessions = None
    if scope == _A_SESSION and SESSION_ID in targets:
        sessions = (targets[SESSION_ID],)
    elif scope == _A_SESSION:
        reading.note_flaw(
            catalogue.MISSING(needer="a mass cancel for a session (1374=6)", field="its CompID (1464=55)")
        )
    elif targets.get(SESSION_ID, dialect.session.comp_id) != dialect.session.comp_id:
        reading.contradiction("another session as target (1464=55)", "any scope but one session (1374=6)")
    if ref.id is None and set(ref.traits) - {OUTRIGHT}:
        number = tag.SECURITY_TYPE if tag.SECURITY_TYPE in message else tag.PRODUCT_COMPLEX
        reading.not_emulated(number, "a mass cancel of one kind of instrument")
    if price is not None and (side is None or ref.id is None):
        reading.note_flaw(catalogue.MISSING(needer="a mass cancel at a price", field="Side(54) and SecurityID(48)"))
    command = MassCancel(
        session=dialect.session,
        cl_ord_id=cl_ord_id,
        symbol=ref.symbol,
        instrument=ref if ref.id else None,
        side=side,
        flaw=reading.flaw,
        price=price,
        only_at_price=dialect.as_first_released,
        trader=targets.get(TRADER),
        sessions=sessions if scope in (_A_SESSION, _OWN_SESSION) else (),
    )
    return [command]


def quote_request(dialect: T7Base, message: FixMessage) -> list[Request]:
    """QuoteRequest(R)."""
    reading = Reading(dialect, message)
    request_id = reading.id(tag.QUOTE_REQ_ID)
    requests = list[Request]()
    for entry in reading.entries(tag.NO_RELATED_SYM) or [reading]:
        dialect.trader(entry, entry.parties())
        refuse_deadline(entry)
        side = entry.choice(tag.SIDE, SIDES, None)
        quantity = entry.quantity() if tag.ORDER_QTY in entry.fields else None
        requests.append(
            RequestQuote(
                session=dialect.session,
                request_id=request_id,
                instrument=dialect.instrument(entry),
                side=side,
                quantity=quantity,
                flaw=entry.flaw,
            )
        )
    return requests


def cross_request(dialect: T7Base, message: FixMessage) -> list[Request]:
    """CrossRequest(UDS): the trade request that announces a cross."""
    reading = Reading(dialect, message)
    dialect.trader(reading, root_parties(reading))
    request_id = reading.id(tag.CROSS_REQUEST_ID)
    quantity = reading.quantity()
    if reading.instrument_if_named() is None and not dialect.as_first_released:
        missing = catalogue.MISSING(needer=dialect.name_of(reading.msg_type), field="Symbol(55) or SecurityID(48)")
        return [dialect.refuse(message, reading.flaw or missing)]
    return [
        RequestTrade(
            session=dialect.session,
            request_id=request_id,
            instrument=dialect.instrument(reading),
            quantity=quantity,
            flaw=reading.flaw,
        )
    ]


def root_parties(reading: Reading) -> dict[str, str]:
    return reading.parties(tag.NO_ROOT_PARTY_IDS, tag.ROOT_PARTY_ID, tag.ROOT_PARTY_ROLE)
