"""What clients' connections share: the cycle of handling, storing and sending. Nothing goes out before it is stored."""

import asyncio

from venue.server.persister import StatePersister
from venue.server.recording.wire import Wire
from venue.server.session.acceptor import Acceptor
from venue.server.session.registry import SessionRegistry
from venue.server.session.state import ClientConnection, SessionState
from venue.storage.tables.sessions import SessionChange

_READ_BYTES = 65_536
_FEW_SESSIONS = 16
_MAX_UNANSWERED = 1024


class ConnectionHub:
    def __init__(
        self, sessions: SessionRegistry, acceptor: Acceptor, wire: Wire, persister: StatePersister | None
    ) -> None:
        self._sessions = sessions
        self._acceptor = acceptor
        self._wire = wire
        self._persister = persister
        self.read_buffer = memoryview(bytearray(_READ_BYTES))
        # Every open connection, with the session that it logged on to.
        self.connections: dict[ClientConnection, SessionState | None] = {}
        self._attached = 0
        self._unanswered = 0

    @property
    def storage_failure(self) -> str | None:
        """Why nothing can be stored."""
        return self._persister.failure if self._persister else None

    @property
    def connections_without_session(self) -> int:
        return len(self.connections) - self._attached

    def add(self, connection: ClientConnection) -> None:
        self.connections[connection] = None

    def remove(self, connection: ClientConnection) -> None:
        self.connections.pop(connection, None)

    def attach(self, connection: ClientConnection, session: SessionState) -> None:
        self.connections[connection] = session
        session.connection = connection
        self._attached += 1

    def detach(self, session: SessionState) -> None:
        """End the session. What it has not been sent is left for a resend."""
        session.connection = None
        self._attached -= 1
        session.outbox.drop_outgoing()
        self._acceptor.disconnect(session)

    def go_on_sending(self, session: SessionState) -> None:
        """The client has room for the next slice. So it is alive, though a TestRequest(1) may wait behind the rest."""
        if session.outbox.has_outgoing:
            self._acceptor.excuse_silence(session)
            self._sessions.mark_pending(session)

    def poll(self, last: SessionState | None = None) -> None:
        """Let QuickFIX read its links and mind its timers, and pass on what comes of it."""
        self._acceptor.poll()
        self.flush(last)

    def answer(self, session: SessionState, messages: int) -> None:
        """After a client's input. Among many sessions, those whose input is waiting share one record and one write."""
        self._unanswered += messages
        if self._attached <= _FEW_SESSIONS or self._unanswered >= _MAX_UNANSWERED:
            self.flush(session)
        elif self._unanswered == messages:
            asyncio.get_running_loop().call_soon(self.flush, session)

    def flush(self, last: SessionState | None = None) -> None:
        """`last` is the client whose input is being handled: when it has its answers, the others have theirs."""
        if self._acceptor.is_working or self._sessions.is_closed:
            return
        changes = self._acceptor.settle()
        self._unanswered = 0
        failure = self._persister.store(changes) if self._persister else None
        self._send(changes, last, is_stored=not failure)
        if self._persister:
            self._persister.note_sent()
        self._wire.settle()
        for session in self._sessions.take_ended():
            if session.connection and not session.is_logged_on:
                session.connection.close()
        if failure:
            # Not even a Logout, whose number could not be stored.
            for session in self._sessions.values():
                if session.connection:
                    session.connection.drop(failure)

    def _send(self, changes: list[SessionChange], last: SessionState | None, *, is_stored: bool) -> None:
        turns: list[tuple[ClientConnection, SessionState]] = []
        session = None
        for change in changes:
            if session and session.comp_id == change.comp_id:
                continue  # A further batch of long output.
            session = self._sessions[change.comp_id]
            if is_stored and session.connection:
                turns.insert(len(turns) if session is last else 0, (session.connection, session))
            else:
                session.outbox.drop_outgoing()
        for connection, session in turns:
            connection.send_waiting(session.outbox)
