import pytest

from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario_files import load_scenarios, read_scenario
from venue.certification.scenarios.selection import select
from venue.certification.standalone import with_oms
from venue.reference.resources import resource_path
from venue.settings import SettingsError, load_settings

HEAD = 'title = "t"\nrule = "2.4(3)"\n'
FIRST = '  { oms = "buy 1 FDAX @ 1 as o1" },\n'
MARKET = load_settings(resource_path("sessions/certification.toml"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            f'{HEAD}steps = [\n{FIRST}  {{ oms = "buy ten FDAX" }},\n]',
            "line 5: oms: the quantity ten is not a whole number",
        ),
        (
            f'{HEAD}steps = [\n{FIRST}  {{ markt = "sell 1 FDAX" }},\n]',
            "line 5: markt is not a known key; did you mean market",
        ),
        (
            f'{HEAD}steps = [\n{FIRST}  {{ oms = "cancel o2" }},\n]',
            "line 5: no earlier step of the OMS names an order o2",
        ),
        (f'{HEAD}steps = [\n  {{ ask = "open", of = "o1" }},\n]', "line 4: steps: ask needs of and equals"),
        (
            f'{HEAD}[[steps]]\nquiet = true\n\n[[steps]]\nsay = "x"\nadvance_ms = 0\n',
            "line 8: advance_ms: Input should be greater",
        ),
        (f"{HEAD}tag = []\nsteps = [\n{FIRST}]", "line 3: tag is not a known key; did you mean tags"),
        (f'{HEAD}edition = ["no lunch"]\nsteps = [\n{FIRST}]', "line 3: edition: no lunch is not known"),
        (f"{HEAD}steps = [\n  {{ oms = }},\n]", "line 4: not valid TOML"),
    ],
)
def test_mistake_is_named_with_its_file_and_line(tmp_path, text, said):
    (tmp_path / "mine.toml").write_text(text)

    with pytest.raises(SettingsError, match=f"mine.toml: {said}"):
        read_scenario(tmp_path / "mine.toml")


def test_selection_by_profile_and_dialect():
    scenarios, names = load_scenarios(), ["order-limit", "order-ioc", "order-mass-cancel"]

    selection = select(scenarios, with_oms(MARKET, dialect="fix42"), names, profile=Profile(supports=["mass_cancel"]))

    assert [scenario.name for scenario in selection.chosen] == ["order-limit"]
    assert selection.not_applicable == {
        "order-ioc": "the OMS does not support ioc",
        "order-mass-cancel": "fix42 has no message for mass cancel",
    }
    with pytest.raises(SettingsError, match="there is no tag lunch; there are "):
        select(scenarios, MARKET, tags=["lunch"])


@pytest.mark.parametrize(
    ("rulebook", "opens", "closes", "clause"),
    [("2022-12", 1, 61, "2.6(2)"), ("2021-11", 1, 31, "2.6(3)"), ("2007-11", 5, 35, "2.3(3)")],
)
def test_cross_window_and_clause_are_the_edition_s(rulebook, opens, closes, clause):
    market = load_settings(resource_path("sessions/certification.toml"), rulebook=rulebook)

    inside, late = select(load_scenarios(), market, ["eurex-cross-in-window", "eurex-cross-window-expired"]).chosen

    assert inside.rule == clause
    assert inside.steps[0].say.endswith(f"by {opens} s to {closes} s.")
    assert [step.advance_ms for step in late.steps if step.advance_ms] == [closes * 1000 + 1000, opens * 1000]
