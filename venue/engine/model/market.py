"""The whole state of the exchange, and the few ways in which every rule changes an order."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Self

from sortedcontainers import SortedKeyList

from venue.engine.model.book import Book, Order, Place, ProductState, ShownChanges
from venue.engine.model.commands import CancelOrder, ReplaceOrder
from venue.engine.model.events import (
    NOTHING_PENDING,
    Change,
    Event,
    Fill,
    OrderReport,
    Status,
    Trade,
    TradePart,
    Violation,
)
from venue.engine.model.history import History, TradeLog
from venue.engine.model.terms import InstrumentRef, Side
from venue.engine.model.timers import Due, Subject, Timer, Timers
from venue.engine.model.tracking import Changes, Tracked
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, Leg
from venue.reference.setup import Setup
from venue.reference.times import frankfurt_date


class Refused(Exception):  # noqa: N818
    """Raised by a rule before it has changed anything."""

    def __init__(self, refusal: Refusal, order: Order | None = None) -> None:
        super().__init__(refusal.sentence)
        self.refusal = refusal
        self.order = order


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
    # What a listing has rolled to.
    rolled_instrument: int = 0

    def skip(self, count: int) -> None:
        """Leave out this many of each id that comes with orders and trades."""
        self.order += count
        self.execution += count
        self.trade += count
        self.reject += count
        self.announcement += count
        self.mass_cancel += count


@dataclass(slots=True)
class SessionOrders:
    """What one session has at the exchange."""

    # Every id that the session gave an accepted request in this run, to the order that it was about.
    used_ids: dict[str, Order] = field(default_factory=dict)
    live: dict[Order, None] = field(default_factory=dict)
    quotes: dict[Book, dict[Side, Order]] = field(default_factory=dict)


class OwnState:
    """What one rule or service keeps. Each market has one of every kind that its rule sets name."""

    __slots__ = ()

    @classmethod
    def of(cls, market: "Market") -> Self:
        state: Self = market.own_states[cls]
        return state


# It gets a command, or a timer's subject. To refuse, it raises `Refused` before it has changed anything.
Rule = Callable[["Market", Any], None]


def _nothing(*_: object) -> None:
    pass


@dataclass(frozen=True, kw_only=True)
class RuleSet:
    """All that one rule or service adds to the engine. `core.RULE_SETS` lists them."""

    commands: Mapping[type, Rule] = field(default_factory=dict)
    timers: Mapping[Due, Rule] = field(default_factory=dict)
    state: type[OwnState] | None = None
    # Does one thing that the orders so far have set off, and says whether there was any. See `Market.react`.
    react: Callable[["Market"], bool] | None = None
    on_new_product: Callable[["Market", ProductState], None] = _nothing
    # When a product has changed phase: before a close ends its day, and after.
    on_new_phase: Callable[["Market", ProductState], None] = _nothing
    after_new_phase: Callable[["Market", ProductState], None] = _nothing
    # For what a service holds that counts as an order or quote in the book.
    on_firm_cancel: Callable[["Market", str], None] = _nothing
    on_technical_interruption: Callable[["Market", ProductState], None] = _nothing
    # Once `Market.today` is the new day.
    at_midnight: Callable[["Market"], None] = _nothing
    on_delisting: Callable[["Market", Set[Book]], None] = _nothing


def pending_kind(command: CancelOrder | ReplaceOrder) -> Change:
    return Change.PENDING_CANCEL if isinstance(command, CancelOrder) else Change.PENDING_REPLACE


class Market:
    def __init__(self, setup: Setup, now_ns: int, counters: Counters, rule_sets: Sequence[RuleSet]) -> None:
        self.setup = setup
        self.edition = setup.edition
        self.rule_sets = rule_sets
        self.own_states: dict[type, Any] = {one.state: one.state() for one in rule_sets if one.state}
        self.now_ns = now_ns
        self.today = frankfurt_date(now_ns)
        self.timers = Timers()
        self.counters = counters
        self.rank = 0

        self.products: Tracked[str, ProductState] = Tracked()
        # By instrument id, written as in a message.
        self.books: Tracked[str, Book] = Tracked()
        # Of all that have been listed, so that no id is given twice.
        self.highest_instrument_id = 0
        # The book that each reference has named since an instrument last expired.
        self.known_refs: dict[InstrumentRef, Book] = {}
        # By their legs in the usual order and direction.
        self.strategies: dict[tuple[Leg, ...], Book] = {}
        # How many of those have expired. None until they are counted again.
        self.expired_strategies: int | None = None

        self.sessions: dict[Session, SessionOrders] = {}
        # Finished ones of an earlier run are here only once `order` has read them.
        self.orders: dict[int, Order] = {}
        # Cancels and replaces that wait out a deferral (2.4(7)), by the id of their order, oldest first.
        self.pending_changes: Tracked[int, list[CancelOrder | ReplaceOrder]] = Tracked()
        # Those that have, or have had, a risk limit or a stop. No other firm pays for those checks.
        self.watched_firms = {name for name, firm in setup.firms.items() if firm.risk_limits or firm.stopped_by}
        # For each firm whose open quantity is being counted, the orders that have changed since the last count.
        self.orders_to_recount: dict[str, set[Order]] = {}
        self.history = History()
        # For their day and two more exchange days.
        self.trades = TradeLog(self.history)
        self.violations: list[Violation] = []
        self.changes = Changes()
        self.shown = ShownChanges()

        # What the present command has done so far, and what is yet to follow from it.
        self.events: list[Event] = []
        self.breaching_prices: dict[Book, int] = {}
        self.books_with_new_trades: dict[Book, None] = {}
        self.line: SortedKeyList[Order, int] = SortedKeyList(key=attrgetter("rank"))
        self.fills_to_give_up: list[tuple[Trade, TradePart]] = []
        self.ended_cross_sides: list[Order] = []

    def react(self) -> None:
        """Do what an incoming order has set off, and what that sets off in turn. Call it before the next comes in."""
        while (
            self.breaching_prices
            or self.books_with_new_trades
            or self.line
            or self.fills_to_give_up
            or self.ended_cross_sides
        ):
            for rule_set in self.rule_sets:
                if rule_set.react and rule_set.react(self):
                    break

    def register(self, session: Session) -> SessionOrders:
        """What the session has. From now on other firms can name its firm, even if it is not in the settings."""
        orders = self.sessions.get(session)
        if orders is None:
            orders = self.sessions[session] = SessionOrders()
        return orders

    def has_firm(self, firm: str) -> bool:
        """Whether it can hold positions, which a third-party provider cannot."""
        return any(one.firm == firm and not one.provider for one in (*self.setup.sessions, *self.sessions))

    def next_rank(self) -> int:
        self.rank += 1
        return self.rank

    def next_workflow_id(self) -> int:
        self.counters.workflow += 1
        return self.counters.workflow

    def set_timer(self, due_ns: int, due: Due, subject: Subject = None) -> None:
        self.timers.add(Timer(due_ns, self.next_rank(), due, subject))

    def order(self, order_id: int) -> Order | None:
        order = self.orders.get(order_id)
        if order is None and (order := self.history.finished_order(order_id)):
            self.orders[order_id] = order
        return order

    def order_named(self, session: Session, cl_ord_id: str) -> Order | None:
        """The order that the session's request with this ClOrdID was about."""
        order = self.register(session).used_ids.get(cl_ord_id)
        if order is None and (order_id := self.history.order_id_for(session, cl_ord_id)):
            return self.order(order_id)
        return order

    def use_id(self, session: Session, cl_ord_id: str, order: Order) -> None:
        self.register(session).used_ids[cl_ord_id] = order
        self.changes.used_ids.append((session, cl_ord_id, order.id))

    def book_of(self, instrument: Instrument) -> Book:
        """For an old trade or position, whose instrument may have been taken off the list since."""
        book = self.books.get(str(instrument.id))
        if book is None:
            raise Refused(catalogue.NO_SUCH_INSTRUMENT(named=instrument.name, listed="it is no longer listed"))
        return book

    def touch(self, order: Order) -> None:
        """Note that the order has changed. `admit`, `report` and `end` do so themselves."""
        self.changes.order_ids.append(order.id)
        if self.orders_to_recount:
            self._note_for_recount(order)

    def _note_for_recount(self, order: Order) -> None:
        if (orders := self.orders_to_recount.get(order.session.firm)) is not None:
            orders.add(order)

    def touch_book(self, book: Book) -> None:
        """Note a change in its phase or its prices. Its orders are noted one by one."""
        self.books.touch(str(book.instrument.id))

    def admit(self, order: Order) -> None:
        """Give an order that has passed its checks an id and a rank."""
        self.counters.order += 1
        order.id = self.counters.order
        order.rank = self.next_rank()
        self.orders[order.id] = order
        self.touch(order)
        if not order.is_quote:
            self.use_id(order.session, order.cl_ord_id, order)
            self.sessions[order.session].live[order] = None

    def report(
        self,
        order: Order,
        change: Change,
        orig_cl_ord_id: str | None = None,
        fill: Fill | None = None,
        cause: Refusal | None = None,
    ) -> None:
        self.counters.execution += 1
        self.touch(order)
        self.events.append(self.status_of(order, change, orig_cl_ord_id, fill, cause))

    def status_of(
        self,
        order: Order,
        change: Change = Change.QUERIED,
        orig_cl_ord_id: str | None = None,
        fill: Fill | None = None,
        cause: Refusal | None = None,
    ) -> OrderReport:
        # In the order of the fields: keywords here would cost the venue 3 % of its throughput.
        return OrderReport(
            change,
            self.counters.execution,
            self.now_ns,
            order.session,
            order.book.instrument,
            order.id,
            order.cl_ord_id,
            order.terms,
            order.status,
            order.filled,
            order.open,
            order.value,
            order.is_quote,
            orig_cl_ord_id,
            fill,
            cause,
            self.pending_on(order) if order.id in self.pending_changes else NOTHING_PENDING,
        )

    def pending_ids(self, order: Order) -> list[str]:
        """The ClOrdIDs of the changes to the order that still wait."""
        return [change.cl_ord_id for change in self.pending_changes.get(order.id, ())]

    def pending_on(self, order: Order) -> frozenset[Change]:
        return frozenset(map(pending_kind, self.pending_changes.get(order.id, ())))

    def end(self, order: Order, status: Status) -> None:
        """Take the order out of the market for good, without a report."""
        book = order.book
        if order.place is Place.CROSS:
            self.ended_cross_sides.append(order)
        book.take_out(order)
        self.touch(order)
        order.open = 0
        order.ended = status
        order.ended_day = book.product_state.day
        own = self.sessions[order.session]
        if not order.is_quote:
            del own.live[order]
            return
        sides = own.quotes[book]
        del sides[order.side]
        if not sides:
            del own.quotes[book]
        if not order.filled:
            del self.orders[order.id]

    def cancel(self, order: Order, cause: Refusal) -> None:
        self.end(order, Status.CANCELLED)
        self.report(order, Change.CANCELLED, cause=cause)

    def line_up(self, order: Order) -> None:
        """The order is to come in, in the order of rank, once all else has been reacted to."""
        order.book.take_out(order)
        order.book.put(order, Place.IN_LINE)
        self.line.add(order)

    def forget_orders(self, is_forgotten: Callable[[Order], bool]) -> None:
        """Finished orders, with the ids that name them."""
        self.orders = {order_id: order for order_id, order in self.orders.items() if not is_forgotten(order)}
        for own in self.sessions.values():
            own.used_ids = {cl_ord_id: order for cl_ord_id, order in own.used_ids.items() if not is_forgotten(order)}
        self.changes.has_forgotten = True

    def record_violation(self, refusal: Refusal, firm: str, book: Book, reference: str) -> None:
        violation = Violation(
            refusal=refusal, firm=firm, instrument=book.instrument, reference=reference, time_ns=self.now_ns
        )
        self.violations.append(violation)
        self.changes.violations.append(violation)
        self.events.append(violation)
