"""What one firm's reports add up to. Each report is checked against those before it."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from scripts.kill.session import Message, require


@dataclass
class Resting:
    """An order or one side of a quote. `since` is the number of the report that gave it its priority."""

    name: str
    instrument: int
    side: str
    price: Decimal
    open: int
    persistent: bool
    since: int
    filled: int = 0


class Ledger:
    """`ids` is shared by all firms."""

    def __init__(self, firm: str, ids: set[tuple[str, str]]) -> None:
        self.firm, self._ids = firm, ids
        self.unanswered: dict[str, Message] = {}
        self.orders: dict[str, Resting] = {}
        self.quote: dict[str, Resting] = {}
        self.trades: Counter[tuple[int, str, str, int, Decimal]] = Counter()
        self.positions: Counter[tuple[str, int]] = Counter()
        self.alleged: list[Message] = []
        self.strategies: dict[str, int] = {}
        self.blocks = self.ended_by_restart = 0

    def resting(self) -> list[Resting]:
        return [each for each in (*self.orders.values(), *self.quote.values()) if each.open]

    def take(self, report: Message) -> None:
        handlers = {"8": self._execution, "9": self._too_late, "AI": self._quote_status, "d": self._strategy}
        handlers |= {"AR": self._acknowledgement, "AE": self._block}
        self._require(report[35] in handlers, "an unexpected message", report)
        handlers[report[35]](report)

    def _require(self, holds: object, fault: str, report: Message) -> None:
        if not holds:
            require(False, f"{self.firm} got {fault}: {report}")

    def _answered(self, name: str, report: Message) -> Message:
        self._require(name in self.unanswered, "a second answer", report)
        return self.unanswered.pop(name)

    def _new_id(self, kind: str, value: str, report: Message) -> None:
        self._require((kind, value) not in self._ids, f"an {kind} id that was used before", report)
        self._ids.add((kind, value))

    def _execution(self, report: Message) -> None:
        self._new_id("execution", report[17], report)
        kind, number = report[150], int(report[34])
        self._require(kind in "0F45", "an unexpected report", report)
        if kind == "0":
            persistent = self._answered(report[11], report).get(18) != "Q"
            self._new_id("order", report[37], report)
            terms = int(report[48]), report[54], Decimal(report[44]), int(report[38])
            self.orders[report[37]] = Resting(report[11], *terms, persistent, number)
        elif kind == "F":
            self._fill(report)
        else:
            order = self.orders.get(report[37])
            self._require(order, "a change to an order that is not live", report)
            if report[11] != order.name:
                self._answered(report[11], report)
            else:
                self._require(kind == "4" and not order.persistent, "a change that it did not ask for", report)
                self.ended_by_restart += 1
            order.name, order.price, order.since = report[11], Decimal(report[44]), number
            order.open = int(report[151])
            if not order.open:
                del self.orders[report[37]]

    def _fill(self, report: Message) -> None:
        if report.get(442) != "3":
            self._book(report)
        if report.get(442) == "2":
            return
        self._trade(report[527], report)
        order = self.orders.get(report[37]) or self.quote.get(report[54])
        self._require(order and order.name == report[11], "a fill of something that is not live", report)
        place = order.instrument, order.side, order.price
        if report.get(851) == "1":
            queue = [each.since for each in self.resting() if (each.instrument, each.side, each.price) == place]
            self._require(order.since == min(queue), "a fill ahead of an older order", report)
        order.open -= int(report[32])
        order.filled += int(report[32])
        self._require(order.open == int(report[151]), f"a fill that should leave {order.open}", report)
        if not order.open:
            self.orders.pop(report[37], None)

    def _book(self, report: Message) -> None:
        self.positions[self.firm, int(report[48])] += int(report[32]) * (1 if report[54] == "1" else -1)

    def _trade(self, trade_id: str, report: Message) -> None:
        self.trades[int(trade_id), self.firm, report[54], int(report[48]), Decimal(report[31])] += int(report[32])

    def _too_late(self, report: Message) -> None:
        target = self._answered(report[11], report)[41]
        self._require(all(order.name != target for order in self.resting()), "a reject for a live order", report)

    def _quote_status(self, report: Message) -> None:
        self._require(report[297] in ("0", "6"), "a reject", report)
        if report[297] == "6":
            self._require(self.quote, "the deletion of a quote that it does not have", report)
            self.quote = {}
            self.ended_by_restart += 1
        elif 132 in (sent := self._answered(report[117], report)):
            for side, price, size in (("1", 132, 134), ("2", 133, 135)):
                terms = int(sent[48]), side, Decimal(sent[price]), int(sent[size])
                self.quote[side] = Resting(sent[117], *terms, False, int(report[34]))

    def _strategy(self, report: Message) -> None:
        self._require(report[323] != "5", "a reject", report)
        back_leg, instrument = self._answered(report[320], report)[602], int(report[48])
        if back_leg not in self.strategies:
            self._new_id("instrument", report[48], report)
        self._require(self.strategies.setdefault(back_leg, instrument) == instrument, "a second id", report)

    def _acknowledgement(self, report: Message) -> None:
        self._require(report[939] == "0", "a reject", report)
        if self._answered(report[571], report)[856] == "0":
            self._new_id("entry", report[818], report)

    def _block(self, report: Message) -> None:
        self._new_id("off-book report", report[571], report)
        self._require(report[150] in "0F", "an unexpected report", report)
        if report[150] == "0":
            self.alleged.append(report)
        else:
            self.blocks += 1
            self._book(report)
            self._trade(report[880], report)
