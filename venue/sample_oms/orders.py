"""An order, and a request on its way to the venue."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

from .instruction import Instruction
from .message import Message
from .tags import Tag


class Status(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"
    REJECTED = "rejected"
    EXPIRED = "expired"


# By OrdStatus(39). With any other value, pending ones too, the order can still trade.
_ENDED = {"2": Status.FILLED, "3": Status.EXPIRED, "4": Status.CANCELLED, "8": Status.REJECTED, "C": Status.EXPIRED}


@dataclass(frozen=True)
class Request:
    id: str
    instruction: Instruction

    @property
    def simple_id(self) -> str:
        """The ClOrdID(11) of the second order of an Improve or a timed cross."""
        return f"{self.id}s"

    def orders(self) -> list[tuple[str, Instruction]]:
        """The orders that it enters, each with its ClOrdID(11)."""
        terms = self.instruction
        if terms.action == "improve" or (terms.action == "timed_cross" and not terms.contra_firm):
            return [(self.id, terms), (self.simple_id, terms.simple_order())]
        return [(self.id, terms)] if terms.action in ("order", "timed_cross") else []


@dataclass(eq=False)
class Order:
    # As the venue last confirmed them. A change counts only once it is confirmed.
    terms: Instruction
    cl_ord_id: str
    order_id: str | None = None
    security_id: str | None = None
    status: Status = Status.OPEN
    filled: int = 0
    is_triggered: bool = False
    # Cancels and replaces that have no final answer yet, oldest first.
    pending: list[Request] = field(default_factory=list)

    @property
    def quantity(self) -> int:
        return self.terms.quantity or 0

    @property
    def open(self) -> int:
        return self.quantity - self.filled if self.status is Status.OPEN else 0

    @property
    def is_in_book(self) -> bool:
        return self.status is Status.OPEN and self.order_id is not None

    @property
    def latest_id(self) -> str:
        """For OrigClOrdID(41). FIX chains on from a request that is still pending, but not from a refused one."""
        own = [request.id for request in self.pending if request.instruction.session == self.terms.session]
        return own[-1] if own else self.cl_ord_id

    @property
    def latest_terms(self) -> Instruction:
        """What the order will be if all pending changes are carried out."""
        terms = self.terms
        for request in self.pending:
            terms = terms.amended(request.instruction)
        return terms

    def update(self, report: Message) -> None:
        """Take over what an ExecutionReport(8) says, whatever has caused it."""
        self.order_id = report[Tag.OrderID]
        self.security_id = report.get(Tag.SecurityID) or self.security_id
        self.status = _ENDED.get(report[Tag.OrdStatus], Status.OPEN)
        self.filled = int(report[Tag.CumQty])
        if Tag.OrderQty in report:
            # A report has the terms as they now are, and a stop that is triggered has none left.
            self.is_triggered |= self.terms.stop_price is not None and Tag.StopPx not in report
            self.terms = replace(
                self.terms,
                quantity=int(report[Tag.OrderQty]),
                price=report.get(Tag.Price) or None,
                stop_price=report.get(Tag.StopPx) or None,
            )

    def settle(self, request_id: str, *, accepted: bool) -> None:
        """A cancel or replace has its final answer. One from another session leaves the owner's id as it is."""
        for request in [one for one in self.pending if one.id == request_id]:
            self.pending.remove(request)
            if accepted and request.instruction.session == self.terms.session:
                self.cl_ord_id = request_id

    def take_back(self, quantity: int) -> None:
        """A bust that comes without an ExecutionReport(8). The quantity does not return to the book."""
        self.filled -= quantity
        if self.status is Status.OPEN:
            self.terms = replace(self.terms, quantity=self.quantity - quantity)
        elif self.status is Status.FILLED:
            self.status = Status.CANCELLED

    def give_back(self, quantity: int) -> None:
        """The bust was the first half of a correction."""
        self.filled += quantity
        if self.status is Status.OPEN:
            self.terms = replace(self.terms, quantity=self.quantity + quantity)
        elif self.filled == self.quantity:
            self.status = Status.FILLED
