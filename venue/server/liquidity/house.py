"""Keeps a ladder for each single contract, and passes announcements on to it."""

from collections.abc import Callable
from datetime import date
from itertools import count

from venue.engine.model.commands import Command
from venue.engine.model.events import Announcement, Event
from venue.engine.model.market import Market
from venue.fix.exchange import Exchange
from venue.reference.setup import Setup
from venue.server.liquidity.ladder import Ladder


class House:
    """It follows the exchange's market: after a reset it starts afresh, on the terms of that market's setup."""

    def __init__(self, exchange: Exchange, submit: Callable[[Command], object]) -> None:
        self.exchange = exchange
        self._submit = submit
        self._market: Market | None = None
        self._ladders: dict[int, Ladder] = {}
        self._listed_on: date | None = None
        self._listed_by: Setup | None = None
        self._heard: list[Announcement] = []
        # When `tend` should be called at the latest.
        self.due_ns: int | None = None
        exchange.observers.append(self.hear)

    def hear(self, _: Command, events: list[Event]) -> None:
        if self._ladders:
            self._heard += [event for event in events if isinstance(event, Announcement)]

    def tend(self, now_ns: int) -> None:
        """Call it whenever the market may have changed."""
        if self.exchange.engine.market is not self._market:
            self._open(self.exchange.engine.market)
        self._follow_listings(self.exchange.engine.market)
        for ladder in self._ladders.values():
            ladder.tend(now_ns)
        heard = self._heard
        self._heard = []
        for announcement in heard:
            if answering := self._ladders.get(announcement.instrument.id):
                answering.answer(announcement)
        self.due_ns = min([one.due_ns for one in self._ladders.values() if one.due_ns is not None], default=None)

    def _open(self, market: Market) -> None:
        self._market = market
        self._heard = []
        self._ladders = {}
        self._listed_on = None
        # Past any id in a stored market: each order took one, and its cancel another.
        self._ids = (f"house-{number}" for number in count(2 * market.counters.order + 1))

    def _follow_listings(self, market: Market) -> None:
        """Contracts come and go only at midnight, and when the settings are reloaded."""
        house = market.setup.house
        if house is None or (self._listed_on == market.today and self._listed_by is market.setup):
            return
        self._listed_on = market.today
        self._listed_by = market.setup
        earlier = self._ladders
        self._ladders = {}
        for book in market.books.values():
            if not (book.legs or book.expired) and (terms := house.terms.get(book.product.symbol)):
                ladder = earlier.get(book.instrument.id)
                self._ladders[book.instrument.id] = ladder or Ladder(
                    market, book, terms, house.seed, self._submit, self._ids
                )
