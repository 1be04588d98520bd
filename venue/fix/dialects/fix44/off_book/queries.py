"""TradeCaptureReportRequest(AD): a firm's daily trade report, or what waits for its confirmation.

The answer is a TradeCaptureReportRequestAck(AQ), and a TradeCaptureReport(AE) for each line.
"""

from collections.abc import Callable
from functools import partial

from venue.engine.model.terms import Terms
from venue.engine.rules.checks.instruments import fits
from venue.engine.services.off_book.daily_report import daily_report
from venue.engine.services.off_book.entries import alleged_shares
from venue.engine.services.off_book.events import ShareAlleged
from venue.engine.services.off_book.state import OffBookEntries
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.reading import NO_SYMBOL, Reading
from venue.fix.dialects.fix44.off_book import reports, trade_types
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument
from venue.reference.products.off_book import OffBookType

# TradeRequestType(569), and whether it asks for what is unconfirmed.
_UNMATCHED = {"0": False, "1": False, "2": True}
_SNAPSHOT = {"0": None}
# TradeRequestStatus(750), and TradeRequestResult(749) of a refusal.
_ACCEPTED = 0
_COMPLETED = 1
_REJECTED = 2
_OTHER = 99


def trade_report_request(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading = Reading(dialect, message)
    request_id = printable(reading.id(tag.TRADE_REQUEST_ID)) or "NONE"
    reading.choice(tag.SUBSCRIPTION_REQUEST_TYPE, _SNAPSHOT, None)
    lines = _unconfirmed(reading) if reading.choice(tag.TRADE_REQUEST_TYPE, _UNMATCHED, False) else _trades(reading)
    kind = message.get(tag.TRADE_REQUEST_TYPE, "")
    head = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK),
        (tag.TRADE_REQUEST_ID, request_id),
        (tag.TRADE_REQUEST_TYPE, kind if dialect.tables.value_name(tag.TRADE_REQUEST_TYPE, kind) else 0),
        (tag.SYMBOL, NO_SYMBOL),
    ]
    if reading.flaw:
        result = [(tag.TRADE_REQUEST_RESULT, _OTHER), (tag.TRADE_REQUEST_STATUS, _REJECTED)]
        return [join([*head, *result, (tag.TEXT, dialect.text(reading.flaw))])]
    total = (tag.TOT_NUM_TRADE_REPORTS, len(lines))
    status = (tag.TRADE_REQUEST_STATUS, _ACCEPTED if lines else _COMPLETED)
    answers: list[Request] = [join([*head, total, (tag.TRADE_REQUEST_RESULT, 0), status])]
    for place, write in enumerate(lines, 1):
        last = (tag.LAST_RPT_REQUESTED, "Y" if place == len(lines) else "N")
        answers.append(write([(tag.TRADE_REQUEST_ID, request_id), total, last]))
    return answers


def _trades(reading: Reading) -> list[Callable[[reports.Fields], str]]:
    dialect = reading.dialect
    fields = reading.fields
    day = reading.date(tag.TRADE_DATE, "the report") if tag.TRADE_DATE in fields else None
    trade_id = fields.get(tag.TRD_MATCH_ID)
    return [
        partial(reports.reported_again, dialect, trade, part)
        for trade, part in daily_report(dialect.market, day or dialect.market.today, dialect.session.firm)
        if trade_id in (None, str(trade.id), str(trade.revises))
        and _wanted(reading, trade.instrument, trade.off_book, part.terms)
    ]


def _unconfirmed(reading: Reading) -> list[Callable[[reports.Fields], str]]:
    dialect = reading.dialect
    market = reading.dialect.market
    return [
        partial(_alleged_again, dialect, alleged)
        for entry in OffBookEntries.of(market).by_firm.under(dialect.session.firm)
        for alleged in alleged_shares(market, entry, dialect.session)
        if _wanted(reading, alleged.instrument, entry.offer.kind, alleged.share.terms)
    ]


def _alleged_again(dialect: Dialect, alleged: ShareAlleged, answer: reports.Fields) -> str:
    return reports.alleged_report(dialect, alleged, [(tag.PREVIOUSLY_REPORTED, "Y"), *answer])


def _wanted(reading: Reading, instrument: Instrument, kind: OffBookType | None, terms: Terms) -> bool:
    number = trade_types.number_of(kind, terms)
    ref = reading.instrument()
    get = reading.fields.get
    return (
        get(tag.TRD_SUB_TYPE) in (None, number)
        and get(tag.TRD_TYPE) in (None, number, trade_types.STOCK.get(number))
        and ref.id in (None, str(instrument.id))
        and fits(instrument, ref)
    )
