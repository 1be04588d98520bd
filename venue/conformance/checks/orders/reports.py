"""An ExecutionReport(8): which order it is about, which request it answers, and the checks that follow."""

from venue.conformance.checks.order_terms import identity_of
from venue.conformance.checks.orders import echo, expiry, ids, immediate, legs, lookup, refusals, requests, revisions
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.orders.report_check import FILLS, REVISIONS, check_state
from venue.conformance.checks.tracking import (
    Context,
    LoggedOrder,
    LoggedSession,
    Pending,
    amount,
    instrument_key,
    limit_of,
    same_instrument,
)
from venue.conformance.dialects import ON_ENTRY, ON_REPLACE
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.order_states import CHANGE_PENDING, PENDING
from venue.fix.dialects.common.reports import ONE_LEG
from venue.fix.values import ExecType, OrdStatus

_UNACKNOWLEDGED = frozenset({None, OrdStatus.PENDING_NEW})
_REJECT_OR_STATUS = frozenset({ExecType.REJECTED, ExecType.ORDER_STATUS})
# ExecTransType(20), which until FIX 4.2 marks a bust, a correction or a status.
_NEW_TRANSACTION = "0"
_TRANSACTIONS = {"1": ExecType.TRADE_CANCEL, "2": ExecType.TRADE_CORRECT, "3": ExecType.ORDER_STATUS}


def exec_type_of(message: FixMessage) -> str | None:
    transaction = message.get(tag.EXEC_TRANS_TYPE, _NEW_TRANSACTION)
    if transaction != _NEW_TRANSACTION:
        return _TRANSACTIONS.get(transaction)
    return message.get(tag.EXEC_TYPE) or _exec_type_in_fix40(message)


def _exec_type_in_fix40(message: FixMessage) -> str | None:
    """Without ExecType(150), the status tells what happened, unless there is a fill."""
    status = message.get(tag.ORD_STATUS)
    return ExecType.TRADE if status in CHANGE_PENDING and amount(message.get(tag.LAST_QTY)) else status


def execution_report(
    context: Context, session: LoggedSession, entry: Logged, *, late: bool
) -> tuple[LoggedOrder, int] | None:
    """Returns the order and the quantity that the report fills, unless it tells nothing new about an order."""
    message = entry.message
    exec_type = exec_type_of(message)
    status = message.get(tag.ORD_STATUS)
    if ids.is_repeated_execution(context, session, entry, exec_type):
        return None
    if message.get(tag.MULTI_LEG_REPORTING_TYPE) == ONE_LEG:
        legs.check_leg(context, session, entry, exec_type)
        return None
    pending = session.pending.get(message.get(tag.CL_ORD_ID, ""))
    if exec_type in _REJECT_OR_STATUS:
        # The reject of a duplicate id shows the status of the order that has it, so ExecType decides.
        if exec_type == ExecType.REJECTED:
            refusals.order_reject(context, session, entry, exec_type)
            return None
        if status == OrdStatus.REJECTED:
            return None
        pending = None
    if pending and pending.displaced:
        pending = _of_two(context, session, entry, pending, pending.displaced)
    order, pending = _order_and_request(context, session, entry, exec_type, pending)
    order.history = context.collector.remember(order.history, entry)
    last = amount(message.get(tag.LAST_QTY)) or 0 if exec_type in FILLS else 0
    breaks = session.breaks
    report = Report(context, session, entry, message, order, exec_type, status, last, order.breaks == breaks)
    is_judged = not entry.cut and not (late and order.status is not None)
    if message.get(tag.ORDER_ID) != order.order_id and not (late and order.order_id):
        ids.check_order_id(report)
    if pending:
        _take_answer(report, pending, is_judged=is_judged)
    elif is_judged:
        _take_unasked(report)
    if not is_judged:
        _pass_over(report)
        return None
    _judge(report)
    order.breaks = breaks
    return order, last


def _pass_over(report: Report) -> None:
    """Later reports have already counted a late one in, and the next will show what a cut one has done."""
    report.order.value = None
    if report.entry.cut:
        report.order.lose_track()
    elif report.exec_type in REVISIONS:
        revisions.take_late(report.session, report.order, report.message)


def _judge(report: Report) -> None:
    order, session, message = report.order, report.session, report.message
    if order.status in _UNACKNOWLEDGED and tag.SYMBOL in message:
        named = instrument_key(message)
        if named is not order.instrument and same_instrument(named, order.instrument):
            order.instrument = named
    echo.check_terms(report)
    check_state(report)
    if report.last:
        expiry.check_fill(report)
    if order.asked and not immediate.IMMEDIATE.isdisjoint(order.asked.terms):
        immediate.watch(report)
    elif session.immediate:
        session.immediate.pop(order.index, None)
    if session.suspicions:
        session.suspicions.pop(refusals.awaited_status(order, report.status), None)


def _of_two(context: Context, session: LoggedSession, entry: Logged, later: Pending, earlier: Pending) -> Pending:
    """Two requests wait under one id. The earlier is answered first, unless the report is more like the later."""
    message = entry.message
    if earlier.is_acknowledged and message.get(tag.EXEC_TYPE) in PENDING:
        return later
    orders = [context.orders.get(one.order) for one in (earlier, later)]
    if orders[0] is None or (orders[1] and lookup.likeness(orders[1], message) > lookup.likeness(orders[0], message)):
        return later
    first = session.pending[message[tag.CL_ORD_ID]] = earlier._replace(displaced=later._replace(displaced=None))
    return first


def _order_and_request(
    context: Context, session: LoggedSession, entry: Logged, exec_type: str | None, pending: Pending | None
) -> tuple[LoggedOrder, Pending | None]:
    """`pending` is the request with the report's ClOrdID(11), and is returned if the report is an answer to it."""
    order = context.orders.get(pending.order) if pending else None
    if order is None:
        pending = None
    if not session.dialect.folds_reports:
        return order or lookup.find(context, session, entry, exec_type), pending
    # In T7 live orders may share a ClOrdID, so the OrderID decides.
    message = entry.message
    known = context.orders.get(session.by_order_id.get(session.order_key(message.get(tag.ORDER_ID), message)))
    if known is None or known is order:
        return order or lookup.find_new_in_t7(context, session, entry, exec_type), pending
    is_change = pending is not None and pending.msg_type in requests.CHANGES
    if order and not is_change and known.cl_ord_id != order.cl_ord_id:
        return order, pending
    is_confirmation = exec_type == ExecType.CANCELED or _is_replace(session, message, exec_type)
    return known, pending if is_change and is_confirmation else None


def _is_replace(session: LoggedSession, message: FixMessage, exec_type: str | None) -> bool:
    """T7 folds a replace into the report of what it led to."""
    return exec_type == ExecType.REPLACED or (
        session.dialect.folds_reports
        and message.get(tag.EXEC_RESTATEMENT_REASON) == ON_REPLACE
        and exec_type not in PENDING
    )


def _take_answer(report: Report, pending: Pending, *, is_judged: bool) -> None:
    session, order = report.session, report.order
    request_id = report.message[tag.CL_ORD_ID]
    is_change = pending.msg_type in requests.CHANGES
    if is_change and is_judged:
        ids.check_answer(report, request_id, pending)
    if not _is_final(report, is_change=is_change):
        if report.exec_type in PENDING or report.last:
            session.pending[request_id] = pending._replace(is_acknowledged=True)
        return
    session.settle(request_id)
    session.by_cl_ord_id[hash(request_id)] = order.index
    order.cl_ord_id = request_id
    if is_change:
        _apply(report, pending)


def _is_final(report: Report, *, is_change: bool) -> bool:
    """Whether the request is settled. A replace may leave a later one pending."""
    if report.exec_type in PENDING:
        return False
    if not is_change or _is_replace(report.session, report.message, report.exec_type):
        return True
    # A fill may already carry the id of a request that still waits.
    is_racing = report.last != 0 and report.follows_on and not report.session.dialect.folds_reports
    return not is_racing and (report.status not in CHANGE_PENDING or report.exec_type == ExecType.CANCELED)


def _apply(report: Report, pending: Pending) -> None:
    order = report.order
    order.waiting = tuple(report.waiting())
    if pending.asked is None:
        return
    # A venue may answer a replace by cancelling the order as it was.
    if report.exec_type == ExecType.CANCELED and order.asked and not echo.differences_from(order.asked, report):
        return
    order.asked = echo.after_replace(order.asked, pending.asked) if order.asked else pending.asked
    order.shown = identity_of(order.shown)
    order.limit = pending.asked.price


def _take_unasked(report: Report) -> None:
    order, message = report.order, report.message
    if tag.CL_ORD_ID not in message:
        ids.check_nameless(report)
    cl_ord_id = message.get(tag.CL_ORD_ID) or order.cl_ord_id
    is_replace = _is_replace(report.session, message, report.exec_type) or _is_copied_replace_that_ended(report)
    if is_replace or cl_ord_id != order.cl_ord_id or tag.ORIG_CL_ORD_ID in message or report.status in CHANGE_PENDING:
        ids.check_unasked(report)
    if report.exec_type == ExecType.REPLACED and (request_id := _replace_that_fits(report)):
        # Some venues confirm a replace under the order's own id.
        _apply(report, report.session.pending.pop(request_id))
    elif (is_replace and not _follows_own_replace(report)) or (cl_ord_id != order.cl_ord_id and not report.follows_on):
        order.cl_ord_id = cl_ord_id
        order.limit = limit_of(message)
        order.entered = report.context.position
        echo.take_terms(order, report)


def _is_copied_replace_that_ended(report: Report) -> bool:
    """If the venue cancels what is left at once, T7 gives the reason for that. The new id still shows the replace."""
    order, get = report.order, report.message.get
    has_new_id = get(tag.ORIG_CL_ORD_ID) == order.cl_ord_id != get(tag.CL_ORD_ID, order.cl_ord_id)
    has_met_the_book = report.last != 0 or get(tag.EXEC_RESTATEMENT_REASON) in ON_ENTRY
    return report.session.dialect.folds_reports and not order.is_requested and has_new_id and has_met_the_book


def _follows_own_replace(report: Report) -> bool:
    """T7 gives each fill of a replace the same reason, but only a restatement tells of somebody else's."""
    return report.order.is_requested and report.last != 0 and tag.ORIG_CL_ORD_ID in report.message and report.follows_on


def _replace_that_fits(report: Report) -> str | None:
    waiting = report.waiting().items()
    return next((key for key, one in waiting if one.asked and not echo.differences_from(one.asked, report)), None)
