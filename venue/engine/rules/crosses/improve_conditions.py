"""What an Improve must satisfy (Conditions 2.7(1), (2), (5)). `venue check` judges logs by the same functions."""

from collections.abc import Collection, Iterable, Sequence

from venue.engine.model.terms import Capacity, Side, Terms
from venue.reference.codes import catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import Product
from venue.reference.products.prices import format_price, price_text
from venue.reference.rulebook.editions import Edition


def availability_breach(symbol: str, product: Product | None, edition: Edition, *, two_firms: bool) -> Refusal | None:
    """Without a product, only what holds for all of them."""
    if not edition.improve:
        how = f", which the edition {edition.name} does not have"
    elif product is None:
        return None
    elif product.improve is None:
        how = ""
    elif two_firms and not product.improve.two_firms:
        how = " between two firms"
    elif not two_firms and not product.improve.one_firm:
        how = " within one firm"
    else:
        return None
    return catalogue.IMPROVE_UNAVAILABLE(symbol=symbol, how=how)


def terms_breach(sides: Sequence[tuple[str, Terms]], ensured_side: Side, product: Product | None) -> Refusal | None:
    """What the orders alone decide. `sides` has the firm and terms of one order, or of both."""
    _, first = sides[0]
    _, second = sides[-1]
    if len({terms.side for _, terms in sides}) < len(sides):
        return catalogue.IMPROVE_MISMATCH(what="opposite sides", one=first.side.word, other=first.side.word)
    if first.quantity != second.quantity:
        return catalogue.IMPROVE_MISMATCH(what="the same volume", one=first.quantity, other=second.quantity)
    if first.price != second.price:
        one = price_text(first.price)
        other = price_text(second.price)
        return catalogue.IMPROVE_MISMATCH(what="the same price", one=one, other=other)
    if product and product.improve:
        least = product.improve.min_quantity
        most = product.improve.max_quantity
        if first.quantity < least or (most is not None and first.quantity > most):
            allowed = f"at least {least}" if most is None else f"{least} to {most}"
            return catalogue.IMPROVE_VOLUME(quantity=first.quantity, symbol=product.symbol, allowed=allowed)
    for _, terms in sides:
        if terms.side is ensured_side and terms.capacity is not Capacity.AGENT:
            return catalogue.IMPROVE_NOT_CLIENT(capacity=terms.capacity)
    # A client code is its firm's own: the same code at two firms is two clients.
    owners = {(firm, terms.client) for firm, terms in sides}
    if len(owners) == len(sides):
        return None
    firm, client = owners.pop()
    return catalogue.IMPROVE_SAME_OWNER(owner=client or firm)


def price_breach(side: Side, price: int, furthest: int | None, best: int | None) -> Refusal | None:
    """`side` is the execution-ensured one, and `best` the best limit on it."""
    direction = "above" if side is Side.BUY else "below"
    best_side = "bid" if side is Side.BUY else "offer"
    values = {"direction": direction, "price": format_price(price)}
    if best is not None and side * (price - best) <= 0:
        return catalogue.IMPROVE_PRICE(best_side=best_side, best=format_price(best), **values)
    if furthest is not None and side * (furthest - price) > 0:
        return catalogue.IMPROVE_FURTHEST(furthest=format_price(furthest), **values)
    return None


def own_orders_breach(
    traders: Collection[tuple[str, str]], resting: Iterable[tuple[str, str, str]], *, sender: str, name: str
) -> Refusal | None:
    """`traders` has the firm and trader of each side, and `resting` the firm, trader and ClOrdID of the book's orders.

    The firm `sender` is not told the other firm's names.
    """
    for firm, trader, cl_ord_id in resting:
        if (firm, trader) not in traders:
            continue
        if firm == sender:
            return catalogue.IMPROVE_OWN_ORDERS(trader=trader, order=f"order {cl_ord_id}", name=name)
        return catalogue.IMPROVE_OWN_ORDERS(trader="of the other firm", order="an order", name=name)
    return None


def change_breach(cl_ord_id: str, cross_id: str | None, *, replacing: bool, announced: bool) -> Refusal | None:
    """An order of an Improve cannot be replaced. It can be cancelled only while it waits for the other firm's."""
    if replacing or announced:
        return catalogue.IMPROVE_LOCKED(order=cl_ord_id, cross=cross_id, action="modified" if replacing else "deleted")
    return None
