"""The profile, the selection that follows from it, and the digest."""

import re
import tomllib
from dataclasses import replace

import pytest

from venue.certification.scenarios.digest import digest_of
from venue.certification.scenarios.needs import CAPABILITIES, for_client
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario import Scenario, Step, action_in
from venue.certification.scenarios.scenario_files import load_scenarios
from venue.certification.scenarios.selection import Selection, select
from venue.certification.standalone import with_oms
from venue.reference.resources import resource_path
from venue.settings import SettingsError, load_settings

SETTINGS = resource_path("sessions/certification.toml")
MARKET = load_settings(SETTINGS)


def scenario(*lines, name="mine", shipped=True):
    steps = [Step(oms=line) for line in lines or ["buy 1 FDAX @ 1"]]
    return Scenario(name, "t", "3.3(2)", [], [], None, [], [], steps, shipped=shipped)


def obstacle(one, **profile):
    return select([one], MARKET, profile=Profile(**profile)).not_applicable.get(one.name)


@pytest.mark.parametrize(
    ("lines", "own"),
    [
        (["buy 1 FDAX @ 1", "sell 1 FDAX @ 2"], None),
        (["request 1 FDAX", "buy 1 FDAX @ 1 contra OTHER"], None),
        (["request 1 FDAX", "sell 1 FDAX @ 1 client A", "buy 1 FDAX @ 1 client B"], None),
        (["request 1 FDAX", "sell 1 FDAX @ 1 client A", "buy 1 FDAX @ 1"], "an own side in a cross"),
        (["cross 1 FDAX @ 1"], "an own side in a cross"),
        (["improve buy 1 OESX/5003 @ 50 client FUND"], "an own side in an Improve"),
        (["quote FDAX 1@1 1@2"], "quotes"),
        (["buy 1 FDAX @ 1 mm"], "market making"),
    ],
)
def test_an_agency_broker_is_spared_only_what_takes_an_own_account(lines, own):
    reason = own and f"the OMS trades for clients only, and this takes {own}"

    assert obstacle(scenario(*lines), agency_only=True) == reason
    assert obstacle(scenario(*lines)) is None


@pytest.mark.parametrize(
    ("line", "marking"),
    [
        ("buy 1 FDAX @ 1", ("agent", "HOUSE")),
        ("block buy 100 FDAX @ 1 with OTHER", ("agent", "HOUSE")),
        ("buy 1 FDAX @ 1 client FUND", ("agent", "FUND")),
        ("cancel o1", ("own_account", None)),
    ],
)
def test_an_agency_broker_is_told_a_client_for_each_order(line, marking):
    told = for_client(action_in(line), "HOUSE")

    assert (told.capacity, told.client) == marking
    assert for_client(action_in(line), None) == action_in(line)


@pytest.mark.parametrize("line", ["buy 1 OESX @ 1", "buy 1 5003 @ 1", "strategy +1 OESX/5003 -1 OESX/5005"])
def test_a_futures_broker_is_spared_options(line):
    assert obstacle(scenario(line), futures_only=True) == "the OMS trades futures only, and this takes options in OESX"
    assert obstacle(scenario(), futures_only=True) is None


def test_needs_follow_from_the_steps_of_ours_and_from_the_list_of_the_user_s():
    lines = ("buy 1 FDAX @ 1 gtc as o1", "cancel o1")

    assert obstacle(scenario(*lines), supports=["cancel"]) == "the OMS does not support gtc"
    assert obstacle(scenario(*lines), supports=["cancel", "gtc"]) is None
    assert obstacle(scenario(*lines, shipped=False), supports=[]) is None


def test_a_give_up_needs_no_word_for_its_client():
    lines = ("buy 1 FDAX @ 1 client FUND", "giveup buy 1 FDAX @ 1 with OTHER ref 1")

    assert obstacle(scenario(*lines), supports=["give_up"]) is None


def test_flags_add_to_the_profile():
    scenarios = [scenario(name=name) for name in ("a-1", "a-2", "b", "c", "d", "e")]
    profile = Profile(oms="Old", tester="Kim", exclude=["a-*"], waive={"b": "later"})

    profile = profile.with_flags(exclude=["c"], waive=["d = x=y"], oms="New", tester=None)
    selection = select(scenarios, MARKET, profile=profile)

    assert (profile.oms, profile.tester) == ("New", "Kim")
    assert [one.name for one in selection.chosen] == ["b", "d", "e"]
    assert (selection.excluded, selection.waived) == (["a-1", "a-2", "c"], {"b": "later", "d": "x=y"})
    assert selection.obstacles == "excluded are a-1, a-2, c"


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ({"exclude": [], "waive": ["mine"]}, "--waive mine: give a scenario and a reason"),
        ({"exclude": ["min"], "waive": []}, "--exclude: there is no scenario min; did you mean mine?"),
    ],
)
def test_a_bad_flag_is_named(flags, said):
    with pytest.raises(SettingsError, match=re.escape(said)):
        select([scenario()], MARKET, profile=Profile().with_flags(**flags))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('# support\nsupport = ["ioc"]', "line 2: support is not a known key; did you mean supports?"),
        ('oms = "x"\nsupports = "ioc"', 'line 2: supports = "ioc" must be a list'),
        ('supports = [\n"ioc",\n"lunch",\n]', "line 3: supports: there is no capability lunch"),
        ('oms = "x"\noms_version = 4.2', "line 2: oms_version = 4.2 must be text in quotes"),
        ('\nagency_only = "yes"', 'line 2: agency_only = "yes" must be true or false'),
        ('\nclient = "A B"', 'line 2: client = "A B" must be one word'),
        ('exclude = ["mine",\n  "yours"]', "line 2: exclude: there is no scenario yours"),
        ('waive = ["mine"]', "line 1: waive must be a [waive] section"),
        ('[waive]\n\nmine = " "', 'line 3: waive.mine = " " needs a reason'),
        ('[waive]\nmine = "not yours"\nyours = "why"', "line 3: waive: there is no scenario yours"),
        (
            '[waive]\nmine = "why"\ntester = "Kim"',
            "line 3: waive.tester is a key of the profile; move it above [waive]",
        ),
        ("\nsupports = [", "line 2: not valid TOML"),
    ],
)
def test_a_bad_profile_is_named_with_its_key_and_line(tmp_path, text, said):
    (tmp_path / "p.toml").write_text(text)

    with pytest.raises(SettingsError, match=re.escape(f"p.toml: {said}")):
        select([scenario()], MARKET, profile=Profile.read(tmp_path / "p.toml"))


def test_the_template_narrows_nothing_and_shows_every_key_and_word():
    path = resource_path("sessions/profile.toml")
    uncommented = tomllib.loads("\n".join(re.findall(r'^# ([\w-]+ = .*|\[waive\]|  ".*|\])$', path.read_text(), re.M)))

    assert Profile.read(path).model_dump() == Profile().model_dump()
    assert set(uncommented) == set(Profile.model_fields)
    needed = {word for one in load_scenarios() for word in one.needs}
    assert set(Profile(**uncommented).supports) == {*CAPABILITIES, *needed}


def test_only_a_changed_copy_replaces_a_shipped_scenario(tmp_path):
    for name, change in (("order-limit", "# a comment\n"), ("order-ioc", 'dialects = ["fix44"]\n')):
        (tmp_path / f"{name}.toml").write_text(change + resource_path(f"sessions/scenarios/{name}.toml").read_text())

    assert select(load_scenarios([tmp_path]), MARKET, ["order-limit", "order-ioc"]).replaced == ["order-ioc"]


def test_the_digest_is_the_same_on_another_day_and_with_other_passwords(monkeypatch):
    def digest(setup, password):
        return digest_of(with_oms(setup, password=password, users={"1": password}), [scenario()])

    monkeypatch.setattr("time.time_ns", lambda: 1_700_000_000 * 10**9)
    earlier = load_settings(SETTINGS)

    assert earlier.instruments[0].expiry != MARKET.instruments[0].expiry
    assert digest(earlier, "one") == digest(MARKET, "two")


def test_the_digest_takes_a_dictionary_by_its_content(tmp_path):
    def digest(name, content):
        (tmp_path / name).write_bytes(content)
        return digest_of(with_oms(MARKET, dictionary=tmp_path / name), [])

    assert digest("a.xml", b"<fix/>\n") == digest("b.xml", b"<fix/>\r\n") != digest("a.xml", b"<other/>\n")


def test_the_digest_changes_with_settings_and_scenarios():
    first, *others = MARKET.instruments
    markets = [
        MARKET,
        with_oms(MARKET, dialect="t7"),
        load_settings(SETTINGS, rulebook="2021-11"),
        replace(MARKET, instruments=(replace(first, settlement=1), *others)),
        replace(MARKET, instruments=(replace(first, product=replace(first.product, multiplier=7)), *others)),
    ]

    digests = {digest_of(market, [one]) for market in markets for one in (scenario(), scenario("buy 2 FDAX @ 1"))}

    assert len(digests) == 10


def test_an_empty_selection_is_explained_by_what_the_user_can_change():
    other_dialect = Selection([], not_applicable={"x": "it is for t7"}, out_of_scope=["x"])

    assert other_dialect.obstacles == "it is for t7"
    assert replace(other_dialect, excluded=[*"abcdefg"]).obstacles == "excluded are a, b, c, d, e and 2 more"
