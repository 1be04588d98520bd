"""Contracts that roll with the date, go off the list, or get other hours. 1 expires on 2022-12-16, 2 on 2023-03-17."""

from dataclasses import replace
from datetime import date, time

import pytest

from tests.support.market import BACK, EXPIRIES, FRONT, FUTURE, SCHEDULE, Market, accepted, phase, rejected
from venue.engine.model.terms import InstrumentRef, LegRef
from venue.engine.rules.crosses.trade_requests import TradeRequests
from venue.engine.rules.day.phases import close_product, follow_new_schedule
from venue.engine.rules.listing.books import delist
from venue.engine.services.positions.ledger import catch_up
from venue.reference.listing.calendar import Cycle, ExpiryRule
from venue.reference.listing.listings import Listing
from venue.reference.listing.strategies import make_strategy
from venue.reference.products.contracts import Instrument, Leg, PathPriority, Phase
from venue.reference.products.prices import UNIT
from venue.reference.rulebook.editions import EDITIONS

TWO_QUARTERS = {"FUT": Listing(Cycle.QUARTERLY, ExpiryRule.THIRD_FRIDAY, count=2, first_id=1, settlement=100 * UNIT)}
DECEMBER, MARCH, JUNE = (*EXPIRIES, date(2023, 6, 16))
UNKNOWN = [rejected("UNKNOWN_INSTRUMENT")]


def contracts(market):
    return {book.instrument.id: book.instrument.expiry for book in market.engine.market.books.values() if not book.legs}


def spreads(market):
    books = market.engine.market.books.values()
    return {book.instrument.id: [leg.instrument.id for leg in book.legs] for book in books if book.legs}


def rolling_with_a_spread(start):
    front, back = TWO_QUARTERS["FUT"].contracts(FUTURE, DECEMBER)
    return Market(
        start=start,
        expiries=0,
        more_instruments=(front, back, make_strategy(12, (Leg(front, 1), Leg(back, -1)))),
        listings=TWO_QUARTERS,
    )


@pytest.mark.rule("2.1")
def test_the_next_expiry_and_its_spread_are_listed_on_the_day_after_an_expiry():
    market = rolling_with_a_spread("2022-12-15 23:59")

    market.advance_to("2022-12-16 23:59")
    assert contracts(market) == {1: DECEMBER, 2: MARCH}
    market.advance_to("2022-12-17 00:00")
    assert contracts(market) == {1: DECEMBER, 2: MARCH, 900001: JUNE}
    assert spreads(market) == {12: [1, 2], 900002: [2, 900001]}
    assert market.alpha.buy(1, "1", instrument=InstrumentRef("900002")) == [accepted("a1")]


@pytest.mark.rule("2.1")
def test_a_venue_that_opens_after_an_expiry_lists_what_follows_it():
    market = rolling_with_a_spread("2022-12-19 10:00")

    assert contracts(market) == {1: DECEMBER, 2: MARCH, 900001: JUNE}
    assert "expired on 2022-12-16" in market.alpha.buy(1, "100").text


def test_a_spread_that_a_firm_has_created_does_not_roll_and_its_id_is_not_given_again():
    market = Market(start="2022-12-16 10:00", listings=TWO_QUARTERS)
    market.spread(1, 2)

    market.advance_to("2022-12-17 00:00")

    assert (contracts(market)[900002], spreads(market)) == (JUNE, {900001: [1, 2]})


def test_a_rolled_contract_goes_30_days_after_its_expiry_and_one_of_a_fixed_date_stays():
    fixed = Instrument(41, replace(FUTURE, symbol="OTH"), DECEMBER)
    market = Market(start="2023-01-14 10:00", listings=TWO_QUARTERS, more_instruments=(fixed,))

    market.advance_to("2023-01-15 23:59")
    assert "expired" in market.alpha.buy(1, "100").text
    market.advance_to("2023-01-16 00:00")
    assert "nothing is listed" in market.alpha.buy(1, "100").text
    assert set(contracts(market)) == {2, 41, 900001}


def test_a_delisted_contract_leaves_nothing_behind_and_the_others_keep_all():
    market = Market(expiries=3, path_priority=PathPriority.DIRECT)
    state, third = market.engine.market, InstrumentRef("3")
    going, staying = market.spread(1, 2), market.spread(2, 3)
    for instrument in (FRONT, BACK):
        market.alpha.request_trade(1, instrument)
        market.beta.sell(1, "100", instrument=instrument)
        market.gamma.buy(1, "100", instrument=instrument)
    accounts = catch_up(state)
    accounts.removed.add(1)
    accounts.removed.add(3)

    delist(state, [state.books["1"], state.books[going.id]])

    assert [book.instrument.id for book in state.products["FUT"].books] == [2, 3, 900002]
    assert list(state.strategies.values()) == state.books["2"].strategies == [state.books[staying.id]]
    assert {key[1] for key in accounts.held} == set(TradeRequests.of(state).by_instrument) == {2}
    assert list(accounts.removed) == [3]
    assert market.alpha.buy(1, "100") == market.alpha.buy(1, "1", instrument=going) == UNKNOWN
    assert (market.beta.status("b1").refusal.code, market.beta.status("b2").filled) == ("UNKNOWN_ORDER", 1)
    assert [event.reference for event in market.advance(s=62).events] == ["a2"]
    market.beta.sell(1, "1", instrument=staying)
    market.gamma.sell(1, "100", instrument=third)
    assert market.alpha.buy(1, "101", instrument=BACK).fills("a5") == ["1@101"]


@pytest.mark.parametrize(("intraday_auction", "at_once"), [(time(11), []), (time(9), [phase("intraday_auction")])])
def test_new_hours_apply_at_once_and_the_old_ones_no_longer(intraday_auction, at_once):
    market = Market(schedule=SCHEDULE)
    market._shadow = None  # The store reads a product's hours from the settings.
    state = market.engine.market.products["FUT"]
    hours = [*SCHEDULE[:3], (intraday_auction, SCHEDULE[3][1]), (time(14), SCHEDULE[4][1]), *SCHEDULE[5:]]
    state.product = replace(state.product, schedule=tuple(hours))

    follow_new_schedule(market.engine.market, state)

    assert market.advance() == at_once
    assert market.advance_to("2022-12-05 13:59") == ([] if at_once else [phase("intraday_auction")])
    assert market.advance_to("2022-12-05 14:00") == [phase("continuous")]


def test_a_product_that_is_dropped_no_longer_follows_its_hours():
    market = Market(schedule=SCHEDULE)
    market._shadow = None  # The settings still have the product.
    state = market.engine.market

    delist(state, list(state.books.values()))
    close_product(state, state.products["FUT"])

    assert market.advance_to("2022-12-06 10:00").events == []
    assert market.halt() == UNKNOWN


@pytest.mark.rule("2.1")
@pytest.mark.parametrize(
    ("named", "found"),
    [
        (InstrumentRef(symbol="FUT"), 1),
        (InstrumentRef(symbol="FUT", maturity="202303"), 2),
        (InstrumentRef(symbol="FUT", maturity="20230317"), 2),
        (InstrumentRef("2", "FUT", "202303"), 2),
        (InstrumentRef("900001", legs=(LegRef(BACK, -1), LegRef(FRONT, 1))), 900001),
    ],
)
def test_an_instrument_is_found_by_whatever_names_it(named, found):
    market = Market(expiries=3)
    market.spread(1, 2)

    assert market.alpha.buy(1, "1", instrument=named).events[0].instrument.id == found


@pytest.mark.rule("2.1")
@pytest.mark.parametrize(
    ("named", "says"),
    [
        (InstrumentRef(symbol="FUT", maturity="20230316"), "nothing is listed as FUT 20230316; FUT has 1 ("),
        (InstrumentRef(symbol="OTH"), "the products are FUT"),
        (InstrumentRef("77"), "nothing is listed as id 77"),
        (InstrumentRef("2", maturity="202212"), "the message says 202212"),
        (InstrumentRef("2", "FUT", strike=5 * UNIT), "the message says FUT 5"),
        (InstrumentRef("900001", legs=(LegRef(FRONT, 1), LegRef(InstrumentRef("3"), -1))), "the message says +1 FUT"),
        (InstrumentRef("900001", legs=(LegRef(FRONT, 1), LegRef(BACK, -1), LegRef(BACK, -1))), ", -1 FUT"),
    ],
)
def test_every_part_of_a_name_must_fit(named, says):
    market = Market(expiries=3)
    market.spread(1, 2)

    told = market.alpha.buy(1, "1", instrument=named)

    assert told == UNKNOWN
    assert says in told.text


def test_quotes_cannot_be_cancelled_in_an_expiry_that_is_not_listed():
    assert Market().alpha.cancel_quotes(InstrumentRef(symbol="FUT", maturity="202301")) == UNKNOWN


@pytest.mark.rule("2.10")
@pytest.mark.parametrize(("period", "shown"), [("continuous", "halted"), ("closed", "closed")])
def test_a_strategy_or_contract_that_is_listed_in_a_halt_is_halted_unless_the_product_is_closed(period, shown):
    market = Market(start="2022-12-16 10:00", listings=TWO_QUARTERS)
    market.enter_phase(period)
    market.halt()

    market.advance_to("2022-12-17 00:00")
    market.spread(2, 900001)

    assert market.phases == ["closed", shown, shown, shown]


@pytest.mark.rule("1.4(4)")
@pytest.mark.parametrize("start", ["22:10", "22:20"])
@pytest.mark.parametrize(("edition", "period"), [("2007-11", "restricted_post_trading"), ("2022-12", "post_trading")])
def test_a_schedule_s_restricted_period_exists_only_in_the_editions_that_have_it(start, edition, period):
    hours = (*SCHEDULE[:-1], (time(22, 15), Phase.RESTRICTED_POST_TRADING), SCHEDULE[-1])
    market = Market(start=f"2022-12-05 {start}", schedule=hours, edition=EDITIONS[edition])

    market.advance_to("2022-12-05 22:20")

    assert market.phases == [period] * 2
