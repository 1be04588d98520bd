import pytest

from tests.support.market import (
    BACK,
    RELEASED,
    accepted,
    filled,
    quote_removed,
    quoted,
    quotes_cancelled,
    trade,
)
from venue.engine.model.terms import InstrumentRef

pytestmark = pytest.mark.rule("3.1(3)")


def test_quote_replaces_the_sides_it_mentions_and_size_zero_deletes(market):
    assert market.alpha.quote(bid=(5, "99"), ask=(5, "101")) == [quoted()]
    market.alpha.quote(bid=(7, "98"))
    assert (market.bids, market.asks) == (["7@98"], ["5@101"])
    market.alpha.quote(ask=(0, None))
    assert (market.bids, market.asks) == (["7@98"], [])


def test_quote_is_answered_before_it_trades(market):
    market.beta.sell(2, "100")

    assert market.alpha.quote(bid=(5, "100"), ask=(5, "101")) == [
        quoted(),
        filled("a1", 2, "100"),
        filled("b1", 2, "100"),
        trade(2, "100"),
    ]
    assert (market.bids, market.asks) == (["3@100"], ["5@101"])


def test_quote_may_move_through_its_old_prices(market):
    market.alpha.quote(bid=(5, "99"), ask=(5, "100"))

    assert market.alpha.quote(bid=(5, "101"), ask=(5, "102")) == [quoted()]
    assert (market.bids, market.asks) == (["5@101"], ["5@102"])


@pytest.mark.rule("2.5(1)", "3.2(4)")
def test_market_order_set_off_by_a_quote_does_not_skip_its_other_side(market):
    market.beta.sell(1, "100")
    market.beta.sell(1, "102")
    market.gamma.buy(2)

    assert market.alpha.quote(bid=(1, "100"), ask=(1, "101")).trades == ["1@100", "1@101"]


@pytest.mark.rule("2.4(4)")
@pytest.mark.parametrize(("size", "first"), [(4, "a2"), (5, "a2"), (6, "b1")])
def test_quote_keeps_priority_unless_it_grows(market, size, first):
    market.alpha.quote(bid=(5, "99"))
    market.beta.buy(5, "99")
    market.alpha.quote(bid=(size, "99"))

    assert market.gamma.sell(1, "99").fills(first) == ["1@99"]


def test_each_entry_of_a_mass_quote_stands_by_itself(market):
    entry = market.alpha.quote_entry
    entries = (
        entry((1, "99")),
        entry((2, "100"), (2, "100")),
        entry((3, "98"), (3, "101.01")),
        entry((1, "99"), instrument=InstrumentRef("9")),
    )

    assert market.alpha.mass_quote(*entries) == [quoted("ok", "QUOTE_CROSSED", "PRICE_OFF_TICK", "UNKNOWN_INSTRUMENT")]
    assert (market.bids, market.asks) == (["1@99"], [])


@pytest.mark.rule("2.4(3)")
@pytest.mark.parametrize(
    ("scope", "count", "bids"), [([BACK], 1, ["3@99"]), ([InstrumentRef(symbol="FUT")], 2, ["2@99"]), ([], 2, ["2@99"])]
)
def test_quotes_are_cancelled_by_instrument_by_product_or_all(market, scope, count, bids):
    market.alpha.quote(bid=(1, "99"))
    market.alpha.quote(bid=(1, "99"), instrument=BACK)
    market.colleague.quote(bid=(2, "99"))

    assert market.alpha.cancel_quotes(*scope) == [quotes_cancelled(count)]
    assert market.bids == bids


@pytest.mark.rule("1.4(4)")
def test_post_trading_takes_orders_but_only_deletions_of_quotes(market):
    market.alpha.quote(bid=(1, "99"))
    market.enter_phase("post_trading")

    assert market.alpha.quote(bid=(2, "99")) == [quoted("NOT_IN_PHASE")]
    assert market.alpha.quote(bid=(0, None)) == [quoted()]
    assert market.beta.buy(1, "100") + market.gamma.sell(1, "100") == [accepted("b1"), accepted("g1")]


@pytest.mark.parametrize("name", ["continuous", "opening_auction", "pre_trading"])
@pytest.mark.parametrize("is_withdrawn", [False, True])
def test_one_side_may_not_cross_the_side_that_stays(market, name, is_withdrawn):
    market.enter_phase(name)
    market.alpha.quote(bid=(5, "99"), ask=(5, "101"))
    market.alpha.withdraw_quotes(is_withdrawn)

    assert market.alpha.quote(bid=(5, "101")) == [quoted("QUOTE_CROSSED")]
    assert market.alpha.quote(bid=(5, "100.9")) == [quoted()]
    assert market.alpha.quote(bid=(5, "101"), ask=(0, None)) == [quoted()]


@pytest.mark.rule("1.4(4)")
def test_a_quote_is_not_released_into_post_trading(market):
    market.alpha.quote(bid=(5, "99"))
    market.alpha.withdraw_quotes()
    market.enter_phase("post_trading")

    assert market.alpha.withdraw_quotes(False) == [RELEASED, quote_removed("a1", "NOT_IN_PHASE")]
