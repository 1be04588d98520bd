"""A wire log that spans restarts of the venue."""

import re

import pytest

from tests.support.floor import SETTINGS
from tests.support.live import VenueInThread
from tests.support.wire import utc_now
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs
from venue.conformance.replay import replay_logs
from venue.settings import load_settings


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """The recordings of three runs on one state folder. An order of the first trades in the third."""
    folder = tmp_path_factory.mktemp("restarts")
    order = f"35=D|55=IDX|40=2|44=100|38=5|60={utc_now()}"
    requests = [("ALPHA", "11=s|54=2"), ("ALPHA", "11=t|54=2"), ("BRAVO", "11=b|54=1")]
    for number, (client, fields) in enumerate(requests):
        log = folder / f"{number}.log"
        with VenueInThread(load_settings(SETTINGS), "2022-12-05T09:00:00Z", folder / "state", log) as venue:
            connection = venue.connect(client).log_on()
            connection.ask(f"{order}|{fields}")
            connection.log_out()
    return [(folder / f"{number}.log").read_bytes() for number in range(3)]


@pytest.fixture
def replay(tmp_path):
    def run(text):
        (tmp_path / "wire.log").write_bytes(text)
        return replay_logs([str(tmp_path / "wire.log")])

    return run


def test_the_market_is_kept_across_restarts(runs, replay):
    result = replay(b"".join(runs))

    assert (result.findings, result.not_decidable, result.assumptions) == ([], [], [])
    # Three acknowledgements, and the fill of BRAVO.
    assert result.facts["answers compared"] == 4


def test_an_id_after_a_restart_is_still_compared(runs, replay):
    result = replay(runs[0] + runs[1].replace(b"\x0137=2\x01", b"\x0137=1\x01"))

    assert [(finding.code, finding.about) for finding in result.findings] == [("FIELD_DIFFERS", "OrderID(37)")]


def test_an_older_log_does_not_say_that_it_resumed(runs, replay):
    older, count = re.subn(rb',"resumed":\w+(,"reports":\d+)?', b"", b"".join(runs))

    result = replay(older)

    assert (count, result.findings) == (3, [])
    assert result.assumptions == ["At each restart the venue went on with a state folder."]


@pytest.mark.parametrize("shown", [(2,), (0, 2)])
def test_a_market_that_the_log_does_not_show_is_replayed_like_another_venue(runs, replay, shown):
    result = replay(b"".join(runs[number] for number in shown))

    assert "like another venue's" in result.assumptions[0]
    # ALPHA was away, so the log has BRAVO's side of the trade alone.
    assert result.findings == []


def checked(tmp_path, text):
    (tmp_path / "wire.log").write_bytes(text)
    files = [str(tmp_path / "wire.log")]
    return [finding.code for finding in check_log(read_logs(files), files, load_settings(SETTINGS)).findings]


@pytest.mark.parametrize(("resumed", "is_duplicate"), [(b"true", True), (b"false", False)])
def test_check_remembers_ids_across_a_restart_only_on_a_kept_market(runs, tmp_path, resumed, is_duplicate):
    again = runs[1].replace(b"\x0111=t\x01", b"\x0111=s\x01").replace(b'"resumed":true', b'"resumed":' + resumed)

    assert ("DUPLICATE_ORDER_ID" in checked(tmp_path, runs[0] + again)) is is_duplicate


def test_check_finds_no_fault_in_a_log_that_spans_restarts(runs, tmp_path):
    assert checked(tmp_path, b"".join(runs)) == []
