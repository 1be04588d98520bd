"""A firm's application to cancel a trade (Conditions 2.9.2 to 2.9.4, 2.9.7)."""

from venue.engine.model.events import Trade, TradeConfirmed, TradeKind, TradePart
from venue.engine.model.market import Market, Refused
from venue.engine.model.terms import Side
from venue.engine.services.mistrades import assumption, revising
from venue.engine.services.mistrades.commands import ApplyForMistrade, Loss, MistradeDecided, Remedy
from venue.engine.services.mistrades.measures import find_trade, range_for, reference_for
from venue.engine.services.off_book.concluding import cancel_trade
from venue.reference.codes import mistrades as catalogue
from venue.reference.codes.reasons import Refusal
from venue.reference.products.contracts import Phase, ProductKind, StrategyKind
from venue.reference.products.prices import UNIT, format_price
from venue.reference.rulebook.editions import MistradeTerms
from venue.reference.times import frankfurt_date, iso_time


def apply(market: Market, command: ApplyForMistrade) -> None:
    trade = find_trade(market, command.trade_id)
    terms = market.edition.mistrades
    # An edition with no off-book trading has no other rule for the trade of a block auction.
    if trade.off_book and market.edition.off_book_types:
        raise Refused(catalogue.OFF_BOOK_TRADE(id=trade.id))
    own = [part for part in trade.parts if part.session.firm == command.firm]
    if not own:
        raise Refused(catalogue.NOT_A_PARTY(firm=command.firm, id=trade.id))
    reference = reference_for(market, trade, command.reference, {part.order_id for part in own})
    harmed = [part for part in own if part.side * (trade.price - reference) >= 0]
    sums = {"price": format_price(trade.price), "reference": format_price(reference)}
    if not harmed:
        dealt = "bought" if own[0].side is Side.BUY else "sold"
        raise Refused(catalogue.NOT_HARMED(firm=command.firm, dealt=dealt, **sums))
    _check_in_time(market, trade)
    deviation = abs(trade.price - reference)
    allowed = range_for(market, trade)
    sums |= {"deviation": format_price(deviation), "range": format_price(allowed)}
    if deviation <= allowed:
        raise Refused(catalogue.WITHIN_RANGE(**sums))
    losses = max((_losses(market, trade, part, command.reference) for part in harmed), key=_total)
    elapsed_ns = market.now_ns - trade.time_ns
    corrected = None
    if elapsed_ns > terms.prompt_ns:
        _check_damage(losses, terms.minimum_damage)
    elif command.remedy is Remedy.CORRECT and not _is_option_from_opening(trade):
        raise Refused(catalogue.NO_CORRECTION())
    passed_on = assumption.other_legs(market, trade, harmed[0], command.remedy) if command.assume_leg else []

    if command.remedy is Remedy.CORRECT:
        corrected = reference + harmed[0].side * allowed
        sign = "plus" if corrected > reference else "minus"
        _correct(market, trade, corrected, catalogue.CORRECTED(corrected=format_price(corrected), sign=sign, **sums))
    else:
        (cancel_trade if trade.off_book else revising.bust)(market, trade, catalogue.CANCELLED(**sums))
    for other, leaving in passed_on:
        assumption.pass_on(market, other, leaving, harmed[0])
    market.events.append(
        MistradeDecided(
            trade_id=trade.id,
            remedy=command.remedy,
            price=trade.price,
            reference=reference,
            range=allowed,
            elapsed_ns=elapsed_ns,
            losses=losses,
            corrected_price=corrected,
        )
    )


def _correct(market: Market, trade: Trade, price: int, cause: Refusal) -> None:
    if not trade.off_book:
        revising.correct(market, trade, price, cause)
        return
    # With no order to report on, the parties are told of a cancellation and a new trade.
    cancel_trade(market, trade, cause)
    new = revising.corrected_trade(market, trade, price)
    market.events += [
        TradeConfirmed(session=part.session, trade=new, part=part, exec_id=part.exec_id, time_ns=market.now_ns)
        for part in new.parts
    ]


def late_application_breach(
    traded_ns: int, now_ns: int, *, terms: MistradeTerms, trading_ended_ns: int | None
) -> Refusal | None:
    """`trading_ended_ns` is when the trading period of the trade's day ended, if it has."""
    deadlines = [(traded_ns + terms.latest_ns, "3 hours after the trade")]
    if trading_ended_ns is not None:
        deadlines.append((trading_ended_ns + terms.after_trading_ns, "30 minutes after the trading period ended"))
    deadline_ns, why = min(deadlines)
    return catalogue.TOO_LATE(deadline=iso_time(deadline_ns), why=why) if now_ns > deadline_ns else None


def _check_in_time(market: Market, trade: Trade) -> None:
    terms = market.edition.mistrades
    ended_ns = market.products[trade.instrument.product.symbol].trading_ended_ns.get(frankfurt_date(trade.time_ns))
    if breach := late_application_breach(trade.time_ns, market.now_ns, terms=terms, trading_ended_ns=ended_ns):
        raise Refused(breach)


def _losses(market: Market, applied_for: Trade, order: TradePart, given: int | None) -> tuple[Loss, ...]:
    """Each of the order's trades of that day that lies outside the range, whether or not it still stands."""
    instrument = applied_for.instrument
    day = frankfurt_date(applied_for.time_ns)
    losses = []
    # A strip's price is the change in each leg.
    is_strip = instrument.strategy in (StrategyKind.PACK_OR_BUNDLE, StrategyKind.STRIP)
    multiplier = instrument.product.multiplier * (len(instrument.legs) if is_strip else 1)
    # The parts of a block have no order, so nothing links them to other trades.
    candidates = [applied_for] if applied_for.off_book else market.trades
    for trade in (one for one in candidates if one.instrument is instrument and one.revises is None):
        own = [order] if trade is applied_for else [part for part in trade.parts if part.order_id == order.order_id]
        quantity = sum(part.quantity for part in own)
        if quantity and frankfurt_date(trade.time_ns) == day:
            try:
                deviation = order.side * (trade.price - reference_for(market, trade, given, {order.order_id}))
            except Refused:
                continue  # With no reference price, no loss can be shown.
            if deviation > range_for(market, trade):
                losses.append(Loss(trade.id, quantity, deviation, multiplier))
    return tuple(losses)


def _total(losses: tuple[Loss, ...]) -> int:
    return sum(loss.amount for loss in losses)


def _check_damage(losses: tuple[Loss, ...], minimum: int) -> None:
    if _total(losses) <= minimum * UNIT:
        sums = " + ".join(f"{loss.quantity} x {format_price(loss.deviation)} x {loss.multiplier}" for loss in losses)
        raise Refused(catalogue.MINIMUM_DAMAGE(minimum=minimum, sums=sums, damage=format_price(_total(losses))))


def _is_option_from_opening(trade: Trade) -> bool:
    """The netting of 1.4(2): every auction but those of 1.4(3)."""
    closing = trade.phase in (Phase.CLOSING_AUCTION, Phase.INTRADAY_AUCTION)
    return trade.instrument.product.kind is ProductKind.OPTION and trade.kind is TradeKind.AUCTION and not closing
