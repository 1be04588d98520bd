"""What the router tells its client: which order each message is about, and what it claims."""

from venue.certification.upstream.sides import executions, states
from venue.certification.upstream.sides.exchange_wire import ExchangeWire
from venue.certification.upstream.sides.orders import BreachError, Kind, Message, Request, RoutedOrder
from venue.conformance.checks.orders.reports import exec_type_of
from venue.conformance.dialects import is_resent
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.order_states import PENDING
from venue.fix.dialects.common.reports import ONE_LEG
from venue.fix.values import ExecType, MsgType, OrdStatus

_CHANGES = (MsgType.ORDER_CANCEL_REQUEST, MsgType.ORDER_CANCEL_REPLACE_REQUEST)
_REJECTS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)


class ClientOrders:
    """The orders of one scenario."""

    def __init__(self, wire: ExchangeWire) -> None:
        self.orders: list[RoutedOrder] = []
        # By ClOrdID.
        self.requests: dict[str, tuple[RoutedOrder, Request]] = {}
        self._wire = wire
        self._exec_ids: set[str | None] = set()
        self._sent_again: set[str] = set()

    def from_client(self, sent: Message, instrument: int | None) -> None:
        msg_type = sent.fields.get(tag.MSG_TYPE)
        if msg_type == MsgType.NEW_ORDER_SINGLE:
            self._enter(sent, instrument)
        elif msg_type == MsgType.NEW_ORDER_CROSS:
            for side in _sides_of(sent):
                self._enter(side, instrument)
        elif msg_type in _CHANGES and (known := self.requests.get(sent.fields.get(tag.ORIG_CL_ORD_ID, ""))):
            order, change = known[0], Request(sent)
            if self._register(order, change):
                order.changes.append(change)

    def to_client(self, told: Message) -> None:
        """Raises BreachError."""
        get = told.fields.get
        if get(tag.MSG_TYPE) in _REJECTS:
            self._take_reject(told)
        elif get(tag.MSG_TYPE) == MsgType.ORDER_CANCEL_REJECT:
            self._take_cancel_reject(told)
        elif get(tag.MSG_TYPE) == MsgType.EXECUTION_REPORT and get(tag.MULTI_LEG_REPORTING_TYPE) != ONE_LEG:
            if not (is_resent(told.fields) and get(tag.EXEC_ID) in self._exec_ids):
                self._take_report(told)
            self._exec_ids.add(get(tag.EXEC_ID))

    def _enter(self, sent: Message, instrument: int | None) -> None:
        order = RoutedOrder(Request(sent), instrument, terms=sent)
        if self._register(order, order.entry):
            self.orders.append(order)

    def _register(self, order: RoutedOrder, request: Request) -> bool:
        if request.cl_ord_id in self.requests:
            self._sent_again.add(request.cl_ord_id)
            return False
        self.requests[request.cl_ord_id] = order, request
        return True

    def _take_report(self, told: Message) -> None:
        get = told.fields.get
        exec_type = exec_type_of(told.fields)
        found = self.requests.get(get(tag.CL_ORD_ID, "")) or self.by_order_id(told)
        if found is None:
            return
        order, request = found
        if exec_type == ExecType.REJECTED and (request is not order.entry or request.cl_ord_id in self._sent_again):
            if request is not order.entry:
                request.answer = told
            if request.answer:
                return
        _check_instrument(told, order)
        kind = executions.KINDS.get(exec_type)
        if kind is Kind.FILL:
            executions.take_fill(told, order, self.orders, self._wire)
        elif kind:
            executions.take_revision(kind, told, order, self._wire)
        elif exec_type == ExecType.REPLACED:
            self._take_replaced(told, order, request)
        elif exec_type == ExecType.RESTATED:
            order.restate(told)
        self._take_state(told, order, request, exec_type)

    def _take_replaced(self, told: Message, order: RoutedOrder, request: Request) -> None:
        replaces = [change for change in order.open_changes if change.is_replace]
        if replaces and (request in replaces or _goes_by(order, request)):
            # Some routers confirm a replace under the order's own id.
            replace = request if request in replaces else replaces[0]
            states.take_replace(told, replace, order, self._wire)
            replace.answer = told
        else:
            states.take_unasked_replace(told, request, order)

    def _take_state(self, told: Message, order: RoutedOrder, request: Request, exec_type: str | None) -> None:
        status = told.fields.get(tag.ORD_STATUS)
        if exec_type == ExecType.ORDER_STATUS and status == OrdStatus.REJECTED and not _is_current(order, request):
            # It says only that the id is unknown.
            return
        if states.end_in(told, order):
            states.check_end(told, order, self._wire)
            order.told_end = order.told_end or told
        elif told.quantity(tag.CUM_QTY) and told.price(tag.AVG_PX) == 0 and _has_prices(order):
            raise BreachError(f"AvgPx(6) is 0 in {told} to the client, after the fill in {order.executions[0].told}")
        order.told = told
        if status != OrdStatus.PENDING_NEW and (exec_type not in PENDING or order.placed):
            order.entry.answer = order.entry.answer or told
        is_over = status == OrdStatus.FILLED or order.told_end
        if is_over and exec_type not in (*PENDING, ExecType.ORDER_STATUS):
            request.answer = request.answer or told
        cancels = [change for change in order.open_changes if change.is_cancel]
        if exec_type == ExecType.CANCELED and cancels and not request.is_cancel:
            # Some routers confirm a cancel under the order's own id.
            cancels[0].answer = told

    def _take_cancel_reject(self, told: Message) -> None:
        found = self.requests.get(told.fields.get(tag.CL_ORD_ID, ""))
        if found is None or found[1] is found[0].entry or (found[1].answer and is_resent(told.fields)):
            return
        order, request = found
        request.answer = request.answer or told
        status = told.fields.get(tag.ORD_STATUS)
        if status == OrdStatus.REJECTED:
            # It says that the order is unknown, as an old id is, or one that has ended. So may the exchange have said.
            named = self.requests[request.sent.fields[tag.ORIG_CL_ORD_ID]][1]
            is_exchanges_word = request.refusal and request.refusal.fields.get(tag.ORD_STATUS) == status
            if not order.live or not _is_current(order, named) or is_exchanges_word:
                return
        if states.end_in(told, order):
            states.check_end(told, order, self._wire)

    def _take_reject(self, told: Message) -> None:
        get = told.fields.get
        for order, request in self.requests.values():
            sent = request.sent.fields
            named = get(tag.REF_MSG_TYPE), get(tag.BUSINESS_REJECT_REF_ID)
            is_named = named == (sent[tag.MSG_TYPE], request.cl_ord_id)
            if request.answer or not (is_named or sent.get(tag.MSG_SEQ_NUM) == get(tag.REF_SEQ_NUM, "")):
                continue
            request.answer = told
            if request is order.entry:
                order.told_end = Message(told.place, FixMessage.of([(tag.ORD_STATUS, OrdStatus.REJECTED)]))
                states.check_end(order.told_end, order, self._wire)

    def by_order_id(self, told: Message) -> tuple[RoutedOrder, Request] | None:
        """For a report whose ClOrdID(11) is missing, or none of the client's."""
        order_id = told.fields.get(tag.ORDER_ID)
        for order in self.orders:
            if order.told and not order.told_end and order.told.fields.get(tag.ORDER_ID) == order_id:
                return order, order.entry
        return None


def _check_instrument(told: Message, order: RoutedOrder) -> None:
    """FIX 4.4 requires Symbol(55) wherever it requires the instrument, but its stock dictionary does not say so."""
    get = told.fields.get
    if not (get(tag.SYMBOL) or get(tag.SECURITY_ID)):
        raise BreachError(f"no instrument: {told} on {order.entry} has neither Symbol(55) nor SecurityID(48)")
    if not get(tag.SYMBOL) and (symbol := order.entry.sent.fields.get(tag.SYMBOL)):
        raise BreachError(f"no instrument: {told} has no Symbol(55), but {order.entry} has {symbol}")


def _sides_of(cross: Message) -> list[Message]:
    pairs = cross.fields.pairs
    starts = [place for place, (number, _) in enumerate(pairs) if number == tag.SIDE]
    return [Message(cross.place, FixMessage.of(pairs[start:] + pairs[:start])) for start in starts]


def _goes_by(order: RoutedOrder, request: Request) -> bool:
    return request.cl_ord_id == order.terms.fields.get(tag.CL_ORD_ID)


def _is_current(order: RoutedOrder, request: Request) -> bool:
    """Whether the order goes by that request's ClOrdID(11), and is not about to go by another."""
    is_changing = any(change.is_replace for change in order.open_changes)
    return _goes_by(order, request) and not is_changing


def _has_prices(order: RoutedOrder) -> bool:
    return bool(order.executions) and all(one.fill.price > 0 for one in order.executions)
