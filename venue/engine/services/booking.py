"""How a firm wants its side booked, where a later message may change what an earlier one said."""

from typing import NamedTuple

from venue.engine.model.terms import Terms


class Booking(NamedTuple):
    """Of `terms`, only the fields in `named` were given."""

    terms: Terms
    named: tuple[str, ...] = ()


def rebooked(terms: Terms, booking: Booking | None) -> Terms:
    return terms._replace(**{name: getattr(booking.terms, name) for name in booking.named}) if booking else terms
