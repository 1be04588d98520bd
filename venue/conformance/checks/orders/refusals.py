"""A rejected order and an OrderCancelReject(9), against the request that they refuse."""

from venue.conformance.checks.collector import NO_HISTORY
from venue.conformance.checks.order_terms import Fit
from venue.conformance.checks.orders import ids, requests, states
from venue.conformance.checks.orders.echo import differences_from
from venue.conformance.checks.orders.faults import blame, blame_terms, naming, spelt, status_words, suspect
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import NO_ORDER_IDS, Context, LoggedOrder, LoggedSession, Pending, amount
from venue.conformance.dialects import is_resent, message_name
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.dialects.common.order_states import BACKWARDS, CHANGE_PENDING, ENDED
from venue.fix.values import OrdStatus
from venue.reference.codes import logs as catalogue_logs

# CxlRejResponseTo(434)
_TO_CANCEL = "1"
_TO_REPLACE = "2"
# OrdRejReason(103)
_DUPLICATE = "6"
# Side(54) of a reject whose order had none fit to repeat.
_UNDISCLOSED = "7"
_UNTOUCHED = (OrdStatus.NEW, OrdStatus.REPLACED, OrdStatus.PENDING_NEW)


def order_reject(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> None:
    message = entry.message
    cl_ord_id = message.get(tag.CL_ORD_ID, "")
    pending = session.settle(cl_ord_id)
    if pending is None:
        _check_unasked_reject(context, session, entry, exec_type)
        return
    order = context.orders.get(pending.order)
    requests.refused(context, session, entry, cl_ord_id, pending)
    # The reject of a duplicate shows the order that has the id.
    is_duplicate = message.get(tag.ORD_REJ_REASON) == _DUPLICATE or (
        order is not None and session.by_cl_ord_id.get(hash(cl_ord_id)) != order.index
    )
    if order is None or order.asked is None or pending.msg_type in requests.CHANGES or is_duplicate or entry.cut:
        return
    report = Report(context, session, entry, message, order, exec_type, message.get(tag.ORD_STATUS), 0, True)
    # A venue that cannot read a term repeats it as best it can, so none of these is certain.
    differences = [
        one._replace(fit=one.fit if one.term == tag.SIDE else Fit.DOUBTFUL)
        for one in differences_from(order.asked, report)
        if (one.term, one.stated) not in ((tag.SIDE, _UNDISCLOSED), (tag.ORDER_QTY, "0"))
    ]
    if differences:
        blame_terms(context, session, entry, order, catalogue_logs.TERMS_MISMATCH, differences)
    filled, left = amount(message.get(tag.CUM_QTY)) or 0, amount(message.get(tag.LEAVES_QTY))
    quantities = [order.asked.quantity] if order.asked.quantity else []
    if fault := states.type_fault(report) or states.quantity_fault(report, filled, left, quantities):
        report.blame(fault)
    elif amount(message.get(tag.LAST_QTY)) or amount(message.get(tag.AVG_PX)) or amount(message.get(tag.LAST_PX)):
        report.blame(catalogue_logs.REJECT_WITH_FILL(), certain=False)


def _check_unasked_reject(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> None:
    message = entry.message
    order = context.orders.get(session.by_cl_ord_id.get(hash(message.get(tag.CL_ORD_ID))))
    if order is None:
        ids.check_never_sent(context, session, entry, exec_type, NO_HISTORY)
        return
    if is_resent(message) or message.get(tag.ORD_REJ_REASON) == _DUPLICATE or order.breaks != session.breaks:
        return
    order.history = context.collector.remember(order.history, entry)
    # FIX lets a venue reject an order that it has acknowledged, as long as nothing is filled.
    if order.status == OrdStatus.NEW and message.get(tag.ORD_STATUS) == OrdStatus.REJECTED:
        order.status = OrdStatus.REJECTED.value
    elif order.is_requested and order.status != OrdStatus.REJECTED and order.cl_ord_id not in session.repeated:
        refusal = catalogue_logs.ILLEGAL_STATUS(
            earlier=status_words(order.status), status=status_words(OrdStatus.REJECTED)
        )
        key = message[tag.CL_ORD_ID]
        suspect(context, session, entry, key, naming(order, refusal), history=order.history)


def cancel_reject(context: Context, session: LoggedSession, entry: Logged) -> None:
    message = entry.message
    cl_ord_id = message.get(tag.CL_ORD_ID, "")
    pending = session.settle(cl_ord_id)
    if pending is None:
        if cl_ord_id and not is_resent(message) and not entry.masked and cl_ord_id not in session.repeated:
            refusal = catalogue_logs.UNASKED_REJECT(id=cl_ord_id, order=message.get(tag.ORIG_CL_ORD_ID, "?"))
            suspect(context, session, entry, cl_ord_id, refusal, history=NO_HISTORY)
        return
    requests.refused(context, session, entry, cl_ord_id, pending)
    order = context.orders.get(pending.order)
    if order is None or entry.cut:
        return
    _check_response_to(context, session, entry, order, pending)
    if message.get(tag.ORIG_CL_ORD_ID) not in NO_ORDER_IDS:
        ids.check_chain(context, session, entry, order, pending)
    order_id = message.get(tag.ORDER_ID)
    # A request that contradicts its order may well have led the venue to another, or to none.
    if not order.is_requested or order.breaks != session.breaks or pending.is_contrary:
        return
    is_its_own = session.by_order_id.get(session.order_key(order_id, message)) == order.index
    if order.order_id and order_id not in NO_ORDER_IDS and not is_its_own and not entry.masked:
        blame(context, session, entry, order, catalogue_logs.CHANGED_ORDER_ID(id=order_id, earlier=order.order_id))
    _check_status(context, session, entry, order, pending)


def _check_response_to(
    context: Context, session: LoggedSession, entry: Logged, order: LoggedOrder, pending: Pending
) -> None:
    stated = entry.message.get(tag.CXL_REJ_RESPONSE_TO)
    if stated == (_TO_CANCEL if pending.msg_type in requests.REPLACES else _TO_REPLACE) or (
        pending.msg_type not in requests.CHANGES
    ):
        refusal = catalogue_logs.WRONG_RESPONSE_TO(
            request=message_name(pending.msg_type, session.dialect.name),
            id=entry.message[tag.CL_ORD_ID],
            stated=spelt(tag.CXL_REJ_RESPONSE_TO, stated),
        )
        blame(context, session, entry, order, refusal)


def _check_status(
    context: Context, session: LoggedSession, entry: Logged, order: LoggedOrder, pending: Pending
) -> None:
    """OrdStatus(39) is the order's once the request is refused."""
    message = entry.message
    status, known = message.get(tag.ORD_STATUS), order.status
    readings = (known, order.other_reading[0] if order.other_reading else known)
    if status is None or known is None or status in readings or (status in _UNTOUCHED and known in _UNTOUCHED):
        return
    is_lapsed = known not in ENDED and message.get(tag.SENDING_TIME, "")[:8] != order.day
    refusal = catalogue_logs.REJECT_STATUS(status=status_words(status), known=status_words(known))
    if status == OrdStatus.REJECTED:
        # It says that the order is unknown: one that has ended may be forgotten, and an old id is.
        if known not in ENDED and not is_lapsed and pending.named in (None, order.cl_ord_id):
            blame(context, session, entry, order, refusal, certain=False)
    elif status in CHANGE_PENDING:
        if not session.changes_waiting(order) and order.order_id not in context.changed_elsewhere:
            blame(context, session, entry, order, refusal, certain=False)
    elif known in ENDED or (known, status) in BACKWARDS:
        blame(context, session, entry, order, refusal)
    elif not is_lapsed:
        # The report that brings the order to this status may be just behind.
        suspect(context, session, entry, awaited_status(order, status), naming(order, refusal), history=order.history)


def awaited_status(order: LoggedOrder, status: str | None) -> str:
    """A key among the session's suspicions. No ClOrdID(11) has a separator in it."""
    return f"{order.index}\x01{status}"
