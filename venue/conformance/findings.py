"""What `check` and `replay` conclude. The reports are drawn from these values alone."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from venue.reference.dialects import DEFAULT_DIALECT

NOT_DECIDABLE = "not decidable"


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"


class Party(StrEnum):
    CLIENT = "client"
    VENUE = "venue"
    UNKNOWN = "unknown"


class Evidence(NamedTuple):
    """A message as SOH-separated text, and where it stands."""

    file: str
    line: int
    text: str


class Cause(NamedTuple):
    """What findings share that are repeats of one fault. It is the same from log to log."""

    code: str
    # A severity, or NOT_DECIDABLE.
    kind: str
    party: str
    about: str


@dataclass(slots=True)
class Finding:
    code: str
    severity: Severity
    rule: str | None
    file: str
    line: int
    text: str
    # Who is to blame.
    party: Party = Party.UNKNOWN
    # The client's CompID.
    session: str | None = None
    # The message on that line, SOH-separated, and every message about the same order, oldest first.
    message: str | None = None
    history: list[Evidence] = field(default_factory=list)
    # Whose names the tags go by.
    dialect: str = DEFAULT_DIALECT.name
    # What the sentence says, as values for the JSON report.
    details: dict[str, object] = field(default_factory=dict)
    # What sets it apart from other causes with the same code, such as a field's name. Never an id or a value.
    about: str = ""
    # How many later findings of its cause were counted but not kept.
    repeats: int = 0


@dataclass(slots=True)
class Result:
    command: str
    files: list[str]
    rulebook: str
    messages: int = 0
    by_type: dict[str, int] = field(default_factory=dict)
    # Further facts for the summary, such as {"venue": "XEUR", "compared": 120}.
    facts: dict[str, str | int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # What the log cannot show. These are neither passes nor errors, and their severity means nothing.
    not_decidable: list[Finding] = field(default_factory=list)
    # By code, how many findings were left out at the user's word: by name, and by a baseline.
    ignored: Counter[str] = field(default_factory=Counter)
    known: Counter[str] = field(default_factory=Counter)
    dialects: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not any(finding.severity is Severity.ERROR for finding in self.findings)

    def by_cause(self) -> dict[Cause, list[Finding]]:
        """Errors, then warnings, then what is not decidable; within each, in the order of first appearance."""
        graded = sorted(self.findings, key=lambda finding: finding.severity is not Severity.ERROR)
        kinds = [*((one.severity.value, one) for one in graded), *((NOT_DECIDABLE, one) for one in self.not_decidable)]
        causes: dict[Cause, list[Finding]] = {}
        for kind, finding in kinds:
            causes.setdefault(Cause(finding.code, kind, finding.party.value, finding.about), []).append(finding)
        return causes


def count_of(findings: Iterable[Finding]) -> int:
    return sum(1 + finding.repeats for finding in findings)
