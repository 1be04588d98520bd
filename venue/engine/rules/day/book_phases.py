"""Moving one contract's book into a phase, and its strategies with it (Conditions 1.4, 3.8(1))."""

from venue.engine.matching import auction
from venue.engine.matching.spread_graph import SpreadGraphs
from venue.engine.model.book import Book
from venue.engine.model.events import PhaseChanged
from venue.engine.model.market import Market
from venue.engine.rules.crosses import improve, timed_cross
from venue.engine.rules.listing.books import phase_of_legs
from venue.reference.products.contracts import AUCTIONS, Phase

CLOSING_AUCTIONS = (Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION)


def move_book(market: Market, book: Book, phase: Phase, *, netting: bool = True) -> None:
    """End the present phase, and begin this one."""
    previous = book.phase
    if phase is previous:
        return
    # A closing auction that follows at once takes the place of the volatility auction (1.5).
    superseded = previous is Phase.VOLATILITY_AUCTION and phase in CLOSING_AUCTIONS
    if netting and not superseded and (previous in AUCTIONS or phase is Phase.CONTINUOUS):
        auction.net(market, book)
    if previous in AUCTIONS:
        auction.send_out(market, book)
    book.volatility.auction_ends_ns = None
    begin_phase(market, book, phase)


def begin_phase(market: Market, book: Book, phase: Phase) -> None:
    _enter(market, book, phase)
    auction.call_in(market, book)
    for strategy in book.strategies:
        if not strategy.expired and (following := phase_of_legs(strategy)) is not strategy.phase:
            _enter(market, strategy, following)
            if following is Phase.CONTINUOUS:
                _reopen(market, strategy)


def _enter(market: Market, book: Book, phase: Phase) -> None:
    improve.break_off(market, book)
    timed_cross.break_off(market, book)
    book.phase = phase
    market.shown.is_general = True
    book.note_change()
    market.touch_book(book)
    SpreadGraphs.of(market).refresh(book)
    market.events.append(PhaseChanged(book.instrument, phase, market.now_ns))


def _reopen(market: Market, strategy: Book) -> None:
    """A strategy has no netting. Its orders come in again, oldest first, which also resolves a synthetic cross."""
    for order in list(strategy.resting()):
        # An order loses book-or-cancel once it has rested (3.6).
        order.terms = order.terms._replace(book_or_cancel=False)
        market.line_up(order)
