"""The report of one leg of a strategy's fill, against the order. The strategy checks judge its instrument and size."""

from venue.conformance.checks.order_terms import IDENTITY, Term, compare, terms_of, without
from venue.conformance.checks.orders import states
from venue.conformance.checks.orders.faults import blame_terms
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import NO_ORDER_IDS, Context, LoggedSession, amount
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.reference.codes import logs as catalogue_logs

# An order may book each leg in its own way.
_OF_THE_LEG: frozenset[Term] = IDENTITY | {tag.POSITION_EFFECT, tag.ACCOUNT}


def check_leg(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> None:
    message = entry.message
    cl_ord_id, order_id = message.get(tag.CL_ORD_ID), message.get(tag.ORDER_ID)
    named = context.orders.get(session.by_cl_ord_id.get(hash(cl_ord_id)))
    numbered = context.orders.get(session.by_order_id.get(session.leg_key(order_id)))
    order = numbered or named
    if order is None or order.asked is None or order.breaks != session.breaks or entry.cut or entry.masked:
        return
    last = amount(message.get(tag.LAST_QTY)) or 0
    report = Report(context, session, entry, message, order, exec_type, message.get(tag.ORD_STATUS), last, True)
    if order.is_requested and named is not numbered and cl_ord_id and order_id not in NO_ORDER_IDS:
        # Some venues give each leg an OrderID of its own.
        report.blame(catalogue_logs.LEG_OF_NO_ORDER(id=cl_ord_id, order_id=order_id), certain=False)
        return
    may_have_triggered = order.asked.stop_price is not None
    differences, _ = compare(order.asked.terms, order.shown, without(terms_of(entry), _OF_THE_LEG), may_have_triggered)
    if differences and not report.waiting():
        blame_terms(context, session, entry, order, catalogue_logs.TERMS_MISMATCH, list(differences), certain=False)
    # Some venues count in the leg's contracts and some in the strategy's, so the report has only to agree with itself.
    filled, left, quantity = (amount(message.get(number)) for number in (tag.CUM_QTY, tag.LEAVES_QTY, tag.ORDER_QTY))
    fault = states.type_fault(report)
    if not fault and filled and quantity:
        fault = states.quantity_fault(report, filled, left, [quantity])
    if fault:
        report.blame(fault, certain=False)
