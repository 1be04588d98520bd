"""`venue rules CODE`, as a user types it."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

from venue.cli import app
from venue.reference.rulebook.editions import EDITIONS
from venue.reporting.rulebook import CODES, explanation


def rules(*arguments):
    return CliRunner().invoke(app, ["rules", *arguments])


def test_a_code_in_any_case_gets_its_area_meaning_example_advice_and_clause():
    run = rules("Stop_Price")

    assert run.exit_code == 0
    assert run.stdout.splitlines() == [
        "STOP_PRICE",
        "Area: Orders and quotes",
        "",
        "Meaning",
        "  The last trade has already reached the trigger of this stop or OCO order, so",
        "  it would trigger at once. Under `2026-11` the last trade plays no part: the",
        "  trigger is not beyond the best limit of its own side.",
        "",
        "Example",
        "  STOP_PRICE [3.4(1)] the last trade at 14000 has already reached the trigger 13990; "
        "a buy stop must be above it",
        "",
        "What to change",
        "  Set StopPx(99) above the last trade for a buy, and below it for a sell. To",
        "  trade now, send a market or limit order. Under `2026-11`, set it above the",
        "  best bid for a buy, and below the best ask for a sell.",
        "",
        "Rulebook 2022-12 rests on the full text.",
        "  Clause 3.4(1): A stop order becomes a market or limit order when a trade",
        "    reaches its trigger.",
    ]


def test_the_example_has_the_editions_clause_and_window():
    text = rules("CROSS_TOO_EARLY", "--rulebook", "2007-11").stdout

    assert "CROSS_TOO_EARLY [2.3(3)] entered 0.4 s after trade request r1; the window is 5 s to 35 s\n" in text


@pytest.mark.parametrize(
    ("code", "rulebook", "example"),
    [
        ("BOOK_OR_CANCEL", "2007-11", "Example, under 2022-12\n  BOOK_OR_CANCEL [3.6] "),
        ("BLOCK_AUCTION_ENDED", "2022-12", "Example, under 2007-11\n  BLOCK_AUCTION_ENDED [3.10] "),
    ],
)
def test_a_code_that_the_edition_never_gives_has_the_example_of_one_that_does(code, rulebook, example):
    assert example in rules(code, "--rulebook", rulebook).stdout


def test_a_finding_and_a_refusal_of_the_control_api_read_as_they_do_there():
    assert "\n  12 contracts are filled, but the order is for 10\n" in rules("overfill").stdout
    assert '\n  {"code": "BODY_TOO_LARGE", "text": "this route takes a body of' in rules("body_too_large").stdout


@pytest.mark.parametrize("edition", EDITIONS.values(), ids=list(EDITIONS))
def test_every_code_is_explained_in_every_edition(edition):
    assert [code for code in CODES if "\nWhat to change\n  " not in explanation(code, edition)] == []


def test_an_unknown_code_is_status_2_and_names_the_nearest():
    run = rules("price_of_tick")

    assert (run.exit_code, run.stdout) == (2, "")
    assert "there is no code 'price_of_tick'; the nearest are PRICE_OFF_TICK, " in run.stderr


def test_neither_the_command_line_nor_a_running_venue_loads_the_explanations():
    program = "import sys, venue.cli, venue.server.serve, venue.console.app; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()

    assert "venue.reference.codes.catalogue" in loaded
    assert "venue.reference.codes.explanations" not in loaded
