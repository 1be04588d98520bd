"""A request that the client may have sent before (FIX 4.4 order state matrix F.1.b)."""

from contextlib import suppress

from venue.engine.model.book import Order
from venue.engine.model.commands import (
    CancelOrder,
    Command,
    MassCancel,
    NewOrder,
    OrderRef,
    QueryOrder,
    ReplaceOrder,
    WithSides,
)
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Side
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import order_holding
from venue.engine.rules.orders.deletions import MassCancels
from venue.engine.rules.orders.entry import find_order
from venue.reference.codes import catalogue


def in_place_of(market: Market, command: Command) -> list[Command]:
    """A query for each of its orders if the venue has taken the request already, and else the request itself.

    A request that was refused on arrival has left no trace, and so is judged again. A mass cancel has no status, and
    is refused as a duplicate.
    """
    if isinstance(command, NewOrder | WithSides):
        sides = command.sides if isinstance(command, WithSides) else (command,)
        if all(_was_entered(market, command, side.cl_ord_id, side.terms.side) for side in sides):
            return [QueryOrder(command.session, OrderRef(side.cl_ord_id)) for side in sides]
    elif isinstance(command, MassCancel):
        if (command.session.comp_id, command.cl_ord_id) in MassCancels.of(market).carried_out:
            when = "today, for a mass cancel that was carried out"
            return [command._replace(flaw=catalogue.DUPLICATE_ID(id=command.cl_ord_id, when=when))]
    elif isinstance(command, CancelOrder | ReplaceOrder) and command.cl_ord_id != command.order.cl_ord_id:
        order = market.order_named(command.session, command.cl_ord_id)
        if order and order is _target(market, command):
            return [QueryOrder(command.session, OrderRef(command.cl_ord_id))]
    return [command]


def _was_entered(market: Market, command: NewOrder | WithSides, cl_ord_id: str, side: Side) -> bool:
    if order_holding(market, command.session, cl_ord_id):
        return True
    # The id is free again, so it may be on a new order by now.
    order = market.order_named(command.session, cl_ord_id)
    with suppress(Refused):
        return order is not None and order.side is side and order.book is find_book(market, command.instrument)
    return False


def _target(market: Market, command: CancelOrder | ReplaceOrder) -> Order | None:
    """By the venue's id alone if the request has both: the owner's ClOrdID may have moved on since."""
    for ref in (OrderRef(order_id=command.order.order_id), command.order):
        with suppress(Refused):
            return find_order(market, command.session, ref)
    return None
