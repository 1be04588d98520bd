"""Sound variants of the sample router."""

import time
from collections import deque
from dataclasses import replace
from decimal import Decimal

from venue.sample_oms.bugs.routers import router_with
from venue.sample_oms.orders import Status
from venue.sample_oms.router.crosses import Crosses
from venue.sample_oms.router.relay import Relay
from venue.sample_oms.router.router import Router
from venue.sample_oms.tags import Tag
from venue.sample_oms.values import ExecType

_PENDING = (ExecType.PENDING_NEW, ExecType.PENDING_CANCEL, ExecType.PENDING_REPLACE)
_DONE_FOR_DAY = "3"


class SaysNothingPending(Relay):
    """Its client hears only final answers, and no pending state."""

    def report(self, order, exec_type, exec_id=None, **fields):
        if exec_type not in _PENDING:
            pending, order.pending = order.pending, []
            super().report(order, exec_type, exec_id, **fields)
            order.pending = pending

    def refuse(self, order, change, text):
        others, order.pending = [one for one in order.pending if one is not change], [change]
        super().refuse(order, change, text)
        order.pending = others


class AcknowledgesAtOnce(Relay):
    """Says New before the exchange has, and so may reject an order afterwards, as matrix A.1.a allows."""

    def report(self, order, exec_type, exec_id=None, **fields):
        if exec_type == ExecType.PENDING_NEW:
            order.is_acknowledged, exec_type = True, ExecType.NEW
        super().report(order, exec_type, exec_id, **fields)


class SaysDoneForDay(Relay):
    """As in matrix A.1.b, for a day order that is left over."""

    def send(self, session, message):
        is_day_order = message.get(Tag.TimeInForce) in ("", "0")
        for tag in (Tag.ExecType, Tag.OrdStatus):
            if is_day_order and message.get(tag) == ExecType.EXPIRED:
                message = message.changed({tag: _DONE_FOR_DAY})
        super().send(session, message)


class _Slow(Router):
    lag_s = 0.15

    def __init__(self, *arguments):
        self._due = deque()
        super().__init__(*arguments)

    def later(self, work, *arguments):
        self._due.append((time.monotonic() + self.lag_s, work, arguments))

    def poll(self):
        super().poll()
        while self._due and self._due[0][0] <= time.monotonic():
            _, work, arguments = self._due.popleft()
            work(*arguments)


class HoldsOrders(_Slow):
    """A risk check takes a moment, after the Pending New."""

    def route(self, order):
        self.later(super().route, order)


class ReportsLate(_Slow):
    """All that it tells its client goes through a queue."""

    def __init__(self, oms, send, symbols):
        super().__init__(oms, lambda *what: self.later(send, *what), symbols)


class RejectsLocally(Router):
    """Knows the ticks, and refuses what the exchange would."""

    def read_terms(self, request):
        terms = super().read_terms(request)
        tick = {"FDAX": Decimal(1), "FGBL": Decimal("0.01")}.get(terms.symbol)
        if tick and any(Decimal(price) % tick for price in (terms.price, terms.stop_price) if price):
            raise ValueError(f"the tick of {terms.symbol} is {tick}")
        return terms


class BuysFirst(Crosses):
    def start(self, first, second):
        super().start(second, first)


class ImprovesCrosses(Router):
    """Has no window to keep in OESX, the one product with an Improve. FIX 4.2 has no message for that."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._by_trade_request, self.crosses.start = self.crosses.start, self._cross

    def _cross(self, seller, buyer):
        if buyer.terms.symbol != "OESX" or self.oms.connection.dialect == "fix42":
            self._by_trade_request(seller, buyer)
            return
        self.oms.trade(replace(buyer.terms, action="improve"))
        buyer.routed = self.oms.blotter.order(buyer.order_id)
        seller.routed = self.oms.blotter.order(f"{buyer.order_id}.simple")
        self.orders[seller.routed.terms.name] = seller

    def _concerned(self, _message):
        """One reject stands for both orders."""
        return [order for order in self.orders.values() if order.ended is not Status.REJECTED]


ROUTER_VARIANTS = {
    name: router_with(part)
    for name, part in {
        "sample": Router,
        "says-nothing-pending": SaysNothingPending,
        "acknowledges-at-once": AcknowledgesAtOnce,
        "says-done-for-day": SaysDoneForDay,
        "holds-orders": HoldsOrders,
        "reports-late": ReportsLate,
        "rejects-locally": RejectsLocally,
        "buys-first": BuysFirst,
        "improves-crosses": ImprovesCrosses,
    }.items()
}
