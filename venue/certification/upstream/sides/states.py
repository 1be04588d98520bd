"""The client hears that an order has ended or is replaced when that is so at the exchange, and not before."""

from venue.certification.upstream.sides.exchange_wire import ExchangeWire
from venue.certification.upstream.sides.orders import BreachError, Kind, Message, Request, RoutedOrder
from venue.certification.upstream.sides.pairing import has_prices, has_terms
from venue.engine.model.events import Change, OrderReport
from venue.fix import tags as tag
from venue.fix.dialects.common.reports import VALIDITY_VALUES
from venue.fix.values import OrdStatus
from venue.reference.products.prices import price_text

CUT_SHORT: dict[str | None, str] = {
    OrdStatus.CANCELED: "cancelled",
    OrdStatus.EXPIRED: "expired",
    OrdStatus.REJECTED: "rejected",
}
# TimeInForce(59)
_DAY = "0"
_OVERNIGHT = ("1", "6")


def end_in(told: Message, order: RoutedOrder) -> str | None:
    """The word for it, if the message says that the order has ended unfilled."""
    status = told.fields.get(tag.ORD_STATUS)
    if status == OrdStatus.DONE_FOR_DAY and order.terms.fields.get(tag.TIME_IN_FORCE) not in _OVERNIGHT:
        return "done for the day"
    return CUT_SHORT.get(status)


def check_end(told: Message, order: RoutedOrder, wire: ExchangeWire) -> None:
    """Raises BreachError. It is called again when the order reaches the exchange only afterwards."""
    word = end_in(told, order)
    claim = f"{told} tells the client that {order} is {word}"
    if order.live:
        live = order.live[0]
        raise BreachError(
            f"{word} too early: {claim}, but it is live at the exchange with {live.open} open ({wire.place_of(live)})"
        )
    filled = sum(report.filled for report in order.placed.values())
    is_filled = filled >= (order.terms.quantity(tag.ORDER_QTY) or 0)
    if order.latest and order.latest.change is Change.TRADED and is_filled and word != "done for the day":
        raise BreachError(f"{word} wrongly: {claim}, but the exchange has filled it ({wire.place_of(order.latest)})")


def take_replace(told: Message, request: Request, order: RoutedOrder, wire: ExchangeWire) -> None:
    """Raises BreachError. An order that the router still holds is its own to replace."""
    order.terms = asked = request.sent
    # A bust takes its quantity out of the order at the exchange, and an order entered anew is for the rest.
    is_recounted = len(order.placed) > 1 or any(one.kind is Kind.BUST for one in order.executions)
    fits = has_prices if is_recounted else has_terms
    for position, report in enumerate(order.replacements):
        if fits(report, asked):
            del order.replacements[: position + 1]
            return
    latest = order.latest
    if latest is None or (has_terms(latest, asked) and _has_validity(latest, asked)):
        return
    replaces = [change.sent for change in order.open_changes if change.is_replace]
    is_altered = any(not any(fits(report, one) for one in replaces) for report in order.replacements)
    cause = "replace passed on wrongly" if is_altered and not request.refusal else "replaced too early"
    verdict = f"has refused that ({request.refusal}) and " if request.refusal else ""
    raise BreachError(
        f"{cause}: {told} confirms {request} to the client, but the exchange {verdict}has the order for "
        f"{_terms(latest)} ({wire.place_of(latest)})"
    )


def take_unasked_replace(told: Message, request: Request, order: RoutedOrder) -> None:
    """Raises BreachError, unless somebody else has changed the order at the exchange."""
    if not order.replacements:
        answered = f", and {request.answer} has answered {request}" if request.answer else ""
        raise BreachError(f"replace invented: {told} tells the client of a replace that {order} has not had{answered}")
    del order.replacements[0]
    order.restate(told)


def owed(order: RoutedOrder, wire: ExchangeWire, *, at_end: bool) -> str | None:
    if not order.placed:
        refusal = order.entry.refusal
        if refusal and not order.told_end:
            return f"reject not passed on: the exchange has refused {order.entry} in {refusal}; {_last_told(order)}"
    elif not order.told_end and (news := _owed_news(order, wire)):
        return f"{news}; {_last_told(order)}"
    for change in order.open_changes:
        if change.refusal:
            return f"reject not passed on: the exchange has refused {change} in {change.refusal}; {_last_told(order)}"
        # Until the end, a fault may still hold the request back at the exchange.
        if at_end and order.told and not _open_to_client(order):
            return f"request not answered: {change} has no answer, and {order.told} shows that the order has ended"
    return None


def _owed_news(order: RoutedOrder, wire: ExchangeWire) -> str | None:
    latest = order.latest
    source = latest and wire.message_of(latest)
    if latest is None or source is None:
        return None
    open_there = sum(report.open for report in order.live)
    if not open_there and _open_to_client(order):
        return f"end not passed on: {order} is {latest.status} at the exchange ({source}), and still open to the client"
    if not order.entry.answer:
        return f"acknowledgement not passed on: the exchange has accepted {order} ({source})"
    if not open_there:
        return None
    asked = [change.sent for change in order.open_changes if change.is_replace]
    is_replace_due = any(has_prices(report, one) for report in order.replacements for one in asked)
    if is_replace_due or (order.replacements and not has_prices(latest, order.terms)):
        place = wire.place_of(order.replacements[-1])
        return f"replace not passed on: the exchange has replaced {order} with {_terms(latest)} ({place})"
    if open_there != _open_to_client(order):
        return (
            f"open quantity differs: {order} has {open_there} open at the exchange ({source}), and "
            f"{_open_to_client(order):g} to the client"
        )
    if order.terms.fields.get(tag.EXEC_TYPE) and not has_prices(latest, order.terms):
        return f"restatement invented: {order.terms} restates {order}, but the exchange has {_terms(latest)} ({source})"
    return None


def _open_to_client(order: RoutedOrder) -> float:
    if order.told_end:
        return 0
    if order.told is None or not order.entry.answer:
        return order.terms.quantity(tag.ORDER_QTY) or 0
    if order.told.fields.get(tag.ORD_STATUS) == OrdStatus.DONE_FOR_DAY:
        # It comes back tomorrow, and FIX lets it show nothing left until then.
        return sum(report.open for report in order.live)
    return order.told.quantity(tag.LEAVES_QTY) or 0


def _has_validity(report: OrderReport, asked: Message) -> bool:
    return VALIDITY_VALUES[report.terms.validity] == asked.fields.get(tag.TIME_IN_FORCE, _DAY)


def _terms(report: OrderReport) -> str:
    terms = report.terms
    stop = f", stop {price_text(terms.stop_price)}" if terms.stop_price is not None else ""
    return f"{terms.quantity} at {price_text(terms.price) or 'market'}{stop}, {terms.validity}"


def _last_told(order: RoutedOrder) -> str:
    if order.told:
        return f"the client's last report is {order.told}"
    return f"the client has had no report since {order.entry.sent}"
