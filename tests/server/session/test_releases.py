"""The release of T7 that a Logon names."""

import pytest

from tests.storage.running import running
from tests.support.gateway import RunningGateway
from tests.support.live import VenueInThread
from tests.support.t7 import SETTINGS
from venue.conformance.replay.restarts import restart
from venue.fix.exchange import Exchange
from venue.fix.recording.actions import Logon, apply
from venue.fix.recording.remarks import REMARK, read_remark, remark_line
from venue.settings import load_settings


@pytest.fixture(scope="module")
def gateway():
    with RunningGateway(dialect="t7") as started:
        yield started


@pytest.mark.parametrize(("named", "spoken"), [("12.0", "12.0"), ("15.0", "15.0"), ("13.1", "15.0"), ("12", "15.0")])
def test_a_session_speaks_the_release_of_its_logon_or_else_the_newest(gateway, named, spoken):
    gateway.notices.clear()
    client = gateway.connect("A").log_on(f"141=Y|1408={named}|1685=0|1600=engine")
    client.log_out()

    notice = f"DefaultCstmApplVerID(1408) is {named}, but the venue knows 12.0 and 15.0; the session speaks 15.0"
    assert gateway.releases["A"] == spoken
    assert gateway.notices == ([] if named == spoken else [("A", notice)])


@pytest.mark.parametrize(("recorded", "spoken"), [("15.0", "15.0"), (None, "12.0")])
def test_a_replay_speaks_the_recorded_release(recorded, spoken):
    setup = load_settings(SETTINGS)
    exchange = Exchange(setup, setup.start_ns, lambda *_: None)
    line = remark_line(Logon(setup.start_ns, "LF", recorded))

    apply(read_remark(line.removeprefix(REMARK), setup), exchange)

    assert exchange.dialects["LF"].release.name == spoken


def test_a_restart_keeps_the_release_of_each_sessions_latest_logon(tmp_path):
    setup = load_settings(SETTINGS)
    with VenueInThread(setup, "2022-12-05T09:00:00Z", tmp_path / "state") as venue:
        for comp_id, release in (("LF", "12.0"), ("LF2", "15.0"), ("LF", "15.0"), ("LF2", "12.0")):
            venue.connect(comp_id).log_on(f"141=Y|1408={release}|1685=0").log_out()

    with running(tmp_path / "state", setup) as run:
        replayed = restart(run.exchange, setup.start_ns, lambda *_: None)
        for exchange in (run.exchange, replayed):
            assert [exchange.dialects[one].release.name for one in ("LF", "LF2", "LFX")] == ["15.0", "12.0", "12.0"]
