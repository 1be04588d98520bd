"""Mistakes of a router: the exchange gets the wrong thing, or the client hears it."""

from dataclasses import replace
from decimal import Decimal

from ..fills import Fill
from ..instruction import Instruction
from ..message import Message
from ..oms import Oms
from ..orders import Status
from ..router import reports
from ..router.client_orders import Change, ClientOrder, PassedFill
from ..router.crosses import Crosses
from ..router.relay import Relay
from ..router.router import Router
from ..tags import Tag
from ..values import ExecType, MsgType, OrdStatus


class PassesFillTwice(Relay):
    """Reports the fill that completes an order once more, under another ExecID(17)."""

    def fill(self, order: ClientOrder, fill: Fill) -> None:
        super().fill(order, fill)
        if not order.open:
            self.report_fill(order, ExecType.TRADE, replace(order.passed[-1], exec_id=self.new_id()))


class DropsFill(Relay):
    """Counts a partial fill, but does not report it."""

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        if exec_type != ExecType.TRADE or not order.open:
            super().report_fill(order, exec_type, passed, ref)


class FillsAtLimit(Relay):
    """Gives the order's limit as LastPx(31)."""

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        super().report_fill(order, exec_type, replace(passed, price=Decimal(order.terms.price or passed.price)), ref)


class FillsCumulatively(Relay):
    """Gives CumQty(14) as LastQty(32)."""

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        quantity = order.filled if exec_type == ExecType.TRADE else passed.quantity
        super().report_fill(order, exec_type, replace(passed, quantity=quantity), ref)


class AveragesLastPrice(Relay):
    """Gives the last fill's price as AvgPx(6)."""

    def send(self, session: str, message: Message) -> None:
        is_fill = message.get(Tag.ExecType) == ExecType.TRADE
        super().send(session, message.changed({Tag.AvgPx: message[Tag.LastPx]}) if is_fill else message)


class FillsWrongOrder(Router):
    """Books a fill to the latest live order of its product and side."""

    def book(self, order: ClientOrder, fill: Fill) -> None:
        alike = (order.terms.symbol, order.terms.side)
        live = [one for one in self.orders.values() if one.open and (one.terms.symbol, one.terms.side) == alike]
        super().book(live[-1] if live else order, fill)
        if live:
            self.relay.catch_up(live[-1], Message(MsgType.EXECUTION_REPORT))


class InventsFill(Relay):
    """Takes the end of an immediate-or-cancel order for a fill of the rest."""

    def end(self, order: ClientOrder, ended: Status, text: str) -> None:
        if order.terms.validity == "ioc" and order.terms.price and order.open:
            self.fill(order, Fill("", "", "", order.open, Decimal(order.terms.price)))
            order.ended = ended
        else:
            super().end(order, ended, text)


class ConfirmsCancelEarly(Router):
    """Tells the client of a cancel as soon as it has sent the request."""

    def route_change(self, order: ClientOrder, change: Change) -> None:
        super().route_change(order, change)
        if change.is_cancel:
            self.relay.confirm(order, change, order.terms)


class ConfirmsReplaceEarly(Router):
    """Tells the client of a replace as soon as it has sent the request."""

    def route_change(self, order: ClientOrder, change: Change) -> None:
        super().route_change(order, change)
        if not change.is_cancel:
            self.relay.confirm(order, change, order.terms.amended(change.instruction))


class KeepsCancel(Router):
    """Confirms a cancel, and never sends it."""

    def route_change(self, order: ClientOrder, change: Change) -> None:
        if change.is_cancel:
            self.relay.confirm(order, change, order.terms)
        else:
            super().route_change(order, change)


class _Swallows(Relay):
    # MsgType(35), and ExecType(150) if it has one
    swallowed: str

    def send(self, session: str, message: Message) -> None:
        if message.type + message.get(Tag.ExecType) != self.swallowed:
            super().send(session, message)


class SwallowsBust(_Swallows):
    swallowed = MsgType.EXECUTION_REPORT + ExecType.TRADE_CANCEL


class SwallowsCorrection(_Swallows):
    swallowed = MsgType.EXECUTION_REPORT + ExecType.TRADE_CORRECT


class SwallowsReject(_Swallows):
    swallowed = MsgType.EXECUTION_REPORT + ExecType.REJECTED


class SwallowsCancelReject(_Swallows):
    swallowed = MsgType.ORDER_CANCEL_REJECT


class SwallowsEnd(Relay):
    """Says nothing when the exchange cancels an order unasked, or lets it expire."""

    def end(self, order: ClientOrder, ended: Status, _text: str) -> None:
        order.ended = ended


class LeaksExecRefId(Relay):
    """Names a busted or corrected fill by the exchange's ExecID(17), which the client has never seen."""

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        super().report_fill(order, exec_type, passed, ref and passed.source.id)


class CorrectsAsFill(Relay):
    """Reports a correction as one more fill."""

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        if exec_type == ExecType.TRADE_CORRECT:
            exec_type, ref = ExecType.TRADE, None
        super().report_fill(order, exec_type, passed, ref)


class ReusesExecId(Relay):
    """Gives all fills of an order the same ExecID(17)."""

    def report_fill(self, order: ClientOrder, exec_type: ExecType, passed: PassedFill, ref: str | None = None) -> None:
        exec_id = order.order_id if exec_type == ExecType.TRADE else passed.exec_id
        super().report_fill(order, exec_type, replace(passed, exec_id=exec_id), ref and order.order_id)


class RejectsOrderForChange(Relay):
    """Shows a live order as rejected when only a change to it is."""

    def send(self, session: str, message: Message) -> None:
        is_refusal = message.get(Tag.CxlRejReason) == reports.NOT_CARRIED_OUT
        super().send(session, message.changed({Tag.OrdStatus: OrdStatus.REJECTED}) if is_refusal else message)


class RoutesAsDayOrder(Router):
    """Drops the client's TimeInForce(59)."""

    def read_terms(self, request: Message) -> Instruction:
        return replace(super().read_terms(request), validity="day", good_till=None)


class CrossesUnannounced(Crosses):
    """Sends both orders of a cross, and no trade request."""

    def start(self, first: ClientOrder, second: ClientOrder) -> None:
        self.route(first)
        self.route(second)


class AnnouncesTooLittle(Oms):
    """Announces one contract, whatever the size of the cross."""

    def send(self, instruction: Instruction) -> str:
        return super().send(replace(instruction, quantity=1) if instruction.action == "trade_request" else instruction)
