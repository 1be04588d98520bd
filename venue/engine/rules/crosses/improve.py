"""Eurex Improve: entering opposing orders (Conditions 2.7(1) to (3), (5))."""

from collections.abc import Iterable
from itertools import islice

from venue.engine.model.book import Book, Order, Place
from venue.engine.model.commands import EnterImprove
from venue.engine.model.events import Announcement, AnnouncementKind, Change
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.terms import Terms
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_price, check_terms, check_unused
from venue.engine.rules.crosses.improve_conditions import (
    availability_breach,
    own_orders_breach,
    price_breach,
    terms_breach,
)
from venue.engine.rules.crosses.improve_execution import execute_improve
from venue.engine.rules.crosses.improve_state import Improve, Improves
from venue.engine.rules.risk.checks import check_risk
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import ImproveTerms, Phase
from venue.reference.rulebook.limits import MAX_IMPROVES
from venue.reference.times import format_seconds


def enter(market: Market, command: EnterImprove) -> None:
    book = find_book(market, command.instrument)
    orders = [Order.incoming(command.session, book, side.cl_ord_id, side.terms) for side in command.sides]
    _check_orders(market, book, command, orders)
    terms = _available(market, book, two_firms=len(orders) == 1)
    if command.flaw:
        raise Refused(command.flaw)
    first = _first_half(market, book, command, orders[0]) if len(orders) == 1 else None
    both = [*first.orders, *orders] if first else orders
    furthest = first.furthest_price if first and command.furthest_price is None else command.furthest_price
    if first and first.ensured_side is not command.ensured_side:
        sides = {"one": first.ensured_side.word, "other": command.ensured_side.word}
        raise Refused(catalogue.IMPROVE_MISMATCH(what="the same execution-ensured side", **sides))
    improve = Improve(
        book=book,
        cross_id=command.cross_id,
        ensured_side=command.ensured_side,
        orders=both,
        furthest_price=furthest,
        ends_ns=market.now_ns,
    )
    _check_conditions(market, improve, command.session.firm)
    _check_room(market, command.session)
    check_risk(market, orders)

    for order in orders:
        market.admit(order)
        book.put(order, Place.IMPROVE)
        market.report(order, Change.ACCEPTED)
    if first:
        del Improves.of(market).running[first.id]
    Improves.of(market).running[improve.id] = improve
    if len(both) == 1:
        improve.ends_ns += terms.arrangement_ns
        market.set_timer(improve.ends_ns, Due.IMPROVE_TIMES_OUT, improve.id)
    else:
        _announce(market, improve, terms)


def time_out(market: Market, improve_id: int) -> None:
    if improve := Improves.of(market).running.get(improve_id):
        terms = improve.book.product.improve
        assert terms is not None
        firm = improve.orders[0].terms.contra_firm
        wait = format_seconds(terms.arrangement_ns)
        _call_off(market, improve, catalogue.IMPROVE_TIMED_OUT(firm=firm, cross=improve.cross_id, wait=wait))


def break_off(market: Market, book: Book, *, waiting_too: bool = True) -> None:
    """Continuous trading in the book has ended, or its day has."""
    for improve in list(Improves.of(market).by_book.under(book)):
        if waiting_too or improve.announced:
            _call_off(market, improve, catalogue.IMPROVE_BROKEN_OFF(name=book.instrument.name))


def _call_off(market: Market, improve: Improve, cause: Refusal) -> None:
    del Improves.of(market).running[improve.id]
    for order in improve.orders:
        if not order.ended:
            market.cancel(order, cause)


def _announce(market: Market, improve: Improve, terms: ImproveTerms) -> None:
    improve.announced = market.next_rank()
    improve.ends_ns += terms.period_ns
    market.set_timer(improve.ends_ns, Due.IMPROVE_EXECUTES, improve.id)
    market.counters.announcement += 1
    ensured = improve.order_on(improve.ensured_side)
    market.events.append(
        Announcement(
            kind=AnnouncementKind.IMPROVE,
            number=market.counters.announcement,
            firms=improve.firms,
            instrument=improve.book.instrument,
            quantity=ensured.open,
            time_ns=market.now_ns,
            side=ensured.side,
            price=ensured.price,
            until_ns=improve.ends_ns,
        )
    )


def _check_orders(market: Market, book: Book, command: EnterImprove, orders: list[Order]) -> None:
    for order in orders:
        check_unused(market, order.session, order.cl_ord_id)
    if len({order.cl_ord_id for order in orders}) < len(orders):
        raise Refused(catalogue.DUPLICATE_ID(id=orders[0].cl_ord_id, when="for both sides of this Improve"))
    if any(not _is_plain(order.terms) for order in orders):
        # A flaw, such as a missing price, says more.
        raise Refused(command.flaw or catalogue.BAD_COMBINATION(one="Improve", other="anything but plain limit orders"))
    for order in orders:
        check_terms(market, order.session, book, order.terms, None)
    if command.furthest_price is not None:
        check_price(book, command.furthest_price, "the furthest price")
    if book.phase is not Phase.CONTINUOUS:
        raise Refused(catalogue.IMPROVE_PHASE(name=book.instrument.name, phase=book.phase))


def _check_room(market: Market, session: Session) -> None:
    running = Improves.of(market).by_session.under(session)
    if len(running) >= MAX_IMPROVES and sum(improve.is_live for improve in running) >= MAX_IMPROVES:
        raise Refused(catalogue.LIMIT(limit=MAX_IMPROVES, what="Improves that are running or waiting"))


def _is_plain(terms: Terms) -> bool:
    return terms.price is not None and terms.stop_price is None and not (terms.auction_only or terms.book_or_cancel)


def _available(market: Market, book: Book, *, two_firms: bool) -> ImproveTerms:
    product = book.product
    if breach := availability_breach(product.symbol, product, market.edition, two_firms=two_firms):
        raise Refused(breach)
    assert product.improve is not None
    return product.improve


def _first_half(market: Market, book: Book, command: EnterImprove, order: Order) -> Improve | None:
    """The other firm's side of the same arrangement, if it has come."""
    firm = order.session.firm
    contra_firm = order.terms.contra_firm
    if contra_firm in (None, firm):
        raise Refused(catalogue.IMPROVE_SHAPE(what="a single side must name the other firm as its contra firm"))
    if command.furthest_price is not None and order.side is command.ensured_side:
        raise Refused(catalogue.IMPROVE_SHAPE(what="only the firm with the simple order may give a furthest price"))
    for improve in Improves.of(market).halves.under(command.cross_id):
        half = improve.orders[0]
        if not improve.is_live:
            continue
        if (half.session.firm, half.terms.contra_firm) == (firm, contra_firm):
            raise Refused(catalogue.DUPLICATE_ID(id=command.cross_id, when="for an Improve that is still waiting"))
        if (half.session.firm, half.terms.contra_firm) == (contra_firm, firm):
            if improve.book is not book:
                names = {"one": improve.book.instrument.name, "other": book.instrument.name}
                raise Refused(catalogue.IMPROVE_MISMATCH(what="the same instrument", **names))
            return improve
    return None


def _check_conditions(market: Market, improve: Improve, sender: str) -> None:
    """With one order there, check what that one can show; the second brings the rest."""
    book = improve.book
    side = improve.ensured_side
    price = improve.orders[0].price
    assert price is not None
    traders = {(order.session.firm, order.trader) for order in improve.orders}
    candidates = _resting_candidates(market, book, improve.firms)
    resting = ((order.session.firm, order.trader, order.cl_ord_id) for order in candidates if not order.is_quote)
    breach = (
        terms_breach([(order.session.firm, order.terms) for order in improve.orders], side, book.product)
        or own_orders_breach(traders, resting, sender=sender, name=book.instrument.name)
        or price_breach(side, price, improve.furthest_price, book.sides[side].best)
    )
    if breach:
        raise Refused(breach)


def _resting_candidates(market: Market, book: Book, firms: frozenset[str]) -> Iterable[Order]:
    """The book's resting orders, in its order. Where the firms have fewer live orders than that, only theirs."""
    live = [own.live for session, own in market.sessions.items() if session.firm in firms]
    count = sum(map(len, live))
    resting = list(islice(book.resting(), count + 1))
    if len(resting) <= count:
        return resting
    theirs = (order for orders in live for order in orders if order.book is book and order.place is Place.BOOK)
    return sorted(theirs, key=lambda one: (-one.side, one.price is not None, -one.side * (one.price or 0), one.arrival))


def _forget_old_trades(market: Market) -> None:
    Improves.of(market).trades_outside_spread.keep_only(lambda trade_id: market.trades.get(trade_id) is not None)


RULES = RuleSet(
    commands={EnterImprove: enter},
    timers={Due.IMPROVE_EXECUTES: execute_improve, Due.IMPROVE_TIMES_OUT: time_out},
    state=Improves,
    at_midnight=_forget_old_trades,
)
