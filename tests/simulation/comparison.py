"""Gives the reference each step of the engine, and holds the engine against its prediction."""

from collections import Counter, defaultdict
from contextlib import suppress
from itertools import groupby

from tests.simulation.reference.exchange import NotCoveredError, Reference
from venue.engine.model.book import Place
from venue.engine.model.commands import EnterQuotes
from venue.engine.model.events import OrderReport, QuotesAnswered, Rejected, Violation

# Refusals of a request's form, whatever the market. There the reference takes the engine's word.
_OF_FORM = frozenset({"UNSUPPORTED_ORDER", "UNKNOWN_ORDER", "INVALID_EXPIRY"})


class Comparison:
    def __init__(self, setup, instruments, now_ns):
        self.reference = Reference(setup, instruments, now_ns)
        self.fills = 0

    def see(self, command, events, market):
        self.reference.advance(market.now_ns)
        if command is not None:
            self._give(command, events)
        predicted = self.reference.market
        own = [e for e in events if isinstance(e, OrderReport | Violation) and e.instrument.id in predicted.books]
        fills = [(_key(e, e.instrument), e.fill.price, e.fill.quantity) for e in own if getattr(e, "fill", None)]
        violations = [(event.refusal.code, event.firm) for event in own if isinstance(event, Violation)]
        expected = [(fill.key, fill.price, fill.quantity) for fill in predicted.fills]
        _agree("fills", command, _by_order(fills), _by_order(expected))
        _agree("violations", command, Counter(violations), Counter(predicted.violations))
        predicted.fills, predicted.violations = [], []
        self.fills += len(fills)

        books = [market.books[str(number)] for number in predicted.books]
        _agree("phases", command, *_phases(books, predicted))
        _agree("orders", command, _held(market, books), {o.key: (o.place, o.price, o.open) for o in predicted.live()})
        _agree("queues", command, *_queues(books, predicted))
        last_prices = {book.instrument.id: book.prices.last for book in books if not book.legs}
        _agree("last prices", command, last_prices, {number: predicted.books[number].last for number in last_prices})

    def _give(self, command, events):
        refusal = next((event.refusal for event in events if isinstance(event, Rejected)), None)
        if refusal or not isinstance(command, EnterQuotes):
            self._expect(refusal, self.reference.handle, command)
            return
        (answer,) = (event for event in events if isinstance(event, QuotesAnswered))
        predicted = self.reference.market
        interrupted = predicted.interrupted_books()
        for entry, outcome in zip(command.entries, answer.outcomes, strict=True):
            predicted.note("interruption within a mass quote", predicted.interrupted_books() != interrupted)
            self._expect(outcome.refusal, self.reference.handle_quote, command.session, entry)

    def _expect(self, refusal, handle, *request):
        code = refusal and refusal.code
        if code not in _OF_FORM:
            with suppress(NotCoveredError):
                _agree("refusals", request[-1], {"code": code}, {"code": handle(*request)})


def _agree(what, command, venue, reference):
    if venue != reference:
        keys = [key for key in {**venue, **reference} if venue.get(key) != reference.get(key)]
        lines = [f"{key}: venue {venue.get(key)}, reference {reference.get(key)}" for key in keys]
        step = type(command).__name__ if command else "a timer"
        raise AssertionError("\n".join([f"{what} differ after {step}", *lines]))


def _key(order, instrument):
    return instrument.id, order.session.comp_id, "quote" if order.is_quote else order.cl_ord_id, int(order.terms.side)


def _by_order(fills):
    """Each order's (price, quantity), in the order of execution."""
    each = defaultdict(list)
    for key, price, quantity in fills:
        each[key].append((price, quantity))
    return {
        key: [(price, sum(quantity for _, quantity in run)) for price, run in groupby(own, key=lambda fill: fill[0])]
        for key, own in each.items()
    }


def _phases(books, predicted):
    return (
        {book.instrument.id: str(book.phase) for book in books},
        {book.instrument.id: predicted.phase(predicted.books[book.instrument.id].instrument) for book in books},
    )


def _held(market, books):
    live = [order for own in market.sessions.values() for order in own.live if order.book in books]
    live += [order for book in books for order in book.orders() if order.is_quote]
    return {_key(order, order.book.instrument): (str(order.place), order.price, order.open) for order in live}


def _queues(books, predicted):
    """The orders at each price, oldest first."""
    venue, reference = defaultdict(list), defaultdict(list)
    for book in books:
        for order in book.resting():
            venue[book.instrument.id, order.side, order.price].append(_key(order, book.instrument))
    for order in predicted.live(place=Place.BOOK):
        reference[order.instrument.id, order.side, order.price].append(order.key)
    return venue, reference
