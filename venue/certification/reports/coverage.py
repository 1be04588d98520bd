"""The clauses of the edition and the rules of the protocol, each with what the run showed about it."""

from dataclasses import dataclass

from venue.certification.exploration.findings import Exploration
from venue.certification.outcome import Certification, ScenarioOutcome, Status
from venue.reference.rulebook.editions import EDITIONS, Edition
from venue.reference.rulebook.titles import TITLES
from venue.reporting.rulebook import clause_order

NOT_TESTED = "not tested"
_OF_2007 = "2007 "


@dataclass(frozen=True, slots=True)
class Covered:
    # A clause by the edition's number, or a rule such as "FIX: Logon", which needs no title.
    rule: str
    title: str
    scenarios: list[ScenarioOutcome]
    # The names of those that test it in this dialect and edition, but were left out.
    not_run: list[str]

    @property
    def result(self) -> str:
        failed = [one for one in self.scenarios if one.status is Status.FAILED]
        passed = [one for one in self.scenarios if one.status is Status.PASSED and not one.is_untested]
        if failed:
            return "failed, waived" if all(one.waiver for one in failed) else "failed"
        if not passed:
            return NOT_TESTED
        return "passed" if len(passed) == len(self.scenarios) + len(self.not_run) else "partly tested"


def coverage_of(report: Certification) -> list[Covered]:
    """The clauses in order, then the other rules. An exploration vouches for none."""
    if isinstance(report, Exploration):
        return []
    titles = _titles(EDITIONS[report.rulebook])
    ran = {one.name for one in report.scenarios}
    left_out = {name: rule for name, rule in report.rules.items() if name not in ran}
    # The later editions are silent on what only the text of 2007 has, so that is listed only if a scenario cites it.
    rules = {number for number in titles if not number.startswith(_OF_2007)}
    rules |= {one.rule for one in report.scenarios} | set(left_out.values())
    return [
        Covered(
            rule=rule,
            title=titles.get(rule) or titles.get(rule.partition("(")[0], ""),
            scenarios=[one for one in report.scenarios if one.rule == rule],
            not_run=[name for name, cited in left_out.items() if cited == rule],
        )
        for rule in sorted(
            rules, key=lambda rule: (0, clause_order(rule), rule) if rule[:1].isdigit() else (1, [], rule)
        )
    ]


def _titles(edition: Edition) -> dict[str, str]:
    """An earlier edition may have several of today's clauses under one number."""
    titles: dict[str, list[str]] = {}
    for clause, title in TITLES.items():
        if number := edition.cite(clause):
            titles.setdefault(number, []).append(title)
    return {number: "; ".join(names) for number, names in titles.items()}
