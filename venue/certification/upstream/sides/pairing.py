"""Which client's order an order at the exchange stands for. The ids are the router's own, so the terms must tell."""

from collections.abc import Iterable

from venue.certification.upstream.sides.orders import Message, RoutedOrder
from venue.engine.model.events import OrderReport
from venue.fix import tags as tag
from venue.fix.dialects.common.reports import SIDE_VALUES


def owner_of(report: OrderReport, orders: Iterable[RoutedOrder]) -> RoutedOrder | None:
    """Of a new order at the exchange. None if no client has asked for it, as when a hook has."""
    waiting = []
    others = []
    for order in orders:
        if not order.placed and not order.told_end:
            waiting.append(order)
        elif _is_same_line(order, report):
            others.append(order)
    # Wrong terms are the scenario's to name, so an order that waits takes whatever is most like it.
    fitting = [order for order in waiting if _is_same_line(order, report)]
    entered_anew = [order for order in others if _is_due_again(order)]
    written_off = [order for order in others if not order.placed and has_terms(report, order.terms)]
    for candidates in (fitting, entered_anew, written_off[-1:], waiting):
        if candidates:
            return max(candidates, key=lambda order: _likeness(order, report))
    return None


def refused_owner(request: Message, orders: Iterable[RoutedOrder]) -> RoutedOrder | None:
    """Of a new order that the exchange has refused."""

    def likeness(order: RoutedOrder) -> int:
        return sum(request.price(one) == order.terms.price(one) for one in (tag.SIDE, tag.ORDER_QTY, tag.PRICE))

    waiting = (order for order in orders if not (order.placed or order.told_end or order.entry.refusal))
    return max(waiting, key=likeness, default=None)


def has_terms(report: OrderReport, asked: Message) -> bool:
    # An order that is replaced to below its fills is for those.
    quantity = max(asked.quantity(tag.ORDER_QTY) or 0, report.filled)
    return has_prices(report, asked) and max(report.terms.quantity, report.filled) == quantity


def has_prices(report: OrderReport, asked: Message) -> bool:
    held = {tag.PRICE: report.terms.price, tag.STOP_PX: report.terms.stop_price}
    return all(price is None or asked.price(number) in (None, price) for number, price in held.items())


def _is_same_line(order: RoutedOrder, report: OrderReport) -> bool:
    is_same_side = order.entry.sent.fields.get(tag.SIDE) == SIDE_VALUES[report.terms.side]
    return is_same_side and order.instrument in (None, report.instrument.id)


def _is_due_again(order: RoutedOrder) -> bool:
    """It is gone from the exchange, and the client still counts on it."""
    filled = sum(report.filled for report in order.placed.values())
    asked = [order.terms, *(change.sent for change in order.open_changes)]
    return not (order.told_end or order.live) and any(filled < (one.quantity(tag.ORDER_QTY) or 0) for one in asked)


def _likeness(order: RoutedOrder, report: OrderReport) -> tuple[bool, ...]:
    """Among equals, `max` takes the oldest."""
    return (
        order.entry.cl_ord_id == report.cl_ord_id,
        has_terms(report, order.terms),
        has_prices(report, order.terms),
        order.entry.refusal is None,
    )
