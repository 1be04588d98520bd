"""An attended `venue certify`: one run, at the terminal and in the browser."""

import asyncio
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from venue.certification.attended.sitting import Sitting
from venue.certification.outcome import Certification
from venue.certification.pace import Pace
from venue.certification.standalone import cancelled_by, own_venue
from venue.console.attended_routes import Desk, create_attended_app
from venue.server.control.http_server import HttpServer
from venue.server.serve import binding

_LOOPBACK = "127.0.0.1"
# A browser wakes a page in a hidden tab once a minute.
_REPORT_WAITS_S = 90
_HTTP_GRACE_S = 0.5
# Under nohup, a closed terminal ends nothing.
_ENDINGS = [signal.SIGINT, signal.SIGTERM] + [signal.SIGHUP] * (signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN)


async def certify_attended(
    sitting: Sitting,
    say: Callable[[str], None],
    *,
    host: str,
    port: int,
    browser_port: int,
    timeout_s: float,
    log: Path | None,
    pace: Pace,
) -> Certification:
    """Raises StartError. Ctrl-C or a closed terminal ends the run, and what is left counts as not reached."""
    with binding(_LOOPBACK, browser_port, "--control-port"):
        listener = socket.create_server((_LOOPBACK, browser_port))
    with listener:
        async with own_venue(sitting.market, sitting.person, say, host=host, port=port, log=log) as (venue, connection):
            desk = Desk(sitting, venue, connection)
            server = HttpServer(create_attended_app(desk), _LOOPBACK, token=None)
            serving = asyncio.create_task(server.serve([listener]))
            connection["text"] += f"\nWork here, or in a browser at http://{_LOOPBACK}:{listener.getsockname()[1]}/"
            report = await cancelled_by(sitting.run(venue, connection, timeout_s, pace), *_ENDINGS)
        if desk.is_watched and not sitting.was_interrupted:
            say("Handing the report to the browser. Ctrl-C ends the wait.")
            await asyncio.wait([cancelled_by(_handed_over(desk), *_ENDINGS)])
        server.should_exit = server.force_exit = True
        await asyncio.wait([serving], timeout=_HTTP_GRACE_S)
    return report


async def _handed_over(desk: Desk) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(desk.has_report.wait(), _REPORT_WAITS_S)
