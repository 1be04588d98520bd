"""Busts and corrections: the fill that each names, and what follows for its order (Conditions 2.9)."""

from functools import partial

from venue.conformance.checks.orders.faults import blame
from venue.conformance.checks.tracking import Context, LoggedOrder, LoggedSession, amount
from venue.conformance.checks.venue_clock import judge_span
from venue.conformance.dialects import is_resent, transact_time
from venue.conformance.findings import Party
from venue.conformance.logs.entries import Logged
from venue.engine.services.mistrades.applications import late_application_breach
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, parse
from venue.fix.dialects.common.order_states import ENDED
from venue.fix.dialects.common.reports import ONE_LEG
from venue.fix.dialects.fix44.off_book.trade_types import ON_BOOK
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import format_price
from venue.reference.times import format_seconds, frankfurt_date

_MAX_FILLS_SEARCHED = 10_000
_EX_OFFICIO = ("ex officio", "ex-officio", "own accord")
# TradeReportType(856)
_REVERSED = "7"
_REPLACED = "5"
# ExecTransType(20)
_CANCEL = "1"


def _is_bust(message: FixMessage) -> bool:
    return message.get(tag.EXEC_TYPE) == ExecType.TRADE_CANCEL or message.get(tag.EXEC_TRANS_TYPE) == _CANCEL


def awaited_revision(order: LoggedOrder) -> str:
    """A key among the session's suspicions: CumQty(14) fell behind a gap, in which a bust may lie."""
    return f"{SOH}revision {order.index}"


def _settle_gap(session: LoggedSession, order: LoggedOrder) -> bool:
    """For a revision that fills a gap. Returns whether a report of the order has overtaken it."""
    session.suspicions.pop(awaited_revision(order), None)
    return order.breaks == session.breaks


def take_late(session: LoggedSession, order: LoggedOrder, message: FixMessage) -> None:
    """A bust or correction that fills a gap. If no report of the order has overtaken it, it has the latest state."""
    if not _settle_gap(session, order):
        order.filled = amount(message.get(tag.CUM_QTY))
        order.status = message.get(tag.ORD_STATUS)
        order.forget_quantity()


def _history(context: Context, order: LoggedOrder) -> list[FixMessage]:
    return [parse(one.text) for one in context.collector.recall(order.history, _MAX_FILLS_SEARCHED)]


def _is_whole(session: LoggedSession, history: list[FixMessage]) -> bool:
    """Whether the log has the order from its request on."""
    return (
        bool(history)
        and history[0].get(tag.MSG_TYPE)
        not in (
            MsgType.EXECUTION_REPORT,
            MsgType.TRADE_CAPTURE_REPORT,
            MsgType.ORDER_CANCEL_REQUEST,
            MsgType.ORDER_CANCEL_REPLACE_REQUEST,
        )
        and not session.breaks
    )


def revise(context: Context, session: LoggedSession, entry: Logged, order: LoggedOrder) -> Refusal | None:
    """What is wrong with the report, if anything. Leaves the order's value as it should now be, or unknown."""
    message = entry.message
    value = order.value
    order.value = None
    reference = message.get(tag.EXEC_REF_ID)
    bust = _is_bust(message)
    action = "bust" if bust else "correction"
    earlier = _history(context, order)[:-1]
    versions = _versions(earlier, reference) if reference else []
    if not versions:
        certain = reference is None or _is_whole(session, earlier)
        return catalogue_logs.UNKNOWN_EXECUTION(action=action, id=reference or "nothing") if certain else None
    if _is_bust(versions[-1]):
        return catalogue_logs.BUSTED_TWICE(action=action, id=reference)
    filled_at, now = (parse_timestamp(transact_time(one)) for one in (versions[0], message))
    # The log does not show when trading ended, which may have cut the time short.
    too_late = partial(late_application_breach, terms=context.collector.edition.mistrades, trading_ended_ns=None)
    applied_for = bust and not any(words in message.get(tag.TEXT, "").lower() for words in _EX_OFFICIO)
    if applied_for and filled_at and now and judge_span(filled_at, now, too_late):
        late = catalogue_logs.LATE_BUST(id=reference, age=format_seconds(now.ns - filled_at.ns))
        blame(context, session, entry, order, late, certain=False)

    was = amount(versions[-1].get(tag.LAST_QTY)) or 0
    stated = amount(message.get(tag.LAST_QTY))
    if bust and stated and stated != was:
        return catalogue_logs.BUST_QUANTITY(id=reference, quantity=format_price(stated), filled=format_price(was))
    becomes = 0 if bust else was if stated is None else stated
    filled = amount(message.get(tag.CUM_QTY))
    # A venue may know a replaced quote, or an order that ended on an earlier day, by this fill alone.
    old = order.status in ENDED and filled_at and now and frankfurt_date(filled_at.ns) < frankfurt_date(now.ns)
    forgotten = (order.is_quote or old) and filled == becomes
    if forgotten or filled is None or order.filled is None or order.breaks != session.breaks:
        return None
    if filled != (due := order.filled - was + becomes):
        return catalogue_logs.REVISED_CUM_QTY(action=action, filled=format_price(filled), due=format_price(due))
    before, after = (amount(one.get(tag.LAST_PX)) for one in (versions[-1], message))
    if value is not None and before is not None and (bust or after is not None):
        order.value = value - was * before + becomes * (after or 0)
    return None


def _versions(history: list[FixMessage], reference: str) -> list[FixMessage]:
    """The named fill and its revisions so far. Venues name either the fill or its latest correction."""
    chains: dict[str | None, list[FixMessage]] = {}
    for message in history:
        named = message.get(tag.EXEC_REF_ID)
        if tag.EXEC_ID in message and ((named and named in chains) or amount(message.get(tag.LAST_QTY))):
            chain = chains[message[tag.EXEC_ID]] = chains.get(named, [])
            chain.append(message)
    return chains.get(reference, [])


class Reversals:
    """T7 has no ExecType for a bust. A TradeCaptureReport reverses the trade, and another may replace it."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._trades: set[int] = set()
        self._reversed: set[int] = set()

    def forget(self) -> None:
        self._trades.clear()
        self._reversed.clear()

    def report(self, session: LoggedSession, entry: Logged, *, late: bool) -> None:
        message = entry.message
        context = self._context
        report_type = message.get(tag.TRADE_REPORT_TYPE)
        original = message.get(tag.ORIG_TRADE_ID)
        if message.get(tag.TRD_TYPE) != ON_BOOK or tag.TRADE_REQUEST_ID in message:
            return
        if report_type != _REVERSED:
            self._trades.add(hash((session, message.get(tag.TRADE_ID))))
        if report_type not in (_REVERSED, _REPLACED):
            return
        is_leg = message.get(tag.MULTI_LEG_REPORTING_TYPE) == ONE_LEG
        order_id = message.get(tag.ORDER_ID)
        order = context.orders.get(
            session.by_order_id.get(session.leg_key(order_id) if is_leg else session.order_key(order_id, message))
        )
        key = hash((session, original, *map(message.get, (tag.ORDER_ID, tag.SECURITY_ID, tag.SIDE))))
        action = "reversal" if report_type == _REVERSED else "correction"
        breach = None
        if original is None or (order and not is_leg and self._is_unknown(session, order, original)):
            breach = catalogue_logs.UNKNOWN_TRADE(action=action, id=original or "nothing")
        elif report_type == _REVERSED and key in self._reversed:
            if is_resent(message):
                return
            breach = catalogue_logs.BUSTED_TWICE(action=action, id=original)
        if report_type == _REVERSED:
            self._reversed.add(key)
        if order:
            order.history = context.collector.remember(order.history, entry)
            is_overtaken = late and _settle_gap(session, order)
            if report_type == _REVERSED and not is_overtaken:
                miscount = _restate(session, order, message, is_leg=is_leg)
                breach = breach or miscount
        if breach and order:
            blame(context, session, entry, order, breach)
        elif breach:
            context.collector.error(breach, entry, Party.VENUE, session.name)

    def _is_unknown(self, session: LoggedSession, order: LoggedOrder, original: str) -> bool:
        history = _history(self._context, order)
        fills = [one.get(tag.TRD_MATCH_ID) for one in history if amount(one.get(tag.LAST_QTY))]
        shown = original in fills or None in fills or hash((session, original)) in self._trades
        return not shown and _is_whole(session, history)


def _restate(session: LoggedSession, order: LoggedOrder, message: FixMessage, *, is_leg: bool) -> Refusal | None:
    earlier = order.filled
    filled = None if is_leg else amount(message.get(tag.CUM_QTY))
    order.filled = filled
    order.value = None
    if filled != earlier or filled is None:
        order.forget_quantity()
        if order.status == OrdStatus.FILLED:
            order.status = None if filled is None else OrdStatus.CANCELED.value
        elif order.status == OrdStatus.PARTIALLY_FILLED and not filled:
            order.status = OrdStatus.NEW.value
    if earlier is None or filled is None or order.is_quote or order.breaks != session.breaks:
        return None
    # The reversal that starts a correction leaves CumQty as it is. A forgotten order is known by this fill alone.
    quantity = amount(message.get(tag.LAST_QTY)) or 0
    if filled in (earlier, earlier - quantity) or (order.status in ENDED and filled in (0, quantity)):
        return None
    return catalogue_logs.REVISED_CUM_QTY(
        action="reversal", filled=format_price(filled), due=format_price(earlier - quantity)
    )
