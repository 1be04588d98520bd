"""What the commands that write a report share: their options, the progress bar and the way they end."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from venue.cli.exits import could_not_run

if TYPE_CHECKING:
    from rich.progress import Progress

    from venue.conformance.findings import Result

_QUIET_S = 0.5


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    JUNIT = "junit"
    HTML = "html"


FormatOption = Annotated[Format, typer.Option("--format", help="The form of the report.")]
OutputOption = Annotated[
    Path | None, typer.Option("--output", metavar="FILE", help="Write the report here, not to standard output.")
]


@contextmanager
def progress(label: str = "Reading") -> Iterator[Callable[[int, int | None], None]]:
    """Gives a callback for (bytes done, total or None). A bar appears on a terminal once the run proves long."""
    show_at = time.monotonic() + _QUIET_S if sys.stderr.isatty() else None
    bar: Progress | None = None

    def report(done: int, total: int | None) -> None:
        nonlocal bar
        if bar is None:
            if show_at is None or time.monotonic() < show_at:
                return
            bar = stack.enter_context(_bar())
            bar.add_task(label, total=total)
        bar.update(bar.task_ids[0], completed=done, total=total)

    with ExitStack() as stack:
        yield report


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import DownloadColumn, Progress

    columns = (*Progress.get_default_columns(), DownloadColumn())
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


def finish(result: "Result", report_format: Format, output: Path | None) -> NoReturn:
    """Write the report, and exit with 0 if the result passed, else 1."""
    from venue.reporting import render
    from venue.reporting.summary import headline

    if output:
        refuse_to_overwrite(result, output, option="--output")
    deliver(render(result, report_format), headline(result), output, passed=result.passed)


def refuse_to_overwrite(result: "Result", path: Path, *, option: str) -> None:
    if path.exists() and any(Path(file).exists() and path.samefile(file) for file in result.files):
        could_not_run(f"{option} {path} is a log that was read; name another file")


def deliver(report: str, headline: str, output: Path | None, *, passed: bool) -> NoReturn:
    if output is None:
        _print(report)
    else:
        try:
            output.write_text(report, encoding="utf-8")
        except OSError as error:
            could_not_run(f"cannot write the report to {output}: {error.strerror}")
        print(f"{headline}. The report is in {output}", file=sys.stderr)
    raise typer.Exit(0 if passed else 1)


def _print(report: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(report.encode(encoding, "backslashreplace").decode(encoding), end="", flush=True)
    except OSError as error:
        # Python flushes once more at exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            could_not_run(f"cannot write the report: {error.strerror}")
