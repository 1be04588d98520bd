import pytest

from tests.support.market import (
    Market,
    accepted,
    cancelled,
    joined,
    left,
    phase,
    trade,
)
from venue.engine.model.events import Status
from venue.engine.model.terms import AuctionOnly, Validity
from venue.reference.products.contracts import Allocation, ProductKind

OPENING, CLOSING, ALL = AuctionOnly


@pytest.mark.rule("1.4(1)", "3.1(6)", "2.4(2)")
def test_pre_trading_collects_orders_for_the_opening(market):
    market.enter_phase("pre_trading")

    assert market.alpha.buy(5, "101") + market.beta.sell(3, "99") == [accepted("a1"), accepted("b1")]
    assert market.enter_phase("opening_auction") == [phase("opening_auction")]
    assert market.enter_phase("continuous").trades == ["3@101"]
    assert (market.bids, market.asks) == (["2@101"], [])


@pytest.mark.rule("1.4(2)", "1.4(3)")
@pytest.mark.parametrize(
    ("call", "then"),
    [
        ("opening_auction", "continuous"),
        ("intraday_auction", "continuous"),
        ("closing_auction", "post_trading"),
        ("pre_trading", "continuous"),
    ],
)
def test_netting_trades_the_indicative_price(open_market, call, then):
    market = open_market(settlement="12500")
    market.enter_phase(call)
    for quantity, price in ((2, None), (5, "12500"), (10, "12497")):
        market.alpha.buy(quantity, price)
    market.beta.sell(15, "12499")
    market.beta.sell(5)

    assert market.indicative == "7@12499"
    told = market.enter_phase(then)
    assert (told.trades, told.fills("b2"), told[-1]) == (["7@12499"], ["5@12499"], phase(then))
    assert (market.bids, market.asks) == (["10@12497"], ["13@12499"])


@pytest.mark.rule("1.4(2)")
@pytest.mark.parametrize(("last", "price"), [(None, "100"), ("101", "101"), ("105", "102"), ("90", "98")])
def test_tie_goes_to_the_price_nearest_the_last_trade_or_the_settlement(market, last, price):
    if last:
        market.alpha.buy(1, last)
        market.beta.sell(1, last)
    market.enter_phase("intraday_auction")
    market.alpha.buy(5, "102")
    market.beta.sell(5, "98")

    assert market.indicative == f"5@{price}"


@pytest.mark.rule("1.4(2)")
def test_without_a_reference_the_price_is_the_middle():
    market = Market(settlement=None)
    market.enter_phase("opening_auction")
    market.alpha.buy(5, "104")
    market.beta.sell(5, "98")

    assert market.indicative == "5@101"


@pytest.mark.rule("1.4(2)")
@pytest.mark.parametrize(("bid", "ask"), [(None, None), ("99.9", "100")])
def test_auction_may_end_without_a_price(market, bid, ask):
    market.enter_phase("opening_auction")
    market.alpha.buy(5, bid)
    market.beta.sell(5, ask)

    assert market.enter_phase("continuous") == [phase("continuous")]


@pytest.mark.rule("2.5(3)", "2.5(4)")
def test_netting_fills_market_orders_then_better_limits_then_shares_out(open_market):
    market = open_market(allocation=Allocation.PRO_RATA)
    market.enter_phase("opening_auction")
    for quantity, price in ((20, "100"), (20, "100"), (50, "100"), (3, "101"), (2, None)):
        market.alpha.buy(quantity, price)
    market.beta.sell(30, "100")
    market.enter_phase("continuous")

    assert [market.alpha.status(f"a{n}").filled for n in range(1, 6)] == [6, 5, 14, 3, 2]


@pytest.mark.rule("3.9(1)")
@pytest.mark.parametrize("price", ["100", None])
@pytest.mark.parametrize(
    ("call", "ids"),
    [
        ("opening_auction", ["a1", "a3"]),
        ("intraday_auction", ["a2", "a3"]),
        ("closing_auction", ["a2", "a3"]),
        ("volatility_auction", []),
    ],
)
def test_auction_only_orders_join_their_auctions_and_then_wait_again(market, call, ids, price):
    for restriction in (OPENING, CLOSING, ALL):
        market.alpha.buy(1, price, auction_only=restriction)

    assert market.enter_phase(call) == [phase(call), *map(joined, ids)]
    assert market.enter_phase("continuous") == [*map(left, ids), phase("continuous")]
    assert market.beta.sell(1, "99") == [accepted("b1")]
    assert market.alpha.status("a3").status is Status.WAITING


@pytest.mark.rule("3.9(2)")
def test_auction_only_order_ranks_from_the_start_of_the_call(market):
    market.alpha.buy(2, "100", auction_only=CLOSING)
    market.alpha.buy(2, "100", auction_only=ALL)
    market.alpha.buy(2, "100")
    market.enter_phase("closing_auction")
    market.alpha.buy(2, "100")
    market.beta.sell(5, "100")
    market.enter_phase("post_trading")

    assert [market.alpha.status(f"a{n}").filled for n in range(1, 5)] == [2, 1, 2, 0]


@pytest.mark.rule("3.9(2)")
def test_auction_only_ioc_gets_one_auction(market):
    assert market.alpha.buy(5, "100", auction_only=ALL, validity=Validity.IOC) == [accepted("a1")]
    market.beta.sell(2, "100")
    market.enter_phase("intraday_auction")

    assert market.enter_phase("continuous")[-3:] == [
        trade(2, "100"),
        cancelled("a1", "IMMEDIATE_OR_CANCEL"),
        phase("continuous"),
    ]


@pytest.mark.rule("1.4(2)")
def test_a_settlement_price_of_zero_makes_no_auction_price_of_zero():
    market = Market(kind=ProductKind.OPTION)
    market.settle("0")
    market.enter_phase("closed")
    market.enter_phase("opening_auction")
    market.alpha.buy(1, "5")
    market.beta.sell(1)

    assert market.indicative == "1@0.1"
