"""A recorded message with what the messages after it tell."""

from collections.abc import Callable
from dataclasses import dataclass, field

from venue.conformance.dialects import ON_ENTRY, ON_REPLACE
from venue.conformance.replay.steps import NO_FILL, Fill
from venue.conformance.replay.transcript import RecordedMessage
from venue.engine.model.terms import Side
from venue.fix import tags as tag
from venue.fix.dialects.common.reading import SIDES
from venue.reference.times import MILLISECOND_NS

# Fills this close to an order's acceptance happened on entry. Fills this close to each other may be one trade.
_SAME_MOMENT_NS = 5 * MILLISECOND_NS


@dataclass(slots=True, eq=False)
class TimelineItem:
    recorded: RecordedMessage
    time_ns: int | None
    # Of a request, whether it got its answer. Of an answer, whether it is that.
    is_settled: bool = False
    # Of a request: the position of its answer, if that came apart from any fill.
    acknowledged_at: int | None = None
    # Of a request: the recorded answers about its order, up to the next request about it.
    answers: list["TimelineItem"] = field(default_factory=list)
    fill: Fill = NO_FILL
    # Of a fill: the fills that may be of the same trade, and the quantity of those before it on its side.
    trade: "OwnTrade | None" = None
    ahead: int = 0

    @property
    def own_quantity(self) -> int:
        """How much of this fill the log's own orders traded with each other."""
        return max(0, min(self.fill.quantity, self.trade.quantity - self.ahead)) if self.trade else 0

    def unseen_fills(self, *, immediate: bool) -> list[tuple[int, int]]:
        """What other firms gave this request on entry. All fills of an `immediate` order are that."""
        return [
            (answer.fill.price, answer.fill.quantity - answer.own_quantity)
            for answer in self.answers
            if answer.fill.quantity > answer.own_quantity and (immediate or _is_on_entry(self, answer))
        ]

    def fills_now_due(self) -> list["TimelineItem"]:
        """The log's own orders get their chance to meet first, so the fills of a trade wait for its last."""
        if not (self.trade and self.trade.quantity):
            return [self]
        return self.trade.fills if self is self.trade.fills[-1] else []


@dataclass(slots=True, eq=False)
class OwnTrade:
    fills: list[TimelineItem] = field(default_factory=list)
    bought: int = 0
    sold: int = 0

    @property
    def quantity(self) -> int:
        return min(self.bought, self.sold)

    def add(self, item: TimelineItem) -> None:
        self.fills.append(item)
        item.trade = self
        if SIDES.get(item.recorded.message.get(tag.SIDE, "")) is Side.BUY:
            item.ahead = self.bought
            self.bought += item.fill.quantity
        else:
            item.ahead = self.sold
            self.sold += item.fill.quantity

    def split_off(self, is_wanted: Callable[[TimelineItem], bool]) -> "OwnTrade":
        """A new trade, with those of the wanted fills that have no other side in this one."""
        other = OwnTrade()
        moving = {item for item in self.fills if not item.own_quantity and is_wanted(item)}
        fills, self.fills, self.bought, self.sold = self.fills, [], 0, 0
        for item in fills:
            (other if item in moving else self).add(item)
        return other


def are_together(one: TimelineItem, other: TimelineItem) -> bool:
    return abs((one.time_ns or 0) - (other.time_ns or 0)) <= _SAME_MOMENT_NS


def _is_on_entry(request: TimelineItem, fill: TimelineItem) -> bool:
    message = fill.recorded.message
    if tag.U_TRANSACT_TIME in message:
        return message.get(tag.EXEC_RESTATEMENT_REASON) in (*ON_ENTRY, ON_REPLACE)
    return are_together(request, fill)
