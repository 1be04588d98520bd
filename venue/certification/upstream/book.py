"""What the client knows of its orders: only what the OMS has told it.

`venue.client.blotter` counts on the venue's own reports. An OMS may have no OrderID(37) yet, or leave out any field.
"""

from dataclasses import dataclass, field, replace
from decimal import Decimal, InvalidOperation

from venue.client.actions import Action
from venue.client.answers import exec_type_of
from venue.client.orders import Status
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.products.contracts import Instrument

_ENDS: dict[str, Status] = {
    OrdStatus.FILLED: Status.FILLED,
    OrdStatus.CANCELED: Status.CANCELLED,
    OrdStatus.REJECTED: Status.REJECTED,
    OrdStatus.EXPIRED: Status.EXPIRED,
    # Done for day
    "3": Status.EXPIRED,
}
_PENDING = ("A", ExecType.PENDING_CANCEL, ExecType.PENDING_REPLACE)
_REJECTS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.ORDER_CANCEL_REJECT)
# MassCancelResponse(531)
_MASS_CANCEL_REJECTED = "0"


@dataclass(slots=True, eq=False)
class ClientOrder:
    # As last accepted.
    terms: Action
    contract: Instrument
    cl_ord_id: str
    # The exchange will refuse it. An OMS that has acknowledged it by then may call it cancelled.
    is_doomed: bool = False
    status: Status | None = None
    is_acknowledged: bool = False
    # By tag, the latest that a report has stated.
    stated: dict[int, str] = field(default_factory=dict)
    # The replaces and cancels that await their answer.
    pending: list["ClientRequest"] = field(default_factory=list)

    @property
    def is_settled(self) -> bool:
        return self.is_acknowledged and not self.pending

    @property
    def is_live(self) -> bool:
        return self.status is Status.OPEN

    def as_requested(self) -> tuple[Action, str]:
        """The terms and the ClOrdID(11) that a change starts from. FIX has a client count on what is pending."""
        terms = self.terms
        for request in self.pending:
            terms = terms.changed_by(request.action)
        return terms, self.pending[-1].id if self.pending else self.cl_ord_id

    def other_statuses(self) -> list[Status]:
        """What its status may also stand for. Not every client's FIX tells cancelled from expired."""
        if self.status not in (Status.CANCELLED, Status.EXPIRED):
            return []
        return [Status.CANCELLED, Status.EXPIRED, *[Status.REJECTED] * self.is_doomed]

    def value(self, what: str) -> str | None:
        """The answer to a scenario's `ask`."""
        if self.status is None:
            return None
        values = {
            "status": self.status,
            "filled": self.stated.get(tag.CUM_QTY, "0"),
            # FIX lets an order that has ended go on showing what was left.
            "open": self.stated.get(tag.LEAVES_QTY) if self.is_live else "0",
            "quantity": str(self.terms.quantity),
            "price": self.terms.price,
            "average_price": self.stated.get(tag.AVG_PX),
        }
        return values.get(what)


@dataclass(slots=True, eq=False)
class ClientRequest:
    id: str
    action: Action
    orders: list[ClientOrder]
    # MsgSeqNum(34), by which a Reject(3) names it.
    number: int = 0
    refusal: str | None = None
    # Only of a status request.
    is_answered: bool = False


class ClientBook:
    """Of one scenario."""

    def __init__(self) -> None:
        self.orders: dict[str | None, ClientOrder] = {}
        self._requests: list[ClientRequest] = []
        self._by_id: dict[str | None, ClientOrder] = {}
        self._exec_ids: set[tuple[ClientOrder, str | None]] = set()

    def sent(self, request: ClientRequest) -> None:
        self._requests.append(request)
        for order in request.orders:
            if request.action.action in ("replace", "cancel"):
                order.pending.append(request)
                self._by_id[request.id] = order
            elif request.action.action != "status":
                self.orders[order.terms.name] = self._by_id[order.cl_ord_id] = order

    def position(self, contract: Instrument) -> Decimal:
        own = [order for order in dict.fromkeys(self._by_id.values()) if order.contract.id == contract.id]
        signs = {"buy": 1, "sell": -1, None: 0}
        return Decimal(sum(signs[one.terms.side] * (_number(one.stated.get(tag.CUM_QTY)) or 0) for one in own))

    def receive(self, message: FixMessage) -> None:
        kind = message.get(tag.MSG_TYPE)
        if kind == MsgType.EXECUTION_REPORT and tag.EXEC_TYPE in message:
            self._report(message)
        elif kind in _REJECTS or message.get(tag.MASS_CANCEL_RESPONSE) == _MASS_CANCEL_REJECTED:
            self._refuse(self._request_in(message), message)

    def _request_in(self, answer: FixMessage) -> ClientRequest | None:
        latest_first = self._requests[::-1]
        named = answer.get(tag.CL_ORD_ID) or answer.get(tag.BUSINESS_REJECT_REF_ID)
        by_number = (one for one in latest_first if str(one.number) == answer.get(tag.REF_SEQ_NUM))
        return next(by_number, None) or next((one for one in latest_first if one.id == named), None)

    def _refuse(self, request: ClientRequest | None, answer: FixMessage) -> None:
        if request is None:
            return
        request.refusal = answer.get(tag.TEXT, "it gives no Text(58)")
        for order in request.orders:
            if request in order.pending:
                order.pending.remove(request)
            elif request.action.action in ("order", "cross"):
                order.status = Status.REJECTED

    def _report(self, report: FixMessage) -> None:
        order = self._by_id.get(report.get(tag.CL_ORD_ID)) or self._by_id.get(report.get(tag.ORIG_CL_ORD_ID))
        if order is None:
            return
        exec_type = exec_type_of(report)
        requests = [one for one in self._requests if order in one.orders]
        if exec_type == ExecType.ORDER_STATUS:
            for request in requests:
                request.is_answered = True
        elif (order, report.get(tag.EXEC_ID)) in self._exec_ids and _may_be_repeat(report):
            return
        self._exec_ids.add((order, report.get(tag.EXEC_ID)))
        change = next((one for one in order.pending if one.id == report.get(tag.CL_ORD_ID)), None)
        if exec_type == ExecType.REJECTED:
            self._refuse(change or requests[0], report)
            return
        order.status = _ENDS.get(report.get(tag.ORD_STATUS, ""), Status.OPEN)
        order.stated |= report
        if exec_type not in _PENDING:
            self._confirm(order, change, report)

    def _confirm(self, order: ClientOrder, change: ClientRequest | None, report: FixMessage) -> None:
        order.is_acknowledged = True
        if change and (report[tag.EXEC_TYPE] == ExecType.REPLACED or not order.is_live):
            order.pending.remove(change)
            order.cl_ord_id = change.id
            order.terms = order.terms.changed_by(change.action)
        if (quantity := _number(report.get(tag.ORDER_QTY))) is not None:
            order.terms = replace(order.terms, quantity=int(quantity))
        if order.terms.price and _number(report.get(tag.PRICE)) is not None:
            order.terms = replace(order.terms, price=report[tag.PRICE])


def _may_be_repeat(report: FixMessage) -> bool:
    return "Y" in (report.get(tag.POSS_RESEND), report.get(tag.POSS_DUP_FLAG))


def _number(text: str | None) -> Decimal | None:
    try:
        number = Decimal(text or "")
    except InvalidOperation:
        return None
    return number if number.is_finite() and "e" not in (text or "").lower() else None
