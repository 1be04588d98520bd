"""Stops and the static volatility range: each story under 2026-11 and under 2022-12."""

from dataclasses import replace

import pytest

from tests.support.market import VOLATILITY, Market, accepted, rejected, stop
from venue.engine.model.events import Change, OrderReport
from venue.engine.model.terms import OrderType
from venue.reference.products.prices import parse_price
from venue.reference.rulebook.editions import EDITIONS

NEW, OLD = "2026-11", "2022-12"
TAKEN, REFUSED = accepted("a1"), rejected("STOP_PRICE")
# The moving range is 3.
STATIC = replace(VOLATILITY, static_range=parse_price("4"))


@pytest.fixture(params=[False, True], ids=["as told", "mirrored"])
def under(request):
    return lambda name, **settings: Market(edition=EDITIONS[name], mirrored=request.param, **settings)


@pytest.mark.rule("3.4(1)")
@pytest.mark.parametrize(
    ("bid", "trigger", "new", "old"),
    [
        ("98", "98.1", TAKEN, REFUSED),
        ("98", "98", REFUSED, REFUSED),
        ("102", "102", REFUSED, TAKEN),
        ("102", "102.1", TAKEN, TAKEN),
        (None, "90", TAKEN, REFUSED),
    ],
)
def test_a_new_stop_after_a_trade_at_100(under, bid, trigger, new, old):
    for edition, expected in ((NEW, new), (OLD, old)):
        market = under(edition)
        market.trade_at("100")
        # Without a price this is a market order, which rests and is no limit.
        market.beta.buy(1, bid)

        assert market.alpha.buy(1, **stop(trigger)) == [expected]


def test_a_stop_behind_the_last_trade_waits_for_the_next_one(under):
    market = under(NEW)
    market.trade_at("100")
    market.beta.sell(1, "100.5")
    market.alpha.buy(1, "100.5", **stop("99", OrderType.STOP_LIMIT))

    assert market.trade_at("98.9").trades == ["1@98.9"]
    assert market.trade_at("99").trades == ["1@99", "1@100.5"]


@pytest.mark.parametrize(("trigger", "is_refused"), [("97", True), ("97.1", False)])
def test_a_replaced_oco_order_must_clear_the_other_bids_and_not_its_own(under, trigger, is_refused):
    market = under(NEW)
    market.beta.buy(1, "97")
    market.alpha.buy(1, "99", **stop("105", OrderType.OCO))
    told = market.alpha.replace("a1", 1, "95", **stop(trigger, OrderType.OCO))

    assert ("STOP_PRICE" in told[0]) == is_refused


@pytest.mark.rule("3.4(2)")
@pytest.mark.parametrize(
    ("edition", "expected"),
    [
        (NEW, "a2 triggered, a2 traded, a5 triggered, a5 traded, a1 triggered, a1 traded, a4 triggered, a4 traded, "
              "a3 triggered, a3 traded"),
        (OLD, "a2 triggered, a1 triggered, a3 triggered, a5 triggered, a4 triggered, "
              "a2 traded, a1 traded, a3 traded, a5 traded, a4 traded"),
    ],
)  # fmt: skip
def test_the_order_of_stops_that_one_trade_triggers(edition, expected):
    market = Market(edition=EDITIONS[edition])
    market.beta.sell(9, "101")
    market.beta.buy(9, "99")
    for trigger in ("100", "99.9", "100"):
        market.alpha.buy(1, "101", **stop(trigger, OrderType.STOP_LIMIT))
    for trigger in ("100", "100.1"):
        market.alpha.sell(1, "99", **stop(trigger, OrderType.STOP_LIMIT))
    words = {Change.TRIGGERED: "triggered", Change.TRADED: "traded"}
    reports = [one for one in market.trade_at("100").events if isinstance(one, OrderReport)]

    assert ", ".join(f"{r.cl_ord_id} {words[r.change]}" for r in reports if r.cl_ord_id.startswith("a")) == expected


def drifted(market):
    """From the settlement price of 100 to 104, slowly enough for the moving range."""
    for price in ("102", "104"):
        assert market.trade_at(price).trades == [f"1@{price}"]
        market.advance(s=11)
    return market


@pytest.mark.rule("1.5")
@pytest.mark.parametrize(("edition", "trades"), [(NEW, []), (OLD, ["1@104.1"])])
def test_a_slow_drift_leaves_the_static_range(under, edition, trades):
    market = drifted(under(edition, volatility=STATIC))

    assert market.trade_at("104.1").trades == trades
    assert market.phases[0] == ("continuous" if trades else "volatility_auction")


def test_the_interruption_names_the_static_reference_price():
    market = drifted(Market(edition=EDITIONS[NEW], volatility=STATIC))
    market.alpha.buy(1, "90", persistent=False)
    causes = [one.cause.sentence for one in market.trade_at("104.1").events if getattr(one, "cause", None)]

    assert "is more than 4 from the static reference price 100" in causes[0]


def test_an_auction_price_becomes_the_reference(under):
    market = drifted(under(NEW, volatility=STATIC))
    market.trade_at("105")
    assert market.advance(s=30).trades == ["1@105"]
    market.trade_at("107")
    market.advance(s=11)

    assert [market.trade_at(price).trades for price in ("109", "109.1")] == [["1@109"], []]


def test_the_next_day_starts_from_the_settlement_price(under):
    market = drifted(under(NEW, volatility=STATIC))
    market.trade_at("105")
    market.advance(s=30)
    market.settle("102")
    assert market.trade_at("106.1").trades == ["1@106.1"]
    market.advance_to("2022-12-06 10:00")

    assert [market.trade_at(price).trades for price in ("106", "106.1")] == [["1@106"], []]


def test_without_a_reference_price_there_is_no_static_range():
    market = drifted(Market(edition=EDITIONS[NEW], volatility=STATIC, settlement=None))

    assert market.trade_at("106.5").trades == ["1@106.5"]
