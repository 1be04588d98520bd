"""Every clause that the docs list has a test. The sources are read, so it does not matter which tests are running."""

import ast
import re
from pathlib import Path

import pytest

TESTS = Path(__file__).parent
PAGES = {path.name: path.read_text(encoding="utf-8") for path in sorted((TESTS.parent / "docs").glob("*.md"))}
_TABLE = re.compile(r"^\| Clause(?: of (\d{4}))? \|.*\n\|[-| :]+\n((?:\|.*\n?)+)", re.MULTILINE)


def listed_clauses(page):
    """The first cell of each row in the tables headed Clause. Under "Clause of 2007", 3.10 is "2007 3.10"."""
    return {
        f"{year} {clause.strip()}".strip()
        for year, rows in _TABLE.findall(page)
        for row in rows.splitlines()
        for clause in row.split("|")[1].split(",")
    }


def marked_clauses(source):
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    marks = [call for call in calls if isinstance(call.func, ast.Attribute) and call.func.attr == "rule"]
    return {argument.value for mark in marks for argument in mark.args if isinstance(argument, ast.Constant)}


@pytest.fixture(scope="module")
def marked():
    sources = [path.read_text(encoding="utf-8") for path in TESTS.rglob("test_*.py")]
    return {clause for source in sources if "mark.rule" in source for clause in marked_clauses(source)}


def test_every_listed_clause_has_a_marked_test(marked):
    untested = {name: sorted(listed_clauses(page) - marked) for name, page in PAGES.items()}

    assert {name: clauses for name, clauses in untested.items() if clauses} == {}


@pytest.mark.parametrize("name", ["rules", "mistrades", "positions", "off-book", "enlight", "block-auction"])
def test_each_page_of_rules_has_a_table_that_is_read(name):
    assert listed_clauses(PAGES[f"{name}.md"])


def test_only_clause_tables_and_real_marks_count():
    page = "| Clause | Text |\n|---|---|\n| 1.2 | 9.9 |\n| 3.4(1), 3.5 | |\n\n| Figure | Here |\n|---|---|\n| 8.8 | |\n"
    older = "\n| Clause of 2007 | Text |\n|---|---|\n| 3.10 | |\n"
    source = '# @pytest.mark.rule("3.5")\n@pytest.mark.rule("1.2", "3.4(1)")\ndef test_it(): ...'

    assert listed_clauses(page + older) == {"1.2", "3.4(1)", "3.5", "2007 3.10"}
    assert marked_clauses(source) == {"1.2", "3.4(1)"}
