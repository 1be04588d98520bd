"""Replaying the venue's own wire log."""

from pathlib import Path

import pytest

from tests.support.process import VenueProcess
from tests.support.wire import utc_now
from venue.conformance.check import check_log
from venue.conformance.logs import LogError, read_logs
from venue.conformance.replay import replay_logs
from venue.settings import load_settings

RECORDINGS = Path(__file__).parents[3] / "sessions" / "recordings"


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


def test_a_report_that_is_sent_again_with_poss_resend_is_no_difference(tmp_path):
    lines = (RECORDINGS / "clean.log").read_bytes().split(b"\n")
    index = next(index for index, line in enumerate(lines) if b"\x0131=" in line)
    lines.insert(index + 1, lines[index].replace(b"\x0134=", b"\x0197=Y\x0134=9"))
    (tmp_path / "edited.log").write_bytes(b"\n".join(lines))

    result = replay_logs([str(tmp_path / "edited.log")])

    assert (result.findings, result.facts["repeats skipped"]) == ([], 1)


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
    # Undelivered: the fill of ALPHA, and two reports for each of its two drop copy sessions.
    assert (result.facts["answers compared"], result.facts["answers never delivered"]) == (4, 5)


def test_market_data_timers_and_exchange_actions_replay_exactly_and_check_clean(tmp_path):
    log, order = str(tmp_path / "wire.log"), f"35=D|55=SLOW|60={utc_now()}"
    with VenueProcess("--log", log) as venue:
        alpha, bravo, ears = (venue.connect(name).log_on() for name in ("ALPHA", "BRAVO", "EARS"))
        ears.ask("35=V|262=m|263=1|264=0|267=3|269=0|269=1|269=2|146=1|55=SLOW")
        ears.ask("35=g|335=t|263=1")
        alpha.ask("35=S|117=q|55=SLOW|132=99|133=101|134=5|135=5")
        alpha.ask(f"{order}|11=far|54=2|38=5|40=2|44=120")
        bravo.ask(f"{order}|11=stop|54=1|38=9|40=4|99=101|44=120")
        bravo.ask(f"{order}|11=b|54=1|38=1|40=2|44=101")
        bravo.ask(f"35=F|11=c|41=b|54=1|60={utc_now()}")
        venue.ask("clock/advance", {"ms": 31_000})
        alpha.ask(f"{order}|11=z|54=2|38=5|40=2|44=125|59=7")
        venue.ask("products/SLOW/halt", {})
        venue.ask("clock/advance", {"ms": 86_400_000})
        for connection in (alpha, bravo, ears):
            connection.log_out()

    result = replay_logs([log])

    assert (result.findings, result.by_type["X"] > 3, result.by_type["9"]) == ([], True, 1)
    assert check_log(read_logs([log]), [log], load_settings(None)).passed


def test_log_without_answers_is_no_pass(tmp_path):
    lines = (RECORDINGS / "clean.log").read_bytes().split(b"\n")
    (tmp_path / "half.log").write_bytes(b"\n".join(line[line.index(b"8=FIX") :] for line in lines if b"Z in " in line))

    with pytest.raises(LogError, match="no answer to compare"):
        replay_logs([str(tmp_path / "half.log")])
