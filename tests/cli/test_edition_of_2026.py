"""The edition 2026-11 in `check`, `replay` and `rules`: when it is chosen, what it finds, and its caveat."""

import json

import pytest

from tests.cli.test_editions import FORMATS, RECORDINGS, saved, venue
from tests.support.logs import Story
from venue.settings import load_settings

CAVEAT = "a second-hand summary"
NEW = "150=0|39=0|151=10|14=0|6=0"


def sent_stop(story, trigger, side=1):
    return story.client(f"35=D|11=s|55=FDAX|54={side}|38=10|40=3|99={trigger}|60=@")


def accepted_stop(story, trigger, side=1):
    return sent_stop(story, trigger, side).report("s", NEW, side)


def found(story, rulebook="2026-11"):
    return story.found(setup=load_settings(None, rulebook=rulebook), rulebook=rulebook)


@pytest.mark.parametrize(("side", "beyond"), [(1, 14001), (2, 13999)])
def test_check_finds_a_stop_accepted_within_the_sessions_own_limit(side, beyond):
    within = accepted_stop(Story().order("a", side), 14000, side)

    assert (found(within), found(within, "2022-12")) == ([("STOP_PRICE", 4, "venue")], [])
    assert found(accepted_stop(Story().order("a", side), beyond, side)) == []
    assert found(accepted_stop(Story().order("a", 3 - side), 14000, side)) == []


def test_a_limit_that_was_filled_while_the_stop_was_on_its_way_does_not_count():
    assert found(sent_stop(Story().order("a"), 14000).fill("a").report("s", NEW)) == []


@pytest.mark.parametrize(("trigger", "expected"), [(13990, []), (13980, [("STOP_PRICE", 6, "venue")])])
def test_a_replace_is_judged_only_if_it_changes_the_trigger(trigger, expected):
    story = accepted_stop(Story(), 13990).order("a")
    story.client(f"35=G|11=s2|41=s|55=FDAX|54=1|38=10|40=3|99={trigger}|60=@")

    assert found(story.report("s2", "41=s|150=5|39=0|151=10|14=0|6=0")) == expected


@pytest.mark.parametrize("command", ["check", "replay"])
@pytest.mark.parametrize(
    ("day", "edition", "doubt"),
    [("20261108", "2022-12", "already in force"), ("20261109", "2026-11", "give --rulebook 2022-12")],
)
def test_auto_goes_by_the_start_of_release_15(tmp_path, command, day, edition, doubt):
    run = venue(command, saved(tmp_path, Story().order("a"), day), "--rulebook", "auto", "--format", "json")
    report = json.loads(run.stdout)

    assert (report["rulebook"], bool(report["caveat"])) == (edition, edition == "2026-11")
    assert doubt in " ".join(report["assumptions"])


@pytest.mark.parametrize("command", ["check", "replay"])
@pytest.mark.parametrize(("named", "day"), [("2022-12", "2026-12-07"), ("2026-11", "2022-12-05")])
def test_auto_keeps_the_edition_that_our_own_log_names(tmp_path, command, named, day):
    text = (RECORDINGS / "clean.log").read_text(encoding="latin-1").replace('"2022-12"', f'"{named}"')
    log = tmp_path / "own.log"
    log.write_text(text.replace("2022-12-05T", f"{day}T").replace("2022-12-16", "2026-12-18"), encoding="latin-1")
    report = json.loads(venue(command, log, "--rulebook", "auto", "--format", "json").stdout)

    assert report["rulebook_chosen"] == f"as the venue's own log names it: {named} for messages dated {day}"
    assert report["rulebook"] == named


@pytest.mark.parametrize(("start", "edition"), [("2026-11-08", "2022-12"), ("2026-11-09", "2026-11")])
def test_a_venue_takes_auto_from_its_clock(tmp_path, start, edition):
    settings = tmp_path / "venue.toml"
    demo = (RECORDINGS.parent / "demo.toml").read_text()
    settings.write_text(demo.replace("[clock]", f"[clock]\nstart = {start}T09:00:00Z"))

    assert load_settings(settings, rulebook="auto").edition.name == edition


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("usage", ["check --rulebook", "replay --rulebook", "replay --rulebook 2022-12 --against"])
def test_each_report_that_uses_the_edition_has_the_caveat(tmp_path, usage, form):
    log = saved(tmp_path, Story().order("a"))
    texts = [venue(*usage.split(), name, log, "--format", form).stdout for name in ("2026-11", "2021-11")]

    assert [CAVEAT in text for text in texts] == [True, False]


@pytest.mark.parametrize("usage", ["--rulebook", "STOP_PRICE --rulebook", "--against"])
def test_rules_has_the_caveat(usage):
    assert [CAVEAT in venue("rules", *usage.split(), name).stdout for name in ("2026-11", "2021-11")] == [True, False]


def test_against_shows_a_stop_that_the_new_rules_refuse(tmp_path):
    run = venue("replay", saved(tmp_path, accepted_stop(Story().order("a"), 13990)), "--against", "2026-11")

    assert run.exit_code == 1
    assert "s of OMS: open (nothing filled) under 2022-12, but rejected (STOP_PRICE) under 2026-11" in run.stdout


def test_another_venues_refusal_of_a_trigger_is_not_decidable(tmp_path):
    story = sent_stop(Story().order("a"), 14010).report("s", "150=8|39=8|151=0|14=0|6=0|58=STOP_PRICE")
    run = venue("replay", saved(tmp_path, story), "--rulebook", "2026-11")

    assert (run.exit_code, "a best limit that the log need not show" in run.stdout) == (0, True)
