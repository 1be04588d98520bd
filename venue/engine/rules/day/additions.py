"""Products and instruments that join the list in the course of a day (Conditions 2.1)."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from venue.engine.model.book import Book
from venue.engine.model.market import Market
from venue.engine.rules.day.phases import open_product
from venue.engine.rules.listing.rolling import list_missing, with_listed_legs
from venue.reference.listing.listings import Contract, instruments_on, rolls
from venue.reference.listing.strategies import make_strategy
from venue.reference.products.contracts import Instrument
from venue.reference.setup import Setup


def additions(market: Market, setup: Setup) -> list[Instrument]:
    """What `setup` lists today beyond the market's own settings."""
    known = {instrument.id for instrument in market.setup.instruments}
    wanted = instruments_on(dict.fromkeys(setup.listings, market.today), setup.instruments, setup.listings)
    return [
        with_listed_legs(market, one) if one.legs and rolls(one, setup.listings) else one
        for one in wanted
        if one.id not in known
    ]


def rivals(market: Market, instruments: Collection[Instrument]) -> Iterator[tuple[Instrument, Book]]:
    """Each that cannot be listed, with the book that has its id, or is the same contract or strategy."""
    contracts = {Contract.of(book.instrument): book for book in market.books.values() if not book.legs}
    for one in instruments:
        rival = market.books.get(str(one.id))
        if not one.legs:
            rival = rival or contracts.get(Contract.of(one))
        elif all(Contract.of(leg.instrument) in contracts for leg in one.legs):
            legs = [replace(leg, instrument=contracts[Contract.of(leg.instrument)].instrument) for leg in one.legs]
            rival = rival or market.strategies.get(make_strategy(0, legs).legs)
        if rival:
            yield one, rival


def extend_market(market: Market, setup: Setup) -> None:
    """`setup` has all that the market's own settings have."""
    added = additions(market, setup)
    continuing = set(market.products)
    market.setup = setup
    market.watched_firms |= {name for name, firm in setup.firms.items() if firm.risk_limits or firm.stopped_by}
    list_missing(market, added, lambda instrument: instrument.id)
    # A reference that named one contract may now fit two.
    market.known_refs.clear()
    for symbol, state in market.products.items():
        if symbol not in continuing:
            open_product(market, state)
