"""How long a quote may be accepted, and a confirmation answered (Conditions 4.5(1))."""

from venue.reference.codes import enlight as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.off_book import QUARTER_HOUR_NS
from venue.reference.rulebook.editions import Edition
from venue.reference.times import iso_time


def late_acceptance_breach(agreed_ns: int, now_ns: int, *, quote_id: str, edition: Edition) -> Refusal | None:
    if edition.enlight_acceptance_is_timed and now_ns - agreed_ns > QUARTER_HOUR_NS:
        return catalogue.LATE_ACCEPTANCE(id=quote_id, agreed=iso_time(agreed_ns))
    return None


def has_passed(deadline_ns: int, now_ns: int) -> bool:
    """The deadline itself still counts."""
    return deadline_ns < now_ns
