"""The roles that a scenario may name, and the instruments that play them in the certification market."""

import re
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple

from venue.reference.products.contracts import Instrument
from venue.reference.products.prices import format_price
from venue.reference.resources import resource_path
from venue.reference.setup import Setup
from venue.settings import load_settings


class Role(NamedTuple):
    # Of the certification market's instrument.
    id: int
    # Whether a line names it by its product alone, as it does a front month.
    by_symbol: bool = False


ROLES = {
    "front_future": Role(1001, by_symbol=True),
    "back_future": Role(1002),
    "second_future": Role(3001, by_symbol=True),
    "near_leg": Role(3001),
    "far_leg": Role(3002),
    "third_leg": Role(3003),
    "calendar_spread": Role(3101),
    "pro_rata_future": Role(4001, by_symbol=True),
    "improve_option": Role(5003),
    "deferred_option": Role(6003),
}
# The roles that settings may cast, by the certification market's symbol. The others follow from these.
LEADS = {
    "FDAX": "front_future",
    "FGBL": "second_future",
    "FEU3": "pro_rata_future",
    "OESX": "improve_option",
    "ODAX": "deferred_option",
}

_PLACEHOLDER = re.compile(
    r"\{(?P<role>\w+_(?:future|leg|spread|option))(?:\.(?P<part>\w+)|\s*(?P<ticks>[+-]\s*\d{1,6}(?:\.\d{1,6})?))?\}"
)


@cache
def certification_market() -> Setup:
    return load_settings(resource_path("sessions/certification.toml"))


@cache
def models() -> dict[int, Instrument]:
    """The certification market's instruments, by id."""
    return {one.id: one for one in certification_market().instruments}


def role_of(model: Instrument) -> str:
    """In words, for a message."""
    name = next((name for name, role in ROLES.items() if role.id == model.id), None)
    return name or f"the part of {model.name}"


def settlement_of(model: Instrument) -> int:
    """For a strategy, what its legs' settlement prices add up to."""
    if model.legs:
        return sum(leg.ratio * settlement_of(leg.instrument) for leg in model.legs if leg.price is None)
    return model.settlement or 0


class UnknownRoleError(ValueError):
    def __init__(self, placeholder: str, advice: str) -> None:
        super().__init__(f"{placeholder} {advice}")
        self.placeholder = placeholder


def spell_out(value: Any, key: str = "") -> Any:
    """A scenario file's content, with the certification market's names and prices in place of roles.

    Raises UnknownRoleError.
    """
    if isinstance(value, dict):
        return {name: spell_out(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [spell_out(item, key) for item in value]
    if not isinstance(value, str):
        return value
    text = _PLACEHOLDER.sub(_spelled, value)
    # A control route takes an id as a number, which TOML cannot write with a placeholder.
    return int(text) if key == "instrument" and text != value and text.isdigit() else text


def _spelled(found: re.Match[str]) -> str:
    role = ROLES.get(found["role"])
    if role is None:
        raise UnknownRoleError(
            found[0], f"is no role; did you mean {get_close_matches(found['role'], ROLES, 1, 0)[0]}?"
        )
    model = models()[role.id]
    symbol = model.product.symbol
    settlement = settlement_of(model)
    if found["ticks"]:
        ticks = Decimal("".join(found["ticks"].split()))
        return format_price(settlement + round(ticks * model.ticks.tick_at(settlement)))
    parts = {
        None: symbol if role.by_symbol else f"{symbol}/{model.id}",
        "symbol": symbol,
        "id": str(model.id),
        "price": format_price(settlement),
    }
    if found["part"] not in parts:
        raise UnknownRoleError(found[0], "is not known; after the role write .symbol, .id, .price, or ticks such as +3")
    return parts[found["part"]]
