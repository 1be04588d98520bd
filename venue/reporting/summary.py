"""The counts and groups that all reports share."""

from collections import Counter
from typing import NamedTuple

from venue.conformance.dialects import MARKED_DIALECTS
from venue.conformance.findings import NOT_DECIDABLE, Cause, Finding, Party, Result, Severity, count_of
from venue.reference.dialects import DEFAULT_DIALECT
from venue.reference.rulebook.editions import caveat_of
from venue.reporting.messages import type_name, visible


class Group(NamedTuple):
    """The findings of one cause."""

    cause: Cause
    findings: list[Finding]

    @property
    def code(self) -> str:
        return self.cause.code

    @property
    def kind(self) -> str:
        return self.cause.kind

    @property
    def title(self) -> str:
        return visible(f"{self.code} {self.cause.about}".rstrip())

    @property
    def total(self) -> int:
        return count_of(self.findings)

    @property
    def omitted(self) -> int:
        """Counted, but not kept."""
        return self.total - len(self.findings)


def groups(result: Result) -> list[Group]:
    return [Group(cause, findings) for cause, findings in result.by_cause().items()]


def totals(result: Result) -> Counter[str]:
    counts: Counter[str] = Counter()
    for group in groups(result):
        counts[group.kind] += group.total
    return counts


def headline(result: Result) -> str:
    counts = totals(result)
    if against := result.facts.get("against"):
        differ = f"{counts['error']:,} of {counted(int(result.facts['orders compared']), 'order')} end differently"
        verdict = "SAME" if result.passed else "DIFFERENT"
        return f"{verdict}: {differ} under {result.rulebook} and {against}, {counts[NOT_DECIDABLE]:,} {NOT_DECIDABLE}"
    found = f"{counted(counts['error'], 'error')}, {counted(counts['warning'], 'warning')}"
    verdict = "PASSED" if result.passed else "FAILED"
    line = f"{verdict}: {found}, {counts[NOT_DECIDABLE]:,} {NOT_DECIDABLE}, in {counted(result.messages, 'message')}"
    left_out = result.ignored.total() + result.known.total()
    return f"{line}; {counted(left_out, 'finding')} left out" if left_out else line


def overview(result: Result) -> list[tuple[str, str]]:
    """Labels and their printable values."""
    dialect = next((name for name in result.dialects if name in MARKED_DIALECTS), DEFAULT_DIALECT.name)
    by_count = Counter(result.by_type).most_common()
    rows = [
        ("Log" if len(result.files) == 1 else "Logs", ", ".join(result.files)),
        ("Rulebook", result.rulebook),
        ("Caveat", caveat(result) or ""),
        *((name[:1].upper() + name[1:].replace("_", " "), str(value)) for name, value in result.facts.items()),
        (
            "Messages",
            ", ".join(f"{count:,} {type_name(msg_type, dialect)}" for msg_type, count in by_count),
        ),
        ("At fault", _at_fault(result)),
        ("Ignored", _by_code(result.ignored)),
        ("In the baseline", _by_code(result.known)),
    ]
    return [(visible(label), visible(value)) for label, value in rows if value]


def caveat(result: Result) -> str | None:
    return caveat_of(*result.rulebook.split(", "), str(result.facts.get("against")))


def _by_code(counts: Counter[str]) -> str:
    return ", ".join(f"{count:,} {code}" for code, count in counts.items())


def _at_fault(result: Result) -> str:
    if "against" in result.facts:
        return ""
    errors: Counter[str] = Counter()
    for group in groups(result):
        errors[group.cause.party] += group.total if group.kind == Severity.ERROR else 0
    return ", ".join(f"{party} ({counted(errors[party], 'error')})" for party in Party if errors[party])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(finding: Finding) -> str:
    return visible(f"{finding.file}:{finding.line}")


def labels(finding: Finding, kind: str) -> list[str]:
    """The rule, the party and the session, as far as they are known."""
    blamed = finding.party is not Party.UNKNOWN and kind != NOT_DECIDABLE
    parts = [
        finding.rule and f"rule {finding.rule}",
        blamed and (f"{finding.party} at fault" if kind == Severity.ERROR else f"{finding.party} side"),
        finding.session and f"session {finding.session}",
    ]
    return [visible(part) for part in parts if isinstance(part, str) and part]
