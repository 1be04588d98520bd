"""What a cross entered as one request must satisfy. `venue check` judges logs by the same functions."""

from collections.abc import Sequence

from venue.engine.model.terms import Terms
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import price_text
from venue.reference.rulebook.editions import Edition


def edition_breach(edition: Edition) -> Refusal | None:
    if edition.timed_cross:
        return None
    return catalogue.NEWER_INSTRUCTION(what="a cross entered as one request", edition=edition.name)


def sides_breach(sides: Sequence[tuple[str, Terms]]) -> Refusal | None:
    """`sides` has the firm and terms of one order, or of both."""
    firm, first = sides[0]
    _, second = sides[-1]
    if len(sides) == 1 and first.contra_firm in (None, firm):
        return catalogue.CROSS_SHAPE(what="a single side must name the other firm as its contra firm")
    if len({terms.side for _, terms in sides}) < len(sides):
        return catalogue.CROSS_SHAPE(what="a cross has one buy side and one sell side")
    if first.quantity != second.quantity:
        return catalogue.CROSS_MISMATCH(what="the same quantity", one=first.quantity, other=second.quantity)
    if first.price != second.price:
        return catalogue.CROSS_MISMATCH(
            what="the same price", one=price_text(first.price), other=price_text(second.price)
        )
    return None
