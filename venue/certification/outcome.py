"""What a certification run found. The reports are drawn from these values alone."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from venue.conformance.findings import Result


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    SKIPPED = "skipped"
    NOT_REACHED = "not reached"
    RUNNING = "running"


class Seen(NamedTuple):
    """A message, with its place in the run's traffic."""

    line: int
    from_oms: bool
    text: str


@dataclass(slots=True, eq=False)
class StepOutcome:
    text: str
    status: Status = Status.NOT_REACHED
    detail: str = ""
    messages: list[Seen] = field(default_factory=list)


@dataclass(slots=True)
class ScenarioOutcome:
    name: str
    title: str
    rule: str
    status: Status = Status.NOT_REACHED
    reason: str = ""
    attempts: int = 0
    steps: list[StepOutcome] = field(default_factory=list)
    # The part of the run's traffic that its last attempt made.
    lines: range = range(0)


@dataclass(slots=True)
class Certification:
    rulebook: str
    dialect: str
    comp_id: str
    started: str
    attended: bool
    scenarios: list[ScenarioOutcome]
    # The scenarios that were not run because they do not apply, each with the reason.
    not_applicable: dict[str, str] = field(default_factory=dict)
    # How many more there are that apply but were not selected.
    not_selected: int = 0
    ended: str = ""
    # Why the run ended early.
    stopped: str = ""
    traffic: Result | None = None

    @property
    def counts(self) -> Counter[Status]:
        return Counter(scenario.status for scenario in self.scenarios)

    @property
    def verdict(self) -> str:
        counts = self.counts
        if counts[Status.FAILED] or (self.traffic and not self.traffic.passed):
            return "failed"
        return "passed" if self.scenarios and counts[Status.PASSED] == len(self.scenarios) else "incomplete"

    @property
    def headline(self) -> str:
        tally = ", ".join(f"{self.counts[status]} {status}" for status in Status if self.counts[status])
        return f"venue certify {self.verdict.upper()}: {tally}"

    @property
    def coverage(self) -> dict[str, Counter[Status]]:
        """By clause or protocol rule, how its scenarios ended."""
        rules: dict[str, Counter[Status]] = {}
        for scenario in sorted(self.scenarios, key=lambda scenario: scenario.rule):
            rules.setdefault(scenario.rule, Counter())[scenario.status] += 1
        return rules
