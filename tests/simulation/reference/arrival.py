"""Where an accepted order goes (2.4(1), 3.3(3), 3.4(3), 3.6, 3.9)."""

from tests.simulation.reference.matching import is_executable, match

_JOINERS = {
    "opening_auction": ("opening", "all"),
    "intraday_auction": ("closing", "all"),
    "closing_auction": ("closing", "all"),
}


def joins(order, phase):
    return order.terms.auction_only in _JOINERS.get(phase, ())


def would_trade(market, order):
    """On arrival, at once or after a deferral."""
    terms = order.terms
    is_held_back = terms.type in ("stop", "stop_limit") or terms.auction_only or terms.book_or_cancel
    return not is_held_back and is_executable(market, order)


def arrive(market, order):
    terms = order.terms
    if terms.type in ("stop", "stop_limit"):
        market.queue(order, "stop")
    elif terms.auction_only:
        order.entered = market.stamp()
        market.queue(order, "book" if joins(order, market.phase(order.instrument)) else "waiting")
    elif terms.book_or_cancel and is_executable(market, order):
        order.open = 0
    else:
        order.terms = terms._replace(book_or_cancel=False)
        market.queue(order, "incoming")
        match(market, order)
        order.place = "book"
        if terms.validity == "ioc":
            order.open = 0
