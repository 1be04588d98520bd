"""What a generated session may contain: by the dialect, the edition, the profile, the instruments and the operator."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from venue.certification.casting.roles import ROLES, certification_market, models
from venue.certification.casting.translation import Casting
from venue.certification.other_sessions import HOOK_WORDS, with_other_sessions
from venue.certification.scenarios import needs
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario import Scenario, Step
from venue.certification.scenarios.scenario_files import hook_words_of
from venue.certification.scenarios.selection import beyond_profile
from venue.client.composers import composer_of
from venue.reference.setup import Setup


class Scope:
    """`knows` is from the hook's answer to `start`, and `allows` says which steps the operator can take.

    Raises SettingsError.
    """

    def __init__(
        self, setup: Setup, profile: Profile, knows: Collection[str] = (), allows: Callable[[Step], bool] | None = None
    ) -> None:
        self._setup = setup
        self._profile = profile
        self._knows = frozenset(knows)
        self._allows = allows
        self._composer = composer_of(setup.sessions[0])
        self.casting = Casting(setup, [self.scenario([])])
        # What the venue runs on.
        self.market = self.casting.market
        model = certification_market()
        oms = replace(setup.sessions[0], comp_id=model.sessions[0].comp_id, firm=model.sessions[0].firm)
        # What the oracle runs on.
        self.model = with_other_sessions(
            replace(model, edition=setup.edition, sessions=(oms, *model.sessions[1:]), listings={})
        )

    def scenario(self, steps: Sequence[Step], name: str = "explored") -> Scenario:
        sessions = [HOOK_WORDS[step.session] for step in steps if step.session]
        return Scenario(
            name=name,
            title="A generated session",
            rule="FIX: order states and positions",
            tags=["explored"],
            needs=list(dict.fromkeys([*needs.capabilities(needs.actions_of(steps)), *sessions])),
            dialects=[self._composer.dialect.name],
            edition=[],
            tolerate=[],
            steps=list(steps),
            hook=sorted({word for step in steps for word in hook_words_of(step)}),
            by_role=True,
        )

    def admits(self, steps: Sequence[Step]) -> bool:
        """Whether the OMS can be taken through these steps, on any instruments."""
        scenario = self.scenario(steps)
        return (
            self._knows.issuperset(scenario.hook)
            and (self._allows is None or all(map(self._allows, steps)))
            and not scenario.obstacle(self._composer, self._setup.edition)
            and not beyond_profile(self._profile, scenario, self.model)
        )

    def can_cast(self, steps: Sequence[Step]) -> bool:
        """Whether the user's instruments can play all of these steps in one scenario."""
        return not isinstance(self.casting.translate(self.scenario(steps)), str)

    def played(self, scenario: Scenario) -> Scenario:
        """A scenario of the oracle's as the runner takes it, in the user's instruments and prices."""
        translated = self.casting.translate(scenario)
        assert not isinstance(translated, str), translated
        return translated.under(self._setup)

    @staticmethod
    def with_roles(text: str) -> str:
        """For a scenario file, which must name a role in order to be cast as the generated session was."""
        for name, role in ROLES.items():
            symbol = models()[role.id].product.symbol
            text = re.sub(rf"(?<=products/){symbol}\b", f"{{{name}.symbol}}", text)
            spelling = rf"\b{symbol}\b(?!/)" if role.by_symbol else rf"\b{symbol}/{role.id}\b"
            text = re.sub(spelling, f"{{{name}}}", text)
        return text
