"""Running scenarios one after another, each on a clean book."""

import asyncio
import time
from collections.abc import Callable
from typing import Any

from venue.certification.context import TRAFFIC, ScenarioContext, StepFailedError
from venue.certification.interlude import Interlude
from venue.certification.judging.explaining import cited_in, subject_of
from venue.certification.operators import Decision, Operator, OperatorGoneError, start
from venue.certification.other_sessions import colleague_of, hook_obstacle, hook_words
from venue.certification.outcome import Certification, Identity, ScenarioOutcome, Status, StepOutcome
from venue.certification.scenarios.scenario import Scenario, fill_in
from venue.certification.scenarios.selection import Selection
from venue.certification.scenarios.step_texts import step_text
from venue.certification.steps.session_steps import SessionSteps
from venue.certification.steps.step_runner import UnsupportedError
from venue.conformance.check import check_log
from venue.conformance.findings import Finding, Party, Result, Severity
from venue.reference.times import iso_time

_ONE_TURN_S = 0.001

# Called when a scenario, or one of its steps, starts or ends.
Progress = Callable[[ScenarioOutcome, StepOutcome | None], None]


class Runner:
    """`report` is up to date at every moment of the run."""

    def __init__(self, context: ScenarioContext, operator: Operator, selection: Selection, progress: Progress) -> None:
        self._context = context
        self._operator = operator
        self._progress = progress
        self._scenarios = selection.chosen
        self._needs_fresh_session = False
        self._interlude = Interlude(context, operator)
        session = context.session
        edition = context.venue.setup.edition
        profile = selection.profile
        # No step tells a person an order's capacity, and an OMS that cannot switch capacity may have either.
        has_one_capacity = profile.agency_only or (profile.supports is not None and "agency" not in profile.supports)
        context.record.chooses_capacity = operator.attended or has_one_capacity
        context.record.house_client = profile.client if profile.agency_only else None
        operator.attach(context)
        self.report = Certification(
            rulebook=edition.name,
            dialect=session.dialect,
            comp_id=session.comp_id,
            started=iso_time(time.time_ns()),
            attended=operator.attended,
            scenarios=[
                ScenarioOutcome(one.name, one.title, one.rule, waiver=selection.waived.get(one.name, ""))
                for one in selection.chosen
            ],
            not_applicable=selection.not_applicable,
            not_selected=selection.not_selected,
            identity=Identity(oms=profile.oms, oms_version=profile.oms_version, tester=profile.tester),
            digest=selection.digest,
            profile=profile,
            out_of_scope=selection.out_of_scope,
            excluded=selection.excluded,
            waived=selection.waived,
            replaced=selection.replaced,
            casting=selection.casting,
            rules=selection.rules,
        )

    async def run(self, connection: dict[str, Any]) -> None:
        """`connection` is the hook's `start` request. If the task is cancelled, the report is still finished."""
        try:
            answer = await start(self._operator, connection)
            self.report.identity.learn(answer)
            self._fit_to_hook(answer)
            self._context.record.may_restart_ids = not self._operator.attended and "knows" not in answer
            await self._run_scenarios()
        except OperatorGoneError as error:
            self.report.stopped = str(error)
        except asyncio.CancelledError:
            self.report.stopped = "the run was interrupted"
        finally:
            self._finish()
            await self._interlude.cancel_what_is_live()

    async def _run_scenarios(self) -> None:
        for scenario, outcome in zip(self._scenarios, self.report.scenarios, strict=True):
            while (decision := await self._attempt(scenario, outcome)) is Decision.RETRY:
                pass
            if decision is Decision.QUIT:
                self.report.stopped = "the operator ended the run"
                return
        await self._interlude.end_run()

    def _fit_to_hook(self, answer: dict[str, Any]) -> None:
        """Leave out what the hook has not said that it knows."""
        context = self._context
        knows, without_session = hook_words(context.venue, context.session, answer, attended=self._operator.attended)
        obstacles = {
            one.name: why for one in self._scenarios if (why := hook_obstacle(one.hook, knows, without_session))
        }
        if not colleague_of(context.venue, context.session):
            with_colleague = (one.name for one in self._scenarios if any(step.colleague for step in one.steps))
            obstacles |= dict.fromkeys(with_colleague, "the OMS's firm has no other session; use venue certify")
        kept = [one for one in self._scenarios if one.name not in obstacles]
        fitted = [one.for_hook(() if self._operator.is_client_in(one.name) else knows) for one in kept]
        # A person is spared only the steps that speed a scenario up.
        if not self._operator.attended:
            self.report.shortened = [one.name for one, short in zip(kept, fitted, strict=True) if short != one]
        self._scenarios = fitted
        self.report.scenarios = [one for one in self.report.scenarios if one.name not in obstacles]
        self.report.not_applicable |= obstacles
        if not self._scenarios:
            self.report.stopped = f"no selected scenario applies: {'; '.join(obstacles.values())}"

    async def _attempt(self, scenario: Scenario, outcome: ScenarioOutcome) -> Decision | None:
        steps = scenario.steps_for(self.report.dialect)
        today = self._context.venue.market.today
        outcome.begin_attempt(
            [
                StepOutcome(fill_in(step_text(step), today), subject=subject_of(step), is_question=bool(step.ask))
                for step in steps
            ]
        )
        self._progress(outcome, None)
        running = asyncio.create_task(self._run_steps(scenario, outcome))
        interrupted = asyncio.create_task(self._operator.interruption())
        try:
            await asyncio.wait([running, interrupted], return_when=asyncio.FIRST_COMPLETED)
        finally:
            decision = interrupted.result() if interrupted.done() else None
            running.cancel()
            interrupted.cancel()
            await asyncio.wait([running, interrupted])
        if not running.cancelled():
            running.result()
        else:
            reason = "started again by the operator" if decision is Decision.RETRY else "by the operator"
            _break_off(outcome, Status.NOT_REACHED if decision is Decision.QUIT else Status.SKIPPED, reason)
        self._needs_fresh_session = outcome.status is not Status.PASSED
        self._progress(outcome, None)
        return decision or (await self._operator.after_failure() if outcome.status is Status.FAILED else None)

    async def _prepare(self, scenario: Scenario) -> None:
        await self._interlude.prepare(scenario.name, fresh_session=self._needs_fresh_session)
        self._fail_late()

    async def _run_steps(self, scenario: Scenario, outcome: ScenarioOutcome) -> None:
        context = self._context
        step_outcome = None
        await self._prepare(scenario)
        step_runner = SessionSteps(context, self._operator, scenario.steps)
        start = first = len(context.traffic)

        def file_messages(step: StepOutcome) -> None:
            earlier = {message for one in outcome.steps if one is not step for message in one.messages}
            step.messages = context.seen(first) + step_runner.seen_on_others(earlier)
            if of_client := [one for one in self._operator.client_messages() if one not in earlier]:
                step.messages = sorted(step.messages + of_client, key=lambda one: one.order)

        steps = scenario.steps_for(self.report.dialect)
        try:
            for number, (step, step_outcome) in enumerate(zip(steps, outcome.steps, strict=True)):
                step_outcome.text = step_runner.describe(step)
                step_outcome.status = Status.RUNNING
                self._operator.look_ahead(steps, number, step_runner.describe_subject)
                first = len(context.traffic)
                self._progress(outcome, step_outcome)
                try:
                    step_outcome.detail = await step_runner.run(step)
                    if step.market or step.exchange or step.advance_ms:
                        # One turn of the loop puts the reports on the wire, and so under this step.
                        await asyncio.sleep(_ONE_TURN_S)
                    self._raise_breach()
                    if number + 1 < len(steps):
                        await step_runner.audit_between(step, steps[number + 1])
                finally:
                    file_messages(step_outcome)
                step_outcome.status = Status.PASSED
            await self._interlude.wind_down(start)
            await step_runner.finish()
            await self._operator.settle()
            await step_runner.audit_at_end()
            self._raise_breach()
        except (StepFailedError, UnsupportedError) as error:
            status = Status.FAILED if isinstance(error, StepFailedError) else Status.SKIPPED
            _break_off(outcome, status, self._why(error))
        else:
            outcome.status = Status.PASSED
            self._interlude.open()
        finally:
            if step_outcome:
                file_messages(step_outcome)
            outcome.lines = range(start + 1, len(context.traffic) + 1)
            await step_runner.close()
        self._fail_on_findings(scenario, outcome, self._check(start))

    def _raise_breach(self) -> None:
        if breach := self._operator.breach():
            raise StepFailedError(breach)

    def _why(self, error: Exception) -> str:
        """What the OMS has wrongly told its client is often the cause of what a step finds."""
        breach = self._operator.breach()
        return f"{breach}; then {error}" if breach and breach not in str(error) else str(error)

    def _fail_late(self) -> None:
        """For what an OMS sent when the scenario that provoked it had already passed."""
        late = self._context.record.late_failures
        while late:
            name, reason = late.pop(0)
            for outcome in self.report.scenarios:
                if outcome.name == name and outcome.status is Status.PASSED:
                    _break_off(outcome, Status.FAILED, reason)
                    # They came after the last step, which is the nearest place to show them.
                    late_messages = self._context.seen(outcome.lines.stop - 1)
                    outcome.steps[-1].messages += cited_in(reason, late_messages)
                    self._progress(outcome, None)

    def _check(self, start: int = 0) -> Result:
        return check_log(self._context.traffic[start:], [TRAFFIC], self._context.venue.setup, configured=True)

    def _fail_on_findings(self, scenario: Scenario, outcome: ScenarioOutcome, result: Result) -> None:
        """An error of the OMS's in the traffic fails the scenario that it lies in."""
        for finding in result.findings:
            if finding.line in outcome.lines and _counts(finding, scenario) and outcome.status is Status.PASSED:
                outcome.status = Status.FAILED
                outcome.reason = f"{finding.code} in message {finding.line}: {finding.text}"

    def _finish(self) -> None:
        """Keep of the whole run's findings those that no scenario provoked, and no retry has superseded."""
        self._fail_late()
        result = self._check()
        kept = []
        for scenario, outcome in zip(self._scenarios, self.report.scenarios, strict=True):
            if outcome.status is Status.RUNNING:
                _break_off(outcome, Status.NOT_REACHED, self.report.stopped)
            self._fail_on_findings(scenario, outcome, result)
            provokes = any(step.fault or step.overtaken_by for step in scenario.steps)
            kept += [
                finding
                for finding in result.findings
                if finding.line in outcome.lines and finding.code not in _provoked(scenario)
                if _counts(finding, scenario) or not (provokes or outcome.status is not Status.PASSED)
            ]
        result.findings = kept
        self.report.traffic = result
        self.report.ended = iso_time(time.time_ns())


def _counts(finding: Finding, scenario: Scenario) -> bool:
    return (
        finding.severity is Severity.ERROR and finding.party is Party.CLIENT and finding.code not in _provoked(scenario)
    )


def _break_off(outcome: ScenarioOutcome, status: Status, reason: str) -> None:
    outcome.status = status
    outcome.reason = reason
    for step in outcome.steps:
        if step.status is Status.RUNNING:
            step.status = status
            step.detail = reason


def _provoked(scenario: Scenario) -> list[str | None]:
    return [*scenario.tolerate, *(step.rejected for step in scenario.steps)]
