"""What a message says of its instrument beyond naming it, in the words of `Instrument.traits`."""

from collections.abc import Iterator
from typing import NamedTuple

from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.reference.products.contracts import OUTRIGHT, STRATEGY, ProductKind, PutCall, StrategyKind
from venue.reference.products.prices import format_price, parse_price


class TraitTags(NamedTuple):
    """An instrument and a leg say the same in different fields."""

    security_type: int
    cfi_code: int
    month: int
    day: int
    multiplier: int
    version: int


OF_AN_INSTRUMENT = TraitTags(
    security_type=tag.SECURITY_TYPE,
    cfi_code=tag.CFI_CODE,
    month=tag.MATURITY_MONTH_YEAR,
    day=tag.MATURITY_DATE,
    multiplier=tag.CONTRACT_MULTIPLIER,
    version=tag.OPT_ATTRIBUTE,
)
OF_A_LEG = TraitTags(
    security_type=tag.LEG_SECURITY_TYPE,
    cfi_code=tag.LEG_CFI_CODE,
    month=tag.LEG_MATURITY_MONTH_YEAR,
    day=tag.LEG_MATURITY_DATE,
    multiplier=tag.LEG_CONTRACT_MULTIPLIER,
    version=tag.LEG_OPT_ATTRIBUTE,
)
_SECURITY_TYPES = {"FUT": ProductKind.FUTURE, "OPT": ProductKind.OPTION, "MLEG": STRATEGY}
# No type, any type, and T7's two numbers for the part that a leg plays.
_UNTYPED = ("NONE", "?", "1", "2")
# The first letter of a CFI code. `M` (other) and `X` (unknown) say nothing.
_CFI_CATEGORIES = {"F": ProductKind.FUTURE, "O": ProductKind.OPTION, "M": None, "X": None}
_CFI_GROUPS = {"OC": PutCall.CALL, "OP": PutCall.PUT}
# ProductComplex(1227). A calendar spread has a value of its own.
SIMPLE_INSTRUMENT = "1"
FUTURES_SPREAD = "5"
PRODUCT_COMPLEXES = {
    "2": StrategyKind.STANDARD_OPTIONS,
    "3": StrategyKind.NON_STANDARD_OPTIONS,
    "4": StrategyKind.VOLATILITY,
    "6": StrategyKind.INTER_PRODUCT,
    "7": StrategyKind.STANDARD_FUTURES,
    "8": StrategyKind.PACK_OR_BUNDLE,
    "9": StrategyKind.STRIP,
    FUTURES_SPREAD: StrategyKind.STANDARD_FUTURES,
}
_UNLISTED_COMPLEXES = {"13": "non-standard volatility strategy", "14": "total return strategy"}
STRATEGY_KINDS = {kind.value: kind for kind in StrategyKind}
_TELLING = frozenset({*OF_AN_INSTRUMENT, *OF_A_LEG, tag.SECURITY_SUB_TYPE, tag.PRODUCT_COMPLEX, tag.MATURITY_DAY}) - {
    tag.MATURITY_MONTH_YEAR,
    tag.LEG_MATURITY_MONTH_YEAR,
}


def stated_traits(fields: FixMessage, tags: TraitTags) -> tuple[str, ...]:
    """What no instrument has is put into words too, so that it finds nothing and the reject can quote it."""
    if _TELLING.isdisjoint(fields):
        return ()
    return tuple(dict.fromkeys(str(trait) for trait in (*_kinds(fields, tags), *_figures(fields, tags)) if trait))


def _kinds(fields: FixMessage, tags: TraitTags) -> Iterator[str | None]:
    if (security_type := fields.get(tags.security_type)) and security_type not in _UNTYPED:
        yield _SECURITY_TYPES.get(security_type, f"security type {security_type:.12}")
    if code := fields.get(tags.cfi_code):
        yield _CFI_CATEGORIES.get(code[0], f"CFI code {code:.12}")
        # Without PutOrCall(201) the code is part of the name.
        yield _CFI_GROUPS.get(code[:2]) if tag.PUT_OR_CALL in fields else None
    yield STRATEGY_KINDS.get(fields.get(tag.SECURITY_SUB_TYPE, ""))
    if product_complex := fields.get(tag.PRODUCT_COMPLEX):
        unlisted = _UNLISTED_COMPLEXES.get(product_complex, "flexible")
        yield OUTRIGHT if product_complex == SIMPLE_INSTRUMENT else PRODUCT_COMPLEXES.get(product_complex, unlisted)


def _figures(fields: FixMessage, tags: TraitTags) -> Iterator[str]:
    if tags.day in fields and tags.month in fields:
        yield f"month {fields[tags.month]:.6}"
    if tag.MATURITY_DAY in fields and tags.month not in fields:
        yield f"day {fields[tag.MATURITY_DAY].zfill(2):.12}"
    if tags.multiplier in fields:
        yield f"multiplier {_number(fields[tags.multiplier])}"
    # A digit is the version of a series, which a corporate action raises from 0.
    if (version := fields.get(tags.version, "")).isdigit():
        yield f"version {version:.12}"


def _number(text: str) -> str:
    try:
        return format_price(parse_price(text))
    except ValueError:
        return f"{text:.12}"
