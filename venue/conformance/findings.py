"""What `check` and `replay` conclude. The reports are drawn from these values alone."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from venue.reference.dialects import DEFAULT_DIALECT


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
    # What sets it apart from other causes with the same code, such as a field's name. Never an id or a value.
    about: str = ""
    # The message on that line, SOH-separated, and every message about the same order, oldest first.
    message: str | None = None
    history: list[Evidence] = field(default_factory=list)
    # Whose names the tags go by.
    dialect: str = DEFAULT_DIALECT.name
    # What the sentence says, as values for the JSON report.
    details: dict[str, object] = field(default_factory=dict)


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
    # By code, how many findings and undecidable cases were counted but not kept.
    omitted: dict[str, int] = field(default_factory=dict)
    omitted_not_decidable: dict[str, int] = field(default_factory=dict)
    dialects: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        return not any(finding.severity is Severity.ERROR for finding in self.findings)
