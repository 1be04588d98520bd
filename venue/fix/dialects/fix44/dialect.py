"""Plain FIX 4.4: all that it sends is valid against the stock dictionary."""

from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

from venue.engine.model import commands, events
from venue.engine.services.risk.events import BreachChanged, StopChanged
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, join
from venue.fix.dialects.common import (
    market_data,
    mass_actions,
    order_cross,
    quote_answers,
    reference_data,
    reports,
    requests,
    revisions,
    strategies,
)
from venue.fix.dialects.common.base import Dialect, Reader, Writer
from venue.fix.dialects.common.fast_paths import with_cancel_templates, with_order_templates
from venue.fix.dialects.fix44 import block_auction, enlight, off_book, positions
from venue.fix.tables import FIX44
from venue.fix.values import MsgType
from venue.reference.participants import Session

_FEATURES = (positions.FEATURE, off_book.FEATURE, enlight.FEATURE, block_auction.FEATURE)
_QUERIES: frozenset[str] = frozenset(
    {
        MsgType.ORDER_STATUS_REQUEST,
        MsgType.MARKET_DATA_REQUEST,
        MsgType.SECURITY_LIST_REQUEST,
        MsgType.SECURITY_STATUS_REQUEST,
        MsgType.TRADING_SESSION_STATUS_REQUEST,
    }
)
_REJECTS: Mapping[type, Callable[[Dialect, events.Rejected, FixMessage], Iterable[str]]] = {
    commands.NewOrder: reports.order_reject,
    commands.QueryOrder: reports.order_reject,
    commands.EnterImprove: reports.order_reject,
    commands.EnterCross: reports.order_reject,
    commands.CreateStrategy: strategies.strategy_reject,
    commands.MassCancel: mass_actions.mass_cancel_reject,
    commands.WithdrawQuotes: quote_answers.quote_cancel_reject,
    commands.RequestQuote: quote_answers.request_reject,
    commands.CancelQuotes: quote_answers.quote_cancel_reject,
    commands.RequestTrade: quote_answers.request_reject,
    **{command: write for feature in _FEATURES for command, write in feature.rejects.items()},
}


def _reject(dialect: Dialect, rejected: events.Rejected, request: FixMessage | None) -> Iterable[str]:
    if isinstance(rejected.command, commands.CancelOrder | commands.ReplaceOrder):
        return reports.cancel_reject(dialect, rejected, rejected.command)
    return _REJECTS[type(rejected.command)](dialect, rejected, request) if request else ()


class Fix44(Dialect):
    tables = FIX44
    readers: ClassVar[Mapping[str, Reader]] = {
        MsgType.NEW_ORDER_SINGLE: with_order_templates(requests.new_order),
        MsgType.ORDER_CANCEL_REPLACE_REQUEST: requests.replace_order,
        MsgType.ORDER_CANCEL_REQUEST: with_cancel_templates(requests.cancel_order),
        MsgType.ORDER_STATUS_REQUEST: requests.query_order,
        MsgType.NEW_ORDER_MULTILEG: requests.new_order,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE: requests.replace_order,
        MsgType.SECURITY_DEFINITION_REQUEST: strategies.create_strategy,
        MsgType.QUOTE: requests.quote,
        MsgType.MASS_QUOTE: requests.mass_quote,
        MsgType.QUOTE_CANCEL: requests.cancel_quotes,
        MsgType.QUOTE_REQUEST: requests.quote_request,
        MsgType.NEW_ORDER_CROSS: order_cross.new_order_cross,
        MsgType.ORDER_MASS_CANCEL_REQUEST: mass_actions.mass_cancel,
        MsgType.MARKET_DATA_REQUEST: market_data.market_data_request,
        MsgType.SECURITY_LIST_REQUEST: reference_data.security_list_request,
        MsgType.SECURITY_STATUS_REQUEST: reference_data.security_status_request,
        MsgType.TRADING_SESSION_STATUS_REQUEST: reference_data.session_status_request,
        **{kind: read for feature in _FEATURES for kind, read in feature.readers.items()},
    }
    writers: ClassVar[Mapping[type, Writer]] = {
        events.OrderReport: reports.order_report,
        events.FillRevised: revisions.fill_revised,
        events.Rejected: _reject,
        events.StrategyDefined: strategies.strategy_defined,
        events.QuotesAnswered: quote_answers.quotes_answered,
        events.QuotesCancelled: quote_answers.quotes_cancelled,
        events.QuoteRemoved: quote_answers.quote_removed,
        events.RequestAccepted: quote_answers.request_accepted,
        events.Announcement: quote_answers.announcement,
        events.QuotesWithdrawn: quote_answers.quotes_withdrawn,
        events.MassCancelled: mass_actions.mass_cancelled,
        events.Notice: mass_actions.notice,
        StopChanged: mass_actions.notice,
        BreachChanged: mass_actions.notice,
        **{event: write for feature in _FEATURES for event, write in feature.writers.items()},
    }
    publishers = (reference_data.reference_data_updates, market_data.market_data_updates)
    queries = _QUERIES.union(*(feature.queries for feature in _FEATURES))

    def mark_as_copy(self, report: str, source: Session) -> str:
        kind, _, body = report.partition(SOH)
        return kind + SOH + join([(tag.ON_BEHALF_OF_COMP_ID, source.comp_id), (tag.COPY_MSG_INDICATOR, "Y")]) + body
