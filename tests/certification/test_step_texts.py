"""The steps as a person reads them."""

import tomllib

import pytest

from venue.certification.scenarios.plain_words import line_in_words
from venue.certification.scenarios.scenario import Step
from venue.certification.scenarios.step_texts import step_text
from venue.reference.resources import resource_path


@pytest.mark.parametrize(
    ("step", "text"),
    [
        (Step(exchange="/api/products/FDAX/halt", body={"halted": False}), "The exchange ends the halt of FDAX."),
        (Step(exchange="trades/{trade2}/cancel"), "The exchange cancels trade number 2 of this scenario."),
        (Step(exchange="other/route", body={"a": 1}), "The exchange acts: other/route a=1"),
        (
            Step(fault="drop_outbound", body={"count": 3, "msg_type": "8"}),
            "The venue will number its next 3 ExecutionReport(8)s, but not send them. (Fault drop_outbound)",
        ),
        (Step(fault="delay", body={"ms": 5}), "From now on the venue's messages are late. (Fault delay ms=5)"),
        (
            Step(expect="35=D|43=Y|122=*"),
            "The OMS must send NewOrderSingle(D) with PossDupFlag(43)=Y, any OrigSendingTime(122) by itself.",
        ),
        (Step(send="35=0|9999=x"), "The venue sends Heartbeat(0) with 9999=x."),
        (Step(oms="replace o1 @ 14002", say="8 stay."), "Make the OMS send: replace o1 @ 14002 (8 stay.)"),
    ],
)
def test_a_step_in_words(step, text):
    assert step_text(step) == text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("buy 10 FDAX @ 14000 as o1", ""),
        ("sell 7 FDAX ioc", "market order; immediate-or-cancel"),
        ("sell 7 FDAX @ 2 stop 3 close smp 9", "stop limit order; self-match prevention id 9; closes a position"),
        ("replace o1 8", "new total quantity 8"),
        ("quote FDAX - 3@14012", "bid unchanged, offer 3 at 14012"),
    ],
)
def test_the_shorthand_of_a_line_is_spelt_out(line, words):
    assert line_in_words(line) == words


def test_no_shipped_scenario_shows_a_control_route_or_a_bare_fault():
    files = list(resource_path("sessions/scenarios").rglob("*.toml"))
    steps = [step for file in files for step in tomllib.loads(file.read_text(encoding="utf-8"))["steps"]]
    texts = [step_text(Step(**step)) for step in steps if "exchange" in step or "fault" in step]

    assert texts
    assert [text for text in texts if "The exchange acts" in text or "Fault on the session" in text] == []
