"""What the client is sent. All is written as FIX 4.4 has it, and `in_fix42` rewrites it."""

from decimal import Decimal

from ..dialects.common import ord_type
from ..message import Message, utc_timestamp
from ..tags import Tag
from ..values import ExecTransType, ExecType, MsgType, OrdStatus
from .client_orders import ClientOrder

# OrdRejReason(103) and CxlRejReason(102), in values that FIX 4.2 has too
BROKER_OPTION = "0"
UNKNOWN_SYMBOL = "1"
DUPLICATE_ORDER = "6"
TOO_LATE = "0"
UNKNOWN_ORDER = "1"
NOT_CARRIED_OUT = "2"

_REPEATED = (Tag.Account, Tag.Symbol, Tag.SecurityID, Tag.SecurityIDSource, Tag.Side, Tag.TimeInForce, Tag.ExpireDate)
_TRANS_TYPES: dict[str, ExecTransType] = {
    ExecType.TRADE_CANCEL: ExecTransType.CANCEL,
    ExecType.TRADE_CORRECT: ExecTransType.CORRECT,
    ExecType.ORDER_STATUS: ExecTransType.STATUS,
}


def execution_report(order: ClientOrder, exec_type: ExecType, exec_id: str) -> Message:
    report = Message(MsgType.EXECUTION_REPORT, _repeated(order.entry))
    return report.add(
        OrderID=order.order_id,
        ClOrdID=order.cl_ord_id,
        CrossID=order.entry.get(Tag.CrossID) or None,
        ExecID=exec_id,
        ExecType=exec_type,
        OrdStatus=order.status,
        OrderQty=order.quantity,
        OrdType=ord_type(order.terms),
        Price=order.terms.price,
        StopPx=order.terms.stop_price,
        CumQty=order.filled,
        LeavesQty=order.open,
        AvgPx=plain(order.average_price),
        TransactTime=utc_timestamp(),
    )


def no_order(request: Message, exec_type: ExecType, exec_id: str) -> Message:
    """For an order that the router does not take, and for the status of one that it does not know."""
    return Message(MsgType.EXECUTION_REPORT, _repeated(request)).add(
        OrderID="NONE",
        ClOrdID=request[Tag.ClOrdID],
        CrossID=request.get(Tag.CrossID) or None,
        ExecID=exec_id,
        ExecType=exec_type,
        OrdStatus=OrdStatus.REJECTED,
        OrderQty=request.get(Tag.OrderQty) or None,
        CumQty=0,
        LeavesQty=0,
        AvgPx=0,
    )


def cancel_reject(request: Message, order: ClientOrder | None, reason: str, text: str) -> Message:
    return Message(MsgType.ORDER_CANCEL_REJECT).add(
        OrderID=order.order_id if order else "NONE",
        ClOrdID=request[Tag.ClOrdID],
        OrigClOrdID=order.cl_ord_id if order else request[Tag.OrigClOrdID],
        OrdStatus=order.status if order else OrdStatus.REJECTED,
        CxlRejResponseTo=1 if request.type == MsgType.ORDER_CANCEL_REQUEST else 2,
        CxlRejReason=reason,
        Text=text or None,
    )


def business_reject(request: Message, text: str, *, is_unsupported: bool = False) -> Message:
    return Message(MsgType.BUSINESS_MESSAGE_REJECT).add(
        RefSeqNum=request[Tag.MsgSeqNum],
        RefMsgType=request.type,
        BusinessRejectReason=3 if is_unsupported else 0,
        Text=text,
    )


def in_fix42(message: Message) -> Message:
    """There ExecTransType(20) marks a bust, a correction or a status, and ExecType(150) repeats the order's state."""
    if message.type != MsgType.EXECUTION_REPORT:
        return message
    exec_type, status = message[Tag.ExecType], message[Tag.OrdStatus]
    trans_type = _TRANS_TYPES.get(exec_type, ExecTransType.NEW)
    if exec_type == ExecType.ORDER_STATUS:
        exec_type = status
    elif exec_type in (ExecType.TRADE, ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT):
        exec_type = ExecType.FILL if status == OrdStatus.FILLED else ExecType.PARTIAL_FILL
    elif exec_type == ExecType.REPLACED and status == OrdStatus.NEW:
        status = OrdStatus.REPLACED
    return message.changed({Tag.ExecTransType: trans_type, Tag.ExecType: exec_type, Tag.OrdStatus: status})


def plain(price: Decimal) -> str:
    return f"{round(price, 8).normalize():f}"


def _repeated(request: Message) -> list[tuple[int, str]]:
    return [(tag, request[tag]) for tag in _REPEATED if tag in request]
