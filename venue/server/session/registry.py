"""Every session of the venue, and which of them have something to store and send."""

import logging
from collections.abc import Callable
from functools import partial
from typing import Any

from venue.fix.codec import FixMessage
from venue.fix.routing.header import routing_of_session
from venue.server.session.dictionary import Dictionary
from venue.server.session.endpoint import Endpoint
from venue.server.session.inner_acceptor import InnerAcceptor
from venue.server.session.outbox import MemoryLimit, Outbox
from venue.server.session.state import SessionState
from venue.storage.tables.sessions import SequenceTable, SessionChange

log = logging.getLogger(__name__)


class SessionRegistry(dict[str, SessionState]):
    """By the client's CompID. `on_pending` is called when the first session gets something to settle.

    `sequences` has the stored numbers and messages. Without it, what was sent is kept in memory.
    """

    def __init__(self, venue_comp_id: str, sequences: SequenceTable | None, on_pending: Callable[[], None]) -> None:
        super().__init__()
        self.venue_comp_id = venue_comp_id
        self.sequences = sequences
        self._on_pending = on_pending
        self._memory_limit = MemoryLimit()
        # Those whose numbers or outbox may have changed since the last `settle`.
        self.pending: dict[str, SessionState] = {}
        # Those that have ended, and whose connection may still be open.
        self.ended: list[SessionState] = []
        self.is_closed = False

    def add(self, endpoint: Endpoint, dictionary: Dictionary, inner: InnerAcceptor, native: Any) -> None:
        """The session goes on with its stored numbers, if it has any."""
        comp_id = endpoint.comp_id
        next_inbound, next_outbound = self.stored_numbers(comp_id)
        outbox = Outbox(
            endpoint.begin_string,
            sender=self.venue_comp_id,
            target=comp_id,
            next_number=next_outbound,
            read_stored=partial(self.sequences.sent, comp_id) if self.sequences else None,
        )
        if self.sequences:
            outbox.change_routing(self.sequences.logon_routing.get(comp_id, ""))
        native.setNextTargetMsgSeqNum(next_inbound)
        self._memory_limit.add(outbox)
        self[comp_id] = SessionState(
            comp_id=comp_id, endpoint=endpoint, dictionary=dictionary, outbox=outbox, native=native, inner=inner
        )
        if self.sequences:
            self[comp_id].operator_reset_ns = self.sequences.operator_resets_ns.get(comp_id, 0)

    def stored_numbers(self, comp_id: str) -> tuple[int, int]:
        """The next inbound and outbound MsgSeqNum(34) of a session that has yet to be added."""
        stored = self.sequences.numbers.get(comp_id) if self.sequences else None
        return (stored.next_inbound, stored.next_outbound) if stored else (1, 1)

    def take_logon_routing(self, session: SessionState, logon: FixMessage) -> None:
        """It holds until the next Logon, so also for what is numbered while the session is away."""
        routing = routing_of_session(logon)
        if self.sequences and routing != session.outbox.logon_routing:
            self.sequences.note_logon_routing(session.comp_id, routing)
        session.outbox.change_routing(routing)

    def note_operator_reset(self, session: SessionState, time_ns: int) -> None:
        session.operator_reset_ns = time_ns
        if self.sequences:
            self.sequences.note_operator_reset(session.comp_id, time_ns)

    def send(self, comp_id: str, fields: str) -> None:
        """Wire text from MsgType(35) on. For a session that is away, it is only kept for a resend."""
        if self.is_closed:
            log.warning("a message to %s was dropped because the FIX sessions have stopped", comp_id)
            return
        if not fields.isascii():
            fields = fields.encode("ascii", "backslashreplace").decode()
        session = self[comp_id]
        if comp_id not in self.pending:
            self.mark_pending(session)
        session.outbox.add(fields, transmit=session.is_logged_on and not session.logout_sent)

    def mark_pending(self, session: SessionState) -> None:
        if not self.pending:
            self._on_pending()
        self.pending[session.comp_id] = session

    def settle(self) -> list[SessionChange]:
        """What has changed in each session since the last call, for the store."""
        changes: list[SessionChange] = []
        for session in self.pending.values():
            changes += session.outbox.settle(session.first_unhandled())
        self.pending = {}
        if not self.sequences:
            self._memory_limit.enforce(changes)
        return changes

    def take_ended(self) -> list[SessionState]:
        ended = self.ended
        self.ended = []
        return ended

    def close(self) -> None:
        """QuickFIX has destroyed its sessions, so nothing may point to them."""
        self.is_closed = True
        for session in self.values():
            session.native = None
