"""Orders and replaces against Part 3 of the Conditions, by the dialect's reader and the engine's rules."""

from collections.abc import Iterator
from dataclasses import dataclass

from venue.conformance.checks.breaches import breach_of
from venue.conformance.checks.tracking import Context, LoggedOrder, LoggedSession
from venue.conformance.checks.trading.entry import MAX_REMEMBERED, VARYING, Breach, EntryCheck, certain, has_sound_ids
from venue.conformance.checks.trading.expiries import ExpiryCheck
from venue.conformance.checks.trading.listed import ListedMarket, note_terms, shows_capacity
from venue.conformance.checks.trading.strategies import StrategyCheck
from venue.conformance.checks.venues import NEW_ORDERS, Venues, orders_nothing
from venue.conformance.logs.entries import Logged
from venue.engine.model.commands import NewOrder, ReplaceOrder
from venue.engine.model.terms import MAX_QUANTITY, InstrumentRef, OrderType, Terms
from venue.engine.rules.checks import order_types
from venue.engine.rules.checks.terms import check_quantity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.reading import whole_number
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import StrategyKind
from venue.reference.products.prices import parse_price

_VARYING = VARYING | {tag.ORDER_QTY, tag.PRICE}
_MAX_KINDS = 5000


@dataclass(slots=True)
class _SoundKind:
    """Orders that differ only in their ids, quantity and price, of which one has been read in full and was sound."""

    # What the other checks need to know of a new order. None for most orders, which are plain.
    terms: Terms | None
    instrument: InstrumentRef
    has_limit: bool
    longest_id: int


class TermsCheck:
    def __init__(self, context: Context, market: ListedMarket, strategies: StrategyCheck, venues: Venues) -> None:
        self._context = context
        self._market = market
        self._strategies = strategies
        self._venues = venues
        self.entry = EntryCheck(context, market, strategies, venues)
        self.expiries = ExpiryCheck(context)
        self._kinds: dict[object, _SoundKind] = {}
        # With the product's symbol.
        self._sound_prices: set[tuple[str | None, str | None]] = set()

    def forget(self) -> None:
        """The edition or the market changes."""
        self.expiries.finish()
        self._kinds.clear()
        self._sound_prices.clear()

    def order(self, session: LoggedSession, entry: Logged, order: LoggedOrder) -> None:
        """A new order or a replace."""
        message = entry.message
        if tag.NO_LEGS in message and self._strategies.names_one(message):
            self._strategies.order(message, order)
        key = message.without(_VARYING)
        kind = self._kinds.get(key)
        if kind is None or not self._is_as_sound(kind, message):
            self._read_in_full(session, entry, order, key)
        elif kind.terms:
            self._note(session, entry, order, kind.terms)

    def _is_as_sound(self, kind: _SoundKind, message: FixMessage) -> bool:
        quantity = whole_number(message.get(tag.ORDER_QTY, ""))
        if not (quantity and 0 < quantity <= MAX_QUANTITY and has_sound_ids(message, kind.longest_id)):
            return False
        text = message.get(tag.PRICE)
        if not kind.has_limit:
            return text is None or whole_number(text) == 0
        if (kind.instrument.symbol, text) in self._sound_prices:
            return True
        try:
            price = parse_price(text or "")
        except ValueError:
            return False
        if self.entry.price_breach(message, kind.instrument, "the price", price):
            return False
        if not self._strategies.names_one(message) and not kind.instrument.legs:
            if len(self._sound_prices) >= MAX_REMEMBERED:
                self._sound_prices.clear()
            self._sound_prices.add((kind.instrument.symbol, text))
        return True

    def _read_in_full(self, session: LoggedSession, entry: Logged, order: LoggedOrder, key: object) -> None:
        message = entry.message
        symbol = order.instrument.symbol
        if symbol not in self._market.products:
            self._market.mention_unknown(session, entry, symbol=symbol)
        is_marked = tag.POSITION_EFFECT in message and shows_capacity(message)
        if not is_marked and message[tag.MSG_TYPE] == MsgType.NEW_ORDER_SINGLE and not entry.cut:
            self._market.mention_unknown(session, entry, symbol=None)
        if not (self._venues.observe(session.name, message, self._market.products) or orders_nothing(message)):
            return
        command = self._market.read(session, message)
        if not isinstance(command, NewOrder | ReplaceOrder):
            return
        terms = command.terms
        instrument = command.instrument or InstrumentRef(id=order.instrument.security_id, symbol=symbol)
        if not self.entry.can_judge(entry):
            self._note(session, entry, order, terms._replace(good_till=None))
        elif breach := next(filter(None, self._breaches(session, entry, order, command, instrument)), None):
            self._note(session, entry, order, terms._replace(good_till=None))
            self.entry.report(session, entry, breach, order.history)
        else:
            self._note(session, entry, order, terms)
            if command.instrument and (terms.type is OrderType.LIMIT or not self._strategies.names_one(message)):
                self._remember(key, command.cl_ord_id, terms, instrument)

    def _remember(self, key: object, cl_ord_id: str, terms: Terms, instrument: InstrumentRef) -> None:
        if len(self._kinds) >= _MAX_KINDS:
            self._kinds.clear()
        is_notable = terms.auction_only or terms.contra_firm or terms.trader or terms.good_till
        self._kinds[key] = _SoundKind(
            terms=terms if is_notable or terms.stop_price is not None else None,
            instrument=instrument,
            has_limit=terms.price is not None,
            longest_id=len(cl_ord_id),
        )

    def _note(self, session: LoggedSession, entry: Logged, order: LoggedOrder, terms: Terms) -> None:
        if entry.message[tag.MSG_TYPE] in NEW_ORDERS:
            note_terms(order, terms)
        if terms.good_till:
            self.expiries.order(session, entry, terms.good_till)

    def _breaches(
        self,
        session: LoggedSession,
        entry: Logged,
        order: LoggedOrder,
        command: NewOrder | ReplaceOrder,
        instrument: InstrumentRef,
    ) -> Iterator[Breach | None]:
        """In the engine's order."""
        message = entry.message
        terms = command.terms
        if self._strategies.names_one(message):
            yield certain(self._strategy_breach(session, entry, order, terms))
        product = self._market.products.get(instrument.symbol or "")
        yield certain(breach_of(order_types.check_kind, terms, product, self._context.collector.edition))
        yield certain(breach_of(check_quantity, terms.quantity))
        yield self.entry.price_breach(message, instrument, "the price", terms.price)
        yield self.entry.price_breach(message, instrument, "the trigger price", terms.stop_price)
        yield certain(command.flaw)

    def _strategy_breach(
        self, session: LoggedSession, entry: Logged, order: LoggedOrder, terms: Terms
    ) -> Refusal | None:
        """The old inter-product spreads alone took market and stop orders."""
        collector = self._context.collector
        strategy = self._market.strategy_kinds.get(entry.message.get(tag.SECURITY_ID, ""))
        at_best = strategy or StrategyKind.INTER_PRODUCT
        breach = breach_of(order_types.check_strategy_order, terms.type, terms.auction_only, at_best, collector.edition)
        if not breach and strategy is None and terms.type is not OrderType.LIMIT:
            why = f"only an inter-product spread takes {terms.type} orders, and the settings do not list this strategy"
            collector.undecidable(Refusal(catalogue_logs.NO_PRODUCT, why), entry, session.name, order.history)
        return breach
