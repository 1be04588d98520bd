"""T7's TrdType numbers, and where each dialect carries them."""

from venue.engine.model.terms import Terms
from venue.fix import tags as tag
from venue.fix.dialects.common.base import Dialect
from venue.reference.products.off_book import OffBookType

ON_BOOK = "0"
QUALIFIED_BLOCK = "1007"
NUMBERS = {
    OffBookType.BLOCK: "1",
    OffBookType.EFS: "12",
    OffBookType.COMPRESSION: "50",
    OffBookType.VOLA: "1000",
    OffBookType.EFP_F: "1001",
    OffBookType.EFP_I: "1002",
    OffBookType.TRADE_AT_MARKET: "1004",
    OffBookType.ENLIGHT: "1006",
    OffBookType.BASKET: "1010",
    OffBookType.SUBSTITUTION: "1010",
}
# SecondaryTrdType(855) that makes a basket trade a substitution.
SUBSTITUTION = "1"
# The nearest that the stock dictionary allows in TrdType(828).
STOCK = {ON_BOOK: "0", "1": "1", QUALIFIED_BLOCK: "1", "1001": "2", "1002": "2"}
# Kept in a share's terms, so that every later report knows who entered the block.
QUALIFIED_MARK = (tag.TRD_TYPE, QUALIFIED_BLOCK)


def number_of(kind: OffBookType | None, terms: Terms) -> str:
    if kind is None:
        return ON_BOOK
    return QUALIFIED_BLOCK if QUALIFIED_MARK in terms.echo else NUMBERS[kind]


def kinds_numbered(number: str) -> tuple[OffBookType, ...]:
    number = NUMBERS[OffBookType.BLOCK] if number == QUALIFIED_BLOCK else number
    return tuple(kind for kind, own in NUMBERS.items() if number in (own, STOCK.get(own)))


def type_fields(dialect: Dialect, kind: OffBookType | None, terms: Terms) -> list[tuple[int, object]]:
    number = number_of(kind, terms)
    return [
        (tag.TRD_TYPE, number if dialect.session.dialect_spec.has_eurex_trade_types else STOCK.get(number)),
        (tag.TRD_SUB_TYPE, number if kind else None),
        (tag.SECONDARY_TRD_TYPE, SUBSTITUTION if kind is OffBookType.SUBSTITUTION else None),
    ]
