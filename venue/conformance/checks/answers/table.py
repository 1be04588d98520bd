"""Which message answers which request, and the fields that it repeats. ExecutionReports have checks of their own."""

from typing import NamedTuple

from venue.fix import tags as tag
from venue.fix.values import MsgType

INSTRUMENT = (
    tag.SECURITY_ID,
    tag.SECURITY_ID_SOURCE,
    tag.SYMBOL,
    tag.MATURITY_MONTH_YEAR,
    tag.PUT_OR_CALL,
    tag.STRIKE_PRICE,
)
_QUOTE = (*INSTRUMENT, tag.BID_PX, tag.OFFER_PX, tag.BID_SIZE, tag.OFFER_SIZE)
_QUOTE_ENTRY = (*INSTRUMENT, tag.QUOTE_SET_ID, tag.QUOTE_ENTRY_ID)
_POSITION = (tag.ACCOUNT, tag.ACCOUNT_TYPE, tag.CLEARING_BUSINESS_DATE)


class Echo(NamedTuple):
    """Of the `repeated` fields, those that both messages have must be equal."""

    request: str
    repeated: tuple[int, ...] = ()


# By the type of the answer. The first request whose id it has is the one that it answers.
ECHOES: dict[str, tuple[Echo, ...]] = {
    MsgType.QUOTE_STATUS_REPORT: (
        Echo(MsgType.QUOTE_RESPONSE, INSTRUMENT),
        Echo(MsgType.QUOTE, _QUOTE),
        Echo(MsgType.QUOTE_REQUEST, INSTRUMENT),
        Echo(MsgType.MASS_QUOTE),
        Echo(MsgType.QUOTE_CANCEL),
    ),
    MsgType.MASS_QUOTE_ACKNOWLEDGEMENT: (
        Echo(MsgType.QUOTE, INSTRUMENT),
        Echo(MsgType.MASS_QUOTE, _QUOTE_ENTRY),
        Echo(MsgType.QUOTE_REQUEST, INSTRUMENT),
        Echo(MsgType.QUOTE_CANCEL),
    ),
    MsgType.QUOTE_REQUEST_REJECT: (Echo(MsgType.QUOTE_REQUEST, INSTRUMENT),),
    MsgType.ORDER_MASS_CANCEL_REPORT: (
        Echo(MsgType.ORDER_MASS_CANCEL_REQUEST, (*INSTRUMENT, tag.MASS_CANCEL_REQUEST_TYPE, tag.SIDE)),
    ),
    MsgType.ORDER_MASS_ACTION_REPORT: (Echo(MsgType.ORDER_MASS_ACTION_REQUEST, (*INSTRUMENT, tag.SIDE, tag.PRICE)),),
    MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH: (Echo(MsgType.MARKET_DATA_REQUEST, INSTRUMENT),),
    MsgType.MARKET_DATA_REQUEST_REJECT: (Echo(MsgType.MARKET_DATA_REQUEST),),
    MsgType.SECURITY_DEFINITION: (Echo(MsgType.SECURITY_DEFINITION_REQUEST, (tag.SYMBOL, tag.NO_LEGS)),),
    MsgType.SECURITY_LIST: (Echo(MsgType.SECURITY_LIST_REQUEST, (tag.SYMBOL,)),),
    MsgType.SECURITY_STATUS: (Echo(MsgType.SECURITY_STATUS_REQUEST, INSTRUMENT),),
    MsgType.TRADING_SESSION_STATUS: (Echo(MsgType.TRADING_SESSION_STATUS_REQUEST, (tag.TRADING_SESSION_ID,)),),
    MsgType.TRADE_CAPTURE_REPORT_ACK: (Echo(MsgType.TRADE_CAPTURE_REPORT, (*INSTRUMENT, tag.TRD_TYPE)),),
    MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK: (Echo(MsgType.TRADE_CAPTURE_REPORT_REQUEST, (tag.TRADE_REQUEST_TYPE,)),),
    MsgType.TRADE_CAPTURE_REPORT: (Echo(MsgType.TRADE_CAPTURE_REPORT_REQUEST, INSTRUMENT),),
    MsgType.REQUEST_FOR_POSITIONS_ACK: (Echo(MsgType.REQUEST_FOR_POSITIONS, _POSITION),),
    MsgType.POSITION_REPORT: (
        Echo(MsgType.REQUEST_FOR_POSITIONS, (*INSTRUMENT, tag.POS_REQ_TYPE, tag.CLEARING_BUSINESS_DATE)),
    ),
    MsgType.POSITION_MAINTENANCE_REPORT: (
        Echo(MsgType.POSITION_MAINTENANCE_REQUEST, (*INSTRUMENT, *_POSITION, tag.POS_TRANS_TYPE, tag.POS_MAINT_ACTION)),
    ),
    MsgType.ALLOCATION_INSTRUCTION_ACK: (
        Echo(MsgType.ALLOCATION_INSTRUCTION, (tag.TRADE_DATE,)),
        Echo(MsgType.ALLOCATION_INSTRUCTION_ACK),
    ),
    MsgType.USER_RESPONSE: (Echo(MsgType.USER_REQUEST, (tag.USERNAME,)),),
    MsgType.CLIP_RESPONSE: (Echo(MsgType.ENTER_CLIP_REQUEST, INSTRUMENT), Echo(MsgType.DELETE_CLIP_REQUEST)),
}
# FIX has the venue answer or reject each of these, unless it ends a subscription.
QUESTIONS = frozenset(
    {
        MsgType.SECURITY_DEFINITION_REQUEST,
        MsgType.SECURITY_LIST_REQUEST,
        MsgType.SECURITY_STATUS_REQUEST,
        MsgType.TRADING_SESSION_STATUS_REQUEST,
        MsgType.TRADE_CAPTURE_REPORT_REQUEST,
        MsgType.REQUEST_FOR_POSITIONS,
        MsgType.POSITION_MAINTENANCE_REQUEST,
    }
)
# A Reject(3), a BusinessMessageReject(j) and T7's acknowledgement name their request by its number.
BY_NUMBER = frozenset({MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.BUSINESS_MESSAGE_ACK})

# What every TradeCaptureReport(AE) of a fill shares with its ExecutionReport(8).
TRADE = (*INSTRUMENT, tag.ORDER_ID, tag.SIDE, tag.LAST_PX, tag.LAST_QTY, tag.TRD_MATCH_ID, tag.ORDER_CAPACITY)
# T7's comes with the fill, and shows the order as it then stood.
T7_TRADE = (
    *TRADE,
    tag.CL_ORD_ID,
    tag.ORD_TYPE,
    tag.PRICE,
    tag.CUM_QTY,
    tag.MATCH_TYPE,
    tag.PRODUCT_COMPLEX,
    tag.POSITION_EFFECT,
    tag.TRADING_CAPACITY,
)
# What the report of a leg repeats from the fill of its strategy.
LEG_OF_ORDER = (tag.CL_ORD_ID, tag.EXEC_TYPE, tag.ORD_STATUS, tag.CUM_QTY, tag.LEAVES_QTY, tag.AVG_PX)
