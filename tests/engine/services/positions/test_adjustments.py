"""Separating and adjusting trades, closing positions, and objections. It is Monday 5 December 2022."""

import pytest

from tests.support.accounts import CALL, CLIENT, CLOSING, Clearing, to_firms
from tests.support.market import SCHEDULE, rejected
from venue.engine.model.terms import Capacity
from venue.engine.services.positions import checks
from venue.engine.services.positions.commands import RaiseObjection, SeparateTrade
from venue.engine.services.positions.state import Accounts
from venue.reference.rulebook.editions import EDITIONS

INVALID = [rejected("INVALID_ADJUSTMENT")]
UNKNOWN = [rejected("UNKNOWN_BOOKING")]


@pytest.mark.rule("2007 4.2.1(4)", "2007 4.3(6)")
@pytest.mark.parametrize("marks", [{}, CLIENT])
def test_a_trade_is_separated_into_parts_that_take_its_place(market, marks):
    fill = market.deal(5, **marks)

    assert market.separate(fill, 1, 4) == ["ALPHA: parts 3/1=1 3/2=4"]
    assert market.separate(fill, 2, 3) == UNKNOWN
    assert market.adjust("3/2", "A:Y") == ["ALPHA: A:Y 4 0"]


@pytest.mark.parametrize("parts", [(101,), (100, 2), (99, 1), (101, 0), (102, -1), (1,) * 101])
def test_the_parts_must_be_2_to_100_and_add_up(market, parts):
    fill = market.deal(101)

    assert market.separate(fill, *parts) == INVALID
    assert market.separate(fill, 2, *(1,) * 99)[0].endswith("3/100=1")


def test_a_market_making_trade_is_not_separated(market):
    assert market.separate(market.deal(5, capacity=Capacity.MARKET_MAKING), 2, 3) == INVALID


def test_the_first_parts_of_a_closing_trade_are_those_that_closed(market):
    market.deal(3)
    sale = market.deal(-5, **CLOSING)
    market.separate(sale, 2, 2, 1)

    assert market.adjust(f"{sale}/3", "A:X", "open") == ["ALPHA: A:X 0 1"]
    assert market.held() == ["A:X 0 1", "P 0 1"]
    assert market.adjust(f"{sale}/2", effect="open") == ["ALPHA: P 1 2"]
    assert market.adjust(f"{sale}/1", effect="open") == ["ALPHA: P 3 4"]


@pytest.mark.rule("2007 4.1(2)")
def test_the_premium_moves_with_an_adjusted_trade(market):
    market.adjust(market.deal(2, "10", CALL), "A:X")

    assert (market.held(), market.held("BETA")) == (["A:X 2 0 -500"], ["P 0 2 500"])


@pytest.mark.rule("2007 4.4(5)")
def test_an_adjustment_must_change_something_unless_there_is_now_more_to_close(market):
    sale = market.deal(-2, **CLOSING)
    purchase = market.deal(5)

    assert market.adjust(purchase, "P", "open") == INVALID
    assert market.adjust(sale) == ["ALPHA: P 3 0"]
    assert market.adjust(sale) == INVALID


def test_only_an_agent_account_has_a_client(market):
    market.deal(-5, client="X")

    assert market.adjust(market.deal(5), "P:X") == INVALID
    assert market.close(1, "P:X") == INVALID
    assert market.held() == ["P 5 5"]


@pytest.mark.rule("2007 4.2.2(1)")
@pytest.mark.parametrize("requote", [None, (3, "100"), (9, "100"), (3, "101")])
def test_the_trade_of_a_quote_stays_in_m_whatever_becomes_of_the_quote(market, requote):
    market.alpha.quote(ask=(5, "100"))
    fill = market.fill_of("ALPHA", market.beta.buy(2, "100"))
    market.alpha.quote(ask=requote) if requote else market.alpha.cancel_quotes()

    assert market.adjust(fill, "P") == INVALID
    assert market.adjust(fill, effect="close") == ["ALPHA: M 0 2"]


@pytest.mark.rule("2007 4.2.2(2)")
def test_the_trade_of_a_market_making_order_may_leave_m(market):
    assert market.adjust(market.deal(2, capacity=Capacity.MARKET_MAKING), "P") == ["ALPHA: P 2 0"]


def test_a_fill_is_booked_as_the_order_was_marked_when_it_traded(market):
    market.alpha.buy(5, "100", **CLIENT)
    market.beta.sell(2, "100")
    market.alpha.replace("a1", 5, "100", client="Y")
    market.beta.sell(3, "100")

    assert market.held() == ["A:X 2 0", "A:Y 3 0"]
    assert market.bust().events[2].report.terms.client == "X"
    assert market.held() == ["A:Y 3 0"]


@pytest.mark.rule("2007 4.3(3)", "2007 4.3(4)")
def test_one_clients_position_does_not_close_anothers(market):
    market.deal(5, **CLIENT)
    market.deal(-3, **CLIENT | CLOSING | {"client": "Y"})

    assert market.held() == ["A:X 5 0", "A:Y 0 3"]
    assert market.close(1, "A:X") == market.close(1, "A:Y") == [rejected("POSITION_TOO_SMALL")]


@pytest.mark.parametrize(("long", "short"), [(3, 5), (5, 3)])
def test_closing_takes_at_most_the_smaller_side(market, long, short):
    market.deal(long)
    market.deal(-short)

    assert market.close(0) == [rejected("INVALID_QUANTITY")]
    assert market.close(4) == [rejected("POSITION_TOO_SMALL")]
    assert market.close(1, instrument=market.spread(1, 2)) == INVALID
    assert market.close(3) == [f"ALPHA: P {long - 3} {short - 3}"]


@pytest.mark.rule("2007 4.4(5)")
@pytest.mark.parametrize(
    ("phase", "allowed"),
    [("pre_trading", True), ("post_trading", True), ("restricted_post_trading", False), ("closed", False)],
)
def test_accounts_change_from_pre_trading_to_full_post_trading(phase, allowed):
    market = Clearing(edition=EDITIONS["2007-11"])
    fill = market.deal(5)
    market.deal(-5)
    market.enter_phase(phase)

    answers = market.close(1) + market.adjust(fill, "A")

    assert answers == (["ALPHA: P 4 4", "ALPHA: A 5 0"] if allowed else [rejected("NOT_IN_PHASE")] * 2)


@pytest.mark.rule("2007 4.4(3)", "2007 4.4(4)")
def test_positions_end_with_the_close_of_the_last_trading_day_and_no_bust_brings_them_back():
    market = Clearing(start="2022-12-16 10:00")
    fill = market.deal(5)
    market.enter_phase("post_trading")
    assert market.held() == ["P 5 0"]

    market.enter_phase("closed")

    assert market.adjust(fill, "A") == [rejected("UNKNOWN_INSTRUMENT")]
    assert market.bust()[1:] == ["busted a1 5@100", "busted b1 5@100"]
    assert market.held() == market.held("BETA") == []


@pytest.mark.parametrize(("by", "told"), [("ALPHA", "ALPHA"), ("ALPHA2", "ALPHA2"), (None, "ALPHA")])
def test_the_firm_is_told_whoever_asked(market, by, told):
    fill = market.deal(5)
    market.deal(-5)

    answers = market.separate(fill, 2, 3, by=by) + market.adjust("3/1", "A", by=by) + market.close(1, by=by)

    assert answers == [f"{told}: parts 3/1=2 3/2=3", f"{told}: A 2 0", f"{told}: P 2 4"]


def test_a_request_id_serves_once_a_day_for_each_session(market):
    def separate(who, name, *parts):
        return market.send(SeparateTrade(who.session, "r", "ALPHA", name, parts))

    fill = market.deal(8)
    assert separate(market.alpha, fill, 1) == INVALID
    assert to_firms(separate(market.alpha, fill, 4, 4))
    assert separate(market.alpha, "3/1", 2, 2) == [rejected("DUPLICATE_ORDER_ID")]
    assert to_firms(separate(market.colleague, "3/1", 2, 2))
    market.advance_to("2022-12-06 00:00")
    assert to_firms(separate(market.alpha, "3/2", 2, 2))


def objection(market, firm="ALPHA", trade=1):
    return market.send(RaiseObjection(firm, trade, "wrong price"))


@pytest.mark.rule("2.8")
def test_only_a_party_objects_and_the_objection_is_kept_for_30_days(market):
    market.deal(5)
    assert objection(market, "GAMMA") == objection(market, trade=2) == [rejected("UNKNOWN_TRADE")]

    market.advance_to("2022-12-06 23:59")
    assert objection(market) == ["objection until 2022-12-06"]
    market.advance_to("2022-12-07 00:00")
    assert objection(market) == [rejected("OBJECTION_TOO_LATE")]

    market.advance_to("2023-01-05 23:59")
    assert len(Accounts.of(market.engine.market).objections) == 1
    market.advance_to("2023-01-06 00:00")
    assert not Accounts.of(market.engine.market).objections


@pytest.mark.rule("2.8")
def test_an_objection_is_late_once_pre_trading_has_ended():
    market = Clearing(schedule=SCHEDULE)
    market.deal(5)
    market.advance_to("2022-12-06 07:49")
    assert objection(market) == ["objection until 2022-12-06"]
    market.advance_to("2022-12-06 07:50")
    assert objection(market) == [rejected("OBJECTION_TOO_LATE")]


def test_each_firm_has_room_for_so_many_objections(market, monkeypatch):
    monkeypatch.setattr(checks, "MAX_PENDING", 1)
    market.deal(5)

    answers = objection(market) + objection(market, "BETA") + objection(market)

    assert answers == [*["objection until 2022-12-06"] * 2, rejected("LIMIT_REACHED")]
