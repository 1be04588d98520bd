"""Each firm's limits and stops: those of the settings, and over them what has been ordered since."""

from dataclasses import dataclass, field
from typing import NamedTuple

from venue.engine.model.market import Market, OwnState
from venue.engine.model.tracking import Tracked, TrackedSet
from venue.reference.risk import Authority, FirmTerms, RiskLimit

_NO_TERMS = FirmTerms()


class SetRiskLimit(NamedTuple):
    firm: str
    limit: RiskLimit


class SetStop(NamedTuple):
    """Press the stop button, or release it."""

    firm: str
    by: Authority
    stopped: bool


@dataclass(slots=True)
class RiskControls(OwnState):
    # By firm, symbol and who set it.
    limits: Tracked[tuple[str, str, Authority], SetRiskLimit] = field(default_factory=Tracked)
    stops: Tracked[tuple[str, Authority], SetStop] = field(default_factory=Tracked)
    # The firms that have been told that they are beyond a limit.
    in_breach: TrackedSet[str] = field(default_factory=TrackedSet)


def keep_limit(market: Market, command: SetRiskLimit) -> None:
    RiskControls.of(market).limits[command.firm, command.limit.symbol, command.limit.by] = command
    market.watched_firms.add(command.firm)


def keep_stop(market: Market, command: SetStop) -> None:
    RiskControls.of(market).stops[command.firm, command.by] = command
    market.watched_firms.add(command.firm)


def clearer_of(market: Market, firm: str) -> str:
    return market.setup.firms.get(firm, _NO_TERMS).clearer or firm


def limits_of(market: Market, firm: str) -> list[RiskLimit]:
    """Those in force, by symbol and who set them."""
    ordered = (one.limit for one in RiskControls.of(market).limits.values() if one.firm == firm)
    latest = {(one.symbol, one.by): one for one in (*market.setup.firms.get(firm, _NO_TERMS).risk_limits, *ordered)}
    return [one for _, one in sorted(latest.items()) if (one.long, one.short) != (None, None)]


def stopped_by(market: Market, firm: str) -> list[Authority]:
    stops = RiskControls.of(market).stops
    at_first = market.setup.firms.get(firm, _NO_TERMS).stopped_by
    return [by for by in Authority if (stops[firm, by].stopped if (firm, by) in stops else by in at_first)]
