"""Requests and orders across the end of a connection, or of a day."""

import pytest

from tests.support.logs import Story
from venue.fix.codec import parse

LOGON = "35=A|98=0|108=30"
ORDER = "35=D|11=a|55=FDAX|54=1|38=10|40=2|44=14000|60=@"


def logged_on():
    return Story().client(LOGON).venue(LOGON)


def test_an_order_that_was_lost_with_its_connection_and_gap_filled_is_nobodys_error():
    story = logged_on().client(ORDER).at(9).client(LOGON).venue(LOGON).venue("35=2|7=2|16=0")
    story.client("35=4|43=Y|122=@|123=Y|36=4", number=2).at(29).venue("35=0")

    assert story.found() == []
    assert ("UNANSWERED_REQUEST", 3, "unknown") in story.found("warning")


def test_an_order_that_the_venue_sat_on_before_the_connection_ended_is_its_error():
    story = logged_on().client(ORDER).at(9).venue("35=0").client(LOGON).venue(LOGON)

    assert story.found() == [("UNANSWERED_REQUEST", 3, "venue")]


def test_the_answer_may_lie_before_the_venues_first_message_in_an_excerpt():
    story = Story(first_number=6).client(ORDER).at(20).venue("35=0")

    assert story.found() == []


@pytest.mark.parametrize(
    ("validity", "day", "severity"),
    [
        ("59=0", "20221205", None),
        ("59=0", "20221206", "warning"),
        ("59=1", "20221209", None),
        ("59=6|432=20221207", "20221207", None),
        ("59=6|432=20221207", "20221208", "warning"),
        ("59=6|432=20221207", "20221209", "error"),
    ],
)
def test_a_fill_after_the_last_day(validity, day, severity):
    story = logged_on().order("a", extra=validity).fill("a")
    text = story.entries[-1].text.replace("20221205", day)
    story.entries[-1] = story.entries[-1]._replace(text=text, message=parse(text))

    found = [one.severity for one in story.check().findings if one.code == "VALIDITY_IGNORED"]

    assert found == ([severity] if severity else [])


@pytest.mark.parametrize(("least", "found"), [(5, []), (6, [("VALIDITY_IGNORED", 6, "venue")])])
def test_an_immediate_order_fills_its_min_qty_or_nothing(least, found):
    story = logged_on().order("a", extra=f"59=3|110={least}")
    story.report("a", "150=F|39=1|32=5|31=14000|151=5|14=5|6=14000").report("a", "150=4|39=4|151=0|14=5|6=14000")

    assert story.found(protocol_only=True) == found


def test_an_acknowledgement_names_its_order():
    story = logged_on().client(ORDER).venue("35=8|37=1|17=e|150=0|39=0|55=FDAX|54=1|38=10|151=10|14=0|6=0")

    assert ("ANSWER_MISMATCH", 4, "venue") in story.found("warning")


@pytest.mark.parametrize(("answered", "found"), [("T", []), ("U", [("HEARTBEAT_MISSED", 4, "client")])])
def test_a_heartbeat_repeats_the_id_of_the_test_request(answered, found):
    story = logged_on().venue("35=1|112=T").client(f"35=0|112={answered}")

    assert story.found("warning") == found


@pytest.mark.parametrize(("last", "status"), [(1, 1), (10, 2)])
def test_a_cancel_reject_shows_a_fill_that_came_while_the_cancel_was_pending(last, status):
    story = logged_on().order("a").client("35=F|11=ac|41=a|55=FDAX|54=1|60=@")
    story.report("ac", "41=a|150=6|39=6|151=10|14=0|6=0")
    story.report("a", f"150=F|39=6|32={last}|31=14000|151={10 - last}|14={last}|6=14000")
    story.venue(f"35=9|37=id-a|11=ac|41=a|39={status}|434=1")

    assert story.found() == []
