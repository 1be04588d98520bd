"""The report for programs."""

import json
from collections import Counter
from typing import Any

from venue.conformance.findings import NOT_DECIDABLE, Finding, Result, count_of
from venue.reporting.messages import raw
from venue.reporting.summary import caveat, totals


def render(result: Result) -> str:
    counts = totals(result)
    report: dict[str, Any] = {
        "command": result.command,
        "passed": result.passed,
        "files": result.files,
        "rulebook": result.rulebook,
        "caveat": caveat(result),
        "messages": result.messages,
        "by_type": result.by_type,
        "counts": {"errors": counts["error"], "warnings": counts["warning"], "not_decidable": counts[NOT_DECIDABLE]},
        "findings": [{"severity": finding.severity} | _finding(finding) for finding in result.findings],
        "not_decidable": [_finding(finding) for finding in result.not_decidable],
        "causes": [
            cause._asdict() | {"count": count_of(findings), "file": findings[0].file, "line": findings[0].line}
            for cause, findings in result.by_cause().items()
        ],
        "omitted": _omitted(result.findings),
        "omitted_not_decidable": _omitted(result.not_decidable),
        "ignored": result.ignored,
        "known": result.known,
        "assumptions": result.assumptions,
    }
    facts = {name: value for name, value in result.facts.items() if name not in report}
    return json.dumps(report | facts, indent=2) + "\n"


def _omitted(findings: list[Finding]) -> Counter[str]:
    omitted: Counter[str] = Counter()
    for finding in findings:
        omitted[finding.code] += finding.repeats
    return +omitted


def _finding(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "rule": finding.rule,
        "file": finding.file,
        "line": finding.line,
        "text": finding.text,
        "about": finding.about,
        "party": finding.party,
        "session": finding.session,
        "message": finding.message and raw(finding.message),
        "history": [{"file": item.file, "line": item.line, "message": raw(item.text)} for item in finding.history],
        **finding.details,
    }
