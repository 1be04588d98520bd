"""Trading steps: telling the OMS, waiting for its request, and what else a sound OMS may do."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.acceptance import Acceptance, check_answer
from venue.certification.judging.conduct import Bounce, Conduct, is_request
from venue.certification.judging.cross_timing import check_cross_given_up, check_cross_timing
from venue.certification.judging.told_orders import Expected, ToldOrders
from venue.certification.operators import Operator
from venue.certification.scenarios.scenario import Step
from venue.certification.steps.client_cross import ClientCross
from venue.certification.steps.colleague import change_as_colleague
from venue.certification.steps.cross_in_one import IN_ONE_REQUEST, take_cross_in_one
from venue.certification.steps.instructing import Instructor, Tell
from venue.certification.steps.subscribing import await_subscription
from venue.client.actions import Action, steps_of_cross
from venue.client.composers import Composer
from venue.client.language import parse_action
from venue.engine.model.commands import EnterCross, QueryOrder
from venue.engine.model.events import Event
from venue.fix import tags as tag
from venue.fix.dialects.common.reading import whole_number
from venue.fix.values import MsgType
from venue.reference.codes import catalogue

# A Reject(3) has no code of its own.
_SESSION_REJECT = "SESSION_REJECT"


class TradingSteps:
    """`tell` returns the operator's answer, errors included. `hear` gets what each accepted request caused."""

    def __init__(
        self,
        context: ScenarioContext,
        conduct: Conduct,
        composer: Composer,
        *,
        tell: Tell,
        hear: Callable[[list[Event]], None],
        operator: Operator,
    ) -> None:
        self._context = context
        self._conduct = conduct
        self._tell = tell
        self._operator = operator
        self._attended = operator.attended
        self._faults = context.venue.faults
        self._comp_id = context.session.comp_id
        self._orders = ToldOrders(context, composer)
        self._acceptance = Acceptance(context, self._orders, hear)
        self.instructor = Instructor(context, operator, tell)
        self.has_gap_filled = False

    async def run(self, step: Step, line: str, overtaken_by: str) -> str | None:
        context = self._context
        if not self._attended:
            # A program, unlike a person, would act before its OMS has seen the answers so far.
            await context.let_oms_get_ready()
        self._conduct.check()
        self._conduct.pass_over_queries()
        start = len(context.traffic)
        action = parse_action(line)
        if action.action == "subscribe":
            await self.instructor.instruct(step, action, line, start)
            await await_subscription(context, action, start)
            return None
        self._acceptance.note(action)
        parts = steps_of_cross(action) if action.action == "cross" else (action,)
        is_request_refused = action.action == "cross" and step.rejected == catalogue.INJECTED_REJECT.code
        if action.action == "cross" and self._operator.is_client and (is_request_refused or not step.rejected):
            return await self._cross_of_client(step, action, line, overtaken_by, start)
        parts = parts[:1] if is_request_refused else parts
        expected = [one for part in parts for one in self._orders.expected(part)]
        is_held = bool(overtaken_by or step.seconds)
        if is_held:
            self._faults.inject(self._comp_id, "hold")
        is_lost = self._is_losing()
        if detail := await self._have_sent(step, action, line, start):
            return detail
        if is_lost and await self._gives_up_lost_request(line, start):
            context.record.current.overtaken = "the OMS gap-filled the request that was lost, as FIX allows"
            return "The OMS gap-filled the request, and did not send it again."
        if is_held:
            await self._hold(step, line, overtaken_by, start)
        # Nothing can have come since the release, so these went out before the answer.
        unanswered = sum(is_request(message) for _, message in context.messages(start, from_oms=True))
        if not expected:
            self._conduct.take(await context.sent_with(action.fields or "", start))
        if action.action == "cross" and await self._crosses_in_one(step, action, line, start):
            return IN_ONE_REQUEST
        while expected and not context.record.current.overtaken:
            await self._take_next(step, expected, line, start)
        if is_request_refused:
            return await check_cross_given_up(context, self._conduct, waits_for_answer=unanswered == 1)
        return None

    def order_names(self) -> dict[int, str]:
        return self._orders.names()

    def ids_of(self, name: str) -> str:
        return self._orders.ids_of(name)

    def change_as_colleague(self, line: str) -> None:
        change = parse_action(line)
        change_as_colleague(self._context, self._orders.at_venue(change.name), change)

    async def _crosses_in_one(self, step: Step, cross: Action, line: str, start: int) -> bool:
        """Takes the OMS's first request if that holds the whole cross."""
        first = (await self._context.until(self._arrivals, line, start))[0]
        if not (isinstance(first, Request) and isinstance(first.command, EnterCross)):
            return False
        self._conduct.take(first)
        judge = partial(self._acceptance.judge, rejected=step.rejected)
        take_cross_in_one(cross, first, self._context, orders=self._orders, judge=judge)
        return True

    def _arrivals(self, *, with_queries: bool = False) -> list[Request | Bounce]:
        self._conduct.check_session()
        return self._conduct.arrivals(with_queries=with_queries)

    async def _cross_of_client(
        self, step: Step, action: Action, line: str, overtaken_by: str, start: int
    ) -> str | None:
        """A hook is told how to cross. An OMS that is asked by its client chooses for itself."""
        context = self._context
        judge = partial(self._acceptance.judge, rejected=None)
        cross = ClientCross(
            action, context, conduct=self._conduct, orders=self._orders, operator=self._operator, judge=judge
        )
        is_held = bool(overtaken_by or step.seconds)
        if is_held:
            self._faults.inject(self._comp_id, "hold")
        if (await self._tell(step, action.as_json() | {"line": line})).get("refused"):
            self._faults.inject(self._comp_id, "clear")
            return cross.rejected()
        if is_held:
            await self._hold(step, line, overtaken_by, start)
        if not step.rejected:
            return await cross.follow()
        unanswered = sum(is_request(message) for _, message in context.messages(start, from_oms=True))
        return await cross.follow_refusal(waits_for_answer=unanswered == 1)

    async def _have_sent(self, step: Step, action: Action, line: str, start: int) -> str | None:
        """Returns what a sound OMS has done in place of sending the request, which ends the step."""
        if self._operator.is_client:
            answer = await self._tell(step, action.as_json() | {"line": line})
            if answer.get("answered"):
                return "The OMS answered from its own book."
            if "cancels" in answer:
                await self._take_single_cancels(step, answer["cancels"], line, start)
                return "The OMS cancelled the orders one by one."
            refusal = self._refusal_to_client(step, line, answer)
        else:
            refusal = await self.instructor.instruct(step, action, line, start)
        if refusal:
            self._orders.never_sent(action)
            if action.action == "mass_quote":
                self._context.record.current.overtaken = "the OMS itself refused the whole mass quote"
            return f"The OMS itself refused what the venue would have refused: {refusal}"
        return None

    def _refusal_to_client(self, step: Step, line: str, answer: dict[str, Any]) -> str | None:
        """The OMS's words, if it has refused what the venue would have refused too."""
        refusal: str | None = answer.get("refused")
        if refusal and not (step.rejected and not self._faults.active(self._comp_id)):
            raise StepFailedError(f"expected the OMS to pass on {line}, but it refused its client's request: {refusal}")
        return refusal

    async def _take_single_cancels(self, step: Step, names: list[str], line: str, start: int) -> None:
        """Of a client's mass cancel. An injected reject then hits only the first, which the scenario did not mean."""
        context = self._context
        if step.rejected:
            await context.until(lambda: len(self._conduct.arrivals()) >= len(names), line, start)
            for arrival in self._conduct.arrivals()[: len(names)]:
                self._conduct.take(arrival)
            context.record.current.overtaken = "the OMS cancels order by order"
            return
        expected = [one for name in names for one in self._orders.expected(Action("cancel", name=name))]
        while expected:
            await self._take_next(step, expected, line, start)

    def _is_losing(self) -> bool:
        return "ignore_inbound" in self._faults.active(self._comp_id)

    async def _gives_up_lost_request(self, line: str, start: int) -> bool:
        """An OMS may find a request too old to resend. It may also enter it anew."""
        context = self._context
        await context.until(lambda: not self._is_losing(), line, start)
        # Only the OMS's next message shows the gap, so ask for one.
        await context.sync()
        await context.until(lambda: self._conduct.arrivals() or self._has_gap_filled(start), line, start)
        self.has_gap_filled = self._has_gap_filled(start)
        return not await context.wait(self._conduct.arrivals, context.pace.after_run)

    def _has_gap_filled(self, start: int) -> bool:
        """Whether a gap fill covers the first request from `start` on."""
        sent = [message for _, message in self._context.messages(start, from_oms=True)]
        lost = next((int(m[tag.MSG_SEQ_NUM]) for m in sent if is_request(m)), 0)
        return any(
            int(m[tag.MSG_SEQ_NUM]) <= lost < (whole_number(m.get(tag.NEW_SEQ_NO, "")) or 0)
            for m in sent
            if m.get(tag.MSG_TYPE) == MsgType.SEQUENCE_RESET and m.get(tag.GAP_FILL_FLAG) == "Y"
        )

    async def _hold(self, step: Step, line: str, overtaken_by: str, start: int) -> None:
        context = self._context
        await context.until(lambda: self._faults.held(self._comp_id), line, start)
        if step.colleague:
            self.change_as_colleague(overtaken_by)
        elif overtaken_by:
            context.venue.counterparty.act(step.firm, overtaken_by)
        await asyncio.sleep((step.seconds or 0) * context.pace.second)
        self._faults.inject(self._comp_id, "release")

    async def _take_next(self, step: Step, expected: list[Expected], line: str, start: int) -> None:
        context, conduct = self._context, self._conduct
        arrivals = partial(self._arrivals, with_queries=isinstance(expected[0].command, QueryOrder))

        def fitting() -> Request | None:
            requests = (one for one in arrivals() if isinstance(one, Request))
            return next((one for one in requests if self._orders.closest(expected, one)[1] is None), None)

        first = (await context.until(arrivals, line, start))[0]
        if isinstance(first, Bounce):
            conduct.take(first)
            is_meant = step.rejected == _SESSION_REJECT and first.reject[tag.MSG_TYPE] == MsgType.REJECT
            check_answer(_SESSION_REJECT if is_meant else first.text, step.rejected, first.sent.line)
            expected.clear()
            return
        told, wrong = self._orders.closest(expected, first)
        if wrong:
            # If the right request follows, this one is no wrong answer to the step but one too many.
            if len(expected) > 1 or not await context.wait(fitting, context.pace.after_wrong_request):
                raise StepFailedError(f"{wrong} (message {first.sent.line})")
            if isinstance(first.command, QueryOrder):
                conduct.take(first)
            else:
                conduct.unasked(first)
            return
        conduct.take(first)
        expected.remove(told)
        self._acceptance.judge(told, first, None if expected else step.rejected)
        if (
            parse_action(line).action == "cross"
            and not step.rejected
            and self._acceptance.prevented_by_house_id(first.events)
        ):
            check_cross_timing(context.venue.market, first)
