"""What `venue certify --explore` adds to the command: its options and its progress."""

import os
import secrets
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from venue.cli.exits import could_not_run

if TYPE_CHECKING:
    from rich.progress import Progress

    from venue.certification.exploration.findings import Exploration, Failure
    from venue.certification.operators import Operator
    from venue.certification.pace import Pace
    from venue.certification.scenarios.profile import Profile
    from venue.certification.upstream.file import UpstreamFile
    from venue.certification.upstream.operator import Launch
    from venue.reference.setup import Setup

_DEFAULT_S = 60
_SEEDS = 1_000_000
_LINE_EVERY_S = 10

ExploreOption = Annotated[bool, typer.Option("--explore", help="Search for bugs with generated sessions.")]
SeedOption = Annotated[
    int | None, typer.Option(metavar="N", min=0, max=2**63, help="Explore with this seed; by default a new one.")
]
SecondsOption = Annotated[
    int | None, typer.Option(metavar="N", min=1, help=f"Explore for this long.  [default: {_DEFAULT_S}]")
]
SessionsOption = Annotated[int | None, typer.Option(metavar="N", min=1, help="Explore this many sessions.")]
SaveOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save an explored failure here.  [default: the current folder]")
]


class Wishes(NamedTuple):
    """The options that go only with --explore."""

    seed: int | None
    seconds: int | None
    sessions: int | None
    save: Path | None

    def check(self, *, explore: bool, is_unattended: bool, of_scenarios: Mapping[str, object]) -> None:
        """`of_scenarios` has, by flag, the options that do not go with it."""
        if not explore:
            for flag in as_words({f"--{name}": value for name, value in self._asdict().items()})[:1]:
                could_not_run(f"{flag} goes only with --explore")
            return
        for flag in as_words(of_scenarios)[:1]:
            could_not_run(f"--explore runs no scenario files, and so takes no {flag}")
        if not is_unattended:
            could_not_run("--explore runs unattended: give --hook, --upstream or --demo")
        if self.save:
            _check_folder(self.save)


def _check_folder(folder: Path) -> None:
    """Before the search, whose find would be lost. The folder is made only when there is one."""
    nearest = next(one for one in (folder, *folder.absolute().parents) if os.access(one, os.F_OK))
    if not nearest.is_dir():
        could_not_run(f"--save {folder}: {nearest} is a file; name a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        could_not_run(f"--save {folder}: cannot write to {nearest}")


class VenueOptions(NamedTuple):
    host: str
    port: int
    timeout_s: float
    log: Path | None
    pace: "Pace"


def run_exploration(
    setup: "Setup",
    profile: "Profile",
    hook: "Operator | None",
    upstream: "tuple[UpstreamFile, Launch | None] | None",
    say: Callable[[str], None],
    wishes: Wishes,
    same_oms: Mapping[str, object],
    venue: VenueOptions,
) -> "Exploration":
    """`same_oms` has, by flag, the options that a run of the saved file needs. Raises StartError or SettingsError."""
    import asyncio

    from venue.certification.exploration.run import explore
    from venue.certification.exploration.saving import keep
    from venue.certification.exploration.search import Budget
    from venue.certification.exploration.source import ClientSource, Source

    seed = secrets.randbelow(_SEEDS) if wishes.seed is None else wishes.seed
    budget = Budget(wishes.seconds or (None if wishes.sessions else _DEFAULT_S), wishes.sessions)
    source: Source
    # Most of the venue's notices are about faults that a session injects. The last may say why a run has stopped.
    notices: deque[str] = deque(maxlen=1)
    notice: Callable[[str], None] = notices.append
    operator = hook
    if upstream:
        source = ClientSource(seed, setup, profile, upstream[0])
        client = source.operator(hook, launch=upstream[1])
        operator, notice = client, client.notices.append
    else:
        source = Source(seed, setup, profile)
    assert operator is not None
    for line in (*source.scope.casting.lines(), f"Exploring with --seed {seed}"):
        say(line)
    with display(say) as watcher:
        report = asyncio.run(explore(source, budget, operator, watcher, notice, **venue._asdict()))
    if notices and report.stopped.startswith("before "):
        say(notices[0])
    keep(report, wishes.save or Path(), as_words(same_oms), source.spelling)
    if report.failure and report.failure.file:
        say(f"Saved as {report.failure.file}. Run it with: {report.failure.command}")
    return report


def as_words(options: Mapping[str, object]) -> list[str]:
    """A command line with those that were given."""
    given = {flag: value for flag, value in options.items() if value is not None and value is not False}
    return [word for flag, value in given.items() for word in ([flag] if value is True else [flag, str(value)])]


class Display:
    """With a bar, or else with a line now and then."""

    def __init__(self, say: Callable[[str], None], bar: "Progress | None" = None) -> None:
        self._say = say
        self._bar = bar
        self._said_s = time.monotonic()

    def searching(self, sessions: int, share: float) -> None:
        self._show(f"Exploring, sessions so far: {sessions}", share)

    def found(self, failure: "Failure") -> None:
        self._say(f"Session {failure.session} failed: {failure.first_reason}")
        self._said_s = time.monotonic()
        if self._bar:
            self._bar.remove_task(self._bar.task_ids[0])
            self._bar.add_task("Shrinking", total=None)
        else:
            self._say(f"Shrinking its {failure.first_steps} steps")

    def shrinking(self, tries: int, steps: int) -> None:
        self._show(f"Shrinking, try {tries}, steps left: {steps}", None)

    def _show(self, text: str, share: float | None) -> None:
        if self._bar:
            self._bar.update(self._bar.task_ids[0], description=text, completed=share)
        elif time.monotonic() >= self._said_s + _LINE_EVERY_S:
            self._said_s = time.monotonic()
            self._say(text if share is None else f"{text} ({share:.0%})")


@contextmanager
def display(say: Callable[[str], None]) -> Iterator[Display]:
    if not sys.stderr.isatty():
        yield Display(say)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        bar.add_task("Exploring", total=1)
        yield Display(say, bar)
