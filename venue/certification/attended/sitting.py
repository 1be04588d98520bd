"""One sitting of an attended run: which scenarios it takes, and where its progress is kept."""

import asyncio
import glob
import shlex
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path

from venue.certification.attended.person import Person
from venue.certification.attended.resumable import ResumableRunner
from venue.certification.attended.saved_run import DEFAULT_PATH, Basis, ProgressError, ProgressFile, SavedRun
from venue.certification.context import ScenarioContext
from venue.certification.operators import Request
from venue.certification.outcome import Certification, ScenarioOutcome, StepOutcome
from venue.certification.pace import Pace
from venue.certification.runner import Progress
from venue.certification.scenarios.profile import Profile
from venue.certification.scenarios.scenario import Scenario
from venue.certification.scenarios.selection import Selection, select
from venue.engine.model.commands import SkipIds
from venue.engine.model.market import Counters
from venue.reference.setup import Setup
from venue.server.control import create_app
from venue.server.live import LiveVenue

# More ids than the scenario that was broken off can have used.
_IDS_SKIPPED = 1000


class Sitting:
    """`choose` and `resume` may also be called while it runs. The run then starts anew, and its file stays."""

    def __init__(
        self,
        setup: Setup,
        scenarios: Sequence[Scenario],
        person: Person,
        progress: Progress,
        say: Callable[[str], None],
        path: Path | None = None,
    ) -> None:
        """`path` is where progress is to be saved. Raises ProgressError if that cannot be."""
        if path and path.exists():
            raise ProgressError(f"{path} exists; go on with it by --resume, or give another --progress")
        if path and not path.parent.is_dir():
            raise ProgressError(f"cannot save progress in {path}: there is no such folder")
        self.setup = setup
        self.scenarios = scenarios
        self.person = person
        self.selection = Selection([])
        self.report: Certification | None = None
        self.current: ScenarioOutcome | None = None
        self.is_over = False
        self.was_interrupted = False
        # Where progress is, or why it could not be saved.
        self.saving = ""
        self._show = progress
        self._say = say
        self._basis = Basis.of(setup, scenarios)
        self._path = path or DEFAULT_PATH
        self._file = ProgressFile(self._path)
        self._earlier: SavedRun | None = None
        self._changed = asyncio.Event()

    @property
    def market(self) -> Setup:
        """It is the same for every choice of scenarios."""
        return self.selection.market or self.setup

    def select(self, names: Collection[str], profile: Profile) -> Selection:
        return select(self.scenarios, self.setup, names, profile=profile)

    def choose(self, selection: Selection) -> None:
        self._plan(selection, ProgressFile(self._path), earlier=None)

    def resume(self, path: Path, selection: Selection | None = None) -> None:
        """With the scenarios and profile in the file, which a `selection` must match. Raises ProgressError."""
        file = ProgressFile(path)
        saved = file.read(self._basis)
        names, profile = [one.name for one in saved.report.scenarios], saved.report.profile
        if selection and (
            [one.name for one in selection.chosen] != names or selection.profile.model_dump() != profile.model_dump()
        ):
            raise ProgressError(
                f"cannot resume from {path}: it was made with another choice of scenarios or another profile; "
                "leave those out, as the file has them"
            )
        selection = self.select([*names, *saved.report.not_applicable, *saved.report.excluded], profile)
        if changed := {one.name for one in selection.chosen}.symmetric_difference(names):
            raise ProgressError(f"cannot resume from {path}: today's contracts change whether {min(changed)} applies")
        self._plan(selection, file, saved)

    def saved_files(self) -> list[Path]:
        """Those that earlier runs have left under this sitting's name for them, the latest first."""
        files = self._path.parent.glob(f"{glob.escape(self._path.stem)}*{glob.escape(self._path.suffix)}")
        return sorted(filter(Path.is_file, files), key=lambda file: file.stat().st_mtime, reverse=True)

    def look_into(self, path: Path) -> Certification:
        """The report so far. Raises ProgressError if this sitting could not go on with it."""
        return ProgressFile(path).read(self._basis).report

    async def run(self, venue: LiveVenue, connection: Request, timeout_s: float, pace: Pace) -> Certification:
        """If the task is cancelled, the report is still finished."""
        if not self._earlier:
            self._point_to_last_run()
        try:
            while self._changed.is_set():
                self._changed.clear()
                await self._play(venue, connection, timeout_s, pace)
        finally:
            self.is_over = True
        assert self.report is not None
        return self.report

    def _point_to_last_run(self) -> None:
        for path in self.saved_files():
            with suppress(ProgressError):
                self.look_into(path)
                self._say(f"This is a new run. To go on with the last one, add --resume {shlex.quote(str(path))}")
                return

    def _plan(self, selection: Selection, file: ProgressFile, earlier: SavedRun | None) -> None:
        self.selection, self._file, self._earlier = selection, file, earlier
        self._changed.set()

    async def _play(self, venue: LiveVenue, connection: Request, timeout_s: float, pace: Pace) -> None:
        file, earlier = self._file, self._earlier
        self.current, self.saving = None, ""
        if earlier:
            # An OMS may take a report whose ExecID(17) it has seen in an earlier sitting for a duplicate.
            venue.submit(SkipIds(up_to=earlier.last_id + _IDS_SKIPPED))
            self._say(f"Resuming {file.path}: {earlier.report.tally}.")
        context = ScenarioContext(venue, create_app(venue), self.setup.sessions[0].comp_id, timeout_s, pace)
        runner = ResumableRunner(
            context,
            self.person,
            self.selection,
            self._on_progress,
            save=lambda report: self._save(file, SavedRun(self._basis, report, _last_id(venue.market.counters))),
            earlier=earlier.report if earlier else None,
        )
        self.report = runner.report
        running = asyncio.create_task(runner.run(connection))
        changed = asyncio.create_task(self._changed.wait())
        try:
            await asyncio.wait([running, changed], return_when=asyncio.FIRST_COMPLETED)
        except asyncio.CancelledError:
            self.was_interrupted = True
            self._changed.clear()
        changed.cancel()
        running.cancel()
        await asyncio.wait([running])
        context.close()
        if not running.cancelled():
            running.result()

    def _on_progress(self, outcome: ScenarioOutcome, step: StepOutcome | None) -> None:
        self.current = outcome
        self._show(outcome, step)

    def _save(self, file: ProgressFile, saved: SavedRun) -> None:
        try:
            file.write(saved)
            saving = f"Progress is saved in {file.path}. To go on later, add --resume {shlex.quote(str(file.path))}"
        except OSError as error:
            saving = f"Progress is NOT saved in {file.path}: {error.strerror}."
        if saving != self.saving:
            self.saving = saving
            self._say(saving)


def _last_id(counters: Counters) -> int:
    return max(counters.order, counters.execution, counters.trade, counters.reject, counters.workflow)
