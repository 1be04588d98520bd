"""The self-match instructions on the wire, in each dialect."""

import pytest

from tests.support.floor import Floor, code, shown
from tests.support.t7 import LOG_ON, SETTINGS, flow, order

pytestmark = pytest.mark.rule("3.7(2)")

ID = "1624=1|1625=2|28744=9"
OLD_ORDER = "35=D|11=a|21=1|55=IDX|54=1|38=1|40=2|44=99|60=@"


def t7(rulebook="2026-11", release="15.0"):
    floor = Floor(SETTINGS, rulebook)
    for comp_id in ("LF", "LF2"):
        floor.exchange.log_on(comp_id, release=release)
        floor.send(comp_id, LOG_ON)
    return floor


@pytest.mark.parametrize(
    ("instruction", "incoming", "resting"),
    [
        ("", "39=1|150=F|378=101|38=5|151=3", ["39=4|150=4|378=103|38=4|151=0|2523=1"]),
        ("31625=1", "39=4|150=F|378=101|38=5|151=0|2523=1", []),
        ("31625=3", "39=4|150=F|378=101|38=5|151=0|2523=1", ["39=0|150=D|378=1|38=1|151=1|2523=1"]),
    ],
)
def test_t7_reports_after_a_fill_at_a_better_price(instruction, incoming, resting):
    floor = t7()
    floor.order("BRAVO", "offer", "sell", 2, "100")
    floor.send("LF", order("a", 2, 4, 101, ID))

    answer = floor.send("LF2", order("b", 1, 5, 101, f"{ID}|{instruction}"))

    assert shown(answer, 39, 150, 378, 38, 151, 2523) == [incoming]
    assert shown(floor.take("LF"), 39, 150, 378, 38, 151, 2523) == resting


def test_a_triggered_stop_follows_its_instruction():
    floor = t7()
    floor.order("BRAVO", "offer", "sell", 1, "100")
    floor.send("LF", order("a", 2, 4, 101, ID))
    floor.send("LF2", order("b", 1, 5, 101, f"40=4|99=100|{ID}|31625=1"))
    floor.order("CHARLIE", "lift", "buy", 1, "100")

    assert (flow(floor.take("LF2")), floor.take("LF")) == (["4 4 172"], [])


@pytest.mark.parametrize(("release", "fields"), [("15.0", "28744=9|2964=101"), ("12.0", "28744=9")])
def test_t7_reports_show_the_scope_in_a_release_that_has_it(release, fields):
    assert shown(t7(release=release).send("LF", order("a", 1, 1, 99, f"{ID}|2964=101")), 28744, 2964) == [fields]


def test_fix44_cancels_the_resting_order_of_another_firm():
    floor = Floor(rulebook="2026-11")
    floor.order("ALPHA", "a", "buy", 10, "100", "28744=7|2964=101")

    assert shown(floor.order("BRAVO", "b", "sell", 4, "100", "28744=7|2964=101"), 150, 151) == ["150=0|151=4"]
    (report,) = floor.take("ALPHA")
    assert (shown([report], 150, 38, 151), code(report)) == (["150=4|38=10|151=0"], "SELF_MATCH_PREVENTED")


@pytest.mark.parametrize("newer", ["31625=1", "31625=2", "2964=101"])
def test_an_older_edition_names_the_newer_one(floor, newer):
    answers = [
        *floor.order("ALPHA", "a", "buy", 1, "99", f"28744=7|{newer}"),
        *floor.send("OLD", f"{OLD_ORDER}|28744=7|{newer}"),
        *t7("2022-12", "12.0").send("LF", order("a", 1, 1, 99, f"{ID}|{newer}")),
    ]

    assert [(code(one), "--rulebook 2026-11" in one[58]) for one in answers] == [("UNSUPPORTED_ORDER", True)] * 3


def test_standard_fix_values_of_2964_are_refused():
    (answer,) = Floor(rulebook="2026-11").order("ALPHA", "a", "buy", 1, "99", "28744=7|2964=1")

    assert code(answer) == "UNSUPPORTED_ORDER"
