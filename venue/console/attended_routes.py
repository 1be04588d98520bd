"""What the page of an attended run reads and sends. It has no route to the market."""

import asyncio
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel

from venue.certification import operators
from venue.certification.attended.answers import UnreadableError, read_value
from venue.certification.attended.saved_run import ProgressError
from venue.certification.attended.sitting import Sitting
from venue.certification.outcome import Status
from venue.certification.reports import render
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.selection import Selection, needs_of
from venue.certification.scenarios.step_texts import value_label
from venue.console.certification_routes import ScenarioView
from venue.console.check_routes import MEDIA_TYPES
from venue.reference.codes import control as codes
from venue.server.control.common import ApiError, Body, install_error_handlers
from venue.server.live import LiveVenue
from venue.settings import SettingsError

_STATIC = Path(__file__).with_name("static")

router = APIRouter(prefix="/api")


@dataclass(slots=True)
class Desk:
    sitting: Sitting
    venue: LiveVenue
    connection: operators.Request
    # Whether a page has been opened.
    is_watched: bool = False
    has_report: asyncio.Event = field(default_factory=asyncio.Event)


def create_attended_app(desk: Desk) -> FastAPI:
    app = FastAPI(openapi_url=None)
    app.state.desk = desk
    install_error_handlers(app)
    app.include_router(router)
    app.mount("/static", StaticFiles(directory=_STATIC))

    @app.get("/")
    async def page() -> FileResponse:
        return FileResponse(_STATIC / "attended.html")

    return app


async def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


AtDesk = Annotated[Desk, Depends(_desk)]


class Row(BaseModel):
    name: str
    title: str
    area: str
    status: str


class RunView(BaseModel):
    over: bool
    # Whether anything has been done that a new choice of scenarios would leave behind.
    under_way: bool
    connection: str
    logged_on: bool
    instruction: str
    saving: str
    tally: str
    stopped: str
    scenarios: list[Row]
    current: ScenarioView | None
    # What a decision and an answer refer to, so that a late one is not taken for the next.
    attempt: str
    turn: str
    question: list[str]
    subjects: list[str]
    may_say_refused: bool
    deciding: bool


class SavedFile(BaseModel):
    name: str
    resumable: bool
    # What it holds, or why it cannot be resumed.
    note: str


class Interview(BaseModel):
    profile: Profile
    capabilities: list[str]
    not_selected: list[str]
    saved_files: list[SavedFile]


class Offer(BaseModel):
    name: str
    title: str
    rule: str
    area: str
    obstacle: str | None


class Choice(Body):
    profile: Profile
    names: list[str]


class Resume(Body):
    file: str


class Answers(Body):
    turn: str
    values: list[str]


class Refusal(Body):
    turn: str


class Decide(Body):
    attempt: str
    decision: Literal["retry", "skip", "quit", "go_on"]


@router.get("/run")
async def run(desk: AtDesk) -> RunView:
    sitting = desk.sitting
    person, report = sitting.person, sitting.report
    if not desk.is_watched:
        desk.is_watched = True
        person.come_back()
    outcomes = report.scenarios if report else []
    areas = {one.name: _area(one.tags) for one in sitting.scenarios}
    return RunView(
        over=sitting.is_over,
        under_way=any(step.status not in (Status.NOT_REACHED, Status.RUNNING) for o in outcomes for step in o.steps),
        connection=desk.connection["text"].partition(" At any time")[0],
        logged_on=desk.venue.gateway.is_logged_on(desk.connection["comp_id"]),
        instruction=person.instruction,
        saving=sitting.saving,
        tally=(report.headline if sitting.is_over else report.tally) if report else "",
        stopped=report.stopped if report else "",
        scenarios=[Row(name=o.name, title=o.title, area=areas[o.name], status=o.status) for o in outcomes],
        current=ScenarioView.model_validate(sitting.current, from_attributes=True) if sitting.current else None,
        attempt=_attempt(sitting),
        turn=_turn(sitting),
        question=[value_label(step) for step in person.asked],
        subjects=person.subjects,
        may_say_refused=person.may_say_refused,
        deciding=person.is_deciding,
    )


@router.get("/interview")
async def interview(desk: AtDesk) -> Interview:
    """It starts from what the command line has said."""
    sitting = desk.sitting
    selection = sitting.selection
    selected = {*(one.name for one in selection.chosen), *selection.not_applicable, *selection.excluded}
    return Interview(
        profile=selection.profile,
        capabilities=sorted({word for one in sitting.scenarios for word in needs_of(one, sitting.setup)}),
        not_selected=[one.name for one in sitting.scenarios if one.name not in selected],
        saved_files=[_saved_file(sitting, path) for path in sitting.saved_files()],
    )


@router.post("/offers")
async def offers(desk: AtDesk, profile: Profile) -> list[Offer]:
    """Every scenario, and why it does not apply to an OMS of this profile."""
    sitting = desk.sitting
    selection = _select(sitting, [], profile)
    obstacles = selection.not_applicable | dict.fromkeys(selection.excluded, "it is excluded")
    return [
        Offer(
            name=one.name,
            title=one.title,
            rule=one.cited(sitting.setup.edition),
            area=_area(one.tags),
            obstacle=obstacles.get(one.name),
        )
        for one in sitting.scenarios
    ]


@router.post("/choose")
async def choose(desk: AtDesk, body: Choice) -> None:
    selection = _select(_going(desk), body.names, body.profile)
    if not selection.chosen:
        raise ApiError(HTTPStatus.CONFLICT, codes.NO_SCENARIO_APPLIES(obstacles=selection.obstacles))
    desk.sitting.choose(selection)


@router.post("/resume")
async def resume(desk: AtDesk, body: Resume) -> None:
    """Only from a file that the interview offers: the page does not get to read others."""
    sitting = _going(desk)
    try:
        if Path(body.file) not in sitting.saved_files():
            raise ProgressError(f"{body.file} is not among the saved runs")
        sitting.resume(Path(body.file))
    except ProgressError as error:
        raise ApiError(HTTPStatus.CONFLICT, codes.CANNOT_CERTIFY(obstacle=error)) from None


@router.post("/answers")
async def answers(desk: AtDesk, body: Answers) -> list[str | None]:
    """What is wrong with each value. The answer is taken only if all can be read."""
    person = _going(desk).person
    if body.turn != _turn(desk.sitting) or not body.values or len(body.values) != len(person.asked):
        raise ApiError(HTTPStatus.CONFLICT, codes.NOT_ASKED(choices="what the page shows now"))
    problems = [_problem(step.ask or "", value) for step, value in zip(person.asked, body.values, strict=True)]
    if not any(problems):
        person.hear(";".join(" ".join(value.split()) for value in body.values))
    return problems


@router.post("/decide")
async def decide(desk: AtDesk, body: Decide) -> None:
    person = _going(desk).person
    if body.attempt != _attempt(desk.sitting) or (body.decision == "go_on" and not person.is_deciding):
        raise ApiError(HTTPStatus.CONFLICT, codes.NOT_ASKED(choices="what the page shows now"))
    person.hear("" if body.decision == "go_on" else body.decision)


@router.post("/refused")
async def refused(desk: AtDesk, body: Refusal) -> None:
    """The OMS itself will not send what the step asks for."""
    person = _going(desk).person
    if body.turn != _turn(desk.sitting) or not person.may_say_refused:
        raise ApiError(HTTPStatus.CONFLICT, codes.NOT_ASKED(choices="what the page shows now"))
    person.hear("refused")


@router.post("/report")
async def report(desk: AtDesk) -> Response:
    """The page keeps it, so the process can end."""
    if not (desk.sitting.is_over and desk.sitting.report):
        raise ApiError(HTTPStatus.CONFLICT, codes.REPORT_NOT_READY())
    page = render(desk.sitting.report, "html")
    desk.has_report.set()
    return Response(page, media_type=MEDIA_TYPES["html"])


def _going(desk: Desk) -> Sitting:
    if desk.sitting.is_over:
        raise ApiError(HTTPStatus.CONFLICT, codes.NO_RUN_IS_GOING())
    return desk.sitting


def _select(sitting: Sitting, names: list[str], profile: Profile) -> Selection:
    try:
        return sitting.select(names, profile)
    except SettingsError as error:
        raise ApiError(HTTPStatus.NOT_FOUND, codes.NO_SUCH_SCENARIO(problem=error)) from None


def _saved_file(sitting: Sitting, path: Path) -> SavedFile:
    try:
        saved = sitting.look_into(path)
    except ProgressError as error:
        return SavedFile(name=str(path), resumable=False, note=str(error))
    about = [saved.identity.oms, f"begun {saved.started.partition('T')[0]}", saved.tally]
    return SavedFile(name=str(path), resumable=True, note=", ".join(filter(None, about)))


def _area(tags: list[str]) -> str:
    return tags[0] if tags else "other"


def _attempt(sitting: Sitting) -> str:
    return f"{sitting.current.name}/{sitting.current.attempts}" if sitting.current else ""


def _turn(sitting: Sitting) -> str:
    steps = sitting.current.steps if sitting.current else []
    return f"{_attempt(sitting)}/{sum(step.status is Status.PASSED for step in steps)}"


def _problem(what: str, value: str) -> str | None:
    try:
        read_value(what, value)
    except UnreadableError as error:
        return str(error)
    return None
