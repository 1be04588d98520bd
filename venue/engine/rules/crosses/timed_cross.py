"""A cross entered as one request: the exchange announces it, waits for the window, and enters both orders (2.6)."""

from venue.engine.matching.continuous import plan_for
from venue.engine.matching.execution import carry_out
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.commands import EnterCross
from venue.engine.model.events import Announcement, AnnouncementKind, Change
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.terms import OrderType, Terms, Validity
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_terms, check_unused
from venue.engine.rules.crosses.cross import note_entry, window_of
from venue.engine.rules.crosses.timed_cross_conditions import edition_breach, sides_breach
from venue.engine.rules.crosses.timed_cross_state import TimedCross, TimedCrosses
from venue.engine.rules.risk.checks import check_risk
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import ARRANGEMENT_NS, Phase
from venue.reference.rulebook.limits import MAX_TIMED_CROSSES
from venue.reference.times import format_seconds


def enter(market: Market, command: EnterCross) -> None:
    if breach := edition_breach(market.edition):
        raise Refused(breach)
    book = find_book(market, command.instrument)
    orders = [Order.incoming(command.session, book, side.cl_ord_id, side.terms) for side in command.sides]
    _check_orders(market, book, command, orders)
    half = _other_firms_half(market, orders[0], command.cross_id) if len(orders) == 1 else None
    cross = TimedCross(
        book=book,
        cross_id=command.cross_id,
        first_side=command.first_side,
        rests=command.rests,
        orders=[*half.orders, *orders] if half else orders,
        ends_ns=market.now_ns,
    )
    breach = sides_breach([(order.session.firm, order.terms) for order in cross.orders])
    if breach := breach or (_disagreement(half, cross) if half else None):
        raise Refused(breach)
    _check_room(market, command.session)
    check_risk(market, orders)

    for order in orders:
        market.admit(order)
        note_entry(market, order)
        book.put(order, Place.CROSS)
        market.report(order, Change.ACCEPTED)
    waiting = TimedCrosses.of(market).waiting
    if half:
        del waiting[half.id]
    waiting[cross.id] = cross
    if cross.is_announced:
        cross.ends_ns += window_of(market, book).opens_ns
        _announce(market, cross)
    else:
        cross.ends_ns += _arrangement_ns(book)
    market.set_timer(cross.ends_ns, Due.CROSS_WAIT_ENDS, cross.id)


def end_wait(market: Market, cross_id: int) -> None:
    cross = TimedCrosses.of(market).waiting.get(cross_id)
    if cross and cross.is_announced:
        _execute(market, cross)
    elif cross:
        wait = format_seconds(_arrangement_ns(cross.book))
        firm = cross.orders[0].terms.contra_firm
        _call_off(market, cross, catalogue.CROSS_TIMED_OUT(firm=firm, cross=cross.cross_id, wait=wait))


def break_off(market: Market, book: Book) -> None:
    """Continuous trading in the book has ended, or its day has."""
    for cross in list(TimedCrosses.of(market).by_book.under(book)):
        _call_off(market, cross, catalogue.CROSS_BROKEN_OFF(name=book.instrument.name, cross=cross.cross_id))


def end_other_sides(market: Market) -> bool:
    """Whatever ends one side while it waits ends the whole cross."""
    if not market.ended_cross_sides:
        return False
    by_order = TimedCrosses.of(market).by_order
    crosses = {cross for order in market.ended_cross_sides for cross in by_order.under(order.id)}
    for cross in sorted(crosses, key=lambda cross: cross.id):
        _call_off(market, cross, catalogue.CROSS_SIDE_ENDED(cross=cross.cross_id))
    market.ended_cross_sides.clear()
    return True


def _execute(market: Market, cross: TimedCross) -> None:
    """Neither order is deferred: they have waited longer already. The announcement covers all that they can cross."""
    del TimedCrosses.of(market).waiting[cross.id]
    first, second = sorted(cross.orders, key=lambda order: order.side is not cross.first_side)
    _add_to_book(market, first, cross)
    market.react()
    # An interruption that the first has set off deletes a non-persistent order.
    if not second.ended:
        _add_to_book(market, second, cross)
    for order in (first, second):
        if not (cross.rests or order.ended):
            market.cancel(order, catalogue.CROSS_REMAINDER(quantity=order.open, cross=cross.cross_id))


def _add_to_book(market: Market, order: Order, cross: TimedCross) -> None:
    order.book.take_out(order)
    order.rank = market.next_rank()
    market.report(order, Change.TRIGGERED, cause=catalogue.CROSS_ORDER_ADDED(cross=cross.cross_id))
    carry_out(market, order, plan_for(market, order))


def _call_off(market: Market, cross: TimedCross, cause: Refusal) -> None:
    del TimedCrosses.of(market).waiting[cross.id]
    for order in cross.orders:
        if not order.ended:
            market.cancel(order, cause)


def _announce(market: Market, cross: TimedCross) -> None:
    """As a trade request, which shows neither price nor side."""
    market.counters.announcement += 1
    market.events.append(
        Announcement(
            kind=AnnouncementKind.TRADE_REQUEST,
            number=market.counters.announcement,
            firms=frozenset(order.session.firm for order in cross.orders),
            instrument=cross.book.instrument,
            quantity=cross.orders[0].open,
            time_ns=market.now_ns,
        )
    )


def _arrangement_ns(book: Book) -> int:
    """The second firm has as long as in an Improve."""
    return book.product.improve.arrangement_ns if book.product.improve else ARRANGEMENT_NS


def _check_orders(market: Market, book: Book, command: EnterCross, orders: list[Order]) -> None:
    for order in orders:
        check_unused(market, order.session, order.cl_ord_id)
    if len({order.cl_ord_id for order in orders}) < len(orders):
        raise Refused(catalogue.DUPLICATE_ID(id=orders[0].cl_ord_id, when="for both sides of this cross"))
    if not all(_is_plain(order.terms) for order in orders):
        other = "anything but plain limit orders for the day"
        # A flaw, such as a missing price, says more.
        raise Refused(command.flaw or catalogue.BAD_COMBINATION(one="a cross entered as one request", other=other))
    for order in orders:
        check_terms(market, order.session, book, order.terms, command.flaw)
    if book.phase is not Phase.CONTINUOUS:
        raise Refused(catalogue.CROSS_PHASE(name=book.instrument.name, phase=book.phase))


def _is_plain(terms: Terms) -> bool:
    is_limit = terms.type is OrderType.LIMIT and terms.price is not None
    return is_limit and terms.validity is Validity.DAY and not (terms.auction_only or terms.book_or_cancel)


def _check_room(market: Market, session: Session) -> None:
    if len(TimedCrosses.of(market).by_session.under(session)) >= MAX_TIMED_CROSSES:
        raise Refused(catalogue.LIMIT(limit=MAX_TIMED_CROSSES, what="crosses that are waiting"))


def _other_firms_half(market: Market, order: Order, cross_id: str) -> TimedCross | None:
    firms = (order.session.firm, order.terms.contra_firm)
    for cross in TimedCrosses.of(market).halves.under(cross_id):
        (half,) = cross.orders
        if (half.session.firm, half.terms.contra_firm) == firms:
            raise Refused(catalogue.DUPLICATE_ID(id=cross_id, when="for a cross that is still waiting"))
        if (half.terms.contra_firm, half.session.firm) == firms:
            return cross
    return None


def _disagreement(half: TimedCross, whole: TimedCross) -> Refusal | None:
    for (what, one), other in zip(_arrangement(half).items(), _arrangement(whole).values(), strict=True):
        if one != other:
            return catalogue.CROSS_MISMATCH(what=what, one=one, other=other)
    return None


def _arrangement(cross: TimedCross) -> dict[str, str]:
    return {
        "the same instrument": cross.book.instrument.name,
        "the same side first": cross.first_side.word,
        "the same type of cross": "one whose remainder rests" if cross.rests else "immediate-or-cancel",
    }


RULES = RuleSet(
    commands={EnterCross: enter},
    timers={Due.CROSS_WAIT_ENDS: end_wait},
    state=TimedCrosses,
    react=end_other_sides,
)
