from dataclasses import replace
from datetime import date
from itertools import product

import pytest

from tests.support.market import BACK, EXPIRIES, FRONT, FUTURE, Market, accepted, rejected, stop
from venue.engine.model.commands import SetPhase
from venue.engine.model.terms import AuctionOnly, InstrumentRef, LegRef
from venue.reference.listing.strategies import make_strategy
from venue.reference.products.contracts import Instrument, Leg, Phase, ProductKind, PutCall, StrategyKind
from venue.reference.products.prices import UNIT

OPTION = replace(FUTURE, symbol="OPT", kind=ProductKind.OPTION, underlying="FUT")
OTHER = replace(FUTURE, symbol="OTH")
# Calls 21 to 24 and puts 31 to 34, at the strikes 90, 100, 110 and 120.
MORE = (
    *(
        Instrument(first + n, OPTION, EXPIRIES[0], settlement * UNIT, put_call, (90 + 10 * n) * UNIT)
        for first, put_call, settlements in ((21, PutCall.CALL, (12, 5, 2, 1)), (31, PutCall.PUT, (2, 5, 12, 21)))
        for n, settlement in enumerate(settlements)
    ),
    Instrument(41, OTHER, date(2022, 12, 8), 60 * UNIT),
    Instrument(42, OTHER, date(2023, 3, 8)),
    Instrument(43, OTHER, date(2023, 6, 8), 60 * UNIT),
)


@pytest.fixture
def market():
    return Market(expiries=8, more_instruments=MORE)


def bought(*ids):
    return [(1, n) for n in ids]


@pytest.mark.rule("2.2")
@pytest.mark.parametrize(
    ("legs", "kind", "name"),
    [
        ([(1, 1), (-1, 2)], StrategyKind.STANDARD_FUTURES, "calendar spread"),
        ([(1, 1), (-2, 2), (1, 3)], StrategyKind.STANDARD_FUTURES, "butterfly"),
        ([(1, 1), (-1, 2), (-1, 3), (1, 4)], StrategyKind.STANDARD_FUTURES, "condor"),
        (bought(1, 2, 3, 4), StrategyKind.PACK_OR_BUNDLE, "pack"),
        (bought(*range(1, 9)), StrategyKind.PACK_OR_BUNDLE, "bundle"),
        (bought(1, 2, 4), StrategyKind.STRIP, "strip"),
        ([(1, 21), (-1, 22)], StrategyKind.STANDARD_OPTIONS, "call spread"),
        ([(1, 31), (-1, 32)], StrategyKind.STANDARD_OPTIONS, "put spread"),
        (bought(22, 32), StrategyKind.STANDARD_OPTIONS, "straddle"),
        (bought(31, 23), StrategyKind.STANDARD_OPTIONS, "strangle"),
        ([(-1, 31), (1, 32), (1, 23), (-1, 24)], StrategyKind.STANDARD_OPTIONS, "iron condor"),
        ([(3, 21), (-2, 34)], StrategyKind.NON_STANDARD_OPTIONS, "options strategy"),
        ([(10, 22), (-1, 1, "100")], StrategyKind.VOLATILITY, "volatility strategy"),
        ([(1, 1), (-2, 41)], StrategyKind.INTER_PRODUCT, "inter-product spread"),
    ],
)
def test_each_kind_is_recognised_from_its_legs(market, legs, kind, name):
    assert market.create(*legs) == [f"{kind}: {name}"]


@pytest.mark.rule("2.2")
@pytest.mark.parametrize(
    ("legs", "kind", "says"),
    [
        ([(1, 1)], None, "2 to 20 legs, not 1"),
        ([(1, 1), (-1, 1)], None, "one leg only"),
        ([(1, 1), (0, 2)], None, "must not be zero"),
        ([(2, 1), (-2, 2)], None, "no common factor"),
        ([(1, 1), (-3, 2)], None, "1 -3"),
        (bought(1, 2, 3, 5), StrategyKind.PACK_OR_BUNDLE, "202212, 202303, 202306, 202312"),
        (bought(41, 42), None, "settlement prices"),
        ([(3, 21), (-2, 34)], StrategyKind.STANDARD_OPTIONS, "standard"),
        (bought(21, 22, 23, 24, 31, 32), None, "at most 5 legs, not 6"),
        ([(10, 22), (-1, 1)], None, "needs a price for its futures leg"),
        ([(10, 22), (-1, 41, "60")], None, "is hedged with FUT, not OTH"),
        ([(10, 22), (-1, 1, "100"), (-1, 2, "100")], None, "one futures leg"),
        ([(1, 1), (-1, 43)], None, "one maturity, not 202212 and 202306"),
        (bought(1, 41), None, "buys one future and sells another"),
        ([(1, 1), (-1, 2)], StrategyKind.STRIP, "the legs make a calendar spread"),
    ],
)
def test_a_refused_strategy_names_the_condition_that_failed(market, legs, kind, says):
    assert says in market.create(*legs, kind=kind).text
    assert not market.engine.market.strategies


def test_the_same_legs_in_another_order_or_sign_are_the_same_instrument(market):
    answers = [market.create(*legs).events[0] for legs in ([(1, 1), (-1, 2)], [(-1, 2), (1, 1)], [(-1, 1), (1, 2)])]

    assert {answer.instrument.id for answer in answers} == {900001}
    assert [(answer.is_new, answer.as_asked) for answer in answers] == [(True, True), (False, False), (False, False)]


def test_an_order_by_legs_must_have_the_direction_of_the_instrument(market):
    market.spread(1, 2)

    def by_legs(front, back):
        return InstrumentRef(legs=(LegRef(BACK, back), LegRef(FRONT, front)))

    assert market.alpha.buy(1, "1", instrument=by_legs(1, -1)) == [accepted("a1")]
    assert "900001" in market.alpha.buy(1, "1", instrument=by_legs(-1, 1)).text
    assert market.alpha.buy(1, "1", instrument=by_legs(1, 1)) == [rejected("UNKNOWN_INSTRUMENT")]


@pytest.mark.rule("3.1(2)")
@pytest.mark.parametrize(
    ("price", "terms"),
    [(None, {}), ("1", stop("1", "stop_limit")), ("1", stop("2", "oco")), ("1", {"auction_only": AuctionOnly.OPENING})],
)
def test_a_strategy_takes_limit_orders_only(market, price, terms):
    assert market.alpha.buy(1, price, instrument=market.spread(1, 2), **terms) == [rejected("UNSUPPORTED_ORDER")]


def test_a_strategy_has_its_own_tick_and_may_be_priced_at_or_below_zero():
    market = Market(strategy_tick=UNIT // 20)
    spread = market.spread(1, 2)

    assert market.alpha.buy(1, "-0.05", instrument=spread) == [accepted("a1")]
    assert market.alpha.buy(1, "0", instrument=spread) == [accepted("a2")]
    assert "0.05" in market.alpha.buy(1, "0.01", instrument=spread).text


def legs_of_a_purchase(market, legs, quantity, price):
    strategy = market.strategy(*legs)
    market.beta.sell(quantity, price, instrument=strategy)
    return market.alpha.buy(quantity, price, instrument=strategy).legs("a1")


@pytest.mark.rule("3.8(2)")
def test_leg_prices_weighted_by_their_ratios_add_up_to_the_price(market):
    # 100 - 2 * 100.2 + 100 = -0.4
    legs = legs_of_a_purchase(market, [(1, 1), (-2, 2), (1, 3)], 3, "-0.4")

    assert legs == ["+3 of 1@100", "-6 of 2@100.2", "+3 of 3@100"]


@pytest.mark.rule("3.8(2)")
@pytest.mark.parametrize(
    ("ratios", "price"),
    [
        *product([(3, -2), (7, -5), (1, -99)], ["-30.1", "0", "0.1", "44.7"]),
        *product([(2, 3), (7, 5)], ["0.1", "44.7"]),
    ],
)
def test_leg_prices_add_up_for_any_ratios(market, ratios, price):
    strategy = market.strategy(*zip(ratios, (21, 34), strict=True))
    market.beta.sell(1, price, instrument=strategy)
    fill = next(e.fill for e in market.alpha.buy(1, price, instrument=strategy).events if getattr(e, "fill", None))

    assert sum(leg.side * leg.quantity * leg.price for leg in fill.legs) == market.price(price)
    assert all(leg.price > 0 for leg in fill.legs)


@pytest.mark.rule("3.8(4)")
def test_a_pack_is_priced_as_the_change_from_each_previous_settlement(market):
    market.settle("99")
    market.advance_to("2022-12-06 10:00")
    market.settle("98")

    legs = legs_of_a_purchase(market, bought(1, 2, 3, 4), 2, "0.3")

    assert legs == ["+2 of 1@99.3", "+2 of 2@100.3", "+2 of 3@100.3", "+2 of 4@100.3"]


@pytest.mark.rule("3.8(3)")
def test_a_volatility_strategy_is_priced_by_its_options_and_its_future_keeps_its_price(market):
    legs = legs_of_a_purchase(market, [(10, 22), (-1, 1, "101.5")], 2, "54")

    assert legs == ["+20 of 22@5.4", "-2 of 1@101.5"]


@pytest.mark.rule("3.8(1)")
def test_a_strategy_trades_only_while_every_leg_is_in_continuous_trading(market):
    spread = market.spread(1, 2)
    market.interrupt(BACK)
    market.beta.sell(1, "0.5", instrument=spread)

    assert market.alpha.buy(1, "0.8", instrument=spread) == [accepted("a1")]
    # The older order rests, and gives the price.
    assert market.advance(s=30).trades == ["1@0.5"]


def test_a_direct_trade_in_a_strategy_leaves_the_last_price_of_its_legs(market):
    legs_of_a_purchase(market, [(1, 1), (-1, 2)], 1, "5")

    assert market.book.prices.last is None


def test_the_cross_rule_holds_in_a_strategy(market):
    spread = market.spread(1, 2)
    market.alpha.sell(5, "-1", instrument=spread)

    assert market.colleague.buy(5, "-1", instrument=spread) == [rejected("CROSS_NO_REQUEST")]
    market.alpha.request_trade(5, spread)
    market.advance(s=1)
    assert market.colleague.buy(5, "-1", instrument=spread).trades == ["5@-1"]


def test_legs_kept_as_given_lose_a_price_that_only_a_hedge_may_have():
    legs = (Leg(MORE[1], -1, 5 * UNIT), Leg(MORE[0], 1, 12 * UNIT))

    assert make_strategy(7, legs, as_given=True).legs == (Leg(MORE[1], -1), Leg(MORE[0], 1))


@pytest.mark.rule("2.4(1)", "3.8(2)", "3.8(4)")
@pytest.mark.parametrize(
    ("legs", "too_low", "lowest"),
    [(bought(22, 32), "0", "0.1"), (bought(1, 2, 4), "-100", "-99.9"), ([(10, 22), (-1, 1, "100")], "0", "1")],
)
def test_a_price_that_would_put_a_leg_at_zero_or_below_is_refused(market, legs, too_low, lowest):
    strategy = market.strategy(*legs)

    assert market.alpha.sell(1, too_low, instrument=strategy) == [rejected("INVALID_PRICE")]
    assert market.alpha.quote(bid=(1, too_low), instrument=strategy) == ["quoted INVALID_PRICE"]
    assert market.alpha.sell(1, lowest, instrument=strategy) == [accepted("a3")]


@pytest.mark.rule("1.4(4)", "3.8(1)")
@pytest.mark.parametrize("first_leg", ["pre_trading", "opening_auction", "continuous"])
def test_a_strategy_is_in_the_strictest_phase_of_its_legs(market, first_leg):
    spread = market.strategy((1, 1), (-1, 41))
    market.enter_phase(first_leg)
    market.send(SetPhase("OTH", Phase.POST_TRADING))

    assert market.alpha.quote(bid=(1, "40"), instrument=spread) == ["quoted NOT_IN_PHASE"]
