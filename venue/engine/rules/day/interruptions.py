"""Volatility interruptions (Conditions 1.5)."""

from venue.engine.matching.interrupted import interrupted_with, static_range_of
from venue.engine.model.book import Book
from venue.engine.model.commands import Interrupt
from venue.engine.model.market import Market, Refused, RuleSet
from venue.engine.model.timers import Due
from venue.engine.rules.checks.instruments import find_book, find_product
from venue.engine.rules.day.book_phases import move_book
from venue.engine.rules.orders.deletions import delete_non_persistent
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import format_price
from venue.reference.times import SECOND_NS

DEFAULT_AUCTION_NS = 30 * SECOND_NS


def interrupt_for_price(market: Market) -> bool:
    book = next(iter(market.breaching_prices), None)
    if book is None:
        return False
    terms = book.product.volatility
    assert terms is not None
    price = market.breaching_prices.pop(book)
    where = f"{format_price(price)} in {book.instrument.name}"
    static = static_range_of(book, market.edition)
    if static and not static.allows(price):
        reference = f"the static reference price {format_price(static.reference)}"
        why = f", as {where} is more than {format_price(static.range)} from {reference}"
    else:
        why = f", as {where} is more than {format_price(terms.range)} from a recent trade"
    _interrupt(market, interrupted_with(book, market.edition), terms.auction_ns, why)
    return True


def interrupt(market: Market, command: Interrupt) -> None:
    state = find_product(market, command.symbol)
    book = command.instrument and find_book(market, command.instrument._replace(symbol=command.symbol))
    books = (book.legs or [book]) if book else [book for book in state.books if not book.legs]
    if not any(book.phase is Phase.CONTINUOUS for book in books):
        raise Refused(catalogue.NOTHING_TO_INTERRUPT(name=books[-1].instrument.name, phase=books[-1].phase))
    if market.edition.interruption_takes_whole_product:
        books = [contract for book in books for contract in book.product_state.contracts]
    terms = state.product.volatility
    auction_ns = command.auction_ns or (terms.auction_ns if terms else DEFAULT_AUCTION_NS)
    _interrupt(market, books, auction_ns, " by the exchange")


def _interrupt(market: Market, contracts: list[Book], auction_ns: int, why: str) -> None:
    for book in contracts:
        if book.phase is not Phase.CONTINUOUS:
            continue
        move_book(market, book, Phase.VOLATILITY_AUCTION)
        if market.edition.interruption_deletes:
            delete_non_persistent(market, [book], catalogue.VOLATILITY(name=book.instrument.name, why=why))
        if book.volatility.recent_prices:
            book.volatility.recent_prices.clear(market.counters.trade)
        book.volatility.auction_ends_ns = market.now_ns + auction_ns
        market.set_timer(book.volatility.auction_ends_ns, Due.INTERRUPTION_ENDS, book.instrument.id)


def end_auction(market: Market, instrument_id: int) -> None:
    book = market.books.get(str(instrument_id))
    if book is None or book.volatility.auction_ends_ns != market.now_ns:
        return
    if book.phase is Phase.VOLATILITY_AUCTION:
        move_book(market, book, book.product_state.phase)
    else:
        # It is halted, and will be netted when it resumes.
        book.volatility.auction_ends_ns = None
        market.touch_book(book)


RULES = RuleSet(commands={Interrupt: interrupt}, timers={Due.INTERRUPTION_ENDS: end_auction}, react=interrupt_for_price)
