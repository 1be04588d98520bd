"""One FIX session on a QuickFIX initiator. QuickFIX keeps the sequence numbers on disk, and recovers gaps.

The initiator has no thread of its own here: it works only inside `poll`, so the OMS needs no locks.
"""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import quickfix

from .dialects import Dialect
from .instruction import Connection
from .message import SOH, Message
from .tags import Tag
from .values import MsgType

log = logging.getLogger(__name__)

# One poll of QuickFIX does one thing: it connects, sends the Logon, or reads once.
_POLLS = 3
_HEARTBEAT_S = 30


class Session(quickfix.Application):  # type: ignore[misc]
    # Fit for a venue on the same machine. Towards a real exchange, wait for seconds.
    reconnect_s = 0.05

    def __init__(
        self,
        connection: Connection,
        dialect: Dialect,
        store: Path,
        on_message: Callable[[Message], None],
        *,
        trades: bool = True,
    ) -> None:
        """Raises ValueError if QuickFIX cannot use the settings or the dictionary."""
        super().__init__()
        self.connection = connection
        self.dialect = dialect
        self.is_wanted = False
        self.heartbeat_s = _HEARTBEAT_S
        self.last_active = 0.0
        self.native: Any = None
        self._initiator: Any = None
        self._store = store
        self._on_message = on_message
        self._trades = trades
        self._queue: deque[tuple[Any, Callable[[int], None]]] = deque()
        self._resets = False
        self._has_dropped = False
        self._connect_at = 0.0
        try:
            self._dictionary = quickfix.DataDictionary(connection.dictionary_of_release)
        except quickfix.ConfigError as error:
            raise ValueError(f"QuickFIX cannot use the dictionary: {error}") from None

    def quickfix_settings(self) -> dict[str, object]:
        return {
            "ConnectionType": "initiator",
            "SocketConnectHost": self.connection.host,
            "SocketConnectPort": self.connection.port,
            "SocketNodelay": "Y",
            "NonStopSession": "Y",
            "HeartBtInt": self.heartbeat_s,
            "DataDictionary": self.connection.dictionary_of_release,
        }

    @property
    def is_logged_on(self) -> bool:
        return self.native is not None and bool(self.native.isLoggedOn())

    @property
    def is_ready(self) -> bool:
        """Until then, requests wait."""
        return self.is_logged_on and self.is_wanted

    def log_on(self, *, reset: bool = False, heartbeat_s: int | None = None) -> None:
        """Log on, and from now on reconnect when the line drops. Only this one Logon resets the numbers."""
        if self.is_ready:
            return
        if not self.is_wanted or reset:
            self.hang_up()
        self.is_wanted = True
        self.heartbeat_s = heartbeat_s or _HEARTBEAT_S
        self._resets = reset
        self._connect_at = 0.0

    def log_out(self) -> None:
        self.is_wanted = False
        if self.is_logged_on:
            self.native.logout()
        else:
            self.hang_up()

    def hang_up(self) -> None:
        """Close the line without a Logout."""
        if self._initiator is not None:
            self.native.disconnect()
            self._initiator.stop(True)
            # This frees the session's id and its files for the next initiator. Dropping the Python object would not do:
            # QuickFIX keeps the traceback of a DoNotSend for ever, and that refers to it.
            self.native = None
            del self._initiator.this
            self._initiator = None
        self._has_dropped = False

    def send(self, message: Message, on_numbered: Callable[[int], None] = lambda _: None) -> None:
        """`on_numbered` gets the MsgSeqNum(34) just before the message goes out."""
        self._queue.append((self._to_native(message), on_numbered))
        self._flush()

    def discard_queue(self) -> None:
        self._queue.clear()

    def poll(self) -> None:
        """Do what is due, without blocking. Call it every few milliseconds."""
        if self._initiator is None and self.is_wanted and time.monotonic() >= self._connect_at:
            self._connect()
        if self._initiator is None:
            return
        for _ in range(_POLLS):
            if not self._has_dropped:
                self._initiator.poll()
        if self._has_dropped:
            self.hang_up()
            self._connect_at = time.monotonic() + self.reconnect_s
        self._flush()

    def _connect(self) -> None:
        """A polled initiator does not connect again after it has hung up, so each connection gets a new one."""
        session_id = quickfix.SessionID(
            self.dialect.begin_string, self.connection.comp_id, self.connection.target_comp_id
        )
        section = quickfix.Dictionary()
        for key, value in {"ReconnectInterval": 1, **self.quickfix_settings()}.items():
            section.setString(key, str(value))
        settings = quickfix.SessionSettings()
        # QuickFIX reads some keys from the defaults only.
        settings.set(section)
        settings.set(session_id, section)
        self._initiator = quickfix.SocketInitiator(self, quickfix.FileStoreFactory(str(self._store)), settings)
        self.native = quickfix.Session.lookupSession(session_id)
        self.native.setResetOnLogon(self._resets)

    def _flush(self) -> None:
        while self._queue and self.is_ready:
            native, on_numbered = self._queue.popleft()
            on_numbered(self.native.getExpectedSenderNum())
            self.native.send(native)

    def _to_native(self, message: Message) -> Any:
        native = quickfix.Message()
        try:
            # The dictionary keeps groups together. The CheckSum, which QuickFIX replaces, ends a group that comes last.
            native.setString(f"{message}10=000{SOH}", False, self._dictionary, self._dictionary)
        except quickfix.FIXException as error:
            raise ValueError(f"QuickFIX cannot send this: {error}") from None
        return native

    def before_admin(self, native: Any) -> None:
        """Complete a session message that is about to go out."""
        if native.getHeader().getField(Tag.MsgType) == MsgType.LOGON:
            for tag, value in self.dialect.logon().fields:
                native.setField(tag, value)

    def on_logon(self) -> None:
        self._resets = False
        self.native.setResetOnLogon(False)
        if self._trades and (user_logon := self.dialect.user_logon()):
            self.native.send(self._to_native(user_logon))

    def should_resend(self, _message: Message) -> bool:
        """Whether a request that the venue has missed goes out again, as a possible duplicate, or is gap-filled."""
        return True

    # QuickFIX's callbacks

    @contextmanager
    def _callback(self) -> Iterator[None]:
        """An exception that gets into QuickFIX hangs or ends the process."""
        self.last_active = time.monotonic()
        try:
            yield
        except Exception:
            log.exception("the session %s failed", self.connection.comp_id)

    def onCreate(self, _: Any) -> None:
        pass

    def onLogon(self, _: Any) -> None:
        with self._callback():
            self.on_logon()

    def onLogout(self, _: Any) -> None:
        self._has_dropped = True

    def toAdmin(self, native: Any, _: Any) -> None:
        with self._callback():
            self.before_admin(native)

    def toApp(self, native: Any, _: Any) -> None:
        is_stale = False
        with self._callback():
            if native.getHeader().isSetField(Tag.PossDupFlag):
                is_stale = not self.should_resend(Message.parse(native.toString()))
        if is_stale:
            raise quickfix.DoNotSend

    def fromAdmin(self, native: Any, _: Any) -> None:
        with self._callback():
            if native.getHeader().getField(Tag.MsgType) == MsgType.REJECT:
                self._on_message(Message.parse(native.toString()))

    def fromApp(self, native: Any, _: Any) -> None:
        # QuickFIX counts the message only after this call, so one that a kill cuts off is asked for again.
        with self._callback():
            self._on_message(Message.parse(native.toString()))
