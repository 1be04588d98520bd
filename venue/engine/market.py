"""The whole state of the exchange, and the few ways in which every rule changes an order."""

from bisect import bisect_left
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from sortedcontainers import SortedList

from venue.engine.block_auction.state import State as BlockAuctionState
from venue.engine.book import Book, Order, ProductState
from venue.engine.enlight.state import State as EnLightState
from venue.engine.events import Change, Event, Fill, OrderReport, Status, Trade, Violation
from venue.engine.off_book.state import State as OffBookState
from venue.engine.positions.state import State as PositionsState
from venue.engine.terms import InstrumentRef, Side
from venue.reference.participants import Session
from venue.reference.products import Leg, StrategyKind
from venue.reference.reasons import Refusal
from venue.reference.setup import Setup
from venue.reference.times import frankfurt_date


class Refused(Exception):  # noqa: N818
    """Raised by a rule before it has changed anything."""

    def __init__(self, refusal: Refusal, order: Order | None = None) -> None:
        super().__init__(refusal.sentence)
        self.refusal = refusal
        self.order = order


class Due(StrEnum):
    """What a timer stands for."""

    REQUEST_LAPSES = "request_lapses"
    IMPROVE_EXECUTES = "improve_executes"
    IMPROVE_TIMES_OUT = "improve_times_out"
    ORDER_RELEASED = "order_released"
    CHANGE_RELEASED = "change_released"
    INTERRUPTION_ENDS = "interruption_ends"
    SCHEDULED_PHASE = "scheduled_phase"
    MIDNIGHT = "midnight"
    OFF_BOOK_PERIOD = "off_book_period"
    OFF_BOOK_DEADLINE = "off_book_deadline"
    ENLIGHT_DEADLINE = "enlight_deadline"
    BLOCK_AUCTION_DEADLINE = "block_auction_deadline"


class Timer(NamedTuple):
    due_ns: int
    rank: int
    due: Due
    subject: Any


@dataclass(slots=True)
class Counters:
    """The last id of each kind. They outlive a reset, so that a connected client never sees an id twice."""

    order: int = 0
    execution: int = 0
    trade: int = 0
    reject: int = 0
    announcement: int = 0
    mass_cancel: int = 0
    # Off-book entries, negotiations, transfers and the like.
    workflow: int = 0


@dataclass(slots=True)
class Desk:
    """What one session has at the exchange."""

    # Every id that the session gave an accepted request, to the order that it was about.
    used_ids: dict[str, Order] = field(default_factory=dict)
    live: dict[Order, None] = field(default_factory=dict)
    quotes: dict[Book, dict[Side, Order]] = field(default_factory=dict)
    # Where its quotes are withdrawn from trading: in a whole product (None), or in one kind of its strategies.
    withdrawn: set[tuple[str, StrategyKind | None]] = field(default_factory=set)

    def has_withdrawn(self, book: Book) -> bool:
        symbol = book.product.symbol
        return not self.withdrawn.isdisjoint([(symbol, None), (symbol, book.instrument.strategy)])


class Desks(dict[Session, Desk]):
    def __missing__(self, session: Session) -> Desk:
        desk = self[session] = Desk()
        return desk


class Market:
    def __init__(self, setup: Setup, now_ns: int, counters: Counters) -> None:
        self.setup = setup
        self.edition = setup.edition
        self.now_ns = now_ns
        self.today = frankfurt_date(now_ns)
        self.counters = counters
        self.rank = 0
        self.products: dict[str, ProductState] = {}
        # By instrument id, written as in a message.
        self.books: dict[str, Book] = {}
        # The book that each reference has named since an instrument last expired.
        self.known_refs: dict[InstrumentRef, Book] = {}
        # By their legs in the usual order and direction.
        self.strategies: dict[tuple[Leg, ...], Book] = {}
        self.desks = Desks()
        self.orders: dict[int, Order] = {}
        # By rising id, for their day and two more exchange days.
        self.trades: list[Trade] = []
        # The ids of those that were cancelled or corrected, and of Improve trades that are no reference (2.9.6(3)).
        self.revised: set[int] = set()
        self.outside_spread: set[int] = set()
        self.positions, self.off_book, self.enlight = PositionsState(), OffBookState(), EnLightState()
        self.block_auction = BlockAuctionState()
        self.violations: list[Violation] = []
        self.timers: SortedList[Timer] = SortedList()
        self.next_due_ns: int | None = None
        self.self_match_excluded: set[str] = set()
        # Books whose trades may still trigger stops or an interruption.
        self.stirred: dict[Book, None] = {}
        # Strategies that have come back into continuous trading, and may be crossed.
        self.reopened: dict[Book, None] = {}
        self.events: list[Event] = []

    def next_rank(self) -> int:
        self.rank += 1
        return self.rank

    def next_workflow_id(self) -> int:
        self.counters.workflow += 1
        return self.counters.workflow

    def trade_index(self, trade_id: int) -> int:
        """Where this trade, or the next after it, stands in `trades`."""
        return bisect_left(self.trades, trade_id, key=lambda trade: trade.id)

    def trade(self, trade_id: int) -> Trade | None:
        index = self.trade_index(trade_id)
        return next((trade for trade in self.trades[index : index + 1] if trade.id == trade_id), None)

    def set_timer(self, due_ns: int, due: Due, subject: object = None) -> None:
        self.timers.add(Timer(due_ns, self.next_rank(), due, subject))
        self.next_due_ns = self.timers[0].due_ns

    def pop_timer(self) -> Timer:
        timer = self.timers.pop(0)
        self.next_due_ns = self.timers[0].due_ns if self.timers else None
        return timer

    def admit(self, order: Order) -> None:
        """Give an order that has passed its checks an id and a rank."""
        self.counters.order = order.id = self.counters.order + 1
        self.rank = order.rank = self.rank + 1
        self.orders[order.id] = order
        if not order.is_quote:
            desk = self.desks[order.session]
            desk.used_ids[order.client_id] = order
            desk.live[order] = None

    def report(
        self,
        order: Order,
        change: Change,
        previous_client_id: str | None = None,
        fill: Fill | None = None,
        cause: Refusal | None = None,
    ) -> None:
        self.counters.execution += 1
        self.events.append(self.status_of(order, change, previous_client_id, fill, cause))

    def status_of(
        self,
        order: Order,
        change: Change = Change.QUERIED,
        previous_client_id: str | None = None,
        fill: Fill | None = None,
        cause: Refusal | None = None,
    ) -> OrderReport:
        return OrderReport(
            change,
            self.counters.execution,
            self.now_ns,
            order.session,
            order.book.instrument,
            order.id,
            order.client_id,
            order.terms,
            order.status,
            order.filled,
            order.open,
            order.value,
            order.is_quote,
            previous_client_id,
            fill,
            cause,
        )

    def end(self, order: Order, status: Status) -> None:
        """Take the order out of the market for good, without a report."""
        book = order.book
        book.take_out(order)
        order.open, order.ended, order.ended_day = 0, status, book.state.day
        desk = self.desks[order.session]
        if not order.is_quote:
            del desk.live[order]
            return
        sides = desk.quotes[book]
        del sides[order.side]
        if not sides:
            del desk.quotes[book]
        if not order.filled:
            del self.orders[order.id]

    def cancel(self, order: Order, cause: Refusal) -> None:
        self.end(order, Status.CANCELLED)
        self.report(order, Change.CANCELLED, cause=cause)

    def record_violation(self, refusal: Refusal, firm: str, book: Book, reference: str) -> None:
        violation = Violation(refusal, firm, book.instrument, reference, self.now_ns)
        self.violations.append(violation)
        self.events.append(violation)
