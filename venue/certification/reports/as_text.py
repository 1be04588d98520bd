"""The report for a terminal."""

from collections import Counter
from collections.abc import Iterator
from textwrap import wrap

from venue.certification.judging.explaining import explaining
from venue.certification.outcome import Attempt, Certification, ScenarioOutcome, Status
from venue.certification.reports.coverage import NOT_TESTED, coverage_of
from venue.certification.reports.facts import cautions, departures, facts
from venue.certification.reports.sequence import dialect_of, ends_of, has_client
from venue.conformance.findings import Severity, count_of
from venue.reporting.messages import content, visible

_WIDTH = 120


def render(report: Certification) -> str:
    sections = [_head(report), _results(report), _departures(report), _coverage(report)]
    sections += [story(one, report.dialect) for one in report.scenarios if has_story(one)]
    sections.append(_traffic(report))
    return "\n".join(filter(None, ("".join(f"{visible(line)}\n" for line in lines) for lines in sections)))


def has_story(scenario: ScenarioOutcome) -> bool:
    return bool(scenario.earlier) or scenario.status in (Status.FAILED, Status.SKIPPED)


def story(scenario: ScenarioOutcome, dialect: str) -> Iterator[str]:
    """Every attempt, step by step, and for a failure the messages that explain it."""
    for number, attempt in enumerate(scenario.all_attempts, 1):
        which = f", attempt {number}," if scenario.earlier else ""
        yield f"{scenario.name}{which} {attempt.status}" + (f": {attempt.reason}" if attempt.reason else "")
        yield from _attempt(attempt, dialect)
    if scenario.waiver:
        yield f"  Waived: {scenario.waiver}"


def _attempt(attempt: Attempt, dialect: str) -> Iterator[str]:
    for number, step in enumerate(attempt.steps, 1):
        yield f"  {number:>2}. {step.status:<11} {step.text}"
    if messages := explaining(attempt):
        yield "  The messages that explain it:"
    width = max((len(message.place) for message in messages), default=0)
    for message in messages:
        fields = "  ".join(map(str, content(message.text, dialect_of(message, dialect))))
        sender = "OMS  " if message.from_oms else "venue"
        who = f"{' > '.join(ends_of(message)):<14}" if has_client(attempt) else sender
        yield f"    {message.place:>{width}} {who} {fields}"


def _head(report: Certification) -> Iterator[str]:
    yield report.headline
    yield from (f"  {sentence}" for sentence in cautions(report))
    for label, (first, *rest) in facts(report).items():
        yield f"  {label + ':':<15}{first}"
        yield from (f"  {'':<15}{line}" for line in rest)


def _results(report: Certification) -> Iterator[str]:
    width = max((len(scenario.name) for scenario in report.scenarios), default=0)
    for one in report.scenarios:
        notes = (f" (attempt {one.attempts})" if one.attempts > 1 else "") + (" (waived)" if one.waiver else "")
        status = NOT_TESTED if one.is_untested else one.status
        yield f"  {status.upper():<11} {one.name:<{width}}  {one.title} [{one.rule}]{notes}"


def _departures(report: Certification) -> Iterator[str]:
    return (f"  {name}: {how}" for name, how in departures(report))


def _coverage(report: Certification) -> Iterator[str]:
    rows = coverage_of(report)
    if not rows:
        return
    untested = [row for row in rows if row.result == NOT_TESTED]
    results = Counter(row.result for row in rows)
    yield f"Clauses and rules: {'; '.join(f'{count} {result}' for result, count in sorted(results.items()))}"
    yield from (f"  {row.result:<15}{row.rule} {row.title}".rstrip() for row in rows if row not in untested)
    # These are many, and a line for each would push the rest off the screen.
    names = "; ".join(f"{row.rule} {row.title}".rstrip() for row in untested)
    yield from wrap(
        names, _WIDTH, initial_indent=f"  {NOT_TESTED:<15}", subsequent_indent=" " * 17, break_on_hyphens=False
    )


def _traffic(report: Certification) -> Iterator[str]:
    if not report.traffic:
        return
    counting = report.errors
    yield f"The run's {report.traffic.messages} messages were checked. Errors: {len(counting)}"
    for one in report.traffic.findings:
        if one.severity is Severity.ERROR:
            waived = "" if one in counting else " (waived)"
            yield f"  {one.code} in message {one.line}, {one.party} at fault: {one.text}{waived}"
    for cause, findings in report.traffic.by_cause().items():
        if cause.kind == Severity.WARNING:
            first, count = findings[0], count_of(findings)
            more = f" ({count} times)" if count > 1 else ""
            yield f"  Warning, which fails nothing: {first.code} in message {first.line}: {first.text}{more}"
