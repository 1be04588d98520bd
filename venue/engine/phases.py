"""Moving a product from one period to the next (Conditions 1.4)."""

from venue.engine import auction, improve
from venue.engine.book import Book, ProductState
from venue.engine.commands import SetPhase
from venue.engine.day import end_day
from venue.engine.events import PhaseChanged
from venue.engine.listing import find_product
from venue.engine.market import Market
from venue.reference import catalogue
from venue.reference.products import AUCTIONS, Phase


def set_phase(market: Market, command: SetPhase) -> None:
    move_product(market, find_product(market, command.symbol), command.phase)


def move_product(market: Market, state: ProductState, phase: Phase) -> None:
    previous, state.phase = state.phase, phase
    for book in state.books:
        move_book(market, book, phase)
    if phase is Phase.CLOSED and previous is not Phase.CLOSED:
        end_day(market, state)


def move_book(market: Market, book: Book, phase: Phase) -> None:
    previous = book.phase
    if phase is previous:
        return
    for running in list(book.improves):
        improve.call_off(market, running, catalogue.IMPROVE_BROKEN_OFF(name=book.instrument.name))
    if previous in AUCTIONS or phase is Phase.CONTINUOUS:
        auction.net(market, book)
        auction.send_out(market, book)
    book.phase = phase
    market.events.append(PhaseChanged(book.instrument, phase, market.now_ns))
    auction.call_in(market, book)
