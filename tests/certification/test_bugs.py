import pytest
from typer.testing import CliRunner

from tests.certification.demo import certify, certify_in_process
from venue.cli import app
from venue.sample_oms.bugs import BUGS


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_fails_its_scenario_for_the_right_reason(name):
    bug = BUGS[name]
    report = certify_in_process(bug.scenario, oms=bug.oms, timeout_s=2)
    (scenario,) = report.scenarios
    assert (report.verdict, scenario.status) == ("failed", "failed"), report.stopped
    assert bug.words in scenario.reason


def test_the_command_plants_a_bug_by_name():
    code, report = certify("trade-bust", "--bug", "ignores-bust")
    assert (code, report["verdict"]) == (1, "failed")
    assert BUGS["ignores-bust"].words in report["scenarios"][0]["reason"]


@pytest.mark.parametrize(("options", "known"), [([], "ignores-bust"), (["--upstream", "demo"], "swallows-bust")])
def test_an_unknown_bug_starts_no_run_and_lists_the_known_ones(options, known):
    run = CliRunner().invoke(app, ["certify", "--bug", "nope", *options])

    (line,) = run.stderr.splitlines()
    assert (run.exit_code, run.stdout) == (2, "")
    assert "has no bug nope" in line
    assert known in line
