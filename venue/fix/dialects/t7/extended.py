"""FIX LF with our own extensions: what the real exchange offers on other interfaces, in FIX 4.4's messages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

from venue.engine.model import commands, events
from venue.fix.codec import FixMessage
from venue.fix.dialects.common import account_news
from venue.fix.dialects.common.base import Dialect, Reader, Request, Writer
from venue.fix.dialects.fix44 import off_book
from venue.fix.dialects.fix44.dialect import Fix44
from venue.fix.dialects.t7.dialect import T7
from venue.fix.tables import TABLES
from venue.fix.values import MsgType
from venue.reference.codes import catalogue
from venue.reference.products.contracts import Instrument

_TRADING = (MsgType.QUOTE, MsgType.MASS_QUOTE, MsgType.QUOTE_CANCEL, MsgType.TRADE_CAPTURE_REPORT)
_QUERIES = (
    MsgType.MARKET_DATA_REQUEST,
    MsgType.SECURITY_LIST_REQUEST,
    MsgType.SECURITY_STATUS_REQUEST,
    MsgType.TRADE_CAPTURE_REPORT_REQUEST,
)
_EVENTS = (
    events.QuotesAnswered,
    events.QuotesCancelled,
    events.QuoteRemoved,
    events.QuotesWithdrawn,
    events.Announcement,
    events.Notice,
    *off_book.FEATURE.writers,
)


def _by_a_user(reader: Reader) -> Reader:
    def read(dialect: T7, message: FixMessage) -> Sequence[Request]:
        if not dialect.users:
            return [dialect.refuse(message, catalogue.USER_NOT_IN(user="(any)"))]
        return reader(dialect, message)

    return read


def _reject(dialect: T7, rejected: events.Rejected, request: FixMessage | None) -> Iterable[str]:
    plain = isinstance(rejected.command, (commands.CancelQuotes, commands.WithdrawQuotes, *off_book.FEATURE.rejects))
    return (Fix44 if plain else T7).writers[events.Rejected](dialect, rejected, request)


class T7Extended(T7):
    tables = TABLES["t7x-any"]
    queries = T7.queries | set(_QUERIES)
    publishers = Fix44.publishers
    readers: ClassVar[Mapping[str, Reader]] = {
        **T7.readers,
        **{kind: _by_a_user(Fix44.readers[kind]) for kind in _TRADING},
        **{kind: Fix44.readers[kind] for kind in _QUERIES},
    }
    writers: ClassVar[Mapping[type, Writer]] = {
        **T7.writers,
        **account_news.WRITERS,
        **{kind: Fix44.writers[kind] for kind in _EVENTS},
        events.Rejected: _reject,
    }

    def instrument_fields(self, instrument: Instrument) -> str:
        """The extensions name an instrument in full, as FIX 4.4 does."""
        return Dialect.instrument_fields(self, instrument)
