"""The plain actions of which a cross or an Improve consists."""

from dataclasses import replace

from venue.client.language import Action


def steps_of_cross(cross: Action) -> tuple[Action, Action, Action]:
    """The trade request, the order that rests, and the one that crosses it once the window has opened."""
    order = replace(cross, action="order")
    resting, crossing = (
        replace(order, side=side, name=cross.name and f"{cross.name}.{side}") for side in ("sell", "buy")
    )
    return (
        Action("trade_request", quantity=cross.quantity, symbol=cross.symbol, instrument=cross.instrument),
        resting,
        crossing,
    )


def sides_of_improve(improve: Action) -> tuple[Action, Action]:
    """The execution-ensured order and the simple order."""
    ensured = replace(improve, action="order")
    other = "sell" if improve.side == "buy" else "buy"
    name = improve.name and f"{improve.name}.simple"
    return ensured, replace(ensured, name=name, side=other, client=None, capacity="own_account")
