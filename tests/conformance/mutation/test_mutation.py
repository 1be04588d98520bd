"""A very small sample of scripts/mutate_logs, and the rule by which it tells an inconsistent log."""

import random

import pytest

from tests.conformance.mutation.changes import Change, Kind, changed_log
from tests.conformance.mutation.consistency import Consistency, Exemption
from tests.conformance.mutation.proof import prove
from tests.conformance.mutation.sessions import Session, logged, sessions_of
from tests.support.logs import DEMO, Story
from venue.fix import tags as tag


def test_check_finds_most_changes_and_blames_no_sound_session():
    score = prove([0], steps=25, percent=1.5)
    assert score.false_errors == []
    assert score.tried.total() > 100
    # Below the script's goal, as so small a sample is that much less exact.
    assert score.percent > 94, score.missed


def test_longer_stories_give_no_false_finding():
    assert prove([0, 1], steps=80, percent=0).false_errors == []


def test_the_sessions_are_plain_logs_in_every_dialect():
    sessions = sessions_of(0, 60)
    texts = [value for one in sessions for fields in one.messages for number, value in fields if number == tag.TEXT]
    assert {session.dialect for session in sessions} == {"fix42", "fix44", "t7"}
    assert {(dict(one.messages[0])[35], dict(one.messages[-1])[35]) for one in sessions} == {("A", "5")}
    assert texts
    assert [text for text in texts if "_" in text.split()[0] or text.startswith("[")] == []


@pytest.fixture
def session():
    """An order, its acknowledgement and its fill."""
    entries = Story().order("a", extra="1=DESK|58=hello").fill("a").entries
    return Session(0, "OMS", "fix44", DEMO, [[f for f in one.message.pairs if f[0] not in (9, 10)] for one in entries])


@pytest.mark.parametrize(
    ("kind", "index", "number", "exemption"),
    [
        (Kind.OTHER, 0, tag.ORDER_QTY, None),
        (Kind.OTHER, 2, tag.SIDE, None),
        (Kind.OTHER, 2, tag.LAST_PX, None),
        (Kind.OTHER, 0, tag.ACCOUNT, Exemption.UNREPEATED),
        (Kind.OTHER, 0, tag.TEXT, Exemption.FREE_TEXT),
        (Kind.OTHER, 1, tag.TRANSACT_TIME, Exemption.OWN),
        (Kind.MALFORMED, 0, tag.ACCOUNT, None),
        (Kind.LEFT_OUT, 0, tag.ACCOUNT, Exemption.OPTIONAL),
        (Kind.LEFT_OUT, 0, tag.PRICE, None),
        (Kind.LEFT_OUT, 1, tag.LEAVES_QTY, None),
    ],
)
def test_which_changes_of_a_field_leave_a_log_consistent(session, kind, index, number, exemption):
    place = [one for one, _ in session.messages[index]].index(number)
    assert Consistency(session).exemption(Change(kind, index, place)) == exemption


def test_renumbering_hides_the_gap_of_a_dropped_message(session):
    sound = [logged(fields, line) for line, fields in enumerate(session.messages, 1)]
    for renumbered, number in ((False, "2"), (True, "1")):
        entries = changed_log(session, sound, Change(Kind.DROPPED, 1, renumbered=renumbered), random.Random(0))
        assert [(one.message[35], one.message[34]) for one in entries] == [("D", "1"), ("8", number)]
