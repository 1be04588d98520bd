from tests.support.logs import Story

RESENT = "43=Y|122=20221205-09:00:00.000"


def logged_on():
    return Story().client("35=A|98=0|108=30").venue("35=A|98=0|108=30")


def test_gap_that_nobody_asks_about_is_the_receivers_error():
    story = logged_on().venue("35=0", 4).client("35=0")

    assert story.found() == [("SEQUENCE_GAP", 3, "client")]


def test_gap_closed_by_a_resend_is_a_warning_and_its_fill_counts_once():
    story = logged_on().order("a")
    story.report("a", "150=F|39=2|32=6|31=14000|151=0|14=10|6=14000", number=4).client("35=2|7=3|16=0")
    story.report("a", f"17=x|150=F|39=1|32=4|31=14000|151=6|14=4|6=14000|{RESENT}", number=3)
    story.report("a", f"17=e2|150=F|39=2|32=6|31=14000|151=0|14=10|6=14000|{RESENT}", number=4)

    assert (story.found(), story.found("warning")) == ([], [("SEQUENCE_GAP", 5, "venue")])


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
