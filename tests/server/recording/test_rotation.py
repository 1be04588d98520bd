"""The wire log under logrotate's two ways: renaming the file, and copying and truncating it."""

import shutil
from dataclasses import replace

import pytest

from tests.storage.sample import order
from tests.support.floor import SETTINGS
from tests.support.live import VenueInThread
from tests.support.logs import DEMO, Story
from venue.conformance.check import check_log
from venue.conformance.logs import read_logs
from venue.conformance.logs.entries import LogError
from venue.conformance.replay import replay_logs
from venue.fix.codec import parse
from venue.fix.recording import Stamp, Start, message_line, remark_line
from venue.reference.setup import CrossPolicy
from venue.reference.times import SECOND_NS
from venue.settings import load_settings

NOW = "2026-03-02T12:00:00Z"
LOGON = "35=A|98=0|108=30"


@pytest.fixture(scope="module")
def setup():
    return replace(load_settings(SETTINGS), comp_id="ROTATED")


def check(*paths):
    files = list(map(str, paths))
    return check_log(read_logs(files), files, DEMO)


def check_as_later_part(story, path):
    lines = [message_line(Stamp(0, inbound=entry.message[49] != "XEUR"), entry.text) for entry in story.entries]
    path.write_text(remark_line(Start(0, DEMO, resumed=True, continued=True)) + "".join(lines))
    return check(path)


def rename_and_create(path, old):
    path.rename(old)
    path.touch()


def copy_and_truncate(path, old):
    shutil.copy(path, old)
    path.write_bytes(b"")


@pytest.mark.parametrize("rotate", [rename_and_create, copy_and_truncate])
def test_each_part_can_be_checked_alone_and_together_they_replay(setup, tmp_path, rotate):
    path, old = tmp_path / "wire.log", tmp_path / "wire.log.1"
    with VenueInThread(setup, NOW, log=path) as venue:
        alpha, bravo = venue.connect("ALPHA").log_on(), venue.connect("BRAVO").log_on()
        alpha.ask(order("rests", 1, 5, 100))
        bravo.ask(order("before", 2, 2, 100))
        alpha.drain()
        rotate(path, old)
        bravo.ask(order("after", 2, 3, 100))
        alpha.log_out()
        bravo.log_out()

    assert path.read_text().startswith('#venue {"action":"start"')
    parts = check(old), check(path)
    # One order and its acknowledgement; one with a fill for each side. Then the second of those again.
    assert [(part.by_type["D"], part.by_type["8"]) for part in parts] == [(2, 4), (1, 3)]
    assert parts[0].findings == parts[1].findings == check(path, old).findings == []
    together = replay_logs([str(path), str(old)])
    assert (together.findings, together.assumptions) == ([], [])
    assert "lacks what led up to its rotation" in replay_logs([str(path)]).assumptions[0]


def test_parts_without_messages_keep_their_place(setup, tmp_path):
    path = tmp_path / "wire.log"
    parts = [tmp_path / f"wire.log.{number}" for number in (3, 2, 1)]
    with VenueInThread(setup, NOW, log=path) as venue:
        for part, line in zip(parts, ("sell 5 IDX @ 100", "buy 2 IDX @ 100"), strict=False):
            venue.do(lambda live, line=line: live.counterparty.act("ALPHA" if "sell" in line else "BRAVO", line))
            path.rename(part)
            venue.do(lambda live: live.wire_log.follow_rotation())
        assert venue.connect("BRAVO").log_on().ask(order("rest", 1, 5, 100))[-1][32] == "3"
    rename_and_create(path, parts[2])

    together = replay_logs([str(one) for one in (path, *reversed(parts))])
    assert (together.findings, together.assumptions, together.facts["answers compared"]) == ([], [], 2)
    assert check(parts[1]).messages == 0
    # Neither is a later part, so nothing shows that the venue was merely quiet.
    for alone in (parts[0], path):
        with pytest.raises(LogError, match="no FIX messages"):
            check(alone)


def test_the_old_file_goes_on_until_a_new_one_can_be_made(setup, tmp_path):
    path, old = tmp_path / "wire.log", tmp_path / "wire.log.1"
    with VenueInThread(setup, NOW, log=path) as venue:
        alpha = venue.connect("ALPHA").log_on()
        path.rename(old)
        path.mkdir()
        alpha.ask(order("first", 1, 1, 100))
        alpha.ask(order("second", 1, 1, 100))
        path.rmdir()
        alpha.ask(order("third", 1, 1, 100))

    assert [part.read_text().count("\x0135=D\x01") for part in (old, path)] == [2, 1]
    assert sum("cannot begin a new log" in line for line in venue.said) == 1


@pytest.mark.parametrize(("is_entered_here", "found", "doubted"), [(True, 1, 0), (False, 0, 1)])
def test_only_an_order_from_before_the_part_gets_the_benefit_of_the_doubt(tmp_path, is_entered_here, found, doubted):
    story = Story(first_number=50)
    if is_entered_here:
        story.order("a")
    story.fill("a")
    story.report("a", "150=0|39=0|14=10|151=0")

    result = check_as_later_part(story, tmp_path / "wire.log")

    assert [one.code for one in result.findings].count("ILLEGAL_STATUS") == found
    assert sum("OrdStatus went" in one.text for one in result.not_decidable) == doubted


def test_a_part_may_begin_with_the_end_of_a_session_whose_numbers_then_start_again(tmp_path):
    story = Story(first_number=2).client("35=5").venue("35=5")
    story.client("35=A|98=0|108=30|141=Y", number=1).venue("35=A|98=0|108=30|141=Y", number=1)

    assert check_as_later_part(story, tmp_path / "wire.log").findings == []


def test_a_truncation_between_a_logon_and_its_answer(tmp_path):
    before = Story().client(LOGON, session="OTHER").venue(LOGON, session="OTHER").client(LOGON)
    after = Story().venue(LOGON).client("35=0", number=2, session="OMS")

    assert before.check().findings == []
    assert before.venue("35=0", session="OTHER").found("warning") == [("LOGON_FAILED", 3, "client")]
    result = check_as_later_part(after, tmp_path / "wire.log")
    assert (result.findings, [one.code for one in result.not_decidable]) == ([], ["LOG_BEGINS"])


@pytest.mark.parametrize("starts_with_gap_fill", [False, True])
def test_a_part_may_begin_with_a_resend_that_is_stamped_after_what_waited_behind_it(tmp_path, starts_with_gap_fill):
    story = Story(first_number=50).client("35=2|7=1|16=0")
    if starts_with_gap_fill:
        story.venue("35=4|43=Y|122=@|123=Y|36=50", number=1)
    story.at(0.002).venue("35=j|43=Y|122=20221205-08:00:00|45=9|372=B|380=3")
    story.at(0.001).venue("35=0")

    assert check_as_later_part(story, tmp_path / "wire.log").findings == []


def test_after_a_logon_in_a_later_part_an_order_may_be_older(tmp_path):
    story = Story(first_number=50).client(LOGON).venue(LOGON).order("new", extra="528=P|77=O").fill("older")

    assert story.found("warning") == [("UNREQUESTED_REPORT", 5, "venue")]
    assert check_as_later_part(story, tmp_path / "wire.log").findings == []


def test_a_cross_is_not_decidable_while_a_request_over_the_control_api_may_cover_it(setup, tmp_path):
    path = tmp_path / "wire.log"
    with VenueInThread(replace(setup, guests=True, cross_policy=CrossPolicy.FLAG), NOW, log=path) as venue:
        guest = venue.connect("GUEST").log_on()
        venue.do(lambda live: live.counterparty.act("GUEST", "request 5 IDX"))
        for name, wait_s in (("covered", 1), ("late", 61)):
            venue.do(lambda live, wait_s=wait_s: live.advance_clock(wait_s * SECOND_NS))
            guest.ask(order(f"{name} sell", 2, 5, 100))
            guest.ask(order(f"{name} buy", 1, 5, 100))

    result = check(path)
    assert [parse(one.message)[11] for one in result.findings if one.code.startswith("CROSS")] == ["late buy"]
    assert sum("over the control API" in one.text for one in result.not_decidable) == 1


@pytest.mark.parametrize(("is_requested", "found"), [(False, ["CROSS_NO_REQUEST"]), (True, [])])
def test_a_cross_just_after_a_rotation_is_judged_unless_a_request_was_open(setup, tmp_path, is_requested, found):
    path = tmp_path / "wire.log"
    with VenueInThread(replace(setup, cross_policy=CrossPolicy.FLAG), NOW, log=path) as venue:
        bravo = venue.connect("BRAVO").log_on()
        if is_requested:
            bravo.ask("35=R|131=r|146=1|55=IDX|54=8|38=5")
        venue.do(lambda live: live.advance_clock(SECOND_NS))
        path.unlink()
        bravo.ask(order("sell", 2, 5, 100))
        bravo.ask(order("buy", 1, 5, 100))

    assert [one.code for one in check(path).findings] == found
