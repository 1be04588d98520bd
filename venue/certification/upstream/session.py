"""Our FIX session as the OMS's client, in the run's event loop."""

import asyncio
import os
import ssl
from collections.abc import Callable, Iterator
from contextlib import suppress

from venue.certification.upstream.file import FIX42, UpstreamFile
from venue.certification.upstream.requests import with_fixed_tags
from venue.client.session.logon import HEARTBEAT_S, logon
from venue.client.session.plain import UnreadableError
from venue.client.session.recovery import RecoveringSession
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.values import MsgType
from venue.reference.dialects import DIALECTS

_READ_BYTES = 65_536
_TICK_S = 1.0
_DIAL_AGAIN_S = 0.2
_LOGOUT_WAIT_S = 2.0


class LogonError(Exception):
    """The text is one line for the user."""


class ClientLine(RecoveringSession):
    """`on_passage` gets every message as it passes, and whether the OMS sent it. `on_message` gets each once, in order.

    What is wrong with a message is for the judge to say, so none is rejected here.
    """

    def __init__(
        self,
        file: UpstreamFile,
        *,
        on_passage: Callable[[FixMessage, bool], None],
        on_message: Callable[[FixMessage], None],
    ) -> None:
        super().__init__(
            begin_string=file.begin_string,
            comp_id=file.comp_id,
            target_comp_id=file.target_comp_id,
            why_invalid=lambda message: None if tag.MSG_TYPE in message else "MsgType(35) is missing",
            on_sent=lambda message: on_passage(message, False),
        )
        self._file = file
        self._on_passage = on_passage
        self._on_message = on_message
        self._reading: asyncio.Task[None] | None = None
        self._answered = asyncio.Event()
        self._has_sent_logout = False
        self.is_logged_on = False
        # Why the latest connection ended.
        self.ending = ""

    def use_port(self, port: int) -> None:
        self._file = self._file.model_copy(update={"port": port})

    async def log_on(self, *, reset: bool, timeout_s: float, dial_for_s: float) -> None:
        """`dial_for_s` is how long the OMS may take to open its port. Raises LogonError."""
        await self._hang_up()
        reader, self._writer = await self._dial(timeout_s, dial_for_s)
        self.begin_stream()
        if reset:
            self.reset()
        self.ending, self._has_sent_logout = "", False
        self._answered.clear()
        self._reading = asyncio.create_task(self._read(reader))
        self.send(self._logon(reset=reset))
        with suppress(TimeoutError):
            await asyncio.wait_for(self._answered.wait(), timeout_s)
        if not self.is_logged_on:
            file = self._file
            what = self.ending or f"sent no answer in {timeout_s:g} s"
            await self._hang_up()
            raise LogonError(
                f"the OMS at {file.address} did not accept the {file.begin_string} Logon from {file.comp_id} to "
                f"{file.target_comp_id}: it {what}; check the CompIDs, begin_string, password and [tls] in {file.path}"
            )

    async def log_out(self) -> None:
        if self.is_logged_on and self._reading:
            self.send_logout()
            await asyncio.wait([self._reading], timeout=_LOGOUT_WAIT_S)
        await self._hang_up()

    def send_logout(self, text: str | None = None) -> None:
        self._has_sent_logout = True
        super().send_logout(text)

    def _logon(self, *, reset: bool) -> str:
        file = self._file
        dialect = DIALECTS["fix42" if file.begin_string == FIX42 else "fix44"]
        fields = logon(dialect, begin_string=file.begin_string, password=file.password, reset=reset)
        return with_fixed_tags(fields + join([(tag.USERNAME, file.username)]), file)

    async def _dial(self, timeout_s: float, dial_for_s: float) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        file = self._file
        clock = asyncio.get_running_loop().time
        deadline_s = clock() + dial_for_s
        while True:
            try:
                reader, writer = await asyncio.wait_for(asyncio.open_connection(file.host, file.port), timeout_s)
                break
            except (OSError, UnicodeError) as error:
                if not isinstance(error, ConnectionRefusedError) or clock() >= deadline_s:
                    raise LogonError(
                        f"cannot connect to the OMS at {file.address}: {_words(error)}; "
                        f"start it, or correct host and port in {file.path}"
                    ) from None
            await asyncio.sleep(_DIAL_AGAIN_S)
        if file.tls and (context := file.tls_context()):
            try:
                name = file.tls.server_name or file.host
                await asyncio.wait_for(writer.start_tls(context, server_hostname=name), timeout_s)
            except (OSError, ValueError) as error:
                writer.transport.abort()
                is_distrust = isinstance(error, ssl.SSLCertVerificationError)
                advice = "check tls.ca and tls.server_name" if is_distrust else "if that port has no TLS, remove [tls]"
                raise LogonError(
                    f"TLS with the OMS at {file.address} failed: {_words(error)}; {advice} in {file.path}"
                ) from None
        return reader, writer

    async def _read(self, reader: asyncio.StreamReader) -> None:
        try:
            while not self.ending:
                try:
                    async with asyncio.timeout(_TICK_S):
                        data = await reader.read(_READ_BYTES)
                except TimeoutError:
                    pass
                else:
                    if not data:
                        break
                    for message in self.feed(data):
                        self._follow(message)
                if self.is_logged_on:
                    self.keep_alive(HEARTBEAT_S)
        except UnreadableError as error:
            self.ending = f"sent what a client cannot go on from ({error})"
        except OSError as error:
            self.ending = f"broke the connection ({_words(error)})"
        finally:
            self.ending = self.ending or "closed the connection"
            self.is_logged_on = False
            self._answered.set()
            self.close()

    def _follow(self, message: FixMessage) -> None:
        kind, text = message.get(tag.MSG_TYPE), message.get(tag.TEXT)
        if kind == MsgType.LOGON:
            self.is_logged_on = True
            self._answered.set()
        elif kind == MsgType.LOGOUT or (kind == MsgType.REJECT and not self.is_logged_on):
            if self.is_logged_on and not self._has_sent_logout:
                self.send_logout()
            name = "Logout" if kind == MsgType.LOGOUT else "Reject"
            self.ending = f'sent a {name} ("{text}")' if text else f"sent a {name}"
        self._on_message(message)

    async def _hang_up(self) -> None:
        if self._reading:
            self._reading.cancel()
            await asyncio.wait([self._reading])
            self._writer.transport.abort()
            self._reading = None

    def close(self) -> None:
        self._writer.close()

    def _take(self, message: FixMessage) -> Iterator[FixMessage]:
        self._on_passage(message, True)
        return super()._take(message)

    def _transmit(self, data: bytes) -> None:
        if not self._writer.is_closing():
            self._writer.write(data)


def _words(error: Exception) -> str:
    if isinstance(error, ssl.SSLError):
        words = getattr(error, "verify_message", None) or error.reason or "the handshake failed"
        return str(words).replace("_", " ").rstrip(".").lower()
    if isinstance(error, TimeoutError):
        return "no answer"
    number = getattr(error, "errno", None) or 0
    return (os.strerror(number) if number > 0 else getattr(error, "strerror", None) or str(error) or "closed").lower()
