"""The client's sessions, in FIX 4.2 and FIX 4.4, on a QuickFIX acceptor that works only inside `poll`."""

import hmac
import logging
import os
import socket
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import quickfix

from ..message import SOH, Message
from ..tags import Tag
from ..values import MsgType

log = logging.getLogger(__name__)

FIX42 = "FIX.4.2"
FIX44 = "FIX.4.4"
_DICTIONARIES = {FIX42: "fix42.xml", FIX44: "fix44.xml"}
_LOOPBACK = "127.0.0.1"
# One poll of QuickFIX does one thing: it accepts a connection, or reads once.
_POLLS = 3


@dataclass(frozen=True)
class Door:
    """Where the client logs on, and as whom. Port 0 is any free one."""

    dictionaries: Path
    host: str = _LOOPBACK
    port: int = 9900
    comp_id: str = "ROUTER"
    client_comp_id: str = "CLIENT"
    password: str | None = None


class Acceptor(quickfix.Application):  # type: ignore[misc]
    """A session is named by its BeginString(8). Raises ValueError if it cannot listen."""

    def __init__(self, door: Door) -> None:
        super().__init__()
        self._door = door
        self._inbox: list[Message] = []
        self._ids = {one: quickfix.SessionID(one, door.comp_id, door.client_comp_id) for one in _DICTIONARIES}
        try:
            self._listener = socket.create_server((door.host, door.port))
        except OSError as error:
            raise ValueError(f"cannot listen on {door.host}:{door.port}: {error.strerror}") from None
        self.port: int = self._listener.getsockname()[1]
        with socket.create_server((_LOOPBACK, 0)) as spare:
            spare_port = spare.getsockname()[1]
        try:
            self._native = quickfix.SocketAcceptor(self, quickfix.MemoryStoreFactory(), self._settings(spare_port))
        except quickfix.ConfigError as error:
            self._listener.close()
            raise ValueError(f"QuickFIX cannot set up the client's sessions: {error}") from None
        # QuickFIX has no setting for the host: its first poll binds every interface. So ours takes that socket's place.
        self._native.poll()
        os.dup2(self._listener.fileno(), _descriptor_on(spare_port), inheritable=False)

    def _settings(self, port: int) -> Any:
        settings = quickfix.SessionSettings()
        for begin_string, session_id in self._ids.items():
            section = quickfix.Dictionary()
            for key, value in {
                "ConnectionType": "acceptor",
                "SocketAcceptPort": port,
                "SocketNodelay": "Y",
                "NonStopSession": "Y",
                "DataDictionary": self._door.dictionaries / _DICTIONARIES[begin_string],
                # Clients send fields of their own, such as ExDestination(100).
                "AllowUnknownMsgFields": "Y",
                "ValidateUserDefinedFields": "N",
            }.items():
                section.setString(key, str(value))
            settings.set(session_id, section)
        return settings

    def poll(self) -> Iterator[Message]:
        """The requests that have come. They are handled outside QuickFIX's callbacks, where an exception is fatal."""
        for _ in range(_POLLS):
            self._native.poll()
        while self._inbox:
            yield self._inbox.pop(0)

    def send(self, session: str, message: Message) -> None:
        """For messages without groups. QuickFIX keeps what a client misses, and sends it when asked."""
        native = quickfix.Message()
        native.setString(f"{message}10=000{SOH}", False)
        quickfix.Session.lookupSession(self._ids[session]).send(native)

    def close(self) -> None:
        self._native.stop(True)
        # This frees the sessions' ids, as in `Session.hang_up`.
        del self._native.this
        with self._listener, suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)

    def _has_password(self, logon: Message) -> bool:
        """FIX 4.2 has no Password(554), so there it may come in RawData(96)."""
        given = logon.get(Tag.Password) or logon.get(Tag.RawData)
        return self._door.password is None or hmac.compare_digest(os.fsencode(given), os.fsencode(self._door.password))

    # QuickFIX's callbacks

    def onCreate(self, _: Any) -> None:
        pass

    def onLogon(self, _: Any) -> None:
        pass

    def onLogout(self, _: Any) -> None:
        pass

    def toAdmin(self, _native: Any, _: Any) -> None:
        pass

    def toApp(self, _native: Any, _: Any) -> None:
        pass

    def fromAdmin(self, native: Any, _: Any) -> None:
        message = _read(native)
        if message.type == MsgType.LOGON and not self._has_password(message):
            raise quickfix.RejectLogon("wrong password")
        if message.type == MsgType.REJECT:
            log.warning("the client has rejected message %s: %s", message.get(Tag.RefSeqNum), message.get(Tag.Text))

    def fromApp(self, native: Any, _: Any) -> None:
        self._inbox.append(_read(native))


def _read(native: Any) -> Message:
    return Message.parse(native.toString())


def _descriptor_on(port: int) -> int:
    for entry in list(Path("/dev/fd").glob("*")):
        with suppress(OSError):  # Closed since, or no socket.
            probe = socket.socket(fileno=int(entry.name))
            try:
                if probe.getsockname() == ("0.0.0.0", port):
                    return probe.fileno()
            finally:
                probe.detach()
    raise ValueError("QuickFIX's listening socket is not in /dev/fd, so it cannot be kept to one address")
