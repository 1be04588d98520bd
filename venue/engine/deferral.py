"""The waiting period for executable orders (Conditions 2.4(7)). Quotes, which are refused instead, are in quotes.py."""

from venue.engine.book import Order, Place
from venue.engine.commands import CancelOrder, ReplaceOrder
from venue.engine.events import Change, OrderReport
from venue.engine.market import Due, Market, Refused
from venue.engine.matching import plan_for
from venue.engine.plan import Plan
from venue.engine.trading import carry_out
from venue.reference import catalogue
from venue.reference.limits import MAX_PENDING_CHANGES
from venue.reference.times import format_seconds


def applies(order: Order, plan: Plan | None) -> bool:
    """Book-or-cancel never executes, so it is not held."""
    return plan is not None and order.book.deferral_ns > 0 and not order.terms.book_or_cancel


def is_held(order: Order) -> bool:
    """Whether the order, or a change to it, is waiting. Further changes then wait too, and stay in order (lit. c)."""
    return order.place is Place.DEFERRED or order in order.book.pending


def hold_order(market: Market, order: Order) -> None:
    order.book.put(order, Place.DEFERRED)
    market.set_timer(market.now_ns + order.book.deferral_ns, Due.ORDER_RELEASED, order)


def release_order(market: Market, order: Order) -> None:
    cause = order.book.doomed.pop(order, None)
    if order.ended:
        return
    order.book.take_out(order)
    order.rank = market.next_rank()
    carry_out(market, order, plan_for(market, order))
    if cause and not order.ended:
        market.cancel(order, cause)


def check_room(order: Order) -> None:
    if len(order.book.pending.get(order, ())) >= MAX_PENDING_CHANGES:
        raise Refused(catalogue.TOO_MANY_CHANGES(limit=MAX_PENDING_CHANGES, order=order.client_id))


def hold_change(market: Market, order: Order, command: CancelOrder | ReplaceOrder) -> None:
    """Acknowledge the request as pending. The order stays as it is meanwhile."""
    check_room(order)
    wait_ns = order.book.deferral_ns
    order.book.pending.setdefault(order, []).append(command)
    market.desks[command.session].used_ids[command.client_id] = order
    market.set_timer(market.now_ns + wait_ns, Due.CHANGE_RELEASED, order)
    change = Change.PENDING_CANCEL if isinstance(command, CancelOrder) else Change.PENDING_REPLACE
    market.report(
        order,
        change,
        command.order.client_id or order.client_id,
        cause=catalogue.DEFERRED(wait=format_seconds(wait_ns)),
    )
    report = market.events[-1]
    assert isinstance(report, OrderReport)
    market.events[-1] = report._replace(session=command.session, client_id=command.client_id)


def next_change(order: Order) -> CancelOrder | ReplaceOrder:
    pending = order.book.pending
    command = pending[order].pop(0)
    if not pending[order]:
        del pending[order]
    return command
