"""AllocationInstruction(J) and AllocationInstructionAck(P): trade separation, give-up and take-up."""

from collections.abc import Iterator
from datetime import date

from venue.engine.model.events import Rejected
from venue.engine.model.terms import Capacity
from venue.engine.services.positions.commands import AnswerGiveUp, GiveUpTrade, SeparateTrade, Stated
from venue.engine.services.positions.events import GiveUpChanged, TradeSeparated
from venue.engine.services.positions.state import Account, Stage
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.base import OTHER_REASON, Dialect, Request
from venue.fix.dialects.common.order_terms import CLIENT, POSITION_EFFECTS, TAKE_UP_FIRM
from venue.fix.dialects.common.reading import SIDES, Reading, whole_number
from venue.fix.dialects.common.reports import SIDE_VALUES, echoed, group, party_group
from venue.fix.dialects.fix44.positions import accounts
from venue.fix.dialects.fix44.positions.accounts import FIRM, read_id
from venue.fix.timestamps import format_date, format_timestamp, parse_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price
from venue.reference.times import frankfurt_date

# AllocTransType(71), AllocStatus(87), AllocRejCode(88) and AllocType(626)
_NEW = "0"
_REPLACE = "1"
_CANCEL = "2"
_STATUS = {Stage.DONE: 0, Stage.ENDED: 1, Stage.PENDING: 3}
_ACCEPTS = {"0": True, "1": False, "2": False}
_RECEIVED = "3"
_SEE_TEXT = 7
_PRELIMINARY = 2


def instruction(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    firm = dialect.session.firm
    request_id = reading.id(tag.ALLOC_ID)
    if reading.choice(tag.ALLOC_TRANS_TYPE, {_NEW: False, _CANCEL: True}, False):
        give_up_id = read_id(reading, tag.SECONDARY_ALLOC_ID)
        return [
            AnswerGiveUp(
                session=dialect.session,
                request_id=request_id,
                account=Account(firm, Capacity.AGENT),
                give_up_id=give_up_id,
                accept=False,
                stated=accounts.unless_lenient(reading, _stated_whole),
                flaw=reading.flaw,
            )
        ]
    executions = reading.entries(tag.NO_EXECS)
    exec_id = executions[0].fields.get(tag.EXEC_ID, "") if len(executions) == 1 else ""
    if not exec_id:
        field = "exactly one entry in NoExecs(124), with the ExecID(17) of the fill"
        reading.note_flaw(catalogue.MISSING(needer=dialect.name_of(reading.msg_type), field=field))
    if to_firm := reading.parties().get(TAKE_UP_FIRM):
        _check_one_part(reading)
        return [
            GiveUpTrade(
                session=dialect.session,
                request_id=request_id,
                firm=firm,
                exec_id=exec_id,
                to_firm=to_firm,
                quantity=reading.quantity(tag.QUANTITY),
                stated=accounts.unless_lenient(reading, _stated_whole),
                flaw=reading.flaw,
            )
        ]
    entries = reading.entries(tag.NO_ALLOCS)
    if not entries:
        field = "a party with PartyRole(452) 14 to give the trade up to, or NoAllocs(78) to separate it"
        reading.note_flaw(catalogue.MISSING(needer=dialect.name_of(reading.msg_type), field=field))
    quantities = tuple(entry.quantity(tag.ALLOC_QTY) for entry in entries)
    _check_parts(reading)
    for entry in entries:
        reading.note_flaw(entry.flaw)
    return [
        SeparateTrade(
            session=dialect.session,
            request_id=request_id,
            firm=firm,
            exec_id=exec_id,
            quantities=quantities,
            stated=accounts.unless_lenient(reading, _stated_whole),
            flaw=reading.flaw,
        )
    ]


def _stated_whole(reading: Reading) -> Stated:
    """AvgPx(6) is left out: it may be that of all the order's fills."""
    fill = next(iter(reading.entries(tag.NO_EXECS)), None)
    orders = reading.entries(tag.NO_ORDERS)
    stated = Stated(
        instrument=reading.instrument_if_named(),
        side=reading.choice(tag.SIDE, SIDES, None),
        day=_trade_date(reading),
        quantity=reading.quantity(tag.QUANTITY),
        effect=reading.choice(tag.POSITION_EFFECT, POSITION_EFFECTS, None),
        client=reading.parties().get(CLIENT),
        order_ids=tuple(entry.fields[tag.ORDER_ID] for entry in orders if tag.ORDER_ID in entry.fields),
    )
    if fill:
        stated = stated._replace(
            fill_quantity=fill.quantity(tag.LAST_QTY) if tag.LAST_QTY in fill.fields else None,
            price=fill.price(tag.LAST_PX),
            trade_id=fill.text(tag.SECONDARY_EXEC_ID),
        )
        reading.note_flaw(fill.flaw)
    return stated


def _trade_date(reading: Reading) -> date | None:
    """A client that writes its own today says nothing of a venue whose clock is on another day."""
    day = reading.date(tag.TRADE_DATE, "a trade") if tag.TRADE_DATE in reading.fields else None
    sent = parse_timestamp(reading.fields.get(tag.SENDING_TIME))
    return None if sent and day == frankfurt_date(sent.ns) != reading.dialect.market.today else day


def _check_parts(reading: Reading) -> None:
    """The parts keep the trade's price and account, and the taking firm chooses its own account."""
    accounts.refuse_strays(reading, "a separation or give-up", roles=[accounts.POSITION_ACCOUNT])
    for entry in reading.entries(tag.NO_ALLOCS):
        accounts.refuse_strays(entry, "a part of a trade", numbers=[tag.ALLOC_PRICE, tag.NO_NESTED_PARTY_IDS])
        reading.note_flaw(entry.flaw)


def _check_one_part(reading: Reading) -> None:
    _check_parts(reading)
    whole = reading.quantity(tag.QUANTITY)
    parts = [entry.fields.get(tag.ALLOC_QTY) for entry in reading.entries(tag.NO_ALLOCS)]
    if len(parts) > 1 or any(part and whole_number(part) != whole for part in parts):
        reading.contradiction("a give-up", "parts in NoAllocs(78); separate the trade first")


def _taking_account(reading: Reading) -> Account:
    firm = reading.dialect.session.firm
    parties = reading.parties()
    client = parties.get(CLIENT)
    if accounts.POSITION_ACCOUNT not in parties or reading.dialect.is_lenient:
        return Account(firm, Capacity.AGENT if client else Capacity.OWN, client)
    account = accounts.named_account(reading, firm, "a take-up")
    if client and account.client not in (None, client):
        reading.contradiction(f"the account {account.name}", f"the client {client}")
    return account._replace(client=account.client or client)


def take_up(dialect: Dialect, message: FixMessage) -> list[Request]:
    """A mere receipt decides nothing."""
    if message.get(tag.ALLOC_STATUS) == _RECEIVED:
        return []
    reading = Reading(dialect, message)
    give_up_id = read_id(reading, tag.ALLOC_ID)
    accept = reading.choice(tag.ALLOC_STATUS, _ACCEPTS, False)
    account = _taking_account(reading)
    if accept:
        accounts.refuse_strays(reading, "a take-up", numbers=[tag.NO_ALLOCS])
    return [
        AnswerGiveUp(
            session=dialect.session,
            request_id="",
            account=account,
            give_up_id=give_up_id,
            accept=accept,
            stated=accounts.unless_lenient(reading, lambda one: Stated(day=_trade_date(one))),
            flaw=reading.flaw,
        )
    ]


def _ack(dialect: Dialect, alloc_id: object, stage: Stage, cause: Refusal | None = None) -> str:
    return join(
        [
            (tag.MSG_TYPE, MsgType.ALLOCATION_INSTRUCTION_ACK),
            (tag.ALLOC_ID, alloc_id),
            (tag.TRANSACT_TIME, format_timestamp(dialect.market.now_ns)),
            (tag.ALLOC_STATUS, _STATUS[stage]),
            (tag.ALLOC_REJ_CODE, _SEE_TEXT if stage is Stage.ENDED else None),
            (tag.TEXT, dialect.text(cause)),
        ]
    )


def separated(dialect: Dialect, event: TradeSeparated, request: FixMessage | None) -> Iterator[str]:
    parts = [
        join([(tag.ALLOC_ACCOUNT, printable(part.account.name)), (tag.INDIVIDUAL_ALLOC_ID, part.name)])
        for part in event.parts
    ]
    yield _ack(dialect, event.request_id or event.name, Stage.DONE) + group(tag.NO_ALLOCS, parts)


def give_up_changed(dialect: Dialect, event: GiveUpChanged, request: FixMessage | None) -> Iterator[str]:
    give_up = event.give_up
    if event.firm == give_up.to_firm and event.stage is Stage.PENDING:
        yield _offer(dialect, event)
        return
    alloc_id = give_up.request_id if give_up.request_id and event.session is give_up.session else give_up.id
    yield _ack(dialect, alloc_id, event.stage, event.cause) + join([(tag.SECONDARY_ALLOC_ID, give_up.id)])


def _offer(dialect: Dialect, event: GiveUpChanged) -> str:
    give_up = event.give_up
    booking = event.booking
    fields = [
        (tag.MSG_TYPE, MsgType.ALLOCATION_INSTRUCTION),
        (tag.ALLOC_ID, give_up.id),
        (tag.ALLOC_TRANS_TYPE, _REPLACE if event.cause else _NEW),
        (tag.REF_ALLOC_ID, give_up.id if event.cause else None),
        (tag.ALLOC_TYPE, _PRELIMINARY),
        (tag.ALLOC_NO_ORDERS_TYPE, 0),
        (tag.SIDE, SIDE_VALUES[booking.side]),
        (tag.QUANTITY, booking.quantity),
        (tag.AVG_PX, format_price(booking.price)),
        (tag.TRADE_DATE, format_date(booking.day)),
        (tag.TRANSACT_TIME, format_timestamp(dialect.market.now_ns)),
        (tag.TEXT, dialect.text(event.cause)),
    ]
    execution = group(tag.NO_EXECS, [join([(tag.LAST_QTY, booking.quantity), (tag.EXEC_ID, booking.name)])])
    parties = party_group({FIRM: give_up.firm, TAKE_UP_FIRM: give_up.to_firm})
    return join(fields) + execution + dialect.instrument_fields(booking.instrument) + parties


def reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    """A refused AllocationInstructionAck(P) is not answered by another, which would read as the end of the give-up."""
    alloc_id = echoed(request, tag.ALLOC_ID)
    if request[tag.MSG_TYPE] == MsgType.ALLOCATION_INSTRUCTION_ACK:
        yield dialect.business_reject(request, rejected.refusal, OTHER_REASON, alloc_id)
    else:
        yield _ack(dialect, alloc_id, Stage.ENDED, rejected.refusal)
