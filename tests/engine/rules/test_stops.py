import pytest

from tests.support.market import (
    accepted,
    expired,
    rejected,
    stop,
    triggered,
)
from venue.engine.model.terms import Validity


def triggers(told):
    return [line.split()[1] for line in told if line.startswith("triggered")]


@pytest.mark.rule("3.4(1)", "3.4(3)")
@pytest.mark.parametrize(("price", "expected"), [("100.9", []), ("101", ["a1"]), ("101.1", ["a1"])])
def test_stop_waits_outside_the_book_until_a_trade_reaches_it(market, price, expected):
    assert market.alpha.buy(1, **stop("101")) == [accepted("a1")]
    assert triggers(market.trade_at(price)) == expected


@pytest.mark.rule("3.4(1)")
@pytest.mark.parametrize(("kind", "limit"), [("stop", None), ("stop_limit", "102"), ("oco", "98")])
def test_trigger_that_the_last_trade_has_reached_is_refused(market, kind, limit):
    market.trade_at("100")

    assert market.alpha.buy(1, limit, **stop("100", kind)) == [rejected("STOP_PRICE")]
    assert market.alpha.buy(1, limit, **stop("100.1", kind)) == [accepted("a2")]
    assert market.alpha.replace("a2", 1, limit, **stop("100", kind)) == [rejected("STOP_PRICE")]


@pytest.mark.rule("3.4(1)")
def test_stop_becomes_a_market_order_after_the_incoming_order_has_finished(market):
    market.alpha.buy(3, **stop("100"))
    market.gamma.buy(1, "99")
    for price in ("100", "100.5", "101", "101.1"):
        market.beta.sell(1, price)

    told = market.gamma.buy(2, "100.5")
    assert (told.fills("g2"), told.fills("a1")) == (["1@100", "1@100.5"], ["1@101"])


@pytest.mark.rule("3.4(2)", "3.4(3)")
def test_stops_go_by_trigger_then_time_and_a_cascade_queues_behind(market):
    for trigger in ("101", "100", "99.5", "100"):
        market.alpha.buy(1, "105", **stop(trigger, "stop_limit"))
    for price in ("101", "102", "103", "104"):
        market.beta.sell(1, price)
    assert market.bids == []

    told = market.trade_at("100")
    assert triggers(told) == ["a3", "a2", "a4", "a1"]
    assert [told.fills(name) for name in triggers(told)] == [["1@101"], ["1@102"], ["1@103"], ["1@104"]]


@pytest.mark.rule("3.4(2)")
def test_triggered_order_ranks_from_its_triggering(market):
    market.alpha.buy(1, "99", **stop("100", "stop_limit"))
    market.colleague.buy(1, "99")
    market.trade_at("100")

    assert market.beta.sell(1, "99").fills("c1") == ["1@99"]


@pytest.mark.rule("3.4(1)", "3.4(2)")
@pytest.mark.parametrize("auction", ["opening", "intraday", "volatility", "closing"])
def test_auction_price_triggers_within_the_trading_period_only(market, auction):
    market.enter_phase(f"{auction}_auction")
    market.alpha.buy(1, "102", **stop("101", "stop_limit"))
    market.beta.sell(2, "101")
    market.gamma.buy(1, "101")

    told = market.enter_phase("post_trading" if auction == "closing" else "continuous")
    assert (triggers(told), told.trades) == (([], ["1@101"]) if auction == "closing" else (["a1"], ["1@101"] * 2))


@pytest.mark.rule("3.4(4)")
def test_stops_end_with_their_validity_or_a_cancel_and_a_replace_moves_the_trigger(market):
    market.alpha.buy(1, **stop("101"))
    for _ in range(3):
        market.alpha.buy(1, **stop("101"), validity=Validity.GTC)
    market.alpha.cancel("a2")
    market.alpha.replace("a3", 1, None, **stop("101.1"))

    assert market.advance_to("2022-12-06 10:00") == [expired("a1")]
    assert triggers(market.trade_at("101")) == ["a4"]
    assert triggers(market.trade_at("101.1")) == ["a6"]


@pytest.mark.rule("3.5")
def test_oco_trades_at_its_limit_and_the_whole_rest_turns_into_a_market_order(market):
    market.alpha.buy(5, "99.5", **stop("101", "oco"))
    market.gamma.buy(1, "99")
    assert market.beta.sell(2, "99.5").fills("a1") == ["2@99.5"]
    market.beta.sell(10, "101")

    assert market.gamma.buy(1, "101").fills("a1") == ["3@101"]
    assert market.bids == ["1@99"]


@pytest.mark.rule("3.5")
def test_filled_oco_never_triggers(market):
    market.alpha.buy(1, "99", **stop("101", "oco"))

    assert market.beta.sell(1, "99").trades == ["1@99"]
    assert triggers(market.trade_at("101")) == []


@pytest.mark.rule("3.4(2)", "2.6(1)")
def test_triggered_stop_is_no_cross(market):
    market.colleague.sell(1, "101")
    market.alpha.buy(1, "101", **stop("100", "stop_limit"))

    assert market.trade_at("100").trades == ["1@100", "1@101"]


@pytest.mark.rule("2.4(4)", "3.4(2)")
def test_a_stop_whose_quantity_is_raised_converts_after_the_others_at_its_trigger(market):
    market.alpha.buy(1, "102", **stop("101", "stop_limit"))
    market.colleague.buy(1, "102", **stop("101", "stop_limit"))
    market.alpha.replace("a1", 2, "102", **stop("101", "stop_limit"))

    assert market.trade_at("101")[-2:] == [triggered("c1"), triggered("a2")]
