"""A cross that the OMS enters as one request, which leaves the announcement and the window to the exchange (2.6)."""

from collections.abc import Callable

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.comparison import differences
from venue.certification.judging.told_orders import Expected, ToldOrders
from venue.client.actions import Action, steps_of_cross
from venue.engine.model.commands import EnterCross, NewOrder
from venue.engine.model.events import Announcement

IN_ONE_REQUEST = "The OMS entered the cross as one request."


def take_cross_in_one(
    cross: Action,
    request: Request,
    context: ScenarioContext,
    *,
    orders: ToldOrders,
    judge: Callable[[Expected, Request], None],
) -> None:
    """Business time then jumps to where both orders enter the book. Raises StepFailedError."""
    command = request.command
    assert isinstance(command, EnterCross)
    venue = context.venue
    sent = {side.terms.side: side.terms for side in command.sides}
    wrong = []
    for side in steps_of_cross(cross)[1:]:
        told = orders.expected(side)[0].command
        assert isinstance(told, NewOrder)
        if terms := sent.get(told.terms.side):
            as_order = told._replace(instrument=command.instrument, terms=terms)
            wrong += differences(venue.market, told, as_order, any_capacity=context.record.chooses_capacity)
        else:
            wrong.append(f"both sides of the cross, but got no {side.side} side")
    if wrong:
        raise StepFailedError(f"expected {'; '.join(dict.fromkeys(wrong))} (message {request.sent.line})")
    judge(Expected(command, cross), request)
    if announced := next((one for one in request.events if isinstance(one, Announcement)), None):
        window = venue.setup.edition.cross_windows[announced.instrument.product.asset_class]
        venue.advance_clock(max(announced.time_ns + window.opens_ns - venue.clock.now_ns(), 1))
