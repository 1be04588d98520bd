"""T7's order flows, row by row. LF is the client; BRAVO and CHARLIE are the market."""

import pytest

from tests.support.floor import shown
from tests.support.t7 import IDX, ROOT, USER, flow, order, t7_floor
from venue.engine.model.commands import CancelFirm, CreateStrategy, Halt
from venue.engine.model.terms import InstrumentRef, LegRef

SELF_MATCH, SLOW = "1624=1|1625=2|28744=9", "55=SLOW"
CLOSING_ONLY = "386=1|336=1|625=4"


@pytest.fixture(params=["12.0", "15.0"])
def floor(request):
    """With 5 offered at 100. All that it sends is validated by the release."""
    floor = t7_floor(request.param)
    floor.order("BRAVO", "offer", "sell", 5, "100")
    return floor


def cancel(named, on=IDX):
    return f"35=F|{USER}|{on}|11=cancel|41={named}"


def clip(*sides, root=ROOT):
    entries = {
        "client": "453=1|448=FUND|447=P|452=3|979=1|54=1|1815=1",
        "own": "979=2|54=2|1815=5",
    }
    listed = "|".join(entries[side] for side in sides)
    return f"35=U29|{root}|552={len(sides)}|{listed}|{IDX}|1868=1|1869=1|1870=0|44=99|38=10|548=1|2672=5|28771=2"


@pytest.mark.parametrize(
    ("quantity", "price", "extra", "expected"),
    [
        (1, 99, "", "0 0 101"),
        (9, 100, "", "1 F 101"),
        (5, 100, "", "2 F 101"),
        (1, 99, "59=3", "4 4 105"),
        (9, 100, "59=3", "4 F 105"),
        (5, 100, "59=3", "2 F 101"),
        (1, 100, "18=6", "4 4 212"),
        (1, 100, CLOSING_ONLY, "9 0 101"),
    ],
)
def test_new_order(floor, quantity, price, extra, expected):
    assert flow(floor.send("LF", order("a", 1, quantity, price, extra))) == [expected]


def test_one_report_for_each_price_and_the_remainder_on_the_last(floor):
    floor.order("BRAVO", "more", "sell", 2, "101")

    reports = floor.send("LF", order("a", 1, 9, 101, "59=3"))

    assert shown(reports, 39, 31, 32, 14, 151) == ["39=1|31=100|32=5|14=5|151=4", "39=4|31=101|32=2|14=7|151=0"]


@pytest.mark.parametrize(
    ("quantity", "price", "extra", "expected"),
    [
        (9, 98, "", "1 5 102"),
        (9, 100, "", "1 F 102"),
        (7, 100, "", "2 F 102"),
        (2, 99, "", "2 5 102"),
        (9, 100, "18=6", "4 4 212"),
    ],
)
def test_replace_of_an_order_with_2_filled(floor, quantity, price, extra, expected):
    floor.send("LF", order("a", 1, 9, 99))
    floor.order("BRAVO", "hit", "sell", 2, "99")
    assert flow(floor.take("LF")) == ["1 F 108"]

    reports = floor.send("LF", order("b", 1, quantity, price, f"41=a|{extra}", kind="G"))

    assert (flow(reports), shown(reports, 11, 41)) == ([expected], ["11=b|41=a"])


def test_cancel_by_the_owner_and_by_another_session(floor):
    floor.send("LF", order("a", 1, 1, 99))
    (second,) = floor.send("LF", order("b", 1, 1, 99))

    assert flow(floor.send("LF", cancel("a"))) == ["4 4 103"]
    assert flow(floor.send("LF2", f"35=F|{USER}|{IDX}|11=c|37={second[37]}") + floor.take("LF")) == ["4 4 103"] * 2


def test_closing_only_order_outside_and_inside_its_auction(floor):
    floor.send("LF", order("a", 1, 1, 90, CLOSING_ONLY))
    assert flow(floor.send("LF", order("b", 1, 2, 90, f"41=a|{CLOSING_ONLY}", kind="G"))) == ["9 5 102"]
    floor.phase("intraday_auction")
    floor.phase("continuous")

    assert flow(floor.send("LF", cancel("b"))) == ["0 D 149", "9 9 150", "4 4 103"]


@pytest.mark.parametrize(
    ("quantity", "incoming", "resting"), [(3, "4 4 101", "4 4 103"), (1, "4 4 101", "0 D 1"), (4, "0 0 101", "4 4 103")]
)
def test_self_match_with_a_bid_of_3(floor, quantity, incoming, resting):
    floor.send("LF", order("a", 1, 3, 99, SELF_MATCH))

    reports = floor.send("LF2", order("b", 2, quantity, 99, SELF_MATCH)) + floor.take("LF")

    assert (flow(reports), shown(reports, 2523)) == ([incoming, resting], ["2523=1"] * 2)


def test_self_match_after_a_fill(floor):
    floor.send("LF", order("a", 2, 3, 101, SELF_MATCH))

    assert flow(floor.send("LF2", order("b", 1, 8, 101, SELF_MATCH))) == ["4 F 101"]


def test_resting_market_order_is_set_off(floor):
    floor.send("LF", order("a", 1, 2, None))
    floor.order("CHARLIE", "lift", "buy", 1, "100")

    assert flow(floor.take("LF")) == ["2 F 135"]


@pytest.mark.parametrize(
    ("price", "extra", "expected"),
    [(99, "40=4|99=100", "0 L 172"), (100, "40=4|99=100", "2 F 172"), (97, "99=100", "2 F 164")],
)
def test_stop_and_oco_trigger(floor, price, extra, expected):
    floor.order("BRAVO", "bid", "buy", 1, "96")
    floor.send("LF", order("a", 1, 2, price, extra))
    floor.order("CHARLIE", "lift", "buy", 1, "100")

    reports = floor.take("LF")
    assert (flow(reports), shown(reports, 1823)) == ([expected], ["1823=1"])


def test_oco_triggers_without_a_fill(floor):
    floor.send("LF", order("a", 1, 2, 97, "99=100"))
    floor.order("CHARLIE", "lift", "buy", 5, "100")

    assert flow(floor.take("LF")) == ["0 L 164"]


def test_no_expiry_report_but_a_restatement_on_the_next_day(floor):
    floor.send("LF", order("day", 1, 1, 99))
    floor.send("LF", order("kept", 1, 1, 99, "59=1"))
    floor.phase("closed")
    assert floor.take("LF") == []

    floor.phase("pre_trading")

    assert shown(floor.take("LF"), 35, 11, 150, 378, 1368, 1300) == [
        "35=8|11=kept|150=D|378=1",
        "35=h|1368=103|1300=500",
    ]


def test_session_that_was_away_gets_the_restatement_at_its_logon(floor):
    floor.send("LF", order("kept", 1, 1, 99, "59=1"))
    floor.exchange.log_out("LF", floor.now_ns)
    floor.phase("closed")
    floor.phase("continuous")

    floor.exchange.log_on("LF")

    assert flow(floor.take("LF")) == ["0 D 1", "35=h"]


def test_pending_cancel(floor):
    floor.order("BRAVO", "slow", "sell", 1, "100", on=SLOW)
    floor.send("LF", order("a", 1, 5, 100, on=SLOW))
    pending = floor.send("LF", cancel("a", SLOW))
    floor.advance(3)

    assert flow(pending + floor.take("LF")) == ["6 6 197", "6 F 101", "4 4 199"]


@pytest.mark.parametrize(("left", "expected"), [(0, "4 4 114"), (2, "4 F 114"), (5, "2 F 114")])
def test_deferred_order_hit_by_a_mass_cancel(floor, left, expected):
    floor.order("BRAVO", "slow", "sell", 5, "100", on=SLOW)
    floor.send("LF", order("a", 1, 5, 100, on=SLOW))
    assert shown(floor.send("LF", f"35=UCA|{USER}|{SLOW}|11=m|1374=7"), 35, 1372) == ["35=UBZ|1372=a"]
    floor.send("BRAVO", f"35=G|11=less|41=slow|{SLOW}|54=2|38={left or 5}|40=2|44={100 if left else 101}|60=@")

    floor.advance(3)

    assert flow(floor.take("LF")) == [expected]


@pytest.mark.parametrize(
    ("competition", "expected"),
    [(0, ["2 F 340", "2 F 340"]), (4, ["1 F 340", "2 F 340", "4 F 340"]), (10, ["2 F 340", "4 4 340"])],
)
def test_clip(floor, competition, expected):
    (response,) = floor.send("LF", clip("client", "own"))
    assert shown(response.group(552, {37, 979, 54}), 979, 54) == ["979=1|54=1", "979=2|54=2"]
    if competition:
        floor.order("BRAVO", "better", "sell", competition, "98")

    floor.advance(150)

    assert flow(floor.take("LF")) == expected


def test_the_answer_to_a_clip_names_the_ensured_side_when_both_are_for_clients(floor):
    simple = "453=1|448=ONE|447=P|452=3|979=2|54=2|1815=1"
    ensured = "453=1|448=TWO|447=P|452=3|979=1|54=1|1815=1"

    (response,) = floor.send("LF", f"35=U29|{ROOT}|552=2|{simple}|{ensured}|{IDX}|44=99|38=10|2672=5|28771=2")

    assert shown(response.group(552, {37, 979, 54}), 979, 54) == ["979=2|54=2", "979=1|54=1"]


def test_a_side_without_a_cl_ord_id_gets_none_in_a_summary_or_a_trade_report(floor):
    floor.send("LF", clip("client", "own"))
    floor.send("LF", order("resting", 1, 5, 90))

    floor.submit(CancelFirm("ALPHA"))
    (summary,) = floor.take("LF")
    floor.advance(150)

    assert shown([summary], 35, 1370, 1372) == ["35=UBZ|1370=2"]
    assert shown([message for message in floor.take("OFFICE") if message[35] == "AE"], 32, 11) == ["32=10"] * 2


def test_the_cancel_of_a_waiting_side_is_answered_under_its_own_id(floor):
    (response,) = floor.send("LF", clip("client", root="1116=2|1117=7|1118=D|1119=36|1117=XRAY|1118=D|1119=17"))

    answers = floor.send("LF", f"35=F|{USER}|{IDX}|11=cancel|37={response[37]}")

    assert shown(answers, 11, 41, 378) == ["11=cancel|378=342"]


def test_clip_between_two_firms_executes_times_out_or_is_deleted(floor):
    def with_contra(firm):
        return f"1116=2|1117=7|1118=D|1119=36|1117={firm}|1118=D|1119=17"

    (response,) = floor.send("LF", clip("client", root=with_contra("XRAY")))
    assert flow(floor.send("LF", f"35=U30|{USER}|{IDX}|37={response[37]}|2672=5")) == ["4 4 342"]
    floor.send("LF", clip("client", root=with_contra("XRAY")))
    floor.advance(30_000)
    assert flow(floor.take("LF")) == ["4 4 343"]

    floor.send("LF", clip("client", root=with_contra("XRAY")))
    floor.send("LFX", clip("own", root=with_contra("ALPHA")))
    floor.advance(150)

    assert flow(floor.take("LF") + floor.take("LFX")) == ["2 F 340"] * 2


def test_a_deletion_by_the_exchange_names_the_deferred_order_that_it_spares(floor):
    floor.order("BRAVO", "slow", "sell", 5, "100", on=SLOW)
    floor.send("LF", order("resting", 1, 5, 90, on=SLOW))
    floor.send("LF", order("deferred", 1, 5, 100, on=SLOW))

    floor.submit(CancelFirm(floor.exchange.dialects["LF"].session.firm))

    assert shown(floor.take("LF"), 35, 30018, 1372) == ["35=UBZ|30018=H Q|1372=deferred"]


def test_a_halt_in_another_products_leg_is_reported_for_the_strategy_alone(floor):
    legs = (LegRef(InstrumentRef(symbol="IDX"), 1), LegRef(InstrumentRef(symbol="SLOW"), -1))
    (defined,) = floor.submit(CreateStrategy(floor.exchange.dialects["BRAVO"].session, "r", legs))
    spread = f"55=IDX|48={defined.instrument.id}|22=M"
    floor.send(
        "LF",
        order("spread", 1, 1, "-9", "18=Q", kind="AB", on=f"{spread}|1227=6|555=2|2680=A1|564=O|2680=A1|564=O").replace(
            "77=O|", ""
        ),
    )

    floor.submit(Halt("SLOW", True))

    assert shown(floor.take("LF"), 35, 48) == [f"35=UBZ|48={defined.instrument.id}"]
