"""Entries that wait for confirmation, and what the venue must remember of concluded ones."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from venue.engine.model.book import Book
from venue.engine.model.indexes import Index, Indexed
from venue.engine.model.market import OwnState
from venue.engine.model.tracking import Tracked
from venue.engine.services.off_book.commands import EnterOffBook, Share
from venue.reference.participants import Session
from venue.reference.products.off_book import OffBookType


class Confirmation(NamedTuple):
    session: Session
    reference: str


@dataclass(slots=True, eq=False)
class Entry:
    id: int
    offer: EnterOffBook
    book: Book
    shares: list[Share]
    # None for a compression order, which has until the end of the day.
    confirm_by_ns: int | None
    # By the share's place, from 1.
    confirmations: dict[int, Confirmation] = field(default_factory=dict)
    released: bool = False

    @property
    def firms(self) -> list[str]:
        return list(dict.fromkeys(share.firm for share in self.shares))

    @property
    def waiting_for(self) -> list[str]:
        waiting = (share.firm for place, share in enumerate(self.shares, 1) if place not in self.confirmations)
        return list(dict.fromkeys(waiting))


@dataclass(slots=True)
class OffBookEntries(OwnState):
    entries: Indexed[int, Entry] = field(default_factory=Indexed)
    # The ids that sessions gave today's entries.
    used_ids: Tracked[tuple[str, str], int] = field(default_factory=Tracked)
    # Today's finished entries: the firms that knew of each, and how it ended.
    ended: Tracked[int, tuple[tuple[str, ...], str]] = field(default_factory=Tracked)
    # The entry behind each trade.
    origins: Tracked[int, int] = field(default_factory=Tracked)
    # Each concluded basket, by its id and its firms, until its last contract expires.
    baskets: Tracked[tuple[str, tuple[str, ...]], date] = field(default_factory=Tracked)
    # The firms that have asked to cancel a trade.
    cancellations: Tracked[int, list[str]] = field(default_factory=Tracked)
    # For each product, the last trade id when its post-trading period last ended.
    closed_after: Tracked[str, int] = field(default_factory=Tracked)
    by_session: Index[int, Entry] = field(init=False)
    by_firm: Index[int, Entry] = field(init=False)
    # By session, type and the id of what they belong to.
    by_link: Index[int, Entry] = field(init=False)
    by_negotiation: Index[int, Entry] = field(init=False)

    def __post_init__(self) -> None:
        index = self.entries.index
        self.by_session = index(lambda _, one: [one.offer.session])
        self.by_firm = index(lambda _, one: sorted(one.firms))
        self.by_link = index(lambda _, one: [(one.offer.session, one.offer.kind, one.offer.link)])
        self.by_negotiation = index(lambda _, one: [one.offer.link] if one.offer.kind is OffBookType.ENLIGHT else [])
