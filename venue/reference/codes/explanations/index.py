"""Every area, in the order of docs/codes.md."""

from venue.reference.codes.explanations import (
    block_auction,
    cancellations,
    check,
    control,
    crosses,
    enlight,
    improve,
    messages,
    mistrades,
    not_decidable,
    off_book,
    orders,
    positions,
    replay,
    risk,
    validation,
)
from venue.reference.codes.explanations.model import Area, Explanation
from venue.reference.rulebook.editions import Edition


def areas(edition: Edition) -> list[Area]:
    return [
        messages.AREA,
        orders.AREA,
        crosses.area(edition),
        improve.AREA,
        cancellations.AREA,
        risk.AREA,
        mistrades.AREA,
        positions.AREA,
        off_book.AREA,
        enlight.AREA,
        block_auction.AREA,
        check.AREA,
        validation.AREA,
        not_decidable.AREA,
        replay.AREA,
        control.AREA,
    ]


def find_explanation(code: str, edition: Edition) -> tuple[Area, Explanation]:
    """Raises KeyError for a code that the catalogue lacks."""
    return {one.code: (area, one) for area in areas(edition) for one in area.explanations}[code]
