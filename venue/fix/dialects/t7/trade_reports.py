"""FIX LF's TradeCaptureReport(AE) of an on-book trade: the binding record, and its reversal."""

from collections.abc import Iterator

from venue.engine.model.events import Change, FillRevised, OrderReport
from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.fix import tags as tag
from venue.fix.codec import join
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.common.reports import group
from venue.fix.dialects.t7.reports import (
    CAPACITY_VALUES,
    instrument_fields,
    leg_booking,
    liquidity,
    match_type,
    parties,
)
from venue.fix.timestamps import format_date
from venue.fix.values import MsgType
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
_LEG_ID_STEP = 100_000_000


def revision_reports(revised: FillRevised) -> Iterator[str]:
    """FIX LF has no ExecType for a bust. The trade is reversed, and a corrected one is reported anew."""
    original = revised.fill_before.trade_id
    yield from trade_reports(
        revised.report._replace(fill=revised.fill_before, exec_id=revised.reversal_id), BREAK, original
    )
    if revised.report.change is Change.CORRECTED:
        yield from trade_reports(revised.report, _NO_WAS, original)


def taken_up_revision_reports(revised: TakenUpTradeRevised) -> Iterator[str]:
    """As `revision_reports`, for a firm that holds the trade and had no order in it."""
    booking = revised.booking
    yield _taken_up_report(revised, BREAK, f"V{booking.name}", booking.price)
    if revised.corrected_price is not None:
        yield _taken_up_report(revised, _NO_WAS, f"W{booking.name}", revised.corrected_price)


def _taken_up_report(revised: TakenUpTradeRevised, kind: int, report_id: str, price: int) -> str:
    booking = revised.booking
    assert revised.session is not None
    head = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, report_id),
        (tag.TRADE_ID, booking.trade_id),
        (tag.ORIG_TRADE_ID, booking.trade_id),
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
    ]
    side = [
        (tag.SIDE, plain.SIDE_VALUES[booking.side]),
        (tag.SIDE_LAST_QTY, booking.quantity),
        (tag.POSITION_EFFECT, plain.EFFECT_VALUES[booking.effect]),
    ]
    sides = group(tag.NO_SIDES, [join(side) + parties(revised.session, booking.terms)])
    return join(head) + instrument_fields(booking.instrument) + VENUE_PARTY + sides


def trade_reports(report: OrderReport, kind: int = SUBMIT, original: int | None = None) -> Iterator[str]:
    """The binding record of one order's part in a trade. A strategy is booked leg by leg."""
    if report.fill is None:
        return
    if not report.fill.legs:
        booking = report.terms.account, plain.EFFECT_VALUES[report.terms.position_effect]
        yield _trade_report(report, report.exec_id, booking, kind=kind, original=original)
    for exec_id, leg in plain.leg_reports(report):
        leg_booked = leg_booking(report, leg.instrument)
        yield _trade_report(leg, exec_id, leg_booked, kind=kind, original=original, link=report.fill.trade_id)


def side_trade_id(report_id: object) -> int:
    """A whole number, also for a leg, whose report has an id such as `14.2`."""
    exec_id, _, leg = str(report_id).partition(".")
    return int(leg or 0) * _LEG_ID_STEP + int(exec_id)


def _trade_report(
    report: OrderReport,
    exec_id: object,
    booking: tuple[str | None, str],
    *,
    kind: int,
    original: int | None,
    link: int | None = None,
) -> str:
    terms = report.terms
    fill = report.fill
    assert fill is not None
    side = join(
        [
            (tag.SIDE, plain.SIDE_VALUES[terms.side]),
            (tag.SIDE_LAST_QTY, fill.quantity),
            (tag.SIDE_TRADE_ID, side_trade_id(exec_id)),
            *zip((tag.ACCOUNT, tag.POSITION_EFFECT), booking, strict=True),
            (tag.ORDER_CATEGORY, _QUOTE if report.is_quote else _ORDER),
            (tag.SIDE_LIQUIDITY_IND, liquidity(fill)),
            (tag.STRATEGY_LINK_ID, link),
            (tag.ORDER_ID, report.order_id),
            (tag.CL_ORD_ID, report.cl_ord_id),
            (tag.ORD_TYPE, plain.TYPE_VALUES[terms.type]),
            (tag.PRICE, price_text(terms.price)),
            (tag.LEAVES_QTY, report.open),
            (tag.CUM_QTY, report.filled),
        ]
    )
    head = join(
        [
            (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
            (tag.TRADE_REPORT_ID, exec_id),
            (tag.TRADE_ID, fill.trade_id),
            (tag.TRD_MATCH_ID, fill.trade_id),
            (tag.LAST_MKT, MIC),
            (tag.LAST_PX, format_price(fill.price)),
            (tag.LAST_QTY, fill.quantity),
            (tag.TRADE_DATE, format_date(frankfurt_date(report.time_ns))),
            (tag.MULTI_LEG_REPORTING_TYPE, plain.OUTRIGHT if link is None else plain.ONE_LEG),
            (tag.MATCH_TYPE, match_type(fill)),
            (tag.TRD_TYPE, _REGULAR_TRADE),
            (tag.TRANSFER_REASON, OWNER),
            (tag.TRADE_REPORT_TYPE, kind),
            (tag.REVERSAL_INDICATOR, "Y" if kind == BREAK else None),
            (tag.ORIG_TRADE_ID, original),
            (tag.MESSAGE_EVENT_SOURCE, ON_BOOK_SOURCE),
            (tag.TRADING_CAPACITY, CAPACITY_VALUES[terms.capacity]),
            (tag.U_TRANSACT_TIME, report.time_ns),
        ]
    )
    sides = group(tag.NO_SIDES, [side + parties(report.session, terms)])
    return head + instrument_fields(report.instrument) + VENUE_PARTY + sides
