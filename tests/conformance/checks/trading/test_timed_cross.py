"""A cross entered as one request is no breach, in `check` or in `replay`. The logs are the venue's own traffic."""

import pytest

from tests.fix.dialects.fix44.test_timed_cross import cross
from tests.fix.dialects.t7.test_timed_cross import BUY, IMPROVE, NAMED, clip, delete, half
from tests.support.floor import Floor
from tests.support.logs import Story
from tests.support.t7 import LOG_ON, SETTINGS, order
from venue.conformance.replay import replay_logs
from venue.reference.setup import CrossPolicy

RESTS = "28771=1|549=3|550=1"
THIRD_PARTY = "35=D|11=o|55=IDX|54=2|38=4|40=2|44=99|60=@"


def logged(comp_id, *steps, release="15.0", policy=CrossPolicy.REJECT):
    """One session's log. A step is its request, a number of seconds, or `THIRD_PARTY`, which the log does not show."""
    floor, story = Floor(SETTINGS, "2026-11", is_shadowed=False), Story()
    object.__setattr__(floor.setup, "cross_policy", policy)
    logon = "35=A|98=0|108=30|141=Y"
    if comp_id == "LF":
        floor.exchange.log_on("LF", release=release)
        floor.take("LF")
        logon += f"|1408={release}"
    story.client(logon, session=comp_id).venue(logon, session=comp_id)
    for step in (LOG_ON, *steps) if comp_id == "LF" else steps:
        answers = []
        if isinstance(step, int):
            floor.advance(step * 1000)
            story.at(story.time + step)
        elif step is THIRD_PARTY:
            floor.send("CHARLIE", step)
        else:
            story.client(step, session=comp_id)
            answers = floor.send(comp_id, step)
        for answer in answers + floor.take(comp_id):
            fields = "|".join(f"{tag}={value}" for tag, value in answer.pairs if tag not in (8, 9, 49, 56, 34, 52, 10))
            story.venue(fields, session=comp_id)
    return story, floor.setup


SOUND = {
    "fix44": ("BRAVO", cross(), 1, 70),
    "fix44 remainder": ("BRAVO", cross(), THIRD_PARTY, 1, 70),
    "fix44 cancelled": ("BRAVO", cross(), "35=F|11=c|41=b|55=IDX|54=1|60=@", 70),
    "t7": ("LF", clip(), 1, 70),
    "t7 named": ("LF", clip(sides=NAMED), 1, 70),
    "t7 remainder": ("LF", clip(sides=NAMED), THIRD_PARTY, 1, 70),
    "t7 replaced": ("LF", clip(RESTS, NAMED), THIRD_PARTY, 1, order("s2", 2, 10, 101, "41=s", kind="G"), 70),
    "t7 deleted": ("LF", clip(), delete("37=1"), 70),
    "t7 deleted by name": ("LF", clip(sides=NAMED), delete("11=s"), 70),
    "t7 timed out": ("LF", half(BUY, "XRAY"), 30),
    "improve named": ("LF", clip(IMPROVE, NAMED), 1),
    "improve deleted by name": ("LF", half(BUY.format("11=b|"), "XRAY", IMPROVE), delete("11=b"), 70),
}


@pytest.mark.rule("2.6(2)")
@pytest.mark.parametrize("name", SOUND)
def test_check_and_replay_find_nothing(name, tmp_path):
    story, setup = logged(*SOUND[name])
    log = tmp_path / "fix.log"
    log.write_text("".join(entry.text + "\n" for entry in story.entries))

    checked = story.check(setup=setup, configured=True)

    # The sides have no MiFID ids, which is warned of as in any order.
    assert [finding.text for finding in checked.findings if finding.code != "MIFID_ID"] == []
    assert [finding.code for finding in checked.not_decidable] == (["BOOK_UNKNOWN"] if "improve" in name else [])
    assert [finding.text for finding in replay_logs([str(log)], setup=setup).findings] == []


def test_a_log_that_starts_with_the_restatement_of_a_waiting_cross():
    story, setup = logged("LF")
    terms = "55=IDX|48=11|22=M|38=10|44=100|40=2|30060=1670230800000000000"
    waiting, filled = "39=0|151=10|14=0", "150=F|39=2|151=0|14=10|32=10|31=100|880=1"
    for number, fields in enumerate(
        (
            f"37=1|11=b|54=1|150=D|378=1|{waiting}",
            f"37=2|11=s|54=2|150=D|378=1|{waiting}",
            f"37=1|11=b|54=1|150=0|378=346|{waiting}",
            f"37=2|11=s|54=2|378=346|851=2|{filled}",
            f"37=1|11=b|54=1|378=108|851=1|{filled}",
        )
    ):
        story.venue(f"35=8|17=e{number}|{fields}|{terms}", session="LF")

    assert story.found(setup=setup, configured=True) == story.undecided(setup=setup, configured=True) == []


def test_a_side_that_the_log_knows_only_from_a_report_may_be_cancelled():
    story, setup = logged("BRAVO")
    story.report("s", "548=x|150=F|39=1|32=4|31=14000|151=6|14=4|6=14000", session="BRAVO")
    story.client("35=F|11=c|41=s|55=FDAX|54=1|60=@", session="BRAVO")

    assert "IMPROVE_LOCKED" not in [code for code, *_ in story.found(setup=setup)]
    assert "IMPROVE_LOCKED" in [code for code, *_ in story.found()]


def test_an_order_that_meets_the_remainder_needs_a_trade_request():
    steps = (clip(RESTS, NAMED), THIRD_PARTY, 1, order("again", 1, 1, 100))
    story, setup = logged("LF", *steps, policy=CrossPolicy.FLAG)

    assert [code for code, *_ in story.found(setup=setup, configured=True)] == ["CROSS_NO_REQUEST"]


def test_sides_that_do_not_fit_are_the_clients_error():
    story, setup = logged("BRAVO", cross().replace("38=10", "38=9", 1))

    assert [(code, party) for code, _, party in story.found(setup=setup, configured=True)] == [
        ("CROSS_MISMATCH", "client")
    ]


def test_under_an_older_edition_the_finding_names_the_newer_one():
    story, _ = logged("BRAVO", cross(), 1)

    (finding,) = story.check(setup=Floor(SETTINGS, is_shadowed=False).setup, configured=True).findings

    assert (finding.code, "--rulebook 2026-11" in finding.text) == ("UNSUPPORTED_ORDER", True)
