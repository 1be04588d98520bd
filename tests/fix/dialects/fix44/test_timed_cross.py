"""NewOrderCross(s) with CrossRequestType(28771)=1."""

import pytest

from tests.support.floor import Floor, code, shown
from tests.support.t7 import SETTINGS
from venue.engine.model.commands import Disconnect

SIDES = "552=2|54=1|11=b|38=10|528=P|54=2|11=s|38=10|528=P"


def cross(kind="549=2|550=1", *, on="55=IDX", extra=""):
    return f"35=s|548=x|{kind}|{SIDES}|{on}|60=@|40=2|44=100|28771=1|{extra}"


@pytest.fixture
def floor():
    return Floor(SETTINGS, "2026-11")


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize("on", ["55=IDX", "55=SLOW"], ids=["plain", "with deferral"])
def test_both_sides_are_acknowledged_and_trade_when_the_window_opens(floor, on):
    assert shown(floor.send("BRAVO", cross(on=on)), 11, 150, 548) == ["11=b|150=0|548=x", "11=s|150=0|548=x"]
    floor.advance(1000)

    assert shown(floor.take("BRAVO"), 11, 150, 39, 636) == [
        "11=b|150=D|39=0|636=Y",
        "11=s|150=D|39=0|636=Y",
        "11=s|150=F|39=2",
        "11=b|150=F|39=2",
    ]


def test_a_lost_connection_ends_it_if_it_is_non_persistent(floor):
    floor.send("BRAVO", cross(extra="18=Q"))
    floor.submit(Disconnect(floor.exchange.dialects["BRAVO"].session))
    floor.advance(1000)

    assert shown(floor.take("BRAVO"), 11, 150) == ["11=b|150=4", "11=s|150=4"]


def test_one_that_is_sent_again_is_not_entered_twice(floor):
    floor.send("BRAVO", cross())

    assert shown(floor.send("BRAVO", cross().replace("35=s", "35=s|97=Y")), 11, 150) == ["11=b|150=I", "11=s|150=I"]


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (cross("549=1|550=1"), "UNSUPPORTED_ORDER"),
        (cross("549=2|550=0"), "CROSS_MISMATCH"),
        (cross("549=3|550=1", extra="59=3"), "UNSUPPORTED_ORDER"),
        (cross(extra="59=1"), "UNSUPPORTED_ORDER"),
        (cross(extra="28773=99"), "UNSUPPORTED_ORDER"),
        (cross().replace("11=s", "11=b"), "DUPLICATE_ORDER_ID"),
        (cross().replace("38=10", "38=9", 1), "CROSS_MISMATCH"),
    ],
)
def test_each_side_of_a_wrong_one_is_rejected(floor, request_, expected):
    assert [(report[150], code(report)) for report in floor.send("BRAVO", request_)] == [("8", expected)] * 2


def test_an_older_edition_names_the_newer_one():
    reports = Floor(SETTINGS, "2022-12").send("BRAVO", cross("549=3|550=1"))

    assert [(report[150], code(report)) for report in reports] == [("8", "UNSUPPORTED_ORDER")] * 2
    assert "--rulebook 2026-11" in reports[0][58]


@pytest.mark.parametrize("kind", ["28771=1", "28771=2"], ids=["cross", "Improve"])
@pytest.mark.parametrize("number", [28744, 31625, 2964])
def test_self_match_prevention_gets_a_coded_refusal(floor, kind, number):
    value = 100 if number == 2964 else 1
    answers = floor.send("BRAVO", cross(extra=f"{number}={value}").replace("28771=1", kind))

    assert shown(answers, 11, 150) == ["11=b|150=8", "11=s|150=8"]
    assert all(answer[58].startswith("UNSUPPORTED") and f"({number})" in answer[58] for answer in answers)
