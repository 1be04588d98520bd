"""Turning differences into findings."""

from io import BytesIO

from venue.conformance.checks.collector import MAX_HISTORY, FindingCollector
from venue.conformance.checks.disk_store import DiskStore
from venue.conformance.findings import Finding, Party, Result, Severity
from venue.conformance.replay.run import Doubt, Run
from venue.conformance.replay.subjects import Subject
from venue.reference.codes import replay as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.rulebook.editions import EDITIONS


class Differences:
    def __init__(self, run: Run, result: Result) -> None:
        self._transcript = run.transcript
        self._result = result
        # The transcript has the histories, so the collector's own store stays empty.
        self._collector = FindingCollector(result, EDITIONS[run.rulebook], DiskStore(BytesIO()))

    def add(self, subject: Subject, position: int, refusal: Refusal, *, about: str) -> Finding | None:
        """None if there are too many of its kind to keep."""
        return self._add(Severity.ERROR, subject, position, refusal, about)

    def add_doubt(self, subject: Subject, doubt: Doubt) -> None:
        refusal = catalogue.NOT_COMPARED(subject=subject, cause=doubt.cause)
        self._add(None, subject, doubt.position, refusal, about=doubt.cause.partition(";")[0])

    def sort(self) -> None:
        self._result.findings.sort(key=lambda finding: (finding.file, finding.line))

    def _add(
        self, severity: Severity | None, subject: Subject, position: int, refusal: Refusal, about: str
    ) -> Finding | None:
        entry = self._transcript.log.at(position)
        finding = self._collector.add(severity, refusal, entry, Party.UNKNOWN, subject.client, about=about)
        if finding:
            finding.message = entry.text or None
            finding.history = self._transcript.evidence(subject, MAX_HISTORY)
        return finding
