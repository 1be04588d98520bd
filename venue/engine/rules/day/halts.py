"""A halt of a product (Conditions 2.10). It suspends the phase of each book, and the schedule runs on unseen."""

from venue.engine.matching import auction
from venue.engine.model.book import Book
from venue.engine.model.commands import Halt
from venue.engine.model.events import Notice
from venue.engine.model.market import Market, RuleSet
from venue.engine.rules.checks.instruments import find_product
from venue.engine.rules.day.book_phases import begin_phase, move_book
from venue.engine.rules.orders.deletions import delete_non_persistent
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Phase


def halt(market: Market, command: Halt) -> None:
    state = find_product(market, command.symbol)
    if state.halted == command.halted:
        return
    state.halted = command.halted
    market.shown.is_general = True
    market.products.touch(command.symbol)
    for book in state.contracts if state.phase is not Phase.CLOSED else ():
        if state.halted:
            begin_phase(market, book, Phase.HALTED)
        else:
            resume(market, book, product_was_in=state.phase)
    for rule_set in market.rule_sets:
        rule_set.on_new_phase(market, state)
        rule_set.after_new_phase(market, state)
    if state.halted:
        cause = catalogue.HALT(symbol=command.symbol)
        market.events.append(Notice(cause, market.now_ns))
        delete_non_persistent(market, state.books, cause)


def move_unseen(market: Market, book: Book, phase: Phase) -> None:
    """The schedule has moved on. An auction is still to be netted only if continuous trading follows it."""
    book.volatility.auction_ends_ns = None
    market.touch_book(book)
    if phase is not Phase.CONTINUOUS:
        auction.send_out(market, book)
    shown = Phase.CLOSED if phase is Phase.CLOSED else Phase.HALTED
    if shown is not book.phase:
        begin_phase(market, book, shown)


def resume(market: Market, book: Book, *, product_was_in: Phase, into: Phase | None = None) -> None:
    """The book takes up the suspended phase, or goes straight on from that one into another."""
    suspended = product_was_in if book.volatility.auction_ends_ns is None else Phase.VOLATILITY_AUCTION
    following = into or suspended
    if following is suspended and following is not Phase.CONTINUOUS:
        begin_phase(market, book, following)
        return
    # Unannounced, as it lasts no time. Continuous trading resumes as after any interruption: the book may be crossed.
    was_continuous = suspended is Phase.CONTINUOUS
    book.phase = Phase.VOLATILITY_AUCTION if was_continuous else suspended
    auction.call_in(market, book)
    move_book(market, book, following, netting=not was_continuous or following is Phase.CONTINUOUS)


RULES = RuleSet(commands={Halt: halt})
