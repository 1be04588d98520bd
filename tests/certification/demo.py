"""Certification of the sample OMS: by the command, or in this process, which saves two start-ups."""

import asyncio
import json
import signal
import subprocess
import sys
import tempfile
from contextlib import closing
from dataclasses import replace
from functools import cache
from pathlib import Path

from venue.certification import standalone
from venue.certification.operators import Operator
from venue.certification.pace import Pace
from venue.certification.scenarios.scenario_files import load_scenarios
from venue.certification.scenarios.selection import select
from venue.reference.resources import resource_path
from venue.sample_oms.hook import Hook
from venue.sample_oms.oms import Oms
from venue.settings import load_settings

_POLL_S = 0.002
# In one process a report is booked as it is read. A late answer stays as late as it is in a real run.
IN_PROCESS_PACE = replace(Pace().scaled(0.1), patience=0.1, reconnect=0, second=1)


def certify(*options):
    """The exit code and the report of `venue certify --demo`."""
    command = [sys.executable, "-m", "venue", "certify", "--demo", "--fix-port", "0", "--format", "json"]
    command += ["--pace", "0.1", *options]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout, done.stderr
    return done.returncode, json.loads(done.stdout)


class SampleInProcess(Operator):
    """The sample's hook, polled by the venue's own loop."""

    def __init__(self, hook):
        self._hook = hook

    async def open(self):
        self._polling = asyncio.create_task(self._poll())

    async def _poll(self):
        while True:
            self._hook.poll()
            await asyncio.sleep(_POLL_S)

    async def close(self):
        self._polling.cancel()
        self._hook.close()

    async def tell(self, request):
        self._hook.poll()
        return self._hook.answer(json.loads(json.dumps(request)))


@cache
def shipped_scenarios():
    return load_scenarios(())


def certification_setup(rulebook=None, **session):
    """`session` changes the OMS's session."""
    return standalone.with_oms(
        load_settings(resource_path("sessions/certification.toml"), rulebook=rulebook), **session
    )


def run_keeping_signals(work):
    """A run takes over Ctrl-C, which pytest must have back afterwards."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        return asyncio.run(work)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)


def _ignore(*_):
    pass


def report_of_run(setup, selection, operator, *, say=_ignore, timeout_s=10, log=None, pace=IN_PROCESS_PACE):
    """Certifies in this process, on a free port."""
    options = {"host": "127.0.0.1", "port": 0, "timeout_s": timeout_s, "log": log, "pace": pace}
    return run_keeping_signals(standalone.certify(setup, selection, operator, _ignore, say, **options))


def certify_in_process(*names, oms=Oms, timeout_s=10, rulebook=None, **session):
    """The report of a run of these scenarios. `session` changes the OMS's session."""
    setup = certification_setup(rulebook, **session)
    selection = select(shipped_scenarios(), setup, names)
    with tempfile.TemporaryDirectory() as store, closing(Hook(oms, Path(store))) as hook:
        return report_of_run(setup, selection, SampleInProcess(hook), timeout_s=timeout_s)
