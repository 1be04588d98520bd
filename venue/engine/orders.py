"""Entering, replacing, cancelling and querying an order (Conditions 2.4)."""

from collections.abc import Iterable

from venue.engine import cross
from venue.engine.book import Order, Place
from venue.engine.commands import CancelOrder, NewOrder, OrderRef, QueryOrder, ReplaceOrder
from venue.engine.entry import check_open, check_terms, check_unused
from venue.engine.events import Change, OrderReport, Status
from venue.engine.listing import describe, find_book, find_books
from venue.engine.market import Market, Refused
from venue.engine.matching import Plan, plan_for
from venue.engine.terms import Side, Terms, Validity
from venue.engine.trading import carry_out, must_wait
from venue.reference import catalogue
from venue.reference.participants import Session
from venue.reference.products import Phase

_MAX_ORDER_ID_DIGITS = 18


def enter(market: Market, command: NewOrder) -> None:
    session, client_id, instrument, terms, flaw = command
    book = find_book(market, instrument)
    check_unused(market, session, client_id)
    check_terms(market, book, terms, flaw)
    order = Order(0, session, book, client_id, terms, terms.side, terms.price, terms.quantity)
    plan = _judged_plan(market, order)
    market.admit(order)
    _place(market, order, plan, Change.ACCEPTED)


def cancel(market: Market, command: CancelOrder) -> None:
    order = _changeable(market, command, command.side)
    try:
        if command.flaw:
            raise Refused(command.flaw)
        check_open(order.book)
    except Refused as refused:
        refused.order = order
        raise
    previous_id = _rename(market, order, command)
    market.end(order, Status.CANCELLED)
    market.report(order, Change.CANCELLED, previous_id)
    _tell_requester(market, order, command, len(market.events) - 1)


def replace(market: Market, command: ReplaceOrder) -> None:
    order = _changeable(market, command, command.terms.side)
    terms = command.terms._replace(**{name: getattr(order.terms, name) for name in command.kept})
    left = terms.quantity - order.filled
    successor = Order(order.id, order.session, order.book, command.client_id, terms, order.side, terms.price, left)
    keeps_rank = _keeps_rank(order, terms)
    try:
        _check_same(order, "auction restriction", order.terms.auction_only, terms.auction_only)
        _check_same(order, "persistence", _persistence(order.terms), _persistence(terms))
        check_terms(market, order.book, terms, command.flaw)
        plan = _judged_plan(market, successor, [order]) if left > 0 and not keeps_rank else []
    except Refused as refused:
        refused.order = order
        raise

    previous_id, first_report = _rename(market, order, command), len(market.events)
    if left <= 0:
        # The quantity cannot fall below what has traded.
        order.terms = terms._replace(quantity=order.filled)
        market.end(order, Status.FILLED)
        market.report(order, Change.REPLACED, previous_id)
    elif keeps_rank:
        order.book.reduce(order, order.open - left)
        order.terms = terms
        cross.note_entry(order)
        market.report(order, Change.REPLACED, previous_id)
    else:
        order.book.take_out(order)
        order.terms, order.price, order.open, order.rank = terms, terms.price, left, market.next_rank()
        _place(market, order, plan, Change.REPLACED, previous_id)
    _tell_requester(market, order, command, first_report)


def query(market: Market, command: QueryOrder) -> None:
    order = _find(market, command.session, command.order)
    market.report(order, Change.QUERIED)
    report = market.events[-1]
    assert isinstance(report, OrderReport)
    market.events[-1] = report._replace(session=command.session)


def _judged_plan(market: Market, order: Order, leaving: Iterable[Order] = ()) -> Plan:
    if order.book.phase is not Phase.CONTINUOUS or order.terms.auction_only:
        return []
    plan = plan_for(market, order, leaving)
    if plan and not order.terms.book_or_cancel:
        cross.settle(market, order, cross.judge(market, order, plan))
    return plan


def _place(market: Market, order: Order, plan: Plan, change: Change, previous_id: str | None = None) -> None:
    if order.book.requests:
        cross.note_entry(order)
    if must_wait(order):
        order.book.put(order, Place.WAITING)
        market.report(order, change, previous_id)
    else:
        market.report(order, change, previous_id)
        carry_out(market, order, plan)


def _keeps_rank(order: Order, terms: Terms) -> bool:
    """A new price, type or a higher quantity makes it an incoming order again (2.4(4)), as does becoming IOC."""
    old = order.terms
    return (
        (terms.price, terms.stop_price, terms.type) == (old.price, old.stop_price, old.type)
        and terms.quantity <= old.quantity
        and (terms.validity is not Validity.IOC or terms.auction_only is not None)
    )


def _find(market: Market, session: Session, ref: OrderRef) -> Order:
    """A session names its own orders by either id, and those of its firm's other sessions by the venue's id."""
    order = market.desks[session].used_ids.get(ref.client_id or "")
    if ref.order_id is not None and (order is None or str(order.id) != ref.order_id):
        readable = ref.order_id.isascii() and ref.order_id.isdigit() and len(ref.order_id) <= _MAX_ORDER_ID_DIGITS
        by_id = market.orders.get(int(ref.order_id)) if readable else None
        if by_id is None or by_id.is_quote or by_id.session.firm != session.firm:
            # Clients fill the field with a placeholder until they have the acknowledgement.
            order = None if readable else order
        else:
            order = by_id if ref.client_id in (None, by_id.client_id) else None
    if order is None:
        named = " with ".join(filter(None, (ref.client_id, ref.order_id and f"order id {ref.order_id}")))
        raise Refused(catalogue.NO_SUCH_ORDER(session=session.comp_id, named=named or "without an id"))
    return order


def _changeable(market: Market, command: CancelOrder | ReplaceOrder, side: Side | None) -> Order:
    books = None if command.instrument is None else find_books(market, command.instrument)
    order = _find(market, command.session, command.order)
    if order.ended:
        raise Refused(catalogue.ORDER_FINISHED(order=order.client_id, status=order.ended), order)
    named = command.order.client_id
    if named not in (None, order.client_id):
        raise Refused(catalogue.STALE_ORDER_ID(named=named, latest=order.client_id), order)
    if order.place is Place.IMPROVE and (isinstance(command, ReplaceOrder) or _is_announced(order)):
        action = "modified" if isinstance(command, ReplaceOrder) else "deleted"
        raise Refused(catalogue.IMPROVE_LOCKED(order=order.client_id, cross=order.terms.cross_id, action=action), order)
    try:
        check_unused(market, command.session, command.client_id)
        if books is not None and order.book not in books:
            assert command.instrument is not None
            _check_same(order, "instrument", order.book.instrument.name, describe(command.instrument))
        if side is not None and side is not order.side:
            _check_same(order, "side", order.side.word, side.word)
    except Refused as refused:
        refused.order = order
        raise
    return order


def _is_announced(order: Order) -> bool:
    return any(improve.announced and order in improve.orders for improve in order.book.improves)


def _persistence(terms: Terms) -> str:
    return "persistent" if terms.persistent else "non-persistent"


def _check_same(order: Order, what: str, actual: str | None, asked: str | None) -> None:
    if actual != asked:
        values = {"what": what, "order": order.client_id, "actual": actual or "none", "asked": asked or "none"}
        raise Refused(catalogue.UNCHANGEABLE(**values))


def _rename(market: Market, order: Order, command: CancelOrder | ReplaceOrder) -> str | None:
    """Move the order along its id chain. A change by another session leaves the owner's chain as it is."""
    market.desks[command.session].used_ids[command.client_id] = order
    if command.session is not order.session:
        return None
    previous_id, order.client_id = order.client_id, command.client_id
    return previous_id


def _tell_requester(market: Market, order: Order, command: CancelOrder | ReplaceOrder, position: int) -> None:
    """Another session of the firm gets its own answer, beside the owner's report."""
    if command.session is order.session:
        return
    report = market.events[position]
    assert isinstance(report, OrderReport)
    market.counters.execution += 1
    answer = report._replace(
        exec_id=market.counters.execution,
        session=command.session,
        client_id=command.client_id,
        previous_client_id=order.client_id,
    )
    market.events.insert(position, answer)
