"""Working out which end of each session is the venue."""

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType

DEFAULT_VENUE = "XEUR"
FROM_CLIENT = frozenset(
    {
        MsgType.NEW_ORDER_SINGLE,
        MsgType.ORDER_CANCEL_REQUEST,
        MsgType.ORDER_CANCEL_REPLACE_REQUEST,
        MsgType.ORDER_STATUS_REQUEST,
        MsgType.MARKET_DATA_REQUEST,
        MsgType.MASS_QUOTE,
        MsgType.ORDER_MASS_CANCEL_REQUEST,
        MsgType.NEW_ORDER_CROSS,
        MsgType.SECURITY_DEFINITION_REQUEST,
        MsgType.SECURITY_LIST_REQUEST,
        MsgType.NEW_ORDER_MULTILEG,
        MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
        MsgType.TRADE_CAPTURE_REPORT_REQUEST,
        MsgType.POSITION_MAINTENANCE_REQUEST,
        MsgType.REQUEST_FOR_POSITIONS,
        MsgType.USER_REQUEST,
        MsgType.CROSS_REQUEST,
        MsgType.ORDER_MASS_ACTION_REQUEST,
        MsgType.ENTER_CLIP_REQUEST,
        MsgType.DELETE_CLIP_REQUEST,
    }
)
FROM_VENUE = frozenset(
    {
        MsgType.EXECUTION_REPORT,
        MsgType.ORDER_CANCEL_REJECT,
        MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
        MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
        MsgType.MARKET_DATA_REQUEST_REJECT,
        MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
        MsgType.ORDER_MASS_CANCEL_REPORT,
        MsgType.SECURITY_DEFINITION,
        MsgType.SECURITY_LIST,
        MsgType.SECURITY_STATUS,
        MsgType.TRADING_SESSION_STATUS,
        MsgType.QUOTE_STATUS_REPORT,
        MsgType.QUOTE_REQUEST_REJECT,
        MsgType.POSITION_MAINTENANCE_REPORT,
        MsgType.REQUEST_FOR_POSITIONS_ACK,
        MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK,
        MsgType.TRADE_CAPTURE_REPORT_ACK,
        MsgType.USER_RESPONSE,
        MsgType.BUSINESS_MESSAGE_ACK,
        MsgType.CLIP_RESPONSE,
        MsgType.ORDER_MASS_ACTION_REPORT,
    }
)


class Roles:
    """The user's word counts first, then message types that only one end sends, the usual name, and the first Logon."""

    def __init__(self, venue: str | None = None) -> None:
        self._named = venue
        self._shown: dict[tuple[str, str], str] = {}
        self._guessed: dict[tuple[str, str], str] = {}

    def observe(self, message: FixMessage) -> None:
        sender = message.get(tag.SENDER_COMP_ID, "")
        target = message.get(tag.TARGET_COMP_ID, "")
        if (sender, target) in self._shown:
            return
        msg_type = message.get(tag.MSG_TYPE)
        if msg_type in FROM_CLIENT or msg_type in FROM_VENUE:
            self._shown[sender, target] = self._shown[target, sender] = target if msg_type in FROM_CLIENT else sender
        elif msg_type == MsgType.LOGON and (sender, target) not in self._guessed:
            self._guessed[sender, target] = self._guessed[target, sender] = target

    def venue_of(self, one: str, other: str) -> str | None:
        if self._named in (one, other):
            return self._named
        usual = DEFAULT_VENUE if DEFAULT_VENUE in (one, other) else None
        return self._shown.get((one, other)) or usual or self._guessed.get((one, other))
