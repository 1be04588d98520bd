"""The trading language that scenarios, the test kit and the terminal client share: `buy 10 FDAX @ 14000 ioc`."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from venue.client.actions import Action, LanguageError, Leg, QuoteEntry
from venue.reference.listing.strategies import MAX_LEGS
from venue.reference.products.prices import parse_price

USAGE = {
    "buy": "buy QUANTITY INSTRUMENT [@ PRICE] [OPTION...]",
    "sell": "sell QUANTITY INSTRUMENT [@ PRICE] [OPTION...]",
    "replace": "replace ORDER [QUANTITY] [@ PRICE] [stop PRICE]",
    "cancel": "cancel ORDER | cancel all [PRODUCT] [buy|sell] | cancel quotes",
    "status": "status ORDER",
    "quote": "quote INSTRUMENT SIZE@BID|- SIZE@OFFER|- [smp ID]",
    "massquote": "massquote INSTRUMENT SIZE@BID|- SIZE@OFFER|- [INSTRUMENT SIZE@BID|- SIZE@OFFER|-]...",
    "rfq": "rfq INSTRUMENT [QUANTITY]",
    "request": "request QUANTITY INSTRUMENT",
    "cross": "cross QUANTITY INSTRUMENT @ PRICE",
    "timedcross": "timedcross buy|sell QUANTITY INSTRUMENT @ PRICE [rest] [client ID] [contra FIRM ref ID [second]]",
    "improve": "improve buy|sell QUANTITY INSTRUMENT @ PRICE [client ID] [furthest PRICE]",
    "strategy": "strategy +RATIO|-RATIO INSTRUMENT [@ PRICE] +RATIO|-RATIO INSTRUMENT [@ PRICE]...",
    "block": "block buy|sell QUANTITY INSTRUMENT @ PRICE with FIRM [client ID]",
    "confirm": "confirm buy|sell QUANTITY INSTRUMENT @ PRICE ref ID [client ID]",
    "enlight": "enlight buy|sell QUANTITY INSTRUMENT with FIRM[,FIRM...] [client ID]",
    "respond": "respond buy|sell QUANTITY INSTRUMENT @ PRICE ref ID [client ID]",
    "accept": "accept buy|sell QUANTITY INSTRUMENT @ PRICE ref ID",
    "giveup": "giveup buy|sell QUANTITY INSTRUMENT @ PRICE with FIRM [ref EXECID]",
    "takeup": "takeup ref ID [client ID]",
    "subscribe": "subscribe INSTRUMENT",
    "closeout": "closeout QUANTITY INSTRUMENT [client ID]",
}
# Business away from the order book: the options that each command needs, and those that it may have.
DEALS = {
    "block": (("with",), ("client",)),
    "confirm": (("ref",), ("client",)),
    "enlight": (("with",), ("client",)),
    "respond": (("ref",), ("client",)),
    "accept": (("ref",), ()),
    "giveup": (("with",), ("ref",)),
    "takeup": (("ref",), ("client",)),
}
# They go with `smp ID`.
SELF_MATCH_FLAGS = {
    "cancelaggressive": {"self_match_instruction": "cancel_aggressive"},
    "cancelpassive": {"self_match_instruction": "cancel_passive"},
    "reduceboth": {"self_match_instruction": "reduce_both"},
    "marketwide": {"self_match_scope": "market"},
}
# Options that stand alone, and what they set.
FLAGS: dict[str, dict[str, Any]] = {
    "ioc": {"validity": "ioc"},
    "gtc": {"validity": "gtc"},
    "oco": {"one_cancels_other": True},
    "boc": {"book_or_cancel": True},
    "opening": {"auction_only": "opening"},
    "closing": {"auction_only": "closing"},
    "auctions": {"auction_only": "all"},
    "nonpersistent": {"persistent": False},
    "multileg": {"multileg": 2},
    "mm": {"capacity": "market_making"},
    "close": {"position_effect": "close"},
    **SELF_MATCH_FLAGS,
}
# Options that take a value.
VALUED = ("gtd", "stop", "smp", "contra", "client", "furthest", "as")
DEFAULT_CLIENT = "CLIENT"
_WORDS = re.compile(r"@|[^\s@]+")
_MAX_DIGITS = 18


class _Words:
    def __init__(self, line: str) -> None:
        self.left = _WORDS.findall(line)

    def take(self, what: str) -> str:
        if not self.left:
            raise LanguageError(f"{what} is missing")
        word: str = self.left.pop(0)
        return word

    def takes(self, *words: str) -> str | None:
        return self.left.pop(0).lower() if self.left and self.left[0].lower() in words else None

    def quantity(self) -> int:
        word = self.take("the quantity")
        if not (word.isascii() and word.isdigit() and len(word) <= _MAX_DIGITS):
            raise LanguageError(f"the quantity {word} is not a whole number")
        return int(word)

    def leg_count(self) -> int:
        if not 2 <= (count := self.quantity()) <= MAX_LEGS:
            raise LanguageError(f"a strategy has 2 to {MAX_LEGS} legs, not {count}")
        return count

    def price(self) -> str:
        word = self.take("the price")
        try:
            parse_price(word)
        except ValueError as error:
            raise LanguageError(f"the price {word} {error}") from None
        return word

    def limit(self, *, required: bool = False) -> str | None:
        if self.takes("@"):
            return self.price()
        if required:
            raise LanguageError("@ PRICE is missing")
        return None

    def instrument(self) -> dict[str, Any]:
        """`FDAX` is the front month, `1002` an id, and `FDAX/1002` both."""
        symbol, slash, number = self.take("the instrument").partition("/")
        if not slash and symbol.isdigit():
            return {"instrument": symbol}
        return {"symbol": symbol, "instrument": number or None}

    def quote_side(self) -> tuple[int, str] | None:
        return None if self.takes("-") else (self.quantity(), self.limit(required=True) or "")

    def options(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        while self.left:
            word = self.take("an option").lower()
            if word not in FLAGS and word not in VALUED:
                raise LanguageError(f"{word} is not an option; there are {', '.join([*FLAGS, *VALUED])}")
            found |= FLAGS.get(word) or self.valued(word)
            if word == "multileg" and self.left and self.left[0].isdigit():
                found[word] = self.leg_count()
        if found.keys() & {"self_match_instruction", "self_match_scope"} and "self_match_id" not in found:
            raise LanguageError("a self-match instruction or scope needs `smp ID`")
        return found

    def valued(self, word: str) -> dict[str, Any]:
        if word in ("stop", "furthest"):
            return {"stop_price" if word == "stop" else word: self.price()}
        value = self.take(f"the value of {word}")
        if word == "gtd":
            try:
                return {"validity": "gtd", "good_till": date.fromisoformat(value).isoformat()}
            except ValueError:
                raise LanguageError(f"{value} is not a date such as 2023-03-17") from None
        if word == "client":
            return {"client": value, "capacity": "agent"}
        return {{"smp": "self_match_id", "contra": "contra_firm", "as": "name"}[word]: value}


def _order(words: _Words, side: str) -> Action:
    quantity = words.quantity()
    instrument = words.instrument()
    price = words.limit()
    return Action("order", side=side, quantity=quantity, price=price, **instrument, **words.options())


def _replace(words: _Words) -> Action:
    name = words.take("the order")
    quantity = words.quantity() if words.left and words.left[0].isdigit() else None
    price = words.limit()
    stop_price = words.price() if words.takes("stop") else None
    if (quantity, price, stop_price) == (None, None, None):
        raise LanguageError("give a new quantity or price")
    return Action("replace", name, quantity=quantity, price=price, stop_price=stop_price)


def _cancel(words: _Words) -> Action:
    if words.takes("quotes"):
        return Action("cancel_quotes")
    if not words.takes("all"):
        return Action("cancel", words.take("the order"))
    side = words.takes("buy", "sell")
    scope = words.instrument() if words.left else {}
    return Action("mass_cancel", side=side or words.takes("buy", "sell"), **scope)


def _quote(words: _Words) -> Action:
    instrument = words.instrument()
    bid = words.quote_side()
    offer = words.quote_side()
    return Action("quote", bid=bid, offer=offer, **instrument, **words.options())


def _mass_quote(words: _Words) -> Action:
    entries: list[QuoteEntry] = []
    while words.left or not entries:
        named = words.instrument()
        bid = words.quote_side()
        offer = words.quote_side()
        entries.append(QuoteEntry(symbol=named.get("symbol"), instrument=named["instrument"], bid=bid, offer=offer))
    return Action("mass_quote", entries=tuple(entries))


def _close_out(words: _Words) -> Action:
    action = Action("close_out", quantity=words.quantity(), **words.instrument())
    if words.takes("client"):
        return replace(action, client=words.take("the value of client"), capacity="agent")
    return action


def _rfq(words: _Words) -> Action:
    instrument = words.instrument()
    return Action("rfq", quantity=words.quantity() if words.left else None, **instrument)


def _cross(words: _Words) -> Action:
    quantity = words.quantity()
    instrument = words.instrument()
    return Action("cross", quantity=quantity, price=words.limit(required=True), **instrument, **words.options())


def _improve(words: _Words) -> Action:
    side = words.takes("buy", "sell")
    if side is None:
        raise LanguageError("say whether the client buys or sells")
    action = replace(_cross(words), action="improve", side=side)
    return replace(action, client=action.client or DEFAULT_CLIENT, capacity="agent")


def _timed_cross(words: _Words) -> Action:
    side = words.takes("buy", "sell")
    if side is None:
        raise LanguageError("say which side enters the book first, or with a contra firm which is yours")
    action = Action("timed_cross", side=side, quantity=words.quantity(), **words.instrument())
    found: dict[str, Any] = {"price": words.limit(required=True)}
    while word := words.takes("rest", "second", "ref", "client", "contra", "as"):
        if word in ("rest", "second"):
            found["rests" if word == "rest" else word] = True
        else:
            found |= {"ref": words.take("the value of ref")} if word == "ref" else words.valued(word)
    action = replace(action, **found)
    if not words.left and (bool(action.contra_firm) != bool(action.ref) or (action.second and not action.contra_firm)):
        raise LanguageError("a cross between two firms needs both contra and ref, the number that they agreed on")
    return action


def _strategy(words: _Words) -> Action:
    legs: list[Leg] = []
    while words.left or len(legs) < 2:
        ratio = words.take("a leg")
        if not re.fullmatch(r"[+-][1-9][0-9]{0,8}", ratio):
            raise LanguageError(f"{ratio} is not a ratio such as +1 or -2")
        named = words.instrument()
        legs.append(
            Leg(ratio=int(ratio), symbol=named.get("symbol"), instrument=named["instrument"], price=words.limit())
        )
    return Action("strategy", symbol=legs[0].symbol, legs=tuple(legs))


def _deal(verb: str, words: _Words) -> Action:
    deal = Action(verb)
    needed, optional = DEALS[verb]
    if verb != "takeup":
        if (side := words.takes("buy", "sell")) is None:
            raise LanguageError("say whether you buy or sell")
        deal = replace(deal, side=side, quantity=words.quantity(), **words.instrument())
        deal = replace(deal, price=None if verb == "enlight" else words.limit(required=True))
    given: dict[str, str] = {}
    while word := words.takes(*needed, *optional):
        given[word] = words.take(f"the value of {word}")
    if missing := [word for word in needed if word not in given and not words.left]:
        raise LanguageError(f"`{missing[0]}` is missing")
    firms = tuple(given["with"].split(",")) if "with" in given else ()
    if not all(firms) or (len(firms) > 1 and verb != "enlight"):
        raise LanguageError("put only commas between the firms" if verb == "enlight" else "name one firm")
    capacity = "agent" if "client" in given else deal.capacity
    return replace(deal, firms=firms, ref=given.get("ref"), client=given.get("client"), capacity=capacity)


_PARSERS: dict[str, Callable[[_Words], Action]] = {
    "buy": lambda words: _order(words, "buy"),
    "sell": lambda words: _order(words, "sell"),
    "replace": _replace,
    "cancel": _cancel,
    "status": lambda words: Action("status", words.take("the order")),
    "quote": _quote,
    "massquote": _mass_quote,
    "subscribe": lambda words: Action("subscribe", **words.instrument()),
    "closeout": _close_out,
    "rfq": _rfq,
    "request": lambda words: Action("trade_request", quantity=words.quantity(), **words.instrument()),
    "cross": _cross,
    "timedcross": _timed_cross,
    "improve": _improve,
    "strategy": _strategy,
    **{verb: partial(_deal, verb) for verb in DEALS},
}


def parse_action(line: str) -> Action:
    """Raises LanguageError. A line that starts with `35=` is a FIX message, with `|` between its fields."""
    line = line.strip()
    if not (line.isascii() and line.isprintable()):
        raise LanguageError("use printable ASCII only")
    if line.startswith("35="):
        if not all(re.fullmatch(r"[0-9]{1,9}=.+", field) for field in line.strip("|").split("|")):
            raise LanguageError("write a FIX message as number=value fields with | between them")
        return Action("raw", fields=line.strip("|"))
    words = _Words(line)
    verb = words.take("the command").lower()
    if verb not in _PARSERS:
        raise LanguageError(f"{verb} is not a command; there are {', '.join(_PARSERS)}")
    try:
        action = _PARSERS[verb](words)
        if words.left:
            raise LanguageError(f"{words.left[0]} is not understood")
    except LanguageError as error:
        raise LanguageError(f"{error}; write: {USAGE[verb]}") from None
    return action
