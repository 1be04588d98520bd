"""Deleting many orders and quotes at once (Conditions 2.4(3), (7), (9))."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from venue.engine.model.book import Book, Order, Place, with_strategies
from venue.engine.model.commands import CancelFirm, Disconnect, MassCancel, RegisterSession, TechnicalInterruption
from venue.engine.model.events import MassCancelled, Notice
from venue.engine.model.market import Market, OwnState, Refused, RuleSet
from venue.engine.model.terms import Side
from venue.engine.model.tracking import TrackedSet
from venue.engine.rules.checks.instruments import find_book, find_product
from venue.engine.rules.checks.terms import check_takes_input
from venue.engine.rules.crosses.improve_state import is_locked
from venue.engine.rules.orders import quotes
from venue.engine.rules.orders.deferral import Deferrals
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session

MAX_REMEMBERED_MASS_CANCELS = 10_000


@dataclass(slots=True)
class MassCancels(OwnState):
    """Those of today, so that one which is sent again does not catch newer orders."""

    # By CompID and ClOrdID, oldest first.
    carried_out: TrackedSet[tuple[str, str]] = field(default_factory=TrackedSet)

    def note(self, command: MassCancel) -> None:
        self.carried_out.add((command.session.comp_id, command.cl_ord_id))
        if len(self.carried_out) > MAX_REMEMBERED_MASS_CANCELS:
            self.carried_out.discard(next(iter(self.carried_out)))


def mass_cancel(market: Market, command: MassCancel) -> None:
    state = None if command.symbol is None else find_product(market, command.symbol)
    book = None if command.instrument is None else find_book(market, command.instrument, expired_too=True)
    if command.flaw:
        raise Refused(command.flaw)
    owners = [command.session] if command.sessions is None else _sessions_of(market, command.session.firm)
    books = [book] if book else state.books if state else None
    orders = [
        order
        for owner in owners
        if not command.sessions or owner.comp_id in command.sessions
        for order in _candidates(market.register(owner).live, books, command.side)
        if state in (None, order.book.product_state)
        and book in (None, order.book)
        and _is_named(order, command)
        and not is_locked(market, order)
    ]
    if market.edition.restricted_post_trading:
        check_takes_input(*(books or (order.book for order in orders)))
    MassCancels.of(market).note(command)
    market.counters.mass_cancel += 1
    answer = MassCancelled(
        session=command.session,
        cl_ord_id=command.cl_ord_id,
        number=market.counters.mass_cancel,
        orders=len(orders),
        deferred=tuple((order.id, order.cl_ord_id) for order in orders if order.place is Place.DEFERRED),
        time_ns=market.now_ns,
    )
    market.events.append(answer)
    _on_request(market, orders, catalogue.MASS_CANCEL(request=command.cl_ord_id))


def _candidates(live: dict[Order, None], books: Sequence[Book] | None, side: Side | None) -> Iterable[Order]:
    """A session's live orders, oldest first. Where the books hold fewer than it has, only those in the books."""
    if books is None or len(books) >= len(live):
        return live
    in_books = list(islice((order for book in books for order in _orders_on(book, side)), len(live)))
    if len(in_books) == len(live):
        return live
    return sorted((order for order in in_books if order in live), key=lambda order: order.id)


def _orders_on(book: Book, side: Side | None) -> Iterator[Order]:
    """Those that rest on this side, and all that do not rest."""
    for one in (side,) if side else Side:
        for _, level in book.sides[one].queues():
            yield from level
    yield from book.waiting
    yield from book.inactive_orders


def _is_named(order: Order, command: MassCancel) -> bool:
    return (
        command.side in (None, order.side)
        and _is_within_price(order, command)
        and command.trader in (None, order.trader)
    )


def _is_within_price(order: Order, command: MassCancel) -> bool:
    if command.price is None or order.price == command.price:
        return True
    return order.price is not None and not command.only_at_price and order.side * (order.price - command.price) > 0


def cancel_firm(market: Market, command: CancelFirm) -> None:
    delete_all_of(market, command.firm, catalogue.FIRM_CANCEL(firm=command.firm))


def delete_all_of(market: Market, firm: str, cause: Refusal) -> None:
    for session in _sessions_of(market, firm):
        own = market.register(session)
        for book in list(own.quotes):
            quotes.remove(market, session, book, cause)
        _on_request(market, list(own.live), cause)
    for rule_set in market.rule_sets:
        rule_set.on_firm_cancel(market, firm)


def _sessions_of(market: Market, firm: str) -> list[Session]:
    """Sorted, since even a refused request registers its session."""
    return sorted((session for session in market.sessions if session.firm == firm), key=lambda session: session.comp_id)


def disconnect(market: Market, command: Disconnect) -> None:
    own = market.register(command.session)
    cause = catalogue.DUPLICATE_LOGON() if command.duplicate else catalogue.SESSION_LOST()
    for book in list(own.quotes):
        quotes.remove(market, command.session, book, cause)
    _on_request(market, [order for order in own.live if not order.terms.persistent], cause)


def technical_interruption(market: Market, command: TechnicalInterruption) -> None:
    states = list(market.products.values()) if command.symbol is None else [find_product(market, command.symbol)]
    cause = catalogue.TECHNICAL(symbols=command.symbol or "all products")
    market.events.append(Notice(cause, market.now_ns))
    delete_non_persistent(market, [book for state in states for book in state.books], cause)
    for state in states:
        for rule_set in market.rule_sets:
            rule_set.on_technical_interruption(market, state)


def delete_non_persistent(market: Market, books: Iterable[Book], cause: Refusal) -> None:
    """Quotes too, and in the strategies of these books too."""
    for book in with_strategies(books):
        for order in sorted(book.orders(), key=lambda order: order.id):
            if order.is_quote:
                quotes.remove(market, order.session, book, cause)
            elif not (order.terms.persistent or is_locked(market, order)):
                market.cancel(order, cause)


def _on_request(market: Market, orders: Iterable[Order], cause: Refusal) -> None:
    """A participant cannot pull back a deferred order: that one meets the book first."""
    for order in orders:
        if order.place is Place.DEFERRED:
            Deferrals.of(market).cancel_on_release[order.id] = cause
        elif not is_locked(market, order):
            market.cancel(order, cause)


def register(market: Market, command: RegisterSession) -> None:
    market.register(command.session)


RULES = RuleSet(
    commands={
        MassCancel: mass_cancel,
        RegisterSession: register,
        Disconnect: disconnect,
        CancelFirm: cancel_firm,
        TechnicalInterruption: technical_interruption,
    },
    state=MassCancels,
    at_midnight=lambda market: MassCancels.of(market).carried_out.clear(),
)
