"""The texts of `venue rules`."""

import re
from difflib import get_close_matches
from textwrap import wrap

from venue.reference.codes.explanations.index import find_explanation
from venue.reference.codes.index import CATALOGUE
from venue.reference.rulebook.clauses import CLAUSES
from venue.reference.rulebook.editions import Edition
from venue.reference.rulebook.traits import differences, renumberings

CODES = sorted({reason.code for reason in CATALOGUE})
_WIDTH = 80
_INDENT = "  "
_SUMMARIES = "The summaries describe December 2022; `venue rules --against {name}` shows what differs."


def nearest(code: str) -> list[str]:
    return get_close_matches(code, CODES, cutoff=0)


def clause_order(number: str) -> list[int]:
    """A sort key that puts 2.10 after 2.9."""
    return [int(part) for part in re.findall(r"\d+", number)]


def listing(edition: Edition) -> str:
    lines = [*_heading(edition), ""]
    cited = [(number, clause) for clause in CLAUSES if (number := edition.cite(clause))]
    for number, clause in sorted(cited, key=lambda pair: clause_order(pair[0])):
        codes = dict.fromkeys(reason.code for reason in CATALOGUE if reason.clause == clause)
        lines += [f"{number:<12}{CLAUSES[clause]}", *(f"{'':<14}{code}" for code in codes)]
    with_clause = {reason.code for reason in CATALOGUE if reason.clause and edition.cite(reason.clause)}
    lines += ["", "Codes with no clause in this edition", *(f"{'':<14}{c}" for c in CODES if c not in with_clause)]
    return _text(lines)


def explanation(code: str, edition: Edition) -> str:
    area, explained = find_explanation(code, edition)
    examples_edition = explained.edition_of_examples(edition)
    label = "Examples" if len(explained.examples) > 1 else "Example"
    if examples_edition is not edition:
        label += f", under {examples_edition.name}"
    # The examples are not wrapped, so that they can be compared with a log.
    examples = [_INDENT + area.wording.render(example, examples_edition) for example in explained.examples]
    clauses = [_clause(clause, edition) for clause in sorted(explained.clauses, key=clause_order)]
    lines = [code, f"Area: {area.title}"]
    lines += ["", "Meaning", *_paragraph(explained.meaning)]
    lines += ["", label, *examples]
    lines += ["", "What to change", *_paragraph(explained.advice)]
    lines += ["", *_heading(edition)]
    for clause in clauses or ["No clause of the Conditions is behind this."]:
        lines += _paragraph(clause, hanging=_INDENT)
    return _text(lines)


def comparison(one: Edition, other: Edition) -> str:
    if one is other:
        return _text([f"Both are {one.name}; name another edition with --rulebook or --against."])
    lines = [*_source(one), *_source(other)]
    for trait in differences(one, other):
        lines += ["", trait.label, *(f"  {edition.name:<10}{trait.of(edition)}" for edition in (one, other))]
    if rows := renumberings(one, other):
        lines += ["", "Clause numbers", f"  {one.name:<14}{other.name}"]
        lines += [f"  {a or 'none':<14}{b or 'none':<14}{CLAUSES[clause]}" for clause, a, b in rows]
    return _text(lines)


def _clause(clause: str, edition: Edition) -> str:
    if number := edition.cite(clause):
        return f"Clause {number}: {CLAUSES[clause]}"
    return f"{edition.name} has no clause for this. In December 2022 it is {clause}: {CLAUSES[clause]}"


def _paragraph(text: str, hanging: str = "") -> list[str]:
    return wrap(text, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT + hanging, break_on_hyphens=False)


def _heading(edition: Edition) -> list[str]:
    summaries = [_SUMMARIES.format(name=edition.name)] if edition.renumbered or edition.caveat else []
    return [*_source(edition), *summaries]


def _source(edition: Edition) -> list[str]:
    return [edition.caveat or f"Rulebook {edition.name} rests on {edition.source}."]


def _text(lines: list[str]) -> str:
    return "\n".join(lines) + "\n"
