"""What the engine says happened. Events are values: nothing in one changes later."""

from enum import StrEnum
from typing import NamedTuple

from venue.engine.model.terms import Side, Terms
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument, Phase
from venue.reference.products.off_book import OffBookType


class Status(StrEnum):
    NEW = "new"
    PARTLY_FILLED = "partly_filled"
    WAITING = "waiting"
    FILLED = "filled"
    CANCELLED = "cancelled"
    EXPIRED = "expired"


class Change(StrEnum):
    ACCEPTED = "accepted"
    TRADED = "traded"
    REPLACED = "replaced"
    CANCELLED = "cancelled"
    EXPIRED = "expired"
    JOINED_AUCTION = "joined_auction"
    LEFT_AUCTION = "left_auction"
    TRIGGERED = "triggered"
    REDUCED = "reduced"
    PENDING_CANCEL = "pending_cancel"
    PENDING_REPLACE = "pending_replace"
    QUERIED = "queried"
    # Only inside a `FillRevised`.
    BUSTED = "busted"
    CORRECTED = "corrected"


NOTHING_PENDING: frozenset[Change] = frozenset()


class TradeKind(StrEnum):
    CONTINUOUS = "continuous"
    AUCTION = "auction"
    IMPROVE = "improve"
    SYNTHETIC = "synthetic"
    OFF_BOOK = "off_book"
    # Entered by the exchange (2.9.9): the reverse of a trade, that trade at a new price, and a leg that changes hands.
    COUNTER = "counter"
    CORRECTION = "correction"
    ASSUMPTION = "assumption"


class LegFill(NamedTuple):
    instrument: Instrument
    side: Side
    price: int
    quantity: int
    trade_id: int


class Fill(NamedTuple):
    trade_id: int
    price: int
    quantity: int
    kind: TradeKind
    incoming: bool
    # For an order in a combined instrument. A leg stands more than once if it traded in several trades.
    legs: tuple[LegFill, ...] = ()


class OrderReport(NamedTuple):
    """A change to an order or to one side of a quote, with the order's state right after it."""

    change: Change
    exec_id: int
    time_ns: int
    session: Session
    instrument: Instrument
    order_id: int
    cl_ord_id: str
    terms: Terms
    status: Status
    filled: int
    open: int
    # The sum of price times quantity over the fills.
    value: int
    is_quote: bool
    orig_cl_ord_id: str | None = None
    fill: Fill | None = None
    # Why the venue did this by itself.
    cause: Refusal | None = None
    # PENDING_CANCEL and PENDING_REPLACE, if such changes to the order wait.
    pending: frozenset[Change] = NOTHING_PENDING


class Rejected(NamedTuple):
    """The command was refused, and changed nothing."""

    session: Session | None
    command: tuple[object, ...]
    refusal: Refusal
    number: int
    time_ns: int
    instrument: Instrument | None = None
    order_id: int | None = None
    status: Status | None = None
    pending: frozenset[Change] = NOTHING_PENDING
    # The order's last accepted ClOrdID, where a refused change may have named one that never was accepted.
    orig_cl_ord_id: str | None = None
    # For new orders whose ids are taken, whatever the refusal: the orders that have those ids, each under that id.
    duplicated: tuple[OrderReport, ...] = ()


class QuoteOutcome(NamedTuple):
    instrument: Instrument | None
    refusal: Refusal | None


class QuotesAnswered(NamedTuple):
    """One outcome for each entry, in the order sent."""

    session: Session
    quote_id: str
    outcomes: tuple[QuoteOutcome, ...]
    time_ns: int


class QuotesCancelled(NamedTuple):
    session: Session
    quotes: int
    time_ns: int


class QuoteRemoved(NamedTuple):
    """The venue took a quote out of the book without being asked."""

    session: Session
    quote_id: str
    instrument: Instrument
    expired: bool
    cause: Refusal
    time_ns: int


class QuotesWithdrawn(NamedTuple):
    session: Session
    symbols: tuple[str, ...]
    withdrawn: bool
    time_ns: int


class MassCancelled(NamedTuple):
    """Goes before the reports of the orders. `deferred` are those that must first meet the book (2.4(7))."""

    session: Session
    cl_ord_id: str
    number: int
    orders: int
    # The venue's and the client's id of each.
    deferred: tuple[tuple[int, str], ...]
    time_ns: int


class StrategyDefined(NamedTuple):
    """`as_asked` is False if the instrument has the legs in another order, or the other way round."""

    session: Session
    request_id: str
    instrument: Instrument
    is_new: bool
    as_asked: bool
    time_ns: int


class DayStarted(NamedTuple):
    symbol: str
    time_ns: int


class Notice(NamedTuple):
    """From the exchange to every firm."""

    cause: Refusal
    time_ns: int


class RequestAccepted(NamedTuple):
    session: Session
    request_id: str
    instrument: Instrument
    quantity: int | None
    time_ns: int


class AnnouncementKind(StrEnum):
    TRADE_REQUEST = "trade_request"
    QUOTE_REQUEST = "quote_request"
    IMPROVE = "improve"


class Announcement(NamedTuple):
    """For every firm but those in `firms`, which it must not name."""

    kind: AnnouncementKind
    number: int
    firms: frozenset[str]
    instrument: Instrument
    quantity: int | None
    time_ns: int
    side: Side | None = None
    price: int | None = None
    until_ns: int | None = None


class TradePart(NamedTuple):
    """One order's share of a trade."""

    session: Session
    order_id: int
    cl_ord_id: str
    terms: Terms
    quantity: int
    exec_id: int
    # The order's own side, unless the trade is in one of its legs or is a counter-trade.
    side: Side
    # If it is in one of the order's legs: that leg's place in the fill, from 1.
    leg: int = 0
    is_quote: bool = False


class Trade(NamedTuple):
    """One match step: one price, with all its buyers and sellers."""

    id: int
    instrument: Instrument
    price: int
    quantity: int
    kind: TradeKind
    time_ns: int
    parts: tuple[TradePart, ...]
    # For a trade in a combined instrument, the price of each of its legs.
    leg_prices: tuple[int, ...] = ()
    # False for what is no last price: off-book, entered by the exchange, or where spreads met only each other.
    price_forming: bool = True
    # The id of the order that set it off, if any.
    incoming: int = 0
    phase: Phase = Phase.CONTINUOUS
    off_book: OffBookType | None = None
    # The trade that this one reverses, corrects or passes on.
    revises: int | None = None


class FillRevised(NamedTuple):
    """A fill was cancelled or corrected. The report has the order's state since, and the fill at its price now."""

    session: Session
    report: OrderReport
    exec_id_before: int
    leg: int
    # The fill as it was, and the id of its counter-trade's report.
    fill_before: Fill
    reversal_id: int


class TradeConfirmed(NamedTuple):
    """A firm's part in a trade that came of no order of its own. With `cause`, the trade has been cancelled."""

    session: Session
    trade: Trade
    part: TradePart
    exec_id: int
    time_ns: int
    cause: Refusal | None = None


class Violation(NamedTuple):
    """A breach that was recorded, not rejected."""

    refusal: Refusal
    firm: str
    instrument: Instrument
    # The id that the firm gave the order, quote or request.
    reference: str
    time_ns: int


class PhaseChanged(NamedTuple):
    instrument: Instrument
    phase: Phase
    time_ns: int


# Any of the above; readers tell them apart by type.
Event = tuple[object, ...]
