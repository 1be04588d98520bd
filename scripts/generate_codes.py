#!/usr/bin/env python3
"""Write docs/codes.md from the catalogue and its explanations."""

import re
from itertools import takewhile
from pathlib import Path

from venue.reference.codes import catalogue
from venue.reference.codes.explanations.index import areas
from venue.reference.codes.explanations.model import Area, Explanation
from venue.reference.codes.reasons import Reason
from venue.reference.rulebook.editions import DEFAULT_EDITION, EDITIONS, Edition
from venue.reporting.rulebook import clause_order

PAGE = Path(__file__).parents[1] / "docs" / "codes.md"
INTRODUCTION = """\
# Codes

Every refused request, violation, cancellation by the venue and finding in a log has a code. Over FIX it opens Text(58),
which reads `CODE [clause] sentence`. Match on the code, which is stable: the sentence holds the actual values, and may
be reworded. A Logout(5), and most cases of a session Reject(3), have only a sentence.

```sh
venue rules CROSS_TOO_LATE
venue rules cross_too_late --rulebook 2007-11
```

These print a code's entry of this page, and what each of its clauses says.

- A code may have more sentences than its examples show. Its meaning covers them all.
- Messages and fields are those of [FIX 4.4](fix.md), unless a dialect is named. [FIX 4.2](fix42.md) and [T7](t7.md)
  have their own pages.
- Clauses are those of the Conditions for Trading, numbered as in December 2022, and then as in each
  [edition](editions.md) that differs. `2007 4.4` is a clause that only the texts of 2007 have. A code without a
  clause rests on FIX or on the venue's own rules.
"""
PRECEDENCE = """\
## Which reject wins

A request for the order book that breaks several rules gets the code that stands first here:
"""
EXCEPTIONS = """\
- `THROTTLED`, `UNSUPPORTED_MESSAGE` and `LIMIT_REACHED` stand outside this order.
- A give-up on entry, with `UNKNOWN_FIRM` or `GIVE_UP_NOT_ALLOWED`, is judged after `SMP_EXCLUDED`.
- An Improve, or a cross entered as one request, gets `FIRM_STOPPED` or `RISK_LIMIT_EXCEEDED` only if all else is right.
- A stopped firm's trade request, request for quote or new strategy gets `FIRM_STOPPED` first, if it can be read.
"""
TABLE_HEAD = "| Code | Meaning, example and what to change |\n|---|---|\n"
SOURCE = "`scripts/generate_codes.py` writes this page from `venue/reference/codes/`.\n"


def page() -> str:
    every_area = areas(DEFAULT_EDITION)
    sections = map(_section, every_area)
    return "\n".join([INTRODUCTION, _contents(every_area), *sections, PRECEDENCE, _precedence(), EXCEPTIONS, SOURCE])


def _contents(every_area: list[Area]) -> str:
    rows = [f"| [{area.title}](#{_anchor(area.title)}) | [{area.page}]({area.page}) |\n" for area in every_area]
    return "| Area | Described in |\n|---|---|\n" + "".join(rows)


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _section(area: Area) -> str:
    rows = "".join(_row(area, explanation) for explanation in area.explanations)
    return f"## {area.title}\n\n{area.introduction}\n\n{TABLE_HEAD}{rows}"


def _row(area: Area, explanation: Explanation) -> str:
    edition = explanation.edition_of_examples(DEFAULT_EDITION)
    label = "Example" if edition is DEFAULT_EDITION else f"Example under {edition.name}"
    lines = [explanation.meaning]
    lines += [f"**{label}:** {_code_span(area.wording.render(one, edition))}" for one in explanation.examples]
    lines.append(f"**What to change:** {explanation.advice}")
    if explanation.clauses:
        lines.append(f"**Clause:** {_clauses(explanation)}")
    cell = "<br>".join(lines).replace("|", r"\|")
    return f"| `{explanation.code}` | {cell} |\n"


def _code_span(text: str) -> str:
    return f"`` {text} ``" if "`" in text else f"`{text}`"


def _clauses(explanation: Explanation) -> str:
    """For example `2.6(1). In 2007-11 and pre-2007: 2.3(1).`"""
    latest = _numbers(explanation, DEFAULT_EDITION)
    editions_by_numbers: dict[str, list[str]] = {}
    for edition in EDITIONS.values():
        if (numbers := _numbers(explanation, edition)) != latest:
            editions_by_numbers.setdefault(numbers, []).append(edition.name)
    others = [f"In {_listed(names)}: {numbers}." for numbers, names in editions_by_numbers.items()]
    return " ".join([f"{latest}.", *others])


def _numbers(explanation: Explanation, edition: Edition) -> str:
    cited = {number for clause in explanation.clauses if (number := edition.cite(clause))}
    return ", ".join(sorted(cited, key=clause_order)) or "none"


def _listed(names: list[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _precedence() -> str:
    reasons = (reason for reason in vars(catalogue).values() if isinstance(reason, Reason))
    # The causes of cancellations follow the rejects in the catalogue.
    rejects = takewhile(lambda reason: reason is not catalogue.IOC_REMAINDER, reasons)
    codes = dict.fromkeys(reason.code for reason in rejects if reason is not catalogue.REQUEST_UNUSED)
    return ", ".join(f"`{code}`" for code in codes) + ".\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
