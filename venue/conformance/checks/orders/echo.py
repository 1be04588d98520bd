"""The terms of an ExecutionReport(8), against those that the order's requests gave it."""

from venue.conformance.checks import order_terms
from venue.conformance.checks.order_terms import IDENTITY, INSTRUMENT, Difference, Fit, Term, compare, terms_of
from venue.conformance.checks.orders.faults import blame_terms
from venue.conformance.checks.orders.report import Report
from venue.conformance.checks.tracking import Asked, LoggedOrder, amount, asked_in
from venue.fix import tags as tag
from venue.fix.dialects.common.order_states import ENDED
from venue.fix.values import SELF_MATCHED, ExecType, OrdStatus
from venue.reference.codes import logs as catalogue_logs
from venue.reference.products.prices import format_price

# ExecRestatementReason(378), with the only terms that it lets a restatement change. Any other lets it change all.
_QUANTITY: frozenset[Term] = frozenset({tag.ORDER_QTY})
_PRICES: frozenset[Term] = frozenset({tag.PRICE, tag.STOP_PX, tag.ORD_TYPE})
_T7_AUCTION_STEPS = ("149", "150", "151", "152", "153", "154")
_RESTATABLE: dict[str, frozenset[Term]] = {"3": _PRICES, "5": _QUANTITY} | dict.fromkeys(_T7_AUCTION_STEPS, frozenset())
_CORPORATE_ACTION = "0"
_REVISIONS = (ExecType.TRADE_CANCEL, ExecType.TRADE_CORRECT)


def check_terms(report: Report) -> None:
    order = report.order
    asked = order.asked
    if asked is None:
        take_terms(order, report)
        return
    differences = differences_from(asked, report)
    if not differences:
        return
    # While a replace waits, a report may have the old terms or the new.
    if any(not differences_from(after_replace(asked, one), report) for one in report.waiting_replaces()):
        return
    restated = [one for one in differences if _may_restate(report, one.term)]
    if report.status == OrdStatus.PENDING_REPLACE and not report.waiting():
        # The log lacks the replace, as on a drop copy, so the new terms may be any.
        differences = [one for one in differences if one.term in IDENTITY or one in restated]
    faults = [one for one in differences if one not in restated]
    # A report that the log lacks may have restated the order.
    is_hidden = not report.follows_on and not any(one.term in IDENTITY for one in faults)
    # A wrong value that the venue keeps to is one fault, but each fill on wrong terms is another.
    fingerprint = hash(tuple(faults))
    if faults and (fingerprint != order.misstated or (report.last and _matters_to_a_fill(faults))):
        order.misstated = fingerprint
        reason = catalogue_logs.TERMS_MISMATCH
        blame_terms(report.context, report.session, report.entry, order, reason, faults, certain=not is_hidden)
    if restated or is_hidden:
        _restate(order, asked, differences if is_hidden else restated)


def take_terms(order: LoggedOrder, report: Report) -> None:
    """Where the log has no request for them, the venue's word stands."""
    stated = asked_in(report.entry)
    order.asked = stated if order.asked is None else after_replace(order.asked, stated)
    order.shown = order_terms.identity_of(order.shown)
    # Some venues write a zero for a quantity that they do not give.
    if not stated.quantity:
        order.forget_quantity()


def after_replace(asked: Asked, replace: Asked) -> Asked:
    return replace._replace(terms=order_terms.after_change(asked.terms, replace.terms))


def differences_from(asked: Asked, report: Report) -> list[Difference]:
    """Also notes the terms that the report is the first to show."""
    order = report.order
    get = report.message.get
    is_stop = asked.stop_price is not None
    may_have_triggered = is_stop and (order.status is not None or report.last != 0 or tag.TRIGGERED in report.message)
    shown = order.shown if asked is order.asked else order_terms.identity_of(order.shown)
    found, shown = compare(asked.terms, shown, terms_of(report.entry), may_have_triggered)
    if asked is order.asked:
        order.shown = shown
    differences = list(found)
    if found and asked is order.asked and _has_rested(report):
        # The restriction ends once the order rests (3.6), so later reports need not show it.
        differences = [one for one in found if not order_terms.lacks_only_book_or_cancel(one)]
    quantity = amount(get(tag.ORDER_QTY))
    if quantity != asked.quantity and quantity is not None and asked.quantity is not None:
        if _is_sound_quantity(report, quantity, asked.quantity):
            _note_quantity(order, asked, quantity)
        else:
            differences.append(_wrong_number(tag.ORDER_QTY, quantity, asked.quantity))
    price = amount(get(tag.PRICE))
    # Many venues write a zero where an order has no price, or none any more.
    is_void = price == 0 and (may_have_triggered or report.status in ENDED)
    if price != asked.price and price is not None and asked.price is not None and not is_void:
        differences.append(_wrong_number(tag.PRICE, price, asked.price))
    if asked.stop_price is not None and (stop_price := amount(get(tag.STOP_PX))) and stop_price != asked.stop_price:
        differences.append(_wrong_number(tag.STOP_PX, stop_price, asked.stop_price))
    return differences


def _has_rested(report: Report) -> bool:
    return report.order.status not in (None, OrdStatus.PENDING_NEW) and report.exec_type != ExecType.REPLACED


def _wrong_number(number: int, stated: int, due: int) -> Difference:
    return Difference(number, format_price(stated), format_price(due), Fit.WRONG)


def _is_sound_quantity(report: Report, stated: int, due: int) -> bool:
    """The ways in which OrderQty(38) changes without a restatement."""
    get = report.message.get
    if report.exec_type in _REVISIONS:
        # A busted quantity need not return to the book.
        return stated == due - (amount(get(tag.LAST_QTY)) or due - stated) or report.exec_type == ExecType.TRADE_CORRECT
    if stated > due:
        # A replace to below what is filled leaves the order at that.
        return stated == report.order.filled
    # Some venues show an order that has ended with what was filled of it, or with nothing.
    has_ended = report.status in ENDED and report.exec_type not in (ExecType.REPLACED, ExecType.REJECTED)
    is_closed_off = has_ended and not report.last and stated in (0, report.order.filled)
    return get(tag.CROSSED_INDICATOR) == SELF_MATCHED or is_closed_off


def _note_quantity(order: LoggedOrder, asked: Asked, quantity: int) -> None:
    if asked is order.asked:
        order.asked = asked._replace(quantity=quantity)


def _may_restate(report: Report, term: Term) -> bool:
    if report.exec_type != ExecType.RESTATED:
        return False
    reason = report.message.get(tag.EXEC_RESTATEMENT_REASON, "")
    if term in IDENTITY:
        return term in INSTRUMENT and reason == _CORPORATE_ACTION
    return reason not in _RESTATABLE or term in _RESTATABLE[reason]


def _matters_to_a_fill(faults: list[Difference]) -> bool:
    """A fill on a wrong quantity or price has findings of its own."""
    return any(one.fit is Fit.WRONG and one.term not in (tag.ORDER_QTY, tag.PRICE, tag.STOP_PX) for one in faults)


def _restate(order: LoggedOrder, asked: Asked, changes: list[Difference]) -> None:
    stated = {one.term: one.stated for one in changes}
    quantity, price, stop_price = (
        amount(stated.pop(number, None)) for number in (tag.ORDER_QTY, tag.PRICE, tag.STOP_PX)
    )
    order.asked = Asked(
        terms=order_terms.without(asked.terms, frozenset(stated)) | frozenset(stated.items()),
        quantity=asked.quantity if quantity is None else quantity,
        price=asked.price if price is None else price,
        stop_price=asked.stop_price if stop_price is None else stop_price,
    )
    if tag.ORD_TYPE in stated:
        order.limit = None
    elif price is not None and order.limit is not None:
        order.limit = price
