"""Putting instruments on the list, and taking them off it (Conditions 2.1)."""

from collections.abc import Collection

from venue.engine.matching.spread_graph import SpreadGraphs, graph_of
from venue.engine.model.book import Book, ProductState
from venue.engine.model.market import Market, RuleSet
from venue.engine.model.volatility import PriceWindow, VolatilityWatch
from venue.reference.listing.hours import phase_at
from venue.reference.listing.strategies import make_strategy
from venue.reference.products.contracts import Instrument, Phase, StrategyKind

# Of the ids that the venue gives itself, to created strategies and to contracts that a listing rolls to.
FIRST_GIVEN_ID = 900_001
# Where its legs are in different phases, a strategy is in the one that admits least.
_STRICTEST_FIRST = (
    Phase.CLOSED,
    Phase.RESTRICTED_POST_TRADING,
    Phase.HALTED,
    Phase.POST_TRADING,
    Phase.PRE_TRADING,
    Phase.CLOSING_AUCTION,
)


def next_instrument_id(market: Market) -> int:
    return max(FIRST_GIVEN_ID, market.highest_instrument_id + 1, market.counters.rolled_instrument + 1)


def list_instrument(market: Market, instrument: Instrument) -> Book:
    product = instrument.product
    state = market.products.get(product.symbol)
    if state is None:
        state = market.products[product.symbol] = ProductState(
            product, known_phase(market, phase_at(product, market.now_ns))
        )
    book = market.books[str(instrument.id)] = Book(instrument, state, _watch_for(market, instrument), market.shown)
    market.shown.listed.add(product.symbol)
    market.highest_instrument_id = max(market.highest_instrument_id, instrument.id)
    if instrument.expiry < market.today:
        book.expired = True
        book.phase = Phase.CLOSED
    elif state.halted and state.phase is not Phase.CLOSED:
        book.phase = Phase.HALTED
    state.books.append(book)
    if instrument.legs:
        _join_legs(market, book)
    return book


def _watch_for(market: Market, instrument: Instrument) -> VolatilityWatch:
    product = instrument.product
    is_watched = not instrument.legs and product.kind in market.edition.interruptions_in
    return VolatilityWatch(PriceWindow(product.volatility) if product.volatility and is_watched else None)


def _join_legs(market: Market, book: Book) -> None:
    legs = book.instrument.legs
    book.legs = [market.books[str(leg.instrument.id)] for leg in legs]
    book.phase = Phase.CLOSED if book.expired else phase_of_legs(book)
    market.strategies[make_strategy(0, legs).legs] = book
    if book.expired:
        market.expired_strategies = None
    for leg in book.legs:
        leg.strategies.append(book)
    if market.edition.inter_product_paths or book.instrument.strategy is not StrategyKind.INTER_PRODUCT:
        SpreadGraphs.of(market).link(book)
        if graph_of(market, book):
            market.shown.is_general = True


def delist(market: Market, books: Collection[Book]) -> None:
    """They must hold nothing live, and include every strategy with a leg among them. Their trades stay."""
    if not books:
        return
    gone = set(books)
    market.shown.is_general = True
    for book in books:
        del market.books[str(book.instrument.id)]
    for rule_set in market.rule_sets:
        rule_set.on_delisting(market, gone)
    market.forget_orders(lambda order: order.book in gone)
    market.known_refs.clear()
    market.strategies = {legs: book for legs, book in market.strategies.items() if book not in gone}
    market.expired_strategies = None
    for state in {book.product_state for book in books}:
        state.books = [book for book in state.books if book not in gone]
    for leg in {leg for book in books for leg in book.legs}:
        leg.strategies = [strategy for strategy in leg.strategies if strategy not in gone]
    SpreadGraphs.of(market).unlink(gone)


def known_phase(market: Market, phase: Phase) -> Phase:
    """A schedule's restricted period is plain post-trading in an edition that has none."""
    unknown = phase is Phase.RESTRICTED_POST_TRADING and not market.edition.restricted_post_trading
    return Phase.POST_TRADING if unknown else phase


def phase_of_legs(strategy: Book) -> Phase:
    """A combined instrument trades only while every leg is in continuous trading (3.8(1))."""
    phases = [leg.phase for leg in strategy.legs if leg.phase is not Phase.CONTINUOUS]
    return next((phase for phase in (*_STRICTEST_FIRST, *phases) if phase in phases), Phase.CONTINUOUS)


RULES = RuleSet(state=SpreadGraphs)
