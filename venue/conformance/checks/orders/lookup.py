"""Finding the order that an ExecutionReport(8) is about. One that the log has not shown before is adopted."""

from venue.conformance.checks.orders import ids
from venue.conformance.checks.tracking import NO_ORDER_IDS, Context, LoggedOrder, LoggedSession, amount, limit_of
from venue.conformance.dialects import ON_ENTRY
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import ExecType

_ACKNOWLEDGEMENTS = (ExecType.NEW, ExecType.PENDING_NEW)
# ExecRestatementReason(378) in T7
_IMPROVE_REASONS = ("340", "342", "343", "344")


def find(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> LoggedOrder:
    """Of a plain FIX report that answers no request."""
    orders = context.orders
    message = entry.message
    cl_ord_id = message.get(tag.CL_ORD_ID, "")
    order_id = message.get(tag.ORDER_ID)
    has_order_id = order_id not in NO_ORDER_IDS
    order = orders.get(session.by_order_id.get(hash(order_id))) if has_order_id else None
    named = orders.get(session.by_cl_ord_id.get(hash(cl_ord_id)))
    if order and order is named:
        return order
    is_unrequested = hash(cl_ord_id) in session.unrequested
    # The sides of a quote share one id, as may the orders of several sessions on a drop copy.
    is_shared = has_order_id and (
        cl_ord_id in session.quotes or (is_unrequested and exec_type not in (ExecType.CANCELED, ExecType.REPLACED))
    )
    if named and not is_shared:
        if order is None or (not is_unrequested and exec_type in _ACKNOWLEDGEMENTS):
            return named
        # The two ids lead to different orders.
        if named.is_requested and order.cl_ord_id != cl_ord_id and likeness(named, message) >= likeness(order, message):
            return named
    order = order or orders.get(session.by_cl_ord_id.get(hash(message.get(tag.ORIG_CL_ORD_ID))))
    if order is None:
        order = _adopt(context, session, entry, exec_type)
    if named is None and cl_ord_id and not order.is_quote:
        _note_unrequested(session, cl_ord_id, order)
    return order


def likeness(order: LoggedOrder, message: FixMessage) -> int:
    """How many of the report's main values fit the order."""
    filled = (amount(message.get(tag.CUM_QTY)) or 0) - (amount(message.get(tag.LAST_QTY)) or 0)
    fits = [
        order.side == message.get(tag.SIDE),
        order.filled == filled,
        order.instrument.symbol == message.get(tag.SYMBOL),
    ]
    if asked := order.asked:
        fits += [asked.quantity == amount(message.get(tag.ORDER_QTY)), asked.price == amount(message.get(tag.PRICE))]
    return sum(fits)


def find_new_in_t7(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> LoggedOrder:
    """Of an OrderID that is new to the log. Its first report may be a fill, or a restatement."""
    message = entry.message
    reason = message.get(tag.EXEC_RESTATEMENT_REASON)
    cl_ord_id = message.get(tag.CL_ORD_ID)
    named = context.orders.get(session.by_cl_ord_id.get(hash(cl_ord_id)))
    is_entry = reason in ON_ENTRY and (
        exec_type != ExecType.TRADE or message.get(tag.CUM_QTY) == message.get(tag.LAST_QTY)
    )
    # With its own OrderID in another instrument, or with another in its own, it is still the order that was sent.
    if named and (named.status is None or (named.is_requested and not is_entry and _is_mistaken_for(named, message))):
        return named
    order = _adopt(context, session, entry, exec_type)
    if is_entry:
        order.begin(session)
        order.entered = context.position
    if reason in _IMPROVE_REASONS or not cl_ord_id:
        order.cross_id = message.get(tag.ORDER_ID)
        order.limit = None
    if cl_ord_id and not order.is_quote:
        _note_unrequested(session, cl_ord_id, order)
    return order


def _is_mistaken_for(order: LoggedOrder, message: FixMessage) -> bool:
    return order.order_id == message.get(tag.ORDER_ID) or order.instrument.security_id == message.get(tag.SECURITY_ID)


def _note_unrequested(session: LoggedSession, cl_ord_id: str, order: LoggedOrder) -> None:
    session.by_cl_ord_id[hash(cl_ord_id)] = order.index
    session.unrequested.add(hash(cl_ord_id))


def _adopt(context: Context, session: LoggedSession, entry: Logged, exec_type: str | None) -> LoggedOrder:
    message = entry.message
    order = context.orders.create(message.get(tag.CL_ORD_ID, ""), message, context.position)
    order.day = message.get(tag.SENDING_TIME, "")[:8]
    order.cross_id = message.get(tag.CROSS_ID)
    # The simple order of an Improve may trade beyond its price.
    order.limit = None if order.cross_id else limit_of(message)
    order.has_stop = bool(amount(message.get(tag.STOP_PX)))
    if exec_type in _ACKNOWLEDGEMENTS:
        order.begin(session)
    elif order.cl_ord_id in session.quotes:
        order.is_quote = True
        order.history, order.entered = session.quotes[order.cl_ord_id]
    else:
        order.entered = 0
    ids.check_never_sent(context, session, entry, exec_type, order.history)
    return order
