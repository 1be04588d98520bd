"""Continuous matching (Conditions 2.5, 3.2(4)): planning what an incoming order would do."""

from collections.abc import Iterable
from functools import partial

from venue.engine.matching.allocation import Shares
from venue.engine.matching.interrupted import corridor_of, interrupted_with
from venue.engine.matching.plan import Draft, PathMatch, Plan, Step, total
from venue.engine.matching.self_match import Guard
from venue.engine.matching.spread_graph import graph_of
from venue.engine.matching.synthetic import Paths
from venue.engine.model.book import Book, Order
from venue.engine.model.volatility import Corridor
from venue.reference.rulebook.editions import SelfMatch


class Planner:
    def __init__(self, draft: Draft, incoming: Order) -> None:
        self.draft = draft
        self.incoming = incoming
        self.book = incoming.book
        self.side = incoming.side
        self.own = self.book.sides[self.side]
        self.opposite = self.book.sides[-self.side]
        self.direct_prices = draft.prices(self.opposite)
        self.direct_price = next(self.direct_prices, None)
        graph = graph_of(draft.market, self.book)
        self.paths = Paths(draft, graph, self.book, self.side) if graph else None
        self.result = Plan()
        self._corridors: dict[Book, Corridor] = {}

    def plan(self) -> Plan | None:
        side = self.side
        limit = self.incoming.price
        price = self._next_price()
        limit = self._market_order_limit() if limit is None else limit
        if limit is None or price is None or side * (limit - price) < 0:
            return None

        # Resting market orders on the incoming order's side go before it, and may go further.
        market_limit = self._set_off_limit(limit, price)
        market_volume = total(list(self.draft.claims(self.own.market))) if self.own.market else 0
        volume = self.incoming.open
        edition = self.draft.market.edition
        while price is not None and side * (market_limit - price) >= 0:
            volume = volume if side * (limit - price) >= 0 else 0
            if not (volume or market_volume):
                break
            before = self.draft.mark()
            step, set_off, used = self._step(price, market_volume, volume)
            breached = self._breaches(step)
            if not breached or edition.interruption_after_trade:
                self.result.steps.append(step)
                market_volume = market_volume - set_off
                volume = volume - used
                self.result.deletes_rest = bool(step.prevented) and edition.self_match is SelfMatch.DELETED
                if breached or self.result.deletes_rest or step.cancels_incoming:
                    break
            else:
                interrupted = {contract for book in breached for contract in interrupted_with(book, edition)}
                if not (self.paths and interrupted.isdisjoint((self.book, *self.book.legs))):
                    break
                # Only contracts on the way are interrupted, so the order goes on without them.
                self.draft.go_back_to(before)
                self.paths.avoid(interrupted)
            if not (volume or market_volume):
                break
            price = self._next_price()
        return self.result

    def _market_order_limit(self) -> int | None:
        anchor = self.draft.best(self.own)
        return None if anchor is None else anchor + self.side * self.book.product.market_order_range

    def _set_off_limit(self, limit: int, price: int) -> int:
        side = self.side
        return side * max(side * limit, side * price + self.book.product.market_order_range)

    def _opposite_market_orders(self) -> Iterable[Order]:
        return self.opposite.market

    def _next_price(self) -> int | None:
        while self.direct_price is not None and not any(self.draft.claims(self.opposite.levels[self.direct_price])):
            self.direct_price = next(self.direct_prices, None)
        synthetic = self.paths.find() if self.paths else None
        if synthetic is None or (self.direct_price is not None and self.side * (self.direct_price - synthetic) <= 0):
            return self.direct_price
        return synthetic

    def _step(self, price: int, market_volume: int, volume: int) -> tuple[Step, int, int]:
        """The step, and how much it takes of the market orders and of the incoming one."""
        step = Step(price, met=[])
        taken = self._set_off(step, market_volume) if market_volume else 0
        guard = None if self.incoming.terms.self_match_id is None else Guard(self.draft, self.incoming, step)
        allocated, paths = self._take(price, volume, guard)
        step.met = guard.without_own(allocated) if guard else allocated
        if paths:
            step.paths += paths
            step.by_path = sum(path.quantity for path in paths)
        return step, taken, total(step.met + step.prevented) + step.by_path

    def _set_off(self, step: Step, market_volume: int) -> int:
        """Let the market orders on the incoming order's side trade. Returns how much they do."""
        met, step.paths = self._take(step.price, market_volume)
        taken = total(met) + sum(path.quantity for path in step.paths)
        step.set_off = met + self.draft.take(self.book, taken, self.own.market)
        return taken

    def _take(self, price: int, volume: int, guard: Guard | None = None) -> tuple[Shares[Order], list[PathMatch]]:
        """Market orders on the other side go first, and so trade at its best price, direct or synthetic (2.5(4))."""
        if not volume:
            return [], []
        limits = self.opposite.levels[price] if price == self.direct_price else ()
        waiting = self._opposite_market_orders()
        if guard:
            volume = guard.clear_level(volume, waiting, limits)
        take = guard.take if guard else partial(self.draft.take, self.book)
        if not (self.paths and self.paths.price == price):
            return take(volume, waiting, limits), []
        at_market = take(volume, waiting)
        shares, paths = self.paths.take(volume - total(at_market), limits, guard)
        return at_market + shares, paths

    def _breaches(self, step: Step) -> dict[Book, int]:
        """Each book in which the step would interrupt continuous trading, with the price that does."""
        breaches: dict[Book, int] = {}
        watched = [(self.book, step.price)] if (step.met or step.set_off) and self.book.volatility.recent_prices else []
        for path in step.paths:
            if path.price_forming:
                watched += [(book, price) for book, price in path.prices.items() if book.volatility.recent_prices]
        for book, price in watched:
            if book not in self._corridors:
                self._corridors[book] = corridor_of(self.draft.market, book)
            if not self._corridors[book].allows(price):
                breaches.setdefault(book, price)
        if breaches:
            self.result.breaches |= sorted(breaches.items(), key=lambda breach: breach[0].instrument.expiry)
        else:
            for book, price in watched:
                self._corridors[book].widen(price)
        return breaches
