"""The TradeCaptureReport(AE) that tells a firm of the bust or correction of a trade which it took up."""

from collections.abc import Iterator

from venue.engine.services.positions.events import TakenUpTradeRevised
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.dialects.common import reports as plain
from venue.fix.dialects.common.base import Dialect
from venue.fix.dialects.common.order_terms import CLIENT
from venue.fix.dialects.fix44.positions.accounts import FIRM
from venue.fix.timestamps import format_date, format_timestamp
from venue.fix.values import ExecType, MsgType
from venue.reference.products.prices import format_price

# TransferReason(830)
GIVE_UP = "GIVE_UP"
# TradeReportTransType(487), TradeReportType(856) and ExecType(150)
_CANCELLED = [(tag.TRADE_REPORT_TRANS_TYPE, 1), (tag.TRADE_REPORT_TYPE, 7), (tag.EXEC_TYPE, ExecType.TRADE_CANCEL)]
_CORRECTED = [(tag.TRADE_REPORT_TRANS_TYPE, 2), (tag.TRADE_REPORT_TYPE, 5), (tag.EXEC_TYPE, ExecType.TRADE_CORRECT)]


def taken_up_trade_revised(dialect: Dialect, event: TakenUpTradeRevised, _: FixMessage | None) -> Iterator[str]:
    booking = event.booking
    account = booking.account
    corrected = event.corrected_price
    head = [
        (tag.MSG_TYPE, MsgType.TRADE_CAPTURE_REPORT),
        (tag.TRADE_REPORT_ID, f"V{booking.name}"),
        (tag.TRADE_REPORT_REF_ID, booking.name),
        *(_CANCELLED if corrected is None else _CORRECTED),
        (tag.TRANSFER_REASON, GIVE_UP),
        (tag.PREVIOUSLY_REPORTED, "N"),
        (tag.TRD_MATCH_ID, booking.trade_id),
        (tag.LAST_PX, format_price(booking.price if corrected is None else corrected)),
        (tag.LAST_QTY, booking.quantity),
        (tag.TRADE_DATE, format_date(booking.day)),
        (tag.TRANSACT_TIME, format_timestamp(event.time_ns)),
    ]
    ids = [(tag.SIDE, plain.SIDE_VALUES[booking.side]), (tag.ORDER_ID, plain.NO_ORDER_ID)]
    parties = plain.party_group({FIRM: account.firm, CLIENT: printable(account.client or "")})
    marks = [
        (tag.ACCOUNT, printable(account.name)),
        *plain.capacity_fields(booking.terms),
        (tag.POSITION_EFFECT, plain.EFFECT_VALUES[booking.effect]),
        (tag.TEXT, dialect.text(event.cause)),
    ]
    side = plain.group(tag.NO_SIDES, [join(ids) + parties + join(marks)])
    yield join(head) + dialect.instrument_fields(booking.instrument) + side
