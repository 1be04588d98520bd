"""A client's cross, as the exchange wants it: a trade request, one order, and in the window the other."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..message import Message
from ..oms import Oms
from ..orders import Status
from ..tags import Tag
from .client_orders import ClientOrder
from .relay import Relay


@dataclass(eq=False)
class _Cross:
    first: ClientOrder
    second: ClientOrder
    # When the window opens. None until the exchange has acknowledged the trade request.
    opens_at: float | None = None


class Crosses:
    def __init__(self, oms: Oms, relay: Relay, route: Callable[[ClientOrder], None]) -> None:
        self.oms = oms
        self.relay = relay
        self.route = route
        # By the id of the trade request
        self._waiting: dict[str, _Cross] = {}

    def start(self, first: ClientOrder, second: ClientOrder) -> None:
        request = replace(first.terms, action="trade_request", name=None, quantity=max(first.quantity, second.quantity))
        self._waiting[self.oms.send(request)] = _Cross(first, second)

    def receive(self, message: Message) -> None:
        for request_id, cross in list(self._waiting.items()):
            if cross.opens_at is not None:
                continue
            if self.oms.dialect.acknowledged(message) == request_id:
                # The exchange had the request before it acknowledged it, so a wait that starts now is long enough.
                cross.opens_at = time.monotonic() + self.oms.cross_wait_s()
                self.route(cross.first)
            elif request_id in self.oms.blotter.refused or message.get(Tag.QuoteReqID) == request_id:
                del self._waiting[request_id]
                for order in (cross.first, cross.second):
                    self.relay.reject(order, "the exchange has refused the trade request")

    def poll(self) -> None:
        for request_id, cross in list(self._waiting.items()):
            if cross.first.ended is Status.REJECTED:
                del self._waiting[request_id]
                self.relay.reject(cross.second, "the exchange has rejected the other side of the cross")
            elif cross.opens_at is not None and cross.opens_at <= time.monotonic():
                del self._waiting[request_id]
                self.route(cross.second)
