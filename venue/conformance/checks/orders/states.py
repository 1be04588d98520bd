"""Which ExecType(150), OrdStatus(39) and quantities go together, and which status may follow which."""

from venue.conformance.checks.orders.faults import spelt, status_words
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import FILL_OR_KILL, IMMEDIATE_OR_CANCEL
from venue.conformance.dialects import ON_CROSS_ENTRY, is_resent
from venue.fix import tags as tag
from venue.fix.dialects.common.order_states import BACKWARDS, CHANGE_PENDING, ENDED, LIVE, PENDING
from venue.fix.values import ExecType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price

# These outrank partly filled and filled, so a fill may show them.
_OVER_A_FILL = CHANGE_PENDING | {OrdStatus.DONE_FOR_DAY, OrdStatus.CALCULATED}
_PARTLY = _OVER_A_FILL | {OrdStatus.PARTIALLY_FILLED, OrdStatus.STOPPED, OrdStatus.SUSPENDED}
_ACCEPTED = frozenset(OrdStatus) - {OrdStatus.REJECTED, OrdStatus.PENDING_NEW}
_STATUSES: dict[str | None, frozenset[OrdStatus]] = {
    ExecType.PENDING_NEW: PENDING,
    ExecType.NEW: CHANGE_PENDING | {OrdStatus.NEW, OrdStatus.SUSPENDED, OrdStatus.ACCEPTED_FOR_BIDDING},
    ExecType.PARTIAL_FILL: _PARTLY,
    ExecType.FILL: _OVER_A_FILL | {OrdStatus.FILLED},
    ExecType.TRADE: _PARTLY | {OrdStatus.FILLED},
    ExecType.PENDING_CANCEL: frozenset({OrdStatus.PENDING_CANCEL}),
    ExecType.PENDING_REPLACE: CHANGE_PENDING,
    ExecType.REPLACED: _ACCEPTED - {OrdStatus.EXPIRED},
    ExecType.CANCELED: CHANGE_PENDING | {OrdStatus.CANCELED},
    ExecType.EXPIRED: CHANGE_PENDING | {OrdStatus.EXPIRED},
    ExecType.SUSPENDED: CHANGE_PENDING | {OrdStatus.SUSPENDED},
    ExecType.DONE_FOR_DAY: _OVER_A_FILL | ENDED - {OrdStatus.REJECTED},
    ExecType.REJECTED: frozenset({OrdStatus.REJECTED}),
    ExecType.RESTATED: _ACCEPTED,
    ExecType.TRIGGERED: _ACCEPTED,
    ExecType.TRADE_CANCEL: _ACCEPTED,
    ExecType.TRADE_CORRECT: _ACCEPTED,
}
_UNFILLED = frozenset({OrdStatus.NEW, OrdStatus.PENDING_NEW, OrdStatus.REJECTED})
_CUT_SHORT = frozenset({OrdStatus.CANCELED, OrdStatus.EXPIRED})
# An order passes each of these once.
_ONCE = frozenset({ExecType.NEW, ExecType.CANCELED, ExecType.EXPIRED})
# ExecRestatementReason(378) in T7
_IOC_CANCELLED = "105"


def type_fault(report: Report) -> Refusal | None:
    status = report.status
    allowed = _STATUSES.get(report.exec_type)
    if allowed is None or status in allowed or status is None:
        return None
    # A fill that leaves nothing to rest may say so at once.
    if report.last and status in _CUT_SHORT:
        validity = report.order.term(tag.TIME_IN_FORCE)
        if report.session.dialect.folds_reports or validity in (IMMEDIATE_OR_CANCEL, FILL_OR_KILL):
            return None
    return catalogue_logs.TYPE_AGAINST_STATUS(
        exec_type=spelt(tag.EXEC_TYPE, report.exec_type), status=status_words(status)
    )


def quantity_fault(report: Report, filled: int, left: int | None, quantities: list[int]) -> Refusal | None:
    """`quantities` are those that the order may be for. A wrong OrderQty(38) has had its finding."""
    status = report.status
    if status in LIVE and left is not None and quantities and filled + left not in quantities:
        return _unbalanced(filled, left, quantities[0])
    if status == OrdStatus.FILLED and quantities and filled < min(quantities):
        return catalogue_logs.NOT_ALL_FILLED(filled=format_price(filled), quantity=format_price(quantities[0]))
    if status in _UNFILLED:
        fits = not filled and (left != 0 or status != OrdStatus.NEW)
    elif status == OrdStatus.PARTIALLY_FILLED:
        fits = filled > 0 and left != 0
    else:
        fits = status != OrdStatus.FILLED or not left
    if not fits:
        return catalogue_logs.STATUS_AGAINST_QUANTITIES(
            status=status_words(status),
            filled=format_price(filled),
            left="nothing" if left is None else format_price(left),
        )
    if status not in _CUT_SHORT or not quantities:
        return None
    # FIX lets an order that has ended show either nothing left, or what was left.
    if left and filled + left not in quantities:
        return _unbalanced(filled, left, quantities[0])
    is_bust = report.exec_type in (ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT)
    is_killed_in_part = 0 < filled < min(quantities) and report.order.status not in ENDED and not is_bust
    if is_killed_in_part and report.order.term(tag.TIME_IN_FORCE) == FILL_OR_KILL:
        return catalogue_logs.FILLED_IN_PART(filled=format_price(filled), quantity=format_price(quantities[0]))
    return None


def _unbalanced(filled: int, left: int, quantity: int) -> Refusal:
    return catalogue_logs.QUANTITY_MISMATCH(
        filled=format_price(filled), left=format_price(left), quantity=format_price(quantity)
    )


def step_fault(report: Report, earlier: str | None) -> Refusal | None:
    """`earlier` is the order's status so far."""
    status = report.status
    if earlier is None or status is None:
        return None
    if status == earlier and report.exec_type in _ONCE and not (_may_repeat(report) or _enters_the_book(report)):
        return catalogue_logs.SAID_TWICE(exec_type=spelt(tag.EXEC_TYPE, report.exec_type))
    if earlier in ENDED:
        illegal = (status in ENDED and status != earlier) or _reopens(report, earlier)
    else:
        illegal = (earlier, status) in BACKWARDS
    if not illegal:
        return None
    return catalogue_logs.ILLEGAL_STATUS(
        earlier=status_words(earlier), status=status_words(status) + (" with a fill" if report.last else "")
    )


def _enters_the_book(report: Report) -> bool:
    """A side of a cross in T7, which a restatement may have shown as new while it waited."""
    return report.message.get(tag.EXEC_RESTATEMENT_REASON) == ON_CROSS_ENTRY


def _may_repeat(report: Report) -> bool:
    """Some venues acknowledge a stop again once it triggers, and a resting order again each day."""
    order = report.order
    message = report.message
    is_new_day = message.get(tag.SENDING_TIME, "")[:8] != order.day
    is_stop = order.asked is not None and order.asked.stop_price is not None
    return (
        tag.EXEC_TYPE not in message
        or is_resent(message)
        or not report.follows_on
        or (report.exec_type == ExecType.NEW and (is_stop or is_new_day or tag.WORKING_INDICATOR in message))
        or _is_ioc_step(report)
    )


def _reopens(report: Report, ended: str) -> bool:
    status = report.status
    # An order that is filled may still be replaced upwards, and one that is done for the day comes back.
    if (ended == OrdStatus.FILLED and report.exec_type == ExecType.REPLACED) or _is_ioc_step(report):
        return False
    if status in PENDING or status == OrdStatus.DONE_FOR_DAY:
        return False
    return status not in ENDED or (report.last != 0 and ended != OrdStatus.FILLED)


def _is_ioc_step(report: Report) -> bool:
    """T7 reports an IOC's fills price by price, and each may show the final status."""
    return (
        report.session.dialect.folds_reports
        and report.status == OrdStatus.CANCELED
        and report.message.get(tag.EXEC_RESTATEMENT_REASON) == _IOC_CANCELLED
    )
