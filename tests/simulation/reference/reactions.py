"""What follows each incoming order: interruptions (1.5), then stops (3.4, 3.5). And how books stop and reopen."""

from tests.simulation.reference.arrival import arrive
from tests.simulation.reference.matching import match
from tests.simulation.reference.netting import net
from tests.simulation.reference.state import BUY, end


def react(market):
    triggered, previous = [], None
    while True:
        for book in sorted(market.books.values(), key=lambda book: book.breached):
            if book.breached:
                interrupt(market, book, book.instrument.product.volatility.auction_ns)
        triggered += _trigger(market)
        if not triggered:
            return
        order = previous = _in_turn(market, triggered, previous) if market.is_of_2026 else triggered[0]
        triggered.remove(order)
        if order.open:
            price = order.price if order.terms.type == "stop_limit" else None
            kind = "market" if price is None else "limit"
            order.terms = order.terms._replace(type=kind, price=price, stop_price=None)
            market.note("stop triggered")
            market.note("stop triggered into an interruption", market.phase(order.instrument) == "volatility_auction")
            arrive(market, order)


def _in_turn(market, triggered, previous):
    """In each contract a buy begins, and then the sides alternate."""
    waiting = [order for order in triggered if order.instrument is triggered[0].instrument]
    due = -previous.side if previous and previous.instrument is waiting[0].instrument else BUY
    order = min(waiting, key=lambda o: (o.side != due, o.side * o.terms.stop_price))
    market.note("stop overtakes one of the other side", order is not waiting[0])
    return order


def _trigger(market):
    prices, market.new_prices = market.new_prices, []
    triggered = []
    for number in dict.fromkeys(number for number, _ in prices):
        traded = [price for other, price in prices if other == number]
        stops = [o for o in market.live(market.books[number].instrument) if o.place in ("stop", "book")]
        hit = [o for o in stops if o.terms.stop_price and any(o.side * (p - o.terms.stop_price) >= 0 for p in traded)]
        triggered += hit if market.is_of_2007 else sorted(hit, key=lambda o: (-o.side, o.side * o.terms.stop_price))
    for order in triggered:
        order.place = "triggered"
    return triggered


def interrupt(market, book, auction_ns):
    book.breached = 0
    if market.phase(book.instrument) != "continuous":
        return
    book.interrupted_until, book.trades = market.now + auction_ns, ()
    reached = [order for order in market.live() if any(one is book for one in market.contracts(order.instrument))]
    fleeting = [order for order in reached if not order.is_persistent and not is_locked(market, order)]
    market.note("interruption ends a spread's quote", any(o.instrument.legs and not o.name for o in fleeting))
    market.note("interruption meets a deferred order", any(order.place == "deferred" for order in reached))
    end(fleeting)
    end_improves(market, "interruption")
    market.later(auction_ns, lambda: end_interruption(market, book))


def end_interruption(market, book):
    if book.interrupted_until is None or market.now < book.interrupted_until:
        return
    if market.phase(book.instrument) == "halted":
        return
    stopped = stopped_spreads(market)
    book.interrupted_until = None
    net(market, book)
    reopen_spreads(market, stopped)


def stopped_spreads(market):
    return [b.instrument for b in market.books.values() if b.instrument.legs and not market.is_trading(b.instrument)]


def reopen_spreads(market, stopped):
    """3.8(1): a spread has no netting. Its orders come in again, oldest first, and keep their rank."""
    returning = [o for o in market.live(place="book") if o.instrument in stopped and market.is_trading(o.instrument)]
    for order in returning:
        order.place = "incoming"
    react(market)
    for order in returning:
        if order.open:
            filled = order.filled
            match(market, order)
            order.place = "book"
            market.note("spread order trades at a reopening", order.filled > filled)
            react(market)


def is_locked(market, order):
    return any(order in (one.ensured, one.simple) and one.announced for one in market.improves)


def end_improves(market, cause):
    """Those whose book has left continuous trading."""
    for improve in market.improves:
        if improve.orders and market.phase(improve.orders[0].instrument) != "continuous":
            market.note(f"{cause} ends an Improve")
            end(improve.orders)
