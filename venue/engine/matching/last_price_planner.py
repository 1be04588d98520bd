"""Market orders as in 2007 (3.2(2), (3)): futures range around the last contract price, and options up to a quote."""

from collections.abc import Iterable

from venue.engine.matching.plan import Plan, Step, total
from venue.engine.matching.planner import Planner
from venue.engine.model.book import Order
from venue.engine.model.terms import Side
from venue.reference.products.contracts import ProductKind


class LastPricePlanner(Planner):
    def plan(self) -> Plan | None:
        limit = self.incoming.price
        if super().plan() is None:
            return None if limit is None else self._meet_market_orders(limit)
        if limit is not None:
            reached = [step.price for step in self.result.steps if self.side * (limit - step.price) >= 0]
            self.result.contract_price = reached[-1] if reached else None
        return self.result

    @property
    def _is_option(self) -> bool:
        return self.book.product.kind is ProductKind.OPTION

    def _market_order_limit(self) -> int | None:
        return self._furthest(self.side)

    def _set_off_limit(self, limit: int, price: int) -> int:
        """Two limits that could trade make the new last contract price."""
        if self.incoming.price is None or self._is_option:
            return limit
        return super()._set_off_limit(limit, price)

    def _opposite_market_orders(self) -> Iterable[Order]:
        """In futures, one market order never meets another."""
        return () if self.incoming.price is None and not self._is_option else self.opposite.market

    def _furthest(self, side: Side) -> int | None:
        """How far a market order on this side may go."""
        if not self._is_option:
            last = self.book.prices.last_contract
            return None if last is None else last + side * self.book.product.market_order_range
        levels = self.book.sides[-side].levels
        quoted = (price for price in levels if any(order.is_quote for order, _ in self.draft.claims(levels[price])))
        return max(quoted, key=lambda price: side * price, default=None)

    def _meet_market_orders(self, limit: int) -> Plan | None:
        """A limit that meets no other still trades with resting market orders, after the better limits on its side."""
        waiting = total(list(self.draft.claims(self.opposite.market)))
        furthest = limit if self._is_option and self.incoming.is_quote else self._furthest(self.side.opposite)
        if not waiting or furthest is None or self.side * (limit - furthest) < 0:
            return None
        for price in self.draft.prices(self.own):
            if not waiting or self.side * (price - limit) < 0:
                break
            limits = self.draft.take(self.book, waiting, self.own.levels[price])
            waiting -= total(limits)
            if not self._keep(
                Step(price, [], limits + self.draft.take(self.book, total(limits), self.opposite.market))
            ):
                return self.result
        if waiting:
            self._keep(Step(limit, self.draft.take(self.book, self.incoming.open, self.opposite.market)))
        return self.result

    def _keep(self, step: Step) -> bool:
        """Whether trading goes on after the step."""
        self.result.steps.append(step)
        return not self._breaches(step)
