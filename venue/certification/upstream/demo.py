"""The sample router as the OMS of an upstream run."""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from functools import partial
from pathlib import Path

from venue.certification.operators import Request
from venue.certification.upstream.file import FIX42, UpstreamFile
from venue.certification.upstream.operator import Launch
from venue.server.errors import StartError

# What `--upstream` takes in place of a file.
_DEMOS = {"demo": "FIX.4.4", "demo-4.2": FIX42}

_START_S = 30
_EXIT_S = 2
# By the field of the hook's `start`, the router's option for it.
_OPTIONS = {
    "comp_id": "--comp-id",
    "target_comp_id": "--exchange-id",
    "dialect": "--dialect",
    "dictionary": "--dictionary",
    "rulebook": "--rulebook",
    "release": "--release",
    "password": "--password",
    "user": "--user",
    "user_password": "--user-password",
}


def is_demo(upstream: Path | None) -> bool:
    return upstream is not None and str(upstream) in _DEMOS and not upstream.is_file()


def file_and_launch(upstream: Path, bug: str | None) -> tuple[UpstreamFile, Launch | None]:
    """What `--upstream` names. Only the sample router is started by the run. Raises SettingsError."""
    if is_demo(upstream):
        return demo_file(_DEMOS[str(upstream)]), partial(sample_router, bug=bug)
    return UpstreamFile.read(upstream), None


def demo_file(begin_string: str) -> UpstreamFile:
    """The sample router's defaults. The port is known only once it runs."""
    return UpstreamFile.model_validate(
        {
            "port": 9900,
            "begin_string": begin_string,
            "comp_id": "CLIENT",
            "target_comp_id": "ROUTER",
            "takes": ["status", "auction_only", *([] if begin_string == FIX42 else ["cross"])],
            "reconnect_s": 1,
        }
    )


@asynccontextmanager
async def sample_router(start: Request, *, bug: str | None = None) -> AsyncIterator[int]:
    """Runs it towards the exchange that `start` describes, and yields the port for its client. Raises StartError."""
    if "release" in start:
        start = {**start, "dictionary": start["dictionaries"][start["release"]]}
    options = [f"{option}={start[key]}" for key, option in _OPTIONS.items() if key in start]
    options += ["--listen=127.0.0.1:0", f"--exchange={start['host']}:{start['port']}", "--until-eof"]
    options += [f"--segment={symbol}={number}" for symbol, number in start["segment_ids"].items()]
    options += [f"--bug={bug}"] if bug else []
    pipe = asyncio.subprocess.PIPE
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "venue.sample_oms.router", *options, stdin=pipe, stdout=pipe
    )
    assert process.stdin is not None
    assert process.stdout is not None
    try:
        try:
            port = int((await asyncio.wait_for(process.stdout.readline(), _START_S)).rpartition(b":")[2])
        except (TimeoutError, ValueError):
            raise StartError("the sample router did not start") from None
        yield port
    finally:
        process.stdin.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(process.wait(), _EXIT_S)
        if process.returncode is None:
            process.kill()
            await process.wait()
