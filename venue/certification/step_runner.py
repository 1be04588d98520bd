"""Running the steps of one scenario."""

from decimal import Decimal, InvalidOperation
from typing import Any

from venue.certification.comparison import differences, name_of
from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.line_steps import notice_silence, repeat
from venue.certification.operators import Operator
from venue.certification.references import references, with_trades
from venue.certification.scenario import SESSION_ACTIONS, Step, fill_in
from venue.certification.step_texts import step_text
from venue.client.actions import CHANGES, Action, LanguageError, sides_of_improve, steps_of_cross
from venue.client.composers import Composer
from venue.client.language import parse_action
from venue.engine.model.commands import Command, EnterImprove, QueryOrder
from venue.engine.model.events import Event, OrderReport, QuotesAnswered, Rejected, StrategyDefined
from venue.engine.model.market import Refused
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.dialects.translators import dialect_of
from venue.fix.values import MsgType
from venue.reference.codes.reasons import Refusal
from venue.reference.times import MILLISECOND_NS

# A screen rounds an average.
_AVERAGE_TOLERANCE = Decimal("0.005")


class UnsupportedError(Exception):
    """The operator cannot do this step."""


class StepRunner:
    def __init__(self, context: ScenarioContext, operator: Operator, composer: Composer) -> None:
        self._context = context
        self._operator = operator
        self._composer = composer
        self._venue = context.venue
        self._comp_id = context.session.comp_id
        # By name, each order as it was told, and the venue's id for it.
        self._orders: dict[str | None, tuple[Action, int | None]] = {}
        self._strategy = ""
        self._references: dict[str, str] = {}
        self._next_request = len(context.requests)
        self._first_line = self._next_line = len(context.traffic)

    async def run(self, step: Step) -> str:
        """Returns a detail for the report. Raises StepFailedError or UnsupportedError."""
        try:
            detail: str | None = await getattr(self, f"_{step.kind}")(step)
        except (LanguageError, Refused) as error:
            raise StepFailedError(f"the scenario could not play its part: {error}") from None
        return detail or ""

    async def _tell(self, step: Step, request: dict[str, Any]) -> dict[str, Any]:
        request = request | step.model_dump(include={"session", "heartbeat_s"}, exclude_none=True)
        answer = await self._operator.tell(request | {"text": self._text(step_text(step))})
        if answer.get("unsupported"):
            raise UnsupportedError(f"the operator cannot do this: {step_text(step)}")
        if answer.get("error"):
            raise StepFailedError(f"the hook reports: {answer['error']}")
        return answer

    def _text(self, text: str | None) -> str:
        for name, value in self._references.items():
            text = (text or "").replace(name, value)
        return fill_in(text or "", self._venue.market.today).replace("{strategy}", self._strategy)

    async def _oms(self, step: Step) -> None:
        context = self._context
        start = len(self._context.traffic)
        if step.oms in SESSION_ACTIONS:
            await self._session(step, start)
            return
        if (self._orders or self._strategy or self._references) and not (
            self._operator.attended or self._venue.faults.active(self._comp_id)
        ):
            # A program, unlike a person, would act before its OMS has seen the answers so far.
            await context.sync()
        line = self._text(step.oms)
        action = parse_action(line)
        parts = steps_of_cross(action) if action.action == "cross" else (action,)
        expected = [(command, part) for part in parts for command in self._commands(part)]
        if step.overtaken_by:
            self._venue.faults.inject(self._comp_id, "hold")
        lost = "ignore_inbound" in self._venue.faults.active(self._comp_id)
        await self._tell(step, action.as_json() | {"line": line})
        if lost:
            # Only the OMS's next message shows the gap, so ask for one.
            await context.until(lambda: "ignore_inbound" not in self._venue.faults.active(self._comp_id), line, start)
            await context.sync()
        if step.overtaken_by:
            await context.until(lambda: self._venue.faults.held(self._comp_id), line, start)
            self._venue.counterparty.act(step.firm, self._text(step.overtaken_by))
            self._venue.faults.inject(self._comp_id, "release")
        if not expected:
            await self._expect_fields(action.fields or "", start)
        while expected:
            arrived = await context.until(lambda: self._arrival(expected, start), line, start)
            if isinstance(arrived, str):
                _check_answer(arrived, step.rejected)
                break
            events = self._match(expected, *arrived)
            refusal = _refusal(events)
            _check_answer(
                refusal.text(self._venue.setup.edition) if refusal else None, None if expected else step.rejected
            )
        self._next_line = start

    async def _session(self, step: Step, start: int) -> None:
        context = self._context
        reset = step.oms == "logon reset"
        if step.oms == "logout":
            await self._tell(step, {"action": "logout"})
            await self._expect_fields(f"{tag.MSG_TYPE}={MsgType.LOGOUT}", start)
            await context.until(lambda: not context.is_logged_on, "the end of the connection", start)
            return
        if step.oms == "restart":
            await context.sync()
            await self._tell(step, {"action": "restart"})
        else:
            await self._tell(step, {"action": "logon", "reset": reset, "in_step": True})
        logon = await self._expect_fields(f"{tag.MSG_TYPE}={MsgType.LOGON}", start)
        if (logon.get(tag.RESET_SEQ_NUM_FLAG) == "Y") != reset:
            asked = "with ResetSeqNumFlag(141)=Y" if reset else "that keeps the sequence numbers, without 141=Y"
            got = f"MsgSeqNum {logon.get(tag.MSG_SEQ_NUM)} with 141={logon.get(tag.RESET_SEQ_NUM_FLAG, 'N')}"
            raise StepFailedError(f"expected a Logon {asked}, but got {got}")

    def _commands(self, action: Action) -> list[Command]:
        """What the engine would get from a client that does exactly as told."""
        session = self._context.session
        order = self._orders.get(action.name, (None, None))[0]
        reader = dialect_of(session)(session, self._venue.exchange.engine)
        text = self._composer.compose(action, "1", order, "0")
        return [request for request in reader.read(parse(text)) if not isinstance(request, str)]

    def _arrival(self, expected: list[tuple[Command, Action]], start: int) -> tuple[Command, list[Event]] | str | None:
        """The OMS's next request; or the text of a reject that kept one from the engine."""
        requests = self._context.requests
        while self._next_request < len(requests):
            self._next_request += 1
            command, events = requests[self._next_request - 1]
            if not isinstance(command, QueryOrder) or isinstance(expected[0][0], QueryOrder):
                return command, events
        asked = {m.get(tag.MSG_SEQ_NUM) for _, m in self._context.messages(start, from_oms=True)}
        for _, message in self._context.messages(start, from_oms=False):
            if (
                message.get(tag.MSG_TYPE) in (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT)
                and message.get(tag.REF_SEQ_NUM) in asked
            ):
                return message.get(tag.TEXT, "a reject without a reason")
        return None

    def _match(self, expected: list[tuple[Command, Action]], command: Command, events: list[Event]) -> list[Event]:
        """The trade request of a cross must come first; its two orders may come in either order."""
        if type(command) is not type(expected[0][0]):
            refusal = _refusal(events)
            refused = f", which the venue refused: {refusal.text(self._venue.setup.edition)}" if refusal else ""
            raise StepFailedError(f"expected {name_of(expected[0][0])}, but got {name_of(command)}{refused}")
        market = self._venue.market
        mismatches = {
            position: differences(market, one, command)
            for position, (one, _) in enumerate(expected)
            if type(one) is type(command)
        }
        position = min(mismatches, key=lambda candidate: len(mismatches[candidate]))
        if mismatches[position]:
            raise StepFailedError(f"expected {'; '.join(mismatches[position])}")
        self._note(expected.pop(position)[1], command, events)
        return events

    def _note(self, action: Action, command: Command, events: list[Event]) -> None:
        self._references.update(references(events, self._context.session))
        reports = [
            event
            for event in events
            if isinstance(event, OrderReport | Rejected) and event.session is self._context.session
        ]
        for event in events:
            if isinstance(event, StrategyDefined):
                self._strategy = str(event.instrument.id)
        order_id = reports[0].order_id if reports else None
        if isinstance(command, EnterImprove):
            for order in sides_of_improve(action):
                ids = [r.order_id for r in reports if isinstance(r, OrderReport) and r.terms.side.word == order.side]
                self._orders[order.name] = order, next(iter(ids), None)
        elif action.action == "order":
            self._orders[action.name] = action, order_id
        elif action.action in CHANGES:
            order, known_id = self._orders[action.name]
            if order_id not in (None, known_id):
                raise StepFailedError(
                    f"expected a request about {action.name}, order {known_id}, but it names order {order_id}"
                )
            if not _refusal(events):
                self._orders[action.name] = order.changed_by(action), known_id

    async def _market(self, step: Step) -> None:
        events = self._venue.counterparty.act(step.firm, self._text(step.market))
        self._references.update(references(events, self._context.session))

    async def _exchange(self, step: Step) -> None:
        trades = self._venue.market.trades
        await self._context.post(with_trades(self._text(step.exchange), trades), step.body)

    async def _advance_ms(self, step: Step) -> None:
        self._venue.advance_clock((step.advance_ms or 0) * MILLISECOND_NS)

    async def _fault(self, step: Step) -> None:
        await self._context.post(f"sessions/{self._comp_id}/faults", {"fault": step.fault, **step.body})

    async def _send(self, step: Step) -> None:
        self._venue.gateway.send(self._comp_id, self._composer.raw(parse_action(self._text(step.send)), ""))

    async def _repeat(self, step: Step) -> None:
        await repeat(self._context, self._text(step.repeat), self._first_line)

    async def _notices_silence(self, _: Step) -> str:
        return await notice_silence(self._context)

    async def _expect(self, step: Step) -> None:
        await self._expect_fields(self._text(step.expect), self._next_line)

    async def _expect_fields(self, fields: str, start: int) -> FixMessage:
        wanted = [(int(number), value) for number, _, value in (field.partition("=") for field in fields.split("|"))]

        def found() -> tuple[int, FixMessage] | None:
            for line, message in self._context.messages(start, from_oms=True):
                if all((n, value) in message.pairs or (value in "*@" and n in message) for n, value in wanted):
                    return line, message
            return None

        self._next_line, message = await self._context.until(found, fields, start)
        if message[tag.MSG_TYPE] == MsgType.LOGON and "refuse_logons" not in self._venue.faults.active(self._comp_id):
            await self._context.until(lambda: self._context.is_ready, "a logon that the venue accepts", start)
        return message

    async def _quiet(self, _: Step) -> None:
        await self._context.sync()
        extra = [name_of(c) for c, _ in self._context.requests[self._next_request :] if not isinstance(c, QueryOrder)]
        if extra:
            raise StepFailedError(f"expected no further request, but got {', '.join(extra)}")

    async def _ask(self, step: Step) -> str:
        await self._context.sync()
        value = str((await self._tell(step, {"action": "ask", "what": step.ask, "of": step.of})).get("value"))
        if not _same(value, str(step.equals), _AVERAGE_TOLERANCE if step.ask == "average_price" else Decimal(0)):
            what = (step.ask or "").replace("_", " ")
            raise StepFailedError(f"expected the OMS to show {what} {step.equals} for {step.of}, but it shows {value}")
        return f"The OMS shows {value}."


def _refusal(events: list[Event]) -> Refusal | None:
    for event in events:
        if isinstance(event, Rejected):
            return event.refusal
        if isinstance(event, QuotesAnswered):
            return next((outcome.refusal for outcome in event.outcomes if outcome.refusal), None)
    return None


def _check_answer(refusal: str | None, expected_code: str | None) -> None:
    if refusal is None and expected_code:
        raise StepFailedError(f"expected the venue to refuse the request with {expected_code}, but it was accepted")
    if refusal is not None and refusal.partition(" ")[0] != expected_code:
        raise StepFailedError(
            f"expected {expected_code or 'the request to be accepted'}, but the venue refused it: {refusal}"
        )


def _same(value: str, expected: str, tolerance: Decimal) -> bool:
    try:
        return abs(Decimal(value) - Decimal(expected)) <= tolerance
    except (InvalidOperation, ArithmeticError):
        return value.strip().lower().replace("canceled", "cancelled") == expected
