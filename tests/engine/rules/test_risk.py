"""Risk limits and the stop button. The sums are done by hand, as docs/risk.md describes them."""

from dataclasses import replace
from datetime import date

import pytest

from tests.support.market import (
    BACK,
    DEFERRAL_NS,
    FRONT,
    FUTURE,
    Market,
    accepted,
    cancelled,
    pending_replace,
    quote_removed,
    quoted,
    rejected,
    replaced,
    stop,
)
from venue.engine.model.commands import EnterCross, ImproveSide
from venue.engine.model.terms import InstrumentRef, Side, Validity
from venue.engine.rules.risk.state import SetRiskLimit, SetStop
from venue.engine.services.mistrades.commands import CancelExOfficio
from venue.reference.products.contracts import Instrument, ProductKind, PutCall
from venue.reference.risk import Authority, RiskLimit
from venue.reference.rulebook.editions import EDITIONS

TOO_MUCH = [rejected("RISK_LIMIT_EXCEEDED")]
STOPPED = [rejected("FIRM_STOPPED")]
OPTION = replace(FUTURE, symbol="OPT", kind=ProductKind.OPTION)
CALL, PUT = InstrumentRef("21"), InstrumentRef("22")
OPTIONS = [
    Instrument(n, OPTION, date(2023, 3, 17), 10**9, kind, 10**10) for n, kind in ((21, PutCall.CALL), (22, PutCall.PUT))
]


def limit(market, by="firm", symbol="FUT", **directions):
    return market.send(SetRiskLimit("ALPHA", RiskLimit(symbol, Authority(by), **directions)))


def press(market, by="firm", stopped=True):
    return market.send(SetStop("ALPHA", Authority(by), stopped))


def told(code):
    return [f"told ALPHA {code}", f"told ALPHA2 {code}"]


@pytest.mark.parametrize("edition", EDITIONS.values(), ids=EDITIONS)
@pytest.mark.parametrize("direction", ["long", "short"])
def test_open_quantity_and_net_position_count_against_the_limit(edition, direction):
    market = Market(edition=edition, mirrored=direction == "short")
    market.alpha.buy(7, "100")
    market.beta.sell(3, "100")
    assert limit(market, **{direction: 10}) == []

    assert market.colleague.buy(4, "99", instrument=BACK).text.endswith(
        f"11 {direction} in FUT, with 4 already open and a position of 3 today; "
        "the limit set by its administrator is 10"
    )
    market.beta.buy(2, "101")
    assert market.alpha.sell(2, "101").trades == ["2@101"]
    assert market.alpha.buy(6, "99") == TOO_MUCH
    assert market.alpha.buy(5, "99") == [accepted("a4")]
    assert market.beta.buy(50, "98") == [accepted("b3")]


def test_the_lowest_limit_holds_and_each_lifts_only_its_own():
    market = Market()
    limit(market, "clearer", long=5)
    limit(market, "firm", long=8)
    assert market.alpha.buy(9, "99").text.endswith("its clearer is 5")
    limit(market, "clearer")
    assert market.alpha.buy(9, "99") == TOO_MUCH
    assert market.alpha.buy(8, "99") == [accepted("a3")]
    assert limit(market, symbol="NONE", long=1) == [rejected("UNKNOWN_INSTRUMENT")]


@pytest.mark.parametrize("terms", [{"validity": Validity.IOC}, stop("105", "stop_limit"), {"book_or_cancel": True}])
def test_every_kind_of_order_counts_in_full(terms):
    market = Market()
    limit(market, long=0)
    assert market.alpha.buy(1, "99", **terms) == TOO_MUCH


def test_a_replace_or_quote_counts_in_place_of_the_old_one():
    market = Market()
    limit(market, long=10, short=3)
    market.alpha.buy(6, "98")
    assert market.alpha.quote((4, "99"), (3, "101")) == [quoted()]
    assert market.alpha.quote((4, "99.5"), (3, "101")) == [quoted()]
    assert market.alpha.quote((2, "99"), (4, "101")) == [quoted("RISK_LIMIT_EXCEEDED")]
    assert market.alpha.replace("a1", 7, "98") == TOO_MUCH
    assert market.alpha.replace("a1", 6, "97") == [replaced("a6")]
    assert market.bids == ["4@99.5", "6@97"]


def test_a_deferred_replace_is_judged_again_when_it_takes_effect():
    market = Market(deferral_ns=DEFERRAL_NS)
    limit(market, long=10)
    market.beta.sell(1, "100")
    market.alpha.buy(2, "99")
    assert market.alpha.replace("a1", 8, "100") == [pending_replace("a2")]
    market.alpha.buy(3, "98")
    assert market.advance(ns=DEFERRAL_NS) == TOO_MUCH


def test_a_put_counts_the_other_way_and_in_its_own_product():
    market = Market(more_instruments=OPTIONS)
    limit(market, symbol="OPT", long=5, short=0)
    assert market.alpha.buy(1, "9", instrument=PUT) == TOO_MUCH
    assert market.alpha.sell(1, "11", instrument=CALL) == TOO_MUCH
    assert market.alpha.sell(3, "11", instrument=PUT) == [accepted("a3")]
    assert market.alpha.buy(3, "9", instrument=CALL) == TOO_MUCH
    assert market.alpha.sell(9, "101") == [accepted("a5")]


def test_a_strategy_counts_in_its_legs_until_they_net_out():
    market = Market(expiries=3)
    butterfly = market.strategy((1, 1), (-2, 2), (1, 3))
    limit(market, short=7)
    assert market.alpha.buy(4, "0", instrument=butterfly) == TOO_MUCH
    market.alpha.buy(3, "0", instrument=butterfly)
    assert market.alpha.sell(2, "101") == TOO_MUCH
    market.beta.sell(3, "0", instrument=butterfly)
    assert market.alpha.sell(7, "101") == [accepted("a4")]


def test_both_sides_of_an_improve_count():
    market = Market()
    limit(market, short=9)
    assert market.alpha.improve(10, "100") == TOO_MUCH


def test_a_lowered_limit_is_a_breach_that_deletes_nothing_and_lets_the_firm_reduce():
    market = Market()
    market.alpha.buy(9, "99")
    assert limit(market, long=5) == told("RISK_LIMIT_BREACHED")
    assert market.alpha.replace("a1", 7, "98") == [replaced("a2")]
    assert market.alpha.sell(1, "105") == [accepted("a3")]
    assert market.alpha.replace("a2", 5, "98") == [replaced("a4"), *told("WITHIN_RISK_LIMITS")]


def sold_four_and_bids_nine():
    market = Market()
    limit(market, long=5)
    market.beta.buy(4, "100")
    market.alpha.sell(4, "100")
    assert market.alpha.buy(9, "99", validity=Validity.GTC) == [accepted("a2")]
    return market


def test_a_cancelled_trade_no_longer_counts():
    assert sold_four_and_bids_nine().send(CancelExOfficio(1))[-2:] == told("RISK_LIMIT_BREACHED")


def test_midnight_ends_the_position_and_a_later_bust_does_not_start_one():
    market = sold_four_and_bids_nine()
    assert market.advance_to("2022-12-06 09:00") == told("RISK_LIMIT_BREACHED")
    market.alpha.cancel("a2")
    assert "busted a1 4@100" in market.send(CancelExOfficio(1))
    assert market.alpha.buy(5, "99") == [accepted("a4")]


@pytest.mark.parametrize("edition", EDITIONS.values(), ids=EDITIONS)
@pytest.mark.parametrize(("by", "code"), [("firm", "STOPPED_BY_FIRM"), ("clearer", "STOPPED_BY_CLEARER")])
def test_a_stop_deletes_all_and_bars_the_firm_until_its_release(edition, by, code):
    market = Market(edition=edition)
    market.alpha.buy(1, "99", validity=Validity.GTC)
    market.colleague.quote((1, "98"), (1, "102"))
    market.beta.buy(1, "97")

    assert press(market, by) == [*told(code), cancelled("a1", code), quote_removed("c1", code)]
    assert press(market, by) == []
    assert market.alpha.buy(1, "99") == market.alpha.request_trade(5) == market.alpha.request_quote() == STOPPED
    assert market.colleague.quote((1, "98"), (1, "102")) == [quoted("FIRM_STOPPED")]
    assert market.bids == ["1@97"]
    assert press(market, by, stopped=False) == told("STOP_RELEASED")
    assert market.alpha.buy(1, "99") == [accepted("a5")]


def test_the_firm_cannot_release_its_clearers_stop_which_outlasts_the_day():
    market = Market()
    press(market, "clearer")
    assert press(market, "firm", stopped=False) == []
    press(market, "firm")
    assert press(market, "firm", stopped=False).events[0].cause.sentence.endswith("by its clearer still holds")
    market.advance_to("2022-12-06 09:00")
    assert market.alpha.improve(10, "100") == STOPPED


@pytest.mark.rule("2.4(7)")
def test_a_stop_does_not_pull_back_a_deferred_order():
    market = Market(deferral_ns=DEFERRAL_NS)
    market.beta.sell(1, "100")
    market.alpha.order(Side.BUY, 3, "100")
    assert press(market) == told("STOPPED_BY_FIRM")
    released = market.advance(ns=DEFERRAL_NS)
    assert (released.trades, released[-1]) == (["1@100"], cancelled("a1", "STOPPED_BY_FIRM"))


def test_a_cross_in_one_request_counts_on_both_sides_and_ends_with_a_stop():
    market = Market(edition=EDITIONS["2026-11"])
    limit(market, short=5)

    def cross(quantity):
        sides = tuple(ImproveSide(side.word, market.terms(side, quantity, "100", cross_id="x")) for side in Side)
        return market.send(EnterCross(market.alpha.session, "x", FRONT, Side.BUY, sides))

    assert cross(6) == TOO_MUCH
    assert cross(5)[:2] == [accepted("buy"), accepted("sell")]
    assert press(market)[2:] == [cancelled("buy", "STOPPED_BY_FIRM"), cancelled("sell", "STOPPED_BY_FIRM")]
    assert market.advance(s=60) == []
