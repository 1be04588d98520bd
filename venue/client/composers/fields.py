"""The fields that say the same in every dialect."""

import time

from venue.client.actions import Action, first_side
from venue.fix import tags as tag
from venue.fix.dialects.common.cross_requests import CROSS_THAT_RESTS, IMMEDIATE_CROSS, TIMED_CROSS
from venue.fix.timestamps import format_timestamp

Field = tuple[int, object]
Fields = list[Field]

# Side(54)
BUY = 1
SELL = 2
SIDES = {"buy": BUY, "sell": SELL, None: None}
# OrdType(40)
MARKET = 1
LIMIT = 2
STOP = 3
STOP_LIMIT = 4
# ExecInst(18)
BOOK_OR_CANCEL = "6"
NON_PERSISTENT = "Q"
# PartyRole(452)
CLIENT = "3"
CONTRA_FIRM = "17"
# PartyIDSource(447)
PROPRIETARY = "D"

# CrossMatchInstruction(31625) and SelfMatchPreventionInstruction(2964)
_SELF_MATCH_INSTRUCTIONS: dict[str | None, int] = {"cancel_aggressive": 1, "cancel_passive": 2, "reduce_both": 3}
_SELF_MATCH_SCOPES: dict[str | None, int] = {"firm": 100, "market": 101}
_TIME_IN_FORCE = {"day": 0, "gtc": 1, "ioc": 3, "gtd": 6}


def terms(order: Action) -> Fields:
    return [
        side(order),
        (tag.ORDER_QTY, order.quantity),
        (tag.ORD_TYPE, _ord_type(order)),
        (tag.PRICE, order.price),
        (tag.STOP_PX, order.stop_price),
        (tag.TIME_IN_FORCE, _TIME_IN_FORCE[order.validity]),
        (tag.EXPIRE_DATE, order.good_till and order.good_till.replace("-", "")),
    ]


def _ord_type(order: Action) -> int:
    if order.stop_price and not order.one_cancels_other:
        return STOP_LIMIT if order.price else STOP
    return LIMIT if order.price else MARKET


def side(action: Action) -> Field:
    return tag.SIDE, SIDES[action.side]


def position_effect(order: Action, number: int = tag.POSITION_EFFECT) -> Field:
    """O to open, and C to close."""
    return number, order.position_effect[0].upper()


def transact_time() -> Field:
    return tag.TRANSACT_TIME, now()


def now() -> str:
    return format_timestamp(time.time_ns())


def self_match_choices(action: Action) -> Fields:
    return [
        (tag.CROSS_MATCH_INSTRUCTION, _SELF_MATCH_INSTRUCTIONS.get(action.self_match_instruction)),
        (tag.SELF_MATCH_PREVENTION_INSTRUCTION, _SELF_MATCH_SCOPES.get(action.self_match_scope)),
    ]


def timed_cross(action: Action) -> Fields:
    return [
        (tag.CROSS_REQUEST_TYPE, TIMED_CROSS),
        (tag.CROSS_TYPE, CROSS_THAT_RESTS if action.rests else IMMEDIATE_CROSS),
        (tag.CROSS_PRIORITIZATION, SIDES[first_side(action)]),
    ]
