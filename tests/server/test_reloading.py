"""Reloading the settings of a running venue."""

import asyncio
import signal
from datetime import date
from functools import partial

import pytest

from tests.server.transport.test_tls import AUTHORITY, STRANGER, secure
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
from venue.server.hangups import Hangups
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
        (with_session("B", "GUEST"), ROWS, ["session B takes the name of the guest GUEST"]),
        (with_session("GUEST", "BRAVO"), ROWS, ["session GUEST takes the name of the guest GUEST"]),
        (FIRST.replace('"old"', '"old", strict = true'), ROWS, ["session A: strict has changed"]),
        (
            FIRST.replace('"IDX"', '"NEW"').replace('instruments = "idx.csv"\n', LISTING),
            ROWS,
            ["product IDX is gone", "instrument 11 (IDX 202303) is gone"],
        ),
        (FIRST + '[[firms]]\nname = "ALPHA"\nclearer = "TANGO"', ROWS, ["firm ALPHA: its entry in firms has changed"]),
        (FIRST, ROWS.replace("03-17", "06-16"), ["instrument 11 (IDX 202303) is now IDX 202306 of 2023-06-16"]),
        (FIRST, ROWS.replace("11,", "12,"), ["instrument 11 (IDX 202303) is gone"]),
    ],
    ids=range(11),
)
def test_what_needs_a_restart(files, text, rows, obstacles):
    running, guests = files.load(), [guest_session("GUEST", "fix44")]

    assert Amendment(running, files.write(text, rows).load(), guests, date(2022, 12, 5)).obstacles == obstacles


def test_a_product_keeps_its_listing_its_house_and_its_number(files):
    first = "house = { seed = 1 }\n" + FIRST + NEW_PRODUCT
    running = files.write(first).load()
    edited = files.write(first.replace("count = 3", "count = 4").replace("= 77", "= 78") + "house = false").load()

    assert Amendment(running, edited, [], date(2022, 12, 5)).obstacles == [
        f"product NEW: {key} has changed" for key in ("segment_id", "listing", "house")
    ]


def test_a_session_that_loses_its_passwords_is_said_to_be_open(files):
    running = files.load()
    text = FIRST.replace(', password = "old"', "").replace(', users = [{ id = 7, password = "before" }]', "")

    assert Amendment(running, files.write(text).load(), [], date(2022, 12, 5)).changes == [
        "session A: password is gone, so anyone may log on",
        "session T: users is gone, so any user may log on",
    ]


def test_what_the_market_or_its_folder_still_holds_is_refused(files, tmp_path):
    both = with_session("B", "BRAVO")
    june = "12,2023-06-16,101\n"
    serve = partial(files.serve, state=tmp_path / "state")
    files.write(both + NEW_PRODUCT, ROWS + june)
    with serve() as venue:
        for comp_id, line in [
            ("A", "strategy +1 NEW/41 -1 NEW/42"),
            ("A", "buy 1 IDX/12 @ 100"),
            ("T", "sell 1 IDX/12 @ 100"),
            # This closes the positions, so that a start may take the contract out.
            ("A", "sell 1 IDX/12 @ 100 close"),
            ("T", "buy 1 IDX/12 @ 100 close"),
            ("B", "buy 1 IDX/11 @ 90 ioc"),
        ]:
            venue.do(lambda live, comp_id=comp_id, line=line: live.counterparty.act(comp_id, line))
        files.write(both + NEW_PRODUCT + SPREAD, ROWS + june)
        with pytest.raises(ReloadError, match=r"instrument 51 .* clashes with instrument 900001"):
            venue.do(reload_settings)

    files.write(FIRST + NEW_PRODUCT, ROWS)
    with serve() as venue:
        files.write(both + NEW_PRODUCT, ROWS + "12,2023-09-15,100\n")
        with pytest.raises(ReloadError, match=r"session B comes back.*takes the id of IDX 202306, in which trade 1"):
            venue.do(reload_settings)

        venue.do(lambda live: setattr(live, "read_settings", None))
        assert venue.call("POST", "/api/settings/reload").json()["code"] == "NO_SETTINGS_FILE"


def test_new_connections_get_a_renewed_certificate(files, tmp_path):
    def issue(authority, *parts):
        issued = authority.issue_cert("127.0.0.1")
        pems = {"cert.pem": issued.cert_chain_pems[0], "key.pem": issued.private_key_pem}
        for name in parts:
            pems[name].write_to_path(tmp_path / name)

    tls = 'tls = { certificate = "cert.pem", key = "key.pem" }\n'
    issue(AUTHORITY, "cert.pem", "key.pem")
    with files.write(tls + FIRST).serve() as venue:
        assert venue.do(reload_settings).changes == []
        issue(STRANGER, "cert.pem")
        with pytest.raises(ReloadError, match="is not a usable PEM key"):
            venue.do(reload_settings)
        alpha = secure(venue.connect("A"), trusts=AUTHORITY, issuer=None).log_on("141=Y|554=old")

        issue(STRANGER, "cert.pem", "key.pem")
        assert venue.do(reload_settings).changes == ["tls.certificate has changed", "tls.key has changed"]

        secure(venue.connect("T"), trusts=STRANGER, issuer=None).log_on("141=Y|1408=12.0|1685=0")
        assert shown(alpha.ask(order("still", 1, 11)), 150) == ["150=0"]
        files.write(FIRST)
        with pytest.raises(ReloadError, match="tls is gone"):
            venue.do(reload_settings)


def test_a_sighup_during_the_start_is_kept():
    heard = []

    async def start(hangups):
        with hangups.calling(on_request=lambda: heard.append("reload"), on_terminal_closed=lambda: heard.append("end")):
            pass

    usual = signal.getsignal(signal.SIGHUP)
    try:
        hangups = Hangups()
        signal.raise_signal(signal.SIGHUP)
        asyncio.run(start(hangups))
    finally:
        signal.signal(signal.SIGHUP, usual)

    assert heard == ["reload"]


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


def test_the_route_and_sighup_reload_under_the_flags_of_the_start(files, tmp_path):
    log = tmp_path / "wire.log"
    with VenueProcess("--guests", "--clock", "wall", "--log", str(log), settings=files.path) as venue:
        files.write(with_session("B", "BRAVO"))
        assert venue.ask("settings/reload", {}) == {"changes": ["session B is new: firm BRAVO, fix44"], "ignored": []}
        files.write()
        status, answer = venue.call("settings/reload", {})
        assert (status, answer["code"]) == (409, "RESTART_NEEDED")
        log.unlink()
        venue.process.send_signal(signal.SIGHUP)
        assert "session B is gone" in venue.read_until("not reloaded")
        assert '"continued":true' in log.read_text()
        files.write(with_session("C", "CHARLIE", with_session("B", "BRAVO")))
        venue.process.send_signal(signal.SIGHUP)
        assert "session C is new" in venue.read_until("were reloaded")
