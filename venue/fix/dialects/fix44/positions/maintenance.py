"""PositionMaintenanceRequest(AL), answered by PositionMaintenanceReport(AM): adjustments and transfers."""

from collections.abc import Iterator

from venue.engine.model.events import Rejected
from venue.engine.model.terms import PositionEffect
from venue.engine.services.positions.commands import (
    AdjustTrade,
    AnswerTransfer,
    ClosePositions,
    Stated,
    TransferPosition,
)
from venue.engine.services.positions.events import AccountAdjusted, TransferChanged
from venue.engine.services.positions.state import Account, Stage
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.order_terms import CONTRA_FIRM, TAKE_UP_FIRM
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reports import echoed, named_instrument
from venue.fix.dialects.fix44.positions import accounts
from venue.fix.timestamps import format_date, format_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import positions as reasons

# PosTransType(709), PosMaintAction(712) and AdjustmentType(718)
_ADJUSTMENT = "3"
_TRANSFER = "4"
_NEW = "1"
_CANCEL = "3"
_EFFECTS = {"0": None, "1": PositionEffect.OPEN, "2": PositionEffect.CLOSE}
_CLOSING = ("0", "2")
_REALTIME = "0"
_CLASSIC = "3"
# PosMaintStatus(722)
_STATUS = {Stage.PENDING: 0, Stage.CONFIRMED: 0, Stage.ENDED: 2, Stage.DONE: 3}
_WAITS = {Stage.PENDING: "waits for the receiving firm", Stage.CONFIRMED: "confirmed; takes place at the close"}


def request(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    request_id = reading.id(tag.POS_REQ_ID)
    is_transfer = reading.choice(tag.POS_TRANS_TYPE, {_ADJUSTMENT: False, _TRANSFER: True}, False)
    if is_transfer and (tag.POS_MAINT_RPT_REF_ID in message or message.get(tag.POS_MAINT_ACTION) == _CANCEL):
        return [_answer_to_transfer(reading, request_id)]
    reading.choice(tag.POS_MAINT_ACTION, {_NEW: None}, None)
    account = accounts.read_account(reading)
    if is_transfer:
        accounts.refuse_strays(reading, "a transfer", numbers=[tag.ORIG_POS_REQ_REF_ID], roles=[TAKE_UP_FIRM])
        return [_transfer(reading, request_id, account)]
    receivers = [CONTRA_FIRM, TAKE_UP_FIRM, accounts.POSITION_ACCOUNT]
    accounts.refuse_strays(reading, "an adjustment", numbers=[tag.POS_MAINT_RPT_REF_ID], roles=receivers)
    if tag.ORIG_POS_REQ_REF_ID in message:
        return [_trade_adjustment(reading, request_id, account)]
    return [_closing(reading, request_id, account)]


def _answer_to_transfer(reading: Reading, request_id: str) -> AnswerTransfer:
    return AnswerTransfer(
        session=reading.dialect.session,
        request_id=request_id,
        firm=reading.dialect.session.firm,
        accept=reading.choice(tag.POS_MAINT_ACTION, {_NEW: True, _CANCEL: False}, False),
        transfer_id=accounts.read_id(reading, tag.POS_MAINT_RPT_REF_ID),
        stated=accounts.unless_lenient(reading, _stated),
        flaw=reading.flaw,
    )


def _transfer(reading: Reading, request_id: str, source: Account) -> TransferPosition:
    instrument = reading.instrument()
    long, short = _read_quantities(reading)
    return TransferPosition(
        session=reading.dialect.session,
        request_id=request_id,
        source=source,
        target=accounts.named_account(reading, reading.parties().get(CONTRA_FIRM, source.firm), "a transfer"),
        instrument=instrument,
        long=long,
        short=short,
        classic=reading.choice(tag.ADJUSTMENT_TYPE, {_REALTIME: False, _CLASSIC: True}, False),
        flaw=reading.flaw,
    )


def _trade_adjustment(reading: Reading, request_id: str, account: Account) -> AdjustTrade:
    return AdjustTrade(
        session=reading.dialect.session,
        request_id=request_id,
        firm=reading.dialect.session.firm,
        exec_id=reading.id(tag.ORIG_POS_REQ_REF_ID),
        account=account,
        effect=reading.choice(tag.ADJUSTMENT_TYPE, _EFFECTS, None),
        stated=accounts.unless_lenient(reading, _stated),
        flaw=reading.flaw,
    )


def _closing(reading: Reading, request_id: str, account: Account) -> ClosePositions:
    instrument = reading.instrument()
    long, short = _read_quantities(reading)
    if (kind := reading.fields.get(tag.ADJUSTMENT_TYPE)) not in (None, *_CLOSING):
        reading.contradiction("closing long against short", f"AdjustmentType(718) {kind}")
    if long != short:
        reading.note_flaw(reasons.UNEQUAL_CLOSE(long=long, short=short))
    return ClosePositions(
        session=reading.dialect.session,
        request_id=request_id,
        account=account,
        instrument=instrument,
        quantity=long,
        flaw=reading.flaw,
    )


def _read_quantities(reading: Reading) -> tuple[int, int]:
    entries = reading.entries(tag.NO_POSITIONS)
    if len(entries) != 1:
        reading.missing(tag.NO_POSITIONS, "exactly one position is taken, so this request")
        return 0, 0
    (entry,) = entries
    long, short = (entry.quantity(number) if number in entry.fields else 0 for number in (tag.LONG_QTY, tag.SHORT_QTY))
    reading.note_flaw(entry.flaw)
    return long, short


def _stated(reading: Reading) -> Stated:
    size = _read_quantities(reading) if tag.NO_POSITIONS in reading.fields else None
    return Stated(instrument=reading.instrument_if_named(), long_and_short=size)


def _head(
    dialect: Dialect, report_id: object, stage: Stage, request: FixMessage | None, *, kind: str, request_id: str = ""
) -> str:
    """`kind` and `request_id` serve for a report that answers no request."""
    request_id = echoed(request, tag.POS_REQ_ID) or request_id
    return join(
        [
            (tag.MSG_TYPE, MsgType.POSITION_MAINTENANCE_REPORT),
            (tag.POS_MAINT_RPT_ID, report_id),
            (tag.POS_TRANS_TYPE, echoed(request, tag.POS_TRANS_TYPE) or kind),
            (tag.POS_REQ_ID, request_id),
            (tag.POS_MAINT_ACTION, echoed(request, tag.POS_MAINT_ACTION) or _NEW),
            (tag.ORIG_POS_REQ_REF_ID, echoed(request, tag.ORIG_POS_REQ_REF_ID) or request_id or "NONE"),
            (tag.POS_MAINT_STATUS, _STATUS[stage]),
            (tag.POS_MAINT_RESULT, int(stage is Stage.ENDED)),
            (tag.CLEARING_BUSINESS_DATE, format_date(dialect.market.today)),
            (tag.TRANSACT_TIME, format_timestamp(dialect.market.now_ns)),
        ]
    )


def adjusted(dialect: Dialect, event: AccountAdjusted, request: FixMessage | None) -> Iterator[str]:
    head = _head(dialect, event.id, Stage.DONE, request, kind=_ADJUSTMENT) + accounts.account_fields(event.account)
    yield head + dialect.instrument_fields(event.instrument) + accounts.quantities("TOT", event.long, event.short)


def transfer_changed(dialect: Dialect, event: TransferChanged, request: FixMessage | None) -> Iterator[str]:
    transfer = event.transfer
    source = transfer.source
    target = transfer.target
    asked = request if event.answers else None
    request_id = transfer.request_id if event.session is transfer.session else ""
    if event.firm == source.firm:
        others = {CONTRA_FIRM: target.firm, accounts.POSITION_ACCOUNT: printable(target.name)}
        account = accounts.account_fields(source, others)
    else:
        account = accounts.account_fields(target, {CONTRA_FIRM: source.firm})
    text = dialect.text(event.cause) or _WAITS.get(transfer.stage)
    yield (
        _head(dialect, transfer.id, transfer.stage, asked, kind=_TRANSFER, request_id=request_id)
        + account
        + dialect.instrument_fields(transfer.instrument)
        + accounts.quantities("TRF", transfer.long, transfer.short)
        + join([(tag.ADJUSTMENT_TYPE, _CLASSIC if transfer.classic else _REALTIME), (tag.TEXT, text)])
    )


def reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    head = _head(dialect, f"R{rejected.number}", Stage.ENDED, request, kind=_TRANSFER) + accounts.echoed_account(
        request
    )
    instrument = named_instrument(dialect, rejected.instrument, request)
    yield head + instrument + join([(tag.TEXT, dialect.text(rejected.refusal))])
