"""Routes for what the exchange's Management Board decides."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field

from venue.engine.model import commands, events
from venue.engine.model.events import Event
from venue.engine.model.terms import InstrumentRef
from venue.reference.products.contracts import StrategyKind
from venue.reference.times import SECOND_NS
from venue.server.control.common import Body, Price, Venue, known_firm, known_session, perform

router = APIRouter(tags=["board"])


class Outcome(BaseModel):
    """What the action did at once."""

    orders_cancelled: int
    quotes_cancelled: int
    trades: int


class HaltChange(Body):
    halted: bool = True


class Interruption(Body):
    instrument: int | None = None
    auction_s: Annotated[int, Field(ge=1, le=86_400)] | None = None


class TechnicalInterruption(Body):
    symbol: str | None = None


class Exclusion(Body):
    excluded: bool


class Settlement(Body):
    price: Price


class Withdrawal(Body):
    symbol: str
    withdrawn: bool
    strategy: StrategyKind | None = None


def outcome(caused: list[Event]) -> Outcome:
    reports = [event for event in caused if isinstance(event, events.OrderReport)]
    return Outcome(
        orders_cancelled=sum(report.change is events.Change.CANCELLED for report in reports),
        quotes_cancelled=sum(isinstance(event, events.QuoteRemoved) for event in caused),
        trades=sum(isinstance(event, events.Trade) for event in caused),
    )


@router.post("/products/{symbol}/halt")
async def halt(venue: Venue, symbol: str, body: HaltChange) -> Outcome:
    """Halt a product, or with `halted` false resume it (2.10)."""
    return outcome(perform(venue, commands.Halt(symbol, body.halted)))


@router.post("/products/{symbol}/volatility-interruption")
async def interrupt(venue: Venue, symbol: str, body: Interruption) -> Outcome:
    """Start a volatility auction in one instrument, or in the whole product (1.5)."""
    instrument = None if body.instrument is None else InstrumentRef(str(body.instrument))
    return outcome(
        perform(venue, commands.Interrupt(symbol, instrument, body.auction_s and body.auction_s * SECOND_NS))
    )


@router.post("/products/{symbol}/break-off")
async def break_off(venue: Venue, symbol: str) -> Outcome:
    """End the closing or intraday auction without netting (1.4(3))."""
    return outcome(perform(venue, commands.BreakOffAuction(symbol)))


@router.post("/technical-interruption")
async def technical_interruption(venue: Venue, body: TechnicalInterruption) -> Outcome:
    """Delete quotes and non-persistent orders, in one product or in all, and tell the firms (2.4(9))."""
    return outcome(perform(venue, commands.TechnicalInterruption(body.symbol)))


@router.post("/instruments/{instrument_id}/settlement")
async def set_settlement(venue: Venue, instrument_id: str, body: Settlement) -> Outcome:
    """Set the settlement price, in place of today's last trade."""
    return outcome(perform(venue, commands.SetSettlement(InstrumentRef(instrument_id), body.price)))


@router.post("/firms/{firm:path}/cancel-all")
async def cancel_firm(venue: Venue, firm: str) -> Outcome:
    """Cancel all orders and quotes of a firm (2.4(3))."""
    return outcome(perform(venue, commands.CancelFirm(known_firm(venue, firm))))


@router.post("/firms/{firm:path}/self-match-prevention")
async def exclude(venue: Venue, firm: str, body: Exclusion) -> Outcome:
    """Exclude a firm from self-match prevention, or admit it again (3.7(4))."""
    return outcome(perform(venue, commands.ExcludeFromSelfMatchPrevention(known_firm(venue, firm), body.excluded)))


@router.post("/sessions/{comp_id:path}/quotes")
async def withdraw_quotes(venue: Venue, comp_id: str, body: Withdrawal) -> Outcome:
    """Withdraw a session's quotes in a product from trading, or release them (2.4(3))."""
    command = commands.WithdrawQuotes(
        known_session(venue, comp_id), (body.symbol,), body.withdrawn, strategy=body.strategy
    )
    return outcome(perform(venue, command))
