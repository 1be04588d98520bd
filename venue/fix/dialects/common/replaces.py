"""What a replace says that shows only beside the order: a term that it takes back by spelling a field anew."""

from contextlib import suppress

from venue.engine.model.market import Refused
from venue.engine.model.terms import Capacity, Terms
from venue.engine.rules.orders.entry import find_order
from venue.fix import tags as tag
from venue.fix.dialects.common.clearing_data import after_replace
from venue.fix.dialects.common.instructions import is_whole_day
from venue.fix.dialects.common.order_terms import KEEPABLE, Mentioned
from venue.fix.dialects.common.reading import Reading


def read_against_order(reading: Reading, found: Mentioned) -> Mentioned:
    """Adds what the replace takes back to `found`, and returns the terms that it leaves as they are."""
    old = _terms_of_order(reading)
    if old is None:
        return {}
    if old.auction_only and _respells_restriction(reading, old):
        found.setdefault("auction_only", None)
    if old.capacity is Capacity.MARKET_MAKING and tag.ORDER_RESTRICTIONS in reading.fields:
        found.setdefault("capacity", Capacity.OWN)
    if "position_effect" in found:
        found.setdefault("leg_effects", ())
    if "echo" in found:
        found["echo"] = after_replace(old.echo, found["echo"])
    return {name: getattr(old, name) for name in KEEPABLE - found.keys()}


def _terms_of_order(reading: Reading) -> Terms | None:
    """None if there is no such order, which the engine will say."""
    dialect = reading.dialect
    if not dialect.is_lenient:
        with suppress(Refused):
            return find_order(dialect.market, dialect.session, reading.order_ref()).terms
    return None


def _respells_restriction(reading: Reading, old: Terms) -> bool:
    """Whether the replace has the field that restricted the order to auctions, or asks for the whole day."""
    fields = reading.fields
    echoed = dict(old.echo)
    # Only FIX 4.2 has order types for the close.
    by_type = tag.ORD_TYPE in echoed and reading.dialect.tables.value_name(tag.ORD_TYPE, "B") is not None
    by_validity = tag.TIME_IN_FORCE in echoed and tag.TIME_IN_FORCE in fields
    sessions = (value for number, value in fields.pairs if number == tag.TRADING_SESSION_ID)
    return by_type or by_validity or any(is_whole_day(value, fields) for value in sessions)
