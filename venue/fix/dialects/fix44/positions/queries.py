"""RequestForPositions(AN), answered by RequestForPositionsAck(AO) and a PositionReport(AP) for each position."""

from venue.engine.model.market import Refused
from venue.engine.rules.checks.instruments import find_books
from venue.engine.services.positions.ledger import positions
from venue.engine.services.positions.state import Account, Position
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.reports import echoed, group
from venue.fix.dialects.fix44.positions.accounts import account_fields, echoed_account, quantities, read_account
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument, Phase
from venue.reference.products.prices import format_price

# PosReqResult(728) and PosReqStatus(729)
_VALID = 0
_INVALID = 1
_NONE_FOUND = 2
_COMPLETED = 0
_REJECTED = 2
_EVERY_ACCOUNT = "ALL"
_Row = tuple[Account, Instrument, Position]


def request(dialect: Dialect, message: FixMessage) -> list[Request]:
    request_id = echoed(message, tag.POS_REQ_ID)
    head = join(
        [
            (tag.MSG_TYPE, MsgType.REQUEST_FOR_POSITIONS_ACK),
            (tag.POS_MAINT_RPT_ID, request_id),
            (tag.POS_REQ_ID, request_id),
        ]
    )
    head += echoed_account(message)
    try:
        rows = _select(dialect, message)
    except Refused as refused:
        why = dialect.text(refused.refusal)
        return [head + join([(tag.POS_REQ_RESULT, _INVALID), (tag.POS_REQ_STATUS, _REJECTED), (tag.TEXT, why)])]
    result = join([(tag.TOTAL_NUM_POS_REPORTS, len(rows)), (tag.POS_REQ_RESULT, _VALID if rows else _NONE_FOUND)])
    reports = [_report(dialect, request_id, number, row) + result for number, row in enumerate(rows, 1)]
    return [head + result + join([(tag.POS_REQ_STATUS, _COMPLETED)]), *reports]


def _select(dialect: Dialect, message: FixMessage) -> list[_Row]:
    reading = Reading(dialect, message)
    reading.id(tag.POS_REQ_ID)
    reading.choice(tag.POS_REQ_TYPE, {"0": None}, None)
    reading.choice(tag.SUBSCRIPTION_REQUEST_TYPE, {"0": None}, None)
    wanted = None if message.get(tag.ACCOUNT) == _EVERY_ACCOUNT else read_account(reading)
    ref = reading.instrument_if_named()
    if reading.flaw:
        raise Refused(reading.flaw)
    ids = ref and {book.instrument.id for book in find_books(dialect.market, ref)}
    return [
        (account, instrument, held)
        for account, instrument, held in positions(dialect.market, dialect.session.firm)
        if (ids is None or instrument.id in ids)
        and (wanted is None or (account.capacity is wanted.capacity and wanted.client in (None, account.client)))
    ]


def _report(dialect: Dialect, request_id: str, number: int, row: _Row) -> str:
    account, instrument, held = row
    book = dialect.market.book_of(instrument)
    prices = book.prices
    # After the close the business date is still today's, though its settlement price now counts as the previous one.
    today = (day.previous for day in prices.settled_days if day.day == dialect.market.today)
    prior = next(today, prices.previous_settlement) if book.phase is Phase.CLOSED else prices.previous_settlement
    fields = [
        (tag.MSG_TYPE, MsgType.POSITION_REPORT),
        (tag.POS_MAINT_RPT_ID, f"{request_id}.{number}"),
        (tag.POS_REQ_ID, request_id),
        (tag.POS_REQ_TYPE, 0),
        (tag.CLEARING_BUSINESS_DATE, format_date(dialect.market.today)),
        (tag.SETTL_PRICE, format_price(prices.settlement or 0)),
        (tag.SETTL_PRICE_TYPE, 1),
        (tag.PRIOR_SETTL_PRICE, format_price(prior or 0)),
    ]
    premium = join([(tag.POS_AMT_TYPE, "PREM"), (tag.POS_AMT, format_price(held.premium))])
    amounts = group(tag.NO_POS_AMT, [premium] if instrument.put_call else [])
    position = quantities("TOT", held.long, held.short)
    return join(fields) + account_fields(account) + dialect.instrument_fields(instrument) + position + amounts
