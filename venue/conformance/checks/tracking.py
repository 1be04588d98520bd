"""What a log has shown so far about each session and its orders."""

from collections import deque
from dataclasses import dataclass, field, fields
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from venue.conformance.checks.collector import NO_HISTORY, FindingCollector
from venue.conformance.checks.disk_store import DiskStore
from venue.conformance.checks.order_terms import NO_TERMS, Term, Terms, terms_of
from venue.conformance.checks.sequence import Stream
from venue.conformance.findings import Evidence
from venue.conformance.logs.entries import Logged
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.reference.codes.reasons import Refusal
from venue.reference.dialects import DEFAULT_DIALECT, DialectSpec
from venue.reference.products.contracts import Phase
from venue.reference.products.prices import DECIMALS, parse_price

# Side(54)
BUY = "1"
SELL = "2"
# It makes a QuoteRequest(R) a trade request.
CROSS = "8"
# LastLiquidityInd(851)
ADDED_LIQUIDITY = "1"
REMOVED_LIQUIDITY = "2"
# TimeInForce(59)
IMMEDIATE_OR_CANCEL = "3"
FILL_OR_KILL = "4"
# What venues put in OrderID(37) where there is no order.
NO_ORDER_IDS = (None, "", "NONE", "None", "none", "UNKNOWN", "Unknown", "N/A", "[N/A]", "0", "0000")
# OrdType(40): limit, stop limit, and limit on close
_LIMITED_TYPES = ("2", "4", "B")
_IN_MEMORY = 50_000
_LARGEST_EXPONENT = 30

_INSTRUMENT_TAGS = (tag.SYMBOL, tag.SECURITY_ID, tag.MATURITY_MONTH_YEAR, tag.PUT_OR_CALL, tag.STRIKE_PRICE)


class InstrumentKey(NamedTuple):
    """Each part is None where the message leaves it out."""

    symbol: str | None = None
    security_id: str | None = None
    maturity: str | None = None
    put_call: str | None = None
    strike: str | None = None


def instrument_key(message: FixMessage) -> InstrumentKey:
    return _shared_key(tuple(map(message.get, _INSTRUMENT_TAGS)))


@lru_cache(maxsize=4096)
def _shared_key(values: tuple[str | None, ...]) -> InstrumentKey:
    """Cached, so that the orders of one instrument share one object."""
    given = dict(zip(_INSTRUMENT_TAGS, values, strict=True))
    return InstrumentKey(
        symbol=None if given[tag.SYMBOL] == "[N/A]" else given[tag.SYMBOL],
        security_id=given[tag.SECURITY_ID],
        maturity=given[tag.MATURITY_MONTH_YEAR],
        put_call=given[tag.PUT_OR_CALL],
        strike=given[tag.STRIKE_PRICE] and str(amount(given[tag.STRIKE_PRICE])),
    )


def same_instrument(one: InstrumentKey, other: InstrumentKey) -> bool:
    """Messages name an instrument in different detail, so whatever does not contradict is the same."""
    same_id = one.security_id and one.security_id == other.security_id
    if same_id and (one.symbol or "").isdigit() != (other.symbol or "").isdigit():
        # T7 names a product by its code or by its number.
        return True
    return all(a is None or b is None or a == b for a, b in zip(one, other, strict=True))


@lru_cache(maxsize=65536)
def amount(text: str | None) -> int | None:
    """A price or a quantity in fixed point. Other venues have fractions of a contract, and longer decimals."""
    if not text:
        return None
    try:
        return parse_price(text)
    except ValueError:
        try:
            number = Decimal(text)
        except InvalidOperation:
            return None
        return round(number.scaleb(DECIMALS)) if number.is_finite() and number.adjusted() < _LARGEST_EXPONENT else None


def limit_of(message: FixMessage) -> int | None:
    return amount(message.get(tag.PRICE)) if message.get(tag.ORD_TYPE) in _LIMITED_TYPES else None


class Asked(NamedTuple):
    """What a request says that an order is. An amount is None if it has none, or if the log does not show it."""

    terms: Terms
    quantity: int | None
    price: int | None
    stop_price: int | None


def asked_in(entry: Logged) -> Asked:
    message = entry.message
    stop_price = amount(message[tag.STOP_PX]) or None if tag.STOP_PX in message else None
    return Asked(terms_of(entry), amount(message.get(tag.ORDER_QTY)), limit_of(message), stop_price)


@dataclass(slots=True)
class LoggedOrder:
    """An order. Amounts are in fixed point, and None until the log shows them.

    It may go to disk, which takes plain values only: store an enum's `value`, never the member.
    """

    index: int
    cl_ord_id: str
    instrument: InstrumentKey
    side: str | None
    # The position in the log of its latest entry or replace.
    entered: int
    history: int = NO_HISTORY
    order_id: str | None = None
    # Whether the log has the request with which this session entered it.
    is_requested: bool = False
    # By its requests, the replaces that were accepted and the venue's restatements.
    asked: Asked | None = None
    # The terms that its reports have shown besides.
    shown: Terms = NO_TERMS
    # A hash of the wrong terms that were last reported.
    misstated: int = 0
    # The ids of its cancels and replaces. Those that are no longer among the session's pending ones are settled.
    waiting: tuple[str, ...] = ()
    # The furthest price at which it may trade.
    limit: int | None = None
    status: str | None = None
    filled: int | None = None
    # The sum of price times quantity, while every fill is known.
    value: int | None = None
    # After a faulty report: the status and the filled quantity if that report was wrong about them.
    other_reading: tuple[str | None, int | None] | None = None
    # The session's count of breaks at the last report.
    breaks: int = 0
    day: str = ""
    auction_only: str | None = None
    contra_firm: str | None = None
    trader: str | None = None
    cross_id: str | None = None
    # A side of a cross entered as one request, and not of an Improve.
    is_timed_cross: bool = False
    has_stop: bool = False
    is_quote: bool = False
    # Whether a restatement has shown it joining an auction.
    in_auction: bool = False
    # Whether it has had its finding for resting, although it was to trade at once.
    has_rested: bool = False

    @property
    def is_improve(self) -> bool:
        return bool(self.cross_id) and not self.is_timed_cross

    def begin(self, session: "LoggedSession") -> None:
        """The log has the order from its start."""
        self.filled = 0
        self.value = 0
        self.breaks = session.breaks

    def lose_track(self) -> None:
        """The order may change in ways that the log does not show, so its next report is taken as it comes."""
        self.breaks = -1

    def forget_quantity(self) -> None:
        if self.asked:
            self.asked = self.asked._replace(quantity=None)

    def term(self, term: Term) -> str | None:
        return dict(self.shown | self.asked.terms).get(term) if self.asked else None


_STORED_FIELDS = tuple(one.name for one in fields(LoggedOrder) if one.name not in ("instrument", "asked"))
_stored_values = attrgetter(*_STORED_FIELDS)


class Orders:
    """All orders of the log. Those not heard of for long go to disk, so look one up again before changing it."""

    def __init__(self, store: DiskStore) -> None:
        self._store = store
        self.recent: dict[int, LoggedOrder] = {}
        self._positions: list[int] = []

    def create(self, cl_ord_id: str, message: FixMessage, position: int) -> LoggedOrder:
        if len(self.recent) >= _IN_MEMORY:
            for index in list(islice(self.recent, _IN_MEMORY // 2)):
                old = self.recent.pop(index)
                self._positions[index] = self._store.write(
                    (tuple(old.instrument), old.asked and tuple(old.asked), _stored_values(old))
                )
            self.recent = dict(self.recent)
        index = len(self._positions)
        self._positions.append(0)
        order = self.recent[index] = LoggedOrder(
            index=index,
            cl_ord_id=cl_ord_id,
            instrument=instrument_key(message),
            side=message.get(tag.SIDE),
            entered=position,
        )
        return order

    def get(self, index: int | None) -> LoggedOrder | None:
        if index is None:
            return None
        order = self.recent.get(index)
        if order is None:
            instrument, asked, values = self._store.read(self._positions[index])
            stored = dict(zip(_STORED_FIELDS, values, strict=True))
            order = self.recent[index] = LoggedOrder(
                instrument=InstrumentKey(*instrument), asked=asked and Asked(*asked), **stored
            )
        return order


class Pending(NamedTuple):
    """A request that awaits its answer. `history` ends with the request itself."""

    msg_type: str
    order: int | None
    history: int
    number: str | None
    sent_s: int | None
    # How often the client's numbers had begun again. Only until the next time does `number` name this request.
    resets: int = 0
    # Of a replace: the new terms.
    asked: Asked | None = None
    # OrigClOrdID(41)
    named: str | None = None
    # Whether it names another side or instrument than its order has.
    is_contrary: bool = False
    # Whether the venue has said that it is pending.
    is_acknowledged: bool = False
    # If its connection has ended: the venue's last second on it.
    cut_off_s: int | None = None
    # The request that was still waiting under the same id when this one came.
    displaced: "Pending | None" = None


class Suspicion(NamedTuple):
    """A finding that a later message may yet take back."""

    refusal: Refusal
    at: Evidence
    history: int
    certain: bool
    needs_whole: bool


@dataclass(slots=True, eq=False)
class LoggedSession:
    """One client's session. Ids are kept as their hashes, which take less room."""

    client: Stream
    venue: Stream
    firm: str
    by_cl_ord_id: dict[int, int] = field(default_factory=dict)
    by_order_id: dict[int, int] = field(default_factory=dict)
    # Ids that a report showed first: merged files may have an answer ahead of its request.
    unrequested: set[int] = field(default_factory=set)
    exec_ids: set[int] = field(default_factory=set)
    exec_day: str = ""
    pending: dict[str, Pending] = field(default_factory=dict)
    # Ids of refused cancels and replaces, with the time of the refusal.
    refused: dict[str, str] = field(default_factory=dict)
    # The latest ids of requests that were sent again. The venue may answer each a second time.
    repeated: deque[str] = field(default_factory=lambda: deque(maxlen=100))
    suspicions: dict[str, Suspicion] = field(default_factory=dict)
    # Live orders that were to trade at once: since which second, their history then, and the count of breaks.
    immediate: dict[int, tuple[int, int, int]] = field(default_factory=dict)
    sends_orders: bool = False
    # The latest quotes by id: their history, and their position in the log.
    quotes: dict[str, tuple[int, int]] = field(default_factory=dict)
    first: Logged | None = None
    dialect: DialectSpec = DEFAULT_DIALECT
    # T7 deletes orders without a report. Those entered before this position may be gone.
    last_silent_deletion: int = -1
    # The sides of each T7 Improve that still awaits its OrderIDs.
    improves: dict[str, list[int]] = field(default_factory=dict)

    def order_key(self, order_id: str | None, message: FixMessage) -> int:
        """T7's OrderIDs are unique within a product only."""
        return hash((order_id, message.get(tag.SECURITY_ID)) if self.dialect.ids_are_per_product else order_id)

    def leg_key(self, order_id: str | None) -> int:
        """For the reports of a strategy's legs, which do not name their order's instrument."""
        return hash((order_id, None) if self.dialect.ids_are_per_product else order_id)

    def settle(self, request_id: str) -> Pending | None:
        """Take the latest request with this id out of those that wait."""
        pending = self.pending.pop(request_id, None)
        if pending and pending.displaced:
            self.pending[request_id] = pending.displaced
        return pending

    def changes_waiting(self, order: LoggedOrder) -> dict[str, Pending]:
        """The order's cancels and replaces that have no final answer, oldest first."""
        return {one: self.pending[one] for one in order.waiting if one in self.pending}

    @property
    def breaks(self) -> int:
        """Whatever spans a change of this count may have missed reports."""
        return self.venue.breaks

    @property
    def is_whole(self) -> bool:
        return self.venue.is_whole

    def forget_ids(self) -> None:
        self.immediate.clear()
        for ids in (self.by_cl_ord_id, self.by_order_id, self.unrequested, self.exec_ids, self.pending, self.refused):
            ids.clear()

    @property
    def name(self) -> str:
        return self.client.sender


@dataclass(slots=True)
class Context:
    """What all checks share."""

    collector: FindingCollector
    orders: Orders
    # How many messages have been read.
    position: int = 0
    # The position of the latest message that has been reported as unfit to reach the book.
    malformed: int = -1
    # The latest SendingTime, and the latest TransactTime of a report.
    last_sent: str | None = None
    last_business: str | None = None
    # The latest OrderIDs by which a session has asked to change an order that it did not enter.
    changed_elsewhere: deque[str] = field(default_factory=lambda: deque(maxlen=1000))
    # By instrument id or symbol; None stands for the whole market.
    phases: dict[str | None, Phase] = field(default_factory=dict)

    def phase_of(self, instrument: InstrumentKey) -> Phase | None:
        return next(
            (self.phases[key] for key in (instrument.security_id or "", instrument.symbol, None) if key in self.phases),
            None,
        )
