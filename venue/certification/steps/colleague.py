"""Another session of the OMS's firm changes one of its orders. The venue plays that session."""

import secrets

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.told_orders import refusal_in
from venue.certification.other_sessions import colleague_of
from venue.client.actions import Action
from venue.engine.model.book import Order
from venue.engine.model.commands import CancelOrder, Command, OrderRef, ReplaceOrder
from venue.engine.model.market import Refused
from venue.reference.products.prices import parse_price


def change_as_colleague(context: ScenarioContext, order: Order | None, change: Action) -> None:
    """Raises Refused."""
    session = colleague_of(context.venue, context.session)
    if order is None or session is None or change.action not in ("replace", "cancel"):
        raise StepFailedError("the scenario is wrong: a colleague can only replace or cancel an order of the OMS")
    cl_ord_id = f"colleague-{secrets.token_hex(4)}"
    named = OrderRef(order_id=str(order.id))
    command: Command = CancelOrder(session, cl_ord_id, named)
    if change.action == "replace":
        terms = order.terms._replace(
            quantity=change.quantity or order.terms.quantity,
            price=parse_price(change.price) if change.price else order.terms.price,
            stop_price=parse_price(change.stop_price) if change.stop_price else order.terms.stop_price,
        )
        command = ReplaceOrder(session, cl_ord_id, named, None, terms)
    if refusal := refusal_in(context.venue.submit(command)):
        raise Refused(refusal)
