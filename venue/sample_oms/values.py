"""The values of FIX fields that more than one file uses."""

from enum import StrEnum

SIDES = {"buy": "1", "sell": "2", None: None}


class MsgType(StrEnum):
    RESEND_REQUEST = "2"
    REJECT = "3"
    EXECUTION_REPORT = "8"
    ORDER_CANCEL_REJECT = "9"
    LOGON = "A"
    NEW_ORDER_SINGLE = "D"
    ORDER_CANCEL_REQUEST = "F"
    ORDER_CANCEL_REPLACE_REQUEST = "G"
    ORDER_STATUS_REQUEST = "H"
    ALLOCATION_INSTRUCTION = "J"
    ALLOCATION_INSTRUCTION_ACK = "P"
    QUOTE_REQUEST = "R"
    QUOTE = "S"
    MARKET_DATA_REQUEST = "V"
    MARKET_DATA_SNAPSHOT = "W"
    MARKET_DATA_INCREMENTAL_REFRESH = "X"
    QUOTE_CANCEL = "Z"
    QUOTE_ACKNOWLEDGEMENT = "b"
    SECURITY_DEFINITION_REQUEST = "c"
    TRADING_SESSION_STATUS = "h"
    MASS_QUOTE = "i"
    BUSINESS_MESSAGE_REJECT = "j"
    ORDER_MASS_CANCEL_REQUEST = "q"
    NEW_ORDER_CROSS = "s"
    NEW_ORDER_MULTILEG = "AB"
    MULTILEG_ORDER_CANCEL_REPLACE = "AC"
    TRADE_CAPTURE_REPORT = "AE"
    QUOTE_STATUS_REPORT = "AI"
    QUOTE_RESPONSE = "AJ"
    POSITION_MAINTENANCE_REQUEST = "AL"
    POSITION_MAINTENANCE_REPORT = "AM"
    USER_REQUEST = "BE"
    # T7's own
    BUSINESS_MESSAGE_ACK = "U28"
    ENTER_CLIP_REQUEST = "U29"
    CLIP_RESPONSE = "U31"
    ORDER_MASS_ACTION_REPORT = "UBZ"
    ORDER_MASS_ACTION_REQUEST = "UCA"
    CROSS_REQUEST = "UDS"


class ExecType(StrEnum):
    NEW = "0"
    PARTIAL_FILL = "1"
    FILL = "2"
    CANCELED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    REJECTED = "8"
    PENDING_NEW = "A"
    EXPIRED = "C"
    RESTATED = "D"
    PENDING_REPLACE = "E"
    TRADE = "F"
    TRADE_CORRECT = "G"
    TRADE_CANCEL = "H"
    ORDER_STATUS = "I"


class OrdStatus(StrEnum):
    NEW = "0"
    PARTIALLY_FILLED = "1"
    FILLED = "2"
    CANCELED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    REJECTED = "8"
    PENDING_NEW = "A"
    EXPIRED = "C"
    PENDING_REPLACE = "E"


class ExecTransType(StrEnum):
    NEW = "0"
    CANCEL = "1"
    CORRECT = "2"
    STATUS = "3"


class EntryType(StrEnum):
    BID = "0"
    OFFER = "1"
    TRADE = "2"


class PartyRole(StrEnum):
    FIRM = "1"
    CLIENT = "3"
    EXECUTION = "12"
    TAKE_UP_FIRM = "14"
    CONTRA_FIRM = "17"
    RESPONDER = "35"
    USER = "36"
    INVESTMENT_DECISION = "122"
