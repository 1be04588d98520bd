"""From a long session that failed to a short one that fails in the same way."""

import math
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from functools import partial

from venue.certification.exploration.findings import Failure, Standing
from venue.certification.exploration.moves import Look, Move
from venue.certification.exploration.palette import plainer
from venue.certification.exploration.shrinking import shrink, simplify
from venue.certification.exploration.source import Source
from venue.certification.exploration.stage import Haste, Stage
from venue.certification.exploration.symptoms import asked_in, is_late, symptom_of
from venue.certification.outcome import ScenarioOutcome, Status
from venue.certification.scenarios.scenario import Scenario, Step

# If what one of these has shrunk does not fail at full patience, the next starts again.
_HASTES = (Haste(patience_s=0.1, timeout_s=1.0), Haste(patience_s=1.0, timeout_s=3.0), None)


class Reduction:
    """Keeps `failure` up to date, so that a run which ends early still has it."""

    def __init__(
        self,
        stage: Stage,
        failure: Failure,
        source: Source,
        progress: Callable[[int], None],
    ) -> None:
        """`progress` gets the fewest steps that have failed so far."""
        self._stage = stage
        self._failure = failure
        self._scenario_of = source.scenario_of
        self._progress = progress
        self._symptom = symptom_of(failure.first_reason)
        self._fewest = failure.first_steps
        # By steps, the outcome of each try at the present haste, if it showed the symptom.
        self._tried: dict[str, ScenarioOutcome | None] = {}

    async def run(self, moves: Sequence[Move]) -> None:
        failure = self._failure
        starts = self._up_to_failure(moves), list(moves)
        for haste in _HASTES:
            self._tried.clear()
            still_fails = partial(self._still_fails, haste=haste)
            for start in starts:
                if await still_fails(start):
                    if await self._confirm_shortest(await _smallest(start, still_fails), haste):
                        return
                    break
        has_repeated = any(self._tried.values()) or await self._confirm(failure.scenario)
        failure.standing = Standing.NOT_SHRUNK if has_repeated else Standing.NOT_REPEATED

    def _up_to_failure(self, moves: Sequence[Move]) -> list[Move]:
        """What came after the step that failed cannot be the cause."""
        failed = _failed_step(self._failure.outcome)
        if failed is not None:
            played = _without_questions(self._failure.scenario.steps[: failed + 1])
            for length in range(1, len(moves)):
                scenario = self._scenario_of(moves[:length])
                if scenario and _without_questions(scenario.steps)[: len(played)] == played:
                    return list(moves[:length])
        return list(moves)

    def _focused(self, moves: Sequence[Move]) -> Scenario | None:
        """Without the other questions, of which one might fail first and hide the symptom."""
        scenario = self._scenario_of(moves)
        steps = [step for step in scenario.steps if step.ask in (None, self._symptom.question)] if scenario else []
        return replace(scenario, steps=steps) if scenario and steps else None

    async def _still_fails(self, moves: list[Move], haste: Haste | None) -> bool:
        scenario = self._focused(moves)
        return scenario is not None and await self._outcome(scenario, haste) is not None

    async def _outcome(self, scenario: Scenario, haste: Haste | None) -> ScenarioOutcome | None:
        key = repr(scenario.steps)
        if key not in self._tried:
            self._tried[key] = await self._try(scenario, haste)
        return self._tried[key]

    async def _confirm_shortest(self, moves: list[Move], haste: Haste | None) -> bool:
        """With a step that asks for the wrong value, where only the audit would. It tells a reader what to look at."""
        scenario = self._focused(moves)
        assert scenario is not None
        outcome = await self._outcome(scenario, haste)
        assert outcome is not None
        if _failed_step(outcome) is None and (asked := asked_in(outcome.reason)):
            telling = self._focused([*moves, Look(*asked)])
            if telling and telling != scenario and await self._confirm(telling):
                return True
        return await self._confirm(scenario)

    async def _confirm(self, scenario: Scenario) -> bool:
        self._stage.start_afresh()
        outcome = await self._try(scenario, None)
        if outcome:
            failure = self._failure
            failure.scenario, failure.outcome = replace(scenario, name=failure.scenario.name), outcome
            failure.standing = Standing.SHRUNK if len(scenario.steps) < failure.first_steps else Standing.NOT_SHRUNK
        return outcome is not None

    async def _try(self, scenario: Scenario, haste: Haste | None) -> ScenarioOutcome | None:
        failure = self._failure
        failure.tries += 1
        if haste and not self._symptom.is_time_out:
            haste = haste._replace(timeout_s=math.inf)
        # A late request is traced to its scenario by the name.
        outcome = await self._stage.play(replace(scenario, name=f"{failure.scenario.name}-try-{failure.tries}"), haste)
        if outcome.status is Status.PASSED and (haste is None or is_late(failure.first_reason)):
            await self._stage.linger()
        is_same = outcome.status is Status.FAILED and symptom_of(outcome.reason) == self._symptom
        if is_same:
            self._fewest = min(self._fewest, len(scenario.steps))
        self._progress(self._fewest)
        return outcome if is_same else None


async def _smallest(moves: Sequence[Move], still_fails: Callable[[list[Move]], Awaitable[bool]]) -> list[Move]:
    """A reader takes each word that is left for a part of the cause. A plainer order may need fewer moves."""
    short = await shrink(moves, still_fails)
    plain = await simplify(short, plainer, still_fails)
    return short if plain == short else await shrink(plain, still_fails)


def _failed_step(outcome: ScenarioOutcome) -> int | None:
    """None, if it failed after the last one."""
    return next((number for number, step in enumerate(outcome.steps) if step.status is Status.FAILED), None)


def _without_questions(steps: list[Step]) -> list[Step]:
    return [step for step in steps if not step.ask]
