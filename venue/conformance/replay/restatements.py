"""What a venue's restatement makes of an order."""

from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from venue.engine.model.book import Order
from venue.engine.model.terms import OrderType, Terms, Validity
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.dialects.common.reading import whole_number
from venue.fix.values import OrdStatus
from venue.reference.products.prices import parse_price

# OrdType(40)
_LIMIT = "2"
# TimeInForce(59)
_VALIDITIES = {"0": Validity.DAY, "1": Validity.GTC, "6": Validity.GTD}
_OVER = (OrdStatus.FILLED, OrdStatus.CANCELED, OrdStatus.EXPIRED)


class Restated(NamedTuple):
    terms: Terms
    open: int


def restated(order: Order, report: FixMessage) -> Restated | None:
    """None if nothing changes. What the report leaves out, or spells wrongly, stays as it is."""
    old = order.terms
    terms = old._replace(**_prices(old, report), **_validity(old, report))
    if old.account and report.get(tag.ACCOUNT):
        terms = terms._replace(account=report[tag.ACCOUNT])
    total, leaves, filled = (whole_number(report.get(n, "")) for n in (tag.ORDER_QTY, tag.LEAVES_QTY, tag.CUM_QTY))
    if total and total > 0:
        terms = terms._replace(quantity=total)
    if leaves is None or (leaves <= 0 and report.get(tag.ORD_STATUS) not in _OVER):
        # An order that is suspended, or done for the day, may show no LeavesQty.
        left = order.open + terms.quantity - old.quantity
    else:
        # The engine may have matched fills that the log has yet to report.
        left = leaves - (max(0, order.filled - filled) if filled is not None else 0)
    outcome = Restated(terms, max(left, 0))
    return None if outcome == (old, order.open) else outcome


def _prices(old: Terms, report: FixMessage) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    with suppress(ValueError):
        if old.price is not None:
            changes["price"] = parse_price(report.get(tag.PRICE, ""))
        elif old.type is OrderType.MARKET and report.get(tag.ORD_TYPE) == _LIMIT:
            changes |= {"price": parse_price(report.get(tag.PRICE, "")), "type": OrderType.LIMIT}
    with suppress(ValueError):
        if old.stop_price is not None:
            changes["stop_price"] = parse_price(report.get(tag.STOP_PX, ""))
    return changes


def _validity(old: Terms, report: FixMessage) -> dict[str, Any]:
    validity = _VALIDITIES.get(report.get(tag.TIME_IN_FORCE, ""), old.validity)
    if old.validity is Validity.IOC:
        return {}
    if validity is not Validity.GTD:
        return {"validity": validity, "good_till": None}
    try:
        return {"validity": validity, "good_till": date.fromisoformat(report.get(tag.EXPIRE_DATE, ""))}
    except ValueError:
        return {}
