"""One ExecutionReport(8) against its order's state: statuses, quantities and prices.

A report gets one finding for its status and quantities, and one for its prices. After a fault the log has two readings,
what the report said and what it should have said, and the next report may go on from either.
"""

from venue.conformance.checks.order_terms import DIRECTIONS
from venue.conformance.checks.orders import revisions, states
from venue.conformance.checks.orders.faults import spelt, suspect
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import amount
from venue.fix import tags as tag
from venue.fix.dialects.common.order_states import PENDING
from venue.fix.values import ExecType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import UNIT, average_price, format_price

FILLS = frozenset({ExecType.TRADE, ExecType.PARTIAL_FILL, ExecType.FILL})
REVISIONS = frozenset({ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT})
# ExecRestatementReason(378) in T7
_OCO_TRIGGERED = "164"
# OrdType(40)
_MARKET = "1"
_LOOSEST_AVERAGE = UNIT // 100
# By the status so far, ExecType(150) and OrdStatus(39): whether the order's quantity is left open.
_PLAIN_STEPS: dict[tuple[str | None, str | None, str | None], bool] = {
    (None, ExecType.NEW, OrdStatus.NEW): True,
    (OrdStatus.NEW, ExecType.CANCELED, OrdStatus.CANCELED): False,
}


def check_state(report: Report) -> None:
    order = report.order
    filled = amount(report.message.get(tag.CUM_QTY))
    if _is_plainly_sound(report, filled):
        order.status = report.status
        return
    is_revision = report.exec_type in REVISIONS
    if order.filled is None and filled is not None and filled <= report.last and not is_revision:
        # The log lacks the order's start, but no fill of it.
        order.filled = order.value = 0
    if is_revision:
        fault = revisions.revise(report.context, report.session, report.entry, order)
        fault = fault or states.type_fault(report) or _quantity_fault(report, filled)
    elif not report.follows_on and filled is not None and filled < (order.filled or 0):
        _await_revision(report, _decrease(order.filled or 0, filled))
        fault = _fault(report, filled, None, None)
    else:
        fault = _fault(report, filled, order.status, order.filled)
        if fault and order.other_reading and not _fault(report, filled, *order.other_reading):
            fault = order.value = None
    if fault:
        report.blame(fault)
        order.value = None
        order.other_reading = (
            order.status,
            None if is_revision or order.filled is None else order.filled + report.last,
        )
    elif order.other_reading:
        order.other_reading = None
    if report.last:
        _check_fill_price(report)
    elif not fault and not is_revision and report.message.get(tag.LAST_QTY, "0") != "0":
        _check_no_fill(report)
    if filled != order.filled and not is_revision and (order.filled is None or filled != order.filled + report.last):
        order.value = None
    if order.value is not None and report.message.get(tag.AVG_PX, "0") != "0":
        _check_average(report, order.value, filled)
    order.filled = filled
    _note_status(report)


def _await_revision(report: Report, decrease: Refusal) -> None:
    key = revisions.awaited_revision(report.order)
    suspect(
        report.context, report.session, report.entry, key, decrease, history=report.order.history, needs_whole=False
    )


def _note_status(report: Report) -> None:
    order = report.order
    if report.status not in PENDING or order.status is None:
        order.status = report.status
    elif report.last:
        # The pending status hides what the fill has made of the order.
        order.status = OrdStatus.PARTIALLY_FILLED.value if amount(report.message.get(tag.LEAVES_QTY)) else None


def _is_plainly_sound(report: Report, filled: int | None) -> bool:
    """Most reports acknowledge or cancel an order that has no fill. This spares them the full check."""
    order = report.order
    get = report.message.get
    is_left_open = _PLAIN_STEPS.get((order.status, report.exec_type, report.status))
    return (
        is_left_open is not None
        and filled == 0 == order.filled
        and order.other_reading is None
        and order.asked is not None
        and bool(order.asked.quantity)
        and amount(get(tag.LEAVES_QTY)) == (order.asked.quantity if is_left_open else 0)
        and get(tag.AVG_PX, "0") == "0" == get(tag.LAST_QTY, "0")
    )


def _fault(report: Report, filled: int | None, status: str | None, earlier: int | None) -> Refusal | None:
    """If the order had this `status`, and the CumQty(14) `earlier`."""
    return (
        states.step_fault(report, status)
        or states.type_fault(report)
        or (_fill_fault(report, filled, earlier) if report.exec_type in FILLS else None)
        or (None if filled is None or earlier is None or filled >= earlier else _decrease(earlier, filled))
        or _quantity_fault(report, filled)
        or _count_fault(report, filled, earlier)
    )


def _decrease(earlier: int, filled: int) -> Refusal:
    return catalogue_logs.CUM_QTY_DECREASED(earlier=format_price(earlier), filled=format_price(filled))


def _fill_fault(report: Report, filled: int | None, earlier: int | None) -> Refusal | None:
    message = report.message
    # FIX 4.0 has no ExecType(150), so any report of a partly filled order looks like a fill.
    if report.last <= 0:
        return catalogue_logs.EMPTY_FILL(field="LastQty(32) above zero") if tag.EXEC_TYPE in message else None
    if not message.get(tag.LAST_PX):
        return catalogue_logs.EMPTY_FILL(field="LastPx(31)")
    asked = report.order.asked
    if filled is None or asked is None or asked.quantity is None:
        return None
    most = max(filled, earlier + report.last) if earlier is not None and report.follows_on else filled
    if most <= asked.quantity or any(one.quantity is None or most <= one.quantity for one in report.waiting_replaces()):
        return None
    return catalogue_logs.OVERFILL(filled=format_price(most), quantity=format_price(asked.quantity))


def _quantity_fault(report: Report, filled: int | None) -> Refusal | None:
    if filled is None:
        return None
    get = report.message.get
    asked = report.order.asked
    stated = amount(get(tag.ORDER_QTY))
    due = asked.quantity if asked else None
    if stated is not None:
        quantities = [stated] if due is None or due == stated or report.order.waiting else [stated, due]
    elif due is None or not report.follows_on or report.exec_type in (ExecType.RESTATED, *REVISIONS):
        quantities = []
        report.order.forget_quantity()
    else:
        # An order that is replaced to below its fills is for those.
        quantities = [max(one, filled) for one in (due, *(one.quantity for one in report.waiting_replaces())) if one]
    return states.quantity_fault(report, filled, amount(get(tag.LEAVES_QTY)), quantities)


def _count_fault(report: Report, filled: int | None, earlier: int | None) -> Refusal | None:
    if filled is None or earlier is None or filled == earlier + report.last or not report.follows_on:
        return None
    return catalogue_logs.CUM_QTY_MISMATCH(
        filled=format_price(filled), earlier=format_price(earlier), last=format_price(report.last)
    )


def _check_no_fill(report: Report) -> None:
    """Some venues repeat the order's latest fill in each later report."""
    if not report.order.filled and report.follows_on and (stated := amount(report.message.get(tag.LAST_QTY))):
        exec_type = spelt(tag.EXEC_TYPE, report.exec_type)
        report.blame(catalogue_logs.STRAY_FILL(exec_type=exec_type, last=format_price(stated)), certain=False)


def _check_fill_price(report: Report) -> None:
    order = report.order
    price = amount(report.message.get(tag.LAST_PX))
    if price is None:
        order.value = None
    elif order.limit is not None and _is_beyond_limit(report, order.limit, price):
        side = "buy" if price > order.limit else "sell"
        report.blame(catalogue_logs.BEYOND_LIMIT(side=side, limit=format_price(order.limit), price=format_price(price)))
        order.value = None
    elif order.value is not None:
        order.value += price * report.last


def _is_beyond_limit(report: Report, limit: int, price: int) -> bool:
    sign = DIRECTIONS.get(report.order.side or "", 0)
    if sign * (price - limit) <= 0:
        return False
    # A triggered OCO has become a market order.
    get = report.message.get
    if get(tag.ORD_TYPE) == _MARKET or get(tag.EXEC_RESTATEMENT_REASON) == _OCO_TRIGGERED:
        return False
    return not any(one.price is None or sign * (price - one.price) <= 0 for one in report.waiting_replaces())


def _check_average(report: Report, value: int, filled: int | None) -> None:
    text = report.message[tag.AVG_PX]
    reported = amount(text)
    if not reported or filled is None:
        return
    actual = average_price(value, filled) if filled else 0
    if reported == actual:
        return
    # Venues round or cut to the decimals that they show, and some reckon in floating point.
    shown = UNIT // 10 ** min(len(text.partition(".")[2]), 8)
    if abs(reported - actual) < max(min(shown, _LOOSEST_AVERAGE), abs(actual) // 10**6, 2):
        return
    if filled:
        report.blame(catalogue_logs.AVERAGE_PRICE(reported=text, actual=format_price(actual)))
    else:
        report.blame(catalogue_logs.AVERAGE_OF_NOTHING(reported=text), certain=False)
    # Either this or a LastPx(31) is wrong, and the log does not say which.
    report.order.value = None
