"""How soon an off-book trade must be entered and confirmed (Conditions 4.4, 4.6)."""

from venue.reference.codes import off_book as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.off_book import QUARTER_HOUR_NS, OffBookTerms, OffBookType
from venue.reference.rulebook.editions import Edition
from venue.reference.times import SECOND_NS

# A compression has no time of agreement, and an EnLight trade is timed from its acceptance.
_NOT_TIMED_FROM_AGREEMENT = (OffBookType.COMPRESSION, OffBookType.ENLIGHT)


def provider_limit_ns(enterer: Session, terms: OffBookTerms, edition: Edition) -> int | None:
    return terms.provider_entry_ns if enterer.provider and edition.kinds_of_provider else None


def late_entry_breach(
    agreed_ns: int, now_ns: int, *, kind: OffBookType, provider_limit_ns: int | None
) -> Refusal | None:
    """`provider_limit_ns` is the product's limit, if a provider enters. It can only shorten the quarter of an hour."""
    age_ns = now_ns - agreed_ns
    limit_ns = QUARTER_HOUR_NS if provider_limit_ns is None else min(provider_limit_ns, QUARTER_HOUR_NS)
    if kind in _NOT_TIMED_FROM_AGREEMENT or age_ns <= limit_ns:
        return None
    reason = catalogue.ENTERED_LATE if provider_limit_ns is None else catalogue.PROVIDER_LATE
    return reason(age=f"{age_ns / SECOND_NS:.3f}", limit=limit_ns // SECOND_NS)


def time_to_confirm_ns(kind: OffBookType) -> int | None:
    """From the entry on. None for a compression order, which has until the end of the day."""
    return None if kind is OffBookType.COMPRESSION else QUARTER_HOUR_NS
