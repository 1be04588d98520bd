"""Busts, TES, EnLight and give-ups: in another venue's log, and in the venue's own."""

from contextlib import contextmanager

import pytest

from tests.support import off_book, t7
from tests.support.floor import SETTINGS
from tests.support.logs import Story
from tests.support.off_book import answer, entry, side
from tests.support.process import VenueProcess
from tests.support.wire import utc_now
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs
from venue.conformance.replay import replay_logs
from venue.settings import load_settings

ON = "55=IDX|48=11|22=8"
AGREED = "828=1|768=1|769=20221205-09:00:00.000|770=1"
BUST = "150=H|39=1|19=f1|32=4|31=100|14=2|6=103"
GIVE_UP = "35=J|70=g|71=0|626=2|857=0|124=1|32=4|17={}|54=1|55=IDX|53=4|6=100|75={}|453=1|448=EARS|447=D|452=14"


def codes(story, severity="error", **options):
    return [code for code, *_ in story.found(severity, **options)]


def filled():
    story = Story().order("a").report("a", "17=f1|150=F|39=1|32=4|31=100|151=6|14=4|6=100")
    return story.report("a", "17=f2|150=F|39=1|32=2|31=103|151=4|14=6|6=101")


@pytest.mark.parametrize(
    ("reports", "expected"),
    [
        ([BUST], []),
        ([BUST, BUST], ["BUSTED_TWICE"]),
        ([BUST.replace("19=f1", "19=f9")], ["UNKNOWN_EXEC_REF"]),
        ([BUST.replace("32=4", "32=3")], ["QUANTITY_MISMATCH"]),
        ([BUST.replace("14=2", "14=6")], ["CUM_QTY_MISMATCH"]),
        ([BUST.replace("6=103", "6=101")], ["AVG_PX_MISMATCH"]),
        (["150=G|39=1|19=f1|32=4|31=97|14=6|6=99", BUST], []),
        (["20=2|150=1|39=1|19=f1|32=4|31=97|14=6|6=101"], ["AVG_PX_MISMATCH"]),
    ],
)
def test_busts_and_corrections(reports, expected):
    story = filled()
    for fields in reports:
        story.report("a", fields)
    assert codes(story) == expected


@pytest.mark.parametrize(
    ("time", "text", "expected"), [("00.000", "", []), ("00.001", "", ["BUST_LATE"]), ("01", "|58=Ex officio", [])]
)
def test_a_bust_after_three_hours(time, text, expected):
    story = filled().venue(f"35=8|11=a|37=id-a|17=x|60=20221205-12:00:{time}|{BUST}{text}")
    assert codes(story, "warning") == expected


@pytest.mark.parametrize(
    ("tails", "expected"),
    [
        (["1126=7|14=0"], []),
        (["1126=7|14=0"] * 2, ["BUSTED_TWICE"]),
        (["1126=8|14=0"], ["UNKNOWN_EXEC_REF"]),
        (["14=0"], ["UNKNOWN_EXEC_REF"]),
        (["1126=7|14=1"], ["CUM_QTY_MISMATCH"]),
    ],
)
def test_t7_reversals(tails, expected):
    story = Story().order("a", extra="1815=5").report("a", "150=F|39=1|32=4|31=100|151=6|14=4|880=7")
    for tail in tails:
        story.venue(f"35=AE|828=0|856=7|700=Y|32=4|37=id-a|11=a|{tail}")
    assert codes(story) == expected


@pytest.mark.parametrize(("at", "late"), [(900, False), (900.001, True)])
def test_each_quarter_of_an_hour(at, late):
    entered = Story().at(at).client(entry(AGREED)).venue("35=AR|571=e|939=0|60=@")
    confirmed = Story().venue("35=AE|571=E1|856=1|828=1|60=@").at(at).client("35=AE|571=c|856=2|572=E1")
    accepted = Story().venue("35=S|131=r|117=Q|453=1|448=B|452=35|60=@").at(at).client("35=AJ|693=a|117=Q|694=1")
    answered = Story().venue("35=AJ|693=c|117=q|694=2|62=20221205-09:15:00.000").at(at)
    answered.client("35=AJ|693=a|117=q|694=1")

    assert codes(entered) == codes(confirmed.venue("35=AR|571=c|939=0|60=@")) == ["OFF_BOOK_LATE"] * late
    assert codes(accepted.venue("35=AI|693=a|297=10|60=@")) == ["ENLIGHT_TOO_LATE"] * late
    assert codes(answered.venue("35=AI|693=a|297=5|60=@")) == ["ENLIGHT_DEADLINE"] * late


@pytest.mark.parametrize(
    ("rulebook", "expected"), [("2021-11", ["ENLIGHT_TOO_LATE", "OFF_BOOK_LATE"]), ("2019-05", [])]
)
def test_the_time_limits_that_2019_lacks(rulebook, expected):
    settings = {"setup": load_settings(off_book.SETTINGS, rulebook=rulebook), "configured": True}
    accepted = Story().venue("35=S|131=r|117=Q|453=1|448=B|452=35|60=@").at(901).client("35=AJ|693=a|117=Q|694=1")
    accepted.venue("35=AI|693=a|297=10|60=@")
    entered = Story().at(301).client(entry(AGREED), session="STANDARD")
    entered.venue("35=AR|571=e|939=0|60=@", session="STANDARD")

    assert codes(accepted, **settings) + codes(entered, **settings) == expected


def test_owners_minimums_and_providers():
    settings = {"setup": load_settings(off_book.SETTINGS), "configured": True}
    own = Story().client(entry(buy=side(1, "ALPHA", "528=P"), sell=side(2, "ALPHA", "528=P")))
    small = Story().client(entry(quantity=99))

    assert codes(own) == ["OFF_BOOK_SAME_OWNER"]
    assert codes(Story().client(entry(sell=side(2, "ALPHA")))) == []
    assert (codes(small), codes(small, **settings)) == ([], ["OFF_BOOK_MINIMUM"])
    assert codes(Story().client(entry(quantity=100)), **settings) == []
    provider = Story().client("35=AE|571=c|856=2|572=E1", session="STANDARD")
    assert codes(provider, **settings) == ["OFF_BOOK_NOT_AUTHORISED"]


@pytest.mark.parametrize(("day", "expected"), [("20221201", []), ("20221130", ["GIVE_UP_TOO_LATE"])])
def test_give_up_and_take_up_on_monday(day, expected):
    taken = Story().venue(GIVE_UP.format("f", day)).client("35=P|70=g|87=0").venue("35=P|70=g|87=0|60=@")
    given = Story().client(GIVE_UP.format("f", day)).venue("35=P|70=g|87=3|60=@")
    assert codes(given) == codes(taken) == expected


@contextmanager
def recorded(tmp_path, errors=(), **options):
    """A venue whose log must replay exactly, and show no fault but the client's `errors`."""
    log = str(tmp_path / "wire.log")
    with VenueProcess("--log", log, **options) as venue:
        yield venue
    findings = check_log(read_logs([log]), [log], load_settings(None)).findings
    assert [(f.code, f.text) for f in findings if f.party != "client"] == []
    assert [f.code for f in findings if f.severity == "error"] == list(errors)
    assert replay_logs([log]).findings == []


def order(name, direction, quantity, price=100, on=ON):
    return f"35=D|11={name}|{on}|54={direction}|38={quantity}|40=2|44={price}|21=1|60={utc_now()}"


def test_own_log_of_mistrades_and_positions(tmp_path):
    with recorded(tmp_path) as venue:
        alpha, bravo, ears, copy = (venue.connect(name).log_on() for name in ("ALPHA", "BRAVO", "EARS", "COPY"))
        old = venue.connect("OLDCOPY", begin_string="FIX.4.2").log_on()
        alpha.ask(order("b", 1, 3000) + "|528=A")
        for name, quantity in (("s", 4), ("t", 1000), ("u", 4)):
            bravo.ask(order(name, 2, quantity))
        fill = alpha.drain()[-1]
        venue.ask("trades/1/cancel", {})
        venue.ask("clock/advance", {"ms": 31 * 60_000})
        venue.ask("trades/2/mistrade", {"firm": "ALPHA", "remedy": "correct", "reference_price": "40"})
        bravo.ask(order("v", 2, 4))
        assert alpha.ask(GIVE_UP.format(fill[17], "20221205"))[-1][87] == "3"
        ears.ask(f"35=P|70={ears.drain()[-1][70]}|60={utc_now()}|87=0")
        alpha.ask(f"35=AN|710=q|724=0|1=ALL|581=1|715=20221205|60={utc_now()}")
        alpha.ask(f"35=AL|710=m|709=3|712=1|715=20221205|1=-|581=3|{ON}|60={utc_now()}|702=1|703=TQ|704=1|705=1")
        venue.ask("clock/advance", {"ms": 4 * 3_600_000})
        venue.ask("trades/3/cancel", {})
        for connection in (alpha, bravo, ears, copy, old):
            connection.log_out()


def test_own_log_of_a_leg_that_is_busted(tmp_path):
    legs = "555=2|600=IDX|602=11|624=1|600=IDX|602=12|624=2"
    settings = tmp_path / "venue.toml"
    settings.write_text(SETTINGS.read_text().replace('tick = "0.5"', 'tick = "0.5"\npath_priority = "direct"', 1))
    with recorded(tmp_path, settings=settings) as venue:
        alpha, bravo, ears = (venue.connect(name).log_on() for name in ("ALPHA", "BRAVO", "EARS"))
        alpha.ask(f"35=c|320=c|321=1|{legs}")
        alpha.ask(f"35=AB|11=a|54=2|55=IDX|{legs}|60={utc_now()}|38=5|40=2|44=1")
        bravo.ask(order("s", 2, 5, 100, "55=IDX|48=12|22=8"))
        trade = ears.ask(order("b", 1, 2, 101))[-1][527]
        alpha.drain()
        venue.ask(f"trades/{trade}/mistrade", {"firm": "EARS", "reference_price": "40", "assume_leg": True})
        assert {(one[150], one[442]) for one in alpha.drain()} == {("H", "2")}
        ears.ask(order("c", 1, 3, 101))
        for connection in (alpha, bravo, ears):
            connection.log_out()


def test_own_log_of_a_t7_order_that_trades_on_after_a_reversal(tmp_path):
    with recorded(tmp_path, settings=t7.SETTINGS) as venue:
        trader, bravo = venue.connect("LF").log_on("141=Y|1408=11.0|1685=0|554=x"), venue.connect("BRAVO").log_on()
        trader.ask(t7.LOG_ON)
        trader.ask(t7.order("b", 1, 10, "100"))
        bravo.ask(order("s", 2, 4))
        venue.ask("trades/1/cancel", {})
        bravo.ask(order("t", 2, 2))
        assert [one[14] for one in trader.drain()] == ["4", "0", "2"]
        bravo.log_out()


def test_own_log_of_blocks(tmp_path):
    errors = ["OFF_BOOK_MINIMUM", "OFF_BOOK_SAME_OWNER", "OFF_BOOK_LATE", "OFF_BOOK_LATE"]
    with recorded(tmp_path, errors, settings=off_book.SETTINGS) as venue:
        alpha, bravo = (venue.connect(name).log_on() for name in ("ALPHA", "BRAVO"))
        alpha.ask(answer(alpha.ask(entry())[-1]))
        venue.ask(f"off-book/trades/{bravo.ask(answer(bravo.drain()[-1]))[-1][880]}/cancel", {})
        alpha.ask("35=AD|568=d|569=0")
        bravo.log_out()
        alpha.ask(entry(reference="small", quantity=99))
        alpha.ask(entry(reference="own", sell=side(2, "ALPHA")))
        alleged = alpha.ask(entry(reference="slow"))[-1]
        venue.ask("clock/advance", {"ms": 901_000})
        alpha.ask(answer(alleged))
        alpha.ask(entry(AGREED, "late"))
        alpha.log_out()


@pytest.mark.parametrize(("wait_ms", "errors"), [(900_000, []), (900_001, ["ENLIGHT_TOO_LATE"])])
def test_own_log_of_enlight(tmp_path, wait_ms, errors):
    with recorded(tmp_path, errors) as venue:
        alpha, bravo = (venue.connect(name).log_on() for name in ("ALPHA", "BRAVO"))
        alpha.ask(f"35=R|131=r|146=1|{ON}|537=0|54=1|38=100|453=1|448=BRAVO|447=D|452=35")
        bravo.ask(f"35=S|131={bravo.drain()[-1][131]}|117=q|537=0|{ON}|133=110|135=100")
        quote = alpha.drain()[-1][117]
        venue.ask("clock/advance", {"ms": 60_000})
        alpha.ask(f"35=AJ|693=c|117={quote}|694=2|{ON}")
        bravo.ask(f"35=AJ|693=y|117=q|694=1|{ON}")
        venue.ask("clock/advance", {"ms": wait_ms})
        alpha.ask(f"35=AJ|693=a|117={quote}|694=1|{ON}")
        venue.ask("clock/advance", {"ms": 5000})
        assert [one[35] for one in alpha.drain()] == ["AE"] * (not errors)
        alpha.log_out()
        bravo.log_out()
