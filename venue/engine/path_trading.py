"""Executing a step that runs through several books: all legs trade, with one trade in each contract and price."""

from collections import Counter
from dataclasses import dataclass, field

from venue.engine.book import Book, Order
from venue.engine.events import Fill, LegFill, Trade, TradeKind, TradePart
from venue.engine.fills import fill_order, next_trade_id, note_price, record_trade
from venue.engine.market import Market
from venue.engine.plan import PathMatch, Step, total
from venue.engine.terms import Side


@dataclass(slots=True)
class _Match:
    """One trade in the making."""

    id: int
    price_forming: bool = False
    shares: Counter[tuple[Order, Side]] = field(default_factory=Counter)


class _Execution:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.matches: dict[tuple[Book, int], _Match] = {}
        # Within a step, an order trades at one price.
        self.prices: dict[Order, int] = {}
        self.quantities: Counter[Order] = Counter()

    def add(self, order: Order, quantity: int, price: int, path: PathMatch | None = None) -> None:
        """An order in a spread trades in its legs, at the path's prices."""
        self.prices[order] = price
        self.quantities[order] += quantity
        book = order.book
        if not (path and book.legs):
            self._match(book, price, price_forming=True).shares[order, order.side] += quantity
            return
        for leg, contract in zip(book.instrument.legs, book.legs, strict=True):
            match = self._match(contract, path.prices[contract], path.price_forming)
            match.shares[order, Side(order.side * leg.ratio)] += quantity

    def finish(self, incoming: Order) -> None:
        market, exec_ids = self.market, {}
        places: dict[tuple[Order, int], int] = {}
        for order in sorted(self.quantities, key=lambda order: order is not incoming):
            fill = self._fill(order, incoming)
            fill_order(market, order, fill)
            places |= {(order, leg.trade_id): place for place, leg in enumerate(fill.legs, 1)}
            exec_ids[order] = market.counters.execution
        for (book, price), match in self.matches.items():
            parts = tuple(
                TradePart(o.session, o.id, o.client_id, o.terms, share, exec_ids[o], side, places.get((o, match.id), 0))
                for (o, side), share in match.shares.items()
            )
            made = (match.id, book.instrument, price, match.shares.total() // 2, TradeKind.SYNTHETIC, market.now_ns)
            record_trade(market, book, Trade(*made, parts, price_forming=match.price_forming, incoming=incoming.id))
        for order, price in self.prices.items():
            if order.book.legs:
                note_price(market, order.book, price, self.quantities[order])

    def _match(self, book: Book, price: int, price_forming: bool) -> _Match:
        if (book, price) not in self.matches:
            self.matches[book, price] = _Match(next_trade_id(self.market))
        match = self.matches[book, price]
        match.price_forming |= price_forming
        return match

    def _fill(self, order: Order, incoming: Order) -> Fill:
        own = tuple(
            LegFill(book.instrument, side, price, quantity, match.id)
            for (book, price), match in self.matches.items()
            for side in Side
            if (quantity := match.shares.get((order, side)))
        )
        price, quantity, legs = self.prices[order], self.quantities[order], own if order.book.legs else ()
        return Fill(own[0].trade_id, price, quantity, TradeKind.SYNTHETIC, order is incoming, legs)


def execute_with_paths(market: Market, incoming: Order, step: Step) -> None:
    """For a contract, with what the step meets in its own book. For a spread, that is a trade of its own."""
    execution = _Execution(market)
    if not incoming.book.legs:
        # The order takes its part in one piece, as market orders may share the paths with it.
        own_part = total(step.met) + step.by_path
        for order, quantity in [*([(incoming, own_part)] if own_part else []), *step.met, *step.set_off]:
            execution.add(order, quantity, step.price)
    for path in step.paths:
        if incoming.book.legs:
            execution.add(incoming, path.quantity, step.price, path)
        for _, price, shares in path.hops:
            for order, quantity in shares:
                execution.add(order, quantity, price, path)
    execution.finish(incoming)
