"""Taking a cancelled or corrected trade out of the prices that it made (our reading of Conditions 2.9.9)."""

from collections.abc import Iterator
from typing import NamedTuple

from venue.engine.model.book import Book
from venue.engine.model.events import Trade, TradeKind, TradePart
from venue.engine.model.market import Market
from venue.engine.model.prices import Prices
from venue.engine.model.volatility import PriceWindow
from venue.engine.services.mistrades.state import RevisedTrades


class _Print(NamedTuple):
    """A price that a book has made. It rests on one trade, or on one in each leg."""

    trades: tuple[Trade, ...]
    price: int
    quantity: int

    @property
    def trade(self) -> Trade:
        return self.trades[-1]


def withdraw_price(market: Market, trade: Trade) -> None:
    """The prices become what they would be without the trade. What it has set off, such as a stop, stays done."""
    book = market.book_of(trade.instrument)
    revised = RevisedTrades.of(market)
    spreads = book.strategies if any(part.leg for part in trade.parts) else []
    for one in (book, *spreads):
        prints = list(_prints(market, one))
        if any(trade.id == made_by.id for each in prints for made_by in each.trades):
            standing = [each for each in prints if not any(revised.has_lost_its_price(leg.id) for leg in each.trades)]
            _restate(one, standing, trade)
            one.note_change()
            market.touch_book(one)


def _restate(book: Book, prints: list[_Print], withdrawn: Trade) -> None:
    prices = book.prices
    settled_up_to = prices.settled_days[-1].last_trade_id if prices.settled_days else 0
    today = [one for one in prints if one.trade.id > settled_up_to]
    prices.last = prints[-1].price if prints else None
    prices.last_quantity = prints[-1].quantity if prints else 0
    prices.traded_today = prices.traded_today and bool(today)
    if withdrawn.id <= settled_up_to:
        _settle_again(prices, prints)
    elif prices.last_contract == withdrawn.price:
        prices.last_contract = next((one.price for one in reversed(today) if _limits_met(one.trade)), None)
    if withdrawn.kind is TradeKind.AUCTION and prices.last_auction is not None:
        prices.last_auction = next((one.price for one in reversed(today) if one.trade.kind is TradeKind.AUCTION), None)
    if book.volatility.recent_prices:
        _refill(book.volatility.recent_prices, prints)


def _settle_again(prices: Prices, prints: list[_Print]) -> None:
    settlement = prices.settled_days[0].previous
    after = 0
    for place, day in enumerate(prices.settled_days):
        prices.settled_days[place] = day._replace(previous=settlement)
        traded = [one.price for one in prints if after < one.trade.id <= day.last_trade_id]
        if day.given is not None:
            settlement = day.given
        elif traded:
            settlement = traded[-1]
        after = day.last_trade_id
    prices.previous_settlement = settlement
    if not prices.settled:
        prices.settlement = settlement


def _refill(window: PriceWindow, prints: list[_Print]) -> None:
    window.clear(window.after_trade_id)
    for one in prints:
        if one.trade.id > window.after_trade_id:
            window.record(one.trade.time_ns, one.price)


def _limits_met(trade: Trade) -> bool:
    limited_sides = {part.side for part in trade.parts if part.terms.price is not None}
    return trade.kind is TradeKind.AUCTION or len(limited_sides) > 1


def _prints(market: Market, book: Book) -> Iterator[_Print]:
    """Of all the trades that the market remembers, oldest first. A spread also makes a price by trading in its legs."""
    ratios = {leg.instrument: leg.ratio for leg in book.instrument.legs}
    # The legs found so far of each fill, by its ExecID.
    fills: dict[int, list[tuple[Trade, TradePart]]] = {}
    for trade in market.trades:
        if trade.instrument is book.instrument and trade.price_forming:
            yield _Print(trades=(trade,), price=trade.price, quantity=trade.quantity)
        elif trade.kind is TradeKind.SYNTHETIC and trade.instrument in ratios:
            for part in trade.parts:
                if part.leg and part.side == part.terms.side * ratios[trade.instrument]:
                    legs = fills.setdefault(part.exec_id, [])
                    legs.append((trade, part))
                    if len({leg.instrument for leg, _ in legs}) == len(ratios):
                        price = sum(ratios[leg.instrument] * leg.price for leg, _ in legs)
                        yield _Print(trades=tuple(leg for leg, _ in legs), price=price, quantity=part.quantity)
                        legs.clear()
