"""The report for a build server. An error fails, a warning passes with output, and the undecidable is skipped."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from venue.conformance.findings import NOT_DECIDABLE, Result, Severity
from venue.reporting.as_text import describe
from venue.reporting.messages import visible
from venue.reporting.summary import Group, groups, headline, overview, place


def render(result: Result) -> str:
    name = f"venue {result.command}"
    root = Element("testsuites", name=name)
    suite = SubElement(root, "testsuite", name=name)
    properties = SubElement(suite, "properties")
    for label, value in overview(result):
        SubElement(properties, "property", name=label, value=value)
    if result.passed:
        # Build servers take a suite without tests for a broken run.
        SubElement(suite, "testcase", classname=f"venue.{result.command}", name="no errors")
    for group in groups(result):
        _add_cases(suite, group, visible(f"venue.{result.command}.{group.code}"))
    SubElement(suite, "system-out").text = "\n".join([headline(result), *map(visible, result.assumptions)])
    for attribute, path in {"tests": "testcase", "failures": "*/failure", "skipped": "*/skipped"}.items():
        for element in (root, suite):
            element.set(attribute, str(len(suite.findall(path))))
    suite.set("errors", "0")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="us-ascii").decode()}\n'


def _add_cases(suite: Element, group: Group, classname: str) -> None:
    def add(name: str, sentence: str, detail: str, **where: str) -> None:
        case = SubElement(suite, "testcase", where, classname=classname, name=f"{visible(group.code)} {name}")
        if group.kind == Severity.ERROR:
            SubElement(case, "failure", type=visible(group.code), message=sentence).text = detail
        elif group.kind == NOT_DECIDABLE:
            SubElement(case, "skipped", message=f"{NOT_DECIDABLE}: {sentence}")
        else:
            SubElement(case, "system-out").text = f"warning\n{detail}"

    for finding in group.findings:
        detail = "\n".join(describe(finding, group.kind))
        add(f"at {place(finding)}", visible(finding.text), detail, file=visible(finding.file), line=str(finding.line))
    if group.omitted:
        sentence = f"{group.omitted:,} more were counted but not kept"
        add("elsewhere", sentence, sentence)
