"""The report for a terminal."""

from collections.abc import Iterable, Iterator

from venue.conformance.findings import NOT_DECIDABLE, Finding, Result, Severity
from venue.reporting.messages import content, history_table, visible
from venue.reporting.summary import Group, groups, headline, labels, overview, place

_WIDTH = 120
_LISTED = {"error": 10, "warning": 5, NOT_DECIDABLE: 3}
_HISTORY_ROWS = 12


def render(result: Result) -> str:
    rows = overview(result)
    found = groups(result)
    width = max((len(label) for label, _ in rows), default=0)
    lines = [f"venue {result.command} {headline(result)}", ""]
    for label, value in rows:
        lines += _fill(value.replace(", ", ",\n").split("\n"), f"  {label:<{width}}  ", " ")
    if len(found) > 1:
        lines += ["", *_columns([[f"{group.total:,}", group.kind, group.title] for group in found], "  ")]
    for group in found:
        lines += _group(group)
    if result.assumptions:
        lines += ["", "Assumptions", *(f"  - {visible(assumption)}" for assumption in result.assumptions)]
    return "\n".join(lines) + "\n"


def describe(finding: Finding, kind: str, *, with_evidence: bool = True) -> Iterator[str]:
    """The sentence is not wrapped, so that it can be searched for."""
    about = ", ".join(labels(finding, kind))
    yield f"  {place(finding)}" + (f"  ({about})" if about else "")
    yield f"    {visible(finding.text)}"
    if with_evidence and finding.message:
        yield from _fill(map(str, content(finding.message, finding.dialect)), "    Message: ", "  ")
    if with_evidence and len(finding.history) > 1:
        yield from _history(finding)


def _group(group: Group) -> Iterator[str]:
    yield ""
    yield f"{group.title}: {group.kind}" + (f", {group.total:,} times" if group.total > 1 else "")
    listed = group.findings[: _LISTED[group.kind]]
    for number, finding in enumerate(listed):
        if number == 1 and group.kind == Severity.ERROR:
            yield ""
        yield from describe(finding, group.kind, with_evidence=number == 0 and group.kind != NOT_DECIDABLE)
    if more := group.total - len(listed):
        kept = len(group.findings)
        yield f"  ... and {more:,} more" + (f"; --format json lists {kept:,}" if kept > len(listed) else "")


def _history(finding: Finding) -> Iterator[str]:
    table = history_table(finding.history, finding.dialect)
    marks = [(evidence.file, evidence.line) == (finding.file, finding.line) for evidence in finding.history]
    rows = [[">" if marked else "", *row] for marked, row in zip(marks, table.rows, strict=True)]
    # The order's entry, and what led up to the finding.
    end = max(marks.index(True) + 1 if any(marks) else len(rows), _HISTORY_ROWS)
    shown = rows[:1] + rows[end - _HISTORY_ROWS + 1 : end]
    yield "    History" + (f" ({len(shown)} of {len(rows)} messages):" if len(shown) < len(rows) else ":")
    yield from _columns([["", *table.headings], *shown], "    ")


def _columns(rows: list[list[str]], indent: str) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield (indent + "  ".join(map(str.ljust, row, widths))).rstrip()


def _fill(parts: Iterable[str], label: str, gap: str) -> list[str]:
    """Parts after a label, on as many lines as they need. No part is split."""
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(gap) + len(part) <= _WIDTH:
            lines[-1] += gap + part
        else:
            lines.append((" " * len(label) if lines else label) + part)
    return lines
