"""The blotter: what the OMS believes about its orders. It reads requests and messages, and sends nothing."""

from collections.abc import Callable, Mapping
from decimal import Decimal

from .after_trade import AfterTrade
from .fills import Fills, read_fill
from .instruction import DROP_COPY
from .market_data import MarketData
from .message import Message
from .orders import Order, Request, Status
from .quotes import Quotes
from .tags import Tag
from .values import SIDES, ExecTransType, ExecType, MsgType

_END_OF_RESTATEMENT = "103"
_LEG = "2"
_REJECTED = "8"


class Blotter:
    fills_class: type[Fills] = Fills
    quotes_class: type[Quotes] = Quotes
    market_data_class: type[MarketData] = MarketData

    def __init__(self, segment_ids: Mapping[str, int]) -> None:
        self.orders: list[Order] = []
        self.fills = self.fills_class()
        self.after_trade = AfterTrade(self.fills)
        self.quotes = self.quotes_class()
        self.market_data = self.market_data_class()
        self.requests: dict[str, Request] = {}
        self.refused: set[str] = set()
        self._symbols = {str(number): symbol for symbol, number in segment_ids.items()}
        self._by_cl_ord_id: dict[str, Order] = {}
        self._by_seq_num: dict[tuple[str, int], str] = {}
        self._seen: set[tuple[str, str]] = set()
        self._restated: set[Order] = set()

    def order(self, name: str | None) -> Order:
        for order in reversed(self.orders):
            if order.terms.name == name:
                return order
        raise ValueError(f"there is no order {name}")

    def position(self, instrument: str) -> int:
        return self.fills.position(self.security_id(instrument))

    def security_id(self, instrument: str) -> str:
        """Of `FDAX/1002`, of `1002`, or of the front month `FDAX`."""
        symbol, _, security_id = instrument.partition("/")
        return security_id or self._front_month(symbol) or instrument

    def _front_month(self, symbol: str) -> str | None:
        """The sample has no security master: it goes by the venue's answer, or else by the nearest month traded."""
        for order in self.orders:
            if order.terms.symbol == symbol and order.terms.instrument is None and order.security_id:
                return order.security_id
        traded = [fill for fill in self.fills if self._symbol(fill.symbol) == symbol and not fill.is_strategy]
        return min(traded, key=lambda fill: (fill.maturity, fill.security_id)).security_id if traded else None

    def _symbol(self, product: str | None) -> str | None:
        return self._symbols.get(product or "", product)

    # What goes out

    def track(self, request: Request) -> None:
        instruction = request.instruction
        self.requests[request.id] = request
        for cl_ord_id, terms in request.orders():
            self._add(Order(terms, cl_ord_id))
        if instruction.action in ("replace", "cancel"):
            order = self.order(instruction.name)
            order.pending.append(request)
            self._by_cl_ord_id[request.id] = order

    def _add(self, order: Order) -> None:
        self.orders.append(order)
        self._by_cl_ord_id[order.cl_ord_id] = order

    def sent(self, request_id: str, seq_num: int) -> None:
        """A Reject(3) names a request only by its MsgSeqNum(34)."""
        self._by_seq_num[self.requests[request_id].instruction.session, seq_num] = request_id

    def refuse(self, request_id: str) -> None:
        """A refused order is dead, and a refused change leaves its order as it was. Neither is tried again."""
        self.refused.add(request_id)
        request = self.requests.get(request_id)
        entered = [cl_ord_id for cl_ord_id, _ in request.orders()] if request else []
        for cl_ord_id in entered or [request_id]:
            if order := self._by_cl_ord_id.get(cl_ord_id):
                order.settle(cl_ord_id, accepted=False)
                if order.cl_ord_id == cl_ord_id and order.order_id is None:
                    order.status = Status.REJECTED

    # What comes in

    def receive(self, session: str, message: Message) -> None:
        handlers: dict[str, Callable[[str, Message], None]] = {
            MsgType.EXECUTION_REPORT: self.on_execution_report,
            MsgType.ORDER_CANCEL_REJECT: self.on_cancel_reject,
            MsgType.REJECT: self.on_reject,
            MsgType.BUSINESS_MESSAGE_REJECT: self.on_reject,
            MsgType.CLIP_RESPONSE: self.on_clip_response,
            MsgType.ORDER_MASS_ACTION_REPORT: self.on_mass_action_report,
            MsgType.TRADING_SESSION_STATUS: self.on_trading_session_status,
        }
        if not self.is_new(message):
            return
        self.quotes.receive(message, self.requests)
        self.market_data.receive(message, self.requests)
        if message.type in handlers:
            handlers[message.type](session, message)
        else:
            self.after_trade.receive(message, self.requests)

    def is_new(self, message: Message) -> bool:
        """A report may come again: with PossDupFlag(43), with PossResend(97), or as a drop copy. Its id tells."""
        id_tags: dict[str, Tag] = {
            MsgType.EXECUTION_REPORT: Tag.ExecID,
            MsgType.TRADE_CAPTURE_REPORT: Tag.TradeReportID,
            MsgType.ORDER_MASS_ACTION_REPORT: Tag.MassActionReportID,
        }
        # Every status has the ExecID(17) 0.
        if message.type not in id_tags or message.get(Tag.ExecID) == "0":
            return True
        key = (message.type, message[id_tags[message.type]])
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def on_execution_report(self, session: str, report: Message) -> None:
        cl_ord_id = report.get(Tag.ClOrdID)
        exec_type = _exec_type(report)
        if report[Tag.OrdStatus] == _REJECTED:
            self.refuse(cl_ord_id)
            return
        # A leg has a report of its own, beside that of the order's strategy.
        order = None if report.get(Tag.MultiLegReportingType) == _LEG else self.find_order(report)
        if order:
            order.update(report)
            if exec_type not in (ExecType.PENDING_CANCEL, ExecType.PENDING_REPLACE):
                order.settle(cl_ord_id, accepted=exec_type != ExecType.REJECTED)
        if order and exec_type == ExecType.RESTATED:
            self._restated.add(order)
        elif session != DROP_COPY:
            self._restated.clear()
        self._book(exec_type, report, order)

    def find_order(self, report: Message) -> Order | None:
        by_order_id = (order for order in self.orders if order.order_id == report[Tag.OrderID])
        return self._by_cl_ord_id.get(report.get(Tag.ClOrdID)) or next(by_order_id, None)

    def _book(self, exec_type: str, report: Message, order: Order | None) -> None:
        if exec_type == ExecType.TRADE:
            fill = read_fill(report, report[Tag.ExecID])
            fill.order = order
            self.fills.book(fill)
        elif exec_type == ExecType.TRADE_CANCEL and (busted := self.fills.find(report[Tag.ExecRefID])):
            self.fills.bust(busted)
        elif exec_type == ExecType.TRADE_CORRECT and (corrected := self.fills.find(report[Tag.ExecRefID])):
            self.fills.correct(corrected, Decimal(report[Tag.LastPx]))
            self.fills.alias(report[Tag.ExecID], corrected)

    def on_cancel_reject(self, _session: str, reject: Message) -> None:
        self.refuse(reject[Tag.ClOrdID])

    def on_reject(self, session: str, reject: Message) -> None:
        seq_num = int(reject.get(Tag.RefSeqNum) or 0)
        self.refuse(reject.get(Tag.BusinessRejectRefID) or self._by_seq_num.get((session, seq_num), ""))

    # What only T7 sends

    def on_clip_response(self, _session: str, response: Message) -> None:
        """The reports of an Improve's orders will have no ClOrdID(11), so note the venue's ids."""
        if request := self.requests.get(response[Tag.CrossRequestID]):
            for side in response.entries(Tag.OrderID):
                is_ensured = side[Tag.Side] == SIDES[request.instruction.side]
                self._by_cl_ord_id[request.id if is_ensured else request.simple_id].order_id = side[Tag.OrderID]

    def on_mass_action_report(self, session: str, report: Message) -> None:
        """One report stands for all the orders that were deleted, and lists only those that were not."""
        spared = [entry[Tag.NotAffectedOrderID] for entry in report.entries(Tag.NotAffectedOrderID)]
        spares_persistent = report.get(Tag.UExecInst) == "Q"
        price = report.get(Tag.Price)
        for order in self._in_book(session, report[Tag.Symbol]):
            if (
                report.get(Tag.SecurityID) in ("", order.security_id)
                and report.get(Tag.Side) in ("", SIDES[order.terms.side])
                and (not price or _reaches(Decimal(price), order))
                and not (spares_persistent and order.terms.persistent)
                and order.order_id not in spared
            ):
                order.status = Status.CANCELLED

    def on_trading_session_status(self, session: str, status: Message) -> None:
        """Orders expire without a report. What the new day's restatement has left out is gone."""
        if status.get(Tag.TradSesEvent) == _END_OF_RESTATEMENT:
            for order in self._in_book(session, status[Tag.MarketSegmentID]):
                if order not in self._restated:
                    order.status = Status.EXPIRED
                self._restated.discard(order)

    def _in_book(self, session: str, product: str) -> list[Order]:
        return [
            order
            for order in self.orders
            if order.is_in_book
            and order.terms.session == session
            and self._symbol(order.terms.symbol) == self._symbol(product)
        ]


def _reaches(boundary: Decimal, order: Order) -> bool:
    """A mass cancel with a price takes the bids down to it, or the offers up to it."""
    if not order.terms.price:
        return False
    beyond = Decimal(order.terms.price) - boundary
    return beyond >= 0 if order.terms.side == "buy" else beyond <= 0


def _exec_type(report: Message) -> str:
    """In the terms of FIX 4.4, where ExecType(150) took over from FIX 4.2's ExecTransType(20)."""
    match report.get(Tag.ExecTransType), report[Tag.ExecType]:
        case ExecTransType.CANCEL, _:
            return ExecType.TRADE_CANCEL
        case ExecTransType.CORRECT, _:
            return ExecType.TRADE_CORRECT
        case ExecTransType.STATUS, _:
            return ExecType.ORDER_STATUS
        case _, ExecType.PARTIAL_FILL | ExecType.FILL:
            return ExecType.TRADE
    return report[Tag.ExecType]
