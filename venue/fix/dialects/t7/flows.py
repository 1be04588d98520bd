"""T7's order flows: which reports one request gives, with which ExecType and ExecRestatementReason.

T7 folds what plain FIX reports step by step. An order that trades on entry gets no acknowledgement, and a remainder
that is cancelled at once shows in the status of the last fill.
"""

from dataclasses import dataclass, field
from enum import IntEnum

from venue.engine.model.events import Change, OrderReport, Status, TradeKind
from venue.engine.model.terms import AuctionOnly, OrderType
from venue.fix.dialects.common.cross_requests import is_timed_cross
from venue.fix.values import ExecType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Reason


class Restatement(IntEnum):
    """ExecRestatementReason(378), which T7 puts in every ExecutionReport(8)."""

    RESTATED = 1
    ADDED = 101
    MODIFIED = 102
    DELETED = 103
    IOC_CANCELLED = 105
    RESTING_EXECUTED = 108
    TURNED_INTO_IOC = 114
    MARKET_TRIGGERED = 135
    OCO_TRIGGERED = 164
    STOP_TRIGGERED = 172
    CANCEL_PENDING = 197
    PENDING_APPLIED = 199
    BOC_CANCELLED = 212
    CLIP_EXECUTED = 340
    CLIP_CANCELLED = 342
    CLIP_TIMED_OUT = 343
    CROSS_ADDED = 346
    CROSS_CANCELLED = 347


# The reasons for which a restricted order becomes active in its auction, and inactive after it.
_JOINED_AUCTION = {AuctionOnly.CLOSING: 149, AuctionOnly.OPENING: 151, AuctionOnly.ALL: 153}
_LEFT_AUCTION = {AuctionOnly.CLOSING: 150, AuctionOnly.OPENING: 152, AuctionOnly.ALL: 154}
# What brings an order to the book. A fill on the way carries the same reason.
_ORIGINS = (
    Restatement.ADDED,
    Restatement.MODIFIED,
    Restatement.OCO_TRIGGERED,
    Restatement.STOP_TRIGGERED,
    Restatement.CROSS_ADDED,
)
_CANCELS: dict[Reason, int] = {
    catalogue.IOC_REMAINDER: Restatement.IOC_CANCELLED,
    catalogue.BOOK_OR_CANCEL: Restatement.BOC_CANCELLED,
    catalogue.IMPROVE_REMAINDER: Restatement.CLIP_EXECUTED,
    catalogue.IMPROVE_BROKEN_OFF: Restatement.CLIP_CANCELLED,
    catalogue.IMPROVE_TIMED_OUT: Restatement.CLIP_TIMED_OUT,
    catalogue.CROSS_REMAINDER: Restatement.CROSS_CANCELLED,
    catalogue.CROSS_BROKEN_OFF: Restatement.CROSS_CANCELLED,
    catalogue.CROSS_SIDE_ENDED: Restatement.CROSS_CANCELLED,
    catalogue.CROSS_TIMED_OUT: Restatement.CROSS_CANCELLED,
}
_SELF_MATCHES = (
    catalogue.SELF_MATCH,
    catalogue.SELF_MATCH_MARKET_WIDE,
    catalogue.SELF_MATCH_PASSIVE,
    catalogue.SELF_MATCH_AGGRESSIVE,
)


@dataclass(slots=True)
class Step:
    """One ExecutionReport(8). `report` has the order's state, and the fill if there is one."""

    report: OrderReport
    exec_type: ExecType
    reason: int
    self_matched: bool = False


@dataclass(slots=True)
class DeferredOrders:
    """The ids of deferred orders (2.4(7)) whose end T7 reports with a reason of its own."""

    # Caught by a mass cancel: they still meet the book, and what is left of them is cancelled.
    cancel_on_release: set[int] = field(default_factory=set)
    pending_cancels: set[int] = field(default_factory=set)


def fold(reports: list[OrderReport], deferred: DeferredOrders) -> list[Step]:
    """The ExecutionReports for what one request or timer caused. Keeps `deferred` up to date."""
    steps: list[Step] = []
    # Each order's latest step, while that may still absorb what follows.
    latest: dict[int, Step] = {}
    for report in reports:
        order_id = report.order_id
        before = latest.get(report.order_id)
        step = _step(report, before, deferred.pending_cancels)
        if order_id in deferred.cancel_on_release and report.change in (Change.TRADED, Change.CANCELLED):
            step.reason = Restatement.TURNED_INTO_IOC
        if before and _absorbs(before, step):
            continue
        steps.append(step)
        if report.change is not Change.JOINED_AUCTION and report.change is not Change.LEFT_AUCTION:
            latest[order_id] = step
    ended = {report.order_id for report in reports if not report.open}
    deferred.cancel_on_release -= ended
    deferred.pending_cancels -= ended
    return steps


def _step(report: OrderReport, before: Step | None, pending_cancels: set[int]) -> Step:
    """A table, one case for each change."""
    origin = before.reason if before and before.reason in _ORIGINS else None
    match report.change:
        case Change.ACCEPTED:
            return Step(report, ExecType.NEW, Restatement.ADDED)
        case Change.REPLACED:
            # Without an OrigClOrdID(41), another session made the change.
            return Step(report, ExecType.REPLACED if report.orig_cl_ord_id else ExecType.RESTATED, Restatement.MODIFIED)
        case Change.TRIGGERED if report.terms.cross_id:
            return Step(report, ExecType.NEW, Restatement.CROSS_ADDED)
        case Change.TRIGGERED:
            was_oco = report.cause is not None and report.cause.reason is catalogue.OCO_TRIGGERED
            return Step(
                report, ExecType.TRIGGERED, Restatement.OCO_TRIGGERED if was_oco else Restatement.STOP_TRIGGERED
            )
        case Change.TRADED:
            return Step(report, ExecType.TRADE, _fill_reason(report, origin))
        case Change.REDUCED:
            return Step(report, ExecType.RESTATED, origin or Restatement.RESTATED, self_matched=True)
        case Change.JOINED_AUCTION | Change.LEFT_AUCTION:
            return _auction_step(report)
        case Change.PENDING_CANCEL:
            pending_cancels.add(report.order_id)
            return Step(report, ExecType.PENDING_CANCEL, Restatement.CANCEL_PENDING)
        case Change.PENDING_REPLACE:
            return Step(report, ExecType.PENDING_REPLACE, Restatement.MODIFIED)
        case Change.QUERIED:
            # T7 has no status report, so a request that was sent again gets a restatement.
            return Step(report, ExecType.RESTATED, Restatement.RESTATED)
    return _cancel_step(report, origin, pending_cancels)


def _auction_step(report: OrderReport) -> Step:
    auctions = report.terms.auction_only or AuctionOnly.ALL
    if report.change is Change.LEFT_AUCTION:
        return Step(report, ExecType.SUSPENDED, _LEFT_AUCTION[auctions])
    return Step(report, ExecType.RESTATED, _JOINED_AUCTION[auctions])


def _cancel_step(report: OrderReport, origin: int | None, pending_cancels: set[int]) -> Step:
    if report.cause and report.cause.reason in _SELF_MATCHES:
        return Step(report, ExecType.CANCELED, origin or Restatement.DELETED, self_matched=True)
    if report.cause:
        return Step(report, ExecType.CANCELED, _CANCELS.get(report.cause.reason, Restatement.DELETED))
    if report.order_id in pending_cancels:
        return Step(report, ExecType.CANCELED, Restatement.PENDING_APPLIED)
    if is_timed_cross(report.terms):
        return Step(report, ExecType.CANCELED, Restatement.CROSS_CANCELLED)
    return Step(report, ExecType.CANCELED, Restatement.CLIP_CANCELLED if report.terms.cross_id else Restatement.DELETED)


def _fill_reason(report: OrderReport, origin: int | None) -> int:
    assert report.fill is not None
    if report.fill.kind is TradeKind.IMPROVE:
        return Restatement.CLIP_EXECUTED
    if report.fill.incoming:
        return origin or Restatement.ADDED
    set_off = report.terms.type is OrderType.MARKET and report.fill.kind is not TradeKind.AUCTION
    return Restatement.MARKET_TRIGGERED if set_off else Restatement.RESTING_EXECUTED


def _absorbs(before: Step, step: Step) -> bool:
    """Fold the step into the one before, if T7 reports them as one."""
    earlier = before.report
    report = step.report
    if report.fill and not report.fill.incoming:
        return False
    by_itself = report.fill is not None or (
        report.cause is not None and step.exec_type in (ExecType.CANCELED, ExecType.RESTATED)
    )
    if not by_itself or earlier.status in (Status.CANCELLED, Status.FILLED) or (earlier.fill and report.fill):
        return False
    before.report = report._replace(
        fill=report.fill or earlier.fill,
        exec_id=earlier.exec_id if earlier.fill else report.exec_id,
        orig_cl_ord_id=earlier.orig_cl_ord_id,
    )
    before.self_matched |= step.self_matched
    if step.exec_type != ExecType.RESTATED:
        before.exec_type = ExecType.TRADE if before.report.fill else ExecType.CANCELED
        before.reason = step.reason
    return True
