"""The running venue: the exchange, wired to FIX sessions, a clock and the loop's timers."""

import asyncio
from collections.abc import Callable

from venue.engine.commands import Command, Disconnect
from venue.engine.events import Event
from venue.engine.market import Market
from venue.fix.codec import FixMessage
from venue.fix.exchange import Exchange
from venue.fix.recording import Advance, Logon, Logout, Reset, Submit
from venue.reference.resources import resource_path
from venue.reference.setup import Setup
from venue.reference.times import SECOND_NS
from venue.server.clock import Clock
from venue.server.faults import Faults
from venue.server.gateway import Endpoint, Gateway
from venue.server.notices import Notices
from venue.server.stand_in import StandIn
from venue.server.tls import server_context
from venue.server.wire import Wire

# The loop's timers run on another clock than business time, so a long wait is taken in steps.
_LONGEST_WAIT_S = 1.0


class LiveVenue:
    """`say` takes one line for the person at the console.

    Whatever moves the exchange is first told to `wire`, with the same time, so that a recording can be replayed.
    """

    def __init__(self, setup: Setup, say: Callable[[str], None]) -> None:
        self.setup = setup
        self.clock = Clock(setup)
        self.wire = Wire(self.clock.now_ns)
        self.started_ns = self.clock.now_ns()
        self.exchange = Exchange(setup, self.started_ns, self._send)
        endpoints = [
            Endpoint(
                comp_id,
                dialect.tables.begin_string,
                dialect.session.dictionary or resource_path(f"fix_specs/{dialect.tables.name}.xml"),
                dialect.session.password,
                is_t7=dialect.session.dialect == "t7",
                throttle=dialect.session.throttle,
            )
            for comp_id, dialect in self.exchange.dialects.items()
        ]
        tls = server_context(setup.tls) if setup.tls else None
        self.gateway = Gateway(setup.comp_id, endpoints, self, wire=self.wire, tls=tls)
        self.faults = Faults(self.gateway.door, self.exchange, self.clock.now_ns)
        self.stand_in = StandIn(self.exchange, self.submit)
        self.notices = Notices()
        self._say = say
        self._wake_up: asyncio.TimerHandle | None = None
        self._wake_up_ns: int | None = None

    @property
    def market(self) -> Market:
        """The state as of now, for reading."""
        self._catch_up()
        return self.exchange.engine.market

    async def start(self, host: str, port: int) -> int:
        bound = await self.gateway.start(host, port)
        self._await_timer()
        return bound

    async def stop(self) -> None:
        await self.gateway.stop()
        if self._wake_up:
            self._wake_up.cancel()

    def submit(self, command: Command) -> list[Event]:
        now_ns = self.clock.now_ns()
        self.wire.acting(Submit(now_ns, command))
        events = self.exchange.submit(command, now_ns)
        self._await_timer()
        return events

    def advance_clock(self, duration_ns: int) -> None:
        self.clock.advance(duration_ns)
        now_ns = self.clock.now_ns()
        self.wire.acting(Advance(now_ns))
        self.exchange.advance(now_ns)
        self._await_timer()

    def reset(self) -> None:
        # First, so that a held request does not land in the new book.
        self.faults.clear()
        self.stand_in.forget()
        self.clock.reset()
        now_ns = self.clock.now_ns()
        self.wire.acting(Reset(now_ns))
        self.exchange.reset(now_ns)
        self._await_timer()

    def on_logon(self, comp_id: str) -> None:
        now_ns = self.clock.now_ns()
        self.wire.acting(Logon(now_ns, comp_id))
        self.exchange.log_on(comp_id, now_ns)
        self._say(f"{comp_id} logged on")

    def on_logout(self, comp_id: str) -> None:
        now_ns = self.clock.now_ns()
        self.wire.acting(Logout(now_ns, comp_id))
        self.exchange.log_out(comp_id, now_ns)
        self._await_timer()
        self._say(f"{comp_id} logged out")

    def on_duplicate_logon(self, comp_id: str) -> None:
        self.submit(Disconnect(self.exchange.connected[comp_id], duplicate=True))

    def on_message(self, comp_id: str, message: FixMessage) -> None:
        now_ns = self.clock.now_ns()
        self.wire.handling(comp_id, message, now_ns)
        self.exchange.receive(comp_id, message, now_ns)
        self._await_timer()

    def on_notice(self, comp_id: str | None, text: str) -> None:
        self.notices.add(comp_id, text)
        self._say(f"{comp_id}: {text}" if comp_id else text)

    def _send(self, comp_id: str, fields: str) -> None:
        self.gateway.send(comp_id, fields)

    def _catch_up(self) -> None:
        now_ns, due_ns = self.clock.now_ns(), self.exchange.engine.next_due_ns
        if due_ns is not None and due_ns <= now_ns:
            self.wire.acting(Advance(now_ns))
        self.exchange.advance(now_ns)

    def _await_timer(self) -> None:
        due_ns = self.exchange.engine.next_due_ns
        if due_ns == self._wake_up_ns or due_ns is None or self.clock.is_manual:
            return
        if self._wake_up:
            self._wake_up.cancel()
        wait_s = min((due_ns - self.clock.now_ns()) / SECOND_NS, _LONGEST_WAIT_S)
        self._wake_up, self._wake_up_ns = asyncio.get_running_loop().call_later(wait_s, self._on_timer), due_ns

    def _on_timer(self) -> None:
        self._wake_up_ns = None
        try:
            self._catch_up()
        finally:
            self._await_timer()
