"""Starting and stopping the whole venue."""

import asyncio
import errno
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from venue.reference.setup import Setup
from venue.server.banner import banner
from venue.server.errors import StartError
from venue.server.hangups import Hangups
from venue.server.live import LiveVenue
from venue.server.reloading import reload_and_say
from venue.server.tuning import tune_interpreter
from venue.storage.folder import StateFolder
from venue.storage.kept import KeptMarket

if TYPE_CHECKING:
    from fastapi import FastAPI

    from venue.server.control.http_server import HttpServer

CreateApp = Callable[[LiveVenue], "FastAPI"]

_HTTP_GRACE_S = 0.5
_LOADING_SWITCH_S = 0.0001


@dataclass(frozen=True)
class Options:
    host: str
    fix_port: int
    control_port: int
    log: Path | None = None
    token: str | None = None
    state: StateFolder | None = None
    sync: bool = False
    # Reads the settings file again, with the flags that override it.
    read_settings: Callable[[], Setup] | None = None


def serve(setup: Setup, create_app: CreateApp, options: Options, hangups: Hangups) -> None:
    """Run until SIGINT or SIGTERM, and reload on SIGHUP. Raises StartError or StateError if the venue cannot start."""
    asyncio.run(_run(setup, create_app, options, hangups))


async def _run(setup: Setup, create_app: CreateApp, options: Options, hangups: Hangups) -> None:
    host = options.host
    control_port = options.control_port
    folder = options.state
    kept = KeptMarket(folder, setup) if folder else None
    tune_interpreter()
    stopping = asyncio.Event()
    loop = asyncio.get_running_loop()
    # Importing QuickFIX has reset SIGINT, so the handlers go in after that.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    with binding(host, control_port, "--control-port"):
        listener = socket.create_server((host, control_port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    try:
        venue = LiveVenue(kept.setup if kept else setup, _say, kept)
    except ValueError as error:
        raise StartError(str(error)) from None
    venue.read_settings = options.read_settings
    wire_log = None
    try:
        with binding(host, options.fix_port, "--fix-port"):
            fix_port = await venue.start(host, options.fix_port)
        # Only now, so that a second venue started by mistake does not write into the log of the first.
        wire_log = venue.open_wire_log(options.log) if options.log else None
        venue.start_storing(sync=options.sync)
        # In a thread, as loading the web framework takes as long as all the rest, and sessions can log on meanwhile.
        control = await asyncio.to_thread(_load_control, venue, create_app, listener, options.token)
        _print(banner(venue, address(host, fix_port), address(host, listener.getsockname()[1]), control.token, kept))
        serving = asyncio.create_task(control.serve([listener]))
        with hangups.calling(on_request=lambda: _on_hangup(venue), on_terminal_closed=stopping.set):
            await stopping.wait()
        control.should_exit = control.force_exit = True
        await asyncio.wait([serving], timeout=_HTTP_GRACE_S)
    finally:
        await venue.stop()
        if kept:
            kept.close()
        if wire_log:
            wire_log.close()


def _on_hangup(venue: LiveVenue) -> None:
    # A tool that rotates the log sends it, and may then look for the new file.
    if venue.wire_log:
        venue.wire_log.follow_rotation()
    reload_and_say(venue, _say)


def _load_control(venue: LiveVenue, create_app: CreateApp, listener: socket.socket, token: str | None) -> "HttpServer":
    # The loop waits this long for the interpreter after each of its system calls.
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(_LOADING_SWITCH_S)
    try:
        from venue.server.control.http_server import HttpServer

        return HttpServer(create_app(venue), listener.getsockname()[0], token)
    finally:
        sys.setswitchinterval(usual_s)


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
