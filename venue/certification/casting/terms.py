"""The exchange's terms that scenarios count on, such as ranges and periods, given to the user's products."""

from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from datetime import date

from venue.certification.casting.parts import Part
from venue.certification.casting.roles import certification_market
from venue.reference.products.contracts import Instrument, Product
from venue.reference.products.off_book import OffBookType
from venue.reference.setup import Setup

# The kinds of off-book trade that the trading language has.
DEAL_TYPES = (OffBookType.BLOCK, OffBookType.ENLIGHT)
# Each scenario opens every book anew, and so does the check of its traffic. With thousands, that takes seconds.
_MOST_INSTRUMENTS = 300


def times_needed(wanted: int, given: int) -> int:
    """How many times `given` must be taken to reach `wanted`."""
    return max(-(-wanted // given), 1)


def deal_factor(part: Part) -> int:
    """What an off-book scenario's quantities are multiplied by, so that they reach the user's minimums."""
    own = part.product.off_book.minimums if part.product.off_book else {}
    modelled = part.model.off_book.minimums if part.model.off_book else {}
    shared = [kind for kind in DEAL_TYPES if kind in own and kind in modelled]
    return max((times_needed(own[kind], modelled[kind]) for kind in shared), default=1)


def wanted_terms(part: Part) -> Product:
    """The user's product, with the model's terms in its own ticks."""
    model = part.model
    own = part.product

    def scaled(difference: int | None) -> int | None:
        return None if difference is None else part.scaled(difference)

    off_book = model.off_book and replace(
        model.off_book,
        minimums={kind: least * deal_factor(part) for kind, least in model.off_book.minimums.items()},
        price_range=scaled(model.off_book.price_range),
    )
    improve = model.improve
    if improve and own.improve:
        improve = replace(improve, min_quantity=own.improve.min_quantity, max_quantity=own.improve.max_quantity)
    watch = model.volatility
    return replace(
        own,
        allocation=model.allocation,
        market_order_range=part.scaled(model.market_order_range),
        mistrade_range=scaled(model.mistrade_range),
        price_check_range=scaled(model.price_check_range),
        volatility=watch and replace(watch, range=part.scaled(watch.range), static_range=scaled(watch.static_range)),
        deferral_ns=model.deferral_ns,
        improve=improve,
        path_priority=model.path_priority,
        off_book=off_book,
        schedule=model.schedule,
    )


def changed_terms(own: Product, given: Product) -> list[str]:
    return [field.name for field in fields(Product) if getattr(own, field.name) != getattr(given, field.name)]


def staged(setup: Setup, parts: Collection[Part], kept: Collection[str]) -> Setup:
    """The market that the scenarios run on. Products that play no part, and those in `kept`, stay as they are."""
    products: dict[str, Product] = {}
    centres: dict[int, int] = {}
    for part in parts:
        symbol = part.product.symbol
        if symbol not in kept:
            wanted = wanted_terms(part)
            first = products.get(symbol, wanted)
            products[symbol] = replace(first, volatility=wanted.volatility, path_priority=wanted.path_priority)
            centres = part.centres | centres
    house = setup.house and replace(
        setup.house, terms={symbol: terms for symbol, terms in setup.house.terms.items() if symbol not in products}
    )
    changed = {
        own.symbol: products[own.symbol]
        for own in setup.products
        if own.symbol in products and changed_terms(own, products[own.symbol])
    }
    oms, *others = certification_market().sessions
    present = {session.comp_id for session in setup.sessions}
    missing = [session for session in others if session.firm != oms.firm and session.comp_id not in present]
    return replace(
        setup,
        sessions=(*setup.sessions, *missing),
        instruments=tuple(_relisted(setup.instruments, changed, centres)),
        house=house,
    )


def thinned(setup: Setup, parts: Collection[Part], kept: Collection[str], today: date) -> Setup:
    """Of a large market: what plays a role, each product's nearest contract, and all of the products in `kept`."""
    if len(setup.instruments) <= _MOST_INSTRUMENTS:
        return setup
    nearest: dict[str, Instrument] = {}
    for one in sorted(setup.instruments, key=lambda one: (one.expiry < today, bool(one.legs), one.expiry)):
        nearest.setdefault(one.product.symbol, one)
    needed = {*nearest.values(), *(one for part in parts for one in part.instruments.values())}
    needed |= {one for one in setup.instruments if one.product.symbol in kept}
    needed |= {leg.instrument for one in needed for leg in one.legs}
    return replace(
        setup,
        instruments=tuple(one for one in setup.instruments if one in needed),
        listings={symbol: listing for symbol, listing in setup.listings.items() if symbol in kept},
    )


def _relisted(
    instruments: Iterable[Instrument], products: dict[str, Product], settlements: dict[int, int]
) -> Iterable[Instrument]:
    """Contracts come before the strategies that they are legs of."""
    made: dict[int, Instrument] = {}
    for one in instruments:
        product = products.get(one.product.symbol, one.product)
        settlement = settlements.get(one.id, one.settlement)
        legs = tuple(replace(leg, instrument=made[leg.instrument.id]) for leg in one.legs)
        is_same = (product, settlement, legs) == (one.product, one.settlement, one.legs)
        made[one.id] = one if is_same else replace(one, product=product, settlement=settlement, legs=legs)
    return made.values()
