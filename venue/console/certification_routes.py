"""Certification inside the serving venue. It is imported on first use, to keep the start quick."""

from http import HTTPStatus
from typing import TYPE_CHECKING, Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from venue.console.check_routes import MEDIA_TYPES
from venue.reference.codes import control as codes
from venue.server.control.common import ApiError, Body, Venue, known_session

if TYPE_CHECKING:
    from venue.console.certification_run import CertificationRun

router = APIRouter(prefix="/certification")


class Offer(BaseModel):
    name: str
    title: str
    rule: str
    tags: list[str]
    needs: list[str]
    obstacle: str | None


class Start(Body):
    session: str
    names: list[str] = Field(default_factory=list)
    demo: bool = False


class Input(Body):
    text: str


class StepView(BaseModel):
    text: str
    status: str
    detail: str


class ScenarioView(BaseModel):
    name: str
    title: str
    rule: str
    status: str
    reason: str
    steps: list[StepView]


class RunView(BaseModel):
    running: bool = False
    asking: bool = False
    deciding: bool = False
    note: str = ""
    headline: str = ""
    verdict: str = ""
    scenarios: list[ScenarioView] = []


@router.get("/scenarios")
async def scenarios(venue: Venue, session: str) -> list[Offer]:
    """`obstacle` says why a scenario does not apply to the session."""
    from venue.client.composers import composer_of
    from venue.console.certification_run import shipped_scenarios

    composer = composer_of(known_session(venue, session))
    edition = venue.setup.edition
    return [
        Offer(
            name=one.name,
            title=one.title,
            rule=one.cited(edition),
            tags=one.tags,
            needs=one.needs,
            obstacle=one.obstacle(composer, edition) or None,
        )
        for one in shipped_scenarios()
    ]


@router.post("/start")
async def start(request: Request, venue: Venue, body: Start) -> RunView:
    """Empties the books. The certification market stands in for the venue's own until the run ends."""
    from venue.console.certification_run import CertificationRun

    if (run := _latest(request)) and run.is_running:
        raise ApiError(HTTPStatus.CONFLICT, codes.RUN_IS_GOING())
    session = known_session(venue, body.session)
    request.app.state.certification = CertificationRun(venue, request.app, session, body.names, demo=body.demo)
    return await state(request)


@router.get("")
async def state(request: Request) -> RunView:
    if not (run := _latest(request)):
        return RunView()
    return RunView(
        running=run.is_running,
        asking=bool(run.person.asked),
        deciding=run.person.is_deciding,
        note=run.note if run.is_running else run.report.stopped,
        headline=run.report.headline,
        verdict=run.report.verdict,
        scenarios=[ScenarioView.model_validate(one, from_attributes=True) for one in run.report.scenarios],
    )


@router.post("/input")
async def take_input(request: Request, body: Input) -> RunView:
    """A value that was asked for, or retry, skip or quit, or nothing in order to go on after a failure."""
    if not ((run := _latest(request)) and run.is_running):
        raise ApiError(HTTPStatus.CONFLICT, codes.NO_RUN_IS_GOING())
    run.hear(body.text)
    return await state(request)


@router.get("/report")
async def report(
    request: Request, report_format: Annotated[Literal["html", "json", "junit", "text"], Query(alias="format")] = "html"
) -> Response:
    from venue.certification.reports import render

    if not (run := _latest(request)):
        raise ApiError(HTTPStatus.NOT_FOUND, codes.NO_RUN_YET())
    if run.is_running:
        raise ApiError(HTTPStatus.CONFLICT, codes.REPORT_NOT_READY())
    return Response(render(run.report, report_format), media_type=MEDIA_TYPES[report_format])


def _latest(request: Request) -> "CertificationRun | None":
    run: CertificationRun | None = getattr(request.app.state, "certification", None)
    return run
