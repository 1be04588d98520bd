"""Market orders by the text of 2007, 3.2(2) and (3). Their range is 2."""

from dataclasses import replace

import pytest

from tests.support.market import VOLATILITY
from venue.reference.products.contracts import ProductKind
from venue.reference.products.prices import UNIT
from venue.reference.rulebook.editions import EDITIONS

OF_2007 = EDITIONS["2007-11"]


@pytest.fixture
def market(open_market):
    market = open_market(edition=OF_2007)
    market.trade_at("100")
    return market


def test_a_market_order_in_a_future_meets_limits_only(market):
    market.beta.sell(2)
    market.gamma.sell(1, "101")

    told = market.alpha.buy(3)

    assert (told.fills("b2"), told.fills("g2")) == ([], ["1@101"])


def test_a_market_order_in_an_option_meets_other_market_orders_first(open_market):
    market = open_market(edition=OF_2007, kind=ProductKind.OPTION)
    market.beta.sell(3)
    assert market.gamma.quote(bid=(1, "90"), ask=(5, "101")).fills("b1") == ["1@90"]

    told = market.alpha.buy(3)

    assert (told.fills("b1"), told.fills("g1")) == (["2@101"], ["1@101"])


@pytest.mark.parametrize(("quantity", "trades"), [(1, ["1@101"]), (2, ["2@101"]), (9, ["2@101", "1@102", "2@103"])])
def test_a_quote_lets_market_orders_meet_the_limits_up_to_its_price(open_market, quantity, trades):
    market = open_market(edition=OF_2007, kind=ProductKind.OPTION)
    market.alpha.buy(quantity)
    for size, price in ((2, "101"), (1, "102"), (1, "103.1")):
        market.beta.sell(size, price)

    assert market.gamma.quote(bid=(1, "90"), ask=(2, "103")).trades == trades


def test_an_older_limit_at_the_quote_s_price_goes_before_it(open_market):
    market = open_market(edition=OF_2007, kind=ProductKind.OPTION)
    market.alpha.buy(3)
    market.beta.sell(2, "103")

    told = market.gamma.quote(bid=(1, "90"), ask=(2, "103"))

    assert (told.fills("b1"), told.fills("g1")) == (["2@103"], ["1@103"])


def test_only_two_limits_move_the_last_contract_price(market):
    market.beta.sell(1, "102")
    market.beta.sell(1, "103")

    assert market.alpha.buy(1).trades == ["1@102"]
    assert market.alpha.buy(1).trades == []


def test_the_last_level_that_a_limit_reaches_is_the_last_contract_price(market):
    for price in ("101", "103", "105", "105.1"):
        market.beta.sell(1, price)
    market.gamma.buy(2, "103")

    assert market.alpha.buy(2).trades == ["1@105"]


def test_limits_that_could_meet_outside_the_range_set_off_market_orders_around_their_price(market):
    for price in ("110", "112", "112.1"):
        market.beta.sell(1, price)
    market.alpha.buy(5)

    assert market.gamma.buy(1, "110").fills("a1") == ["1@110", "1@112"]


def test_a_resting_market_order_trades_once_beyond_the_volatility_range(open_market):
    market = open_market(edition=OF_2007, volatility=replace(VOLATILITY, range=UNIT))
    market.trade_at("100")
    market.alpha.buy(2)

    assert market.beta.sell(1, "101.5").trades == ["1@101.5"]
    assert market.phases == ["volatility_auction"] * 2
