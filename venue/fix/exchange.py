"""The exchange without sockets or a clock: FIX messages and the time go in, FIX messages come out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from venue.engine.core import Engine
from venue.engine.model.commands import CancelFirm, Command, Disconnect, RegisterSession
from venue.engine.model.events import Announcement, DayStarted, Event, Notice, Rejected
from venue.engine.model.market import Market
from venue.engine.rules.risk.state import stopped_by
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.feed import News, take_news
from venue.fix.dialects.translators import dialect_of
from venue.fix.forced_rejects import ForcedRejects
from venue.fix.routing.header import ROUTING_TAGS
from venue.fix.routing.memory import RoutingMemory
from venue.fix.routing.router import Router
from venue.fix.user_defined import message_without_unknown
from venue.reference.amendment import extended
from venue.reference.house import HOUSE_SESSIONS
from venue.reference.participants import Session
from venue.reference.setup import Setup


class Exchange:
    """`send` is called with a CompID and wire text, in the order in which each session must get its messages."""

    def __init__(self, setup: Setup, now_ns: int, send: Callable[[str, str], None]) -> None:
        self.engine = Engine(setup, now_ns)
        self.dialects: dict[str, Dialect] = {}
        self.connected: dict[str, Session] = {}
        # Only for the sessions that have sent a routing field, so that the others pay nothing for it.
        self.routers: dict[str, Router] = {}
        self._drop_copies: dict[str, list[Dialect]] = {}
        self._subscribers: dict[Dialect, None] = {}
        self._send = send
        # Sessions that came with another market and leave with it. Nobody can log on as them.
        self.borrowed: set[str] = set()
        self.forced_rejects = ForcedRejects()
        # Told of each command from a FIX session, with all that it caused, once that has been sent.
        self.observers: list[Callable[[Command, list[Event]], None]] = []
        # These hear all that is published, whatever caused it: also a timer, or a command by another road.
        self.listeners: list[Callable[[Sequence[Event]], None]] = []
        for session in setup.sessions:
            self.add_session(session)

    def add_session(self, session: Session) -> None:
        dialect = self.dialects[session.comp_id] = dialect_of(session)(session, self.engine)
        self.engine.handle(RegisterSession(session), self.engine.market.now_ns)
        if session.drop_copy:
            self._drop_copies.setdefault(session.firm, []).append(dialect)

    def resume(self, market: Market) -> None:
        """Go on with a stored market."""
        self.engine.market = market
        for dialect in self.dialects.values():
            market.register(dialect.session)
            dialect.resume()

    def end_connections(self) -> None:
        """A restart is a disconnect of every session (2.4(9)), and comes before any timer that has since run out."""
        market = self.engine.market
        for session, own in sorted(market.sessions.items(), key=lambda item: item[0].comp_id):
            if own.live or own.quotes:
                # The settings may have stopped the firm since.
                keeps_nothing = session in HOUSE_SESSIONS or stopped_by(market, session.firm)
                self.submit(CancelFirm(session.firm) if keeps_nothing else Disconnect(session), market.now_ns)

    def resume_routing(self, memories: Mapping[str, RoutingMemory]) -> None:
        """Go on with what was stored, by CompID."""
        for comp_id in memories.keys() & self.dialects.keys():
            self._start_routing(self.dialects[comp_id], memories[comp_id])

    def resume_releases(self, releases: Mapping[Session, str]) -> None:
        """What is written before a session's next Logon is in the release of its last."""
        for dialect in self.dialects.values():
            dialect.release = dialect.session.dialect_spec.release_named(releases.get(dialect.session))

    def _start_routing(self, dialect: Dialect, memory: RoutingMemory) -> None:
        # T7's header has no routing fields.
        if not dialect.session.dialect_spec.has_t7_session_rules:
            self.routers[dialect.session.comp_id] = Router(dialect, memory)

    def log_on(self, comp_id: str, now_ns: int = 0, release: str | None = None) -> None:
        """`release` is the Logon's DefaultCstmApplVerID(1408)."""
        dialect = self.dialects[comp_id]
        if release:
            dialect.release = dialect.session.dialect_spec.release_named(release)
        self.advance(now_ns)
        self.connected[comp_id] = dialect.session
        for text in dialect.log_on():
            self._send(comp_id, text)

    def log_out(self, comp_id: str, now_ns: int) -> None:
        self.dialects[comp_id].log_out()
        self._subscribers.pop(self.dialects[comp_id], None)
        if not self._subscribers:
            self.engine.market.shown.followed.clear()
            self.engine.market.shown.books.clear()
        self.submit(Disconnect(self.connected.pop(comp_id)), now_ns)

    def receive(self, comp_id: str, message: FixMessage, now_ns: int) -> None:
        market = self.engine.market
        dialect = self.dialects[comp_id]
        if market.timers.next_due_ns is not None and market.timers.next_due_ns <= now_ns:
            self.advance(now_ns)
        elif now_ns > market.now_ns:
            market.now_ns = now_ns
        if dialect.session.ignore_user_defined_tags:
            # The gateway has done most of this, but a recorded message is as the client sent it.
            message = message_without_unknown(message, dialect.tables.definitions.fields)
        if comp_id not in self.routers and not ROUTING_TAGS.isdisjoint(message.tags):
            self._start_routing(dialect, RoutingMemory())
        router = self.routers.get(comp_id)
        for request in router.read(message, partial(self._read, dialect)) if router else self._read(dialect, message):
            if isinstance(request, str):
                self._send(comp_id, request)
                if dialect.feed:
                    self._subscribers[dialect] = None
            else:
                events = self.engine.handle(request, now_ns)
                self._publish(events, dialect, message)
                for observer in self.observers:
                    observer(request, events)

    def _read(self, dialect: Dialect, message: FixMessage) -> Sequence[Request]:
        forced = self.forced_rejects
        return forced.read(dialect, message) if dialect.session.comp_id in forced else dialect.read(message)

    def submit(self, command: Command, now_ns: int) -> list[Event]:
        """A command that came by another road than FIX. Returns what it caused; a refusal goes to no session."""
        self.advance(now_ns)
        events = self.engine.handle(command, now_ns)
        self._publish([event for event in events if not isinstance(event, Rejected)])
        return events

    def advance(self, now_ns: int) -> None:
        """One timer's moment at a time, so that sessions see every phase and no dialect folds what happened apart."""
        while (due_ns := self.engine.next_due_ns) is not None and due_ns <= now_ns:
            self._publish(self.engine.advance(due_ns))
        self.engine.advance(now_ns)

    def reset(self, now_ns: int, setup: Setup | None = None) -> None:
        """Subscriptions end, as the books that they followed are gone. With `setup`, its market opens instead."""
        if setup:
            self._change_market(setup)
        self.engine.reset(now_ns)
        self._subscribers.clear()
        for router in self.routers.values():
            router.reset()
        for dialect in self.dialects.values():
            dialect.reset()
            self.engine.handle(RegisterSession(dialect.session), now_ns)

    def reload(self, now_ns: int, edited: Setup) -> None:
        """Take on the sessions, firms, products and instruments that `edited` adds. Only subscribers are told."""
        self.advance(now_ns)
        self.engine.extend(extended(self.engine.setup, edited))
        for dialect in self.dialects.values():
            dialect.follow_settings()
        for session in self.engine.setup.sessions:
            if session.comp_id not in self.dialects:
                self.add_session(session)
        self._publish([])

    def _change_market(self, setup: Setup) -> None:
        """The venue's own sessions stay as they are, since they may be logged on."""
        while self.borrowed:
            comp_id = self.borrowed.pop()
            del self.dialects[comp_id]
            self.routers.pop(comp_id, None)
        for session in setup.sessions:
            if session.comp_id not in self.dialects:
                self.add_session(session)
                self.borrowed.add(session.comp_id)
        self.engine.setup = replace(setup, sessions=tuple(dialect.session for dialect in self.dialects.values()))

    def _publish(self, events: list[Event], sender: Dialect | None = None, request: FixMessage | None = None) -> None:
        for listener in self.listeners:
            listener(events)
        # Most requests have one answer, which needs no sorting.
        only = getattr(events[0], "session", None) if len(events) == 1 else None
        for session, batch in ((only, events),) if only else self._by_session(events).items():
            dialect = self.dialects.get(session.comp_id)
            if dialect is None or (dialect.session is not session and dialect.session.firm != session.firm):
                continue  # A house firm, which reads the market itself, or a session that the settings have lost.
            answered = request if dialect is sender else None
            for text in self.routers.get(session.comp_id, dialect).write(batch, answered):
                self._send(session.comp_id, text)
            for copier in self._drop_copies.get(session.firm, ()):
                for text in copier.copy(batch, answered, session):
                    self._send(copier.session.comp_id, text)
        if self._subscribers and (news := take_news(self.engine.market, events)):
            self._tell_subscribers(news)

    def _tell_subscribers(self, news: News) -> None:
        for dialect in self._subscribers:
            if dialect.feed.is_concerned(news):
                for text in self.routers.get(dialect.session.comp_id, dialect).updates(news):
                    self._send(dialect.session.comp_id, text)

    def _by_session(self, events: list[Event]) -> dict[Session, list[Event]]:
        batches: dict[Session, list[Event]] = {}
        for event in events:
            if session := getattr(event, "session", None):
                batches.setdefault(session, []).append(event)
            elif isinstance(event, Announcement | Notice | DayStarted):
                # Of no use later, so not kept for sessions that are away.
                for session in self.connected.values():
                    if not isinstance(event, Announcement) or (
                        session.announcements and session.firm not in event.firms
                    ):
                        batches.setdefault(session, []).append(event)
        return batches
