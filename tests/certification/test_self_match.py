"""Judging an OMS's self-match instruction and scope, under 2026-11."""

from dataclasses import replace
from functools import partial

import pytest

from tests.certification import scripted
from tests.certification.demo import certify_in_process
from tests.certification.scripted import altering
from venue.fix import tags as tag
from venue.reference.rulebook.editions import NOVEMBER_2026

RESTING = "sell 10 FDAX @ 14000 smp 7 as s"
INCOMING = "buy 4 FDAX @ 14000 smp 7 as b"
SETUP = replace(scripted.SETUP, edition=NOVEMBER_2026)
certify = partial(scripted.certify, setup=SETUP)
reasons = partial(scripted.reasons, setup=SETUP)


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("cancelaggressive", "self match instruction cancel_aggressive, but got none"),
        ("marketwide", "self match scope market, but got none"),
    ],
)
def test_a_named_choice_must_be_sent(word, cause):
    assert cause in reasons(altering(), [f"{RESTING} {word}"])[0]


@pytest.mark.parametrize("dialect", ["fix44", "fix42", "t7"])
def test_the_sample_oms_passes_the_scenarios(dialect):
    names = [f"eurex-self-match-{name}" for name in ("aggressive", "default", "market-wide", "reduce-both")]

    report = certify_in_process(*names, rulebook="2026-11", dialect=dialect)

    assert [(one.name, one.status) for one in report.scenarios] == [(name, "passed") for name in names]


def test_the_default_may_be_left_out():
    assert reasons(altering(), [f"{RESTING} cancelpassive"]) == [""]


def test_an_instruction_must_not_stick():
    (reason,) = reasons(altering(D={tag.CROSS_MATCH_INSTRUCTION: 1}), [f"{RESTING} cancelaggressive", INCOMING])

    assert "no self match instruction, but got cancel_aggressive, which was named for an earlier order" in reason


@pytest.mark.parametrize(
    ("value", "cut_short"), [(1, {"s1": "the OMS's own self-match instruction is to cancel aggressive"}), (2, {})]
)
def test_a_house_instruction_ends_a_scenario_that_counts_on_the_default(value, cut_short):
    steps = [RESTING, INCOMING, "cancel b"]

    report = certify(altering(D={tag.CROSS_MATCH_INSTRUCTION: value}), steps)

    assert (report.verdict, report.cut_short) == ("passed", cut_short)


def test_a_house_id_ends_a_scenario_that_shares_an_id_with_another_firm():
    oms = altering(D={tag.MATCH_INST_CROSS_ID: 99, tag.SELF_MATCH_PREVENTION_INSTRUCTION: 101})
    steps = ["buy 1 FDAX @ 13990 as o1", f"{RESTING} marketwide", {"ask": "open", "of": "s", "equals": 0}]

    assert certify(oms, steps).cut_short == {"s1": "the OMS's own self-match id 99 is not the other firm's"}
