"""One entry of a quote (2.4(4), 2.4(7), 3.1(3))."""

from tests.simulation.reference import crosses
from tests.simulation.reference.arrival import arrive, would_trade
from tests.simulation.reference.state import BUY, SELL, Order, RefusedError, end


def quote(market, session, instrument, sides):
    phase = market.phase(instrument)
    only_deletes = phase == "halted" or (phase == "post_trading" and not market.is_of_2007)
    if phase == "closed" or (only_deletes and any(side.quantity for side in sides)):
        raise RefusedError("NOT_IN_PHASE")
    old = {order.side: order for order in market.live(instrument) if order.session is session and not order.name}
    new = {int(terms.side): Order(session, None, instrument, terms, terms.quantity) for terms in sides}
    prices = {side: order.price for side, order in (old | new).items() if order.open}
    if len(prices) == 2 and prices[BUY] >= prices[SELL]:
        raise RefusedError("QUOTE_CROSSED")
    kept = [side for side in new if side in old and new[side].price == old[side].price]
    kept = [side for side in kept if new[side].open <= old[side].open]
    leaving = [order for side, order in old.items() if side in new and side not in kept]
    arriving = [order for side, order in new.items() if side not in kept and order.open]
    rehearsal = market.rehearsal(without=leaving)
    executable = [order for order in arriving if would_trade(rehearsal, order)]
    if executable and instrument.product.deferral_ns:
        raise RefusedError("QUOTE_EXECUTABLE")
    for order in executable:
        crosses.judge(market, order, leaving)
    if any(order.open for order in new.values()):
        crosses.note_entry(market, session.firm, instrument)
    end(leaving)
    for side in kept:
        old[side].terms, old[side].open = new[side].terms, new[side].open
    # The sides arrive together, so the one that cannot trade is in the book before the other does.
    for order in sorted(arriving, key=lambda order: order in executable):
        arrive(market, order)
