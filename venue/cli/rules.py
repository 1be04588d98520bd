"""`venue rules`."""

import time
from typing import Annotated

import typer

from venue.cli.exits import could_not_run
from venue.cli.output import deliver


def rules(
    code: Annotated[str | None, typer.Argument(metavar="[CODE]", help="The code to explain, in any case.")] = None,
    rulebook: Annotated[
        str | None, typer.Option(metavar="EDITION", help="By default 2022-12; auto is today's.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="EDITION", help="Show how this edition differs from --rulebook.")
    ] = None,
) -> None:
    """List an edition's clauses and codes, explain a code, or compare two editions."""
    from venue.reference.rulebook.editions import AUTO, DEFAULT_EDITION, EDITIONS, edition_on
    from venue.reference.times import frankfurt_date
    from venue.reporting import rulebook as pages

    today = edition_on(frankfurt_date(time.time_ns())).name
    rulebook, against = (today if name == AUTO else name for name in (rulebook, against))
    for flag, name in (("--rulebook", rulebook), ("--against", against)):
        if name is not None and name not in EDITIONS:
            could_not_run(f"{flag} {name!r} is not a known edition; use {' or '.join(EDITIONS)}")
    edition = EDITIONS[rulebook] if rulebook else DEFAULT_EDITION
    if code is None:
        text = pages.comparison(edition, EDITIONS[against]) if against else pages.listing(edition)
    elif against:
        could_not_run("give a code or --against, not both")
    elif code.upper() in pages.CODES:
        text = pages.explanation(code.upper(), edition)
    else:
        could_not_run(f"there is no code {code!r}; the nearest are {', '.join(pages.nearest(code.upper()))}")
    deliver(text, "", None, passed=True)
