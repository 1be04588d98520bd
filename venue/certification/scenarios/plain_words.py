"""What a scenario writes in its own shorthand, as a person who knows FIX would say it."""

import re
from collections.abc import Mapping

from venue.client.actions import Action, LanguageError
from venue.client.language import parse_action
from venue.fix import tags as tag
from venue.fix.codec import SOH
from venue.reporting.messages import decode, type_name

# Its own names come on top of those of FIX 4.4.
_NAMING_DIALECT = "t7"
_FAULTS = {
    "drop_outbound": "The venue will number its next {messages}, but not send {them}.",
    "break_checksum": "The venue will send its next {messages} with a wrong CheckSum(10).",
    "number_too_low": "The venue will send its next {messages} twice, with one MsgSeqNum(34) and no PossDupFlag(43).",
    "duplicate": "The venue will send its next {messages} twice, with PossDupFlag(43)=Y the second time.",
    "possible_resend": "The venue will mark its next {messages} with PossResend(97)=Y.",
    "damage_inbound": "The venue will answer the OMS's next {messages} with a Reject(3).",
    "ignore_inbound": "The venue will miss the OMS's next {messages}.",
    "reject": "The venue will refuse the OMS's next {messages}.",
    "refuse_logons": "From now on the venue refuses a Logon(A).",
    "silence": "From now on the venue sends nothing, not even a Heartbeat(0).",
    "delay": "From now on the venue's messages are late.",
    "split": "From now on the venue writes its messages in small pieces.",
    "join": "From now on the venue writes several messages at once.",
    "throttle": "From now on the session has another throttle.",
    "disconnect": "The venue cuts the connection, without a Logout(5).",
    "clear": "The venue behaves normally again.",
}
# By the control route with its body.
_ACTS = {
    r"products/([^/]+)/phase phase=(\w+)": "The exchange moves {} to the phase {}.",
    r"products/([^/]+)/halt halted=True": "The exchange halts {}.",
    r"products/([^/]+)/halt halted=False": "The exchange ends the halt of {}.",
    r"products/([^/]+)/fast-market fast=True": "The exchange declares a fast market in {}.",
    r"products/([^/]+)/fast-market fast=False": "The exchange ends the fast market in {}.",
    r"products/([^/]+)/volatility-interruption instrument=(\S+)": "A volatility interruption begins in {}/{}.",
    r"technical-interruption symbol=(\S+)": "The exchange has a technical interruption in {}.",
    r"firms/([^/]+)/cancel-all": "The exchange cancels all orders and quotes of firm {}.",
    r"firms/([^/]+)/stop stopped=True": "The administrator of firm {} presses its stop button.",
    r"firms/([^/]+)/stop stopped=False": "The administrator of firm {} releases its stop button.",
    r"firms/([^/]+)/stop stopped=True by=clearer": "The clearer stops firm {}.",
    r"firms/([^/]+)/stop stopped=False by=clearer": "The clearer releases firm {}.",
    r"firms/([^/]+)/risk-limits/(\S+) long=(\d+) by=clearer": "The clearer limits firm {} in {} to {} contracts long.",
    r"trades/\{trade\}/cancel": "The exchange cancels the latest trade.",
    r"trades/\{trade(\d+)\}/cancel": "The exchange cancels trade number {} of this scenario.",
    r"off-book/trades/\{trade\}/cancel": "The exchange cancels the off-book trade.",
    r"trades/\{trade\}/mistrade \S+ remedy=correct \S+": "The exchange corrects the price of the latest trade.",
    r"trades/\{trade(\d+)\}/mistrade \S+ remedy=correct \S+": (
        "The exchange corrects the price of trade number {} of this scenario."
    ),
    r"positions/give-ups/\S+ firm=(\S+) accept=True": "Firm {} takes the give-up up.",
    r"positions/give-ups/\S+ firm=(\S+) accept=False": "Firm {} refuses the give-up.",
}
_ACTIONS = {
    "status": "a status request",
    "mass_cancel": "one mass cancel, not a cancel for each order",
    "rfq": "a request for quote",
    "trade_request": "the trade request that announces a cross",
    "cross": "a trade request, the sell order, and in the cross window the buy order",
    "timed_cross": "a cross as one request (28771=1), with this side first and your own opposite one; `rest` is 549=3",
    "improve": "Eurex Improve, with the client's order and your own opposite one",
    "strategy": "create the strategy from these legs and ratios",
    "mass_quote": "one MassQuote(i), with a bid and an offer as size@price for each contract",
    "subscribe": "a MarketDataRequest(V) for the depth and the trades",
    "close_out": "close this many long against as many short",
    "block": "enter a block trade",
    "confirm": "confirm your side of the block trade",
    "enlight": "an EnLight request to these firms",
    "respond": "a quote that answers the EnLight request",
    "accept": "accept the EnLight quote",
    "giveup": "give up the fill with this ExecID(17)",
    "takeup": "accept the give-up",
}
_VALIDITIES = {"ioc": "immediate-or-cancel", "gtc": "good till cancelled", "gtd": "good till that date"}
_AUCTIONS = {"opening": "the opening auction", "closing": "the closing auction", "all": "auctions"}


def fault_in_words(fault: str, options: Mapping[str, object]) -> str:
    if fault not in _FAULTS:
        return f"Fault on the session: {fault}{_written(options)}"
    others, sentence = dict(options), _FAULTS[fault]
    if "{messages}" in sentence:
        count, msg_type = others.pop("count", 1), others.pop("msg_type", None)
        kind = _message_name(str(msg_type)) if msg_type is not None else "message"
        messages, them = (kind, "it") if count == 1 else (f"{count} {kind}s", "them")
        sentence = sentence.format(messages=messages, them=them)
    return f"{sentence} (Fault {fault}{_written(others)})"


def act_in_words(route: str, body: Mapping[str, object]) -> str:
    for pattern, sentence in _ACTS.items():
        if found := re.fullmatch(pattern, route.removeprefix("/api/") + _written(body)):
            return sentence.format(*found.groups())
    return f"The exchange acts: {route}{_written(body)}"


def message_in_words(fields: str) -> str:
    """From `35=1|112=x`. Anything else stays as it is written."""
    pairs = [field.partition("=") for field in fields.strip("|").split("|")]
    if pairs[0][0] != str(tag.MSG_TYPE) or not all(number.isdecimal() and value for number, _, value in pairs):
        return fields
    terms = [_field_in_words(number, value) for number, _, value in pairs[1:]]
    return _message_name(pairs[0][2]) + (f" with {', '.join(terms)}" if terms else "")


def line_in_words(line: str) -> str:
    """What in a line of the trading language is not plain to see. Empty for a limit order for the day."""
    try:
        action = parse_action(line)
    except LanguageError:
        return ""
    words = [
        _ACTIONS.get(action.action),
        *(_order_type(action), _VALIDITIES.get(action.validity)) * (action.action == "order"),
        action.action == "replace" and _change(action),
        action.action == "quote" and _quote(action),
        action.auction_only and f"only for {_AUCTIONS[action.auction_only]}",
        action.book_or_cancel and "book-or-cancel",
        not action.persistent and "non-persistent",
        action.self_match_id and f"self-match prevention id {action.self_match_id}",
        action.self_match_scope == "market" and "the id is market-wide",
        action.self_match_instruction and f"on a self-match, {action.self_match_instruction.replace('_', ' ')}",
        action.contra_firm and f"pre-arranged with firm {action.contra_firm}",
        action.capacity == "market_making" and "marked as market making",
        action.position_effect == "close" and "closes a position",
        action.furthest and f"yours may go as far as {action.furthest}",
    ]
    return "; ".join(one for one in words if one)


def _order_type(order: Action) -> str | None:
    if order.one_cancels_other:
        return "one-cancels-the-other"
    if order.stop_price:
        return "stop limit order" if order.price else "stop order"
    return None if order.price else "market order"


def _change(replace: Action) -> str:
    terms = {"total quantity": replace.quantity, "limit": replace.price, "stop price": replace.stop_price}
    return ", ".join(f"new {term} {value}" for term, value in terms.items() if value is not None)


def _quote(quote: Action) -> str:
    sides = {"bid": quote.bid, "offer": quote.offer}
    return ", ".join(f"{name} {side[0]} at {side[1]}" if side else f"{name} unchanged" for name, side in sides.items())


def _message_name(msg_type: str) -> str:
    return f"{type_name(msg_type, _NAMING_DIALECT)}({msg_type})"


def _field_in_words(number: str, value: str) -> str:
    [field] = decode(f"{number}={value}{SOH}", _NAMING_DIALECT)
    name = f"{field.name}({number})" if field.name else number
    return f"any {name}" if value == "*" else f"{name}={value}"


def _written(body: Mapping[str, object]) -> str:
    return "".join(f" {key}={value}" for key, value in body.items())
