"""Each fill, bust and correction is passed on once, to the right order, with the right quantity and price."""

from collections.abc import Iterable

from venue.certification.upstream.sides.exchange_wire import ExchangeWire
from venue.certification.upstream.sides.orders import BreachError, Execution, Kind, Message, RoutedOrder
from venue.fix import tags as tag
from venue.fix.values import ExecType

KINDS: dict[str | None, Kind] = {
    ExecType.TRADE: Kind.FILL,
    ExecType.PARTIAL_FILL: Kind.FILL,
    ExecType.FILL: Kind.FILL,
    ExecType.TRADE_CANCEL: Kind.BUST,
    ExecType.TRADE_CORRECT: Kind.CORRECTION,
}


def take_fill(told: Message, order: RoutedOrder, orders: Iterable[RoutedOrder], wire: ExchangeWire) -> None:
    """Raises BreachError, unless the exchange has made such a fill and the client has not heard of it yet."""
    due = [one for one in order.untold if one.kind is Kind.FILL]
    if execution := next((one for one in due if _is_told_by(one, told)), None):
        execution.told = told
        return
    claim = f"{told} tells the client of a {_stated(Kind.FILL, told)} on {order}"
    for other in orders:
        for one in other.untold:
            if one.kind is Kind.FILL and _is_told_by(one, told):
                raise BreachError(f"fill passed to the wrong order: {claim}, but {_source(one, wire)} is for {other}")
    if due:
        raise BreachError(f"fill passed on wrongly: {claim}, but the exchange made {_source(due[0], wire)}")
    if order.untold:
        raise BreachError(f"{order.untold[0].kind} passed on as a fill: {claim}, for {_source(order.untold[0], wire)}")
    for one in reversed(order.executions):
        if one.kind is Kind.FILL and _is_told_by(one, told):
            raise BreachError(f"fill passed on twice: {claim}, but {one.told} has passed on {_source(one, wire)}")
    raise BreachError(f"fill invented: {claim}, but {_last_word(order, wire)}")


def take_revision(kind: Kind, told: Message, order: RoutedOrder, wire: ExchangeWire) -> None:
    """The same for a bust or a correction. It may name the fill, or the fill's latest correction."""
    reference = told.fields.get(tag.EXEC_REF_ID)
    claim = f"{told} tells the client of a {_stated(kind, told)} on {order}, with ExecRefID(19)={reference or 'none'}"
    named = next((one for one in order.executions if one.told and one.told.fields.get(tag.EXEC_ID) == reference), None)
    due = [one for one in order.untold if one.revises]
    execution = next((one for one in due if named and one.original is named.original), None)
    if execution is None and due:
        first = due[0].original.told
        fill = f"ExecID(17)={first.fields.get(tag.EXEC_ID)} ({first})" if first else "no report at all"
        raise BreachError(
            f"{kind} names the wrong fill: {claim}, but {_source(due[0], wire)} is of the fill that the client knows "
            f"by {fill}"
        )
    if execution is None:
        for one in reversed(order.executions):
            if one.kind is kind and named and one.original is named.original:
                raise BreachError(f"{kind} passed on twice: {claim}, but {one.told} has passed on {_source(one, wire)}")
        raise BreachError(f"{kind} invented: {claim}, but {_last_word(order, wire)}")
    if kind is Kind.BUST and execution.kind is Kind.CORRECTION:
        # As T7 does, a router may take the fill back and report it anew. The new fill is then due.
        execution.kind, execution.revises = Kind.FILL, None
    elif kind is execution.kind and _is_told_by(execution, told):
        execution.told = told
    else:
        made = _source(execution, wire)
        raise BreachError(f"{execution.kind} passed on wrongly: {claim}, but the exchange made {made}")


def owed(order: RoutedOrder, wire: ExchangeWire) -> str | None:
    for one in order.untold:
        if wire.message_of(one.report):
            last = f"its last report is {order.told}" if order.told else f"it was sent in {order.entry.sent}"
            return f"{one.kind} not passed on: the client has not heard of {_source(one, wire)} on {order}; {last}"
    return None


def _is_told_by(execution: Execution, told: Message) -> bool:
    quantity, price = told.quantity(tag.LAST_QTY), told.price(tag.LAST_PX)
    fill = execution.fill
    if execution.kind is Kind.BUST:
        # FIX lets a bust leave both out, or give zeros.
        return quantity in (None, 0, fill.quantity) and price in (None, 0, fill.price)
    return (quantity, price) == (fill.quantity, fill.price)


def _stated(kind: Kind, told: Message) -> str:
    return f"{kind} of {told.fields.get(tag.LAST_QTY, 'no quantity')} at {told.fields.get(tag.LAST_PX, 'no price')}"


def _source(execution: Execution, wire: ExchangeWire) -> str:
    return f"the {execution} ({wire.place_of(execution.report)})"


def _last_word(order: RoutedOrder, wire: ExchangeWire) -> str:
    if order.latest:
        return f"the exchange has made none such; its last word on the order is {wire.place_of(order.latest)}"
    return f"the order ({order.entry.sent}) is not at the exchange"
