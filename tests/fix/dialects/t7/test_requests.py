import pytest

from tests.support.floor import Floor, code, shown
from tests.support.initiator import Initiator
from tests.support.process import VenueProcess
from tests.support.t7 import IDX, LOG_ON, ROOT, SETTINGS, USER, flow, order, t7_floor
from venue.engine.model import commands
from venue.reference.resources import resource_path


@pytest.fixture(params=["12.0", "15.0"])
def floor(request):
    return t7_floor(request.param)


def test_user_logs_on_once_with_the_right_password_and_trades_only_meanwhile():
    floor = Floor(SETTINGS)
    floor.take("LF")
    answers = [
        floor.send("LF", fields)[0]
        for fields in (
            order("a", 1, 1, 99),
            LOG_ON.replace("pw", "no"),
            LOG_ON,
            LOG_ON,
            "35=BE|553=7|923=u|924=2",
            order("a", 1, 1, 99),
        )
    ]

    assert shown(answers, 35, 380, 926) == [
        "35=j|380=6",
        "35=j|380=6",
        "35=BF|926=1",
        "35=j|380=211",
        "35=BF|926=2",
        "35=j|380=6",
    ]


@pytest.mark.parametrize(
    ("fields", "reason", "expected"),
    [
        (order("live", 1, 1, 99), "10002", "DUPLICATE_ORDER_ID"),
        (order("a", 1, 1, 111, check=1), "10001", "PRICE_NOT_REASONABLE"),
        (order("a", 1, 1, 5, check=1, on="55=IDX|48=12"), "10001", "PRICE_NOT_REASONABLE"),
        (order("a", 1, 1, 99, capacity=1), "5", "MISSING_FIELD"),
        (order("a", 1, 1, 99).replace("1869=1", "1869=2"), "5", "MISSING_FIELD"),
        (order("a", 1, 1, 99, "59=1|18=Q"), "210", "UNSUPPORTED_ORDER"),
        (order("a" * 21, 1, 1, 99), "210", "INVALID_TEXT"),
        (order("a", 1, 1, 99, "40=4|99=100"), "10006", "STOP_PRICE"),
        (order("a", 2, 1, 99, "40=4|99=100"), "10007", "STOP_PRICE"),
        (order("a", 1, 1, 99, "41=done", kind="G"), "10000", "TOO_LATE"),
    ],
    ids=lambda value: value[-30:],
)
def test_reject_has_t7s_number_and_our_text(floor, fields, reason, expected):
    floor.order("BRAVO", "offer", "sell", 1, "100")
    floor.send("LF", order("done", 1, 1, 100))
    floor.send("LF", order("live", 1, 1, 100))

    (reject,) = floor.send("LF", fields)

    assert (reject[35], reject[380], code(reject), f"|11={reject[379]}|" in fields) == ("j", reason, expected, True)


def test_price_check_passes_at_its_edge_and_when_optional_without_a_price(floor):
    assert flow(floor.send("LF", order("a", 1, 1, 110, check=1))) == ["0 0 101"]
    assert flow(floor.send("LF", order("b", 1, 1, 999, check=2, on="55=IDX|48=12"))) == ["0 0 101"]


def test_id_of_a_finished_order_may_be_used_again(floor):
    floor.send("LF", order("a", 1, 1, 99, "59=3"))

    assert flow(floor.send("LF", order("a", 1, 1, 99))) == ["0 0 101"]


def test_product_number_and_free_text_are_echoed(floor):
    reports = floor.send("LF", order("a", 1, 1, 99, "25007=desk 4", on="55=500|48=11|22=M"))

    assert shown(reports, 55, 48, 22, 25007, 30060) == ["55=500|48=11|22=M|25007=desk 4|30060=1670230800000000000"]


def test_requests_are_acknowledged_and_announced_only_with_the_extensions(floor):
    answers = floor.send("LF", f"35=UDS|{ROOT}|{IDX}|38=5|2672=77") + floor.send("LF", f"35=R|146=1|{IDX}|{USER}|131=r")

    assert shown(answers, 35, 372, 30379) == ["35=U28|372=UDS|30379=77", "35=U28|372=R|30379=r"]
    assert shown(floor.take("LFX"), 35, 54, 38) == ["35=R|54=8|38=5", "35=R"]


@pytest.mark.parametrize(
    ("scope", "left"),
    [
        ("1374=7", {"other"}),
        ("1374=100", set()),
        ("48=11|1374=7|54=1|44=99", {"b", "other"}),
        ("1461=1|1462=LF2|1463=D|1464=55|1374=6", {"a", "b"}),
    ],
)
def test_mass_cancel_gives_one_summary(floor, scope, left):
    for comp_id, cl_ord_id, price in ("LF", "a", 99), ("LF", "b", 98), ("LF2", "other", 98):
        floor.send(comp_id, order(cl_ord_id, 1, 1, price))

    assert shown(floor.send("LF", f"35=UCA|{USER}|55=IDX|11=m|{scope}"), 35, 11, 28721) == ["35=UBZ|11=m|28721=0"]
    assert {order.cl_ord_id for order in floor.exchange.engine.market.books["11"].resting()} == left


@pytest.mark.parametrize(("duplicate", "reason"), [(False, 6), (True, 7)])
def test_lost_session_is_told_in_one_summary(floor, duplicate, reason):
    for cl_ord_id in "ab":
        floor.send("LF", order(cl_ord_id, 1, 1, 99, "18=Q"))

    floor.submit(commands.Disconnect(floor.exchange.dialects["LF"].session, duplicate))

    assert shown(floor.take("LF"), 35, 55, 28721, 30018) == [f"35=UBZ|55=IDX|28721={reason}|30018=Q"]


def test_back_office_gets_a_trade_report_linked_to_the_fill(floor):
    floor.order("BRAVO", "offer", "sell", 5, "100")
    (fill,) = floor.send("LF", order("a", 1, 2, 100))

    copy, trade = floor.take("OFFICE")

    assert (copy[17], trade[880], trade[1506]) == (fill[17], fill[880], fill[527])
    assert shown([trade], 35, 31, 32, 54, 11, 828, 75) == ["35=AE|31=100|32=2|54=1|11=a|828=0|75=20221205"]


def test_extensions_quote_and_get_market_data(floor):
    floor.send("LFX", f"35=V|262=m|263=1|264=0|267=1|269=0|146=1|{IDX}")
    assert shown(floor.send("LFX", f"35=S|117=q|{IDX}|132=99|134=2"), 35, 297) == ["35=AI|297=0", "35=X"]
    floor.order("BRAVO", "hit", "sell", 1, "99")

    assert flow(floor.take("LFX")) == ["1 F 108", "35=X"]
    assert shown(floor.send("LFX", "35=Z|117=z|298=4"), 35, 297) == ["35=AI|297=4", "35=X"]


def test_quickfix_initiator_runs_the_flows(tmp_path):
    with VenueProcess(settings=SETTINGS) as venue:
        (tmp_path / "lf.cfg").write_text(
            "[SESSION]\nConnectionType=initiator\nBeginString=FIX.4.4\nSenderCompID=LF\nTargetCompID=XEUR\nHeartBtInt=30\n"
            f"NonStopSession=Y\nSocketConnectHost=127.0.0.1\nSocketConnectPort={venue.fix_port}\n"
            f"DataDictionary={resource_path('fix_specs/t7.xml')}\n"
        )
        with Initiator(tmp_path / "lf.cfg", {1408: "12.0", 1685: "0"}) as client:
            assert flow(client.ask(LOG_ON, 3)) == ["35=h", "35=h", "35=BF"]
            client.ask(f"35=UDS|{ROOT}|{IDX}|38=5|2672=1")
            client.ask(order("s", 2, 5, 100, "1624=1|1625=2|28744=3"))
            assert code(client.ask(order("b", 1, 5, 100))[0]) == "CROSS_TOO_EARLY"
            venue.ask("clock/advance", {"ms": 1000})
            assert flow(client.ask(order("b", 1, 5, 100), 2)) == ["2 F 101", "2 F 108"]

            sides = "552=2|453=1|448=FUND|447=P|452=3|979=1|54=1|1815=1|28773=98|979=2|54=2|1815=5"
            answer = client.ask(f"35=U29|{ROOT}|{sides}|{IDX}|1868=1|1869=1|1870=0|44=99|38=10|2672=5|28771=2")
            venue.ask("clock/advance", {"ms": 150})
            assert flow(answer + client.receive(2)) == ["35=U31", "2 F 340", "2 F 340"]
            assert flow(client.ask(f"35=UCA|{USER}|55=IDX|11=m|1374=7")) == ["35=UBZ"]


def test_a_session_has_a_limited_number_of_users(floor, monkeypatch):
    monkeypatch.setattr("venue.fix.dialects.t7.users.MAX_USERS", 2)
    answers = [floor.send("LF2", f"35=BE|553={user}|554=pw|923=u|924=1")[0] for user in (8, 9)]

    assert [answer.get(58, "").partition(" ")[0] for answer in answers] == ["", "LIMIT_REACHED"]


@pytest.mark.parametrize(("side", "reason"), [(1, "10006"), (2, "10007")])
def test_a_stop_within_the_book_has_t7s_number_for_its_side(side, reason):
    floor = Floor(SETTINGS, "2026-11")
    floor.take("LF")
    floor.send("LF", LOG_ON)
    floor.send("LF", order("limit", side, 1, 100))

    (reject,) = floor.send("LF", order("stop", side, 1, 100, "40=4|99=100"))

    assert (reject[380], code(reject)) == (reason, "STOP_PRICE")


def test_cross_request_without_an_instrument_lacks_a_field(floor):
    (answer,) = floor.send("LF", f"35=UDS|{ROOT}|38=5|2672=77")

    assert shown([answer], 35, 379, 380) == ["35=j|379=77|380=5"]
    assert answer[58].startswith("MISSING_FIELD")
