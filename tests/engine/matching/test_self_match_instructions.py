"""The instructions and the market-wide scope of 2026-11, and what older editions make of them."""

import pytest

from tests.support.market import BACK, Market, accepted, cancelled, quoted, reduced, rejected
from venue.engine.model import commands
from venue.engine.model.terms import SelfMatchInstruction, SelfMatchScope
from venue.reference.products.contracts import Allocation, PathPriority
from venue.reference.rulebook.editions import EDITIONS, NOVEMBER_2026

pytestmark = pytest.mark.rule("3.7(2)")

ID = {"self_match_id": "7"}
AGGRESSIVE, PASSIVE, BOTH = (ID | {"self_match_instruction": one} for one in SelfMatchInstruction)
MARKET_WIDE = ID | {"self_match_scope": SelfMatchScope.MARKET}
PREVENTED = "SELF_MATCH_PREVENTED"


@pytest.fixture
def market(open_market):
    return open_market(edition=NOVEMBER_2026)


@pytest.mark.parametrize(("edition", "bids", "asks"), [("2022-12", [], ["3@100"]), ("2026-11", ["2@100"], [])])
def test_default_is_to_cancel_the_resting_order_whole(open_market, edition, bids, asks):
    market = open_market(edition=EDITIONS[edition])
    market.colleague.sell(5, "100", **ID)
    market.alpha.buy(2, "100", **ID)

    assert (market.bids, market.asks) == (bids, asks)


@pytest.mark.parametrize("resting", [ID, AGGRESSIVE, PASSIVE, BOTH])
@pytest.mark.parametrize(
    ("incoming", "lines"),
    [
        (AGGRESSIVE, [cancelled("a1", PREVENTED)]),
        (PASSIVE, [cancelled("c1", PREVENTED)]),
        (BOTH, [cancelled("a1", PREVENTED), reduced("c1")]),
    ],
)
def test_incoming_order_governs(market, resting, incoming, lines):
    market.colleague.sell(5, "100", **resting)

    assert market.alpha.buy(2, "100", **incoming) == [accepted("a1"), *lines]


@pytest.mark.parametrize(
    ("allocation", "terms", "quantity", "trades", "bids", "asks"),
    [
        (Allocation.TIME, AGGRESSIVE, 2, ["2@100"], [], ["7@100", "5@101"]),
        (Allocation.TIME, AGGRESSIVE, 20, ["2@100"], [], ["7@100", "5@101"]),
        (Allocation.TIME, PASSIVE, 2, ["2@100"], [], ["7@100", "5@101"]),
        (Allocation.TIME, PASSIVE, 3, ["3@100"], [], ["2@100", "5@101"]),
        (Allocation.TIME, PASSIVE, 20, ["5@100", "5@101"], ["10@101"], []),
        (Allocation.TIME, BOTH, 3, ["2@100"], [], ["6@100", "5@101"]),
        (Allocation.PRO_RATA, AGGRESSIVE, 1, [], [], ["9@100", "5@101"]),
        (Allocation.PRO_RATA, PASSIVE, 1, ["1@100"], [], ["4@100", "5@101"]),
        (Allocation.PRO_RATA, BOTH, 4, [], [], ["5@100", "5@101"]),
        (Allocation.PRO_RATA, BOTH, 10, ["5@100", "1@101"], [], ["4@101"]),
        (Allocation.TIME_PRO_RATA, PASSIVE, 1, ["1@100"], [], ["4@100", "5@101"]),
    ],
)
def test_order_by_order_by_time_and_the_level_beforehand_under_pro_rata(
    open_market, allocation, terms, quantity, trades, bids, asks
):
    market = open_market(edition=NOVEMBER_2026, allocation=allocation)
    market.beta.sell(2, "100")
    market.colleague.sell(4, "100", **ID)
    market.beta.sell(3, "100")
    market.beta.sell(5, "101")

    assert market.alpha.buy(quantity, "101", **terms).trades == trades
    assert (market.bids, market.asks) == (bids, asks)


@pytest.mark.parametrize(
    ("priority", "terms", "fills", "asks"),
    [
        (PathPriority.DIRECT, AGGRESSIVE, [], ["5@101"]),
        (PathPriority.DIRECT, PASSIVE, ["3@101"], []),
        (PathPriority.SYNTHETIC, AGGRESSIVE, ["3@101"], ["5@101"]),
        (PathPriority.PRO_RATA, PASSIVE, ["3@101"], []),
    ],
)
def test_synthetic_path_at_the_same_price_trades_whatever_its_ids(priority, terms, fills, asks):
    market = Market(expiries=2, path_priority=priority, edition=NOVEMBER_2026)
    market.colleague.sell(5, "101", **ID)
    market.beta.sell(3, "1", instrument=market.spread(1, 2))
    market.colleague.sell(3, "100", instrument=BACK, **ID)

    assert market.alpha.buy(4, "101", **terms).fills("a1") == fills
    assert market.asks == asks


def test_strategy_has_it_in_its_own_book():
    market = Market(expiries=2, edition=NOVEMBER_2026)
    spread = market.spread(1, 2)
    market.colleague.sell(5, "1", instrument=spread, **ID)

    assert market.alpha.buy(2, "1", instrument=spread, **ID) == [accepted("a1"), cancelled("c1", PREVENTED)]


def test_market_order_that_is_set_off_trades_before_the_resting_order_is_cancelled(market):
    market.colleague.sell(5, "100", **ID)
    market.beta.buy(2)

    told = market.alpha.buy(1, "100", **ID)

    assert (told.fills("c1"), told[-1]) == (["2@100"], cancelled("c1", PREVENTED))
    assert (market.bids, market.asks) == (["1@100"], [])


def test_replace_keeps_the_instruction(market):
    market.colleague.sell(5, "100", **ID)
    market.alpha.buy(2, "99", **AGGRESSIVE)

    assert market.alpha.replace("a1", 2, "100") == ["replaced a2", cancelled("a2", PREVENTED)]


@pytest.mark.parametrize(("terms", "ended"), [(ID, "c1"), (AGGRESSIVE, "a1")])
def test_quotes_follow_the_instruction(market, terms, ended):
    market.colleague.quote(ask=(5, "100"), **ID)

    assert market.alpha.quote(bid=(2, "100"), **terms) == [quoted(), cancelled(ended, PREVENTED)]


@pytest.mark.parametrize(
    ("resting", "incoming", "trades"),
    [(MARKET_WIDE, MARKET_WIDE, []), (ID, MARKET_WIDE, ["2@100"]), (MARKET_WIDE, ID, ["2@100"]), (ID, ID, ["2@100"])],
)
def test_id_holds_between_firms_if_both_orders_call_it_market_wide(market, resting, incoming, trades):
    market.beta.sell(5, "100", **resting)

    assert market.alpha.buy(2, "100", **incoming).trades == trades


@pytest.mark.rule("3.7(4)")
def test_market_wide_id_of_an_excluded_firm_has_no_effect(market):
    market.beta.sell(5, "100", **MARKET_WIDE)
    market.send(commands.ExcludeFromSelfMatchPrevention("BETA", True))

    assert market.alpha.buy(2, "100", **MARKET_WIDE).trades == ["2@100"]


@pytest.mark.parametrize("edition", ["2022-12", "2019-05"])
def test_older_edition_takes_only_what_it_does_anyway(open_market, edition):
    alpha = open_market(edition=EDITIONS[edition]).alpha

    assert alpha.buy(1, "99", **BOTH, self_match_scope=SelfMatchScope.FIRM) == [accepted("a1")]
    for terms in (AGGRESSIVE, PASSIVE, MARKET_WIDE):
        assert alpha.buy(1, "99", **terms) == [rejected("UNSUPPORTED_ORDER")]
        assert alpha.replace("a1", 2, "99", **terms) == [rejected("UNSUPPORTED_ORDER")]
        assert alpha.quote(bid=(1, "99"), **terms) == [quoted("UNSUPPORTED_ORDER")]
