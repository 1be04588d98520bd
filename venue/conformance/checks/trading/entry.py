"""What the engine would refuse in a request, whatever the book holds. The reader and the rules are the engine's own."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from venue.conformance.checks.breaches import breach_of, naming_request
from venue.conformance.checks.collector import NO_HISTORY
from venue.conformance.checks.tracking import Context, LoggedSession
from venue.conformance.checks.trading.listed import ListedMarket
from venue.conformance.checks.trading.strategies import StrategyCheck
from venue.conformance.checks.venues import Venues
from venue.conformance.findings import Party, Severity
from venue.conformance.logs.entries import Logged
from venue.engine.model import commands
from venue.engine.model.terms import InstrumentRef, Side
from venue.engine.rules.checks import order_types
from venue.engine.rules.checks.terms import check_above_zero, check_quantity, check_spread, off_tick
from venue.engine.rules.crosses.timed_cross_conditions import edition_breach
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.reading import MAX_ID_LENGTH
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal

# Orders and replaces are left to `terms.py`.
REQUESTS = frozenset(
    {
        MsgType.ORDER_CANCEL_REQUEST, MsgType.QUOTE, MsgType.MASS_QUOTE, MsgType.QUOTE_CANCEL, MsgType.QUOTE_REQUEST,
        MsgType.CROSS_REQUEST, MsgType.NEW_ORDER_CROSS, MsgType.ENTER_CLIP_REQUEST, MsgType.ORDER_MASS_CANCEL_REQUEST,
        MsgType.ORDER_MASS_ACTION_REQUEST,
    }
)  # fmt: skip
# Fields that differ from one request to the next, and that no reader looks at, or only as an id.
VARYING = frozenset(
    {
        tag.BODY_LENGTH, tag.CHECK_SUM, tag.MSG_SEQ_NUM, tag.SENDING_TIME, tag.ORIG_SENDING_TIME, tag.TRANSACT_TIME,
        tag.LAST_MSG_SEQ_NUM_PROCESSED, tag.SECONDARY_CL_ORD_ID, tag.CL_ORD_LINK_ID, tag.TEXT, tag.CL_ORD_ID,
        tag.ORIG_CL_ORD_ID, tag.ORDER_ID,
    }
)  # fmt: skip
MAX_REMEMBERED = 20_000
_VARYING_IN_CANCELS = VARYING | {tag.ORDER_QTY}
# Limits of this emulator, which break no rule of Eurex.
_EMULATORS_OWN = (catalogue.NOT_EMULATED, catalogue.TOO_MANY_ENTRIES)
# Eurex changed ticks before this, so the built-in figures may not fit an older log.
_BUILT_IN_TICKS_SINCE = "2021"
# Whatever a logger puts in their place, the request means the same.
_NAMES = frozenset(
    {
        tag.SENDER_COMP_ID, tag.TARGET_COMP_ID, tag.SENDER_SUB_ID, tag.TARGET_SUB_ID, tag.ACCOUNT, tag.PARTY_ID,
        tag.CLIENT_ID, tag.TEXT,
    }
)  # fmt: skip
_LABEL = re.compile(r"[A-Za-z0-9]+\([0-9]+\)")


class Breach(NamedTuple):
    refusal: Refusal
    # False where the log leaves room for doubt.
    is_certain: bool = True


class EntryCheck:
    def __init__(self, context: Context, market: ListedMarket, strategies: StrategyCheck, venues: Venues) -> None:
        self._context = context
        self._market = market
        self._strategies = strategies
        self._venues = venues
        # For each kind of cancel that was sound, the length of its longest ClOrdID(11).
        self._sound_cancels: dict[object, int] = {}

    def request(self, session: LoggedSession, entry: Logged) -> None:
        message = entry.message
        kind = None
        if tag.ORIG_CL_ORD_ID in message:
            kind = message.without(_VARYING_IN_CANCELS)
            if has_sound_ids(message, self._sound_cancels.get(kind, 0)):
                return
        if not (self.can_judge(entry) and self._venues.observe(session.name, message, self._market.products)):
            return
        found = (self._breaches(session, message, command) for command in self._market.read_all(session, message))
        if breach := next((breach for breaches in found for breach in breaches if breach), None):
            self.report(session, entry, breach)
        elif kind and message[tag.MSG_TYPE] == MsgType.ORDER_CANCEL_REQUEST:
            if len(self._sound_cancels) >= MAX_REMEMBERED // 10:
                self._sound_cancels.clear()
            self._sound_cancels[kind] = len(message.get(tag.CL_ORD_ID, ""))

    def can_judge(self, entry: Logged) -> bool:
        """Not what the logger spoilt, nor what would never get past the session layer."""
        return entry.masked <= _NAMES and not (entry.cut or self._context.malformed == self._context.position)

    def report(self, session: LoggedSession, entry: Logged, breach: Breach, history: int = NO_HISTORY) -> None:
        self._context.malformed = self._context.position
        severity = Severity.ERROR if breach.is_certain else Severity.WARNING
        refusal = naming_request(breach.refusal, entry.message)
        about = about_field(breach.refusal)
        self._context.collector.add(severity, refusal, entry, Party.CLIENT, session.name, history, about=about)

    def price_breach(self, message: FixMessage, named: InstrumentRef, what: str, price: int | None) -> Breach | None:
        """A strategy has a tick of its own, and may trade at or below zero."""
        if price is None or named.legs or self._strategies.is_one(named.symbol, named.id, message):
            return None
        product = self._market.products.get(named.symbol or "")
        if product and not product.ticks.allows(price):
            is_certain = self._market.configured or message.get(tag.SENDING_TIME, "") >= _BUILT_IN_TICKS_SINCE
            return Breach(off_tick(product.ticks, price, what), is_certain)
        if refusal := breach_of(check_above_zero, price, what, named.symbol or "a single contract"):
            # An id alone may be that of a strategy which was created before the log starts.
            return Breach(refusal, named.id is None or bool(named.maturity) or self._market.is_single(named))
        return None

    def _breaches(self, session: LoggedSession, message: FixMessage, command: object) -> Iterator[Breach | None]:
        if isinstance(command, commands.EnterQuotes):
            for quote in command.entries:
                yield from self._quote_breaches(session, message, quote)
        elif isinstance(command, commands.WithSides):
            if isinstance(command, commands.EnterCross):
                yield certain(edition_breach(self._context.collector.edition))
            for side in command.sides:
                yield certain(breach_of(check_quantity, side.terms.quantity))
                yield self.price_breach(message, command.instrument, "the price", side.terms.price)
            if isinstance(command, commands.EnterImprove):
                yield self.price_breach(message, command.instrument, "the furthest price", command.furthest_price)
        elif isinstance(command, commands.RequestQuote | commands.RequestTrade) and command.quantity is not None:
            yield certain(breach_of(check_quantity, command.quantity))
        yield certain(getattr(command, "flaw", None))

    def _quote_breaches(
        self, session: LoggedSession, message: FixMessage, quote: commands.QuoteEntry
    ) -> Iterator[Breach | None]:
        edition = self._context.collector.edition
        entered = [terms for terms in quote.sides if terms.quantity]
        quoter = self._market.sessions.get(session.name)
        product = self._market.products.get(quote.instrument.symbol or "")
        if entered and quoter and product:
            yield certain(breach_of(order_types.check_quote_kind, quoter, product, edition))
        if entered:
            yield certain(breach_of(order_types.check_self_match_exists, entered[0], edition))
        for terms in entered:
            yield certain(breach_of(check_quantity, terms.quantity))
            what = "the bid" if terms.side is Side.BUY else "the offer"
            yield self.price_breach(message, quote.instrument, what, terms.price)
        yield certain(quote.flaw)
        yield certain(breach_of(check_spread, {one.side: one.price for one in entered if one.price is not None}))


def certain(refusal: Refusal | None) -> Breach | None:
    return None if refusal is None or refusal.reason in _EMULATORS_OWN else Breach(refusal)


def has_sound_ids(message: FixMessage, longest: int) -> bool:
    """A quick test, given the length of a ClOrdID(11) that the reader has passed. If it fails, the reader decides."""
    own = message.get(tag.CL_ORD_ID, "")
    ids = own + message.get(tag.ORIG_CL_ORD_ID, "") + message.get(tag.ORDER_ID, "")
    return 0 < len(own) <= longest and len(ids) <= MAX_ID_LENGTH and ids.isascii() and ids.isprintable()


def about_field(refusal: Refusal) -> str:
    found = _LABEL.search(refusal.sentence) if "{field}" in refusal.reason.template else None
    return found[0] if found else ""
