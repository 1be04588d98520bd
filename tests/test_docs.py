"""The manual's links, command lines and routes are true."""

import re
import shlex
from unittest.mock import Mock

import pytest
import typer

from tests.support.manual import PAGES, ROOT, sections
from venue.cli import app
from venue.console.app import create_console_app

SHELL_BLOCK = re.compile(r"^```(?:sh|console)\n(.*?)^```", re.S | re.M)
VENUE_CALL = re.compile(r"(?:^|^\$ |\| )(?:venue|scripts/run) (.*)", re.M)
ROUTE = re.compile(r"(?:(GET|POST|PUT|PATCH|DELETE) )?(/api/(?:[\w/-]|\{[^}]*\})+|/metrics\b)")
MANUAL = "\n".join(page.read_text() for page in PAGES)
COMMANDS = typer.main.get_command(app).commands


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page

        assert target.exists(), link
        assert not anchor or anchor in sections(target), link


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"

    assert [page.name for page in PAGES[1:] if page != index and f"]({page.name})" not in index.read_text()] == []


def command_lines():
    calls = VENUE_CALL.findall("".join(SHELL_BLOCK.findall(MANUAL)))
    return [words for call in calls if (words := shlex.split(call, comments=True))]


@pytest.mark.parametrize("words", command_lines(), ids=" ".join)
def test_command_lines_are_accepted(words):
    name, *arguments = words

    # This parses and converts, and raises on a wrong flag or value, but runs nothing.
    assert COMMANDS[name].make_context(name, arguments).args == []


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_and_flag_is_named(name):
    flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts if flag.startswith("--")}

    assert f"venue {name}" in MANUAL
    assert flags - set(re.findall(r"--[a-z-]+", MANUAL)) == set()


def shape(path):
    return re.sub(r"\{[^}]*\}", "{}", path)


@pytest.fixture(scope="module")
def routes():
    paths = create_console_app(Mock()).openapi()["paths"]
    return {(method.upper(), shape(path)) for path, methods in paths.items() for method in methods}


def test_named_routes_exist(routes):
    def exists(method, path):
        # An example has values where the route has parameters, and may not show its method.
        return any(
            method in ("", verb) and re.fullmatch(route.replace("{}", "[^/]+"), shape(path)) for verb, route in routes
        )

    # The examples of these two refusals name a wrong route on purpose.
    meant = re.sub(r'"code": "(?:NOT_FOUND|METHOD_NOT_ALLOWED)", "text": "[^"]*"', "", MANUAL)

    assert [named for named in ROUTE.findall(meant) if not exists(*named)] == []


def test_every_route_is_named(routes):
    assert routes - {(method, shape(path)) for method, path in ROUTE.findall(MANUAL)} == set()
