"""The off-book trading and post-trading periods of a product (Conditions 4.2)."""

from datetime import date
from typing import NamedTuple

from venue.engine.model.book import ProductState
from venue.engine.model.market import Market
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_product
from venue.engine.services.enlight import deadlines as enlight_deadlines
from venue.engine.services.off_book import deadlines
from venue.engine.services.off_book.state import OffBookEntries
from venue.reference.listing.calendar import add_exchange_days, is_exchange_day
from venue.reference.products.contracts import Phase
from venue.reference.products.off_book import OffBookPeriod
from venue.reference.times import frankfurt_ns

_BY_PHASE = {
    Phase.CLOSED: OffBookPeriod.CLOSED,
    Phase.POST_TRADING: OffBookPeriod.POST_TRADING,
    Phase.RESTRICTED_POST_TRADING: OffBookPeriod.CLOSED,
}


class SetOffBookPeriod(NamedTuple):
    symbol: str
    period: OffBookPeriod


def set_period(market: Market, command: SetOffBookPeriod) -> None:
    _move(market, find_product(market, command.symbol), command.period)


def follow_phase(market: Market, state: ProductState) -> None:
    terms = state.product.off_book
    if terms is None:
        _move(market, state, OffBookPeriod.CLOSED)
    elif not terms.hours:
        _move(market, state, _BY_PHASE.get(state.phase, OffBookPeriod.TRADING))


def follow_hours(market: Market, symbol: str) -> None:
    state = market.products[symbol]
    terms = state.product.off_book
    if not (terms and terms.hours):
        follow_phase(market, state)
        return
    hours = terms.hours

    def changes(day: date) -> list[tuple[int, OffBookPeriod]]:
        return [(frankfurt_ns(day, start), period) for start, period in zip(hours, OffBookPeriod, strict=True)]

    today = changes(market.today) if is_exchange_day(market.today) else []
    begun = [period for start_ns, period in today if start_ns <= market.now_ns]
    _move(market, state, begun[-1] if begun else OffBookPeriod.CLOSED)
    coming = [*today[len(begun) :], *changes(add_exchange_days(market.today, 1))]
    market.set_timer(coming[0][0], Due.OFF_BOOK_PERIOD, symbol)


def follow_new_hours(market: Market, symbol: str) -> None:
    """The settings have changed the product's hours, or dropped it. New hours apply as soon as timers next fire."""
    market.timers.remove_for(Due.OFF_BOOK_PERIOD, symbol)
    if symbol in market.products:
        market.set_timer(market.now_ns, Due.OFF_BOOK_PERIOD, symbol)


def delete_stranded(market: Market) -> None:
    deadlines.delete_stranded(market)
    enlight_deadlines.delete_stranded(market)


def _move(market: Market, state: ProductState, period: OffBookPeriod) -> None:
    if period is not state.off_book:
        state.off_book = period
        market.products.touch(state.product.symbol)
        delete_stranded(market)
        if period is OffBookPeriod.CLOSED:
            OffBookEntries.of(market).closed_after[state.product.symbol] = market.counters.trade
