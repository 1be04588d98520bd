"""A seed's story in the order books alone: commands go straight to the engine, and the reference predicts each."""

import random
from dataclasses import replace
from datetime import date, time, timedelta
from itertools import combinations, count

from tests.simulation.comparison import Comparison
from tests.simulation.invariants import Invariants
from tests.simulation.watch import watch
from venue.engine.core import Engine
from venue.engine.model import commands
from venue.engine.model.terms import (
    AuctionOnly,
    Capacity,
    InstrumentRef,
    OrderType,
    SelfMatchInstruction,
    SelfMatchScope,
    Side,
    Terms,
    Validity,
)
from venue.reference.participants import Session
from venue.reference.products import contracts
from venue.reference.products.contracts import Instrument, Leg, Phase
from venue.reference.products.prices import UNIT, TickTable
from venue.reference.rulebook.editions import EDITIONS
from venue.reference.setup import CrossPolicy, Setup
from venue.reference.times import MILLISECOND_NS, SECOND_NS, frankfurt_ns

SYMBOL = "P"
START_NS = frankfurt_ns(date(2022, 12, 5), time(10))
EXPIRIES = (date(2023, 6, 16), date(2023, 9, 15), date(2023, 12, 15), date(2024, 3, 15))
# Two sessions are of one firm.
SESSIONS = tuple(Session(name, name[0], name) for name in ("A1", "A2", "B", "C", "D", "E"))
MOVES = {
    "order": 100, "replace": 16, "cancel": 6, "quote": 22, "wait": 26, "cross": 5, "improve": 7, "deletion": 3,
    "phase": 2.5, "halt": 1.5, "interruption": 1.5, "midnight": 0.2, "sweep": 2,
}  # fmt: skip
NEXT_PHASE = {
    Phase.PRE_TRADING: Phase.OPENING_AUCTION,
    Phase.CLOSING_AUCTION: Phase.POST_TRADING,
    Phase.POST_TRADING: Phase.CLOSED,
    Phase.CLOSED: Phase.PRE_TRADING,
}


def _setup(dice, *, is_newest):
    """One product, with figures that make its features meet."""
    pick = dice.choice
    edition = EDITIONS[pick(("2022-12",) * 4 + ("2021-11", "2019-05"))]
    if is_newest:
        edition = EDITIONS["2026-11"]
    is_option = dice.random() < 0.15
    may_defer = is_option or edition.name in ("2022-12", "2026-11")
    volatility = contracts.VolatilityTerms(pick((3, 4, 6)) * UNIT, 2 * SECOND_NS, SECOND_NS, pick((False, False, True)))
    # The older editions must ignore it.
    volatility = replace(volatility, static_range=volatility.range - UNIT)
    product = contracts.Product(
        symbol=SYMBOL,
        kind=contracts.ProductKind.OPTION if is_option else contracts.ProductKind.FUTURE,
        asset_class=pick((contracts.AssetClass.EQUITY_INDEX, contracts.AssetClass.FIXED_INCOME)),
        ticks=TickTable((UNIT,)),
        multiplier=10,
        allocation=pick(list(contracts.Allocation)),
        market_order_range=2 * UNIT,
        volatility=pick((volatility, volatility, None)),
        deferral_ns=pick((0, 0, 3 * MILLISECOND_NS)) * may_defer,
        improve=contracts.ImproveTerms(150 * MILLISECOND_NS, 40, arrangement_ns=SECOND_NS),
        path_priority=None if is_option else pick((*contracts.PathPriority, *contracts.PathPriority, None)),
        # A finer tick, or a low price below, lets a path work out a price that no future may have.
        strategy_tick=pick((UNIT, UNIT, UNIT // 2)),
    )
    settlement = pick((100, 100, 100, 4)) * UNIT
    series = {"put_call": contracts.PutCall.CALL, "strike": 100 * UNIT} if is_option else {}
    expiries = EXPIRIES[: 1 if is_option else pick((1, 2, 2, 3, 3, 4))]
    outrights = [Instrument(n, product, expiry, settlement, **series) for n, expiry in enumerate(expiries, 1)]
    kind = {"strategy": contracts.StrategyKind.STANDARD_FUTURES, "strategy_name": "calendar spread"}
    spreads = [
        Instrument(10 * near.id + far.id, product, near.expiry, legs=(Leg(near, 1), Leg(far, -1)), **kind)
        for near, far in combinations(outrights, 2)
    ]
    return Setup(SESSIONS, (*outrights, *spreads), edition, cross_policy=pick(list(CrossPolicy)))


class BookStory:
    """It picks its moves by the reference's orders, so a change in the engine does not change the story."""

    def __init__(self, seed):
        self.dice = random.Random(seed)
        self.pick, self.setup = self.dice.choice, _setup(self.dice, is_newest=seed % 80 >= 60)
        self.shares_an_id = seed % 80 >= 72
        self.now_ns, self._ids = START_NS, count(1)
        self.engine = Engine(self.setup, START_NS)
        self.comparison = Comparison(self.setup, self.setup.instruments, START_NS)
        self.market = self.comparison.reference.market
        watch(self.engine, Invariants(self.engine.market), self.comparison)
        # Each command with its time, and None where only time passed: what led to a difference.
        self.told = []

    def run(self, steps):
        for move in self.dice.choices(list(MOVES), MOVES.values(), k=steps):
            getattr(self, move)()
            product = self.market.products[SYMBOL]
            if product.halted and self.chance(35):
                self.send(commands.Halt(SYMBOL, False))
            elif product.phase != "continuous" and self.chance(12 if "auction" in product.phase else 40):
                self.send(commands.SetPhase(SYMBOL, NEXT_PHASE.get(product.phase, Phase.CONTINUOUS)))
        return self

    def send(self, command):
        self.told.append((self.now_ns, command))
        self.engine.handle(command, self.now_ns)

    def advance(self, ms):
        self.now_ns += ms * MILLISECOND_NS
        self.told.append((self.now_ns, None))
        self.engine.advance(self.now_ns)

    def chance(self, percent):
        return self.dice.random() * 100 < percent

    def name(self):
        return f"n{next(self._ids)}"

    def price(self, instrument, side, keenest=2):
        """Up to `keenest` ticks through the middle of the market."""
        ticks = side * self.dice.randint(-3, keenest)
        if instrument.legs:
            return ticks * instrument.product.strategy_tick
        return max(UNIT, instrument.settlement + ticks * UNIT)

    def pricing(self, instrument, side):
        limit = self.price(instrument, side)
        if instrument.legs or self.chance(76):
            return {"price": limit}
        if instrument.put_call or self.chance(40):
            return {"price": None, "type": OrderType.MARKET}
        kind = self.pick((OrderType.STOP, OrderType.STOP_LIMIT, OrderType.OCO))
        # Only where the last trade plays no part can one price trigger both buys and sells.
        nearest = -2 if self.market.is_of_2026 else 0
        trigger = instrument.settlement + side * self.dice.randint(nearest, 3) * UNIT
        return {"price": None if kind is OrderType.STOP else limit, "type": kind, "stop_price": trigger}

    def terms(self, instrument, side):
        till = self.engine.market.today + timedelta(days=self.dice.randint(0, 2))
        validities = {"validity": Validity.IOC}, {"validity": Validity.GTD, "good_till": till}
        return Terms(
            side,
            self.dice.randint(1, 20),
            **self.pricing(instrument, side),
            **self.pick((*validities, *[{}, {"validity": Validity.GTC}] * 4)),
            auction_only=self.pick(list(AuctionOnly)) if self.chance(8) else None,
            book_or_cancel=self.chance(5),
            persistent=self.chance(80),
            self_match_id=self.pick(("1", "1", "2")) if self.chance(30) else None,
            contra_firm=self.pick("BC") if self.chance(5) else None,
        )._replace(**self.self_match_choices())

    def self_match_choices(self):
        """In some stories of 2026-11 most orders have the same id, so that they meet."""
        if not (self.shares_an_id and self.chance(70)):
            return {}
        return {
            "self_match_id": "1",
            "self_match_instruction": self.pick((None, *SelfMatchInstruction)),
            "self_match_scope": self.pick((None, *SelfMatchScope, SelfMatchScope.MARKET)),
        }

    def order(self, instrument=None):
        instrument = instrument or self.pick(self.setup.instruments)
        self.enter(self.pick(SESSIONS), instrument, self.terms(instrument, self.pick(list(Side))))

    def enter(self, session, instrument, terms):
        self.send(commands.NewOrder(session, self.name(), _ref(instrument), terms))

    def some_order(self):
        """Often one of the latest, which may still be deferred or in an Improve."""
        orders = [order for order in self.market.orders if order.name]
        return self.pick(orders[-2:] if self.chance(35) else orders) if orders else None

    def replace(self):
        if order := self.some_order():
            side, before = Side(order.side), order.terms
            same = {"price": before.price, "type": OrderType(before.type), "stop_price": before.stop_price}
            pricing = same if self.chance(40) else self.pricing(order.instrument, side)
            terms = Terms(side, self.dice.randint(1, 20), **pricing)
            kept = frozenset(Terms._fields) - {"side", "quantity", "book_or_cancel", *same}
            if self.chance(5):
                terms, kept = terms._replace(validity=Validity.IOC), kept - {"validity", "good_till"}
            named = commands.OrderRef(order.name)
            self.send(commands.ReplaceOrder(order.session, self.name(), named, None, terms, kept))

    def cancel(self):
        if order := self.some_order():
            self.send(commands.CancelOrder(order.session, self.name(), commands.OrderRef(order.name)))

    def quote(self):
        entries = [self.quote_entry(self.pick(self.setup.instruments)) for _ in range(self.pick((1, 1, 2, 4)))]
        self.send(commands.EnterQuotes(self.pick(SESSIONS[1:4]), self.name(), tuple(entries)))

    def quote_entry(self, instrument):
        bid = self.price(instrument, Side.BUY)
        marks = {"capacity": Capacity.MARKET_MAKING, "persistent": False, "self_match_id": self.pick((None, None, "1"))}
        marks |= self.self_match_choices()
        buy = Terms(Side.BUY, self.dice.randint(0, 15), bid, **marks)
        sell = Terms(Side.SELL, self.dice.randint(0, 15), bid + self.dice.randint(1, 3) * UNIT, **marks)
        return commands.QuoteEntry(_ref(instrument), self.pick(((buy,), (sell,), (buy, sell), (buy, sell))))

    def wait(self):
        self.advance(self.pick((1, 2, 3, 3, 150, 150, 500, 1000, 1000, 2000, 29_000)))

    def sweep(self):
        """Through a stop's trigger and on out of the volatility range, by an order or by a mass quote's first entry."""
        instrument, side = self.pick([one for one in self.setup.instruments if not one.legs]), self.pick(list(Side))
        if self.market.is_of_2026 and self.chance(50):
            self._trigger_both_sides(instrument)
            return
        near, far = (max(UNIT, instrument.settlement + side * ticks * UNIT) for ticks in (2, 9))
        self.enter(SESSIONS[4], instrument, Terms(side, 3, None, OrderType.STOP, near))
        for price in (near, far):
            self.enter(SESSIONS[5], instrument, Terms(side.opposite, 2, price, persistent=False))
        terms = Terms(side, 60, far, persistent=False)
        if self.chance(50):
            self.enter(SESSIONS[3], instrument, terms)
            return
        first = commands.QuoteEntry(_ref(instrument), (terms._replace(capacity=Capacity.MARKET_MAKING),))
        entries = first, self.quote_entry(self.pick(self.setup.instruments))
        self.send(commands.EnterQuotes(SESSIONS[3], self.name(), entries))

    def _trigger_both_sides(self, instrument):
        """With limits that trade, so that the stops' turns show in the fills."""
        price = instrument.settlement
        for side in (*Side, *Side):
            terms = Terms(side, self.dice.randint(1, 5), price + side * UNIT, OrderType.STOP_LIMIT, price)
            self.enter(self.pick(SESSIONS[3:]), instrument, terms)
        for session, side in zip(SESSIONS[4:], Side, strict=False):
            self.enter(session, instrument, Terms(side, 1, price))

    def cross(self):
        """A trade request, and two orders about the ends of its window."""
        instrument, first = self.pick(self.setup.instruments), SESSIONS[0]
        second, side = self.pick(SESSIONS[1:3]), self.pick(list(Side))
        self.send(commands.RequestTrade(self.pick((first, second)), self.name(), _ref(instrument), self.pick((5, 30))))
        if self.chance(85):
            self.advance(self.pick((999, 1000, 1000, 1000, 31_000, 31_001, 61_000, 61_001)))
            price = self.price(instrument, side, keenest=0)
            self.enter(first, instrument, Terms(side, 10, price))
            self.enter(second, instrument, Terms(side.opposite, 10, price, contra_firm=first.firm))

    def improve(self):
        """By one firm or two, with other business while it waits."""
        if self.setup.edition.name == "2019-05":
            return
        instrument, side, cross_id = self.pick(self.setup.instruments), self.pick(list(Side)), self.name()
        busy = {order.session for order in self.market.live(instrument, "book") if order.name}
        first, second = sorted(self.dice.sample(SESSIONS[1:], len(SESSIONS) - 1), key=lambda one: one in busy)[:2]
        price = max(self.price(instrument, side, 3), self.price(instrument, side, 3), key=lambda one: side * one)
        furthest = self.pick((None, price - side * 2 * UNIT, price - side * 2 * UNIT))
        furthest = furthest if instrument.legs or (furthest or 0) > 0 else None
        common = {"quantity": self.dice.randint(5, 40), "price": price, "cross_id": cross_id}
        ensured = Terms(side, capacity=Capacity.AGENT, client="FUND", persistent=self.chance(60), **common)
        simple = Terms(side.opposite, persistent=self.chance(60), **common)

        def send(session, *sides):
            named = tuple(commands.ImproveSide(self.name(), terms) for terms in sides)
            reach = furthest if sides[-1].side is not side else None
            self.send(commands.EnterImprove(session, cross_id, _ref(instrument), side, named, reach))

        if self.chance(50):
            send(first, ensured, simple)
        else:
            halves = self.dice.sample((ensured, simple), 2)
            send(first, halves[0]._replace(contra_firm=second.firm))
            if self.chance(50):
                self.meanwhile(instrument, first)
            if self.chance(85):
                send(second, halves[1]._replace(contra_firm=first.firm))
        for _ in range(self.dice.randint(0, 2)):
            rival = Terms(side.opposite, self.dice.randint(1, 20), price - side * self.dice.randint(0, 3) * UNIT)
            if instrument.legs or rival.price > 0:
                self.enter(self.pick(SESSIONS), instrument, rival)
        if self.chance(30):
            self.meanwhile(instrument, first)

    def meanwhile(self, instrument, session):
        moves = self.cancel, self.replace, self.halt, self.interruption, self.phase, self.wait
        self.pick((*moves, *[lambda: self.deletion(session), lambda: self.order(instrument)] * 3))()

    def deletion(self, session=None):
        """Unless told otherwise, for the owner of the latest order, which may still be deferred."""
        session = session or (self.market.orders[-1].session if self.market.orders else SESSIONS[0])
        side = self.pick((None, None, *Side))
        deletions = (
            commands.MassCancel(session, self.name(), SYMBOL, side=side),
            commands.CancelQuotes(session),
            commands.Disconnect(session),
            commands.CancelFirm(session.firm),
            commands.TechnicalInterruption(),
        )
        self.send(self.pick(deletions))

    def phase(self):
        usual = Phase.INTRADAY_AUCTION, Phase.INTRADAY_AUCTION, Phase.CLOSING_AUCTION, Phase.PRE_TRADING
        self.send(commands.SetPhase(SYMBOL, self.pick((*usual, Phase.OPENING_AUCTION, Phase.CONTINUOUS))))

    def halt(self):
        self.send(commands.Halt(SYMBOL, True))

    def interruption(self):
        outrights = [_ref(one) for one in self.setup.instruments if not one.legs]
        self.send(commands.Interrupt(SYMBOL, self.pick((None, *outrights)), 500 * MILLISECOND_NS))

    def midnight(self):
        """Half a second before it, and into a cross."""
        midnight_ns = frankfurt_ns(self.engine.market.today + timedelta(days=1), time())
        self.advance(max(0, (midnight_ns - self.now_ns) // MILLISECOND_NS - 500))
        self.cross()


def _ref(instrument):
    return InstrumentRef(str(instrument.id))
