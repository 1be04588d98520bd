"""Names for the values of MsgType(35), ExecType(150) and OrdStatus(39).

A member is a string: it equals its wire value, finds it in a set or a dict, and prints as it.
"""

from enum import StrEnum


class MsgType(StrEnum):
    """By their names in FIX 4.4. FIX 4.2 calls MassQuoteAcknowledgement(b) QuoteAcknowledgement."""

    # The session layer
    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    REJECT = "3"
    SEQUENCE_RESET = "4"
    LOGOUT = "5"
    LOGON = "A"

    # The application
    NEW_ORDER_SINGLE = "D"
    ORDER_CANCEL_REPLACE_REQUEST = "G"
    ORDER_CANCEL_REQUEST = "F"
    ORDER_STATUS_REQUEST = "H"
    EXECUTION_REPORT = "8"
    ORDER_CANCEL_REJECT = "9"
    BUSINESS_MESSAGE_REJECT = "j"
    QUOTE = "S"
    QUOTE_STATUS_REPORT = "AI"
    MASS_QUOTE = "i"
    MASS_QUOTE_ACKNOWLEDGEMENT = "b"
    QUOTE_CANCEL = "Z"
    QUOTE_REQUEST = "R"
    QUOTE_REQUEST_REJECT = "AG"
    NEW_ORDER_CROSS = "s"
    CROSS_ORDER_CANCEL_REPLACE_REQUEST = "t"
    ORDER_MASS_CANCEL_REQUEST = "q"
    ORDER_MASS_CANCEL_REPORT = "r"
    MARKET_DATA_REQUEST = "V"
    MARKET_DATA_SNAPSHOT_FULL_REFRESH = "W"
    MARKET_DATA_INCREMENTAL_REFRESH = "X"
    MARKET_DATA_REQUEST_REJECT = "Y"
    SECURITY_LIST_REQUEST = "x"
    SECURITY_LIST = "y"
    SECURITY_STATUS_REQUEST = "e"
    SECURITY_STATUS = "f"
    TRADING_SESSION_STATUS_REQUEST = "g"
    TRADING_SESSION_STATUS = "h"
    SECURITY_DEFINITION_REQUEST = "c"
    SECURITY_DEFINITION = "d"
    NEW_ORDER_MULTILEG = "AB"
    MULTILEG_ORDER_CANCEL_REPLACE = "AC"
    TRADE_CAPTURE_REPORT = "AE"
    TRADE_CAPTURE_REPORT_ACK = "AR"
    TRADE_CAPTURE_REPORT_REQUEST = "AD"
    TRADE_CAPTURE_REPORT_REQUEST_ACK = "AQ"
    QUOTE_RESPONSE = "AJ"
    REQUEST_FOR_POSITIONS = "AN"
    REQUEST_FOR_POSITIONS_ACK = "AO"
    POSITION_REPORT = "AP"
    POSITION_MAINTENANCE_REQUEST = "AL"
    POSITION_MAINTENANCE_REPORT = "AM"
    ALLOCATION_INSTRUCTION = "J"
    ALLOCATION_INSTRUCTION_ACK = "P"
    NEWS = "B"
    USER_REQUEST = "BE"
    USER_RESPONSE = "BF"
    QUOTE_STATUS_REQUEST = "a"
    CROSS_ORDER_CANCEL_REQUEST = "u"
    ORDER_MASS_STATUS_REQUEST = "AF"
    NEW_ORDER_LIST = "E"
    DONT_KNOW_TRADE = "Q"

    # T7's own
    BUSINESS_MESSAGE_ACK = "U28"
    CROSS_REQUEST = "UDS"
    ENTER_CLIP_REQUEST = "U29"
    DELETE_CLIP_REQUEST = "U30"
    CLIP_RESPONSE = "U31"
    ORDER_MASS_ACTION_REQUEST = "UCA"
    ORDER_MASS_ACTION_REPORT = "UBZ"
    USER_NOTIFICATION = "UCB"
    SESSION_DETAILS_LIST_RESPONSE = "U6"
    PARTY_RISK_LIMITS_REQUEST = "UCL"
    PARTY_RISK_LIMITS_REPORT = "UCM"
    PARTY_RISK_LIMITS_UPDATE_REPORT = "UCR"
    PARTY_ENTITLEMENTS_UPDATE_REPORT = "UCZ"
    PARTY_ACTION_REPORT = "UDI"
    TRADING_ACTION_REQUEST = "U34"
    TRADING_ACTION_REPORT = "U35"


class ExecType(StrEnum):
    """What an ExecutionReport(8) tells of."""

    NEW = "0"
    PARTIAL_FILL = "1"  # FIX 4.2
    FILL = "2"  # FIX 4.2
    DONE_FOR_DAY = "3"
    CANCELED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    STOPPED = "7"
    REJECTED = "8"
    SUSPENDED = "9"
    PENDING_NEW = "A"
    CALCULATED = "B"
    EXPIRED = "C"
    RESTATED = "D"
    PENDING_REPLACE = "E"
    TRADE = "F"
    TRADE_CORRECT = "G"
    TRADE_CANCEL = "H"
    ORDER_STATUS = "I"
    TRIGGERED = "L"  # T7


class OrdStatus(StrEnum):
    """The state in which an ExecutionReport(8) or OrderCancelReject(9) leaves the order."""

    NEW = "0"
    PARTIALLY_FILLED = "1"
    FILLED = "2"
    DONE_FOR_DAY = "3"
    CANCELED = "4"
    REPLACED = "5"  # FIX 4.2
    PENDING_CANCEL = "6"
    STOPPED = "7"
    REJECTED = "8"
    SUSPENDED = "9"
    PENDING_NEW = "A"
    CALCULATED = "B"
    EXPIRED = "C"
    ACCEPTED_FOR_BIDDING = "D"
    PENDING_REPLACE = "E"


class ExecTransType(StrEnum):
    """FIX 4.2 says here, in tag 20, what later versions say in ExecType(150)."""

    NEW = "0"
    CANCEL = "1"
    CORRECT = "2"
    STATUS = "3"


SESSION_MSG_TYPES = frozenset(
    {
        MsgType.HEARTBEAT,
        MsgType.TEST_REQUEST,
        MsgType.RESEND_REQUEST,
        MsgType.REJECT,
        MsgType.SEQUENCE_RESET,
        MsgType.LOGOUT,
        MsgType.LOGON,
    }
)


# CrossedIndicator(2523)
SELF_MATCHED = "1"
