"""Finding the instrument that a message names (Conditions 2.1)."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from venue.engine.model.book import Book, ProductState
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import InstrumentRef, LegRef
from venue.reference.codes import catalogue
from venue.reference.listing.strategies import StrategyError, make_strategy
from venue.reference.products.contracts import Instrument, Leg, ProductKind
from venue.reference.products.prices import format_price

_NAMES_SHOWN = 6


def find_legs(market: Market, refs: Iterable[LegRef]) -> tuple[Leg, ...]:
    return tuple(Leg(find_book(market, ref.instrument).instrument, ref.ratio, ref.price) for ref in refs)


def find_product(market: Market, symbol: str) -> ProductState:
    state = market.products.get(symbol)
    if state is None:
        raise Refused(catalogue.NO_SUCH_PRODUCT(symbol=symbol, listed=", ".join(market.products)))
    return state


def find_book(market: Market, ref: InstrumentRef, *, expired_too: bool = False) -> Book:
    if known := market.known_refs.get(ref):
        return known
    if ref.legs:
        return _find_by_legs(market, ref, expired_too)
    book = _search(market, ref) if ref.id is None else market.books.get(ref.id)
    if book is None:
        raise _unknown(market, ref)
    instrument = book.instrument
    if not fits(instrument, ref):
        named = describe(ref._replace(id=None))
        raise Refused(catalogue.CONTRADICTORY_INSTRUMENT(id=instrument.id, name=instrument.name, named=named))
    if book.expired and not expired_too:
        raise Refused(catalogue.EXPIRED_INSTRUMENT(name=instrument.name, expiry=instrument.expiry))
    if not book.expired:
        market.known_refs[ref] = book
    return book


def find_books(market: Market, ref: InstrumentRef) -> list[Book]:
    """For requests about many books at once, where a bare symbol means the whole product."""
    if ref.id is not None or ref.symbol is None or ref.legs:
        return [find_book(market, ref, expired_too=True)]
    books = find_product(market, ref.symbol).books.copy()
    if ref != InstrumentRef(symbol=ref.symbol):
        books = [book for book in books if fits(book.instrument, ref)]
    if not books:
        raise _unknown(market, ref)
    return books


def fits(instrument: Instrument, ref: InstrumentRef) -> bool:
    """Whether all that the reference says, its id aside, is true of the instrument."""
    return (
        (ref.symbol is None or ref.symbol == instrument.product.symbol)
        and (ref.maturity is None or ref.maturity in (instrument.maturity, f"{instrument.expiry:%Y%m%d}"))
        and (ref.put_call is None or ref.put_call is instrument.put_call)
        and (ref.strike is None or ref.strike == instrument.strike)
        and (not ref.traits or instrument.traits.issuperset(ref.traits))
    )


def describe(ref: InstrumentRef) -> str:
    strike = None if ref.strike is None else format_price(ref.strike)
    traits = f"({', '.join(ref.traits)})" if ref.traits else None
    parts = (ref.symbol, ref.maturity, ref.put_call, strike, traits, ref.id and f"id {ref.id}")
    return " ".join(part for part in parts if part) or "an instrument with no symbol and no id"


def _find_by_legs(market: Market, ref: InstrumentRef, expired_too: bool) -> Book:
    legs = find_legs(market, ref.legs)
    book = None if ref.id is None else find_book(market, ref._replace(legs=()), expired_too=expired_too)
    with suppress(StrategyError):
        book = book or market.strategies.get(make_strategy(0, legs).legs)
    if book is None:
        raise Refused(catalogue.NO_SUCH_STRATEGY())
    instrument = book.instrument
    named = {(leg.instrument, leg.ratio) for leg in legs}
    if named == {(leg.instrument, -leg.ratio) for leg in instrument.legs}:
        raise Refused(catalogue.STRATEGY_REVERSED(id=instrument.id, name=instrument.name))
    if named != {(leg.instrument, leg.ratio) for leg in instrument.legs} or len(legs) != len(named):
        said = ", ".join(f"{leg.ratio:+} {leg.instrument.name}" for leg in legs)
        raise Refused(catalogue.CONTRADICTORY_INSTRUMENT(id=instrument.id, name=instrument.name, named=said))
    fixed_prices = {leg.instrument: leg.price for leg in instrument.legs}
    for leg in legs:
        # Many clients send a zero for a price that is not used.
        if leg.price and leg.price != fixed_prices[leg.instrument]:
            said = f"that its leg {leg.instrument.name} has the fixed price {format_price(leg.price)}"
            raise Refused(catalogue.CONTRADICTORY_INSTRUMENT(id=instrument.id, name=instrument.name, named=said))
    if not fits(instrument, InstrumentRef(traits=ref.traits)):
        raise Refused(catalogue.CONTRADICTORY_INSTRUMENT(id=instrument.id, name=instrument.name, named=describe(ref)))
    return book


def _search(market: Market, ref: InstrumentRef) -> Book | None:
    state = market.products.get(ref.symbol or "")
    if state is None:
        return None
    found = [book for book in state.books if not book.legs and fits(book.instrument, ref)]
    found = [book for book in found if not book.expired] or found[-1:]
    if state.product.kind is ProductKind.FUTURE and ref.maturity is None:
        return min(found, key=lambda book: book.instrument.expiry, default=None)
    if len(found) > 1:
        raise Refused(catalogue.AMBIGUOUS_INSTRUMENT(named=describe(ref), count=len(found), listed=_names(found)))
    return found[0] if found else None


def _unknown(market: Market, ref: InstrumentRef) -> Refused:
    state = market.products.get(ref.symbol or "")
    if state is None:
        listed = f"the products are {', '.join(market.products)}"
    else:
        listed = (
            f"{ref.symbol} has {_names(book for book in state.books if not (book.expired or book.legs)) or 'expired'}"
        )
    return Refused(catalogue.NO_SUCH_INSTRUMENT(named=describe(ref), listed=listed))


def _names(books: Iterable[Book]) -> str:
    names = [f"{book.instrument.id} ({book.instrument.name})" for book in islice(books, _NAMES_SHOWN + 1)]
    return ", ".join(names[:_NAMES_SHOWN]) + (" and more" if len(names) > _NAMES_SHOWN else "")
