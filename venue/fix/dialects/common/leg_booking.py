"""LegPositionEffect(564): whether each leg of a strategy order opens or closes a position."""

from collections.abc import Sequence
from contextlib import suppress

from venue.engine.model.market import Refused
from venue.engine.rules.checks.instruments import find_legs
from venue.fix import tags as tag
from venue.fix.dialects.common.order_terms import POSITION_EFFECTS, Mentioned
from venue.fix.dialects.common.reading import Reading
from venue.reference.products.contracts import Leg


def read_leg_booking(reading: Reading, entries: Sequence[Reading], found: Mentioned) -> None:
    """An order without PositionEffect(77) takes that of its first leg. A leg without one takes the order's."""
    effects = [entry.choice(tag.LEG_POSITION_EFFECT, POSITION_EFFECTS, None) for entry in entries]
    for entry in entries:
        reading.note_flaw(entry.flaw)
    if effects and effects[0]:
        found.setdefault("position_effect", effects[0])
    usual = (None, found.get("position_effect"))
    if any(effect not in usual for effect in effects) and not reading.dialect.is_lenient:
        stated = zip(_legs(reading), effects, strict=False)
        found["leg_effects"] = tuple((leg.instrument.id, effect) for leg, effect in stated if effect not in usual)


def _legs(reading: Reading) -> tuple[Leg, ...]:
    """Entries that name no instruments follow the strategy's own order. What is unknown, the engine refuses."""
    market = reading.dialect.market
    if named := reading.legs():
        with suppress(Refused):
            return find_legs(market, named)
    book = market.books.get(reading.fields.get(tag.SECURITY_ID, ""))
    return book.instrument.legs if book else ()
