"""What must hold after every step of any story, whatever the story is about."""

from functools import cache
from types import NoneType
from typing import get_args, get_type_hints

from venue.engine.rules.risk.usage import RunningSums
from venue.reference.codes.reasons import Refusal


class Invariants:
    def __init__(self):
        self._counters, self._books = {}, {}

    def check(self, market):
        counters = {name: getattr(market.counters, name) for name in market.counters.__slots__}
        for name, before in self._counters.items():
            assert counters[name] >= before, f"an id of the kind {name} will be given twice"
        books = {book: (book.version, book.phase, book.prices.last) for book in market.books.values()}
        for book, now in books.items():
            before = self._books.get(book, now)
            assert now == before or now[0] > before[0], f"market data will miss a change in {book.instrument.name}"
        self._counters, self._books = counters, books
        for event in market.events:
            _check_complete(event)
        for firm, changed in market.orders_to_recount.items():
            counted = RunningSums.of(market).open_by_firm[firm].counted
            for order in {*counted, *market.orders.values()} - changed:
                if order.session.firm == firm:
                    assert counted.get(order, 0) == order.open, f"the risk check will miss a change in {order.id}"


def _check_complete(event):
    for name in _required(type(event)):
        assert getattr(event, name) is not None, f"{type(event).__name__} has no {name}"
    for refusal in (field for field in event if isinstance(field, Refusal)):
        assert "None" not in refusal.sentence, f"a blank got no value: {refusal.sentence}"


@cache
def _required(kind):
    return [name for name, hint in get_type_hints(kind).items() if NoneType not in get_args(hint)]
