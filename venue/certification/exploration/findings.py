"""What an exploration found. It is reported as a certification is, but never under that name."""

from dataclasses import dataclass
from enum import StrEnum

from venue.certification.outcome import Certification, ScenarioOutcome
from venue.certification.scenarios.scenario import Scenario


class Standing(StrEnum):
    SHRUNK = "shrunk"
    NOT_SHRUNK = "not shrunk"
    NOT_REPEATED = "not repeated"
    UNCONFIRMED = "unconfirmed"


_STANDINGS = {
    Standing.SHRUNK: "shrunk from {found} steps to {left}",
    Standing.NOT_SHRUNK: "it failed again, but no shorter one than its {found} steps did",
    Standing.NOT_REPEATED: "the failure did not come again, so its {found} steps are not shrunk",
    Standing.UNCONFIRMED: "the run ended before its {found} steps were shrunk or tried again",
}


@dataclass(slots=True)
class Failure:
    """`scenario` and `outcome` are the shortest that have failed at full patience."""

    session: int
    scenario: Scenario
    outcome: ScenarioOutcome
    # As it was first seen, and how far into the run.
    first_reason: str
    first_steps: int
    found_s: float
    standing: Standing = Standing.UNCONFIRMED
    tries: int = 0
    shrinking_s: float = 0.0
    file: str = ""
    command: str = ""
    # Why there is no file.
    not_saved: str = ""

    @property
    def summary(self) -> str:
        how = _STANDINGS[self.standing].format(found=self.first_steps, left=len(self.scenario.steps))
        return f"session {self.session} failed; {how}"


@dataclass(slots=True)
class Exploration(Certification):
    """`scenarios` has the failure, if any. The other sessions are only counted."""

    seed: int = 0
    passed: int = 0
    steps: int = 0
    # The sessions with a step that the operator cannot do, and the first such step.
    skipped: int = 0
    first_skipped: str = ""
    failure: Failure | None = None

    @property
    def sessions(self) -> int:
        return self.passed + self.skipped + bool(self.failure)

    @property
    def verdict(self) -> str:
        if self.failure:
            return "failed"
        return "passed" if self.passed and not (self.skipped or self.stopped) else "incomplete"

    @property
    def grade(self) -> str:
        return "nothing found" if self.verdict == "passed" else self.verdict

    @property
    def tally(self) -> str:
        if self.failure:
            return f"seed {self.seed}, {self.failure.summary}"
        skipped = f", {self.skipped} skipped" * bool(self.skipped)
        return f"seed {self.seed}, {self.passed} session{'s' * (self.passed != 1)} passed{skipped}"

    @property
    def command(self) -> str:
        return "venue certify --explore"

    @property
    def facts(self) -> dict[str, str]:
        facts = {"Explored": f"seed {self.seed}, sessions: {self.sessions}, steps: {self.steps}"}
        if self.skipped:
            facts["Skipped"] = f"{self.first_skipped}; leave that out with a --profile"
        if failure := self.failure:
            facts["First seen"] = f"after {failure.found_s:.1f} s: {failure.first_reason}"
            facts["Shrinking"] = f"tries: {failure.tries}, in {failure.shrinking_s:.1f} s"
            facts |= {"Saved as": failure.file, "Run it with": failure.command, "Not saved": failure.not_saved}
        return facts
