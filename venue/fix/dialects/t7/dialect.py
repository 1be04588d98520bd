"""T7's FIX LF interface: which reader gets which message, and which writer gets which event."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import ClassVar

from venue.engine.core import Engine
from venue.engine.model import commands, events
from venue.engine.model.book import Order, Place
from venue.engine.model.events import Change, Event, OrderReport
from venue.engine.rules.orders.deferral import Deferrals
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.engine.services.risk.events import BreachChanged, StopChanged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import Reader, Writer
from venue.fix.dialects.common.cross_requests import is_timed_cross
from venue.fix.dialects.t7 import clip, flows, reports, requests, risk, strategies, users
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.clip_ids import shown_id
from venue.fix.dialects.t7.off_book import back_office_reports
from venue.fix.dialects.t7.trade_reports import revision_reports, taken_up_revision_reports, trade_reports
from venue.fix.tables import TABLES
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Reason
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, Phase

# MassActionReason(28721) for each cause that T7 reports as one summary.
_MASS_REASONS: dict[Reason, int] = {
    catalogue.MASS_CANCEL: 0,
    catalogue.STOPPED_BY_FIRM: 1,
    catalogue.FIRM_CANCEL: 2,
    catalogue.SESSION_LOST: 6,
    catalogue.DUPLICATE_LOGON: 7,
    catalogue.STOPPED_BY_CLEARER: 8,
    catalogue.TECHNICAL: 100,
    catalogue.HALT: 105,
    catalogue.VOLATILITY: 110,
}
_PERSISTENT_TOO = (
    catalogue.MASS_CANCEL,
    catalogue.FIRM_CANCEL,
    catalogue.STOPPED_BY_FIRM,
    catalogue.STOPPED_BY_CLEARER,
)
_OF_ONE_PRODUCT = (catalogue.TECHNICAL, catalogue.HALT)


def _reject(dialect: T7Base, rejected: events.Rejected, request: FixMessage | None) -> Iterator[str]:
    command = rejected.command
    if request is None and isinstance(command, commands.CancelOrder | commands.ReplaceOrder):
        # A deferred change is refused long after its message.
        multileg = rejected.instrument and rejected.instrument.legs
        replace = MsgType.MULTILEG_ORDER_CANCEL_REPLACE if multileg else MsgType.ORDER_CANCEL_REPLACE_REQUEST
        kind = MsgType.ORDER_CANCEL_REQUEST if isinstance(command, commands.CancelOrder) else replace
        request = FixMessage.of([(tag.MSG_TYPE, kind), (tag.CL_ORD_ID, command.cl_ord_id)])
    if request:
        yield dialect.refuse(request, rejected.refusal)


def _acknowledge(dialect: T7Base, event: events.RequestAccepted, request: FixMessage | None) -> Iterator[str]:
    """BusinessMessageAck(U28) answers QuoteRequest(R) and CrossRequest(UDS)."""
    if request:
        reference = [(tag.REF_SEQ_NUM, request.get(tag.MSG_SEQ_NUM)), (tag.REF_MSG_TYPE, request[tag.MSG_TYPE])]
        yield join(
            [(tag.MSG_TYPE, MsgType.BUSINESS_MESSAGE_ACK), *reference, (tag.BUSINESS_ACK_REF_ID, event.request_id)]
        )


def _mass_cancelled(dialect: "T7", event: events.MassCancelled, request: FixMessage | None) -> Iterator[str]:
    dialect.deferred.cancel_on_release.update(order_id for order_id, _ in event.deferred)
    if request:
        yield reports.mass_action_answer(event.number, event.deferred, request)


class T7(T7Base):
    tables = TABLES["t7-any"]
    queries = frozenset({MsgType.USER_REQUEST, MsgType.PARTY_RISK_LIMITS_REQUEST})
    readers: ClassVar[Mapping[str, Reader]] = {
        MsgType.USER_REQUEST: users.user_request,
        MsgType.NEW_ORDER_SINGLE: requests.new_order,
        MsgType.ORDER_CANCEL_REPLACE_REQUEST: requests.replace_order,
        MsgType.ORDER_CANCEL_REQUEST: requests.cancel_order,
        MsgType.NEW_ORDER_MULTILEG: requests.new_order,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE: requests.replace_order,
        MsgType.SECURITY_DEFINITION_REQUEST: requests.create_strategy,
        MsgType.ORDER_MASS_ACTION_REQUEST: requests.mass_cancel,
        MsgType.QUOTE_REQUEST: requests.quote_request,
        MsgType.CROSS_REQUEST: requests.cross_request,
        MsgType.ENTER_CLIP_REQUEST: clip.enter_clip,
        MsgType.DELETE_CLIP_REQUEST: clip.delete_clip,
        MsgType.PARTY_RISK_LIMITS_REQUEST: risk.limits_request,
    }
    writers: ClassVar[Mapping[type, Writer]] = {
        events.Rejected: _reject,
        events.FillRevised: lambda dialect, revised, _: revision_reports(dialect, revised),
        events.TradeConfirmed: lambda dialect, confirmed, _: back_office_reports(dialect, confirmed),
        TakenUpTradeRevised: lambda dialect, revised, _: taken_up_revision_reports(dialect, revised),
        events.StrategyDefined: strategies.strategy_defined,
        events.RequestAccepted: _acknowledge,
        events.MassCancelled: _mass_cancelled,
        StopChanged: risk.stop_changed,
        BreachChanged: risk.breach_changed,
    }

    def __init__(self, session: Session, engine: Engine) -> None:
        super().__init__(session, engine)
        self.deferred = flows.DeferredOrders()
        # The day for which each product's orders were last restated.
        self._restated: dict[str, int] = {}

    def log_on(self) -> list[str]:
        return [text for symbol in self.market.products for text in self._restate(symbol)]

    def reset(self) -> None:
        super().reset()
        self.deferred = flows.DeferredOrders()
        self._restated.clear()

    def resume(self) -> None:
        deferrals = Deferrals.of(self.market)
        for order_id, changes in self.market.pending_changes.items():
            if any(isinstance(change, commands.CancelOrder) for change in changes):
                self.deferred.pending_cancels.add(order_id)
        for order_id, cause in deferrals.cancel_on_release.items():
            order = self.market.order(order_id)
            if order and order.session is self.session and cause.reason is catalogue.MASS_CANCEL:
                self.deferred.cancel_on_release.add(order_id)

    def instrument_fields(self, instrument: Instrument) -> str:
        return reports.instrument_fields(instrument)

    def write(self, batch: Iterable[Event], request: FixMessage | None) -> list[str]:
        """Reports are folded, but not across a reject, which must follow the report that explains it."""
        runs = groupby(batch, key=lambda event: isinstance(event, events.Rejected))
        return [text for _, run in runs for text in self._write_folded(list(run), request)]

    def _write_folded(self, batch: list[Event], request: FixMessage | None) -> list[str]:
        messages = super().write(batch, request)
        changes = [event for event in batch if isinstance(event, OrderReport) and event.change is not Change.EXPIRED]
        clip_sides = [report for report in changes if report.terms.cross_id and report.change is Change.ACCEPTED]
        if clip_sides and request:
            messages.append(clip.clip_response(self, clip_sides, request))
        swept = [report for report in changes if self._is_swept(report)]
        apart = {report.exec_id for report in (*clip_sides, *swept)}
        steps = flows.fold([r for r in changes if r.exec_id not in apart], self.deferred)
        messages += (reports.execution_report(self, step) for step in steps)
        if swept and not any(isinstance(event, events.MassCancelled) for event in batch):
            messages += _summaries(swept, self.market.register(self.session).live)
        return messages + [text for e in batch if isinstance(e, events.DayStarted) for text in self._restate(e.symbol)]

    def copy(self, batch: Iterable[Event], request: FixMessage | None, source: Session) -> list[str]:
        """A back-office session gets the firm's execution reports, and a trade report for each fill."""
        changes = [e for e in batch if isinstance(e, OrderReport) and e.change not in (Change.EXPIRED, Change.QUERIED)]
        # The first report of a side of a cross is that of its entry into the book.
        shown = [r for r in changes if not (r.change is Change.ACCEPTED and is_timed_cross(r.terms))]
        steps = flows.fold(shown, self.deferred)
        messages = [
            *(reports.execution_report(self, step) for step in steps),
            *(text for r in changes for text in trade_reports(self, r)),
        ]
        booked = [
            event
            for event in batch
            if isinstance(event, events.FillRevised | events.TradeConfirmed | TakenUpTradeRevised)
        ]
        return messages + [text for event in booked for text in T7.writers[type(event)](self, event, None)]

    def _is_swept(self, report: OrderReport) -> bool:
        """Whether the order went in a deletion of many, which gets one summary in place of a report for each."""
        if report.order_id in self.deferred.cancel_on_release:
            return False
        return report.cause is not None and report.cause.reason in _MASS_REASONS

    def _restate(self, symbol: str) -> list[str]:
        state = self.market.products[symbol]
        if state.phase is Phase.CLOSED or self._restated.get(symbol) == state.day:
            return []
        self._restated[symbol] = state.day
        return reports.restatement(self, symbol)


def _summaries(swept: list[OrderReport], live: Iterable[Order]) -> Iterator[str]:
    """One for each product, or for each instrument where the deletion may have spared the rest of the product."""
    told = set()
    for report in swept:
        assert report.cause is not None
        cause = report.cause.reason
        instrument = report.instrument
        has_foreign_leg = any(leg.instrument.product is not instrument.product for leg in instrument.legs)
        one_instrument = cause is catalogue.VOLATILITY or (has_foreign_leg and cause in _OF_ONE_PRODUCT)
        scope = instrument if one_instrument else instrument.product
        if (cause, scope) in told:
            continue
        told.add((cause, scope))
        partial = cause not in _PERSISTENT_TOO
        spared = [
            (order.id, shown_id(order.session, order.terms, order.cl_ord_id))
            for order in live
            if order.place in (Place.DEFERRED, Place.IMPROVE)
            and scope in (order.book.instrument, order.book.product)
            and not (partial and order.terms.persistent)
        ]
        yield reports.mass_action_notice(
            report, _MASS_REASONS[cause], spared, one_instrument=one_instrument, non_persistent_only=partial
        )
