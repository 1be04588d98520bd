"""Cancelling and replacing an order (Conditions 2.4(3), (4))."""

from typing import Any

from venue.engine.matching.plan import Plan
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.commands import CancelOrder, ReplaceOrder
from venue.engine.model.events import Change, OrderReport, Status
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.terms import Terms, Validity
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import describe, find_books
from venue.engine.rules.checks.rejections import reject
from venue.engine.rules.checks.terms import check_open, check_terms, check_trigger, check_unused
from venue.engine.rules.crosses import cross
from venue.engine.rules.crosses.improve_conditions import change_breach
from venue.engine.rules.crosses.improve_state import is_locked
from venue.engine.rules.orders import deferral
from venue.engine.rules.orders.entry import find_order, is_own_chain, place, plan_on_entry
from venue.engine.rules.risk.checks import check_risk
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Allocation

Request = CancelOrder | ReplaceOrder
_SELF_MATCH_TERMS = ("self_match_id", "self_match_instruction", "self_match_scope")


def change(market: Market, command: Request) -> None:
    ref = command.instrument
    # An instrument that is known to name the order's book needs no search through all that it could mean.
    usual = market.known_refs.get(ref) if ref else None
    books = find_books(market, ref) if ref and not usual else None
    order = find_order(market, command.session, command.order)
    if ref and usual and order.book is not usual:
        books = find_books(market, ref)
    try:
        _check_live(order)
        _check_request(market, order, command, books)
        if isinstance(command, CancelOrder):
            _cancel(market, order, command, may_hold=True)
        else:
            _replace(market, order, command, arriving=True)
    except Refused as refused:
        refused.order = order
        raise


def release_change(market: Market, order_id: int) -> None:
    """A change has waited out its period, and meets the order as it is now."""
    command = deferral.next_change(market, order_id)
    order = market.order(order_id)
    if order is None:
        return
    try:
        _check_live(order)
        if isinstance(command, CancelOrder):
            _cancel(market, order, command, may_hold=False)
        else:
            _replace(market, order, command, arriving=False)
    except Refused as refused:
        refused.order = order
        reject(market, command, refused, has_waited=True)


def _cancel(market: Market, order: Order, command: CancelOrder, *, may_hold: bool) -> None:
    if command.flaw:
        raise Refused(command.flaw)
    check_open(order.book, cancelling=True)
    if may_hold and deferral.is_held(market, order):
        deferral.hold_change(market, order, command)
        return
    orig_cl_ord_id = _rename(market, order, command)
    market.end(order, Status.CANCELLED)
    market.report(order, Change.CANCELLED, orig_cl_ord_id)
    _tell_requester(market, order, command, len(market.events) - 1)


def _replace(market: Market, order: Order, command: ReplaceOrder, *, arriving: bool) -> None:
    book = order.book
    old = order.terms
    terms = command.terms._replace(**{name: getattr(old, name) for name in command.kept})
    if terms.cross_id:
        # The announcement of a cross does not cover what its remainder is changed into.
        terms = terms._replace(cross_id=None)
    _check_same(order, "auction restriction", old.auction_only, terms.auction_only)
    _check_same(order, "persistence", _persistence(old), _persistence(terms))
    # An id that the order merely keeps is no reason to refuse a firm that has been excluded since (3.7(4)).
    unasked: dict[str, Any] = {name: None for name in _SELF_MATCH_TERMS if name in command.kept}
    asked = terms._replace(**unasked)
    check_terms(market, command.session, book, asked, command.flaw)
    if terms.stop_price != old.stop_price:
        check_trigger(book, terms, market.edition, changing=order)
    left = terms.quantity - order.filled
    successor = Order.incoming(order.session, book, command.cl_ord_id, terms)
    successor.id = order.id
    successor.open = left
    if market.watched_firms:
        check_risk(market, [successor], [order])
    plan = plan_on_entry(market, successor, [order]) if left > 0 and not _stays_in_place(market, order, terms) else None
    if arriving:
        deferral.check_room(market, order)
        # The cross rule is judged on arrival, even where the change then waits.
        cross.admit(market, successor, None if terms.book_or_cancel else plan)
        cross.note_entry(market, order)
        if deferral.is_held(market, order) or deferral.applies(market, successor, plan):
            deferral.hold_change(market, order, command)
            return
    first_report = len(market.events)
    _apply(market, order, terms, plan, _rename(market, order, command))
    _tell_requester(market, order, command, first_report)


def _apply(market: Market, order: Order, terms: Terms, plan: Plan | None, orig_cl_ord_id: str | None) -> None:
    left = terms.quantity - order.filled
    if left <= 0:
        market.end(order, Status.FILLED)
        # The quantity cannot fall below what has traded.
        order.terms = terms._replace(quantity=order.filled)
        market.report(order, Change.REPLACED, orig_cl_ord_id)
    elif _stays_in_place(market, order, terms):
        order.book.reduce(order, order.open - left)
        order.terms = terms
        market.report(order, Change.REPLACED, orig_cl_ord_id)
    else:
        order.book.take_out(order)
        order.terms = terms
        order.price = terms.price
        order.open = left
        if not _keeps_priority_on_change(market, order):
            order.rank = market.next_rank()
        place(market, order, plan, Change.REPLACED, orig_cl_ord_id)


def _keeps_priority_on_change(market: Market, order: Order) -> bool:
    """Under pro rata in 2007, no change costs an order its rank (2.5(4) of that text)."""
    return market.edition.pro_rata_change_keeps_priority and order.book.product.allocation is not Allocation.TIME


def _stays_in_place(market: Market, order: Order, new: Terms) -> bool:
    """A new price, type or a higher quantity makes it an incoming order again (2.4(4)), as does becoming IOC."""
    old = order.terms
    return (
        (new.price, new.stop_price, new.type) == (old.price, old.stop_price, old.type)
        and (new.quantity <= old.quantity or _keeps_priority_on_change(market, order))
        and (new.validity is not Validity.IOC or new.auction_only is not None)
    )


def _check_live(order: Order) -> None:
    if order.ended:
        raise Refused(catalogue.ORDER_FINISHED(order=order.cl_ord_id, status=order.ended))


def _check_request(market: Market, order: Order, command: Request, books: list[Book] | None) -> None:
    named = command.order.cl_ord_id
    replacing = isinstance(command, ReplaceOrder)
    if named not in (None, order.cl_ord_id) and not (
        named in market.pending_ids(order) or is_own_chain(market, command.session, order, named)
    ):
        raise Refused(catalogue.STALE_ORDER_ID(named=named, latest=order.cl_ord_id))
    if order.place is Place.IMPROVE:
        announced = is_locked(market, order)
        if breach := change_breach(order.cl_ord_id, order.terms.cross_id, replacing=replacing, announced=announced):
            raise Refused(breach)
    if order.place is Place.CROSS and replacing:
        raise Refused(catalogue.CROSS_WAITING(order=order.cl_ord_id, cross=order.terms.cross_id))
    check_unused(market, command.session, command.cl_ord_id, changing=order)
    if books is not None and command.instrument is not None and order.book not in books:
        _check_same(order, "instrument", order.book.instrument.name, describe(command.instrument))
    side = command.side if isinstance(command, CancelOrder) else command.terms.side
    if side is not None and side is not order.side:
        _check_same(order, "side", order.side.word, side.word)


def _persistence(terms: Terms) -> str:
    return "persistent" if terms.persistent else "non-persistent"


def _check_same(order: Order, what: str, actual: str | None, asked: str | None) -> None:
    if actual != asked:
        values = {"what": what, "order": order.cl_ord_id, "actual": actual or "none", "asked": asked or "none"}
        raise Refused(catalogue.UNCHANGEABLE(**values))


def _rename(market: Market, order: Order, command: Request) -> str | None:
    """Move the order along its id chain. A change by another session leaves the owner's chain as it is."""
    market.use_id(command.session, command.cl_ord_id, order)
    if command.session is not order.session:
        return None
    orig_cl_ord_id = order.cl_ord_id
    order.cl_ord_id = command.cl_ord_id
    return orig_cl_ord_id


def _tell_requester(market: Market, order: Order, command: Request, position: int) -> None:
    """Another session of the firm gets its own answer, beside the owner's report."""
    if command.session is order.session:
        return
    report = market.events[position]
    assert isinstance(report, OrderReport)
    market.counters.execution += 1
    named = command.order.cl_ord_id
    answer = report._replace(
        exec_id=market.counters.execution,
        session=command.session,
        cl_ord_id=command.cl_ord_id,
        orig_cl_ord_id=named if is_own_chain(market, command.session, order, named) else order.cl_ord_id,
    )
    market.events.insert(position, answer)


RULES = RuleSet(commands={CancelOrder: change, ReplaceOrder: change}, timers={Due.CHANGE_RELEASED: release_change})
