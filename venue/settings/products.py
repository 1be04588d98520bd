"""The `[[products]]` tables."""

from collections.abc import Iterator
from datetime import date, time
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, StrictBool, StrictInt, TypeAdapter, field_validator, model_validator

from venue.reference.listing.calendar import Cycle, ExpiryRule
from venue.reference.listing.listings import Listing
from venue.reference.products.contracts import (
    Allocation,
    AssetClass,
    ImproveTerms,
    Instrument,
    PathPriority,
    Phase,
    Product,
    ProductKind,
    PutCall,
    VolatilityTerms,
)
from venue.reference.products.prices import TickTable, format_price
from venue.reference.times import SECOND_NS
from venue.settings.errors import BadKeyError, Key
from venue.settings.house import HouseTermsSettings
from venue.settings.off_book import OffBookSettings
from venue.settings.strategies import StrategySettings
from venue.settings.table import Table, refuse_repeats
from venue.settings.values import (
    ClockTime,
    Count,
    Day,
    Milliseconds,
    MillisecondsOrZero,
    Name,
    Price,
    PriceOrZero,
    Seconds,
    positive_price,
)


class TickStep(Table):
    below: Price | None = None
    tick: Price


_TICK_STEPS: TypeAdapter[list[TickStep]] = TypeAdapter(Annotated[list[TickStep], Field(min_length=1)])


def _tick_table(steps: list[TickStep]) -> TickTable:
    bounds: list[int] = []
    for index, (step, following) in enumerate(pairwise(steps)):
        key = (index, "below")
        if step.below is None:
            raise BadKeyError(key, "is missing; every step but the last needs one")
        if bounds and step.below <= bounds[-1]:
            raise BadKeyError(key, f"must be above the step before, {format_price(bounds[-1])}")
        if step.below % step.tick or step.below % following.tick:
            ticks = f"{format_price(step.tick)} and {format_price(following.tick)}"
            raise BadKeyError(key, f"must be a multiple of the ticks on both sides, {ticks}")
        bounds.append(step.below)
    if steps[-1].below is not None:
        raise BadKeyError((len(steps) - 1, "below"), "leaves higher prices with no tick; remove it from the last step")
    return TickTable(tuple(step.tick for step in steps), tuple(bounds))


class ImproveSettings(Table):
    period_ns: Milliseconds = Field(alias="period_ms")
    participation_percent: StrictInt = Field(ge=0, le=100)
    min_quantity: Count = 1
    max_quantity: Count | None = None
    one_firm: StrictBool = True
    two_firms: StrictBool = True
    arrangement_ns: Seconds = Field(default=30 * SECOND_NS, alias="arrangement_s")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_quantity is not None and self.max_quantity < self.min_quantity:
            raise BadKeyError(("max_quantity",), f"must be at least min_quantity, {self.min_quantity}")
        if not (self.one_firm or self.two_firms):
            raise BadKeyError(("two_firms",), "allows nothing, as one_firm is false too; allow one, or remove improve")
        return self


class VolatilitySettings(Table):
    range: Price
    window_ns: Seconds = Field(alias="window_s")
    auction_ns: Seconds = Field(alias="auction_s")
    whole_product: StrictBool = False
    static_range: Price | None = None


class IntradayAuctionSettings(Table):
    start: ClockTime
    end: ClockTime


class ScheduleSettings(Table):
    """When each phase starts, in Frankfurt time."""

    pre_trading: ClockTime | None = None
    opening_auction: ClockTime | None = None
    continuous: ClockTime
    intraday_auctions: list[IntradayAuctionSettings] = Field(default_factory=list)
    closing_auction: ClockTime | None = None
    post_trading: ClockTime | None = None
    restricted_post_trading: ClockTime | None = None
    closed: ClockTime

    def changes(self) -> list[tuple[Key, time, Phase]]:
        def named(*phases: Phase) -> list[tuple[Key, time, Phase]]:
            return [((phase.value,), start, phase) for phase in phases if (start := getattr(self, phase)) is not None]

        changes = named(Phase.PRE_TRADING, Phase.OPENING_AUCTION, Phase.CONTINUOUS)
        for index, auction in enumerate(self.intraday_auctions):
            changes.append((("intraday_auctions", index, "start"), auction.start, Phase.INTRADAY_AUCTION))
            changes.append((("intraday_auctions", index, "end"), auction.end, Phase.CONTINUOUS))
        return changes + named(Phase.CLOSING_AUCTION, Phase.POST_TRADING, Phase.RESTRICTED_POST_TRADING, Phase.CLOSED)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for (_, earlier, phase), (key, start, _) in pairwise(self.changes()):
            if start <= earlier:
                raise BadKeyError(key, f"must be later than the start of {phase}, {earlier}")
        return self


class InstrumentSettings(Table):
    id: Count
    expiry: Day
    settlement: Price | None = None
    put_call: PutCall | None = None
    strike: Price | None = None


class ListingSettings(Table):
    """Instruments given by their place in the expiry cycle, so that the file never goes stale."""

    cycle: Cycle
    expiry: ExpiryRule
    count: StrictInt = Field(ge=1, le=120)
    first_id: Count
    settlement: Price | None = None
    strikes: Annotated[list[Price], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        strikes = ((("strikes", index), strike) for index, strike in enumerate(self.strikes or ()))
        refuse_repeats(strikes, "repeats {first}; remove one")
        return self

    def build(self) -> Listing:
        return Listing(
            cycle=self.cycle,
            expiry=self.expiry,
            count=self.count,
            first_id=self.first_id,
            settlement=self.settlement,
            strikes=tuple(self.strikes or ()),
        )

    @property
    def ids(self) -> range:
        return range(self.first_id, self.first_id + self.count * (2 * len(self.strikes) if self.strikes else 1))


class ProductSettings(Table):
    symbol: Name
    kind: ProductKind
    asset_class: AssetClass
    tick: TickTable
    multiplier: Count
    allocation: Allocation
    market_order_range: PriceOrZero
    mistrade_range: Price | None = None
    volatility: VolatilitySettings | None = None
    deferral_ns: MillisecondsOrZero = Field(default=0, alias="deferral_ms")
    improve: ImproveSettings | None = None
    path_priority: PathPriority | None = None
    segment_id: Count | None = None
    price_check_range: Price | None = None
    strategy_tick: Price | None = None
    strip_tick: Price | None = None
    underlying: Name | None = None
    off_book: OffBookSettings | None = None
    schedule: ScheduleSettings | None = None
    instruments: list[InstrumentSettings] = Field(default_factory=list)
    listing: ListingSettings | None = None
    strategies: list[StrategySettings] = Field(default_factory=list)
    house: HouseTermsSettings | None = HouseTermsSettings()

    @field_validator("house", mode="before")
    @classmethod
    def _read_house(cls, value: object) -> object:
        return {} if value is True else None if value is False else value

    @field_validator("tick", mode="plain")
    @classmethod
    def _read_tick(cls, value: object) -> TickTable:
        if isinstance(value, list):
            return _tick_table(_TICK_STEPS.validate_python(value))
        return TickTable((positive_price(value),))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "/" in self.symbol:
            raise BadKeyError(("symbol",), "goes into control API addresses, so leave out the /")
        if self.listing and self.instruments:
            raise BadKeyError(("listing",), "cannot be combined with instruments; keep one of them")
        if not (self.listing or self.instruments):
            raise BadKeyError(("instruments",), "needs at least one entry; add one, or give a listing")
        self._check_option_terms()
        refuse_repeats(
            (
                (("instruments", index), (one.expiry.year, one.expiry.month, one.put_call, one.strike))
                for index, one in enumerate(self.instruments)
            ),
            "is the same contract as {first}, since FIX names an expiry by its month; change or remove one",
        )
        return self

    def _check_option_terms(self) -> None:
        terms: dict[Key, object] = {("listing", "strikes"): self.listing.strikes} if self.listing else {}
        for index, instrument in enumerate(self.instruments):
            terms["instruments", index, "put_call"] = instrument.put_call
            terms["instruments", index, "strike"] = instrument.strike
        for key, value in terms.items():
            if self.kind is ProductKind.OPTION and value is None:
                raise BadKeyError(key, "is missing; an option needs it")
            if self.kind is ProductKind.FUTURE and value is not None:
                raise BadKeyError(key, 'is for options; remove it, or set kind = "option"')

    def _instrument_ids(self) -> Iterator[tuple[Key, int]]:
        for index, instrument in enumerate(self.instruments):
            yield ("instruments", index, "id"), instrument.id
        for instrument_id in self.listing.ids if self.listing else ():
            yield ("listing", "first_id"), instrument_id

    def ids(self) -> Iterator[tuple[Key, int]]:
        """Every SecurityID that this product takes, with the key that sets it."""
        yield from self._instrument_ids()
        for index, strategy in enumerate(self.strategies):
            yield ("strategies", index, "id"), strategy.id

    def build(self, today: date) -> list[Instrument]:
        product = Product(
            symbol=self.symbol,
            kind=self.kind,
            asset_class=self.asset_class,
            ticks=self.tick,
            multiplier=self.multiplier,
            allocation=self.allocation,
            market_order_range=self.market_order_range,
            mistrade_range=self.mistrade_range,
            volatility=VolatilityTerms(**dict(self.volatility)) if self.volatility else None,
            deferral_ns=self.deferral_ns,
            improve=ImproveTerms(**dict(self.improve)) if self.improve else None,
            path_priority=self.path_priority,
            segment_id=self.segment_id,
            price_check_range=self.price_check_range,
            strategy_tick=self.strategy_tick,
            strip_tick=self.strip_tick,
            underlying=self.underlying,
            off_book=self.off_book.build() if self.off_book else None,
            schedule=tuple(change[1:] for change in self.schedule.changes()) if self.schedule else (),
        )
        if self.listing:
            return self.listing.build().contracts(product, today)
        return [Instrument(product=product, **dict(instrument)) for instrument in self.instruments]
