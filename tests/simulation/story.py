"""A seed's story: trading, the workflows outside the book, the operator's actions, and restarts among them."""

from datetime import time

from tests.simulation.trading import Trading
from tests.simulation.world import World
from tests.support import off_book
from venue.engine.model import commands
from venue.engine.services.mistrades.commands import ApplyForMistrade, CancelExOfficio, Remedy
from venue.reference.listing.calendar import add_exchange_days
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import UNIT
from venue.reference.times import frankfurt_ns

FIRMS = ("ALPHA", "BRAVO", "THIRD")
ON = "55=IDX|48=11|22=8"
# Each move's weight, and the chance in percent of a restart right after it, while what it began is open.
MOVES = {
    "order": (100, 0), "change": (25, 0), "quote": (18, 0), "mass_cancel": (1, 0), "trade_request": (3, 0),
    "strategy": (3, 0), "improve": (3, 25), "deferred": (3, 25), "wait": (14, 2), "auction": (2, 0),
    "operator": (2, 10), "overnight": (0.5, 0), "mistrade": (4, 5), "block": (2, 20), "negotiate": (2, 0),
    "give_up": (2, 20), "transfer": (2, 20), "answer": (6, 0), "mass_quote": (3, 0), "improve_side": (4, 25),
}  # fmt: skip
MOVES_OF_2026 = {"timed_cross": (8, 30)}


class Story(Trading):
    def run(self, steps):
        moves = MOVES | MOVES_OF_2026 if self.world.is_new else MOVES
        for move in self.random.choices(list(moves), [weight for weight, _ in moves.values()], k=steps):
            getattr(self, move)()
            self.perhaps_restart(moves[move][1])
        self.world.advance(100_000)

    def perhaps_restart(self, percent):
        if self.chance(percent):
            self.world.restart()

    def recent(self, kind, fits):
        found = [(who, message) for who, message in self.world.received[kind][-200:] if who in FIRMS and fits(message)]
        return self.pick(found[-2:]) if found else (None, None)

    def wait(self):
        self.world.advance(self.pick((1, 3, 150, 150, 1000, 2000, 6000, 31_000)))

    def phase(self, phase, orders):
        for symbol in ("REF", "IDX", "OIDX"):
            self.world.submit(commands.SetPhase(symbol, phase))
        for _ in range(orders):
            self.pick((self.order, self.order, self.order, self.change, self.quote))()
        self.perhaps_restart(10)

    def auction(self):
        self.phase(Phase.INTRADAY_AUCTION, 12)
        self.phase(Phase.CONTINUOUS, 0)

    def overnight(self):
        for phase, orders in ((Phase.CLOSING_AUCTION, 10), (Phase.POST_TRADING, 3), (Phase.CLOSED, 1)):
            self.phase(phase, orders)
        today = self.world.market.today
        morning_ns = frankfurt_ns(add_exchange_days(today, 1), time(10))
        self.world.advance((morning_ns - self.world.now_ns) // 10**6)
        for phase, orders in ((Phase.PRE_TRADING, 6), (Phase.OPENING_AUCTION, 10), (Phase.CONTINUOUS, 0)):
            self.phase(phase, orders)

    def operator(self):
        symbol = self.pick(("IDX", "OIDX", "SLOW"))
        halt = [commands.Halt(symbol, True), commands.Halt(symbol, False)]
        others = commands.Interrupt(symbol, None, 10**9), commands.TechnicalInterruption(), commands.CancelFirm("XRAY")
        for command in halt if self.chance(25) else [self.pick(others)]:
            self.world.submit(command)
            self.order()

    def mistrade(self):
        if trades := [trade for trade in self.world.market.trades if trade.instrument.id != 1 and trade.parts]:
            trade = self.pick(trades[-8:])
            seller = min(trade.parts, key=lambda part: part.side).session.firm
            # A correction needs half an hour to have passed, and a large loss. Midnight must stay far off.
            remedy = self.pick(list(Remedy)) if self.world.stamp[9:11] < "15" else Remedy.CANCEL
            if remedy is Remedy.CORRECT:
                self.world.advance(31 * 60_000)
            applied = ApplyForMistrade(trade.id, seller, remedy, trade.price + 3000 * UNIT)
            self.world.submit(applied if self.chance(75) else CancelExOfficio(trade.id))

    def block(self):
        fields = off_book.entry(reference=self.name()).replace(off_book.STAMP, "@")
        self.world.send("ALPHA", fields.replace("75=20221205", f"75={self.world.stamp[:8]}"))

    def negotiate(self):
        """By EnLight, or in 2007 by a block auction."""
        world, old = self.world, self.world.is_old
        mark, asked = ("537=2", "ALL") if old else ("", "BRAVO")
        world.send("ALPHA", f"35=R|131={self.name()}|146=1|{ON}|{mark}|54=1|38=300|453=1|448={asked}|447=D|452=35")
        names = [message[131] for who, message in world.received["R"] if who == "BRAVO" and "-" in message[131]]
        if not names:
            return
        self.perhaps_restart(15)
        bid = "132=99|134=300" if old else ""
        world.send("BRAVO", f"35=S|131={names[-1]}|117={self.name()}|{mark}|{ON}|{bid}|133=101|135=300")
        self.perhaps_restart(15)
        quotes = [message[117] for who, message in world.received["S"] if who == "ALPHA"]
        if quotes and self.chance(80):
            world.send("ALPHA", f"35=AJ|693={self.name()}|117={quotes[-1]}|694=1|{ON}")
            self.perhaps_restart(15)

    def give_up(self):
        who, fill = self.recent("8", lambda message: message[150] == "F" and message.get(528) == "A")
        if fill:
            head = f"35=J|70={self.name()}|71=0|626=2|857=0|124=1|32={fill[32]}|17={fill[17]}|54={fill[54]}"
            taker = self.pick([firm for firm in FIRMS if firm != who])
            deal = f"55={fill[55]}|53={fill[32]}|6={fill[31]}|75={fill[60][:8]}"
            self.world.send(who, f"{head}|{deal}|453=1|448={taker}|447=D|452=14")

    def transfer(self):
        who, fill = self.recent("8", lambda message: message[150] == "F" and 442 not in message)
        if fill:
            taker = self.pick([firm for firm in FIRMS if firm != who])
            head = f"35=AL|710={self.name()}|712=1|715={self.world.stamp[:8]}|1=-|55={fill[55]}|48={fill[48]}|22=8|60=@"
            parties = f"453=2|448={taker}|447=D|452=17|448=P|447=D|452=38"
            self.world.send(who, f"{head}|709=4|581=3|{parties}|702=1|703=TRF|{703 + int(fill[54])}=1")

    def answer(self):
        who, alleged = self.recent("AE", lambda message: message.get(856) == "1")
        if alleged and self.chance(50):
            self.world.send(who, off_book.answer(alleged).replace(off_book.STAMP, "@"))
            return
        who, offer = self.recent("J", lambda _: True)
        if offer:
            self.world.send(who, f"35=P|70={offer[70]}|60=@|87={self.pick('001')}")


def simulate(seed, steps, folder, read_back_every=1):
    """Raises AssertionError at the first difference, or for a fault that `venue check` finds. Returns the world."""
    world = World(seed, folder, read_back_every)
    try:
        Story(world).run(steps)
        world.read_back()
    finally:
        world.stored.close()
    faults = world.venue_faults()
    told = [f"{f.code} {f.party} {f.session} line {f.line}: {f.text}" for f in faults[:5]]
    told += [evidence.text.replace("\x01", "|") for fault in faults[:1] for evidence in fault.history[-6:]]
    assert not faults, "\n".join(told)
    return world
