"""Requests that the venue refuses whatever the book holds, and logs of other venues."""

from dataclasses import replace

import pytest

from tests.support.floor import SETTINGS
from tests.support.logs import DEMO, Story
from venue.conformance.checks.validation.dictionaries import STOCK
from venue.reference.rulebook.editions import EDITIONS
from venue.settings import load_settings

ORDER = "35=D|11=b|55=FDAX|54=1|38=10|40=2|44=14000|60=@"
CANCEL = "35=F|11=c|41=a|55=FDAX|54=1|60=@"
REPLACE = ORDER.replace("35=D", "35=G") + "|41=a"
QUOTE = "35=S|117=q|55=FDAX|132=13999|133=14001|134=5|135=5"
SHARES = "35=D|11=b|55=ACME|54=1|38=1.5|40=2|44=9|60=@"


def verdict(story, **options):
    return [(one.severity, one.code, one.line) for one in story.check(dictionaries=STOCK, **options).findings]


def elsewhere(*messages):
    story = Story()
    for fields in messages:
        story.line("OMS", "BROKER", fields)
    return story


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        (ORDER, None),
        (ORDER.replace("38=10", "38=10.0") + "|63=2|18=S", None),
        (ORDER.replace("38=10", "38=0"), "INVALID_QUANTITY"),
        (ORDER.replace("38=10", "38=1.5"), "INVALID_QUANTITY"),
        (ORDER.replace("38=10", "38=1000000000"), "INVALID_QUANTITY"),
        (ORDER.replace("14000", "0"), "INVALID_PRICE"),
        (ORDER.replace("14000", "-14000"), "INVALID_PRICE"),
        (ORDER.replace("14000", "14000.25"), "PRICE_OFF_TICK"),
        (ORDER.replace("14000", "14000.000000001"), "PRICE_OFF_TICK"),
        (ORDER.replace("40=2", "40=1"), "UNSUPPORTED_ORDER"),
        (ORDER.replace("11=b", f"11={'b' * 129}"), "INVALID_TEXT"),
        (ORDER.replace("11=b", "11=é"), "INVALID_TEXT"),
        (f"{ORDER}|111=2", "UNSUPPORTED_ORDER"),
        (f"{ORDER}|528=Z", "UNSUPPORTED_ORDER"),
        (f"{ORDER}|59=6|432=20221205", None),
        (f"{ORDER}|59=6|432=20221204", "INVALID_EXPIRY"),
        (REPLACE, None),
        (REPLACE.replace("38=10", "38=-1"), "INVALID_QUANTITY"),
        (CANCEL, None),
        (CANCEL.replace("54=1", "54=5"), "UNSUPPORTED_ORDER"),
        (QUOTE, None),
        (QUOTE.replace("134=5", "134=0.5"), "INVALID_QUANTITY"),
        (QUOTE.replace("13999", "13999.25"), "PRICE_OFF_TICK"),
        (QUOTE.replace("13999", "14001"), "QUOTE_CROSSED"),
        (QUOTE.replace("|132=13999", ""), "MISSING_FIELD"),
        ("35=R|131=r|146=1|55=FDAX|54=8|38=0", "INVALID_QUANTITY"),
        ("35=s|548=x|549=2|550=1|552=2|54=1|11=e|38=0|54=2|11=s|38=0|55=FDAX|60=@|40=2|44=9", "INVALID_QUANTITY"),
    ],
)
def test_a_request_after_a_sound_order_of_the_same_layout(fields, code):
    story = Story().client(ORDER.replace("11=b", "11=a")).client(fields)

    assert verdict(story) == [("error", code, 2)] * bool(code)


@pytest.mark.parametrize(("edition", "code"), [("2022-12", "UNSUPPORTED_ORDER"), ("2026-11", None)])
@pytest.mark.parametrize(("older", "newer"), [("31625=3", "31625=1"), ("2964=100", "2964=101")])
def test_a_newer_self_match_instruction_is_judged_by_the_edition(edition, code, older, newer):
    story = Story().client(f"{ORDER.replace('11=b', '11=a')}|28744=7|{older}").client(f"{ORDER}|28744=7|{newer}")

    findings = story.check(setup=replace(DEMO, edition=EDITIONS[edition])).findings

    assert [(one.code, one.line) for one in findings if one.severity == "error"] == [(code, 2)] * bool(code)


def test_a_refusal_is_no_second_finding():
    story = Story().client(ORDER.replace("38=10", "38=0")).report("b", "150=8|39=8|151=0|14=0|6=0|58=no", quantity=0)

    assert verdict(story) == [("error", "INVALID_QUANTITY", 1)]
    assert story.check().findings[0].text.startswith("order b: ")


@pytest.mark.parametrize(("day", "findings"), [("20200106", []), ("20200108", [("error", "INVALID_EXPIRY", 1)])])
def test_today_is_the_day_of_the_venues_clock(day, findings):
    story = Story().client(f"{ORDER}|59=6|432=20200107")
    story.venue(f"35=8|11=b|37=1|17=1|150=0|39=0|55=FDAX|54=1|38=10|151=10|14=0|6=0|60={day}-09:00:00")

    assert verdict(story) == findings


def test_a_fill_without_its_quantity_is_one_finding():
    story = Story().order("a").report("a", "150=F|39=1|31=14000|151=6|14=4|6=14000")

    assert verdict(story) == [("error", "REQUIRED_FIELD_MISSING", 3)]


def test_an_id_alone_may_be_a_strategy_that_trades_at_zero():
    story = Story().client(ORDER.replace("14000", "0") + "|48=987654|22=8")

    assert verdict(story) == [("warning", "INVALID_PRICE", 1)]


def test_a_strict_session_must_mark_its_orders():
    setup = load_settings(SETTINGS)
    strict = next(session.comp_id for session in setup.sessions if session.strict)
    story = Story().client("35=D|11=b|55=IDX|54=1|38=10|40=2|44=100|60=@", session=strict)

    assert verdict(story, setup=setup, configured=True) == [("error", "MARKING_MISSING", 1)]


@pytest.mark.parametrize(
    ("fields", "severities"),
    [
        (SHARES, ["warning"]),
        (f"{SHARES}|207=XEUR", ["error"]),
        (f"{SHARES}|207=XNYS", []),
        (f"{SHARES}|167=CS", []),
        (SHARES.replace("ACME", "EUR/USD"), []),
        (SHARES.replace("54=1", "54=5"), []),
    ],
)
def test_a_fraction_is_wrong_only_at_eurex(fields, severities):
    story = elsewhere(fields, fields.replace("11=b", "11=c"))

    assert [severity for severity, *_ in verdict(story)] == severities * 2
    assert story.undecided().count("VENUE_UNKNOWN") == (severities != ["error"])
    assert [severity for severity, *_ in verdict(story, rulebook="2022-12")] == ["error", "error"]


def test_an_order_for_a_listed_product_shows_whose_session_it_is():
    story = elsewhere(SHARES, ORDER.replace("11=b", "11=c"), f"{SHARES}|167=CS".replace("11=b", "11=d"))

    assert verdict(story) == [("error", "INVALID_QUANTITY", 1)]


def test_no_venue_takes_an_order_for_nothing():
    story = elsewhere(SHARES.replace("38=1.5", "38=0") + "|167=CS|59=4")

    assert verdict(story) == verdict(story, protocol_only=True) == [("error", "INVALID_QUANTITY", 1)]
    assert verdict(elsewhere(SHARES.replace("38=1.5", "38=0.000000001") + "|167=CS")) == []


def test_protocol_only_leaves_out_the_rules_of_eurex_and_says_so():
    story = Story().order("a", price=14000.25).order("s", side=2, extra="59=4").order("b")
    story.fill("b", extra="880=1|851=2").fill("s", side=2, extra="880=1|851=1").order("a")
    result = story.check(protocol_only=True)

    assert {"PRICE_OFF_TICK", "UNSUPPORTED_ORDER", "CROSS_NO_REQUEST"} < {code for code, *_ in story.found()}
    assert [one.code for one in result.findings] == ["DUPLICATE_ORDER_ID"]
    assert result.not_decidable == []
    assert "protocol only" in result.facts["checked"]
