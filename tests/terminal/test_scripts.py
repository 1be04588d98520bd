"""`venue client` with a script on its standard input, against one venue."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.venue(clock="wall")


@pytest.fixture
def run(venue, tmp_path):
    def run(script, *options):
        command = [sys.executable, "-m", "venue", "client", "--port", str(venue.fix_port), *options]
        environment = os.environ | {"XDG_STATE_HOME": str(tmp_path)}
        done = subprocess.run(command, input=script, capture_output=True, text=True, env=environment, check=False)
        return done.returncode, [" ".join(line.split()) for line in done.stdout.splitlines()], done.stderr

    return run


def test_orders_book_cross_and_positions(run, venue):
    venue.act("CLIENT3", "sell 3 FDAX @ 14005")
    script = "buy 5 FDAX @ 13990\nreplace 4 @ 14005\nbook\ncancel\ncross 2 FDAX @ 14000\npositions\ninstruments OESX"
    status, lines, errors = run(script)
    assert (status, errors) == (0, "")
    assert "o1 fill buy 3 FDAX/1001 @ 14005 (filled 3, open 1)" in lines
    assert {"1 14005", "FDAX/1001 5 2 3"} <= set(lines)
    assert [sum(f" {kind} " in line for line in lines) for kind in ("call", "put")] == [6, 6]


@pytest.mark.parametrize("comp_id", ["CLIENT1", "OLD1"])
def test_status_is_answered(run, comp_id):
    status, lines, errors = run("buy 5 FDAX @ 13000\nstatus o1", "--comp-id", comp_id)
    assert (status, errors) == (0, "")
    assert lines[-1].startswith("o1 status buy 5 FDAX")


@pytest.mark.venue(clock="wall", rulebook="2026-11")
def test_our_clients_speak_release_15_under_the_edition_of_2026(run, venue):
    status, _, errors = run("buy 5 FDAX @ 13000\ncancel o1", "--comp-id", "LF1", "--rulebook", "2026-11")
    assert (status, errors) == (0, "")
    venue.connect("LF1")

    assert [venue.expect("LF1", "35=A")[1408] for _ in range(2)] == ["15.0", "15.0"]


def test_fix42_lists_instruments_and_words_the_answers_to_quotes(run):
    script = "instruments OESX\nquote FESX 5@3990 5@4010 as q\ncancel quotes"
    status, lines, errors = run(script, "--comp-id", "OLD1")
    assert (status, errors) == (0, "")
    assert [sum(f" {kind} " in line for line in lines) for kind in ("call", "put")] == [6, 6]
    assert "q accepted FESX/2001" in lines


def test_a_refusal_fails_the_script_unless_expected(run):
    script = "buy 1 FDAX @ 1.5\nexpect PRICE_OFF_TICK\nbook\nbuy 1 FDAX @ 2.5\nbuy 1 FDAX @ 13000"
    status, lines, errors = run(script, "--comp-id", "OLD1")
    assert status == 1
    assert "line 4: refused with PRICE_OFF_TICK" in errors
    assert not any("13000" in line for line in lines)


def test_t7_keeps_numbers_and_has_no_book(run):
    status, lines, errors = run("buy 1 FDAX @ 13000\nwait .01\ncancel all FDAX\nexpect TOO_LATE", "--comp-id", "LF1")
    assert lines[3:6] == ["LF1> wait .01", "LF1> cancel all FDAX", "cancel done orders cancelled in FDAX"]
    assert (status, errors) == (1, "venue: line 4: expected TOO_LATE, but the request was not refused\n")
    status, lines, errors = run("book", "--comp-id", "LF1", "--keep-numbers", "--raw")
    assert status == 2
    assert "t7 has no market" in errors
    assert "|34=1|" not in lines[0]
    assert "demo-session" not in lines[0]


def test_a_refused_logon_gives_the_reason(run):
    status, _, errors = run("", "--target", "NOPE")
    assert (status, errors) == (2, "venue: Logon refused: TargetCompID(56) is NOPE; set it to XEUR\n")


def test_control_characters_are_shown_as_text(run):
    status, lines, _ = run("buy \x1b[2J")
    assert status == 2
    assert lines[-1] == r"CLIENT1> buy \x1b[2J"
