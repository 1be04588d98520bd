"""Reading a TradeCaptureReport(AE): an entry, a confirmation, a deletion, a release or a wish to cancel."""

import re

from venue.engine.model.terms import Capacity, Terms
from venue.engine.services.booking import Booking, rebooked
from venue.engine.services.off_book import commands
from venue.engine.services.off_book.commands import Allocation, EntryRef, Share, Underlying
from venue.engine.services.off_book.conditions import LINKED, MANDATORY
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common import order_terms as wire
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.reading import NO_SYMBOL, Reading, whole_number
from venue.fix.dialects.fix44.off_book import trade_types
from venue.fix.timestamps import parse_timestamp
from venue.reference.codes import off_book as catalogue
from venue.reference.products.off_book import OffBookType, Provider

# PartyRole(452)
EXECUTING_FIRM = "1"
# TradeReportTransType(487) and TradeReportType(856), by what they ask for.
_TRANSACTIONS = {"0": None, "1": "delete", "3": "release"}
_REPORT_TYPES = {"0": "enter", "2": "confirm", "3": "decline", "6": "cancel"}
_NOT_BY_NUMBER = (OffBookType.ENLIGHT, OffBookType.SUBSTITUTION)
_TYPES = {number: kind for kind, number in trade_types.NUMBERS.items() if kind not in _NOT_BY_NUMBER}
_UNDERLYING_TAGS = {
    "name": tag.UNDERLYING_SYMBOL,
    "quantity": tag.UNDERLYING_QTY,
    "price": tag.UNDERLYING_PX,
    "maturity": tag.UNDERLYING_MATURITY_DATE,
}
_ALLEGED_ID = re.compile(r"E([0-9]{1,18})\.([0-9]{1,3})")
# TrdRegTimestampType(770)
_EXECUTION_TIME = "1"


def trade_capture_report(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    session = dialect.session
    reference = reading.id(tag.TRADE_REPORT_ID)
    transaction = reading.choice(tag.TRADE_REPORT_TRANS_TYPE, _TRANSACTIONS, None)
    action = reading.choice(tag.TRADE_REPORT_TYPE, _REPORT_TYPES, "enter")
    if transaction and action == "confirm":
        _refuse(reading, "a confirmation", tag.TRADE_REPORT_TRANS_TYPE)
    if transaction == "release":
        cycle = reading.id(tag.TRADE_LINK_ID)
        return [commands.ReleaseCycle(session=session, reference=reference, cycle=cycle, flaw=reading.flaw)]
    if (transaction or action == "cancel") and tag.TRD_MATCH_ID in message:
        trade_id = _number(reading, tag.TRD_MATCH_ID) or 0
        return [
            commands.AskOffBookCancellation(
                session=session,
                reference=reference,
                firm=session.firm,
                trade_id=trade_id,
                instrument=reading.instrument_beside_id(),
                flaw=reading.flaw,
            )
        ]
    if transaction or action in ("decline", "cancel"):
        entry = _entry_ref(reading)
        return [
            commands.DeleteOffBook(
                session=session,
                reference=reference,
                entry=entry,
                declined=action == "decline",
                instrument=reading.instrument_beside_id(),
                flaw=reading.flaw,
            )
        ]
    return [_confirmation(reading, reference) if action == "confirm" else _offer(reading, reference)]


def _offer(reading: Reading, reference: str) -> commands.EnterOffBook:
    kind = _kind(reading)
    # With one of these it would be meant as an amendment, and yet make a second trade.
    _refuse(reading, "a new entry", tag.TRADE_REPORT_REF_ID, tag.SECONDARY_TRADE_REPORT_REF_ID, tag.TRD_MATCH_ID)
    if kind is not OffBookType.SUBSTITUTION:
        _refuse(reading, "an entry that is no substitution", tag.SECONDARY_TRD_TYPE)
    session = reading.dialect.session
    price = reading.price(tag.LAST_PX, "an off-book trade") or 0
    quantity = reading.quantity(tag.LAST_QTY)
    qualified = kind is OffBookType.BLOCK and _is_qualified_provider(reading.dialect)
    echo = (trade_types.QUALIFIED_MARK,) if qualified else ()
    shares = tuple(
        share._replace(terms=share.terms._replace(price=price, echo=echo))
        for side in reading.entries(tag.NO_SIDES)
        for share in _shares(reading, side, quantity)
    )
    needed = [_UNDERLYING_TAGS[name] for name in MANDATORY.get(kind, ())]
    if kind in LINKED:
        needed.append(tag.TRADE_LINK_ID)
    for number in (number for number in needed if number not in reading.fields):
        reading.note_flaw(catalogue.MANDATORY_FIELD(type=kind, field=reading.dialect.label(number)))

    link = reading.text(tag.TRADE_LINK_ID)
    return commands.EnterOffBook(
        session=session,
        reference=reference,
        kind=kind,
        instrument=reading.instrument(),
        price=price,
        quantity=quantity,
        shares=shares,
        agreed_ns=_agreed_ns(reading),
        underlying=_underlying(reading),
        link=link,
        flaw=reading.flaw,
    )


def _refuse(reading: Reading, step: str, *numbers: int) -> None:
    for number in numbers:
        if number in reading.fields and not reading.dialect.is_lenient:
            reading.note_flaw(catalogue.OUT_OF_PLACE(field=reading.dialect.label(number), step=step))


def _is_qualified_provider(dialect: Dialect) -> bool:
    return dialect.session.provider is Provider.QUALIFIED and dialect.edition.kinds_of_provider


def _kind(reading: Reading) -> OffBookType:
    fields = reading.fields
    types = _TYPES
    if _is_qualified_provider(reading.dialect):
        types = types | {trade_types.QUALIFIED_BLOCK: OffBookType.BLOCK}
    # An edition without off-book trades says so, whatever the type.
    if reading.dialect.edition.enlight_by_entry or not reading.dialect.edition.off_book_types:
        types = types | {trade_types.NUMBERS[OffBookType.ENLIGHT]: OffBookType.ENLIGHT}
    number = tag.TRD_SUB_TYPE if tag.TRD_SUB_TYPE in fields else tag.TRD_TYPE
    if fields.get(number) not in types:
        wanted = ", ".join(f"{value} ({kind})" for value, kind in types.items())
        field = f"{reading.dialect.label(tag.TRD_SUB_TYPE)}, or else {reading.dialect.label(tag.TRD_TYPE)},"
        reading.note_flaw(catalogue.UNREADABLE(field=field, wanted=f"one of {wanted}"))
        return OffBookType.BLOCK
    kind = types[fields[number]]
    substitutes = kind is OffBookType.BASKET and fields.get(tag.SECONDARY_TRD_TYPE) == trade_types.SUBSTITUTION
    return OffBookType.SUBSTITUTION if substitutes else kind


def _shares(reading: Reading, side: Reading, quantity: int) -> list[Share]:
    """FIX 4.4 allows two sides, so the several firms or clients of one side stand in its allocations."""
    direction = side.side()
    firm = side.parties().get(EXECUTING_FIRM, reading.dialect.session.firm)
    booking = _booking(side)
    shares = []
    for own_firm, found in _allocations(side, firm):
        # What the side says of one firm's booking must not reach another.
        terms = Terms(side=direction, quantity=0, price=None, **(booking if own_firm == firm else {}))
        shares.append(Share(firm=own_firm, terms=rebooked(terms, found)))
    reading.note_flaw(side.flaw)
    return shares or [Share(firm=firm, terms=Terms(side=direction, quantity=quantity, price=None, **booking))]


def _allocations(side: Reading, firm: str) -> list[Allocation]:
    allocations = []
    for entry in side.entries(tag.NO_ALLOCS):
        parties = entry.parties(tag.NO_NESTED2_PARTY_IDS, tag.NESTED2_PARTY_ID, tag.NESTED2_PARTY_ROLE)
        wire.refuse_give_up(entry, parties)
        found: wire.Mentioned = {"account": entry.text(tag.ALLOC_ACCOUNT)}
        found |= {"client": parties[wire.CLIENT], "capacity": Capacity.AGENT} if wire.CLIENT in parties else {}
        found |= {"trader": parties[wire.TRADER]} if wire.TRADER in parties else {}
        terms = Terms(side=side.side(), quantity=entry.quantity(tag.ALLOC_QTY), price=None, **found)
        allocations.append(Allocation(parties.get(EXECUTING_FIRM, firm), Booking(terms, ("quantity", *found))))
        side.note_flaw(entry.flaw)
    return allocations


def _booking(side: Reading) -> wire.Mentioned:
    found: wire.Mentioned = {}
    wire.read_ownership(side, found)
    if "client" in found:
        found.setdefault("capacity", Capacity.AGENT)
    return found


def _confirmation(reading: Reading, reference: str) -> commands.ConfirmOffBook:
    session = reading.dialect.session
    sides = reading.entries(tag.NO_SIDES)
    if len(sides) != 1:
        reading.note_flaw(
            catalogue.UNREADABLE(field=reading.dialect.label(tag.NO_SIDES), wanted="1: the side confirmed")
        )
    side = sides[0] if sides else reading
    booking = _booking(side)
    if session.strict:
        wire.require_marking(side, booking)
    terms = Terms(
        side=side.side(),
        quantity=reading.quantity(tag.LAST_QTY),
        price=reading.price(tag.LAST_PX, "a confirmation"),
        **booking,
    )
    reading.note_flaw(side.flaw)
    entry = _entry_ref(reading)
    instrument = reading.instrument()
    command = commands.ConfirmOffBook(
        session=session,
        reference=reference,
        entry=entry,
        instrument=instrument,
        terms=terms,
        booking=tuple(booking),
        flaw=reading.flaw,
    )
    return command if reading.dialect.is_lenient else _with_details(command, reading, side)


def _with_details(command: commands.ConfirmOffBook, reading: Reading, side: Reading) -> commands.ConfirmOffBook:
    """What a confirmation may add to the deal, or repeat of the entry."""
    firm = side.parties().get(EXECUTING_FIRM, command.session.firm)
    allocations = _allocations(side, firm)
    reading.note_flaw(side.flaw)
    return command._replace(
        firm=firm,
        allocations=tuple(allocations),
        kinds=_kinds_meant(reading),
        link=reading.text(tag.TRADE_LINK_ID),
        underlying=_underlying(reading, repeated=True),
        flaw=reading.flaw,
    )


def _kinds_meant(reading: Reading) -> tuple[OffBookType, ...]:
    """A confirmation may repeat the type as the alleged report gave it, also by the stock dictionary's number."""
    number = tag.TRD_SUB_TYPE if tag.TRD_SUB_TYPE in reading.fields else tag.TRD_TYPE
    if number not in reading.fields:
        return ()
    kinds = trade_types.kinds_numbered(reading.fields[number])
    if not kinds:
        reading.note_flaw(catalogue.UNREADABLE(field=reading.dialect.label(number), wanted="the type of the entry"))
    return kinds


def _entry_ref(reading: Reading) -> EntryRef:
    if tag.TRADE_REPORT_REF_ID not in reading.fields and tag.SECONDARY_TRADE_REPORT_REF_ID in reading.fields:
        return EntryRef(id=_number(reading, tag.SECONDARY_TRADE_REPORT_REF_ID))
    named = reading.id(tag.TRADE_REPORT_REF_ID)
    alleged = _ALLEGED_ID.fullmatch(named)
    return EntryRef(id=int(alleged[1]), share=int(alleged[2])) if alleged else EntryRef(reference=named)


def _underlying(reading: Reading, *, repeated: bool = False) -> Underlying:
    """`repeated` is from an alleged report, which fills a missing name with a placeholder."""
    if len(reading.entries(tag.NO_UNDERLYINGS)) > 1 and not reading.dialect.is_lenient:
        reading.note_flaw(catalogue.UNREADABLE(field=reading.dialect.label(tag.NO_UNDERLYINGS), wanted="1"))
    name = reading.text(tag.UNDERLYING_SYMBOL)
    dated = tag.UNDERLYING_MATURITY_DATE in reading.fields
    return Underlying(
        name=None if repeated and name == NO_SYMBOL else name,
        quantity=_number(reading, tag.UNDERLYING_QTY),
        price=reading.price(tag.UNDERLYING_PX),
        maturity=reading.date(tag.UNDERLYING_MATURITY_DATE, "the underlying") if dated else None,
        index_close=reading.price(tag.UNDERLYING_END_PRICE),
        basis=reading.price(tag.SPREAD),
    )


def _agreed_ns(reading: Reading) -> int | None:
    for entry in reading.entries(tag.NO_TRD_REG_TIMESTAMPS):
        if entry.fields.get(tag.TRD_REG_TIMESTAMP_TYPE, _EXECUTION_TIME) == _EXECUTION_TIME:
            if moment := parse_timestamp(entry.fields.get(tag.TRD_REG_TIMESTAMP)):
                return moment.ns
            field = reading.dialect.label(tag.TRD_REG_TIMESTAMP)
            reading.note_flaw(catalogue.UNREADABLE(field=field, wanted="a UTC time, as YYYYMMDD-HH:MM:SS"))
    return None


def _number(reading: Reading, number: int) -> int | None:
    if number not in reading.fields:
        return None
    value = whole_number(reading.fields[number])
    if value is None or value <= 0:
        reading.note_flaw(catalogue.UNREADABLE(field=reading.dialect.label(number), wanted="a whole number above zero"))
    return value
