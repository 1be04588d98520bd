"""What a client knows of one order, and of its fills."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum

from venue.client.actions import Action
from venue.client.answers import (
    SIDES,
    legs_in,
    quantity_in,
)
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.timestamps import format_date, parse_timestamp
from venue.fix.values import OrdStatus
from venue.reference.times import frankfurt_date


class Status(StrEnum):
    OPEN = "open"
    FILLED = "filled"
    CANCELLED = "cancelled"
    REJECTED = "rejected"
    EXPIRED = "expired"


_STATUSES: dict[str, Status] = {
    OrdStatus.FILLED: Status.FILLED,
    OrdStatus.CANCELED: Status.CANCELLED,
    OrdStatus.REJECTED: Status.REJECTED,
    OrdStatus.EXPIRED: Status.EXPIRED,
}
# OrdType(40)
_LIMIT = "2"
_STOP_TYPES = ("3", "4")


@dataclass(frozen=True, slots=True)
class Fill:
    symbol: str
    instrument: str
    side: str
    quantity: int
    price: Decimal
    # TrdMatchID(880)
    trade: str | None = field(default=None, compare=False)
    # As in TradeDate(75). The venue's clock may differ from ours.
    trade_date: str | None = field(default=None, compare=False)


@dataclass(eq=False, slots=True)
class Order:
    """An order, a side of an Improve, or a side of a quote: `origin` is the action that made it."""

    name: str
    # As the venue last confirmed them.
    terms: Action
    # The latest ClOrdID that the venue accepted, which the next change must name.
    cl_ord_id: str
    origin: str = "order"
    status: Status = Status.OPEN
    open: int = 0
    acknowledged: bool = False
    instrument: str | None = None
    order_id: str | None = None
    # The ClOrdIDs of changes that await their answer.
    pending: set[str] = field(default_factory=set)
    # By ExecID.
    fills: dict[str, Fill] = field(default_factory=dict)
    restated: bool = False

    @property
    def filled(self) -> int:
        return sum(fill.quantity for fill in self.fills.values())

    @property
    def average_price(self) -> Decimal:
        return sum((fill.price * fill.quantity for fill in self.fills.values()), Decimal(0)) / (self.filled or 1)

    @property
    def live(self) -> bool:
        return self.acknowledged and self.status is Status.OPEN

    def end(self, status: Status) -> None:
        self.status = status
        self.open = 0

    def confirm(self, report: FixMessage) -> None:
        """Take over what a report says. It must not be one that only calls a change pending."""
        self.acknowledged = True
        self.instrument = report.get(tag.SECURITY_ID, self.instrument)
        self.cl_ord_id = report.get(tag.CL_ORD_ID, self.cl_ord_id)
        self.pending.discard(self.cl_ord_id)
        self.status = _STATUSES.get(report[tag.ORD_STATUS], Status.OPEN)
        self.open = quantity_in(report, tag.LEAVES_QTY) if self.status is Status.OPEN else 0
        if tag.ORDER_QTY in report:
            self.terms = replace(self.terms, quantity=quantity_in(report, tag.ORDER_QTY))
        if kind := report.get(tag.ORD_TYPE):
            # A stop that has been triggered is a market or limit order from then on.
            waiting = kind in _STOP_TYPES or (kind == _LIMIT and self.terms.one_cancels_other)
            stop_price = report.get(tag.STOP_PX) if waiting else None
            self.terms = replace(self.terms, price=report.get(tag.PRICE), stop_price=stop_price)


def fill_in(message: FixMessage, quantity: int = tag.LAST_QTY, price: int = tag.LAST_PX) -> Fill:
    symbol = message[tag.SYMBOL]
    side = SIDES[message[tag.SIDE]]
    instrument = message.get(tag.SECURITY_ID, symbol)
    trade = message.get(tag.TRD_MATCH_ID)
    return Fill(
        symbol=symbol,
        instrument=instrument,
        side=side,
        quantity=quantity_in(message, quantity),
        price=Decimal(message[price]),
        trade=trade,
        trade_date=message.get(tag.TRADE_DATE) or _date_of(message),
    )


def _date_of(message: FixMessage) -> str | None:
    moment = parse_timestamp(message.get(tag.TRANSACT_TIME))
    return format_date(frankfurt_date(moment.ns)) if moment else None


def leg_fills(report: FixMessage, quantity: int = tag.LEG_LAST_QTY) -> list[Fill]:
    """T7 reports a strategy's legs inside the fill, and so does a trade report."""
    return [
        Fill(
            symbol=leg[tag.LEG_SYMBOL],
            instrument=leg[tag.LEG_SECURITY_ID],
            side=SIDES[leg[tag.LEG_SIDE]],
            quantity=quantity_in(leg, quantity),
            price=Decimal(leg[tag.LEG_LAST_PX]),
        )
        for leg in legs_in(report)
        if quantity in leg
    ]
