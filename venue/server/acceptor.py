"""The QuickFIX acceptor and its sessions. It has no thread: nothing happens between calls of `poll`."""

import logging
import socket
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import quickfix

from venue.fix.codec import FixMessage, join
from venue.reference.participants import ThrottleTerms
from venue.server import loopback
from venue.server.application import Application
from venue.server.dictionary import Dictionary
from venue.server.endpoint import Endpoint, Handler

log = logging.getLogger(__name__)

MAX_CLOCK_SKEW_S = 120
_ADMISSION_TIMEOUT_S = 0.2


class _Inner:
    """One of QuickFIX's acceptors. Its sessions are fixed when it is made, so each guest needs another."""

    def __init__(self, application: Application, store: Path | None, settings: Callable[[int], Any]) -> None:
        self._listener: socket.socket | None = None
        # QuickFIX does not find its sessions when given port 0, so a free port is held for it.
        self._reservation = socket.create_server((loopback.HOST, 0))
        self.port: int = self._reservation.getsockname()[1]
        try:
            stores = quickfix.FileStoreFactory(str(store)) if store else quickfix.MemoryStoreFactory()
            self.native: Any = quickfix.SocketAcceptor(application, stores, settings(self.port))
        except quickfix.ConfigError:
            self._reservation.close()
            raise

    def open(self) -> bool:
        """Whether it listens on loopback only. QuickFIX binds in its first poll."""
        self._reservation.close()
        self.native.poll()
        self._listener = loopback.move_to_loopback(self.port)
        if self._listener:
            self.port = self._listener.getsockname()[1]
        return self._listener is not None

    def close(self) -> None:
        self._reservation.close()
        self.native.stop(True)
        self.native = None
        if self._listener:
            # A polled acceptor never closes its descriptor, but this ends the listening.
            with self._listener, suppress(OSError):
                self._listener.shutdown(socket.SHUT_RDWR)


class Acceptor:
    def __init__(self, comp_id: str, endpoints: Sequence[Endpoint], handler: Handler, store: Path | None) -> None:
        self.comp_id, self._store = comp_id, store
        self.endpoints: dict[str, Endpoint] = {}
        self._outgoing = quickfix.Message()
        self._dictionary_at = cache(Dictionary)
        self._dictionaries: dict[str, Dictionary] = {}
        self._sessions: dict[str, Any] = {}
        self._inners: list[_Inner] = []
        self._inner_of: dict[str, _Inner] = {}
        self._application = Application(self.endpoints, self._dictionaries, handler, self.send)
        self._create(endpoints)

    def _create(self, endpoints: Sequence[Endpoint]) -> _Inner:
        ids = {e: quickfix.SessionID(e.begin_string, self.comp_id, e.comp_id) for e in endpoints}
        if taken := [e.comp_id for e, session_id in ids.items() if quickfix.Session.doesSessionExist(session_id)]:
            raise ValueError(f"this process already serves {', '.join(taken)}; stop that venue first")
        try:
            self._dictionaries.update({e.comp_id: self._dictionary_at(e.dictionary) for e in endpoints})
            inner = _Inner(self._application, self._store, partial(self._settings, ids))
        except quickfix.ConfigError as error:
            raise ValueError(f"the FIX sessions cannot be set up: {error}") from None
        self._inners.append(inner)
        for endpoint, session_id in ids.items():
            name = endpoint.comp_id
            self.endpoints[name], self._inner_of[name] = endpoint, inner
            self._sessions[name] = quickfix.Session.lookupSession(session_id)
            self._application.set_throttle(name, None)
        return inner

    def add(self, endpoint: Endpoint) -> None:
        """One more session, once the acceptor is open. Not for use inside a callback."""
        self._open(self._create([endpoint]))

    def _settings(self, ids: dict[Endpoint, Any], port: int) -> Any:
        settings = quickfix.SessionSettings()
        for endpoint, session_id in ids.items():
            section = quickfix.Dictionary()
            for key, value in {
                "ConnectionType": "acceptor",
                "SocketAcceptPort": port,
                "AllowedRemoteAddresses": loopback.HOST,
                "SocketNodelay": "Y",
                "NonStopSession": "Y",
                "MaxLatency": MAX_CLOCK_SKEW_S,
                "DataDictionary": endpoint.dictionary,
            }.items():
                section.setString(key, str(value))
            settings.set(session_id, section)
        return settings

    def open(self) -> None:
        """Start listening, for the front door only."""
        self._open(self._inners[0])

    def _open(self, inner: _Inner) -> None:
        if not inner.open():
            self.notify(None, f"QuickFIX's inner port {inner.port} is open on all interfaces, but takes no logons")

    def poll(self) -> None:
        for inner in self._inners:
            inner.native.poll()
        for comp_id, reason in self._application.sessions_to_expel():
            self.send(comp_id, join([(35, "5"), (58, reason)]))
            self._sessions[comp_id].disconnect()
            self._inner_of[comp_id].native.poll()

    def admit(self, comp_id: str, logon: bytes) -> socket.socket | None:
        """Hand QuickFIX a Logon on a new link. Returns the link, or None if the session did not log on."""
        link = socket.create_connection((loopback.HOST, self._inner_of[comp_id].port), _ADMISSION_TIMEOUT_S)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        # Whole and alone: QuickFIX blocks on half a first message, and overlooks what follows it in the same read.
        link.sendall(logon)
        self._application.admitting = comp_id
        deadline = time.monotonic() + _ADMISSION_TIMEOUT_S
        self.poll()
        self.poll()
        while not self.is_logged_on(comp_id) and time.monotonic() < deadline:
            self.poll()
        self._application.admitting = None
        if self.is_logged_on(comp_id):
            link.setblocking(False)
            return link
        link.close()
        self.disconnect(comp_id)
        return None

    def disconnect(self, comp_id: str) -> None:
        """End the session's connection now. Not for use inside a callback."""
        self._application.ending.add(comp_id)
        self._sessions[comp_id].disconnect()
        self.poll()  # Frees the session for its next Logon.

    def log_out(self, comp_id: str, reason: str) -> None:
        """Send a Logout at the next poll. The session cannot log on again."""
        self._application.ending.add(comp_id)
        self._sessions[comp_id].logout(reason)

    def send(self, comp_id: str, fields: str) -> None:
        if not self._inners:
            log.warning("a message to %s was dropped because the FIX sessions have stopped", comp_id)
            return
        if not fields.isascii():
            fields = fields.encode("ascii", "backslashreplace").decode()
        dictionary = self._dictionaries[comp_id].native
        # The dictionary keeps groups in order. The CheckSum, which QuickFIX replaces, closes a group at the end.
        self._outgoing.setString(f"{fields}10=000\x01", False, dictionary, dictionary)
        self._sessions[comp_id].send(self._outgoing)

    def notify(self, comp_id: str | None, text: str) -> None:
        self._application.notify(comp_id, text)

    def report_duplicate(self, comp_id: str) -> None:
        self._application.report_duplicate(comp_id)

    def is_logged_on(self, comp_id: str) -> bool:
        return comp_id in self._application.logged_on

    def is_ending(self, comp_id: str) -> bool:
        """Whether a Logout has been sent, so that a hang-up is no surprise."""
        return comp_id in self._application.ending

    def expected_number(self, comp_id: str) -> int:
        return int(self._sessions[comp_id].getExpectedTargetNum())

    def next_outbound_number(self, comp_id: str) -> int:
        return int(self._sessions[comp_id].getExpectedSenderNum())

    def set_throttle(self, comp_id: str, terms: ThrottleTerms | None) -> None:
        self._application.set_throttle(comp_id, terms)

    def dictionary_fault(self, comp_id: str, message: FixMessage) -> str | None:
        return self._dictionaries[comp_id].fault(message)

    def close(self) -> None:
        """Destroy the sessions, which frees their ids for another acceptor in this process."""
        while self._inners:
            self._inners.pop().close()
        self._sessions.clear()
