"""ALPHA is long 5 and short 2 in its own account."""

import pytest

from tests.support.accounts import CALL, CLIENT, Clearing, to_firms
from tests.support.market import rejected
from venue.engine.services.positions import checks
from venue.reference.rulebook.editions import EDITIONS

pytestmark = pytest.mark.rule("2007 4.4(6)")
NOT_PENDING = [rejected("UNKNOWN_TRANSFER")]


@pytest.fixture(autouse=True)
def _position(market):
    market.deal(5)
    market.deal(-2)


def both(what):
    return [f"GAMMA: transfer {what}", f"ALPHA: transfer {what}"]


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({}, "INVALID_QUANTITY"),
        ({"long": 1, "short": -1}, "INVALID_QUANTITY"),
        ({"long": 6}, "POSITION_TOO_SMALL"),
        ({"short": 3}, "POSITION_TOO_SMALL"),
        ({"long": 1, "to": "ALPHA P"}, "INVALID_ADJUSTMENT"),
        ({"long": 1, "to": "GAMMA P:X"}, "INVALID_ADJUSTMENT"),
        ({"long": 1, "source": "P:X"}, "INVALID_ADJUSTMENT"),
        ({"long": 1, "to": "NOBODY P"}, "UNKNOWN_FIRM"),
        ({"long": 1, "to": "GAMMA M"}, "TRANSFER_NOT_ALLOWED"),
        ({"long": 1, "source": "M"}, "TRANSFER_NOT_ALLOWED"),
    ],
)
def test_what_is_refused(market, request_, code):
    assert market.transfer(**request_) == [rejected(code)]


def test_a_realtime_transfer_takes_place_on_confirmation(market):
    assert market.transfer(5, 2, to="GAMMA A:Z") == both("pending")
    assert market.held("GAMMA") == []

    assert market.answer_transfer("GAMMA") == both("done")
    assert (market.held(), market.held("GAMMA")) == ([], ["A:Z 5 2"])
    assert market.answer_transfer("GAMMA") == NOT_PENDING


@pytest.mark.rule("2007 4.4(1)")
def test_within_a_firm_it_needs_no_confirmation_and_m_nets(market):
    assert market.transfer(4, 1, to="ALPHA M") == ["ALPHA: transfer done"]
    assert market.held() == ["M 3 0", "P 1 1"]


def test_only_the_receiver_confirms_and_only_the_two_firms_end_it(market):
    market.transfer(1)

    assert market.answer_transfer("ALPHA") == market.answer_transfer("BETA") == NOT_PENDING
    assert market.answer_transfer("BETA", accept=False) == market.answer_transfer("GAMMA", number=2) == NOT_PENDING
    assert market.answer_transfer("ALPHA").text.endswith("firm ALPHA to confirm it")


@pytest.mark.parametrize(("firm", "action"), [("GAMMA", "declined"), ("ALPHA", "withdrew")])
def test_either_firm_ends_it(market, firm, action):
    market.transfer(1)

    assert market.answer_transfer(firm, accept=False) == both(f"ended (firm {firm} {action} the transfer)")
    assert market.held() == ["P 5 2"]


def test_the_session_that_began_and_the_one_that_withdraws_are_both_told(market):
    market.transfer(1, by="ALPHA2")

    told = market.answer_transfer("ALPHA", accept=False)

    assert [line.split(":")[0] for line in told] == ["GAMMA", "ALPHA2", "ALPHA"]


def test_a_classic_transfer_waits_for_the_close_of_its_own_product(market):
    market.deal(1, "10", CALL, **CLIENT)
    market.transfer(1, classic=True)
    market.transfer(1, classic=True, instrument=CALL, source="A:X", to="ALPHA P")
    assert market.answer_transfer("GAMMA") == both("confirmed")
    assert market.answer_transfer("GAMMA", accept=False) == NOT_PENDING
    assert to_firms(market.enter_phase("post_trading")) == []

    assert to_firms(market.enter_phase("closed")) == both("done")
    assert to_firms(market.advance_to("2022-12-06 00:00")) == ["ALPHA: transfer done"]


def test_nothing_is_reserved(market):
    market.transfer(5)
    market.close(1)

    assert market.answer_transfer("GAMMA") == both("ended (firm ALPHA no longer holds the position)")


def test_an_unconfirmed_transfer_lapses_at_midnight(market):
    market.transfer(1)

    assert to_firms(market.advance_to("2022-12-05 23:59")) == []
    told = market.advance_to("2022-12-06 00:00")

    assert to_firms(told) == both("ended (the transfer was not confirmed by the end of 2022-12-05)")


def test_no_confirmation_in_restricted_post_trading():
    market = Clearing(edition=EDITIONS["2007-11"])
    market.deal(5)
    market.transfer(1)
    market.enter_phase("restricted_post_trading")

    assert market.answer_transfer("GAMMA") == [rejected("NOT_IN_PHASE")]


def test_a_bust_does_not_follow_a_transferred_position(market):
    market.transfer(5)
    market.answer_transfer("GAMMA")

    assert to_firms(market.bust()) == []
    assert (market.held(), market.held("GAMMA")) == (["P 0 7"], ["P 5 0"])


def test_a_firm_has_room_for_so_many_pending_transfers(market, monkeypatch):
    monkeypatch.setattr(checks, "MAX_PENDING", 2)

    assert market.transfer(1) == market.transfer(1) == both("pending")
    assert market.transfer(1) == [rejected("LIMIT_REACHED")]


def test_a_classic_transfer_takes_place_when_the_full_period_ends():
    market = Clearing(edition=EDITIONS["2007-11"])
    market.deal(5)
    market.transfer(1, classic=True)
    market.answer_transfer("GAMMA")

    assert to_firms(market.enter_phase("restricted_post_trading")) == both("done")
