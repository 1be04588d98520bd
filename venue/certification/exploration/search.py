"""Playing generated sessions until one fails, or the time or the count is used up."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, Protocol

from venue.certification.context import ScenarioContext
from venue.certification.exploration.findings import Exploration, Failure
from venue.certification.exploration.moves import Move
from venue.certification.exploration.reduction import Reduction
from venue.certification.exploration.source import Source
from venue.certification.exploration.stage import RECENT, Stage
from venue.certification.operators import Operator, OperatorGoneError
from venue.certification.outcome import ScenarioOutcome, Status
from venue.certification.scenarios.scenario import Scenario

# Both sides keep what they have sent, for a resend, until a Logon resets the sequence numbers.
_SESSIONS_PER_LOGON = 100


class Watcher(Protocol):
    def searching(self, sessions: int, share: float) -> None: ...

    def found(self, failure: Failure) -> None: ...

    def shrinking(self, tries: int, steps: int) -> None: ...


@dataclass(frozen=True, slots=True)
class Budget:
    """Whichever limit is reached first ends the search. Shrinking comes on top."""

    seconds: float | None = None
    sessions: int | None = None

    def share_used(self, sessions: int, seconds: float) -> float:
        shares = (used / limit for used, limit in ((sessions, self.sessions), (seconds, self.seconds)) if limit)
        return min(1, max(shares, default=0))


class _Played(NamedTuple):
    number: int
    moves: Sequence[Move]
    scenario: Scenario
    outcome: ScenarioOutcome


class Search:
    def __init__(
        self,
        context: ScenarioContext,
        operator: Operator,
        source: Source,
        budget: Budget,
        watcher: Watcher,
    ) -> None:
        self.stage = Stage(context, operator, source, self._direct)
        self._report = self.stage.report
        self._source = source
        self._budget = budget
        self._watcher = watcher
        self._started_s = time.monotonic()
        self._recent: deque[_Played] = deque(maxlen=RECENT)

    def conclusion(self) -> Exploration:
        """Once the stage's run has ended, in whatever way."""
        report = self._report
        if not report.failure:
            self._take_failure()
        report.scenarios = [report.failure.outcome] if report.failure else []
        if report.failure:
            report.failure.outcome.name = report.failure.scenario.name
        return report

    async def _direct(self) -> None:
        self._started_s = time.monotonic()
        if not (failed := await self._search()):
            return
        failure = self._report.failure
        assert failure is not None
        self._watcher.found(failure)

        def progress(steps: int) -> None:
            self._watcher.shrinking(failure.tries, steps)

        try:
            await Reduction(self.stage, failure, self._source, progress).run(failed.moves)
        finally:
            failure.shrinking_s = self._elapsed_s - failure.found_s

    async def _search(self) -> _Played | None:
        for number in count(1):
            share = self._budget.share_used(self._report.sessions, self._elapsed_s)
            self._watcher.searching(self._report.sessions, share)
            if share >= 1:
                break
            if number % _SESSIONS_PER_LOGON == 0:
                self.stage.start_afresh()
            moves = self._source.moves(number)
            scenario = self._source.scenario_of(moves)
            assert scenario is not None
            await self._play(number, moves, replace(scenario, name=f"explored-{self._source.seed}-{number}"))
            if failed := self._take_failure():
                return failed
        await self.stage.linger()
        return self._take_failure()

    async def _play(self, number: int, moves: Sequence[Move], scenario: Scenario) -> None:
        try:
            outcome = await self.stage.play(scenario)
        except OperatorGoneError as error:
            # An OMS that dies in a session has failed it. One that is gone before the first step has not.
            outcome = self._report.scenarios[-1]
            if step := next((one for one in outcome.steps if one.status is Status.RUNNING), None):
                outcome.status = step.status = Status.FAILED
                outcome.reason = step.detail = str(error)
                self._count(_Played(number, moves, scenario, outcome))
            raise
        self._count(_Played(number, moves, scenario, outcome))

    def _count(self, played: _Played) -> None:
        report, outcome = self._report, played.outcome
        self._recent.append(played)
        report.steps += sum(step.status is not Status.NOT_REACHED for step in outcome.steps)
        if outcome.status is Status.SKIPPED:
            report.skipped += 1
            report.first_skipped = report.first_skipped or outcome.reason
        else:
            report.passed += 1

    def _take_failure(self) -> _Played | None:
        """The earliest, as a late request fails a session that had passed."""
        failed = [one for one in self._recent if one.outcome.status is Status.FAILED]
        if not failed:
            return None
        first = failed[0]
        self._report.passed -= len(failed)
        self._report.failure = Failure(
            session=first.number,
            scenario=first.scenario,
            outcome=first.outcome,
            first_reason=first.outcome.reason,
            first_steps=len(first.scenario.steps),
            found_s=self._elapsed_s,
        )
        return first

    @property
    def _elapsed_s(self) -> float:
        return time.monotonic() - self._started_s
