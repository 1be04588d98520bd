import pytest

from tests.conformance.checks.sequence.stories import RESENT, logged_on, rewritten, story_of, verdicts, whole_session
from tests.support.logs import Story


def test_gap_that_nobody_asks_about_is_the_receivers_error():
    story = logged_on().venue("35=0", 4).client("35=0")

    assert story.found() == [("SEQUENCE_GAP", 3, "client")]


def test_gap_closed_by_a_resend_is_a_warning_and_its_fill_counts_once():
    story = logged_on().order("a")
    story.report("a", "150=F|39=2|32=6|31=14000|151=0|14=10|6=14000", number=4).client("35=2|7=3|16=0")
    story.report("a", f"17=x|150=F|39=1|32=4|31=14000|151=6|14=4|6=14000|{RESENT}", number=3)
    story.report("a", f"17=e2|150=F|39=2|32=6|31=14000|151=0|14=10|6=14000|{RESENT}", number=4)

    assert (story.found(), story.found("warning")) == ([], [("SEQUENCE_GAP", 5, "venue")])


FILL_OF_4 = "17=f|150=F|39=1|32=4|31=14000|151=6|14=4|6=14000"
RESENT_BUST = f"17=b|150=H|19=f|39=0|32=4|31=14000|151=10|14=0|6=0|{RESENT}"
FILL_AFTER_BUST = "17=g|150=F|39=1|32=1|31=14000|151=9|14=1|6=14000"


def test_a_bust_that_comes_only_as_a_resend_counts():
    story = logged_on().order("a").report("a", FILL_OF_4).venue("35=0", 5).client("35=2|7=4|16=4")
    story.report("a", RESENT_BUST, number=4).report("a", FILL_AFTER_BUST, number=6)

    assert story.found() == []


@pytest.mark.parametrize(
    ("resent", "found"),
    [(RESENT_BUST, []), (f"17=0|150=I|39=1|151=6|14=4|6=14000|{RESENT}", [("CUM_QTY_DECREASED", 6, "venue")])],
)
def test_a_lower_cum_qty_behind_a_gap_needs_a_bust_in_the_gap(resent, found):
    story = logged_on().order("a").report("a", FILL_OF_4).report("a", FILL_AFTER_BUST, number=5)
    story.client("35=2|7=4|16=4").report("a", resent, number=4)

    assert story.found() == found


def test_gap_fill_closes_a_gap():
    story = logged_on().client("35=0", 5).venue("35=2|7=2|16=0").client(f"35=4|123=Y|36=6|{RESENT}", 2).client("35=0")

    assert story.found() == []


def test_logon_that_was_never_accepted_leaves_no_error():
    story = logged_on().client("35=5").venue("35=5").at(5).client("35=A|98=0|108=30", 9)

    assert story.found() == []


def test_message_logged_twice_is_one_order():
    story = logged_on().order("a").fill("a")
    story.entries += story.entries[2:]

    assert (story.found(), story.check().messages) == ([], 8)


def test_reused_number_is_an_error_unless_the_log_is_an_extract():
    assert logged_on().client("35=0").at(1).client("35=0", 2).found() == [("SEQUENCE_TOO_LOW", 4, "client")]
    assert Story().client("35=0", 7).at(1).client("35=0", 2).found() == []


def test_reset_by_logon_is_fine_but_not_backwards_by_sequence_reset():
    story = logged_on().client("35=0").client("35=0")

    assert story.at(1).client("35=4|36=2").found() == [("SEQUENCE_TOO_LOW", 5, "client")]
    assert logged_on().client("35=0").at(1).client("35=A|98=0|108=30|141=Y", 1).found() == []


def test_after_a_daily_reset_the_venue_may_have_numbered_messages_already():
    story = logged_on().order("a").client("35=5").venue("35=5").at(9)
    story.client("35=A|98=0|108=30", 1).venue("35=A|98=0|108=30", 2).client("35=2|7=1|16=0", 2)
    story.report("a", f"150=F|39=2|32=10|31=14000|151=0|14=10|6=14000|{RESENT}", number=1)

    assert (story.found(), story.found("warning")) == ([], [("SEQUENCE_GAP", 8, "venue")])


def test_ignored_resend_request():
    story = logged_on().venue("35=0").client("35=2|7=2|16=0").at(6).venue("35=0")

    assert story.found() == [("RESEND_IGNORED", 4, "venue")]


def test_silence_and_time_going_backwards_are_warnings():
    story = logged_on().at(38).client("35=0").at(77).client("35=0").at(76).client("35=0")

    assert story.found("warning") == [("HEARTBEAT_MISSED", 4, "client"), ("TIME_BACKWARDS", 5, "client")]


@pytest.mark.parametrize("line", [1, 2, 3, 4, 6, 17])
@pytest.mark.parametrize("number", ["77", "x", "0", None])
def test_one_wrong_number_is_one_finding(line, number):
    entries = whole_session().entries
    entries[line - 1] = rewritten(entries[line - 1], 34, number)
    party = "venue" if entries[line - 1].message[49] == "XEUR" else "client"

    assert verdicts(story_of(entries)) == [("BAD_SEQ_NUM", "error", line, party)]


@pytest.mark.parametrize(
    ("number", "code"), [("2", "SEQUENCE_TOO_LOW"), ("3", "SEQUENCE_TOO_LOW"), ("5", "BAD_SEQ_NUM")]
)
def test_number_near_the_right_one_is_one_finding(number, code):
    entries = whole_session().entries
    entries[7] = rewritten(entries[7], 34, number)

    assert verdicts(story_of(entries)) == [(code, "error", 8, "client")]


@pytest.mark.parametrize("line", range(1, 18))
def test_message_dropped_from_a_whole_session_is_noticed(line):
    entries = whole_session().entries
    del entries[line - 1]

    assert {code for code, *_ in verdicts(story_of(entries))} & {"SEQUENCE_GAP", "NOT_LOGGED_ON"}


@pytest.mark.parametrize("line", [1, 2, 3, 5, 6, 18, 19])
def test_doubled_message_is_one_warning(line):
    entries = whole_session().entries
    entries.insert(line, entries[line - 1])

    assert [found[:3] for found in verdicts(story_of(entries))] == [("MESSAGE_DOUBLED", "warning", line + 1)]


@pytest.mark.parametrize(("one", "other"), [(1, 3), (3, 4), (4, 5), (3, 6), (6, 8), (5, 7), (7, 9), (16, 18)])
def test_swapped_messages_are_one_warning(one, other):
    entries = whole_session().entries
    entries[one - 1], entries[other - 1] = entries[other - 1], entries[one - 1]

    assert [found[:3] for found in verdicts(story_of(entries))] == [("OUT_OF_ORDER", "warning", one)]


def test_messages_that_were_sent_out_of_turn_are_one_error():
    story = logged_on().at(1).client("35=0", 3).at(1.5).client("35=0", 2).at(2).client("35=0")

    assert verdicts(story) == [("OUT_OF_ORDER", "error", 3, "client")]


@pytest.mark.parametrize("time", ["20221205-08:00:00.000", "20221205-10:00:00.000"])
def test_one_wrong_time_is_one_finding(time):
    entries = whole_session().entries
    entries[5] = rewritten(entries[5], 52, time)

    assert verdicts(story_of(entries)) == [("TIME_BACKWARDS", "warning", 6, "client")]


def test_gap_at_the_end_of_the_log_is_a_warning():
    assert verdicts(logged_on().venue("35=0", 4)) == [("SEQUENCE_GAP", "warning", 3, "client")]


def test_reports_that_were_given_up_at_a_reset_are_not_held_against_the_venue():
    story = logged_on().order("a").client("35=5").venue("35=5").at(9)
    story.numbers.clear()
    logged_on(story).report("a", "150=F|39=2|32=6|31=14000|151=0|14=10|6=14000")

    assert story.found() == []


def test_the_answer_to_the_second_side_of_a_cross_waits_for_no_later_request_with_its_id():
    sides = "552=2|54=1|11=a|38=10|54=2|11=b|38=10"
    story = logged_on().client(f"35=s|548=k|549=2|550=1|{sides}|55=FDAX|60=@|40=2|44=14000")
    story.report("a", "150=8|39=8|151=0|14=0|6=0").report("b", "150=8|39=8|151=0|14=0|6=0", side=2)
    story.order("c").client("35=F|11=b|41=c|55=FDAX|54=1|38=10|60=@")

    assert "OUT_OF_ORDER" not in [code for code, _, _ in story.found("warning")]
