import pytest

from tests.support.market import (
    accepted,
    cancelled,
    quoted,
    reduced,
    rejected,
)
from venue.engine.model import commands
from venue.reference.products.contracts import Allocation

ID = {"self_match_id": "7"}
PREVENTED = "SELF_MATCH_PREVENTED"


@pytest.mark.rule("3.7(1)", "3.7(2)")
@pytest.mark.parametrize(
    ("quantity", "lines", "bids", "asks"),
    [
        (4, [cancelled("a1", PREVENTED), reduced("c1")], [], ["1@100"]),
        (5, [cancelled("a1", PREVENTED), cancelled("c1", PREVENTED)], [], []),
        (6, [reduced("a1"), cancelled("c1", PREVENTED)], ["1@100"], []),
    ],
)
def test_both_orders_lose_what_would_have_traded(market, quantity, lines, bids, asks):
    market.colleague.sell(5, "100", **ID)

    assert market.alpha.buy(quantity, "100", **ID) == [accepted("a1"), *lines]
    assert (market.bids, market.asks) == (bids, asks)


@pytest.mark.rule("3.7(2)")
def test_remainder_trades_on_the_level_then_on_the_next_and_rests(market):
    market.colleague.sell(2, "100", **ID)
    market.beta.sell(3, "100", **ID)
    market.beta.sell(4, "101")

    assert market.alpha.buy(10, "101", **ID).trades == ["3@100", "4@101"]
    assert (market.bids, market.alpha.status("a1").terms.quantity) == (["1@101"], 8)


@pytest.mark.rule("3.7(2)")
def test_level_is_allocated_as_usual(open_market):
    market = open_market(allocation=Allocation.PRO_RATA)
    market.colleague.sell(30, "100", **ID)
    market.beta.sell(10, "100")

    assert market.alpha.buy(8, "100", **ID).trades == ["2@100"]
    assert market.asks == ["32@100"]


@pytest.mark.rule("3.7(2)")
@pytest.mark.parametrize("other", [None, "8"])
def test_another_id_is_a_cross(market, other):
    market.colleague.sell(1, "100", **ID)

    assert market.alpha.buy(1, "100", self_match_id=other) == [rejected("CROSS_NO_REQUEST")]


@pytest.mark.rule("3.7(1)")
def test_quotes_are_reduced_too(market):
    market.colleague.quote(ask=(5, "100"), **ID)

    assert market.alpha.quote(bid=(2, "100"), **ID) == [quoted(), cancelled("a1", PREVENTED), reduced("c1")]
    assert (market.bids, market.asks) == ([], ["3@100"])


@pytest.mark.rule("3.7(3)")
def test_netting_ignores_the_id(market):
    market.enter_phase("opening_auction")
    market.alpha.sell(1, "100", **ID)
    market.alpha.buy(1, "100", **ID)

    assert market.enter_phase("continuous").trades == ["1@100"]


@pytest.mark.rule("3.7(4)")
def test_excluded_firm_cannot_use_an_id_until_it_is_readmitted(market):
    market.send(commands.ExcludeFromSelfMatchPrevention("ALPHA", True))
    assert market.alpha.buy(1, "99", **ID) == [rejected("SMP_EXCLUDED")]
    assert market.colleague.quote(bid=(1, "99"), **ID) == [quoted("SMP_EXCLUDED")]
    assert market.beta.buy(1, "99", **ID) == [accepted("b1")]

    market.send(commands.ExcludeFromSelfMatchPrevention("ALPHA", False))
    assert market.alpha.buy(1, "99", **ID) == [accepted("a2")]


@pytest.mark.rule("3.7(4)")
def test_an_excluded_firm_can_replace_an_order_that_has_an_id_unless_it_names_one(market):
    market.alpha.buy(2, "99", **ID)
    market.send(commands.ExcludeFromSelfMatchPrevention("ALPHA", True))

    assert market.alpha.replace("a1", 1, "99", **ID) == [rejected("SMP_EXCLUDED")]
    assert market.alpha.replace("a1", 1, "99") == ["replaced a3"]
