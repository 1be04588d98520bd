"""The ids of an ExecutionReport(8): whether they are its order's, and whether anybody asked for what it confirms."""

from venue.conformance.checks.collector import NO_HISTORY
from venue.conformance.checks.orders.faults import blame, naming, spelt, status_words, suspect
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import NO_ORDER_IDS, Context, LoggedOrder, LoggedSession, Pending
from venue.conformance.dialects import is_resent, message_name
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import SOH
from venue.fix.dialects.common.instrument_traits import SIMPLE_INSTRUMENT
from venue.fix.dialects.common.order_states import CHANGE_PENDING, ENDED
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal

_NO_EXEC_ID = "0"
_CONFIRMATIONS: dict[str | None, str] = {
    ExecType.CANCELED: "a cancel",
    ExecType.REPLACED: "a replace",
    ExecType.PENDING_CANCEL: "a pending cancel",
    ExecType.PENDING_REPLACE: "a pending replace",
}
# These may be about what happened under an earlier id, or before the log.
_LOOKING_BACK = (ExecType.ORDER_STATUS, ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT)
# TimeInForce(59): good till cancelled, and till a date.
_OVERNIGHT = ("1", "6")
# ListID(66), and other ids by which an order comes about without a request that we follow.
_OTHER_ORIGINS = (66, tag.QUOTE_ID, tag.QUOTE_ENTRY_ID, tag.CROSS_ID, tag.COPY_MSG_INDICATOR)


def is_repeated_execution(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> bool:
    """Whether the report only says again what one with its ExecID(17) has said."""
    message = entry.message
    exec_id = message.get(tag.EXEC_ID, _NO_EXEC_ID)
    if (
        exec_type == ExecType.ORDER_STATUS
        or exec_id == _NO_EXEC_ID
        or (session.dialect.restates_orders and exec_type == ExecType.RESTATED)
        or tag.EXEC_ID in entry.masked
    ):
        return False
    day = message.get(tag.SENDING_TIME, "")[:8]
    if day != session.exec_day:
        session.exec_ids = set()
        session.exec_day = day
    key = hash((exec_id, message.get(tag.ORDER_ID)) if session.dialect.ids_are_per_product else exec_id)
    if key not in session.exec_ids:
        session.exec_ids.add(key)
        return False
    if is_resent(message):
        return True
    refusal = catalogue_logs.DUPLICATE_EXEC_ID(id=exec_id)
    order = context.orders.get(session.by_cl_ord_id.get(hash(message.get(tag.CL_ORD_ID))))
    history = context.collector.remember(order.history if order else NO_HISTORY, entry)
    context.collector.error(naming(order, refusal) if order else refusal, entry, Party.VENUE, session.name, history)
    earlier = context.collector.recall(order.history) if order else []
    return any(_execution_in(one.text) == _execution_in(entry.text) for one in earlier)


def _execution_in(text: str) -> set[str]:
    """The fields that tell one execution from another."""
    starts = tuple(f"{number}=" for number in (tag.EXEC_ID, tag.EXEC_TYPE, tag.CUM_QTY, tag.ORDER_ID))
    return {field for field in text.split(SOH) if field.startswith(starts)}


def check_order_id(report: Report) -> None:
    """For an OrderID(37) that is not the one which the order had so far."""
    order, session, message = report.order, report.session, report.message
    order_id = message.get(tag.ORDER_ID)
    if order_id is None or order_id in NO_ORDER_IDS or tag.ORDER_ID in report.entry.masked:
        return
    key = session.order_key(order_id, message)
    owner = report.context.orders.get(session.by_order_id.get(key))
    may_change = order.order_id is None or order.status in (None, OrdStatus.PENDING_NEW) or _gives_new_id(report)
    if owner and owner is not order and _still_has_id(report, owner):
        report.blame(catalogue_logs.SHARED_ORDER_ID(id=order_id, other=owner.cl_ord_id))
        return
    if not may_change and owner is not order:
        report.blame(catalogue_logs.CHANGED_ORDER_ID(id=order_id, earlier=order.order_id))
    # Either id may be the true one, so both lead to the order from now on.
    session.by_order_id[key] = order.index
    order.order_id = order_id
    if session.dialect.ids_are_per_product and message.get(tag.PRODUCT_COMPLEX) != SIMPLE_INSTRUMENT:
        session.by_order_id[session.leg_key(order_id)] = order.index


def _gives_new_id(report: Report) -> bool:
    return (
        report.exec_type in (ExecType.REPLACED, ExecType.PENDING_REPLACE, ExecType.RESTATED)
        or not report.follows_on
        or bool(report.waiting_replaces())
    )


def _still_has_id(report: Report, owner: LoggedOrder) -> bool:
    """A venue may begin its ids again with a new day, or a new session."""
    order = report.order
    return (
        order.is_requested
        and owner.is_requested
        and owner.day == order.day
        and owner.breaks == report.session.breaks
        and owner.cl_ord_id != order.cl_ord_id
    )


def check_answer(report: Report, request_id: str, pending: Pending) -> None:
    """A report under the id of a cancel or replace that waits."""
    is_replace = pending.asked is not None
    request = message_name(pending.msg_type, report.session.dialect.name)
    if report.last and not is_replace:
        report.blame(catalogue_logs.FILL_UNDER_CANCEL(id=request_id))
    elif report.exec_type in _wrong_answers(report, is_replace=is_replace):
        exec_type = spelt(tag.EXEC_TYPE, report.exec_type)
        report.blame(catalogue_logs.WRONG_ANSWER(request=request, id=request_id, exec_type=exec_type))
    elif tag.ORIG_CL_ORD_ID in report.message or report.exec_type in _CONFIRMATIONS:
        check_chain(report.context, report.session, report.entry, report.order, pending)


def _wrong_answers(report: Report, *, is_replace: bool) -> tuple[str, ...]:
    if not is_replace:
        return ExecType.NEW, ExecType.REPLACED, ExecType.PENDING_REPLACE
    # Until FIX 4.1 one status served for a pending cancel and a pending replace.
    return () if report.message.get(tag.BEGIN_STRING) in ("FIX.4.0", "FIX.4.1") else (ExecType.PENDING_CANCEL,)


def check_chain(context: Context, session: LoggedSession, entry: Logged, order: LoggedOrder, pending: Pending) -> None:
    """OrigClOrdID(41) of an answer is the one that the request named, or the order's last accepted id."""
    message = entry.message
    answered = message.get(tag.ORIG_CL_ORD_ID)
    if not pending.named or answered in (pending.named, order.cl_ord_id) or tag.ORIG_CL_ORD_ID in entry.masked:
        return
    # FIX 4.0 has no such field in its answers, and another session's order has ids that this one does not know.
    if (answered is None and message.get(tag.BEGIN_STRING) == "FIX.4.0") or (answered and not order.is_requested):
        return
    refusal = catalogue_logs.WRONG_CHAIN(
        id=message.get(tag.CL_ORD_ID), answered=answered or "nothing", named=pending.named
    )
    blame(context, session, entry, order, refusal, certain=answered is not None)


def check_unasked(report: Report) -> None:
    """A report that answers no request. It bears the order's last accepted id, and confirms nothing."""
    order, session, message = report.order, report.session, report.message
    if not report.follows_on or report.entry.masked or order.is_quote:
        return
    if not order.is_requested:
        _check_copied_id(report)
        return
    cl_ord_id = message.get(tag.CL_ORD_ID) or order.cl_ord_id
    is_known = session.by_cl_ord_id.get(hash(cl_ord_id)) == order.index and hash(cl_ord_id) not in session.unrequested
    is_new_id = cl_ord_id != order.cl_ord_id and not is_known
    fault, certain = (_new_id_fault(report, cl_ord_id), True) if is_new_id else _known_id_fault(report, cl_ord_id)
    if fault:
        # Only a new id can be explained by a request that is logged later.
        key = cl_ord_id if is_new_id else f"{SOH}{report.context.position}"
        suspect(
            report.context, session, report.entry, key, naming(order, fault), history=order.history, certain=certain
        )


def _new_id_fault(report: Report, cl_ord_id: str) -> Refusal:
    if report.exec_type in _CONFIRMATIONS and tag.ORIG_CL_ORD_ID in report.message:
        return catalogue_logs.UNASKED_CHANGE(what=_CONFIRMATIONS[report.exec_type], id=cl_ord_id)
    return catalogue_logs.FOREIGN_ID(field="ClOrdID(11)", id=cl_ord_id)


def _known_id_fault(report: Report, cl_ord_id: str) -> tuple[Refusal | None, bool]:
    """Also whether it is certain."""
    order, session = report.order, report.session
    named = report.message.get(tag.ORIG_CL_ORD_ID)
    if named and session.by_cl_ord_id.get(hash(named)) != order.index and not session.dialect.may_reuse_ids:
        return catalogue_logs.FOREIGN_ID(field="OrigClOrdID(41)", id=named), True
    if report.waiting() or order.order_id in report.context.changed_elsewhere or cl_ord_id in session.repeated:
        return None, True
    if cl_ord_id != order.cl_ord_id and order.status not in ENDED and report.exec_type not in _LOOKING_BACK:
        fate = "was refused" if cl_ord_id in session.refused else "has been replaced"
        return catalogue_logs.STALE_ID(id=cl_ord_id, fate=fate), True
    # Under the order's own id alone, a change may be the work of another session of the firm.
    confirmed = _CONFIRMATIONS.get(report.exec_type)
    if confirmed and report.exec_type != ExecType.CANCELED and not _says_it_is_unsolicited(report):
        return catalogue_logs.UNASKED_CHANGE(what=confirmed, id=cl_ord_id), named not in (None, cl_ord_id)
    if report.status in CHANGE_PENDING:
        return catalogue_logs.NOTHING_PENDING(status=status_words(report.status)), False
    return None, True


def _check_copied_id(report: Report) -> None:
    """Without the requests, an order's id is still seen to change only in the report of a cancel or replace."""
    order, message = report.order, report.message
    cl_ord_id = message.get(tag.CL_ORD_ID)
    if order.status is None or order.status in ENDED or not order.cl_ord_id or cl_ord_id in (None, order.cl_ord_id):
        return
    is_change = report.exec_type in _CONFIRMATIONS or report.status in CHANGE_PENDING or tag.ORIG_CL_ORD_ID in message
    if not is_change and cl_ord_id not in report.session.quotes:
        report.blame(catalogue_logs.CHANGED_CL_ORD_ID(id=cl_ord_id), certain=False)


def _says_it_is_unsolicited(report: Report) -> bool:
    message = report.message
    return is_resent(message) or (tag.EXEC_RESTATEMENT_REASON in message and not report.session.dialect.folds_reports)


def check_never_sent(
    context: Context, session: LoggedSession, entry: Logged, exec_type: str | None, history: int
) -> None:
    """The first that the log shows of an order is this report."""
    message = entry.message
    cl_ord_id = message.get(tag.CL_ORD_ID)
    if not cl_ord_id or cl_ord_id in session.quotes or any(number in message for number in _OTHER_ORIGINS):
        return
    is_entry = exec_type in (ExecType.NEW, ExecType.PENDING_NEW, ExecType.REJECTED)
    is_older = message.get(tag.TIME_IN_FORCE) in _OVERNIGHT or exec_type in (ExecType.RESTATED, *_LOOKING_BACK)
    if (is_entry or not is_older) and not is_resent(message) and not entry.masked:
        refusal = catalogue_logs.NEVER_SENT(id=cl_ord_id)
        # The exchange's desk may have entered it, or the client before a new start of the numbers.
        suspect(context, session, entry, cl_ord_id, refusal, history=history, certain=False)


def check_nameless(report: Report) -> None:
    """A report without ClOrdID(11) is for an order from elsewhere, unless a new order waits for just this answer."""
    session = report.session
    if report.exec_type != ExecType.NEW or session.dialect.folds_reports:
        return
    latest = next(reversed(session.pending.values()), None)
    if latest and latest.msg_type == MsgType.NEW_ORDER_SINGLE:
        refusal = catalogue_logs.NAMELESS_ACKNOWLEDGEMENT(id=report.message.get(tag.ORDER_ID))
        report.context.collector.warn(refusal, report.entry, Party.VENUE, session.name, about="ClOrdID(11)")
