"""The plug-in in a user's project, and the life of the process."""

import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run_pytest(folder, source, *options):
    (folder / "test_user.py").write_text(source)
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--strict-markers",
        "-p",
        "no:hypothesispytest",
        "-p",
        "no:anyio",
        *options,
    ]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout


@pytest.mark.parametrize("options", [(), ("-n", "2", "--dist", "each")], ids=["alone", "xdist"])
def test_the_manual_s_example(tmp_path, options):
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "testing.md").read_text(), re.S)[1]

    summary = run_pytest(tmp_path, example, *options).splitlines()[-1]

    assert summary.startswith("2 passed in" if options else "1 passed in")


def test_own_settings_a_failed_start_and_a_failed_test(tmp_path):
    (tmp_path / "mine.toml").write_text((ROOT / "sessions" / "certification.toml").read_text())
    (tmp_path / "broken.toml").write_text("sessions = [")
    (tmp_path / "pytest.ini").write_text("[pytest]\nvenue_settings = mine.toml")
    source = """
import pytest
@pytest.mark.venue(rulebook="2007-11")
def test_mine(venue):
    assert venue.call("health")["rulebook"] == "2007-11"
    assert venue.comp_ids[0] == "OMS" and venue.call("health")["clock"] == "manual"
@pytest.mark.venue(settings="broken.toml")
def test_broken(venue): ...
@pytest.mark.venue(rulebook="2007-11")
def test_fails(venue):
    venue.connect("OMS").send("buy 1 FDAX @ 14000 as o1")
    assert venue.trades()
"""
    output = run_pytest(tmp_path, source)

    assert "1 failed, 1 passed, 1 error" in output
    assert re.search(r"FIX traffic -+\n(.+\n)+OMS > 8=FIX.+\|11=o1\|.+\nOMS < 8=FIX.+\|150=0\|", output)
    assert re.search(r"the venue did not start: .*broken.toml: line 1: not valid TOML", output)


def test_the_venue_ends_when_the_tests_are_killed():
    script = "from venue.testing import Venue; v = Venue(); v.now(); print(v.fix_port, flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as tests:
        # Shorter than the 10 s after which the venue itself hangs up on a silent connection.
        line = socket.create_connection(("127.0.0.1", int(tests.stdout.readline())), timeout=8)
        tests.kill()
    with line:
        try:
            last_words = line.recv(1)
        except ConnectionResetError:
            last_words = b""
    assert last_words == b""


def test_the_plug_in_loads_nothing_heavy():
    script = (
        "import sys, venue.testing.plugin; print(*{'quickfix', 'pydantic', 'venue.engine'} & set(sys.modules), end='')"
    )

    assert subprocess.check_output([sys.executable, "-c", script], text=True) == ""
