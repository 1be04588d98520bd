"""A FIX client for tests, in any dialect."""

import itertools
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Self

from venue.client.actions import CHANGES, WITH_SIDES, Action, LanguageError, sides_of, steps_of_cross
from venue.client.composers import composer_of
from venue.client.crossing import wait_before_crossing_s
from venue.client.language import parse_action
from venue.client.session.logon import UNANSWERED_LOGON, USER_LOGGED_IN, logon, user_logon
from venue.client.session.plain import ClientSession
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import ExecType, MsgType
from venue.reference.participants import Session
from venue.reference.rulebook.editions import DEFAULT_EDITION, Edition
from venue.testing._answers import VenueError
from venue.testing._inbox import Inbox
from venue.testing._patterns import Pattern, failure

Message = FixMessage

_LOGOUT_S = 1
# These do not give the order a new id.
_NOT_APPLIED = (ExecType.REJECTED, ExecType.PENDING_CANCEL, ExecType.PENDING_REPLACE)
_ROUTINE = (MsgType.HEARTBEAT, MsgType.TEST_REQUEST)


class Client:
    """Made by `Venue.connect`. `timeout` is how many seconds a wait may take."""

    def __init__(
        self,
        session: Session,
        connection: ClientSession,
        let_pass: Callable[[int], None],
        *,
        edition: Edition = DEFAULT_EDITION,
    ) -> None:
        self.comp_id = session.comp_id
        self.timeout = 10.0
        self._session = session
        self._connection = connection
        self._inbox = Inbox(connection)
        self._let_pass = let_pass
        self._cross_wait_ms = round(wait_before_crossing_s(edition) * 1000)
        self._release = session.dialect_spec.release_under(edition)
        self._composer = composer_of(session, release=self._release)
        self._ids = (f"{session.comp_id[:10]}-{number}" for number in itertools.count(1))
        # By name, each version of an order that was asked for, with its ClOrdID.
        self._orders: dict[str, list[tuple[Action, str]]] = {}
        self._taken: set[int] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def send(self, line: str, *, wait: bool = True) -> str:
        """Send a line of the trading language, or raw FIX, and return its id. With `wait`, the venue has handled it."""
        __tracebackhide__ = True
        action = parse_action(line)
        if action.action == "cross":
            request, resting, action = steps_of_cross(action)
            self._send(request)
            self._send(resting)
            self._sync()
            self._let_pass(self._cross_wait_ms)
        request_id = self._send(action)
        if wait:
            self._sync()
        return request_id

    def expect(self, fields: str, *, timeout: float | None = None) -> Message:
        """Take the oldest message not yet taken that has these fields, as in `35=8|150=F|31=*`. Waits for it."""
        __tracebackhide__ = True
        wanted = Pattern(fields)

        def matching() -> list[int]:
            return [index for index, message in self._untaken() if wanted.matches(message)]

        seconds = self.timeout if timeout is None else timeout
        if not self._inbox.wait(matching, seconds):
            raise AssertionError(self._failure(fields, seconds))
        index = matching()[0]
        self._taken.add(index)
        return self._inbox.received[index]

    def drain(self) -> list[Message]:
        """Take all that the venue has sent so far, but Heartbeats and TestRequests. Shows that nothing came, too."""
        __tracebackhide__ = True
        if self._inbox.is_open:
            self._sync()
        untaken = self._untaken()
        self._taken.update(index for index, _ in untaken)
        return [message for _, message in untaken if message.get(tag.MSG_TYPE) not in _ROUTINE]

    def expect_disconnect(self) -> None:
        __tracebackhide__ = True
        if not self._inbox.wait(lambda: not self._inbox.is_open, self.timeout):
            raise AssertionError(self._failure("a disconnect", self.timeout))

    def close(self) -> None:
        """Log out and hang up."""
        if self._inbox.is_open:
            with suppress(OSError):
                self._connection.send_logout()
            self._inbox.wait(lambda: False, _LOGOUT_S)
        self._inbox.close()

    def _log_on(self) -> None:
        session = self._session
        dialect = session.dialect_spec
        request = logon(
            dialect, begin_string=session.begin_string, password=session.password, reset=True, release=self._release
        )
        self._introduce(request, answer=f"{tag.MSG_TYPE}={MsgType.LOGON}")
        if dialect.users_log_on:
            user = self._composer.user
            request = user_logon(user=user, password=session.users.get(user), request_id=next(self._ids))
            answer = f"{tag.MSG_TYPE}={MsgType.USER_RESPONSE}|{tag.USER_STATUS}={USER_LOGGED_IN}"
            self._introduce(request, answer=answer)

    def _write(self, fields: str) -> None:
        """A closed line is left for the next wait to report."""
        with suppress(OSError):
            self._connection.send(fields)

    def _introduce(self, fields: str, *, answer: str) -> None:
        self._write(fields)
        try:
            self.expect(answer)
        except AssertionError as error:
            is_unanswered = not (self._inbox.is_open or self._inbox.received)
            self._inbox.close()
            cause = f"the venue {UNANSWERED_LOGON}" if is_unanswered else error
            raise VenueError(f"the logon failed: {cause}") from None

    def _send(self, action: Action) -> str:
        name = action.name
        if action.action in CHANGES:
            order, order_id = self._latest(name or "")
            request_id = next(self._ids)
            text = self._composer.compose(action, request_id, order, order_id)
            self._orders[name or ""].append((order.changed_by(action), request_id))
        else:
            request_id = name or next(self._ids)
            text = self._composer.compose(action, request_id)
            if action.action == "order":
                self._orders.setdefault(request_id, []).append((action, request_id))
            elif action.action in WITH_SIDES:
                for order, cl_ord_id in sides_of(replace(action, name=request_id), request_id):
                    self._orders[order.name or ""] = [(order, cl_ord_id)]
        self._write(text)
        return "" if action.action == "raw" else request_id

    def _latest(self, name: str) -> tuple[Action, str]:
        """The last version of the order that the venue accepted."""
        if name not in self._orders:
            raise LanguageError(f"{self.comp_id} has no order {name}; it has {', '.join(self._orders) or 'none'}")
        accepted = {
            message.get(tag.CL_ORD_ID)
            for message in self._inbox.received
            if message.get(tag.MSG_TYPE) == MsgType.EXECUTION_REPORT and message.get(tag.EXEC_TYPE) not in _NOT_APPLIED
        }
        first, *changes = self._orders[name]
        return next(((order, cl_ord_id) for order, cl_ord_id in reversed(changes) if cl_ord_id in accepted), first)

    def _sync(self) -> None:
        __tracebackhide__ = True
        if not self._inbox.sync(self.timeout):
            raise AssertionError(
                self._failure("the answer to a TestRequest (under a fault, use wait=False)", self.timeout)
            )

    def _untaken(self) -> list[tuple[int, Message]]:
        return [(index, message) for index, message in enumerate(self._inbox.received) if index not in self._taken]

    def _failure(self, expected: str, seconds: float) -> str:
        when = f"within {seconds:g} s" if self._inbox.is_open else "before the connection closed"
        return failure(f"{self.comp_id} expected {expected} {when}", [message for _, message in self._untaken()])
