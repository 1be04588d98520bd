"""EnLight in 2019, where what is accepted must be entered and confirmed, and in editions without off-book trades."""

import pytest

from tests.fix.dialects.fix44.test_enlight import ON, Talks
from tests.support.floor import SETTINGS, Floor, code, shown
from tests.support.off_book import allocations, answer, ask, edited, entry, side
from venue.engine.model.events import Rejected
from venue.engine.services.enlight.commands import ApplyToCancelEnLight
from venue.engine.services.enlight.state import Negotiations
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.off_book.state import OffBookEntries
from venue.reference.products.prices import parse_price

pytestmark = pytest.mark.rule("4.5")
QUARTER_MS = 900_000


def accepted(rulebook="2019-05", second_price=None):
    """ALPHA buys 200 at 101 from BRAVO, and perhaps 100 from EARS."""
    talks = Talks(rulebook=rulebook).open()
    quotes = [talks.quote(), *([talks.quote("EARS", f"133={second_price}|135=100")] if second_price else [])]
    talks.answer("ALPHA", 1, " ".join(quotes))
    return talks


def enter(talks, by="ALPHA", seller="BRAVO", link=None, name="e", **deal):
    talks.take(by)
    deal = {"quantity": 200, "price": 101, "sell": side(2, seller)} | deal
    answers = talks.send(by, entry(f"829=1006|820={link or talks.name}", name, **deal))
    talks.inboxes[by] += answers
    return code(answers[0]) if answers[0][939] == "1" else "accepted"


def confirm(talks, *firms):
    for firm in firms:
        for alleged in [message for message in talks.take(firm) if message.get(856) == "1"]:
            talks.send(firm, answer(alleged))


@pytest.mark.parametrize(
    ("rulebook", "waited", "entered"), [("2019-05", 0, "accepted"), ("2021-11", 1, "OFF_BOOK_FIELD")]
)
def test_acceptance_trades_after_a_wait_or_by_entry(rulebook, waited, entered):
    talks = accepted(rulebook)
    talks.advance(5000)
    assert len(talks.deals()) == waited
    assert enter(talks, link="r") == entered
    confirm(talks, "ALPHA", "BRAVO")
    assert talks.deals() == [({"ALPHA": "buy", "BRAVO": "sell"}, 200, parse_price("101"))]


@pytest.mark.parametrize(("rulebook", "refused"), [("2019-05", True), ("2021-11", False)])
def test_there_was_no_wait_to_withdraw_in_and_no_mistrade_range(rulebook, refused):
    talks = accepted(rulebook)
    assert (talks.answer("BRAVO", 5, "q")[0][297] == "5") is refused
    enter(talks)
    confirm(talks, "ALPHA", "BRAVO")
    talks.advance(5000)
    (trade,) = talks.market.trades
    events = talks.submit(ApplyToCancelEnLight(trade.id, "ALPHA", trade.price * 2))
    assert any(isinstance(event, Rejected) for event in events) is refused
    for firm in ("ALPHA", "BRAVO"):
        talks.send(firm, ask(f"856=6|880={trade.id}"))
    assert trade.id in RevisedTrades.of(talks.market).ids


@pytest.mark.rule("2019 4.5(2)")
@pytest.mark.parametrize(
    ("to_enter", "to_confirm", "entered", "trades"),
    [(0, 0, "accepted", 1), (0, 1, "accepted", 0), (1, 0, "OFF_BOOK_LATE", 0)],
)
def test_each_step_has_15_minutes(to_enter, to_confirm, entered, trades):
    talks = accepted()
    talks.advance(QUARTER_MS + to_enter)
    assert enter(talks, "BRAVO") == entered
    talks.advance(QUARTER_MS + to_confirm)
    confirm(talks, "ALPHA", "BRAVO")
    assert len(talks.deals()) == trades
    assert not Negotiations.of(talks.market).waiting


def test_the_entry_must_follow_the_acceptance():
    talks = accepted()
    turned = {"buy": side(1, "BRAVO"), "seller": "ALPHA"}
    for wrong in ({"price": 102}, {"quantity": 100}, {"on": "55=IDX|48=12"}, {"seller": "EARS"}, turned):
        assert enter(talks, **wrong) == "ENLIGHT_MISMATCH"
    assert enter(talks, "EARS", "EARS") == "ENLIGHT_UNKNOWN"
    assert [enter(talks), enter(talks, "BRAVO")] == ["accepted", "ENLIGHT_MISMATCH"]


def test_several_responders_trade_only_when_all_have_confirmed():
    talks = accepted(second_price=102)
    enter(talks)
    confirm(talks, "ALPHA", "BRAVO")
    assert enter(talks, "EARS", "EARS", quantity=100, price=102) == "accepted"
    confirm(talks, "ALPHA")
    assert talks.deals() == []
    confirm(talks, "EARS")
    assert [deal[1] for deal in talks.deals()] == [200, 100]


def test_one_entry_may_hold_responders_of_one_price_and_be_made_again():
    talks = accepted(second_price=101)
    deal = {"quantity": 300, "sell": side(2, "BRAVO", allocations(("BRAVO", 1, 200), ("EARS", 1, 100)))}
    enter(talks, **deal)
    talks.send("EARS", answer(talks.take("EARS")[-1], 3))
    talks.take("BRAVO")
    assert enter(talks, name="again", **deal) == "accepted"
    confirm(talks, "ALPHA", "BRAVO", "EARS")
    assert [deal[1] for deal in talks.deals()] == [300]


def test_a_part_that_is_never_entered_ends_the_rest():
    talks = accepted(second_price=102)
    enter(talks)
    confirm(talks, "ALPHA", "BRAVO")
    talks.advance(QUARTER_MS + 1)
    assert shown(talks.take("BRAVO"), 35, 150, 297) == ["35=AE|150=4", "35=AI|297=6"]
    assert not talks.deals()
    assert not Negotiations.of(talks.market).waiting


def test_midnight_deletes_an_open_entry():
    talks = Talks(rulebook="2019-05")
    talks.advance(14 * 3_600_000 - 1000)
    talks.take("ALPHA")
    talks.answer("ALPHA", 1, talks.open().quote())
    assert enter(talks) == "accepted"
    talks.advance(2 * QUARTER_MS)
    assert not OffBookEntries.of(talks.market).entries
    assert not Negotiations.of(talks.market).waiting


@pytest.mark.rule("2019 4.6")
def test_a_provider_enters(tmp_path):
    provider = (
        '{ comp_id = "TPIP", firm = "TPIP", trader = "P", provider = "standard", acts_for = ["ALPHA", "BRAVO"] },'
    )
    settings = edited(tmp_path, {"sessions = [": f"sessions = [{provider}"}, SETTINGS)
    talks = Talks(settings, "2019-05").open()
    talks.answer("ALPHA", 1, talks.quote())
    assert enter(talks, "TPIP") == "accepted"
    confirm(talks, "ALPHA", "BRAVO")
    assert len(talks.deals()) == 1


@pytest.mark.parametrize(
    "message",
    [
        entry(),
        entry("829=1006"),
        ask("856=6|880=1"),
        ask("856=2|572=E1.1"),
        f"35=R|131=r|146=1|{ON}|54=1|38=300|453=1|448=BRAVO|447=D|452=35",
        f"35=S|131=ENLIGHT-1|117=q|{ON}|133=101|135=200",
        f"35=AJ|693=a|117=ENLIGHT-Q2|694=1|{ON}",
    ],
)
@pytest.mark.parametrize("rulebook", ["2007-11", "2019-05"])
def test_an_edition_without_off_book_trades_says_so(message, rulebook):
    text = Floor(rulebook=rulebook).send("ALPHA", message)[0].get(58, "")
    assert ("edition 2007-11 of the rulebook has no off-book trading" in text) is (rulebook == "2007-11")
