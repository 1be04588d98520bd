"""`venue serve`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from venue.cli.exits import could_not_run

if TYPE_CHECKING:
    from fastapi import FastAPI

    from venue.reference.setup import Setup
    from venue.server.live import LiveVenue


def _create_app(venue: "LiveVenue") -> "FastAPI":
    from venue.console.app import create_console_app

    return create_console_app(venue)


def serve(
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings in TOML. Without it, the demo market runs.")
    ] = None,
    state: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the market in this folder, so that it survives a restart.")
    ] = None,
    sync: Annotated[
        bool, typer.Option("--sync", help="With --state: wait for the disk at each commit, to survive a power loss.")
    ] = False,
    host: Annotated[str, typer.Option(metavar="HOST", help="The address to listen on.")] = "127.0.0.1",
    fix_port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The port for FIX sessions.")] = 9878,
    control_port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="The control API's port.")] = 8780,
    rulebook: Annotated[
        str | None, typer.Option(metavar="EDITION", help="In place of the settings' edition; auto goes by the clock.")
    ] = None,
    clock: Annotated[
        Literal["wall", "manual"] | None, typer.Option(help="The clock's mode, in place of the one in the settings.")
    ] = None,
    log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Append every message and control action, for check and replay.")
    ] = None,
    token: Annotated[
        str | None,
        typer.Option(
            "--token", metavar="TOKEN", envvar="VENUE_TOKEN", help="For the control API off loopback; else generated."
        ),
    ] = None,
    guests: Annotated[
        bool | None, typer.Option(help="Let an unknown SenderCompID log on from this machine, as a firm of its own.")
    ] = None,
) -> None:
    """Run the venue until Ctrl-C."""
    from venue.server.hangups import Hangups

    hangups = Hangups()

    from venue.settings import SettingsError, load_settings
    from venue.storage.errors import StateError
    from venue.storage.folder import StateFolder

    if not host.strip():
        # A socket takes an empty host, as from an unset shell variable, to mean every interface.
        could_not_run("--host is empty; give an address, such as 127.0.0.1")
    if token and not all("!" <= character <= "~" for character in token):
        could_not_run("the token travels in a header; use ASCII letters, digits and signs, without spaces")
    if sync and not state:
        could_not_run("--sync is for a market that is kept; give --state DIR too")

    def read_settings(edition: str | None) -> "Setup":
        setup = load_settings(config, rulebook=edition)
        if clock is not None:
            setup = replace(setup, manual_clock=clock == "manual")
        return setup if guests is None else replace(setup, guests=guests)

    try:
        folder = StateFolder(state) if state else None
        setup = read_settings(rulebook)
    except (SettingsError, StateError) as error:
        could_not_run(str(error))
    # What --rulebook auto has chosen holds for the whole run.
    reread = partial(read_settings, rulebook and setup.edition.name) if config else None

    from venue.server.errors import StartError
    from venue.server.serve import Options
    from venue.server.serve import serve as run_venue

    try:
        run_venue(setup, _create_app, Options(host, fix_port, control_port, log, token, folder, sync, reread), hangups)
    except (StartError, StateError) as error:
        could_not_run(str(error))
