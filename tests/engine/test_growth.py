"""A step runs no more lines beside much that it does not concern than beside little."""

import sys

import pytest

from tests.support.market import BACK, DEFERRAL_NS, Market, accepted, stop
from venue.engine.model.terms import AuctionOnly, Capacity
from venue.engine.services.off_book.daily_report import daily_report
from venue.engine.services.positions.ledger import positions
from venue.reference.rulebook.editions import NOVEMBER_2026

SMALL, LARGE = 3, 30
# The further steps of a binary search in ten times as much.
BISECTION = 16


class Unchecked(Market):
    """The checks after each step look at the whole market."""

    is_shadowed = False


def lines(step, market):
    """Not calls, since a loop may make none."""
    counted = []

    def count(_frame, event, _):
        counted.append(event)
        return count

    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        told = step(market)
    finally:
        sys.settrace(tracer)
    return len(counted), told


def assert_flat(crowd, step, outcome, *, then=lambda market: None, **settings):
    """`crowd` adds one of what the step should not look at, and `outcome` is a line that the step must cause."""
    counts = []
    for size in SMALL, SMALL, LARGE:  # The first fills the caches.
        market = Unchecked(edition=NOVEMBER_2026, **settings)
        for number in range(size):
            assert not crowd(market, number)[0].startswith("rejected")
        then(market)
        count, told = lines(step, market)
        assert any(outcome in line for line in told), told
        counts.append(count)
    assert counts[2] <= counts[1] + BISECTION


def request(market, _):
    return market.alpha.request_trade(1)


def offer_after(seconds):
    def then(market):
        market.advance(s=seconds)
        market.alpha.sell(100, "100")

    return then


@pytest.mark.parametrize(
    ("step", "outcome"),
    [
        (lambda market: market.alpha.buy(1, "99"), "accepted"),
        (lambda market: market.beta.buy(1, "99"), "accepted"),
        (lambda market: market.alpha.request_trade(1), "requested"),
        (lambda market: market.alpha.buy(2, "100"), "trade 2@100"),
    ],
)
def test_beside_open_trade_requests(step, outcome):
    assert_flat(request, step, outcome, then=offer_after(2))


@pytest.mark.parametrize(("seconds", "code"), [(0, "CROSS_TOO_EARLY"), (100, "CROSS_TOO_LATE")])
def test_a_cross_outside_the_window_of_many_requests(seconds, code):
    assert_flat(request, lambda market: market.alpha.buy(1, "100"), code, then=offer_after(seconds))


def test_a_cross_behind_requests_that_are_used_up():
    def used_request(market, _):
        market.alpha.request_trade(1)
        market.alpha.sell(1, "100")
        market.advance(s=1)
        return market.alpha.buy(1, "100")

    def then(market):
        market.alpha.request_trade(1)
        offer_after(1)(market)

    assert_flat(used_request, lambda market: market.alpha.buy(1, "100"), "trade 1@100", then=then)


def test_each_lapse_of_a_request_costs_the_same():
    def per_request(size):
        market = Unchecked()
        for number in range(size):
            request(market, number)
        count, told = lines(lambda market: market.advance(s=100), market)
        assert len(told) == size
        return count / size

    assert per_request(LARGE) < 1.1 * per_request(SMALL)


def whole_cross(market, number):
    return market.alpha.cross(1, "100", cross_id=f"x{number}")


def half_cross(market, number):
    return market.alpha.cross(1, "100", cross_id=f"x{number}", contra_firm="BETA")


@pytest.mark.parametrize("crowd", [whole_cross, half_cross])
def test_beside_waiting_crosses(crowd):
    assert_flat(crowd, lambda market: whole_cross(market, "new"), "announced")
    assert_flat(crowd, lambda market: half_cross(market, "new"), "accepted")
    assert_flat(crowd, lambda market: market.alpha.cancel("a1"), "cancelled")


def whole_improve(market, number):
    return market.alpha.improve(5, "100", cross_id=f"x{number}")


def half_improve(market, number):
    return market.alpha.improve(5, "100", cross_id=f"x{number}", only="ensured", ensured={"contra_firm": "BETA"})


@pytest.mark.parametrize(("crowd", "answer"), [(whole_improve, "IMPROVE_LOCKED"), (half_improve, "cancelled")])
def test_beside_improves(crowd, answer):
    assert_flat(crowd, lambda market: whole_improve(market, "new"), "announced")
    assert_flat(crowd, lambda market: half_improve(market, "new"), "accepted")
    assert_flat(crowd, lambda market: market.alpha.cancel("a3"), answer)


def test_an_improve_beside_the_orders_of_other_firms():
    assert_flat(lambda market, _: market.beta.buy(1, "99"), lambda market: whole_improve(market, 0), "announced")


def test_an_improve_in_a_full_book_names_the_traders_first_order_in_it():
    market = Market()
    market.alpha.sell(1, "101")
    market.alpha.buy(1, "98")
    market.alpha.buy(1, "99", instrument=BACK)
    assert market.alpha.buy(1, "99") == [accepted("a4")]
    market.alpha.buy(1, "99")
    for _ in range(5):
        market.beta.buy(1, "99")
    assert "order a4" in whole_improve(market, 0).text


@pytest.mark.parametrize(
    "crowd",
    [
        lambda market, _: market.alpha.buy(1, None, **stop("110")),
        lambda market, _: market.alpha.buy(1, "100", auction_only=AuctionOnly.CLOSING),
    ],
)
def test_a_trade_beside_orders_that_wait(crowd):
    assert_flat(crowd, lambda market: market.trade_at("100"), "trade 1@100")


def test_an_order_beside_deferred_ones():
    def deferred(market, number):
        market.beta.sell(1, "100")
        return market.alpha.buy(1, "100")

    assert_flat(deferred, lambda market: market.gamma.buy(1, "100"), "accepted", deferral_ns=DEFERRAL_NS)


def test_a_firms_positions_and_trades_beside_those_of_others():
    def others_trade(market, number):
        market.beta.sell(1, "100")
        return market.gamma.buy(1, "100", capacity=Capacity.AGENT, client=f"C{number}")

    def ask(market):
        state = market.engine.market
        return [f"{len(positions(state, 'ALPHA'))} and {len(list(daily_report(state, state.today, 'ALPHA')))}"]

    def then(market):
        market.beta.sell(1, "100")
        market.alpha.buy(1, "100")
        ask(market)

    assert_flat(others_trade, ask, "1 and 1", then=then)
