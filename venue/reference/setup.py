"""Everything that defines one venue, as read from its settings."""

from dataclasses import dataclass
from enum import StrEnum

from venue.reference.editions import DEFAULT_EDITION, Edition
from venue.reference.participants import Session
from venue.reference.products import Instrument, Product


class CrossPolicy(StrEnum):
    REJECT = "reject"
    FLAG = "flag"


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

    @property
    def products(self) -> tuple[Product, ...]:
        return tuple(dict.fromkeys(instrument.product for instrument in self.instruments))
