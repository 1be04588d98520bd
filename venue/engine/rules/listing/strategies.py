"""Creating combined instruments (Conditions 2.2)."""

from venue.engine.model.commands import CreateStrategy
from venue.engine.model.events import StrategyDefined
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.rules.checks.instruments import find_legs
from venue.engine.rules.checks.order_types import check_strategy_exists
from venue.engine.rules.checks.terms import check_takes_input
from venue.engine.rules.listing.books import list_instrument, next_instrument_id
from venue.reference.codes import catalogue
from venue.reference.listing.strategies import StrategyError, make_strategy

MAX_STRATEGIES = 10_000


def create(market: Market, command: CreateStrategy) -> None:
    """The same legs in another order or direction give the same instrument."""
    legs = find_legs(market, command.legs)
    if command.flaw:
        raise Refused(command.flaw)
    try:
        instrument = make_strategy(next_instrument_id(market), legs, kind=command.kind)
    except StrategyError as error:
        raise Refused(error.refusal) from None
    check_strategy_exists(instrument, market.edition)
    check_takes_input(*(market.book_of(leg.instrument) for leg in legs))
    book = market.strategies.get(instrument.legs)
    is_new = book is None
    if is_new and _is_full(market):
        raise Refused(catalogue.VENUE_LIMIT(limit=MAX_STRATEGIES, what="strategies"))
    listed = (book or list_instrument(market, instrument)).instrument
    as_asked = [(leg.instrument, leg.ratio) for leg in legs] == [(leg.instrument, leg.ratio) for leg in listed.legs]
    market.events.append(
        StrategyDefined(
            session=command.session,
            request_id=command.request_id,
            instrument=listed,
            is_new=is_new,
            as_asked=as_asked,
            time_ns=market.now_ns,
        )
    )


def _is_full(market: Market) -> bool:
    """An expired strategy stays listed as long as its legs do, but takes no room."""
    if market.expired_strategies is None:
        market.expired_strategies = sum(book.expired for book in market.strategies.values())
    return len(market.strategies) - market.expired_strategies >= MAX_STRATEGIES


RULES = RuleSet(commands={CreateStrategy: create})
