"""What each session of a firm is told of its stop button and its limits."""

from typing import NamedTuple

from venue.engine.model.market import Market
from venue.engine.services.audience import firm_sessions
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.risk import Authority


class StopChanged(NamedTuple):
    session: Session
    by: Authority
    stopped: bool
    cause: Refusal
    time_ns: int


class BreachChanged(NamedTuple):
    """The firm has come to be beyond a limit, or is within all of them again."""

    session: Session
    in_breach: bool
    cause: Refusal
    time_ns: int


def sessions_to_tell(market: Market, firm: str) -> list[Session]:
    return sorted((one for one in firm_sessions(market) if one.firm == firm), key=lambda one: one.comp_id)
