"""Moves in the order books, each written in the dialect of the session that makes it."""

from datetime import timedelta
from itertools import count

from tests.support import t7
from venue.reference.products.prices import format_price

TRADERS = ("ALPHA", "BRAVO", "THIRD", "OLD", "LF", "LFX")
QUOTERS = ("ALPHA", "BRAVO", "OLD", "LFX")
STRATEGIES = (
    ((12, 1), (13, -1)),
    ((11, 1), (13, -1)),
    ((11, 1), (12, -2), (13, 1)),
    ((11, 1), (12, 1), (13, 1), (14, 1)),
    ((11, 1), (12, 1)),
    ((21, 1), (22, -1)),
    ((21, 3), (22, -2)),
    ((21, 10), (11, -1)),
    ((11, 1), (31, -1)),
)
AUCTION_ONLY = {"fix44": ("59=2", "59=7", "386=1|336=1|625=8"), "fix42": ("59=2", "386=1|336=AUCTIONS")}
AUCTION_ONLY["t7"] = ("386=1|336=1|625=2", "386=1|336=1|625=4", "386=1|336=1|625=8")


class Trading:
    def __init__(self, world):
        self.world, self.random, self._ids = world, world.random, count(1)
        self.pick, self._waiting_cross = self.random.choice, None

    def name(self):
        return f"n{next(self._ids)}"

    def chance(self, percent):
        return self.random.randrange(100) < percent

    def on(self, who, instrument):
        symbol = self.world.market.books[str(instrument)].product.symbol
        return f"55={symbol}|48={instrument}|22={'M' if self.world.dialects[who] == 't7' else 8}"

    def instrument(self):
        if self.chance(50):
            return 1
        combined = [book.instrument.id for book in self.world.market.strategies.values()]
        return self.pick(combined if self.chance(25) else (11, 11, 12, 12, 13, 21, 21, 31))

    def price(self, instrument, side):
        listed = self.world.market.books[str(instrument)].instrument
        middle = 100 * sum(leg.ratio for leg in listed.legs) if listed.legs else 100
        if listed.strategy in ("pack_or_bundle", "strip"):
            middle = 0
        return middle + self.random.randint(-3, 2) * (1 if side == 1 else -1)

    def pricing(self, instrument, side):
        limit, trigger = self.price(instrument, side), 100 + self.random.randint(0, 3) * (1 if side == 1 else -1)
        if self.chance(70) or (instrument == 1 and self.world.is_old):
            return f"40=2|44={limit}"
        return self.pick(
            ("40=1", "40=1", f"40=3|99={trigger}", f"40=4|44={limit}|99={trigger}", f"40=2|44={limit}|99={trigger}")
        )

    def restriction(self, dialect):
        till = self.world.market.today + timedelta(days=self.random.randint(0, 2))
        fleeting = "386=1|336=NON_PERSISTENT" if dialect == "fix42" else "18=Q"
        lasting = "|18=H" if dialect == "t7" else ""
        special = ("59=3", "18=6", fleeting, f"59=6|432={till:%Y%m%d}{lasting}", self.pick(AUCTION_ONLY[dialect]))
        return self.pick(special if self.chance(40) else ("59=0", f"59=1{lasting}"))

    def head(self, who, kind, instrument, side):
        named = f"11={self.name()}|{self.on(who, instrument)}"
        common = f"{named}|54={side}"
        if self.world.dialects[who] == "t7":
            rest = named if kind == "F" else f"{common}|1868=1|1869=1|1870=0|77=O|1815=5"
            return f"35={kind}|{t7.USER}|{rest}"
        if self.world.dialects[who] == "fix44" and kind != "F" and instrument > 31 and self.chance(50):
            return f"35={'AB' if kind == 'D' else 'AC'}|{common}|555=0|60=@"
        return f"35={kind}|{common}|{'' if kind == 'F' else '21=1|'}60=@"

    def self_match_choices(self):
        if not self.world.is_new:
            return ""
        return self.pick(("", "|31625=1", "|31625=2", "|31625=3")) + self.pick(
            ("", "|2964=100", "|2964=101", "|2964=101")
        )

    def order(self):
        who, instrument, side = self.pick(TRADERS), self.instrument(), self.pick((1, 2))
        terms = f"38={self.random.randint(1, 30)}|{self.pricing(instrument, side)}"
        self_match = "|1624=1|1625=2|28744=1" if self.world.dialects[who] == "t7" else "|28744=1"
        extra = self.restriction(self.world.dialects[who]) + (
            self_match + self.self_match_choices() if self.chance(35) else ""
        )
        if self.world.dialects[who] == "fix44" and self.chance(50):
            taker = f"|448={'BRAVO' if who == 'THIRD' else 'THIRD'}|447=D|452=14" if self.chance(15) else ""
            extra += f"|528=A|453={2 if taker else 1}|448=FUND|447=D|452=3{taker}"
        self.world.send(who, f"{self.head(who, 'D', instrument, side)}|{terms}|{extra}")

    def change(self):
        if not (live := [order for own in self.world.market.sessions.values() for order in own.live]):
            return
        order = self.pick(live[-30:] if self.chance(10) else live)
        who, instrument, side = order.session.comp_id, order.book.instrument.id, 1 if order.side > 0 else 2
        if self.chance(25):
            self.world.send(who, f"{self.head(who, 'F', instrument, side)}|41={order.cl_ord_id}")
            return
        same = order.price and self.chance(50)
        pricing = f"40=2|44={format_price(order.price)}" if same else self.pricing(instrument, side)
        terms = f"41={order.cl_ord_id}|38={self.random.randint(1, 30)}|{pricing}"
        self.world.send(who, f"{self.head(who, 'G', instrument, side)}|{terms}")

    def quote(self):
        who, instrument = self.pick(QUOTERS), self.instrument()
        if self.chance(8):
            self.world.send(who, f"35=Z|117={self.name()}|298=4")
            return
        bid = self.price(instrument, 1)
        sides = f"132={bid}|134={self.random.randint(0, 20)}", f"133={bid + 2}|135={self.random.randint(0, 20)}"
        self.world.send(
            who, f"35=S|117={self.name()}|{self.on(who, instrument)}|{self.pick((*sides, '|'.join(sides)))}"
        )

    def mass_quote(self):
        entries = []
        for number in range(3):
            instrument = self.instrument()
            bid = self.price(instrument, 1)
            entries.append(f"299={number}|{self.on('BRAVO', instrument)}|132={bid}|133={bid + 2}|134=9|135=9")
        self.world.send("BRAVO", f"35=i|117={self.name()}|296=1|302=s|304=3|295=3|{'|'.join(entries)}")

    def mass_cancel(self):
        who, symbol = self.pick(("ALPHA", "BRAVO", "LF", "LFX")), self.pick(("REF", "IDX", "OIDX", "SLOW"))
        scope = f"35=UCA|{t7.USER}|1374=7" if self.world.dialects[who] == "t7" else "35=q|530=3|60=@"
        self.world.send(who, f"{scope}|11={self.name()}|55={symbol}")

    def trade_request(self):
        who, instrument = self.pick(("ALPHA", "BRAVO", "OLD", "LF")), self.instrument()
        if who == "LF":
            self.world.send(who, f"35=UDS|{t7.ROOT}|{self.on(who, instrument)}|38=60|2672={next(self._ids)}")
            return
        self.world.send(who, f"35=R|131={self.name()}|146=1|{self.on(who, instrument)}|54={self.pick('881')}|38=60")

    def timed_cross(self):
        """By one firm or two, and not in the product of the reference, which has no such cross."""
        instrument = self.pick((11, 12, 19, 21, 31))
        cross_id = next(self._ids)
        terms = f"44={self.price(instrument, 1)}|28771=1|549={self.pick('23')}|550={self.pick('12')}|548={cross_id}"
        if self.chance(60):
            self.cross_sides(self.pick(("ALPHA", "THIRD", "LF", "LFX")), instrument, terms, sides=(1, 2))
            return
        self.cross_sides(self.pick(("ALPHA", "LF")), instrument, terms, sides=(1,), contra_firm="THIRD")
        if self.chance(80):
            self.cross_sides("THIRD", instrument, terms, sides=(2,), contra_firm="ALPHA")

    def cross_sides(self, who, instrument, terms, *, sides, contra_firm=None):
        if self.world.dialects[who] == "t7":
            root = f"1116=2|1117=7|1118=D|1119=36|1117={contra_firm}|1118=D|1119=17" if contra_firm else t7.ROOT
            entries = [f"{t7.USER}|11={self.name()}|979={side}|54={side}|1815=5" for side in sides]
            head, tail = f"35=U29|{root}", f"38=10|2672={next(self._ids)}"
        else:
            contra = f"453=1|448={contra_firm}|447=D|452=17" if contra_firm else ""
            entries = [f"54={side}|11={self.name()}|{contra}|38=10|528=P" for side in sides]
            head, tail = "35=s", "60=@|40=2"
        self.world.send(who, f"{head}|552={len(sides)}|{'|'.join(entries)}|{self.on(who, instrument)}|{terms}|{tail}")

    def strategy(self):
        legs = self.pick(STRATEGIES)
        entries = [
            f"600={self.world.market.books[str(leg)].product.symbol}|602={leg}|623={abs(ratio)}|624={1 + (ratio < 0)}"
            for leg, ratio in legs
        ]
        hedge = "|566=100" if legs[0] == (21, 10) else ""
        self.world.send("ALPHA", f"35=c|320={self.name()}|321=1|555={len(legs)}|{'|'.join(entries)}{hedge}")

    def improve(self):
        ensured = f"54=1|11={self.name()}|453=2|448=FUND|447=D|452=3|448=DESK|447=D|452=12|38=20|528=A"
        simple = f"54=2|11={self.name()}|453=1|448=DESK|447=D|452=12|38=20|528=P"
        terms = f"55=OIDX|48={self.pick((21, 22))}|22=8|60=@|40=2|44=102|{self.pick(('', '28773=99'))}"
        self.world.send(
            self.pick(("ALPHA", "THIRD")), f"35=s|548={self.name()}|549=2|550=1|552=2|{ensured}|{simple}|{terms}"
        )

    def improve_side(self):
        """One firm's side of an Improve: the first, or the answer to the last one."""
        is_first = self._waiting_cross is None
        cross_id = self._waiting_cross or self.name()
        self._waiting_cross = cross_id if is_first else None
        who, contra = ("ALPHA", "THIRD") if is_first else ("THIRD", "ALPHA")
        parties = f"453=3|448={contra}|447=D|452=17|448=DESK|447=D|452=12|448=FUND{who}|447=D|452=3"
        side = f"54={1 if is_first else 2}|11={self.name()}|{parties}|38=20|528=A"
        self.world.send(who, f"35=s|548={cross_id}|549=2|550=1|552=1|{side}|55=OIDX|48=22|22=8|60=@|40=2|44=103")

    def deferred(self):
        """An executable order where orders wait, and perhaps its cancel."""
        buyer, seller = self.random.sample(TRADERS, 2)
        instrument = self.pick((21, 31))
        self.world.send(seller, f"{self.head(seller, 'D', instrument, 2)}|38=5|40=2|44=101")
        self.world.send(buyer, f"{self.head(buyer, 'D', instrument, 1)}|38=8|40=2|44=101")
        if self.chance(50):
            waiting = self.world.log.entries[-1].message.get(11)
            self.world.send(buyer, f"{self.head(buyer, 'F', instrument, 1)}|41={waiting}")
