"""The venue's messages, one readable line each."""

from venue.client.answers import (
    FILL_EXEC_TYPES,
    LEG_REPORT,
    ON_REQUEST,
    QUOTE_ACCEPTED,
    QUOTE_REJECTED,
    SIDES,
    exec_type_of,
    legs_in,
)
from venue.client.orders import leg_fills
from venue.client.session.plain import ENVELOPE, RESEND_MARKS
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join
from venue.fix.values import SELF_MATCHED, ExecType, MsgType, OrdStatus
from venue.reference.codes.catalogue import SELF_MATCH
from venue.reporting.messages import content, type_name
from venue.terminal.deals import describe_deal
from venue.terminal.screen import BAD, GOOD, PLAIN

_NOT_SHOWN = ENVELOPE | RESEND_MARKS | {tag.MSG_TYPE, tag.TRANSACT_TIME}
_REJECTS = (
    MsgType.REJECT,
    MsgType.ORDER_CANCEL_REJECT,
    MsgType.BUSINESS_MESSAGE_REJECT,
    MsgType.QUOTE_REQUEST_REJECT,
    MsgType.MARKET_DATA_REQUEST_REJECT,
)
# For the other message types, the field and value that mean a refusal.
_REFUSING: dict[str, tuple[int, str]] = {
    MsgType.EXECUTION_REPORT: (tag.ORD_STATUS, OrdStatus.REJECTED),
    MsgType.QUOTE_STATUS_REPORT: (tag.QUOTE_STATUS, QUOTE_REJECTED),
    MsgType.MASS_QUOTE_ACKNOWLEDGEMENT: (tag.QUOTE_STATUS, QUOTE_REJECTED),
    MsgType.ORDER_MASS_CANCEL_REPORT: (tag.MASS_CANCEL_RESPONSE, "0"),  # rejected
    MsgType.SECURITY_LIST: (tag.SECURITY_REQUEST_RESULT, "1"),  # invalid request
    MsgType.SECURITY_STATUS: (tag.SECURITY_TRADING_STATUS, "20"),  # unknown or invalid
    MsgType.TRADING_SESSION_STATUS: (tag.TRAD_SES_STATUS, "6"),  # request rejected
    MsgType.USER_RESPONSE: (tag.USER_STATUS, "2"),  # not logged in
    MsgType.SECURITY_DEFINITION: (tag.SECURITY_RESPONSE_TYPE, "5"),  # proposal rejected
    MsgType.TRADE_CAPTURE_REPORT_ACK: (tag.TRD_RPT_STATUS, "1"),  # rejected
}
# FIX 4.2 has only the second.
_QUOTE_ANSWERS = (MsgType.QUOTE_STATUS_REPORT, MsgType.MASS_QUOTE_ACKNOWLEDGEMENT)
_ACKNOWLEDGEMENTS = (*_QUOTE_ANSWERS, MsgType.BUSINESS_MESSAGE_ACK, MsgType.CLIP_RESPONSE)
_EVENTS: dict[str, str] = {
    ExecType.NEW: "accepted",
    ExecType.CANCELED: "cancelled",
    ExecType.REPLACED: "replaced",
    ExecType.PENDING_CANCEL: "cancelling",
    ExecType.PENDING_REPLACE: "replacing",
    ExecType.SUSPENDED: "waiting",
    ExecType.EXPIRED: "expired",
    ExecType.RESTATED: "restated",
    ExecType.ORDER_STATUS: "status",
    ExecType.TRIGGERED: "triggered",
    ExecType.TRADE_CANCEL: "busted",
    ExecType.TRADE_CORRECT: "corrected",
    **dict.fromkeys(FILL_EXEC_TYPES, "fill"),
}
# Side(54)
_CROSS_SIDE = "8"
# AllocStatus(87)
_ALLOCATION_REJECTED = "1"
# PosTransType(709) and PosMaintStatus(722)
_ADJUSTMENT_REJECTED = ("3", "2")


def is_refusal(message: FixMessage) -> bool:
    msg_type = message[tag.MSG_TYPE]
    number, value = _REFUSING.get(msg_type, (0, ""))
    if msg_type == MsgType.ALLOCATION_INSTRUCTION_ACK:
        # With the give-up's id, it reports the end of one that the venue had taken.
        return message.get(tag.ALLOC_STATUS) == _ALLOCATION_REJECTED and tag.SECONDARY_ALLOC_ID not in message
    if msg_type == MsgType.POSITION_MAINTENANCE_REPORT:
        return (message.get(tag.POS_TRANS_TYPE), message.get(tag.POS_MAINT_STATUS)) == _ADJUSTMENT_REJECTED
    if msg_type == MsgType.EXECUTION_REPORT and message.get(tag.EXEC_TYPE) == ExecType.REJECTED:
        # That of a duplicate shows the OrdStatus(39) of the order that has the id.
        return True
    return msg_type in _REJECTS or message.get(number) == value


def code_of(refusal: FixMessage) -> str:
    """A Reject(3) may have no code, and then its whole text stands for one."""
    text = refusal.get(tag.TEXT, "")
    first_word = text.partition(" ")[0]
    return first_word if first_word.isupper() else f'"{text}"'


def wire_text(message: FixMessage) -> str:
    return join(message.pairs)


def instrument_of(message: FixMessage) -> str:
    parts = (message.get(tag.SYMBOL), message.get(tag.SECURITY_ID))
    return "/".join(part for part in parts if part and part != "[N/A]")


def describe(message: FixMessage, name: str, dialect: str) -> tuple[str, str]:
    """The line and its style. `name` is that of the order or request that the message is about."""
    msg_type = message[tag.MSG_TYPE]
    if is_refusal(message):
        event = "REJECTED"
        details = message.get(tag.TEXT) or _fields(message, dialect)
        style = BAD
    elif deal := describe_deal(message, instrument_of(message)):
        event, details = deal
        style = GOOD if event == "fill" else PLAIN
    elif msg_type == MsgType.SECURITY_DEFINITION:
        # The venue may have turned the legs round.
        event = "defined"
        details = f"{instrument_of(message)} = {legs_of(message)}"
        style = PLAIN
    elif msg_type == MsgType.EXECUTION_REPORT:
        event = _EVENTS.get(exec_type_of(message), "report")
        details = _report(message, event)
        style = GOOD if event == "fill" else PLAIN
        event = "leg" if event == "fill" and _is_leg(message) else event
    elif _is_plain_acknowledgement(message):
        event = "accepted"
        details = instrument_of(message)
        style = PLAIN
    elif msg_type == MsgType.ORDER_MASS_CANCEL_REPORT:
        event = "done"
        details = f"orders cancelled: {message.get(tag.TOTAL_AFFECTED_ORDERS, 0)}"
        style = PLAIN
    elif msg_type == MsgType.ORDER_MASS_ACTION_REPORT and message[tag.MASS_ACTION_REASON] == ON_REQUEST:
        event = "done"
        details = f"orders cancelled in {instrument_of(message)}"
        style = PLAIN
    elif msg_type in _QUOTE_ANSWERS and tag.TEXT in message:
        event = "quotes"
        details = f"{instrument_of(message)} {message[tag.TEXT]}".strip()
        style = PLAIN
    elif msg_type == MsgType.QUOTE_REQUEST:
        event = "announced"
        details = _announcement(message)
        style = PLAIN
    else:
        event = type_name(msg_type, dialect)
        details = _fields(message, dialect)
        style = PLAIN
    return f"{name or '-':<9} {event:<10} {details}".rstrip(), style


def _is_plain_acknowledgement(message: FixMessage) -> bool:
    """That of a MassQuote(i) is not, if it lists refused entries."""
    is_accepted = message.get(tag.QUOTE_STATUS, QUOTE_ACCEPTED) == QUOTE_ACCEPTED
    return message[tag.MSG_TYPE] in _ACKNOWLEDGEMENTS and is_accepted and tag.QUOTE_ENTRY_REJECT_REASON not in message


def _report(report: FixMessage, event: str) -> str:
    traded = event in ("fill", "busted", "corrected")
    quantity, price = map(report.get, (tag.LAST_QTY, tag.LAST_PX) if traded else (tag.ORDER_QTY, tag.PRICE))
    stop = None if traded else report.get(tag.STOP_PX)
    words = [SIDES.get(report[tag.SIDE]), quantity, instrument_of(report), price and f"@ {price}"]
    if _is_leg(report):
        return " ".join(filter(None, words))
    words += [stop and f"stop {stop}", f" (filled {report.get(tag.CUM_QTY, 0)}, open {report.get(tag.LEAVES_QTY, 0)})"]
    legs = [f"{leg.side} {leg.quantity} {leg.symbol}/{leg.instrument} @ {leg.price}" for leg in leg_fills(report)]
    return " ".join(filter(None, [*words, f"legs: {', '.join(legs)}" if legs else None, _reason(report)]))


def _reason(report: FixMessage) -> str | None:
    """T7 tells of a self-match by a flag, and has no text for it."""
    is_self_match = report.get(tag.CROSSED_INDICATOR) == SELF_MATCHED
    return report.get(tag.TEXT) or (SELF_MATCH.code if is_self_match else None)


def _is_leg(report: FixMessage) -> bool:
    return report.get(tag.MULTI_LEG_REPORTING_TYPE) == LEG_REPORT


def legs_of(definition: FixMessage) -> str:
    """As the `strategy` command takes them."""
    words = []
    for leg in legs_in(definition):
        ratio = ("+" if SIDES.get(leg[tag.LEG_SIDE]) == "buy" else "-") + leg[tag.LEG_RATIO_QTY]
        # FIX 4.4 has a fixed price only in the leg's description.
        price = leg.get(tag.LEG_PRICE) or leg.get(tag.LEG_SECURITY_DESC, "").partition(" at ")[2]
        words += [ratio, f"{leg[tag.LEG_SYMBOL]}/{leg[tag.LEG_SECURITY_ID]}", price and f"@ {price}"]
    return " ".join(filter(None, words))


def _announcement(message: FixMessage) -> str:
    side = message.get(tag.SIDE, "")
    price = message.get(tag.PRICE)
    what = "trade request:" if side == _CROSS_SIDE else "Improve:" if price else "request for quote:"
    words = (what, SIDES.get(side), message.get(tag.ORDER_QTY), instrument_of(message), price and f"@ {price}")
    return " ".join(filter(None, words))


def _fields(message: FixMessage, dialect: str) -> str:
    fields = [field for field in content(wire_text(message), dialect) if field.tag not in _NOT_SHOWN]
    return " ".join(f"{field.name or field.tag}={field.meaning or field.value}" for field in fields)
