"""Editions of the Conditions for Trading. Rule code reads these values and never compares names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from venue.reference.products import AssetClass
from venue.reference.times import SECOND_NS


class Timing(Enum):
    EARLY = auto()
    OPEN = auto()
    LATE = auto()


@dataclass(frozen=True, slots=True)
class CrossWindow:
    """When, after a trade request, the crossing order may arrive. Both ends count."""

    opens_ns: int
    closes_ns: int

    def timing(self, elapsed_ns: int) -> Timing:
        if elapsed_ns < self.opens_ns:
            return Timing.EARLY
        return Timing.OPEN if elapsed_ns <= self.closes_ns else Timing.LATE


@dataclass(frozen=True, slots=True)
class Edition:
    name: str
    cross_windows: Mapping[AssetClass, CrossWindow]
    # This edition's number for a clause of December 2022, where it differs.
    renumbered: Mapping[str, str] = field(default_factory=dict)

    def cite(self, clause: str) -> str:
        return self.renumbered.get(clause, clause)


DECEMBER_2022 = Edition("2022-12", dict.fromkeys(AssetClass, CrossWindow(SECOND_NS, 61 * SECOND_NS)))

EDITIONS = {edition.name: edition for edition in (DECEMBER_2022,)}
DEFAULT_EDITION = DECEMBER_2022
