"""Triggering stop and OCO orders (Conditions 3.4, 3.5)."""

from venue.engine.matching.continuous import plan_for
from venue.engine.matching.execution import carry_out
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.events import Change
from venue.engine.model.market import Market, RuleSet
from venue.engine.model.terms import OrderType, Side
from venue.reference.codes import catalogue
from venue.reference.products.prices import price_text


def react(market: Market) -> bool:
    book = next(iter(market.books_with_new_trades), None)
    if book and not release_next(market, book):
        del market.books_with_new_trades[book]
    return book is not None


def release_next(market: Market, book: Book) -> bool:
    """Let one triggered order trade; False if there is none. Those that it triggers queue behind the others."""
    reached = book.stops.pop_triggered()
    if market.edition.stops_convert_by_entry:
        reached.sort(key=lambda order: order.rank)
    take_turns = market.edition.triggered_stops_take_turns
    for one in reached:
        book.take_out(one)
        book.put(one, Place.TRIGGERED)
        # Where the sides take no turns, all stand in one line.
        book.stops.line_up(one, one.side if take_turns else Side.BUY)
        if not take_turns:
            _convert(market, one)
    order = book.stops.next_in_turn()
    if order is None:
        return False
    if not order.ended:
        if take_turns:
            _convert(market, order)
        book.take_out(order)
        order.rank = market.next_rank()
        # Neither a cross nor deferred: nobody enters the order at this moment.
        carry_out(market, order, plan_for(market, order))
    return True


def _convert(market: Market, order: Order) -> None:
    terms = order.terms
    order.price = terms.price if terms.type is OrderType.STOP_LIMIT else None
    kind = OrderType.MARKET if order.price is None else OrderType.LIMIT
    order.terms = terms._replace(type=kind, price=order.price, stop_price=None)
    reason = catalogue.OCO_TRIGGERED if terms.type is OrderType.OCO else catalogue.STOP_TRIGGERED
    market.report(order, Change.TRIGGERED, cause=reason(trigger=price_text(terms.stop_price), type=kind))


RULES = RuleSet(react=react)
