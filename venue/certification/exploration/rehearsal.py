"""The exchange and a faultless OMS without a socket, to see what a move would cause."""

from dataclasses import dataclass
from datetime import date, time
from itertools import count

from venue.certification.judging.ledger import Ledger
from venue.certification.judging.told_orders import refusal_in
from venue.certification.scenarios.scenario import fill_in
from venue.client.actions import CHANGES, Action
from venue.client.composers import composer_of
from venue.client.language import parse_action
from venue.client.session.logon import user_of
from venue.engine.model.book import Book, Order
from venue.engine.model.commands import Command
from venue.engine.model.events import Change, Event, OrderReport
from venue.engine.model.market import Refused
from venue.engine.model.terms import InstrumentRef
from venue.engine.rules.checks.instruments import find_book
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, parse
from venue.fix.dialects.t7.dialect import T7
from venue.fix.exchange import Exchange
from venue.reference.participants import Session
from venue.reference.products.contracts import Phase
from venue.reference.setup import Setup
from venue.reference.times import MILLISECOND_NS, frankfurt_ns
from venue.server.liquidity.counterparty import SimulatedCounterparty


class UnfitError(Exception):
    """The move makes no sense here, or sound OMSs would differ over it."""


def require(condition: object) -> None:
    if not condition:
        raise UnfitError


@dataclass(slots=True)
class NamedOrder:
    # As entered, with the replaces that were accepted.
    told: Action
    session: Session
    book: Book
    # None if the venue refused it.
    at_venue: Order | None = None


class Rehearsal:
    def __init__(self, setup: Setup, today: date) -> None:
        noon_ns = frankfurt_ns(today, time(12))
        self.oms = setup.sessions[0]
        self.second = next(one for one in setup.sessions[1:] if one.firm == self.oms.firm and not one.drop_copy)
        self.orders: dict[str, NamedOrder] = {}
        self.events: list[Event] = []
        # What the venue has sent on the OMS's first session.
        self.sent: list[FixMessage] = []
        self.ledger = Ledger([self.oms, self.second])
        self._now_ns = noon_ns
        self._ids = count(1)
        self._exchange = Exchange(setup, noon_ns, self._note)
        self._exchange.listeners += [self.ledger.hear, self.events.extend]
        self._exchange.observers.append(self.ledger.hear_request)
        self._counterparty = SimulatedCounterparty(self._exchange, self._submit)
        self.market = self._exchange.engine.market
        self.log_on(self.oms)

    def book(self, action: Action) -> Book:
        return find_book(self.market, InstrumentRef(action.instrument, action.symbol))

    def phase_of(self, symbol: str) -> Phase:
        """A halt shows in the books, and leaves the product's own phase as it was."""
        return next(book.phase for book in self.market.books.values() if book.product.symbol == symbol)

    def log_on(self, session: Session) -> None:
        self._exchange.log_on(session.comp_id, self._tick())
        if isinstance(dialect := self._exchange.dialects[session.comp_id], T7):
            dialect.users.add(user_of(session))

    def log_out(self, session: Session) -> None:
        self._exchange.log_out(session.comp_id, self._tick())

    def advance(self, duration_ns: int) -> None:
        self._now_ns += duration_ns
        self._exchange.advance(self._now_ns)

    def perform(self, command: Command) -> None:
        """Raises UnfitError if the engine refuses."""
        require(not refusal_in(self._submit(command)))

    def trade(self, firm: str, line: str) -> None:
        """Raises UnfitError if the engine refuses."""
        try:
            self._counterparty.act(firm, line)
        except Refused:
            raise UnfitError from None

    def read(self, line: str) -> Action:
        return parse_action(fill_in(line, self.market.today))

    def send(self, action: Action, session: Session, *, is_refused: bool = False) -> str | None:
        """As the OMS. Returns the code of a refusal; `is_refused` is the fault `reject`."""
        order = self.orders[action.name or ""] if action.action in CHANGES else None
        request_id = f"r{next(self._ids)}"
        latest_id = order.at_venue.cl_ord_id if order and order.at_venue else ""
        text = composer_of(session).compose(action, request_id, order.told if order else None, latest_id)
        self._exchange.forced_rejects.order(session.comp_id, int(is_refused), None)
        first = len(self.events)
        self._exchange.receive(session.comp_id, parse(text + join([(tag.MSG_SEQ_NUM, 1)])), self._tick())
        events = self.events[first:]
        # Otherwise the dialect has answered by itself, and so has no place for the request.
        require(events)
        refusal = refusal_in(events)
        if action.action == "order":
            reports = (one for one in events if isinstance(one, OrderReport) and one.change is Change.ACCEPTED)
            entered = next((self.market.order(one.order_id) for one in reports if one.cl_ord_id == request_id), None)
            self.orders[action.name or ""] = NamedOrder(action, session, self.book(action), entered)
        elif order and not refusal:
            order.told = order.told.changed_by(action)
        return refusal.code if refusal else None

    def _submit(self, command: Command) -> list[Event]:
        return self._exchange.submit(command, self._tick())

    def _tick(self) -> int:
        self._now_ns += MILLISECOND_NS
        return self._now_ns

    def _note(self, comp_id: str, text: str) -> None:
        if comp_id == self.oms.comp_id:
            self.sent.append(parse(text))
