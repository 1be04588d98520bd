"""The report for a program. Its fields are public."""

import json
from typing import Any

from venue.certification.exploration.findings import Exploration
from venue.certification.judging.explaining import explaining
from venue.certification.outcome import Attempt, Certification, ScenarioOutcome, Seen, Status
from venue.certification.reports.coverage import Covered, coverage_of
from venue.reference.rulebook.editions import caveat_of
from venue.reporting import render as render_result
from venue.reporting.messages import raw


def render(report: Certification) -> str:
    identity = report.identity
    data: dict[str, Any] = {
        **_fields(report, "verdict", "headline"),
        "partial": bool(report.gaps),
        "oms": identity.oms or None,
        "oms_version": identity.oms_version or None,
        "tester": identity.tester or None,
        "sample_oms": identity.is_sample,
        "bug": identity.bug or None,
        **_fields(report, "venue_version", "digest", "rulebook", "dialect", "comp_id"),
        "caveat": caveat_of(report.rulebook),
        **_fields(report, "started", "resumed", "ended", "attended", "stopped"),
        "profile": _fields(report.profile, "supports", "agency_only", "futures_only"),
        "counts": {status: report.counts[status] for status in Status if status is not Status.RUNNING},
        "coverage": report.coverage,
        "clauses": [_clause(row) for row in coverage_of(report)],
        "scenarios": [_scenario(scenario) for scenario in report.scenarios],
        **_fields(report, "not_applicable", "not_selected", "excluded", "waived", "replaced", "shortened", "retried"),
        "out_of_scope": report.out_of_scope,
        "cut_short": report.cut_short,
        "casting": report.casting,
        "traffic": report.traffic and json.loads(render_result(report.traffic, "json")),
    }
    if isinstance(report, Exploration):
        data |= {"partial": True, "coverage": {}, "exploration": _exploration(report)}
        data["counts"] |= {Status.PASSED: report.passed, Status.SKIPPED: report.skipped}
    return json.dumps(data, indent=2) + "\n"


def _fields(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _exploration(report: Exploration) -> dict[str, Any]:
    data = _fields(report, "seed", "sessions", "steps") | {"failure": None}
    if failure := report.failure:
        data["failure"] = {
            **_fields(failure, "session", "standing", "first_reason", "first_steps", "tries"),
            "steps": len(failure.scenario.steps),
            "found_s": round(failure.found_s, 1),
            "shrinking_s": round(failure.shrinking_s, 1),
            "file": failure.file or None,
            "command": failure.command or None,
        }
    return data


def _clause(row: Covered) -> dict[str, Any]:
    return _fields(row, "rule", "title", "result", "not_run") | {"scenarios": [one.name for one in row.scenarios]}


def _scenario(scenario: ScenarioOutcome) -> dict[str, Any]:
    return {
        **_fields(scenario, "name", "title", "rule", "attempts"),
        "waiver": scenario.waiver or None,
        **_attempt(scenario.all_attempts[-1]),
        "earlier_attempts": [_attempt(attempt) for attempt in scenario.earlier],
    }


def _attempt(attempt: Attempt) -> dict[str, Any]:
    telling = set(explaining(attempt))
    steps = [
        _fields(step, "text", "status", "detail") | {"messages": [_message(one, telling) for one in step.in_order]}
        for step in attempt.steps
    ]
    return _fields(attempt, "status", "reason") | {"steps": steps}


def _message(message: Seen, telling: set[Seen]) -> dict[str, Any]:
    other = "client" if message.is_client else "venue"
    data = {"line": message.line, "from": "oms" if message.from_oms else other, "text": raw(message.text)}
    if message.is_client:
        data["to"] = other if message.from_oms else "oms"
    if message.session:
        data["session"] = message.session
    if message in telling:
        data["explains"] = True
    return data
