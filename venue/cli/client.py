"""`venue client`."""

import sys
from typing import Annotated

import typer

from venue.cli.exits import could_not_run
from venue.reference.dialects import DEFAULT_DIALECT, DIALECTS, DialectName, names_where

_LONGEST_WAIT_S = 3600
_WITH_USERS = names_where(lambda spec: spec.users_log_on)
_WITH_EXTENSIONS = names_where(lambda spec: spec.has_extensions)


def client(
    host: Annotated[str, typer.Option("--host", metavar="HOST", help="The venue's address.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=1, max=65535, help="Its FIX port.")] = 9878,
    comp_id: Annotated[str, typer.Option(metavar="ID", help="Your SenderCompID.")] = "CLIENT1",
    target: Annotated[str, typer.Option(metavar="ID", help="The venue's CompID.")] = "XEUR",
    dialect: Annotated[
        DialectName | None, typer.Option(help=f"By default the demo session's, or {DEFAULT_DIALECT.name}.")
    ] = None,
    password: Annotated[str | None, typer.Option(metavar="TEXT", help="The session's password.")] = None,
    user: Annotated[str | None, typer.Option(metavar="ID", help=f"For {_WITH_USERS}: the user to log on.")] = None,
    user_password: Annotated[
        str | None, typer.Option(metavar="TEXT", help=f"For {_WITH_USERS}: the user's password.")
    ] = None,
    extensions: Annotated[
        bool, typer.Option("--extensions", help=f"For {_WITH_EXTENSIONS}: the session has extensions.")
    ] = False,
    keep_numbers: Annotated[
        bool, typer.Option("--keep-numbers", help="Go on with the last run's sequence numbers.")
    ] = False,
    rulebook: Annotated[
        str | None,
        typer.Option(metavar="EDITION", help="The venue's edition. It sets `cross`'s wait and t7's release."),
    ] = None,
    cross_wait: Annotated[float | None, typer.Option(metavar="SECONDS", help="Another wait for `cross`.")] = None,
    raw: Annotated[bool, typer.Option("--raw", help="Also show the FIX messages.")] = False,
) -> None:
    """Trade over FIX at a prompt, or run a script from standard input."""
    from venue.client.crossing import wait_before_crossing_s
    from venue.client.session.settings import SessionSettings
    from venue.reference.resources import resource_path
    from venue.reference.rulebook.editions import DEFAULT_EDITION, EDITIONS
    from venue.reporting.messages import visible
    from venue.terminal.client import SessionError, TerminalClient
    from venue.terminal.prompt import run_prompt
    from venue.terminal.script import run_script
    from venue.terminal.state import demo_session

    texts = {"comp-id": comp_id, "target": target, "password": password, "user": user, "user-password": user_password}
    for option, text in texts.items():
        if text is not None and not (text and text.isascii() and text.isprintable()):
            could_not_run(f"--{option} must be printable ASCII, and not empty")
    edition = DEFAULT_EDITION if rulebook is None else EDITIONS.get(rulebook)
    if edition is None:
        could_not_run(visible(f"--rulebook is {rulebook}; give one of {', '.join(EDITIONS)}"))
    if cross_wait is None:
        cross_wait = wait_before_crossing_s(edition)
    if not 0 <= cross_wait <= _LONGEST_WAIT_S:
        could_not_run(f"--cross-wait is {cross_wait}; give 0 to {_LONGEST_WAIT_S} seconds")
    demo = demo_session(comp_id)
    spec = DIALECTS[dialect or demo.get("dialect", DEFAULT_DIALECT.name)]
    if ((user or user_password) and not spec.users_log_on) or (extensions and not spec.has_extensions):
        needed = _WITH_EXTENSIONS if extensions else _WITH_USERS
        could_not_run(f"--user, --user-password and --extensions need --dialect {needed}")
    demo_user = demo.get("users", [{}])[0]
    release = spec.release_under(edition)
    settings = SessionSettings(
        host=host,
        port=port,
        comp_id=comp_id,
        target_comp_id=target,
        dialect=spec.name,
        dictionary=resource_path(f"fix_specs/{spec.dictionary_for(extensions=extensions, release=release).name}.xml"),
        release=release,
        extensions=extensions,
        password=password or demo.get("password"),
        user=user or str(demo_user.get("id", 1)),
        user_password=user_password or demo_user.get("password"),
    )
    try:
        terminal = TerminalClient(settings, cross_wait_s=cross_wait, show_raw=raw)
    except ValueError as error:
        could_not_run(visible(str(error)))
    try:
        terminal.open(keep_numbers=keep_numbers)
        status = run_prompt(terminal) if sys.stdin.isatty() else run_script(terminal)
    except SessionError as error:
        could_not_run(visible(str(error)))
    finally:
        terminal.close()
    raise typer.Exit(status)
