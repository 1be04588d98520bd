"""Generated sessions: the same for a seed, varied, and within what the OMS can do."""

import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

from venue.certification.casting.roles import certification_market
from venue.certification.exploration.generator import generate
from venue.certification.exploration.moves import EndDeferral, Look, Tell, Trade
from venue.certification.exploration.oracle import Oracle, scenario_of, sound_moves
from venue.certification.exploration.palette import Draw, Palette, plainer
from venue.certification.exploration.scope import Scope
from venue.certification.scenarios.profile import Profile
from venue.reference.rulebook.editions import EDITIONS

SCOPE = Scope(certification_market(), Profile(), ["restart", "drop_copy", "second_session"])
_ON_ANOTHER_DAY = """
import time
real_ns = time.time_ns
time.time_ns = lambda: real_ns() + 200 * 86_400 * 10**9
from tests.certification.exploration.test_generator import SCOPE, first_steps
print(SCOPE.casting.today, first_steps(), sep="\\n")
"""


def first_steps():
    return repr([scenario_of(generate(7, number, SCOPE), SCOPE).steps for number in range(1, 7)])


def test_a_seed_gives_the_same_steps_in_another_process_on_another_day():
    hash_seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    output = subprocess.check_output(
        [sys.executable, "-c", _ON_ANOTHER_DAY],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"PYTHONHASHSEED": hash_seed},
        text=True,
        timeout=120,
    )
    day, steps = output.splitlines()
    assert day != str(SCOPE.casting.today)
    assert steps == first_steps()


def test_a_session_depends_on_its_seed_and_number_alone():
    first = generate(7, 3, SCOPE)
    assert first not in (generate(7, 4, SCOPE), generate(8, 3, SCOPE))
    assert first == generate(7, 3, Scope(certification_market(), Profile(), ["second_session", "drop_copy", "restart"]))


def test_any_part_of_a_session_settles_into_sound_moves():
    random = Random(1)
    for number in range(1, 4):
        moves = generate(1, number, SCOPE)
        assert sound_moves(moves, SCOPE) == moves
        kept = sound_moves([move for move in moves if random.random() < 0.6], SCOPE)
        assert sound_moves(kept, SCOPE) == kept


def test_sessions_stay_within_the_profile_and_the_operator():
    profile = Profile(supports=["cancel"], futures_only=True)
    scope = Scope(certification_market(), profile, allows=lambda step: not step.fault)
    for number in range(1, 4):
        scenario = scenario_of(generate(1, number, scope), scope)
        assert scenario.needs in ([], ["cancel"])
        assert not scenario.hook
        assert not any(step.fault or "OESX" in str(step) or "ODAX" in str(step) for step in scenario.steps)


@pytest.mark.parametrize(
    ("edition", "knows", "instructions"),
    [
        ("2026-11", ["smp_instructions"], {"cancelaggressive", "reduceboth"}),
        ("2026-11", [], set()),
        ("2022-12", ["smp_instructions"], set()),
    ],
)
def test_a_self_match_has_an_instruction_only_if_the_edition_and_the_hook_know_it(edition, knows, instructions):
    scope = Scope(replace(certification_market(), edition=EDITIONS[edition]), Profile(), knows)
    draw = Draw(Random(1), Oracle(scope, [Tell("buy 9 FDAX @ 14000 smp 7 as b")]), Palette(["FDAX"], []))

    drawn = {word for _ in range(20) for word in draw.self_match()[0].line.partition("smp 7")[2].split()[:-2]}

    assert drawn == instructions


def test_a_failing_order_loses_its_instruction_before_its_self_match_id():
    assert plainer(Tell("buy 9 FDAX @ 14000 smp 7 reduceboth as b")) == [Tell("buy 9 FDAX @ 14000 smp 7 as b")]


def test_a_saved_line_names_roles():
    assert Scope.with_roles("buy 1 FDAX/1002 @ 14000") == "buy 1 {back_future} @ 14000"
    assert Scope.with_roles("products/FDAX/halt") == "products/{front_future.symbol}/halt"


def test_an_order_that_is_filled_while_its_cancel_is_deferred_must_show_as_filled():
    moves = [
        Trade("buy 9 ODAX/6003 @ 200"),
        Tell("sell 9 ODAX/6003 @ 200 as o1"),
        Tell("cancel o1"),
        EndDeferral(),
        Look("status", "o1"),
    ]
    *_, cancel, _, last = scenario_of(moves, SCOPE).steps
    assert (cancel.oms, last.ask, last.equals) == ("cancel o1", "status", "filled")
