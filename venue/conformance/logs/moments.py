"""The order in which messages of different files or directions were sent."""

from collections.abc import Mapping

from venue.conformance.logs.clocks import Direction, direction_of
from venue.conformance.logs.entries import Logged, Remark
from venue.fix import tags as tag
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import MsgType

ANSWERS = frozenset(
    {
        MsgType.EXECUTION_REPORT,
        MsgType.ORDER_CANCEL_REJECT,
        MsgType.REJECT,
        MsgType.BUSINESS_MESSAGE_REJECT,
        MsgType.ORDER_MASS_CANCEL_REPORT,
        MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
        MsgType.SECURITY_DEFINITION,
        MsgType.SECURITY_LIST,
        MsgType.SECURITY_STATUS,
        MsgType.TRADING_SESSION_STATUS,
        MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
        MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
        MsgType.MARKET_DATA_REQUEST_REJECT,
        MsgType.QUOTE_STATUS_REPORT,
        MsgType.QUOTE_REQUEST_REJECT,
        MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK,
        MsgType.TRADE_CAPTURE_REPORT_ACK,
        MsgType.USER_RESPONSE,
    }
)
# The order at equal times: Logon, requests (1), the answers of the session layer, other answers, Logout.
_RANKS: dict[str, int] = {
    MsgType.LOGON: 0,
    MsgType.HEARTBEAT: 2,
    MsgType.SEQUENCE_RESET: 2,
    **dict.fromkeys(ANSWERS, 3),
    MsgType.LOGOUT: 4,
}


def moment(entry: Logged | Remark) -> tuple[str, int]:
    """What has no usable time sorts first, and so stays right behind its predecessor in the file."""
    if isinstance(entry, Remark):
        return "", 0
    sent = entry.message.get(tag.SENDING_TIME, "")
    if sent[8:9] != "-" or not sent[:8].isdigit():
        return "", 0
    return sent[:17] + sent[18:].rstrip("0Z"), _RANKS.get(entry.message.get(tag.MSG_TYPE, ""), 1)


def moment_on_one_clock(leads: Mapping[Direction, int], entry: Logged | Remark) -> tuple[int, int]:
    """As `moment`, with the time by which a direction's clock is ahead taken off."""
    if isinstance(entry, Remark) or not (sent := parse_timestamp(entry.message.get(tag.SENDING_TIME))):
        return 0, 0
    return sent.ns - leads.get(direction_of(entry), 0), _RANKS.get(entry.message.get(tag.MSG_TYPE, ""), 1)
