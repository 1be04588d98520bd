"""Reading an order's terms. The value tables serve the writers too."""

from collections.abc import Mapping
from typing import Any

from venue.engine.model.terms import (
    AuctionOnly,
    Capacity,
    OrderType,
    PositionEffect,
    SelfMatchInstruction,
    SelfMatchScope,
    Terms,
    Validity,
)
from venue.fix import tags as tag
from venue.fix.dialects.common.instructions import ORDERS, is_whole_day
from venue.fix.dialects.common.reading import Reading, whole_number
from venue.reference.codes import catalogue

# OrdType(40)
ORDER_TYPES = {"1": OrderType.MARKET, "2": OrderType.LIMIT, "3": OrderType.STOP, "4": OrderType.STOP_LIMIT}
# TimeInForce(59)
VALIDITIES = {"0": Validity.DAY, "1": Validity.GTC, "3": Validity.IOC, "6": Validity.GTD}
AT_THE_OPENING = "2"
AUCTION_VALIDITIES = {AT_THE_OPENING: AuctionOnly.OPENING, "7": AuctionOnly.CLOSING}
# TradingSessionID(336)
DAY_SESSION = "1"
# TradingSessionSubID(625)
AUCTION_SESSIONS = {"2": AuctionOnly.OPENING, "4": AuctionOnly.CLOSING, "8": AuctionOnly.ALL}
# OrderCapacity(528)
CAPACITIES = {"A": Capacity.AGENT, "P": Capacity.OWN, "G": Capacity.OWN}
# PositionEffect(77)
POSITION_EFFECTS = {"O": PositionEffect.OPEN, "C": PositionEffect.CLOSE}
# CrossMatchInstruction(31625)
SELF_MATCH_INSTRUCTIONS = {
    "1": SelfMatchInstruction.CANCEL_AGGRESSIVE,
    "2": SelfMatchInstruction.CANCEL_PASSIVE,
    "3": SelfMatchInstruction.REDUCE_BOTH,
}
# SelfMatchPreventionInstruction(2964), with T7's values. FIX's own 1 to 3 are not taken.
SELF_MATCH_SCOPES = {"100": SelfMatchScope.FIRM, "101": SelfMatchScope.MARKET}
# ExecInst(18)
BOOK_OR_CANCEL = "6"
PERSISTENT = "H"
NON_PERSISTENT = "Q"
_SUSPEND = "S"
# OrderRestrictions(529)
MARKET_MAKER = "5"
# PartyRole(452)
TRADER = "12"
CLIENT = "3"
CONTRA_FIRM = "17"
TAKE_UP_FIRM = "14"
T7_TAKE_UP_FIRM = "96"
_PARTIES = {TRADER: "trader", CLIENT: "client", CONTRA_FIRM: "contra_firm", TAKE_UP_FIRM: "take_up_firm"}

# ExecInst(18) not held, work, held, OK to cross, do not increase, do not reduce: true of every order.
_HARMLESS_INSTRUCTIONS = frozenset({"1", "2", "5", "B", "E", "F"})
CANNOT_HONOUR = {
    tag.MAX_FLOOR: "an iceberg order",
    tag.MAX_SHOW: "an iceberg order",
    tag.MIN_QTY: "a minimum fill",
    tag.EXPIRE_TIME: "expiry at a time of day",
    tag.EFFECTIVE_TIME: "a later start",
    tag.VALID_UNTIL_TIME: "expiry at a time of day",
    tag.CASH_ORDER_QTY: "a quantity in money",
    tag.ORDER_PERCENT: "a quantity in per cent",
    tag.PEG_OFFSET_VALUE: "a pegged price",
    tag.PEG_MOVE_TYPE: "a pegged price",
    tag.DISCRETION_INST: "a discretionary price",
    tag.DISCRETION_OFFSET_VALUE: "a discretionary price",
    tag.TARGET_STRATEGY: "an execution algorithm",
    tag.PARTICIPATION_RATE: "an execution algorithm",
    tag.SPREAD: "a price relative to a benchmark",
    tag.YIELD: "a price as a yield",
    tag.MIN_BID_SIZE: "a minimum fill",
    tag.MIN_OFFER_SIZE: "a minimum fill",
}
_MINIMUM_FILLS = (tag.MIN_QTY, tag.MIN_BID_SIZE, tag.MIN_OFFER_SIZE)
# Per cent of nominal and per unit both describe the prices quoted here.
_PRICE_TYPES = {"1": None, "2": None}

# Terms by name, as far as the message mentions them.
Mentioned = dict[str, Any]
# What a replace leaves as it is unless it says otherwise.
KEEPABLE = frozenset(Terms._fields) - {"side", "quantity", "price", "type", "stop_price", "book_or_cancel"}
# The id, the instruction and the scope.
SELF_MATCH_TAGS = (tag.MATCH_INST_CROSS_ID, tag.CROSS_MATCH_INSTRUCTION, tag.SELF_MATCH_PREVENTION_INSTRUCTION)


def read_pricing(reading: Reading, found: Mentioned) -> None:
    """The order type with its prices. Many clients send a zero for a price that the type does not use."""
    kind = reading.choice(tag.ORD_TYPE, ORDER_TYPES, OrderType.LIMIT)
    limited = kind is OrderType.LIMIT or kind is OrderType.STOP_LIMIT
    stopped = kind is OrderType.STOP or kind is OrderType.STOP_LIMIT
    price = reading.price(tag.PRICE, f"a {kind} order" if limited else None)
    stop_price = reading.price(tag.STOP_PX, f"a {kind} order" if stopped else None)
    if price and not limited:
        reading.note_flaw(catalogue.BAD_COMBINATION(one=f"a {kind} order", other=reading.dialect.label(tag.PRICE)))
    if stop_price and kind is OrderType.MARKET:
        reading.note_flaw(catalogue.BAD_COMBINATION(one="a market order", other=reading.dialect.label(tag.STOP_PX)))
    if stop_price and kind is OrderType.LIMIT:
        kind = OrderType.OCO
        stopped = True
    found["type"] = kind
    found["price"] = price if limited else None
    found["stop_price"] = stop_price if stopped else None


def read_restrictions(reading: Reading, found: Mentioned) -> None:
    """Validity, auctions and instructions."""
    fields = reading.fields
    if tag.TIME_IN_FORCE in fields:
        _read_validity(reading, found)
    if tag.EXPIRE_DATE in fields and found.get("validity") is not Validity.GTD:
        other = "any validity but good-till-date (59=6)"
        reading.note_flaw(catalogue.BAD_COMBINATION(one=reading.dialect.label(tag.EXPIRE_DATE), other=other))
    for entry in reading.entries(tag.NO_TRADING_SESSIONS):
        auction_only = entry.choice(tag.TRADING_SESSION_SUB_ID, AUCTION_SESSIONS, None)
        reading.note_flaw(entry.flaw)
        if auction_only:
            restrict_to_auctions(reading, found, auction_only)
        # FIX 4.2 has no TradingSessionSubID(625), and reads words of its own here.
        if tag.TRADING_SESSION_SUB_ID in reading.dialect.tables.definitions.fields:
            refuse_other_session(reading, entry.fields.get(tag.TRADING_SESSION_ID))
    if tag.EXEC_INST in fields:
        _read_instructions(reading, found)
    read_self_match(reading, found)
    refuse_what_cannot_be_honoured(reading)


def read_self_match(reading: Reading, found: Mentioned) -> None:
    fields = reading.fields
    if tag.MATCH_INST_CROSS_ID in fields:
        found["self_match_id"] = reading.text(tag.MATCH_INST_CROSS_ID)
    if tag.CROSS_MATCH_INSTRUCTION in fields:
        found["self_match_instruction"] = reading.choice(tag.CROSS_MATCH_INSTRUCTION, SELF_MATCH_INSTRUCTIONS, None)
    if tag.SELF_MATCH_PREVENTION_INSTRUCTION in fields:
        found["self_match_scope"] = reading.choice(tag.SELF_MATCH_PREVENTION_INSTRUCTION, SELF_MATCH_SCOPES, None)


def refuse_other_session(reading: Reading, trading_session: str | None, *also_taken: str) -> None:
    if trading_session and trading_session not in also_taken and not is_whole_day(trading_session, reading.fields):
        reading.not_emulated(tag.TRADING_SESSION_ID, "another trading session", (DAY_SESSION, *also_taken))


def restrict_to_auctions(reading: Reading, found: Mentioned, auction_only: AuctionOnly) -> None:
    if found.setdefault("auction_only", auction_only) is not auction_only:
        one, other = (f"the restriction to {which} auctions" for which in (found["auction_only"], auction_only))
        reading.note_flaw(catalogue.BAD_COMBINATION(one=one, other=other))


def refuse_what_cannot_be_honoured(reading: Reading) -> None:
    reading.choice(tag.PRICE_TYPE, _PRICE_TYPES, None)
    for number in sorted(reading.fields.keys() & CANNOT_HONOUR.keys()):
        if number not in _MINIMUM_FILLS or whole_number(reading.fields[number]) not in (0, 1):
            field = reading.dialect.label(number)
            meaning = CANNOT_HONOUR[number]
            reading.note_flaw(catalogue.UNSUPPORTED_FIELD(field=field, meaning=meaning))


def read_ownership(reading: Reading, found: Mentioned) -> None:
    """Whose order it is, and how it is marked (3.1(7), Part 5)."""
    fields = reading.fields
    if tag.ACCOUNT in fields:
        found["account"] = reading.text(tag.ACCOUNT)
    if tag.POSITION_EFFECT in fields:
        found["position_effect"] = reading.choice(tag.POSITION_EFFECT, POSITION_EFFECTS, PositionEffect.OPEN)
    if tag.ORDER_CAPACITY in fields:
        found["capacity"] = reading.choice(tag.ORDER_CAPACITY, CAPACITIES, Capacity.OWN)
    if MARKET_MAKER in fields.get(tag.ORDER_RESTRICTIONS, "").split():
        if found.get("capacity") is Capacity.AGENT:
            reading.note_flaw(catalogue.BAD_COMBINATION(one="agent business (528=A)", other="market making (529=5)"))
        found["capacity"] = Capacity.MARKET_MAKING
    if tag.NO_PARTY_IDS in fields:
        parties = reading.parties()
        if reading.dialect.is_lenient:
            parties.pop(TAKE_UP_FIRM, None)
        found |= {name: parties[role] for role, name in _PARTIES.items() if role in parties}
        if reading.msg_type not in ORDERS:
            refuse_give_up(reading, parties)


def refuse_give_up(reading: Reading, parties: Mapping[str, str]) -> None:
    """Only a client's order that matches in the book can be given up (4.4(7) of 2007)."""
    for role in (TAKE_UP_FIRM, T7_TAKE_UP_FIRM):
        if role in parties:
            reading.contradiction(f"a firm to give the trade up to (PartyRole {role})", "a quote or an off-book trade")


def require_marking(reading: Reading, found: Mentioned, capacity_tag: int = tag.ORDER_CAPACITY) -> None:
    for name, number in (("capacity", capacity_tag), ("position_effect", tag.POSITION_EFFECT)):
        if name not in found:
            reading.note_flaw(catalogue.UNMARKED(field=reading.dialect.label(number)))


def _read_validity(reading: Reading, found: Mentioned) -> None:
    value = reading.fields[tag.TIME_IN_FORCE]
    found |= {"validity": VALIDITIES.get(value, Validity.DAY), "good_till": None, "echo": ()}
    if value in AUCTION_VALIDITIES:
        # There are two ways to say this, and reports answer in the one that the client chose.
        found |= {"auction_only": AUCTION_VALIDITIES[value], "echo": ((tag.TIME_IN_FORCE, value),)}
    elif value not in VALIDITIES:
        reading.unsupported(tag.TIME_IN_FORCE, value, dict(sorted((VALIDITIES | AUCTION_VALIDITIES).items())))
    elif found["validity"] is Validity.GTD:
        found["good_till"] = reading.date(tag.EXPIRE_DATE, "a good-till-date order")


def _read_instructions(reading: Reading, found: Mentioned) -> None:
    instructions = reading.fields[tag.EXEC_INST].split()
    for value in instructions:
        if value == BOOK_OR_CANCEL:
            found["book_or_cancel"] = True
        elif value in (PERSISTENT, NON_PERSISTENT):
            found["persistent"] = value == PERSISTENT
        elif value == _SUSPEND:
            field = f"{reading.dialect.label(tag.EXEC_INST)} {value}"
            instead = "cancel the order, and enter it again later"
            reading.note_flaw(catalogue.NOT_EMULATED(field=field, meaning="a deactivated order", instead=instead))
        elif value not in _HARMLESS_INSTRUCTIONS:
            reading.unsupported(tag.EXEC_INST, value, dict.fromkeys((BOOK_OR_CANCEL, PERSISTENT, NON_PERSISTENT)))
    if PERSISTENT in instructions and NON_PERSISTENT in instructions:
        reading.note_flaw(catalogue.BAD_COMBINATION(one="persistent (18=H)", other="non-persistent (18=Q)"))
