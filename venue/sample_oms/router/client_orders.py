"""An order as its client has been told of it. The blotter has the same order as the exchange tells of it."""

from dataclasses import dataclass, field
from decimal import Decimal

from ..fills import Fill
from ..instruction import Instruction
from ..message import Message
from ..orders import Order, Status
from ..tags import Tag
from ..values import MsgType, OrdStatus

_ENDED = {Status.CANCELLED: OrdStatus.CANCELED, Status.EXPIRED: OrdStatus.EXPIRED, Status.REJECTED: OrdStatus.REJECTED}


@dataclass(eq=False)
class PassedFill:
    source: Fill
    # Of the last report about it, which a bust or correction names in ExecRefID(19).
    exec_id: str
    quantity: int
    price: Decimal


@dataclass(eq=False)
class Change:
    """A client's cancel or replace."""

    request: Message
    instruction: Instruction
    # Its ClOrdID(11) at the exchange, once it is sent.
    routed_id: str | None = None

    @property
    def is_cancel(self) -> bool:
        return self.request.type == MsgType.ORDER_CANCEL_REQUEST


@dataclass(eq=False)
class ClientOrder:
    # The client's own message. Reports repeat its instrument and account.
    entry: Message
    # The router's id. It is also the order's name in the blotter.
    order_id: str
    cl_ord_id: str
    terms: Instruction
    # None until the order is sent to the exchange.
    routed: Order | None = None
    is_acknowledged: bool = False
    # How it has ended other than by fills.
    ended: Status | None = None
    # Cancels and replaces that have no final answer yet, oldest first.
    pending: list[Change] = field(default_factory=list)
    # The fills that stand.
    passed: list[PassedFill] = field(default_factory=list)
    # All that the blotter has booked to it, busted or not.
    booked: list[Fill] = field(default_factory=list)

    @property
    def session(self) -> str:
        return self.entry[Tag.BeginString]

    @property
    def quantity(self) -> int:
        return self.terms.quantity or 0

    @property
    def filled(self) -> int:
        return sum(fill.quantity for fill in self.passed)

    @property
    def open(self) -> int:
        return 0 if self.ended else max(self.quantity - self.filled, 0)

    @property
    def average_price(self) -> Decimal:
        return sum((fill.price * fill.quantity for fill in self.passed), Decimal(0)) / (self.filled or 1)

    @property
    def status(self) -> OrdStatus:
        """Of the states that the order is in, the one that FIX ranks highest. What has ended shows so at once."""
        if self.filled and self.filled >= self.quantity:
            return OrdStatus.FILLED
        if self.ended:
            return _ENDED[self.ended]
        if self.pending:
            is_cancel = any(change.is_cancel for change in self.pending)
            return OrdStatus.PENDING_CANCEL if is_cancel else OrdStatus.PENDING_REPLACE
        if self.filled:
            return OrdStatus.PARTIALLY_FILLED
        return OrdStatus.NEW if self.is_acknowledged else OrdStatus.PENDING_NEW
