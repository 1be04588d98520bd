"""What a scenario uses of the certification market, and so needs of the user's."""

from collections import defaultdict
from decimal import Decimal

from venue.certification.casting.rewriting import Rewriter
from venue.certification.casting.roles import certification_market, settlement_of
from venue.certification.scenarios.scenario import Scenario
from venue.client.language import DEALS
from venue.reference.products.contracts import Instrument, Product

_REFUSED_BY_FAULT = (None, "INJECTED_REJECT", "THROTTLED")


class Survey:
    """A conversion that changes nothing, and notes what passes through it."""

    def __init__(self, scenario: Scenario) -> None:
        self.products: list[Product] = []
        self.instruments: list[Instrument] = []
        # Each price, less the instrument's settlement price.
        self.offsets: dict[Instrument, list[int]] = defaultdict(list)
        rewriter = Rewriter(self)
        for step in scenario.steps:
            rewriter.step(step)
        actions = rewriter.actions
        routes = " ".join(step.exchange or "" for step in scenario.steps)
        self.names = rewriter.names
        self.improve_quantities = [one.quantity or 0 for one in actions if one.action == "improve"]
        self.has_deals = any(one.action in DEALS and one.action not in ("giveup", "takeup") for one in actions)
        self.has_market_orders = any(
            one.action == "order" and (one.price is None or one.one_cancels_other) for one in actions
        )
        self.has_strategies = any(one.legs for one in (*self.instruments, *self.offsets))
        self.has_mistrades = "mistrade" in routes
        self.has_interruptions = "volatility-interruption" in routes
        self.has_refusals = any(step.rejected not in _REFUSED_BY_FAULT for step in scenario.steps)

    def span(self, product: Product) -> int:
        """From the lowest price to the highest, in any one of the product's contracts."""
        spans = (max(offsets) - min(offsets) for one, offsets in self.offsets.items() if one.product is product)
        return max(spans, default=0)

    def product(self, model: Product) -> Product:
        if model not in self.products:
            self.products.append(model)
        return model

    def segment_id(self, model: Product) -> int:
        return certification_market().segment_ids[self.product(model).symbol]

    def instrument(self, model: Instrument) -> Instrument:
        self.product(model.product)
        self.instruments.append(model)
        return model

    def is_front(self, model: Instrument) -> bool:
        return model in self.instruments

    def price(self, model: Instrument, price: int, *, is_limit: bool) -> int:
        self.offsets[model].append(price - settlement_of(model))
        return price

    def tolerance(self, model: Instrument, tolerance: Decimal) -> Decimal:
        return tolerance

    def quantity(self, quantity: int) -> int:
        return quantity

    def firms(self) -> dict[str, str]:
        return {}
