"""What is stored: the whole state in a snapshot, and each change to it in a journal entry."""

import logging
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from venue.engine.core import Engine, Step
from venue.engine.market import Market

log = logging.getLogger(__name__)


class Sent(NamedTuple):
    """Whole frames, with the numbers from `first` up to but not including `end`."""

    first: int
    end: int
    frames: bytes


class SessionChange(NamedTuple):
    comp_id: str
    next_inbound: int
    # The sequence numbers began again, before `sent`.
    restarted: bool
    sent: Sent


@dataclass(slots=True)
class SessionRecord:
    next_inbound: int = 1
    next_outbound: int = 1
    sent: deque[Sent] = field(default_factory=deque)

    def apply(self, change: SessionChange) -> None:
        if change.restarted:
            self.sent.clear()
        self.next_inbound, self.next_outbound = change.next_inbound, change.sent.end
        if change.sent.frames:
            self.sent.append(change.sent)


# Business time, how far it runs ahead of real time, and how much of that was skipped.
ClockPosition = tuple[int, int, int]


class Entry(NamedTuple):
    """All that one batch of input did. It is written whole, before any of it is sent."""

    steps: list[Step]
    sessions: list[SessionChange]
    clock: ClockPosition
    # The new guests, each with its dialect.
    guests: dict[str, str]


@dataclass(slots=True)
class Saved:
    market: Market
    sessions: dict[str, SessionRecord]
    clock: ClockPosition
    guests: dict[str, str]

    def apply(self, entry: Entry, engine: Engine) -> None:
        """The engine's events are dropped, as the entry has what was sent about them."""
        engine.market = self.market
        for step in entry.steps:
            try:
                engine.repeat(step)
            except Exception:
                # It failed in the same place the first time, and the venue went on.
                log.exception("fault while repeating a step of the journal")
        for change in entry.sessions:
            self.sessions.setdefault(change.comp_id, SessionRecord()).apply(change)
        self.market, self.clock = engine.market, entry.clock
        self.guests |= entry.guests
