"""Every clause that the docs list has a test. The sources are read, so it does not matter which tests are running."""

import ast
import re
from pathlib import Path

TESTS = Path(__file__).parent
PAGES = ("rules.md", "mistrades.md")


def listed_clauses(page):
    """The first cell of each row in the tables headed Clause."""
    tables = re.findall(r"^\| Clause \|.*\n\|[-| :]+\n((?:\|.*\n?)+)", page, re.MULTILINE)
    cells = [row.split("|")[1] for table in tables for row in table.splitlines()]
    return {clause.strip() for cell in cells for clause in cell.split(",")}


def marked_clauses(source):
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    marks = [call for call in calls if isinstance(call.func, ast.Attribute) and call.func.attr == "rule"]
    return {argument.value for mark in marks for argument in mark.args if isinstance(argument, ast.Constant)}


def test_every_listed_clause_has_a_marked_test():
    listed = listed_clauses("".join((TESTS.parent / "docs" / page).read_text(encoding="utf-8") for page in PAGES))
    sources = [path.read_text(encoding="utf-8") for path in TESTS.rglob("test_*.py")]
    marked = {clause for source in sources if "mark.rule" in source for clause in marked_clauses(source)}

    assert listed
    assert sorted(listed - marked) == []


def test_only_clause_tables_and_real_marks_count():
    page = "| Clause | Text |\n|---|---|\n| 1.2 | 9.9 |\n| 3.4(1), 3.5 | |\n\n| Figure | Here |\n|---|---|\n| 8.8 | |\n"
    source = '# @pytest.mark.rule("3.5")\n@pytest.mark.rule("1.2", "3.4(1)")\ndef test_it(): ...'

    assert listed_clauses(page) == {"1.2", "3.4(1)", "3.5"}
    assert marked_clauses(source) == {"1.2", "3.4(1)"}
