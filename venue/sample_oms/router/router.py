"""The router: it takes a client's requests, and has the OMS send them to the exchange under ids of its own."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from ..fills import Fill
from ..instruction import FIRST, Instruction
from ..message import Message
from ..oms import Oms
from ..tags import Tag
from ..values import ExecType, MsgType
from . import reports
from .client_orders import Change, ClientOrder
from .crosses import Crosses
from .relay import Relay
from .requests import as_replace, read_terms, sides_of

log = logging.getLogger(__name__)

# T7 corrects a trade by reversing it and entering it again. So long, a reversal waits for that second half.
_REVERSAL_WAIT_S = 0.05
# TradeReportType(856)
_REVERSAL = "7"
# OrdRejReason(103)
_UNKNOWN_ORDER = 5
# How the exchange knows the client.
_CLIENT_ID = "C1"


class Router:
    oms_class: type[Oms] = Oms
    relay_class: type[Relay] = Relay
    crosses_class: type[Crosses] = Crosses

    def __init__(self, oms: Oms, send: Callable[[str, Message], None], symbols: Mapping[str, str]) -> None:
        """`send` takes a client's session and a message for it."""
        self.oms = oms
        self.relay = self.relay_class(send, oms.new_id)
        self.crosses = self.crosses_class(oms, self.relay, self.route)
        # By the router's own OrderID(37)
        self.orders: dict[str | None, ClientOrder] = {}
        self._symbols = symbols
        # By session and ClOrdID(11), of orders and of their changes
        self._known: dict[tuple[str, str], ClientOrder] = {}
        self._fills_read = 0
        # The orders of which the blotter may know more than the client
        self._touched: dict[ClientOrder, None] = {}
        self._reversal: tuple[float, Message] | None = None
        oms.on_booked = self.on_exchange
        oms.log_on(FIRST, reset=True)

    def poll(self) -> None:
        self.oms.poll()
        self.crosses.poll()
        if self._reversal and self._reversal[0] <= time.monotonic():
            self._catch_up(self._reversal[1])

    # From the client

    def on_client(self, request: Message) -> None:
        handlers: dict[str, Callable[[Message], None]] = {
            MsgType.NEW_ORDER_SINGLE: self.on_order,
            MsgType.NEW_ORDER_CROSS: self.on_cross,
            MsgType.ORDER_CANCEL_REPLACE_REQUEST: self.on_change,
            MsgType.ORDER_CANCEL_REQUEST: self.on_change,
            MsgType.ORDER_STATUS_REQUEST: self.on_status,
        }
        try:
            if request.type == MsgType.BUSINESS_MESSAGE_REJECT:
                log.warning("the client has rejected a report: %s", request.get(Tag.Text))
            elif not str(request).isascii():
                self._answer(request, reports.business_reject(request, "the router takes only ASCII text"))
            elif request.type in handlers:
                handlers[request.type](request)
            else:
                text = f"the router takes the message types {', '.join(handlers)}"
                self._answer(request, reports.business_reject(request, text, is_unsupported=True))
        except ValueError as error:
            self._answer(request, reports.business_reject(request, str(error)))

    def on_order(self, request: Message) -> None:
        for order in self._take([request]):
            self.route(order)

    def on_cross(self, request: Message) -> None:
        entries = sorted(sides_of(request), key=lambda entry: entry[Tag.Side], reverse=True)
        if [entry[Tag.Side] for entry in entries] != ["2", "1"] or len({one[Tag.ClOrdID] for one in entries}) < 2:
            raise ValueError("a cross needs a buy and a sell, each with a ClOrdID(11) of its own")
        if orders := self._take(entries):
            self.crosses.start(*orders)

    def _take(self, entries: list[Message]) -> list[ClientOrder]:
        """All of these orders, or none. Either way the client gets an answer to each."""
        if any(self._find(entry, Tag.ClOrdID) for entry in entries):
            for entry in entries:
                self._on_duplicate(entry)
            return []
        try:
            all_terms = [self.read_terms(entry) for entry in entries]
        except ValueError as error:
            for entry in entries:
                reject = reports.no_order(entry, ExecType.REJECTED, self.oms.new_id())
                self._answer(entry, reject.add(OrdRejReason=reports.BROKER_OPTION, Text=error))
            return []
        return [self.accept(entry, terms) for entry, terms in zip(entries, all_terms, strict=True)]

    def read_terms(self, request: Message) -> Instruction:
        """The place for a firm's own checks: a ValueError refuses the order or the replace."""
        return read_terms(request, self._symbols, _CLIENT_ID)

    def accept(self, entry: Message, terms: Instruction) -> ClientOrder:
        order_id = self.oms.new_id()
        order = ClientOrder(entry, order_id, entry[Tag.ClOrdID], replace(terms, name=order_id))
        self.orders[order_id] = self._known[order.session, order.cl_ord_id] = order
        self.relay.report(order, ExecType.PENDING_NEW)
        return order

    def _on_duplicate(self, entry: Message) -> None:
        """A request that says it may be a repeat gets the status. Any other is rejected, and changes nothing."""
        order = self._find(entry, Tag.ClOrdID)
        if order and _may_be_repeat(entry):
            self.relay.report(order, ExecType.ORDER_STATUS, "0")
            return
        exec_id = self.oms.new_id()
        reject = (
            reports.execution_report(order, ExecType.REJECTED, exec_id).changed({Tag.ClOrdID: entry[Tag.ClOrdID]})
            if order
            else reports.no_order(entry, ExecType.REJECTED, exec_id)
        )
        self._answer(entry, reject.add(OrdRejReason=reports.DUPLICATE_ORDER, Text="a ClOrdID(11) is used already"))

    def on_change(self, request: Message) -> None:
        order = self._find(request, Tag.OrigClOrdID)
        is_known = self._find(request, Tag.ClOrdID) is not None
        if order is None:
            self._answer(request, reports.cancel_reject(request, None, reports.UNKNOWN_ORDER, "unknown order"))
        elif is_known and _may_be_repeat(request):
            self.relay.report(order, ExecType.ORDER_STATUS, "0")
        elif not order.open:
            self._answer(request, reports.cancel_reject(request, order, reports.TOO_LATE, "the order has ended"))
        else:
            try:
                if is_known:
                    raise ValueError("the ClOrdID(11) is used already")
                change = Change(request, self._read_change(order, request))
            except ValueError as error:
                self._answer(request, reports.cancel_reject(request, order, reports.NOT_CARRIED_OUT, str(error)))
                return
            self._known[order.session, request[Tag.ClOrdID]] = order
            order.pending.append(change)
            self.relay.announce(order, change)
            if order.routed:
                self.route_change(order, change)

    def _read_change(self, order: ClientOrder, request: Message) -> Instruction:
        if request.type == MsgType.ORDER_CANCEL_REQUEST:
            return Instruction("cancel", name=order.order_id)
        return as_replace(order.terms, self.read_terms(request))

    def on_status(self, request: Message) -> None:
        """The router answers by itself: it knows all that the exchange has said, and T7 takes no status request."""
        if order := self._find(request, Tag.ClOrdID):
            self.relay.report(order, ExecType.ORDER_STATUS, "0")
        else:
            unknown = reports.no_order(request, ExecType.ORDER_STATUS, "0")
            self._answer(request, unknown.add(OrdRejReason=_UNKNOWN_ORDER))

    def _find(self, request: Message, tag: Tag) -> ClientOrder | None:
        return self._known.get((request[Tag.BeginString], request[tag]))

    def _answer(self, request: Message, answer: Message) -> None:
        self.relay.send(request[Tag.BeginString], answer)

    # To the exchange

    def route(self, order: ClientOrder) -> None:
        """The order, and then the changes that have waited for it."""
        self.oms.trade(order.terms)
        order.routed = self.oms.blotter.order(order.order_id)
        for change in list(order.pending):
            self.route_change(order, change)

    def route_change(self, order: ClientOrder, change: Change) -> None:
        assert order.routed is not None
        self.oms.trade(change.instruction)
        change.routed_id = order.routed.latest_id

    # From the exchange

    def on_exchange(self, message: Message) -> None:
        self.crosses.receive(message)
        self._touched |= dict.fromkeys(self._concerned(message))
        if message.get(Tag.TradeReportType) == _REVERSAL:
            self._reversal = (time.monotonic() + _REVERSAL_WAIT_S, message)
        else:
            self._catch_up(message)

    def _concerned(self, message: Message) -> list[ClientOrder]:
        """An ExecutionReport(8) is about one order, unless it revises a fill. Anything else may have changed any."""
        if message.type != MsgType.EXECUTION_REPORT or Tag.ExecRefID in message:
            return list(self.orders.values())
        routed = self.oms.blotter.find_order(message)
        order = routed and self.orders.get(routed.terms.name)
        return [order] if order else []

    def _catch_up(self, cause: Message) -> None:
        booked = self.oms.blotter.fills.booked
        for fill in booked[self._fills_read :]:
            if fill.order and (order := self.orders.get(fill.order.terms.name)):
                self.book(order, fill)
        self._fills_read = len(booked)
        touched, self._touched, self._reversal = self._touched, {}, None
        for order in touched:
            self.relay.catch_up(order, cause)

    def book(self, order: ClientOrder, fill: Fill) -> None:
        order.booked.append(fill)


def _may_be_repeat(request: Message) -> bool:
    return "Y" in (request.get(Tag.PossDupFlag), request.get(Tag.PossResend))
