"""What changes a position without an ExecutionReport(8): off-book trades, give-ups, close-outs, T7's revisions."""

from collections.abc import Mapping
from decimal import Decimal

from .fills import Fill, Fills, read_fill, signed
from .message import Message
from .orders import Request
from .tags import Tag
from .values import ExecType, MsgType

# TradeReportType(856) in T7
_CORRECTED = "5"
_REVERSED = "7"
# AllocStatus(87)
_TAKEN_UP = "0"
# PosMaintStatus(722)
_COMPLETED = "3"


class AfterTrade:
    def __init__(self, fills: Fills) -> None:
        self._fills = fills
        # By AllocID(70), what other firms offer to give up to this one.
        self._offers: dict[str, Fill] = {}

    def receive(self, message: Message, requests: Mapping[str, Request]) -> None:
        match message.type:
            case MsgType.TRADE_CAPTURE_REPORT if Tag.OrigTradeID in message:
                self._revise(message)
            case MsgType.TRADE_CAPTURE_REPORT:
                self._off_book(message)
            case MsgType.ALLOCATION_INSTRUCTION:
                self._offers[message[Tag.AllocID]] = _offered(message)
            case MsgType.ALLOCATION_INSTRUCTION_ACK if message[Tag.AllocStatus] == _TAKEN_UP:
                self._give_up(message[Tag.AllocID], requests)
            case MsgType.POSITION_MAINTENANCE_REPORT if message[Tag.PosMaintStatus] == _COMPLETED:
                request = requests.get(message.get(Tag.PosReqID))
                if request and request.instruction.action == "close_out":
                    self._fills.close_out(request.id, message[Tag.SecurityID], request.instruction.quantity or 0)

    def _off_book(self, report: Message) -> None:
        """An alleged trade is none yet. T7's copy of a fill has no ExecType(150): its ExecutionReport(8) counts."""
        exec_type = report.get(Tag.ExecType)
        if exec_type == ExecType.TRADE and Tag.TradeRequestID not in report:
            self._fills.book(read_fill(report, report[Tag.TradeReportID]))
        elif exec_type == ExecType.TRADE_CANCEL and (fill := self._fills.find(report.get(Tag.TradeReportRefID))):
            self._fills.bust(fill)

    def _give_up(self, alloc_id: str, requests: Mapping[str, Request]) -> None:
        if offer := self._offers.pop(alloc_id, None):
            self._fills.book(offer)
        elif alloc_id in requests and (fill := self._fills.find(requests[alloc_id].instruction.ref or "")):
            fill.is_given_up = True

    def _revise(self, report: Message) -> None:
        """T7 reverses a trade leg by leg. A correction is a reversal, and then the trade again at its new price."""
        trade_ids = (report[Tag.OrigTradeID], report.get(Tag.StrategyLinkID))
        quantity = signed(report[Tag.Side], report[Tag.LastQty])
        is_reversal = report[Tag.TradeReportType] == _REVERSED
        for fill in self._fills.booked:
            for part in fill.legs or [fill]:
                if (
                    part.trade_id in trade_ids
                    and (part.security_id, part.quantity) == (report[Tag.SecurityID], quantity)
                    and part.is_busted != is_reversal
                    and (fill.order is None or report.get(Tag.OrderID) in ("", fill.order.order_id))
                ):
                    if is_reversal:
                        self._reverse(fill, part)
                    elif report[Tag.TradeReportType] == _CORRECTED:
                        self._enter_again(fill, part, Decimal(report[Tag.LastPx]))
                    # A leg has a trade id of its own, by which the next report names it.
                    part.trade_id = report[Tag.TradeID]
                    return

    def _reverse(self, fill: Fill, part: Fill) -> None:
        self._fills.bust(part)
        if all(leg.is_busted for leg in fill.legs):
            self._fills.bust(fill)
            if fill.order:
                fill.order.take_back(abs(fill.quantity))

    def _enter_again(self, fill: Fill, part: Fill, price: Decimal) -> None:
        if fill.is_busted and fill.order:
            fill.order.give_back(abs(fill.quantity))
        fill.is_busted = False
        part.is_busted = False
        if part is not fill:
            self._fills.correct(fill, fill.price + (price - part.price) * part.quantity / fill.quantity)
        self._fills.correct(part, price)


def _offered(instruction: Message) -> Fill:
    return Fill(
        id=instruction[Tag.ExecID],
        symbol=instruction[Tag.Symbol],
        security_id=instruction[Tag.SecurityID],
        quantity=signed(instruction[Tag.Side], instruction[Tag.Quantity]),
        price=Decimal(instruction[Tag.AvgPx]),
        maturity=instruction.get(Tag.MaturityMonthYear),
    )
