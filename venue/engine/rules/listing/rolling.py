"""Listings that roll with the date: new expiries come, and those long expired go (Conditions 2.1)."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date, timedelta

from venue.engine.model.market import Market
from venue.engine.rules.listing.books import delist, list_instrument, next_instrument_id
from venue.reference.listing.listings import Contract, instruments_on, rolls
from venue.reference.listing.strategies import StrategyError, make_strategy
from venue.reference.products.contracts import Instrument

# Until then, a request that names the contract is told that it has expired.
LISTED_AFTER_EXPIRY = timedelta(days=30)


def roll(market: Market) -> None:
    """At midnight."""
    listings = market.setup.listings
    rolling = [book for book in market.books.values() if rolls(book.instrument, listings)]
    delist(market, [book for book in rolling if book.instrument.expiry + LISTED_AFTER_EXPIRY < market.today])
    replace_expired(market, since=market.today - timedelta(days=1))


def replace_expired(market: Market, since: date = date.min) -> None:
    """List what follows the contracts that have expired since that day, with ids that no instrument has had."""
    listings = market.setup.listings
    expired = (book.instrument for book in market.books.values() if since <= book.instrument.expiry < market.today)
    if not any(rolls(instrument, listings) for instrument in expired):
        return
    wanted = wanted_today(market)
    list_missing(market, [one for one in wanted if rolls(one, listings)], lambda _: new_rolled_id(market))


def wanted_today(market: Market) -> list[Instrument]:
    """With the ids that they would have in a new market."""
    setup = market.setup
    return instruments_on(dict.fromkeys(setup.listings, market.today), setup.instruments, setup.listings)


def with_listed_legs(market: Market, strategy: Instrument) -> Instrument:
    """With the live contracts that have its legs' ids now. As it is, if there are none or they make no strategy."""
    named = [market.books.get(str(leg.instrument.id)) for leg in strategy.legs]
    live = [book.instrument for book in named if book and not book.expired]
    if len(live) < len(named):
        return strategy
    legs = [replace(leg, instrument=contract) for leg, contract in zip(strategy.legs, live, strict=True)]
    try:
        return make_strategy(strategy.id, legs, as_given=True)
    except StrategyError:
        return strategy


def new_rolled_id(market: Market) -> int:
    market.counters.rolled_instrument = next_instrument_id(market)
    return market.counters.rolled_instrument


def list_missing(market: Market, wanted: Iterable[Instrument], id_for: Callable[[Instrument], int]) -> None:
    """List those that the market does not have under any id. A strategy must come after its legs."""
    books = market.books.values()
    contracts = {Contract.of(book.instrument): book.instrument for book in books if not book.legs}
    for instrument in wanted:
        if not instrument.legs:
            if Contract.of(instrument) not in contracts:
                book = list_instrument(market, replace(instrument, id=id_for(instrument)))
                contracts[Contract.of(instrument)] = book.instrument
            continue
        legs = tuple(replace(leg, instrument=contracts[Contract.of(leg.instrument)]) for leg in instrument.legs)
        if make_strategy(0, legs).legs not in market.strategies:
            list_instrument(market, replace(instrument, id=id_for(instrument), legs=legs))
