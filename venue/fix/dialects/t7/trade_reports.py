"""FIX LF's TradeCaptureReport(AE) of an on-book trade: the binding record, and its reversal."""

from collections.abc import Iterator
from typing import NamedTuple

from venue.engine.model.events import Change, Fill, FillRevised, OrderReport
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.common.reports import group
from venue.fix.dialects.t7.base import T7Base
from venue.fix.dialects.t7.clip_ids import shown_id
from venue.fix.dialects.t7.parties import attributes, parties
from venue.fix.dialects.t7.reports import (
    CAPACITY_VALUES,
    handling_instruction,
    instrument_fields,
    leg_booking,
    liquidity,
    match_type,
    product_complex,
)
from venue.fix.dialects.t7.trade_ids import leg_trade_id, of_leg, side_trade_id
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price, price_text
from venue.reference.times import frankfurt_date

MIC = "XEUR"
# RootPartyIDSource(1118) and RootPartyRole(1119)
_BY_MIC = "G"
_VENUE = "73"
VENUE_PARTY = group(
    tag.NO_ROOT_PARTY_IDS,
    [join([(tag.ROOT_PARTY_ID, MIC), (tag.ROOT_PARTY_ID_SOURCE, _BY_MIC), (tag.ROOT_PARTY_ROLE, _VENUE)])],
)
# MessageEventSource(1011)
ON_BOOK_SOURCE = 200
# TransferReason(830)
OWNER = 1
CLEARER = 2
# TrdType(828)
_REGULAR_TRADE = 0
# OrderCategory(1115)
_ORDER = 1
_QUOTE = 2
# TradeReportType(856)
SUBMIT = 0
_NO_WAS = 5
BREAK = 7


class _Leg(NamedTuple):
    """A report's place in the fill of a strategy order."""

    whole: OrderReport
    fill: Fill
    position: int


def revision_reports(dialect: T7Base, revised: FillRevised) -> Iterator[str]:
    """FIX LF has no ExecType for a bust. The trade is reversed, and a corrected one is reported anew."""
    original = revised.fill_before
    reversal = revised.report._replace(fill=original, exec_id=revised.reversal_id)
    yield from trade_reports(dialect, reversal, BREAK, original)
    if revised.report.change is Change.CORRECTED:
        yield from trade_reports(dialect, revised.report, _NO_WAS, original)


def taken_up_revision_reports(dialect: T7Base, revised: TakenUpTradeRevised) -> Iterator[str]:
    """As `revision_reports`, for a firm that holds the trade and had no order in it."""
    booking = revised.booking
    yield _taken_up_report(dialect, revised, BREAK, f"V{booking.name}", booking.price)
    if revised.corrected_price is not None:
        yield _taken_up_report(dialect, revised, _NO_WAS, f"W{booking.name}", revised.corrected_price)


def _taken_up_report(dialect: T7Base, revised: TakenUpTradeRevised, kind: int, report_id: str, price: int) -> str:
    booking = revised.booking
    assert revised.session is not None
    trade = dialect.market.trades.get(booking.trade_id)
    legs = [leg.instrument for leg in trade.instrument.legs] if trade else []
    trade_id = of_leg(booking.trade_id, legs.index(booking.instrument) + 1 if legs else 0)
    head: list[tuple[int, object]] = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, report_id),
        (tag.TRADE_ID, trade_id),
        (tag.ORIG_TRADE_ID, trade_id),
        (tag.LAST_MKT, MIC),
        (tag.LAST_PX, format_price(price)),
        (tag.LAST_QTY, booking.quantity),
        (tag.TRADE_DATE, format_date(booking.day)),
        (tag.TRD_TYPE, _REGULAR_TRADE),
        (tag.TRANSFER_REASON, CLEARER),
        (tag.TRADE_REPORT_TYPE, kind),
        (tag.REVERSAL_INDICATOR, "Y" if kind == BREAK else None),
        (tag.MESSAGE_EVENT_SOURCE, ON_BOOK_SOURCE),
        (tag.TRADING_CAPACITY, CAPACITY_VALUES[booking.account.capacity]),
        (tag.U_TRANSACT_TIME, revised.time_ns),
        *(related_strategy(dialect, trade.instrument) if trade and legs else ()),
    ]
    side = [
        (tag.SIDE, plain.SIDE_VALUES[booking.side]),
        (tag.SIDE_LAST_QTY, booking.quantity),
    ]
    effect = join([(tag.POSITION_EFFECT, plain.EFFECT_VALUES[booking.effect])])
    sides = group(tag.NO_SIDES, [join(side) + parties(revised.session, booking.terms) + effect])
    return join(head) + instrument_fields(booking.instrument) + VENUE_PARTY + sides


def trade_reports(
    dialect: T7Base, report: OrderReport, kind: int = SUBMIT, original: Fill | None = None
) -> Iterator[str]:
    """The binding record of one order's part in a trade. A strategy is booked leg by leg."""
    if report.fill is None:
        return
    if not report.fill.legs:
        yield _trade_report(dialect, report, report.exec_id, kind=kind, original=original)
    for position, (exec_id, leg) in enumerate(plain.leg_reports(report), 1):
        yield _trade_report(
            dialect, leg, exec_id, kind=kind, original=original, leg=_Leg(report, report.fill, position)
        )


def related_strategy(dialect: T7Base, strategy: Instrument) -> list[tuple[int, object]]:
    """What the report of a leg says of its strategy."""
    return [
        (tag.RELATED_SYMBOL, dialect.segment_id(strategy.product.symbol)),
        (tag.RELATED_SECURITY_ID, strategy.id),
        (tag.RELATED_PRODUCT_COMPLEX, product_complex(strategy)),
    ]


def _trade_id(fill: Fill, leg: _Leg | None) -> int:
    return leg_trade_id(fill, leg.position) if leg else fill.trade_id


def _trade_report(
    dialect: T7Base, report: OrderReport, exec_id: object, *, kind: int, original: Fill | None, leg: _Leg | None = None
) -> str:
    fill = report.fill
    assert fill is not None
    trade_id = _trade_id(leg.fill if leg else fill, leg)
    origination = dict(report.terms.echo).get(tag.ORDER_ORIGINATION)
    # The order may be of a session with a later release, which has more values.
    can_tell_origination = dialect.may_send(MsgType.TRADE_CAPTURE_REPORT, tag.ORDER_ORIGINATION, origination)
    head: list[tuple[int, object]] = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, exec_id),
        (tag.TRADE_ID, trade_id),
        (tag.TRD_MATCH_ID, trade_id),
        (tag.LAST_MKT, MIC),
        (tag.LAST_PX, format_price(fill.price)),
        (tag.LAST_QTY, fill.quantity),
        (tag.TRADE_DATE, format_date(frankfurt_date(report.time_ns))),
        (tag.MULTI_LEG_REPORTING_TYPE, plain.ONE_LEG if leg else plain.OUTRIGHT),
        (tag.MATCH_TYPE, match_type(fill)),
        (tag.TRD_TYPE, _REGULAR_TRADE),
        (tag.TRANSFER_REASON, OWNER),
        (tag.TRADE_REPORT_TYPE, kind),
        (tag.REVERSAL_INDICATOR, "Y" if kind == BREAK else None),
        (tag.ORIG_TRADE_ID, _trade_id(original, leg) if original else None),
        (tag.MESSAGE_EVENT_SOURCE, ON_BOOK_SOURCE),
        (tag.TRADING_CAPACITY, CAPACITY_VALUES[report.terms.capacity]),
        (tag.ORDER_ORIGINATION, origination if can_tell_origination else None),
        (tag.U_TRANSACT_TIME, report.time_ns),
    ]
    if leg:
        head += related_strategy(dialect, leg.whole.instrument)
        head.append((tag.ORDER_SIDE, plain.SIDE_VALUES[leg.whole.terms.side]))
    sides = group(tag.NO_SIDES, [_side(report, fill, exec_id, leg)])
    return join(head) + instrument_fields(report.instrument) + VENUE_PARTY + sides


def _side(report: OrderReport, fill: Fill, exec_id: object, leg: _Leg | None) -> str:
    """In the dictionary's order, on which some engines insist within a group."""
    terms = report.terms
    echo = dict(terms.echo)
    own_booking = terms.account, plain.EFFECT_VALUES[terms.position_effect]
    account, effect = leg_booking(leg.whole, report.instrument) if leg else own_booking
    share = [
        (tag.SIDE, plain.SIDE_VALUES[terms.side]),
        (tag.SIDE_LAST_QTY, fill.quantity),
        (tag.SIDE_TRADE_ID, side_trade_id(exec_id)),
    ]
    order = [
        (tag.ACCOUNT, account),
        (tag.POSITION_EFFECT, effect),
        (tag.FREE_TEXT1, echo.get(tag.FREE_TEXT1)),
        (tag.ORDER_CATEGORY, _QUOTE if report.is_quote else _ORDER),
        (tag.SIDE_LIQUIDITY_IND, liquidity(fill)),
        (tag.STRATEGY_LINK_ID, leg.fill.trade_id if leg else None),
        (tag.ORDER_ID, report.order_id),
        (tag.CL_ORD_ID, shown_id(report.session, terms, report.cl_ord_id)),
        (tag.ORD_TYPE, plain.TYPE_VALUES[terms.type]),
        (tag.PRICE, price_text(terms.price)),
        (tag.LEAVES_QTY, report.open),
        (tag.CUM_QTY, report.filled),
    ]
    clearing = [
        (tag.CUST_ORDER_HANDLING_INST, handling_instruction(terms)),
        (tag.FREE_TEXT2, echo.get(tag.FREE_TEXT2)),
        (tag.FREE_TEXT3, echo.get(tag.FREE_TEXT3)),
    ]
    return join(share) + parties(report.session, terms) + join(order) + attributes(terms) + join(clearing)
