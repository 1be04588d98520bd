"""A market for tests that read as stories: participants act, and get back one short line for each event.

Ids count up for each participant and request: alpha's are a1, a2, ..., beta's b1, ... and gamma's g1, ...
`colleague` (c1, ...) is a second session and trader of alpha's firm.
"""

from dataclasses import replace
from datetime import date, datetime, time

from tests.support.invariants import Invariants
from tests.support.stored import Shadow
from venue.engine.core import Engine
from venue.engine.matching.auction import uncrossing
from venue.engine.model import commands, events
from venue.engine.model.terms import Capacity, InstrumentRef, LegRef, OrderType, Side, Terms
from venue.engine.services.mistrades.commands import MistradeDecided
from venue.engine.services.risk.events import BreachChanged, StopChanged
from venue.reference.participants import Session
from venue.reference.products.contracts import (
    Allocation,
    AssetClass,
    ImproveTerms,
    Instrument,
    Phase,
    Product,
    ProductKind,
    VolatilityTerms,
)
from venue.reference.products.prices import TickTable, format_price, parse_price
from venue.reference.rulebook.editions import DEFAULT_EDITION
from venue.reference.setup import CrossPolicy, Setup
from venue.reference.times import FRANKFURT, MILLISECOND_NS, SECOND_NS, to_ns

FUTURE = Product(
    symbol="FUT",
    kind=ProductKind.FUTURE,
    asset_class=AssetClass.EQUITY_INDEX,
    ticks=TickTable((parse_price("0.1"),)),
    multiplier=25,
    allocation=Allocation.TIME,
    market_order_range=parse_price("2"),
    improve=ImproveTerms(period_ns=150 * MILLISECOND_NS, participation_percent=40),
)
VOLATILITY = VolatilityTerms(range=parse_price("3"), window_ns=10 * SECOND_NS, auction_ns=30 * SECOND_NS)
DEFERRAL_NS = 10 * MILLISECOND_NS
SCHEDULE = (
    (time(7, 30), Phase.PRE_TRADING),
    (time(7, 50), Phase.OPENING_AUCTION),
    (time(8), Phase.CONTINUOUS),
    (time(13), Phase.INTRADAY_AUCTION),
    (time(13, 5), Phase.CONTINUOUS),
    (time(22), Phase.CLOSING_AUCTION),
    (time(22, 3), Phase.POST_TRADING),
    (time(22, 30), Phase.CLOSED),
)
FRONT, BACK = InstrumentRef("1"), InstrumentRef("2")
EXPIRIES = (date(2022, 12, 16), date(2023, 3, 17))
LATER_EXPIRIES = tuple(date(2023 + (5 + 3 * n) // 12, (5 + 3 * n) % 12 + 1, 15) for n in range(10))
# A Monday morning in Frankfurt.
START = "2022-12-05 10:00"
SESSIONS = {
    "alpha": Session("ALPHA", "ALPHA", "A1"),
    "colleague": Session("ALPHA2", "ALPHA", "A2"),
    "beta": Session("BETA", "BETA", "B1"),
    "gamma": Session("GAMMA", "GAMMA", "G1"),
}


def _line(word):
    return lambda subject: f"{word} {subject}"


accepted, replaced, expired, rejected = map(_line, ("accepted", "replaced", "expired", "rejected"))
joined, left, queried = map(_line, ("joined_auction", "left_auction", "queried"))
requested, announced, phase, quotes_cancelled = map(_line, ("requested", "announced", "phase", "quotes cancelled"))
triggered, reduced, notice = map(_line, ("triggered", "reduced", "notice"))
pending_cancel, pending_replace = map(_line, ("pending_cancel", "pending_replace"))
WITHDRAWN, RELEASED = "quotes withdrawn", "quotes released"


def mass_cancelled(orders, deferred=0):
    return f"mass cancelled {orders}, {deferred} deferred"


def stop(trigger, kind=OrderType.STOP):
    return {"type": OrderType(kind), "stop_price": trigger}


def cancelled(cl_ord_id, cause=None):
    return f"cancelled {cl_ord_id} {cause}" if cause else f"cancelled {cl_ord_id}"


def filled(cl_ord_id, quantity, price):
    return f"filled {cl_ord_id} {quantity}@{price}"


def trade(quantity, price):
    return f"trade {quantity}@{price}"


def quoted(*outcomes):
    """For each entry, "ok" or the code that refused it."""
    return f"quoted {' '.join(outcomes or ['ok'])}"


def quote_removed(quote_id, cause):
    return f"quote removed {quote_id} {cause}"


def violation(code, firm):
    return f"violation {code} {firm}"


def moment_ns(frankfurt_time):
    return to_ns(datetime.fromisoformat(frankfurt_time).replace(tzinfo=FRANKFURT))


class Told(list):
    """The lines for one command. `events` has the engine's own events, for what a line leaves out."""

    def __init__(self, lines, raw):
        super().__init__(line for line in lines if line)
        self.events = raw

    @property
    def trades(self):
        return [line.removeprefix("trade ") for line in self if line.startswith("trade ")]

    def fills(self, cl_ord_id):
        return [line.split()[-1] for line in self if line.startswith(f"filled {cl_ord_id} ")]

    def legs(self, cl_ord_id):
        """Each leg of the order's fills, as "+2 of 1@100": signed quantity, instrument id and price."""
        reports = [event for event in self.events if isinstance(event, events.OrderReport) and event.fill]
        legs = [leg for report in reports if report.cl_ord_id == cl_ord_id for leg in report.fill.legs]
        return [f"{leg.side * leg.quantity:+} of {leg.instrument.id}@{format_price(leg.price)}" for leg in legs]

    @property
    def text(self):
        (rejection,) = self.events
        return rejection.refusal.text(DEFAULT_EDITION)


class Market:
    """One product with the instruments FRONT and BACK. Other keywords override the product's fields.

    A mirrored market swaps buying and selling and reflects prices in the settlement price, on the way in and out.
    So a story about a buyer also proves the rule for a seller.
    """

    # Whether each step is stored, read back and compared. That is too slow for long random flows.
    is_shadowed = True

    def __init__(
        self,
        *,
        settlement="100",
        start=START,
        edition=DEFAULT_EDITION,
        cross_policy=CrossPolicy.REJECT,
        expiries=2,
        more_instruments=(),
        listings=(),
        mirrored=False,
        **product,
    ):
        self.product = replace(FUTURE, **product)
        self.mirrored = mirrored
        self._settlement = settlement and parse_price(settlement)
        days = (*EXPIRIES, *LATER_EXPIRIES)[:expiries]
        instruments = [Instrument(n, self.product, day, self._settlement) for n, day in enumerate(days, 1)]
        self.now_ns = moment_ns(start)
        setup = Setup(tuple(SESSIONS.values()), (*instruments, *more_instruments), edition, cross_policy=cross_policy)
        setup = replace(setup, listings=dict(listings))
        self.engine = Engine(setup, self.now_ns)
        self._shadow = Shadow(setup) if self.is_shadowed else None
        self._invariants = Invariants()
        self.alpha, self.colleague, self.beta, self.gamma = (Participant(self, name) for name in SESSIONS)

    def send(self, command):
        return self._tell(self.engine.handle(command, self.now_ns))

    def advance(self, *, s=0, ms=0, ns=0):
        self.now_ns += s * SECOND_NS + ms * MILLISECOND_NS + ns
        return self._tell(self.engine.advance(self.now_ns))

    def advance_to(self, frankfurt_time):
        return self.advance(ns=moment_ns(frankfurt_time) - self.now_ns)

    def enter_phase(self, name):
        return self.send(commands.SetPhase(self.product.symbol, Phase(name)))

    def halt(self, halted=True):
        return self.send(commands.Halt(self.product.symbol, halted))

    def interrupt(self, instrument=None, auction_ns=None):
        return self.send(commands.Interrupt(self.product.symbol, instrument, auction_ns))

    def break_off(self):
        return self.send(commands.BreakOffAuction(self.product.symbol))

    def settle(self, price):
        return self.send(commands.SetSettlement(FRONT, self.price(price)))

    def create(self, *legs, kind=None):
        """A leg is (ratio, instrument id), or (ratio, instrument id, price)."""
        refs = tuple(LegRef(InstrumentRef(str(n)), ratio, *map(parse_price, price)) for ratio, n, *price in legs)
        return self.send(commands.CreateStrategy(self.alpha.session, "r", refs, kind))

    def strategy(self, *legs):
        (defined,) = self.create(*legs).events
        return InstrumentRef(str(defined.instrument.id))

    def spread(self, bought, sold):
        return self.strategy((1, bought), (-1, sold))

    def trade_at(self, price):
        """Beta sells one contract to gamma, which uses an id of each."""
        self.beta.sell(1, price)
        return self.gamma.buy(1, price)

    @property
    def phases(self):
        return [book.phase for book in self.engine.market.books.values()]

    @property
    def book(self):
        return self.engine.market.books[FRONT.id]

    @property
    def bids(self):
        return self._depth(Side.BUY)

    @property
    def asks(self):
        return self._depth(Side.SELL)

    @property
    def indicative(self):
        result = uncrossing(self.book)
        return result and f"{result.quantity}@{self._shown(result.price)}"

    def side(self, side):
        return side.opposite if self.mirrored else side

    def price(self, text):
        return None if text is None else self._reflect(parse_price(text))

    def terms(self, side, quantity, price, **terms):
        """No price means a market order."""
        terms.setdefault("type", OrderType.MARKET if price is None else OrderType.LIMIT)
        stop_price = self.price(terms.pop("stop_price", None))
        return Terms(self.side(side), quantity, self.price(price), stop_price=stop_price, **terms)

    def _reflect(self, price):
        return 2 * self._settlement - price if self.mirrored else price

    def _shown(self, price):
        return format_price(self._reflect(price))

    def _depth(self, side):
        return [f"{quantity}@{self._shown(price)}" for price, quantity in self.book.sides[self.side(side)].depth()]

    def _tell(self, raw):
        if self._shadow:
            self._shadow.check(self.engine.market)
            self._invariants.check(self.engine.market)
        return Told(map(self._describe, raw), raw)

    def _describe(self, event):
        match event:
            case events.OrderReport():
                return self._describe_report(event)
            case events.Trade():
                return trade(event.quantity, self._shown(event.price))
            case events.Rejected():
                return rejected(event.refusal.code)
            case events.Violation():
                return violation(event.refusal.code, event.firm)
            case events.StrategyDefined():
                return f"{event.instrument.strategy}: {event.instrument.strategy_name}"
            case events.FillRevised():
                fill = event.report.fill
                return f"{event.report.change} {event.report.cl_ord_id} {fill.quantity}@{self._shown(fill.price)}"
            case events.TradeConfirmed():
                quantity = event.part.side * event.part.quantity
                return f"confirmed {event.session.firm} {quantity:+}@{self._shown(event.trade.price)}"
            case events.DayStarted() | MistradeDecided():
                return None
            case events.PhaseChanged():
                return phase(event.phase) if str(event.instrument.id) == FRONT.id else None
        return self._describe_message(event)

    def _describe_message(self, event):
        match event:
            case events.QuotesAnswered():
                return quoted(*(outcome.refusal.code if outcome.refusal else "ok" for outcome in event.outcomes))
            case events.QuotesCancelled():
                return quotes_cancelled(event.quotes)
            case events.QuoteRemoved():
                return quote_removed(event.quote_id, event.cause.code)
            case events.QuotesWithdrawn():
                return WITHDRAWN if event.withdrawn else RELEASED
            case events.MassCancelled():
                return mass_cancelled(event.orders, len(event.deferred))
            case events.Notice():
                return notice(event.cause.code)
            case StopChanged() | BreachChanged():
                return f"told {event.session.comp_id} {event.cause.code}"
            case events.RequestAccepted():
                return requested(event.request_id)
            case events.Announcement():
                return announced(event.kind)
        raise AssertionError(f"no line for {event}")

    def _describe_report(self, report):
        if report.change is events.Change.TRADED:
            return filled(report.cl_ord_id, report.fill.quantity, self._shown(report.fill.price))
        if report.change is events.Change.CANCELLED:
            return cancelled(report.cl_ord_id, report.cause and report.cause.code)
        return f"{report.change} {report.cl_ord_id}"


class Participant:
    """One session. Keywords that a method does not name are fields of `Terms`."""

    def __init__(self, market, name):
        self.market, self.session = market, SESSIONS[name]
        self._prefix, self._count = name[0], 0

    def buy(self, quantity, price=None, **terms):
        return self.order(Side.BUY, quantity, price, **terms)

    def sell(self, quantity, price=None, **terms):
        return self.order(Side.SELL, quantity, price, **terms)

    def order(self, side, quantity, price, *, cl_ord_id=None, instrument=FRONT, flaw=None, **terms):
        terms = self.market.terms(side, quantity, price, **terms)
        return self._send(commands.NewOrder, self._id(cl_ord_id), instrument, terms, flaw)

    def cancel(self, named=None, *, order_id=None, cl_ord_id=None):
        return self._send(commands.CancelOrder, self._id(cl_ord_id), commands.OrderRef(named, order_id))

    def replace(self, named, quantity, price, *, side=Side.BUY, cl_ord_id=None, instrument=FRONT, **terms):
        """Terms that are not given keep their value, except the prices and book-or-cancel."""
        kept = frozenset(Terms._fields) - {"side", "quantity", "price", "type", "stop_price", "book_or_cancel", *terms}
        terms = self.market.terms(side, quantity, price, **terms)
        return self._send(commands.ReplaceOrder, self._id(cl_ord_id), commands.OrderRef(named), instrument, terms, kept)

    def status(self, named):
        """The order's report, or the rejection."""
        (answer,) = self._send(commands.QueryOrder, commands.OrderRef(named)).events
        return answer

    def quote_entry(self, bid=None, ask=None, instrument=FRONT, **terms):
        """A side is (quantity, price)."""
        given = [(side, *entry) for side, entry in ((Side.BUY, bid), (Side.SELL, ask)) if entry]
        sides = [self.market.terms(*side, capacity=Capacity.MARKET_MAKING, **terms) for side in given]
        return commands.QuoteEntry(instrument, tuple(sides))

    def quote(self, bid=None, ask=None, **terms):
        return self.mass_quote(self.quote_entry(bid, ask, **terms))

    def mass_quote(self, *entries):
        return self._send(commands.EnterQuotes, self._id(), entries)

    def cancel_quotes(self, *scope):
        return self._send(commands.CancelQuotes, scope)

    def withdraw_quotes(self, withdrawn=True):
        return self._send(commands.WithdrawQuotes, (self.market.product.symbol,), withdrawn)

    def mass_cancel(self, symbol=None, instrument=None, side=None):
        return self._send(commands.MassCancel, self._id(), symbol, instrument, side and self.market.side(side))

    def request_quote(self, quantity=None, side=None):
        return self._send(commands.RequestQuote, self._id(), FRONT, side and self.market.side(side), quantity)

    def request_trade(self, quantity, instrument=FRONT):
        return self._send(commands.RequestTrade, self._id(), instrument, quantity)

    def improve(self, quantity, price, *, ensured=(), simple=(), only=None, furthest=None, cross_id="x", flaw=None):
        """A client's ensured buy against the firm's simple sell; `ensured` and `simple` override their terms.

        With `only` "ensured" or "simple", that side is sent alone.
        """
        common = {"quantity": quantity, "price": price, "cross_id": cross_id}
        both = {
            "ensured": {**common, "side": Side.BUY, "capacity": Capacity.AGENT, "client": "CLIENT", **dict(ensured)},
            "simple": {**common, "side": Side.SELL, **dict(simple)},
        }
        market = self.market
        sides = tuple(commands.ImproveSide(self._id(), market.terms(**both[n])) for n in ([only] if only else both))
        ensured_side, furthest = market.side(Side.BUY), market.price(furthest)
        return self._send(commands.EnterImprove, cross_id, FRONT, ensured_side, sides, furthest, flaw)

    def cross(self, quantity, price, *, rests=False, cross_id="x", **terms):
        """As one request, with the buy side first. With a contra firm, only that side."""
        market = self.market
        named = (Side.BUY,) if "contra_firm" in terms else Side
        sides = tuple(
            commands.ImproveSide(self._id(), market.terms(side, quantity, price, cross_id=cross_id, **terms))
            for side in named
        )
        return self._send(commands.EnterCross, cross_id, FRONT, market.side(Side.BUY), sides, rests)

    def disconnect(self):
        return self._send(commands.Disconnect)

    def _id(self, given=None):
        self._count += 1
        return given or f"{self._prefix}{self._count}"

    def _send(self, command, *fields):
        return self.market.send(command(self.session, *fields))
