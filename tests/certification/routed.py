"""Certification of a router over real sockets. It runs in this process, polled by the venue's own loop."""

import asyncio
import tempfile
from contextlib import asynccontextmanager, closing
from functools import partial
from pathlib import Path

from tests.certification.demo import IN_PROCESS_PACE, certification_setup, report_of_run, shipped_scenarios
from venue.certification.scenarios.selection import select
from venue.certification.upstream.demo import demo_file
from venue.certification.upstream.wiring import upstream_run
from venue.reference.resources import resource_path
from venue.sample_oms.instruction import Connection, from_json
from venue.sample_oms.router.acceptor import Door
from venue.sample_oms.router.router import Router
from venue.sample_oms.router.service import Service

_POLL_S = 0.002


@asynccontextmanager
async def in_process(router, start):
    async def poll():
        while True:
            service.poll()
            await asyncio.sleep(_POLL_S)

    door = Door(resource_path("fix_specs"), port=0)
    with (
        tempfile.TemporaryDirectory() as store,
        closing(Service(router, door, from_json(Connection, start), {}, Path(store))) as service,
    ):
        polling = asyncio.create_task(poll())
        try:
            yield service.acceptor.port
        finally:
            polling.cancel()


def certify_routed(
    *names, router=Router, begin_string="FIX.4.4", timeout_s=10, pace=IN_PROCESS_PACE, rulebook=None, **session
):
    """The report of a run of these scenarios, or of all. `session` changes the router's session at the exchange."""
    setup = certification_setup(rulebook, **session)
    selection = select(shipped_scenarios(), setup, names)
    selection, operator = upstream_run(demo_file(begin_string), selection, setup, launch=partial(in_process, router))
    return report_of_run(setup, selection, operator, say=operator.notices.append, timeout_s=timeout_s, pace=pace)
