"""Scenarios in the user's symbols, ids and prices. This is done once, before the run."""

import re
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

from venue.certification.casting.parts import Part, cast, unfit
from venue.certification.casting.rewriting import Rewriter
from venue.certification.casting.roles import LEADS, ROLES, certification_market, models, role_of, settlement_of
from venue.certification.casting.survey import Survey
from venue.certification.casting.terms import (
    DEAL_TYPES,
    changed_terms,
    deal_factor,
    staged,
    thinned,
    times_needed,
    wanted_terms,
)
from venue.certification.scenarios.scenario import Scenario
from venue.reference.products.contracts import Instrument, Product
from venue.reference.products.prices import format_price
from venue.reference.setup import CrossPolicy, Setup
from venue.reference.times import frankfurt_date

# As far as `{later}` reaches.
_LONGEST_VALIDITY = timedelta(days=7)


class NotCastError(Exception):
    """The user's market cannot play the scenario. The text says why."""


class Casting:
    """The user's market as it plays these scenarios. Raises SettingsError."""

    def __init__(self, setup: Setup, scenarios: Sequence[Scenario]) -> None:
        self._setup = setup
        self.today = frankfurt_date(time.time_ns() if setup.start_ns is None else setup.start_ns)
        own = [one for one in scenarios if not (one.shipped or one.by_role) and _names_are_listed(Survey(one), setup)]
        self._own = {one.name for one in own}
        # A scenario that was written for the user's product counts on the user's terms.
        self._kept = _products_named(own, setup)
        self.parts = cast(setup, self.today, self._kept)
        self.market = setup
        if len(own) < len(scenarios):
            parts = self.parts.values()
            self.market = staged(thinned(setup, parts, self._kept, self.today), parts, self._kept)
        self._products = {product.symbol: product for product in self.market.products}

    def translate(self, scenario: Scenario) -> Scenario | str:
        """The scenario as the user's market plays it, or why that cannot be."""
        try:
            return scenario if scenario.name in self._own else self._translated(scenario)
        except NotCastError as error:
            return str(error)

    def _translated(self, scenario: Scenario) -> Scenario:
        refuses_a_cross = any((step.rejected or "").startswith("CROSS_") for step in scenario.steps)
        if refuses_a_cross and self.market.cross_policy is not CrossPolicy.REJECT:
            raise NotCastError('it needs cross_trades = "reject" in the settings')
        survey = Survey(scenario)
        parts = [self.part(model) for model in survey.products]
        if len({part.product for part in parts}) < len(parts):
            raise NotCastError("it needs two futures products, and the settings have one to play both")
        for part in parts:
            if term := self._wrong_term(part, survey):
                why = "your own scenarios use it" if part.product.symbol in self._kept else "it plays two roles"
                raise NotCastError(f"it needs another `{term}` in {part.product.symbol}, which stays because {why}")
        rewriter = Rewriter(_ToUser(self, survey, max((_factor(part, survey) for part in parts), default=1)))
        return replace(scenario, steps=[rewriter.step(step) for step in scenario.steps])

    def part(self, model: Product) -> Part:
        if model.symbol not in self.parts:
            role = LEADS.get(model.symbol, f"the part of {model.symbol}")
            has_kind = any(part.product.kind is model.kind for part in self.parts.values())
            raise NotCastError(f"the settings have no {'further ' * has_kind}{model.kind} product to play {role}")
        return self.parts[model.symbol]

    def lines(self) -> list[str]:
        """Who plays what, and the terms that the run changes. Nothing, on the certification market itself."""
        played = {
            name: part.instruments[role.id]
            for name, role in ROLES.items()
            if (part := self.parts.get(models()[role.id].product.symbol)) and role.id in part.instruments
        }
        lines = [
            f"{name}: {one.name}, id {one.id}"
            for name, one in played.items()
            if (one.id, one.product.symbol) != (ROLES[name].id, models()[ROLES[name].id].product.symbol)
        ]
        lines += [f"{symbol} plays no role, as {why}" for symbol, why in unfit(self._setup, self.today).items()]
        for own in self._setup.products:
            if terms := changed_terms(own, self._products[own.symbol]):
                names = ", ".join(term.removesuffix("_ns") for term in terms)
                lines.append(f"{own.symbol} takes these terms from the certification market: {names}")
        lines += self._changed_settlements(played.values())
        if len(self.market.instruments) < len(self._setup.instruments):
            lines.append(f"The run lists {len(self.market.instruments)} of {len(self._setup.instruments)} instruments")
        return lines

    def _changed_settlements(self, played: Iterable[Instrument]) -> Iterator[str]:
        """An OMS that checks prices against its own settlement price must be told of these."""
        in_run = {one.id: one.settlement for one in self.market.instruments}
        for own in dict.fromkeys(played):
            if (price := in_run[own.id]) and price != own.settlement:
                before = f"in place of {format_price(own.settlement)}" if own.settlement else "as it has none"
                yield f"{own.name} takes the settlement price {format_price(price)}, {before}"

    def _wrong_term(self, part: Part, survey: Survey) -> str | None:
        """A term that the scenario depends on, and that the product could not be given."""
        given = self._products[part.product.symbol]
        wanted = wanted_terms(part)
        span = part.scaled(survey.span(part.model))
        house = self.market.house
        if house and given.symbol in house.terms:
            return "house"
        depends_on = {
            "schedule": True,
            "deferral_ns": True,
            "allocation": True,
            "market_order_range": survey.has_market_orders,
            "mistrade_range": survey.has_mistrades,
            "path_priority": survey.has_strategies,
            "improve": bool(survey.improve_quantities),
            "off_book": survey.has_deals and (survey.has_refusals or not _admits_deals(given, wanted, span)),
            "volatility": survey.has_interruptions
            or any(
                terms and span > min(terms.range, terms.static_range or terms.range)
                for terms in (given.volatility, wanted.volatility)
            ),
        }
        return next((term.removesuffix("_ns") for term in changed_terms(given, wanted) if depends_on.get(term)), None)


class _ToUser:
    """The conversion of one scenario."""

    def __init__(self, casting: Casting, survey: Survey, factor: int) -> None:
        self._casting = casting
        self._survey = survey
        self._factor = factor
        # For a contract that the product has no match for, another that the scenario does not use.
        self._stand_ins: dict[Instrument, Instrument] = {}
        sessions = casting.market.sessions
        oms, *others = certification_market().sessions
        firms = {session.comp_id: session.firm for session in sessions}
        self._firms = {one.firm: firms.get(one.comp_id, one.firm) for one in others} | {oms.firm: sessions[0].firm}

    def product(self, model: Product) -> Product:
        return self._casting.part(model).product

    def segment_id(self, model: Product) -> int:
        return self._casting.market.segment_ids[self.product(model).symbol]

    def instrument(self, model: Instrument) -> Instrument:
        part = self._casting.part(model.product)
        if model.id in part.instruments:
            return part.instruments[model.id]
        if model not in self._stand_ins:
            taken = {*self._stand_ins.values(), *(part.instruments.get(one.id) for one in self._survey.instruments)}
            free = [one for one in part.instruments.values() if not one.legs and one not in taken]
            free = [one for one in free if one.expiry > self._casting.today + _LONGEST_VALIDITY]
            if self._survey.has_strategies or not free:
                raise NotCastError(f"{part.product.symbol} lists no instrument to play {role_of(model)}")
            self._stand_ins[model] = free[-1]
        return self._stand_ins[model]

    def is_front(self, model: Instrument) -> bool:
        one = self.instrument(model)
        return not any(
            other.product.symbol == one.product.symbol and self._casting.today <= other.expiry < one.expiry
            for other in self._casting.market.instruments
        )

    def price(self, model: Instrument, price: int, *, is_limit: bool) -> int:
        if price <= 0 and not model.legs:
            return price
        part = self._casting.part(model.product)
        converted = self._centre(model) + part.scaled(price - settlement_of(model))
        ticks = self.instrument(model).ticks if model.id else part.product.ticks
        if is_limit and not model.ticks.allows(price):
            return converted + ticks.tick_at(converted) // 2 if ticks.allows(converted) else converted
        if not model.legs and (converted <= 0 or (is_limit and not ticks.allows(converted))):
            raise NotCastError(f"it needs the price {format_price(converted)}, which {part.product.symbol} cannot have")
        return converted

    def _centre(self, model: Instrument) -> int:
        if not model.legs:
            return self._casting.part(model.product).centres[self.instrument(model).id]
        legs = [leg for leg in model.legs if leg.price is None]
        # A spread that does not meet its legs stays around zero, so that a negative price stays negative.
        if settlement_of(model) == 0 and not any(leg.instrument in self._survey.offsets for leg in legs):
            return 0
        return sum(leg.ratio * self._centre(leg.instrument) for leg in legs)

    def tolerance(self, model: Instrument, tolerance: Decimal) -> Decimal:
        """On a finer tick, the usual room for rounding would let an average pass that is whole ticks out."""
        part = self._casting.part(model.product)
        is_finer = part.step < model.ticks.lowest_positive
        return min(tolerance, Decimal(format_price(part.step)) / 2) if is_finer else tolerance

    def quantity(self, quantity: int) -> int:
        return quantity * self._factor

    def firms(self) -> dict[str, str]:
        return self._firms


def _factor(part: Part, survey: Survey) -> int:
    """What all quantities are multiplied by, so that they reach the product's minimums. Raises NotCastError."""
    factors = [deal_factor(part) if survey.has_deals else 1]
    if survey.has_mistrades:
        # A late application needs a loss of some size in euros (Conditions 2.9.4).
        tick_value = part.model.ticks.lowest_positive * part.model.multiplier
        factors.append(times_needed(tick_value, part.step * part.product.multiplier))
    if survey.improve_quantities and (terms := part.product.improve):
        factors.append(times_needed(terms.min_quantity, max(min(survey.improve_quantities), 1)))
        largest = max(factors) * max(survey.improve_quantities)
        if terms.max_quantity and largest > terms.max_quantity:
            raise NotCastError(
                f"it needs an Improve of {largest}, and {part.product.symbol} allows {terms.max_quantity}"
            )
    return max(factors)


def _admits_deals(given: Product, wanted: Product, span: int) -> bool:
    own = given.off_book
    needed = wanted.off_book
    if not (own and needed) or not all(kind in own.minimums for kind in DEAL_TYPES):
        return False
    is_wide_enough = own.price_range is None or own.price_range >= max(span, (needed.price_range or 0) // 2)
    return is_wide_enough and replace(own, minimums=needed.minimums, price_range=needed.price_range) == needed


def _names_are_listed(survey: Survey, setup: Setup) -> bool:
    """Whether the user's market has all that the scenario names of the certification market's, under those names."""
    return all(
        any(symbol in (None, one.product.symbol) and number in (None, one.id) for one in setup.instruments)
        for symbol, number in survey.names
    )


def _products_named(scenarios: Iterable[Scenario], setup: Setup) -> set[str]:
    texts = [str(value) for one in scenarios for step in one.steps for _, value in step if value]
    words = set(re.split(r"[\s/|=,'{}]+", " ".join(texts)))
    return {
        one.product.symbol
        for one in setup.instruments
        if words & {one.product.symbol, str(one.id), str(one.product.segment_id or one.id)}
    }
