"""A client's message as an instruction to the OMS."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ..instruction import Instruction
from ..message import Message
from ..tags import Tag

_SIDES = {"1": "buy", "2": "sell"}
_POSITION_EFFECTS = {"": "open", "O": "open", "C": "close"}
# By OrdType(40): whether it has a limit, and whether it has a stop price.
_ORD_TYPES = {"1": (False, False), "2": (True, False), "3": (False, True), "4": (True, True)}
# By TimeInForce(59): the validity, and the only auction in which the order trades.
_TIMES_IN_FORCE = {
    "": ("day", None),
    "0": ("day", None),
    "1": ("gtc", None),
    "2": ("day", "opening"),
    "3": ("ioc", None),
    "6": ("gtd", None),
    "7": ("day", "closing"),
}
_BOOK_OR_CANCEL = "6"
_OF_A_SIDE = (Tag.Side, Tag.ClOrdID, Tag.Account, Tag.OrderQty, Tag.PositionEffect)


def read_terms(request: Message, symbols: Mapping[str, str], client: str) -> Instruction:
    """Of an order or a replace. `symbols` has `FDAX` or `FDAX/1002` by the client's name. Raises ValueError."""
    has_limit, has_stop = _one_of(request, Tag.OrdType, _ORD_TYPES)
    validity, auction_only = _one_of(request, Tag.TimeInForce, _TIMES_IN_FORCE)
    symbol, _, instrument = symbols.get(request[Tag.Symbol], request[Tag.Symbol]).partition("/")
    quantity = Decimal(request[Tag.OrderQty])
    if quantity <= 0 or quantity != int(quantity):
        raise ValueError(f"OrderQty(38) must be a whole number above 0, and is {quantity}")
    return Instruction(
        "order",
        side=_one_of(request, Tag.Side, _SIDES),
        quantity=int(quantity),
        symbol=symbol,
        instrument=instrument or request.get(Tag.SecurityID) or None,
        price=request[Tag.Price] if has_limit else None,
        stop_price=request[Tag.StopPx] if has_stop else None,
        validity=validity,
        good_till=request[Tag.ExpireDate] if validity == "gtd" else None,
        auction_only=auction_only,
        book_or_cancel=_BOOK_OR_CANCEL in request.get(Tag.ExecInst).split(),
        capacity="agent",
        client=client,
        position_effect=_one_of(request, Tag.PositionEffect, _POSITION_EFFECTS),
    )


def as_replace(old: Instruction, new: Instruction) -> Instruction:
    """Raises ValueError for a change that the OMS would silently leave out."""
    kept = ("side", "symbol", "instrument", "validity", "good_till", "auction_only")
    if any(getattr(old, name) != getattr(new, name) for name in kept) or (old.price and not new.price):
        raise ValueError("a replace can change only the quantity and the prices")
    return replace(new, action="replace", name=old.name)


def sides_of(cross: Message) -> list[Message]:
    """Each side of a NewOrderCross(s) as if it were an order of its own."""
    shared = [(tag, value) for tag, value in cross.fields if tag not in _OF_A_SIDE]
    return [
        Message(cross.type, [*shared, *((tag, value) for tag, value in side.fields if tag in _OF_A_SIDE)])
        for side in cross.entries(Tag.Side)
    ]


def _one_of(request: Message, tag: Tag, values: Mapping[str, Any]) -> Any:
    if request.get(tag) not in values:
        raise ValueError(f"{tag.name}({tag.value}) must be one of {', '.join(filter(None, values))}")
    return values[request.get(tag)]
