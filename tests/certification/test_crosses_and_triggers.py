"""A cross under a house self-match id, and a stop limit order around its trigger."""

from dataclasses import replace

import pytest

from tests.certification.proofs.variants import HasHouseId
from tests.certification.test_newer_actions import reason, sending
from venue.sample_oms.blotter import Blotter
from venue.sample_oms.bugs import with_part
from venue.sample_oms.bugs.sending import CrossesEarly
from venue.sample_oms.oms import Oms
from venue.sample_oms.tags import Tag

TRIGGERED = "order-replace-triggered"


class CrossesEarlyWithHouseId(CrossesEarly, HasHouseId):
    pass


class RepeatsTheStop(Oms):
    def trade(self, instruction):
        super().trade(replace(instruction, stop_price="14010") if instruction.action == "replace" else instruction)


def ignoring(exec_type):
    class Ignoring(Blotter):
        def receive(self, session, message):
            if message.get(Tag.ExecType) != exec_type:
                super().receive(session, message)

    return with_part(Ignoring)


def test_a_house_self_match_id_does_not_hide_an_early_cross():
    assert "self-match id kept it from CROSS_TOO_EARLY" in reason("eurex-cross-in-window", CrossesEarlyWithHouseId)


def test_the_replace_of_a_triggered_order_may_repeat_the_stop():
    assert reason(TRIGGERED, RepeatsTheStop) == ""


@pytest.mark.parametrize(
    ("oms", "words"),
    [
        (sending("G", {Tag.StopPx: "14010"}), "but got oco"),
        (ignoring("0"), "acknowledged yes for o1, but it shows no"),
        (ignoring("D"), "triggered yes for o1, but it shows no"),
    ],
)
def test_a_mistake_around_the_trigger_fails(oms, words):
    assert words in reason(TRIGGERED, oms)
