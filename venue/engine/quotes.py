"""Quotes: one for each session and instrument, of one or two sides (Conditions 2.4, 3.1(3))."""

from venue.engine import cross
from venue.engine.book import Book, Order
from venue.engine.commands import CancelQuotes, EnterQuotes, QuoteEntry
from venue.engine.entry import check_open, check_price, check_quantity
from venue.engine.events import QuoteOutcome, QuoteRemoved, QuotesAnswered, QuotesCancelled, Status
from venue.engine.listing import find_book, find_books
from venue.engine.market import Market, Refused
from venue.engine.matching import Plan, plan_for
from venue.engine.terms import Side
from venue.engine.trading import carry_out
from venue.reference import catalogue
from venue.reference.participants import Session
from venue.reference.prices import format_price
from venue.reference.products import Phase
from venue.reference.reasons import Refusal, earliest


def enter(market: Market, command: EnterQuotes) -> None:
    """Each entry is accepted or refused by itself. The answer goes before any fill."""
    position, outcomes = len(market.events), []
    for entry in command.entries:
        book = refusal = None
        try:
            book = find_book(market, entry.instrument)
            _check(book, entry)
            _update(market, book, command, entry)
        except Refused as refused:
            refusal = earliest(entry.flaw, refused.refusal)
        outcomes.append(QuoteOutcome(book.instrument if book else None, refusal))
    market.events.insert(position, QuotesAnswered(command.session, command.quote_id, tuple(outcomes), market.now_ns))


def cancel(market: Market, command: CancelQuotes) -> None:
    quotes = market.desks[command.session].quotes
    books = [book for ref in command.scope for book in find_books(market, ref)] if command.scope else list(quotes)
    if command.flaw:
        raise Refused(command.flaw)
    quoted = [book for book in dict.fromkeys(books) if book in quotes]
    for book in quoted:
        for order in list(quotes[book].values()):
            market.end(order, Status.CANCELLED)
    market.events.append(QuotesCancelled(command.session, len(quoted), market.now_ns))


def remove(market: Market, session: Session, book: Book, cause: Refusal, status: Status = Status.CANCELLED) -> None:
    """The venue deletes a session's quote, and tells it so."""
    sides = list(market.desks[session].quotes.get(book, {}).values())
    for order in sides:
        market.end(order, status)
    expired = status is Status.EXPIRED
    for quote_id in dict.fromkeys(order.client_id for order in sides):
        market.events.append(QuoteRemoved(session, quote_id, book.instrument, expired, cause, market.now_ns))


def _check(book: Book, entry: QuoteEntry) -> None:
    entered = [terms for terms in entry.sides if terms.quantity]
    for terms in entered:
        check_quantity(terms.quantity)
    prices = {terms.side: terms.price for terms in entered if terms.price is not None}
    for side, price in prices.items():
        check_price(book, price, "the bid" if side is Side.BUY else "the offer")
    if entry.flaw:
        raise Refused(entry.flaw)
    check_open(book)
    if entered and book.phase is Phase.POST_TRADING:
        raise Refused(catalogue.QUOTE_PHASE(name=book.instrument.name))
    if len(prices) == len(Side) and prices[Side.BUY] >= prices[Side.SELL]:
        raise Refused(catalogue.QUOTE_CROSSED(bid=format_price(prices[Side.BUY]), ask=format_price(prices[Side.SELL])))


def _update(market: Market, book: Book, command: EnterQuotes, entry: QuoteEntry) -> None:
    session, quotes = command.session, market.desks[command.session].quotes
    current = quotes.get(book, {})
    leaving = {terms.side: current[terms.side] for terms in entry.sides if terms.side in current}
    arriving = [
        Order(0, session, book, command.quote_id, terms, terms.side, terms.price, terms.quantity, is_quote=True)
        for terms in entry.sides
        if terms.quantity
    ]
    trades = book.phase is Phase.CONTINUOUS
    # The bid is below the offer and the book is not crossed, so at most one side has a plan.
    plans: list[Plan] = [plan_for(market, order, leaving.values()) if trades else [] for order in arriving]
    verdicts = [cross.judge(market, order, plan) for order, plan in zip(arriving, plans, strict=True)]

    incoming = []
    for order, plan, verdict in zip(arriving, plans, verdicts, strict=True):
        cross.settle(market, order, verdict)
        cross.note_entry(order)
        old = leaving.get(order.side)
        if old and old.price == order.price and order.open <= old.open:
            _renew(market, leaving.pop(order.side), order)
        else:
            incoming.append((order, plan))
    for old in leaving.values():
        market.end(old, Status.CANCELLED)
    for order, plan in sorted(incoming, key=lambda item: bool(item[1])):
        market.admit(order)
        quotes.setdefault(book, {})[order.side] = order
        # Planned again, since market orders that this side sets off may reach the quote's new other side.
        carry_out(market, order, plan and plan_for(market, order))


def _renew(market: Market, old: Order, new: Order) -> None:
    """A side at the same price and no larger keeps its rank (2.4(4)), but starts afresh under a new order id."""
    rank = old.rank
    del market.orders[old.id]
    old.book.reduce(old, old.open - new.open)
    old.client_id, old.terms, old.filled, old.value = new.client_id, new.terms, 0, 0
    market.admit(old)
    old.rank = rank
