import pytest

from tests.conformance.checks.sequence.stories import LOGON, RESENT, logged_on, verdicts
from tests.support.logs import Story

NEWS = "35=B|148=x|55=FDAX"


def asked():
    """The venue is asked for its 2 and 3 again. Its answer is on line 6."""
    return logged_on().venue(NEWS).venue("35=0").at(1).client("35=2|7=2|16=0")


@pytest.mark.parametrize(
    ("answer", "severity", "problem"),
    [
        (NEWS, "error", "without PossDupFlag"),
        (f"{NEWS}|43=Y", "warning", "without OrigSendingTime"),
        (f"{NEWS}|43=Y|122=20221205-09:00:02.000", "error", "after its SendingTime"),
        (f"35=B|148=x|55=FESX|{RESENT}", "error", "other content"),
        (f"35=0|{RESENT}", "warning", "session message"),
        (f"35=4|123=Y|36=2|{RESENT}", "error", "does not move on"),
        ("35=4|123=Y|36=3", "error", "gap fill without PossDupFlag"),
        (f"35=4|36=3|{RESENT}", "error", "without GapFillFlag"),
    ],
)
def test_malformed_resend_is_one_finding(answer, severity, problem):
    story = asked().venue(answer, 2).venue(f"35=4|123=Y|36=4|{RESENT}", 3).at(9).venue("35=0")

    assert verdicts(story) == [("BAD_RESEND", severity, 6, "venue")]
    assert problem in story.check().findings[0].text


def test_sound_resend():
    assert verdicts(asked().venue(f"{NEWS}|{RESENT}", 2).venue(f"35=4|123=Y|36=4|{RESENT}", 3).venue("35=0")) == []


@pytest.mark.parametrize(
    ("numbers", "severity"), [("7=0|16=0", "error"), ("7=2|16=1", "error"), ("7=9|16=0", "warning")]
)
def test_range_that_makes_no_sense(numbers, severity):
    story = logged_on().venue("35=0").client(f"35=2|{numbers}").at(9).venue("35=0")

    assert verdicts(story) == [("BAD_RESEND", severity, 4, "client")]


def test_resend_loop_is_one_error():
    story = Story().client(LOGON).venue(LOGON, 41)
    for second in range(12):
        story.at(second).client("35=2|7=1|16=0").venue(f"35=4|123=Y|36=42|{RESENT}", 1)

    assert verdicts(story) == [("RESEND_LOOP", "error", 9, "client")]


@pytest.mark.parametrize(("requests", "codes"), [(1, ["MESSAGE_DOUBLED"]), (2, [])])
def test_the_same_gap_fill_may_answer_each_of_two_requests(requests, codes):
    story = logged_on()
    for _ in range(requests):
        story.client("35=2|7=1|16=1")
    story.venue(f"35=4|123=Y|36=2|{RESENT}", 1).venue(f"35=4|123=Y|36=2|{RESENT}", 1)

    assert [code for code, *_ in verdicts(story)] == codes
