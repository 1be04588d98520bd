"""Keeps a ladder for each single contract, and passes announcements on to it."""

from collections.abc import Callable
from itertools import count

from venue.engine.commands import Command
from venue.engine.events import Announcement, Event
from venue.engine.market import Market
from venue.fix.exchange import Exchange
from venue.server.house.ladder import Ladder


class House:
    """It follows the exchange's market: after a reset it starts afresh, on the terms of that market's setup."""

    def __init__(self, exchange: Exchange, submit: Callable[[Command], object]) -> None:
        self.exchange, self._submit = exchange, submit
        self._market: Market | None = None
        self._ladders: dict[int, Ladder] = {}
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
        for ladder in self._ladders.values():
            ladder.tend(now_ns)
        heard, self._heard = self._heard, []
        for announcement in heard:
            if answering := self._ladders.get(announcement.instrument.id):
                answering.answer(announcement)
        self.due_ns = min([one.due_ns for one in self._ladders.values() if one.due_ns is not None], default=None)

    def _open(self, market: Market) -> None:
        self._market, self._heard, self._ladders = market, [], {}
        # Past any id in a stored market: each order took one, and its cancel another.
        house, ids = market.setup.house, (f"house-{number}" for number in count(2 * market.counters.order + 1))
        for instrument in market.setup.instruments:
            if house and not instrument.legs and (terms := house.terms.get(instrument.product.symbol)):
                book = market.books[str(instrument.id)]
                self._ladders[instrument.id] = Ladder(market, book, terms, house.seed, self._submit, ids)
