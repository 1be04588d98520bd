"""Triggering stop and OCO orders (Conditions 3.4, 3.5)."""

from venue.engine.book import Book, Order, Place
from venue.engine.events import Change
from venue.engine.market import Market
from venue.engine.matching import plan_for
from venue.engine.terms import OrderType
from venue.engine.trading import carry_out
from venue.reference import catalogue
from venue.reference.prices import price_text


def release_next(market: Market, book: Book) -> bool:
    """Let one triggered order trade; False if there is none. Those that it triggers queue behind the others."""
    for order in book.stops.pop_triggered():
        _convert(market, order)
    if not book.triggered:
        return False
    order = book.triggered.popleft()
    if not order.ended:
        book.take_out(order)
        order.rank = market.next_rank()
        # Neither a cross nor deferred: nobody enters the order at this moment.
        carry_out(market, order, plan_for(market, order))
    return True


def _convert(market: Market, order: Order) -> None:
    book, terms = order.book, order.terms
    book.take_out(order)
    order.price = terms.price if terms.type is OrderType.STOP_LIMIT else None
    kind = OrderType.MARKET if order.price is None else OrderType.LIMIT
    order.terms = terms._replace(type=kind, price=order.price, stop_price=None)
    book.put(order, Place.TRIGGERED)
    book.triggered.append(order)
    reason = catalogue.OCO_TRIGGERED if terms.type is OrderType.OCO else catalogue.STOP_TRIGGERED
    market.report(order, Change.TRIGGERED, cause=reason(trigger=price_text(terms.stop_price), type=kind))
