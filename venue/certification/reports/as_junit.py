"""The report for a build server. What is waived or left out shows as skipped, and one more case has the verdict."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from venue.certification.outcome import NOT_TRIED, Certification, ScenarioOutcome, Status
from venue.certification.reports import as_text
from venue.certification.reports.facts import cautions, departures, facts
from venue.reporting.messages import visible


def render(report: Certification) -> str:
    suite = Element("testsuite", name=f"{report.command} {report.dialect} {report.rulebook}", timestamp=report.started)
    properties = SubElement(suite, "properties")
    for label, lines in {"Headline": [report.headline], **facts(report)}.items():
        SubElement(properties, "property", name=label, value=visible("; ".join(lines)))
    for scenario in report.scenarios:
        _add_scenario(suite, scenario, report.dialect)
    for name in (*report.excluded, *(name for name in report.not_applicable if name not in report.out_of_scope)):
        why = "; ".join(how for one, how in departures(report) if one == name)
        SubElement(_case(suite, report.rules.get(name, "left out"), name), "skipped", message=visible(why))
    verdict = _case(suite, "run", "verdict")
    if report.verdict != "passed":
        SubElement(verdict, "failure", message=visible(f"{report.headline} {report.stopped}".strip()))
    SubElement(verdict, "system-out").text = _lines([report.headline, *cautions(report)])
    SubElement(suite, "system-out").text = as_text.render(report)
    for attribute, path in (("tests", "testcase"), ("failures", "*/failure"), ("skipped", "*/skipped")):
        suite.set(attribute, str(len(suite.findall(path))))
    indent(suite)
    document: bytes = tostring(suite, encoding="us-ascii", xml_declaration=True)
    return document.decode() + "\n"


def _add_scenario(suite: Element, scenario: ScenarioOutcome, dialect: str) -> None:
    case = _case(suite, scenario.rule, scenario.name)
    story = _lines(as_text.story(scenario, dialect))
    message = scenario.reason or scenario.status
    if scenario.is_excused:
        message = f"{scenario.status} but waived ({scenario.waiver}): {message}"
    if scenario.is_untested:
        message = next(step.detail for step in scenario.steps if step.detail.startswith(NOT_TRIED))
    if scenario.status is not Status.PASSED or scenario.is_untested:
        kind = "failure" if scenario.status is Status.FAILED and not scenario.waiver else "skipped"
        SubElement(case, kind, message=visible(message)).text = story
    elif scenario.earlier or scenario.waiver:
        SubElement(case, "system-out").text = story


def _case(suite: Element, classname: str, name: str) -> Element:
    return SubElement(suite, "testcase", classname=visible(classname), name=visible(name))


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(map(visible, lines))
