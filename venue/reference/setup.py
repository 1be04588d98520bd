"""Everything that defines one venue, as read from its settings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path

from venue.reference.daily_reset import DailyReset
from venue.reference.house import HouseSetup
from venue.reference.listing.listings import Listing
from venue.reference.participants import Session, guest_session
from venue.reference.products.contracts import Instrument, Product
from venue.reference.products.segments import segment_ids
from venue.reference.risk import FirmTerms
from venue.reference.rulebook.editions import DEFAULT_EDITION, Edition


class CrossPolicy(StrEnum):
    REJECT = "reject"
    FLAG = "flag"


@dataclass(frozen=True, slots=True)
class Tls:
    """PEM files. With `client_ca`, each client must present a certificate that it issued."""

    certificate: Path
    key: Path
    client_ca: Path | None = None


@dataclass(frozen=True, slots=True)
class Setup:
    sessions: tuple[Session, ...]
    instruments: tuple[Instrument, ...]
    edition: Edition = DEFAULT_EDITION
    comp_id: str = "XEUR"
    cross_policy: CrossPolicy = CrossPolicy.REJECT
    manual_clock: bool = False
    # Business time at the start; None means the real time.
    start_ns: int | None = None
    # Paths on this machine, so they stay out of recordings.
    tls: Tls | None = field(default=None, repr=False)
    house: HouseSetup | None = None
    # Whether an unknown SenderCompID may log on from loopback.
    guests: bool = False
    # By symbol, the products whose contracts roll with the date. `instruments` has those of the first day.
    listings: Mapping[str, Listing] = field(default_factory=dict)
    # What guests get for the session settings of these names. The listed sessions have their own.
    ignore_user_defined_tags: bool = False
    daily_reset: DailyReset | None = field(default=None, repr=False)
    # By name, the firms that have a clearer, a risk limit or a stop.
    firms: Mapping[str, FirmTerms] = field(default_factory=dict)
    # For `venue certify` alone, so it stays out of recordings: by role, the product or instrument that plays it.
    roles: Mapping[str, str] = field(default_factory=dict, repr=False)

    def guest(self, comp_id: str, dialect: str) -> Session:
        return replace(
            guest_session(comp_id, dialect),
            ignore_user_defined_tags=self.ignore_user_defined_tags,
            daily_reset=self.daily_reset,
        )

    @property
    def products(self) -> tuple[Product, ...]:
        return tuple(dict.fromkeys(instrument.product for instrument in self.instruments))

    @property
    def segment_ids(self) -> dict[str, int]:
        """T7's number for every product, by symbol."""
        return segment_ids(self.products)

    @property
    def symbols_by_segment(self) -> dict[str, str]:
        return {str(number): symbol for symbol, number in self.segment_ids.items()}
