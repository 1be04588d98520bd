"""What holds a firm back: its pre-trade risk limits and its stop button."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

MAX_RISK_LIMIT = 10**15


class Authority(StrEnum):
    """Who sets a limit or presses the stop button. None can undo what another has done."""

    FIRM = "firm"
    CLEARER = "clearer"
    # Sets limits, but has no stop button.
    EXCHANGE = "exchange"


class RiskLimit(NamedTuple):
    """The most contracts that a firm may be long and short in a product. None is no limit."""

    symbol: str
    by: Authority
    long: int | None = None
    short: int | None = None


@dataclass(frozen=True, slots=True)
class FirmTerms:
    """What the settings say of a firm. Without a `clearer`, it clears for itself."""

    clearer: str | None = None
    stopped_by: tuple[Authority, ...] = ()
    risk_limits: tuple[RiskLimit, ...] = ()
