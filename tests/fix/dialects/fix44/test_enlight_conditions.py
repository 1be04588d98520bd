"""What each step of a negotiation must meet. ALPHA asks for 300, and BRAVO offers 200 at 101."""

import pytest

from tests.fix.dialects.fix44.test_enlight import ON, Talks
from tests.fix.dialects.fix44.test_enlight_by_entry import accepted, confirm, enter
from tests.support.floor import SETTINGS, code, shown
from tests.support.off_book import ask, edited
from venue.engine.services.enlight.commands import ApplyToCancelEnLight
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.off_book.periods import SetOffBookPeriod
from venue.reference.products.off_book import OffBookPeriod
from venue.reference.products.prices import parse_price

pytestmark = pytest.mark.rule("4.5(1)")
MISMATCH, WRONG_STEP, ACCEPTED = "ENLIGHT_MISMATCH", "ENLIGHT_WRONG_STEP", "ENLIGHT_ACCEPTED"
INDICATIVE = "537=0|54=1|38=300"
CLIENT = "528=A|453=1|448=K|447=D|452=3"


@pytest.fixture
def talks():
    return Talks(is_shadowed=False)


def said(answers):
    return code(answers[0]) if 58 in answers[0] else "taken"


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("132=80|134=100|133=120|135=300", "taken"),
        ("132=79.5|134=100", "OFF_BOOK_PRICE"),
        ("132=100|134=99", "OFF_BOOK_MINIMUM"),
        ("132=100|134=100|133=100.5|135=100", "taken"),
        ("132=100|134=100|133=100|135=100", MISMATCH),
        ("133=101|135=100|62=20221205-09:00:00", "taken"),
        ("133=101|135=100|647=100", MISMATCH),
        ("537=1", "MISSING_FIELD"),
    ],
)
def test_the_bounds_of_a_quote(talks, terms, expected):
    assert said(talks.open(terms="38=300").offer(terms=terms)) == expected


def test_a_quote_and_a_repeat_keep_to_the_instrument_of_the_request(talks):
    talks.open()

    assert said(talks.send("BRAVO", f"35=S|131={talks.name}|117=q|55=IDX|48=12|133=101|135=100")) == MISMATCH
    assert said(talks.send("ALPHA", "35=R|131=r|146=1|55=IDX|48=12|54=1|38=300")) == MISMATCH


def test_an_id_is_neither_the_venues_nor_in_use_at_the_firm(talks):
    talks.open().quote()
    talks.open(name="second")

    assert said(talks.offer()) == "DUPLICATE_ORDER_ID"
    assert said(talks.request(name="ENLIGHT-9")) == MISMATCH


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ("54=1|38=200|44=101", ACCEPTED),
        ("38=100", ACCEPTED),
        ("38=201", "ENLIGHT_QUANTITY"),
        ("38=99", "OFF_BOOK_MINIMUM"),
        ("54=2", MISMATCH),
        ("44=100.5", MISMATCH),
        ("62=20221205-10:00:00", MISMATCH),
    ],
)
def test_the_bounds_of_an_acceptance(talks, extra, expected):
    assert said(talks.answer("ALPHA", 1, talks.open().quote(), extra)) == expected


def test_the_price_is_judged_again_at_the_acceptance(talks):
    quote = talks.open().quote(terms="133=120|135=100")
    talks.order("EARS", "s", "sell", 1, "99.5", on=ON)
    talks.order("BRAVO", "b", "buy", 1, "99.5", on=ON)

    assert said(talks.answer("ALPHA", 1, quote)) == "OFF_BOOK_PRICE"


def test_one_acceptance_takes_one_side_of_one_negotiation_and_each_quote_once(talks):
    offered, bid = talks.open(terms="38=300").quote(terms="133=101|135=100"), talks.quote("EARS", "132=99|134=100")
    talks.open(name="second", firms=["BRAVO", "STRICT"])
    elsewhere = talks.quote("STRICT", "133=101|135=100|528=P")

    assert [said(talks.answer("ALPHA", 1, f"{offered} {other}")) for other in (bid, offered, elsewhere)] == [
        MISMATCH
    ] * 3


@pytest.mark.parametrize("step", [1, 2, 5, 6])
@pytest.mark.parametrize(("on", "is_refused"), [("55=IDX", False), ("55=IDX|48=12", True), ("55=SLOW", True)])
def test_a_step_must_not_name_another_instrument(talks, step, on, is_refused):
    quote = talks.open(terms=INDICATIVE if step == 2 else "54=1|38=300").quote()
    if step == 5:
        talks.answer("ALPHA", 1, quote)
    answers = talks.send("ALPHA", f"35=AJ|693=a|117={'r' if step == 6 else quote}|694={step}|{on}")

    assert (said(answers) == MISMATCH) is is_refused


def test_each_step_is_for_one_role_and_one_kind_of_quote(talks):
    firm = talks.open().quote()
    assert said(talks.answer("ALPHA", 2, firm)) == said(talks.answer("ALPHA", 6, firm)) == WRONG_STEP
    assert said(talks.answer("BRAVO", 1, "q")) == WRONG_STEP

    talks.request(terms=INDICATIVE)
    indicative = talks.quote()
    assert said(talks.answer("BRAVO", 2, "q")) == said(talks.answer("ALPHA", 1, indicative)) == WRONG_STEP


@pytest.mark.rule("4.5(1)b")
def test_a_confirmation_is_answered_and_accepted_on_exactly_its_terms(talks):
    quote = talks.open(terms=INDICATIVE).quote()
    talks.answer("ALPHA", 2, quote, "38=150")

    assert [said(talks.answer("BRAVO", 1, "q", wrong)) for wrong in ("54=1", "38=200", "44=102")] == [MISMATCH] * 3
    assert said(talks.answer("BRAVO", 1, "q", "54=2|38=150|44=101")) == "ENLIGHT_CONFIRMED"
    assert [said(talks.answer("ALPHA", 1, quote, f"38={size}")) for size in (100, 150)] == [MISMATCH, ACCEPTED]


def test_each_firm_may_change_its_booking_as_it_agrees():
    talks = Talks()
    quote = talks.open(terms=f"{INDICATIVE}|1=FIRST").quote(terms="133=101|135=200|1=FIRST")
    talks.answer("ALPHA", 2, quote, CLIENT)
    talks.answer("BRAVO", 1, "q", "1=SELLER")
    talks.answer("ALPHA", 1, quote, "1=BUYER")
    talks.advance(5000)

    assert shown([talks.take(firm)[-1] for firm in ("ALPHA", "BRAVO")], 1, 528) == ["1=BUYER|528=A", "1=SELLER|528=P"]


def test_a_colleague_that_ends_the_negotiation_is_answered_too(talks):
    talks.open()

    assert said(talks.answer("ALPHA2", 6, "r")) == said(talks.take("ALPHA")) == "ENLIGHT_ENDED"


@pytest.mark.rule("4.5(2)")
def test_without_a_wait_the_acceptance_trades_at_once(tmp_path):
    talks = Talks(edited(tmp_path, {'price_range = "20"': "enlight_wait_ms = 0"}, SETTINGS), is_shadowed=False)

    assert shown(talks.answer("ALPHA", 1, talks.open().quote()), 35, 32) == ["35=AI", "35=AE|32=200"]


@pytest.mark.rule("4.10.2")
@pytest.mark.parametrize(("between", "told"), [("post_trading", ["TRADE_CANCELLED"]), ("closed", [])])
def test_a_period_that_opens_again_does_not_bring_back_the_time_to_apply(talks, between, told):
    talks.answer("ALPHA", 1, talks.open().quote())
    talks.advance(5000)
    talks.take("BRAVO")
    for period in (between, "trading"):
        talks.submit(SetOffBookPeriod("IDX", OffBookPeriod(period)))
    talks.submit(ApplyToCancelEnLight(1, "ALPHA", parse_price("90")))

    assert list(map(code, talks.take("BRAVO"))) == told


@pytest.mark.rule("2019 4.5(2)")
@pytest.mark.parametrize(("rulebook", "expected"), [("2021-11", "ENLIGHT_TOO_LATE"), ("2019-05", "ENLIGHT_LOCKED")])
def test_an_acceptance_had_no_time_limit_in_2019(rulebook, expected):
    talks = Talks(rulebook=rulebook, is_shadowed=False)
    quote = talks.open().quote()
    talks.advance(3_600_000)

    assert said(talks.answer("ALPHA", 1, quote)) == expected


@pytest.mark.rule("2019 4.9")
@pytest.mark.parametrize(("second_price", "is_cancelled"), [(None, True), (102, False)])
def test_in_2019_one_firm_cancels_unless_several_responders_were_accepted(second_price, is_cancelled):
    talks = accepted(second_price=second_price)
    enter(talks)
    if second_price:
        enter(talks, "EARS", "EARS", quantity=100, price=second_price)
    confirm(talks, "ALPHA", "BRAVO", "EARS")
    talks.send("BRAVO", ask("856=6|880=1"))

    assert len(talks.market.trades) == 2
    assert (1 in RevisedTrades.of(talks.market).ids) is is_cancelled


@pytest.mark.rule("4.5(1)b")
@pytest.mark.parametrize(
    ("until", "expected"), [("09:00:00", "ENLIGHT_CONFIRMATION_SENT"), ("08:59:59.999", "ENLIGHT_DEADLINE")]
)
def test_the_deadline_of_a_confirmation_must_not_have_passed(talks, until, expected):
    assert said(talks.answer("ALPHA", 2, talks.open(terms=INDICATIVE).quote(), f"62=20221205-{until}")) == expected


@pytest.mark.parametrize(("rulebook", "expected"), [("2022-12", ACCEPTED), ("2019-05", "ENLIGHT_LOCKED")])
def test_a_colleague_that_accepts_is_answered_too(rulebook, expected):
    talks = Talks(rulebook=rulebook, is_shadowed=False)

    assert said(talks.answer("ALPHA2", 1, talks.open().quote())) == said(talks.take("ALPHA")) == expected


def test_a_colleague_that_takes_back_a_quote_is_answered_too(talks):
    talks.send("BRAVO", f"35=R|131=r|146=1|{ON}|54=1|38=300|453=1|448=ALPHA|447=D|452=35")
    talks.name = talks.take("ALPHA")[0][131]
    talks.offer("ALPHA")

    assert said(talks.answer("ALPHA2", 6, "q")) == said(talks.take("ALPHA")) == "ENLIGHT_QUOTE_REMOVED"


@pytest.mark.rule("4.10.2")
def test_the_decision_shows_its_sum(talks):
    talks.answer("ALPHA", 1, talks.open().quote())
    talks.advance(5000)
    decision = talks.submit(ApplyToCancelEnLight(1, "ALPHA", parse_price("90")))[-1]
    figures = decision.price, decision.reference, decision.deviation, decision.range

    assert figures == tuple(map(parse_price, ("101", "90", "11", "5")))


@pytest.mark.rule("4.10.2")
@pytest.mark.parametrize(("reference", "told"), [("89", []), ("88.5", ["TRADE_CANCELLED"])])
def test_enlight_may_have_a_mistrade_range_of_its_own(tmp_path, reference, told):
    talks = Talks(
        edited(tmp_path, {'price_range = "20"': 'enlight_mistrade_range = "12"'}, SETTINGS), is_shadowed=False
    )
    talks.answer("ALPHA", 1, talks.open().quote())
    talks.advance(5000)
    talks.take("BRAVO")
    talks.submit(ApplyToCancelEnLight(1, "ALPHA", parse_price(reference)))

    assert list(map(code, talks.take("BRAVO"))) == told


def test_the_kind_of_a_request_and_the_validity_of_a_quote_are_passed_on(talks):
    talks.request(terms=INDICATIVE)
    (asked,) = talks.take("BRAVO")
    talks.name = asked[131]
    talks.offer(terms="133=101|135=200|62=20221205-09:10:00")

    assert shown([asked, *talks.take("ALPHA")], 537, 62) == ["537=0", "537=0|62=20221205-09:10:00.000"]


@pytest.mark.rule("4.5(2)")
def test_each_declaration_of_withdrawal_is_told_with_the_deal(talks):
    quote = talks.open().quote()
    talks.answer("ALPHA", 1, quote)
    told = talks.answer("ALPHA2", 5, quote) + talks.answer("BRAVO", 5, "q")

    assert list(map(code, told)) == ["ENLIGHT_WITHDRAWAL_DECLARED", "ENLIGHT_WITHDRAWN"]
    assert shown(told, 297, 54, 38, 62) == ["297=10|54=1|38=200|62=20221205-09:00:05.000", "297=6|54=2|38=200"]
