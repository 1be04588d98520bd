"""The requests that a scenario has had the OMS send. Each is judged by its step, and by what the OMS sent before."""

from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.comparison import differences, lost_terms, name_of
from venue.certification.judging.field_checks import average_price_flaw, flaws_in
from venue.client.actions import CHANGES, Action, sides_of, steps_of_cross
from venue.client.composers import Composer
from venue.client.session.logon import user_of
from venue.engine.model.book import Order
from venue.engine.model.commands import (
    CancelOrder,
    Command,
    NewOrder,
    QueryOrder,
    ReplaceOrder,
    WithSides,
)
from venue.engine.model.events import Change, Event, OrderReport, QuotesAnswered, Rejected
from venue.engine.model.terms import OrderType, SelfMatchInstruction, Terms
from venue.fix import tags as tag
from venue.fix.codec import parse
from venue.fix.dialects.t7.dialect import T7
from venue.fix.dialects.translators import dialect_of
from venue.fix.timestamps import parse_timestamp
from venue.reference.codes.reasons import Refusal
from venue.reference.products.prices import price_text
from venue.reference.times import SECOND_NS

# Far more than a slow queue or clock explains, and less than any time zone.
_TRANSACT_TIME_TOLERANCE_NS = 300 * SECOND_NS
# A QuoteID(117) may stay while its quote is updated, so it is not among these.
_IDS = {"cl_ord_id": "ClOrdID", "cross_id": "CrossID", "request_id": "request id", "reference": "request id"}
_SIDES = {"buy": "1", "sell": "2"}
_MUST_NOT_STICK = ("client", "self_match_id", "self_match_instruction", "self_match_scope")


class Expected(NamedTuple):
    """What the engine would get from a client that does exactly as told."""

    command: Command
    action: Action


@dataclass(slots=True)
class _Order:
    told: Action
    order_id: int | None = None
    # As the OMS first sent them.
    terms: Terms | None = None
    # What a change may name it by: the latest ClOrdID, and while that is unconfirmed also the one before.
    cl_ord_ids: list[str] = field(default_factory=list)
    # The venue's terms after the OMS's last request.
    booked: Terms | None = None
    first_cl_ord_id: str | None = None
    # A stop limit order that had become a limit order when its replace was due.
    is_triggered: bool = False


class ToldOrders:
    def __init__(self, context: ScenarioContext, composer: Composer) -> None:
        self._context = context
        self._composer = composer
        self._orders: dict[str | None, _Order] = {}

    def expected(self, action: Action) -> list[Expected]:
        session = self._context.session
        order = self._orders.get(action.name)
        if order and action.action == "replace":
            self._follow_venue(order)
        reader = dialect_of(session)(session, self._context.venue.exchange.engine)
        if isinstance(reader, T7):
            # Without a user who is logged on, it would not read a quote.
            reader.users.add(user_of(session))
        text = self._composer.compose(action, "1", order.told if order else None, "0")
        return [Expected(one, action) for one in reader.read(parse(text)) if not isinstance(one, str)]

    def at_venue(self, name: str | None) -> Order | None:
        order = self._orders.get(name)
        return self._context.venue.market.order(order.order_id) if order and order.order_id else None

    def names(self) -> dict[int, str]:
        """By OrderID(37), the orders that the venue has accepted."""
        return {order.order_id: name for name, order in self._orders.items() if name and order.order_id}

    def ids_of(self, name: str) -> str:
        """For a person to find it by. Its latest ClOrdID would give away whether a replace was accepted."""
        order = self._orders.get(name)
        ids = {"first ClOrdID(11)": order.first_cl_ord_id, "OrderID(37)": order.order_id} if order else {}
        known = " and ".join(f"{label} {value}" for label, value in ids.items() if value)
        return known and f"{name} has {known}"

    def _follow_venue(self, order: _Order) -> None:
        """A bust, self-match prevention or a colleague has changed the order, and a replace must start from there."""
        now = self.at_venue(order.told.name)
        order.is_triggered |= bool(now and order.told.stop_price and now.terms.type is OrderType.LIMIT)
        if now and order.booked and now.terms.quantity != order.booked.quantity:
            order.told = replace(order.told, quantity=now.terms.quantity)
        if now and order.booked and now.terms.price not in (None, order.booked.price):
            order.told = replace(order.told, price=price_text(now.terms.price))

    def closest(self, expected: list[Expected], request: Request) -> tuple[Expected, str | None]:
        """With what is wrong. The trade request of a cross must come first; its orders may come in either order."""
        first = expected[0]
        if type(request.command) is not type(first.command):
            refusal = refusal_in(request.events)
            refused = f", which the venue refused: {refusal.text(self._context.venue.setup.edition)}" if refusal else ""
            return first, f"expected {name_of(first.command)}, but got {name_of(request.command)}{refused}"
        candidates = [
            (one, self._differences(one, request)) for one in expected if type(one.command) is type(first.command)
        ]
        best, wrong = min(candidates, key=lambda candidate: len(candidate[1]))
        return best, f"expected {'; '.join(wrong)}" if wrong else None

    def accept(self, expected: Expected, request: Request) -> None:
        """Note a request that says what it should. Raises StepFailedError if it does not fit the earlier ones."""
        if wrong := self.misfits(expected, request):
            raise StepFailedError(f"{'; '.join(wrong)} (message {request.sent.line})")
        self._note(expected.action, request)
        if now := self.at_venue(expected.action.name):
            self._orders[expected.action.name].booked = now.terms

    def never_sent(self, action: Action) -> None:
        if action.action == "order":
            self._orders[action.name] = _Order(action)

    def check_ids(self, action: Action, request: Request) -> None:
        """T7 asks only that no two live orders share an id, which the venue sees to."""
        command: Any = request.command
        if action.action == "raw" or self._context.session.dialect_spec.has_t7_session_rules:
            return
        ids = {(kind, getattr(command, name, None)) for name, kind in _IDS.items()}
        if isinstance(command, WithSides):
            ids |= {("ClOrdID", side.cl_ord_id) for side in command.sides}
        for kind, value in sorted((kind, value) for kind, value in ids if value):
            if earlier := self._context.record.reuse(kind, value, request.sent.line, action.name):
                raise StepFailedError(
                    f"expected a new {kind} in message {request.sent.line}, but got {value}, "
                    f"which was already used in {earlier}"
                )

    def _differences(self, expected: Expected, request: Request) -> list[str]:
        context = self._context
        order = self._orders.get(expected.action.name)
        command = request.command
        if isinstance(command, ReplaceOrder) and isinstance(expected.command, ReplaceOrder) and order and order.terms:
            wanted = expected.command
            if command.terms.type is OrderType.LIMIT and not expected.action.stop_price and order.is_triggered:
                # FIX leaves open whether the replace repeats the stop, or states the limit order that it has become.
                wanted = wanted._replace(terms=wanted.terms._replace(type=OrderType.LIMIT, stop_price=None))
            changed = differences(context.venue.market, wanted, command, changes_only=True)
            return changed + lost_terms(order.terms, command)
        if isinstance(command, NewOrder) and context.record.is_house_id(command.terms.self_match_id):
            # An OMS that has one id for the whole firm cannot send another.
            command = command._replace(terms=command.terms._replace(self_match_id=expected.action.self_match_id))
        any_capacity = context.record.chooses_capacity
        return differences(context.venue.market, expected.command, command, any_capacity=any_capacity)

    def misfits(self, expected: Expected, request: Request) -> list[str]:
        """What is wrong with it beside its terms. Raw FIX is sent as the scenario wrote it."""
        if expected.action.action == "raw":
            return []
        command = request.command
        wrong = [self._transact_time(request), *flaws_in(request.sent.message, self._context.venue.market.today)]
        if isinstance(command, NewOrder):
            wrong += [self._left_over(term, expected.action, command.terms) for term in _MUST_NOT_STICK]
        if expected.action.action == "giveup" and expected.action.price:
            wrong.append(average_price_flaw(request.sent.message, expected.action.price))
        if expected.action.action in CHANGES:
            order = self._orders[expected.action.name]
            wrong += [self._other_order(order, request), self._stale_id(order, command)]
            if isinstance(command, CancelOrder):
                wrong.append(self._cancel_quantity(order, request))
            if isinstance(command, QueryOrder):
                wrong += self._other_terms(order, request)
        return [f"expected {one}" for one in wrong if one]

    def _transact_time(self, request: Request) -> str | None:
        """By the OMS's own clock, or by business time."""
        message = request.sent.message
        stated = parse_timestamp(message.get(tag.TRANSACT_TIME))
        sending_time = message.get(tag.ORIG_SENDING_TIME) or message.get(tag.SENDING_TIME)
        if stated is None or (sent := parse_timestamp(sending_time)) is None:
            return None
        off_ns = min(abs(stated.ns - sent.ns), abs(stated.ns - self._context.venue.clock.now_ns()))
        if off_ns <= _TRANSACT_TIME_TOLERANCE_NS:
            return None
        return f"TransactTime(60) in UTC, near SendingTime(52) {sending_time}, but got {message[tag.TRANSACT_TIME]}"

    def _left_over(self, term: str, told: Action, terms: Terms) -> str | None:
        sent = getattr(terms, term)
        if sent is SelfMatchInstruction.CANCEL_PASSIVE:
            # It is the default, and so changes nothing.
            return None
        if self._context.record.is_left_over(term, getattr(told, term), sent):
            return f"no {term.replace('_', ' ')}, but got {sent}, which was named for an earlier order"
        return None

    def _other_order(self, order: _Order, request: Request) -> str | None:
        order_id = next((report.order_id for report in self._reports(request)), None)
        if order_id in (None, order.order_id):
            return None
        return f"a request about {order.told.name}, order {order.order_id}, but it names order {order_id}"

    def _stale_id(self, order: _Order, command: Any) -> str | None:
        named = command.order.cl_ord_id
        if isinstance(command, QueryOrder) or not order.cl_ord_ids or named in (None, *order.cl_ord_ids):
            return None
        return f"OrigClOrdID(41) {order.cl_ord_ids[-1]}, the order's last accepted ClOrdID, but got {named}"

    def _cancel_quantity(self, order: _Order, request: Request) -> str | None:
        """A bust or self-match prevention lowers the quantity, and the OMS may send either."""
        sent = request.sent.message.get(tag.ORDER_QTY)
        at_venue = self._context.venue.market.order(order.order_id) if order.order_id else None
        if sent is None or at_venue is None or Decimal(sent) in (order.told.quantity, at_venue.terms.quantity):
            return None
        return f"the order's quantity {at_venue.terms.quantity} in the cancel's OrderQty(38), but got {sent}"

    def _other_terms(self, order: _Order, request: Request) -> list[str]:
        """The venue finds the order by its id, and reads no more of a status request."""
        message = request.sent.message
        wrong = []
        if order.terms and (side := message.get(tag.SIDE)) not in (None, _SIDES[order.terms.side.word]):
            wrong.append(f"Side(54) {_SIDES[order.terms.side.word]} as in the order, but got {side}")
        products = {one.product.symbol for one in self._context.venue.setup.instruments}
        if order.told.symbol and (symbol := message.get(tag.SYMBOL)) in products - {order.told.symbol}:
            wrong.append(f"Symbol(55) {order.told.symbol} as in the order, but got {symbol}")
        return wrong

    def _reports(self, request: Request) -> list[OrderReport | Rejected]:
        session = self._context.session
        return [one for one in request.events if isinstance(one, OrderReport | Rejected) and one.session is session]

    def _note(self, action: Action, request: Request) -> None:
        command = request.command
        reports = self._reports(request)
        current = self._context.record.current
        current.has_requests = True
        if isinstance(command, NewOrder | ReplaceOrder):
            current.orders.add((command.terms.side, command.terms.price))
        if isinstance(command, WithSides):
            sides = steps_of_cross(action)[1:] if action.action == "cross" else [one for one, _ in sides_of(action)]
            for told in sides:
                ids = [r.order_id for r in reports if isinstance(r, OrderReport) and r.terms.side.word == told.side]
                self._orders[told.name] = _Order(told, next(iter(ids), None))
        elif isinstance(command, NewOrder) and action.action == "order":
            order_id = reports[0].order_id if reports else None
            self._orders[action.name] = _Order(
                action, order_id, command.terms, [command.cl_ord_id], first_cl_ord_id=command.cl_ord_id
            )
        elif (
            isinstance(command, CancelOrder | ReplaceOrder)
            and action.action in CHANGES
            and not refusal_in(request.events)
        ):
            self._change(self._orders[action.name], action, command.cl_ord_id, reports)

    def _change(self, order: _Order, action: Action, cl_ord_id: str, reports: list[OrderReport | Rejected]) -> None:
        is_done = any(isinstance(one, OrderReport) and one.change is Change.REPLACED for one in reports)
        is_confirmed = is_done and self._context.can_sync
        order.told = order.told.changed_by(action)
        order.cl_ord_ids = [cl_ord_id] if is_confirmed else [*order.cl_ord_ids, cl_ord_id]


def refusal_in(events: list[Event]) -> Refusal | None:
    for event in events:
        if isinstance(event, Rejected):
            return event.refusal
        if isinstance(event, QuotesAnswered):
            return next((outcome.refusal for outcome in event.outcomes if outcome.refusal), None)
    return None
