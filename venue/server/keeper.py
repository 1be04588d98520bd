"""`venue serve --state`: what a running venue gives to its state folder, and takes back from it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from venue.engine.commands import CancelFirm, Disconnect
from venue.engine.core import Step
from venue.reference.house import HOUSE_SESSIONS
from venue.storage.folder import StateFolder
from venue.storage.journal import Journal
from venue.storage.saved import Entry, Saved, SessionChange

if TYPE_CHECKING:
    from venue.server.live import LiveVenue


class Keeper:
    """Make it once the ports are bound, so that a failed start changes nothing. Raises StateError."""

    def __init__(self, folder: StateFolder, venue: "LiveVenue", say: Callable[[str], None]) -> None:
        self._venue, self._engine = venue, venue.exchange.engine
        self._stored_guests = len(venue.guests)
        self._clock = venue.clock.position
        if message := folder.begin(self._state()):
            say(message)
        self._journal = Journal(folder, self._state, say)
        self._steps: list[Step] = []
        self._engine.steps = self._steps
        venue.gateway.door.keeper = self
        self._end_connections()

    @property
    def fault(self) -> str | None:
        """Why nothing can be stored."""
        return self._journal.fault

    def store(self, sessions: list[SessionChange]) -> None:
        venue = self._venue
        clock, has_new_guests = venue.clock.position, len(venue.guests) > self._stored_guests
        # The last part moves when the clock is advanced or reset, and not as time passes.
        if self._steps or sessions or has_new_guests or clock[2] != self._clock[2]:
            self._journal.append(Entry(self._steps, sessions, clock, venue.guests if has_new_guests else {}))
            self._steps.clear()
            self._clock, self._stored_guests = clock, len(venue.guests)

    def tend(self) -> None:
        """A snapshot must hold nothing that the journal has yet to get."""
        if not (self._steps or self._venue.gateway.door.acceptor.outboxes.busy):
            self._journal.tend()

    def close(self) -> None:
        self._journal.close()

    def _state(self) -> Saved:
        venue = self._venue
        sessions = {comp_id: outbox.record for comp_id, outbox in venue.gateway.door.acceptor.outboxes.items()}
        self._engine.market.events = []
        return Saved(self._engine.market, sessions, venue.clock.position, venue.guests)

    def _end_connections(self) -> None:
        """A restart is a disconnect of every session (2.4(9)), and comes before any timer that has since run out."""
        exchange, market = self._venue.exchange, self._engine.market
        for session, desk in list(market.desks.items()):
            if desk.live or desk.quotes:
                exchange.submit(
                    CancelFirm(session.firm) if session in HOUSE_SESSIONS else Disconnect(session), market.now_ns
                )
