"""Instructions that no reader carries out. A message that has one is refused, so that none is dropped in silence.

Every `Reading` applies this table. To emulate one of them, take it out, or name the message in `but_not_in`.
"""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.tables import Tables
from venue.fix.values import MsgType


class Instruction(NamedTuple):
    meaning: str
    tags: Collection[int]
    # The values that ask for no more than what the venue does anyway.
    harmless: tuple[str, ...] = ()
    # Message types. With neither, it is refused in every message that has the field.
    only_in: Collection[str] = ()
    but_not_in: Collection[str] = ()


ORDERS = (
    MsgType.NEW_ORDER_SINGLE,
    MsgType.ORDER_CANCEL_REPLACE_REQUEST,
    MsgType.NEW_ORDER_MULTILEG,
    MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
    MsgType.NEW_ORDER_CROSS,
    MsgType.ENTER_CLIP_REQUEST,
)
_QUOTES = (MsgType.QUOTE, MsgType.MASS_QUOTE)
# These describe a trade that has been made.
_TRADES = (MsgType.TRADE_CAPTURE_REPORT, MsgType.ALLOCATION_INSTRUCTION)
# Their readers refuse the fields that Eurex lacks, as a breach of the rulebook: see `order_terms.CANNOT_HONOUR`.
_BOOK_ONLY = (*ORDERS, MsgType.MASS_QUOTE)
_REPORT_REQUEST = (MsgType.TRADE_CAPTURE_REPORT_REQUEST,)
_ZERO = ("0",)
_NO = ("N",)
# TradingSessionID(336)
_DAY = ("1", "DAY")

# fmt: off
INSTRUCTIONS = (
    # Prices and quantities
    Instruction("another kind of quantity", (tag.CASH_ORDER_QTY, tag.ORDER_PERCENT), but_not_in=_BOOK_ONLY),
    Instruction("another kind of price", (tag.PRICE_TYPE,), ("1", "2"), but_not_in=_BOOK_ONLY),
    Instruction("another kind of price", (tag.QUOTE_PRICE_TYPE, tag.LEG_PRICE_TYPE), ("1", "2")),
    Instruction("a price as a yield", (tag.YIELD,), but_not_in=_BOOK_ONLY),
    Instruction("a price as a yield", (
        tag.YIELD_TYPE, tag.YIELD_CALC_DATE, tag.YIELD_REDEMPTION_DATE, tag.YIELD_REDEMPTION_PRICE,
        tag.YIELD_REDEMPTION_PRICE_TYPE, tag.BID_YIELD, tag.MID_YIELD, tag.OFFER_YIELD,
    )),
    Instruction("a price relative to a benchmark", (tag.SPREAD,), but_not_in=(
        *_BOOK_ONLY, MsgType.TRADE_CAPTURE_REPORT,
    )),
    Instruction("a price relative to a benchmark", (
        tag.BENCHMARK_CURVE_CURRENCY, tag.BENCHMARK_CURVE_NAME, tag.BENCHMARK_CURVE_POINT, tag.BENCHMARK_PRICE,
        tag.BENCHMARK_PRICE_TYPE, tag.BENCHMARK_SECURITY_ID, tag.BENCHMARK_SECURITY_ID_SOURCE,
        tag.LEG_BENCHMARK_CURVE_CURRENCY, tag.LEG_BENCHMARK_CURVE_NAME, tag.LEG_BENCHMARK_CURVE_POINT,
        tag.LEG_BENCHMARK_PRICE, tag.LEG_BENCHMARK_PRICE_TYPE,
    )),
    Instruction("a pegged price", (tag.PEG_OFFSET_TYPE, tag.PEG_LIMIT_TYPE, tag.PEG_ROUND_DIRECTION, tag.PEG_SCOPE)),
    Instruction("a discretionary price", (
        tag.DISCRETION_MOVE_TYPE, tag.DISCRETION_OFFSET_TYPE, tag.DISCRETION_LIMIT_TYPE,
        tag.DISCRETION_ROUND_DIRECTION, tag.DISCRETION_SCOPE,
    )),
    Instruction("a price for one leg", (tag.LEG_BID_PX, tag.LEG_OFFER_PX, tag.LEG_LAST_PX)),
    Instruction("a quote that is no limit", (tag.ORD_TYPE,), ("2", "D"), only_in=(*_QUOTES, MsgType.QUOTE_RESPONSE)),
    Instruction("a currency trade", (tag.FOREX_REQ,), _NO),
    Instruction("a currency trade", (
        tag.SETTL_DATE2, tag.ORDER_QTY2, tag.PRICE2, tag.BID_SPOT_RATE, tag.OFFER_SPOT_RATE, tag.LAST_SPOT_RATE,
        tag.BID_FORWARD_POINTS, tag.OFFER_FORWARD_POINTS, tag.LAST_FORWARD_POINTS, tag.BID_FORWARD_POINTS2,
        tag.OFFER_FORWARD_POINTS2, tag.SETTL_CURR_BID_FX_RATE, tag.SETTL_CURR_OFFER_FX_RATE,
    )),
    Instruction("a swap of bonds", (tag.LEG_SWAP_TYPE,)),
    # Conditions
    Instruction("an execution algorithm", (tag.TARGET_STRATEGY_PARAMETERS,)),
    Instruction("further conditions", (tag.NO_STIPULATIONS, tag.NO_LEG_STIPULATIONS, tag.NO_QUOTE_QUALIFIERS), _ZERO),
    Instruction("further conditions", (tag.EXEC_INST,), ("1", "2", "5", "B", "E", "F"), only_in=_TRADES),
    Instruction("a change only if the order has not changed", (tag.ORIG_ORD_MOD_TIME,)),
    Instruction("borrowing stock", (tag.LOCATE_REQD,), _NO),
    Instruction("another trading session", (tag.TRADING_SESSION_ID,), _DAY, but_not_in=(
        *ORDERS, *_TRADES, MsgType.QUOTE_CANCEL, MsgType.ORDER_MASS_CANCEL_REQUEST,
        MsgType.TRADING_SESSION_STATUS_REQUEST,
    )),
    Instruction("a part of the trading day", (tag.TRADING_SESSION_SUB_ID,), but_not_in=(*ORDERS, *_TRADES)),
    Instruction("a settlement session", (tag.SETTL_SESS_ID, tag.SETTL_SESS_SUB_ID)),
    Instruction("floor or two-party trading", (tag.TRAD_SES_METHOD,), ("1",)),
    Instruction("a mass cancel for a business unit", (tag.TARGET_PARTY_ROLE,), ("12", "55"), only_in=(
        MsgType.ORDER_MASS_ACTION_REQUEST,
    )),
    # Clearing
    Instruction("special settlement", (tag.SETTL_TYPE, tag.LEG_SETTL_TYPE), _ZERO),
    Instruction("special settlement", (tag.SETTL_DATE, tag.LEG_SETTL_DATE), but_not_in=_TRADES),
    Instruction("allocation on entry", (tag.NO_ALLOCS, tag.NO_LEG_ALLOCS), _ZERO, only_in=ORDERS),
    Instruction("special booking", (
        tag.DAY_BOOKING_INST, tag.BOOKING_UNIT, tag.GT_BOOKING_INST, tag.BOOKING_TYPE, tag.PROCESS_CODE,
        tag.CLEARING_INSTRUCTION, tag.AVG_PX_INDICATOR,
    ), _ZERO),
    Instruction("booking leg by leg", (tag.LEG_POSITION_EFFECT,), only_in=_TRADES),
    Instruction("parties for one leg", (tag.NO_NESTED_PARTY_IDS,), _ZERO, only_in=ORDERS),
    Instruction("T7's own layout of an off-book trade", (
        tag.TRADING_CAPACITY, tag.SIDE_LAST_QTY, tag.TRADE_PUBLISH_INDICATOR, tag.CLEARING_TRADE_PRICE,
        tag.CLEARING_TRADE_QTY, tag.MULTILEG_PRICE_MODEL, tag.NEGOTIATION_ID, tag.BASKET_TRD_MATCH_ID,
        tag.BASKET_PROFILE_ID, tag.TRADE_AGGREGATION_TRANS_TYPE, tag.OPTIONAL_EARLY_TERMINATION_INDICATOR,
    ), only_in=_TRADES),
    Instruction("a strategy with a related price", (tag.RELATED_PX,)),
    Instruction("a reversal", (tag.REVERSAL_INDICATOR,), _NO),
    Instruction("netting of positions", (tag.PRIOR_SPREAD_INDICATOR,), _NO),
    Instruction("exercise of options", (tag.CONTRARY_INSTRUCTION_INDICATOR,), _NO),
    Instruction("exercise of options", (tag.THRESHOLD_AMOUNT,)),
    # What is told, and how
    Instruction("a trade that is not published", (tag.PUBLISH_TRD_INDICATOR,), ("Y",)),
    Instruction("an announcement in part", (
        tag.SIDE_DISCLOSURE_INSTRUCTION, tag.PRICE_DISCLOSURE_INSTRUCTION, tag.ORDER_QTY_DISCLOSURE_INSTRUCTION,
    ), ("1",)),
    Instruction("reports of only the strategy or only its legs", (tag.MULTI_LEG_RPT_TYPE_REQ,), ("1",)),
    Instruction("an answer by another way", (tag.RESPONSE_TRANSPORT_TYPE,), _ZERO),
    Instruction("an answer by another way", (tag.RESPONSE_DESTINATION,)),
    Instruction("dropping updates", (tag.APPL_QUEUE_ACTION,), _ZERO),
    Instruction("prices of another kind or day", (tag.OPEN_CLOSE_SETTL_FLAG,), ("0", "1", "5")),
    Instruction("a subscription", (tag.SUBSCRIPTION_REQUEST_TYPE,), _ZERO, only_in=(
        MsgType.SECURITY_DEFINITION_REQUEST, MsgType.TRADE_CAPTURE_REPORT,
    )),
    Instruction("a filter on this field", (tag.MATCH_STATUS,), only_in=(MsgType.REQUEST_FOR_POSITIONS,)),
    Instruction("a filter on this field", (
        tag.TRADE_REPORT_ID, tag.SECONDARY_TRADE_REPORT_ID, tag.EXEC_ID, tag.EXEC_TYPE, tag.ORDER_ID, tag.CL_ORD_ID,
        tag.MATCH_STATUS, tag.TRANSFER_REASON, tag.SECONDARY_TRD_TYPE, tag.TRADE_LINK_ID, tag.TRANSACT_TIME,
        tag.CLEARING_BUSINESS_DATE, tag.TIME_BRACKET, tag.SIDE, tag.MULTI_LEG_REPORTING_TYPE, tag.TRADE_INPUT_SOURCE,
        tag.TRADE_INPUT_DEVICE,
    ), only_in=_REPORT_REQUEST),
    Instruction("a filter on this field", (tag.NO_LEGS,), _ZERO, only_in=_REPORT_REQUEST),
)
# fmt: on


def instructions_in(
    fields: FixMessage, tables: Tables, msg_type: str, but: Collection[int] = ()
) -> Iterator[tuple[int, Instruction]]:
    """Each field that asks for something, at any depth of groups. The tags in `but` are passed over."""
    refused = _refused_in(tables, msg_type)
    if refused.keys().isdisjoint(fields):
        return
    for number, value in fields.pairs:
        if number in refused and number not in but and not _is_harmless(number, value, refused[number], fields):
            yield number, refused[number]


def _is_harmless(number: int, value: str, instruction: Instruction, fields: FixMessage) -> bool:
    if number == tag.TRADING_SESSION_ID:
        return is_whole_day(value, fields)
    return all(word in instruction.harmless for word in value.split(" "))


def is_whole_day(trading_session: str, fields: FixMessage) -> bool:
    """Status messages name a product's session by its symbol, so clients may send that back."""
    return trading_session in _DAY or (tag.SYMBOL, trading_session) in fields.pairs


@cache
def _refused_in(tables: Tables, msg_type: str) -> Mapping[int, Instruction]:
    known = tables.message_tags(msg_type) if msg_type in tables.definitions.messages else ()
    return {
        number: instruction
        for instruction in INSTRUCTIONS
        if msg_type in (instruction.only_in or (msg_type,)) and msg_type not in instruction.but_not_in
        for number in instruction.tags
        if number in known
    }
