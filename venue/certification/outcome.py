"""What a certification run found. The reports are drawn from these values alone."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Annotated, NamedTuple

from pydantic import PlainSerializer, PlainValidator

from venue import __version__
from venue.certification.scenarios.profile import Profile
from venue.conformance.findings import Finding, Result, Severity

_SAMPLE_COMMAND = re.compile(r"\bvenue[./\\]sample_oms\b")
_BUG_FLAG = re.compile(r"""--bug[=\s"']+([\w:.-]+)""")
# A range, as a progress file keeps it.
Lines = Annotated[range, PlainValidator(lambda ends: range(*ends)), PlainSerializer(lambda one: [one.start, one.stop])]

# Starts the detail of a step that no longer fits what a sound OMS has done.
LEFT_OUT = "Left out: "
# Starts the detail of a step at which a sound OMS has declined the very thing that the scenario is about.
NOT_TRIED = "Not tested: "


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
    # The CompID, if this is not the OMS's first session. Each session numbers its own lines.
    session: str = ""
    # Counted over all sessions of the run, so that they can be merged.
    order: int = 0
    # Whether it passed between the OMS and us as its client, whose CompID is `session`.
    is_client: bool = False

    @property
    def place(self) -> str:
        return f"{self.session}:{self.line}" if self.session else str(self.line)


@dataclass(slots=True, eq=False)
class StepOutcome:
    text: str
    status: Status = Status.NOT_REACHED
    detail: str = ""
    messages: list[Seen] = field(default_factory=list)
    # What it is about, as `explaining.subject_of` says.
    subject: str = ""
    is_question: bool = False

    @property
    def was_begun(self) -> bool:
        return self.status is not Status.NOT_REACHED or bool(self.messages)

    @property
    def in_order(self) -> list[Seen]:
        """The messages of all sessions, as they passed."""
        return sorted(self.messages, key=lambda message: message.order)


@dataclass(frozen=True, slots=True)
class Attempt:
    """One go at a scenario, as it ended."""

    status: Status
    reason: str
    steps: list[StepOutcome]


@dataclass(slots=True)
class ScenarioOutcome:
    """`status`, `reason` and `steps` are those of the latest attempt."""

    name: str
    title: str
    rule: str
    status: Status = Status.NOT_REACHED
    reason: str = ""
    attempts: int = 0
    steps: list[StepOutcome] = field(default_factory=list)
    # The part of the run's traffic that its last attempt made.
    lines: Lines = range(0)
    earlier: list[Attempt] = field(default_factory=list)
    # Why its result fails nothing.
    waiver: str = ""

    def begin_attempt(self, steps: list[StepOutcome]) -> None:
        if self.attempts:
            self.earlier.append(Attempt(self.status, self.reason, self.steps))
        self.attempts += 1
        self.status, self.reason, self.steps = Status.RUNNING, "", steps

    @property
    def all_attempts(self) -> list[Attempt]:
        return [*self.earlier, Attempt(self.status, self.reason, self.steps)]

    @property
    def is_untested(self) -> bool:
        """It passed only because the OMS declined to do what it tests."""
        return self.status is Status.PASSED and any(step.detail.startswith(NOT_TRIED) for step in self.steps)

    @property
    def is_excused(self) -> bool:
        """It was tried and did not pass, but is waived."""
        return bool(self.waiver) and self.status in (Status.FAILED, Status.SKIPPED)


@dataclass(slots=True)
class Identity:
    """What was tested, and by whom. Empty where nobody has said."""

    oms: str = ""
    oms_version: str = ""
    tester: str = ""
    is_sample: bool = False
    # What was planted in the sample OMS.
    bug: str = ""

    def learn(self, answer: Mapping[str, object]) -> None:
        """From the hook's answer to `start`. What the user has said stands."""
        said = {key: str(value).strip() for key, value in answer.items() if isinstance(value, str | int | float)}
        self.oms = self.oms or said.get("name", "")
        self.oms_version = self.oms_version or said.get("version", "")
        self.tester = self.tester or said.get("tester", "")
        if answer.get("sample") is True:
            self.is_sample = True
            self.bug = said.get("bug") or self.bug

    def recognise(self, command: str) -> None:
        """From a hook's command line, as the sample OMS of an earlier release does not say what it is."""
        if _SAMPLE_COMMAND.search(command):
            self.is_sample = True
            self.bug = self.bug or next(iter(_BUG_FLAG.findall(command)), "")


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
    # How many more there are that were not selected.
    not_selected: int = 0
    ended: str = ""
    # When each later sitting of an attended run began.
    resumed: list[str] = field(default_factory=list)
    # Why the run ended early.
    stopped: str = ""
    traffic: Result | None = None
    identity: Identity = field(default_factory=Identity)
    venue_version: str = __version__
    # These are as in `Selection`.
    digest: str = ""
    profile: Profile = field(default_factory=Profile)
    out_of_scope: list[str] = field(default_factory=list)
    excluded: list[str] = field(default_factory=list)
    waived: dict[str, str] = field(default_factory=dict)
    replaced: list[str] = field(default_factory=list)
    casting: list[str] = field(default_factory=list)
    rules: dict[str, str] = field(default_factory=dict)
    # The scenarios that ran without some steps, as the hook does not know them.
    shortened: list[str] = field(default_factory=list)

    @property
    def cut_short(self) -> dict[str, str]:
        """By scenario, why its last steps were left out."""
        return {
            scenario.name: step.detail.removeprefix(start).removesuffix(".")
            for scenario in self.scenarios
            for step in scenario.steps
            for start in (LEFT_OUT, NOT_TRIED)
            if step.detail.startswith(start)
        }

    @property
    def counts(self) -> Counter[Status]:
        return Counter(scenario.status for scenario in self.scenarios)

    @property
    def errors(self) -> list[Finding]:
        """Those in the traffic, outside waived scenarios."""
        waived = [scenario.lines for scenario in self.scenarios if scenario.waiver]
        return [
            finding
            for finding in (self.traffic.findings if self.traffic else ())
            if finding.severity is Severity.ERROR and not any(finding.line in lines for lines in waived)
        ]

    @property
    def verdict(self) -> str:
        statuses = {scenario.status for scenario in self.scenarios if not scenario.is_excused}
        if Status.FAILED in statuses or self.errors:
            return "failed"
        return "passed" if statuses == {Status.PASSED} else "incomplete"

    @property
    def gaps(self) -> list[str]:
        """What makes the run a partial one. The dialect and the edition do not: they are what was certified."""
        sizes = {
            "not selected": self.not_selected,
            "excluded": len(self.excluded),
            "waived": sum(bool(scenario.waiver) for scenario in self.scenarios),
            "not applicable to this OMS or its market": len(self.not_applicable.keys() - set(self.out_of_scope)),
            "replaced by the user's own": len(self.replaced),
            "run without some steps": len(self.shortened),
            "cut short by what the OMS did": len(self.cut_short),
        }
        return [f"{size} {what}" for what, size in sizes.items() if size]

    @property
    def retried(self) -> list[str]:
        """The scenarios that passed, but not at the first attempt."""
        return [one.name for one in self.scenarios if one.status is Status.PASSED and one.attempts > 1]

    @property
    def grade(self) -> str:
        """The verdict for a reader, to whom "passed" means all of it, at the first attempt."""
        if self.verdict != "passed":
            return self.verdict
        return ("partial pass" if self.gaps else "passed") + (" after retries" if self.retried else "")

    @property
    def tally(self) -> str:
        counts = Counter((scenario.status, scenario.is_excused) for scenario in self.scenarios)
        untested = sum(one.is_untested for one in self.scenarios)
        parts = [
            f"{counts[status, excused]} {status}"
            + (" but waived" if excused else "")
            + (f" ({len(self.retried)} only on a retry)" if status is Status.PASSED and self.retried else "")
            + (f" ({untested} not tested)" if status is Status.PASSED and untested else "")
            for excused in (False, True)
            for status in Status
            if counts[status, excused]
        ]
        if self.errors and not counts[Status.FAILED, False]:
            parts.append(f"errors in the traffic: {len(self.errors)}")
        return "; ".join(filter(None, [", ".join(parts), ", ".join(self.gaps)]))

    @property
    def command(self) -> str:
        return "venue certify"

    @property
    def headline(self) -> str:
        bug = f", with the bug {self.identity.bug}" if self.identity.bug else ""
        sample = f" (the sample OMS{bug})" if self.identity.is_sample else ""
        return f"{self.command} {self.grade.upper()}: {self.tally}{sample}"

    @property
    def coverage(self) -> dict[str, Counter[Status]]:
        """By clause or protocol rule, how its scenarios ended."""
        rules: dict[str, Counter[Status]] = {}
        for scenario in sorted(self.scenarios, key=lambda scenario: scenario.rule):
            rules.setdefault(scenario.rule, Counter())[scenario.status] += 1
        return rules
