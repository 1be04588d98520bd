"""One client's connection. Whole frames pass in `_read` and `_to_client`, and nowhere else."""

import asyncio
import socket
import ssl
from functools import partial
from typing import cast

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.framing import Framer, FramingError
from venue.server.recording.wire import Wire
from venue.server.session.acceptor import Acceptor
from venue.server.session.checks.diagnosis import about_open_gap
from venue.server.session.checks.logon import Refusal
from venue.server.session.dispatcher import Dispatcher
from venue.server.session.outbox import Outbox
from venue.server.session.state import SessionState
from venue.server.transport.admission import Admission
from venue.server.transport.hub import ConnectionHub
from venue.server.transport.intake import Intake
from venue.server.transport.tls import Tunnel, mismatch
from venue.server.transport.turns import Turns

LOGON_TIMEOUT_S = 10.0
# Connections without a session. The others are bounded by the number of sessions.
MAX_WAITING_CONNECTIONS = 128
MAX_UNREAD_BYTES = 128 * 2**20
_LINGER_S = 2.0
_LINK_READ_BYTES = 65_536


class Connection(asyncio.BufferedProtocol):
    def __init__(
        self,
        *,
        hub: ConnectionHub,
        admission: Admission,
        acceptor: Acceptor,
        wire: Wire,
        dispatcher: Dispatcher,
        tls: ssl.SSLContext | None,
    ) -> None:
        self._hub = hub
        self._admission = admission
        self._acceptor = acceptor
        self._wire = wire
        self._dispatcher = dispatcher
        self._loop = asyncio.get_running_loop()
        self._framer = Framer()
        self._tunnel = Tunnel(tls) if tls else None
        # SenderCompID(49) of the first message, whether or not it was admitted.
        self._claimed_comp_id = ""
        self._session: SessionState | None = None
        # The socket to QuickFIX, for as long as the session is this connection's.
        self._link: socket.socket | None = None
        self._intake: Intake | None = None
        self._has_spoken = False
        self._is_write_paused = False
        # The next slice of long output is in the loop's queue.
        self._has_next_turn = False
        self._is_closed = False

    # What asyncio calls

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._turns = Turns(self._transport, self._acceptor, self._read, self._answer)
        transport.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._peer = ":".join(map(str, (transport.get_extra_info("peername") or ["unknown"])[:2]))
        late = f"no complete Logon within {LOGON_TIMEOUT_S:g} s; send 35=A first, and check its BodyLength(9)"
        late += "; the TLS handshake comes before it" if self._tunnel else ""
        self._timer = self._loop.call_later(LOGON_TIMEOUT_S, self._cut, late)
        if self._hub.connections_without_session >= MAX_WAITING_CONNECTIONS:
            self._cut(f"{MAX_WAITING_CONNECTIONS} connections are already waiting to log on; close some")
        else:
            self._hub.add(self)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._hub.read_buffer

    def buffer_updated(self, nbytes: int) -> None:
        data = self._hub.read_buffer[:nbytes].tobytes()
        is_first = not self._has_spoken
        self._has_spoken = True
        if is_first and (advice := mismatch(data, port_has_tls=self._tunnel is not None)):
            self._cut(advice)
        elif self._tunnel is None:
            self._turns.take(data)
        else:
            self._read_encrypted(self._tunnel, data)

    def pause_writing(self) -> None:
        self._is_write_paused = True

    def resume_writing(self) -> None:
        self._is_write_paused = False
        self._go_on_sending()

    def eof_received(self) -> None:
        self._on_hang_up()

    def connection_lost(self, exc: Exception | None) -> None:
        self._turns.finish()
        self._on_hang_up()
        self._timer.cancel()
        self._hub.remove(self)

    # From the client

    def _read_encrypted(self, tunnel: Tunnel, data: bytes) -> None:
        plain = tunnel.decrypt(data)
        self._transport.write(tunnel.outgoing())
        if tunnel.failure or tunnel.has_ended:
            self._read(plain)
            self._answer()
        else:
            self._turns.take(plain)
        if tunnel.failure:
            self._cut(tunnel.failure)
        elif tunnel.has_ended:
            self._on_hang_up()

    def _read(self, data: bytes) -> None:
        frames: list[bytes] = []
        for item in self._framer.feed(data):
            if self._is_closed:
                return
            if not isinstance(item, bytes):
                if self._intake:
                    self._intake.take(frames)
                    self._intake.answer()
                frames = []
                self._on_framing_error(item)
            elif self._session:
                frames.append(item)
            else:
                self._log_on(item)
        if self._intake:
            self._intake.take(frames)

    def _answer(self) -> None:
        if self._intake:
            self._intake.answer()

    def _on_framing_error(self, error: FramingError) -> None:
        if self._session is None and error.frame:
            self._refuse(self._note_first_message(error.frame), Refusal(f"the Logon is malformed: {error.text}"))
        elif error.fatal or self._link is None or self._session is None:
            self._cut(error.text)
        else:
            self._dispatcher.warn(self._session, f"garbled bytes are skipped: {error.text}")

    def _note_first_message(self, frame: bytes) -> FixMessage:
        message = parse(frame.decode("latin-1"))
        self._claimed_comp_id = message.get(tag.SENDER_COMP_ID, "")
        self._wire.arrived(self._claimed_comp_id, [frame], is_admitted=False)
        return message

    def _refuse(self, logon: FixMessage, refusal: Refusal) -> None:
        self._admission.refuse(logon, refusal, self._peer, self._to_client)
        self.close()

    def _log_on(self, frame: bytes) -> None:
        logon = self._note_first_message(frame)
        outcome = self._admission.admit(logon, frame, host=self._peer.rpartition(":")[0])
        if isinstance(outcome, Refusal):
            self._refuse(logon, outcome)
            return
        self._session = outcome.session
        self._wire.traffic.note_received(outcome.session.comp_id, 1)
        self._framer.opaque_tags = outcome.session.dictionary.data_tags
        self._link = outcome.link
        self._intake = Intake(
            outcome.session,
            outcome.link,
            hub=self._hub,
            acceptor=self._acceptor,
            wire=self._wire,
            cut=self._cut,
            max_held_bytes=MAX_UNREAD_BYTES,
        )
        self._timer.cancel()
        self._hub.attach(self, outcome.session)
        self._loop.add_reader(outcome.link, self._drain_link)
        self._hub.poll(outcome.session)

    def release(self, held: list[bytes]) -> None:
        if self._intake:
            self._intake.release(held)

    # To the client

    def send_waiting(self, outbox: Outbox) -> None:
        if frames := outbox.take_outgoing(is_reading=not self._is_write_paused):
            self._to_client(frames)
        if not outbox.has_outgoing:
            return
        if outbox.backlog_bytes + self._transport.get_write_buffer_size() > MAX_UNREAD_BYTES:
            self._cut_for_not_reading()
        elif not (self._is_write_paused or self._has_next_turn):
            self._has_next_turn = True
            self._loop.call_soon(self._go_on_sending)

    def _go_on_sending(self) -> None:
        self._has_next_turn = False
        if self._link and self._session:
            self._hub.go_on_sending(self._session)

    def _to_client(self, frames: bytes) -> None:
        session = self._session
        if session and session.tampering and (tampering := session.live_tampering()):
            tampering.send(frames, note=partial(self._wire.sent, session.comp_id), write=self._write)
            if tampering.unsent_bytes > MAX_UNREAD_BYTES:
                self.drop(f"a fault has kept back more than {MAX_UNREAD_BYTES} bytes; clear it, and ask for a resend")
        else:
            self._wire.sent(self._claimed_comp_id, frames, is_admitted=session is not None)
            self._write(frames)

    def _write(self, frames: bytes) -> None:
        if self._transport.is_closing():
            return
        if self._tunnel:
            self._tunnel.encrypt(frames)
        self._transport.write(self._tunnel.outgoing() if self._tunnel else frames)
        if self._transport.get_write_buffer_size() > MAX_UNREAD_BYTES:
            self._cut_for_not_reading()

    def _drain_link(self) -> None:
        """QuickFIX writes its session messages here too. The outbox has them already, with the right numbers."""
        try:
            if self._link is None or self._link.recv(_LINK_READ_BYTES):
                return
        except BlockingIOError:
            return
        except OSError:
            pass
        self._hub.poll()
        self.close()

    # The end

    def close(self) -> None:
        if self._is_closed:
            return
        self._is_closed = True
        self._turns.drop_rest()
        if self._intake:
            self._intake.close()
        if self._link and self._session and (rest := self._session.outbox.take_rest()):
            self._to_client(rest)
        self._end_tampering(flush=True)
        if (link := self._link) and self._session:
            self._link = None
            self._loop.remove_reader(link)
            self._hub.detach(self._session)
            link.close()
        self._timer.cancel()
        self._timer = self._loop.call_later(_LINGER_S, self._transport.abort)
        if self._tunnel and self._tunnel.is_open and not self._transport.is_closing():
            self._tunnel.close()
            self._transport.write(self._tunnel.outgoing())
        self._transport.close()

    def drop(self, reason: str) -> None:
        if self._link and self._session:
            self._session.outbox.drop_outgoing()
        self._end_tampering(flush=False)
        self._cut(reason)

    def abort(self) -> None:
        self.close()
        self._transport.abort()

    def _on_hang_up(self) -> None:
        self._hub.flush()  # What has been numbered as sent belongs in the wire log.
        if self._link and (session := self._session) and not session.is_ending:
            trouble = f"; {about_open_gap(session)}" if session.gap else ""
            self._report(f"the client closed the connection without a Logout{trouble}")
        if self._tunnel and self._has_spoken and not self._tunnel.is_open:
            self._cut("the client hung up during the TLS handshake; check that it trusts the venue's certificate")
        self._end_tampering(flush=False)
        self.close()

    def _end_tampering(self, *, flush: bool) -> None:
        if self._link and self._session and (tampering := self._session.live_tampering()):
            tampering.end_connection(flush=flush)

    def _cut_for_not_reading(self) -> None:
        self._cut(f"more than {MAX_UNREAD_BYTES} bytes are unread; read the socket, and ask for a resend")
        self._transport.abort()

    def _cut(self, reason: str) -> None:
        if not self._is_closed:
            self._report(f"connection from {self._peer} cut: {reason}")
            self.close()

    def _report(self, text: str) -> None:
        self._dispatcher.notify(self._session.comp_id if self._session else None, text)
