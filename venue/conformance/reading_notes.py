"""Puts into a report what the reader has to say about the files."""

from collections.abc import Iterable

from venue.conformance.findings import Finding, Result, Severity
from venue.conformance.logs import Note


def add_notes(result: Result, notes: Iterable[Note]) -> None:
    for note in notes:
        what = note.what
        # Each file is a cause of its own, so that the report names every one.
        finding = Finding(what.code, Severity.WARNING, None, note.file, note.line, what.sentence, about=note.file)
        (result.findings if note.warns else result.not_decidable).append(finding)
