"""Editions of the Conditions for Trading. Rule code reads these values and never compares names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum, auto

from venue.reference.products.contracts import TRADING_PERIOD, AssetClass, Phase, ProductKind, StrategyKind
from venue.reference.products.off_book import OffBookType
from venue.reference.rulebook import numbering
from venue.reference.times import MINUTE_NS, SECOND_NS


class Timing(Enum):
    EARLY = auto()
    OPEN = auto()
    LATE = auto()


@dataclass(frozen=True, slots=True)
class CrossWindow:
    """When, after a trade request, the crossing order may arrive. Both ends count."""

    opens_ns: int
    closes_ns: int

    def timing(self, elapsed_ns: int) -> Timing:
        if elapsed_ns < self.opens_ns:
            return Timing.EARLY
        return Timing.OPEN if elapsed_ns <= self.closes_ns else Timing.LATE


@dataclass(frozen=True, slots=True)
class MistradeTerms:
    """The tables give a strategy's range in percent, for one contract, two, and so on; the last holds for more."""

    futures_percent: tuple[int, ...] = (100, 100, 125, 150)
    options_percent: tuple[int, ...] = (100, 125, 150)
    # Whether the options table counts the contracts of the largest leg, and not those of the whole strategy.
    options_by_leg: bool = True
    # In place of that table: for a volatility strategy, and for a combo or conversion.
    volatility_percent: int | None = None
    combo_percent: int | None = None
    prompt_ns: int = 30 * MINUTE_NS
    latest_ns: int = 3 * 3600 * SECOND_NS
    after_trading_ns: int = 30 * MINUTE_NS
    minimum_damage: int = 25_000


class SelfMatch(Enum):
    """What becomes of the incoming order after a price level on which self-match prevention acted."""

    GOES_ON = auto()
    DELETED = auto()
    UNKNOWN = auto()


@dataclass(frozen=True, slots=True, eq=False)
class Edition:
    """Each field stands for one rule. The defaults are those of December 2022."""

    name: str
    # From when it judges a log. None is any time before the others.
    since: date | None
    # The texts that we had.
    source: str
    cross_windows: Mapping[AssetClass, CrossWindow]
    renumbered: Mapping[str, str] = field(default_factory=dict)
    # What every report that uses the edition must say of it.
    caveat: str | None = None

    trading_period: frozenset[Phase] = TRADING_PERIOD
    # Whether a trade request that no order follows is a breach.
    trade_request_needs_order: bool = True
    # A cross entered as one request, which the exchange announces and times.
    timed_cross: bool = False
    improve: bool = True
    # In T7's own interface. Plain FIX always has them.
    improve_cl_ord_ids: bool = False
    # By the values of the engine's AuctionOnly.
    auction_only: frozenset[str] = frozenset({"opening", "closing", "all"})
    auction_orders_wait_again: bool = True
    self_match: SelfMatch = SelfMatch.GOES_ON
    # Whether an order chooses what gives way, by default the resting order, and may have a market-wide id.
    self_match_instructions: bool = False
    book_or_cancel: bool = True
    stop_limit: bool = True
    # If not, stops that are triggered together convert by trigger price first.
    stops_convert_by_entry: bool = False
    # They convert one at a time, a buy and a sell in turn. If not, all at once, and then they trade in that order.
    triggered_stops_take_turns: bool = False
    # A new trigger must lie beyond the best limit of its own side, and not beyond the last trade.
    trigger_beyond_best_limit: bool = False
    # For stop and OCO orders.
    stops_need_time_allocation: bool = False
    auction_only_needs_time_futures: bool = False
    auction_only_ioc: bool = True
    # If not, they must be immediate-or-cancel.
    pro_rata_market_orders_rest: bool = True
    deferral_in: frozenset[ProductKind] = frozenset(ProductKind)
    # It also stands in for time-pro-rata.
    random_pro_rata: bool = False
    pro_rata_change_keeps_priority: bool = False
    # Market orders range around the last price, or in options up to the worst quote, and not around the best limit.
    last_price_ranges: bool = False
    # If not, they are taken only in the trading period, and only if there is an opposite order.
    option_market_orders_rest: bool = False

    # Where a price can interrupt continuous trading.
    interruptions_in: frozenset[ProductKind] = frozenset(ProductKind)
    static_volatility_range: bool = False
    # In T7's dialect. The scheme is only inferred, so `check` warns and the venue refuses nothing.
    validates_mifid_ids: bool = False
    interruption_after_trade: bool = False
    interruption_takes_whole_product: bool = False
    # Quotes and non-persistent orders.
    interruption_deletes: bool = True
    restricted_post_trading: bool = False
    day_orders_end_with_trading: bool = False
    # Even if they are good for a day only.
    late_market_orders_await_opening: bool = False
    # Those for the closing auction, on a day that had none.
    auction_orders_end_with_trading: bool = False

    strategy_kinds: frozenset[StrategyKind] = frozenset(StrategyKind)
    # Of the standard futures strategies.
    time_spreads_only: bool = False
    inter_product_market_and_stop: bool = False
    inter_product_paths: bool = True
    inter_product_orders_need_trading: bool = False
    spread_quotes_need_trading: bool = False
    options_strategy_orders_last_a_day: bool = False

    option_quotes_for_all: bool = True
    one_sided_quotes_in: frozenset[ProductKind] = frozenset(ProductKind)
    quotes_in_post_trading: bool = False
    # Where a withdrawn quote ranks from its release.
    released_quotes_lose_rank_in: frozenset[ProductKind] = frozenset(ProductKind)
    mistrades: MistradeTerms = MistradeTerms()
    off_book_types: frozenset[OffBookType] = frozenset(OffBookType)
    baskets_in_futures_only: bool = False
    # Standard and qualified ones, with a time to enter that the exchange may shorten.
    kinds_of_provider: bool = True
    # Whether one request is enough for a trade with one firm on each side.
    one_firm_cancels_bilateral: bool = False
    enlight_acceptance_is_timed: bool = True
    # An accepted quote is entered and confirmed like a TES trade.
    enlight_by_entry: bool = False
    enlight_mistrade_range: bool = True
    block_auction: bool = False
    # Exchange days after the trade's own.
    give_up_days: int = 2

    def cite(self, clause: str) -> str | None:
        """This edition's number for a clause of December 2022, if it has the clause."""
        return numbering.renumber(self.renumbered, clause) or None


def _windows(opens_s: int, interest_rates_s: int, others_s: int) -> dict[AssetClass, CrossWindow]:
    rates = (AssetClass.MONEY_MARKET, AssetClass.FIXED_INCOME)
    return {
        one: CrossWindow(opens_s * SECOND_NS, (interest_rates_s if one in rates else others_s) * SECOND_NS)
        for one in AssetClass
    }


DECEMBER_2022 = Edition("2022-12", date(2022, 12, 1), "the full text", _windows(1, 61, 61))
NOVEMBER_2026 = replace(
    DECEMBER_2022,
    name="2026-11",
    since=date(2026, 11, 9),
    timed_cross=True,
    improve_cl_ord_ids=True,
    source="2022-12, with changes from circulars, the FIX LF 15.0 dictionary and a second-hand summary; no full text",
    triggered_stops_take_turns=True,
    trigger_beyond_best_limit=True,
    static_volatility_range=True,
    validates_mifid_ids=True,
    caveat=(
        "Edition 2026-11 rests on circulars, the FIX LF 15.0 dictionary and a second-hand summary, and on no text of "
        "the Conditions for Trading after 2022. Clause numbers are those of 2022-12."
    ),
    self_match_instructions=True,
)
NOVEMBER_2021 = Edition(
    "2021-11",
    date(2021, 11, 29),
    "what the 26th amendment struck out; no full text",
    _windows(1, 61, 31),
    numbering.NOVEMBER_2021,
    auction_only=frozenset({"closing"}),
    auction_orders_wait_again=False,
    self_match=SelfMatch.DELETED,
    deferral_in=frozenset({ProductKind.OPTION}),
)
MAY_2019 = replace(
    NOVEMBER_2021,
    name="2019-05",
    since=date(2019, 5, 1),
    source="2021-11, except where the 17th amendment shows otherwise; no full text",
    renumbered=numbering.MAY_2019,
    improve=False,
    off_book_types=frozenset(OffBookType) - {OffBookType.COMPRESSION},
    baskets_in_futures_only=True,
    kinds_of_provider=False,
    one_firm_cancels_bilateral=True,
    enlight_acceptance_is_timed=False,
    enlight_by_entry=True,
    enlight_mistrade_range=False,
)
NOVEMBER_2007 = replace(
    MAY_2019,
    name="2007-11",
    since=date(2007, 11, 26),
    source="the full text",
    cross_windows=_windows(5, 65, 35),
    renumbered=numbering.NOVEMBER_2007,
    trading_period=frozenset({Phase.CONTINUOUS, Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION}),
    trade_request_needs_order=False,
    self_match=SelfMatch.UNKNOWN,
    book_or_cancel=False,
    stop_limit=False,
    stops_convert_by_entry=True,
    stops_need_time_allocation=True,
    auction_only_needs_time_futures=True,
    auction_only_ioc=False,
    pro_rata_market_orders_rest=False,
    deferral_in=frozenset(),
    random_pro_rata=True,
    pro_rata_change_keeps_priority=True,
    last_price_ranges=True,
    option_market_orders_rest=True,
    interruptions_in=frozenset({ProductKind.FUTURE}),
    interruption_after_trade=True,
    interruption_takes_whole_product=True,
    interruption_deletes=False,
    restricted_post_trading=True,
    day_orders_end_with_trading=True,
    late_market_orders_await_opening=True,
    auction_orders_end_with_trading=True,
    strategy_kinds=frozenset(
        {
            StrategyKind.STANDARD_FUTURES,
            StrategyKind.STANDARD_OPTIONS,
            StrategyKind.VOLATILITY,
            StrategyKind.INTER_PRODUCT,
        }
    ),
    time_spreads_only=True,
    inter_product_market_and_stop=True,
    inter_product_paths=False,
    inter_product_orders_need_trading=True,
    spread_quotes_need_trading=True,
    options_strategy_orders_last_a_day=True,
    one_sided_quotes_in=frozenset({ProductKind.FUTURE}),
    quotes_in_post_trading=True,
    released_quotes_lose_rank_in=frozenset({ProductKind.OPTION}),
    mistrades=MistradeTerms(
        (100,), (100, 100, 125, 150), options_by_leg=False, volatility_percent=150, combo_percent=200
    ),
    off_book_types=frozenset(),
    enlight_by_entry=False,
    block_auction=True,
)
BEFORE_2007 = replace(
    NOVEMBER_2007,
    name="pre-2007",
    since=None,
    source="an undated amendment, applied over 2007-11; no full text",
    renumbered=numbering.BEFORE_2007,
    option_quotes_for_all=False,
    give_up_days=1,
)

# Newest first.
EDITIONS = {
    one.name: one for one in (NOVEMBER_2026, DECEMBER_2022, NOVEMBER_2021, MAY_2019, NOVEMBER_2007, BEFORE_2007)
}
DEFAULT_EDITION = DECEMBER_2022
# In place of a name: the edition that a date calls for.
AUTO = "auto"


def edition_on(day: date) -> Edition:
    return next(edition for edition in EDITIONS.values() if edition.since is None or edition.since <= day)


def caveat_of(*names: str) -> str | None:
    """What a report must say if it uses these editions."""
    return " ".join(one.caveat for one in EDITIONS.values() if one.caveat and one.name in names) or None
