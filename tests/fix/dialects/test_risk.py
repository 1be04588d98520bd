"""What each dialect says of risk limits and the stop button. `Floor` holds each message against its dictionary."""

import pytest

from tests.fix.dialects.fix44.test_enlight import Talks
from tests.fix.fields.requests import CONSENT, FILLED, GIVE_UP, TRANSFER
from tests.support import off_book
from tests.support.floor import Floor, code, shown
from tests.support.t7 import LOG_ON, SETTINGS, USER, order
from venue.engine.rules.risk.state import SetRiskLimit, SetStop
from venue.reference.risk import Authority, RiskLimit

ASK = f"35=UCL|{USER}|1300=500|1533=0|1666=r1"
OLD_AND_FIRMS = """{ comp_id = "OLD", firm = "BRAVO", trader = "B2", dialect = "fix42" },
]
firms = [
  { name = "ALPHA", clearer = "CLEAR" },
  { name = "BRAVO", risk_limits = [{ symbol = "IDX", long = 5 }] },
  { name = "CHARLIE", stopped_by = ["clearer"] },
]

[[products]]
symbol = "IDX"
"""


@pytest.fixture
def floor(tmp_path):
    path = tmp_path / "venue.toml"
    path.write_text(SETTINGS.read_text().replace(']\n\n[[products]]\nsymbol = "IDX"\n', OLD_AND_FIRMS))
    return Floor(path)


def log_on(floor, release):
    floor.exchange.log_on("LF", release=release)
    floor.send("LF", LOG_ON)
    floor.take("OFFICE")


def press(floor, firm, by="firm", stopped=True):
    floor.submit(SetStop(firm, Authority(by), stopped))


def limit(floor, by="clearer", **directions):
    floor.submit(SetRiskLimit("ALPHA", RiskLimit("IDX", Authority(by), **directions)))


def values(message, *tags):
    return " ".join(value for number, value in message.pairs if number in tags)


@pytest.mark.parametrize(("release", "reason"), [("12.0", "210"), ("15.0", "10016")])
def test_t7_refuses_an_order_beyond_the_limit_and_reports_its_use(floor, release, reason):
    log_on(floor, release)
    assert shown(floor.send("LF", ASK), 35, 1666, 1691, 1672, 1669) == ["35=UCM|1666=r1|1691=ALPHA|1672=0"]
    limit(floor, long=10, short=20)
    floor.send("LF", order("a", 1, 7, 100))
    floor.order("BRAVO", "b", "sell", 3, 100)
    floor.take("LF")

    assert shown(floor.send("LF", order("c", 1, 4, 99)), 35, 379, 380) == [f"35=j|379=c|380={reason}"]
    limit(floor, "exchange", long=6)
    assert shown(floor.take("LF"), 35, 1324, 1767) == ["35=UCR|1324=A|1767=2"]
    (report,) = floor.send("LF", ASK)
    assert values(report, 1530, 28776, 28778, 28777, 28779, 28780) == "4 4 0 10 4 3 5 4 0 20 0 -3 4 22 1 6 4 3"
    limit(floor, "exchange")
    (release_notice,) = floor.take("LF")
    assert values(release_notice, 448, 439, 1324) == "ALPHA CLEAR D"


@pytest.mark.parametrize(
    ("message", "refusal"),
    [
        (ASK.replace("500", "501"), "UNKNOWN_INSTRUMENT"),
        (ASK.replace("448=7", "448=8"), "NOT_AUTHORISED"),
        (f"{ASK}|28775=DESK", "UNSUPPORTED_ORDER"),
    ],
)
def test_a_query_that_cannot_be_answered_is_refused(floor, message, refusal):
    log_on(floor, "15.0")
    (answer,) = floor.send("LF", message)
    assert (answer[35], answer[379], code(answer)) == ("j", "r1", refusal)


@pytest.mark.parametrize("release", ["12.0", "15.0"])
@pytest.mark.parametrize(
    ("by", "stop", "reason", "go"),
    [("firm", "35=UDI|2329=1", 1, "35=UDI|2329=2"), ("clearer", "35=UCZ|1324=A|1672=1", 8, "35=UCZ|1324=D|1672=0")],
)
def test_t7_tells_of_a_stop_and_its_release(floor, release, by, stop, reason, go):
    tags = (35, 2329, 1324, 1672, 28721, 30018)
    log_on(floor, release)
    floor.send("LF", order("a", 1, 7, 100))
    floor.take("OFFICE")

    press(floor, "ALPHA", by)
    assert shown(floor.take("LF"), *tags) == [stop, f"35=UBZ|28721={reason}|30018=H Q"]
    assert sorted(shown(floor.take("OFFICE"), *tags)) == ["35=8", stop]
    assert shown(floor.send("LF", order("b", 1, 1, 100)), 35, 380) == ["35=j|380=6"]
    assert shown(floor.send("LF", ASK), 1672) == ["1672=1"]
    press(floor, "ALPHA", by, stopped=False)
    assert shown(floor.take("LF"), *tags) == [go]


@pytest.mark.parametrize("comp_id", ["BRAVO", "OLD"])
def test_plain_fix_hears_news_and_a_report_for_each_order(floor, comp_id):
    assert shown(floor.order(comp_id, "a", "buy", 6, 100), 150, 103) == ["150=8|103=3"]
    floor.order(comp_id, "b", "buy", 5, 100)

    press(floor, "BRAVO", "clearer")
    heard = [(message[35], code(message)) for message in floor.take(comp_id)]
    assert heard == [("B", "STOPPED_BY_CLEARER"), ("8", "STOPPED_BY_CLEARER")]
    assert code(*floor.order(comp_id, "c", "sell", 1, 100)) == "FIRM_STOPPED"
    assert code(*floor.send(comp_id, "35=S|117=q|55=IDX|132=99|134=1")) == "FIRM_STOPPED"
    press(floor, "BRAVO", "clearer", stopped=False)
    assert shown(floor.take(comp_id), 35, 148) == ["35=B|148=STOP_RELEASED"]


def test_a_route_overrides_the_settings_until_a_reset(floor):
    assert code(*floor.order("CHARLIE", "a", "buy", 1, 99)) == "FIRM_STOPPED"
    press(floor, "CHARLIE", "clearer", stopped=False)
    assert floor.order("CHARLIE", "b", "buy", 1, 99)[-1][150] == "0"
    floor.exchange.reset(floor.now_ns)
    assert code(*floor.order("CHARLIE", "c", "buy", 1, 99)) == "FIRM_STOPPED"


def test_nobody_completes_an_off_book_trade_with_a_stopped_firm():
    floor = Floor(off_book.SETTINGS)
    for_alpha, for_bravo = off_book.offer(floor)
    floor.send("ALPHA", off_book.answer(for_alpha))
    floor.take("BRAVO")
    press(floor, "ALPHA")

    assert off_book.outcome(floor.send("BRAVO", off_book.answer(for_bravo))) == "FIRM_STOPPED"
    assert off_book.outcome(floor.send("BRAVO", off_book.entry(reference="again"))) == "FIRM_STOPPED"


@pytest.mark.parametrize("firm", ["ALPHA", "BRAVO"])
def test_a_stop_of_either_side_leaves_no_enlight_quote_to_accept(firm):
    talks = Talks()
    quote = talks.open().quote()
    press(talks, firm)
    press(talks, firm, stopped=False)
    talks.answer("ALPHA", 1, quote)
    talks.advance(5000)
    assert len(talks.market.trades) == 0


@pytest.mark.parametrize("firm", ["ALPHA", "BRAVO"])
@pytest.mark.parametrize(("offer", "acceptance"), [(GIVE_UP, "35=P|70=1|87=0|60=@"), (TRANSFER, CONSENT)])
def test_no_position_passes_from_or_to_a_stopped_firm(firm, offer, acceptance):
    floor = Floor()
    for sender, message in [*FILLED, ("ALPHA", offer)]:
        floor.send(sender, message)
    press(floor, firm)
    assert code(floor.send("BRAVO", acceptance)[-1]) == "FIRM_STOPPED"


def test_a_log_of_the_first_release_replays_with_the_refusal_that_it_has(floor):
    log_on(floor, "12.0")
    floor.exchange.dialects["LF"].as_first_released = True
    (answer,) = floor.send("LF", ASK)
    assert (answer[35], answer[380], code(answer)) == ("j", "3", "UNSUPPORTED_MESSAGE")
