"""The waiting period for executable orders (Conditions 2.4(7)). Quotes, which are refused instead, are in quotes.py."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from venue.engine.matching.continuous import plan_for
from venue.engine.matching.execution import carry_out
from venue.engine.matching.plan import Plan
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.commands import CancelOrder, ReplaceOrder
from venue.engine.model.events import OrderReport
from venue.engine.model.market import Market, OwnState, Refused, RuleSet, pending_kind
from venue.engine.model.timers import Due
from venue.engine.model.tracking import Tracked
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.rulebook.limits import MAX_PENDING_CHANGES
from venue.reference.times import format_seconds


@dataclass(slots=True)
class Deferrals(OwnState):
    """By the id of the order. The changes that wait are in `Market.pending_changes`, as every report shows them."""

    # Deferred orders that a mass cancel or a disconnect has caught, each with that cause.
    cancel_on_release: Tracked[int, Refusal] = field(default_factory=Tracked)


def wait_ns(market: Market, book: Book) -> int:
    """0 where nothing is deferred."""
    return book.product.deferral_ns if book.product.kind in market.edition.deferral_in else 0


def applies(market: Market, order: Order, plan: Plan | None) -> bool:
    """Book-or-cancel never executes, so it is not held."""
    return plan is not None and wait_ns(market, order.book) > 0 and not order.terms.book_or_cancel


def waiting(market: Market, order: Order) -> Sequence[CancelOrder | ReplaceOrder]:
    return market.pending_changes.get(order.id, ())


def is_held(market: Market, order: Order) -> bool:
    """Whether the order, or a change to it, is waiting. Further changes then wait too, and stay in order (lit. c)."""
    return order.place is Place.DEFERRED or order.id in market.pending_changes


def hold_order(market: Market, order: Order) -> None:
    order.book.put(order, Place.DEFERRED)
    market.set_timer(market.now_ns + wait_ns(market, order.book), Due.ORDER_RELEASED, order.id)


def release_order(market: Market, order_id: int) -> None:
    cause = Deferrals.of(market).cancel_on_release.pop(order_id, None)
    order = market.order(order_id)
    if order is None or order.ended:
        return
    order.book.take_out(order)
    order.rank = market.next_rank()
    carry_out(market, order, plan_for(market, order))
    if cause and not order.ended:
        market.cancel(order, cause)


def check_room(market: Market, order: Order) -> None:
    if len(waiting(market, order)) >= MAX_PENDING_CHANGES:
        raise Refused(catalogue.TOO_MANY_CHANGES(limit=MAX_PENDING_CHANGES, order=order.cl_ord_id))


def hold_change(market: Market, order: Order, command: CancelOrder | ReplaceOrder) -> None:
    """Acknowledge the request as pending. The order stays as it is meanwhile."""
    check_room(market, order)
    period_ns = wait_ns(market, order.book)
    market.pending_changes[order.id] = [*waiting(market, order), command]
    market.use_id(command.session, command.cl_ord_id, order)
    market.set_timer(market.now_ns + period_ns, Due.CHANGE_RELEASED, order.id)
    # The owner is told its last accepted id, even if it has named one that still waits (FIX matrix D.2.b).
    named = None if command.session is order.session else command.order.cl_ord_id
    market.report(
        order,
        pending_kind(command),
        named or order.cl_ord_id,
        cause=catalogue.DEFERRED(wait=format_seconds(period_ns)),
    )
    report = market.events[-1]
    assert isinstance(report, OrderReport)
    market.events[-1] = report._replace(session=command.session, cl_ord_id=command.cl_ord_id)


def next_change(market: Market, order_id: int) -> CancelOrder | ReplaceOrder:
    command, *later = market.pending_changes[order_id]
    if later:
        market.pending_changes[order_id] = later
    else:
        del market.pending_changes[order_id]
    return command


RULES = RuleSet(timers={Due.ORDER_RELEASED: release_order}, state=Deferrals)
