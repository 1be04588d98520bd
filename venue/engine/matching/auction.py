"""Netting (Conditions 1.4(2), 1.4(3)) and orders for the auctions (3.9)."""

from typing import NamedTuple

from venue.engine.matching.execution import execute, must_wait
from venue.engine.matching.plan import Draft
from venue.engine.model.book import Book, BookSide, Place
from venue.engine.model.events import Change, TradeKind
from venue.engine.model.market import Market
from venue.engine.model.terms import Validity
from venue.reference.codes import catalogue


class Uncrossing(NamedTuple):
    price: int
    quantity: int


def uncrossing(book: Book) -> Uncrossing | None:
    """What netting would do now: the indicative price during a call."""
    start = next((price for price in (book.last_balance, book.bids.best, book.asks.best) if price is not None), None)
    if book.legs or start is None or not (book.bids.levels or book.asks.levels):
        return None
    balance, volume = _most_volume(book, start)
    book.last_balance = balance
    if not volume:
        return None
    # The price may not be beyond a limit that executes, nor leave a keener limit unexecuted.
    (last_bid, bid_left), (last_ask, ask_left) = (_margin(side, volume, balance) for side in book.sides.values())
    lowest = max((price for price in (last_ask, bid_left) if price is not None), default=None)
    highest = min((price for price in (last_bid, ask_left) if price is not None), default=None)
    bounds = [price for price in (lowest, highest) if price is not None]
    reference = book.prices.last if book.prices.traded_today else book.prices.previous_settlement
    price = book.ticks.nearest(sum(bounds) // len(bounds) if reference is None else reference)
    price = max(price, book.ticks.lowest_positive if lowest is None else lowest)
    if highest is not None:
        price = min(price, highest)
    return Uncrossing(price, volume)


def _most_volume(book: Book, price: int) -> tuple[int, int]:
    """Go from this price, limit by limit, to where demand meets supply. Gives that place and the most that executes."""
    bids, asks = book.bids, book.asks
    demand, supply = bids.volume_to(price), asks.volume_to(price)
    most = min(demand, supply)
    # Upwards if there is more demand, and downwards if there is more supply.
    longer, shorter = (bids, asks) if demand > supply else (asks, bids)
    while longer.side * (demand - supply) > 0:
        following = [one for one in (longer.better_than(price), shorter.worse_than(price)) if one is not None]
        if not following:
            break
        price = min(following) if longer is bids else max(following)
        demand, supply = bids.volume_to(price), asks.volume_to(price)
        most = max(most, min(demand, supply))
    return price, most


def _margin(side: BookSide, volume: int, near: int) -> tuple[int | None, int | None]:
    """The last limit that executes on this side, and the best limit left afterwards."""
    last = _first_beyond(side, volume - 1, near) if volume > side.market.quantity else None
    return last, _first_beyond(side, volume, near)


def _first_beyond(side: BookSide, volume: int, near: int) -> int | None:
    """The best limit at which more than this volume would execute."""
    while (better := side.better_than(near)) is not None and side.volume_to(better) > volume:
        near = better
    price: int | None = near
    while price is not None and not (price in side.levels and side.volume_to(price) > volume):
        price = side.worse_than(price)
    return price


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
