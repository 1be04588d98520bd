"""Causes, `--ignore` and baselines, from the command line."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.support.logs import Story
from venue.cli import app
from venue.conformance.checks import collector


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.disable", lambda: None)


def write_log(*overfilled, off_tick=()):
    story = Story()
    for cl_ord_id in overfilled:
        story.order(cl_ord_id).report(cl_ord_id, "150=F|39=2|32=11|31=14000|151=0|14=11|6=14000")
    for cl_ord_id in off_tick:
        story.order(cl_ord_id, price="14000.3")
    Path("a.log").write_text("".join(entry.text + "\n" for entry in story.entries))


def check(*options):
    done = CliRunner().invoke(app, ["check", "a.log", "--format", "json", *options])
    return done.exit_code, json.loads(done.stdout) if done.exit_code < 2 else done.stderr


def errors(report):
    return [(finding["code"], finding["line"]) for finding in report["findings"] if finding["severity"] == "error"]


def test_repeats_of_one_cause_are_counted_together():
    write_log("a", "b", "c", off_tick="d")

    causes = [(one["code"], one["party"], one["count"], one["line"]) for one in check()[1]["causes"]]

    assert causes[:2] == [("OVERFILL", "venue", 3, 3), ("PRICE_OFF_TICK", "client", 1, 10)]


def test_an_ignored_code_is_counted_and_fails_nothing():
    write_log("a", "b", off_tick="c")

    assert errors(check("--ignore", "overfill")[1]) == [("PRICE_OFF_TICK", 7)]
    status, report = check("--ignore", "OVERFILL,PRICE_OFF_TICK")
    assert (status, report["ignored"]) == (0, {"OVERFILL": 2, "PRICE_OFF_TICK": 1})


def test_a_misspelt_code_is_refused():
    assert check("--ignore", "OVERFIL") == (
        2,
        "venue: --ignore has 'OVERFIL', which is no code; did you mean OVERFILL?\n",
    )


def test_a_baseline_knows_its_causes_in_another_log_but_no_new_cause():
    write_log("a", "b")
    assert check("--write-baseline", "known.json")[0] == 1

    write_log("x", "y")
    status, report = check("--baseline", "known.json")
    assert (status, report["known"]["OVERFILL"]) == (0, 2)

    write_log("x", "y", off_tick="z")
    assert errors(check("--baseline", "known.json")[1]) == [("PRICE_OFF_TICK", 7)]


@pytest.mark.parametrize("kept", [1000, 1])
def test_one_more_of_a_known_cause_is_new_even_past_what_a_report_keeps(monkeypatch, kept):
    monkeypatch.setattr(collector, "MAX_KEPT_PER_CODE", kept)
    write_log("a", "b")
    check("--write-baseline", "known.json")
    write_log("a", "b", "c")

    status, report = check("--baseline", "known.json")

    assert (status, report["counts"]["errors"], report["known"]["OVERFILL"]) == (1, 1, 2)


@pytest.mark.parametrize(
    ("content", "words"),
    [(None, "cannot be read"), ("OVERFILL", "not JSON"), ("[]", "the file"), ('{"known": [{"code": "X"}]}', "0.kind")],
)
def test_a_bad_baseline_is_refused_with_its_cause(tmp_path, content, words):
    write_log("a")
    if content:
        (tmp_path / "known.json").write_text(content)

    status, said = check("--baseline", "known.json")

    assert status == 2
    assert words in said


def test_a_baseline_is_never_written_over_the_log():
    write_log("a")

    assert "is a log that was read" in check("--write-baseline", "a.log")[1]
