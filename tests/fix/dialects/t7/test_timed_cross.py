"""A cross entered as one request, and ClOrdIDs on the sides of a CLIP request."""

import pytest

from tests.support.floor import Floor, code, shown
from tests.support.t7 import IDX, LOG_ON, ROOT, SETTINGS, USER, flow, order
from venue.engine.model.commands import Halt
from venue.fix.dialects.t7.reports import restatement

BUY = "453=1|448=FUND|447=D|452=3|{}979=1|54=1|1815=1"
SELL = f"{USER}|{{}}979=2|54=2|1815=5"
BOTH = f"552=2|{BUY.format('')}|{SELL.format('')}"
NAMED = f"552=2|{BUY.format('11=b|')}|{SELL.format('11=s|')}"
WITH_SELF_MATCH = f"552=2|{BUY.format('1624=1|1625=2|28744=7|')}|{SELL.format('')}"
CROSS, IMPROVE = "28771=1|549=2|550=1", "28771=2"


def clip(kind=CROSS, sides=BOTH, *, root=ROOT, quantity=10):
    return f"35=U29|{root}|{sides}|{IDX}|44=100|38={quantity}|2672=1|{kind}"


def half(side, contra_firm, kind=CROSS, quantity=10):
    root = f"1116=2|1117=7|1118=D|1119=36|1117={contra_firm}|1118=D|1119=17"
    return clip(f"{kind}|548=77", f"552=1|{side.format('')}", root=root, quantity=quantity)


def delete(naming):
    return f"35=U30|{USER}|{IDX}|{naming}|2672=2"


def opened(rulebook="2026-11"):
    floor = Floor(SETTINGS, rulebook)
    for comp_id in ("LF", "LFX", "OFFICE"):
        floor.send(comp_id, LOG_ON)
    return floor


@pytest.fixture
def floor():
    return opened()


def after(floor, ms, comp_id="LF"):
    floor.advance(ms)
    return floor.take(comp_id)


@pytest.mark.rule("2.6(2)")
def test_it_is_announced_at_once_and_trades_when_the_window_opens(floor):
    assert shown(floor.send("LF", clip()), 35, 2672, 552) == ["35=U31|2672=1|552=2"]
    assert shown(floor.take("LFX"), 35, 54, 38, 44) == ["35=R|54=8|38=10"]
    assert after(floor, 999) == []

    assert shown(after(floor, 1), 11, 54, 150, 39, 378, 32) == [
        "54=1|150=0|39=0|378=346",
        "54=2|150=F|39=2|378=346|32=10",
        "54=1|150=F|39=2|378=108|32=10",
    ]
    assert flow(report for report in floor.take("OFFICE") if report[35] == "8") == ["0 0 346", "2 F 346", "2 F 108"]
    assert after(floor, 70_000) == []
    assert floor.exchange.engine.market.violations == []


@pytest.mark.parametrize(
    ("cross_type", "last", "asks"), [(2, "4 F 347", []), (3, "1 F 346", [4])], ids=["cancelled", "rests"]
)
def test_a_third_party_keeps_its_priority_and_the_type_decides_on_the_remainder(floor, cross_type, last, asks):
    floor.send("LF", clip(f"28771=1|549={cross_type}|550=1"))
    floor.order("BRAVO", "o", "sell", 4, 99)

    reports = after(floor, 1000)

    assert shown(reports, 54, 32, 31) == ["54=1|32=4|31=99", "54=2|32=6|31=100", "54=1|32=6|31=100"]
    assert flow(reports) == ["1 F 346", last, "2 F 108"]
    assert [quantity for _, quantity in floor.exchange.engine.market.books["11"].asks.depth()] == asks


def test_a_restatement_leaves_out_the_sides_that_are_still_waiting(floor):
    floor.send("LF", clip())

    assert [report for report in restatement(floor.exchange.dialects["LF"], "IDX") if report.startswith("35=8")] == []
    assert flow(after(floor, 1000)) == ["0 0 346", "2 F 346", "2 F 108"]


def test_the_side_that_is_named_goes_first(floor):
    floor.send("LF", clip("28771=1|549=2|550=2"))

    assert shown(after(floor, 1000), 54, 150) == ["54=2|150=0", "54=1|150=F", "54=2|150=F"]


def test_a_remainder_is_an_ordinary_order(floor):
    floor.send("LF", clip("28771=1|549=3|550=1", NAMED))
    floor.order("BRAVO", "o", "sell", 4, 99)
    after(floor, 1000)

    assert code(floor.send("LF", order("again", 1, 1, 100))[0]) == "CROSS_NO_REQUEST"
    replaced = floor.send("LF", order("s2", 2, 10, 101, "41=s", kind="G"))
    cancelled = floor.send("LF", f"35=F|{USER}|{IDX}|11=s3|41=s2")

    assert shown(replaced + cancelled, 11, 41, 378) == ["11=s2|41=s|378=102", "11=s3|41=s2|378=103"]


@pytest.mark.parametrize(
    ("request_", "first"),
    [(delete("37=1"), "11=b"), (delete("11=b"), "11=b"), (f"35=F|{USER}|{IDX}|11=c|41=b", "11=c|41=b")],
    ids=["order id", "ClOrdID", "cancel"],
)
def test_deleting_one_side_deletes_both(floor, request_, first):
    floor.send("LF", clip(sides=NAMED))

    assert shown(floor.send("LF", request_), 11, 41, 39, 378) == [f"{first}|39=4|378=347", "11=s|39=4|378=347"]
    assert after(floor, 70_000) == []


def test_a_mass_cancel_of_one_side_ends_the_other(floor):
    floor.send("LF", clip())

    assert flow(floor.send("LF", f"35=UCA|{USER}|{IDX}|11=m|1374=7|54=1")) == ["35=UBZ", "4 4 347"]
    assert after(floor, 1000) == []


def test_a_halt_ends_it(floor):
    floor.send("LF", clip())
    floor.submit(Halt("IDX", halted=True))

    assert flow(report for report in floor.take("LF") if report[35] == "8") == ["4 4 347"] * 2


def test_a_waiting_side_cannot_be_replaced(floor):
    floor.send("LF", clip(sides=NAMED))

    assert code(floor.send("LF", order("s2", 2, 10, 101, "41=s", kind="G"))[0]) == "CROSS_WAITING"


def test_two_firms_wait_for_each_other_and_then_for_the_window(floor):
    floor.send("LF", half(BUY, "XRAY"))
    assert after(floor, 5000) == floor.take("LFX") == []
    for wrong in (half(SELL, "ALPHA", quantity=9), half(SELL, "ALPHA", "28771=1|549=3|550=1"), half(BUY, "ALPHA")):
        assert code(floor.send("LFX", wrong)[0]) == "CROSS_MISMATCH"

    assert flow(floor.send("LFX", half(SELL, "ALPHA"))) == ["35=U31"]
    assert after(floor, 999) == []
    assert flow(after(floor, 1)) == ["0 0 346", "2 F 108"]
    assert flow(floor.take("LFX")) == ["2 F 346"]


def test_a_lone_side_times_out(floor):
    floor.send("LF", half(BUY, "XRAY"))

    assert after(floor, 29_999) == []
    assert flow(after(floor, 1)) == ["4 4 347"]


def test_either_firm_can_call_it_off(floor):
    floor.send("LF", half(BUY, "XRAY"))
    floor.send("LFX", half(SELL, "ALPHA"))

    assert flow(floor.send("LF", delete("37=1"))) == flow(floor.take("LFX")) == ["4 4 347"]


def test_it_needs_continuous_trading(floor):
    floor.phase("intraday_auction")

    assert code(floor.send("LF", clip())[-1]) == "NOT_IN_PHASE"


def test_the_reports_of_an_improve_have_the_cl_ord_ids_of_its_sides(floor):
    floor.send("LF", clip(IMPROVE, NAMED))

    assert shown(after(floor, 150), 11, 378) == ["11=b|378=340", "11=s|378=340"]


def test_only_release_15_gets_them_back_in_the_response(floor):
    floor.exchange.log_on("LFX", release="15.0")

    older, newer = (floor.send(comp_id, clip(sides=NAMED))[-1] for comp_id in ("LF", "LFX"))

    assert [[value for tag, value in one.pairs if tag == 11] for one in (older, newer)] == [[], ["b", "s"]]


def test_a_side_of_a_cross_has_self_match_prevention_as_an_order_has(floor):
    floor.send("LF", order("own", 2, 1, 99, "1624=1|1625=2|28744=7"))
    floor.send("LF", clip(sides=WITH_SELF_MATCH))

    assert shown([one for one in after(floor, 1000) if one.get(11) == "own"], 39, 14) == ["39=4|14=0"]
    assert code(floor.send("LF", clip(IMPROVE, WITH_SELF_MATCH))[0]) == "UNSUPPORTED_ORDER"


def test_a_waiting_side_of_an_improve_is_deleted_by_its_cl_ord_id(floor):
    floor.send("LF", half(BUY.format("11=b|"), "XRAY", IMPROVE))

    assert code(floor.send("LF", delete("11=other"))[0]) == "UNKNOWN_ORDER"
    (reject,) = floor.send("LF", f"35=U30|{USER}|{IDX}|2672=2")
    assert reject[58] == "MISSING_FIELD DeleteCLIPRequest(U30) needs OrderID(37) or ClOrdID(11)"
    assert shown(floor.send("LF", delete("11=b")), 11, 41, 378) == ["11=b|378=342"]


@pytest.mark.parametrize(
    "request_",
    [clip(), clip(IMPROVE, NAMED), delete("11=b"), clip(IMPROVE, WITH_SELF_MATCH)],
    ids=["cross", "improve", "deletion", "self-match"],
)
def test_an_older_edition_names_the_newer_one(request_):
    (answer,) = opened("2022-12").send("LF", request_)

    assert (answer[35], code(answer)) == ("j", "UNSUPPORTED_ORDER")
    assert "--rulebook 2026-11" in answer[58]
