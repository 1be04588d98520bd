"""Requests that the exchange announces to the other firms: for a quote, or ahead of a cross."""

from venue.engine.book import Book
from venue.engine.commands import RequestQuote, RequestTrade
from venue.engine.entry import check_quantity
from venue.engine.events import Announcement, AnnouncementKind, RequestAccepted
from venue.engine.listing import find_book
from venue.engine.market import Market, Refused
from venue.engine.terms import Side
from venue.reference import catalogue
from venue.reference.products import TRADING_PERIOD


def request_quote(market: Market, command: RequestQuote) -> None:
    accept_request(market, command, AnnouncementKind.QUOTE_REQUEST, command.side)


def accept_request(
    market: Market, command: RequestQuote | RequestTrade, kind: AnnouncementKind, side: Side | None = None
) -> Book:
    book, session, quantity = find_book(market, command.instrument), command.session, command.quantity
    if quantity is not None:
        check_quantity(quantity)
    if command.flaw:
        raise Refused(command.flaw)
    if book.phase not in TRADING_PERIOD:
        raise Refused(catalogue.REQUEST_PHASE(name=book.instrument.name, phase=book.phase))
    market.counters.announcement += 1
    number, firms, now_ns = market.counters.announcement, frozenset({session.firm}), market.now_ns
    market.events.append(RequestAccepted(session, command.request_id, book.instrument, quantity, now_ns))
    market.events.append(Announcement(kind, number, firms, book.instrument, quantity, now_ns, side))
    return book
