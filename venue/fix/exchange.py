"""The exchange without sockets or a clock: FIX messages and the time go in, FIX messages come out."""

from collections.abc import Callable

from venue.engine.commands import Command, Disconnect
from venue.engine.core import Engine
from venue.engine.events import Announcement, Event
from venue.fix.codec import FixMessage
from venue.fix.dialects import DIALECTS
from venue.fix.dialects.base import Dialect
from venue.reference.participants import Session
from venue.reference.setup import Setup


class Exchange:
    """`send` is called with a CompID and wire text, in the order in which each session must get its messages."""

    def __init__(self, setup: Setup, now_ns: int, send: Callable[[str, str], None]) -> None:
        self.engine = Engine(setup, now_ns)
        self.dialects = {
            session.comp_id: DIALECTS[session.dialect](session, setup.edition)
            for session in setup.sessions
            if session.dialect in DIALECTS
        }
        self.connected: dict[str, Session] = {}
        self._send = send

    def log_on(self, comp_id: str) -> None:
        self.connected[comp_id] = self.dialects[comp_id].session

    def log_out(self, comp_id: str, now_ns: int) -> None:
        self.submit(Disconnect(self.connected.pop(comp_id)), now_ns)

    def receive(self, comp_id: str, message: FixMessage, now_ns: int) -> None:
        self.advance(now_ns)
        dialect = self.dialects[comp_id]
        for request in dialect.read(message):
            if isinstance(request, str):
                self._send(comp_id, request)
            else:
                self._publish(self.engine.handle(request, now_ns), dialect, message)

    def submit(self, command: Command, now_ns: int) -> list[Event]:
        """A command that came by another road than FIX. Returns what it caused."""
        self.advance(now_ns)
        events = self.engine.handle(command, now_ns)
        self._publish(events)
        return events

    def advance(self, now_ns: int) -> None:
        """One timer's moment at a time, so that no dialect folds together what happened apart."""
        while (due_ns := self.engine.next_due_ns) is not None and due_ns <= now_ns:
            self._publish(self.engine.advance(due_ns))

    def reset(self, now_ns: int) -> None:
        self.engine.reset(now_ns)

    def _publish(self, events: list[Event], sender: Dialect | None = None, request: FixMessage | None = None) -> None:
        batches: dict[Session, list[Event]] = {}
        for event in events:
            if session := getattr(event, "session", None):
                batches.setdefault(session, []).append(event)
            elif isinstance(event, Announcement):
                # Of no use later, so not kept for sessions that are away.
                for session in self.connected.values():
                    if session.announcements and session.firm not in event.firms:
                        batches.setdefault(session, []).append(event)
        for session, batch in batches.items():
            dialect = self.dialects[session.comp_id]
            for text in dialect.write(batch, request if dialect is sender else None):
                self._send(session.comp_id, text)
