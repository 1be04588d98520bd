"""Seeded random flows of commands. To cover a new feature, add a move and its weight to `Flow.MOVES`."""

import random
from datetime import timedelta
from typing import ClassVar

from tests.support.market import Market
from venue.engine.terms import AuctionOnly, Side, Validity
from venue.reference.prices import UNIT, format_price
from venue.reference.products import Allocation, Phase
from venue.reference.setup import CrossPolicy


class RecordingMarket(Market):
    """`log` holds (time, command, events); a step of the clock has no command."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self.start_ns, self.log = self.now_ns, []

    def send(self, command):
        told = super().send(command)
        self.log.append((self.now_ns, command, told.events))
        return told

    def advance(self, **duration):
        told = super().advance(**duration)
        self.log.append((self.now_ns, None, told.events))
        return told


class Flow:
    MOVES: ClassVar = {
        "order": 45,
        "replace": 12,
        "cancel": 8,
        "quote": 10,
        "request": 5,
        "improve": 5,
        "wait": 10,
        "change_phase": 4,
        "disconnect": 1,
    }

    def __init__(self, seed, **settings):
        self.random = random.Random(seed)
        allocation, policy = list(Allocation)[seed % 3], list(CrossPolicy)[seed % 2]
        self.market = market = RecordingMarket(**{"allocation": allocation, "cross_policy": policy, **settings})
        self.participants = [market.alpha, market.colleague, market.beta, market.gamma]

    def steps(self, count):
        """Make one move at a time, and yield its events."""
        for move in self.random.choices(list(self.MOVES), list(self.MOVES.values()), k=count):
            yield getattr(self, move)(self.random.choice(self.participants)).events

    def run(self, count):
        return [event for events in self.steps(count) for event in events]

    def price(self):
        """Near 100, and now and then off the tick."""
        off_tick = UNIT // 100 if self.chance(2) else 0
        return format_price(100 * UNIT + self.random.randint(-6, 6) * UNIT // 2 + off_tick)

    def quantity(self):
        return self.random.randint(0, 30)

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def terms(self):
        validity = self.random.choices(list(Validity), (6, 2, 1, 1))[0]
        good_till = self.market.engine.market.today + timedelta(days=self.random.randint(0, 2))
        return {
            "validity": validity,
            "good_till": good_till if validity is Validity.GTD else None,
            "auction_only": self.random.choice(list(AuctionOnly)) if self.chance(10) else None,
            "book_or_cancel": self.chance(8),
            "persistent": self.chance(80),
            "contra_firm": "BETA" if self.chance(5) else None,
        }

    def order(self, who):
        price = None if self.chance(12) else self.price()
        return who.order(self.random.choice(list(Side)), self.quantity(), price, **self.terms())

    def replace(self, who):
        named, side = self._target(who)
        return who.replace(named, self.quantity(), None if self.chance(5) else self.price(), side=side)

    def cancel(self, who):
        return who.cancel(self._target(who)[0])

    def quote(self, who):
        if self.chance(10):
            return who.cancel_quotes()
        prices = sorted((self.price(), self.price()), key=self.market.price)
        return who.quote(*((self.quantity(), price) if self.chance(80) else None for price in prices))

    def request(self, who):
        return who.request_trade(3 * self.quantity())

    def improve(self, who):
        furthest = self.price() if self.chance(40) else None
        if self.chance(60):
            desk = {"trader": "DESK"}
            return who.improve(self.quantity(), self.price(), ensured=desk, simple=desk, furthest=furthest)
        if self.chance(50):
            half = {"contra_firm": "BETA", "trader": "DESK"}
            return self.market.alpha.improve(20, "102", only="ensured", ensured=half)
        half = {"contra_firm": "ALPHA", "trader": "DESK"}
        return self.market.beta.improve(20, "102", only="simple", simple=half, furthest=furthest)

    def wait(self, _):
        return self.market.advance(ms=self.random.choices((50, 150, 1000, 30_000, 50_000_000), (8, 8, 8, 3, 1))[0])

    def change_phase(self, _):
        calm = self.market.book.phase is Phase.CONTINUOUS and self.chance(50)
        return self.market.enter_phase(self.random.choice(list(Phase)) if calm else Phase.CONTINUOUS)

    def disconnect(self, who):
        return who.disconnect()

    def _target(self, who):
        live = list(self.market.engine.market.desks[who.session].live)
        if not live or self.chance(5):
            return "unknown", Side.BUY
        order = self.random.choice(live)
        return order.client_id, order.side
