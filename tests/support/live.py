"""A whole venue in this process, on a loop in another thread, with a real time that the test sets."""

import asyncio
import threading
from contextlib import ExitStack, closing
from datetime import datetime
from functools import cached_property

import httpx

from tests.support.wire import TIMEOUT_S, Connection
from venue.reference.times import to_ns
from venue.server.control import create_app
from venue.server.live import LiveVenue
from venue.storage.folder import StateFolder
from venue.storage.kept import KeptMarket


class VenueInThread:
    """QuickFIX's sessions are global to the process, so only one may run at a time for each `comp_id`."""

    def __init__(self, setup, real_time, state=None, log=None):
        self.said = []
        self.set_real_time(real_time)
        self._setup, self._clients, self._closing = setup, ExitStack(), ExitStack()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._run(self._start(state, log))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._clients.close()
        self._run(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def set_real_time(self, text):
        self._real_ns = to_ns(datetime.fromisoformat(text))

    def connect(self, comp_id, **options):
        return self._clients.enter_context(Connection(self._port, comp_id, target=self._setup.comp_id, **options))

    def do(self, act):
        """Call `act` with the venue, in its loop."""

        async def acting():
            return act(self._venue)

        return self._run(acting())

    def call(self, method, path, body=None):
        """A route of the control API, without a socket."""

        async def request():
            async with httpx.AsyncClient(transport=httpx.ASGITransport(self._app), base_url="http://venue") as client:
                return await client.request(method, path, json=body)

        return self._run(request())

    @cached_property
    def _app(self):
        return create_app(self._venue)

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(TIMEOUT_S)

    async def _start(self, state, log):
        kept = None
        if state:
            folder = self._closing.enter_context(closing(StateFolder(state)))
            kept = self._closing.enter_context(closing(KeptMarket(folder, self._setup)))
        setup = kept.setup if kept else self._setup
        self._venue = LiveVenue(setup, self.said.append, kept, real_time_ns=lambda: self._real_ns)
        self._port = await self._venue.start("127.0.0.1", 0)
        if log:
            self._closing.enter_context(closing(self._venue.open_wire_log(log)))
        self._venue.start_storing(sync=False)

    async def _stop(self):
        await self._venue.stop()
        self._closing.close()
