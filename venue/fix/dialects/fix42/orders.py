"""Reading FIX 4.2 orders: the plain terms, and those that 4.2 keeps in other fields."""

from venue.engine.model.terms import AuctionOnly, Capacity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common import order_terms as plain
from venue.fix.dialects.common.base import Dialect, Request
from venue.fix.dialects.common.order_terms import DAY_SESSION, Mentioned
from venue.fix.dialects.common.reading import Reading
from venue.fix.dialects.common.requests import new_order_with, replace_order_with
from venue.reference.codes import catalogue

# Rule80A(47). A capacity's first letter is the one that reports use.
CAPACITIES = {
    "A": Capacity.AGENT,
    "I": Capacity.AGENT,
    "P": Capacity.OWN,
    "E": Capacity.MARKET_MAKING,
    "S": Capacity.MARKET_MAKING,
}
# CustomerOrFirm(204)
_CUSTOMER_OR_FIRM = {"0": Capacity.AGENT, "1": Capacity.OWN}
# Market on close and limit on close, with the plain OrdType(40) of each.
ON_CLOSE = {"5": "1", "B": "2"}
ON_CLOSE_ECHO = (tag.ORD_TYPE, "on close")
# 4.2 has no values for these, so they are words in TradingSessionID(336).
AUCTION_WORDS = {
    "OPENING_AUCTION": AuctionOnly.OPENING,
    "CLOSING_AUCTION": AuctionOnly.CLOSING,
    "AUCTIONS": AuctionOnly.ALL,
}
PERSISTENT = "PERSISTENT"
NON_PERSISTENT = "NON_PERSISTENT"
_SESSION_WORDS = dict.fromkeys((DAY_SESSION, *AUCTION_WORDS, PERSISTENT, NON_PERSISTENT))
_PARTIES = ((tag.EXEC_BROKER, "trader"), (tag.CLIENT_ID, "client"))


def new_order(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading, found = _order_terms(dialect, message)
    if dialect.session.strict:
        plain.require_marking(reading, found, tag.RULE80_A)
    return [new_order_with(reading, found)]


def replace_order(dialect: Dialect, message: FixMessage) -> list[Request]:
    reading, found = _order_terms(dialect, message)
    return [replace_order_with(reading, found)]


def _order_terms(dialect: Dialect, message: FixMessage) -> tuple[Reading, Mentioned]:
    plain_type = ON_CLOSE.get(message.get(tag.ORD_TYPE, ""))
    if plain_type:
        message = FixMessage.of((key, plain_type if key == tag.ORD_TYPE else value) for key, value in message.pairs)
    reading = Reading(dialect, message)
    found: Mentioned = {"side": reading.side(), "quantity": reading.quantity()}
    plain.read_pricing(reading, found)
    plain.read_restrictions(reading, found)
    plain.read_ownership(reading, found)
    if plain_type:
        plain.restrict_to_auctions(reading, found, AuctionOnly.CLOSING)
        found["echo"] = (ON_CLOSE_ECHO,)
    if tag.NO_TRADING_SESSIONS in message:
        _read_session_words(reading, found)
    _read_ownership(reading, found)
    return reading, found


def _read_session_words(reading: Reading, found: Mentioned) -> None:
    entries = reading.entries(tag.NO_TRADING_SESSIONS)
    words = [word for entry in entries for word in entry.fields.get(tag.TRADING_SESSION_ID, "").split()]
    for word in words:
        if word in AUCTION_WORDS:
            plain.restrict_to_auctions(reading, found, AUCTION_WORDS[word])
        elif word in (PERSISTENT, NON_PERSISTENT):
            found["persistent"] = word == PERSISTENT
        elif word not in _SESSION_WORDS:
            reading.unsupported(tag.TRADING_SESSION_ID, word, _SESSION_WORDS)
    if PERSISTENT in words and NON_PERSISTENT in words:
        reading.note_flaw(catalogue.BAD_COMBINATION(one=f"336={PERSISTENT}", other=f"336={NON_PERSISTENT}"))


def _read_ownership(reading: Reading, found: Mentioned) -> None:
    fields = reading.fields
    if tag.RULE80_A in fields:
        found["capacity"] = reading.choice(tag.RULE80_A, CAPACITIES, Capacity.OWN)
    if tag.CUSTOMER_OR_FIRM in fields:
        capacity = reading.choice(tag.CUSTOMER_OR_FIRM, _CUSTOMER_OR_FIRM, Capacity.OWN)
        if (found.setdefault("capacity", capacity) is Capacity.AGENT) != (capacity is Capacity.AGENT):
            one, other = (f"{reading.dialect.label(key)} {fields[key]}" for key in (tag.RULE80_A, tag.CUSTOMER_OR_FIRM))
            reading.note_flaw(catalogue.BAD_COMBINATION(one=one, other=other))
    for number, name in _PARTIES:
        if number in fields:
            found[name] = reading.text(number)
    if tag.CONTRA_BROKER in fields:
        found["contra_firm"] = reading.text(tag.CONTRA_BROKER)
    # Any other name is that of the firm's own clearing member.
    clearing_firm = None if reading.dialect.is_lenient else fields.get(tag.CLEARING_FIRM)
    if (
        clearing_firm
        and clearing_firm != reading.dialect.session.firm
        and reading.dialect.market.has_firm(clearing_firm)
    ):
        found["take_up_firm"] = clearing_firm
    elif clearing_firm:
        # On a replace, this ends a give-up.
        found["take_up_firm"] = None
