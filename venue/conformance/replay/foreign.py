"""Running another venue's log through the engine."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from venue.conformance.dialects import REJECTS, admit_traders
from venue.conformance.replay.counterparty import ExchangeWithCounterparty
from venue.conformance.replay.early_refusals import without_passwords
from venue.conformance.replay.foreign_transcript import ForeignTranscript
from venue.conformance.replay.forgetting import Forgetting, asks_about_trades
from venue.conformance.replay.instruments import Instruments
from venue.conformance.replay.items import TimelineItem
from venue.conformance.replay.restatements import restated
from venue.conformance.replay.run import Doubt, Run
from venue.conformance.replay.scratch import DiskMap
from venue.conformance.replay.steps import Step, step_of
from venue.conformance.replay.subjects import Subject
from venue.conformance.replay.timeline import LOOK_AHEAD, timeline
from venue.conformance.replay.transcript import RecordedMessage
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
from venue.fix.dialects.common.base import NOT_AUTHORISED
from venue.fix.dialects.common.cross_requests import is_timed_cross
from venue.fix.dialects.common.reading import SIDES
from venue.fix.values import ExecType, MsgType, OrdStatus
from venue.reference.codes import catalogue
from venue.reference.participants import Session
from venue.reference.setup import Setup

# OrdRejReason(103)
_UNKNOWN_SYMBOL = "1"
# BusinessRejectReason(380) in T7: a buy or a sell stop's price is not reasonable.
_STOP_PRICE_REASONS = ("10006", "10007")
_NAMES_SHOWN = 12
# Only enquiries about trades or positions have these, and their answers.
_ENQUIRY_IDS = (tag.TRADE_REQUEST_ID, tag.POS_REQ_ID)


def run_foreign(transcript: ForeignTranscript, setup: Setup) -> Run:
    return _Replay(transcript, setup).replay()


class _Replay:
    def __init__(self, transcript: ForeignTranscript, setup: Setup) -> None:
        scratch = transcript.log.scratch
        self._transcript = transcript
        self._run = Run(transcript, setup.edition.name)
        self._run.untimed = bool(transcript.hides_its_clock)
        items = timeline(transcript)
        opening = _up_to_the_first_time(items)
        self._timeline = chain(opening, items)
        start_ns = opening[-1].time_ns or 0
        self._exchange = ExchangeWithCounterparty(without_passwords(setup), start_ns, self._note_answer)
        self._market = self._exchange.engine.market
        self._instruments = Instruments(self._market)
        self._forgetting = Forgetting(scratch, needs_trades=asks_about_trades(transcript.log))
        self._cause = opening[0].recorded
        self._is_advancing = False
        self._order_ids: DiskMap[Subject, str] = DiskMap(scratch)
        # By the id of each order that the recorded venue has confirmed, how much of it the log shows filled.
        self._recorded_volume: DiskMap[int, int] = DiskMap(scratch)
        self._added_sessions: list[str] = []
        self._supplied = self._mirrored = self._restated = self._lapsed = 0

    def replay(self) -> Run:
        for item in self._timeline:
            recorded = self._cause = item.recorded
            for client in self._transcript.logouts.get(recorded.position) or ():
                if client in self._exchange.connected:
                    self._exchange.log_out(client, self._market.now_ns)
            self._is_advancing = True
            self._exchange.advance(max(item.time_ns or 0, self._market.now_ns))
            self._is_advancing = False
            if not recorded.message.keys().isdisjoint(_ENQUIRY_IDS):
                self._mark_undecidable(recorded, "the answer depends on trades that the log need not show")
            if self._transcript.about_a_strategy.get(recorded.subject):
                self._mark_undecidable(recorded, "a strategy's id and leg prices are the recorded venue's own choice")
            elif recorded.from_client:
                self._send(item)
            else:
                self._follow(item)
            self._forgetting.step(self._market)
        self._state_assumptions()
        return self._run

    def _note_answer(self, client: str, text: str) -> None:
        message = parse(text)
        cause = self._cause
        # Numbers start again with each session, so only the request in hand says what a reject is about.
        refuses_cause = message[tag.MSG_TYPE] in REJECTS and cause.from_client and cause.client == client
        if refuses_cause and message.get(tag.REF_SEQ_NUM, "") == cause.message.get(tag.MSG_SEQ_NUM):
            subject = cause.subject
        else:
            subject = self._transcript.subjects.of_answer(client, message)
        if (
            message[tag.MSG_TYPE] in (MsgType.EXECUTION_REPORT, MsgType.CLIP_RESPONSE)
            and message.get(tag.ORD_STATUS) != OrdStatus.REJECTED
        ):
            self._order_ids[subject] = message[tag.ORDER_ID]
        is_lapse = self._is_advancing and step_of(message) is Step.EXPIRED
        self._lapsed += is_lapse
        self._run.add_answer(subject, text, cause.position, is_lapse=is_lapse)

    def _send(self, item: TimelineItem) -> None:
        recorded = item.recorded
        exchange = self._exchange
        if item.answers and item.answers[0].recorded.message[tag.MSG_TYPE] == MsgType.REJECT:
            return
        if recorded.client not in exchange.dialects:
            exchange.add_session(self._session_for(recorded.client))
        if recorded.client not in exchange.connected:
            exchange.log_on(recorded.client, release=self._transcript.releases.get(recorded.client))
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
        if self._market.edition.trigger_beyond_best_limit and _is_refused_for_its_trigger(item):
            self._mark_undecidable(recorded, "the trigger was checked against a best limit that the log need not show")

    def _session_for(self, client: str) -> Session:
        """Sessions that share a CompID are of one firm."""
        side = self._transcript.clients[client]
        dialect = self._transcript.dialect_of(side).name
        if namesake := self._exchange.dialects.get(side.sender):
            return replace(namesake.session, comp_id=client, dialect=dialect)
        self._added_sessions.append(client)
        return Session(comp_id=client, firm=side.sender, trader=side.sender, dialect=dialect, extensions=True)

    def _translate(self, command: Any, item: TimelineItem) -> Any:
        """The command with our ids for its instruments and its order."""
        ours = self._instruments.ours
        if isinstance(command, CancelOrder | ReplaceOrder | QueryOrder):
            entered = self._transcript.entered.get(item.recorded.subject) or self._order_ids.get(item.recorded.subject)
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
        if order and not item.is_settled and self._answers_a_hidden_change(recorded):
            self._mark_undecidable(recorded, "the cancel or replace behind this answer is not in the log")
        if order:
            self._follow_order(order, item, step)
        if step is Step.FILL:
            for part in item.fills_now_due():
                self._supply(part)

    def _answers_a_hidden_change(self, recorded: RecordedMessage) -> bool:
        name = recorded.message.get(tag.CL_ORD_ID)
        transcript = self._transcript
        if not name or tag.ORIG_CL_ORD_ID not in recorded.message:
            return False
        if transcript.subjects.is_named_by_a_request(Subject(recorded.client, name)):
            return False
        entered_at = transcript.first_position(recorded.subject)
        return transcript.hidden.may_lack_a_request(
            recorded.client, entered_at=entered_at, answered_at=recorded.position
        )

    def _follow_order(self, order: Order, item: TimelineItem, step: Step) -> None:
        recorded = item.recorded
        exec_type = recorded.message.get(tag.EXEC_TYPE)
        volume = self._recorded_volume.get(order.id)
        if step is Step.FILL and order.place is Place.IMPROVE:
            self._mark_undecidable(recorded, "how an Improve ends depends on other firms' responses")
        elif step is Step.FILL and is_timed_cross(order.terms):
            self._mark_undecidable(recorded, "how a cross entered as one request trades depends on other firms' orders")
        elif step not in (Step.REJECTED, Step.PASSING):
            self._recorded_volume[order.id] = (volume or 0) + item.fill.quantity
        if order.ended:
            return
        if step in (Step.CANCELLED, Step.EXPIRED):
            self._mirrored += 1
            self._exchange.end(order, expired=step is Step.EXPIRED)
        elif step is Step.REJECTED and not _refuses_a_change(recorded) and volume is None:
            # It never stood in the recorded book, so later orders must not meet it.
            self._exchange.remove(order)
        elif exec_type == ExecType.DONE_FOR_DAY and order.terms.validity is Validity.DAY:
            self._exchange.remove(order)
        elif exec_type == ExecType.RESTATED or (step is Step.REPLACED and not item.is_settled):
            change = None if order.is_quote else restated(order, recorded.message)
            if change:
                self._restated += 1
                self._exchange.restate(order, change, reported=step is Step.REPLACED)

    def _supply(self, item: TimelineItem) -> None:
        order = self._order(item.recorded)
        if order and not order.ended and order.place not in (Place.IMPROVE, Place.CROSS):
            owed = min(item.fill.quantity, (self._recorded_volume.get(order.id) or 0) - order.filled)
            if owed > 0:
                self._supplied += 1
                self._exchange.fill(order, item.fill.price, owed)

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
        return self._market.order(int(self._order_ids.get(recorded.subject) or 0))

    @staticmethod
    def _is_quoted_in(recorded: RecordedMessage, symbol: str) -> bool:
        return recorded.message.get(tag.SYMBOL, symbol) == symbol

    def _mark_undecidable(self, recorded: RecordedMessage, cause: str) -> None:
        if not self._run.undecidable.get(recorded.subject):
            self._run.undecidable[recorded.subject] = Doubt(recorded.position, cause)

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
            f"{self._restated} restatements changed an order's terms or quantity, and were applied.": self._restated,
            f"{self._lapsed} orders lapsed at the end of their validity, which the log need not show.": self._lapsed,
        }
        self._run.assumptions += [text for text, applies in stated.items() if applies]


def _up_to_the_first_time(items: Iterator[TimelineItem]) -> list[TimelineItem]:
    opening = []
    for item in islice(items, LOOK_AHEAD):
        opening.append(item)
        if item.time_ns:
            break
    return opening


def _refuses_a_change(recorded: RecordedMessage) -> bool:
    return (
        recorded.message[tag.MSG_TYPE] == MsgType.ORDER_CANCEL_REJECT
        or recorded.message.get(tag.REF_MSG_TYPE, MsgType.NEW_ORDER_SINGLE) != MsgType.NEW_ORDER_SINGLE
    )


def _is_refused_for_its_trigger(item: TimelineItem) -> bool:
    refusals = (one.recorded.message for one in item.answers if step_of(one.recorded.message) is Step.REJECTED)
    return any(
        one.get(tag.BUSINESS_REJECT_REASON) in _STOP_PRICE_REASONS
        or one.get(tag.TEXT, "").startswith(catalogue.STOP_WITHIN_BOOK.code)
        for one in refusals
    )


def _has_step(item: TimelineItem, step: Step) -> bool:
    return any(step_of(answer.recorded.message) is step for answer in item.answers)


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return printable(", ".join(names[:_NAMES_SHOWN])) + more
