"""The shipped scenarios as a whole, and the sessions and hook words that some of them need."""

from dataclasses import replace

import pytest

from venue.certification.other_sessions import hook_obstacle, with_other_sessions
from venue.certification.scenarios.scenario_files import load_scenarios, read_scenario
from venue.certification.standalone import with_oms
from venue.reference.resources import resource_path
from venue.server.faults.options import OPTIONS
from venue.settings import SettingsError, load_settings

SCENARIOS = {scenario.name: scenario for scenario in load_scenarios()}
MARKET = load_settings(resource_path("sessions/certification.toml"))


def faults_of(step):
    return ("hold", "release") if step.overtaken_by else (step.fault,)


@pytest.mark.parametrize("fault", OPTIONS)
def test_each_fault_is_injected_and_the_oms_is_asked_afterwards(fault):
    assert any(
        fault in faults_of(step) and any(later.ask for later in scenario.steps[place:])
        for scenario in SCENARIOS.values()
        for place, step in enumerate(scenario.steps)
    )


def test_settings_without_other_sessions_get_them_like_the_first():
    setup = with_other_sessions(with_oms(MARKET, comp_id="DESK", dialect="t7", password="secret"))

    assert [(one.comp_id, one.firm, one.dialect, one.password, one.drop_copy) for one in setup.sessions[3:]] == [
        ("DESK-COPY", "OMSFIRM", "t7", "secret", True),
        ("DESK-2", "OMSFIRM", "t7", "secret", False),
    ]


def test_a_drop_copy_of_the_settings_is_used():
    own = replace(MARKET.sessions[0], comp_id="OFFICE", drop_copy=True)

    setup = with_other_sessions(replace(MARKET, sessions=(*MARKET.sessions, own)))

    assert [one.comp_id for one in setup.sessions[3:]] == ["OFFICE", "OMS-2"]


def test_a_word_takes_both_a_hook_that_knows_it_and_its_session():
    assert hook_obstacle(["drop_copy"], {"drop_copy"}, ()) is None
    assert "does not list drop_copy" in hook_obstacle(["drop_copy"], {"restart"}, ())
    assert "has no drop copy" in hook_obstacle(["drop_copy"], {"drop_copy"}, {"drop_copy"})


def test_a_hook_of_the_first_release_is_not_asked_for_a_heartbeat_interval():
    scenario = SCENARIOS["session-silent-line"]

    assert [step.heartbeat_s for step in scenario.for_hook({"heartbeat"}).steps if step.heartbeat_s] == [2]
    assert [step.oms for step in scenario.for_hook(set()).steps if step.oms] == ["buy 10 FDAX @ 13997 as o1"]


@pytest.mark.parametrize(
    ("step", "word"), [('oms = "restart"', "restart"), ('oms = "logon", session = "second"', "second_session")]
)
def test_a_new_action_must_be_declared(tmp_path, step, word):
    (tmp_path / "mine.toml").write_text(f'title = "t"\nrule = "FIX: Logon"\nsteps = [\n  {{ {step} }},\n]')

    with pytest.raises(SettingsError, match=rf'line 4: not every hook can do this step; add hook = \["{word}"\]'):
        read_scenario(tmp_path / "mine.toml")
