"""Netting (Conditions 1.4(2), 1.4(3)) and orders for the auctions (3.9)."""

from typing import NamedTuple

from venue.engine.matching.execution import execute, must_wait
from venue.engine.matching.plan import Draft
from venue.engine.model.book import Book, Place
from venue.engine.model.events import Change, TradeKind
from venue.engine.model.market import Market
from venue.engine.model.terms import Validity
from venue.reference.codes import catalogue


class Uncrossing(NamedTuple):
    price: int
    quantity: int


def uncrossing(book: Book) -> Uncrossing | None:
    """What netting would do now: the indicative price during a call."""
    volume = 0 if book.legs else _most_volume(book)
    if not volume or not (book.bids.levels or book.asks.levels):
        return None
    # The price may not be beyond a limit that executes, nor leave a keener limit unexecuted.
    (last_bid, bid_left), (last_ask, ask_left) = (_margin(book, side, volume) for side in book.sides)
    lowest = max((price for price in (last_ask, bid_left) if price is not None), default=None)
    highest = min((price for price in (last_bid, ask_left) if price is not None), default=None)
    bounds = [price for price in (lowest, highest) if price is not None]
    reference = book.prices.last if book.prices.traded_today else book.prices.previous_settlement
    price = book.ticks.nearest(sum(bounds) // len(bounds) if reference is None else reference)
    price = max(price, book.ticks.lowest_positive if lowest is None else lowest)
    if highest is not None:
        price = min(price, highest)
    return Uncrossing(price, volume)


def _most_volume(book: Book) -> int:
    bids = book.bids.queues()
    asks = book.asks.queues()
    bid = ask = None
    demand = supply = 0
    while True:
        volume = min(demand, supply)
        if demand == volume:
            if (queue := next(bids, None)) is None:
                return volume
            bid = queue[0]
            demand = demand + queue[1].quantity
        if supply == volume:
            if (queue := next(asks, None)) is None:
                return volume
            ask = queue[0]
            supply = supply + queue[1].quantity
        if bid is not None and ask is not None and bid < ask:
            return volume


def _margin(book: Book, side: int, volume: int) -> tuple[int | None, int | None]:
    """The last limit that executes on this side, and the best limit left afterwards."""
    last = None
    for price, level in book.sides[side].queues():
        if volume > 0:
            last = price
        volume -= level.quantity
        if volume < 0 and price is not None:
            return last, price
    return last, None


def net(market: Market, book: Book) -> None:
    result = uncrossing(book)
    if result is None:
        return
    draft = Draft(market)
    shares = [
        share
        for side in book.sides.values()
        for share in draft.take(book, result.quantity, *(level for _, level in side.queues()))
    ]
    execute(market, book, result.price, shares, TradeKind.AUCTION)
    book.prices.last_contract = book.prices.last_auction = result.price


def call_in(market: Market, book: Book) -> None:
    """Waiting orders count as entered at the start of their auction, in their order of entry (3.9(2))."""
    for order in sorted(book.waiting, key=lambda order: order.rank):
        if not must_wait(order):
            book.take_out(order)
            book.put(order, Place.BOOK)
            market.report(order, Change.JOINED_AUCTION)


def send_out(market: Market, book: Book) -> None:
    """After the auction its own orders leave the book, to wait for the next one or for good."""
    for order in [order for order in book.resting() if order.terms.auction_only]:
        if order.terms.validity is Validity.IOC:
            market.cancel(order, catalogue.IOC_REMAINDER(quantity=order.open))
        elif not market.edition.auction_orders_wait_again:
            market.cancel(order, catalogue.AUCTION_OVER())
        else:
            book.take_out(order)
            book.put(order, Place.WAITING)
            market.report(order, Change.LEFT_AUCTION)
