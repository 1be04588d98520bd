"""An immediate-or-cancel or fill-or-kill order must not rest in the book."""

from venue.conformance.checks.order_terms import Terms
from venue.conformance.checks.orders.faults import naming, spelt
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import FILL_OR_KILL, IMMEDIATE_OR_CANCEL, Context, LoggedSession, amount
from venue.conformance.dialects import transact_time
from venue.conformance.findings import Party, Severity
from venue.fix import tags as tag
from venue.fix.timestamps import parse_second
from venue.fix.values import ExecType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.products.prices import format_price

IMMEDIATE: Terms = frozenset({(tag.TIME_IN_FORCE, IMMEDIATE_OR_CANCEL), (tag.TIME_IN_FORCE, FILL_OR_KILL)})
_RESTING = (OrdStatus.NEW, OrdStatus.PARTIALLY_FILLED, OrdStatus.REPLACED)
# Far longer than any deferral.
_AT_ONCE_S = 5
_MAX_WATCHED = 10_000


def watch(report: Report) -> None:
    """For each report of an order that has such a validity."""
    order, session = report.order, report.session
    _check_min_qty(report)
    sent, business = (
        parse_second(stamp or "") for stamp in (report.message.get(tag.SENDING_TIME), transact_time(report.message))
    )
    # A venue with a clock of its own may hold it still during a deferral, or report long after the event.
    has_own_clock = sent is not None and business is not None and abs(sent - business) > _AT_ONCE_S
    if has_own_clock:
        session.immediate.pop(order.index, None)
    elif order.index in session.immediate:
        _judge(report.context, session, order.index, keep=True)
    # A stop waits for its trigger, an auction-only order for its auction, and an Improve for its period.
    waits = order.has_stop or order.auction_only or order.cross_id or order.term(tag.TRADING_SESSION_SUB_ID)
    if order.status not in _RESTING or waits or not order.is_requested or session.venue.second is None:
        session.immediate.pop(order.index, None)
        return
    if len(session.immediate) >= _MAX_WATCHED:
        finish(report.context, session)
    if not has_own_clock and "DEFERRED" not in report.message.get(tag.TEXT, ""):
        session.immediate.setdefault(order.index, (session.venue.second, order.history, session.breaks))


def _check_min_qty(report: Report) -> None:
    order = report.order
    least = amount(order.term(tag.MIN_QTY))
    has_ended = report.status in (OrdStatus.CANCELED, OrdStatus.EXPIRED) and report.exec_type != ExecType.TRADE_CANCEL
    if has_ended and least and order.filled and order.filled < least:
        report.blame(catalogue_logs.BELOW_MIN_QTY(least=format_price(least), filled=format_price(order.filled)))


def finish(context: Context, session: LoggedSession) -> None:
    for index in list(session.immediate):
        _judge(context, session, index, keep=False)


def _judge(context: Context, session: LoggedSession, index: int, *, keep: bool) -> None:
    since_s, history, breaks = session.immediate[index] if keep else session.immediate.pop(index)
    waited_s = (session.venue.second or since_s) - since_s
    order = context.orders.get(index)
    if order is None or waited_s <= _AT_ONCE_S or breaks != session.breaks or order.has_rested:
        return
    order.has_rested = True
    (report,) = context.collector.recall(history, 1)
    validity = spelt(tag.TIME_IN_FORCE, order.term(tag.TIME_IN_FORCE))
    refusal = naming(order, catalogue_logs.LEFT_RESTING(validity=validity, wait=f"{waited_s} s"))
    context.collector.add(Severity.ERROR, refusal, report, Party.VENUE, session.name, order.history)
