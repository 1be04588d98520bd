"""Routes for FIX sessions: their state, their faults, and acting in their name."""

from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field, StrictInt

from venue.client.actions import LanguageError
from venue.engine.model import events
from venue.reference.codes import control as codes
from venue.reference.participants import Session
from venue.reference.times import iso_time
from venue.server.control.common import ApiError, Body, Venue, known_session
from venue.server.control.market_routes import TradeView, trade_view
from venue.server.faults.options import OPTIONS, FaultError
from venue.server.live import LiveVenue
from venue.server.recording.notices import SessionNotice

router = APIRouter(tags=["sessions"])


class NoticeView(BaseModel):
    time: str
    text: str
    times: int


class SessionView(BaseModel):
    comp_id: str
    firm: str
    dialect: str
    logged_on: bool
    next_inbound: int
    next_outbound: int
    faults: dict[str, dict[str, int | str]]
    held: int
    last_notice: NoticeView | None
    notices: list[NoticeView]


class Fault(Body):
    fault: Annotated[str, Field(examples=list(OPTIONS))]
    count: StrictInt | None = None
    msg_type: str | None = None
    ms: StrictInt | None = None
    bytes: StrictInt | None = None
    messages: StrictInt | None = None
    window_ms: StrictInt | None = None


class Farewell(Body):
    # Printable ASCII, as it goes into Text(58).
    text: Annotated[str, Field(max_length=128, pattern=r"^[ -~]+$")] = "logged out by the operator"


class Line(Body):
    line: Annotated[str, Field(max_length=65_536, examples=["sell 5 FDAX @ 14000 as s1"])]


class Acted(BaseModel):
    """The order that the line entered or named, as it now stands. Null for a line that is about no single order."""

    id: str | None = None
    order_id: int | None = None
    status: events.Status | None = None
    filled: int | None = None
    open: int | None = None
    strategy: int | None = None
    trades: list[TradeView]


@router.get("/sessions")
async def sessions(venue: Venue) -> list[SessionView]:
    borrowed = venue.exchange.borrowed
    return [_session_view(venue, session) for comp_id, session in venue.sessions.items() if comp_id not in borrowed]


@router.get("/notices")
async def notices(venue: Venue) -> list[NoticeView]:
    """The latest failed logons and cut connections that belong to no session, oldest first."""
    return [_notice_view(notice) for notice in venue.notices.unclaimed]


@router.post("/sessions/{comp_id:path}/faults")
async def inject(venue: Venue, comp_id: str, body: Fault) -> SessionView:
    """Inject a fault, or with `release` or `clear` end one."""
    session = known_session(venue, comp_id)
    try:
        venue.faults.inject(comp_id, body.fault, **body.model_dump(exclude={"fault"}, exclude_none=True))
    except FaultError as error:
        raise ApiError(HTTPStatus.UNPROCESSABLE_ENTITY, codes.INVALID_REQUEST(problem=error)) from None
    return _session_view(venue, session)


@router.post("/sessions/{comp_id:path}/logout")
async def log_out(venue: Venue, comp_id: str, body: Farewell | None = None) -> SessionView:
    """Send a Logout, if the session is logged on. It keeps its numbers, and may log on again."""
    session = _fix_session(venue, comp_id)
    venue.log_out(comp_id, (body or Farewell()).text)
    return _session_view(venue, session)


@router.post("/sessions/{comp_id:path}/reset-numbers")
async def reset_numbers(venue: Venue, comp_id: str) -> SessionView:
    """Start both sequence numbers at 1. A session that is logged on is logged out first."""
    session = _fix_session(venue, comp_id)
    venue.reset_numbers(comp_id)
    return _session_view(venue, session)


@router.post("/sessions/{comp_id:path}/actions")
async def act(venue: Venue, comp_id: str, body: Line) -> Acted:
    """Do one line of the trading language in the session's name. It need not be logged on."""
    session = known_session(venue, comp_id)
    try:
        caused = venue.counterparty.act(comp_id, body.line)
    except LanguageError as error:
        raise ApiError(HTTPStatus.UNPROCESSABLE_ENTITY, codes.INVALID_REQUEST(problem=error)) from None
    trades = [trade_view(event) for event in caused if isinstance(event, events.Trade)]
    reports = [event for event in caused if isinstance(event, events.OrderReport) and event.session is session]
    if defined := [event.instrument for event in caused if isinstance(event, events.StrategyDefined)]:
        return Acted(strategy=defined[0].id, trades=trades)
    if not reports or any(isinstance(event, events.MassCancelled | events.QuotesAnswered) for event in caused):
        return Acted(trades=trades)
    last = next(report for report in reversed(reports) if report.order_id == reports[0].order_id)
    return Acted(
        id=last.cl_ord_id, order_id=last.order_id, status=last.status, filled=last.filled, open=last.open, trades=trades
    )


def _fix_session(venue: LiveVenue, comp_id: str) -> Session:
    """Not one that a certification has borrowed, as nobody can log on to that."""
    own = {name: session for name, session in venue.sessions.items() if name not in venue.exchange.borrowed}
    if comp_id not in own:
        raise ApiError(HTTPStatus.NOT_FOUND, codes.NO_SUCH_SESSION(comp_id=comp_id, sessions=", ".join(own)))
    return own[comp_id]


def _session_view(venue: LiveVenue, session: Session) -> SessionView:
    comp_id = session.comp_id
    next_inbound, next_outbound = venue.gateway.next_numbers(comp_id)
    kept = [_notice_view(notice) for notice in venue.notices.of(comp_id)]
    return SessionView(
        comp_id=comp_id,
        firm=session.firm,
        dialect=session.dialect,
        logged_on=venue.gateway.is_logged_on(comp_id),
        next_inbound=next_inbound,
        next_outbound=next_outbound,
        faults=venue.faults.active(comp_id),
        held=venue.faults.held(comp_id),
        last_notice=kept[-1] if kept else None,
        notices=kept,
    )


def _notice_view(notice: SessionNotice) -> NoticeView:
    return NoticeView(time=iso_time(notice.time_ns), text=notice.text, times=notice.times)
