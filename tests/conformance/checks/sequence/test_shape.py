from itertools import groupby

import pytest

from tests.conformance.checks.sequence.stories import checked, rewritten, saved, story_of, verdicts, whole_session
from venue.conformance.logs import newest_first, read_logs
from venue.fix.timestamps import format_timestamp, parse_timestamp

FILTERS = {
    "orders and reports": lambda message: message[35] in "D8",
    "no heartbeats": lambda message: message[35] != "0",
    "two orders": lambda message: message.get(11) in ("a", "c"),
    "orders and fills": lambda message: message[35] == "D" or message.get(150) == "F",
    "only reports": lambda message: message[35] == "8",
    "only orders": lambda message: message[35] == "D",
}


def texts(entries):
    return [entry.text for entry in entries]


@pytest.mark.parametrize("name", FILTERS)
def test_filtered_log_is_said_once_and_blames_nobody(name):
    story = story_of(entry for entry in whole_session().entries if FILTERS[name](entry.message))

    assert (verdicts(story), story.undecided().count("LOG_FILTERED")) == ([], 1)


@pytest.mark.parametrize("start", [2, 3, 4, 5, 18])
def test_log_that_starts_in_mid_session(start):
    result = story_of(whole_session().entries[start:]).check()

    assert (result.findings, len(result.assumptions)) == ([], 1)


def test_log_that_is_cut_at_any_line_blames_nobody():
    entries = whole_session().entries

    assert [verdicts(story_of(entries[:end])) for end in range(1, 20)] == [[]] * 19


@pytest.mark.parametrize("digits", [0, 3])
def test_newest_first_in_one_file_or_several(tmp_path, monkeypatch, digits):
    monkeypatch.setattr(newest_first, "_BATCH", 4)
    entries = whole_session(digits).entries
    notes = []

    assert texts(read_logs(saved(tmp_path, all=entries[::-1]), notes=notes)) == texts(entries)
    assert [note.what.code for note in notes] == ["NEWEST_FIRST"]
    assert checked(saved(tmp_path, new=entries[:8:-1], old=entries[8::-1])).findings == []


@pytest.mark.parametrize("digits", [0, 3])
def test_newest_second_first_with_each_second_in_its_own_order(tmp_path, digits):
    seconds = [list(tied) for _, tied in groupby(whole_session(digits).entries, lambda entry: entry.message[52][:17])]

    assert checked(saved(tmp_path, export=[entry for tied in reversed(seconds) for entry in tied])).findings == []


@pytest.mark.parametrize("start", [0, 2])
@pytest.mark.parametrize("skew_ms", [-5, -200, -7000, 7000, -3_600_000, 3_600_000])
def test_files_of_two_clocks(tmp_path, skew_ms, start):
    entries = whole_session().entries[start:]
    inbound = [
        rewritten(entry, 52, format_timestamp(parse_timestamp(entry.message[52]).ns + skew_ms * 1_000_000))
        for entry in entries
        if entry.message[49] == "XEUR"
    ]
    paths = saved(tmp_path, inbound=inbound, outbound=[entry for entry in entries if entry.message[49] == "OMS"])
    result = checked(paths)

    assert "".join(entry.message[35] for entry in read_logs(paths) if entry.message[35] in "D8") == "D88" * 3
    assert (result.findings, [one.code for one in result.not_decidable].count("TWO_CLOCKS")) == ([], 1)
