"""Which scenarios a run takes, and why it leaves out the others."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fnmatch import fnmatchcase

from venue.certification.casting.translation import Casting
from venue.certification.scenarios import needs
from venue.certification.scenarios.digest import digest_of
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.provisions import unmet
from venue.certification.scenarios.scenario import Scenario
from venue.client.actions import Action
from venue.client.composers import composer_of
from venue.reference.setup import Setup
from venue.settings import SettingsError

_LIST_HINT = "`venue certify --list` shows them"
_MOST_NAMES = 5


@dataclass(frozen=True, slots=True)
class Selection:
    chosen: list[Scenario]
    # By name, the reason.
    not_applicable: dict[str, str] = field(default_factory=dict)
    not_selected: int = 0
    # Those of `not_applicable` that no OMS could run in this dialect and edition.
    out_of_scope: list[str] = field(default_factory=list)
    excluded: list[str] = field(default_factory=list)
    # By name, the reason. They are among the chosen, unless they do not apply or are excluded.
    waived: dict[str, str] = field(default_factory=dict)
    # The shipped scenarios that the user's own have taken the place of.
    replaced: list[str] = field(default_factory=list)
    # By name, the rule of each scenario that is in scope, whether it was selected or not.
    rules: dict[str, str] = field(default_factory=dict)
    profile: Profile = field(default_factory=Profile)
    digest: str = ""
    # The settings with the terms that the chosen scenarios count on; and in words, what plays each role.
    market: Setup | None = None
    casting: list[str] = field(default_factory=list)

    @property
    def obstacles(self) -> str:
        """Why the selected scenarios that were not chosen were left out."""
        # What the dialect and the edition rule out is no news, unless it is all there is.
        reasons = [why for name, why in self.not_applicable.items() if name not in self.out_of_scope]
        if self.excluded:
            more = len(self.excluded) - _MOST_NAMES
            reasons.append(f"excluded are {', '.join(self.excluded[:_MOST_NAMES])}" + f" and {more} more" * (more > 0))
        return "; ".join(dict.fromkeys(reasons or self.not_applicable.values()))


def select(
    scenarios: Sequence[Scenario],
    setup: Setup,
    names: Collection[str] = (),
    tags: Collection[str] = (),
    profile: Profile | None = None,
) -> Selection:
    """Raises SettingsError for a name or word that no scenario has."""
    profile = profile or Profile()
    _check_words(scenarios, names, tags, profile)
    composer = composer_of(setup.sessions[0])
    wanted = [s for s in scenarios if not (names or tags) or s.name in names or set(s.tags) & set(tags)]
    # Of all scenarios, so that any selection of them runs on the same market.
    casting = Casting(setup, scenarios)
    chosen, translated, out_of_scope, excluded = [], [], [], []
    not_applicable = {}
    obstacles = {one.name: one.obstacle(composer, setup.edition) for one in scenarios}
    for scenario in wanted:
        if reason := obstacles[scenario.name]:
            not_applicable[scenario.name] = reason
            out_of_scope.append(scenario.name)
        elif any(_fits(scenario.name, pattern) for pattern in profile.exclude):
            excluded.append(scenario.name)
        elif isinstance(played := casting.translate(scenario), str):
            not_applicable[scenario.name] = played
        elif reason := beyond_profile(profile, played, setup):
            not_applicable[scenario.name] = reason
        else:
            chosen.append(scenario)
            translated.append(played)
    return Selection(
        chosen=[replace(one.under(setup), needs=needs_of(one, setup)) for one in translated],
        not_applicable=not_applicable,
        not_selected=len(scenarios) - len(wanted),
        out_of_scope=out_of_scope,
        excluded=excluded,
        waived={one.name: why for name, why in profile.waive.items() for one in wanted if _fits(one.name, name)},
        replaced=[one.name for one in wanted if one.replaces_shipped],
        rules={one.name: one.cited(setup.edition) for one in scenarios if not obstacles[one.name]},
        profile=profile,
        digest=digest_of(setup, chosen),
        market=casting.market,
        casting=casting.lines(),
    )


def needs_of(scenario: Scenario, setup: Setup) -> list[str]:
    """The words that a profile's `supports` must have. In the user's own scenario, only its `needs` count."""
    derived = needs.capabilities(_actions(scenario, setup)) if scenario.shipped else []
    return list(dict.fromkeys([*scenario.needs, *derived]))


def _actions(scenario: Scenario, setup: Setup) -> list[Action]:
    steps = scenario.steps_for(setup.sessions[0].dialect)
    return needs.actions_of(step for step in steps if not unmet(step.edition, setup.edition))


def beyond_profile(profile: Profile, scenario: Scenario, setup: Setup) -> str | None:
    """Why an OMS of this profile cannot run the scenario."""
    actions = _actions(scenario, setup)
    if profile.agency_only and (business := needs.own_business(actions)):
        return f"the OMS trades for clients only, and this takes {business}"
    if profile.futures_only and (options := needs.options_traded(actions, setup)):
        return f"the OMS trades futures only, and this takes options in {', '.join(options)}"
    if profile.supports is None:
        return None
    supported = {*profile.supports, *(["agency"] if profile.agency_only else [])}
    lacking = [word for word in needs_of(scenario, setup) if word not in supported]
    return f"the OMS does not support {', '.join(lacking)}" if lacking else None


def _check_words(
    scenarios: Sequence[Scenario], names: Collection[str], tags: Collection[str], profile: Profile
) -> None:
    known_names = [scenario.name for scenario in scenarios]
    known_tags = {word for scenario in scenarios for word in scenario.tags}
    capabilities = {*needs.CAPABILITIES, *(word for scenario in scenarios for word in scenario.needs)}
    if unknown := set(names) - set(known_names):
        raise SettingsError(_no_scenario(min(unknown), known_names))
    if unknown := set(tags) - known_tags:
        raise SettingsError(f"there is no tag {min(unknown)}; there are {', '.join(sorted(known_tags))}")
    for word in profile.supports or ():
        if word not in capabilities:
            problem = f"there is no capability {word}; there are {', '.join(sorted(capabilities))}"
            raise SettingsError(f"{profile.place_of('supports', word)}: {problem}")
    for key, patterns in (("exclude", profile.exclude), ("waive", list(profile.waive))):
        for pattern in patterns:
            if not any(_fits(name, pattern) for name in known_names):
                raise SettingsError(f"{profile.place_of(key, pattern)}: {_no_scenario(pattern, known_names)}")


def _no_scenario(name: str, known: list[str]) -> str:
    guess = "".join(f"did you mean {close}? " for close in get_close_matches(name, known, n=1, cutoff=0.8))
    return f"there is no scenario {name}; {guess}{_LIST_HINT}"


def _fits(name: str, pattern: str) -> bool:
    """A user's scenario may have brackets in its name, which a pattern reads otherwise."""
    return name == pattern or fnmatchcase(name, pattern)
