"""What the oracle makes of moves. Expected values are sums by hand."""

from dataclasses import replace

import pytest

from venue.certification.casting.roles import certification_market
from venue.certification.exploration.moves import (
    BreakLine,
    Bust,
    ChangePhase,
    Correct,
    EndDay,
    Fault,
    Look,
    Overtake,
    Tell,
    Trade,
)
from venue.certification.exploration.oracle import scenario_of, sound_moves
from venue.certification.exploration.scope import Scope
from venue.certification.scenarios.profile import Profile
from venue.certification.standalone import with_oms
from venue.reference.rulebook.editions import EDITIONS

SCOPE = Scope(certification_market(), Profile())
BUY = Tell("buy 10 FDAX @ 14000 as o1")


def steps(*moves, scope=SCOPE):
    return [step.model_dump(exclude_defaults=True) for step in scenario_of(moves, scope).steps]


@pytest.mark.parametrize("dialect", ["fix44", "fix42", "t7"])
def test_a_cancel_that_a_whole_fill_overtakes_is_too_late(dialect):
    scope = Scope(with_oms(certification_market(), dialect=dialect), Profile())
    assert steps(BUY, Overtake("sell 10 FDAX @ 14000"), Tell("cancel o1"), Look("status", "o1"), scope=scope)[1:] == [
        {"oms": "cancel o1", "overtaken_by": "sell 10 FDAX @ 14000", "firm": "THIRD", "rejected": "TOO_LATE"},
        {"ask": "status", "of": "o1", "equals": "filled"},
    ]


def test_a_lost_bust_of_the_first_fill_leaves_the_second():
    fills = Trade("sell 3 FDAX @ 14000"), Trade("sell 4 FDAX @ 14000")
    assert steps(BUY, *fills, Fault("drop_outbound", 3), Bust("o1", 0), Look("position", "FDAX"))[3:] == [
        {"fault": "drop_outbound", "body": {"msg_type": "8"}},
        {"exchange": "trades/{trade1}/cancel"},
        {"ask": "position", "of": "FDAX", "equals": "4"},
    ]


def test_a_correction_comes_late_and_moves_the_average():
    # 10 x 25 x 101 is the least loss above 25,000. The reference lies the range of 40 beyond that.
    written = steps(BUY, Trade("sell 10 FDAX @ 14000"), Correct("o1", 0), Look("average_price", "o1"))
    assert written[2] == {"advance_ms": 1_860_000}
    assert written[3]["body"]["reference_price"] == "14141"
    assert written[4]["equals"] == "14101"


def test_the_oms_catches_up_before_a_second_fault_blinds_the_runner():
    written = steps(BUY, Fault("reject"), Tell("replace o1 8"), Fault("drop_outbound"), Tell("cancel o1"))
    assert [next(iter(step)) for step in written] == ["oms", "fault", "oms", "quiet", "fault", "oms"]


def test_a_session_ends_logged_on_and_without_a_halt():
    assert steps(BUY, BreakLine("logout"))[-1] == {"oms": "logon"}
    assert steps(BUY, ChangePhase("FDAX", "halted"))[-1]["body"] == {"halted": False}


@pytest.mark.parametrize(
    "unfit",
    [
        [Tell("cancel o2")],
        [Bust("o1", 0)],
        [Tell("sell 5 FDAX @ 13999 as own-cross")],
        [Tell("replace o1 10")],
        # The front month may be on its last day.
        [EndDay("FDAX")],
        [Fault("reject"), Tell("buy 5 FDAX @ 13990 boc ioc as o2")],
        [BreakLine("restart")],
        [Look("average_price", "o1")],
    ],
)
def test_a_move_that_makes_no_sense_is_left_out(unfit):
    assert sound_moves([BUY, *unfit], SCOPE) == [BUY]


def test_a_fault_that_would_find_no_report_is_left_out():
    idle = Trade("sell 1 FDAX @ 14005")
    assert sound_moves([BUY, Fault("drop_outbound"), idle], SCOPE) == [BUY, idle]


def test_an_order_that_the_edition_lacks_is_left_out():
    edition = next(one for one in EDITIONS.values() if not one.book_or_cancel)
    scope = Scope(replace(certification_market(), edition=edition), Profile())
    assert scenario_of([Tell("buy 5 FDAX @ 13990 boc as o1")], scope) is None
