"""What has traded. Positions and average prices are sums over the fills that stand, so a bust needs no undoing."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from .message import Message
from .orders import Order
from .tags import Tag

BUY = "1"


@dataclass(eq=False)
class Fill:
    # The id by which a bust or correction will name it.
    id: str
    symbol: str
    security_id: str
    # Negative for a sale.
    quantity: int
    price: Decimal
    trade_id: str = ""
    maturity: str = ""
    # None for a leg, for a quote, off the book, and for an order that this OMS did not enter.
    order: Order | None = None
    # A strategy is no position: its legs are.
    is_strategy: bool = False
    legs: list["Fill"] = field(default_factory=list)
    is_busted: bool = False
    is_given_up: bool = False


def signed(side: str, quantity: str) -> int:
    return int(quantity) if side == BUY else -int(quantity)


def read_fill(report: Message, fill_id: str) -> Fill:
    """From an ExecutionReport(8) or a TradeCaptureReport(AE), with the legs if it lists them."""
    trade_id = report.get(Tag.TrdMatchID)
    legs = [
        Fill(
            id=leg.get(Tag.LegExecID),
            symbol=leg[Tag.LegSymbol],
            security_id=leg[Tag.LegSecurityID],
            quantity=signed(leg[Tag.LegSide], leg.get(Tag.LegLastQty) or leg[Tag.LegQty]),
            price=Decimal(leg[Tag.LegLastPx]),
            trade_id=trade_id,
        )
        for leg in report.entries(Tag.LegSymbol)
    ]
    return Fill(
        id=fill_id,
        symbol=report[Tag.Symbol],
        security_id=report.get(Tag.SecurityID),
        quantity=signed(report[Tag.Side], report[Tag.LastQty]),
        price=Decimal(report[Tag.LastPx]),
        trade_id=trade_id,
        maturity=report.get(Tag.MaturityMonthYear),
        is_strategy=bool(legs) or report.get(Tag.MultiLegReportingType) == "3",
        legs=legs,
    )


class Fills:
    def __init__(self) -> None:
        self.booked: list[Fill] = []
        self._by_id: dict[str, Fill] = {}
        # By PosReqID(710), the instrument and how much of it was closed long against short.
        self._closed_out: dict[str, tuple[str, int]] = {}

    def __iter__(self) -> Iterator[Fill]:
        for fill in self.booked:
            yield fill
            yield from fill.legs

    def book(self, fill: Fill) -> None:
        self.booked.append(fill)
        self.alias(fill.id, fill)

    def alias(self, fill_id: str, fill: Fill) -> None:
        """After a correction, ExecRefID(19) may name the fill by the id of that correction."""
        self._by_id[fill_id] = fill

    def find(self, fill_id: str) -> Fill | None:
        return self._by_id.get(fill_id)

    def bust(self, fill: Fill) -> None:
        for part in (fill, *fill.legs):
            part.is_busted = True

    def correct(self, fill: Fill, price: Decimal) -> None:
        fill.price = price

    def close_out(self, request_id: str, security_id: str, quantity: int) -> None:
        self._closed_out[request_id] = (security_id, quantity)

    def position(self, security_id: str) -> int:
        return sum(fill.quantity for fill in self._held(security_id))

    def gross(self, security_id: str) -> tuple[int, int]:
        """Long and short, over all accounts."""
        closed = sum(quantity for one, quantity in self._closed_out.values() if one == security_id)
        long = short = 0
        for fill in self._held(security_id):
            closes = fill.order is not None and fill.order.terms.position_effect == "close"
            closed += max(0, min(abs(fill.quantity), (short if fill.quantity > 0 else long) - closed)) if closes else 0
            long += max(fill.quantity, 0)
            short += max(-fill.quantity, 0)
        return long - closed, short - closed

    def _held(self, security_id: str) -> Iterator[Fill]:
        return (
            fill
            for fill in self
            if fill.security_id == security_id and not (fill.is_strategy or fill.is_busted or fill.is_given_up)
        )

    def average_price(self, order: Order) -> Decimal:
        fills = [fill for fill in self.booked if fill.order is order and not fill.is_busted]
        quantity = sum(fill.quantity for fill in fills)
        return sum((fill.price * fill.quantity for fill in fills), Decimal(0)) / (quantity or 1)
