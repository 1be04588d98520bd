"""Whether the OMS sent what it was told to. Both are read into commands, so any way of saying it in FIX will do."""

import re
from contextlib import suppress
from enum import Enum
from typing import Any

from venue.engine.model.commands import CancelOrder, Command, CreateStrategy, EnterQuotes, ReplaceOrder
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import InstrumentRef, Terms
from venue.engine.rules.checks.instruments import describe, find_book
from venue.engine.services.enlight.commands import AcceptEnLight, QuoteEnLight, RequestEnLight
from venue.engine.services.off_book.commands import ConfirmOffBook
from venue.engine.services.positions.commands import GiveUpTrade
from venue.reference.products.prices import format_price

_NAMES = {
    "RequestTrade": "a trade request",
    "RequestQuote": "a request for quote",
    "EnterQuotes": "a quote",
    "CreateStrategy": "a request to create a strategy",
    "EnterCross": "a cross entered as one request",
    "EnterImprove": "an Improve",
    "EnterOffBook": "an off-book trade",
    "ConfirmOffBook": "a confirmation of an off-book trade",
    "RequestEnLight": "an EnLight request",
    "QuoteEnLight": "an EnLight quote",
    "AcceptEnLight": "an acceptance of an EnLight quote",
    "ClosePositions": "a close-out",
    "GiveUpTrade": "a give-up",
    "AnswerGiveUp": "an answer to a give-up",
}
# The OMS chooses these.
_FREE = frozenset(
    {"session", "flaw", "cl_ord_id", "request_id", "quote_id", "cross_id", "order", "kept", "echo", "trader", "account",
     "price_check", "sessions", "reference", "agreed_ns", "underlying", "booking", "share", "until_ns", "stated"}
)  # fmt: skip
# And these, unless a step names them: an OMS may have its own for every order.
_HOUSE_TERMS = ("client", "self_match_id", "self_match_instruction", "self_match_scope")
# What the venue does unasked, wherever a step can name it.
_DEFAULTS = {"self_match_instruction": "cancel_passive"}
# What a step can change in a replace. All else must stay as the OMS first sent it.
_CHANGEABLE = ("instrument", "side", "quantity", "price", "type", "stop_price")
_NOT_OF_THE_ORDER = ("echo", "cross_id", "price_check")


def name_of(command: Command) -> str:
    name = type(command).__name__
    return _NAMES.get(name) or re.sub(r"(?<!^)(?=[A-Z])", " ", name).lower()


def differences(
    market: Market, expected: Command, actual: Command, *, any_capacity: bool = False, changes_only: bool = False
) -> list[str]:
    """Empty if `actual`, a command of the same type, does what `expected` does."""
    if isinstance(expected, CreateStrategy) and isinstance(actual, CreateStrategy):
        priced = any(leg.price is not None for leg in expected.legs)
        asked, sent = (_legs(market, command, priced=priced) for command in (expected, actual))
        return [] if asked == sent else [f"legs {asked}, but got {sent}"]
    if isinstance(expected, EnterQuotes) and isinstance(actual, EnterQuotes):
        actual = _in_order_of(market, expected, actual)
    wanted = _view(market, expected)
    got = _view(market, _completed(actual, expected))
    if isinstance(expected, RequestEnLight) and isinstance(actual, RequestEnLight):
        # Its terms have a side even if it asks for both.
        wanted["side"], got["side"] = (one.side.word if one.side else "both" for one in (expected, actual))

    if isinstance(expected, EnterQuotes | QuoteEnLight):
        wanted = _without_idle_terms(wanted, got)

    def is_free(name: str, value: str) -> bool:
        term = name.rpartition(" ")[2]
        if changes_only:
            return term not in _CHANGEABLE
        if _DEFAULTS.get(term) == value and got.get(name) == "none":
            return market.edition.self_match_instructions
        return (term in _HOUSE_TERMS and value == "none") or (any_capacity and (term, value) == ("capacity", "own"))

    return [
        f"{name.replace('_', ' ')} {value}, but got {got.get(name, 'none')}"
        for name, value in wanted.items()
        if got.get(name, "none") != value and not is_free(name, value)
    ] + [
        f"no {name.replace('_', ' ')}, but got {got[name]}"
        for name in got
        if name not in wanted and name.endswith(("quantity", "leg_effects"))
    ]


def lost_terms(first: Terms, replace: ReplaceOrder) -> list[str]:
    """FIX has a replace repeat the whole order. That this venue keeps what is left out excuses only the trader."""
    free = {*_CHANGEABLE, *_NOT_OF_THE_ORDER, *replace.kept & {"trader"}}
    return [
        f"the replace to keep the order's {name.replace('_', ' ')} {_shown(name, old)}, but "
        + ("it leaves that out" if name in replace.kept else f"got {_shown(name, new)}")
        for name, old, new in zip(Terms._fields, first, replace.terms, strict=True)
        if old != new and name not in free
    ]


def _completed(actual: Any, expected: Any) -> Any:
    """What an id already says may be left out."""
    if isinstance(actual, CancelOrder | ReplaceOrder):
        if actual.instrument in (None, InstrumentRef(symbol=expected.instrument and expected.instrument.symbol)):
            actual = actual._replace(instrument=expected.instrument)
        return actual._replace(side=actual.side or expected.side) if isinstance(actual, CancelOrder) else actual
    if isinstance(actual, RequestEnLight) and sorted(actual.responders) == sorted(expected.responders):
        return actual._replace(responders=expected.responders)
    if isinstance(actual, AcceptEnLight) and len(actual.picks) == 1:
        given = {name: value for name, value in actual.picks[0]._asdict().items() if value is not None}
        return actual._replace(picks=(expected.picks[0]._replace(**given),))
    if isinstance(actual, QuoteEnLight):
        return actual._replace(
            instrument=actual.instrument or expected.instrument, indicative=actual.indicative or None
        )
    if isinstance(actual, ConfirmOffBook):
        return actual._replace(kinds=actual.kinds or expected.kinds)
    if isinstance(actual, GiveUpTrade):
        return actual._replace(quantity=actual.quantity or expected.quantity)
    return actual


def _without_idle_terms(wanted: dict[str, str], got: dict[str, str]) -> dict[str, str]:
    """Of a quote's side that is to be deleted, only the size counts. Of one that is missing, the size says enough."""
    sizes = (name for name in wanted if name.endswith(("buy quantity", "sell quantity")))
    sides = tuple(name.removesuffix("quantity") for name in sizes if wanted[name] == "0" or name not in got)
    return {name: value for name, value in wanted.items() if name.endswith("quantity") or not name.startswith(sides)}


def _in_order_of(market: Market, expected: EnterQuotes, actual: EnterQuotes) -> EnterQuotes:
    """An OMS may arrange the entries of a mass quote as it likes."""
    places = {_instrument(market, entry.instrument): place for place, entry in enumerate(expected.entries)}
    entries = sorted(actual.entries, key=lambda entry: places.get(_instrument(market, entry.instrument), len(places)))
    return actual._replace(entries=tuple(entries))


def _legs(market: Market, command: CreateStrategy, *, priced: bool) -> str:
    """Another order or sign of the legs gives the same strategy."""
    legs = sorted(((_instrument(market, leg.instrument), leg) for leg in command.legs), key=lambda pair: pair[0])
    sign = -1 if legs and legs[0][1].ratio < 0 else 1
    return ", ".join(
        f"{sign * leg.ratio:+} {name}" + (f" @ {format_price(leg.price)}" if priced and leg.price else "")
        for name, leg in legs
    )


def _view(market: Market, value: Any, prefix: str = "") -> dict[str, str]:
    view: dict[str, str] = {}
    for name, item in zip(value._fields, value, strict=True):
        if name in _FREE:
            continue
        if isinstance(item, InstrumentRef):
            view[prefix + name] = _instrument(market, item)
        elif hasattr(item, "_fields"):
            view |= _view(market, item, prefix)
        elif isinstance(item, tuple) and all(hasattr(part, "_fields") for part in item):
            for position, part in enumerate(item, 1):
                side = getattr(getattr(part, "terms", part), "side", None)
                view |= _view(market, part, f"{prefix}{side.word} " if side else f"{prefix}entry {position} ")
        else:
            view[prefix + name] = _shown(name, item)
    return view


def _instrument(market: Market, ref: InstrumentRef) -> str:
    with suppress(Refused):
        return find_book(market, ref).instrument.name
    return describe(ref)


def _shown(name: str, item: object) -> str:
    if isinstance(item, Enum):
        return item.name.lower()
    return (
        format_price(item)
        if name.endswith("price") and isinstance(item, int)
        else str(item).lower()
        if item is None or isinstance(item, bool)
        else str(item)
    )
