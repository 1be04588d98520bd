"""The instruments and the kinds of order that one session uses, and the drawing of single moves from them."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple, Protocol

from venue.certification.casting.roles import models, settlement_of
from venue.certification.exploration import moves, restraint
from venue.certification.exploration.moves import Move
from venue.certification.exploration.oracle import Oracle
from venue.certification.exploration.rehearsal import NamedOrder
from venue.certification.exploration.scope import Scope
from venue.certification.scenarios.scenario import Step
from venue.engine.model.events import Change, OrderReport
from venue.reference.products.contracts import Instrument, Phase
from venue.reference.products.prices import format_price

# By the name in a line: the id, and how often a session takes it.
_INSTRUMENTS = {
    "FDAX": (1001, 4),
    "FDAX/1002": (1002, 4),
    "FGBL": (3001, 2),
    "FGBL/3002": (3002, 2),
    "FGBL/3101": (3101, 2),
    "FEU3": (4001, 1),
    "OESX/5003": (5003, 1),
    "ODAX/6003": (6003, 0.3),
}
SPREAD = "FGBL/3101"
_LEGS = ("FGBL", "FGBL/3002")
_NAMES = {number: name for name, (number, _) in _INSTRUMENTS.items()}
# An order takes at most one word of each group.
_TYPES = ("market", "stop", "stop limit", "oco", "boc", "opening", "closing", "auctions")
_VALIDITIES = ("gtc", "gtc", "gtd {later}", "ioc", "nonpersistent")
_MARKINGS = ("client FUND", "close", "mm", "smp 7")
# What may follow `smp 7`, where the edition and the hook know it. Without either, the resting order is cancelled.
_SELF_MATCH_INSTRUCTIONS = ("cancelaggressive", "reduceboth")
# The words that an order can lose, and keep its prices.
_OPTIONAL = ("boc", "opening", "closing", "auctions", *dict.fromkeys(_VALIDITIES), *_MARKINGS)
_ORDER_VALUES = ("status", "status", "filled", "open", "quantity", "price", "average_price")
_OPPOSITE = {"buy": "sell", "sell": "buy"}


class Wish(Protocol):
    """What a feature needs of the palette."""

    @property
    def instruments(self) -> Sequence[str]: ...
    @property
    def words(self) -> Sequence[str]: ...


class Palette(NamedTuple):
    instruments: list[str]
    words: list[str]


def choose_palette(random: Random, scope: Scope, wishes: Sequence[Wish]) -> Palette:
    usable = [name for name in _INSTRUMENTS if _is_usable(name, scope)]
    for wish in wishes:
        usable = [name for name in usable if name in wish.instruments] or usable
    count = random.choice((1, 1, 2))
    chosen = random.choices(usable, [_INSTRUMENTS[name][1] for name in usable], k=count) if usable else ["FDAX"]
    words = [random.choice(group) for group in (_TYPES, _VALIDITIES, _MARKINGS) if random.random() < 0.5]
    words += [random.choice(wish.words) for wish in wishes if wish.words]
    return Palette(list(dict.fromkeys(chosen)), words)


def plainer(move: Move) -> list[Move]:
    """An order of the OMS, without one of its words each."""
    if not isinstance(move, moves.Tell):
        return []
    # An instruction cannot stay without its id, so it goes first.
    words = [word for word in _SELF_MATCH_INSTRUCTIONS if f" {word} " in move.line] or _OPTIONAL
    return [replace(move, line=move.line.replace(f" {word} ", " ")) for word in words if f" {word} " in move.line]


def _is_usable(name: str, scope: Scope) -> bool:
    steps = [Step(oms=f"buy 1 {name}{' multileg' * (name == SPREAD)}")]
    is_by_lot = name == "FEU3" and scope.model.edition.random_pro_rata
    return not is_by_lot and scope.admits(steps) and scope.can_cast(steps)


def _model(name: str) -> Instrument:
    return models()[_INSTRUMENTS[name][0]]


def _price(name: str, ticks: float) -> str:
    """So many ticks from the settlement price."""
    centre = settlement_of(_model(name))
    return format_price(centre + round(ticks * _model(name).ticks.tick_at(centre)))


class Draw:
    """Each method proposes moves that suit the state of the rehearsal. The oracle has the last word."""

    def __init__(self, random: Random, oracle: Oracle, palette: Palette) -> None:
        self.random = random
        self._oracle = oracle
        self._palette = palette
        self._orders = 0
        self.has_second_session = False

    def play(self, proposed: Sequence[Move]) -> bool:
        """Whether the oracle has kept the last."""
        kept = [self._oracle.play(move) for move in proposed]
        return bool(kept) and kept[-1]

    def latest(self) -> str:
        return f"o{self._orders}"

    def live(self) -> list[tuple[str, NamedOrder]]:
        return list(restraint.live_orders(self._oracle.stage).items())

    def symbol(self) -> str:
        return self.random.choice(self._palette.instruments).partition("/")[0]

    def phase_of(self, symbol: str) -> Phase:
        return self._oracle.stage.phase_of(symbol)

    def order(self, *, off_tick: bool = False) -> list[Move]:
        random = self.random
        name = random.choice(self._palette.instruments)
        side = random.choice(("buy", "sell"))
        toward = 1 if side == "buy" else -1
        # Mostly on its own side of the settlement price, where it meets no other order of the OMS.
        ticks = -toward * random.randint(-1, 6)
        words: list[str] = []
        for group in (_TYPES, _VALIDITIES, _MARKINGS):
            if (own := [word for word in self._palette.words if word in group]) and random.random() < 0.7:
                words.append(random.choice(own))
        limit = f"@ {_price(name, ticks + 0.5 * off_tick)}"
        stop = f"stop {_price(name, toward * random.randint(1, 3))}"
        stop_limit = f"@ {_price(name, toward * random.randint(3, 5))} {stop}"
        prices = {"market": "", "stop": stop, "stop limit": stop_limit, "oco": f"{limit} {stop} oco"}
        terms = [next((prices[word] for word in words if word in prices), limit)]
        terms += [word for word in words if word not in prices] + ["multileg"] * (name == SPREAD)
        self._orders += 1
        plain = f"{side} {random.randint(3, 30)} {name}"
        line = " ".join(filter(None, [plain, *terms, f"as o{self._orders}"]))
        tell = moves.Tell(line, on_second_session=self.has_second_session and random.random() < 0.6)
        takes = random.random() < (0.8 if {"market", "ioc"} & {*words} or _model(name).product.deferral_ns else 0.25)
        offers = [
            moves.Trade(f"{_OPPOSITE[side]} {random.randint(1, 9)} {name} @ {_price(name, ticks - toward * better)}")
            for better in range(takes * random.randint(1, 2))
        ]
        return [*offers, tell]

    def fill(self) -> list[Move]:
        if not (live := self.live()):
            return self.order()
        order = self.random.choice(live)[1]
        name = _NAMES[order.book.instrument.id]
        if order.told.stop_price and self.random.random() < 0.7:
            # Two other firms trade at the stop price.
            lines = [f"{side} {size} {name} @ {order.told.stop_price}" for side, size in self._triggering(order)]
            return [moves.Trade(line) for line in lines]
        if name == SPREAD and order.told.price and self.random.random() < 0.4:
            return self._fill_by_legs(order)
        return [moves.Trade(self._against(order, whole=self.random.random() < 0.2))]

    def replace(self, only: str | None = None) -> list[Move]:
        if not (live := [one for one in self.live() if only in (None, one[0])]):
            return []
        random = self.random
        name, order = random.choice(live)
        assert order.at_venue
        instrument = _NAMES[order.book.instrument.id]
        toward = 1 if order.told.side == "buy" else -1
        quantity = str(order.at_venue.filled + random.randint(1, 15))
        price = f"@ {_price(instrument, -toward * random.randint(-2, 6))}" if order.told.price else ""
        stop = f"stop {_price(instrument, toward * random.randint(1, 3))}" if order.told.stop_price else ""
        changes = random.choice(([quantity], [price, stop], [quantity, price], [quantity, price, stop]))
        return [moves.Tell(f"replace {name} {' '.join(filter(None, changes)) or quantity}")]

    def cancel(self) -> list[Move]:
        return [moves.Tell(f"cancel {self.random.choice(live)[0]}")] if (live := self.live()) else []

    def change(self, only: str | None = None) -> list[Move]:
        if self.random.random() < 0.6:
            return self.replace(only)
        return [moves.Tell(f"cancel {only}")] if only else self.cancel()

    def race(self, change: list[Move]) -> list[Move]:
        if not change:
            return []
        assert isinstance(change[0], moves.Tell)
        order = self._oracle.stage.orders[change[0].line.split()[1]]
        return [moves.Overtake(self._against(order, whole=self.random.random() < 0.4)), *change]

    def taking_order(self) -> list[Move]:
        """A plain order that can trade at once, in part."""
        name = self.random.choice(self._palette.instruments)
        side = self.random.choice(("buy", "sell"))
        terms = f"{name} @ {_price(name, 0)}"
        self._orders += 1
        line = f"{side} {self.random.randint(6, 20)} {terms}{' multileg' * (name == SPREAD)} as o{self._orders}"
        return [moves.Trade(f"{_OPPOSITE[side]} {self.random.randint(1, 5)} {terms}"), moves.Tell(line)]

    def self_match(self) -> list[Move]:
        if not (marked := [one for _, one in self.live() if one.told.self_match_id]):
            return self.order()
        order = self.random.choice(marked)
        terms = f"smp {order.told.self_match_id}{' multileg' * bool(order.told.multileg)}"
        self._orders += 1
        line = f"{self._against(order, whole=self.random.random() < 0.3)} {terms}"
        if self._oracle.stage.market.edition.self_match_instructions and self.random.random() < 0.6:
            instructed = f"{line} {self.random.choice(_SELF_MATCH_INSTRUCTIONS)}"
            line = instructed if self._oracle.scope.admits([Step(oms=instructed)]) else line
        return [moves.Tell(f"{line} as o{self._orders}")]

    def cross(self) -> list[Move]:
        name = self.random.choice(self._palette.instruments)
        return [moves.Tell(f"cross {self.random.randint(2, 20)} {name} @ {_price(name, 0)} as x")]

    def some_fill(self) -> tuple[str, int] | None:
        """An order's name, and one of its fills. Orders with several are preferred."""
        stage = self._oracle.stage
        names = {one.at_venue.id: name for name, one in stage.orders.items() if one.at_venue}
        traded = (one for one in stage.events if isinstance(one, OrderReport) and one.change is Change.TRADED)
        filled = [names[one.order_id] for one in traded if one.order_id in names]
        if not filled:
            return None
        name = self.random.choice(filled)
        return name, self.random.randrange(filled.count(name))

    def look_at(self, name: str) -> list[Move]:
        return [moves.Look(self.random.choice(_ORDER_VALUES), name)]

    def back_to_continuous(self) -> list[Move]:
        symbols = dict.fromkeys(name.partition("/")[0] for name in self._palette.instruments)
        return [*(moves.ChangePhase(symbol, Phase.CONTINUOUS) for symbol in symbols), moves.EndDeferral()]

    def last_looks(self) -> list[Move]:
        """The runner's audit asks for the rest, but takes no answer for an answer, and passes over refused orders."""
        looks: list[Move] = [moves.Look("status", name) for name in self._oracle.stage.orders]
        outrights = dict.fromkeys(
            one for name in self._palette.instruments for one in (_LEGS if name == SPREAD else [name])
        )
        return [*looks, *(moves.Look("position", name) for name in outrights)]

    def _against(self, order: NamedOrder, *, whole: bool) -> str:
        assert order.at_venue
        name = _NAMES[order.book.instrument.id]
        left = order.at_venue.open
        quantity = left if whole else self.random.randint(1, max(left // 2, 1))
        return f"{_OPPOSITE[order.told.side or '']} {quantity} {name} @ {order.told.price or _price(name, 0)}"

    def _triggering(self, order: NamedOrder) -> list[tuple[str, int]]:
        side = order.told.side or ""
        return [(_OPPOSITE[side], self.random.randint(2, 12)), (side, 1)]

    def _fill_by_legs(self, order: NamedOrder) -> list[Move]:
        assert order.at_venue
        side = order.told.side or ""
        near, far = _LEGS
        quantity = self.random.randint(1, order.at_venue.open)
        near_price = format_price(settlement_of(_model(far)) + (order.at_venue.price or 0))
        lines = [f"{side} {quantity} {far} @ {_price(far, 0)}", f"{_OPPOSITE[side]} {quantity} {near} @ {near_price}"]
        return [moves.Trade(line) for line in lines]
