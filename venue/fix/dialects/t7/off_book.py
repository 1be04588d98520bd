"""Off-book trades as a FIX LF back-office session gets them."""

from collections.abc import Iterator

from venue.engine.model.events import TradeConfirmed
from venue.engine.model.terms import Side
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.fix44.off_book.trade_types import NUMBERS, number_of
from venue.fix.dialects.t7.reports import CAPACITY_VALUES, instrument_fields, parties
from venue.fix.dialects.t7.trade_reports import BREAK, MIC, ON_BOOK_SOURCE, OWNER, SUBMIT, VENUE_PARTY, side_trade_id
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price
from venue.reference.times import frankfurt_date

# MessageEventSource(1011)
_TES_SOURCE = 201
# MatchType(574)
_CONFIRMED_TRADE_REPORT = 3


def back_office_reports(confirmed: TradeConfirmed) -> Iterator[str]:
    """A strategy is booked leg by leg."""
    trade = confirmed.trade
    if not trade.instrument.legs:
        yield _report(confirmed, str(confirmed.exec_id), trade.instrument, 1, trade.price)
    for number, (leg, price) in enumerate(zip(trade.instrument.legs, trade.leg_prices, strict=True), 1):
        yield _report(confirmed, f"{confirmed.exec_id}.{number}", leg.instrument, leg.ratio, price)


def _report(confirmed: TradeConfirmed, report_id: str, instrument: Instrument, ratio: int, price: int) -> str:
    trade = confirmed.trade
    part = confirmed.part
    terms = confirmed.part.terms
    quantity = part.quantity * abs(ratio)
    is_leg = bool(trade.instrument.legs)
    # FIX LF has no number for a basket.
    in_basket = trade.off_book in (OffBookType.BASKET, OffBookType.SUBSTITUTION)
    head = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, report_id),
        (tag.TRADE_ID, trade.id),
        (tag.TRD_MATCH_ID, trade.id),
        (tag.ORIG_TRADE_ID, trade.id if confirmed.cause else trade.revises),
        (tag.LAST_MKT, MIC),
        (tag.LAST_PX, format_price(price)),
        (tag.LAST_QTY, quantity),
        (tag.TRADE_DATE, format_date(frankfurt_date(trade.time_ns))),
        (tag.MULTI_LEG_REPORTING_TYPE, plain.ONE_LEG if is_leg else plain.OUTRIGHT),
        (tag.MATCH_TYPE, _CONFIRMED_TRADE_REPORT if trade.off_book else None),
        (tag.TRD_TYPE, NUMBERS[OffBookType.TRADE_AT_MARKET] if in_basket else number_of(trade.off_book, terms)),
        (tag.TRANSFER_REASON, OWNER),
        (tag.TRADE_REPORT_TYPE, BREAK if confirmed.cause else SUBMIT),
        (tag.REVERSAL_INDICATOR, "Y" if confirmed.cause else None),
        (tag.MESSAGE_EVENT_SOURCE, _TES_SOURCE if trade.off_book else ON_BOOK_SOURCE),
        (tag.TRADING_CAPACITY, CAPACITY_VALUES[terms.capacity]),
        (tag.U_TRANSACT_TIME, confirmed.time_ns),
    ]
    side = [
        (tag.SIDE, plain.SIDE_VALUES[Side(part.side if ratio > 0 else -part.side)]),
        (tag.SIDE_LAST_QTY, quantity),
        (tag.SIDE_TRADE_ID, side_trade_id(report_id)),
        (tag.ACCOUNT, terms.account),
        (tag.POSITION_EFFECT, plain.EFFECT_VALUES[terms.position_effect]),
        (tag.STRATEGY_LINK_ID, trade.id if is_leg else None),
    ]
    sides = plain.group(tag.NO_SIDES, [join(side) + parties(part.session, terms)])
    return join(head) + instrument_fields(instrument) + VENUE_PARTY + sides
