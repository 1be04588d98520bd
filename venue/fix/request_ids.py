"""The field in which a client names its request. A BusinessMessageReject(j) must give that id back."""

from collections.abc import Mapping

from venue.fix import tags as tag
from venue.fix.values import MsgType

# Orders, and changes to them, have ClOrdID(11).
REQUEST_IDS: dict[str, int] = {
    MsgType.QUOTE: tag.QUOTE_ID,
    MsgType.MASS_QUOTE: tag.QUOTE_ID,
    MsgType.QUOTE_CANCEL: tag.QUOTE_ID,
    MsgType.QUOTE_REQUEST: tag.QUOTE_REQ_ID,
    MsgType.QUOTE_RESPONSE: tag.QUOTE_RESP_ID,
    MsgType.ORDER_MASS_CANCEL_REQUEST: tag.CL_ORD_ID,
    MsgType.ORDER_MASS_ACTION_REQUEST: tag.CL_ORD_ID,
    MsgType.MARKET_DATA_REQUEST: tag.MD_REQ_ID,
    MsgType.SECURITY_DEFINITION_REQUEST: tag.SECURITY_REQ_ID,
    MsgType.SECURITY_LIST_REQUEST: tag.SECURITY_REQ_ID,
    MsgType.SECURITY_STATUS_REQUEST: tag.SECURITY_STATUS_REQ_ID,
    MsgType.TRADING_SESSION_STATUS_REQUEST: tag.TRAD_SES_REQ_ID,
    MsgType.TRADE_CAPTURE_REPORT: tag.TRADE_REPORT_ID,
    MsgType.TRADE_CAPTURE_REPORT_REQUEST: tag.TRADE_REQUEST_ID,
    MsgType.REQUEST_FOR_POSITIONS: tag.POS_REQ_ID,
    MsgType.POSITION_MAINTENANCE_REQUEST: tag.POS_REQ_ID,
    MsgType.ALLOCATION_INSTRUCTION: tag.ALLOC_ID,
    MsgType.ALLOCATION_INSTRUCTION_ACK: tag.ALLOC_ID,
    MsgType.USER_REQUEST: tag.USER_REQUEST_ID,
    MsgType.CROSS_REQUEST: tag.CROSS_REQUEST_ID,
    MsgType.ENTER_CLIP_REQUEST: tag.CROSS_REQUEST_ID,
    MsgType.DELETE_CLIP_REQUEST: tag.CROSS_REQUEST_ID,
    MsgType.PARTY_RISK_LIMITS_REQUEST: tag.RISK_LIMIT_REQUEST_ID,
    MsgType.TRADING_ACTION_REQUEST: tag.TRADING_ACTION_REQUEST_ID,
}


def own_id(request: Mapping[int, str]) -> str | None:
    return request.get(REQUEST_IDS.get(request.get(tag.MSG_TYPE, ""), tag.CL_ORD_ID))
