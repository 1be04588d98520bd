"""Which books a price outside the volatility range interrupts (Conditions 1.5)."""

from venue.engine.model.book import Book
from venue.reference.rulebook.editions import Edition


def interrupted_with(book: Book, edition: Edition) -> list[Book]:
    """The contract whose price is out of range, or all those of its product."""
    terms = book.product.volatility
    assert terms is not None
    return book.product_state.contracts if terms.whole_product or edition.interruption_takes_whole_product else [book]
