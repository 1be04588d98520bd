"""What a service checks before any of its rules runs."""

from collections.abc import Callable
from typing import Any

from venue.engine.model.book import Book
from venue.engine.model.market import Market, Refused, Rule
from venue.engine.model.terms import InstrumentRef
from venue.engine.rules.checks.instruments import describe, find_books
from venue.reference.codes.reasons import Reason


def if_offered(check_edition: Callable[[Market], None], rule: Rule) -> Rule:
    def guarded(market: Market, command: Any) -> None:
        check_edition(market)
        rule(market, command)

    return guarded


def check_named(market: Market, ref: InstrumentRef | None, book: Book, mismatch: Reason) -> None:
    """A step finds its subject by an id. If it names an instrument too, that must fit; the product alone is enough."""
    if ref and book not in find_books(market, ref):
        raise Refused(mismatch(name=book.instrument.name, named=describe(ref)))


def unless_flawed(rule: Rule) -> Rule:
    def guarded(market: Market, command: Any) -> None:
        if command.flaw:
            raise Refused(command.flaw)
        rule(market, command)

    return guarded
