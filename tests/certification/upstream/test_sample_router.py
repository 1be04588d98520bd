"""The sample router between our client and our exchange, over real sockets. scripts/prove_certification does more."""

import pytest

from tests.certification.demo import certify
from tests.certification.proofs.router_variants import ROUTER_VARIANTS
from tests.certification.routed import certify_routed
from venue.sample_oms.bugs.routers import ROUTER_BUGS


def failures(report):
    return {one.name: one.reason for one in report.scenarios if one.status != "passed"}


@pytest.mark.parametrize(("begin_string", "dialect"), [("FIX.4.4", "fix42"), ("FIX.4.2", "t7")])
def test_the_sample_router_passes_between_two_versions_of_fix(begin_string, dialect):
    names = ("order-replace-race-partial", "order-day-expiry", "trade-bust", "trade-correction")
    report = certify_routed(*names, begin_string=begin_string, dialect=dialect)
    assert (report.verdict, len(report.scenarios), failures(report)) == ("passed", len(names), {})


@pytest.mark.parametrize(
    "name",
    [
        "passes-fill-twice",
        "fills-at-limit",
        "invents-fill",
        "confirms-cancel-early",
        "swallows-bust",
        "crosses-unannounced",
    ],
)
def test_a_routers_bug_fails_its_scenario_for_the_right_reason(name):
    bug = ROUTER_BUGS[name]
    report = certify_routed(bug.scenario, router=bug.router, timeout_s=1)
    assert report.verdict == "failed"
    assert bug.words in failures(report)[bug.scenario]


@pytest.mark.parametrize(
    ("name", "scenario"),
    [
        ("says-nothing-pending", "order-cancel-race-partial"),
        ("holds-orders", "order-limit"),
        ("rejects-locally", "order-rejected"),
        ("improves-crosses", "eurex-cross-option"),
    ],
)
def test_a_sound_router_with_other_habits_passes(name, scenario):
    report = certify_routed(scenario, router=ROUTER_VARIANTS[name])
    assert (report.verdict, failures(report)) == ("passed", {})


def test_the_command_starts_the_router_with_a_bug_and_with_t7s_product_numbers():
    options = ("--upstream", "demo-4.2", "--dialect", "t7", "--bug", "leaks-exec-ref-id")
    code, report = certify("order-gtd", "trade-bust", *options)
    expiry, bust = report["scenarios"]
    assert (code, expiry["status"], bust["status"]) == (1, "passed", "failed")
    assert "names the wrong fill" in bust["reason"]
