"""Accounts, what they hold, and what waits for another firm's word."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from venue.engine.model.indexes import Index, Indexed
from venue.engine.model.market import OwnState
from venue.engine.model.terms import Capacity, PositionEffect, Side, Terms
from venue.engine.model.tracking import Tracked, TrackedSet
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument

ACCOUNT_LETTERS = {Capacity.AGENT: "A", Capacity.OWN: "P", Capacity.MARKET_MAKING: "M"}


class Account(NamedTuple):
    firm: str
    capacity: Capacity
    client: str | None = None

    @property
    def name(self) -> str:
        return ACCOUNT_LETTERS[self.capacity] + (f":{self.client}" if self.client else "")


@dataclass(slots=True)
class Position:
    long: int = 0
    short: int = 0
    # Today's option premiums, in the unit of prices. Above zero if the account receives them.
    premium: int = 0


# What a part of a trade has in common with its reversal: session, order id, the firm's own id, and the original side.
Origin = tuple[str, int, str, Side]


@dataclass(slots=True)
class Booking:
    """One firm's share of a trade in one contract, wherever it has been moved since. `name` is its ExecID."""

    name: str
    trade_id: int
    origin: Origin
    day: date
    account: Account
    instrument: Instrument
    side: Side
    quantity: int
    price: int
    effect: PositionEffect
    from_quote: bool = False
    off_book: bool = False
    # How much of it closed a position; the rest opened one.
    closed: int = 0
    # The ExecIDs of its corrections, which name it too.
    later_names: tuple[str, ...] = ()

    @property
    def terms(self) -> Terms:
        """As it is booked now."""
        return Terms(
            side=self.side,
            quantity=self.quantity,
            price=self.price,
            capacity=self.account.capacity,
            position_effect=self.effect,
            client=self.account.client,
        )


class Stage(StrEnum):
    PENDING = "pending"
    # A classic transfer that waits for the close.
    CONFIRMED = "confirmed"
    DONE = "done"
    ENDED = "ended"


class Transfer(NamedTuple):
    id: int
    session: Session | None
    request_id: str
    source: Account
    target: Account
    instrument: Instrument
    long: int
    short: int
    classic: bool
    stage: Stage = Stage.PENDING


class GiveUp(NamedTuple):
    id: int
    session: Session | None
    request_id: str
    firm: str
    to_firm: str
    name: str
    last_day: date


class Objection(NamedTuple):
    id: int
    firm: str
    trade_id: int
    instrument: Instrument
    text: str
    time_ns: int
    # It had to come before pre-trading ended on this day.
    last_day: date


@dataclass(slots=True)
class Accounts(OwnState):
    # The id of the last trade that has been booked.
    booked: int = 0
    # By account and instrument id.
    held: Indexed[tuple[Account, int], Position] = field(default_factory=Indexed)
    # By trade id, and by every ExecID under which they were reported.
    bookings: Tracked[int, list[Booking]] = field(default_factory=Tracked)
    named: dict[str, Booking] = field(default_factory=dict)
    # Gives those of an earlier run, oldest first, until they have been read. A restart need not load them.
    read_earlier_bookings: Callable[[], Iterable[Booking]] | None = None
    # The ids of contracts whose positions were removed at expiry.
    removed: TrackedSet[int] = field(default_factory=TrackedSet)
    transfers: Indexed[int, Transfer] = field(default_factory=Indexed)
    # By the name of the booking.
    give_ups: Indexed[str, GiveUp] = field(default_factory=Indexed)
    objections: Indexed[int, Objection] = field(default_factory=Indexed)
    # By product: the last day on which it went on beyond pre-trading.
    opened_on: Tracked[str, date] = field(default_factory=Tracked)
    # Today's accepted requests, by session and id.
    used_ids: TrackedSet[tuple[str, str]] = field(default_factory=TrackedSet)
    held_by_firm: Index[tuple[Account, int], Position] = field(init=False)
    transfers_by_firm: Index[int, Transfer] = field(init=False)
    give_ups_by_firm: Index[str, GiveUp] = field(init=False)
    objections_by_firm: Index[int, Objection] = field(init=False)

    def __post_init__(self) -> None:
        self.held_by_firm = self.held.index(lambda key, _: [key[0].firm])
        self.transfers_by_firm = self.transfers.index(lambda _, transfer: [transfer.source.firm])
        self.give_ups_by_firm = self.give_ups.index(lambda _, give_up: [give_up.firm])
        self.objections_by_firm = self.objections.index(lambda _, objection: [objection.firm])

    def add_booking(self, booking: Booking) -> None:
        self.bookings.setdefault(booking.trade_id, []).append(booking)
        self.bookings.touch(booking.trade_id)
        self.named |= dict.fromkeys((booking.name, *booking.later_names), booking)

    def position_to_change(self, account: Account, instrument: Instrument) -> Position:
        held = self.held[account, instrument.id] = self.held.get((account, instrument.id)) or Position()
        return held
