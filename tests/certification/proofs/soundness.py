"""Which mutants leave the OMS sound. FIX and the message decide that, never the outcome of a run."""

from enum import StrEnum
from functools import cache

from tests.certification.proofs.mutants import FieldMutant
from venue.fix import tags as tag
from venue.fix.tables import TABLES


class Exemption(StrEnum):
    DEFAULT = "an optional field is dropped that has its default"
    REPEATED = "an optional field is dropped that an id in the message implies"
    UNASKED = "an optional field is dropped that states no term of the request"
    OWN_CHOICE = "a value is altered that the sender is free to choose"
    NO_TRADE = "a report is doubled that states totals or a state, and adds no trade"
    NO_NEWS = "a report is ignored that changes no order, trade or position"


_DEFAULTS = {
    "TimeInForce": "0",
    "PositionEffect": "O",
    "OpenClose": "O",
    "LegPositionEffect": "O",
    "OrderCapacity": "P",
    "Rule80A": "P",
    "TradeReportType": "0",
    "ExecInst": "H",
    "LegRatioQty": "1",
    "MDUpdateType": "1",
}
_INSTRUMENT = {"Symbol", "SecurityID", "SecurityIDSource", "IDSource"}
_NO_TERM = {"TransactTime", "TradeDate", "Text", "Account", "HandlInst", "SecurityType", "LegSecurityType"}
# The id of an order is not among them: the OMS must find the order by it in every report.
_OWN_CHOICE = {
    "HeartBtInt", "HandlInst", "Text", "Account", "LegAccount", "UserRequestID", "SecurityReqID", "CrossID",
    "TradeReportID", "AllocID", "QuoteRespID", "ValueCheckAction",
    "QuoteSetID", "MarketDepth", "MDUpdateType",
}  # fmt: skip
# In these messages the field is the request's own id. In others it refers to something, or names an order.
_OWN_ID_IN = {
    "TestReqID": ("1",),
    "QuoteID": ("S", "Z", "i"),
    "QuoteReqID": ("R",),
    "CrossRequestID": ("UDS",),
    "ClOrdID": ("q", "UCA"),
}
# OrderCancelRequest and OrderStatusRequest
_ABOUT_AN_ORDER = ("F", "H")
# OrderCancelReplaceRequest and MultilegOrderCancelReplace
_REPLACES = ("G", "AC")
# News, TradingSessionStatus and UserResponse
_NOTICES = ("B", "h", "BF")
_END_OF_RESTATEMENT = "103"
# QuoteStatusReport, QuoteAcknowledgement, TradeCaptureReportAck, OrderMassCancelReport, AllocationInstructionAck and
# BusinessMessageAck, with the field and values by which they say no more than that a request has been taken.
_RECEIPTS = {
    "AI": (297, ("0", "4")),
    "b": (297, ("0", "4")),
    "AR": (939, ("0", None)),
    "r": (531, ("1", "2", "3", "7")),
    "P": (87, ("3",)),
    "U28": (380, (None,)),
}
_FILLS = ("1", "2", "F")
_PENDING = ("6", "A", "E")
# OrdStatus, OrderQty, Price, CumQty and LeavesQty
_STATE = (39, 38, 44, 14, 151)


def exemption(mutant, message, earlier=()):
    """Why the OMS is sound though the mutant touches this message, or None. `earlier` are the reports before it."""
    if isinstance(mutant, FieldMutant):
        name = TABLES[mutant.dialect].field_name(mutant.number)
        return _of_drop(mutant, name, message) if mutant.verb == "drops" else _of_alteration(name, message)
    if mutant.verb == "doubles":
        return None if _adds_a_trade(message) else Exemption.NO_TRADE
    return Exemption.NO_NEWS if _is_no_news(message, earlier) else None


def _of_drop(mutant, name, message):
    if name in _required(mutant.dialect, mutant.msg_type):
        return None
    if _DEFAULTS.get(name) == dict(message.pairs)[mutant.number]:
        return Exemption.DEFAULT
    if _is_implied(name, message):
        return Exemption.REPEATED
    return Exemption.UNASKED if name in _NO_TERM else None


def _is_implied(name, message):
    if message[tag.MSG_TYPE] in (*_ABOUT_AN_ORDER, *_REPLACES) and name in ("OrderID", "OrigClOrdID"):
        # Either id finds the order. A status request has the order's ClOrdID in place of OrigClOrdID.
        return tag.ORDER_ID in message and (tag.ORIG_CL_ORD_ID in message or message[tag.MSG_TYPE] == "H")
    if message[tag.MSG_TYPE] in _ABOUT_AN_ORDER:
        return name in _INSTRUMENT or name in ("Side", "OrderQty")
    if message[tag.MSG_TYPE] in _REPLACES and name in _INSTRUMENT:
        return True
    if message[tag.MSG_TYPE] == "AJ":
        # A QuoteResponse names the quote that it takes as it stands.
        return name in ("Side", "OrderQty", "Price")
    return name == "Symbol" and tag.SECURITY_ID in message


def _of_alteration(name, message):
    is_own_id = message[tag.MSG_TYPE] in _OWN_ID_IN.get(name, ())
    return Exemption.OWN_CHOICE if name in _OWN_CHOICE or is_own_id else None


def _adds_a_trade(report):
    if report[tag.MSG_TYPE] == "AE":
        return report.get(tag.EXEC_TYPE, "F") == "F" and report.get(tag.TRADE_REPORT_TYPE, "0") == "0"
    return report.get(tag.EXEC_TYPE) in _FILLS and report.get(tag.EXEC_TRANS_TYPE, "0") == "0"


def _is_no_news(report, earlier):
    if receipt := _RECEIPTS.get(report[tag.MSG_TYPE]):
        number, taken = receipt
        return report.get(number) in taken and tag.QUOTE_ENTRY_REJECT_REASON not in report
    if report[tag.MSG_TYPE] != "8":
        # In T7 an order expires by being left out of the restatement.
        return report[tag.MSG_TYPE] in _NOTICES and report.get(tag.TRAD_SES_EVENT) != _END_OF_RESTATEMENT
    if report.get(tag.EXEC_TYPE) in _PENDING:
        return True
    is_status = report.get(tag.EXEC_TYPE) in ("I", "D") or report.get(tag.EXEC_TRANS_TYPE) == "3"
    before = [one for one in earlier if one[tag.MSG_TYPE] == "8" and one.get(tag.ORDER_ID) == report.get(tag.ORDER_ID)]
    return is_status and bool(before) and all(before[-1].get(number) == report.get(number) for number in _STATE)


@cache
def _required(dialect, msg_type):
    """The names of the fields that the dictionary demands, and of those that open an entry of a group."""
    definitions = TABLES[dialect].definitions

    def names(layout):
        for member in layout:
            if member.is_component:
                yield from names(definitions.components[member.name])
            elif member.required:
                yield member.name
            if member.entry:
                yield member.entry[0].name
                yield from names(member.entry)

    return frozenset(names(definitions.messages[msg_type]))
