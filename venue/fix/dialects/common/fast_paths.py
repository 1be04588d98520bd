"""The dialects' speed tricks, all for orders, cancels and their reports. None of them changes a result.

Each is here because the benchmark's flow shows its gain, and tests/fix/dialects/common/test_fast_paths.py holds each
against the plain way. A new field of `Terms` needs no change here.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TypeVar

from venue.engine.model.commands import CancelOrder, NewOrder, OrderRef
from venue.engine.model.events import OrderReport
from venue.engine.model.terms import OrderType, Side, Terms
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.base import Dialect, Reader, Request
from venue.fix.dialects.common.reading import SIDES, is_plain_text, whole_number
from venue.fix.timestamps import format_timestamp
from venue.reference.products.prices import average_price, format_price, parse_price

T = TypeVar("T")

_NEVER_READ = (tag.BODY_LENGTH, tag.CHECK_SUM, tag.MSG_SEQ_NUM, tag.SENDING_TIME, tag.TRANSACT_TIME)
_VARIES_IN_ORDERS = frozenset({*_NEVER_READ, tag.CL_ORD_ID, tag.ORDER_QTY, tag.PRICE})
_VARIES_IN_CANCELS = frozenset({*_NEVER_READ, tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID, tag.ORDER_ID, tag.ORDER_QTY})
MAX_TEMPLATES = 256
# A template's key holds the message's values, so a long message is not worth keeping.
_MAX_BODY_LENGTH_DIGITS = 3
_SIDE_VALUES = {side: value for value, side in SIDES.items()}


def with_order_templates(read: Reader) -> Reader:
    """Most of a session's limit orders differ only in ClOrdID(11), OrderQty(38) and Price(44).

    So an order that `read` has found sound serves as the template for those like it. All else goes to `read`, which
    alone decides what is wrong with a message. It must look at nothing but the message and the session's settings.
    ClearingFirm(439) is read against the firms of the moment, so an order with it is no template.
    """

    def read_order(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
        key = message.without(_VARIES_IN_ORDERS)
        if template := dialect.order_templates.get(key):
            cl_ord_id = message[tag.CL_ORD_ID]
            terms = _with_quantity_and_price(template.terms, message[tag.ORDER_QTY], message[tag.PRICE])
            if terms and is_plain_text(cl_ord_id):
                return [NewOrder(template.session, cl_ord_id, template.instrument, terms)]
        requests = read(dialect, message)
        order = requests[0]
        if (
            isinstance(order, NewOrder)
            and order.terms.type is OrderType.LIMIT
            and tag.CLEARING_FIRM not in message
            and not (order.flaw or dialect.is_lenient)
        ):
            template = order._replace(terms=order.terms._replace(quantity=0, price=0))
            _keep(dialect.order_templates, key, template, message)
        return requests

    return read_order


def with_cancel_templates(read: Reader) -> Reader:
    """The same for cancels, which differ in their ids, and in an OrderQty(38) that is not read."""

    def read_cancel(dialect: Dialect, message: FixMessage) -> Sequence[Request]:
        key = message.without(_VARIES_IN_CANCELS)
        if template := dialect.cancel_templates.get(key):
            cl_ord_id = message[tag.CL_ORD_ID]
            orig_cl_ord_id = message[tag.ORIG_CL_ORD_ID]
            order_id = message.get(tag.ORDER_ID)
            if (
                is_plain_text(cl_ord_id)
                and is_plain_text(orig_cl_ord_id)
                and (order_id is None or is_plain_text(order_id))
            ):
                order = OrderRef(orig_cl_ord_id, order_id)
                return [CancelOrder(template.session, cl_ord_id, order, template.instrument, template.side)]
        requests = read(dialect, message)
        cancel = requests[0]
        if isinstance(cancel, CancelOrder) and cancel.order.cl_ord_id and not (cancel.flaw or dialect.is_lenient):
            _keep(dialect.cancel_templates, key, cancel, message)
        return requests

    return read_cancel


def _keep(templates: dict[object, T], key: object, template: T, message: FixMessage) -> None:
    if len(templates) >= MAX_TEMPLATES:
        templates.clear()
    if len(message.get(tag.BODY_LENGTH, "")) <= _MAX_BODY_LENGTH_DIGITS:
        templates[key] = template


@lru_cache(maxsize=32_768)
def _with_quantity_and_price(terms: Terms, quantity_text: str, price_text: str) -> Terms | None:
    """None if either is unreadable. Equal orders share the result, which also saves memory."""
    quantity = whole_number(quantity_text)
    try:
        return None if quantity is None else terms._replace(quantity=quantity, price=parse_price(price_text))
    except ValueError:
        return None


def report_head(report: OrderReport, exec_id: int | str, state_fields: str) -> str:
    """How an ExecutionReport(8) starts in FIX 4.4 and 4.2, written in one go in place of a `join`.

    It has OrderID(37), ClOrdID(11), ExecID(17), `state_fields`, LeavesQty(151), CumQty(14), AvgPx(6) and
    TransactTime(60); then OrigClOrdID(41) after a cancel or replace, and LastPx(31) and LastQty(32) for a fill.
    """
    filled = report.filled
    traded = f"14={filled}\x016={format_price(average_price(report.value, filled))}" if filled else "14=0\x016=0"
    text = (
        f"35=8\x0137={report.order_id}\x0111={report.cl_ord_id}\x0117={exec_id}\x01{state_fields}"
        f"151={report.open}\x01{traded}\x0160={format_timestamp(report.time_ns)}\x01"
    )
    if report.orig_cl_ord_id:
        text += f"41={report.orig_cl_ord_id}\x01"
    if fill := report.fill:
        text += f"31={format_price(fill.price)}\x0132={fill.quantity}\x01"
    return text


def cached_terms_writer(write_other_terms: Callable[[Terms], str]) -> Callable[[Terms], str]:
    """A writer of Side(54), OrderQty(38) and Price(44), and then of the other terms, which most orders share."""
    cached_other_terms = lru_cache(maxsize=1024)(write_other_terms)

    @lru_cache(maxsize=16_384)
    def write_terms(terms: Terms) -> str:
        price = "" if terms.price is None else f"44={format_price(terms.price)}\x01"
        others = cached_other_terms(terms._replace(side=Side.BUY, quantity=0, price=None))
        return f"54={_SIDE_VALUES[terms.side]}\x0138={terms.quantity}\x01{price}{others}"

    return write_terms
