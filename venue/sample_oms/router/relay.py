"""From the exchange to the client: whatever the blotter has of an order, and the client has not yet heard.

The blotter has read the dialect, and dropped what came twice. So nothing here depends on the exchange's messages.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from ..fills import Fill
from ..instruction import Instruction
from ..message import Message
from ..orders import Order, Status
from ..tags import Tag
from ..values import ExecType
from . import reports
from .acceptor import FIX42
from .client_orders import Change, ClientOrder, PassedFill

# ExecRestatementReason(378). FIX 4.2 has no value for a change by the exchange.
_BROKER_OPTION = 4


class Relay:
    def __init__(self, send: Callable[[str, Message], None], new_id: Callable[[], str]) -> None:
        self._send = send
        self.new_id = new_id

    def send(self, session: str, message: Message) -> None:
        self._send(session, reports.in_fix42(message) if session == FIX42 else message)

    def report(self, order: ClientOrder, exec_type: ExecType, exec_id: str | None = None, **fields: object) -> None:
        report = reports.execution_report(order, exec_type, exec_id or self.new_id())
        self.send(order.session, report.changed({Tag[name]: str(value) for name, value in fields.items() if value}))

    def catch_up(self, order: ClientOrder, cause: Message) -> None:
        """One message of the exchange may stand for several events. The client gets each, in the order of FIX."""
        routed = order.routed
        if routed is None or order.ended is Status.REJECTED:
            return
        text = cause.get(Tag.Text).encode("ascii", "replace").decode()
        if routed.status is Status.REJECTED:
            is_unknown = cause.get(Tag.OrdRejReason) == reports.UNKNOWN_SYMBOL
            self.reject(order, text, reports.UNKNOWN_SYMBOL if is_unknown else reports.BROKER_OPTION)
            return
        if routed.order_id and not order.is_acknowledged:
            order.is_acknowledged = True
            self.report(order, ExecType.NEW)
        waiting = {None, *(request.id for request in routed.pending)}
        answered = [change for change in order.pending if change.routed_id not in waiting]
        for change in answered:
            if change.routed_id == routed.cl_ord_id:
                self.confirm(order, change, routed.terms)
        self._pass_fills(order, routed)
        self._pass_state(order, routed, text)
        for change in answered:
            if change in order.pending:
                self.refuse(order, change, text)

    def reject(self, order: ClientOrder, text: str, reason: str = reports.BROKER_OPTION) -> None:
        order.ended = Status.REJECTED
        self.report(order, ExecType.REJECTED, OrdRejReason=reason, Text=text)
        for change in list(order.pending):
            self.refuse(order, change, "the order is rejected")

    def announce(self, order: ClientOrder, change: Change) -> None:
        exec_type = ExecType.PENDING_CANCEL if change.is_cancel else ExecType.PENDING_REPLACE
        self.report(order, exec_type, ClOrdID=change.request[Tag.ClOrdID], OrigClOrdID=order.cl_ord_id)

    def confirm(self, order: ClientOrder, change: Change, terms: Instruction) -> None:
        """Only now does the order go by the change's ClOrdID(11)."""
        order.pending.remove(change)
        previous, order.cl_ord_id = order.cl_ord_id, change.request[Tag.ClOrdID]
        if change.is_cancel:
            order.ended = Status.CANCELLED
        else:
            order.terms = terms
        self.report(order, ExecType.CANCELED if change.is_cancel else ExecType.REPLACED, OrigClOrdID=previous)

    def refuse(self, order: ClientOrder, change: Change, text: str) -> None:
        order.pending.remove(change)
        reason = reports.NOT_CARRIED_OUT if order.open else reports.TOO_LATE
        self.send(order.session, reports.cancel_reject(change.request, order, reason, text))

    def _pass_fills(self, order: ClientOrder, routed: Order) -> None:
        for fill in order.booked:
            passed = next((one for one in order.passed if one.source is fill), None)
            if passed is None and not fill.is_busted:
                self.fill(order, fill)
            elif passed and fill.is_busted:
                # At Eurex a busted quantity does not return to the book: the order shrinks, or has ended.
                order.terms = replace(order.terms, quantity=routed.quantity)
                order.ended = _end_of(routed)
                self.bust(order, passed)
            elif passed and passed.price != fill.price:
                self.correct(order, passed)

    def fill(self, order: ClientOrder, fill: Fill) -> None:
        passed = PassedFill(fill, self.new_id(), abs(fill.quantity), fill.price)
        order.passed.append(passed)
        self.report_fill(order, ExecType.TRADE, passed)

    def bust(self, order: ClientOrder, passed: PassedFill) -> None:
        order.passed.remove(passed)
        self._revise(order, ExecType.TRADE_CANCEL, passed)

    def correct(self, order: ClientOrder, passed: PassedFill) -> None:
        passed.price = passed.source.price
        self._revise(order, ExecType.TRADE_CORRECT, passed)

    def _revise(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill) -> None:
        previous, passed.exec_id = passed.exec_id, self.new_id()
        self.report_fill(order, exec_type, passed, previous)

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        price = reports.plain(passed.price)
        self.report(order, exec_type, passed.exec_id, ExecRefID=ref, LastQty=passed.quantity, LastPx=price)

    def _pass_state(self, order: ClientOrder, routed: Order, text: str) -> None:
        """What the exchange has done unasked."""
        if order.ended or not order.is_acknowledged:
            return
        if ended := _end_of(routed):
            self.end(order, ended, text)
        elif _figures(order.terms) != _figures(routed.terms):
            order.terms = routed.terms
            self.report(order, ExecType.RESTATED, ExecRestatementReason=_BROKER_OPTION, Text=text)

    def end(self, order: ClientOrder, ended: Status, text: str) -> None:
        order.ended = ended
        self.report(order, ExecType.EXPIRED if ended is Status.EXPIRED else ExecType.CANCELED, Text=text)


def _end_of(routed: Order) -> Status | None:
    return routed.status if routed.status in (Status.CANCELLED, Status.EXPIRED) else None


def _figures(terms: Instruction) -> list[Decimal | None]:
    return [None if one is None else Decimal(one) for one in (terms.quantity, terms.price, terms.stop_price)]
