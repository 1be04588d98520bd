"""Reference prices and mistrade ranges (Conditions 2.9.5, 2.9.6)."""

from collections.abc import Collection

from venue.engine.model.events import Trade
from venue.engine.model.market import Market, Refused
from venue.engine.rules.crosses.improve_state import Improves
from venue.engine.services.mistrades.state import RevisedTrades
from venue.reference.codes import mistrades as catalogue
from venue.reference.codes.catalogue import NOT_POSITIVE
from venue.reference.products.contracts import Instrument, Product, ProductKind, PutCall, StrategyKind
from venue.reference.products.prices import format_price
from venue.reference.rulebook.editions import MistradeTerms


def find_trade(market: Market, trade_id: int) -> Trade:
    """A trade that still stands, in an instrument that is still listed, and is not itself the result of a decision."""
    trade = market.trades.get(trade_id)
    if trade is None:
        raise Refused(catalogue.NO_SUCH_TRADE(id=trade_id))
    if trade.revises is not None:
        raise Refused(catalogue.ALREADY_REVISED(id=trade_id, what=f"is the {trade.kind} of trade {trade.revises}"))
    if trade_id in RevisedTrades.of(market).ids:
        raise Refused(catalogue.ALREADY_REVISED(id=trade_id, what="has been cancelled or corrected"))
    market.book_of(trade.instrument)
    return trade


def reference_for(market: Market, trade: Trade, given: int | None = None, orders: Collection[int] = ()) -> int:
    """The trade before, else the previous settlement. A run of trades of the applicant's `orders` shares one."""
    if given is not None:
        if given <= 0 and not trade.instrument.legs:
            price = format_price(given)
            raise Refused(NOT_POSITIVE(what="the reference price", price=price, name=trade.instrument.name))
        return given
    for earlier in market.trades.before(trade.id):
        if earlier.instrument is not trade.instrument or not earlier.price_forming:
            continue
        same_order = any(part.order_id in orders for part in earlier.parts)
        same_sweep = earlier.time_ns == trade.time_ns and 0 != earlier.incoming == trade.incoming
        if not (
            same_order
            or same_sweep
            or RevisedTrades.of(market).has_lost_its_price(earlier.id)
            or earlier.id in Improves.of(market).trades_outside_spread
        ):
            return earlier.price
    settlement = market.book_of(trade.instrument).prices.settlement_before(trade.id)
    if settlement is None:
        raise Refused(catalogue.NO_REFERENCE(name=trade.instrument.name, id=trade.id))
    return settlement


def range_for(market: Market, trade: Trade, *, enlight: bool = False) -> int:
    instrument = trade.instrument
    tables = market.edition.mistrades
    contracts = [abs(leg.ratio) for leg in instrument.legs if leg.price is None]
    if instrument.strategy is StrategyKind.INTER_PRODUCT:
        return min(_published(leg.instrument.product, enlight) for leg in instrument.legs)
    published = _published(instrument.product, enlight)
    percent = 100
    if instrument.strategy is StrategyKind.STANDARD_FUTURES:
        percent = _look_up(tables.futures_percent, sum(contracts))
    elif instrument.product.kind is ProductKind.OPTION:
        percent = _options_percent(instrument, tables, contracts) if contracts else percent
        if not enlight and _in_fast_market(market, trade):
            percent *= 2
    return published * percent // 100


def _options_percent(strategy: Instrument, tables: MistradeTerms, contracts: list[int]) -> int:
    options = [leg for leg in strategy.legs if leg.price is None]
    shape = sorted((leg.instrument.put_call or "", abs(leg.ratio) // min(contracts)) for leg in options)
    opposed = sum(leg.ratio for leg in options) == 0 and len({leg.instrument.expiry for leg in options}) == 1
    if tables.combo_percent and opposed and shape == [(PutCall.CALL, 1), (PutCall.PUT, 1)]:
        return tables.combo_percent
    if tables.volatility_percent and strategy.strategy is StrategyKind.VOLATILITY:
        return tables.volatility_percent
    return _look_up(tables.options_percent, max(contracts) if tables.options_by_leg else sum(contracts))


def _published(product: Product, enlight: bool) -> int:
    special = product.off_book.enlight_mistrade_range if enlight and product.off_book else None
    published = product.mistrade_range if special is None else special
    if published is None:
        raise Refused(catalogue.NO_RANGE(symbol=product.symbol))
    return published


def _look_up(percents: tuple[int, ...], contracts: int) -> int:
    return percents[min(contracts, len(percents)) - 1]


def _in_fast_market(market: Market, trade: Trade) -> bool:
    changes = market.products[trade.instrument.product.symbol].fast_market_changes
    return sum(last_trade < trade.id for last_trade in changes) % 2 == 1
