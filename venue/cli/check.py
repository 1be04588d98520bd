"""`venue check`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from venue.cli.exits import could_not_run
from venue.cli.gate import BaselineOption, Gate, WriteBaselineOption, names_in
from venue.cli.output import Format, FormatOption, OutputOption, finish, progress


def check(
    logs: Annotated[list[str], typer.Argument(metavar="LOG...", help="Files or folders; - is standard input.")],
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings that give the products and each session's firm.")
    ] = None,
    rulebook: Annotated[
        str | None, typer.Option(metavar="EDITION", help="The edition to judge by; auto goes by the log's dates.")
    ] = None,
    venue: Annotated[
        str | None, typer.Option(metavar="COMPID", help="Which end is the venue, if the log does not show it.")
    ] = None,
    firm: Annotated[
        list[str] | None, typer.Option(metavar="NAME=COMPID,...", help="Sessions that belong to one firm. Repeatable.")
    ] = None,
    dictionary: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A QuickFIX dictionary to validate by. Repeatable.")
    ] = None,
    protocol_only: Annotated[
        bool, typer.Option("--protocol-only", help="Leave Eurex's rules out, for a log of another venue.")
    ] = False,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="CODE,...", help="Leave out the findings with these codes. Repeatable.")
    ] = None,
    baseline: BaselineOption = None,
    write_baseline: WriteBaselineOption = None,
    report_format: FormatOption = Format.TEXT,
    output: OutputOption = None,
) -> None:
    """Find what in recorded FIX logs broke the protocol or the rulebook."""
    from venue.conformance.check import check_log
    from venue.conformance.checks.validation.dictionaries import Dictionaries
    from venue.conformance.logs import LogError, Note, read_logs
    from venue.conformance.reading_notes import add_notes
    from venue.reference.rulebook.editions import AUTO
    from venue.settings import SettingsError, load_settings

    gate = Gate(ignore=names_in(ignore), baseline=baseline, write_baseline=write_baseline)
    firms = dict(pair for option in firm or () for pair in _firm_sessions(option))
    notes: list[Note] = []
    # The checks make no reference cycles worth collecting, and the collector would walk every order again and again.
    gc.disable()
    try:
        setup = load_settings(config, rulebook=None if rulebook == AUTO else rulebook)
        dictionaries = Dictionaries(dictionary or ())
        with progress() as report:
            entries = read_logs(logs, report, notes)
            configured = config is not None
            result = check_log(
                entries,
                logs,
                setup,
                configured=configured,
                rulebook=rulebook,
                venue=venue,
                firms=firms,
                dictionaries=dictionaries,
                protocol_only=protocol_only,
            )
    except (SettingsError, LogError) as error:
        could_not_run(str(error))
    add_notes(result, notes)
    # Python collects once more at its exit, disabled or not.
    gc.freeze()
    gate.apply(result)
    finish(result, report_format, output)


def _firm_sessions(option: str) -> list[tuple[str, str]]:
    name, _, comp_ids = option.partition("=")
    if not (name and comp_ids):
        could_not_run(f"--firm {option} must name a firm and its sessions, such as --firm ALPHA=OMS1,OMS2")
    return [(comp_id.strip(), name) for comp_id in comp_ids.split(",")]
