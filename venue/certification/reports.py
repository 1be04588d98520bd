"""A certification as text, JSON, JUnit or one HTML file."""

import json
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from venue.certification.outcome import Certification, ScenarioOutcome, Status
from venue.conformance.findings import Severity
from venue.reporting import render as render_result
from venue.reporting.messages import content, raw, visible
from venue.reporting.pages import render_page


def render(report: Certification, report_format: str) -> str:
    if report_format == "html":
        return render_page("certification.html", report=report)
    if report_format == "json":
        return json.dumps(as_data(report), indent=2) + "\n"
    return _junit(report) if report_format == "junit" else "".join(f"{visible(line)}\n" for line in _text(report))


def as_data(report: Certification) -> dict[str, Any]:
    facts = ("verdict", "rulebook", "dialect", "comp_id", "started", "ended", "attended", "stopped")
    return {
        **{name: getattr(report, name) for name in facts},
        "counts": {status: report.counts[status] for status in Status if status is not Status.RUNNING},
        "coverage": report.coverage,
        "scenarios": [_scenario_data(scenario) for scenario in report.scenarios],
        "not_applicable": report.not_applicable,
        "not_selected": report.not_selected,
        "traffic": report.traffic and json.loads(render_result(report.traffic, "json")),
    }


def _scenario_data(scenario: ScenarioOutcome) -> dict[str, Any]:
    steps = [
        {
            "text": step.text,
            "status": step.status,
            "detail": step.detail,
            "messages": [
                {"line": m.line, "from": "oms" if m.from_oms else "venue", "text": raw(m.text)} for m in step.messages
            ],
        }
        for step in scenario.steps
    ]
    return {name: getattr(scenario, name) for name in ("name", "title", "rule", "status", "reason", "attempts")} | {
        "steps": steps
    }


def _text(report: Certification) -> Iterator[str]:
    yield report.headline
    yield f"  Session {report.comp_id}, dialect {report.dialect}, rulebook {report.rulebook}"
    yield f"  From {report.started} to {report.ended}"
    if report.stopped:
        yield f"  Ended early: {report.stopped}"
    yield ""
    width = max((len(scenario.name) for scenario in report.scenarios), default=0)
    for scenario in report.scenarios:
        yield f"  {scenario.status.upper():<11} {scenario.name:<{width}}  {scenario.title} [{scenario.rule}]"
    for scenario in report.scenarios:
        if scenario.status in (Status.FAILED, Status.SKIPPED):
            yield ""
            yield from _story(scenario, report.dialect)
    if report.not_applicable:
        yield ""
        yield from (f"  Not applicable: {name}, as {reason}" for name, reason in report.not_applicable.items())
    if report.traffic:
        errors = [finding for finding in report.traffic.findings if finding.severity is Severity.ERROR]
        yield ""
        yield f"The run's {report.traffic.messages} messages were checked. Errors: {len(errors)}"
        yield from (f"  {f.code} in message {f.line}, {f.party} at fault: {f.text}" for f in errors)


def _story(scenario: ScenarioOutcome, dialect: str) -> Iterator[str]:
    yield f"{scenario.name} {scenario.status}: {scenario.reason}"
    for number, step in enumerate(scenario.steps, 1):
        yield f"  {number:>2}. {step.status:<11} {step.text}"
        for message in step.messages if step.status is Status.FAILED else ():
            fields = "  ".join(map(str, content(message.text, dialect)))
            yield f"        {'OMS  ' if message.from_oms else 'venue'} {fields}"


def _junit(report: Certification) -> str:
    """A scenario that was skipped or not reached shows as skipped, and one more case fails for the verdict."""
    suite = Element("testsuite", name=f"venue certify {report.dialect} {report.rulebook}", timestamp=report.started)
    for scenario in report.scenarios:
        case = SubElement(suite, "testcase", classname=visible(scenario.rule), name=visible(scenario.name))
        if scenario.status is not Status.PASSED:
            kind = "failure" if scenario.status is Status.FAILED else "skipped"
            element = SubElement(case, kind, message=visible(scenario.reason or scenario.status))
            element.text = "\n".join(map(visible, _story(scenario, report.dialect)))
    verdict = SubElement(suite, "testcase", classname="run", name="verdict")
    if report.verdict != "passed":
        SubElement(verdict, "failure", message=visible(f"{report.headline} {report.stopped}".strip()))
    for attribute, path in (("tests", "testcase"), ("failures", "*/failure"), ("skipped", "*/skipped")):
        suite.set(attribute, str(len(suite.findall(path))))
    indent(suite)
    document: bytes = tostring(suite, encoding="us-ascii", xml_declaration=True)
    return document.decode() + "\n"
