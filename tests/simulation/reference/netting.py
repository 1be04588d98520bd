"""The end of an auction (1.4(2), 2.4(2)): try every tick."""

from tests.simulation.reference.allocation import allocate
from tests.simulation.reference.state import BUY, SELL, volume

# How far beyond the limits and the last price to look.
_MARGIN_TICKS = 2


def net(market, book):
    orders = market.live(book.instrument, "book")
    if not (limits := [order.price for order in orders if order.price is not None]):
        return
    anchor, tick = book.last or book.settlement, book.instrument.product.ticks.ticks[0]
    low, high = min(anchor, *limits) - _MARGIN_TICKS * tick, max(anchor, *limits) + _MARGIN_TICKS * tick
    ticks = range(max(tick, low), high + 1, tick)
    volumes = {price: min(volume(_willing(orders, side, price)) for side in (BUY, SELL)) for price in ticks}
    if not (most := max(volumes.values())):
        return
    fitting = {}
    for price in (price for price in ticks if volumes[price] == most):
        shares = _shares(orders, BUY, price, most) | _shares(orders, SELL, price, most)
        left = [order for order in orders if order.price is not None and order.open > shares.get(order, 0)]
        if all(order.side * order.price <= order.side * price for order in left):
            fitting[price] = shares
    price = min(fitting, key=lambda price: abs(price - anchor))
    for order, share in fitting[price].items():
        market.fill(order, price, share)
        market.note("auction-only order trades", order.terms.auction_only)
    market.record_price(book.instrument, price)
    book.static_reference = price
    market.note("netting")


def _willing(orders, side, price):
    return [o for o in orders if o.side == side and (o.price is None or side * o.price >= side * price)]


def _shares(orders, side, price, quantity):
    willing = _willing(orders, side, price)
    limits = sorted({order.price for order in willing} - {None}, key=lambda limit: -side * limit)
    shares = {}
    for limit in (None, *limits):
        shares |= allocate([order for order in willing if order.price == limit], quantity - sum(shares.values()))
    return shares
