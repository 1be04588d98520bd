"""Reloading the settings of a running venue."""

import signal
from datetime import date
from functools import partial

import pytest

from tests.support import t7
from tests.support.floor import STAMP, shown
from tests.support.live import VenueInThread
from tests.support.logs import DEMO, passes
from tests.support.process import VenueProcess
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs
from venue.conformance.replay import replay_logs
from venue.reference.amendment import Amendment
from venue.reference.participants import guest_session
from venue.reference.times import SECOND_NS
from venue.server.reloading import ReloadError, reload_settings
from venue.settings import load_settings

DAY_NS = 86_400 * SECOND_NS
TERMS = 'kind = "future"\nasset_class = "equity_index"\ntick = "1"\nmultiplier = 25\nallocation = "time"\n'
TERMS += 'market_order_range = "5"\n'
LISTING = 'listing = { cycle = "quarterly", expiry = "third_friday", count = 3, first_id = 41, settlement = "100" }\n'
FIRST = f"""comp_id = "RELOADED"
clock = {{ mode = "manual", start = 2022-12-05T09:00:00Z }}
sessions = [
  {{ comp_id = "A", firm = "ALPHA", trader = "A1", password = "old" }},
  {{ comp_id = "T", firm = "TANGO", trader = "7", dialect = "t7", users = [{{ id = 7, password = "before" }}] }},
]
[[products]]
symbol = "IDX"
{TERMS}instruments = "idx.csv"
"""
ROWS = "id,expiry,settlement\n11,2023-03-17,100\n"
NEW_PRODUCT = f'[[products]]\nsymbol = "NEW"\nsegment_id = 77\n{TERMS}{LISTING}'
SPREAD = "strategies = [{ id = 51, legs = [{ instrument = 41, ratio = 1 }, { instrument = 42, ratio = -1 }] }]\n"


def with_session(comp_id, firm, text=FIRST):
    return text.replace("sessions = [", f'sessions = [{{ comp_id = "{comp_id}", firm = "{firm}", trader = "N1" }},')


def order(cl_ord_id, side, instrument, symbol="IDX", price=100):
    return f"35=D|11={cl_ord_id}|55={symbol}|48={instrument}|22=8|54={side}|38=1|40=2|44={price}|59=1|60={STAMP}"


class Files:
    def __init__(self, folder):
        self.path = folder / "venue.toml"
        self.write()

    def write(self, text=FIRST, rows=ROWS):
        self.path.write_text(text)
        self.path.with_name("idx.csv").write_text(rows)
        return self

    def load(self):
        return load_settings(self.path)

    def serve(self, **options):
        running = VenueInThread(self.load(), "2022-12-05T09:00:00Z", **options)
        running.do(lambda venue: setattr(venue, "read_settings", self.load))
        return running


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


def test_additions_and_passwords_take_effect_and_hold_across_a_restart_in_a_log_that_replays(files, tmp_path):
    log = tmp_path / "wire.log"
    serve = partial(files.serve, state=tmp_path / "state", log=log)
    with serve() as venue:
        alpha = venue.connect("A").log_on("141=Y|554=old")
        alpha.ask(order("before", 2, 11))
        alpha.ask("35=x|320=list|559=0|55=IDX|263=1")
        edited = with_session("B", "BRAVO").replace('"old"', '"new"').replace('"before"', '"pw"')
        files.write(edited + NEW_PRODUCT + SPREAD, ROWS + "12,2023-06-16,101\n")

        assert venue.do(reload_settings).changes == [
            "session B is new: firm BRAVO, fix44",
            "session A: password has changed",
            "session T: users has changed",
            "product NEW is new",
            "instrument 12 (IDX 202306) is new",
            "instrument 41 (NEW 202212) is new",
            "instrument 42 (NEW 202303) is new",
            "instrument 43 (NEW 202306) is new",
            "instrument 51 (NEW calendar spread (+1 202212, -1 202303)) is new",
        ]
        assert venue.do(reload_settings) == ([], [])
        assert shown(alpha.drain(), 35, 320, 146) == ["35=y|320=list|146=2"]
        bravo = venue.connect("B").log_on()
        assert shown(bravo.ask(order("b1", 1, 11)), 150) == ["150=0", "150=F"]
        assert shown(alpha.drain(), 11, 150) == ["11=before|150=F"]
        assert shown(bravo.ask(order("b2", 1, 12)) + bravo.ask(order("b3", 1, 41, "NEW")), 150) == ["150=0"] * 2
        tango = venue.connect("T").log_on("141=Y|554=x|1408=12.0|1685=0")
        tango.drain()
        assert shown(tango.ask(t7.LOG_ON), 926) == ["926=1"]
        assert shown(tango.ask(t7.order("1", 1, 1, 90, on="55=77|48=42|22=M")), 150) == ["150=0"]
        for connection in (alpha, bravo, tango):
            connection.log_out()
        refused = venue.connect("A")
        refused.send("35=A|98=0|108=30|141=Y|554=old")
        assert shown(refused.until_closed(), 35) == ["35=5"]
        venue.connect("A").log_on("141=Y|554=new").log_out()
    with serve() as venue:
        alpha, bravo = venue.connect("A").log_on("141=Y|554=new"), venue.connect("B").log_on()
        assert (
            shown(alpha.ask(order("a2", 2, 12)) + alpha.ask(order("a3", 2, 41, "NEW")), 150) == ["150=0", "150=F"] * 2
        )
        assert shown(bravo.drain(), 11) == ["11=b2", "11=b3"]
        alpha.log_out()
        bravo.log_out()

    replayed = replay_logs([str(log)])
    assert (replayed.findings, replayed.not_decidable) == ([], [])
    assert passes("check", log)
    checked = check_log(read_logs([str(log)]), [str(log)], DEMO)
    assert [one for one in checked.not_decidable if "NEW" in repr(one)] == []


def test_a_refused_reload_takes_not_even_the_sound_part(files):
    with files.serve() as venue:
        for text, code, words in [
            (with_session("B", "BRAVO") + "tik = 1", "WRONG_SETTINGS", "tik is not a known key"),
            (with_session("B", "BRAVO").replace('tick = "1"', 'tick = "2"'), "RESTART_NEEDED", "IDX: tick has changed"),
        ]:
            files.write(text)
            with pytest.raises(ReloadError, match=words) as refused:
                venue.do(reload_settings)
            assert refused.value.refusal.code == code

        def reload_in_a_certification(live):
            with live.other_market(live.setup):
                reload_settings(live)

        files.write(with_session("B", "BRAVO"))
        with pytest.raises(ReloadError, match="a run is going"):
            venue.do(reload_in_a_certification)
        assert venue.do(lambda live: (list(live.sessions), live.gateway.session("B"))) == (["A", "T"], None)


def test_after_a_roll_the_house_quotes_what_is_added_and_no_id_is_given_twice(files, tmp_path):
    first = FIRST.replace("sessions = [", "house = { seed = 1, levels = 1 }\nsessions = [") + NEW_PRODUCT
    log = tmp_path / "wire.log"
    serve = partial(files.write(first).serve, state=tmp_path / "state", log=log)
    with serve() as venue:
        # Past the expiry of 16 December, for which September was listed as 900001.
        venue.do(lambda live: live.advance_clock(12 * DAY_NS))
        files.write(first, ROWS + "900001,2023-06-16,101\n")
        with pytest.raises(ReloadError, match=r"clashes with instrument 900001 \(NEW 202309\)"):
            venue.do(reload_settings)

        files.write(first + SPREAD.replace("= 42", "= 43").replace("= 41", "= 42"), ROWS + "12,2023-06-16,101\n")
        assert venue.do(reload_settings).changes == [
            "instrument 12 (IDX 202306) is new",
            "instrument 51 (NEW calendar spread (+1 202303, -1 202306)) is new",
        ]
        assert venue.do(lambda live: len(list(live.market.books["12"].resting()))) == 2
    with serve() as venue:
        assert venue.do(lambda live: list(live.market.books)) == ["11", "41", "42", "43", "900001", "12", "51"]
        alpha = venue.connect("A").log_on("141=Y|554=old")
        assert shown(alpha.ask(order("a", 1, 12, price=106)), 150) == ["150=0", "150=F"]
        alpha.log_out()
        venue.do(lambda live: live.reset())
        assert venue.do(lambda live: list(live.market.books)) == ["11", "12", "41", "42", "43", "51"]
    assert replay_logs([str(log)]).facts["answers compared"] == 2
    assert passes("replay", log)


@pytest.mark.parametrize(
    ("text", "rows", "obstacles"),
    [
        ('rulebook = "2019-05"\n' + FIRST, ROWS, ["rulebook has changed"]),
        ("house = { seed = 1 }\n" + FIRST, ROWS, ["house has changed"]),
        (FIRST.replace('"ALPHA"', '"OTHER"'), ROWS, ["session A: firm has changed"]),
        (FIRST.replace('"A"', '"Z"'), ROWS, ["session A is gone"]),
        (with_session("B", "GUEST"), ROWS, ["session B takes the name of a guest"]),
        (FIRST + '[[firms]]\nname = "ALPHA"\nclearer = "TANGO"', ROWS, ["firm ALPHA: its entry in firms has changed"]),
        (FIRST, ROWS.replace("03-17", "06-16"), ["instrument 11 (IDX 202303) is now IDX 202306 of 2023-06-16"]),
        (FIRST, ROWS.replace("11,", "12,"), ["instrument 11 (IDX 202303) is gone"]),
    ],
    ids=range(8),
)
def test_what_needs_a_restart(files, text, rows, obstacles):
    running, guests = files.load(), [guest_session("GUEST", "fix44")]

    assert Amendment(running, files.write(text, rows).load(), guests, date(2022, 12, 5)).obstacles == obstacles


def test_a_later_export_and_a_listing_that_is_read_on_a_later_day_are_no_obstacle(files, monkeypatch):
    text = FIRST.replace(", start = 2022-12-05T09:00:00Z", "") + NEW_PRODUCT + SPREAD
    # 5 December 2022, and 120 days on.
    monkeypatch.setattr("time.time_ns", lambda: 19_331 * DAY_NS)
    running = files.write(text, ROWS + "12,2023-06-16,101\n").load()
    monkeypatch.setattr("time.time_ns", lambda: 19_451 * DAY_NS)
    edited = files.write(text, "id,expiry,settlement\n12,2023-06-16,105\n").load()

    amendment = Amendment(running, edited, [], date(2023, 4, 4))

    assert (amendment.obstacles, amendment.changes) == ([], [])
    assert [text.split(" (")[0] for text in amendment.ignored] == ["instrument 12", "instrument 11"]


def test_the_route_and_sighup_reload_under_the_flags_of_the_start(files):
    with VenueProcess("--guests", "--clock", "wall", settings=files.path) as venue:
        files.write(with_session("B", "BRAVO"))
        assert venue.ask("settings/reload", {}) == {"changes": ["session B is new: firm BRAVO, fix44"], "ignored": []}
        files.write()
        status, answer = venue.call("settings/reload", {})
        assert (status, answer["code"]) == (409, "RESTART_NEEDED")
        venue.process.send_signal(signal.SIGHUP)
        assert "session B is gone" in venue.read_until("not reloaded")
        files.write(with_session("C", "CHARLIE", with_session("B", "BRAVO")))
        venue.process.send_signal(signal.SIGHUP)
        assert "session C is new" in venue.read_until("were reloaded")
