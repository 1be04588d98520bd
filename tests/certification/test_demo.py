import pytest

from tests.certification.coverage import never_sent
from tests.certification.demo import certify, certify_in_process


@pytest.mark.parametrize("dialect", ["fix44", pytest.param("t7", marks=pytest.mark.long)])
def test_the_sample_oms_passes_every_scenario(dialect, tmp_path):
    code, report = certify("--dialect", dialect, "--log", str(tmp_path / "wire.log"))
    assert {one["name"]: one["reason"] for one in report["scenarios"] if one["status"] != "passed"} == {}
    assert len(report["scenarios"]) >= 40
    assert (code, report["verdict"], report["not_selected"]) == (0, "passed", 0)
    assert never_sent(dialect, tmp_path / "wire.log") == set()


@pytest.mark.parametrize("dialect", ["fix42", "t7"])
def test_the_sample_oms_passes_where_a_dialect_reports_differently(dialect):
    """`scripts/prove_certification load` runs all scenarios in each dialect."""
    code, report = certify("--dialect", dialect, "--tag", "after-trade", "--tag", "strategies", "--tag", "quotes")
    assert {one["name"]: one["reason"] for one in report["scenarios"] if one["status"] != "passed"} == {}
    # Plain t7 has no quotes.
    assert len(report["scenarios"]) >= 20
    assert (code, report["verdict"]) == (0, "passed")


@pytest.mark.long
def test_the_sample_oms_passes_under_the_rules_of_2007():
    code, report = certify(
        "--rulebook",
        "2007-11",
    )
    assert {one["name"]: one["reason"] for one in report["scenarios"] if one["status"] != "passed"} == {}
    rules = {one["name"]: one["rule"] for one in report["scenarios"]}
    assert (rules["eurex-cross-long-wait"], rules["order-market-pro-rata"]) == ("2.3(3)", "3.2(1)")
    assert report["not_applicable"]["eurex-improve-alone"] == "the edition 2007-11 has no Improve"
    assert (code, report["verdict"]) == (0, "passed")


@pytest.mark.parametrize(
    "session", [{"dialect": "fix42"}, {"dialect": "t7", "extensions": True, "users": {"1001": "u"}}]
)
def test_the_sample_oms_quotes_on_a_session_with_a_password(session):
    report = certify_in_process("quote-fills", password="secret", **session)
    assert [(one.status, one.reason) for one in report.scenarios] == [("passed", "")]
