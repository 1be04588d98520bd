"""Starting and stopping the whole venue."""

import asyncio
import errno
import signal
import socket
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from venue.reference.setup import Setup
from venue.server.banner import banner
from venue.server.control.guard import Guard, token_for
from venue.server.errors import StartError
from venue.server.live import LiveVenue
from venue.server.wire_log import WireLog

_HTTP_GRACE_S = 0.5


class _ControlServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are the venue's, which must log its sessions out first."""
        yield


def serve(
    setup: Setup,
    create_app: Callable[[LiveVenue], FastAPI],
    *,
    host: str,
    fix_port: int,
    control_port: int,
    log: Path | None = None,
    token: str | None = None,
) -> None:
    """Run until SIGINT or SIGTERM. Raises StartError if the venue cannot start."""
    asyncio.run(_run(setup, create_app, host, fix_port, control_port, log, token))


async def _run(
    setup: Setup,
    create_app: Callable[[LiveVenue], FastAPI],
    host: str,
    fix_port: int,
    control_port: int,
    log: Path | None,
    token: str | None,
) -> None:
    stopping, loop = asyncio.Event(), asyncio.get_running_loop()
    # Importing QuickFIX has reset SIGINT, so the handlers go in after that.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    with binding(host, control_port, "--control-port"):
        listener = socket.create_server((host, control_port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    token = token_for(listener.getsockname()[0], token)
    try:
        venue = LiveVenue(setup, _say)
    except ValueError as error:
        raise StartError(str(error)) from None
    wire_log = None
    try:
        with binding(host, fix_port, "--fix-port"):
            fix_port = await venue.start(host, fix_port)
        # Only now, so that a second venue started by mistake does not write into the log of the first.
        wire_log = WireLog(log, venue, _say) if log else None
        _print(banner(venue, address(host, fix_port), address(host, listener.getsockname()[1]), token))
        config = uvicorn.Config(Guard(create_app(venue), token), log_level="warning", lifespan="off", ws="none")
        control = _ControlServer(config)
        serving = asyncio.create_task(control.serve([listener]))
        await stopping.wait()
        control.should_exit = control.force_exit = True
        await asyncio.wait([serving], timeout=_HTTP_GRACE_S)
    finally:
        await venue.stop()
        if wire_log:
            wire_log.close()


@contextmanager
def binding(host: str, port: int, option: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise StartError(f"port {port} on {host} is in use; stop what uses it, or give another {option}") from None
        raise StartError(
            f"cannot listen on {address(host, port)}: {error.strerror}; check --host and {option}"
        ) from None


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _say(text: str) -> None:
    _print(f"{time.strftime('%H:%M:%S')} {text}")


def _print(text: str) -> None:
    # Trading goes on when nobody reads the console any more.
    with suppress(OSError):
        print(text, flush=True)
