"""Interruptions and stops react after each incoming order, even where one command brings several."""

from dataclasses import replace

import pytest

from tests.support.market import BACK, FRONT, VOLATILITY, Market, quote_removed, quoted, stop, triggered
from venue.engine.model.terms import InstrumentRef
from venue.reference.products.contracts import PathPriority

AUCTION, CAUSE = "volatility_auction", "VOLATILITY_INTERRUPTION"
WHOLE_PRODUCT = replace(VOLATILITY, whole_product=True)
THIRD = InstrumentRef("3")


def enter_together(market, *entries):
    return market.alpha.mass_quote(*(market.alpha.quote_entry(bid, instrument=ref) for bid, ref in entries))


def release_together(market, *entries):
    market.alpha.withdraw_quotes()
    enter_together(market, *entries)
    return market.alpha.withdraw_quotes(False)


@pytest.mark.rule("1.5")
@pytest.mark.parametrize("bring", [enter_together, release_together])
def test_the_first_quote_interrupts_the_product_before_the_second_comes_in(open_market, bring):
    market = open_market(volatility=WHOLE_PRODUCT)
    market.trade_at("100")
    market.beta.sell(1, "110")
    market.beta.sell(1, "100", instrument=BACK)

    assert bring(market, ((1, "110"), FRONT), ((1, "100"), BACK)).trades == []
    assert market.phases == [AUCTION, AUCTION]


@pytest.mark.rule("1.5")
def test_an_entry_after_the_interruption_joins_the_auction(open_market):
    market = open_market(volatility=VOLATILITY)
    market.trade_at("100")
    market.beta.sell(1, "110")

    told = enter_together(market, ((1, "110"), FRONT), ((2, "99"), FRONT))

    assert told == [quoted("ok", "ok"), f"phase {AUCTION}", quote_removed("a1", CAUSE)]
    assert market.bids == ["2@99"]


@pytest.mark.rule("3.4(2)")
def test_a_stop_that_one_entry_triggers_trades_before_the_next_entry(market):
    market.beta.sell(1, "101")
    market.beta.sell(1, "102")
    market.gamma.buy(1, "102", **stop("101", "stop_limit"))

    told = enter_together(market, ((1, "101"), FRONT), ((1, "102"), FRONT))

    assert (told.fills("a1"), told.fills("g1"), market.bids) == (["1@101"], ["1@102"], ["1@102"])


@pytest.mark.rule("3.4(2)", "3.8(1)")
def test_a_stop_trades_between_two_spread_orders_that_come_in_at_a_reopening():
    market = Market(path_priority=PathPriority.DIRECT)
    market.enter_phase("opening_auction")
    market.beta.sell(1, "101")
    market.beta.sell(1, "102")
    market.beta.buy(2, "100", instrument=BACK)
    market.gamma.buy(1, "102", **stop("101", "stop_limit"))
    market.alpha.buy(1, "2", instrument=market.spread(1, 2))
    market.alpha.buy(1, "2", instrument=market.spread(1, 2))

    told = market.enter_phase("continuous")

    assert (told.fills("a1"), told.fills("g1"), told.fills("a2")) == (["1@1"], ["1@102"], [])


@pytest.mark.rule("3.4(1)", "3.8(1)")
def test_the_stops_of_the_netting_go_before_the_spread_orders():
    market = Market(path_priority=PathPriority.DIRECT)
    market.enter_phase("opening_auction")
    market.alpha.buy(1, "2", instrument=market.spread(1, 2))
    market.colleague.buy(1, "102", **stop("101", "stop_limit"))
    market.trade_at("101")
    market.beta.sell(1, "102")
    market.beta.buy(1, "100", instrument=BACK)

    told = market.enter_phase("continuous")

    assert triggered("c1") in told
    assert (told.fills("c1"), told.fills("a1")) == (["1@102"], [])


@pytest.mark.rule("1.5", "2.5(2)")
@pytest.mark.parametrize(("terms", "fills"), [(VOLATILITY, ["1@101"]), (WHOLE_PRODUCT, [])])
def test_a_breach_on_the_way_stops_the_order_only_if_it_interrupts_the_whole_product(terms, fills):
    market = Market(path_priority=PathPriority.DIRECT, volatility=terms)
    market.beta.sell(1, "100", instrument=BACK)
    market.gamma.buy(1, "100", instrument=BACK)
    market.beta.sell(1, "110", instrument=BACK)
    market.beta.sell(1, "-10", instrument=market.spread(1, 2))
    market.gamma.sell(1, "101")

    assert market.alpha.buy(1, "101").fills("a1") == fills
    assert market.phases[1] == AUCTION


@pytest.mark.rule("1.5")
def test_an_interruption_anywhere_begins_before_any_stop_trades():
    market = Market(expiries=3, path_priority=PathPriority.DIRECT, volatility=WHOLE_PRODUCT)
    market.beta.sell(1, "100", instrument=THIRD)
    market.gamma.buy(1, "100", instrument=THIRD)
    market.beta.sell(1, "101")
    market.beta.sell(1, "110", instrument=THIRD)
    market.beta.sell(1, "-8", instrument=market.spread(1, 3))
    market.beta.sell(1, "103")
    market.gamma.buy(1, "103", **stop("101", "stop_limit"))

    told = market.alpha.buy(2, "102")

    assert told.trades == ["1@101"]
    assert told.index(f"phase {AUCTION}") < told.index(triggered("g2"))


@pytest.mark.rule("2.6(1)", "3.7(2)", "3.8(1)")
@pytest.mark.parametrize(("terms", "trades"), [({}, ["1@1"]), ({"self_match_id": "7"}, [])])
def test_own_spread_orders_that_meet_at_a_reopening_are_no_cross_but_can_be_prevented(terms, trades):
    market = Market()
    market.enter_phase("opening_auction")
    market.alpha.sell(1, "1", instrument=market.spread(1, 2), **terms)
    market.colleague.buy(1, "2", instrument=market.spread(1, 2), **terms)

    assert market.enter_phase("continuous").trades == trades
    assert (market.alpha.status("a1").open, market.engine.market.violations) == (0, [])
