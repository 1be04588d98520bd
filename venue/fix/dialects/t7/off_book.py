"""Off-book trades as a FIX LF back-office session gets them."""

from collections.abc import Iterator

from venue.engine.model.events import TradeConfirmed
from venue.engine.model.terms import Side
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.fix44.off_book.trade_types import NUMBERS, number_of
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.parties import parties
from venue.fix.dialects.t7.reports import CAPACITY_VALUES, instrument_fields
from venue.fix.dialects.t7.trade_ids import of_leg, side_trade_id
from venue.fix.dialects.t7.trade_reports import BREAK, MIC, ON_BOOK_SOURCE, OWNER, SUBMIT, VENUE_PARTY, related_strategy
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
from venue.reference.products.contracts import Leg
from venue.reference.products.off_book import OffBookType
from venue.reference.products.prices import format_price
from venue.reference.times import frankfurt_date

# MessageEventSource(1011)
_TES_SOURCE = 201
# MatchType(574)
_CONFIRMED_TRADE_REPORT = 3


def back_office_reports(dialect: T7Base, confirmed: TradeConfirmed) -> Iterator[str]:
    """A strategy is booked leg by leg."""
    trade = confirmed.trade
    if not trade.instrument.legs:
        yield _report(dialect, confirmed, Leg(trade.instrument, 1), trade.price, position=0)
    for position, (leg, price) in enumerate(zip(trade.instrument.legs, trade.leg_prices, strict=True), 1):
        yield _report(dialect, confirmed, leg, price, position=position)


def _trade_type(dialect: T7Base, confirmed: TradeConfirmed) -> str:
    """FIX LF has no number for a basket, and release 15.0 has none for a compression."""
    kind = confirmed.trade.off_book
    if kind in (OffBookType.BASKET, OffBookType.SUBSTITUTION):
        return NUMBERS[OffBookType.TRADE_AT_MARKET]
    number = number_of(kind, confirmed.part.terms)
    is_known = dialect.may_send(MsgType.TRADE_CAPTURE_REPORT, tag.TRD_TYPE, number)
    return number if is_known else NUMBERS[OffBookType.BLOCK]


def _report(dialect: T7Base, confirmed: TradeConfirmed, leg: Leg, price: int, *, position: int) -> str:
    """An outright is its own only leg, at position 0."""
    trade = confirmed.trade
    part = confirmed.part
    terms = confirmed.part.terms
    quantity = part.quantity * abs(leg.ratio)
    report_id = f"{confirmed.exec_id}.{position}" if position else str(confirmed.exec_id)
    original = trade.id if confirmed.cause else trade.revises
    head: list[tuple[int, object]] = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, report_id),
        (tag.TRADE_ID, of_leg(trade.id, position)),
        (tag.TRD_MATCH_ID, of_leg(trade.id, position)),
        (tag.ORIG_TRADE_ID, of_leg(original, position) if original else None),
        (tag.PACKAGE_ID, trade.id if trade.off_book else None),
        (tag.LAST_MKT, MIC),
        (tag.LAST_PX, format_price(price)),
        (tag.LAST_QTY, quantity),
        (tag.TRADE_DATE, format_date(frankfurt_date(trade.time_ns))),
        (tag.MULTI_LEG_REPORTING_TYPE, plain.ONE_LEG if position else plain.OUTRIGHT),
        (tag.MATCH_TYPE, _CONFIRMED_TRADE_REPORT if trade.off_book else None),
        (tag.TRD_TYPE, _trade_type(dialect, confirmed)),
        (tag.TRANSFER_REASON, OWNER),
        (tag.TRADE_REPORT_TYPE, BREAK if confirmed.cause else SUBMIT),
        (tag.REVERSAL_INDICATOR, "Y" if confirmed.cause else None),
        (tag.MESSAGE_EVENT_SOURCE, _TES_SOURCE if trade.off_book else ON_BOOK_SOURCE),
        (tag.TRADING_CAPACITY, CAPACITY_VALUES[terms.capacity]),
        (tag.U_TRANSACT_TIME, confirmed.time_ns),
        *(related_strategy(dialect, trade.instrument) if position else ()),
    ]
    share = [
        (tag.SIDE, plain.SIDE_VALUES[Side(part.side if leg.ratio > 0 else -part.side)]),
        (tag.SIDE_LAST_QTY, quantity),
        (tag.SIDE_TRADE_ID, side_trade_id(report_id)),
    ]
    booking = [
        (tag.ACCOUNT, terms.account),
        (tag.POSITION_EFFECT, plain.EFFECT_VALUES[terms.effect_in(leg.instrument)]),
        (tag.STRATEGY_LINK_ID, trade.id if position else None),
    ]
    sides = plain.group(tag.NO_SIDES, [join(share) + parties(part.session, terms) + join(booking)])
    return join(head) + instrument_fields(leg.instrument) + VENUE_PARTY + sides
