"""Executing a step that runs through several books: all legs trade, with one trade in each contract and price."""

from collections import Counter
from dataclasses import dataclass, field

from venue.engine.book import Book, Order
from venue.engine.events import Fill, LegFill, Trade, TradeKind, TradePart
from venue.engine.fills import fill_order, next_trade_id, note_price, record_trade
from venue.engine.leg_prices import leg_fills, leg_prices
from venue.engine.market import Market
from venue.engine.plan import PathMatch, Step, total
from venue.engine.terms import Side


@dataclass(slots=True)
class _Match:
    """One trade in the making."""

    id: int
    kind: TradeKind
    price_forming: bool
    leg_prices: tuple[int, ...] = ()
    shares: Counter[tuple[Order, Side]] = field(default_factory=Counter)


class _Execution:
    def __init__(self, market: Market) -> None:
        self.market = market
        self.matches: dict[tuple[Book, int], _Match] = {}
        # Within a step, an order trades at one price.
        self.prices: dict[Order, int] = {}
        self.quantities: Counter[Order] = Counter()

    def add(self, order: Order, quantity: int, price: int, path: PathMatch | None = None) -> None:
        """An order in a spread trades in its legs, if it trades by a path."""
        self.prices[order] = price
        self.quantities[order] += quantity
        book = order.book
        if not (path and book.legs):
            kind = TradeKind.CONTINUOUS if book.legs else TradeKind.SYNTHETIC
            self._match(book, price, kind, price_forming=True).shares[order, order.side] += quantity
            return
        for leg, contract in zip(book.instrument.legs, book.legs, strict=True):
            match = self._match(contract, path.prices[contract], TradeKind.SYNTHETIC, path.price_forming)
            match.shares[order, Side(order.side * leg.ratio)] += quantity

    def finish(self, incoming: Order) -> None:
        market, exec_ids, legs = self.market, {}, dict[tuple[Order, int], int]()
        for order in sorted(self.quantities, key=lambda order: order is not incoming):
            fill = self._fill(order, incoming)
            fill_order(market, order, fill)
            legs |= {(order, leg.trade_id): place for place, leg in enumerate(fill.legs, 1)}
            exec_ids[order] = market.counters.execution
        for (book, price), match in self.matches.items():
            parts = tuple(
                TradePart(
                    order.session, order.id, order.client_id, order.terms, quantity, exec_ids[order], side
                )._replace(leg=0 if book.legs else legs.get((order, match.id), 0))
                for (order, side), quantity in match.shares.items()
            )
            trade = Trade(match.id, book.instrument, price, match.shares.total() // 2, match.kind, market.now_ns, parts)
            record_trade(
                market,
                book,
                trade._replace(leg_prices=match.leg_prices, price_forming=match.price_forming, incoming=incoming.id),
            )
        for order, price in self.prices.items():
            if order.book.legs:
                note_price(market, order.book, price, self.quantities[order])

    def _match(self, book: Book, price: int, kind: TradeKind, price_forming: bool) -> _Match:
        if (book, price) not in self.matches:
            prices = leg_prices(book, price) if book.legs else ()
            self.matches[book, price] = _Match(next_trade_id(self.market), kind, price_forming, prices)
        match = self.matches[book, price]
        match.price_forming |= price_forming
        return match

    def _fill(self, order: Order, incoming: Order) -> Fill:
        own = [
            (book, price, match, side, quantity)
            for (book, price), match in self.matches.items()
            for side in Side
            if (quantity := match.shares.get((order, side)))
        ]
        legs: list[LegFill] = []
        for book, price, match, side, quantity in own if order.book.legs else ():
            direct = leg_fills(book.instrument, side, quantity, match.leg_prices, match.id) if book.legs else None
            legs += direct or [LegFill(book.instrument, side, price, quantity, match.id)]
        kind = (
            TradeKind.SYNTHETIC
            if any(match.kind is TradeKind.SYNTHETIC for _, _, match, _, _ in own)
            else TradeKind.CONTINUOUS
        )
        return Fill(own[0][2].id, self.prices[order], self.quantities[order], kind, order is incoming, tuple(legs))


def execute_with_paths(market: Market, incoming: Order, step: Step) -> None:
    execution = _Execution(market)
    # A contract's order takes its part in one piece, as market orders may share the paths with it.
    own_part = total(step.met) + (0 if incoming.book.legs else step.by_path)
    for order, quantity in [*([(incoming, own_part)] if own_part else []), *step.met, *step.set_off]:
        execution.add(order, quantity, step.price)
    for path in step.paths:
        if incoming.book.legs:
            execution.add(incoming, path.quantity, step.price, path)
        for _, price, shares in path.hops:
            for order, quantity in shares:
                execution.add(order, quantity, price, path)
    execution.finish(incoming)
