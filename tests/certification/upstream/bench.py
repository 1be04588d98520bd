"""A real exchange without sockets, and a router that says to its client whatever a test makes it say."""

from collections import Counter

from tests.support import t7
from tests.support.floor import STAMP, Floor
from venue.certification.outcome import Seen
from venue.certification.upstream.sides import Sides
from venue.fix.codec import SOH, frame, join

ROUTERS = {"fix44": "ALPHA", "fix42": "OLD", "t7": "LF"}
# ExecType(150) of FIX 4.4, and the ExecTransType(20) that says the same in FIX 4.2.
_TRANSACTIONS = {"H": 1, "G": 2, "I": 3}
_ENVELOPE = (8, 9, 10, 34, 49, 52, 56)


def fields_of(text):
    return {int(number): value for number, _, value in (field.partition("=") for field in text.split("|") if field)}


class Bench:
    """The client's order `a` buys 10 at 100. The router calls it `r-a` at the exchange."""

    def __init__(self, dialect="fix44", version="4.4"):
        self.is_t7, self.version, self.router = dialect == "t7", version, ROUTERS[dialect]
        self.floor = Floor(t7.SETTINGS, is_shadowed=False) if self.is_t7 else Floor(is_shadowed=False)
        if self.is_t7:
            self.floor.send(self.router, t7.LOG_ON)
        self.sides = Sides(self.floor.setup, self.router)
        self.floor.exchange.listeners.append(self.sides.at_exchange)
        self._counts = Counter()

    def client(self, fields):
        self._pass(fields.replace("@", STAMP), is_client=True, from_oms=False)

    def order(self, name="a", terms="54=1|38=10|44=100"):
        self.client(f"35=D|11={name}|21=1|55=IDX|40=2|60=@|{terms}")

    def cancel(self):
        self.client("35=F|11=c|41=a|55=IDX|54=1|38=10|60=@")

    def replace(self, terms="38=8|44=99"):
        self.client(f"35=G|11=b|41=a|21=1|55=IDX|54=1|40=2|60=@|{terms}")

    def route(self, name="a", side=1, quantity=10, price=100, kind="D", extra=""):
        if self.is_t7:
            self._send(t7.order(f"r-{name}", side, quantity, price, extra, kind=kind))
        else:
            self._send(f"35={kind}|11=r-{name}|21=1|55=IDX|54={side}|38={quantity}|40=2|44={price}|60=@|{extra}")

    def route_cancel(self, named="a"):
        rest = f"{t7.USER}|{t7.IDX}" if self.is_t7 else "55=IDX|54=1|38=10|60=@"
        self._send(f"35=F|11=r-c|41=r-{named}|{rest}")

    def route_replace(self, quantity=8, price=99):
        self.route("b", quantity=quantity, price=price, kind="G", extra="41=r-a")

    def working(self):
        self.order()
        self.route()
        self.tell("150=0|39=0")
        return self

    def hit(self, quantity, price=100):
        self._counts["hits"] += 1
        self.floor.order("BRAVO", f"h{self._counts['hits']}", "sell", quantity, price)
        self.deliver()

    def exchange(self, command):
        self.floor.submit(command)
        self.deliver()

    def deliver(self, messages=()):
        for message in [*messages, *self.floor.take(self.router)]:
            # The floor has no session layer, so a reject is made to name the router's latest number.
            pairs = [(n, self._counts[False, True] if n == 45 else v) for n, v in message.pairs if n not in _ENVELOPE]
            self._pass(join(pairs), is_client=False, from_oms=False)

    def tell(self, changes):
        """An ExecutionReport about the untouched order `a`, but for these fields. They are given in FIX 4.4."""
        self._counts["reports"] += 1
        plain = f"35=8|37=O1|11=a|17=E{self._counts['reports']}|55=IDX|54=1|38=10|40=2|44=100|14=0|151=10|6=0"
        given = fields_of(changes)
        fields = fields_of(plain) | given
        if self.version == "4.2":
            fields[20] = _TRANSACTIONS.get(fields[150], 0)
            fields[150] = fields[39] if fields[150] in "FGHI" else fields[150]
        header = {number: fields.pop(number) for number in (35, 43, 97, 122) if number in fields}
        self.say(join([*header.items(), *fields.items()]))

    def say(self, fields):
        self._pass(fields, is_client=True, from_oms=True)

    @property
    def verdict(self):
        return self.sides.breach() or self.sides.owed(at_end=True)

    def _send(self, fields):
        self._pass(fields, is_client=False, from_oms=True)
        self.deliver(self.floor.send(self.router, fields))

    def _pass(self, fields, *, is_client, from_oms):
        self._counts[is_client] += 1
        self._counts[is_client, from_oms] += 1
        kind, _, rest = fields.replace(SOH, "|").strip("|").partition("|")
        ends = ["OMS", "CLIENT" if is_client else "XEUR"][:: 1 if from_oms else -1]
        text = f"{kind}|49={ends[0]}|56={ends[1]}|34={self._counts[is_client, from_oms]}|52={STAMP}|{rest}|"
        framed = frame(f"FIX.{self.version}", text.replace("|", SOH)).decode()
        self.sides.take(Seen(self._counts[is_client], from_oms, framed, "CLIENT" * is_client, is_client=is_client))
