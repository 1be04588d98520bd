"""The limits of docs/limits.md. Most are lowered to 2 here, as reaching them takes long."""

from datetime import timedelta

import pytest

from tests.support.market import BACK, DEFERRAL_NS, Market, accepted, announced, pending_cancel, quoted, rejected
from venue.engine.rules.crosses import cross, improve
from venue.engine.rules.listing import strategies
from venue.engine.rules.orders import deferral, entry

REACHED = [rejected("LIMIT_REACHED")]


def test_live_orders_are_counted_for_each_session(monkeypatch):
    monkeypatch.setattr(entry, "MAX_LIVE_ORDERS", 2)
    market = Market()
    market.alpha.buy(1, "99")

    assert market.alpha.buy(1, "99") == [accepted("a2")]
    assert market.alpha.buy(1, "99") == REACHED
    assert market.colleague.buy(1, "99") == [accepted("c1")]
    market.alpha.cancel("a1")
    assert market.alpha.buy(1, "99") == [accepted("a5")]


def test_the_ids_of_finished_orders_count_until_they_are_forgotten(monkeypatch):
    monkeypatch.setattr(entry, "MAX_REMEMBERED_IDS", 2)
    market = Market()
    market.alpha.buy(1, "99")
    market.alpha.cancel("a1")

    assert market.alpha.buy(1, "99") == REACHED
    market.advance_to("2022-12-06 23:59")
    assert market.alpha.buy(1, "99") == REACHED
    market.advance_to("2022-12-07 00:00")
    assert market.alpha.buy(1, "99") == [accepted("a5")]


def test_trade_requests_are_counted_for_each_firm_and_instrument_while_they_are_open(monkeypatch):
    monkeypatch.setattr(cross, "MAX_TRADE_REQUESTS", 2)
    market = Market()
    market.alpha.request_trade(1)

    assert announced("trade_request") in market.colleague.request_trade(1)
    assert market.alpha.request_trade(1) == REACHED
    assert announced("trade_request") in market.alpha.request_trade(1, BACK)
    assert announced("trade_request") in market.beta.request_trade(1)
    market.advance(s=61)
    assert market.alpha.request_trade(1) == REACHED
    market.advance(ns=1)
    assert announced("trade_request") in market.alpha.request_trade(1)


def test_waiting_changes_are_counted_for_each_order(monkeypatch):
    monkeypatch.setattr(deferral, "MAX_PENDING_CHANGES", 2)
    market = Market(deferral_ns=DEFERRAL_NS)
    market.beta.sell(1, "100")
    market.alpha.buy(5, "100")
    market.alpha.replace("a1", 6, "100")

    assert market.alpha.cancel("a1") == [pending_cancel("a3")]
    assert market.alpha.cancel("a1") == REACHED
    assert market.alpha.replace("a1", 7, "100") == REACHED


def test_an_improve_counts_for_both_of_its_sessions(monkeypatch):
    monkeypatch.setattr(improve, "MAX_IMPROVES", 2)
    market = Market()
    market.alpha.improve(1, "100", only="ensured", ensured={"contra_firm": "BETA"})
    market.beta.improve(1, "100", only="simple", simple={"contra_firm": "ALPHA"})

    for firm in (market.alpha, market.beta):
        assert announced("improve") in firm.improve(1, "100", cross_id="y")
        assert firm.improve(1, "100", cross_id="z") == REACHED
    market.advance(ms=150)
    assert announced("improve") in market.alpha.improve(1, "100", cross_id="z")


def test_a_strategy_that_exists_is_still_found_at_the_limit(monkeypatch):
    monkeypatch.setattr(strategies, "MAX_STRATEGIES", 2)
    market = Market(expiries=3)
    first, _ = market.spread(1, 2), market.spread(1, 3)

    assert market.create((1, 2), (-1, 3)) == REACHED
    assert market.spread(1, 2) == first


def test_the_strategies_are_not_counted_for_each_new_one(monkeypatch):
    class Unwalkable(dict):
        values = None

    monkeypatch.setattr(strategies, "MAX_STRATEGIES", 1)
    market = Market(expiries=3)
    market.spread(1, 2)
    state = market.engine.market
    state.strategies = Unwalkable(state.strategies)
    assert strategies._is_full(state)


def test_an_expired_strategy_makes_room_for_one_more(monkeypatch):
    monkeypatch.setattr(strategies, "MAX_STRATEGIES", 2)
    market = Market(expiries=4)
    market.spread(1, 2), market.spread(2, 3)
    assert market.create((1, 3), (-1, 4)) == REACHED

    market.advance_to(f"{market.engine.market.books['1'].instrument.expiry + timedelta(days=1)} 09:00")

    assert market.create((1, 3), (-1, 4)).events[0].is_new
    assert market.create((1, 2), (-1, 4)) == REACHED


@pytest.mark.parametrize(("count", "outcome", "bids"), [(1000, "ok", ["1@99"]), (1001, "LIMIT_REACHED", [])])
def test_a_mass_quote_with_too_many_entries_is_refused_entry_by_entry(count, outcome, bids):
    market = Market()
    alpha = market.alpha

    told = alpha.mass_quote(alpha.quote_entry(bid=(1, "99")), *[alpha.quote_entry()] * (count - 1))

    (answer,) = told.events
    assert told == [quoted(*[outcome] * count)]
    assert (answer.session, answer.quote_id, answer.time_ns) == (alpha.session, "a1", market.now_ns)
    assert market.bids == bids
