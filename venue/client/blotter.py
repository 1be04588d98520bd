"""An OMS's bookkeeping, with no I/O: actions become requests, and the venue's answers update orders and positions."""

import itertools
import secrets
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from venue.client.actions import CHANGES, WITH_SIDES, Action, LanguageError, sides_of
from venue.client.after_trade import AfterTrade
from venue.client.answers import (
    FILL_EXEC_TYPES,
    LEG_REPORT,
    MULTILEG_REPORT,
    ON_REQUEST,
    QUOTE_ACCEPTED,
    QUOTE_ENDS,
    QUOTE_EXPIRED,
    QUOTE_REJECTED,
    SIDES,
    ends_restatement,
    exec_type_of,
    quantity_in,
)
from venue.client.composers import Composer
from venue.client.orders import Fill, Order, Status, fill_in, leg_fills
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.products.segments import default_segment_id

_REQUEST_IDS = (tag.CROSS_REQUEST_ID, tag.CL_ORD_ID, tag.CROSS_ID, tag.QUOTE_ID)
_PENDING = (ExecType.PENDING_CANCEL, ExecType.PENDING_REPLACE)
# UExecInst(30018)
_PERSISTENT = "H"
_NON_PERSISTENT = "Q"


class Request(NamedTuple):
    id: str
    fields: str


class Blotter:
    """`segments` maps T7's product numbers to symbols. A quote named `q` has the sides `q.bid` and `q.offer`."""

    def __init__(self, composer: Composer, segments: Mapping[str, str] | None = None) -> None:
        self.composer = composer
        self._segments = segments or {}
        self.orders: list[Order] = []
        self._names: dict[str, Order] = {}
        self._by_request: dict[str, list[Order]] = {}
        self._by_order_id: dict[str, Order] = {}
        self._request_ids: dict[str, str] = {}
        self._fills: dict[str, Fill] = {}
        # By the ExecID of the report that carried them.
        self._leg_fills: dict[str, list[Fill]] = {}
        self._after_trade = AfterTrade(self._fills, self._leg_fills)
        self._seen: set[tuple[str | None, ...]] = set()
        self._front_months: dict[str, str] = {}
        self._prefix = secrets.token_hex(4)
        self._numbers = itertools.count(1)
        self._cross_numbers = itertools.count(secrets.randbelow(10**9))

    def new_id(self) -> str:
        """Well within T7's 20 characters, and different in every run."""
        return f"{self._prefix}-{next(self._numbers)}"

    def order(self, name: str) -> Order:
        if name not in self._names:
            raise LanguageError(f"there is no order {name}")
        return self._names[name]

    @property
    def fills(self) -> list[Fill]:
        """What makes up the positions: a strategy's legs, and not the strategy."""
        after = self._after_trade
        kept = [fill for exec_id, fill in self._fills.items() if exec_id not in after.given_up]
        return [*kept, *itertools.chain(*self._leg_fills.values(), *after.booked.values())]

    def request(self, action: Action) -> Request:
        """The message for an action, which the caller must send. Raises LanguageError, and then notes nothing."""
        request_id = str(next(self._cross_numbers)) if action.action in self.composer.numbered else self.new_id()
        if action.action in CHANGES:
            return self.change(self.order(action.name or ""), action, request_id)
        if action.action == "giveup":
            exec_id = action.ref or self._exec_id_of(action)
            # A part or a leg is named after its fill.
            fill = self._fills.get((exec_id or "").partition("/")[0].partition(".")[0])
            action = replace(action, ref=exec_id, trade_date=fill.trade_date if fill else None)
            self._after_trade.offered[request_id] = action.ref or ""
        fields = self.composer.compose(action, request_id)
        named = replace(action, name=action.name or request_id)
        for terms, cl_ord_id in _orders_of(named, request_id):
            order = Order(
                name=terms.name or cl_ord_id,
                terms=terms,
                cl_ord_id=cl_ord_id,
                origin=action.action,
                open=terms.quantity or 0,
            )
            self._add(order)
            self._names.setdefault(named.name or "", order)
            for key in {request_id, cl_ord_id}:
                self._by_request.setdefault(key, []).append(order)
        return Request(request_id, fields)

    def _exec_id_of(self, deal: Action) -> str | None:
        """The latest fill that is as described, and still ours."""
        for exec_id, fill in reversed(self._fills.items()):
            if (
                (fill.side, fill.quantity, fill.price) == (deal.side, deal.quantity, Decimal(deal.price or "NaN"))
                and (deal.instrument or self._front_months.get(deal.symbol or "", deal.symbol))
                in (fill.instrument, fill.symbol)
                and exec_id not in self._after_trade.given_up
            ):
                return exec_id
        return None

    def change(self, order: Order, action: Action, request_id: str) -> Request:
        fields = self.composer.compose(action, request_id, order.terms, order.cl_ord_id)
        if action.action == "status":
            # The request and its answer bear the order's own ClOrdID(11).
            return Request(order.cl_ord_id, fields)
        order.pending.add(request_id)
        self._by_request[request_id] = [order]
        return Request(request_id, fields)

    def sent(self, message: FixMessage) -> None:
        """Note a request's MsgSeqNum, which is all that some rejects name it by."""
        if request_id := next(filter(None, map(message.get, _REQUEST_IDS)), None):
            self._request_ids[message[tag.MSG_SEQ_NUM]] = request_id

    def receive(self, message: FixMessage) -> None:
        match message[tag.MSG_TYPE]:
            case MsgType.EXECUTION_REPORT:
                self.report(message)
            case MsgType.ORDER_CANCEL_REJECT:
                self.refused(message[tag.CL_ORD_ID])
            case MsgType.BUSINESS_MESSAGE_REJECT | MsgType.REJECT:
                by_number = self._request_ids.get(message.get(tag.REF_SEQ_NUM, ""), "")
                self.refused(message.get(tag.BUSINESS_REJECT_REF_ID, by_number))
            case MsgType.TRADE_CAPTURE_REPORT:
                self._after_trade.trade_report(message, self._by_order_id.get(message.get(tag.ORDER_ID, "")))
            case MsgType.ALLOCATION_INSTRUCTION:
                self._after_trade.give_up_offered(message)
            case MsgType.ALLOCATION_INSTRUCTION_ACK:
                self._after_trade.give_up_answered(message)
            # An answer that names a request is EnLight's, and leaves the quotes in the book alone.
            case MsgType.QUOTE_STATUS_REPORT | MsgType.MASS_QUOTE_ACKNOWLEDGEMENT if tag.QUOTE_REQ_ID not in message:
                self._quote_status(message)
            case MsgType.CLIP_RESPONSE:
                self._improve_accepted(message)
            case MsgType.ORDER_MASS_ACTION_REPORT:
                self.mass_deleted(message)
            case _ if ends_restatement(message):
                self._restatement_ended(message.get(tag.MARKET_SEGMENT_ID, ""))

    def refused(self, request_id: str) -> None:
        """A refused change leaves the order, and so its chain, as it was."""
        for order in self._by_request.get(request_id, ()):
            if request_id in order.pending:
                order.pending.remove(request_id)
            elif not order.acknowledged:
                order.end(Status.REJECTED)

    def report(self, report: FixMessage) -> None:
        exec_type = exec_type_of(report)
        # The reject of a duplicate shows the OrdStatus(39) of the order that has the id.
        if exec_type == ExecType.REJECTED or report[tag.ORD_STATUS] == OrdStatus.REJECTED:
            if exec_type != ExecType.ORDER_STATUS:
                self.refused(report.get(tag.CL_ORD_ID, ""))
            return
        if exec_type in _PENDING or (exec_type != ExecType.ORDER_STATUS and self.is_repeat(report)):
            return
        reporting = report.get(tag.MULTI_LEG_REPORTING_TYPE)
        if exec_type in (ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT):
            self._leg_fills.pop(report.get(tag.EXEC_REF_ID, ""), None)
            if report.get(tag.EXEC_REF_ID) in self._after_trade.given_up:
                self._after_trade.given_up.add(report[tag.EXEC_ID])
        if (
            reporting is None
            and exec_type in (*FILL_EXEC_TYPES, ExecType.TRADE_CORRECT)
            and (legs := leg_fills(report))
        ):
            self._leg_fills[report[tag.EXEC_ID]] = legs
        elif reporting != MULTILEG_REPORT:
            _book(self._fills, exec_type, report)
        if reporting == LEG_REPORT:
            return
        order = self._order_of(report)
        _book(order.fills, exec_type, report)
        order.confirm(report)
        order.restated = exec_type == ExecType.RESTATED and tag.CROSSED_INDICATOR not in report
        if order.terms.symbol and order.instrument and not order.terms.instrument:
            self._front_months[order.terms.symbol] = order.instrument
        if order.origin == "quote" and exec_type in FILL_EXEC_TYPES:
            # The quote's own name stands for the side that traded last.
            self._names[order.name.rpartition(".")[0]] = order

    def is_repeat(self, report: FixMessage) -> bool:
        """Whatever its MsgSeqNum and flags, a report is the same if its ExecID is."""
        key = tuple(map(report.get, (tag.EXEC_ID, tag.ORDER_ID, tag.SECURITY_ID)))
        repeated = key in self._seen
        self._seen.add(key)
        return repeated

    def mass_deleted(self, summary: FixMessage) -> None:
        """T7 names the scope of a deletion, and only the orders that it spared."""
        spared = {value for number, value in summary.pairs if number == tag.NOT_AFFECTED_ORDER_ID}
        persistence = summary.get(tag.U_EXEC_INST, f"{_PERSISTENT} {_NON_PERSISTENT}")
        asked = summary[tag.MASS_ACTION_REASON] == ON_REQUEST
        for order in self._live_in(summary[tag.SYMBOL]):
            if (
                order.order_id not in spared
                and (order.origin == "order" or not asked)
                and summary.get(tag.SECURITY_ID) in (None, order.instrument)
                and SIDES.get(summary.get(tag.SIDE, "")) in (None, order.terms.side)
                and (tag.PRICE not in summary or _is_within(order, Decimal(summary[tag.PRICE])))
                and (_PERSISTENT if order.terms.persistent else _NON_PERSISTENT) in persistence
            ):
                order.end(Status.CANCELLED)

    def _restatement_ended(self, product: str) -> None:
        """T7 reports no expiry: what it has not restated is gone."""
        for order in self._live_in(product):
            if not order.restated:
                order.end(Status.EXPIRED)
            order.restated = False

    def _improve_accepted(self, response: FixMessage) -> None:
        """T7's reports on an Improve may have no ClOrdID, so its OrderIDs are learnt here."""
        sides = response.group(tag.NO_SIDES, (tag.ORDER_ID, tag.CL_ORD_ID, tag.INPUT_SOURCE, tag.SIDE))
        order_ids = {SIDES[side[tag.SIDE]]: side[tag.ORDER_ID] for side in sides}
        for order in self._by_request.get(response.get(tag.CROSS_REQUEST_ID, ""), ()):
            if order_id := order_ids.get(order.terms.side or ""):
                order.acknowledged = True
                order.order_id = order_id
                order.instrument = response.get(tag.SECURITY_ID)
                self._by_order_id[order_id] = order

    def _quote_status(self, answer: FixMessage) -> None:
        quote_id = answer.get(tag.QUOTE_ID, "")
        status = answer[tag.QUOTE_STATUS]
        instrument = answer.get(tag.SECURITY_ID)
        live = [order for order in self.orders if order.live and order.origin == "quote"]
        if status == QUOTE_REJECTED:
            self.refused(quote_id)
        elif status in QUOTE_ENDS:
            for order in live:
                if instrument in (None, order.instrument):
                    order.end(Status.EXPIRED if status == QUOTE_EXPIRED else Status.CANCELLED)
        elif status == QUOTE_ACCEPTED:
            for new in self._by_request.get(quote_id, ()):
                new.acknowledged = True
                new.instrument = instrument
                for order in (*live, new):
                    replaced = order is not new and (order.instrument, order.terms.side) == (instrument, new.terms.side)
                    if replaced or not order.terms.quantity:
                        order.end(Status.CANCELLED)

    def _live_in(self, product: str) -> list[Order]:
        names = (product, self._segments.get(product))
        live = (order for order in self.orders if order.live)
        return [order for order in live if order.terms.symbol in names or self._has_default(order, product)]

    def _has_default(self, order: Order, number: str) -> bool:
        """Whether that is the number which its product gets if the settings give none."""
        return number not in self._segments and number == str(default_segment_id(order.terms.symbol or ""))

    def _order_of(self, report: FixMessage) -> Order:
        """An order that was entered some other way is adopted, under its ClOrdID."""
        order_id = report[tag.ORDER_ID]
        side = SIDES.get(report[tag.SIDE])
        if order_id not in self._by_order_id:
            cl_ord_id = report.get(tag.CL_ORD_ID, order_id)
            ours = [order for order in self._by_request.get(cl_ord_id, ()) if order.terms.side == side]
            terms = Action("order", side=side, symbol=report.get(tag.SYMBOL), instrument=report.get(tag.SECURITY_ID))
            order = ours[-1] if ours else self._add(Order(name=cl_ord_id, terms=terms, cl_ord_id=cl_ord_id))
            self._by_order_id[order_id] = order
            order.order_id = order_id
        return self._by_order_id[order_id]

    def _add(self, order: Order) -> Order:
        self.orders.append(order)
        self._names[order.name] = order
        return order


def _orders_of(action: Action, request_id: str) -> Iterator[tuple[Action, str]]:
    """What an action puts in the book, with each one's ClOrdID."""
    if action.action == "order":
        yield action, request_id
    elif action.action in WITH_SIDES:
        yield from sides_of(action, request_id)
    elif action.action == "quote":
        for word, side, entry in (("bid", "buy", action.bid), ("offer", "sell", action.offer)):
            if entry:
                size, price = entry
                terms = replace(action, name=f"{action.name}.{word}", side=side, persistent=False)
                yield replace(terms, quantity=size, price=price), request_id


def _book(fills: dict[str, Fill], exec_type: str, report: FixMessage) -> None:
    if exec_type in (ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT):
        fills.pop(report.get(tag.EXEC_REF_ID, ""), None)
    if exec_type in (*FILL_EXEC_TYPES, ExecType.TRADE_CORRECT) and quantity_in(report, tag.LAST_QTY):
        fills[report[tag.EXEC_ID]] = fill_in(report)


def _is_within(order: Order, boundary: Decimal) -> bool:
    """A mass cancel takes the limits from the best one to its price."""
    if not order.terms.price:
        return False
    limit = Decimal(order.terms.price)
    return limit >= boundary if order.terms.side == "buy" else limit <= boundary
