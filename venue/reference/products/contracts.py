"""Products and their instruments, with the figures that the rulebook leaves to the Management Board."""

from dataclasses import dataclass
from datetime import date, time
from enum import StrEnum

from venue.reference.products.off_book import OffBookTerms
from venue.reference.products.prices import TickTable, format_price


class ProductKind(StrEnum):
    FUTURE = "future"
    OPTION = "option"


class AssetClass(StrEnum):
    EQUITY_INDEX = "equity_index"
    EQUITY = "equity"
    FIXED_INCOME = "fixed_income"
    MONEY_MARKET = "money_market"


class Allocation(StrEnum):
    TIME = "time"
    PRO_RATA = "pro_rata"
    TIME_PRO_RATA = "time_pro_rata"


class PathPriority(StrEnum):
    DIRECT = "direct"
    SYNTHETIC = "synthetic"
    PRO_RATA = "pro_rata"


class PutCall(StrEnum):
    PUT = "put"
    CALL = "call"


class StrategyKind(StrEnum):
    """The combined instruments of Conditions 2.2.1 to 2.2.7."""

    STANDARD_FUTURES = "standard_futures"
    PACK_OR_BUNDLE = "pack_or_bundle"
    STRIP = "strip"
    STANDARD_OPTIONS = "standard_options"
    NON_STANDARD_OPTIONS = "non_standard_options"
    VOLATILITY = "volatility"
    INTER_PRODUCT = "inter_product"


class Phase(StrEnum):
    PRE_TRADING = "pre_trading"
    OPENING_AUCTION = "opening_auction"
    CONTINUOUS = "continuous"
    INTRADAY_AUCTION = "intraday_auction"
    VOLATILITY_AUCTION = "volatility_auction"
    CLOSING_AUCTION = "closing_auction"
    POST_TRADING = "post_trading"
    # Only in editions that have it: queries, and no input.
    RESTRICTED_POST_TRADING = "restricted_post_trading"
    CLOSED = "closed"
    HALTED = "halted"


AUCTIONS = frozenset({Phase.OPENING_AUCTION, Phase.INTRADAY_AUCTION, Phase.VOLATILITY_AUCTION, Phase.CLOSING_AUCTION})
# The closing auction follows the Trading Period and is no part of it (1.4(3)).
TRADING_PERIOD = (AUCTIONS - {Phase.CLOSING_AUCTION}) | {Phase.CONTINUOUS}


# How long one firm's side of an Improve or a cross waits for the other's.
ARRANGEMENT_NS = 30_000_000_000


@dataclass(frozen=True, slots=True)
class ImproveTerms:
    period_ns: int
    participation_percent: int
    min_quantity: int = 1
    max_quantity: int | None = None
    one_firm: bool = True
    two_firms: bool = True
    # How long one firm's side waits for the other firm's.
    arrangement_ns: int = ARRANGEMENT_NS


@dataclass(frozen=True, slots=True)
class VolatilityTerms:
    range: int
    window_ns: int
    auction_ns: int
    whole_product: bool = False
    # Around the day's reference price, in editions that have such a range.
    static_range: int | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Product:
    symbol: str
    kind: ProductKind
    asset_class: AssetClass
    ticks: TickTable
    multiplier: int
    allocation: Allocation
    market_order_range: int
    mistrade_range: int | None = None
    volatility: VolatilityTerms | None = None
    deferral_ns: int = 0
    improve: ImproveTerms | None = None
    path_priority: PathPriority | None = None
    # T7's number for the product, if the settings give one. `Setup.segment_ids` has every product's.
    segment_id: int | None = None
    # How far beyond the market a limit may be, if the order asks for the check.
    price_check_range: int | None = None
    # The price steps of its strategies, and of its packs, bundles and strips. None means its smallest tick.
    strategy_tick: int | None = None
    strip_tick: int | None = None
    # For an option, the future that may hedge it in a volatility strategy. None allows any of its asset class.
    underlying: str | None = None
    off_book: OffBookTerms | None = None
    # When each phase of an exchange day starts, in Frankfurt time and in order. The last one is CLOSED.
    schedule: tuple[tuple[time, Phase], ...] = ()


@dataclass(frozen=True, slots=True)
class Leg:
    instrument: "Instrument"
    # Above zero if the leg is bought when the strategy is bought.
    ratio: int
    # The fixed price of a volatility strategy's futures leg.
    price: int | None = None


# Among an instrument's traits.
OUTRIGHT = "outright"
STRATEGY = "strategy"


@dataclass(frozen=True, slots=True, eq=False)
class Instrument:
    id: int
    product: Product
    # The last trading day.
    expiry: date
    settlement: int | None = None
    put_call: PutCall | None = None
    strike: int | None = None
    # A combined instrument belongs to the product of its first leg, and expires with its earliest.
    legs: tuple[Leg, ...] = ()
    strategy: StrategyKind | None = None
    # What traders call it, such as "calendar spread".
    strategy_name: str = ""

    @property
    def ticks(self) -> TickTable:
        product = self.product
        if not self.legs:
            return product.ticks
        is_strip = self.strategy in (StrategyKind.PACK_OR_BUNDLE, StrategyKind.STRIP)
        finest = min(tick for leg in self.legs if leg.price is None for tick in leg.instrument.product.ticks.ticks)
        return TickTable(((product.strip_tick if is_strip else None) or product.strategy_tick or finest,))

    @property
    def maturity(self) -> str:
        return f"{self.expiry:%Y%m}"

    @property
    def traits(self) -> set[str]:
        """What a message may say of it beside its name. No corporate action is emulated, so every version is 0."""
        kinds = (self.product.kind, self.put_call, self.strategy, STRATEGY if self.legs else OUTRIGHT)
        expiry = (f"month {self.maturity}", f"day {self.expiry:%d}")
        return {*filter(None, kinds), *expiry, f"multiplier {self.product.multiplier}", "version 0"}

    @property
    def name(self) -> str:
        if self.legs:
            symbol = f"{self.product.symbol} "
            legs = (f"{leg.ratio:+} {leg.instrument.name.removeprefix(symbol)}" for leg in self.legs)
            return f"{symbol}{self.strategy_name} ({', '.join(legs)})"
        series = "" if self.strike is None else f" {self.put_call} {format_price(self.strike)}"
        return f"{self.product.symbol} {self.maturity}{series}"
