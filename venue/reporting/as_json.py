"""The report for programs."""

import json
from typing import Any

from venue.conformance.findings import Finding, Result
from venue.reporting.messages import raw
from venue.reporting.summary import NOT_DECIDABLE, totals


def render(result: Result) -> str:
    counts = totals(result)
    report: dict[str, Any] = {
        "command": result.command,
        "passed": result.passed,
        "files": result.files,
        "rulebook": result.rulebook,
        "messages": result.messages,
        "by_type": result.by_type,
        "counts": {"errors": counts["error"], "warnings": counts["warning"], "not_decidable": counts[NOT_DECIDABLE]},
        "findings": [{"severity": finding.severity} | _finding(finding) for finding in result.findings],
        "not_decidable": [_finding(finding) for finding in result.not_decidable],
        "omitted": result.omitted,
        "omitted_not_decidable": result.omitted_not_decidable,
        "assumptions": result.assumptions,
    }
    facts = {name: value for name, value in result.facts.items() if name not in report}
    return json.dumps(report | facts, indent=2) + "\n"


def _finding(finding: Finding) -> dict[str, Any]:
    return {
        "code": finding.code,
        "rule": finding.rule,
        "file": finding.file,
        "line": finding.line,
        "text": finding.text,
        "party": finding.party,
        "session": finding.session,
        "message": finding.message and raw(finding.message),
        "history": [{"file": item.file, "line": item.line, "message": raw(item.text)} for item in finding.history],
        **finding.details,
    }
