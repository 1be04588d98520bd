"""The runner, fed one scenario after another, in constant memory."""

import time
from collections.abc import Awaitable, Callable
from dataclasses import fields, replace
from typing import Any, NamedTuple

from venue.certification.context import ScenarioContext
from venue.certification.exploration.findings import Exploration
from venue.certification.exploration.source import Source
from venue.certification.exploration.symptoms import symptom_of
from venue.certification.operators import Operator
from venue.certification.other_sessions import hook_words
from venue.certification.outcome import ScenarioOutcome, Status
from venue.certification.runner import Runner
from venue.certification.scenarios.scenario import Scenario
from venue.certification.scenarios.selection import Selection
from venue.certification.standalone import clear_of_midnight
from venue.reference.times import iso_time

# A late request can fail a scenario as long as the run's record traces it back.
RECENT = 6
# Even in haste, an OMS gets this many times as long as it has needed to book a report.
_BOOKING_MARGIN = 2


class Haste(NamedTuple):
    """Shorter waits, in seconds. What fails under them is only a suspect."""

    patience_s: float
    timeout_s: float


class Stage(Runner):
    """`director` is called once the operator has answered `start`, and plays what it likes."""

    report: Exploration

    def __init__(
        self, context: ScenarioContext, operator: Operator, source: Source, director: Callable[[], Awaitable[None]]
    ) -> None:
        selection = Selection([], profile=source.profile, casting=source.scope.casting.lines())
        super().__init__(context, operator, selection, lambda *_: None)
        self.report = Exploration(**{one.name: getattr(self.report, one.name) for one in fields(self.report)})
        self.report.seed = source.seed
        self._source = source
        self._director = director
        self._usual = context.pace, context.patience_s, context.timeout_s
        self._haste: Haste | None = None

    async def play(self, scenario: Scenario, haste: Haste | None = None) -> ScenarioOutcome:
        """It stays among `report.scenarios` for a while, and may yet fail there."""
        outcome = ScenarioOutcome(scenario.name, scenario.title, scenario.rule)
        self.report.scenarios = [*self.report.scenarios[-RECENT:], outcome]
        self._haste = haste
        try:
            await self._attempt(self._source.played(scenario), outcome)
        finally:
            self._context.pace, self._context.patience_s, self._context.timeout_s = self._usual
        # A wrong value leaves the line in order, and a new connection would take longer than the try.
        if haste and symptom_of(outcome.reason).question and not any(step.fault for step in scenario.steps):
            self._needs_fresh_session = False
        return outcome

    async def linger(self) -> None:
        """Give the OMS time for a late reaction to the last scenario, as at the end of a certification."""
        await self._interlude.end_run()
        self._fail_late()

    def start_afresh(self) -> None:
        """The next scenario gets a new connection, as the first of a run does."""
        self._needs_fresh_session = True

    async def _run_scenarios(self) -> None:
        await self._director()

    def _fit_to_hook(self, answer: dict[str, Any]) -> None:
        knows, without_session = hook_words(self._context.venue, self._context.session, answer, attended=False)
        self._source.fit_to_hook(knows - without_session)

    async def _prepare(self, scenario: Scenario) -> None:
        context = self._context
        await super()._prepare(scenario)
        self._keep_clear_of_midnight()
        self._forget_messages()
        if haste := self._haste:
            booking = context.record.booking
            least_s = _BOOKING_MARGIN * (booking.booked_s - booking.read_s)
            context.patience_s = min(context.patience_s, max(haste.patience_s, least_s))
            context.timeout_s = min(context.timeout_s, max(haste.timeout_s, least_s))
            context.pace = replace(
                context.pace,
                after_logon=min(context.pace.after_logon, haste.patience_s),
                after_wrong_request=min(context.pace.after_wrong_request, haste.patience_s),
            )

    def _forget_messages(self) -> None:
        """Also the reports to the other firms, which never log on to fetch them."""
        context, venue = self._context, self._context.venue
        context.forget()
        venue.archive.clear()
        for session in venue.setup.sessions:
            if session.firm != context.session.firm and (state := venue.gateway.session(session.comp_id)):
                state.outbox.forget_oldest(state.outbox.kept_bytes)

    def _keep_clear_of_midnight(self) -> None:
        """A long run reaches the day's last hour, in which a session's jump in time would end the day."""
        venue = self._context.venue
        now_ns = venue.clock.now_ns()
        if clear_of_midnight(replace(venue.setup, start_ns=now_ns), now_ns).start_ns != now_ns:
            venue.clock.restart(clear_of_midnight(self._source.scope.market, time.time_ns()))
            venue.reset()

    def _finish(self) -> None:
        """Each scenario's traffic was checked at its end, and is gone."""
        self._fail_late()
        for outcome in self.report.scenarios:
            if outcome.status is Status.RUNNING:
                outcome.status, outcome.reason = Status.NOT_REACHED, self.report.stopped
        self.report.ended = iso_time(time.time_ns())
