"""Carrying out trades, and putting an accepted order where its terms send it (Conditions 2.4(1), 2.5(6))."""

from collections.abc import Iterable

from venue.engine.matching import self_match
from venue.engine.matching.fills import fill_order, next_trade_id, part_of, record_trade
from venue.engine.matching.leg_prices import leg_fills, leg_prices
from venue.engine.matching.path_execution import execute_with_paths
from venue.engine.matching.plan import Plan, total
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.events import Fill, Trade, TradeKind
from venue.engine.model.market import Market
from venue.engine.model.terms import Validity
from venue.reference.codes import catalogue


def execute(
    market: Market,
    book: Book,
    price: int,
    shares: Iterable[tuple[Order, int]],
    kind: TradeKind,
    incoming: Order | None = None,
) -> None:
    """One trade, with one report for each order in it. `shares` holds both sides, in equal volume."""
    quantities: dict[Order, int] = {}
    for order, share in shares:
        quantities[order] = quantities.get(order, 0) + share
    trade_id = next_trade_id(market)
    parts = []
    prices = leg_prices(book, price) if book.legs else ()
    for order, quantity in quantities.items():
        legs = leg_fills(book.instrument, order.side, quantity, prices, trade_id) if prices else ()
        is_incoming = order is incoming
        fill_order(market, order, Fill(trade_id, price, quantity, kind, is_incoming, legs))
        parts.append(part_of(order, quantity=quantity, exec_id=market.counters.execution, side=order.side))
    trade = Trade(
        id=trade_id,
        instrument=book.instrument,
        price=price,
        quantity=sum(quantities.values()) // 2,
        kind=kind,
        time_ns=market.now_ns,
        parts=tuple(parts),
        leg_prices=prices,
        incoming=incoming.id if incoming else 0,
        phase=book.phase,
    )
    record_trade(market, book, trade)


def must_wait(order: Order) -> bool:
    auction_only = order.terms.auction_only
    return auction_only is not None and not auction_only.joins(order.book.phase)


def carry_out(market: Market, order: Order, plan: Plan | None) -> None:
    """Execute the plan of an incoming order; what is left rests in the book or is cancelled."""
    book = order.book
    terms = order.terms
    market.touch(order)
    if plan and terms.book_or_cancel:
        market.cancel(order, catalogue.BOOK_OR_CANCEL())
        return
    if terms.stop_price is not None:
        book.stops.add(order, order.side, terms.stop_price, order.rank)
    if plan:
        _execute_plan(market, order, plan)
    if order.ended:
        return
    if terms.validity is Validity.IOC and terms.auction_only is None:
        market.cancel(order, catalogue.IOC_REMAINDER(quantity=order.open))
    else:
        book.put(order, Place.BOOK)


def _execute_plan(market: Market, order: Order, plan: Plan) -> None:
    for step in plan.steps:
        if step.prevented:
            self_match.reduce_both(market, order, step)
        if step.deleted and not step.set_off:
            self_match.cancel_passive(market, step)
        shares = [*step.set_off, (order, total(step.met)), *step.met] if step.met else step.set_off
        if shares and (order.book.legs or not step.paths):
            execute(market, order.book, step.price, shares, TradeKind.CONTINUOUS, order)
        if step.paths:
            execute_with_paths(market, order, step)
        if step.deleted and step.set_off:
            # The market orders go first, and may have traded a part of what is now deleted.
            self_match.cancel_passive(market, step)
        if step.cancels_incoming:
            self_match.cancel_aggressive(market, order, step)
    if plan.deletes_rest and not order.ended:
        market.cancel(order, catalogue.SELF_MATCH_REST(quantity=order.open))
    if plan.contract_price is not None:
        order.book.prices.last_contract = plan.contract_price
        market.touch_book(order.book)
    market.breaching_prices |= plan.breaches
