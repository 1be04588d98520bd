"""`venue replay --to`: logging on to a running acceptor."""

import pytest

from tests.support.mute import mute_acceptor
from tests.support.process import VenueProcess
from tests.support.t7 import order
from venue.conformance.replay import RemoteError, Target, replay_logs
from venue.fix.codec import frame

SETTINGS = """clock = { mode = "manual", start = 2022-12-05T09:00:00Z }
sessions = [
  { comp_id = "NEW", firm = "A", trader = "1", password = "secret" },
  { comp_id = "OLD", firm = "B", trader = "1", password = "secret", dialect = "fix42" },
]

[[products]]
symbol = "IDX"
kind = "future"
asset_class = "equity_index"
tick = "1"
multiplier = 25
allocation = "time"
market_order_range = "20"
listing = { cycle = "quarterly", expiry = "third_friday", count = 1, first_id = 11, settlement = "100" }
"""
sessions = pytest.mark.parametrize(("comp_id", "begin_string"), [("NEW", "FIX.4.4"), ("OLD", "FIX.4.2")])


def write_log(path, comp_id, begin_string):
    at = "20221205-09:00:00.000"
    messages = [
        f"35=D|49={comp_id}|56=XEUR|34=2|52={at}|11=a|21=1|55=IDX|54=1|38=10|40=2|44=100|60={at}|",
        f"35=8|49=XEUR|56={comp_id}|34=2|52={at}|37=X|11=a|150=0|39=0|54=1|151=10|14=0|",
    ]
    path.write_bytes(b"".join(frame(begin_string, one.replace("|", "\x01")) + b"\n" for one in messages))
    return path


@pytest.fixture
def replay_to_venue(tmp_path):
    settings = tmp_path / "venue.toml"
    settings.write_text(SETTINGS)

    def replay(comp_id, begin_string, password):
        log = write_log(tmp_path / "fix.log", comp_id, begin_string)
        with VenueProcess(settings=settings) as venue:
            return replay_logs([str(log)], target=Target("127.0.0.1", venue.fix_port, speed=0, password=password))

    return replay


@sessions
def test_the_password_goes_in_the_field_that_the_version_has(replay_to_venue, comp_id, begin_string):
    result = replay_to_venue(comp_id, begin_string, "secret")

    assert (result.findings, result.facts["answers compared"]) == ([], 1)


@sessions
def test_a_wrong_password_ends_the_replay_with_the_reason(replay_to_venue, comp_id, begin_string):
    with pytest.raises(RemoteError, match=f"session {comp_id}: the acceptor logged out: .*the password is wrong"):
        replay_to_venue(comp_id, begin_string, "guess")


def test_a_logon_that_gets_no_answer_ends_the_replay_with_the_likely_causes(tmp_path):
    log = write_log(tmp_path / "fix.log", "NEW", "FIX.4.4")

    with mute_acceptor() as port, pytest.raises(RemoteError, match=r"logged on already.*must know this CompID"):
        replay_logs([str(log)], target=Target("127.0.0.1", port, speed=0))


@pytest.mark.parametrize(
    ("before", "after", "named"),
    [([], [], "12.0"), (["12.0", "15.0"], ["12.0"], "15.0"), ([], ["15.0"], "15.0"), (["13.1"], [], "13.1")],
)
def test_a_t7_client_names_the_release_of_its_recorded_logon(tmp_path, before, after, named):
    logon = "35=A|98=0|108=30|1408={}|1685=0".format
    sent = [*map(logon, before), order("a", 1, 1, 100).strip("|"), *map(logon, after)]
    with (tmp_path / "fix.log").open("wb") as log:
        for number, fields in enumerate(sent, 1):
            text = fields.replace("|", f"|49=LF|56=XEUR|34={number}|52=20221205-09:00:00.000|", 1) + "|"
            log.write(frame("FIX.4.4", text.replace("|", "\x01")) + b"\n")
    heard = []

    with mute_acceptor(heard.append) as port, pytest.raises(RemoteError):
        replay_logs([log.name], target=Target("127.0.0.1", port, speed=0))

    assert f"\x011408={named}\x01".encode() in heard[0]
