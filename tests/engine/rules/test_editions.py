"""Each difference between editions: one story, and how it ends under the newer and the older text."""

from dataclasses import replace
from datetime import date

import pytest

from tests.engine.rules.test_strategies import MORE, bought
from tests.support.market import (
    BACK,
    DEFERRAL_NS,
    VOLATILITY,
    Market,
    accepted,
    cancelled,
    expired,
    left,
    quoted,
    rejected,
    stop,
)
from venue.engine.model import commands
from venue.engine.model.terms import AuctionOnly, InstrumentRef, Validity
from venue.engine.services.mistrades.measures import range_for
from venue.reference.products.contracts import Allocation, AssetClass, PathPriority, Phase, ProductKind
from venue.reference.rulebook.editions import EDITIONS, edition_on

OF_2026, NOW, OF_2021, OF_2019, OF_2007, OLDEST = EDITIONS
UNSUPPORTED, ACCEPTED = rejected("UNSUPPORTED_ORDER"), accepted("a1")
OPTION, PRO_RATA = {"kind": ProductKind.OPTION}, {"allocation": Allocation.PRO_RATA}


def under(name, **settings):
    return Market(edition=EDITIONS[name], **settings)


def endings(story, *names, **settings):
    return [story(under(name, **settings)) for name in names]


@pytest.mark.parametrize(
    ("edition", "asset_class", "opens", "closes"),
    [
        (NOW, "equity", 1, 61),
        (OF_2021, "equity", 1, 31),
        (OF_2021, "fixed_income", 1, 61),
        (OF_2019, "equity_index", 1, 31),
        (OF_2007, "equity", 5, 35),
        (OLDEST, "money_market", 5, 65),
    ],
)
def test_cross_windows(edition, asset_class, opens, closes):
    market, firsts = under(edition, asset_class=AssetClass(asset_class)), []
    market.alpha.request_trade(9)
    market.colleague.sell(9, "100")
    for step in ({"s": opens, "ns": -1}, {"ns": 1}, {"s": closes - opens}, {"ns": 1}):
        market.advance(**step)
        firsts.append(market.alpha.buy(1, "100")[0])

    assert firsts == [rejected("CROSS_TOO_EARLY"), accepted("a3"), accepted("a4"), rejected("CROSS_TOO_LATE")]


def test_improve_came_after_2019():
    assert endings(lambda m: m.alpha.improve(5, "100")[0], OF_2021, OF_2019) == [
        ACCEPTED,
        rejected("IMPROVE_NOT_AVAILABLE"),
    ]


@pytest.mark.parametrize(
    ("newer", "older", "price", "terms", "product"),
    [
        (NOW, OF_2021, "99", {"auction_only": AuctionOnly.OPENING}, {}),
        (NOW, OF_2021, "99", {"auction_only": AuctionOnly.ALL}, {}),
        (OF_2019, OF_2007, "99", {"auction_only": AuctionOnly.CLOSING}, OPTION),
        (OF_2019, OF_2007, "99", {"auction_only": AuctionOnly.CLOSING}, PRO_RATA),
        (OF_2019, OF_2007, "99", {"book_or_cancel": True}, {}),
        (OF_2019, OF_2007, "99", {"self_match_id": "7"}, {}),
        (OF_2019, OF_2007, "102", stop("101", "stop_limit"), {}),
        (OF_2019, OF_2007, "99", stop("101", "oco"), PRO_RATA),
        (OF_2019, OF_2007, None, stop("101"), PRO_RATA),
        (OF_2019, OF_2007, None, {}, PRO_RATA),
    ],
)
def test_orders_that_the_older_text_lacks(newer, older, price, terms, product):
    assert endings(lambda m: m.alpha.buy(1, price, **terms), newer, older, **product) == [[ACCEPTED], [UNSUPPORTED]]


@pytest.mark.parametrize(
    ("price", "terms", "product"),
    [
        ("99", {"auction_only": AuctionOnly.CLOSING}, {}),
        ("99", stop("101", "oco"), {}),
        (None, stop("101"), {}),
        (None, {"validity": Validity.IOC}, PRO_RATA),
    ],
)
def test_orders_that_2007_has(price, terms, product):
    assert under(OF_2007, **product).alpha.buy(1, price, **terms)[0] == ACCEPTED


def test_an_order_for_the_closing_auction_once_ended_with_it():
    def story(market):
        market.alpha.buy(1, "99", auction_only=AuctionOnly.CLOSING)
        market.enter_phase("intraday_auction")
        return market.enter_phase("continuous")[0]

    assert endings(story, NOW, OF_2021) == [left("a1"), cancelled("a1", "VALIDITY_ENDED")]


def test_the_rest_after_a_self_match_level():
    def story(market):
        market.alpha.buy(4, "100", self_match_id="7")
        market.beta.buy(3, "100")
        market.beta.buy(5, "99")
        return market.colleague.sell(10, "99", self_match_id="7").trades, market.asks

    assert endings(story, NOW, OF_2021) == [(["3@100", "3@99"], []), (["3@100"], [])]


@pytest.mark.parametrize(("product", "at_once"), [({}, [False, True, True]), (OPTION, [False, False, True])])
def test_deferral(product, at_once):
    ended = endings(lambda m: bool(m.trade_at("100").trades), NOW, OF_2021, OF_2007, deferral_ns=DEFERRAL_NS, **product)

    assert ended == at_once


def test_the_pro_rata_remainder_goes_to_the_largest_or_by_a_lot_that_repeats():
    def story(market):
        winners = []
        for _ in range(30):
            market.alpha.sell(30, "100")
            market.beta.sell(10, "100")
            # 3.75 and 1.25 round down to 3 and 1.
            winners.append(tuple(line.split()[-1] for line in market.gamma.buy(5, "100") if line.startswith("filled")))
            market.alpha.mass_cancel()
            market.beta.mass_cancel()
        return winners

    newer, older, again = endings(story, OF_2019, OF_2007, OF_2007, **PRO_RATA)

    assert set(newer) == {("5@100", "4@100", "1@100")}
    assert set(older) == {("5@100", "4@100", "1@100"), ("5@100", "3@100", "2@100")}
    assert again == older


def test_a_larger_order_keeps_its_rank_under_the_pro_rata_of_2007():
    def story(market):
        market.alpha.buy(5, "99")
        market.beta.buy(5, "99")
        market.alpha.replace("a1", 9, "99")
        return [order.cl_ord_id for order in market.book.resting()], market.bids

    assert endings(story, OF_2019, OF_2007, **PRO_RATA) == [(["b1", "a2"], ["14@99"]), (["a2", "b1"], ["14@99"])]


def test_a_market_order_ranges_around_the_best_limit_or_the_last_price():
    def story(market):
        market.trade_at("100")
        market.colleague.buy(1, "99")
        for price in ("101", "102", "102.1"):
            market.beta.sell(1, price)
        return market.alpha.buy(3).trades, market.alpha.buy(1).trades

    assert endings(story, OF_2019, OF_2007) == [(["1@101"], []), (["1@101", "1@102"], [])]


def test_in_2007_no_market_order_trades_before_two_limits_have_met_that_day():
    market = under(OF_2007)
    market.trade_at("100")
    market.advance(s=86_400)
    market.beta.sell(5, "100")

    assert market.alpha.buy(2).trades == []
    assert market.gamma.buy(1, "100").fills("a1") == ["2@100"]


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize(("price", "trades"), [("102", ["2@102"]), ("102.1", [])])
def test_in_2007_a_limit_within_the_range_meets_a_resting_market_order(price, trades, mirrored):
    def story(market):
        market.trade_at("100")
        market.alpha.buy(2)
        return market.beta.sell(5, price).trades

    assert endings(story, OF_2019, OF_2007, mirrored=mirrored) == [[], trades]


def test_in_2007_a_market_order_in_an_option_goes_up_to_the_worst_quote():
    def story(market):
        market.beta.sell(1, "101")
        market.gamma.quote((1, "90"), (1, "110"))
        market.beta.sell(1, "111")
        return market.alpha.buy(3).trades

    assert endings(story, OF_2019, OF_2007, **OPTION) == [[], ["1@101", "1@110"]]


def test_in_2007_a_market_order_in_an_option_waits_for_a_quote():
    market = under(OF_2007, **OPTION)

    assert under(OF_2019, **OPTION).alpha.buy(3) == [rejected("NO_OPPOSITE_ORDER")]
    assert market.alpha.buy(3) == [ACCEPTED]
    assert market.beta.sell(1, "101").trades == []
    assert market.gamma.quote((1, "90"), (5, "105")).trades == ["1@101", "2@105"]


def test_a_volatility_interruption_comes_before_or_after_the_trade():
    def story(market):
        market.trade_at("100")
        market.alpha.buy(1, "90", persistent=False)
        return market.trade_at("104").trades, market.phases, market.bids

    paused = Phase.VOLATILITY_AUCTION
    assert endings(story, OF_2019, OF_2007, volatility=VOLATILITY) == [
        ([], [paused, Phase.CONTINUOUS], ["1@104"]),
        (["1@104"], [paused, paused], ["1@90"]),
    ]


def test_restricted_post_trading_takes_no_input():
    market = under(OF_2007)
    market.alpha.buy(1, "99", validity=Validity.GTC)
    market.enter_phase("restricted_post_trading")

    assert under(OF_2019).enter_phase("restricted_post_trading") == [rejected("NOT_IN_PHASE")]
    assert market.alpha.cancel("a1") == market.alpha.buy(1, "99") == [rejected("NOT_IN_PHASE")]
    assert market.alpha.status("a1").open == 1


def test_day_orders_once_ended_with_the_trading_period():
    def story(market):
        market.alpha.buy(1, "99")
        return market.enter_phase("post_trading")[1:]

    assert endings(story, OF_2019, OF_2007) == [[], [expired("a1")]]


def test_option_quotes_were_once_for_market_makers():
    ended = endings(lambda m: m.alpha.quote((1, "99"), (1, "101")), OF_2007, OLDEST, **OPTION)
    market = under(OLDEST, **OPTION)
    maker = replace(market.beta.session, market_maker=True)

    assert ended == [[quoted()], [quoted("UNSUPPORTED_ORDER")]]
    assert market.send(commands.EnterQuotes(maker, "q", (market.beta.quote_entry((1, "99"), (1, "101")),))) == [
        quoted()
    ]


@pytest.mark.parametrize("legs", [[(1, 1), (-2, 2), (1, 3)], bought(1, 2, 3, 4), [(3, 21), (-2, 34)]])
def test_strategies_that_2007_lacks(legs):
    newer, older = endings(lambda m: m.create(*legs), OF_2019, OF_2007, expiries=4, more_instruments=MORE)

    assert (newer == [UNSUPPORTED], older) == (False, [UNSUPPORTED])


def test_in_2007_an_inter_product_spread_trades_only_in_its_own_book_but_takes_market_orders():
    other = replace(MORE[-3], product=replace(MORE[-3].product, path_priority=PathPriority.DIRECT))

    def story(market):
        spread = market.spread(1, 41)
        market.beta.sell(1, "100")
        market.gamma.buy(1, "60", instrument=InstrumentRef("41"))
        return market.alpha.buy(1, "40", instrument=spread).fills("a1"), market.alpha.buy(1, instrument=spread)[0]

    ended = endings(story, OF_2019, OF_2007, more_instruments=[other], path_priority=PathPriority.DIRECT)

    assert ended == [(["1@40"], UNSUPPORTED), ([], accepted("a2"))]


def test_in_2007_a_time_spread_trades_against_its_legs_and_is_quoted_only_in_trading():
    market = under(OF_2007, path_priority=PathPriority.DIRECT)
    spread = market.spread(1, 2)
    market.beta.sell(1, "101")
    market.gamma.buy(1, "100", instrument=BACK)

    assert market.alpha.buy(1, "1", instrument=spread).fills("a1") == ["1@1"]
    market.enter_phase("pre_trading")
    assert market.alpha.quote((1, "1"), instrument=spread) == [quoted("NOT_IN_PHASE")]


def test_in_2007_no_order_in_an_options_strategy_outlives_the_day():
    def story(market):
        market.alpha.buy(1, "9", instrument=market.strategy(*bought(22, 32)), validity=Validity.GTC)
        return market.advance(s=86_400)

    assert endings(story, OF_2019, OF_2007, more_instruments=MORE) == [[], [expired("a1")]]


@pytest.mark.parametrize(
    ("legs", "percents"),
    [
        (bought(22, 32), [100, 100]),
        ([(1, 21), (-1, 22), (-1, 23)], [100, 125]),
        ([(1, 21), (-2, 22), (1, 23)], [125, 150]),
        ([(1, 22), (-1, 32)], [100, 200]),
        ([(1, 23), (-1, 31)], [100, 200]),
        ([(1, 22), (-1, 1, "100")], [100, 150]),
        ([(5, 22), (-5, 32), (-1, 1, "100")], [150, 200]),
    ],
)
def test_mistrade_tables(legs, percents):
    option = replace(MORE[0].product, mistrade_range=100)

    def story(market):
        strategy = market.strategy(*legs)
        market.beta.sell(1, "1", instrument=strategy)
        return range_for(market.engine.market, market.gamma.buy(1, "1", instrument=strategy).events[-1])

    options = [replace(one, product=option) for one in MORE[:8]]
    assert endings(story, OF_2019, OF_2007, more_instruments=options) == percents


@pytest.mark.parametrize(
    ("clause", "cited"),
    [
        ("2.6(2)", ["2.6(2)", "2.6(3)", "2.6(3)", "2.3(3)", "2.3(3)"]),
        ("2.7(2)", ["2.7(2)", "2.7(2)", None, None, None]),
        ("2.9.10", ["2.9.10", "2.9.10", "2.8.10", "2.7.10", "2.7.10"]),
        ("2.2.2", ["2.2.2"] * 3 + [None] * 2),
        ("2.1", ["2.1"] * 5),
        ("2.10", ["2.10", "2.10", "2.9", "2.8", "2.8"]),
        ("4.10", ["4.10", "4.10", "4.9", None, None]),
        ("2007 4.4", ["2007 4.4"] * 3 + ["4.4", "4.5"]),
    ],
)
def test_clauses_are_cited_by_each_edition_s_numbers(clause, cited):
    assert [edition.cite(clause) for edition in EDITIONS.values()] == [cited[0], *cited]


@pytest.mark.parametrize(
    ("day", "name"),
    [
        ("2022-12-01", NOW),
        ("2022-11-30", OF_2021),
        ("2021-11-28", OF_2019),
        ("2007-11-26", OF_2007),
        ("2007-11-25", OLDEST),
    ],
)
def test_the_edition_of_a_day(day, name):
    assert edition_on(date.fromisoformat(day)).name == name
