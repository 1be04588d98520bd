"""Collecting findings. Every order's messages are kept on disk, as a backward chain, so memory stays small."""

from collections import Counter

from venue.conformance.checks.disk_store import DiskStore
from venue.conformance.findings import Evidence, Finding, Party, Result, Severity
from venue.conformance.logs.entries import Logged
from venue.reference.codes.reasons import Refusal
from venue.reference.rulebook.editions import Edition

MAX_KEPT_PER_CODE = 1000
MAX_HISTORY = 50
_MAX_CAUSES = 5000
NO_HISTORY = -1


class FindingCollector:
    def __init__(self, result: Result, edition: Edition, store: DiskStore) -> None:
        self.result = result
        self.edition = edition
        self.store = store
        self._counts: Counter[tuple[str, Severity | None]] = Counter()
        # The latest finding that was kept, by code, severity, party, session and what it is about.
        self._latest: dict[tuple[str, Severity | None, Party, str, str], Finding] = {}

    def remember(self, history: int, entry: Logged) -> int:
        """Append a message to a history, and return the longer one."""
        return self.store.write((history, entry.file, entry.line, entry.text))

    def recall(self, history: int, limit: int = MAX_HISTORY) -> list[Evidence]:
        """The latest messages, oldest first."""
        messages: list[Evidence] = []
        while history != NO_HISTORY and len(messages) < limit:
            history, *evidence = self.store.read(history)
            messages.append(Evidence(*evidence))
        return messages[::-1]

    def error(
        self,
        refusal: Refusal,
        at: Logged | Evidence,
        party: Party,
        session: str,
        history: int = NO_HISTORY,
        *,
        about: str = "",
    ) -> None:
        self.add(Severity.ERROR, refusal, at, party, session, history, about=about)

    def warn(
        self,
        refusal: Refusal,
        at: Logged | Evidence,
        party: Party,
        session: str,
        history: int = NO_HISTORY,
        *,
        about: str = "",
    ) -> None:
        self.add(Severity.WARNING, refusal, at, party, session, history, about=about)

    def undecidable(self, refusal: Refusal, at: Logged | Evidence, session: str, history: int = NO_HISTORY) -> None:
        self.add(None, refusal, at, Party.UNKNOWN, session, history)

    def add(
        self,
        severity: Severity | None,
        refusal: Refusal,
        at: Logged | Evidence,
        party: Party,
        session: str,
        history: int = NO_HISTORY,
        *,
        about: str = "",
    ) -> Finding | None:
        """No severity means not decidable. Returns the finding, unless there are too many of its kind to keep."""
        result = self.result
        code = refusal.code
        self._counts[code, severity] += 1
        # The first of each cause is kept in any case, so that a flood of one fault hides no other.
        is_full = len(self._latest) >= _MAX_CAUSES
        cause = (code, severity, party, "" if is_full else session, "" if is_full else about)
        if self._counts[code, severity] > MAX_KEPT_PER_CODE and cause in self._latest:
            self._latest[cause].repeats += 1
            return None
        rule = refusal.rule(self.edition)
        finding = self._latest[cause] = Finding(
            code=code,
            severity=severity or Severity.WARNING,
            rule=rule,
            file=at.file,
            line=at.line,
            text=refusal.sentence,
            party=party,
            session=session,
            about=about,
        )
        finding.message = at.text
        finding.history = self.recall(history)
        (result.findings if severity else result.not_decidable).append(finding)
        return finding
