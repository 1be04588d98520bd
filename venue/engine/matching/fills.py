"""What every trade does: to the orders in it, and to its book (Conditions 2.5(6))."""

from venue.engine.model.book import Book, Order
from venue.engine.model.events import Change, Fill, Status, Trade, TradePart
from venue.engine.model.market import Market
from venue.engine.model.terms import Side
from venue.reference.products.contracts import Phase


def next_trade_id(market: Market) -> int:
    market.counters.trade += 1
    return market.counters.trade


def fill_order(market: Market, order: Order, fill: Fill) -> None:
    order.book.reduce(order, fill.quantity)
    order.filled += fill.quantity
    order.value += fill.quantity * fill.price
    if not order.open:
        market.end(order, Status.FILLED)
    market.report(order, Change.TRADED, fill=fill)


def part_of(order: Order, *, quantity: int, exec_id: int, side: Side, leg: int = 0) -> TradePart:
    # In the order of the fields, as keywords are slow.
    return TradePart(
        order.session, order.id, order.cl_ord_id, order.terms, quantity, exec_id, side, leg, order.is_quote
    )


def record_trade(market: Market, book: Book, trade: Trade) -> None:
    market.trades.append(trade)
    market.events.append(trade)
    for part in trade.parts:
        if part.terms.take_up_firm:
            market.fills_to_give_up.append((trade, part))
    if trade.price_forming:
        note_price(market, book, trade.price, trade.quantity)


def note_price(market: Market, book: Book, price: int, quantity: int) -> None:
    book.prices.last = price
    book.prices.last_quantity = quantity
    book.prices.traded_today = True
    book.note_change()
    market.touch_book(book)
    if book.volatility.recent_prices:
        book.volatility.recent_prices.record(market.now_ns, price)
    # The closing auction is no part of the Trading Period, and so triggers nothing (3.4(1)).
    if book.stops and book.phase is not Phase.CLOSING_AUCTION:
        book.stops.note_trade(price)
        market.books_with_new_trades[book] = None
