"""Turning a rule's refusal into the event that answers the command."""

from contextlib import suppress

from venue.engine.model.commands import CancelOrder, Command, NewOrder, ReplaceOrder, WithSides
from venue.engine.model.events import OrderReport, Rejected
from venue.engine.model.market import Market, Refused
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.checks.terms import order_holding
from venue.reference.codes.index import earliest


def reject(market: Market, command: Command, refused: Refused, *, has_waited: bool = False) -> None:
    """`has_waited` is for a change that is refused at the end of its deferral."""
    market.counters.reject += 1
    refusal = earliest(getattr(command, "flaw", None), refused.refusal)
    order = refused.order
    rejected = Rejected(
        session=getattr(command, "session", None),
        command=command,
        refusal=refusal,
        number=market.counters.reject,
        time_ns=market.now_ns,
    )
    if order:
        rejected = rejected._replace(
            instrument=order.book.instrument,
            order_id=order.id,
            status=order.status,
            pending=market.pending_on(order),
        )
        if (
            isinstance(command, CancelOrder | ReplaceOrder)
            and command.session is order.session
            and (has_waited or command.order.cl_ord_id in market.pending_ids(order))
        ):
            rejected = rejected._replace(orig_cl_ord_id=order.cl_ord_id)
    elif named := getattr(command, "instrument", None):
        with suppress(Refused):
            rejected = rejected._replace(instrument=find_book(market, named).instrument)
    if isinstance(command, NewOrder | WithSides):
        rejected = rejected._replace(duplicated=_duplicated(market, command))
    market.events.append(rejected)


def _duplicated(market: Market, command: NewOrder | WithSides) -> tuple[OrderReport, ...]:
    sides = command.sides if isinstance(command, WithSides) else (command,)
    return tuple(
        market.status_of(order)._replace(cl_ord_id=side.cl_ord_id)
        for side in sides
        if (order := order_holding(market, command.session, side.cl_ord_id))
    )
