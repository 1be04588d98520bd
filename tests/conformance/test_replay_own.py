"""Replaying the venue's own wire log."""

from pathlib import Path

import pytest

from tests.support.process import VenueProcess
from tests.support.wire import utc_now
from venue.conformance.replay import replay_logs

RECORDINGS = Path(__file__).parents[2] / "sessions" / "recordings"


@pytest.mark.parametrize("name", ["clean.log", "cross-too-early.log", "improve-locked.log"])
def test_unedited_recording_gives_no_difference(name):
    result = replay_logs([str(RECORDINGS / name)])

    assert (result.findings, result.not_decidable, result.assumptions) == ([], [], [])
    assert result.facts["answers compared"] >= result.by_type["8"]


def test_one_changed_price_is_the_one_difference(tmp_path):
    lines = (RECORDINGS / "clean.log").read_bytes().split(b"\n")
    index = next(index for index, line in enumerate(lines) if b"\x0131=" in line)
    lines[index] = lines[index].replace(b"\x0131=", b"\x0131=7")
    (tmp_path / "edited.log").write_bytes(b"\n".join(lines))

    (finding,) = replay_logs([str(tmp_path / "edited.log")]).findings

    assert (finding.code, finding.line) == ("FIELD_DIFFERS", index + 1)
    assert "LastPx(31) is 7" in finding.text


def test_session_rejects_absence_and_reset_give_no_difference(tmp_path):
    log, order = str(tmp_path / "wire.log"), f"35=D|55=IDX|40=2|44=100|60={utc_now()}"
    with VenueProcess("--log", log) as venue:
        alpha = venue.connect("ALPHA").log_on()
        alpha.ask(f"{order}|11=malformed|54=2|38=many")
        alpha.ask(f"{order}|11=s|54=2|38=5")
        alpha.log_out()
        bravo = venue.connect("BRAVO").log_on()
        bravo.ask(f"{order}|11=b|54=1|38=5")
        venue.ask("reset", {})
        bravo.ask(f"{order}|11=b|54=1|38=5")
        bravo.log_out()

    result = replay_logs([log])

    assert result.findings == []
    # Undelivered: the fill of ALPHA, and two reports for its drop copy session.
    assert (result.facts["answers compared"], result.facts["answers never delivered"]) == (4, 3)
