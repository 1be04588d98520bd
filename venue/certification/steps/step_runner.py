"""Running the steps of one scenario."""

import asyncio
from functools import partial
from typing import Any

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.asking import ask_hook, ask_person, insist
from venue.certification.judging.conduct import Conduct
from venue.certification.operators import Operator
from venue.certification.outcome import LEFT_OUT
from venue.certification.scenarios.scenario import SESSION_ACTIONS, Step, fill_in
from venue.certification.scenarios.step_texts import step_text, subject_in_full, text_in_full
from venue.certification.steps.line_steps import await_end_of_session, await_heartbeat, notice_silence, repeat
from venue.certification.steps.references import references, with_trades
from venue.certification.steps.trading_steps import TradingSteps
from venue.client.actions import LanguageError
from venue.client.composers import Composer
from venue.client.language import parse_action
from venue.engine.model.events import Event, StrategyDefined
from venue.engine.model.market import Refused
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.values import MsgType
from venue.reference.times import MILLISECOND_NS

_QUIET_S = 1
# The faults after which an OMS has to connect again, or may.
_LINE_FAULTS = ("disconnect", "silence", "refuse_logons", "number_too_low")
# Whatever else a scenario sends as raw FIX may be unsound on purpose.
_ALWAYS_SOUND = (MsgType.HEARTBEAT, MsgType.TEST_REQUEST, MsgType.NEWS)
_OBJECTIONS = (MsgType.REJECT, MsgType.BUSINESS_MESSAGE_REJECT, MsgType.DONT_KNOW_TRADE, MsgType.LOGOUT)


class UnsupportedError(Exception):
    """The operator cannot do this step."""


class StepRunner:
    def __init__(self, context: ScenarioContext, operator: Operator, composer: Composer) -> None:
        self._context = context
        self._operator = operator
        self._composer = composer
        self._venue = context.venue
        self._comp_id = context.session.comp_id
        self._conduct = Conduct(context)
        self._trading = TradingSteps(
            context, self._conduct, composer, tell=self._tell, hear=self._hear, operator=operator
        )
        self._strategy = ""
        self._faults_injected: list[str] = []
        self._references: dict[str, str] = {}
        # Where the traffic stood when the venue cut the line, until the OMS is seen to log on again.
        self._cut_line: int | None = None
        self._first_line = self._next_line = len(context.traffic)

    async def run(self, step: Step) -> str:
        """Returns a detail for the report. Raises StepFailedError or UnsupportedError."""
        if (overtaken := self._context.record.current.overtaken) and not step.quiet:
            return f"{LEFT_OUT}{overtaken}."
        try:
            detail: str | None = await getattr(self, f"_{step.kind}")(step)
        except (LanguageError, Refused) as error:
            raise StepFailedError(f"the scenario could not play its part: {error}") from None
        except StepFailedError as error:
            if step.ask or step.expect or "timed out" in str(error):
                self._name_cause(error)
                if faults := " and the fault ".join(self._faults_injected):
                    raise StepFailedError(f"{error}; this follows the fault {faults}") from None
            raise
        return detail or ""

    def finish(self) -> None:
        """Raises StepFailedError for anything that the OMS has sent and no step asked for."""
        self._conduct.check()
        self._conduct.check_connected()

    def _name_cause(self, symptom: StepFailedError) -> None:
        """A wrong value or a time-out often follows from a message that should not have been sent."""
        try:
            self._conduct.check()
        except StepFailedError as cause:
            raise StepFailedError(f"{cause}; then {symptom}") from None

    def order_names(self) -> dict[int, str]:
        return self._trading.order_names()

    def describe(self, step: Step) -> str:
        market = self._venue.market
        text = with_trades(text_in_full(step, self._text, market, self._trading.ids_of), market.trades)
        is_other_logon = step.session and step.oms in ("logon", "logon reset")
        return f"{text} Its SenderCompID(49) is {self._context.session.comp_id}." if is_other_logon else text

    def describe_subject(self, step: Step) -> str:
        return subject_in_full(step, self._text, self._venue.market, self._trading.ids_of)

    async def _tell(self, step: Step, request: dict[str, Any]) -> dict[str, Any]:
        request = request | step.model_dump(include={"session", "heartbeat_s"}, exclude_none=True)
        answer = await self._operator.tell(request | {"text": self._text(step_text(step))})
        if answer.get("unsupported"):
            raise UnsupportedError(f"the operator cannot do this: {step_text(step)}")
        return answer

    def _text(self, text: str | None) -> str:
        for name, value in self._references.items():
            text = (text or "").replace(name, value)
        return fill_in(text or "", self._venue.market.today).replace("{strategy}", self._strategy)

    def _hear(self, events: list[Event]) -> None:
        self._references.update(references(events, self._context.session))
        for event in events:
            if isinstance(event, StrategyDefined):
                self._strategy = str(event.instrument.id)

    async def _oms(self, step: Step) -> str | None:
        if step.oms in SESSION_ACTIONS:
            await self._session(step)
            return None
        self._next_line = len(self._context.traffic)
        return await self._trading.run(step, self._text(step.oms), self._text(step.overtaken_by))

    async def _session(self, step: Step) -> None:
        context = self._context
        if step.oms == "restart":
            await context.sync()
        await self._let_oms_catch_up(always=step.oms == "restart")
        start = len(context.traffic)
        if self._cut_line is None:
            self._conduct.check()
        context.record.current.may_reconnect = True
        try:
            await (self._log_out(step, start) if step.oms == "logout" else self._log_on(step, start))
        finally:
            self._conduct.take_logons_and_logouts(start)

    async def _log_out(self, step: Step, start: int) -> None:
        context = self._context
        await insist(context, partial(self._tell, step, {"action": "logout"}))
        await self._expect_fields(f"{tag.MSG_TYPE}={MsgType.LOGOUT}", start)
        await context.until(lambda: not context.is_logged_on, "the end of the connection", start)

    async def _log_on(self, step: Step, start: int) -> None:
        reset = step.oms == "logon reset"
        # An OMS that reconnects by itself may have been quicker than this step.
        since = start if self._cut_line is None or step.oms != "logon" else self._cut_line
        request = (
            {"action": "restart"} if step.oms == "restart" else {"action": "logon", "reset": reset, "in_step": True}
        )
        await self._context.let_oms_see_logout()
        await insist(self._context, partial(self._tell, step, request))
        try:
            logon = await self._expect_fields(f"{tag.MSG_TYPE}={MsgType.LOGON}", since)
        except StepFailedError:
            if not self._may_need_restarting():
                raise
            await self._tell(Step(oms="logout", session=step.session), {"action": "logout"})
            await insist(self._context, partial(self._tell, step, request))
            logon = await self._expect_fields(f"{tag.MSG_TYPE}={MsgType.LOGON}", since)
        if (logon.get(tag.RESET_SEQ_NUM_FLAG) == "Y") != reset:
            asked = "with ResetSeqNumFlag(141)=Y" if reset else "that keeps the sequence numbers, without 141=Y"
            got = f"MsgSeqNum {logon.get(tag.MSG_SEQ_NUM)} with 141={logon.get(tag.RESET_SEQ_NUM_FLAG, 'N')}"
            raise StepFailedError(f"expected a Logon {asked}, but got {got} (message {self._next_line})")

    def _may_need_restarting(self) -> bool:
        """After a Logout that a fault caused, an engine need not dial again until it is stopped and started."""
        sent = [message.get(tag.MSG_TYPE) for _, message in self._context.messages(self._first_line, from_oms=True)]
        return not self._operator.attended and self._cut_line is not None and sent[-1:] == [MsgType.LOGOUT]

    async def _let_oms_catch_up(self, *, always: bool = False) -> None:
        """After a fault, our TestRequest could show the OMS a gap sooner than the scenario means to."""
        if not self._operator.attended and (always or not self._context.record.current.has_fault):
            await self._context.let_oms_get_ready()

    async def _market(self, step: Step) -> None:
        if step.colleague:
            self._trading.change_as_colleague(self._text(step.market))
            return
        events = self._venue.counterparty.act(step.firm, self._text(step.market))
        self._references.update(references(events, self._context.session))

    async def _exchange(self, step: Step) -> None:
        trades = self._venue.market.trades
        await self._context.post(with_trades(self._text(step.exchange), trades), step.body)

    async def _advance_ms(self, step: Step) -> None:
        self._venue.advance_clock((step.advance_ms or 0) * MILLISECOND_NS)

    async def _fault(self, step: Step) -> None:
        current = self._context.record.current
        await self._let_oms_catch_up()
        current.has_fault = True
        if step.fault and step.fault not in (*self._faults_injected, "clear", "release"):
            self._faults_injected.append(step.fault)
        current.may_reconnect |= step.fault in _LINE_FAULTS
        if step.fault in ("disconnect", "number_too_low"):
            self._next_line = self._cut_line = len(self._context.traffic)
        if step.fault in ("silence", "number_too_low"):
            self._conduct.allow(MsgType.LOGOUT)
        await self._context.post(f"sessions/{self._comp_id}/faults", {"fault": step.fault, **step.body})

    async def _send(self, step: Step) -> None:
        text = self._composer.raw(parse_action(self._text(step.send)), "")
        if parse(text)[tag.MSG_TYPE] not in _ALWAYS_SOUND:
            self._conduct.allow(*_OBJECTIONS)
            self._context.record.current.may_reconnect = True
        self._venue.gateway.send(self._comp_id, text)

    async def _repeat(self, step: Step) -> None:
        await repeat(self._context, self._text(step.repeat), self._first_line)

    async def _notices_silence(self, _: Step) -> str:
        return await notice_silence(self._context)

    async def _heartbeats(self, _: Step) -> None:
        await await_heartbeat(self._context)

    async def _ends_session(self, _: Step) -> None:
        await await_end_of_session(self._context, self._next_line)

    async def _expect(self, step: Step) -> str | None:
        fields = self._text(step.expect)
        wanted = parse(self._composer.raw(parse_action(fields), ""))
        if wanted[tag.MSG_TYPE] == MsgType.RESEND_REQUEST and self._recovers_at_logon():
            return "The OMS asked with NextExpectedMsgSeqNum(789) in its Logon, and so needs no ResendRequest."
        if self._trading.has_gap_filled and wanted.get(tag.POSS_DUP_FLAG) == "Y":
            return "The OMS gap-filled the request, and entered it anew."
        await self._expect_fields(fields, self._next_line)
        return None

    def _recovers_at_logon(self) -> bool:
        """Whether the message that the last step waited for is a Logon with NextExpectedMsgSeqNum(789)."""
        latest = self._context.messages(max(self._next_line - 1, self._first_line), from_oms=True)[:1]
        return any(line == self._next_line and tag.NEXT_EXPECTED_MSG_SEQ_NUM in message for line, message in latest)

    async def _expect_fields(self, fields: str, start: int) -> FixMessage:
        sent = await self._context.sent_with(fields, start)
        self._next_line = sent.line
        is_logon = sent.message[tag.MSG_TYPE] == MsgType.LOGON
        # That a Logon was due does not excuse a reset in it.
        if not is_logon or f"{tag.RESET_SEQ_NUM_FLAG}=" in fields:
            self._conduct.take(sent)
        if is_logon:
            self._context.record.current.may_reconnect = True
            self._cut_line = None
            if "refuse_logons" not in self._venue.faults.active(self._comp_id):
                await self._context.until(lambda: self._context.is_ready, "a logon that the venue accepts", start)
        return sent.message

    async def _quiet(self, step: Step) -> None:
        await asyncio.sleep((step.seconds or _QUIET_S) * self._context.pace.second)
        if self._context.can_sync:
            await self._context.sync()
        self._conduct.check()

    async def _ask(self, step: Step) -> str:
        if step.of in self._trading.instructor.never_entered:
            return f"Not asked: the OMS did not take {step.of}."
        ask = partial(self._tell, step, {"action": "ask", "what": step.ask, "of": step.of})
        if self._operator.attended:
            return await ask_person(
                self._context, step, ask, may_be_missing=step.of in self._trading.instructor.refused_by_word
            )
        return await ask_hook(self._context, step, ask)
