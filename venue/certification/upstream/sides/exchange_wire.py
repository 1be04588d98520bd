"""The router's session at the exchange. It shows which events have been sent to the router, and in which message."""

from venue.certification.upstream.sides.orders import Message
from venue.engine.model.events import Change, OrderReport
from venue.fix import tags as tag
from venue.fix.values import ExecType, MsgType

_ORDER_REQUESTS = (
    MsgType.NEW_ORDER_SINGLE,
    MsgType.ORDER_CANCEL_REQUEST,
    MsgType.ORDER_CANCEL_REPLACE_REQUEST,
    MsgType.NEW_ORDER_CROSS,
)
_REFUSALS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.ORDER_CANCEL_REJECT)


class ExchangeWire:
    def __init__(self) -> None:
        self._requests: list[Message] = []
        self._sent: list[Message] = []
        self._refused_ids: set[str | None] = set()

    def from_router(self, message: Message) -> None:
        if message.fields.get(tag.MSG_TYPE) in _ORDER_REQUESTS:
            self._requests.append(message)

    def to_router(self, message: Message) -> Message | None:
        """Returns the router's request, if this is the first message to refuse it."""
        self._sent.append(message)
        get = message.fields.get
        if get(tag.MSG_TYPE) not in _REFUSALS and get(tag.EXEC_TYPE) != ExecType.REJECTED:
            return None
        if get(tag.POSS_DUP_FLAG) == "Y" and tag.REF_SEQ_NUM in message.fields:
            # The number may have been used again since.
            return None
        by, value = (tag.MSG_SEQ_NUM, get(tag.REF_SEQ_NUM))
        if value is None:
            by, value = tag.CL_ORD_ID, get(tag.CL_ORD_ID) or get(tag.BUSINESS_REJECT_REF_ID)
        request = next((one for one in reversed(self._requests) if value and one.fields.get(by) == value), None)
        if request is None or request.fields.get(tag.CL_ORD_ID) in self._refused_ids:
            return None
        self._refused_ids.add(request.fields.get(tag.CL_ORD_ID))
        return request

    def message_of(self, report: OrderReport) -> Message | None:
        """None while a line fault keeps it back, and for what T7 does without a word."""
        exec_id = str(report.exec_id)
        for message in self._sent:
            if exec_id in (message.fields.get(tag.EXEC_ID), message.fields.get(tag.SIDE_TRADE_ID)):
                return message
        return None if report.fill else self._folded(report)

    def place_of(self, report: OrderReport) -> str:
        return str(self.message_of(report) or f"OrderID(37)={report.order_id}")

    def _folded(self, report: OrderReport) -> Message | None:
        """T7 tells of several events in one report, and of a mass deletion in one summary."""
        summary = None
        for message in self._sent:
            get = message.fields.get
            if get(tag.MSG_TYPE) == MsgType.ORDER_MASS_ACTION_REPORT:
                summary = summary or message
            elif get(tag.MSG_TYPE) == MsgType.EXECUTION_REPORT and get(tag.ORDER_ID) == str(report.order_id):
                if _shows(message, report):
                    return message
                summary = None
        return summary if report.change is Change.CANCELLED else None


def _shows(message: Message, report: OrderReport) -> bool:
    if report.change in (Change.ACCEPTED, Change.REPLACED):
        is_pending = message.fields.get(tag.EXEC_TYPE) == ExecType.PENDING_REPLACE
        return not is_pending and message.fields.get(tag.CL_ORD_ID, report.cl_ord_id) == report.cl_ord_id
    return (message.quantity(tag.LEAVES_QTY), message.quantity(tag.CUM_QTY)) == (report.open, report.filled)
