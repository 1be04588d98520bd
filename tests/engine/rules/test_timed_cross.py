"""What the first side of a cross sets off, and what its announcement covers. The dialects' tests have the rest."""

import pytest

from tests.support.market import VOLATILITY, Market, cancelled, rejected, stop
from venue.engine.rules.crosses import timed_cross
from venue.reference.rulebook.editions import NOVEMBER_2026

pytestmark = pytest.mark.rule("2.6(2)")


@pytest.fixture
def market():
    return Market(edition=NOVEMBER_2026, volatility=VOLATILITY)


def test_it_may_meet_another_order_of_the_firm(market):
    market.colleague.sell(4, "99.9")
    market.alpha.cross(10, "100")

    assert market.advance(s=1).trades == ["4@99.9", "6@100"]
    assert market.engine.market.violations == []


def test_its_announcement_serves_no_other_cross(market):
    market.alpha.cross(10, "100")
    market.advance(s=1)
    market.alpha.sell(1, "100")

    assert market.alpha.buy(1, "100") == [rejected("CROSS_NO_REQUEST")]


def test_it_ranks_from_its_entry_into_the_book(market):
    market.alpha.cross(10, "100", rests=True)
    market.beta.buy(3, "100")

    told = market.advance(s=1)

    assert (told.fills("b1"), told.fills("a1")) == (["3@100"], ["7@100"])


def test_a_stop_that_the_first_side_triggers_comes_before_the_second(market):
    market.trade_at("101")
    market.gamma.sell(2, "100", **stop("100", "stop_limit"))
    market.beta.sell(1, "100")
    market.alpha.cross(10, "100")

    told = market.advance(s=1)

    assert told.trades == ["1@100", "2@100", "7@100"]
    assert told[-1] == cancelled("a2", "CROSS_ENDED")


@pytest.mark.parametrize(("rests", "left"), [(False, 0), (True, 2)])
def test_a_price_that_interrupts_leaves_both_sides_as_the_remainder(market, rests, left):
    market.trade_at("100")
    market.alpha.cross(10, "110", rests=rests)

    told = market.advance(s=1)

    assert (told.trades, "phase volatility_auction" in told) == ([], True)
    assert len(market.engine.market.books["1"].orders()) == left


def test_a_session_may_have_only_so_many_waiting(market, monkeypatch):
    monkeypatch.setattr(timed_cross, "MAX_TIMED_CROSSES", 1)
    market.alpha.cross(1, "100")

    assert market.alpha.cross(1, "100", cross_id="y") == [rejected("LIMIT_REACHED")]


def test_a_firm_cannot_send_its_side_twice(market):
    market.alpha.cross(1, "100", contra_firm="BETA")

    assert market.colleague.cross(1, "100", contra_firm="BETA") == [rejected("DUPLICATE_ORDER_ID")]
