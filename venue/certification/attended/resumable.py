"""A run that can be saved after each scenario, and taken up again in a later sitting."""

from collections import Counter
from collections.abc import Callable
from copy import deepcopy

from venue.certification.context import TRAFFIC, ScenarioContext
from venue.certification.operators import Decision, Operator
from venue.certification.outcome import Certification, ScenarioOutcome, Status, StepOutcome
from venue.certification.runner import Progress, Runner
from venue.certification.scenarios.scenario import Scenario
from venue.certification.scenarios.selection import Selection
from venue.conformance.findings import Result
from venue.conformance.logs import Remark

_JUDGED = (Status.PASSED, Status.FAILED)


class ResumableRunner(Runner):
    """`save` gets the report whenever a scenario has ended, judged as if the run ended there."""

    def __init__(
        self,
        context: ScenarioContext,
        operator: Operator,
        selection: Selection,
        progress: Progress,
        *,
        save: Callable[[Certification], None],
        earlier: Certification | None,
    ) -> None:
        super().__init__(context, operator, selection, self._on_progress)
        self._show = progress
        self._save = save
        self._earlier_traffic = earlier.traffic if earlier else None
        if earlier:
            resumed = [*earlier.resumed, self.report.started]
            self.report = deepcopy(earlier)
            self.report.resumed, self.report.stopped = resumed, ""
            for outcome in self.report.scenarios:
                if outcome.status is Status.RUNNING:
                    outcome.status = Status.NOT_REACHED
        self._judged_earlier = {one.name for one in self.report.scenarios if one.status in _JUDGED}
        # The messages of this sitting are numbered on from those of the earlier ones.
        self._lines_before = max((one.lines.stop for one in self.report.scenarios), default=0)
        context.traffic += [Remark(TRAFFIC, line + 1, "") for line in range(self._lines_before)]

    async def _attempt(self, scenario: Scenario, outcome: ScenarioOutcome) -> Decision | None:
        if outcome.name not in self._judged_earlier:
            return await super()._attempt(scenario, outcome)
        self._judged_earlier.remove(outcome.name)
        if outcome.status is Status.PASSED or outcome.waiver:
            return None
        self._show(outcome, None)
        return await self._operator.after_failure()

    def _on_progress(self, outcome: ScenarioOutcome, step: StepOutcome | None) -> None:
        # An attempt that was broken off by quitting is not saved: the next sitting starts it afresh.
        if step is None and outcome.status in (*_JUDGED, Status.SKIPPED):
            # A scenario can fail late, when the next is under way.
            if all(one.status is not Status.RUNNING for one in self.report.scenarios):
                self._finish()
            self._save(self.report)
        self._show(outcome, step)

    def _check(self, start: int = 0) -> Result:
        return super()._check(max(start, self._lines_before))

    def _finish(self) -> None:
        super()._finish()
        earlier, traffic = self._earlier_traffic, self.report.traffic
        if earlier and traffic:
            standing = [one.lines for one in self.report.scenarios]
            traffic.findings[:0] = [one for one in earlier.findings if any(one.line in lines for lines in standing)]
            traffic.messages += earlier.messages
            traffic.by_type = dict(Counter(traffic.by_type) + Counter(earlier.by_type))
