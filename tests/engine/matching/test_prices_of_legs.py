"""What a trade in a spread, or through one, does in each contract. Contracts 1 to 4 settled at 100."""

import pytest

from tests.engine.matching.test_synthetic import THIRD, curve, offer_front_through
from tests.engine.rules.test_strategies import OPTION
from tests.support.market import BACK, EXPIRIES, VOLATILITY, Market
from venue.engine.matching.leg_prices import PricedLeg, corrected_leg_prices, strip_price
from venue.engine.model.commands import SetSettlement
from venue.engine.model.events import OrderReport, Trade
from venue.engine.model.terms import Side
from venue.reference.products.contracts import Instrument, PutCall
from venue.reference.products.prices import UNIT


def last_prices(market):
    books = market.engine.market.books.values()
    return {book.instrument.id: book.prices.last / UNIT for book in books if book.prices.last is not None}


@pytest.mark.rule("2.4(8)", "2.5(6)")
def test_a_path_makes_one_trade_in_each_contract_which_names_the_spread_s_leg():
    market = curve()
    offer_front_through(market, 2, 3)

    events = market.alpha.buy(3, "101").events

    fills = {one.cl_ord_id: one for one in events if isinstance(one, OrderReport) and one.fill}
    front, back = (one for one in events if isinstance(one, Trade))
    assert [(name, one.fill.trade_id, one.fill.incoming, one.fill.kind) for name, one in fills.items()] == [
        ("a1", 1, True, "synthetic"),
        ("b1", 1, False, "synthetic"),
        ("g1", 2, False, "synthetic"),
    ]
    assert [(part.cl_ord_id, part.side, part.leg) for part in front.parts] == [
        ("a1", Side.BUY, 0),
        ("b1", Side.SELL, 1),
    ]
    assert [(part.cl_ord_id, part.side, part.leg) for part in back.parts] == [("b1", Side.BUY, 2), ("g1", Side.SELL, 0)]
    assert all(part.exec_id == fills[part.cl_ord_id].exec_id for part in (*front.parts, *back.parts))
    assert {(one.kind, one.incoming, one.time_ns) for one in (front, back)} == {("synthetic", 3, market.now_ns)}
    assert last_prices(market) == {1: 101, 2: 100, 900001: 1}


@pytest.mark.rule("2.4(8)")
def test_spreads_that_meet_only_each_other_leave_the_last_price_of_the_contracts():
    market = curve()
    market.send(SetSettlement(BACK, 90 * UNIT))
    market.beta.sell(2, "1", instrument=market.spread(1, 2))
    market.gamma.sell(2, "0.5", instrument=market.spread(2, 3))

    told = market.alpha.buy(2, "2", instrument=market.spread(1, 3))

    assert told.legs("a1") == ["+2 of 1@100", "-2 of 3@98.5"]
    assert last_prices(market) == {900001: 1, 900002: 0.5, 900003: 1.5}


@pytest.mark.rule("2.5(2)")
def test_an_order_takes_one_level_of_a_path_after_the_other():
    market = curve()
    offer_front_through(market, 2, 2)
    offer_front_through(market, 2, 3, "1.5", "100.2")
    market.gamma.sell(1, "100.1", instrument=BACK)

    assert market.alpha.buy(9, "102").fills("a1") == ["2@101", "1@101.6", "2@101.7"]


@pytest.mark.rule("1.5")
def test_an_order_goes_on_by_another_path_when_a_contract_on_the_way_is_interrupted():
    market = curve(volatility=VOLATILITY)
    market.beta.sell(1, "100", instrument=BACK)
    market.gamma.buy(1, "100", instrument=BACK)
    offer_front_through(market, 2, 1, "4", "96")
    offer_front_through(market, 3, 1)

    told = market.alpha.buy(2, "101")

    assert told.fills("a1") == ["1@101"]
    assert market.phases[:3] == ["continuous", "volatility_auction", "continuous"]
    assert (market.gamma.status("g2").filled, market.gamma.status("g3").filled) == (0, 1)


@pytest.mark.rule("3.8(4)")
def test_a_strip_s_price_is_the_average_change_of_its_legs():
    assert strip_price([PricedLeg(1, 107, settlement=100), PricedLeg(1, 98, settlement=99)], expiries=2) == 3


@pytest.mark.rule("2.5(2)")
def test_paths_of_two_sides_go_before_those_of_three_and_then_the_nearest_expiry():
    market = curve()
    market.colleague.sell(1, "0.5", instrument=market.spread(1, 2))
    market.colleague.sell(1, "0.5", instrument=market.spread(2, 3))
    offer_front_through(market, 4, 1)
    offer_front_through(market, 3, 1)
    market.gamma.sell(1, "100", instrument=THIRD)

    assert [spreads_met(market) for _ in range(3)] == [["b2"], ["b1"], ["c1", "c2"]]


def spreads_met(market):
    reports = (one for one in market.alpha.buy(1, "101").events if isinstance(one, OrderReport))
    return [report.cl_ord_id for report in reports if report.instrument.legs]


def direct_trade(market, strategy, price):
    market.beta.sell(1, price, instrument=strategy)
    return market.alpha.buy(1, price, instrument=strategy).events[-1]


@pytest.mark.rule("3.8(2)")
@pytest.mark.parametrize(("price", "legs"), [("0", [1, 1]), ("5", [6, 1]), ("-5", [1, 6])])
def test_a_leg_is_raised_rather_than_the_other_brought_to_zero(price, legs):
    market = Market(settlement="1")

    assert list(direct_trade(market, market.spread(1, 2), price).leg_prices) == [leg * UNIT for leg in legs]


@pytest.mark.rule("3.8(2)", "3.8(4)")
@pytest.mark.parametrize(
    ("legs", "corrected"), [([(1, 1), (-1, 2)], [103, 100]), ([(1, 1), (1, 2), (1, 4)], [103, 103, 103])]
)
def test_the_legs_of_a_corrected_trade_add_up_to_its_new_price(legs, corrected):
    market = Market(expiries=4)
    trade = direct_trade(market, market.strategy(*legs), "1")

    assert list(corrected_leg_prices(trade, 3 * UNIT)) == [leg * UNIT for leg in corrected]


@pytest.mark.rule("3.8(2)")
@pytest.mark.parametrize("price", ["-0.3", "-0.1", "0", "0.1", "0.4"])
@pytest.mark.parametrize("ratios", [(1, -2, 1), (2, -1), (3, -2), (5, -3, 2), (1, 1, -3)])
def test_no_leg_of_cheap_options_falls_to_zero_if_one_is_bought_and_one_sold(ratios, price):
    calls = [Instrument(n, OPTION, EXPIRIES[0], UNIT // 10, PutCall.CALL, n * UNIT) for n in (21, 22, 23)]
    market = Market(more_instruments=calls)

    trade = direct_trade(market, market.strategy(*zip(ratios, (21, 22, 23), strict=False)), price)

    legs = zip(trade.instrument.legs, trade.leg_prices, strict=True)
    assert sum(leg.ratio * leg_price for leg, leg_price in legs) == market.price(price)
    assert all(leg_price > 0 and leg_price % (UNIT // 10) == 0 for leg_price in trade.leg_prices)
