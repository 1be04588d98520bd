"""What a generated session must not ask of an OMS, since sound ones would differ, or the day would matter."""

from collections.abc import Iterable
from decimal import Decimal

from venue.certification.exploration.rehearsal import NamedOrder, Rehearsal
from venue.client.actions import Action
from venue.engine.model.book import Book
from venue.engine.model.events import Event, Trade
from venue.engine.model.terms import OrderType

# The products' front months, and the spread with such a leg. They may be on their last day.
_MAY_EXPIRE = frozenset({1001, 3001, 3101, 4001, 5003, 6003})


def may_expire(book: Book) -> bool:
    return book.instrument.id in _MAY_EXPIRE


def live_orders(stage: Rehearsal) -> dict[str, NamedOrder]:
    return {name: one for name, one in stage.orders.items() if one.at_venue and not one.at_venue.ended}


def is_pending(stage: Rehearsal, order: NamedOrder) -> bool:
    return bool(order.at_venue and not order.at_venue.ended and stage.ledger.orders[order.at_venue.id].latest.pending)


def can_change(stage: Rehearsal, change: Action) -> bool:
    """An OMS may refuse to change an order that it knows to have ended, or to await another change."""
    order = live_orders(stage).get(change.name or "")
    if order is None or order.at_venue is None or is_pending(stage, order):
        return False
    reported = stage.ledger.orders[order.at_venue.id]
    if reported.is_unclear:
        return False
    if change.action != "replace":
        return True
    return (
        order.told.changed_by(change) != order.told
        and keeps_its_type(order)
        and not (change.price and not order.told.price)
        and not (change.stop_price and not order.told.stop_price)
        # After a bust or a self-match, an OMS may hold either quantity.
        and (change.quantity is not None or order.at_venue.terms.quantity == order.told.quantity)
        and (change.quantity is None or change.quantity > order.at_venue.filled)
    )


def keeps_its_type(order: NamedOrder) -> bool:
    """FIX leaves open what the replace of a triggered stop says, and of a market order that has begun to trade."""
    if order.at_venue is None or order.at_venue.terms.type is OrderType.MARKET:
        return False
    return not order.told.stop_price or order.at_venue.terms.type is not OrderType.LIMIT


def may_meet_own(stage: Rehearsal, order: Action) -> bool:
    """An OMS may stop a cross by itself, or have one self-match id for all orders. Orders that name one may meet."""
    book = stage.book(order)
    return any(
        _can_trade(order, other.told) if other.book is book else bool(book.legs) != bool(other.book.legs)
        for name, other in live_orders(stage).items()
        if name != order.name and other.book.product is book.product
        if not (other.book is book and order.self_match_id and order.self_match_id == other.told.self_match_id)
    )


def has_own_cross(events: Iterable[Event], firm: str) -> bool:
    trades = (event for event in events if isinstance(event, Trade) and event.revises is None)
    return any(len({part.side for part in trade.parts if part.session.firm == firm}) > 1 for trade in trades)


def _can_trade(one: Action, other: Action) -> bool:
    if one.side == other.side:
        return False
    buy, sell = (one, other) if one.side == "buy" else (other, one)
    if buy.price is None or sell.price is None or buy.one_cancels_other or sell.one_cancels_other:
        return True
    return Decimal(buy.price) >= Decimal(sell.price)
