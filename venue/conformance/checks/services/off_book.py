"""A client's TradeCaptureReport(AE) against the rules of the T7 Entry Service (Conditions 4.3, 4.4, 4.6, 4.9)."""

from functools import partial
from typing import NamedTuple

from venue.conformance.checks.breaches import breach_of
from venue.conformance.checks.venue_clock import judge_span, venue_time
from venue.conformance.logs.entries import Logged
from venue.engine.core import Engine
from venue.engine.model.terms import Capacity
from venue.engine.services.off_book.commands import EnterOffBook
from venue.engine.services.off_book.conditions import party_breach
from venue.engine.services.off_book.eligibility import block_shares_breach, check_owners, type_breach
from venue.engine.services.off_book.time_limits import late_entry_breach, provider_limit_ns, time_to_confirm_ns
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.fix44.off_book.requests import trade_capture_report
from venue.fix.dialects.fix44.off_book.trade_types import NUMBERS, QUALIFIED_BLOCK
from venue.fix.dialects.translators import dialect_of
from venue.fix.timestamps import Moment, parse_timestamp
from venue.reference.codes import logs as catalogue_logs
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.off_book import OffBookType
from venue.reference.rulebook.editions import Edition
from venue.reference.setup import Setup
from venue.reference.times import format_seconds

# TradeReportType(856)
_ENTER = "0"
_ALLEGED = "1"
_CONFIRM = "2"
# TradeReportTransType(487)
_NEW = "0"
_CANCEL = "1"
_RELEASE = "3"
# TrdType(828) and TrdSubType(829). 2 is FIX's own number for an EFP, and does not say which of Eurex's two.
_KINDS = {number: kind for kind, number in NUMBERS.items()} | {
    QUALIFIED_BLOCK: OffBookType.BLOCK,
    "2": OffBookType.EFP_I,
}
# The tag in which a confirmation names an entry, and the one in which the venue gave that id.
_REFERENCES = {
    tag.TRADE_REPORT_REF_ID: tag.TRADE_REPORT_ID,
    tag.SECONDARY_TRADE_REPORT_REF_ID: tag.SECONDARY_TRADE_REPORT_ID,
}


class _Alleged(NamedTuple):
    at: Moment
    time_to_confirm_ns: int


class EntryCheck:
    def __init__(self, setup: Setup, *, configured: bool) -> None:
        self.follow(setup, configured=configured)
        # By client, the tag that a confirmation names it in, and id.
        self._alleged: dict[tuple[str, int, str], _Alleged] = {}

    def follow(self, setup: Setup, *, configured: bool) -> None:
        self._terms = {product.symbol: product.off_book for product in setup.products if configured}
        self._sessions = {session.comp_id: session for session in setup.sessions if configured}
        # With no firm of its own, the reader leaves a side that names none without one.
        nobody = Session(comp_id="", firm="", trader="")
        self._reader = dialect_of(nobody)(nobody, Engine(setup, 0))

    def note_alleged(self, client: str, entry: Logged) -> None:
        message = entry.message
        if message.get(tag.TRADE_REPORT_TYPE) != _ALLEGED or message.get(tag.TRADE_REPORT_TRANS_TYPE, _NEW) != _NEW:
            return
        limit_ns = time_to_confirm_ns(_kind_of(message) or OffBookType.BLOCK)
        if limit_ns is None or not (now := venue_time(entry)):
            return
        for reference_tag, id_tag in _REFERENCES.items():
            key = client, reference_tag, message.get(id_tag, "")
            # The answer to a query repeats it, with a later time.
            if id_tag in message and not (tag.TRADE_REQUEST_ID in message and key in self._alleged):
                self._alleged[key] = _Alleged(now, limit_ns)

    def breach(self, client: str, message: FixMessage, now: Moment | None, edition: Edition) -> Refusal | None:
        report_type = message.get(tag.TRADE_REPORT_TYPE, _ENTER)
        if message.get(tag.TRADE_REPORT_TRANS_TYPE) in (_CANCEL, _RELEASE):
            return None
        if report_type == _CONFIRM:
            return self._confirmation(client, message, now) if edition.off_book_types else None
        if report_type != _ENTER or (kind := _kind_of(message)) is None:
            return None
        (offer,) = trade_capture_report(self._reader, message)
        if not isinstance(offer, EnterOffBook):
            return None
        return (
            type_breach(offer.kind, edition)
            or self._lateness(client, offer, kind, message, now, edition)
            or (self._minimum(client, offer, message) if kind is OffBookType.BLOCK else None)
            or _owners(offer, message)
        )

    def _confirmation(self, client: str, message: FixMessage, now: Moment | None) -> Refusal | None:
        if (session := self._sessions.get(client)) and (breach := party_breach(session)):
            return breach
        for number in _REFERENCES:
            if alleged := self._alleged.get((client, number, message.get(number, ""))):
                rule = partial(_late_confirmation, limit_ns=alleged.time_to_confirm_ns, name=message[number])
                if breach := judge_span(alleged.at, now, rule):
                    return breach
        return None

    def _lateness(
        self,
        client: str,
        offer: EnterOffBook,
        kind: OffBookType,
        message: FixMessage,
        now: Moment | None,
        edition: Edition,
    ) -> Refusal | None:
        # The command has the time, but not how many digits it was given with.
        stamps = (parse_timestamp(value) for number, value in message.pairs if number == tag.TRD_REG_TIMESTAMP)
        agreed = next((stamp for stamp in stamps if stamp and stamp.ns == offer.agreed_ns), None)
        session = self._sessions.get(client)
        terms = self._terms.get(message.get(tag.SYMBOL, ""))
        limit_ns = provider_limit_ns(session, terms, edition) if terms and session else None
        return judge_span(agreed, now, partial(late_entry_breach, kind=kind, provider_limit_ns=limit_ns))

    def _minimum(self, client: str, offer: EnterOffBook, message: FixMessage) -> Refusal | None:
        symbol = message.get(tag.SYMBOL, "")
        terms = self._terms.get(symbol)
        if terms is None or OffBookType.BLOCK not in terms.minimums:
            return None
        sender = self._sessions[client].firm if client in self._sessions else client
        # A quantity that could not be read is 0.
        shares = [share._replace(firm=share.firm or sender) for share in offer.shares if share.terms.quantity > 0]
        return block_shares_breach(terms, shares, symbol)


def _kind_of(message: FixMessage) -> OffBookType | None:
    return _KINDS.get(message.get(tag.TRD_SUB_TYPE, "")) or _KINDS.get(message.get(tag.TRD_TYPE, ""))


def _late_confirmation(alleged_ns: int, now_ns: int, *, limit_ns: int, name: str) -> Refusal | None:
    """The engine never sees one: by then a timer has deleted the entry."""
    age_ns = now_ns - alleged_ns
    return catalogue_logs.CONFIRMED_LATE(id=name, age=format_seconds(age_ns)) if age_ns > limit_ns else None


def _owners(offer: EnterOffBook, message: FixMessage) -> Refusal | None:
    """Only owners that the message shows: a firm on both sides may be acting for two clients."""
    marked = sum(number == tag.ORDER_CAPACITY for number, _ in message.pairs) > 1
    shown = [
        share
        for share in offer.shares
        if (share.terms.client if share.terms.capacity is Capacity.AGENT else share.firm and marked)
    ]
    return breach_of(check_owners, shown)
