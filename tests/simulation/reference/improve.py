"""Eurex Improve (2.7). The two orders are taken to make a pair, with a client's order ensured."""

from dataclasses import dataclass, replace

from tests.simulation.reference.allocation import allocate
from tests.simulation.reference.state import Order, RefusedError, end, volume
from tests.simulation.reference.volatility import begin_sweep, breach, is_outside_range


@dataclass(eq=False)
class Improve:
    cross_id: str
    ensured: Order | None = None
    simple: Order | None = None
    furthest: int | None = None
    # Its stamp, once both sides are there.
    announced: int | None = None

    @property
    def orders(self):
        return [order for order in (self.ensured, self.simple) if order and order.open]


def enter_improve(market, command, instrument):
    """Returns the new orders."""
    if market.phase(instrument) != "continuous":
        raise RefusedError("NOT_IN_PHASE")
    market.improves = [one for one in market.improves if one.orders]
    waiting = next((one for one in market.improves if one.cross_id == command.cross_id and not one.announced), None)
    orders = [Order(command.session, s.cl_ord_id, instrument, s.terms, s.terms.quantity) for s in command.sides]
    _check(market, [*(waiting.orders if waiting else ()), *orders], int(command.ensured_side))
    improve, terms = waiting or Improve(command.cross_id), instrument.product.improve
    for order in orders:
        market.queue(order, "improve")
        if order.side == command.ensured_side:
            improve.ensured = order
        else:
            improve.simple, improve.furthest = order, command.furthest_price
    if not waiting:
        market.improves.append(improve)
    if len(improve.orders) == 2:
        improve.announced = market.stamp()
        market.note("Improve of two firms", waiting)
        market.later(terms.period_ns, lambda: _execute(market, improve))
    else:
        market.later(terms.arrangement_ns, lambda: _time_out(market, improve))
    return orders


def _trader(order):
    return order.firm, order.terms.trader or order.session.trader


def _check(market, orders, ensured_side):
    instrument, price = orders[0].instrument, orders[0].price
    traders = {_trader(order) for order in orders}
    if any(order.name and _trader(order) in traders for order in market.live(instrument, "book")):
        raise RefusedError("IMPROVE_OWN_ORDERS")
    best = market.best(instrument, ensured_side)
    if best is not None and ensured_side * price <= ensured_side * best:
        raise RefusedError("IMPROVE_PRICE")


def _time_out(market, improve):
    if not improve.announced:
        market.note("first side of an Improve times out", improve.orders)
        end(improve.orders)


def _execute(market, improve):
    if not improve.orders:
        return
    ensured, simple = improve.ensured, improve.simple
    instrument, side, agreed = ensured.instrument, simple.side, simple.price
    limits = {order.price for order in market.resting(instrument, side)} - {None}
    better = [price for price in limits if side * price > side * agreed]
    is_outside = False
    for price in [*sorted(better, key=lambda price: -side * price), agreed]:
        if ensured.open:
            begin_sweep(market)
            is_outside |= is_outside_range(market, instrument, price)
            _execute_at(market, improve, price)
            market.record_price(instrument, price)
    end([simple])
    market.note("Improve executes")
    market.note("Improve in a spread", instrument.legs)
    if is_outside:
        breach(market, instrument)
        market.note("Improve breaches the range")


def _execute_at(market, improve, price):
    ensured, simple = improve.ensured, improve.simple
    unlimited, level = (market.level(simple.instrument, simple.side, limit) for limit in (None, price))
    market.note("Improve meets a market order", unlimited)
    for orders in _before_and_after(improve, unlimited):
        _trade(market, ensured, allocate(orders, ensured.open), price)
    before, after = _before_and_after(improve, level)
    quantity = simple.open if price == simple.price else _participation(improve, price, level, after)
    market.note("simple order follows a better price", quantity and price != simple.price)
    market.note("simple order shares with an older one", quantity and before)
    stand_in = replace(simple, open=min(quantity, simple.open))
    shares = allocate([*before, stand_in] if stand_in.open else before, ensured.open)
    _trade(market, ensured, [(simple if order is stand_in else order, share) for order, share in shares], price)
    _trade(market, ensured, allocate(after, ensured.open), price)


def _before_and_after(improve, orders):
    return [o for o in orders if o.since < improve.announced], [o for o in orders if o.since > improve.announced]


def _participation(improve, price, level, after):
    ensured, simple = improve.ensured, improve.simple
    is_within = improve.furthest is not None and simple.side * price <= simple.side * improve.furthest
    if not is_within or all(order.firm in (ensured.firm, simple.firm) for order in after):
        return 0
    return min(volume(level), ensured.open) * simple.instrument.product.improve.participation_percent // 100


def _trade(market, ensured, shares, price):
    for order, share in shares:
        market.fill(order, price, share)
        market.fill(ensured, price, share)
