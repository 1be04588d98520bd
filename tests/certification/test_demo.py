import pytest

from tests.certification.demo import certify


@pytest.mark.parametrize("dialect", ["fix44", "fix42", "t7"])
def test_the_sample_oms_passes_every_scenario(dialect):
    code, report = certify("--dialect", dialect)
    assert {one["name"]: one["reason"] for one in report["scenarios"] if one["status"] != "passed"} == {}
    assert len(report["scenarios"]) >= 40
    assert (code, report["verdict"], report["not_selected"]) == (0, "passed", 0)
