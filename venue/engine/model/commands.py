"""What can be asked of the engine.

A `flaw` is an error that the dialect found while reading the message. The engine refuses such a command, with the flaw
or with a refusal of its own, whichever the catalogue ranks first.
"""

from typing import NamedTuple

from venue.engine.model.terms import InstrumentRef, LegRef, Side, Terms
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Phase, StrategyKind


class OrderRef(NamedTuple):
    """An order by the session's own id, by the venue's id, or by both."""

    cl_ord_id: str | None = None
    order_id: str | None = None


class NewOrder(NamedTuple):
    session: Session
    cl_ord_id: str
    instrument: InstrumentRef
    terms: Terms
    flaw: Refusal | None = None


class CancelOrder(NamedTuple):
    session: Session
    cl_ord_id: str
    order: OrderRef
    instrument: InstrumentRef | None = None
    side: Side | None = None
    flaw: Refusal | None = None


class ReplaceOrder(NamedTuple):
    session: Session
    cl_ord_id: str
    order: OrderRef
    instrument: InstrumentRef | None
    terms: Terms
    # The terms that the message does not mention, and that keep their value.
    kept: frozenset[str] = frozenset()
    flaw: Refusal | None = None


class QueryOrder(NamedTuple):
    session: Session
    order: OrderRef


class QuoteEntry(NamedTuple):
    """`sides` holds the sides that the message mentions. Quantity 0 deletes a side."""

    instrument: InstrumentRef
    sides: tuple[Terms, ...]
    flaw: Refusal | None = None


class EnterQuotes(NamedTuple):
    session: Session
    quote_id: str
    entries: tuple[QuoteEntry, ...]


class CancelQuotes(NamedTuple):
    """A reference with nothing but a symbol means the whole product; no reference at all means every quote."""

    session: Session
    scope: tuple[InstrumentRef, ...] = ()
    flaw: Refusal | None = None


class RequestTrade(NamedTuple):
    session: Session
    request_id: str
    instrument: InstrumentRef
    quantity: int
    flaw: Refusal | None = None


class ImproveSide(NamedTuple):
    cl_ord_id: str
    terms: Terms


class EnterImprove(NamedTuple):
    """Both opposing orders, or one that names the firm which sends the other."""

    session: Session
    cross_id: str
    instrument: InstrumentRef
    ensured_side: Side
    sides: tuple[ImproveSide, ...]
    furthest_price: int | None = None
    flaw: Refusal | None = None


class EnterCross(NamedTuple):
    """A cross that the exchange announces and times: both orders, or one that names the firm which sends the other."""

    session: Session
    cross_id: str
    instrument: InstrumentRef
    first_side: Side
    sides: tuple[ImproveSide, ...]
    # Whether what is left afterwards stays in the book.
    rests: bool = False
    flaw: Refusal | None = None


# The commands whose orders are in `sides`.
WithSides = EnterImprove | EnterCross


class RequestQuote(NamedTuple):
    session: Session
    request_id: str
    instrument: InstrumentRef
    side: Side | None = None
    quantity: int | None = None
    flaw: Refusal | None = None


class MassCancel(NamedTuple):
    """Orders in all products, or in one `symbol`, or in one `instrument`. They are the session's own, unless `sessions`
    names others of its firm; an empty `sessions` is all of them."""

    session: Session
    cl_ord_id: str
    symbol: str | None = None
    instrument: InstrumentRef | None = None
    side: Side | None = None
    flaw: Refusal | None = None
    # A boundary: bids from the best down to it, offers from the best up to it.
    price: int | None = None
    trader: str | None = None
    sessions: tuple[str, ...] | None = None
    # As the first release took the price, for replaying its logs.
    only_at_price: bool = False


class WithdrawQuotes(NamedTuple):
    """Withdraw the session's quotes in these products from trading, or release them."""

    session: Session
    symbols: tuple[str, ...]
    withdrawn: bool
    flaw: Refusal | None = None
    # Only in the combined instruments of this kind.
    strategy: StrategyKind | None = None


class CreateStrategy(NamedTuple):
    """With `kind`, the legs must make that kind of strategy."""

    session: Session
    request_id: str
    legs: tuple[LegRef, ...]
    kind: StrategyKind | None = None
    flaw: Refusal | None = None


class Disconnect(NamedTuple):
    """With `duplicate`, the session stays, but a second logon to it has the same effect as losing it."""

    session: Session
    duplicate: bool = False


class RegisterSession(NamedTuple):
    """Makes a session known that is not in the settings, so that other firms can name its firm."""

    session: Session


class SetPhase(NamedTuple):
    symbol: str
    phase: Phase


class BreakOffAuction(NamedTuple):
    symbol: str


class Halt(NamedTuple):
    symbol: str
    halted: bool


class Interrupt(NamedTuple):
    """A volatility interruption by the exchange's decision, of one instrument or else the whole product."""

    symbol: str
    instrument: InstrumentRef | None
    auction_ns: int | None


class TechnicalInterruption(NamedTuple):
    """No symbol means every product."""

    symbol: str | None = None


class CancelFirm(NamedTuple):
    firm: str


class ExcludeFromSelfMatchPrevention(NamedTuple):
    firm: str
    excluded: bool


class SkipIds(NamedTuple):
    """No order, report or trade gets an id up to this one."""

    up_to: int


class SetSettlement(NamedTuple):
    instrument: InstrumentRef
    price: int


# Any of the above; `Engine.handle` knows them by type.
Command = tuple[object, ...]
