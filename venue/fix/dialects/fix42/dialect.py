"""Plain FIX 4.2: the plain readers and writers, with what the older version spells differently."""

from collections.abc import Mapping
from functools import lru_cache
from typing import ClassVar

from venue.engine.core import Engine
from venue.engine.model import events
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.engine.services.risk.events import BreachChanged, StopChanged
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, join
from venue.fix.dialects.common import account_news, mass_actions, revisions
from venue.fix.dialects.common.base import MULTILEG, Dialect, Reader, Writer, plain_instrument_fields
from venue.fix.dialects.common.fast_paths import with_order_templates
from venue.fix.dialects.fix42 import answers, orders, reports
from venue.fix.dialects.fix42.narrowing import narrow, narrowed, narrowed_reader
from venue.fix.dialects.fix44.dialect import Fix44
from venue.fix.tables import TABLES
from venue.fix.values import MsgType
from venue.reference.codes.reasons import Refusal
from venue.reference.participants import Session
from venue.reference.products.contracts import Instrument

_PLAIN_REQUESTS = (
    MsgType.ORDER_CANCEL_REQUEST,
    MsgType.ORDER_STATUS_REQUEST,
    MsgType.QUOTE,
    MsgType.MASS_QUOTE,
    MsgType.QUOTE_CANCEL,
    MsgType.QUOTE_REQUEST,
)
_PLAIN_QUERIES = (MsgType.MARKET_DATA_REQUEST, MsgType.SECURITY_STATUS_REQUEST, MsgType.TRADING_SESSION_STATUS_REQUEST)
_PLAIN_QUOTE_EVENTS = (
    events.QuotesAnswered,
    events.QuotesCancelled,
    events.QuoteRemoved,
    events.QuotesWithdrawn,
    events.RequestAccepted,
)


class Fix42(Dialect):
    tables = TABLES["fix42"]
    readers: ClassVar[Mapping[str, Reader]] = {
        MsgType.NEW_ORDER_SINGLE: with_order_templates(orders.new_order),
        MsgType.ORDER_CANCEL_REPLACE_REQUEST: orders.replace_order,
        **{kind: Fix44.readers[kind] for kind in _PLAIN_REQUESTS},
        **{kind: narrowed_reader(Fix44.readers[kind]) for kind in _PLAIN_QUERIES},
        MsgType.SECURITY_DEFINITION_REQUEST: answers.security_definition_request,
    }
    writers: ClassVar[Mapping[type, Writer]] = {
        events.OrderReport: reports.order_report,
        events.FillRevised: revisions.fill_revised,
        events.Rejected: lambda dialect, rejected, request: dialect.reject(rejected, request),
        events.Announcement: answers.announcement,
        events.Notice: mass_actions.notice,
        StopChanged: mass_actions.notice,
        BreachChanged: mass_actions.notice,
        events.TradeConfirmed: account_news.leg_assumed,
        TakenUpTradeRevised: account_news.taken_up_trade_revised,
        **account_news.WRITERS,
        **{kind: narrowed(Fix44.writers[kind]) for kind in _PLAIN_QUOTE_EVENTS},
    }
    publishers = tuple(narrowed(publisher) for publisher in Fix44.publishers)
    queries = frozenset({MsgType.ORDER_STATUS_REQUEST, MsgType.SECURITY_DEFINITION_REQUEST, *_PLAIN_QUERIES})

    def __init__(self, session: Session, engine: Engine) -> None:
        super().__init__(session, engine)
        self._plain = Fix44(session, engine)

    def reject(self, rejected: events.Rejected, request: FixMessage | None) -> list[str]:
        """Written with the 4.4 tables, since a drop copy may be of a message that 4.2 does not have."""
        return [narrow(text) for text in self._plain.write([rejected], request)]

    def business_reject(self, message: FixMessage, refusal: Refusal, reason: int, old_id: str | None = None) -> str:
        return narrow(super().business_reject(message, refusal, reason, old_id))

    def instrument_fields(self, instrument: Instrument) -> str:
        return _instrument_fields(instrument, self.id_source)

    def mark_as_copy(self, report: str, source: Session) -> str:
        kind, _, body = report.partition(SOH)
        return kind + SOH + join([(tag.ON_BEHALF_OF_COMP_ID, source.comp_id)]) + body


@lru_cache(maxsize=4096)
def _instrument_fields(instrument: Instrument, id_source: str) -> str:
    fields = plain_instrument_fields(instrument, id_source)
    if instrument.legs:
        # 4.2 has no security type for a strategy.
        return fields.replace(join([(tag.SECURITY_TYPE, MULTILEG)]), "")
    month = join([(tag.MATURITY_MONTH_YEAR, instrument.maturity)])
    return fields.replace(SOH + month, SOH + month + join([(tag.MATURITY_DAY, instrument.expiry.day)]))
