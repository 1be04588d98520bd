"""Routes for what waits: orders outside the book, trade requests, timed crosses and Improve periods."""

from itertools import islice

from fastapi import APIRouter
from pydantic import BaseModel

from venue.engine.model.book import Order, Place
from venue.engine.model.terms import AuctionOnly, InstrumentRef, OrderType
from venue.engine.rules.checks.instruments import find_book
from venue.engine.rules.crosses.cross import window_of
from venue.engine.rules.crosses.improve_state import Improves
from venue.engine.rules.crosses.timed_cross_state import TimedCross, TimedCrosses
from venue.engine.rules.crosses.trade_requests import TradeRequests
from venue.reference.products.prices import price_text
from venue.reference.rulebook.editions import Timing
from venue.reference.times import MILLISECOND_NS
from venue.server.control.common import Venue

router = APIRouter(tags=["market"])

_MOST_SHOWN = 200


class HiddenOrder(BaseModel):
    order_id: int
    client_order_id: str
    session: str
    place: Place
    side: str
    type: OrderType
    open: int
    price: str | None
    stop_price: str | None
    auction_only: AuctionOnly | None


class RequestView(BaseModel):
    id: str
    firm: str
    instrument: int
    quantity: int
    open: int
    age_ms: int
    opens_ms: int
    closes_ms: int


class ImproveView(BaseModel):
    cross_id: str
    instrument: int
    firms: list[str]
    ensured_side: str
    quantity: int
    price: str | None
    announced: bool
    ends_in_ms: int


class TimedCrossView(BaseModel):
    cross_id: str
    instrument: int
    firms: list[str]
    first_side: str
    quantity: int
    price: str | None
    rests: bool
    announced: bool
    ends_in_ms: int


class Crosses(BaseModel):
    requests: list[RequestView]
    improves: list[ImproveView]
    timed_crosses: list[TimedCrossView]


@router.get("/books/{instrument_id}/hidden")
async def hidden_orders(venue: Venue, instrument_id: str) -> list[HiddenOrder]:
    """Up to 200 that the depth leaves out: market, auction-only, stop and deferred orders, withdrawn quotes."""
    book = find_book(venue.market, InstrumentRef(instrument_id), expired_too=True)
    queues = (book.bids.market, book.asks.market, book.waiting, book.inactive_orders)
    orders = (order for queue in queues for order in queue if order.place not in (Place.IMPROVE, Place.CROSS))
    return [_hidden(order) for order in islice(orders, _MOST_SHOWN)]


@router.get("/crosses")
async def crosses(venue: Venue) -> Crosses:
    """Trade requests that can still be used, Improves that run or wait, and crosses that the venue times."""
    market = venue.market
    timed = islice(TimedCrosses.of(market).waiting.values(), _MOST_SHOWN)
    view = Crosses(requests=[], improves=[], timed_crosses=[_timed(cross, market.now_ns) for cross in timed])
    for book in market.books.values():
        window = window_of(market, book)
        view.requests += [
            RequestView(
                id=request.id,
                firm=request.firm,
                instrument=book.instrument.id,
                quantity=request.quantity,
                open=request.open,
                age_ms=(market.now_ns - request.time_ns) // MILLISECOND_NS,
                opens_ms=window.opens_ns // MILLISECOND_NS,
                closes_ms=window.closes_ns // MILLISECOND_NS,
            )
            for request in TradeRequests.of(market).todays(book.instrument.id)[-_MOST_SHOWN:]
            if request.open and window.timing(market.now_ns - request.time_ns) is not Timing.LATE
        ]
        view.improves += [
            ImproveView(
                cross_id=improve.cross_id,
                instrument=book.instrument.id,
                firms=list(dict.fromkeys(order.session.firm for order in improve.orders)),
                ensured_side=improve.ensured_side.word,
                quantity=improve.orders[0].open,
                price=price_text(improve.orders[0].price),
                announced=bool(improve.announced),
                ends_in_ms=(improve.ends_ns - market.now_ns) // MILLISECOND_NS,
            )
            for improve in [one for one in Improves.of(market).running.values() if one.book is book][:_MOST_SHOWN]
            if improve.is_live
        ]
    return view


def _timed(cross: TimedCross, now_ns: int) -> TimedCrossView:
    return TimedCrossView(
        cross_id=cross.cross_id,
        instrument=cross.book.instrument.id,
        firms=list(dict.fromkeys(order.session.firm for order in cross.orders)),
        first_side=cross.first_side.word,
        quantity=cross.orders[0].open,
        price=price_text(cross.orders[0].price),
        rests=cross.rests,
        announced=cross.is_announced,
        ends_in_ms=(cross.ends_ns - now_ns) // MILLISECOND_NS,
    )


def _hidden(order: Order) -> HiddenOrder:
    return HiddenOrder(
        order_id=order.id,
        client_order_id=order.cl_ord_id,
        session=order.session.comp_id,
        place=order.place,
        side=order.side.word,
        type=order.terms.type,
        open=order.open,
        price=price_text(order.price),
        stop_price=price_text(order.terms.stop_price),
        auction_only=order.terms.auction_only,
    )
