"""The market that a log is judged by: its products, strategies and sessions, and a reader for each dialect."""

from collections.abc import Sequence

from venue.conformance.checks.tracking import Context, LoggedOrder, LoggedSession
from venue.conformance.checks.venues import is_surely_t7
from venue.conformance.dialects import admit_traders
from venue.conformance.logs.entries import Logged
from venue.engine.core import Engine
from venue.engine.model.terms import InstrumentRef, Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.translators import dialect_of
from venue.reference.codes import logs as catalogue_logs
from venue.reference.dialects import DEFAULT_DIALECT, DIALECTS
from venue.reference.participants import Session
from venue.reference.setup import Setup

_CAPACITY_TAGS = (tag.ORDER_CAPACITY, tag.RULE80_A, tag.CUSTOMER_OR_FIRM, tag.TRADING_CAPACITY)


class ListedMarket:
    """Unless `configured`, the setup is the demo's. Only its products' kinds and ticks are trusted then."""

    def __init__(self, context: Context, setup: Setup, *, configured: bool) -> None:
        self._context = context
        self.configured = configured
        self._mentioned: set[tuple[str, str | None]] = set()
        self.follow(setup)

    def follow(self, setup: Setup) -> None:
        """Judge by this market from now on."""
        engine = Engine(setup, 0)
        self.products = {product.symbol: product for product in setup.products}
        self.sessions = {session.comp_id: session for session in setup.sessions if self.configured}
        self.instruments = [book.instrument for book in engine.market.books.values()]
        self.strategy_kinds = {str(one.id): one.strategy for one in self.instruments if self.configured and one.legs}
        self.symbols_by_segment = setup.symbols_by_segment
        self._singles = {(one.product.symbol, str(one.id)) for one in self.instruments if not one.legs}
        anonymous = [
            Session(comp_id="", firm="", trader="", dialect=name, strict=strict, extensions=spec.has_extensions)
            for name, spec in DIALECTS.items()
            for strict in (False, True)
        ]
        self._readers = {(one.dialect, one.strict): dialect_of(one)(one, engine) for one in anonymous}
        for reader in self._readers.values():
            # What this venue does not emulate breaks no rule.
            reader.is_lenient = True

    def is_single(self, named: InstrumentRef) -> bool:
        """Whether it is known by its id to be no strategy."""
        return (named.symbol, named.id) in self._singles

    def read(self, session: LoggedSession, message: FixMessage) -> object:
        return next(iter(self.read_all(session, message)), None)

    def read_all(self, session: LoggedSession, message: FixMessage) -> Sequence[object]:
        """What the session's dialect makes of a request, with its trader taken as logged on."""
        configured = self.sessions.get(session.name)
        # Other venues have some of T7's marks too, and must not be held to its required fields.
        is_plain = session.dialect.marks and not (configured or is_surely_t7(message))
        reader = self._readers[
            (DEFAULT_DIALECT if is_plain else session.dialect).name, bool(configured and configured.strict)
        ]
        admit_traders(reader, message)
        return reader.read(message)

    def mention_unknown(self, session: LoggedSession, entry: Logged, *, symbol: str | None) -> None:
        """Once for each session: that the product is not listed, or with no symbol that the orders are not marked."""
        if (session.name, symbol) not in self._mentioned:
            self._mentioned.add((session.name, symbol))
            doubt = catalogue_logs.NO_PRODUCT(symbol=symbol) if symbol else catalogue_logs.NO_MARKING()
            self._context.collector.undecidable(doubt, entry, session.name)


def shows_capacity(message: FixMessage) -> bool:
    return tag.ORDER_CAPACITY in message or not message.keys().isdisjoint(_CAPACITY_TAGS)


def note_terms(order: LoggedOrder, terms: Terms) -> None:
    order.auction_only = terms.auction_only and str(terms.auction_only)
    order.contra_firm = terms.contra_firm
    order.trader = terms.trader
    order.has_stop = terms.stop_price is not None
