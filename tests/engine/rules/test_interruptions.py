from dataclasses import replace

import pytest

from tests.support.market import (
    BACK,
    FRONT,
    VOLATILITY,
    accepted,
    cancelled,
    phase,
    quote_removed,
    rejected,
    stop,
    trade,
)
from venue.engine.model.terms import AuctionOnly
from venue.reference.rulebook.editions import EDITIONS
from venue.reference.times import SECOND_NS

AUCTION, CAUSE = "volatility_auction", "VOLATILITY_INTERRUPTION"


@pytest.fixture
def guarded(open_market):
    """A range of 3 over 10 s, an auction of 30 s, and a trade at 100."""
    market = open_market(volatility=VOLATILITY)
    market.trade_at("100")
    return market


@pytest.mark.rule("1.5")
@pytest.mark.parametrize("age_s", [0, 3600])
def test_the_range_itself_trades_and_the_level_beyond_goes_to_an_auction(guarded, age_s):
    guarded.advance(s=age_s)
    guarded.beta.sell(1, "103")
    guarded.beta.sell(1, "103.1")

    assert guarded.alpha.buy(2, "103.1").trades == ["1@103"]
    assert guarded.phases == [AUCTION, "continuous"]
    assert guarded.advance(ns=30 * SECOND_NS - 1) == []
    told = guarded.advance(ns=1)
    assert (told.trades, told[-1]) == (["1@103.1"], phase("continuous"))


@pytest.mark.rule("1.5")
@pytest.mark.parametrize(("late_ns", "trades"), [(0, []), (1, ["1@104"])])
def test_trade_counts_to_the_end_of_the_window(guarded, late_ns, trades):
    guarded.advance(s=5)
    guarded.trade_at("102")
    guarded.advance(s=5, ns=late_ns)

    assert guarded.trade_at("104").trades == trades


@pytest.mark.rule("1.5")
def test_prices_from_before_the_auction_no_longer_count(open_market):
    market = open_market(volatility=replace(VOLATILITY, window_ns=600 * SECOND_NS))
    market.trade_at("100")
    market.trade_at("104")
    market.advance(s=30)

    assert market.trade_at("107").trades == ["1@107"]
    assert market.trade_at("107.1").trades == []


@pytest.mark.rule("1.5", "2.4(9)")
@pytest.mark.parametrize("whole", [False, True])
def test_quotes_and_non_persistent_orders_end_wherever_trading_is_interrupted(open_market, whole):
    market = open_market(volatility=replace(VOLATILITY, whole_product=whole))
    market.trade_at("100")
    market.alpha.buy(1, "99", persistent=False)
    market.alpha.buy(1, **stop("110"), persistent=False)
    market.alpha.quote(bid=(1, "98"))
    market.alpha.buy(1, "97")
    market.alpha.buy(1, "96", auction_only=AuctionOnly.ALL)
    market.alpha.buy(1, "99", persistent=False, instrument=BACK)

    ended = [cancelled("a1", CAUSE), cancelled("a2", CAUSE), quote_removed("a3", CAUSE)]
    assert market.trade_at("104") == [accepted("g2"), phase(AUCTION), *ended, *[cancelled("a6", CAUSE)] * whole]
    assert (market.bids, market.phases[1]) == (["1@104", "1@97"], AUCTION if whole else "continuous")
    market.advance(s=30)
    assert market.phases == ["continuous"] * 2


@pytest.mark.rule("1.5")
def test_improve_executes_first_and_interrupts_afterwards(guarded):
    guarded.alpha.improve(10, "103.1")

    told = guarded.advance(ms=150)
    assert told[-2:] == [trade(10, "103.1"), phase(AUCTION)]


@pytest.mark.rule("1.5")
def test_improve_at_the_range_does_not_interrupt(guarded):
    guarded.alpha.improve(10, "103")

    assert guarded.advance(ms=150)[-1] == trade(10, "103")


@pytest.mark.rule("1.5", "3.4(2)")
def test_stops_of_an_interrupted_cascade_join_the_auction(guarded):
    for _ in range(2):
        guarded.alpha.buy(1, "104", **stop("101", "stop_limit"))
    guarded.beta.sell(2, "104")

    assert guarded.trade_at("101").trades == ["1@101"]
    assert guarded.advance(s=30).trades == ["2@104"]


@pytest.mark.rule("1.5")
def test_closing_auction_takes_the_place_of_the_volatility_auction(guarded):
    guarded.trade_at("104")

    assert guarded.enter_phase("closing_auction") == [phase("closing_auction")]
    assert guarded.advance(s=60) == []
    assert guarded.enter_phase("post_trading").trades == ["1@104"]


@pytest.mark.rule("1.5")
def test_exchange_interrupts_continuous_trading_and_an_old_timer_ends_no_new_auction(market):
    assert market.interrupt(FRONT, 5 * SECOND_NS) == [phase(AUCTION)]
    assert market.interrupt(FRONT) == [rejected("NOT_IN_PHASE")]
    market.enter_phase("continuous")
    market.interrupt(None, 9 * SECOND_NS)

    assert (market.advance(s=8), market.phases) == ([], [AUCTION] * 2)
    assert market.advance(s=1) == [phase("continuous")]


@pytest.mark.rule("1.4(3)")
@pytest.mark.parametrize(("auction", "then"), [("closing", "post_trading"), ("intraday", "pre_trading")])
def test_broken_off_auction_trades_nothing_and_keeps_the_orders(market, auction, then):
    assert market.break_off() == [rejected("NOT_IN_PHASE")]
    market.enter_phase(f"{auction}_auction")
    market.trade_at("120")

    assert market.break_off() == [phase(then)]
    assert market.bids == market.asks == ["1@120"]


@pytest.mark.parametrize(("edition", "other"), [("2022-12", "continuous"), ("2007-11", AUCTION)])
def test_in_2007_the_exchange_can_only_interrupt_a_whole_product(open_market, edition, other):
    market = open_market(edition=EDITIONS[edition])
    market.interrupt(FRONT)

    assert market.phases == [AUCTION, other]
