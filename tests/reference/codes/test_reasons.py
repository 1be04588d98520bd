"""A sentence's blanks are filled by keyword, which the type checker cannot see."""

import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from string import Formatter

import venue
from venue.reference.codes import catalogue
from venue.reference.codes.index import find_reason
from venue.reference.codes.reasons import Reason

CODES = "venue.reference.codes"


def calls_of_reasons(path):
    """Each call such as `catalogue.OFF_TICK(...)`, with the reason that it calls."""
    source = path.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(source))) if CODES in source else []
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module == CODES]
    modules = {one.asname or one.name: import_module(f"{CODES}.{one.name}") for node in imports for one in node.names}
    for node in nodes:
        match node:
            case ast.Call(func=ast.Attribute(value=ast.Name(id=module), attr=name)) if module in modules:
                if isinstance(reason := getattr(modules[module], name), Reason):
                    yield node, reason


def fits(call, reason):
    blanks = {name for _, name, _, _ in Formatter().parse(reason.template) if name}
    given = {keyword.arg for keyword in call.keywords}
    # None stands for **values, which may bring the rest.
    return given - {None} <= blanks if None in given else given == blanks


def test_every_call_and_every_example_gives_just_the_values_of_its_sentence():
    calls = [(path, *found) for path in Path(venue.__file__).parent.rglob("*.py") for found in calls_of_reasons(path)]

    assert len(calls) > 400
    assert [f"{path}:{call.lineno}" for path, call, reason in calls if not fits(call, reason)] == []


def test_a_reason_in_an_old_wire_log_is_found_though_its_blank_had_another_name():
    assert find_reason("INVALID_STRATEGY", "2.2", "{fault}") is catalogue.BAD_LEGS
    assert find_reason("INVALID_STRATEGY", "2.2.3", "a strip {fault}") is catalogue.BAD_STRIP


def test_the_refusal_that_wins_does_not_depend_on_what_was_imported_first():
    """`venue replay` starts with the codes of logs, which have DUPLICATE_ORDER_ID too."""
    script = f"""
import {CODES}.logs
from {CODES} import catalogue, index
print(index.earliest(catalogue.DUPLICATE_ID(id="a", when="today"), catalogue.USER_NOT_IN(user="1")).code)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60) == "NOT_AUTHORISED\n"
