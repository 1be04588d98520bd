"""The range is 2 and the multiplier 25. Beta sells, and gamma buys."""

from dataclasses import replace

import pytest

from tests.engine.rules.test_strategies import MORE, bought
from tests.support.market import BACK, FRONT, Market, notice, rejected
from venue.engine.model.events import FillRevised, Status, TradeKind
from venue.engine.model.terms import Validity
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, Remedy, SetFastMarket
from venue.engine.services.mistrades.measures import range_for
from venue.engine.services.mistrades.state import RevisedTrades
from venue.reference.products.contracts import PathPriority, ProductKind
from venue.reference.products.prices import UNIT

MINUTE = 60
CORRECT = {"remedy": Remedy.CORRECT}


def traded(*trades, mirrored=False, **product):
    market = Market(mistrade_range=2 * UNIT, mirrored=mirrored, **product)
    for quantity, price in ((1, "100"), *trades):
        market.beta.sell(quantity, price)
        market.gamma.buy(quantity, price)
    return market


def traded_in_legs(quantity, bid_for=None):
    """Alpha's spread sells FRONT to gamma at 105, in trade 2, and buys BACK from beta at 100."""
    market = traded(path_priority=PathPriority.DIRECT)
    market.alpha.sell(quantity, "5", instrument=market.spread(1, 2))
    market.beta.sell(quantity, "100", instrument=BACK)
    market.gamma.buy(bid_for or quantity, "105", instrument=FRONT)
    return market


def apply(market, firm="GAMMA", trade=None, **choices):
    return market.send(ApplyForMistrade(trade or market.engine.market.trades[-1].id, firm, **choices))


def revisions(told):
    return [line for line in told if not line.startswith("trade ")]


@pytest.mark.rule("2.9.3", "2.9.9")
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_trade_must_be_more_than_the_range_away(mirrored):
    assert apply(traded((3, "102"), mirrored=mirrored)) == [rejected("MISTRADE_WITHIN_RANGE")]
    assert apply(traded((3, "102.1"), mirrored=mirrored)) == ["trade 3@102.1", "busted g2 3@102.1", "busted b2 3@102.1"]


@pytest.mark.rule("2.9.2")
@pytest.mark.parametrize("firm", ["BETA", "ALPHA"])
def test_only_the_firm_that_lost_may_apply(firm):
    assert apply(traded((1, "105")), firm) == [rejected("MISTRADE_NOT_ENTITLED")]


@pytest.mark.rule("2.9.4")
@pytest.mark.parametrize(
    ("quantity", "wait", "code"),
    [
        (1, {"s": 30 * MINUTE}, None),
        (1, {"s": 30 * MINUTE, "ns": 1}, "MISTRADE_MINIMUM_DAMAGE"),
        # 200 x 5 x 25 = 25,000
        (200, {"s": 31 * MINUTE}, "MISTRADE_MINIMUM_DAMAGE"),
        (201, {"s": 180 * MINUTE}, None),
        (201, {"s": 180 * MINUTE, "ns": 1}, "MISTRADE_TOO_LATE"),
    ],
)
def test_time_limits_and_the_minimum_damage(quantity, wait, code):
    market = traded((quantity, "105"))
    market.advance(**wait)

    assert apply(market)[0] == (rejected(code) if code else f"trade {quantity}@105")


@pytest.mark.rule("2.9.3")
@pytest.mark.parametrize(("late_ns", "first"), [(0, "trade 900@105"), (1, rejected("MISTRADE_TOO_LATE"))])
def test_applications_end_30_minutes_after_the_trading_period(late_ns, first):
    market = traded((900, "105"))
    market.advance(s=10 * MINUTE)
    market.enter_phase("closing_auction")
    market.advance(s=30 * MINUTE, ns=late_ns)

    assert apply(market)[0] == first


@pytest.mark.rule("2.9.4", "2.9.6")
@pytest.mark.parametrize(("last", "granted"), [(100, False), (101, True)])
def test_damage_is_summed_over_the_trades_of_one_order_that_lie_outside_the_range(last, granted):
    market = traded()
    for quantity, price in ((500, "101"), (100, "104"), (last, "106")):
        market.beta.sell(quantity, price)
    market.gamma.buy(600 + last, "106")
    market.advance(s=31 * MINUTE)

    told = apply(market)

    assert told[0] == "trade 101@106" if granted else told.text.endswith("100 x 4 x 25 + 100 x 6 x 25 = 25000")
    if granted:
        assert apply(market, trade=3)[0] == "trade 100@104"


@pytest.mark.rule("2.9.7")
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_correction_is_to_the_edge_of_the_range(mirrored):
    market = traded((300, "105"), mirrored=mirrored)
    assert apply(market, **CORRECT) == [rejected("MISTRADE_NO_CORRECTION")]
    market.advance(s=31 * MINUTE)

    told = apply(market, **CORRECT)

    assert told == ["trade 300@105", "trade 300@102", "corrected g2 300@102", "corrected b2 300@102"]
    assert market.gamma.status("g2").value == 300 * market.price("102")


@pytest.mark.rule("2.9.3")
@pytest.mark.parametrize(
    ("kind", "auction", "allowed"),
    [("option", "opening_auction", True), ("option", "closing_auction", False), ("future", "opening_auction", False)],
)
def test_an_options_trade_from_the_opening_can_be_corrected_at_once(kind, auction, allowed):
    market = traded(kind=ProductKind(kind))
    market.enter_phase(auction)
    market.trade_at("105")
    market.enter_phase("post_trading")

    assert apply(market, **CORRECT)[-1] == ("corrected b2 1@102" if allowed else rejected("MISTRADE_NO_CORRECTION"))


@pytest.mark.rule("2.9.6")
def test_the_board_may_set_the_reference_price():
    assert apply(traded((1, "101")), reference=98 * UNIT)[0] == "trade 1@101"


@pytest.mark.rule("2.9.6")
def test_with_no_trade_before_the_settlement_price_serves_or_the_board_must_give_one():
    for settlement, first in (("100", "trade 1@105"), (None, rejected("MISTRADE_NO_REFERENCE"))):
        market = Market(mistrade_range=2 * UNIT, settlement=settlement)
        market.trade_at("105")
        assert apply(market)[0] == first


@pytest.mark.rule("2.9.6")
def test_an_improve_within_the_spread_is_a_reference():
    market = traded()
    market.beta.sell(1, "103")
    market.alpha.improve(5, "102")
    market.advance(ms=150)
    market.gamma.buy(1, "103")

    assert apply(market) == [rejected("MISTRADE_WITHIN_RANGE")]


@pytest.mark.rule("2.9.6")
def test_an_improve_outside_the_spread_is_no_reference():
    market = traded()
    market.alpha.improve(5, "102")
    market.gamma.buy(1, "103")
    market.advance(ms=150)
    market.beta.sell(1, "103")

    assert apply(market)[0] == "trade 1@103"


@pytest.mark.rule("2.9.5")
@pytest.mark.parametrize(
    ("legs", "tenths"),
    [
        ([(1, 1), (-1, 2)], 20),
        ([(1, 1), (-2, 2), (1, 3)], 30),
        ([(1, 1), (-1, 2), (-1, 3), (1, 4)], 30),
        (bought(1, 2, 3, 4), 20),
        (bought(22, 32), 40),
        ([(1, 21), (-2, 22), (1, 23)], 50),
        ([(3, 21), (-2, 34)], 60),
        ([(10, 22), (-1, 1, "100")], 60),
        ([(1, 1), (-2, 41)], 10),
    ],
)
def test_the_range_of_each_strategy(legs, tenths):
    ranges = {"OPT": 4 * UNIT, "OTH": UNIT}
    products = {one.product: replace(one.product, mistrade_range=ranges[one.product.symbol]) for one in MORE}
    more = [replace(one, product=products[one.product]) for one in MORE]
    market = Market(expiries=4, mistrade_range=2 * UNIT, more_instruments=more)
    strategy = market.strategy(*legs)
    market.beta.sell(1, "1", instrument=strategy)
    market.gamma.buy(1, "1", instrument=strategy)

    assert range_for(market.engine.market, market.engine.market.trades[-1]) == tenths * UNIT // 10


@pytest.mark.rule("2.9.5")
@pytest.mark.parametrize(("kind", "during"), [("option", 4), ("future", 2)])
def test_a_fast_market_doubles_the_range_of_the_options_trades_made_in_it(kind, during):
    market = traded(kind=ProductKind(kind))
    assert market.send(SetFastMarket("FUT", True)) == [notice("FAST_MARKET")]
    market.trade_at("100")
    market.send(SetFastMarket("FUT", False))
    market.trade_at("100")

    state = market.engine.market
    assert [range_for(state, trade) // UNIT for trade in state.trades] == [2, during, 2]


@pytest.mark.rule("2.9.1", "2.9.9")
def test_the_board_cancels_any_trade_once_with_a_counter_trade():
    market = traded()
    counter = market.send(CancelExOfficio(1)).events[0]

    assert (counter.kind, counter.revises) == (TradeKind.COUNTER, 1)
    assert {part.session.firm: part.side for part in counter.parts} == {"GAMMA": -1, "BETA": 1}
    assert [market.send(CancelExOfficio(n))[0].split()[1] for n in (1, 2, 3)] == ["TRADE_REVISED"] * 2 + [
        "UNKNOWN_TRADE"
    ]


def test_a_bust_returns_nothing_to_the_book():
    market = traded()
    market.beta.sell(10, "105")
    market.gamma.buy(4, "105")

    buyer, seller = (event.report for event in apply(market).events if isinstance(event, FillRevised))

    assert (buyer.status, buyer.filled, buyer.open) == (Status.CANCELLED, 0, 0)
    assert (seller.status, seller.terms.quantity, seller.filled, seller.open) == (Status.NEW, 6, 0, 6)
    assert market.asks == ["6@105"]


def test_trades_are_kept_for_two_more_exchange_days():
    market = traded((1, "100"))
    market.advance_to("2022-12-07 23:59")
    assert revisions(market.send(CancelExOfficio(1))) == ["busted g1 1@100", "busted b1 1@100"]
    market.advance_to("2022-12-08 00:00")
    assert market.send(CancelExOfficio(2)) == [rejected("UNKNOWN_TRADE")]


@pytest.mark.rule("2.9.10")
@pytest.mark.parametrize("assume_leg", [False, True])
def test_only_the_leg_is_cancelled_and_the_applicant_may_have_to_take_the_other(assume_leg):
    market = traded_in_legs(2)

    told = revisions(apply(market, trade=2, assume_leg=assume_leg))

    assert told == ["busted g2 2@105", "busted a1 2@105", *["busted a1 2@100", "confirmed GAMMA +2@100"] * assume_leg]


def test_an_outright_order_leaves_no_leg_to_assume():
    assert apply(traded((1, "105")), assume_leg=True) == [rejected("MISTRADE_NO_LEG")]


@pytest.mark.rule("2.9.5")
def test_a_product_without_a_range_has_no_mistrades():
    market = Market()
    market.trade_at("105")

    assert apply(market) == [rejected("MISTRADE_NO_RANGE")]


@pytest.mark.rule("2.9.2")
@pytest.mark.parametrize("firm", ["BETA", "GAMMA"])
def test_a_trade_at_the_reference_price_is_within_the_range_for_both_sides(firm):
    assert apply(traded((1, "100")), firm) == [rejected("MISTRADE_WITHIN_RANGE")]


@pytest.mark.rule("2.9.6")
def test_a_trade_in_another_instrument_is_no_reference():
    market = traded()
    market.beta.sell(1, "105", instrument=BACK)
    market.gamma.buy(1, "105", instrument=BACK)
    market.trade_at("105")

    assert apply(market).events[-1].reference == 100 * UNIT


@pytest.mark.rule("2.9.6")
def test_the_trades_of_one_sweep_share_a_reference_but_not_those_of_two_orders_at_one_time():
    market = traded()
    market.beta.buy(1, "98")
    market.alpha.buy(1, "97")
    market.gamma.sell(2, "97")
    market.trade_at("102")

    assert apply(market, "GAMMA").events[-1].reference == 97 * UNIT
    assert apply(market, "GAMMA", trade=3).events[-1].reference == 100 * UNIT


@pytest.mark.rule("2.9.4")
def test_the_damage_leaves_out_other_days_and_trades_at_the_edge_of_the_range():
    market = traded()
    market.gamma.buy(1000, "105", validity=Validity.GTC)
    market.beta.sell(500, "105")
    market.advance_to("2022-12-06 10:00")
    market.gamma.replace("g2", 1000, "102")
    market.beta.sell(400, "102")
    market.gamma.replace("g3", 1000, "105")
    market.beta.sell(100, "105")
    market.advance(s=31 * MINUTE)

    assert apply(market).text.endswith("it is 100 x 5 x 25 = 12500")


@pytest.mark.rule("2.9.4")
@pytest.mark.parametrize(("quantity", "granted"), [(100, False), (101, True)])
def test_the_damage_in_a_strip_counts_each_leg(quantity, granted):
    market = traded()
    strip = market.strategy((1, 1), (1, 2))
    market.beta.sell(quantity, "5", instrument=strip)
    market.gamma.buy(quantity, "5", instrument=strip)
    market.advance(s=31 * MINUTE)

    assert apply(market, reference=0)[0] == ("trade 101@5" if granted else rejected("MISTRADE_MINIMUM_DAMAGE"))


@pytest.mark.rule("2.9.5")
def test_a_fast_market_is_told_only_when_it_changes():
    market = traded()

    told = [len(market.send(SetFastMarket("FUT", fast))) for fast in (False, True, True, False)]

    assert told == [0, 1, 0, 1]


@pytest.mark.rule("2.9.10")
@pytest.mark.parametrize("why", ["a correction", "the other leg is busted"])
def test_no_leg_is_assumed_unless_it_stands_and_the_trade_is_cancelled(why):
    market = traded_in_legs(300)
    market.advance(s=31 * MINUTE)
    choice = CORRECT if why == "a correction" else {}
    if not choice:
        market.send(CancelExOfficio(3))

    assert apply(market, trade=2, assume_leg=True, **choice) == [rejected("MISTRADE_NO_LEG")]


@pytest.mark.rule("2.9.4", "2.9.7")
def test_a_corrected_trade_counts_once_in_the_damage_and_its_reports_say_why():
    market = traded()
    market.beta.sell(150, "105")
    market.beta.sell(100, "106")
    market.gamma.buy(250, "106")
    market.advance(s=31 * MINUTE)

    reports = [event.report for event in apply(market, **CORRECT).events if isinstance(event, FillRevised)]
    decided = apply(market, trade=2).events[-1]

    assert [(one.cause.code, one.fill.incoming) for one in reports] == [("TRADE_CORRECTED", n == 0) for n in (0, 1)]
    assert [(loss.trade_id, loss.quantity) for loss in decided.losses] == [(2, 150), (3, 100)]
    assert decided.elapsed_ns == 31 * MINUTE * 10**9


@pytest.mark.rule("2.9.6")
def test_a_resting_order_that_a_sweep_met_has_the_reference_from_before_the_sweep():
    market = traded()
    market.beta.buy(1, "99")
    market.alpha.buy(1, "96")
    market.gamma.sell(2, "96")

    assert "bought at 96 against a reference price of 100" in apply(market, "ALPHA").text


@pytest.mark.rule("2.9.10")
def test_an_assumed_leg_is_reported_in_its_own_contract_and_belongs_to_no_order():
    market = traded_in_legs(2, bid_for=7)

    *_, revised, confirmed, _ = apply(market, trade=2, assume_leg=True).events

    assert revised.report.instrument.id == confirmed.trade.instrument.id == 2
    assert (confirmed.part.order_id, confirmed.part.terms.quantity) == (0, 2)


@pytest.mark.rule("2.9.9")
def test_a_cancelled_trade_is_remembered_while_the_trade_is_kept_but_not_for_ever():
    market = traded((3, "105"))
    apply(market)

    market.advance_to("2022-12-07 23:59")
    assert 2 in RevisedTrades.of(market.engine.market).ids
    market.advance_to("2022-12-09 00:00")
    assert not RevisedTrades.of(market.engine.market).ids
