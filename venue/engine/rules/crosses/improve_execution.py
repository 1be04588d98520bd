"""Eurex Improve: what happens when the price improvement period has passed (Conditions 2.7(4))."""

from collections.abc import Iterable

from venue.engine.matching.allocation import Shares, procedure
from venue.engine.matching.execution import execute
from venue.engine.matching.interrupted import corridor_of
from venue.engine.matching.plan import total
from venue.engine.model.book import Order
from venue.engine.model.events import TradeKind
from venue.engine.model.market import Market
from venue.engine.rules.crosses.improve_state import Improve, Improves
from venue.reference.codes import catalogue


def execute_improve(market: Market, improve_id: int) -> None:
    improve = Improves.of(market).running.pop(improve_id, None)
    if improve is None:
        return
    book = improve.book
    side = improve.ensured_side
    ensured = improve.order_on(side)
    simple = improve.order_on(side.opposite)
    determined = ensured.price
    competition = book.sides[-side]
    assert determined is not None
    better = []
    for price in competition.prices():
        if side * (determined - price) <= 0:
            break
        better.append(price)

    for price in (*better, determined):
        if ensured.ended:
            break
        # Market orders go first, at the best limit of their side (3.2(4)).
        shares = _two_steps(market, improve, ensured.open, competition.market, None)
        volume = ensured.open - total(shares)
        level = competition.levels.get(price, ())
        part = simple.open if price == determined else _participation(improve, price, level, volume)
        shares += _two_steps(market, improve, volume, level, (simple, part) if part else None)
        if book.volatility.recent_prices and not corridor_of(market, book).allows(price):
            # An Improve executes first, and interrupts afterwards (1.5).
            market.breaching_prices[book] = price
        bid = book.bids.best
        ask = book.asks.best
        if (bid is not None and price < bid) or (ask is not None and price > ask):
            Improves.of(market).trades_outside_spread.add(market.counters.trade + 1)
        execute(market, book, price, [(ensured, total(shares)), *shares], TradeKind.IMPROVE, ensured)
    if not simple.ended:
        market.cancel(simple, catalogue.IMPROVE_REMAINDER(quantity=simple.open))


def _participation(improve: Improve, price: int, level: Iterable[Order], volume: int) -> int:
    """The simple order's part of a better level that got another firm's order after the announcement (lit. c, d)."""
    terms = improve.book.product.improve
    furthest = improve.furthest_price
    assert terms is not None
    if furthest is None or improve.ensured_side * (price - furthest) < 0:
        return 0
    if not any(order.rank > improve.announced and order.session.firm not in improve.firms for order in level):
        return 0
    return min(sum(order.open for order in level), volume) * terms.participation_percent // 100


def _two_steps(
    market: Market, improve: Improve, volume: int, orders: Iterable[Order], simple: tuple[Order, int] | None
) -> Shares[Order]:
    """First the orders from before the announcement, the simple order the youngest of them; then the rest."""
    allocate = procedure(improve.book.product.allocation, market.edition)
    before = [(order, order.open) for order in orders if order.rank < improve.announced]
    after = [(order, order.open) for order in orders if order.rank > improve.announced]
    shares = allocate(volume, [*before, simple] if simple else before)
    return shares + allocate(volume - total(shares), after)
