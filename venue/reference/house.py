"""The house firms, which give a market something to trade with."""

from collections.abc import Mapping
from dataclasses import dataclass

from venue.reference.participants import Session

# One firm buys and the other sells, so no trade of the house is a cross. Neither has a FIX connection.
BUYER = Session("HOUSE1", firm="HOUSE1", trader="HOUSE1")
SELLER = Session("HOUSE2", firm="HOUSE2", trader="HOUSE2")
HOUSE_SESSIONS = (BUYER, SELLER)
HOUSE_NAMES = frozenset(session.comp_id for session in HOUSE_SESSIONS)


@dataclass(frozen=True, slots=True)
class HouseTerms:
    levels: int = 5
    size: int = 20
    spread_ticks: int = 10
    # 0 keeps the price still.
    drift_ns: int = 0
    improve: bool = False


@dataclass(frozen=True, slots=True)
class HouseSetup:
    seed: int
    # By symbol, for the products in which the house trades.
    terms: Mapping[str, HouseTerms]
