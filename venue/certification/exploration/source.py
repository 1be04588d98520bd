"""Where an exploration gets its sessions from."""

from collections.abc import Collection, Sequence

from venue.certification.exploration import generator, oracle
from venue.certification.exploration.moves import Move
from venue.certification.exploration.scope import Scope
from venue.certification.operators import Operator
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario import Scenario, Step
from venue.certification.upstream.applicability import Reach
from venue.certification.upstream.file import UpstreamFile
from venue.certification.upstream.operator import ClientOperator, Launch
from venue.reference.setup import Setup

# The contracts of so many sessions get a trial order, so that a wrong symbol is no failure of the OMS.
_SURVEYED = 30


class Source:
    """Raises SettingsError."""

    def __init__(self, seed: int, setup: Setup, profile: Profile) -> None:
        self.seed = seed
        self._setup = setup
        self.profile = profile
        self.scope = Scope(setup, profile)

    def fit_to_hook(self, knows: Collection[str]) -> None:
        self.scope = Scope(self._setup, self.profile, knows)

    def moves(self, number: int) -> list[Move]:
        return generator.generate(self.seed, number, self.scope)

    def scenario_of(self, moves: Sequence[Move]) -> Scenario | None:
        """In the certification market's names."""
        return oracle.scenario_of(moves, self.scope)

    def played(self, scenario: Scenario) -> Scenario:
        return self.scope.played(scenario)

    def spelling(self, step: str) -> str:
        """Of a step in a file. On a market of the user's, only a role is cast as the session was."""
        return self.scope.with_roles(step) if self.scope.casting.lines() else step


class ClientSource(Source):
    """Of sessions that a FIX client of the OMS can play. Raises SettingsError."""

    def __init__(self, seed: int, setup: Setup, profile: Profile, file: UpstreamFile) -> None:
        super().__init__(seed, setup, profile)
        self._file = file
        self._reach = Reach(file, self.scope.market)
        self.scope = Scope(setup, profile, allows=self._allows)

    def fit_to_hook(self, knows: Collection[str]) -> None:
        """A hook beside the client only logs the OMS on and out."""

    def played(self, scenario: Scenario) -> Scenario:
        fitted = self._reach.fit(super().played(scenario))
        assert not isinstance(fitted, str), fitted
        return fitted

    def operator(self, hook: Operator | None, launch: Launch | None) -> ClientOperator:
        sessions = (self.scenario_of(self.moves(number + 1)) for number in range(_SURVEYED))
        contracts = [contract for one in sessions if one for contract in self._reach.contracts(self.played(one))]
        return ClientOperator(self._file, self._reach.symbols, contracts=contracts, hook=hook, launch=launch)

    def _allows(self, step: Step) -> bool:
        cast = self.scope.casting.translate(self.scope.scenario([step]))
        return not isinstance(cast, str) and not any(map(self._reach.obstacle, cast.steps))
