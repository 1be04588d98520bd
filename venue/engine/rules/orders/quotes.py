"""Quotes: one for each session and instrument, of one or two sides (Conditions 2.4, 3.1(3))."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from venue.engine.matching.continuous import plan_for
from venue.engine.matching.execution import carry_out
from venue.engine.matching.plan import Plan
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.commands import CancelQuotes, EnterQuotes, QuoteEntry, WithdrawQuotes
from venue.engine.model.events import (
    QuoteOutcome,
    QuoteRemoved,
    QuotesAnswered,
    QuotesCancelled,
    QuotesWithdrawn,
    Status,
)
from venue.engine.model.market import Market, OwnState, Refused, RuleSet
from venue.engine.model.terms import Side
from venue.engine.model.tracking import TrackedSet
from venue.engine.rules.checks.instruments import find_book, find_books, find_product
from venue.engine.rules.checks.order_types import check_quote_kind, check_self_match_exists, check_strategy_exists
from venue.engine.rules.checks.terms import (
    check_open,
    check_price,
    check_quantity,
    check_self_match_allowed,
    check_spread,
    check_takes_input,
)
from venue.engine.rules.crosses import cross
from venue.engine.rules.orders import deferral
from venue.engine.rules.risk.checks import check_risk
from venue.reference.codes import catalogue
from venue.reference.codes.index import earliest
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Phase, ProductKind, StrategyKind
from venue.reference.products.prices import price_text
from venue.reference.rulebook.editions import Edition
from venue.reference.rulebook.limits import MAX_QUOTE_ENTRIES


@dataclass(slots=True)
class WithdrawnQuotes(OwnState):
    # A CompID and a symbol, with the kind of strategy if it is not the whole product.
    scopes: TrackedSet[tuple[str, str, StrategyKind | None]] = field(default_factory=TrackedSet)


def enter(market: Market, command: EnterQuotes) -> None:
    """Each entry is accepted or refused by itself. The answer goes before any fill."""
    if (count := len(command.entries)) > MAX_QUOTE_ENTRIES:
        too_many = catalogue.TOO_MANY_ENTRIES(group="the mass quote", count=count, limit=MAX_QUOTE_ENTRIES)
        refused_all = (QuoteOutcome(None, too_many),) * count
        market.events.append(QuotesAnswered(command.session, command.quote_id, refused_all, market.now_ns))
        return
    position = len(market.events)
    outcomes = []
    for entry in command.entries:
        book = refusal = None
        try:
            book = find_book(market, entry.instrument)
            _check(market, command.session, book, entry)
            _update(market, book, command, entry)
        except Refused as refused:
            refusal = earliest(entry.flaw, refused.refusal)
        outcomes.append(QuoteOutcome(book.instrument if book else None, refusal))
    market.events.insert(position, QuotesAnswered(command.session, command.quote_id, tuple(outcomes), market.now_ns))


def cancel(market: Market, command: CancelQuotes) -> None:
    quotes = market.register(command.session).quotes
    books = [book for ref in command.scope for book in find_books(market, ref)] if command.scope else list(quotes)
    if command.flaw:
        raise Refused(command.flaw)
    if market.edition.restricted_post_trading:
        check_takes_input(*books)
    quoted = dict.fromkeys(filter(quotes.__contains__, books))
    for book in quoted:
        for order in list(quotes[book].values()):
            market.end(order, Status.CANCELLED)
    market.events.append(QuotesCancelled(command.session, len(quoted), market.now_ns))


def remove(market: Market, session: Session, book: Book, cause: Refusal, status: Status = Status.CANCELLED) -> None:
    """The venue deletes a session's quote, and tells it so."""
    sides = list(market.register(session).quotes.get(book, {}).values())
    for order in sides:
        market.end(order, status)
    expired = status is Status.EXPIRED
    for quote_id in dict.fromkeys(order.cl_ord_id for order in sides):
        market.events.append(
            QuoteRemoved(
                session=session,
                quote_id=quote_id,
                instrument=book.instrument,
                expired=expired,
                cause=cause,
                time_ns=market.now_ns,
            )
        )


def withdraw(market: Market, command: WithdrawQuotes) -> None:
    """Withdrawn quotes can still be changed. On release they are incoming quotes, with a new rank (2.4(3), (4))."""
    session = command.session
    symbols = command.symbols
    withdrawn = command.withdrawn
    kind = command.strategy
    books = [book for symbol in symbols for book in find_product(market, symbol).books]
    if command.flaw:
        raise Refused(command.flaw)
    check_takes_input(*books)
    own = market.register(session)
    for symbol in symbols:
        if withdrawn:
            WithdrawnQuotes.of(market).scopes.add((session.comp_id, symbol, kind))
        else:
            for released in (kind,) if kind else (None, *StrategyKind):
                WithdrawnQuotes.of(market).scopes.discard((session.comp_id, symbol, released))
    market.events.append(QuotesWithdrawn(session, symbols, withdrawn, market.now_ns))
    for book in books:
        sides = list(own.quotes.get(book, {}).values())
        if _has_withdrawn(market, session, book):
            for order in sides:
                book.take_out(order)
                book.put(order, Place.WITHDRAWN)
                market.touch(order)
        elif sides and sides[0].place is Place.WITHDRAWN:
            _release(market, session, book, sides)


def end_day(market: Market, symbol: str) -> None:
    WithdrawnQuotes.of(market).scopes.keep_only(lambda scope: scope[1] != symbol)


def _has_withdrawn(market: Market, session: Session, book: Book) -> bool:
    scopes = ((session.comp_id, book.product.symbol, kind) for kind in (None, book.instrument.strategy))
    return bool(WithdrawnQuotes.of(market).scopes) and not WithdrawnQuotes.of(market).scopes.isdisjoint(scopes)


def _release(market: Market, session: Session, book: Book, sides: list[Order]) -> None:
    try:
        if book.legs:
            _check_strategy(book, market.edition)
        _check_phase(book, market.edition)
        plans = [_judged_plan(market, order, ()) for order in sides]
    except Refused as refused:
        remove(market, session, book, refused.refusal)
        return
    keeps_rank = book.product.kind not in market.edition.released_quotes_lose_rank_in
    for order in sides:
        book.take_out(order)
        if not keeps_rank:
            order.rank = market.next_rank()
    _trade(market, list(zip(sides, plans, strict=True)))
    for order in sides:
        if keeps_rank and order.place is Place.BOOK:
            for overtaken in book.requeue_behind(order):
                market.touch(overtaken)


def _check(market: Market, session: Session, book: Book, entry: QuoteEntry) -> None:
    entered = [terms for terms in entry.sides if terms.quantity]
    if entered:
        check_quote_kind(session, book.product, market.edition)
        check_self_match_exists(entered[0], market.edition)
        _check_both_sides(market, session, book, entry)
        if book.legs:
            _check_strategy(book, market.edition)
    for terms in entered:
        check_quantity(terms.quantity)
    prices = {terms.side: terms.price for terms in entered if terms.price is not None}
    for side, price in prices.items():
        check_price(book, price, "the bid" if side is Side.BUY else "the offer")
    if entry.flaw:
        raise Refused(entry.flaw)
    if entered and entered[0].self_match_id is not None:
        check_self_match_allowed(market, session, entered[0].self_match_id)
    if not entered:
        check_open(book, cancelling=True)
        return
    _check_phase(book, market.edition)
    staying = market.register(session).quotes.get(book, {}).values()
    mentioned = {terms.side for terms in entry.sides}
    check_spread(prices | {order.side: order.price or 0 for order in staying if order.side not in mentioned})


def _check_phase(book: Book, edition: Edition) -> None:
    check_open(book)
    if book.phase is Phase.POST_TRADING and not edition.quotes_in_post_trading:
        raise Refused(catalogue.QUOTE_PHASE(name=book.instrument.name))


def _check_both_sides(market: Market, session: Session, book: Book, entry: QuoteEntry) -> None:
    """A side that the entry does not mention counts if it stands."""
    if book.product.kind in market.edition.one_sided_quotes_in:
        return
    sizes = {side: order.open for side, order in market.register(session).quotes.get(book, {}).items()}
    sizes |= {terms.side: terms.quantity for terms in entry.sides}
    if not all(sizes.get(side) for side in Side):
        raise Refused(catalogue.ONE_SIDED_QUOTE(name=book.instrument.name))


def _check_strategy(book: Book, edition: Edition) -> None:
    check_strategy_exists(book.instrument, edition)
    needs_trading = edition.spread_quotes_need_trading and book.product.kind is ProductKind.FUTURE
    if needs_trading and book.phase not in edition.trading_period:
        is_inter_product = book.instrument.strategy is StrategyKind.INTER_PRODUCT
        reason = catalogue.INTER_PRODUCT_PHASE if is_inter_product else catalogue.SPREAD_QUOTE_PHASE
        raise Refused(reason(name=book.instrument.name, phase=book.phase))


def _update(market: Market, book: Book, command: EnterQuotes, entry: QuoteEntry) -> None:
    session = command.session
    quotes = market.register(command.session).quotes
    current = quotes.get(book, {})
    leaving = {terms.side: current[terms.side] for terms in entry.sides if terms.side in current}
    arriving = [
        Order.incoming(session, book, command.quote_id, terms, is_quote=True) for terms in entry.sides if terms.quantity
    ]
    if market.watched_firms:
        check_risk(market, arriving, leaving.values())
    withdrawn = _has_withdrawn(market, session, book)
    # A side that keeps its rank does not come in again, even where a synthetic price has passed it.
    renewed = [order for order in arriving if _keeps_rank(leaving.get(order.side), order)]
    # The bid is below the offer and the book is not crossed, so at most one side can be a cross.
    plans = [
        None if withdrawn or order in renewed else _judged_plan(market, order, leaving.values()) for order in arriving
    ]

    incoming = []
    for order, plan in zip(arriving, plans, strict=True):
        cross.note_entry(market, order)
        if order in renewed:
            _renew(market, leaving.pop(order.side), order)
        else:
            incoming.append((order, plan))
    for old in leaving.values():
        market.end(old, Status.CANCELLED)
    for order, _ in incoming:
        market.admit(order)
        quotes.setdefault(book, {})[order.side] = order
        if withdrawn:
            book.put(order, Place.WITHDRAWN)
    if not withdrawn:
        _trade(market, incoming)


def _keeps_rank(old: Order | None, new: Order) -> bool:
    return old is not None and old.price == new.price and new.open <= old.open


def _judged_plan(market: Market, order: Order, leaving: Collection[Order]) -> Plan | None:
    plan = plan_for(market, order, leaving)
    if plan and deferral.wait_ns(market, order.book):
        values = {"side": "bid" if order.side is Side.BUY else "offer", "price": price_text(order.price)}
        raise Refused(catalogue.QUOTE_EXECUTABLE(symbol=order.book.product.symbol, **values))
    cross.admit(market, order, plan)
    return plan


def _trade(market: Market, incoming: list[tuple[Order, Plan | None]]) -> None:
    """A side trades once the other is in the book, since market orders that it sets off may reach that one."""
    for order, plan in incoming:
        if plan:
            market.line_up(order)
        else:
            carry_out(market, order, None)
    market.react()


def _renew(market: Market, old: Order, new: Order) -> None:
    """A side at the same price and no larger keeps its rank (2.4(4)), but starts afresh under a new order id."""
    rank = old.rank
    if old.filled:
        # Its fills may yet be cancelled, and that report has the totals of the side as it was.
        day = old.book.product_state.day
        market.orders[old.id] = replace(old, open=0, place=Place.INCOMING, ended=Status.CANCELLED, ended_day=day)
    else:
        del market.orders[old.id]
    market.touch(old)
    old.book.reduce(old, old.open - new.open)
    old.cl_ord_id = new.cl_ord_id
    old.terms = new.terms
    old.filled = 0
    old.value = 0
    market.admit(old)
    old.rank = rank


RULES = RuleSet(commands={EnterQuotes: enter, CancelQuotes: cancel, WithdrawQuotes: withdraw}, state=WithdrawnQuotes)
