"""Entering an order, and finding one by its ids (Conditions 2.4)."""

from collections.abc import Iterable

from venue.engine.matching.continuous import plan_for
from venue.engine.matching.execution import carry_out, must_wait
from venue.engine.matching.plan import Plan
from venue.engine.model.book import Order, Place
from venue.engine.model.commands import NewOrder, OrderRef, QueryOrder
from venue.engine.model.events import Change
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.terms import OrderType
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_terms, check_trigger, check_unused
from venue.engine.rules.crosses import cross
from venue.engine.rules.orders import deferral
from venue.engine.rules.risk.checks import check_risk
from venue.reference.codes import catalogue
from venue.reference.participants import Session

MAX_LIVE_ORDERS = 2_000_000
MAX_REMEMBERED_IDS = 10_000_000
_MAX_ORDER_ID_DIGITS = 18
_STOPS = (OrderType.STOP, OrderType.STOP_LIMIT)


def enter(market: Market, command: NewOrder) -> None:
    session = command.session
    terms = command.terms
    book = find_book(market, command.instrument)
    own = market.register(session)
    check_unused(market, session, command.cl_ord_id)
    if len(own.live) >= MAX_LIVE_ORDERS:
        raise Refused(catalogue.LIMIT(limit=MAX_LIVE_ORDERS, what="live orders"))
    if len(own.used_ids) + market.history.used_id_count(session) >= MAX_REMEMBERED_IDS:
        raise Refused(catalogue.LIMIT(limit=MAX_REMEMBERED_IDS, what="requests in two days"))
    check_terms(market, session, book, terms, command.flaw)
    if terms.stop_price is not None:
        check_trigger(book, terms, market.edition)
    order = Order.incoming(session, book, command.cl_ord_id, terms)
    if market.watched_firms:
        check_risk(market, [order])
    plan = plan_on_entry(market, order)
    if plan and not terms.book_or_cancel:
        cross.admit(market, order, plan)
    market.admit(order)
    cross.note_entry(market, order)
    if plan and deferral.applies(market, order, plan):
        deferral.hold_order(market, order)
        market.report(order, Change.ACCEPTED)
    else:
        place(market, order, plan, Change.ACCEPTED)


def query(market: Market, command: QueryOrder) -> None:
    order = find_order(market, command.session, command.order)
    named = command.order.cl_ord_id
    # A status shows no ExecID. It still uses one up, so that recorded sessions replay with the ids that they had.
    market.counters.execution += 1
    report = market.status_of(order)._replace(session=command.session)
    if named and is_own_chain(market, command.session, order, named):
        report = report._replace(cl_ord_id=named)
    elif named != order.cl_ord_id and named not in market.pending_ids(order):
        # An earlier id ties the answer to the request (FIX matrix G.1.c).
        report = report._replace(orig_cl_ord_id=named)
    market.events.append(report)


def is_own_chain(market: Market, session: Session, order: Order, cl_ord_id: str | None) -> bool:
    """Whether a session that does not own the order names it by the id of a change of its own."""
    return session is not order.session and market.order_named(session, cl_ord_id or "") is order


def plan_on_entry(market: Market, order: Order, leaving: Iterable[Order] = ()) -> Plan | None:
    return None if order.terms.auction_only or order.terms.type in _STOPS else plan_for(market, order, leaving)


def place(market: Market, order: Order, plan: Plan | None, change: Change, orig_cl_ord_id: str | None = None) -> None:
    """Report the order, and send it where its terms say."""
    book = order.book
    terms = order.terms
    if terms.stop_price is not None and terms.type in _STOPS:
        book.put(order, Place.STOP)
        book.stops.add(order, order.side, terms.stop_price, order.rank)
    elif must_wait(order):
        book.put(order, Place.WAITING)
    market.report(order, change, orig_cl_ord_id)
    if order.place is Place.INCOMING:
        carry_out(market, order, plan)


def find_order(market: Market, session: Session, ref: OrderRef) -> Order:
    """A session names its own orders by either id, and those of its firm's other sessions by the venue's id."""
    order = market.order_named(session, ref.cl_ord_id or "")
    if ref.order_id is not None and (order is None or str(order.id) != ref.order_id):
        readable = ref.order_id.isascii() and ref.order_id.isdigit() and len(ref.order_id) <= _MAX_ORDER_ID_DIGITS
        by_id = market.order(int(ref.order_id)) if readable else None
        if by_id is None or by_id.is_quote or by_id.session.firm != session.firm:
            # Clients fill the field with a placeholder until they have the acknowledgement.
            order = None if readable else order
        else:
            order = by_id if ref.cl_ord_id in (None, by_id.cl_ord_id) else None
    if order is None:
        named = " ".join(filter(None, (ref.cl_ord_id, ref.order_id and f"with order id {ref.order_id}")))
        raise Refused(catalogue.NO_SUCH_ORDER(session=session.comp_id, named=named or "without an id"))
    return order


RULES = RuleSet(commands={NewOrder: enter, QueryOrder: query})
