"""Synthetic paths of two and three book sides, and their priority (Conditions 2.5(2))."""

from collections.abc import Iterable, Set
from itertools import accumulate, pairwise

from venue.engine.matching.allocation import Shares, pro_rata
from venue.engine.matching.leg_prices import reference_price
from venue.engine.matching.plan import Draft, PathMatch, total
from venue.engine.matching.self_match import Guard
from venue.engine.matching.spread_graph import CASH, NO_WAY, SpreadGraph, graph_of
from venue.engine.model.book import Book, BookSide, Order
from venue.engine.model.market import Market
from venue.engine.model.terms import MAX_QUANTITY, Side
from venue.reference.products.contracts import PathPriority, Phase

# The nodes of the spread graph that a path passes, its two ends included.
Route = tuple[int, ...]
_TWO_SIDES = 3


class Paths:
    """The best synthetic paths for one incoming order, as the draft stands."""

    def __init__(self, draft: Draft, graph: SpreadGraph, book: Book, side: Side) -> None:
        self._draft = draft
        self._book = book
        self._side = side
        self._graph = graph
        self._start, self._end = self._graph.way(book, side)
        self._vias = [node for node in (CASH, *graph.contracts) if node not in (self._start, self._end)]
        self._costs = self._graph.cost_from
        self._routes: list[Route] = []
        self.price: int | None = None

    def avoid(self, contracts: Set[Book]) -> None:
        self._vias = [node for node in self._vias if self._graph.contracts.get(node) not in contracts]

    def find(self) -> int | None:
        """The best price of any path. Those that give it are kept for `take`, the nearest expiry first."""
        costs = self._costs = self._current_costs()
        start = self._start
        end = self._end
        best = NO_WAY // 2
        routes = list[Route]()
        for one in self._vias:
            if (first := costs[start][one]) == NO_WAY:
                continue
            onward = costs[one]
            # A step from a node to itself costs nothing, which makes the paths of two sides.
            for other in self._vias:
                if (cost := first + onward[other] + costs[other][end]) > best:
                    continue
                route = (start, one, end) if one == other else (start, one, other, end)
                if self._gives_valid_prices(route):
                    routes = [*routes, route] if cost == best else [route]
                    best = cost
        self._routes = sorted(routes, key=lambda route: (len(route), sorted(node or NO_WAY for node in route[1:-1])))
        self.price = self._side * best if routes else None
        return self.price

    def take(
        self, volume: int, direct: Iterable[Order], guard: Guard | None = None
    ) -> tuple[Shares[Order], list[PathMatch]]:
        """Share the volume among the direct path, whose orders at this price are `direct`, and the synthetic ones."""
        short = [route for route in self._routes if len(route) == _TWO_SIDES]
        priority = self._book.product.path_priority
        # None stands for the direct path.
        first: list[Route | None] = [*short, None] if priority is PathPriority.SYNTHETIC else [None, *short]
        quotas = [(route, volume) for route in first]
        if priority is PathPriority.PRO_RATA:
            direct_volume = guard.volume_of(direct) if guard else total(list(self._draft.claims(direct)))
            claims = [(route, self._volume(route) if route else direct_volume) for route in first]
            quotas = pro_rata(volume, [claim for claim in claims if claim[1]])
        shares = []
        matches = []
        for route, quota in [*quotas, *((route, volume) for route in self._routes[len(short) :])]:
            if guard and guard.has_stopped:
                break
            if route is None:
                wanted = min(quota, volume)
                shares = guard.take(wanted, direct) if guard else self._draft.take(self._book, wanted, direct)
                volume -= total(shares)
            elif quantity := min(quota, volume) and min(quota, volume, self._volume(route)):
                matches.append(self._match(route, quantity))
                volume -= quantity
        return shares, matches

    def volume(self) -> int:
        """What `take` would give the synthetic paths at most. It counts levels, and looks at none of their orders."""
        left: dict[BookSide, int] = {}
        volume = 0
        for route in self._routes:
            hops = self._hops(route)
            quantity = min(left.setdefault(side, self._draft.left_at(book, side, price)) for book, side, price in hops)
            for _, side, _ in hops:
                left[side] -= quantity
            volume += quantity
        return min(volume, MAX_QUANTITY)

    def _current_costs(self) -> list[list[int]]:
        """The graph's costs, less what the draft has used up."""
        graph = self._graph
        costs = self._graph.cost_from
        for book, side in self._draft.used():
            if book in graph.ends and book is not self._book:
                x, y = graph.way(book, side.opposite)
                if costs[x][y] != NO_WAY:
                    best = self._draft.best(book.sides[side])
                    costs = [row.copy() for row in costs] if costs is graph.cost_from else costs
                    costs[x][y] = NO_WAY if best is None else -side * best
        return costs

    def _hops(self, route: Route) -> list[tuple[Book, BookSide, int]]:
        edges = [(self._graph.edges[x, y], self._costs[x][y]) for x, y in pairwise(route)]
        return [(book, resting, -resting.side * cost) for (book, resting), cost in edges]

    def _volume(self, route: Route) -> int:
        return min(self._draft.left_at(book, resting, price) for book, resting, price in self._hops(route))

    def _match(self, route: Route, quantity: int) -> PathMatch:
        queue = self._draft.queue
        hops = [
            (book, price, self._draft.take(book, quantity, queue(resting, None), queue(resting, price)))
            for book, resting, price in self._hops(route)
        ]
        return PathMatch(quantity=quantity, prices=self._prices(route), hops=hops, price_forming=CASH in route)

    def _gives_valid_prices(self, route: Route) -> bool:
        """A spread's tick may be finer than that of its legs, and its price above theirs."""
        return all(price > 0 and contract.ticks.allows(price) for contract, price in self._prices(route).items())

    def _prices(self, route: Route) -> dict[Book, int]:
        """Of each contract on the path."""
        # Each step's cost is the price of the node that it leaves, less that of the node that it reaches.
        offsets = accumulate((-self._costs[x][y] for x, y in pairwise(route)), initial=0)
        relative = dict(zip(route, offsets, strict=True))
        contracts = self._graph.contracts
        if CASH in relative:
            base = -relative.pop(CASH)
        else:
            # Spreads alone fix no level, so take one at which every contract is above zero.
            first = contracts[route[0]]
            base = max(reference_price(first), first.ticks.ceiling(1 - min(relative.values())))
        return {contracts[node]: base + offset for node, offset in relative.items()}


def implied(market: Market, book: Book, side: Side) -> tuple[int, int] | None:
    """The best synthetic price on this side of the book, and the quantity that could trade there."""
    graph = graph_of(market, book)
    if graph is None or book.phase is not Phase.CONTINUOUS:
        return None
    paths = Paths(Draft(market), graph, book, side.opposite)
    price = paths.find()
    return None if price is None else (price, paths.volume())
