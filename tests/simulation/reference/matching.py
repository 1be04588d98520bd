"""An incoming order in continuous trading (2.5, 3.2(4), 3.7)."""

from copy import copy
from dataclasses import replace

from tests.simulation.reference.allocation import allocate, shares
from tests.simulation.reference.paths import paths
from tests.simulation.reference.self_match import clear_level, give_way, instruction_of, is_own
from tests.simulation.reference.state import volume
from tests.simulation.reference.volatility import begin_sweep, breach, is_outside_range


def is_executable(market, order):
    return _next_price(market, order.instrument, order.side, _limit(market, order)) is not None


def match(market, order):
    """Returns each resting order of its own book that it traded with, and the quantity."""
    instrument, side, limit = order.instrument, order.side, _limit(market, order)
    met = []
    if (first := _next_price(market, instrument, side, limit)) is None:
        return met
    begin_sweep(market)
    furthest = side * max(side * limit, side * first + instrument.product.market_order_range)
    _set_off_market_orders(market, instrument, side, furthest)
    while order.open and (price := _next_price(market, instrument, side, limit)) is not None:
        before = order.open + order.filled
        met += _trade_at(market, order, price)
        if order.open + order.filled < before and not market.is_since_2022:
            order.open = 0
    return met


def _limit(market, order):
    """A market order goes as far as the range beyond the best limit of its own side, and without one nowhere."""
    if order.price is not None:
        return order.price
    best = market.best(order.instrument, order.side)
    return None if best is None else best + order.side * order.instrument.product.market_order_range


def _next_price(market, instrument, side, limit):
    """The best opposite price, direct or synthetic, if it is within the limit."""
    if limit is None or not market.is_trading(instrument):
        return None
    offered = [market.best(instrument, -side), *(path.price for path in paths(market, instrument, side))]
    within = [price for price in offered if price is not None and side * price <= side * limit]
    return min(within, key=lambda price: side * price, default=None)


def _set_off_market_orders(market, instrument, side, furthest):
    """They trade as one order, with no self-match prevention, and share what that gets at each price."""
    while waiting := market.level(instrument, side, None):
        if (price := _next_price(market, instrument, side, furthest)) is None:
            return
        terms = waiting[0].terms._replace(self_match_id=None)
        together = replace(waiting[0], terms=terms, open=volume(waiting), filled=0)
        _trade_at(market, together, price)
        market.fills = [fill for fill in market.fills if fill.order is not together]
        for order, share in allocate(waiting, together.filled):
            market.fill(order, price, share)
            market.note("market order set off")


def _trade_at(market, order, price):
    """A price level trades whole or not at all, so first see what prices it would give each contract (1.5)."""
    if order.instrument.product.volatility:
        rehearsal = market.rehearsal(without=[order])
        _take_level(rehearsal, copy(order), price)
        prices = [(market.books[number].instrument, at) for number, at in rehearsal.new_prices]
        if outside := {contract for contract, at in prices if is_outside_range(market, contract, at)}:
            for contract in sorted(outside, key=lambda contract: contract.expiry):
                breach(market, contract)
            market.note("breach on a path", outside != {order.instrument})
            return []
    return _take_level(market, order, price)


def _take_level(market, order, price):
    instrument, side = order.instrument, order.side
    clear_level(market, order, [market.level(instrument, -side, limit) for limit in (None, price)])
    waiting = market.level(instrument, -side, None)
    market.note("market order ahead of a path", waiting and market.best(instrument, -side) != price)
    met = _meet(market, order, waiting, order.open, price)
    while order.open and (routes := _next_routes(market, order, price)):
        for path, quantity in routes:
            if not order.open:
                break
            if path:
                _trade_path(market, order, path, quantity)
            else:
                met += _meet(market, order, market.level(instrument, -side, price), quantity, price)
    return met


def _next_routes(market, order, price):
    """Who is served next at this price, and with how much: (path, quantity), where no path is the direct one."""
    instrument, side, wanted = order.instrument, order.side, order.open
    level = market.level(instrument, -side, price)
    direct = volume(level)
    found = [(path, path.quantity(market)) for path in paths(market, instrument, side) if path.price == price]
    own = [(None, direct)] if direct else []
    short, long = ([route for route in found if len(route[0].steps) == sides] for sides in (2, 3))
    priority = instrument.product.path_priority
    market.note(f"direct and synthetic at one price, by {priority}", own and short)
    if priority == "pro_rata":
        deletes = instruction_of(market, order) == "cancel_passive"
        counted = volume([other for other in level if not (deletes and is_own(order, other))])
        if claims := [(None, counted)] * bool(counted) + short:
            split = shares("pro_rata", [quantity for _, quantity in claims], wanted)
            return [(path, share) for (path, _), share in zip(claims, split, strict=True) if share]
    ranked = {"synthetic": short + own + long, "pro_rata": long + own}.get(priority, own + short + long)
    return [(path, min(quantity, wanted) if path else wanted) for path, quantity in ranked[:1]]


def _meet(market, incoming, resting, quantity, price):
    met = []
    deletes = instruction_of(market, incoming) == "cancel_passive"
    if deletes:
        # An order is reached unless those ahead of it use up the quantity.
        for other in [one for one in resting if is_own(incoming, one)]:
            if volume([one for one in resting[: resting.index(other)] if not is_own(incoming, one)]) < quantity:
                give_way(market, incoming, other, other.open)
    for other, share in allocate([one for one in resting if not (deletes and is_own(incoming, one))], quantity):
        if not incoming.open:
            break
        if is_own(incoming, other):
            give_way(market, incoming, other, share)
        else:
            market.fill(incoming, price, share)
            market.fill(other, price, share)
            met.append((other, share))
    if met:
        market.record_price(incoming.instrument, price)
        market.note("spread trades directly", incoming.instrument.legs)
    return met


def _trade_path(market, incoming, path, quantity):
    market.fill(incoming, path.price, quantity)
    for step in path.steps:
        left = quantity
        for limit in (None, step.price):
            for order, share in allocate(market.level(step.instrument, step.side, limit), left):
                market.fill(order, step.price, share)
                market.note("market order on a path", limit is None)
                left -= share
    for future in sorted(path.leg_prices, key=lambda future: future.expiry):
        market.record_price(future, path.leg_prices[future])
    market.note(f"{'spread' if incoming.instrument.legs else 'future'} takes a path of {len(path.steps)}")
    market.note("path of spreads alone", not path.leg_prices)
