"""The last, previous and settlement prices, and what a bust or correction does to them. All settled at 100."""

from dataclasses import replace

import pytest

from tests.support.accounts import CALL, Clearing
from tests.support.market import BACK, SCHEDULE, VOLATILITY, accepted, rejected, stop
from venue.engine.model.commands import SetSettlement
from venue.engine.model.events import FillRevised, Status
from venue.engine.services.mistrades.commands import ApplyForMistrade
from venue.reference.products.contracts import PathPriority
from venue.reference.products.prices import UNIT, format_price, price_text
from venue.reference.rulebook.editions import EDITIONS

pytestmark = pytest.mark.rule("2.9.9")


def traded(*prices, **settings):
    market = Clearing(**settings)
    for quantity, price in enumerate(prices, 1):
        market.deal(quantity, price)
    return market


def last(market, instrument="1"):
    prices = market.engine.market.books[instrument].prices
    return prices.last and f"{prices.last_quantity}@{format_price(prices.last)}"


def settlements(market):
    return price_text(market.book.prices.previous_settlement), price_text(market.book.prices.settlement)


def auction_price(market):
    market.enter_phase("opening_auction")
    market.gamma.buy(1, "200")
    market.beta.sell(1, "1")
    return market.indicative


def reference(market, trade_id):
    return format_price(market.send(ApplyForMistrade(trade_id, "ALPHA")).events[-1].reference)


def test_the_last_price_is_that_of_the_last_trade_that_stands():
    market = traded("101", "102", "103")
    seen = []
    for trade_id in (2, 3, 1):
        market.bust(trade_id)
        seen.append(last(market))

    assert seen == ["3@103", "1@101", None]


def test_a_corrected_trade_makes_no_price_either():
    market = traded("101")
    market.deal(300, "110")
    market.correct(2)

    assert last(market) == "1@101"


def test_a_stop_is_checked_against_the_price_that_stands_and_none_triggers():
    market = traded("101", "110")
    market.gamma.sell(1, None, **stop("105"))

    assert market.bust(2) == ["trade 2@110", "busted a2 2@110", "busted b2 2@110"]
    assert market.gamma.buy(1, None, **stop("102")) == [accepted("g2")]
    assert market.gamma.sell(1, None, **stop("101"))[0].startswith("rejected")


@pytest.mark.parametrize(("prices", "expected"), [(("110",), "1@100"), (("101", "110"), "1@101")])
def test_an_auction_does_not_refer_to_a_busted_trade(prices, expected):
    market = traded(*prices)
    market.bust(len(prices))

    assert auction_price(market) == expected


def test_once_todays_only_trade_is_busted_the_settlement_counts_before_yesterdays_trade():
    market = traded("101")
    market.settle("104")
    market.advance_to("2022-12-06 10:00")
    market.deal(1, "110")
    market.bust(2)

    assert (last(market), auction_price(market)) == ("1@101", "1@104")


@pytest.mark.parametrize(("price", "trades"), [("97", ["1@97"]), ("96.9", [])])
def test_a_busted_trade_leaves_the_volatility_window(price, trades):
    market = traded("100", "103", volatility=VOLATILITY)
    market.bust(2)

    assert market.trade_at(price).trades == trades


def test_a_bust_does_not_bring_back_the_prices_from_before_an_interruption():
    market = traded("100", volatility=VOLATILITY)
    market.trade_at("110")
    market.advance(s=30)
    market.bust(2)

    assert market.trade_at("120").trades == ["1@120"]


@pytest.mark.parametrize(("busted", "trades"), [((), ["1@104"]), ((1,), ["1@104"]), ((2,), []), ((1, 2), [])])
def test_in_2007_market_orders_range_around_a_trade_that_stands(busted, trades):
    market = traded("101", "103", edition=EDITIONS["2007-11"])
    for trade_id in busted:
        market.bust(trade_id)
    market.beta.sell(1, "104")

    assert market.gamma.buy(1).trades == trades


def test_in_2007_the_trade_of_a_market_order_does_not_become_the_contract_price():
    market = traded("101", edition=EDITIONS["2007-11"])
    market.beta.sell(1, "103")
    market.gamma.buy(1)
    market.deal(1, "110")
    market.bust(3)

    assert market.book.prices.last_contract == 101 * UNIT


@pytest.mark.parametrize("bust_at", ["2022-12-05 11:00", "2022-12-05 22:31", "2022-12-06 10:00", "2022-12-07 10:00"])
@pytest.mark.parametrize(("prices", "expected"), [(("110",), "100"), (("101", "110"), "101")])
def test_a_busted_trade_is_no_settlement_price_even_once_the_day_is_settled(bust_at, prices, expected):
    market = traded(*prices, schedule=SCHEDULE)
    market.advance_to(bust_at)
    market.bust(len(prices))
    market.advance_to("2022-12-07 11:00")

    assert settlements(market) == (expected, expected)


def test_a_bust_leaves_the_exchanges_figure_and_a_later_days_price():
    market = traded("110")
    market.settle("104")
    market.advance_to("2022-12-06 10:00")
    market.deal(1, "106")
    market.advance_to("2022-12-07 10:00")
    market.settle("108")

    market.bust(1)
    assert settlements(market) == ("106", "108")
    market.bust(2)
    assert settlements(market) == ("104", "108")


def test_a_day_is_remembered_as_long_as_its_trades():
    market = traded("110")
    market.advance_to("2022-12-07 23:59")
    assert len(market.book.prices.settled_days) == 1
    market.advance_to("2022-12-08 00:00")
    assert (market.book.prices.settled_days, settlements(market)) == ([], ("110", "110"))


@pytest.mark.rule("2.9.6")
@pytest.mark.parametrize("then", ["settled", "closed", "closed and settled", "midnight"])
def test_the_previous_settlement_price_is_that_of_the_trades_day(then):
    market = traded("110", start="2022-12-05 23:50")
    if "closed" in then:
        market.enter_phase("closed")
    if "settled" in then:
        market.settle("110")
    if then == "midnight":
        market.advance_to("2022-12-06 00:10")

    assert reference(market, 1) == "100"


@pytest.mark.rule("2.9.6")
def test_a_reference_is_neither_a_busted_trade_nor_the_settlement_that_it_made():
    market = traded("110")
    market.advance_to("2022-12-06 10:00")
    market.deal(1, "110")
    market.bust(1)

    assert reference(market, 2) == "100"


@pytest.mark.rule("1.4(2)")
def test_an_auction_refers_to_the_previous_settlement_after_todays_is_set():
    market = traded()
    market.settle("104")

    assert (auction_price(market), settlements(market)) == ("1@100", ("100", "104"))


def test_a_price_given_by_the_exchange_must_be_above_zero_but_an_option_may_be_worthless():
    market = traded("110")
    refused = [rejected("INVALID_PRICE")]

    assert market.settle("0") == market.send(SetSettlement(CALL, -1)) == refused
    assert market.send(ApplyForMistrade(1, "ALPHA", reference=0)) == refused
    assert market.send(SetSettlement(CALL, 0)) == market.send(SetSettlement(market.spread(1, 2), -UNIT)) == []


def spread_traded_in_its_legs():
    """At 1 in its own book; then, selling 2 at 5, in trades 2 and 3."""
    market = Clearing(path_priority=PathPriority.DIRECT, expiries=3)
    spread = market.spread(1, 2)
    market.deal(1, "1", spread)
    market.alpha.sell(2, "5", instrument=spread)
    market.beta.sell(2, "100", instrument=BACK)
    market.gamma.buy(2, "105")
    return market, spread.id


@pytest.mark.parametrize(
    ("busted", "expected"), [(1, ["2@105", "2@100", "2@5"]), (2, [None, "2@100", "1@1"]), (3, ["2@105", None, "1@1"])]
)
def test_a_spread_that_traded_in_its_legs_has_that_price_while_both_stand(busted, expected):
    market, spread = spread_traded_in_its_legs()
    market.bust(busted)

    assert [last(market, one) for one in ("1", "2", spread)] == expected


@pytest.mark.rule("2.9.10")
def test_an_assumed_leg_keeps_its_price():
    market, _ = spread_traded_in_its_legs()
    market.send(ApplyForMistrade(2, "GAMMA", assume_leg=True))
    market.deal(1, "110", BACK)

    assert reference(market, market.engine.market.trades[-1].id) == "100"
    assert last(market, "2") == "2@100"


@pytest.mark.rule("2.9.7")
@pytest.mark.parametrize(
    ("legs", "expected"), [(((1, 1), (-1, 2)), ["110", "108"]), (((1, 1), (1, 2)), ["102", "102"])]
)
def test_the_legs_of_a_correction_start_from_the_trades_own(legs, expected):
    market = Clearing()
    strategy = market.strategy(*legs)
    market.deal(1, "0", strategy)
    market.deal(300, "10", strategy)
    market.deal(1, "150")

    correction = market.correct(2).events[1]

    assert [format_price(price) for price in correction.leg_prices] == expected


def revised(told, cl_ord_id):
    (report,) = (e.report for e in told.events if isinstance(e, FillRevised) and e.report.cl_ord_id == cl_ord_id)
    assert report.open == 0
    return report.status, report.filled, format_price(report.value), report.is_quote


@pytest.mark.parametrize("requote", [(3, "100"), (3, "101")])
@pytest.mark.parametrize("bust_at", ["2022-12-05 10:00", "2022-12-07 10:00"])
def test_the_bust_of_an_earlier_quote_has_that_quotes_totals(requote, bust_at):
    market = Clearing()
    market.alpha.quote(ask=(10, "100"))
    market.beta.buy(3, "100")
    market.beta.buy(4, "100")
    market.alpha.quote(ask=requote)
    market.advance_to(bust_at)

    assert revised(market.bust(1), "a1") == (Status.CANCELLED, 4, "400", True)


def test_an_order_that_is_forgotten_is_restated_from_its_trades():
    market, _ = spread_traded_in_its_legs()
    market.beta.sell(3, "106")
    market.beta.sell(4, "107")
    market.gamma.buy(7, "107")
    market.advance_to("2022-12-07 10:00")

    assert revised(market.bust(5), "g2") == (Status.CANCELLED, 3, "318", False)
    assert revised(market.bust(4), "g2") == (Status.CANCELLED, 0, "0", False)
    assert revised(market.bust(2), "a2") == (Status.FILLED, 2, "10", False)


@pytest.mark.parametrize(("is_busted", "trades"), [(False, ["1@105"]), (True, [])])
def test_a_busted_auction_price_is_no_static_reference(is_busted, trades):
    market = traded(edition=EDITIONS["2026-11"], volatility=replace(VOLATILITY, static_range=4 * UNIT))
    market.enter_phase("opening_auction")
    market.trade_at("103")
    market.enter_phase("continuous")
    if is_busted:
        market.bust(1)

    assert market.trade_at("105").trades == trades
