"""The running venue: the exchange, wired to FIX sessions, a clock and the loop's timers."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from venue.engine.model.commands import Command, Disconnect
from venue.engine.model.events import Event
from venue.engine.model.market import Market
from venue.engine.rules.crosses.trade_requests import TradeRequests
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.exchange import Exchange
from venue.fix.recording import Advance, Guest, Logon, Logout, Reload, Reset, SkipIds, Start, Submit
from venue.reference.amendment import Amendment, extended
from venue.reference.dialects import dialect_of_logon
from venue.reference.participants import Session
from venue.reference.resources import resource_path
from venue.reference.setup import Setup
from venue.reference.times import SECOND_NS
from venue.server.clock import Clock
from venue.server.errors import StartError
from venue.server.fault_injector import FaultInjector
from venue.server.guests import why_no_guest
from venue.server.liquidity.counterparty import SimulatedCounterparty
from venue.server.liquidity.house import House
from venue.server.persister import StatePersister
from venue.server.recording.archive import Archive
from venue.server.recording.notices import Notices
from venue.server.recording.wire import Wire
from venue.server.recording.wire_log import WireLog
from venue.server.session.endpoint import Endpoint
from venue.server.transport.gateway import Gateway
from venue.server.transport.tls import Credentials
from venue.storage.errors import StateError
from venue.storage.kept import KeptMarket
from venue.storage.store import Store

# The loop's timers run on another clock than business time, so a long wait is taken in steps.
_LONGEST_WAIT_S = 1.0


def _endpoint(session: Session) -> Endpoint:
    dialect = session.dialect_spec
    shipped = dialect.taken_dictionary(extensions=session.extensions)
    return Endpoint(
        comp_id=session.comp_id,
        dialect=dialect,
        dictionary=session.dictionary or resource_path(f"fix_specs/{shipped.name}.xml"),
        password=session.password,
        throttle=session.throttle,
        daily_reset=session.daily_reset,
        ignore_user_defined_tags=session.ignore_user_defined_tags,
        extensions=session.extensions,
    )


def _guest_of(logon: FixMessage, setup: Setup) -> Session:
    return setup.guest(logon[tag.SENDER_COMP_ID], dialect_of_logon(logon).name)


class LiveVenue:
    """`say` takes one line for the person at the console. `real_time_ns` is the clock of the daily resets.

    Whatever moves the exchange is first told to `wire`, with the same time, so that a recording can be replayed.
    """

    def __init__(
        self,
        setup: Setup,
        say: Callable[[str], None],
        kept: KeptMarket | None = None,
        *,
        real_time_ns: Callable[[], int] = time.time_ns,
    ) -> None:
        self.setup = setup
        # Reads the settings file as it is by then. None if the venue has none.
        self.read_settings: Callable[[], Setup] | None = None
        self.is_on_other_market = False
        self.kept = kept
        self.clock = Clock(setup)
        restored = kept.restored if kept else None
        self._is_restored = restored is not None
        if restored:
            self.clock.resume(restored.clock, was_manual=restored.had_manual_clock)
        self.wire = Wire(self.clock.now_ns)
        self._started_ns = self.clock.now_ns()
        self.exchange = Exchange(setup, self._started_ns, self._send)
        for session in kept.store.guests if kept else ():
            self.exchange.add_session(session)
        if restored:
            self.exchange.resume(restored.market)
        self._persister = StatePersister(kept, self.exchange, self.clock) if kept else None
        self.gateway = Gateway(
            setup.comp_id,
            [_endpoint(session) for session in self.sessions.values()],
            self,
            persister=self._persister,
            wire=self.wire,
            tls=Credentials.read(setup.tls) if setup.tls else None,
            real_time_ns=real_time_ns,
        )
        self.faults = FaultInjector(self.gateway, self.exchange, self.wire, self.clock.now_ns)
        self.counterparty = SimulatedCounterparty(self.exchange, self.submit)
        self.notices = Notices()
        self.wire_log: WireLog | None = None
        self._house: House | None = None
        self._say = say
        self._wake_up: asyncio.TimerHandle | None = None
        self._wake_up_ns: int | None = None

    @property
    def market(self) -> Market:
        """The state as of now, for reading."""
        self._catch_up()
        return self.exchange.engine.market

    @property
    def sessions(self) -> dict[str, Session]:
        """By CompID, with the guests and those that `other_market` has brought."""
        return {comp_id: dialect.session for comp_id, dialect in self.exchange.dialects.items()}

    @property
    def archive(self) -> Archive:
        return self.wire.archive

    @property
    def has_state_folder(self) -> bool:
        return self._persister is not None

    @property
    def store(self) -> Store | None:
        return self._persister.stored if self._persister else None

    @property
    def storage_failure(self) -> str | None:
        """Why nothing can be stored."""
        return self._persister.failure if self._persister else None

    async def start(self, host: str, port: int) -> int:
        bound = await self.gateway.start(host, port)
        self.fix_address = host, bound
        # Not at once: the caller may yet attach a wire log, which must have the house's first orders.
        self._wake_up = asyncio.get_running_loop().call_later(0, self._on_timer)
        return bound

    def start_storing(self, *, sync: bool) -> None:
        """Call it right after `start`, which may fail and should then have changed nothing. Raises StateError."""
        if self._persister:
            # First, so that what the restart cancels is reported under the new numbers.
            self.gateway.daily_resets.carry_out_due()
            self._persister.begin(self._say, sync=sync)
            self.gateway.flush()

    def open_wire_log(self, path: Path) -> WireLog:
        """Call it before the venue has handled anything, and close the log after `stop`. Raises StartError."""
        start = Start(self._started_ns, self._listed_setup())
        if self._is_restored:
            market = self.exchange.engine.market
            start = start._replace(time_ns=market.now_ns, resumed=True, reports=market.counters.execution)
        self.wire_log = WireLog(
            path, self.wire, start, continuation=self._continuation, now_ns=self.clock.now_ns, say=self._say
        )
        return self.wire_log

    def _continuation(self) -> Start:
        """With the guests and the instruments that have come since the start. It must not move the market."""
        market = self.exchange.engine.market
        listed = [*self.setup.instruments, *(book.instrument for book in market.books.values())]
        instruments = tuple({instrument.id: instrument for instrument in listed}.values())
        setup = replace(self.setup, sessions=tuple(self.sessions.values()), instruments=instruments)
        requests = TradeRequests.of(market).by_number.values()
        return Start(
            market.now_ns,
            setup,
            resumed=True,
            reports=market.counters.execution,
            continued=True,
            has_open_requests=any(request.open and not request.lapsed for request in requests),
        )

    def _listed_setup(self) -> Setup:
        """With the instruments of the market, which in a kept one may have rolled on from those of the settings."""
        if not self._is_restored:
            return self.setup
        return replace(self.setup, instruments=tuple(book.instrument for book in self.market.books.values()))

    async def stop(self) -> None:
        await self.gateway.stop()
        if self._wake_up:
            self._wake_up.cancel()

    def submit(self, command: Command) -> list[Event]:
        with self._changing():
            now_ns = self.clock.now_ns()
            self.wire.acting(Submit(now_ns, command))
            events = self.exchange.submit(command, now_ns)
            if self._house:
                self._house.hear(command, events)
        return events

    def log_out(self, comp_id: str, text: str) -> None:
        with self._changing():
            self.gateway.log_out(comp_id, text)

    def reset_numbers(self, comp_id: str) -> None:
        with self._changing():
            self.gateway.reset_numbers(comp_id)

    def skip_ids(self, count: int) -> None:
        """Leave out this many ids of each kind, which a client may know from an earlier venue."""
        self.wire.acting(SkipIds(self.clock.now_ns(), count))
        self.exchange.engine.market.counters.skip(count)

    def advance_clock(self, duration_ns: int) -> None:
        with self._changing():
            self.clock.advance(duration_ns)
            now_ns = self.clock.now_ns()
            self.wire.acting(Advance(now_ns))
            self.exchange.advance(now_ns)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        """Around a change that came by no FIX session. Raises StateError unless it has been stored and sent."""
        if failure := self.storage_failure:
            raise StateError(failure)
        yield
        self._await_timer()
        self.gateway.flush()
        if failure := self.storage_failure:
            raise StateError(f"{failure}; this change holds only if it can be stored before the venue stops")

    @contextmanager
    def other_market(self, setup: Setup) -> Iterator[None]:
        """For a while, the products, firms and clock of `setup`. Both changes are resets."""
        own = self.setup
        try:
            self.is_on_other_market = True
            self.reset(setup)
            yield
        finally:
            self.is_on_other_market = False
            self.reset(own)

    def reset(self, setup: Setup | None = None) -> None:
        with self._changing():
            self._reset(setup)

    def _reset(self, setup: Setup | None) -> None:
        # First, so that a held request does not land in the new book.
        self.faults.clear()
        self.counterparty.forget()
        self.clock.reset()
        if setup:
            self.setup = setup
            self.clock.restart(setup)
        now_ns = self.clock.now_ns()
        self.wire.acting(Reset(now_ns, setup))
        self.exchange.reset(now_ns, setup)

    def amend(self, amendment: Amendment, tls: Credentials | None) -> None:
        """It must have no obstacles. Raises StartError, before any change, if its sessions cannot be set up."""
        with self._changing():
            if amendment.new_sessions:
                try:
                    self.gateway.add_session(*map(_endpoint, amendment.new_sessions))
                except ValueError as error:
                    raise StartError(str(error)) from None
            self.gateway.tls = tls
            now_ns = self.clock.now_ns()
            self.setup = extended(self.setup, amendment.edited)
            if self.store:
                self.store.extend(self.setup, amendment.new_sessions)
            self.wire.acting(Reload(now_ns, amendment.edited))
            self.exchange.reload(now_ns, amendment.edited)
            sessions = self.sessions
            for edited in amendment.edited.sessions:
                sessions[edited.comp_id].take_passwords(edited)
                if state := self.gateway.session(edited.comp_id):
                    state.endpoint = replace(state.endpoint, password=edited.password)

    def say(self, text: str) -> None:
        self._say(text)

    def on_logon(self, comp_id: str, release: str | None) -> None:
        now_ns = self.clock.now_ns()
        self.wire.acting(Logon(now_ns, comp_id, release))
        self.exchange.log_on(comp_id, now_ns, release)
        if release and self._persister:
            self._persister.note_release(self.exchange.dialects[comp_id].session, release)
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
        if self.wire.is_tapped:
            self.wire.handling(comp_id, message, now_ns)
        self.exchange.receive(comp_id, message, now_ns)
        self._await_timer()

    def on_notice(self, comp_id: str | None, text: str) -> None:
        self.notices.add(comp_id, text)
        self._say(f"{comp_id}: {text}" if comp_id else text)

    def guest_for(self, logon: FixMessage, host: str) -> Endpoint | str | None:
        if not self.setup.guests:
            return None
        return why_no_guest(logon, host, self.setup, self.sessions.values()) or _endpoint(_guest_of(logon, self.setup))

    def on_guest(self, logon: FixMessage) -> None:
        session = _guest_of(logon, self.setup)
        self.gateway.add_session(_endpoint(session))
        self.wire.acting(Guest(self.clock.now_ns(), session.comp_id, session.dialect))
        self.exchange.add_session(session)
        if self._persister:
            self._persister.add_guest(session)
        self._say(f"{session.comp_id} is a new guest: firm {session.firm}, {session.dialect}")

    def _tend_house(self) -> int | None:
        """Returns when the house next has something to do."""
        if self._house is None or self._house.exchange is not self.exchange:
            self._house = House(self.exchange, self._submit_for_house)
        self._house.tend(self.exchange.engine.market.now_ns)
        return self._house.due_ns

    def _submit_for_house(self, command: Command) -> None:
        """At the time of what it reacts to, so that no timer changes a book while the house works on it."""
        now_ns = self.exchange.engine.market.now_ns
        self.wire.reacting(Submit(now_ns, command))
        self.exchange.submit(command, now_ns)

    def _send(self, comp_id: str, fields: str) -> None:
        if comp_id not in self.exchange.borrowed:
            self.gateway.send(comp_id, fields)

    def _catch_up(self) -> None:
        now_ns = self.clock.now_ns()
        due_ns = self.exchange.engine.next_due_ns
        if due_ns is not None and due_ns <= now_ns:
            self.wire.acting(Advance(now_ns))
        self.exchange.advance(now_ns)

    def _await_timer(self) -> None:
        """Ends every change to the market: the house reacts, and the next wake-up is set."""
        house_ns = self._tend_house() if self.setup.house or self._house else None
        due_ns = self.exchange.engine.market.timers.next_due_ns
        if house_ns is not None and (due_ns is None or house_ns < due_ns):
            due_ns = house_ns
        if due_ns == self._wake_up_ns or due_ns is None or self.clock.is_manual:
            return
        if self._wake_up:
            self._wake_up.cancel()
        wait_s = min((due_ns - self.clock.now_ns()) / SECOND_NS, _LONGEST_WAIT_S)
        self._wake_up = asyncio.get_running_loop().call_later(wait_s, self._on_timer)
        self._wake_up_ns = due_ns

    def _on_timer(self) -> None:
        self._wake_up_ns = None
        try:
            self._catch_up()
        finally:
            self._await_timer()
