"""Which prices interrupt continuous trading, and in which books (Conditions 1.5)."""

from venue.engine.model.book import Book
from venue.engine.model.market import Market
from venue.engine.model.volatility import Corridor, StaticRange
from venue.reference.rulebook.editions import Edition


def corridor_of(market: Market, book: Book) -> Corridor:
    """Of a book that a price can interrupt."""
    assert book.volatility.recent_prices is not None
    return book.volatility.recent_prices.corridor(market.now_ns, static_range_of(book, market.edition))


def static_range_of(book: Book, edition: Edition) -> StaticRange | None:
    terms = book.product.volatility
    if not (edition.static_volatility_range and terms and terms.static_range):
        return None
    reference = book.prices.static_reference
    return None if reference is None else StaticRange(reference, terms.static_range)


def interrupted_with(book: Book, edition: Edition) -> list[Book]:
    """The contract whose price is out of range, or all those of its product."""
    terms = book.product.volatility
    assert terms is not None
    return book.product_state.contracts if terms.whole_product or edition.interruption_takes_whole_product else [book]
