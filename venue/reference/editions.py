"""Editions of the Conditions for Trading. Rule code reads these values and never compares names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from venue.reference.off_book import OffBookType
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
class MistradeTerms:
    """The tables give a strategy's range in percent, for one contract, two, and so on; the last holds for more."""

    futures_percent: tuple[int, ...] = (100, 100, 125, 150)
    options_percent: tuple[int, ...] = (100, 125, 150)
    # Whether the options table counts the contracts of the largest leg, and not those of the whole strategy.
    options_by_leg: bool = True
    prompt_ns: int = 30 * 60 * SECOND_NS
    latest_ns: int = 3 * 3600 * SECOND_NS
    after_trading_ns: int = 30 * 60 * SECOND_NS
    minimum_damage: int = 25_000


@dataclass(frozen=True, slots=True)
class Edition:
    name: str
    cross_windows: Mapping[AssetClass, CrossWindow]
    mistrades: MistradeTerms = MistradeTerms()
    off_book_types: frozenset[OffBookType] = frozenset(OffBookType)
    # Exchange days after the trade's own.
    give_up_days: int = 2
    # This edition's number for a clause of December 2022, where it differs.
    renumbered: Mapping[str, str] = field(default_factory=dict)

    def cite(self, clause: str) -> str:
        return self.renumbered.get(clause, clause)


DECEMBER_2022 = Edition("2022-12", dict.fromkeys(AssetClass, CrossWindow(SECOND_NS, 61 * SECOND_NS)))

EDITIONS = {edition.name: edition for edition in (DECEMBER_2022,)}
DEFAULT_EDITION = DECEMBER_2022
