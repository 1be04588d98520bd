"""Keeps a session logged on: the Logon, the timers, and a new connection when the line drops."""

import select
import socket
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from functools import partial

from venue.client.session.logon import logon, user_logon
from venue.client.session.plain import ClosedError
from venue.client.session.recovery import RecoveringSession
from venue.client.session.settings import SessionSettings
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType

_TIMEOUT_S = 10
# Silence, in heartbeat intervals, after which we send a TestRequest, and after which we hang up.
_TEST_AFTER = 1.2
_GIVE_UP_AFTER = 2.4


class _State(Enum):
    CLOSED = auto()
    AWAITING_RETRY = auto()
    CONNECTING = auto()
    LOGON_SENT = auto()
    LOGGED_ON = auto()
    LOGOUT_SENT = auto()


_CONNECTED = (_State.LOGON_SENT, _State.LOGGED_ON, _State.LOGOUT_SENT)


class Initiator:
    """It has no thread, and works only when polled.

    `on_message` gets what the session accepts, and `on_sent` all that it sends. Both are called from `poll`.
    """

    def __init__(
        self,
        settings: SessionSettings,
        *,
        why_invalid: Callable[[FixMessage], str | None],
        on_message: Callable[[FixMessage], None],
        on_sent: Callable[[FixMessage], None] = lambda _: None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.settings = settings
        self.session = RecoveringSession(
            begin_string=settings.dialect_spec.begin_string,
            comp_id=settings.comp_id,
            target_comp_id=settings.target_comp_id,
            why_invalid=why_invalid,
            on_sent=lambda message: self._due.append(partial(on_sent, message)),
            clock=clock,
        )
        self._on_message = on_message
        # Calls of the two listeners, in the order of the messages.
        self._due: deque[Callable[[], None]] = deque()
        self._clock = clock
        self._state = _State.CLOSED
        # When the state was entered, or the venue last heard.
        self._since = 0.0
        self._is_testing = False
        self._resets = False
        # Whether the latest connection was closed on our Logon, with no message.
        self.logon_was_unanswered = False

    @property
    def logged_on(self) -> bool:
        return self._state in (_State.LOGGED_ON, _State.LOGOUT_SENT)

    def log_on(self, *, reset: bool) -> None:
        """Connect, or raise OSError. From then on it reconnects, and only the first accepted Logon resets."""
        connected = socket.create_connection((self.settings.host, self.settings.port), _TIMEOUT_S)
        self._family = connected.family
        self._address = connected.getpeername()
        self._resets = reset
        self._send_logon(connected)

    def log_out(self) -> None:
        """`logged_on` stays true until the venue has answered."""
        if self._state is not _State.LOGGED_ON:
            self.close()
            return
        self._enter(_State.LOGOUT_SENT)
        with self._minding_the_line():
            self.session.send_logout()

    def close(self) -> None:
        """Hang up, and do not connect again."""
        if self._state in _CONNECTED:
            self.session.close()
        elif self._state is _State.CONNECTING:
            self._connecting.close()
        self._enter(_State.CLOSED)

    def send(self, fields: str) -> None:
        """Wire text from MsgType(35) on. If the line breaks under it, it goes out again when the venue asks."""
        with self._minding_the_line():
            self.session.send(fields)

    def send_test_request(self, test_req_id: str) -> None:
        with self._minding_the_line():
            self.session.send_test_request(test_req_id)

    def poll(self) -> None:
        """Do what is due, without blocking. Call it every few milliseconds."""
        with self._minding_the_line():
            if self._state is _State.AWAITING_RETRY and self._elapsed_s() >= self.settings.retry_s:
                self._start_connecting()
            elif self._state is _State.CONNECTING:
                self._finish_connecting()
            elif self._state in _CONNECTED and select.select([self.session], [], [], 0)[0]:
                for message in self.session.receive():
                    self._due.append(partial(self._on_message, message))
                    self._follow(message)
            elif self._state in _CONNECTED:
                self._watch_silence()
            if self._state is _State.LOGGED_ON:
                self.session.keep_alive(self.settings.heartbeat_s)
        while self._due:
            self._due.popleft()()

    @contextmanager
    def _minding_the_line(self) -> Iterator[None]:
        """Any failure of the connection ends it. Another follows unless we were leaving."""
        try:
            yield
        except OSError as error:
            is_hang_up = isinstance(error, ClosedError | ConnectionResetError)
            self.logon_was_unanswered = is_hang_up and self._state is _State.LOGON_SENT
            is_wanted = self._state not in (_State.LOGOUT_SENT, _State.CLOSED)
            self.close()
            if is_wanted:
                self._enter(_State.AWAITING_RETRY)

    def _start_connecting(self) -> None:
        self._connecting = socket.socket(self._family)
        self._connecting.setblocking(False)
        self._enter(_State.CONNECTING)
        self._connecting.connect_ex(self._address)

    def _finish_connecting(self) -> None:
        attempt = [self._connecting]
        if any(select.select([], attempt, attempt, 0)) or self._elapsed_s() >= _TIMEOUT_S:
            # This raises unless the attempt has succeeded.
            self._connecting.getpeername()
            self._connecting.settimeout(_TIMEOUT_S)
            self._send_logon(self._connecting)

    def _send_logon(self, connected: socket.socket) -> None:
        settings = self.settings
        self.session.attach(connected)
        self._enter(_State.LOGON_SENT)
        if self._resets:
            self.session.reset()
        self.send(
            logon(
                settings.dialect_spec,
                begin_string=self.session.begin_string,
                password=settings.password,
                reset=self._resets,
                release=settings.release,
                heartbeat_s=settings.heartbeat_s,
            )
        )

    def _follow(self, message: FixMessage) -> None:
        msg_type = message.get(tag.MSG_TYPE)
        self._since = self._clock()
        self._is_testing = False
        if msg_type == MsgType.LOGON and self._state is _State.LOGON_SENT:
            self._enter(_State.LOGGED_ON)
            self._resets = False
            self.logon_was_unanswered = False
            if self.settings.dialect_spec.users_log_on:
                self._log_user_on()
        elif msg_type == MsgType.LOGOUT:
            if self._state is _State.LOGGED_ON:
                self.session.send_logout()
            raise ConnectionAbortedError("logged out")

    def _log_user_on(self) -> None:
        settings = self.settings
        request_id = f"U{time.time_ns() // 1000}"
        self.session.send(user_logon(user=settings.user, password=settings.user_password, request_id=request_id))

    def _watch_silence(self) -> None:
        heartbeat_s = self.settings.heartbeat_s
        is_logged_on = self._state is _State.LOGGED_ON
        if self._elapsed_s() >= (_GIVE_UP_AFTER * heartbeat_s if is_logged_on else _TIMEOUT_S):
            raise TimeoutError("the venue is silent")
        if is_logged_on and not self._is_testing and self._elapsed_s() >= _TEST_AFTER * heartbeat_s:
            self._is_testing = True
            self.session.send_test_request("TEST")

    def _enter(self, state: _State) -> None:
        self._state = state
        self._since = self._clock()

    def _elapsed_s(self) -> float:
        return self._clock() - self._since
