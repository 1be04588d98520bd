"""Deleting many orders and quotes at once (Conditions 2.4(9))."""

from venue.engine import quotes
from venue.engine.book import Place
from venue.engine.commands import Disconnect
from venue.engine.market import Market
from venue.reference import catalogue


def disconnect(market: Market, command: Disconnect) -> None:
    desk, cause = market.desks[command.session], catalogue.SESSION_LOST()
    for book in list(desk.quotes):
        quotes.remove(market, command.session, book, cause)
    for order in [order for order in desk.live if not order.terms.persistent and order.place is not Place.IMPROVE]:
        market.cancel(order, cause)
