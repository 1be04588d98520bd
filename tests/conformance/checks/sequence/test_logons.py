import pytest

from tests.conformance.checks.sequence.stories import LOGON, logged_on, verdicts
from tests.support.logs import Story


def away():
    """Each side has used the numbers 1 to 4, on 8 lines."""
    story = logged_on().order("a").client("35=0").venue("35=0")
    return story.client("35=5").venue("35=5").at(5)


@pytest.mark.parametrize(("tried", "refusal", "then"), [(1, 1, 5), (5, 5, 5), (5, 5, 6), (40, 1, 5)])
def test_refused_logon_may_or_may_not_use_up_its_number(tried, refusal, then):
    story = away().client(LOGON, tried).venue("35=5|58=wrong password", refusal).at(9)
    story.client(LOGON, then).venue(LOGON, then).client("35=0", then + 1).venue("35=0", then + 1)

    assert verdicts(story) == [("LOGON_FAILED", "warning", 9, "client")]


def test_logout_that_confirms_a_refusal_is_outside_the_numbers():
    story = away().client(f"{LOGON}|141=Y", 1).venue("35=5").client("35=5", 2)

    assert verdicts(story) == [("LOGON_FAILED", "warning", 9, "client")]


def test_logon_with_too_low_a_number_is_one_error():
    assert verdicts(away().client(LOGON, 2).venue("35=5")) == [("SEQUENCE_TOO_LOW", "error", 9, "client")]


def test_session_that_is_refused_to_the_end_fails():
    story = Story()
    for second in range(3):
        story.at(second).client(LOGON).venue("35=5|58=no")

    assert story.found() == [("LOGON_FAILED", 5, "client")]
    assert logged_on(story.at(9)).found() == []


def test_logons_without_an_answer():
    story = Story().client(LOGON).at(5).client(LOGON)

    assert story.found("warning") == [("LOGON_FAILED", 1, "client"), ("LOGON_FAILED", 2, "client")]
    assert verdicts(Story().client(LOGON).client("35=0")) == []


def test_logon_over_a_second_connection_leaves_the_first_alone():
    story = logged_on().at(1).client(LOGON, 9).venue("35=0").client("35=0", 2)

    assert verdicts(story) == [("LOGON_FAILED", "warning", 3, "client")]


def test_a_message_may_cross_a_logon_that_resets_in_mid_session():
    story = logged_on().at(1).client(f"{LOGON}|141=Y", 1).venue("35=0").venue(f"{LOGON}|141=Y", 1)

    assert verdicts(story.client("35=0", 2).venue("35=0", 2)) == []


def test_a_reset_over_a_second_connection_is_not_answered_by_a_later_one():
    story = logged_on().at(1).client(f"{LOGON}|141=Y", 1).venue("35=0").at(2).client(f"{LOGON}|141=Y", 1)

    assert verdicts(story.venue(f"{LOGON}|141=Y", 1)) == [("LOGON_FAILED", "warning", 3, "client")]


def test_a_reset_with_the_first_logons_time_is_no_double():
    story = Story()
    for test_id in "ab":
        story.client(f"{LOGON}|141=Y", 1).venue(f"{LOGON}|141=Y", 1)
        story.client(f"35=1|112={test_id}", 2).venue(f"35=0|112={test_id}", 2)

    assert verdicts(story) == []


def test_logon_loop():
    loop, working = Story(), Story()
    for second in range(6):
        logged_on(loop.at(second))
        logged_on(working.at(second)).order(f"{second}")

    assert (verdicts(loop), verdicts(working)) == ([("LOGON_LOOP", "warning", 9, "client")], [])


def test_order_before_the_logon_or_after_the_logout():
    order = "35=D|11=z|55=FDAX|54=1|38=1|40=1|60=@"

    assert logged_on(Story().client(order)).found() == [("NOT_LOGGED_ON", 1, "client")]
    assert away().client(order).found() == [("NOT_LOGGED_ON", 9, "client")]


def test_report_before_the_answer_to_a_logon():
    assert away().client(LOGON).fill("a").found() == [("NOT_LOGGED_ON", 10, "venue")]


def test_no_number_is_too_low_for_a_venue_that_began_again():
    assert verdicts(away().client(LOGON, 3).venue(LOGON, 1)) == []
