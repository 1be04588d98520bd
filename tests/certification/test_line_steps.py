import pytest

from venue.certification.context import StepFailedError
from venue.certification.steps.line_steps import is_sign_of_life, judge_silence
from venue.fix.codec import parse

HEARTBEAT, TEST_REQUEST, LOGOUT = "0", "1", "5"


@pytest.mark.parametrize(
    ("sent", "waited_s", "interval_s", "is_logged_on", "detail"),
    [
        ({HEARTBEAT}, 59, 30, True, None),
        ({HEARTBEAT, TEST_REQUEST}, 36, 30, True, "The OMS sent a TestRequest after 36 s."),
        ({TEST_REQUEST}, 31, 30, True, "The OMS sent a TestRequest after 31 s."),
        ({HEARTBEAT, LOGOUT}, 45, 30, True, "The OMS gave the line up after 45 s."),
        ({HEARTBEAT, TEST_REQUEST}, 3, 2, True, None),
        ({HEARTBEAT, TEST_REQUEST}, 5, 2, False, "The OMS gave the line up after 5 s."),
    ],
)
def test_a_sound_oms_gets_its_time_to_notice_silence(sent, waited_s, interval_s, is_logged_on, detail):
    assert judge_silence(sent, waited_s, interval_s, is_logged_on=is_logged_on) == detail


@pytest.mark.parametrize(
    ("sent", "waited_s", "interval_s", "is_logged_on", "said"),
    [
        ({HEARTBEAT}, 71, 30, True, "expected a TestRequest: the line was silent for 71 s"),
        ({HEARTBEAT, TEST_REQUEST}, 17, 2, True, "expected the OMS to hang up"),
        ({TEST_REQUEST}, 36, 30, True, "expected a Heartbeat after"),
        ({LOGOUT}, 45, 30, True, "expected a Heartbeat after"),
        # It is the venue that has hung up.
        (set(), 5, 2, False, "expected a Heartbeat or a TestRequest"),
    ],
)
def test_an_oms_that_stays_on_a_dead_line_fails(sent, waited_s, interval_s, is_logged_on, said):
    with pytest.raises(StepFailedError, match=said):
        judge_silence(sent, waited_s, interval_s, is_logged_on=is_logged_on)


@pytest.mark.parametrize(
    ("fields", "counts"), [("35=0|", True), ("35=H|11=a|", True), ("35=0|112=sync1|", False), ("35=1|112=t|", False)]
)
def test_an_answer_or_a_probe_is_no_heartbeat_of_the_oms(fields, counts):
    assert is_sign_of_life(parse(fields.replace("|", "\x01"))) is counts
