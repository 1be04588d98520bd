from itertools import chain

import pytest

from tests.conformance.checks.sequence.stories import rewritten, story_of, verdicts, whole_session


def marked(entries, own, peers, value):
    """The client names itself in the tag `own`, and the venue names it in `peers`."""
    return [rewritten(entry, own if entry.message[49] == "OMS" else peers, value) for entry in entries]


def assert_sound(entries, sessions):
    result = story_of(entries).check()
    assert (result.findings, result.facts["sessions"]) == ([], sessions)


@pytest.mark.parametrize("start", [0, 2, 7])
@pytest.mark.parametrize(("own", "peers"), [(50, 57), (57, 50), (142, 143)])
def test_sessions_that_differ_by_a_qualifier(own, peers, start):
    both = [marked(whole_session().entries[start:], own, peers, value) for value in ("QUOTE", "TRADE")]

    assert_sound(chain(*zip(*both, strict=True)), sessions=2)


def test_only_one_of_two_sessions_has_a_sub_id():
    entries = whole_session().entries

    assert_sound(chain(*zip(entries, marked(entries, 50, 57, "TRADE"), strict=True)), sessions=2)


def test_sessions_that_differ_by_version():
    entries = whole_session().entries

    assert_sound(chain(*((entry, rewritten(entry, 8, "FIX.4.3")) for entry in entries)), sessions=2)


@pytest.mark.parametrize("start", [0, 2])
def test_sub_ids_that_name_traders_do_not_split_a_session(start):
    entries = whole_session().entries[start:]

    assert_sound([marked([entry], 50, 57, f"trader{entry.line % 3}")[0] for entry in entries], sessions=1)


@pytest.mark.parametrize("start", [0, 2, 3])
def test_one_comp_id_at_both_ends(start):
    entries = [rewritten(rewritten(entry, 49, "HUB"), 56, "HUB") for entry in whole_session().entries[start:]]

    assert_sound(entries, sessions=1)


@pytest.mark.parametrize("line", [2, 3, 4, 8])
@pytest.mark.parametrize(("number", "value"), [(8, "FIX.4.3"), (49, "OTHER"), (56, "OTHER")])
def test_header_that_changes_in_mid_session_is_one_error(line, number, value):
    entries = whole_session().entries
    entries[line - 1] = rewritten(entries[line - 1], number, value)

    assert [found[:3] for found in verdicts(story_of(entries))] == [("HEADER_CHANGED", "error", line)]
