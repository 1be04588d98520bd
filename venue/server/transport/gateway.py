"""FIX as the rest of the venue sees it. The gateway builds the transport and the session layer, and runs them."""

import asyncio
import socket
import time
from collections.abc import Callable, Sequence
from functools import partial

from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.values import MsgType
from venue.reference.participants import ThrottleTerms
from venue.server.persister import StatePersister
from venue.server.recording.wire import Wire
from venue.server.session.acceptor import Acceptor
from venue.server.session.daily_reset import DailyResets
from venue.server.session.dispatcher import Dispatcher
from venue.server.session.endpoint import Endpoint, Handler
from venue.server.session.registry import SessionRegistry
from venue.server.session.restart import NumberRestarts
from venue.server.session.state import SessionState
from venue.server.transport.admission import Admission
from venue.server.transport.connection import Connection
from venue.server.transport.hub import ConnectionHub
from venue.server.transport.tls import Credentials

_HEARTBEAT_POLL_S = 0.05
_LOGOUT_WAIT_S = 1.0
_LOGOUT_POLL_S = 0.005


class Gateway:
    """Use it from the loop's thread only. Raises ValueError if the sessions cannot be set up."""

    def __init__(
        self,
        comp_id: str,
        endpoints: Sequence[Endpoint],
        handler: Handler,
        *,
        persister: StatePersister | None = None,
        wire: Wire | None = None,
        tls: Credentials | None = None,
        real_time_ns: Callable[[], int] = time.time_ns,
    ) -> None:
        wire = wire or Wire(time.time_ns)
        self._persister = persister
        self._sessions = SessionRegistry(comp_id, persister.sequences if persister else None, self._flush_soon)
        # What it is given goes out before the answer to any message received later.
        self.send = self._sessions.send
        self._dispatcher = Dispatcher(self._sessions, handler)
        self._acceptor = Acceptor(self._sessions, self._dispatcher, endpoints)
        self._hub = ConnectionHub(self._sessions, self._acceptor, wire, persister)
        self._restarts = NumberRestarts(
            self._sessions, self._dispatcher, self._acceptor.departures, flush=self._hub.flush
        )
        self.daily_resets = DailyResets(self._sessions, self._restarts, now_ns=real_time_ns)
        # For the connections to come. Those that are open keep what they began with.
        self.tls = tls
        self._connection_with = partial(
            Connection,
            hub=self._hub,
            admission=Admission(
                self._sessions, self._acceptor, self._dispatcher, self._hub, handler, self.daily_resets
            ),
            acceptor=self._acceptor,
            wire=wire,
            dispatcher=self._dispatcher,
        )
        self._server: asyncio.Server | None = None
        self._has_started = False

    async def start(self, host: str, port: int) -> int:
        """Accept logons, and return the bound port. Raises OSError if it is busy."""
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        self._acceptor.open()
        self._has_started = True
        self._server = await asyncio.get_running_loop().create_server(self._new_connection, sock=listener)
        self._tick()
        return int(listener.getsockname()[1])

    async def stop(self) -> None:
        """Log every session out, waiting at most a second for the answers. A stopped gateway cannot start again."""
        if server := self._server:
            self._server = None
            self._timer.cancel()
            # Stop accepting now but close later: asyncio leaks a connection that is half accepted when a server closes.
            asyncio.get_running_loop().remove_reader(server.sockets[0].fileno())
            await self._log_out()
            server.close()
        self._hub.flush()
        self._acceptor.close()

    def add_session(self, *endpoints: Endpoint) -> None:
        """Once the gateway has started. Of the handler's methods, only `on_guest` may call it."""
        self._acceptor.add(*endpoints)

    def session(self, comp_id: str) -> SessionState | None:
        return self._sessions.get(comp_id)

    def is_logged_on(self, comp_id: str) -> bool:
        return comp_id in self._sessions and self._sessions[comp_id].is_logged_on

    def next_numbers(self, comp_id: str) -> tuple[int, int]:
        """The MsgSeqNum that the venue expects next, and the one that it will send next."""
        session = self._sessions[comp_id]
        return session.next_inbound, session.next_outbound

    def flush(self) -> None:
        """Store what has changed and send what waits, now and not in the loop's next turn."""
        self._hub.flush()

    def poll(self) -> None:
        """As `flush`, after QuickFIX has read its links and minded its timers."""
        self._hub.poll()

    def log_out(self, comp_id: str, text: str) -> None:
        """Send a Logout if the session is logged on. It may log on again."""
        if self.is_logged_on(comp_id):
            self._hub.flush()
            self._acceptor.departures.log_out(self._sessions[comp_id], text)

    def reset_numbers(self, comp_id: str) -> None:
        """Both start at 1 again. A session that is logged on is ended first."""
        session = self._sessions[comp_id]
        self._restarts.restart(session, "reset by the operator")
        self._sessions.note_operator_reset(session, time.time_ns())

    def inject_throttle(self, session: SessionState, terms: ThrottleTerms | None) -> None:
        """None goes back to the session's own terms."""
        self._dispatcher.inject_throttle(session, terms)

    def _new_connection(self) -> Connection:
        return self._connection_with(tls=self.tls.context if self.tls else None)

    def _flush_soon(self) -> None:
        # Whoever has set QuickFIX to work flushes afterwards.
        if not self._acceptor.is_working and self._has_started:
            asyncio.get_running_loop().call_soon(self._hub.flush)

    def _tick(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(_HEARTBEAT_POLL_S, self._tick)
        self._acceptor.note_turn()
        if not self._persister or self._persister.has_begun:
            self.daily_resets.carry_out_due()
        self._hub.poll()
        if self._persister:
            self._persister.tend()

    async def _log_out(self) -> None:
        loop = asyncio.get_running_loop()
        deadline = loop.time() + _LOGOUT_WAIT_S
        connections = self._hub.connections
        for session in list(connections.values()):
            # The answer shows that the client has no gap, so that it can be sent a Logout.
            if session and session.may_have_gap:
                self.send(session.comp_id, join([(tag.MSG_TYPE, MsgType.TEST_REQUEST), (tag.TEST_REQ_ID, "stop")]))
        # The first sleep also lets connections that were just accepted join the list.
        while True:
            await asyncio.sleep(_LOGOUT_POLL_S)
            for connection, session in list(connections.items()):
                if session is None:
                    connection.close()
                elif not session.may_have_gap:
                    self._acceptor.log_out(session, "the venue is shutting down")
            self._hub.poll()
            if not connections or loop.time() >= deadline:
                break
        for connection in list(connections):
            connection.abort()
        await asyncio.sleep(0)
