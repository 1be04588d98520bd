"""Three firms and their seeded moves. No move may be rejected, but for a change that comes too late."""

import random
import select
import time
from collections.abc import Callable

from scripts.kill.ledger import Ledger
from scripts.kill.session import Session, parse, require

FRONT, CROSSED, OPTION = 11, 12, 21
_STAMP = "60=20221205-09:00:00"
_PATIENCE_S = 30


class Firm:
    def __init__(self, name: str, ids: set[tuple[str, str]]) -> None:
        self.ledger = Ledger(name, ids)
        self.session = Session(name, self.ledger.take)
        self.requests = 0

    def request(self, kind: str, fields: str) -> None:
        """Each `{}` in the fields becomes a new id, which must get exactly one answer."""
        names = [f"{self.session.name[0]}{self.requests + n}" for n in range(fields.count("{}"))]
        self.requests += len(names)
        fields = fields.format(*names)
        self.ledger.unanswered |= dict.fromkeys(names, parse(fields))
        self.session.send(kind, fields)

    def order(self, instrument: int, side: int, quantity: int, price: int, instruction: str = "H") -> None:
        terms = f"54={side}|38={quantity}|40=2|44={price}|18={instruction}"
        self.request("D", f"11={{}}|{_named(instrument)}|{terms}|{_STAMP}")

    def report_block(self, purpose: str, quantity: object, sides: str) -> None:
        deal = f"{_named(FRONT)}|32={quantity}|31=100|75=20221205|{_STAMP}"
        self.request("AE", f"571={{}}|570=N|{purpose}|{deal}|{sides}")

    def confirm_blocks(self) -> None:
        while self.ledger.alleged:
            alleged = self.ledger.alleged.pop(0)
            self.report_block(f"856=2|572={alleged[571]}", alleged[32], f"552=1|54={alleged[54]}|37=NONE")


def _named(instrument: int) -> str:
    return f"55={'OIDX' if instrument == OPTION else 'IDX'}|48={instrument}|22=8"


class Floor:
    def __init__(self, chance: random.Random) -> None:
        ids: set[tuple[str, str]] = set()
        self.firms = self.buyer, self.seller, self.maker = [Firm(name, ids) for name in ("BUYER", "SELLER", "MAKER")]
        self._chance, self._pings, self.blocks = chance, 0, 0

    def connect(self, port: int) -> None:
        for firm in self.firms:
            firm.session.connect(port)
        self._await(lambda: all(firm.session.logon_number for firm in self.firms))

    def read(self, wait_s: float) -> None:
        sessions = {firm.session.socket: firm.session for firm in self.firms if firm.session.socket}
        for ready in select.select(list(sessions), [], [], wait_s)[0]:
            sessions[ready].read()

    def hang_up(self) -> None:
        """Whatever is unread is lost with the connection."""
        for firm in self.firms:
            firm.session.close()

    def settle(self) -> None:
        """Until every request has its answer, and every report has come."""
        self._await(lambda: not any(firm.ledger.unanswered for firm in self.firms))
        self._ping()

    def _ping(self) -> None:
        # A TestRequest or its Heartbeat may be skipped by a gap fill, so it is repeated.
        self._pings += 1
        name, deadline = str(self._pings), time.monotonic() + _PATIENCE_S
        while waiting := [firm.session for firm in self.firms if name not in firm.session.heartbeats]:
            require(time.monotonic() < deadline, f"{waiting[0].name} gets no answer to a TestRequest")
            for session in waiting:
                session.send("1", f"112={name}")
            self.read(0.2)

    def _await(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not done():
            require(all(firm.session.socket for firm in self.firms), "the venue closed a connection")
            unanswered = [name for firm in self.firms for name in firm.ledger.unanswered]
            require(time.monotonic() < deadline, f"a Logon or one of {unanswered} was never answered")
            self.read(0.1)

    def open_workflows(self) -> list[Callable[[], None]]:
        """One of each for every round."""
        return [self._request_trade, self._improve, self._create_strategy, self._enter_block, self._quote]

    def any_move(self) -> Callable[[], None]:
        moves = self._order, self._change, self._quote, self.buyer.confirm_blocks, self.seller.confirm_blocks
        return self._chance.choices(moves, (50, 30, 10, 2, 2))[0]

    def cross(self) -> None:
        """Rejected unless the venue still has this round's trade request."""
        self.seller.order(CROSSED, 2, 10, 100)
        self.seller.order(CROSSED, 1, 10, 100)

    def _order(self) -> None:
        pick = self._chance
        firm, side = pick.choice(((self.buyer, 1), (self.seller, 2)))
        spreads = list(self.maker.ledger.strategies.values())[:2]
        instrument, middle = (pick.choice(spreads), 0) if spreads and pick.random() < 0.3 else (FRONT, 100)
        firm.order(instrument, side, pick.randint(1, 20), middle + pick.randint(-3, 3), pick.choice("HHQ"))

    def _change(self) -> None:
        pick, firm = self._chance, self._chance.choice((self.buyer, self.seller))
        if orders := [order for order in firm.ledger.resting() if order.instrument != OPTION]:
            order = pick.choice(orders)
            fields = f"11={{}}|41={order.name}|{_named(order.instrument)}|54={order.side}|{_STAMP}"
            if pick.random() < 0.5:
                firm.request("F", fields)
            else:
                price = order.price + pick.choice((-1, 1))
                firm.request("G", f"{fields}|38={order.filled + order.open + pick.randint(1, 5)}|40=2|44={price}")

    def _quote(self) -> None:
        bid, size = self._chance.randint(96, 100), self._chance.randint(1, 30)
        self.maker.request("S", f"117={{}}|{_named(FRONT)}|132={bid}|133={bid + 4}|134={size}|135={size}")

    def _request_trade(self) -> None:
        self.seller.request("R", f"131={{}}|146=1|{_named(CROSSED)}|54=8|38=10")

    def _improve(self) -> None:
        sides = "552=2|54=1|11={}|453=1|448=FUND|447=D|452=3|38=10|528=A|54=2|11={}|38=10|528=P"
        cross = f"548=x{self.buyer.requests}|549=2|550=1"
        self.buyer.request("s", f"{cross}|{sides}|{_named(OPTION)}|{_STAMP}|40=2|44=10")

    def _create_strategy(self) -> None:
        legs = f"555=2|600=IDX|602=13|624=1|600=IDX|602={self._chance.randint(14, 19)}|624=2"
        self.maker.request("c", f"320={{}}|321=1|{legs}")

    def _enter_block(self) -> None:
        self.blocks += 1
        sides = "552=2|54=1|37=NONE|54=2|37=NONE|453=1|448=SELLER|447=D|452=1"
        self.buyer.report_block("856=0|828=1", self._chance.randint(100, 200), sides)
