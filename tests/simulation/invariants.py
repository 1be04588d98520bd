"""What must hold after every step of the engine, in any product and edition."""

from typing import NamedTuple

from venue.engine.model import events as told
from venue.engine.model.events import OrderReport, PhaseChanged, Rejected, Trade, TradeKind
from venue.engine.services.positions.ledger import positions
from venue.reference.products.contracts import Phase, ProductKind
from venue.reference.products.prices import format_price

_MATCHED = (TradeKind.CONTINUOUS, TradeKind.SYNTHETIC, TradeKind.IMPROVE)
_ANSWERS_FOR_QUOTES = told.QuotesAnswered, told.QuotesCancelled, told.QuotesWithdrawn


class Standing(NamedTuple):
    """What an order's owner must know of it."""

    id: int
    cl_ord_id: str
    terms: object
    status: str
    filled: int
    open: int

    @classmethod
    def of(cls, order):
        """From an order or its report. Book-or-cancel lapses without a word once the order rests (3.6)."""
        number = order.order_id if isinstance(order, OrderReport) else order.id
        terms = order.terms._replace(book_or_cancel=False)
        return cls(number, order.cl_ord_id, terms, order.status, order.filled, order.open)


class Invariants:
    """`sessions_owed` and `firms_owed` collect who must get a message, until the caller clears them."""

    def __init__(self, market):
        self.sessions_owed, self.firms_owed = set(), set()
        self._remember(market)

    def see(self, command, events, market):
        for trade in (event for event in events if isinstance(event, Trade)):
            _check_price(trade)
        _check_phases(events, self._phases)
        orders, holdings, today = self._orders, self._holdings, self._today
        self._remember(market)
        for order in orders | self._orders:
            if orders.get(order) != (self._orders.get(order) or Standing.of(order)):
                _check_order_told(order, orders.get(order), events)
                # In t7, orders expire without a report.
                if (order.session.dialect, order.status) != ("t7", "expired"):
                    self.sessions_owed.add(order.session.comp_id)
        # Premiums start from zero each day.
        compared = slice(None if market.today == today else 2)
        for key in holdings | self._holdings:
            if holdings.get(key, (0, 0, 0))[compared] != self._holdings.get(key, (0, 0, 0))[compared]:
                _check_position_told(*key, events)
                self.firms_owed.add(key[0].firm)

    def _remember(self, market):
        self._today = market.today
        self._phases = {book.instrument.id: book.phase for book in market.books.values()}
        self._orders = {order: Standing.of(order) for own in market.sessions.values() for order in _live(own)}
        self._holdings = {
            (account, instrument.id): (held.long, held.short, held.premium)
            for account, instrument, held in positions(market)
        }


def _live(own):
    return *own.live, *(order for sides in own.quotes.values() for order in sides.values())


def _check_price(trade):
    instrument, price = trade.instrument, trade.price
    # Off-book and corrected prices may be off the tick, as may the leg prices that make a strategy's sum exact.
    if trade.kind in (*_MATCHED, TradeKind.AUCTION):
        assert price % instrument.ticks.tick_at(price) == 0, f"{instrument.name} traded off its tick: {_shown(trade)}"
    legs = zip((leg.instrument for leg in instrument.legs), trade.leg_prices, strict=False)
    for contract, at in legs if instrument.legs else [(instrument, price)]:
        is_future = contract.product.kind is ProductKind.FUTURE
        assert at > 0 or not is_future, f"{contract.name} traded at or below zero: {_shown(trade)}"


def _check_phases(events, before):
    """Matching needs continuous trading. Netting ends an auction, so a change of phase must come with it."""
    phases = dict(before)
    changing = {event.instrument.id for event in events if isinstance(event, PhaseChanged)}
    for event in events:
        if isinstance(event, PhaseChanged):
            phases[event.instrument.id] = event.phase
        elif isinstance(event, Trade) and event.kind in _MATCHED:
            for instrument in (event.instrument, *(leg.instrument for leg in event.instrument.legs)):
                phase = phases[instrument.id]
                assert phase is Phase.CONTINUOUS, f"{instrument.name} traded in phase {phase}: {_shown(event)}"
    for trade in (event for event in events if isinstance(event, Trade) and event.kind is TradeKind.AUCTION):
        phase = phases[trade.instrument.id]
        has_ended = trade.instrument.id in changing and phase is not Phase.HALTED
        assert has_ended, f"{trade.instrument.name} was netted in phase {phase}: {_shown(trade)}"


def _as_of_now(revision, order):
    """A bust or correction says how the fill was booked, which a replace may have changed for the order since."""
    booking = ("capacity", "position_effect", "leg_effects", "trader", "client", "account", "take_up_firm", "echo")
    return revision._replace(terms=revision.terms._replace(**{name: getattr(order.terms, name) for name in booking}))


def _check_order_told(order, before, events):
    """Its last report has the state that it is in. What happens to a quote without a fill may be told for the whole."""
    own = [event for event in events if getattr(event, "session", None) is order.session]
    reports = [_as_of_now(event.report, order) if isinstance(event, told.FillRevised) else event for event in own]
    reports = [report for report in reports if isinstance(report, OrderReport) and report.order_id == order.id]
    is_told = bool(reports) and Standing.of(reports[-1]) == Standing.of(order)
    if order.is_quote and not is_told:
        # An update starts a side afresh, under a new id.
        earlier = [*([before] if before and before.id == order.id else []), *reports]
        filled = earlier[-1].filled if earlier else 0
        removed = [event.instrument for event in own if isinstance(event, told.QuoteRemoved)]
        is_answered = any(isinstance(event, _ANSWERS_FOR_QUOTES) for event in own)
        is_told = filled == order.filled and (is_answered or order.book.instrument in removed)
    assert is_told, f"{order.session.comp_id} was not told of its order: it was {before}, and is {Standing.of(order)}"


def _check_position_told(account, instrument_id, events):
    def is_news(event):
        session = getattr(event, "session", None)
        is_idle = isinstance(event, (Rejected, *_ANSWERS_FOR_QUOTES)) or getattr(event, "fill", True) is None
        return session is not None and session.firm == account.firm and not is_idle

    assert any(map(is_news, events)), f"{account.firm} was not told of its position in {instrument_id}, {account.name}"


def _shown(trade):
    return f"{trade.quantity}@{format_price(trade.price)}, {trade.kind}"
