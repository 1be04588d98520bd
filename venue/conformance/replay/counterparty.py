"""The rest of the market, which a log of one firm does not show. It does just what the recorded answers imply."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from venue.conformance.replay.restatements import Restated
from venue.engine.matching.execution import execute
from venue.engine.model.book import Book, Order, Place
from venue.engine.model.commands import Command
from venue.engine.model.events import Change, Event, Status, TradeKind
from venue.engine.model.terms import Side, Terms
from venue.engine.rules.orders import stops
from venue.fix.codec import FixMessage
from venue.fix.exchange import Exchange
from venue.reference.participants import Session

_UNSEEN = Session("(unseen)", "(unseen)", "(unseen)")


class ExchangeWithCounterparty(Exchange):
    def handle(self, comp_id: str, command: Command, message: FixMessage) -> None:
        self._publish(self.engine.handle(command, self.engine.market.now_ns), self.dialects[comp_id], message)

    @contextmanager
    def liquidity(self, book: Book, side: Side, fills: list[tuple[int, int]], *, at_market: bool) -> Iterator[None]:
        """Orders for one incoming order of `side` to meet, ahead of the log's own."""
        offered = [self._unseen(book, side.opposite, price, quantity) for price, quantity in fills]
        if fills and at_market:
            # A market order reaches only so far from the best limit on its own side.
            offered.append(self._unseen(book, side, side * max(side * price for price, _ in fills), 1))
        for order in offered:
            book.put(order, Place.BOOK)
            book.sides[order.side].level_of(order).move_to_end(order, last=False)
        yield
        for order in offered:
            self.remove(order)

    def fill(self, order: Order, price: int, quantity: int) -> None:
        """Trade with this order alone, since its place among other firms' orders is unknown. Its limit holds."""
        market = self.engine.market
        book = order.book
        market.events = []
        if order.place is Place.STOP and order.terms.stop_price is not None:
            book.stops.note_trade(order.terms.stop_price)
            while stops.release_next(market, book):
                pass
        if quantity := min(quantity, order.open):
            if order.price is not None and order.side * (price - order.price) > 0:
                price = order.price
            other = self._unseen(book, order.side.opposite, price, quantity)
            kind = TradeKind.AUCTION if order.terms.auction_only else TradeKind.CONTINUOUS
            execute(market, book, price, [(order, quantity), (other, quantity)], kind, other)
        self._publish(market.events)

    def end(self, order: Order, *, expired: bool) -> None:
        market = self.engine.market
        market.events = []
        market.end(order, Status.EXPIRED if expired else Status.CANCELLED)
        market.report(order, Change.EXPIRED if expired else Change.CANCELLED)
        self._publish(market.events)

    def restate(self, order: Order, restated: Restated, *, reported: bool) -> None:
        """The venue has changed the order. It meets no other by that, as the log's fills say what it traded."""
        market = self.engine.market
        book = order.book
        old = order.terms
        terms = restated.terms
        if not restated.open:
            market.end(order, Status.FILLED if terms.quantity <= order.filled else Status.CANCELLED)
            order.terms = terms
        elif (terms.price, terms.stop_price) == (old.price, old.stop_price) and restated.open <= order.open:
            book.reduce(order, order.open - restated.open)
            order.terms = terms
        else:
            place = order.place
            book.take_out(order)
            order.terms, order.price, order.open = terms, terms.price, restated.open
            order.rank, order.place, order.arrival = market.next_rank(), place, book.arrivals + 1
            book.put_back(order)
        market.touch(order)
        if reported:
            market.events = []
            market.report(order, Change.REPLACED)
            self._publish(market.events)

    def remove(self, order: Order) -> None:
        if not order.ended:
            self.engine.market.end(order, Status.CANCELLED)

    def _unseen(self, book: Book, side: Side, price: int, quantity: int) -> Order:
        order = Order(
            id=0,
            session=_UNSEEN,
            book=book,
            cl_ord_id="",
            terms=Terms(side, quantity, price),
            side=side,
            price=price,
            open=quantity,
        )
        self.engine.market.admit(order)
        return order

    def _by_session(self, events: Iterable[Event]) -> dict[Session, list[Event]]:
        return super()._by_session([event for event in events if getattr(event, "session", None) is not _UNSEEN])
