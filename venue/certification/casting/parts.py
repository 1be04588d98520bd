"""Which of the user's products plays each product of the certification market, and at what prices."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from math import lcm

from venue.certification.casting.roles import LEADS, ROLES, certification_market, models, settlement_of
from venue.reference.products.contracts import Allocation, Instrument, Product, ProductKind, PutCall
from venue.reference.products.prices import TickTable
from venue.reference.setup import Setup
from venue.settings import SettingsError

# How many ticks a scenario may go from the settlement price.
_REACH_TICKS = {ProductKind.FUTURE: 120, ProductKind.OPTION: 20}
_FRONT, _SECOND, _PRO_RATA, _IMPROVE, _DEFERRED = LEADS

# A product's instruments that have not expired, by expiry.
Listed = Sequence[Instrument]


@dataclass(frozen=True, slots=True)
class Part:
    """A product of the certification market, the `model`, as one of the user's plays it."""

    model: Product
    product: Product
    # By the id of the model's instrument. One that the user's product has no match for is missing.
    instruments: dict[int, Instrument]
    # What one tick of the model becomes.
    step: int
    # What the model's settlement price becomes, by the id of the user's instrument.
    centres: dict[int, int]

    def scaled(self, difference: int) -> int:
        return round_half_up(difference * self.step, self.model.ticks.lowest_positive)


def round_half_up(dividend: int, divisor: int) -> int:
    return (2 * dividend + divisor) // (2 * divisor)


def cast(setup: Setup, today: date, kept: Collection[str] = ()) -> dict[str, Part]:
    """By the model's symbol. Products in `kept` are taken last. Raises SettingsError for a wrong `[roles]`."""
    listed: dict[str, list[Instrument]] = defaultdict(list)
    for one in sorted(setup.instruments, key=lambda one: one.expiry):
        if one.expiry >= today:
            listed[one.product.symbol].append(one)
    passed_over = unfit(setup, today)
    listed = {one.symbol: listed[one.symbol] for one in setup.products if one.symbol not in passed_over}
    by_symbol = {product.symbol: product for product in certification_market().products}
    named = _named(setup, listed, by_symbol)
    chosen = _choose({symbol: one.product.symbol for symbol, one in named.items()}, listed, by_symbol, kept)
    parts: dict[str, Part] = {}
    for symbol, model in by_symbol.items():
        if symbol in chosen:
            has_id = "/" in setup.roles.get(LEADS.get(symbol, ""), "")
            first = next((part for part in parts.values() if part.product.symbol == chosen[symbol]), None)
            parts[symbol] = _part(model, listed[chosen[symbol]], named[symbol] if has_id else None, first)
    return parts


def unfit(setup: Setup, today: date) -> dict[str, str]:
    """By symbol, why a product can play no role."""
    live = {one.product.symbol for one in setup.instruments if one.expiry >= today}
    reasons = {}
    for symbol in (product.symbol for product in setup.products):
        if symbol not in live:
            reasons[symbol] = "all its contracts have expired"
        elif symbol.isdigit() or " " in symbol or "@" in symbol:
            reasons[symbol] = "the trading language has no symbols that are numbers, or that hold a space or @"
    return reasons


def _named(setup: Setup, listed: dict[str, list[Instrument]], by_symbol: dict[str, Product]) -> dict[str, Instrument]:
    symbols = {role: symbol for symbol, role in LEADS.items()}
    named: dict[str, Instrument] = {}
    for role, name in setup.roles.items():
        if role not in symbols:
            raise SettingsError(f"roles.{role} is not a role to cast; there are {', '.join(symbols)}")
        symbol, _, number = name.partition("/")
        kind = by_symbol[symbols[role]].kind
        found = [one for one in _contracts(listed.get(symbol, ())) if number in ("", str(one.id))]
        if not found or found[0].product.kind is not kind:
            fit = ", ".join(one for one, instruments in listed.items() if instruments[0].product.kind is kind) or "none"
            advice = f"must name a listed {kind} that has not expired; the products to choose from: {fit}"
            raise SettingsError(f'roles.{role} = "{name}" {advice}')
        for other, taken in named.items():
            if taken.product is found[0].product and {other, symbols[role]} != {_FRONT, _SECOND}:
                raise SettingsError(f"roles.{role} needs other terms than {LEADS[other]}; give it another product")
        named[symbols[role]] = found[0]
    return named


def _choose(
    named: dict[str, str], listed: dict[str, list[Instrument]], by_symbol: dict[str, Product], kept: Collection[str]
) -> dict[str, str]:
    """Namesakes first, then products that have what marks the role, then any of the right kind."""
    chosen = dict(named)
    products = {symbol: instruments[0].product for symbol, instruments in listed.items()}

    def take(model: str, candidates: Iterable[str]) -> None:
        free = [one for one in candidates if products[one].kind is by_symbol[model].kind and one not in chosen.values()]
        if free and model not in chosen:
            chosen[model] = min(free, key=lambda one: (one in kept, *_misfit(by_symbol[model], listed[one])))

    for model in by_symbol.keys() & products.keys() - {_SECOND}:
        take(model, [model])
    # Most strategy scenarios need the spread, so it counts for more than the name.
    with_spread = [symbol for symbol in products if _calendar_spreads(listed[symbol])]
    take(_SECOND, {_SECOND} & {*with_spread})
    take(_SECOND, with_spread)
    take(_SECOND, {_SECOND} & {*products})
    take(_IMPROVE, (symbol for symbol, one in products.items() if one.improve and not one.deferral_ns))
    take(_DEFERRED, (symbol for symbol, one in products.items() if one.deferral_ns and not one.improve))
    for model in by_symbol:
        take(model, products)
    # A role that few scenarios use gives way to one that many do, unless the settings ask for it.
    for major, minor in ((_FRONT, _PRO_RATA), (_SECOND, _PRO_RATA), (_IMPROVE, _DEFERRED)):
        symbol = chosen.get(minor)
        if symbol and not (major in chosen or minor in named or symbol in kept or products[symbol].deferral_ns):
            chosen[major] = chosen.pop(minor)
    for model, other in ((_FRONT, _SECOND), (_SECOND, _FRONT)):
        if other in chosen:
            chosen.setdefault(model, chosen[other])
    return chosen


def _misfit(model: Product, listed: Listed) -> tuple[bool, ...]:
    product = listed[0].product
    return (
        len({one.expiry for one in listed}) < 2,
        (product.allocation is Allocation.TIME) != (model.allocation is Allocation.TIME),
        bool(product.deferral_ns) != bool(model.deferral_ns),
        listed[0].settlement is None,
    )


def _contracts(listed: Listed) -> list[Instrument]:
    return [one for one in listed if not one.legs]


def _calendar_spreads(listed: Listed) -> list[Instrument]:
    """Those that buy the near month."""
    return [
        one
        for one in listed
        if one.product.kind is ProductKind.FUTURE and [leg.ratio for leg in one.legs] == [1, -1]
        if one.legs[0].instrument.product is one.legs[1].instrument.product
        if one.legs[0].instrument.expiry < one.legs[1].instrument.expiry
    ]


def _part(model: Product, listed: Listed, lead: Instrument | None, first: Part | None) -> Part:
    """`first` is a part that the product plays already."""
    product = listed[0].product
    modelled = [one for one in models().values() if one.product is model]
    match = _futures if model.kind is ProductKind.FUTURE else _options
    instruments = match(modelled, listed, lead)
    known = next((one.settlement for one in listed if one.settlement), None)
    in_ticks = settlement_of(modelled[0]) // model.ticks.lowest_positive
    prices = {
        one.id: one.settlement or known or in_ticks * product.ticks.lowest_positive
        for one in _contracts(list(instruments.values()))
    }
    reach = _REACH_TICKS[model.kind]
    traded = [prices[instruments[role.id].id] for role in ROLES.values() if _is_contract(instruments.get(role.id))]
    grid = lcm(_grid(product.ticks, traded or list(prices.values()), reach), product.strategy_tick or 1)
    step = grid
    if first and first.model.mistrade_range and model.mistrade_range:
        # A product has one set of ranges, so its second part takes steps of the size that fits them.
        fitting = first.scaled(first.model.mistrade_range) * model.ticks.lowest_positive // model.mistrade_range
        step = max(grid, fitting - fitting % grid)
    centres = {number: max(round_half_up(price, grid) * grid, reach * step) for number, price in prices.items()}
    return Part(model, product, instruments, step, centres)


def _is_contract(instrument: Instrument | None) -> bool:
    return instrument is not None and not instrument.legs


def _grid(table: TickTable, prices: Sequence[int], reach: int) -> int:
    """The finest step whose multiples are all on the tick, as far as scenarios go from these prices."""
    grid = table.tick_at(min(prices))
    while True:
        lowest = max(min(prices) - reach * grid, 0)
        highest = max(*prices, reach * grid) + reach * grid
        ticks = [table.tick_at(price) for price in (lowest, *table.bounds) if lowest <= price <= highest]
        if lcm(grid, *ticks) == grid:
            return grid
        grid = lcm(grid, *ticks)


def _futures(modelled: Listed, listed: Listed, lead: Instrument | None) -> dict[int, Instrument]:
    months = _contracts(listed)
    months = months[months.index(lead) :] if lead else months
    model_spreads = _calendar_spreads(modelled)
    spreads = _calendar_spreads(listed)
    usable = [one for one in spreads if lead in (None, one.legs[0].instrument)]
    if model_spreads and usable:
        near, far = (
            leg.instrument for leg in min(usable, key=lambda one: (one.expiry, one.legs[1].instrument.expiry)).legs
        )
        months = [near, *months[months.index(far) :]]
    found = {model.id: one for model, one in zip(_contracts(modelled), months, strict=False)}
    by_legs: dict[tuple[tuple[Instrument | None, int], ...], Instrument] = {
        tuple((leg.instrument, leg.ratio) for leg in one.legs): one for one in listed if one.legs
    }
    for model in modelled:
        legs = tuple((found.get(leg.instrument.id), leg.ratio) for leg in model.legs)
        if legs in by_legs:
            found[model.id] = by_legs[legs]
    return found


def _options(modelled: Listed, listed: Listed, lead: Instrument | None) -> dict[int, Instrument]:
    """Each series keeps its place beside the lead: so many expiries later, so many strikes higher."""
    series = _contracts(listed)
    model_lead = _middle_call(_contracts(modelled))
    model_places = _places(_contracts(modelled), model_lead)
    by_place = {place: one for one, place in _places(series, lead or _middle_call(series)).items()}
    return {model.id: by_place[place] for model, place in model_places.items() if place in by_place}


def _middle_call(series: Listed) -> Instrument:
    """Of the first expiry. One that is dear enough to leave room below its price is preferred."""
    nearest = [one for one in series if one.expiry == series[0].expiry]
    strikes = sorted({one.strike or 0 for one in nearest})
    middle = strikes[len(strikes) // 2]
    room = _REACH_TICKS[ProductKind.OPTION] * series[0].ticks.lowest_positive
    return min(
        nearest,
        key=lambda one: ((one.settlement or 0) < room, one.put_call is PutCall.PUT, abs((one.strike or 0) - middle)),
    )


def _places(series: Listed, lead: Instrument) -> dict[Instrument, tuple[int, int, bool]]:
    expiries = {day: rank for rank, day in enumerate(sorted({one.expiry for one in series}))}
    near_strikes = sorted({one.strike or 0 for one in series if one.expiry == lead.expiry})
    strikes: dict[int | None, int] = {strike: rank for rank, strike in enumerate(near_strikes)}
    return {
        one: (
            expiries[one.expiry] - expiries[lead.expiry],
            strikes[one.strike] - strikes[lead.strike],
            one.put_call is lead.put_call,
        )
        for one in series
        if one.strike in strikes
    }
