"""`venue serve --state`: what a running venue gives to its state folder, and takes back from it."""

from collections.abc import Callable

from venue.fix.exchange import Exchange
from venue.reference.participants import Session
from venue.server.clock import Clock
from venue.storage.kept import KeptMarket
from venue.storage.store import Store
from venue.storage.tables.sessions import SequenceTable, SessionChange


class StatePersister:
    """It stores nothing before `begin`."""

    def __init__(self, kept: KeptMarket, exchange: Exchange, clock: Clock) -> None:
        self._kept = kept
        self._exchange = exchange
        self._clock = clock
        self.has_begun = False
        exchange.resume_routing(kept.store.routing.memories)
        exchange.resume_releases(kept.store.releases)

    @property
    def sequences(self) -> SequenceTable:
        """The sessions' stored numbers and messages."""
        return self._kept.store.sequences

    @property
    def stored(self) -> Store:
        return self._kept.store

    @property
    def failure(self) -> str | None:
        """Why nothing can be stored."""
        return self._kept.failure

    def begin(self, say: Callable[[str], None], *, sync: bool) -> None:
        """Call it once the ports are bound, so that a failed start changes nothing. Raises StateError."""
        self._kept.begin(say, sync=sync)
        if restored := self._kept.restored:
            self._exchange.end_connections()
            restored.relisting.apply()
        self.has_begun = True

    def add_guest(self, session: Session) -> None:
        self._kept.store.add_guest(session)

    def note_release(self, session: Session, release: str) -> None:
        self._kept.store.write_release(session, release)

    def store(self, sessions: list[SessionChange]) -> str | None:
        """One transaction with all that has changed. Returns `failure`: if there is one, nothing may be sent."""
        if self.has_begun:
            if self._exchange.routers:
                self._kept.store.routing.write(self._exchange.routers)
            self._kept.commit(self._exchange.engine.market, self._clock.position, sessions)
        return self._kept.failure

    def note_sent(self) -> None:
        """Call it after the answers are written, so that they do not wait for it."""
        self._kept.prepare_next()

    def tend(self) -> None:
        """Call it a few times a second."""
        if self.has_begun:
            self._kept.tend()
