"""The options by which `check` and `replay` leave findings out, so that a build fails on new ones alone."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from venue.cli.exits import could_not_run
from venue.cli.output import refuse_to_overwrite

if TYPE_CHECKING:
    from venue.conformance.findings import Result

BaselineOption = Annotated[
    Path | None, typer.Option("--baseline", metavar="FILE", help="Leave out the findings that this file knows.")
]
WriteBaselineOption = Annotated[
    Path | None, typer.Option("--write-baseline", metavar="FILE", help="Write the findings here, as known from now on.")
]


def names_in(options: Iterable[str] | None) -> list[str]:
    """Of an option that can be repeated, and takes a list with commas."""
    return [name.strip() for option in options or () for name in option.split(",")]


class Gate:
    """Made before the log is read, so that a mistake in an option costs no wait."""

    def __init__(self, *, ignore: Iterable[str], baseline: Path | None, write_baseline: Path | None) -> None:
        self._codes = set(map(_known_code, ignore))
        self._write_to = write_baseline
        self._baseline = None
        if baseline and write_baseline:
            could_not_run("--write-baseline records all findings afresh, so it does not go with --baseline")
        if baseline:
            from venue.conformance.gating import BaselineError, read_baseline

            try:
                self._baseline = read_baseline(baseline)
            except BaselineError as error:
                could_not_run(str(error))

    def apply(self, result: "Result") -> None:
        from venue.conformance import gating

        gating.ignore_codes(result, self._codes)
        if self._baseline:
            gating.leave_out_known(result, self._baseline)
        if self._write_to:
            refuse_to_overwrite(result, self._write_to, option="--write-baseline")
            try:
                gating.write_baseline(self._write_to, result)
            except gating.BaselineError as error:
                could_not_run(str(error))


def _known_code(name: str) -> str:
    from venue.reference.codes.index import CATALOGUE

    codes = {reason.code for reason in CATALOGUE}
    if name.upper() not in codes:
        near = get_close_matches(name.upper(), codes, n=1)
        advice = f"did you mean {near[0]}?" if near else "`venue rules` lists them"
        could_not_run(f"--ignore has {name!r}, which is no code; {advice}")
    return name.upper()
