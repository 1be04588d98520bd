"""What every off-book trade must meet (Conditions 4.1, 4.2, 4.3, 4.9)."""

from collections import Counter
from collections.abc import Iterable

from venue.engine.matching.leg_prices import PricedLeg, leg_not_above_zero, net_price, reference_price, strip_price
from venue.engine.model.book import Book
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Capacity, Side, Terms
from venue.engine.services.off_book.commands import Share
from venue.reference.codes import off_book as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import StrategyKind
from venue.reference.products.off_book import OffBookPeriod, OffBookTerms, OffBookType
from venue.reference.products.prices import format_price
from venue.reference.rulebook.editions import Edition


def check_edition(market: Market) -> None:
    if not market.edition.off_book_types:
        raise Refused(catalogue.NONE_IN_EDITION(edition=market.edition.name))


def type_breach(kind: OffBookType, edition: Edition) -> Refusal | None:
    return None if kind in edition.off_book_types else catalogue.TYPE_NOT_IN_EDITION(edition=edition.name, type=kind)


def terms_for(market: Market, book: Book, kind: OffBookType) -> OffBookTerms:
    """Raises Refused unless the instrument admits this type, and off-book trading is open."""
    if breach := type_breach(kind, market.edition):
        raise Refused(breach)
    terms = book.product.off_book
    admitted = [one for one in (terms.minimums if terms else ()) if one in market.edition.off_book_types]
    admitted = admitted if terms and (terms.strategies or not book.legs) else []
    if terms is None or kind not in admitted:
        others = f"it admits {', '.join(admitted)}" if admitted else "it has no off-book trading"
        raise Refused(catalogue.NOT_ELIGIBLE(name=book.instrument.name, type=kind, admitted=others))
    if (period := book.product_state.off_book) is not OffBookPeriod.TRADING:
        shown = period if period is OffBookPeriod.CLOSED else f"in {period}"
        raise Refused(catalogue.NOT_IN_PERIOD(symbol=book.product.symbol, period=shown, needed=OffBookPeriod.TRADING))
    if symbol := _halted_product(book):
        raise Refused(catalogue.HALTED(symbol=symbol))
    return terms


def end_of_trading(book: Book) -> Refusal | None:
    """Why what is still open in this instrument can no longer be executed."""
    if book.product_state.off_book is not OffBookPeriod.TRADING:
        return catalogue.PERIOD_ENDED(symbol=book.product.symbol)
    if symbol := _halted_product(book):
        return catalogue.ENDED_BY_HALT(symbol=symbol)
    return next((catalogue.EXPIRED(name=one.instrument.name) for one in (book, *book.legs) if one.expired), None)


def _halted_product(book: Book) -> str | None:
    """Part 4 sets aside the phases of the book and its interruptions, but not emergency measures (2.10)."""
    return next((one.product.symbol for one in (book, *book.legs) if one.product_state.halted), None)


def check_minimum(book: Book, terms: OffBookTerms, kind: OffBookType, quantity: int, whose: str) -> None:
    if breach := _minimum_breach(terms, kind, quantity, whose=whose, name=book.instrument.name):
        raise Refused(breach)


def block_shares_breach(terms: OffBookTerms, shares: Iterable[Share], name: str) -> Refusal | None:
    """Each owner's part of a block must reach the minimum. Unnamed clients may all differ, so they are not added up."""
    totals: Counter[tuple[str, Side, int]] = Counter()
    for place, share in enumerate(shares, 1):
        agent = share.terms.capacity is Capacity.AGENT
        client = share.terms.client
        owner = f"client {client or '(unnamed)'} of {share.firm}" if agent else f"firm {share.firm}"
        totals[owner, share.terms.side, place if agent and not client else 0] += share.terms.quantity
    for (owner, _, _), quantity in totals.items():
        if breach := _minimum_breach(terms, OffBookType.BLOCK, quantity, whose=f"the share of {owner}", name=name):
            return breach
    return None


def _minimum_breach(terms: OffBookTerms, kind: OffBookType, quantity: int, *, whose: str, name: str) -> Refusal | None:
    minimum = max(1, terms.minimums[kind])
    if quantity < minimum:
        return catalogue.BELOW_MINIMUM(whose=whose, quantity=quantity, type=kind, name=name, minimum=minimum)
    return None


def check_price(book: Book, terms: OffBookTerms, price: int) -> None:
    tick = terms.tick or book.ticks.tick_at(price)
    if price % tick or (price <= 0 and not book.legs):
        positive = "" if book.legs else ", or not above zero"
        raise Refused(catalogue.OFF_TICK(price=format_price(price), tick=format_price(tick), positive=positive))
    if found := leg_not_above_zero(book, price):
        leg, leg_price = found
        shown = {"price": format_price(price), "leg_price": format_price(leg_price)}
        raise Refused(catalogue.LEG_NOT_POSITIVE(name=leg.instrument.name, **shown))
    middle = _trading_at(book)
    if terms.price_range is not None and middle is not None and abs(price - middle) > terms.price_range:
        low = format_price(middle - terms.price_range)
        high = format_price(middle + terms.price_range)
        raise Refused(
            catalogue.OUT_OF_INTERVAL(price=format_price(price), name=book.instrument.name, low=low, high=high)
        )


def check_owners(sides: Iterable[tuple[str, Terms]]) -> None:
    """Each side is a firm and its terms. Unnamed clients of one firm could be the same, and so count as that."""
    owners: dict[Side, dict[str, None]] = {side: {} for side in Side}
    for firm, terms in sides:
        client = f"client {terms.client} of {firm}" if terms.client else f"an unnamed client of {firm}"
        owners[terms.side][client if terms.capacity is Capacity.AGENT else f"firm {firm}"] = None
    for owner in (owner for owner in owners[Side.BUY] if owner in owners[Side.SELL]):
        raise Refused(catalogue.SAME_OWNER(owner=owner))


def _trading_at(book: Book) -> int | None:
    if any(one.prices.last is None and one.prices.settlement is None for one in book.legs or [book]):
        return None
    if book.instrument.strategy in (StrategyKind.PACK_OR_BUNDLE, StrategyKind.STRIP):
        legs = [PricedLeg(1, reference_price(leg), settlement=leg.prices.previous_settlement or 0) for leg in book.legs]
        return strip_price(legs, expiries=len(legs))
    priced = [(leg.ratio, one) for leg, one in zip(book.instrument.legs, book.legs, strict=True) if leg.price is None]
    return net_price(PricedLeg(ratio, reference_price(one)) for ratio, one in priced or [(1, book)])
