"""The scenarios of a cross entered as one request."""

from dataclasses import replace

import pytest

from tests.certification.demo import certify_in_process
from venue.sample_oms.oms import Oms

SCENARIOS = ("eurex-timed-cross", "eurex-timed-cross-rests", "eurex-timed-cross-called-off")


@pytest.mark.parametrize("dialect", ["fix44", "t7"])
def test_the_sample_oms_passes(dialect):
    report = certify_in_process(*SCENARIOS, rulebook="2026-11", dialect=dialect)

    assert [(one.status, one.reason) for one in report.scenarios] == [("passed", "")] * len(SCENARIOS)


def test_an_oms_that_sends_the_wrong_type_of_cross_fails():
    class NeverRests(Oms):
        def trade(self, instruction):
            return super().trade(replace(instruction, rests=False))

    (scenario,) = certify_in_process("eurex-timed-cross-rests", oms=NeverRests, rulebook="2026-11").scenarios

    assert scenario.status == "failed"
    assert "rests true, but got false" in scenario.reason
