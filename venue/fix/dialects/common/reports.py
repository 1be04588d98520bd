"""Plain FIX ExecutionReport(8) and OrderCancelReject(9), and the pieces that other answers share with them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from venue.engine.model.commands import CancelOrder, QueryOrder, ReplaceOrder, WithSides
from venue.engine.model.events import Change, OrderReport, Rejected, Status, TradeKind
from venue.engine.model.terms import Capacity, OrderType, Side, Terms
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, join, printable
from venue.fix.dialects.common import order_terms as wire
from venue.fix.dialects.common.base import Dialect, Writer
from venue.fix.dialects.common.fast_paths import cached_terms_writer, report_head
from venue.fix.dialects.common.order_states import PENDING_SETS, ord_status
from venue.fix.dialects.common.reading import NO_SYMBOL, SIDES, Reading
from venue.fix.tables.formats import fits
from venue.fix.timestamps import format_date, format_timestamp
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import price_text

T = TypeVar("T")


def inverse(table: Mapping[str, T]) -> dict[T, str]:
    """Each meaning's first spelling."""
    return {meaning: value for value, meaning in reversed(list(table.items()))}


SIDE_VALUES: Mapping[Side | None, str] = dict(inverse(SIDES).items())
TYPE_VALUES = inverse(wire.ORDER_TYPES)
# One-cancels-the-other is a limit order with a StopPx(99).
TYPE_VALUES[OrderType.OCO] = TYPE_VALUES[OrderType.LIMIT]
_CAPACITY_VALUES = inverse(wire.CAPACITIES)
VALIDITY_VALUES = inverse(wire.VALIDITIES)
AUCTION_VALUES = inverse(wire.AUCTION_SESSIONS)
EFFECT_VALUES = inverse(wire.POSITION_EFFECTS)
EXEC_TYPES = {
    Change.ACCEPTED: ExecType.NEW,
    Change.TRADED: ExecType.TRADE,
    Change.REPLACED: ExecType.REPLACED,
    Change.CANCELLED: ExecType.CANCELED,
    Change.EXPIRED: ExecType.EXPIRED,
    Change.JOINED_AUCTION: ExecType.RESTATED,
    Change.LEFT_AUCTION: ExecType.RESTATED,
    Change.TRIGGERED: ExecType.RESTATED,
    Change.REDUCED: ExecType.RESTATED,
    Change.PENDING_CANCEL: ExecType.PENDING_CANCEL,
    Change.PENDING_REPLACE: ExecType.PENDING_REPLACE,
    Change.QUERIED: ExecType.ORDER_STATUS,
    Change.CORRECTED: ExecType.TRADE_CORRECT,
    Change.BUSTED: ExecType.TRADE_CANCEL,
}
# MultiLegReportingType(442)
OUTRIGHT = "1"
ONE_LEG = "2"
WHOLE_STRATEGY = "3"
NO_ORDER_ID = "NONE"
# ExecID(17) of a status, which tells of nothing new.
STATUS_EXEC_ID = 0
# ExecRestatementReason(378): exchange option, or partial decline of the quantity.
_RESTATEMENTS = {Change.JOINED_AUCTION: 8, Change.LEFT_AUCTION: 8, Change.TRIGGERED: 8, Change.REDUCED: 5}
_EXPLAINED = {*_RESTATEMENTS, Change.QUERIED}
_OTHER = 99
_ADDED_LIQUIDITY = join([(tag.LAST_LIQUIDITY_IND, 1)])
_REMOVED_LIQUIDITY = join([(tag.LAST_LIQUIDITY_IND, 2)])
# Side(54)
_UNDISCLOSED = "7"
# PartyIDSource(447)
_PROPRIETARY_CODE = "D"
# CxlRejResponseTo(434)
_TO_CANCEL = 1
_TO_REPLACE = 2
# OrdRejReason(103)
_ORDER_REJECT_REASONS = {
    "UNKNOWN_INSTRUMENT": 1,
    "NOT_IN_PHASE": 2,
    "RISK_LIMIT_EXCEEDED": 3,
    "UNKNOWN_ORDER": 5,
    "DUPLICATE_ORDER_ID": 6,
    "UNSUPPORTED_ORDER": 11,
    "INVALID_QUANTITY": 13,
}
# CxlRejReason(102)
_CANCEL_REJECT_REASONS = {"TOO_LATE": 0, "UNKNOWN_ORDER": 1, "IMPROVE_LOCKED": 2, "DUPLICATE_ORDER_ID": 6}


def named_instrument(dialect: Dialect, instrument: Instrument | None, fields: FixMessage) -> str:
    """The instrument if it is known, else what the client called it."""
    if instrument:
        return dialect.instrument_fields(instrument)
    symbol = echoed(fields, tag.SYMBOL) or NO_SYMBOL
    security_id = echoed(fields, tag.SECURITY_ID)
    source = security_id and echoed(fields, tag.SECURITY_ID_SOURCE)
    # Inside a group, nothing has checked it.
    if not fits(dialect.tables.definitions.fields[tag.SECURITY_ID_SOURCE], source):
        source = ""
    return join([(tag.SYMBOL, symbol), (tag.SECURITY_ID, security_id), (tag.SECURITY_ID_SOURCE, source)])


def echoed(fields: FixMessage | None, number: int) -> str:
    """A field of the request, made safe to send back. Empty if there is none."""
    return printable(fields.get(number, "")) if fields else ""


def exec_id_of(report: OrderReport) -> int:
    return STATUS_EXEC_ID if report.change is Change.QUERIED else report.exec_id


_STATE_FIELDS = {
    (change, status, pending): join(
        [(tag.EXEC_TYPE, EXEC_TYPES[change]), (tag.ORD_STATUS, ord_status(status, pending))]
    )
    for change in Change
    for status in Status
    for pending in PENDING_SETS
}


def order_report(dialect: Dialect, report: OrderReport, request: FixMessage | None) -> Sequence[str]:
    text = report_head(report, exec_id_of(report), _STATE_FIELDS[report.change, report.status, report.pending])
    if fill := report.fill:
        text += f"{tag.SECONDARY_EXEC_ID}={fill.trade_id}{SOH}"
        if fill.kind is TradeKind.CONTINUOUS and not report.cause:
            text += _REMOVED_LIQUIDITY if fill.incoming else _ADDED_LIQUIDITY
        else:
            text += join([(tag.TEXT, dialect.text(report.cause) or fill.kind)])
    elif report.cause or report.change in _EXPLAINED:
        text += _explanation(dialect, report, request)
    text += dialect.instrument_fields(report.instrument) + _terms_fields(report.terms)
    return list(with_legs(text, dialect, report, order_report)) if report.instrument.legs else (text,)


def leg_reports(report: OrderReport) -> Iterator[tuple[str, OrderReport]]:
    """Each leg of a fill with its ExecID, as a report of the same order in the leg's instrument."""
    if fill := report.fill:
        for number, leg in enumerate(fill.legs, 1):
            leg_fill = fill._replace(trade_id=leg.trade_id, price=leg.price, quantity=leg.quantity, legs=())
            terms = report.terms._replace(side=leg.side, position_effect=report.terms.effect_in(leg.instrument))
            yield f"{report.exec_id}.{number}", report._replace(instrument=leg.instrument, terms=terms, fill=leg_fill)


def with_legs(text: str, dialect: Dialect, report: OrderReport, write: Writer) -> Iterator[str]:
    """The report of a strategy order, then those of its legs."""
    yield text + join([(tag.MULTI_LEG_REPORTING_TYPE, WHOLE_STRATEGY)])
    for exec_id, leg in leg_reports(report):
        (leg_text,) = write(dialect, leg, None)
        leg_text = leg_text.replace(
            f"{SOH}{tag.EXEC_ID}={report.exec_id}{SOH}", f"{SOH}{tag.EXEC_ID}={exec_id}{SOH}", 1
        )
        yield leg_text + join([(tag.MULTI_LEG_REPORTING_TYPE, ONE_LEG)])


def _explanation(dialect: Dialect, report: OrderReport, request: FixMessage | None) -> str:
    return join(
        [
            (tag.ORD_STATUS_REQ_ID, echoed(request, tag.ORD_STATUS_REQ_ID)),
            (tag.EXEC_RESTATEMENT_REASON, _RESTATEMENTS.get(report.change)),
            (tag.WORKING_INDICATOR, "Y" if report.change is Change.TRIGGERED else None),
            (tag.TEXT, dialect.text(report.cause)),
        ]
    )


def other_terms(terms: Terms) -> str:
    """All terms but side, quantity and price."""
    instructions = []
    if terms.book_or_cancel:
        instructions.append(wire.BOOK_OR_CANCEL)
    if not terms.persistent:
        instructions.append(wire.NON_PERSISTENT)
    fields = join(
        [
            *type_and_validity(terms, dict(terms.echo).get(tag.TIME_IN_FORCE) or VALIDITY_VALUES[terms.validity]),
            (tag.EXEC_INST, " ".join(instructions)),
            *capacity_fields(terms),
            (tag.POSITION_EFFECT, EFFECT_VALUES[terms.position_effect]),
            (tag.ACCOUNT, terms.account),
            (tag.CROSS_ID, terms.cross_id),
        ]
    )
    parties = {
        wire.TRADER: terms.trader,
        wire.CLIENT: terms.client,
        wire.CONTRA_FIRM: terms.contra_firm,
        wire.TAKE_UP_FIRM: terms.take_up_firm,
    }
    return fields + party_group(parties)


_terms_fields = cached_terms_writer(other_terms)


def capacity_fields(terms: Terms) -> list[tuple[int, object]]:
    return [
        (tag.ORDER_CAPACITY, _CAPACITY_VALUES[Capacity.AGENT if terms.capacity is Capacity.AGENT else Capacity.OWN]),
        (tag.ORDER_RESTRICTIONS, wire.MARKET_MAKER if terms.capacity is Capacity.MARKET_MAKING else None),
    ]


def type_and_validity(terms: Terms, time_in_force: str) -> list[tuple[int, object]]:
    return [
        (tag.ORD_TYPE, TYPE_VALUES[terms.type]),
        (tag.STOP_PX, price_text(terms.stop_price)),
        (tag.TIME_IN_FORCE, time_in_force),
        (tag.EXPIRE_DATE, format_date(terms.good_till)),
        (tag.TRADING_SESSION_ID, terms.auction_only and wire.DAY_SESSION),
        (tag.TRADING_SESSION_SUB_ID, terms.auction_only and AUCTION_VALUES[terms.auction_only]),
    ]


def party_group(parties: Mapping[str, str | None]) -> str:
    """NoPartyIDs(453), from names by PartyRole(452)."""
    entries = [
        join([(tag.PARTY_ID, name), (tag.PARTY_ID_SOURCE, _PROPRIETARY_CODE), (tag.PARTY_ROLE, role)])
        for role, name in parties.items()
        if name
    ]
    return group(tag.NO_PARTY_IDS, entries)


def group(counter: int, entries: list[str]) -> str:
    """A repeating group, or nothing if it has no entries."""
    return f"{counter}={len(entries)}{SOH}{''.join(entries)}" if entries else ""


def order_reject(dialect: Dialect, rejected: Rejected, request: FixMessage) -> Iterator[str]:
    """An Improve or a cross gets one report for each side. That of a duplicate shows the order which has the id."""
    has_sides = isinstance(rejected.command, WithSides)
    query = isinstance(rejected.command, QueryOrder)
    sides = [entry.fields for entry in Reading(dialect, request).entries(tag.NO_SIDES)] if has_sides else [request]
    duplicated = {report.cl_ord_id: report for report in rejected.duplicated}
    for position, side in enumerate(sides):
        exec_id = f"R{rejected.number}" + (f".{position + 1}" if has_sides else "")
        verdict = join(
            [
                (tag.EXEC_TYPE, ExecType.ORDER_STATUS if query else ExecType.REJECTED),
                (tag.ORD_REJ_REASON, _ORDER_REJECT_REASONS.get(rejected.refusal.code, _OTHER)),
                (tag.TEXT, dialect.text(rejected.refusal)),
            ]
        )
        if order := duplicated.get(side.get(tag.CL_ORD_ID, "")):
            state = verdict + join([(tag.ORD_STATUS, ord_status(order.status, order.pending))])
            head = report_head(order, exec_id, state)
            yield head + dialect.instrument_fields(order.instrument) + _terms_fields(order.terms)
            continue
        fields = [
            (tag.MSG_TYPE, MsgType.EXECUTION_REPORT),
            (tag.ORDER_ID, NO_ORDER_ID),
            (tag.CL_ORD_ID, echoed(side, tag.CL_ORD_ID)),
            (tag.EXEC_ID, STATUS_EXEC_ID if query else exec_id),
            (tag.ORD_STATUS, OrdStatus.REJECTED),
            (tag.ORD_STATUS_REQ_ID, echoed(request, tag.ORD_STATUS_REQ_ID)),
            (tag.CROSS_ID, echoed(request, tag.CROSS_ID)),
            (tag.ACCOUNT, echoed(side, tag.ACCOUNT)),
            *_side_and_quantity(dialect, side),
            (tag.ORDER_QTY, 0 if query else None),
            (tag.PRICE, echoed(request, tag.PRICE)),
            (tag.LEAVES_QTY, 0),
            (tag.CUM_QTY, 0),
            (tag.AVG_PX, 0),
            (tag.TRANSACT_TIME, format_timestamp(rejected.time_ns)),
        ]
        yield join(fields) + verdict + named_instrument(dialect, rejected.instrument, request)


def _side_and_quantity(dialect: Dialect, fields: FixMessage) -> list[tuple[int, str]]:
    """QuickFIX checks no value within a group, so those of an Improve may be unfit to send back."""
    side = echoed(fields, tag.SIDE)
    quantity = echoed(fields, tag.ORDER_QTY)
    return [
        (tag.SIDE, side if dialect.tables.value_name(tag.SIDE, side) else _UNDISCLOSED),
        (tag.ORDER_QTY, quantity if quantity.removeprefix("-").replace(".", "", 1).isdigit() else ""),
    ]


def cancel_reject(dialect: Dialect, rejected: Rejected, command: CancelOrder | ReplaceOrder) -> Iterator[str]:
    """Written from the command, since a deferred change is refused long after its message."""
    yield join(
        [
            (tag.MSG_TYPE, MsgType.ORDER_CANCEL_REJECT),
            (tag.ORDER_ID, rejected.order_id or NO_ORDER_ID),
            (tag.CL_ORD_ID, printable(command.cl_ord_id)),
            (tag.ORIG_CL_ORD_ID, printable(rejected.orig_cl_ord_id or command.order.cl_ord_id or NO_ORDER_ID)),
            (tag.ORD_STATUS, ord_status(rejected.status, rejected.pending) if rejected.status else OrdStatus.REJECTED),
            (tag.CXL_REJ_RESPONSE_TO, _TO_CANCEL if isinstance(command, CancelOrder) else _TO_REPLACE),
            (tag.CXL_REJ_REASON, _CANCEL_REJECT_REASONS.get(rejected.refusal.code, _OTHER)),
            (tag.TRANSACT_TIME, format_timestamp(rejected.time_ns)),
            (tag.TEXT, dialect.text(rejected.refusal)),
        ]
    )
