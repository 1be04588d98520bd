import pytest

from tests.certification.demo import certify
from venue.sample_oms.bugs import BUGS


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_fails_its_scenario_for_the_right_reason(name):
    bug = BUGS[name]
    code, report = certify(bug.scenario, "--bug", name, "--timeout", "3")
    (scenario,) = report["scenarios"]
    assert (code, report["verdict"], scenario["status"]) == (1, "failed", "failed"), report["stopped"]
    assert bug.words in scenario["reason"]
