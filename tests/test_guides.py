"""The guides' commands print what the guides show. They are run in order, on free ports in place of the usual ones."""

import json
import re
import shlex
import signal
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.support.process import VenueProcess
from venue.cli import app

ROOT = Path(__file__).parents[1]
TYPED = re.compile(r"^[A-Z\d]+> (.*)", re.M)


@dataclass
class Command:
    arguments: list[str]
    shown: str


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.S | re.M)


def commands(page):
    """A block that starts without a command goes on with the one before."""
    calls = re.split(r"^\$ scripts/run", "".join(blocks(page, "console")), flags=re.M)[1:]
    return [Command(shlex.split(line), shown) for line, shown in (call.split("\n", 1) for call in calls)]


def assert_shows(shown, printed):
    """Each line that is shown was printed, in that order. `...` stands for anything."""
    lines = iter(printed.splitlines())
    for line in shown.splitlines():
        if line not in ("", "..."):
            pattern = re.sub(r":(9878|8780)", r":\\d+", re.escape(line).replace(r"\.\.\.", ".*"))
            assert any(re.fullmatch(pattern, candidate) for candidate in lines), f"{line}\nis not in:\n{printed}"


@pytest.fixture(autouse=True)
def fresh_clone(tmp_path, monkeypatch):
    (tmp_path / "sessions").symlink_to(ROOT / "sessions")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


@pytest.fixture
def start():
    """Starts `venue` as a terminal would, with both its outputs in one stream."""
    with ExitStack() as stack:

        def started(*arguments):
            process = subprocess.Popen(
                [sys.executable, "-m", "venue", *map(str, arguments)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                bufsize=1,
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        yield started


def run(command):
    result = CliRunner().invoke(app, command.arguments)
    assert_shows(command.shown, result.output)
    return result.exit_code


def trade(start, command, venue):
    # A script stops at a reject, unless its next line expects it.
    expecting = re.sub(r"^\S+ +REJECTED +(\w+).*", r"OMS> expect \1", command.shown, flags=re.M)
    client = start(*command.arguments, "--port", venue.fix_port)
    printed, _ = client.communicate("\n".join(TYPED.findall(expecting)) + "\n")
    assert_shows(command.shown, printed)
    assert client.returncode == 0


def read_until(process, words):
    printed = ""
    while words not in printed:
        line = process.stdout.readline()
        assert line, f"it ended after: {printed}"
        printed += line
    return printed


def test_the_first_trade_of_the_readme_is_that_of_the_guide():
    readme, *_ = commands("README.md")
    _, guide = commands("docs/guide-trade.md")

    assert readme.arguments == guide.arguments
    assert_shows(readme.shown, guide.shown)


def test_trading_by_hand(start):
    serve, client = commands("docs/guide-trade.md")

    with VenueProcess(*serve.arguments, settings=None) as venue:
        assert_shows(serve.shown, venue.banner)
        trade(start, client, venue)


def test_checking_a_log():
    assert [run(command) for command in commands("docs/guide-check.md")] == [1, 0, 1, 0]
    assert "OVERFILL" in Path("report.html").read_text(encoding="utf-8")


def test_running_a_shared_venue(start):
    init, serve, seller, serve_again, buyer, backup = commands("docs/guide-shared.md")
    assert run(init) == 0
    Path("market/venue.toml").write_text(blocks("docs/guide-shared.md", "toml")[0])

    with VenueProcess(*serve.arguments[1:], settings=None) as venue:
        assert_shows(serve.shown, venue.banner)
        trade(start, seller, venue)
        venue.process.send_signal(signal.SIGINT)
        venue.process.wait()

    with VenueProcess(*serve_again.arguments[1:], settings=None) as venue:
        assert_shows(serve_again.shown, venue.banner)
        trade(start, buyer, venue)
        assert run(backup) == 0

        Path("market/venue.toml").write_text("\n".join(blocks("docs/guide-shared.md", "toml")))
        assert venue.ask("settings/reload", {}) == json.loads(*blocks("docs/guide-shared.md", "json"))


def test_reading_a_failed_certification(start):
    with_a_bug = commands("docs/guide-certify.md")[3]

    certify = start(*with_a_bug.arguments)

    assert_shows(with_a_bug.shown, certify.communicate()[0])
    assert certify.returncode == 1


@pytest.mark.parametrize("flag", ["--upstream", "--explore"])
def test_finding_a_planted_bug_without_a_person(start, flag):
    [command] = [one for one in commands("README.md") if flag in one.arguments]
    assert command in commands("docs/guide-certify.md")

    certify = start(*command.arguments, "--fix-port", 0, "--pace", 0.1)

    assert_shows(command.shown, certify.communicate()[0])
    assert certify.returncode == 1


def test_certifying_by_hand(start):
    _, attended, client, *_ = commands("docs/guide-certify.md")
    [dialogue] = blocks("docs/guide-certify.md", "text")
    answer = re.compile(r"^((?:New|Filled).*)\n", re.M)

    certify = start(*attended.arguments, "--fix-port", 0)
    printed = read_until(certify, "Log the OMS on")
    oms = start(*client.arguments, "--port", re.search(r"127\.0\.0\.1:(\d+)", printed)[1])
    printed += read_until(certify, "Make the OMS send")
    print(TYPED.search(client.shown)[1], file=oms.stdin)
    for value in answer.findall(dialogue):
        printed += read_until(certify, "?")
        print(value, file=certify.stdin)
    printed += certify.stdout.read()

    assert_shows(attended.shown + answer.sub("", dialogue), printed)
    assert_shows(client.shown, read_until(oms, " fill "))
    assert certify.wait() == 0
    assert "order-limit" in Path("report.html").read_text(encoding="utf-8")


def test_the_profile_of_the_guide_selects_scenarios():
    Path("profile.toml").write_text(blocks("docs/guide-certify.md", "toml")[0])

    listed = CliRunner().invoke(app, ["certify", "--profile", "profile.toml", "--list"]).output

    assert_shows("order-ioc ... Immediate-or-cancel ...\norder-stop ... not applicable: ...", listed)
