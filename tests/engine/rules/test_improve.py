from dataclasses import replace

import pytest

from tests.support.market import (
    BACK,
    FUTURE,
    accepted,
    announced,
    cancelled,
    filled,
    phase,
    rejected,
    trade,
)
from venue.engine.model.terms import AuctionOnly, Capacity, Side
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Allocation

ANNOUNCED = [accepted("a1"), accepted("a2"), announced("improve")]
TIME, PRO_RATA = Allocation.TIME, Allocation.PRO_RATA


def ensured_half(market, quantity=100, **more):
    return market.alpha.improve(quantity, "100", only="ensured", ensured={"contra_firm": "BETA"}, **more)


def simple_half(market, quantity=100, **more):
    return market.beta.improve(quantity, "100", only="simple", simple={"contra_firm": "ALPHA"}, **more)


@pytest.mark.rule("2.7(2)", "2.7(3)")
def test_improve_is_announced_locked_and_executed_when_the_period_has_passed(market):
    told = market.alpha.improve(100, "100")
    news = told.events[-1]

    assert told == ANNOUNCED
    assert (news.side, news.quantity, news.price) == (market.side(Side.BUY), 100, market.price("100"))
    assert (news.until_ns - news.time_ns, market.bids, market.asks) == (150_000_000, [], [])
    assert market.alpha.cancel("a2") == market.alpha.replace("a1", 5, "100") == [rejected("IMPROVE_LOCKED")]
    assert market.alpha.disconnect() == market.advance(ns=149_999_999) == []
    assert market.advance(ns=1) == [filled("a1", 100, "100"), filled("a2", 100, "100"), trade(100, "100")]


@pytest.mark.rule("2.7(4)")
@pytest.mark.parametrize(
    ("allocation", "before", "during", "furthest", "ensured", "simple"),
    [
        (TIME, None, None, None, ["100@50"], ["100@50"]),
        (TIME, None, (30, "49.8"), None, ["30@49.8", "70@50"], ["70@50"]),
        (TIME, None, (30, "50"), None, ["100@50"], ["100@50"]),
        (PRO_RATA, None, (30, "50"), None, ["100@50"], ["100@50"]),
        (TIME, (20, "50"), None, None, ["100@50"], ["80@50"]),
        (PRO_RATA, (20, "50"), None, None, ["100@50"], ["84@50"]),
        (TIME, None, (30, "49.8"), "49.5", ["42@49.8", "58@50"], ["12@49.8", "58@50"]),
        (TIME, None, (200, "49.8"), "49.5", ["100@49.8"], ["40@49.8"]),
        (TIME, None, (30, "49.4"), "49.5", ["30@49.4", "70@50"], ["70@50"]),
        (TIME, None, (32, "49.5"), "49.5", ["44@49.5", "56@50"], ["12@49.5", "56@50"]),
        (TIME, (30, "49.8"), None, "49.5", ["30@49.8", "70@50"], ["70@50"]),
        (TIME, (80, "49.8"), (50, "49.8"), "49.5", ["100@49.8"], ["20@49.8"]),
        (TIME, None, (30, "50.1"), None, ["100@50"], ["100@50"]),
        (TIME, None, (30, None), None, ["100@50"], ["70@50"]),
    ],
)
def test_allocation_and_participation(open_market, allocation, before, during, furthest, ensured, simple):
    market = open_market(settlement="50", allocation=allocation)
    if before:
        market.beta.sell(*before)
    market.alpha.improve(100, "50", furthest=furthest)
    if during:
        market.gamma.sell(*during)

    told = market.advance(ms=150)

    assert (told.fills("a1"), told.fills("a2")) == (ensured, simple)
    assert (cancelled("a2", "IMPROVE_ENDED") in told) == (simple != ensured)
    assert market.alpha.status("a2").open == 0


@pytest.mark.rule("2.7(4)")
def test_better_bid_in_the_period_takes_nothing(market):
    market.alpha.improve(100, "100")

    assert market.beta.buy(10, "101") == [accepted("b1")]
    assert market.advance(ms=150) == [filled("a1", 100, "100"), filled("a2", 100, "100"), trade(100, "100")]


@pytest.mark.rule("2.7(4)")
def test_improve_needs_continuous_trading_to_the_end(market):
    market.alpha.improve(100, "100")

    assert market.enter_phase("intraday_auction") == [
        cancelled("a1", "IMPROVE_ENDED"),
        cancelled("a2", "IMPROVE_ENDED"),
        phase("intraday_auction"),
    ]
    assert market.advance(ms=150) == []
    assert market.alpha.improve(100, "100") == [rejected("NOT_IN_PHASE")]


@pytest.mark.rule("2.7(1)")
def test_price_must_beat_the_best_limit_and_the_furthest_price_lie_beyond_it(market):
    market.beta.buy(1, "100")

    assert market.alpha.improve(100, "100") == [rejected("IMPROVE_PRICE")]
    assert market.alpha.improve(100, "100.1", furthest="100.2") == [rejected("IMPROVE_PRICE")]
    assert market.alpha.improve(100, "100.1", furthest="100.1")[-1] == announced("improve")


@pytest.mark.rule("2.7(1)")
@pytest.mark.parametrize("simple", [{"quantity": 99}, {"price": "100.1"}, {"side": Side.BUY}])
def test_orders_must_oppose_each_other(market, simple):
    assert market.alpha.improve(100, "100", simple=simple) == [rejected("IMPROVE_MISMATCH")]


@pytest.mark.rule("2.7(1)")
@pytest.mark.parametrize("terms", [{"price": None}, {"auction_only": AuctionOnly.ALL}, {"book_or_cancel": True}])
def test_opposing_orders_are_plain_limit_orders(market, terms):
    assert market.alpha.improve(100, "100", ensured=terms, simple=terms) == [rejected("UNSUPPORTED_ORDER")]


@pytest.mark.rule("2.7(1)")
@pytest.mark.parametrize("quantity", [9, 10, 20, 21])
def test_volume_limits_include_their_ends(open_market, quantity):
    market = open_market(improve=replace(FUTURE.improve, min_quantity=10, max_quantity=20))

    assert market.alpha.improve(quantity, "100") == (
        ANNOUNCED if quantity in (10, 20) else [rejected("IMPROVE_VOLUME")]
    )


@pytest.mark.rule("2.7(1)")
def test_own_orders_are_the_traders_orders_in_this_book(market):
    market.alpha.sell(1, "105")
    market.alpha.sell(1, "105", instrument=BACK)
    market.alpha.quote(ask=(1, "105"))
    market.colleague.sell(1, "105")

    assert market.alpha.improve(100, "100") == [rejected("IMPROVE_OWN_ORDERS")]
    market.alpha.cancel("a1")
    assert market.alpha.improve(100, "100")[-1] == announced("improve")


@pytest.mark.rule("2.7(1)", "2.7(5)")
def test_earliest_improve_code_wins(open_market):
    market = open_market(improve=replace(FUTURE.improve, min_quantity=10))
    market.alpha.buy(1, "100")
    improve, own, nameless = market.alpha.improve, {"capacity": Capacity.OWN, "client": None}, {"client": None}

    assert improve(5, "100", ensured=own, simple={"quantity": 6}) == [rejected("IMPROVE_MISMATCH")]
    assert improve(5, "100", ensured=own) == [rejected("IMPROVE_VOLUME")]
    assert improve(10, "100", ensured=own) == [rejected("IMPROVE_NOT_CLIENT")]
    assert improve(10, "100", ensured=nameless) == [rejected("IMPROVE_SAME_OWNER")]
    assert improve(10, "100", simple={"client": "CLIENT"}) == [rejected("IMPROVE_SAME_OWNER")]
    assert improve(10, "100") == [rejected("IMPROVE_OWN_ORDERS")]


@pytest.mark.rule("2.7(2)")
def test_product_decides_who_may_improve(open_market):
    unavailable = [rejected("IMPROVE_NOT_AVAILABLE")]
    flaw = catalogue.IMPROVE_SHAPE(what="there are three sides")

    assert open_market(improve=None).alpha.improve(100, "100", flaw=flaw) == unavailable
    assert open_market().alpha.improve(100, "100", flaw=flaw) == [rejected("IMPROVE_MISMATCH")]
    assert open_market(improve=replace(FUTURE.improve, one_firm=False)).alpha.improve(100, "100") == unavailable
    assert ensured_half(open_market(improve=replace(FUTURE.improve, two_firms=False))) == unavailable


@pytest.mark.rule("2.7(2)")
@pytest.mark.parametrize("ensured_first", [True, False])
def test_two_firms_start_the_period_with_the_second_side(market, ensured_first):
    halves = [lambda: ensured_half(market), lambda: simple_half(market, furthest="99")]
    first, second = halves if ensured_first else reversed(halves)

    assert first() == [accepted("a1" if ensured_first else "b1")]
    assert market.advance(ns=29_999_999_999) == []
    assert second() == [accepted("b1" if ensured_first else "a1"), announced("improve")]
    market.gamma.sell(30, "99.5")
    assert market.advance(ms=149) == []
    assert market.advance(ms=1).fills("b1") == ["12@99.5", "58@100"]


@pytest.mark.rule("2.7(2)")
def test_lone_side_outlives_wrong_answers_and_times_out(market):
    ensured_half(market)

    assert simple_half(market, 99) == [rejected("IMPROVE_MISMATCH")]
    assert ensured_half(market) == [rejected("DUPLICATE_ORDER_ID")]
    assert market.gamma.improve(100, "100", only="simple") == [rejected("IMPROVE_MISMATCH")]
    assert market.advance(s=30) == [cancelled("a1", "IMPROVE_TIMED_OUT")]


@pytest.mark.rule("2.7(2)")
def test_lone_side_can_be_withdrawn(market):
    ensured_half(market)

    assert market.alpha.cancel("a1") == [cancelled("a2")]
    assert simple_half(market) == [accepted("b1")]
    assert market.advance(s=30) == [cancelled("b1", "IMPROVE_TIMED_OUT")]


def test_improve_without_a_price_is_told_which_field_is_missing(market):
    flaw = catalogue.MISSING(needer="a limit order", field="Price(44)")

    assert market.alpha.improve(100, None, flaw=flaw) == [rejected("MISSING_FIELD")]


@pytest.mark.rule("2.7(4)")
@pytest.mark.parametrize(
    ("who", "from_simple"), [("gamma", ["12@99.8", "57@100"]), ("colleague", ["69@100"]), ("beta", ["69@100"])]
)
def test_only_an_order_of_a_firm_outside_the_improve_lets_the_simple_order_take_part(market, who, from_simple):
    market.gamma.sell(30, "99.8")
    market.alpha.improve(100, "100", only="ensured", ensured={"contra_firm": "BETA"})
    market.beta.improve(100, "100", only="simple", simple={"contra_firm": "ALPHA"}, furthest="99.5")
    getattr(market, who).sell(1, "99.8")

    assert market.advance(ms=150).fills("b1") == from_simple


@pytest.mark.rule("2.7(2)")
def test_a_first_side_that_has_ended_is_not_joined_and_takes_no_room(market, monkeypatch):
    monkeypatch.setattr("venue.engine.rules.crosses.improve.MAX_IMPROVES", 1)
    market.alpha.improve(100, "100", only="ensured", ensured={"contra_firm": "BETA"})
    market.alpha.mass_cancel()

    assert market.beta.improve(100, "100", only="simple", simple={"contra_firm": "ALPHA"}) == [accepted("b1")]
    assert market.alpha.improve(100, "100", cross_id="y")[0] == accepted("a3")


@pytest.mark.rule("2.7(5)")
def test_the_same_client_code_at_two_firms_is_two_clients(market):
    ensured_half(market)

    told = market.beta.improve(100, "100", only="simple", simple={"contra_firm": "ALPHA", "client": "CLIENT"})

    assert told == [accepted("b1"), announced("improve")]
