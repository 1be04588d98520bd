"""Requests that the exchange announces to the other firms: for a quote, or ahead of a cross."""

from venue.engine.model.book import Book
from venue.engine.model.commands import RequestQuote, RequestTrade
from venue.engine.model.events import Announcement, AnnouncementKind, RequestAccepted
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.terms import Side
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import check_quantity
from venue.reference.codes import catalogue


def request_quote(market: Market, command: RequestQuote) -> None:
    accept_request(market, command, AnnouncementKind.QUOTE_REQUEST, command.side)


def accept_request(
    market: Market, command: RequestQuote | RequestTrade, kind: AnnouncementKind, side: Side | None = None
) -> Book:
    book = find_book(market, command.instrument)
    session = command.session
    quantity = command.quantity
    if quantity is not None:
        check_quantity(quantity)
    if command.flaw:
        raise Refused(command.flaw)
    if book.phase not in market.edition.trading_period:
        raise Refused(catalogue.REQUEST_PHASE(name=book.instrument.name, phase=book.phase))
    market.counters.announcement += 1
    number = market.counters.announcement
    firms = frozenset({session.firm})
    now_ns = market.now_ns
    market.events.append(
        RequestAccepted(
            session=session,
            request_id=command.request_id,
            instrument=book.instrument,
            quantity=quantity,
            time_ns=now_ns,
        )
    )
    market.events.append(
        Announcement(
            kind=kind,
            number=number,
            firms=firms,
            instrument=book.instrument,
            quantity=quantity,
            time_ns=now_ns,
            side=side,
        )
    )
    return book


RULES = RuleSet(commands={RequestQuote: request_quote})
