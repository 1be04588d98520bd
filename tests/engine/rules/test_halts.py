import pytest

from tests.support.market import SCHEDULE, accepted, cancelled, joined, left, notice, phase, quoted, rejected, trade
from venue.engine.model.terms import AuctionOnly, Validity
from venue.reference.products.contracts import Phase
from venue.reference.rulebook.editions import EDITIONS

pytestmark = pytest.mark.rule("2.10")
CLOSING, OPENING = {"auction_only": AuctionOnly.CLOSING}, {"auction_only": AuctionOnly.OPENING}


def test_halt_takes_only_cancellations(market):
    market.alpha.buy(1, "99")
    market.alpha.buy(1, "99", persistent=False)

    assert market.halt() == [phase("halted"), notice("PRODUCT_HALTED"), cancelled("a2", "PRODUCT_HALTED")]
    assert market.alpha.replace("a1", 2, "99") == market.beta.sell(1, "99") == [rejected("NOT_IN_PHASE")]
    assert market.beta.quote(bid=(1, "98")) == [quoted("NOT_IN_PHASE")]
    assert market.alpha.cancel("a1") == [cancelled("a4")]
    assert market.halt(False) == [phase("continuous")]


def test_halt_nets_nothing_and_resumes_where_the_schedule_has_got_to(open_market):
    market = open_market(schedule=SCHEDULE, start="2022-12-05 07:55")
    market.trade_at("100")

    assert market.halt().trades == market.advance_to("2022-12-05 09:00") == []
    assert market.halt(False)[-2:] == [trade(1, "100"), phase("continuous")]


@pytest.mark.rule("3.9(2)")
@pytest.mark.parametrize("lifted_first", [True, False])
@pytest.mark.parametrize("validity", [Validity.DAY, Validity.IOC])
def test_an_auction_only_order_keeps_its_rank_through_a_halt(market, lifted_first, validity):
    market.alpha.buy(1, "100", validity=validity, **CLOSING)
    market.enter_phase("closing_auction")
    market.gamma.buy(1, "100")
    market.beta.sell(1, "100")

    assert market.halt() == [phase("halted"), notice("PRODUCT_HALTED")]
    if lifted_first:
        assert market.halt(False) == [phase("closing_auction")]
    assert market.enter_phase("post_trading").fills("a1") == ["1@100"]


def test_an_opening_auction_that_ran_out_in_the_halt_is_netted_with_its_own_orders(open_market):
    market = open_market(schedule=SCHEDULE, start="2022-12-05 07:55")
    market.alpha.buy(2, "100", **OPENING)
    market.beta.sell(1, "100")
    market.halt()
    market.advance_to("2022-12-05 09:00")

    told = market.halt(False)

    assert told[-3:] == [trade(1, "100"), left("a1"), phase("continuous")]
    assert market.engine.market.trades.get(1).phase is not Phase.HALTED


def test_an_auction_that_the_schedule_leaves_for_good_in_the_halt_is_given_up(open_market):
    market = open_market(schedule=SCHEDULE, start="2022-12-05 22:01")
    market.alpha.buy(1, "100", **CLOSING)
    market.beta.sell(1, "100")
    market.halt()

    assert market.advance_to("2022-12-05 22:10") == [left("a1")]
    assert market.halt(False) == [phase("post_trading")]


def test_an_auction_that_began_in_the_halt_calls_its_orders_in_on_resuming(open_market):
    market = open_market(schedule=SCHEDULE, start="2022-12-05 21:00")
    market.alpha.buy(1, "100", **CLOSING)
    market.halt()

    assert market.advance_to("2022-12-05 22:01") == []
    assert market.halt(False) == [phase("closing_auction"), joined("a1")]


def test_setting_the_next_phase_nets_an_auction_that_began_in_the_halt(open_market):
    market = open_market(schedule=SCHEDULE, start="2022-12-05 21:00")
    market.alpha.buy(1, "100", **CLOSING)
    market.beta.sell(1, "100")
    market.halt()
    market.advance_to("2022-12-05 22:01")

    assert market.enter_phase("post_trading").trades == ["1@100"]


def test_a_halt_outlasts_the_close(open_market):
    market = open_market(schedule=SCHEDULE, start="2022-12-05 22:10")
    market.halt()

    assert market.advance_to("2022-12-06 07:00") == [phase("closed")]
    assert market.advance_to("2022-12-06 09:00") == [phase("halted")]
    assert market.halt(False) == [phase("continuous")]
    assert market.alpha.buy(1, "99") == [accepted("a1")]


def test_a_closed_product_stays_closed_when_it_is_halted_and_resumed(market):
    market.enter_phase("closed")

    assert (market.halt(), market.halt(False)) == ([notice("PRODUCT_HALTED")], [])


@pytest.mark.rule("1.5")
def test_a_volatility_auction_goes_on_after_a_halt_until_its_time_is_up(market):
    market.interrupt()
    market.trade_at("100")
    market.halt()
    market.advance(s=29)

    assert market.halt(False) == [phase("volatility_auction")]
    assert market.advance(s=1).trades == ["1@100"]


@pytest.mark.rule("1.5")
def test_a_volatility_auction_whose_time_ran_out_in_the_halt_is_netted_on_resuming(market):
    market.interrupt()
    market.trade_at("100")
    market.halt()

    assert market.advance(s=30) == []
    assert market.halt(False)[-2:] == [trade(1, "100"), phase("continuous")]


def test_halted_continuous_trading_is_not_netted_on_the_way_to_post_trading(market):
    market.alpha.buy(1)
    market.beta.sell(1, "100")
    market.halt()

    assert market.enter_phase("post_trading") == [phase("post_trading")]


def test_a_halt_does_not_open_the_restricted_period_to_cancels(open_market):
    market = open_market(edition=EDITIONS["2007-11"])
    market.alpha.buy(1, "99", validity=Validity.GTC)
    market.enter_phase("restricted_post_trading")
    market.halt()

    assert market.alpha.cancel("a1") == market.alpha.mass_cancel() == [rejected("NOT_IN_PHASE")]
