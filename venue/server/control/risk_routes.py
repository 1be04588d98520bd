"""Routes for a firm's pre-trade risk limits and its stop button."""

from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field, StrictBool

from venue.engine.rules.risk.state import SetRiskLimit, SetStop, clearer_of, stopped_by
from venue.engine.rules.risk.usage import usages
from venue.reference.risk import MAX_RISK_LIMIT, Authority, RiskLimit
from venue.server.control.common import Body, Venue, known_firm, perform

router = APIRouter(tags=["risk"])

Contracts = Annotated[int, Field(strict=True, ge=0, le=MAX_RISK_LIMIT)]


class LimitChange(Body):
    long: Contracts | None = None
    short: Contracts | None = None
    by: Authority = Authority.FIRM


class StopChange(Body):
    stopped: StrictBool
    by: Literal["firm", "clearer"] = "firm"


class LimitView(BaseModel):
    symbol: str
    direction: str
    by: Authority
    limit: int
    open: int
    position: int
    exceeded: bool


class RiskView(BaseModel):
    firm: str
    clearer: str
    stopped_by: list[Authority]
    limits: list[LimitView]


@router.get("/firms/{firm:path}/risk")
async def risk(venue: Venue, firm: str) -> RiskView:
    """Who has stopped the firm, and each of its limits with what counts against it."""
    market = venue.market
    limits = [
        LimitView(
            symbol=usage.symbol,
            direction=usage.direction.word,
            by=usage.by,
            limit=usage.limit,
            open=usage.open,
            position=usage.position,
            exceeded=usage.is_exceeded,
        )
        for usage in usages(market, known_firm(venue, firm))
    ]
    return RiskView(firm=firm, clearer=clearer_of(market, firm), stopped_by=stopped_by(market, firm), limits=limits)


@router.post("/firms/{firm:path}/risk-limits/{symbol}")
async def set_limit(venue: Venue, firm: str, symbol: str, body: LimitChange) -> RiskView:
    """Set the limits that `by` has for the firm in a product. A direction that is left out has none."""
    perform(venue, SetRiskLimit(known_firm(venue, firm), RiskLimit(symbol=symbol, **dict(body))))
    return await risk(venue, firm)


@router.post("/firms/{firm:path}/stop")
async def set_stop(venue: Venue, firm: str, body: StopChange) -> RiskView:
    """Press the firm's stop button, or with `stopped` false release it."""
    perform(venue, SetStop(firm=known_firm(venue, firm), by=Authority(body.by), stopped=body.stopped))
    return await risk(venue, firm)
