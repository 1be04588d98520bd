"""A client's order as both sides know it: what was asked, what the exchange did, and what the client was told."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from venue.conformance.checks.tracking import amount
from venue.engine.model.events import Change, Fill, OrderReport
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType
from venue.reference.products.prices import UNIT, format_price


class BreachError(Exception):
    """The two sides disagree, and no later message can put that right."""


class Message(NamedTuple):
    place: str
    fields: FixMessage

    def __str__(self) -> str:
        return f"message {self.place}"

    def price(self, number: int) -> int | None:
        return amount(self.fields.get(number))

    def quantity(self, number: int) -> float | None:
        """A router may write 5 as 5.0, and a faulty one may write 2.5."""
        fixed = amount(self.fields.get(number))
        return None if fixed is None else fixed / UNIT


class Kind(StrEnum):
    FILL = "fill"
    BUST = "bust"
    CORRECTION = "correction"


@dataclass(slots=True, eq=False)
class Execution:
    """A fill at the exchange, or a revision of one."""

    kind: Kind
    report: OrderReport
    fill: Fill
    revises: "Execution | None" = None
    # The report that passed it on.
    told: Message | None = None

    @property
    def original(self) -> "Execution":
        return self.revises.original if self.revises else self

    def __str__(self) -> str:
        return f"{self.kind} of {self.fill.quantity} at {format_price(self.fill.price)}"


@dataclass(slots=True, eq=False)
class Request:
    """A client's new order, cancel or replace. For a side of a cross, the message has that side's fields on top."""

    sent: Message
    # The router's last word on it. A pending status is none.
    answer: Message | None = None
    # The exchange's refusal of what the router made of it.
    refusal: Message | None = None

    @property
    def cl_ord_id(self) -> str:
        return self.sent.fields.get(tag.CL_ORD_ID, "")

    @property
    def is_cancel(self) -> bool:
        return self.sent.fields[tag.MSG_TYPE] == MsgType.ORDER_CANCEL_REQUEST

    @property
    def is_replace(self) -> bool:
        return self.sent.fields[tag.MSG_TYPE] == MsgType.ORDER_CANCEL_REPLACE_REQUEST

    def __str__(self) -> str:
        kind = "cancel" if self.is_cancel else "replace" if self.is_replace else "order"
        return f"{kind} {self.cl_ord_id} ({self.sent})"


@dataclass(slots=True, eq=False)
class RoutedOrder:
    entry: Request
    # The engine's id of its instrument, if that is known.
    instrument: int | None
    # The message whose terms the client takes to hold: its entry, a confirmed replace, or a restatement.
    terms: Message
    changes: list[Request] = field(default_factory=list)
    # By OrderID, the latest report of each order that has stood for it at the exchange. A router may enter it anew.
    placed: dict[int, OrderReport] = field(default_factory=dict)
    executions: list[Execution] = field(default_factory=list)
    # The exchange's replaces that the client has not heard of.
    replacements: list[OrderReport] = field(default_factory=list)
    # The latest ExecutionReport to the client, and the one by which it takes the order to have been cut short.
    told: Message | None = None
    told_end: Message | None = None

    @property
    def live(self) -> list[OrderReport]:
        return [report for report in self.placed.values() if report.open]

    @property
    def latest(self) -> OrderReport | None:
        return next(reversed(self.placed.values()), None)

    @property
    def refills(self) -> list[Message]:
        """The fills by which the client has heard of a correction."""
        corrections = (one for one in self.executions if one.report.change is Change.CORRECTED)
        return [one.told for one in corrections if one.kind is Kind.FILL and one.told]

    @property
    def open_changes(self) -> list[Request]:
        return [change for change in self.changes if not change.answer]

    @property
    def untold(self) -> list[Execution]:
        return [execution for execution in self.executions if not execution.told]

    def restate(self, told: Message) -> None:
        self.terms = Message(told.place, FixMessage.of([*told.fields.pairs, *self.terms.fields.pairs]))

    def __str__(self) -> str:
        return f"order {self.entry.cl_ord_id}"
