"""`venue rules`, `--rulebook auto` and `--against`, as a user types them."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from tests.support.logs import Story
from venue.cli import app
from venue.fix.codec import SOH, frame
from venue.reference.products.contracts import ProductKind
from venue.settings import load_settings

RECORDINGS = Path(__file__).parents[2] / "sessions" / "recordings"
FORMATS = ("text", "json", "junit", "html")


def venue(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def saved(tmp_path, story, day="20221205"):
    bodies = (entry.text.split(SOH, 2)[2][: -len("10=000|")].replace("20221205", day) for entry in story.entries)
    path = tmp_path / f"{day}.log"
    path.write_bytes(b"\n".join(frame("FIX.4.4", body) for body in bodies))
    return path


def cross_after_40_s():
    story = Story().client("35=A|98=0|108=300|141=Y").venue("35=A|98=0|108=300|141=Y").request()
    return story.order("s", 2).at(40).order("b", 1).fill("b", 1).fill("s", 2)


def errors(run):
    return [(f["code"], f["rule"]) for f in json.loads(run.stdout)["findings"] if f["severity"] == "error"]


def test_rules_lists_and_explains_by_the_editions_numbers():
    assert "\n2.7(1) " in venue("rules").stdout
    assert "two orders of an Improve" not in venue("rules", "--rulebook", "2019-05").stdout
    assert "Clause 2.3(3):" in venue("rules", "cross_too_late", "--rulebook", "2007-11").stdout
    assert "2019-05 has no clause" in venue("rules", "IMPROVE_PRICE", "--rulebook", "2019-05").stdout


def test_rules_shows_only_what_differs():
    text = venue("rules", "--rulebook", "2007-11", "--against", "pre-2007").stdout

    assert "Option quotes\n  2007-11   anyone\n  pre-2007  market makers" in text
    assert "Cross window" not in text


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["rules", "CROSS_TO_LATE"], "nearest are CROSS_TOO_LATE"),
        (["rules", "--against", "1999"], "use 2026-11 or 2022-12"),
        (["replay", "a.log", "--against", "1999"], "use 2026-11 or 2022-12"),
        (["replay", RECORDINGS / "clean.log", "--against", "2022-12"], "both runs"),
    ],
)
def test_bad_input_says_what_to_change(arguments, advice):
    run = venue(*arguments)

    assert (run.exit_code, advice in run.stderr) == (2, True)


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("command", ["check", "replay"])
def test_auto_says_which_and_why(tmp_path, command, form):
    run = venue(command, saved(tmp_path, Story().order("a"), "20200302"), "--rulebook", "auto", "--format", form)

    assert (run.exit_code, "2019-05 for messages dated 2020-03-02" in run.stdout) == (0, True)


def test_a_log_that_spans_a_change(tmp_path):
    logs = [saved(tmp_path, cross_after_40_s(), day) for day in ("20221130", "20221201")]
    run = venue("check", *logs, "--rulebook", "auto", "--format", "json")
    crosses = [f for f in json.loads(run.stdout)["findings"] if f["code"] == "CROSS_TOO_LATE"]

    assert [(f["file"], f["rule"]) for f in crosses] == [(str(logs[0]), "2.6(3)")]
    assert json.loads(run.stdout)["rulebook"] == "2021-11, 2022-12"
    assert "spans a change" in venue("replay", *logs, "--rulebook", "auto").stdout


def test_auto_needs_a_date(tmp_path):
    run = venue("check", saved(tmp_path, Story().order("a"), "someday"), "--rulebook", "auto")

    assert (run.exit_code, "no message has a readable date" in run.stderr) == (2, True)


ORDER = "35=D|11=a|55=FDAX|54=1|38=1|44=14000|60=@|"
IMPROVE = (
    "35=s|548=x|549=2|550=1|552=2|54=1|11=e|453=1|448=C|452=3|38=10|528=A|54=2|11=s|38=10|55=FDAX|60=@|40=2|44=14000"
)
BLOCK = "35=AE|571=t|487=0|856=0|828=1|570=N|55=FDAX|32=500|31=14000|75=20221205|60=@|552=2|54=1|37=a|54=2|37=b"


@pytest.mark.parametrize(
    ("request_", "has", "lacks"),
    [
        (IMPROVE, "2021-11", "2019-05"),
        (BLOCK, "2019-05", "2007-11"),
        (ORDER + "40=2|18=6", "2019-05", "2007-11"),
        (ORDER + "40=4|99=14000", "2019-05", "2007-11"),
        (ORDER + "40=2|59=2", "2022-12", "2021-11"),
        (ORDER + "40=2|28744=7", "2019-05", "2007-11"),
        ("35=S|117=q|55=FDAX|132=13000|134=1|28744=7", "2019-05", "2007-11"),
    ],
    ids=["improve", "block", "book-or-cancel", "stop limit", "opening auction", "self-match", "self-match quote"],
)
def test_check_refuses_what_the_edition_lacks(tmp_path, request_, has, lacks):
    log = saved(tmp_path, Story().order("z", session="OTHER").client(request_))
    found = [errors(venue("check", log, "--rulebook", name, "--format", "json")) for name in (has, lacks)]

    assert list(map(len, found)) == [0, 1], found


def judged(story, name, **options):
    return story.found(setup=load_settings(None, rulebook=name), **options)


def test_check_knows_where_the_edition_has_deferral():
    story = Story().order("a").report("a", "150=D|39=0|151=10|14=0|6=0|58=DEFERRED the change waits")

    assert (judged(story, "2022-12"), judged(story, "2021-11")) == ([], [("DEFERRED", 3, "venue")])


def test_check_reserves_option_quotes_only_for_a_session_that_it_knows():
    setup = load_settings(None, rulebook="pre-2007")
    option = next(product.symbol for product in setup.products if product.kind is ProductKind.OPTION)
    session = next(session.comp_id for session in setup.sessions if not session.market_maker)
    story = Story().client(f"35=S|117=q|55={option}|132=10|134=1", session=session)

    assert judged(story, "pre-2007", configured=True) == [("UNSUPPORTED_ORDER", 1, "client")]
    assert judged(story, "2007-11", configured=True) == judged(story, "pre-2007") == []


def test_a_market_order_in_an_unknown_strategy_may_have_been_allowed_in_2007():
    story = Story().client("35=D|11=a|55=FDAX|167=MLEG|48=999999|54=1|38=1|40=1|60=@")

    assert (len(judged(story, "2019-05")), judged(story, "2007-11")) == (1, [])
    assert "PRODUCT_UNKNOWN" in story.undecided(setup=load_settings(None, rulebook="2007-11"))


@pytest.mark.parametrize("form", FORMATS)
def test_against_in_another_venues_log(tmp_path, form):
    log = saved(tmp_path, cross_after_40_s())
    options = ["--config", RECORDINGS.parent / "demo.toml", "--against", "2021-11", "--format", form]
    run = venue("replay", log, "--rulebook", "2022-12", *options)

    assert run.exit_code == 1
    assert "b of OMS: filled (10 filled at 14000) under 2022-12, but rejected (CROSS_TOO_LATE)" in run.stdout


def test_against_in_the_venues_own_log():
    log = RECORDINGS / "improve-locked.log"
    run = venue("replay", log, "--against", "2019-05", "--format", "json")
    ends = [finding["outcomes"]["2019-05"] for finding in json.loads(run.stdout)["findings"]]

    assert [(end["status"], end["reject_code"]) for end in ends] == [("rejected", "IMPROVE_NOT_AVAILABLE")] * 2
    assert venue("replay", log, "--against", "2021-11").exit_code == 0
