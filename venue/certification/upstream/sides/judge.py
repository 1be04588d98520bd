"""The judge of the two sides. It has no socket and no clock."""

from collections.abc import Sequence

from venue.certification.outcome import Seen
from venue.certification.upstream.sides import executions, pairing, states
from venue.certification.upstream.sides.client_reports import ClientOrders
from venue.certification.upstream.sides.client_session import ClientSession
from venue.certification.upstream.sides.exchange_wire import ExchangeWire
from venue.certification.upstream.sides.orders import BreachError, Execution, Kind, Message, RoutedOrder
from venue.conformance.checks.orders.reports import exec_type_of
from venue.conformance.dialects import is_resent
from venue.engine.model.events import Change, Event, FillRevised, OrderReport
from venue.fix import tags as tag
from venue.fix.codec import parse
from venue.fix.values import ExecType, MsgType
from venue.reference.codes import logs as codes
from venue.reference.setup import Setup

_OF_THIS_RUN = {ExecType.PENDING_NEW, ExecType.NEW, ExecType.REJECTED, *executions.KINDS}


class Sides:
    """One for a run. The engine's events say what is so at the exchange, in every dialect alike."""

    def __init__(self, setup: Setup, router: str) -> None:
        """`router` is the OMS's CompID at the exchange."""
        self._setup = setup
        self._router = router
        self._earlier_ids: set[str] = set()
        self._start()

    def begin(self) -> None:
        """A scenario starts. What the router still says about earlier orders is not judged."""
        self._earlier_ids.update(self._client.requests)
        self._start()

    def _start(self) -> None:
        self._wire = ExchangeWire()
        self._client = ClientOrders(self._wire)
        self._session = ClientSession(self._setup, self._earlier_ids)
        # By the exchange's OrderID, and by each ClOrdID that the router has used there.
        self._owners: dict[int, RoutedOrder] = {}
        self._by_routers_id: dict[str | None, RoutedOrder] = {}
        self._breach: str | None = None

    def at_exchange(self, events: Sequence[Event]) -> None:
        """For `Exchange.listeners`."""
        for event in events:
            if isinstance(event, OrderReport) and event.session.comp_id == self._router and not event.is_quote:
                self._take_report(event)
            elif isinstance(event, FillRevised) and not event.leg:
                self._take_revision(event)

    def take(self, seen: Seen, instrument: int | None = None) -> None:
        """Every message of both sessions, the client's as they pass. `instrument` is that of a client's new order."""
        message = Message(seen.place, parse(seen.text))
        if seen.is_client:
            self._session.take(seen, message.fields)
            if seen.from_oms:
                self._to_client(message)
            else:
                self._client.from_client(message, instrument)
        elif seen.from_oms:
            self._wire.from_router(message)
        elif request := self._wire.to_router(message):
            self._take_refusal(request, message)

    def breach(self) -> str | None:
        """What is wrong already."""
        if self._breach:
            return self._breach
        fault = self._session.fault(provisional=False)
        if fault and fault.startswith(codes.CUM_QTY_MISMATCH.code):
            # The sum is only how a fill that was left out shows.
            debts = (executions.owed(order, self._wire) for order in self._client.orders if _counts_untold(order))
            return next((f"{debt}; {fault}" for debt in debts if debt), fault)
        return fault

    def owed(self, *, at_end: bool = False) -> str | None:
        """What the router has been sent and has yet to tell its client."""
        for order in self._client.orders:
            if debt := executions.owed(order, self._wire) or states.owed(order, self._wire, at_end=at_end):
                return debt
        return self._session.fault(provisional=True)

    def _to_client(self, told: Message) -> None:
        try:
            self._check_known(told)
            self._client.to_client(told)
            self._session.refills = {fill.place for order in self._client.orders for fill in order.refills}
        except BreachError as error:
            self._breach = self._breach or str(error)

    def _check_known(self, told: Message) -> None:
        """A router may still speak of the orders of an earlier run, but those neither start nor trade now."""
        cl_ord_id = told.fields.get(tag.CL_ORD_ID)
        if told.fields.get(tag.MSG_TYPE) not in (MsgType.EXECUTION_REPORT, MsgType.ORDER_CANCEL_REJECT):
            return
        if cl_ord_id is None or cl_ord_id in self._client.requests or cl_ord_id in self._earlier_ids:
            return
        if order := self._by_routers_id.get(cl_ord_id):
            raise BreachError(
                f"wrong id: {told} to the client has ClOrdID(11)={cl_ord_id}, which is the router's own at the "
                f"exchange for {order.entry}"
            )
        unknown = f"wrong id: {told} has ClOrdID(11)={cl_ord_id}, which the client never sent"
        if found := self._client.requests.get(told.fields.get(tag.ORIG_CL_ORD_ID, "")) or self._client.by_order_id(
            told
        ):
            raise BreachError(f"{unknown}; it seems to be about {found[0].entry}")
        if exec_type_of(told.fields) in _OF_THIS_RUN and self._client.orders and not is_resent(told.fields):
            raise BreachError(f"{unknown}; its latest is {self._client.orders[-1].entry}")

    def _take_report(self, report: OrderReport) -> None:
        order = self._owners.get(report.order_id)
        is_new = order is None and report.change is Change.ACCEPTED
        if is_new:
            order = pairing.owner_of(report, self._client.orders)
        if order is None or report.change is Change.QUERIED:
            return
        self._owners[report.order_id] = self._by_routers_id[report.cl_ord_id] = order
        if report.change is Change.REPLACED or (is_new and order.placed and order.open_changes):
            order.replacements.append(report)
        order.placed[report.order_id] = report
        if report.fill:
            order.executions.append(Execution(Kind.FILL, report, report.fill))
        if is_new and order.told_end:
            try:
                states.check_end(order.told_end, order, self._wire)
            except BreachError as error:
                self._breach = self._breach or str(error)

    def _take_revision(self, revised: FillRevised) -> None:
        report = revised.report
        order = self._owners.get(report.order_id)
        if order is None or report.fill is None:
            return
        earlier = next((one for one in order.executions if one.report.exec_id == revised.exec_id_before), None)
        kind = Kind.BUST if report.change is Change.BUSTED else Kind.CORRECTION
        order.executions.append(Execution(kind, report, report.fill, revises=earlier))
        order.placed[report.order_id] = report

    def _take_refusal(self, request: Message, refusal: Message) -> None:
        """`request` is the router's. The refusal of one that it has only sent again is no news for the client."""
        get = request.fields.get
        if get(tag.CL_ORD_ID) in self._by_routers_id:
            return
        if get(tag.MSG_TYPE) in (MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_CROSS):
            if order := pairing.refused_owner(request, self._client.orders):
                order.entry.refusal = refusal
            return
        by_order_id = {str(order_id): order for order_id, order in self._owners.items()}
        order = by_order_id.get(get(tag.ORDER_ID, "")) or self._by_routers_id.get(get(tag.ORIG_CL_ORD_ID))
        for change in order.open_changes if order else ():
            if not change.refusal and change.sent.fields[tag.MSG_TYPE] == get(tag.MSG_TYPE):
                change.refusal = refusal
                return


def _counts_untold(order: RoutedOrder) -> bool:
    """Whether the client's latest CumQty(14) is the exchange's, while it has not heard of every execution."""
    filled = sum(report.filled for report in order.placed.values())
    return bool(order.untold and order.told and order.told.quantity(tag.CUM_QTY) == filled)
