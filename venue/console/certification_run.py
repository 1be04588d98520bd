"""One certification run in the serving venue, which gets its own market back afterwards."""

import asyncio
import logging
import sys
import time
from contextlib import AsyncExitStack
from dataclasses import replace
from functools import cache
from http import HTTPStatus

from venue.certification.attended.person import Person
from venue.certification.context import App, ScenarioContext
from venue.certification.operators import Decision, Hook, Operator, OperatorGoneError, Request
from venue.certification.runner import Runner
from venue.certification.scenarios.scenario_files import load_scenarios
from venue.certification.scenarios.selection import Selection, select
from venue.certification.standalone import clear_of_midnight, connection_request
from venue.reference.codes import control as codes
from venue.reference.participants import Session
from venue.reference.resources import resource_path
from venue.reference.setup import Setup
from venue.server.control.common import ApiError
from venue.server.live import LiveVenue
from venue.settings import SettingsError, load_settings

log = logging.getLogger(__name__)

_ATTENDED_TIMEOUT_S = 600
_DEMO_TIMEOUT_S = 10
_LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}

shipped_scenarios = cache(load_scenarios)


class CertificationRun:
    """Starts at once. Raises ApiError, before anything has changed, if the session cannot be certified."""

    def __init__(self, venue: LiveVenue, app: App, session: Session, names: list[str], *, demo: bool) -> None:
        self._venue = venue
        self._session = session
        self._demo = demo
        self._note = ""
        self._setup = _certification_setup(venue, session)
        selection = _select(self._setup, names)
        if obstacle := _obstacle(venue, self._setup, demo):
            raise ApiError(HTTPStatus.CONFLICT, codes.CANNOT_CERTIFY(obstacle=obstacle))
        self.person = Person(self._say)
        self._operator: Operator = (
            Hook([sys.executable, "-m", "venue.sample_oms"], _DEMO_TIMEOUT_S) if demo else self.person
        )
        self._stage = ScenarioContext(venue, app, session.comp_id, _DEMO_TIMEOUT_S if demo else _ATTENDED_TIMEOUT_S)
        self._runner = Runner(self._stage, self._operator, selection, lambda *_: None)
        self.report = self._runner.report
        self._quit = asyncio.Event()
        self._task = asyncio.create_task(self._run())

    @property
    def is_running(self) -> bool:
        return not self._task.done()

    @property
    def note(self) -> str:
        return "The scenario failed. Retry it, go on, or quit." if self.person.is_deciding else self._note

    def hear(self, text: str) -> None:
        """What nobody waits for is refused, as it would answer the next question."""
        word = text.strip().lower()
        person = self.person
        if self._demo and word == Decision.QUIT:
            self._quit.set()
        elif not self._demo and (word in tuple(Decision) or person.asked or person.is_deciding):
            person.hear(word)
        else:
            choices = "quit" if self._demo else "retry, skip or quit"
            raise ApiError(HTTPStatus.CONFLICT, codes.NOT_ASKED(choices=choices))

    def _say(self, text: str) -> None:
        self._note = text

    async def _run(self) -> None:
        venue = self._venue
        (host, port) = self._venue.fix_address
        try:
            async with AsyncExitStack() as undo:
                undo.callback(self._stage.close)
                undo.enter_context(venue.other_market(self._setup))
                await self._operator.open()
                undo.push_async_callback(self._operator.close)
                await self._play(connection_request(venue, self._session, _LOOPBACK_OF.get(host, host), port))
        except OperatorGoneError as error:
            self.report.stopped = str(error)
        except Exception as error:
            log.exception("error in a certification run")
            self.report.stopped = f"an error in the venue: {error!r}"

    async def _play(self, connection: Request) -> None:
        running = asyncio.create_task(self._runner.run(connection))
        quitting = asyncio.create_task(self._quit.wait())
        try:
            await asyncio.wait([running, quitting], return_when=asyncio.FIRST_COMPLETED)
        finally:
            running.cancel()
            quitting.cancel()
        await running


def _certification_setup(venue: LiveVenue, session: Session) -> Setup:
    """On the wall clock, whatever the venue's own: an OMS waits out the window of a cross in real time."""
    setup = load_settings(resource_path("sessions/certification.toml"), rulebook=venue.setup.edition.name)
    setup = replace(setup, sessions=(session, *setup.sessions[1:]), comp_id=venue.setup.comp_id)
    return clear_of_midnight(setup, time.time_ns())


def _obstacle(venue: LiveVenue, setup: Setup, demo: bool) -> str | None:
    oms, *others = setup.sessions
    if venue.has_state_folder:
        return "a certification run resets the market, which --state keeps; use venue certify, or a venue without it"
    for other in others:
        own = venue.sessions.get(other.comp_id)
        if oms.firm == other.firm or (own and (own.firm != other.firm or own.drop_copy)):
            return f"the scenarios play a firm and session {other.firm}; give yours another name in the settings"
    if oms.drop_copy:
        return f"{oms.comp_id} is a drop copy; choose a trading session"
    if demo and venue.gateway.is_logged_on(oms.comp_id):
        return f"{oms.comp_id} is logged on, so the sample OMS cannot use it; choose a free session"
    if demo and venue.setup.tls:
        return "the sample OMS does not speak TLS; use venue certify --demo"
    return None


def _select(setup: Setup, names: list[str]) -> Selection:
    try:
        selection = select(shipped_scenarios(), setup, names)
    except SettingsError as error:
        raise ApiError(HTTPStatus.NOT_FOUND, codes.NO_SUCH_SCENARIO(problem=error)) from None
    if not selection.chosen:
        obstacles = "; ".join(selection.not_applicable.values())
        raise ApiError(HTTPStatus.CONFLICT, codes.NO_SCENARIO_APPLIES(obstacles=obstacles))
    return selection
