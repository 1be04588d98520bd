"""Running another venue's log through the engine."""

from collections import Counter
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from venue.conformance.dialects import admit_traders
from venue.conformance.replay.counterparty import ExchangeWithCounterparty
from venue.conformance.replay.early_refusals import without_passwords
from venue.conformance.replay.instruments import Instruments
from venue.conformance.replay.run import Doubt, Run
from venue.conformance.replay.steps import NO_FILL, Step, fill_of, step_of
from venue.conformance.replay.timeline import TimelineItem, build_timeline, hides_its_clock
from venue.conformance.replay.transcript import Answer, RecordedMessage, Subject, Transcript
from venue.engine.model.book import Order, Place
from venue.engine.model.commands import (
    CancelOrder,
    CancelQuotes,
    EnterQuotes,
    NewOrder,
    OrderRef,
    QueryOrder,
    ReplaceOrder,
)
from venue.engine.model.terms import InstrumentRef, Validity
from venue.fix import tags as tag
from venue.fix.codec import parse, printable
from venue.fix.dialects.common.base import MULTILEG, NOT_AUTHORISED
from venue.fix.dialects.common.reading import SIDES
from venue.fix.dialects.common.reports import OUTRIGHT
from venue.fix.values import MsgType, OrdStatus
from venue.reference.participants import Session
from venue.reference.setup import Setup

# OrdRejReason(103)
_UNKNOWN_SYMBOL = "1"
_NAMES_SHOWN = 12


def run_foreign(transcript: Transcript, setup: Setup) -> Run:
    return _Replay(transcript, setup).replay()


class _Replay:
    def __init__(self, transcript: Transcript, setup: Setup) -> None:
        self._run = Run(transcript, setup.edition.name, untimed=hides_its_clock(transcript.messages))
        self._timeline = build_timeline(transcript.messages)
        start_ns = next((item.time_ns for item in self._timeline if item.time_ns), 0)
        self._exchange = ExchangeWithCounterparty(without_passwords(setup), start_ns, self._note_answer)
        self._market = self._exchange.engine.market
        self._instruments = Instruments(self._market)
        self._cause = transcript.messages[0].entry
        self._order_ids: dict[Subject, str] = {}
        self._entered = {
            recorded.subject
            for recorded in transcript.messages
            if recorded.message[tag.MSG_TYPE] == MsgType.NEW_ORDER_SINGLE
        }
        self._combined = {recorded.subject for recorded in transcript.messages if _is_about_a_strategy(recorded)}
        self._recorded_volume: Counter[Order] = Counter()
        self._confirmed: set[Order] = set()
        self._added_sessions: list[str] = []
        self._supplied = self._mirrored = 0

    def replay(self) -> Run:
        messages = self._run.transcript.messages
        logouts = self._run.transcript.logouts
        logged_out = {id(messages[index]): clients for index, clients in logouts.items() if index < len(messages)}
        for item in self._timeline:
            self._cause = item.recorded.entry
            for client in logged_out.get(id(item.recorded), set()) & self._exchange.connected.keys():
                self._exchange.log_out(client, self._market.now_ns)
            self._exchange.advance(max(item.time_ns or 0, self._market.now_ns))
            if item.recorded.subject in self._combined:
                self._mark_undecidable(
                    item.recorded, "a strategy's id and leg prices are the recorded venue's own choice"
                )
            elif item.recorded.from_client:
                self._send(item)
            else:
                self._follow(item)
        self._state_assumptions()
        return self._run

    def _note_answer(self, client: str, text: str) -> None:
        message = parse(text)
        subject = self._run.transcript.subjects.of_answer(client, message)
        if (
            message[tag.MSG_TYPE] in (MsgType.EXECUTION_REPORT, MsgType.CLIP_RESPONSE)
            and message.get(tag.ORD_STATUS) != OrdStatus.REJECTED
        ):
            self._order_ids[subject] = message[tag.ORDER_ID]
        self._run.answers.append(Answer(subject, message, self._cause))

    def _send(self, item: TimelineItem) -> None:
        recorded = item.recorded
        exchange = self._exchange
        if item.answers and item.answers[0].recorded.message[tag.MSG_TYPE] == MsgType.REJECT:
            return
        if recorded.client not in exchange.dialects:
            dialect = self._run.transcript.dialects.of(recorded.client, recorded.venue)
            exchange.add_session(
                Session(
                    comp_id=recorded.client,
                    firm=recorded.client,
                    trader=recorded.client,
                    dialect=dialect,
                    extensions=True,
                )
            )
            self._added_sessions.append(recorded.client)
        if recorded.client not in exchange.connected:
            exchange.log_on(recorded.client)
        if not (
            item.answers and item.answers[0].recorded.message.get(tag.BUSINESS_REJECT_REASON) == str(NOT_AUTHORISED)
        ):
            admit_traders(exchange.dialects[recorded.client], recorded.message)
        self._run.requests += 1
        reader = exchange.dialects[recorded.client]
        # What the recorded venue took is not refused merely because this one does not emulate it.
        reader.is_lenient = not _has_step(item, Step.REJECTED)
        for request in reader.read(recorded.message):
            if isinstance(request, str):
                self._note_answer(recorded.client, request)
                continue
            command = self._translate(request, item)
            with self._liquidity(command, item):
                exchange.handle(recorded.client, command, recorded.message)

    def _translate(self, command: Any, item: TimelineItem) -> Any:
        """The command with our ids for its instruments and its order."""
        ours = self._instruments.ours
        if isinstance(command, CancelOrder | ReplaceOrder | QueryOrder):
            entered = item.recorded.subject in self._entered or item.recorded.subject in self._order_ids
            if not entered and not _has_step(item, Step.REJECTED):
                self._mark_undecidable(item.recorded, "the order was entered before the log starts")
            command = command._replace(order=self._order_ref(command.order, item.recorded.subject))
            return command if isinstance(command, QueryOrder) else command._replace(instrument=None)
        if isinstance(command, EnterQuotes):
            return command._replace(entries=tuple(e._replace(instrument=ours(e.instrument)) for e in command.entries))
        if isinstance(command, CancelQuotes):
            scope = (ref if ref == InstrumentRef(symbol=ref.symbol) else ours(ref) for ref in command.scope)
            return command._replace(scope=tuple(scope))
        unknown = any(answer.recorded.message.get(tag.ORD_REJ_REASON) == _UNKNOWN_SYMBOL for answer in item.answers)
        if getattr(command, "instrument", None) and not unknown:
            return command._replace(instrument=ours(command.instrument))
        return command

    def _order_ref(self, ref: OrderRef, subject: Subject) -> OrderRef:
        return OrderRef(ref.cl_ord_id, None if ref.cl_ord_id else self._order_ids.get(subject))

    def _liquidity(self, command: Any, item: TimelineItem) -> AbstractContextManager[None]:
        book = None
        if isinstance(command, NewOrder):
            book = self._market.books.get(command.instrument.id or "")
        elif isinstance(command, ReplaceOrder) and (order := self._order(item.recorded)):
            book = order.book
        if book is None or command.terms.auction_only or command.terms.stop_price is not None:
            return nullcontext()
        terms = command.terms
        fills = item.unseen_fills(immediate=terms.validity is Validity.IOC or terms.price is None)
        if terms.price is not None:
            fills = [(terms.side * min(terms.side * price, terms.side * terms.price), size) for price, size in fills]
        self._supplied += len(fills)
        return self._exchange.liquidity(book, terms.side, fills, at_market=terms.price is None)

    def _follow(self, item: TimelineItem) -> None:
        """Bring about what the venue or other firms did to an order."""
        recorded = item.recorded
        step = step_of(recorded.message)
        order = self._order(recorded)
        if step is Step.AMENDED_TRADE:
            self._mark_undecidable(recorded, "the venue cancelled or corrected a trade, and the log does not show why")
        if order is None:
            pass
        elif step is Step.FILL and order.place is Place.IMPROVE:
            self._mark_undecidable(recorded, "how an Improve ends depends on other firms' responses")
        elif step is Step.FILL:
            self._recorded_volume[order] += (fill_of(recorded.message) or NO_FILL).quantity
        elif step in (Step.CANCELLED, Step.EXPIRED) and not order.ended:
            self._mirrored += 1
            self._exchange.end(order, expired=step is Step.EXPIRED)
        elif step is Step.REJECTED and not _refuses_a_change(recorded) and order not in self._confirmed:
            # It never stood in the recorded book, so later orders must not meet it.
            self._exchange.remove(order)
        if order and step not in (Step.REJECTED, Step.PASSING):
            self._confirmed.add(order)
        # The log's own orders get their chance to meet first.
        if step is Step.FILL and (not item.trade or item is item.trade[-1]):
            for part in item.trade or [item]:
                self._supply(part.recorded)

    def _supply(self, recorded: RecordedMessage) -> None:
        order = self._order(recorded)
        fill = fill_of(recorded.message)
        if order and fill and not order.ended and order.place is not Place.IMPROVE:
            owed = min(fill.quantity, self._recorded_volume[order] - order.filled)
            if owed > 0:
                self._supplied += 1
                self._exchange.fill(order, fill.price, owed)

    def _order(self, recorded: RecordedMessage) -> Order | None:
        dialect = self._exchange.dialects.get(recorded.client)
        side = SIDES.get(recorded.message.get(tag.SIDE, ""))
        if dialect and side and not recorded.from_client:
            for book, sides in self._market.register(dialect.session).quotes.items():
                quote = sides.get(side)
                if (
                    quote
                    and quote.cl_ord_id == recorded.subject.name
                    and self._is_quoted_in(recorded, book.product.symbol)
                ):
                    return quote
        return self._market.orders.get(int(self._order_ids.get(recorded.subject, 0)))

    @staticmethod
    def _is_quoted_in(recorded: RecordedMessage, symbol: str) -> bool:
        return recorded.message.get(tag.SYMBOL, symbol) == symbol

    def _mark_undecidable(self, recorded: RecordedMessage, cause: str) -> None:
        self._run.undecidable.setdefault(recorded.subject, Doubt(recorded.entry, cause))

    def _state_assumptions(self) -> None:
        listed = self._instruments.assumed
        sessions = self._added_sessions
        stated = {
            f"Listed without expiry: {_some(listed)}. A product that is not in the settings takes any price, "
            "allocates by time and is in continuous trading.": listed,
            f"Each of these sessions is a firm of its own: {_some(sessions)}.": sessions,
            f"The other side of {self._supplied} recorded fills was supplied at the recorded price and quantity, "
            "within the order's limit.": self._supplied,
            f"{self._mirrored} cancellations or expiries that our engine had no cause for were taken as the "
            "venue's own decision.": self._mirrored,
        }
        self._run.assumptions += [text for text, applies in stated.items() if applies]


def _is_about_a_strategy(recorded: RecordedMessage) -> bool:
    get = recorded.message.get
    legs = get(tag.MULTI_LEG_REPORTING_TYPE, OUTRIGHT) != OUTRIGHT or get(tag.NO_LEGS, "0") != "0"
    return get(tag.MSG_TYPE) != MsgType.SECURITY_LIST and (legs or get(tag.SECURITY_TYPE) == MULTILEG)


def _refuses_a_change(recorded: RecordedMessage) -> bool:
    return (
        recorded.message[tag.MSG_TYPE] == MsgType.ORDER_CANCEL_REJECT
        or recorded.message.get(tag.REF_MSG_TYPE, MsgType.NEW_ORDER_SINGLE) != MsgType.NEW_ORDER_SINGLE
    )


def _has_step(item: TimelineItem, step: Step) -> bool:
    return any(step_of(answer.recorded.message) is step for answer in item.answers)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return printable(", ".join(names[:_NAMES_SHOWN])) + more
