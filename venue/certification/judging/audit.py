"""Asking a hook for every value that the reports imply, whether or not the scenario asks for it."""

import asyncio
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from venue.certification.context import ScenarioContext
from venue.certification.judging.asking import is_right, pause_before_asking_again
from venue.certification.judging.ledger import Ledger, Reading, ReportedOrder
from venue.certification.operators import Operator
from venue.certification.scenarios.scenario import SESSION_ACTIONS, Step, action_in
from venue.certification.scenarios.step_texts import step_text
from venue.conformance.logs import Logged
from venue.engine.model.market import Refused
from venue.engine.model.terms import InstrumentRef
from venue.engine.rules.checks.instruments import find_book
from venue.fix import tags as tag
from venue.fix.values import MsgType
from venue.reference.products.contracts import Instrument

# An OMS that books within this time is audited even where nothing else would wait for it.
_QUICK_BOOKING_S = 0.1
# These steps are about the OMS's next message, which our TestRequest could change.
_WATCHING_STEPS = ("expect", "notices_silence")
_GIVE_UPS = (MsgType.ALLOCATION_INSTRUCTION, MsgType.ALLOCATION_INSTRUCTION_ACK)
_NO_REPORTS = tuple(f"35={kind}|" for kind in (MsgType.HEARTBEAT, MsgType.TEST_REQUEST, MsgType.NEWS))
_ENTRIES = ("order", "quote", "cross", "timed_cross", "improve")
_EXPIRED = "C"


class Question(NamedTuple):
    what: str
    of: str
    readings: tuple[Reading, ...]
    # The report that the readings follow from, or why there is none.
    reason: str

    def step(self, reading: Reading) -> Step:
        return Step.model_validate({"ask": self.what, "of": self.of, "equals": str(reading)})

    def complaint(self, answer: dict[str, Any]) -> str | None:
        """A hook need not answer what no step asks."""
        value = answer.get("value")
        if value in (None, "") or any(is_right(answer | {"error": None}, self.step(one)) for one in self.readings):
            return None
        right = self.readings[0]
        shown = f"{round(right, 6).normalize():f}" if isinstance(right, Decimal) else right
        what = self.what.replace("_", " ")
        return f"expected the OMS to show {what} {shown} for {self.of} {self.reason}, but it shows {value}"


class Audit:
    """Of one scenario, on all of the OMS's sessions, the first session first. Close it after the scenario."""

    def __init__(self, contexts: list[ScenarioContext], operator: Operator) -> None:
        self._context = contexts[0]
        self._contexts = contexts
        self._operator = operator
        # The products whose front month the OMS has been told by the symbol alone.
        self._bare_symbols: set[str | None] = set()
        self._starts = {context: len(context.traffic) for context in contexts}
        self._ledger = Ledger([context.session for context in contexts])
        self._context.venue.exchange.listeners.append(self._ledger.hear)
        self._context.venue.exchange.observers.append(self._ledger.hear_request)
        self._is_off = operator.attended
        self._confirmed: set[Question] = set()
        # The first wrong value. The scenario goes on, since its own steps may name the cause better.
        self.finding: str | None = None

    def close(self) -> None:
        self._context.venue.exchange.listeners.remove(self._ledger.hear)
        self._context.venue.exchange.observers.remove(self._ledger.hear_request)

    async def between(self, done: Step, due: Step, names: dict[int, str]) -> None:
        """Asks for what has changed, unless that would slow the run or disturb the scenario."""
        record = self._context.record
        is_waited_for = done.ask or due.oms or record.booking.booked_s - record.booking.read_s < _QUICK_BOOKING_S
        is_undisturbed = done.ask or not record.current.has_fault
        if is_waited_for and is_undisturbed and not due.ask and due.kind not in _WATCHING_STEPS:
            await self._run(names, without=self._confirmed)

    async def at_end(self, names: dict[int, str]) -> None:
        await self._run(names, without=set())

    def note(self, step: Step) -> None:
        """Before the step runs."""
        # The engine knows nothing of a report that a scenario makes up, or of what a raw request means.
        is_made_up = step.send is not None and not f"{step.send}|".startswith(_NO_REPORTS)
        self._is_off |= is_made_up or (step.oms or "").startswith("35=")
        if step.oms and step.oms not in SESSION_ACTIONS:
            told = action_in(step.oms)
            if told.action in _ENTRIES and not told.instrument and not step.rejected:
                self._bare_symbols.add(told.symbol)

    async def _run(self, names: dict[int, str], *, without: set[Question]) -> None:
        if self._is_off or self.finding or not self._is_in_step():
            return
        if questions := [one for one in self._questions(names) if one not in without]:
            for context in self._contexts:
                await context.sync()
            await self._ask(questions)

    async def _ask(self, questions: list[Question]) -> None:
        clock = asyncio.get_running_loop().time
        booking = self._context.record.booking
        was_wrong = False
        for question in questions:
            text = step_text(question.step(question.readings[0]))
            request = {"action": "ask", "what": question.what, "of": question.of, "text": text}
            deadline_s = clock() + self._context.patience_s
            asked_s = clock()
            while complaint := question.complaint(await self._operator.tell(request)):
                if asked_s > deadline_s:
                    self.finding = complaint
                    return
                was_wrong = True
                await pause_before_asking_again(asked_s - booking.read_s)
                asked_s = clock()
            if was_wrong:
                booking.measured(asked_s - booking.read_s)
                was_wrong = False
            self._confirmed.add(question)

    def _is_in_step(self) -> bool:
        """Whether every report so far has reached the OMS, or must reach it once it has answered a TestRequest."""
        return not self._context.record.current.overtaken and all(
            context.can_sync and (context.is_ready or context.session.drop_copy) and not self._may_have_lost(context)
            for context in self._contexts
        )

    def _may_have_lost(self, context: ScenarioContext) -> bool:
        """New sequence numbers do away with the reports that are still due, and with requests too."""
        has_traded = False
        for entry in context.traffic[self._starts[context] :]:
            if isinstance(entry, Logged):
                message = entry.message
                is_reset = message.get(tag.MSG_TYPE) == MsgType.SEQUENCE_RESET and message.get(tag.GAP_FILL_FLAG) != "Y"
                if has_traded and (is_reset or message.get(tag.RESET_SEQ_NUM_FLAG) == "Y"):
                    return True
                has_traded |= tag.CL_ORD_ID in message or tag.QUOTE_ID in message
        return False

    def _questions(self, names: dict[int, str]) -> Iterator[Question]:
        for order_id, name in names.items():
            order = self._ledger.orders.get(order_id)
            if order and (report := self._report_of(order)):
                told_of_expiry = report.message.get(tag.ORD_STATUS) == _EXPIRED
                for what, readings in order.readings(told_of_expiry=told_of_expiry).items():
                    yield Question(what, name, tuple(readings), self._after(report))
        if self._ledger.knows_positions and not self._has_give_up():
            yield from self._positions()

    def _positions(self) -> Iterator[Question]:
        touched = self._ledger.instruments
        known = self._context.record.instruments
        known.update(touched)
        for instrument in touched.values():
            fills = [
                entry
                for context in self._contexts
                for entry in self._sent(context)
                if entry.message.get(tag.SECURITY_ID) == str(instrument.id)
                and entry.message.get(tag.LAST_QTY, "0").strip("0.")
            ]
            reason = self._after(fills[-1]) if fills else "by its fills"
            yield Question("position", self._name_of(instrument), (self._ledger.positions[instrument.id],), reason)
        # Only one that the run has used is sure to be in the OMS's security master.
        symbols = {one.product.symbol for one in touched.values()}
        neighbours = (one for one in known.values() if one.id not in touched and one.product.symbol in symbols)
        if neighbour := next(neighbours, None):
            name = f"{neighbour.product.symbol}/{neighbour.id}"
            yield Question("position", name, (0,), "where it has not traded in this scenario")

    def _name_of(self, instrument: Instrument) -> str:
        """As the OMS was told it: the front month may go by its symbol alone."""
        symbol = instrument.product.symbol
        in_full = f"{symbol}/{instrument.id}"
        try:
            front = find_book(self._context.venue.market, InstrumentRef(None, symbol)).instrument
        except Refused:
            return in_full
        return symbol if front.id == instrument.id and symbol in self._bare_symbols else in_full

    def _report_of(self, order: ReportedOrder) -> Logged | None:
        """The last ExecutionReport(8) that states the order's quantities as they are now."""
        now = order.latest
        stated = {tag.ORDER_ID: now.order_id, tag.CUM_QTY: now.filled, tag.LEAVES_QTY: now.open}
        context = next(one for one in self._contexts if one.session.comp_id == now.session.comp_id)
        reports = reversed(self._sent(context))
        return next((one for one in reports if all(one.message.get(n) == str(v) for n, v in stated.items())), None)

    def _has_give_up(self) -> bool:
        return any(
            one.message.get(tag.MSG_TYPE) in _GIVE_UPS for context in self._contexts for one in self._sent(context)
        )

    def _sent(self, context: ScenarioContext) -> list[Logged]:
        return context.logged(self._starts[context], from_oms=False)

    def _after(self, report: Logged) -> str:
        """Each session numbers its own traffic, so a message of another one goes by its ExecID(17)."""
        if self._context.traffic[report.line - 1 : report.line] == [report]:
            return f"after the report in message {report.line}"
        exec_id, session = report.message.get(tag.EXEC_ID), report.message.get(tag.TARGET_COMP_ID)
        return f"after the report with ExecID(17) {exec_id} to {session}"
