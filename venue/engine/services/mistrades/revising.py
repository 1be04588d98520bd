"""Carrying out a decision: a counter-trade, perhaps a new trade, and a report to each order (Conditions 2.9.9)."""

from collections.abc import Sequence

from venue.engine.matching.fills import next_trade_id
from venue.engine.matching.leg_prices import corrected_leg_prices, leg_fills
from venue.engine.model.book import Order
from venue.engine.model.events import Change, Fill, FillRevised, OrderReport, Status, Trade, TradeKind, TradePart
from venue.engine.model.market import Market
from venue.engine.services.mistrades.prices import withdraw_price
from venue.engine.services.mistrades.state import RevisedTrades
from venue.engine.services.positions.revisions import telling_holders
from venue.reference.codes.reasons import Refusal

# How a fill was booked. A replace changes these for later fills only.
_MARKS = ("capacity", "position_effect", "leg_effects", "trader", "client", "account", "take_up_firm", "echo")


def counter_trade(market: Market, trade: Trade) -> Trade:
    RevisedTrades.of(market).ids.add(trade.id)
    reversed_parts = [part._replace(side=part.side.opposite) for part in trade.parts]
    return follow_up(market, trade, TradeKind.COUNTER, reversed_parts)


def follow_up(market: Market, trade: Trade, kind: TradeKind, parts: Sequence[TradePart]) -> Trade:
    """A trade that the exchange enters itself. It makes no price."""
    first = market.counters.execution + 1
    market.counters.execution += len(parts)
    entered = trade._replace(
        id=next_trade_id(market),
        quantity=sum(part.quantity for part in parts) // 2,
        kind=kind,
        time_ns=market.now_ns,
        parts=tuple(part._replace(exec_id=number) for number, part in enumerate(parts, first)),
        price_forming=False,
        revises=trade.id,
    )
    market.trades.append(entered)
    market.events.append(entered)
    return entered


def bust(market: Market, trade: Trade, cause: Refusal) -> None:
    with telling_holders(market, trade, cause):
        counter = counter_trade(market, trade)
        for part, reversal in zip(trade.parts, counter.parts, strict=True):
            report_revision(market, trade, part, reversal.exec_id, cause)
    withdraw_price(market, trade)


def correct(market: Market, trade: Trade, price: int, cause: Refusal) -> None:
    with telling_holders(market, trade, cause):
        counter = counter_trade(market, trade)
        new = corrected_trade(market, trade, price)
        for part, reversal, new_part in zip(trade.parts, counter.parts, new.parts, strict=True):
            report_revision(market, trade, part, reversal.exec_id, cause, (new, new_part.exec_id))
    withdraw_price(market, trade)


def corrected_trade(market: Market, trade: Trade, price: int) -> Trade:
    repriced = trade._replace(price=price, leg_prices=corrected_leg_prices(trade, price) if trade.leg_prices else ())
    return follow_up(market, repriced, TradeKind.CORRECTION, trade.parts)


def report_revision(
    market: Market,
    trade: Trade,
    part: TradePart,
    reversal_id: int,
    cause: Refusal,
    new: tuple[Trade, int] | None = None,
) -> None:
    """A strategy order that traded in its legs keeps its totals: only the leg's own report is revised."""
    order = market.order(part.order_id)
    now, exec_id = new or (trade, reversal_id)
    corrected = now.price if new else None
    if order and not part.leg:
        _restate(order, part.quantity, trade.price, corrected)
        market.touch(order)
    report = market.status_of(order) if order else _forgotten(market, trade, part)
    report = report._replace(
        change=Change.CORRECTED if new else Change.BUSTED,
        exec_id=exec_id,
        instrument=trade.instrument,
        terms=report.terms._replace(side=part.side, **{name: getattr(part.terms, name) for name in _MARKS}),
        fill=_fill(now, part),
        cause=cause,
    )
    market.events.append(
        FillRevised(
            session=part.session,
            report=report,
            exec_id_before=part.exec_id,
            leg=part.leg,
            fill_before=_fill(trade, part),
            reversal_id=reversal_id,
        )
    )


def _fill(trade: Trade, part: TradePart) -> Fill:
    legs = leg_fills(trade.instrument, part.side, part.quantity, trade.leg_prices, trade.id)
    return Fill(
        trade_id=trade.id,
        price=trade.price,
        quantity=part.quantity,
        kind=trade.kind,
        incoming=part.order_id == trade.incoming,
        legs=legs,
    )


def _restate(order: Order, quantity: int, price: int, corrected: int | None) -> None:
    """What is cancelled does not return to the book, so a live order's total shrinks by it."""
    order.value += quantity * ((corrected or 0) - price)
    if corrected is None:
        order.filled -= quantity
        if not order.ended:
            order.terms = order.terms._replace(quantity=order.terms.quantity - quantity)
        elif order.ended is Status.FILLED:
            order.ended = Status.CANCELLED


def _forgotten(market: Market, trade: Trade, part: TradePart) -> OrderReport:
    """An order that ended days ago is known only by its fills."""
    fills = [(one, each) for one in market.trades for each in one.parts if each.order_id == part.order_id]
    # A counter-trade has the other side, and so takes its fill away again. A spread's totals count each leg as traded.
    signed = [
        (each.side * each.terms.side * each.quantity, one.price, each.leg)
        for one, each in fills
        if not (each.leg and one.revises)
    ]
    filled = sum(max(quantity, 0) if leg else quantity for quantity, _, leg in signed)
    return OrderReport(
        change=Change.QUERIED,
        exec_id=0,
        time_ns=market.now_ns,
        session=part.session,
        instrument=trade.instrument,
        order_id=part.order_id,
        cl_ord_id=part.cl_ord_id,
        terms=part.terms,
        status=Status.FILLED if filled >= part.terms.quantity else Status.CANCELLED,
        filled=filled,
        open=0,
        value=sum(quantity * price for quantity, price, _ in signed),
        is_quote=part.is_quote,
    )
