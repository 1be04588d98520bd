"""Entering, replacing and cancelling orders (2.4(3), (4)), at once or after a deferral (2.4(7))."""

from contextlib import suppress
from dataclasses import replace as changed

from tests.simulation.reference import crosses
from tests.simulation.reference.arrival import arrive, would_trade
from tests.simulation.reference.reactions import is_locked
from tests.simulation.reference.state import Order, RefusedError, end


def enter(market, session, name, instrument, terms):
    order = Order(session, name, instrument, terms, terms.quantity)
    _check(market, order)
    is_executable = would_trade(market, order)
    if is_executable:
        crosses.judge(market, order)
    crosses.note_entry(market, order.firm, instrument)
    if is_executable and instrument.product.deferral_ns:
        market.queue(order, "deferred")
        market.later(instrument.product.deferral_ns, lambda: _release(market, order))
    else:
        arrive(market, order)
    return order


def cancel(market, order):
    _check_live(order)
    if market.phase(order.instrument) == "closed":
        raise RefusedError("NOT_IN_PHASE")
    if is_locked(market, order):
        raise RefusedError("IMPROVE_LOCKED")
    if order.place == "deferred" or order.pending:
        market.note("cancel deferred")
        _defer(market, order, lambda: end([order]))
    else:
        order.open = 0


def replace(market, order, name, terms):
    _check_live(order)
    if order.place == "improve":
        raise RefusedError("IMPROVE_LOCKED")
    new = changed(order, terms=terms, open=max(0, terms.quantity - order.filled))
    _check(market, new, order)
    is_executable = new.open and not _keeps_rank(order, terms) and would_trade(market.rehearsal([order]), new)
    if is_executable:
        crosses.judge(market, new, [order])
    crosses.note_entry(market, order.firm, order.instrument)
    if order.instrument.product.deferral_ns and (is_executable or order.place == "deferred" or order.pending):
        market.note("replace deferred")
        _defer(market, order, lambda: _change(market, order, name, terms))
    else:
        _change(market, order, name, terms)


def _defer(market, order, change):
    def release():
        order.pending -= 1
        with suppress(RefusedError):
            _check_live(order)
            change()

    order.pending += 1
    market.later(order.instrument.product.deferral_ns, release)


def _change(market, order, name, terms):
    """After a deferral, the market may no longer take the new terms."""
    _check(market, changed(order, terms=terms), order)
    keeps_rank = _keeps_rank(order, terms)
    order.name, order.terms, order.open = name, terms, max(0, terms.quantity - order.filled)
    if order.open and not keeps_rank:
        arrive(market, order)


def _keeps_rank(order, terms):
    before = order.terms
    is_same = (terms.price, terms.stop_price, terms.type) == (before.price, before.stop_price, before.type)
    is_immediate = terms.validity == "ioc" and not terms.auction_only
    return is_same and not is_immediate and terms.quantity - order.filled <= order.open


def _release(market, order):
    if order.open:
        arrive(market, order)
        market.note("deferred order trades", order.filled)
        market.note("deferred order finds nothing", not order.filled)
        market.note("deferred order meets a halt", market.phase(order.instrument) == "halted")
        market.note("deferred order meets the book before a mass cancel", order.doomed)
        if order.doomed:
            order.open = 0


def _check_live(order):
    if not order.open:
        raise RefusedError("TOO_LATE")


def _check(market, order, old=None):
    instrument, terms, phase = order.instrument, order.terms, market.phase(order.instrument)
    is_option_at_market = instrument.product.kind == "option" and terms.type == "market"
    needs_trading_period = terms.validity == "ioc" or is_option_at_market
    if phase in ("closed", "halted") or (needs_trading_period and not market.is_in_trading_period(instrument)):
        raise RefusedError("NOT_IN_PHASE")
    needs_opposite = is_option_at_market and phase == "continuous" and not terms.auction_only
    if needs_opposite and not market.resting(instrument, -order.side):
        raise RefusedError("NO_OPPOSITE_ORDER")
    if terms.stop_price in (None, old and old.terms.stop_price):
        return
    if market.is_of_2026:
        to_clear = [other.price for other in market.resting(instrument, order.side) if other is not old]
    else:
        to_clear = [market.books[instrument.id].last]
    if any(price and order.side * (price - terms.stop_price) >= 0 for price in to_clear):
        market.note("stop within the book", market.is_of_2026)
        raise RefusedError("STOP_PRICE")
