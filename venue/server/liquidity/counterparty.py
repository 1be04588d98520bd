"""Acting as a firm without a FIX connection, in the trading language."""

import secrets
import time
from collections.abc import Callable
from functools import cache
from itertools import count

from venue.client.actions import WITH_SIDES, Action, LanguageError, sides_of
from venue.client.composers import Composer
from venue.client.language import parse_action
from venue.engine.model.book import Order
from venue.engine.model.commands import Command, ReplaceOrder
from venue.engine.model.events import Event, OrderReport, QuotesAnswered, Rejected
from venue.engine.model.market import Refused
from venue.engine.model.terms import OrderType
from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, frame, join, parse
from venue.fix.dialects.fix44.dialect import Fix44
from venue.fix.exchange import Exchange
from venue.fix.timestamps import format_timestamp
from venue.reference.codes import catalogue
from venue.reference.participants import Session
from venue.reference.products.prices import price_text
from venue.reference.resources import resource_path
from venue.server.session.dictionary import Dictionary

_NO_CROSS = (
    "a cross takes three steps with a wait between them; "
    "write request QUANTITY INSTRUMENT, then one order, and the other once the window has opened, "
    "or under the edition 2026-11 timedcross"
)


class SimulatedCounterparty:
    def __init__(self, exchange: Exchange, submit: Callable[[Command], list[Event]]) -> None:
        self._exchange = exchange
        self._submit = submit
        # The random part keeps these ids apart from any that a FIX client chooses.
        prefix = f"api-{secrets.token_hex(4)}-"
        self._ids = (f"{prefix}{number}" for number in count(1))
        # By CompID and name: the venue's id of the order.
        self._named: dict[tuple[str, str], int] = {}

    def act(self, comp_id: str, line: str) -> list[Event]:
        """All that the line caused. Raises LanguageError, or Refused for a reject."""
        if comp_id not in self._exchange.dialects:
            raise LanguageError(f"there is no session {comp_id}; the sessions are {', '.join(self._exchange.dialects)}")
        session = self._exchange.dialects[comp_id].session
        action = parse_action(line)
        request_id = next(self._ids)
        events = [event for command in self._read(session, action, request_id) for event in self._submit(command)]
        self._remember(session, action, request_id, events)
        for event in events:
            if isinstance(event, Rejected):
                raise Refused(event.refusal)
            if isinstance(event, QuotesAnswered) and (refusals := [why for _, why in event.outcomes if why]):
                raise Refused(refusals[0])
        return events

    def forget(self) -> None:
        self._named.clear()

    def _read(self, session: Session, action: Action, request_id: str) -> list[Command]:
        if action.action == "cross":
            raise LanguageError(_NO_CROSS)
        if session.drop_copy:
            raise Refused(catalogue.NOT_ALLOWED(cannot="is a drop copy and may not trade; use a trading session"))
        order = self._find(session, action.name or "") if action.action in ("replace", "cancel", "status") else None
        current, cl_ord_id = (_as_action(order), order.cl_ord_id) if order else (None, "")
        composer = Composer()
        text = composer.compose(action, request_id, current, cl_ord_id)
        message = _validated(text) if action.action == "raw" else parse(text)
        commands: list[Command] = []
        translator = Fix44(session, self._exchange.engine, id_source=composer.dialect.security_id_source)
        for request in translator.read(message):
            if isinstance(request, str):
                raise LanguageError(parse(request).get(tag.TEXT) or "only a FIX connection can get this answer")
            commands.append(_keeping_the_rest(request, order) if order and action.action == "replace" else request)
        return commands

    def _find(self, session: Session, name: str) -> Order:
        """By the name given here, or else by a ClOrdID."""
        market = self._exchange.engine.market
        named = market.order(self._named.get((session.comp_id, name), 0))
        if order := named or market.order_named(session, name):
            return order
        raise Refused(catalogue.NO_SUCH_ORDER(session=session.comp_id, named=name))

    def _remember(self, session: Session, action: Action, request_id: str, events: list[Event]) -> None:
        orders = sides_of(action, request_id) if action.action in WITH_SIDES else [(action, request_id)]
        names = {cl_ord_id: order.name for order, cl_ord_id in orders}
        for event in events:
            if isinstance(event, OrderReport) and event.cl_ord_id in names and not event.is_quote:
                for name in filter(None, (event.cl_ord_id, names[event.cl_ord_id])):
                    self._named[session.comp_id, name] = event.order_id


def _as_action(order: Order) -> Action:
    terms = order.terms
    instrument = order.book.instrument
    return Action(
        "order",
        side=terms.side.word,
        quantity=terms.quantity,
        symbol=instrument.product.symbol,
        instrument=str(instrument.id),
        price=price_text(terms.price),
        stop_price=price_text(terms.stop_price),
        one_cancels_other=terms.type is OrderType.OCO,
    )


def _keeping_the_rest(command: Command, order: Order) -> Command:
    assert isinstance(command, ReplaceOrder)
    new = command.terms
    terms = order.terms._replace(quantity=new.quantity, price=new.price, stop_price=new.stop_price, type=new.type)
    return command._replace(terms=terms)


def _validated(text: str) -> FixMessage:
    """A dialect relies on the check that QuickFIX makes of what comes over a connection."""
    kind, _, body = text.partition(SOH)
    header = join(
        [
            (tag.SENDER_COMP_ID, "API"),
            (tag.TARGET_COMP_ID, "API"),
            (tag.MSG_SEQ_NUM, 1),
            (tag.SENDING_TIME, format_timestamp(time.time_ns())),
        ]
    )
    message = parse(frame(Composer().dialect.begin_string, kind + SOH + header + body).decode("latin-1"))
    if problem := _dictionary().problem_with(message):
        raise LanguageError(f"the message is not valid FIX 4.4: {problem}")
    return message


@cache
def _dictionary() -> Dictionary:
    return Dictionary(resource_path(f"fix_specs/{Fix44.tables.name}.xml"))
