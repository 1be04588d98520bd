"""The periods, stops and quotes of the text of 2007. Each story is told under 2019 and then under 2007."""

import pytest

from tests.engine.rules.test_editions import ACCEPTED, OF_2007, OF_2019, OLDEST, OPTION, PRO_RATA, endings, under
from tests.engine.rules.test_strategies import MORE
from tests.support.market import (
    FRONT,
    WITHDRAWN,
    expired,
    mass_cancelled,
    quoted,
    quotes_cancelled,
    rejected,
    requested,
    stop,
    violation,
)
from venue.engine.model.terms import AuctionOnly, Validity
from venue.reference.rulebook.editions import EDITIONS

NOT_NOW = rejected("NOT_IN_PHASE")


@pytest.mark.rule("2007 1.3")
@pytest.mark.parametrize(("price", "product"), [("100", {}), (None, PRO_RATA)])
@pytest.mark.parametrize(
    ("phase", "answers"),
    [
        ("opening_auction", [ACCEPTED, NOT_NOW]),
        ("volatility_auction", [ACCEPTED, NOT_NOW]),
        ("continuous", [ACCEPTED, ACCEPTED]),
        ("intraday_auction", [ACCEPTED, ACCEPTED]),
        ("closing_auction", [NOT_NOW, ACCEPTED]),
        ("post_trading", [NOT_NOW, NOT_NOW]),
    ],
)
def test_the_trading_period_began_after_the_opening_and_included_the_closing_auction(phase, answers, price, product):
    def story(market):
        market.interrupt() if phase == "volatility_auction" else market.enter_phase(phase)
        return market.alpha.buy(1, price, validity=Validity.IOC)[0]

    assert endings(story, OF_2019, OF_2007, **product) == answers


@pytest.mark.rule("2007 3.4(3)", "2007 3.7(3)")
def test_what_needs_the_trading_period_is_refused_in_the_opening():
    def story(market):
        time_spread, inter_product = market.spread(1, 2), market.spread(1, 41)
        market.enter_phase("opening_auction")
        return [
            market.alpha.buy(1, "40", instrument=inter_product)[0],
            market.alpha.quote((1, "1"), instrument=time_spread)[0],
            market.alpha.quote((1, "1"), instrument=inter_product)[0],
            market.alpha.request_trade(1)[0],
        ]

    assert endings(story, OF_2019, OF_2007, more_instruments=[MORE[-3]]) == [
        [ACCEPTED, quoted(), quoted(), requested("a4")],
        [NOT_NOW, quoted("NOT_IN_PHASE"), quoted("NOT_IN_PHASE"), NOT_NOW],
    ]


def test_a_quote_out_of_its_period_cites_the_clause_of_its_kind_of_spread():
    market = under(OF_2007, more_instruments=[MORE[-3]])
    spreads = market.spread(1, 2), market.spread(1, 41)
    market.enter_phase("pre_trading")
    (answer,) = market.alpha.mass_quote(*(market.alpha.quote_entry((1, "1"), instrument=one) for one in spreads)).events

    assert [outcome.refusal.rule(EDITIONS[OF_2007]) for outcome in answer.outcomes] == ["3.4(3)", "3.7(3)"]


@pytest.mark.rule("2007 3.5(1)")
@pytest.mark.parametrize("mirrored", [False, True])
def test_stops_converted_in_the_order_of_their_entry(mirrored):
    def story(market):
        market.trade_at("100")
        market.alpha.buy(1, **stop("100.4"))
        market.alpha.buy(1, **stop("100.2"))
        market.alpha.buy(1, "99.9")
        market.beta.sell(2, "100.5")
        market.beta.sell(1, "101")
        told = market.gamma.buy(1, "100.5")
        return told.fills("a1") + told.fills("a2")

    assert endings(story, OF_2019, OF_2007, mirrored=mirrored) == [["1@101", "1@100.5"], ["1@100.5", "1@101"]]


@pytest.mark.rule("2007 3.8")
@pytest.mark.parametrize("end", ["post_trading", "closed", "midnight"])
def test_a_day_without_a_closing_auction_deleted_the_orders_for_it(end):
    def story(market):
        market.alpha.buy(1, "99", validity=Validity.GTC, auction_only=AuctionOnly.CLOSING)
        market.alpha.buy(1, "99", validity=Validity.GTC)
        told = market.advance(s=86_400) if end == "midnight" else market.enter_phase(end)
        return [line for line in told if line.startswith("expired")]

    assert endings(story, OF_2019, OF_2007, OLDEST) == [[], [expired("a1")], [expired("a1")]]


def test_day_orders_end_even_if_the_restricted_period_follows_trading_directly():
    market = under(OF_2007)
    market.alpha.buy(1, "99")

    assert market.enter_phase("restricted_post_trading")[1:] == [expired("a1")]


@pytest.mark.rule("2007 3.2(4)")
def test_a_market_order_from_post_trading_joined_the_next_opening_and_ended_with_that_day():
    def story(market):
        market.enter_phase("post_trading")
        market.alpha.buy(2)
        market.alpha.buy(1, "100")
        ended = market.enter_phase("closed")[1:]
        market.advance(s=86_400)
        market.enter_phase("opening_auction")
        market.beta.sell(1, "100")
        return ended, market.enter_phase("continuous").fills("a1"), market.enter_phase("closed")[1:]

    assert endings(story, OF_2019, OF_2007) == [
        ([expired("a1"), expired("a2")], [], [expired("b1")]),
        ([expired("a2")], ["1@100"], [expired("a1")]),
    ]


@pytest.mark.rule("2007 1.3")
@pytest.mark.parametrize(
    ("step", "taken"),
    [
        (lambda market: market.alpha.mass_cancel(), mass_cancelled(1)),
        (lambda market: market.alpha.mass_cancel("FUT"), mass_cancelled(1)),
        (lambda market: market.beta.mass_cancel("FUT"), mass_cancelled(0)),
        (lambda market: market.beta.mass_cancel(instrument=FRONT), mass_cancelled(0)),
        (lambda market: market.alpha.cancel_quotes(), quotes_cancelled(1)),
        (lambda market: market.alpha.cancel_quotes(FRONT), quotes_cancelled(1)),
        (lambda market: market.alpha.withdraw_quotes(), WITHDRAWN),
        (lambda market: market.create((1, 1), (-1, 2)), "standard_futures: calendar spread"),
    ],
)
def test_the_full_post_trading_period_took_input_and_the_restricted_one_none(step, taken):
    def answer_in(phase):
        market = under(OF_2007)
        market.alpha.buy(1, "99", validity=Validity.GTC)
        market.alpha.quote((1, "98"))
        market.enter_phase(phase)
        return step(market)[0]

    assert [answer_in("post_trading"), answer_in("restricted_post_trading")] == [taken, NOT_NOW]


def test_post_trading_took_quotes():
    def story(market):
        market.enter_phase("post_trading")
        return market.alpha.quote((1, "99"))

    assert endings(story, OF_2019, OF_2007) == [[quoted("NOT_IN_PHASE")], [quoted()]]


@pytest.mark.rule("2007 3.1(2)")
@pytest.mark.parametrize(("product", "one_side"), [({}, quoted()), (OPTION, quoted("UNSUPPORTED_ORDER"))])
def test_only_futures_took_a_quote_with_one_side(product, one_side):
    alpha = under(OF_2007, **product).alpha

    assert under(OF_2019, **product).alpha.quote((1, "99")) == [quoted()]
    assert alpha.quote((1, "99")) == [one_side]
    assert alpha.quote((1, "99"), (1, "101")) == alpha.quote((2, "98")) == [quoted()]
    assert alpha.quote((1, "99"), (0, None)) == [one_side]
    assert alpha.quote((0, None), (0, None)) == [quoted()]


@pytest.mark.rule("2007 2.5(4)")
@pytest.mark.parametrize(("product", "second"), [({}, ["b2", "a1"]), (OPTION, ["b2", "b2"])])
def test_only_a_quote_in_an_option_lost_its_rank_by_a_withdrawal(product, second):
    def story(market):
        market.beta.buy(1, "99")
        market.alpha.quote((1, "99"), (1, "101"))
        market.alpha.withdraw_quotes()
        market.beta.buy(1, "99")
        market.alpha.withdraw_quotes(False)
        assert market.gamma.sell(1, "99").fills("b1") == ["1@99"]
        told = market.gamma.sell(1, "99")
        return next(name for name in ("a1", "b2") if told.fills(name))

    assert endings(story, OF_2019, OF_2007, **product) == second


@pytest.mark.rule("2007 2.3(3)")
def test_a_cross_request_needed_no_order_after_it():
    def story(market):
        market.alpha.request_trade(5)
        return market.advance(s=66)

    assert endings(story, OF_2019, OF_2007) == [[violation("TRADE_REQUEST_UNUSED", "ALPHA")], []]
