"""`venue replay`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from venue.cli.exits import could_not_run
from venue.cli.gate import BaselineOption, Gate, WriteBaselineOption, names_in
from venue.cli.output import Format, FormatOption, OutputOption, finish, progress


def replay(
    logs: Annotated[list[str], typer.Argument(metavar="LOG...", help="Log files or folders; - is standard input.")],
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings in TOML, in place of recorded or assumed ones.")
    ] = None,
    rulebook: Annotated[
        str | None, typer.Option(metavar="EDITION", help="The edition to apply; auto goes by the log's dates.")
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="EDITION", help="Show the orders that end differently under this one; status 1 if any do."
        ),
    ] = None,
    venue: Annotated[str | None, typer.Option(metavar="COMPID", help="Which side of the log is the venue.")] = None,
    ignore: Annotated[
        list[str] | None, typer.Option(metavar="TAG|CODE,...", help="More tags not to compare, or codes to leave out.")
    ] = None,
    baseline: BaselineOption = None,
    write_baseline: WriteBaselineOption = None,
    to: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Send the messages to this running acceptor instead.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(metavar="X", help="With --to: times the recorded pace; 0 is flat out."),
    ] = None,
    password: Annotated[str | None, typer.Option(metavar="TEXT", help="With --to: the Logon's password.")] = None,
    report_format: FormatOption = Format.TEXT,
    output: OutputOption = None,
) -> None:
    """Run a log's client messages through the engine, and compare the answers."""
    from venue.conformance.logs import LogError
    from venue.conformance.replay import RemoteError, Target, replay_logs
    from venue.reference.rulebook.editions import AUTO, EDITIONS
    from venue.settings import SettingsError, load_settings

    names = names_in(ignore)
    ignored = {int(name) for name in names if _is_number(name)}
    codes = [name for name in names if not _is_number(name)]
    gate = Gate(ignore=codes, baseline=baseline, write_baseline=write_baseline)
    if to is None and (speed is not None or password is not None):
        could_not_run("--speed and --password need --to")
    if to is not None and (config or rulebook):
        could_not_run("--config and --rulebook do not go with --to; the acceptor has its own settings")
    if against is not None and (to is not None or ignore):
        could_not_run("--against compares how orders end in two runs here, so it takes neither --to nor --ignore")
    if against is not None and against not in EDITIONS:
        could_not_run(f"--against {against!r} is not a known edition; use {' or '.join(EDITIONS)}")
    if speed is not None and not 0 <= speed < math.inf:
        could_not_run(f"--speed is {speed}; give 0 or a positive number")
    if password is not None and not (password.isascii() and password.isprintable()):
        could_not_run("--password must be printable ASCII")
    target = None if to is None else Target(*_address(to), 1 if speed is None else speed, password)
    try:
        named = None if rulebook == AUTO else rulebook
        settings = load_settings(config, rulebook=named) if config or named is not None else None
        with progress("Replaying") as report:
            result = replay_logs(
                logs,
                setup=settings if config else None,
                edition=settings.edition if settings else None,
                by_date=rulebook == AUTO,
                against=EDITIONS[against] if against else None,
                venue=venue,
                ignored=ignored,
                target=target,
                progress=report,
            )
    except (SettingsError, LogError, RemoteError) as error:
        could_not_run(str(error))
    gate.apply(result)
    finish(result, report_format, output)


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not (host.strip("[] ") and _is_number(port) and 0 < int(port) <= 65535):
        could_not_run(f"--to is {text!r}; give HOST:PORT, such as 127.0.0.1:9878")
    return host.strip("[]"), int(port)


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10
