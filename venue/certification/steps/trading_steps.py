"""Trading steps: telling the OMS, waiting for its request, and what else a sound OMS may do."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.conduct import Bounce, Conduct, is_request
from venue.certification.judging.cross_timing import check_cross_given_up, check_cross_timing
from venue.certification.judging.told_orders import Expected, ToldOrders, refusal_in
from venue.certification.operators import Operator
from venue.certification.scenarios.needs import for_client
from venue.certification.scenarios.scenario import Step
from venue.certification.steps.client_cross import ClientCross
from venue.certification.steps.colleague import change_as_colleague
from venue.certification.steps.subscribing import await_subscription
from venue.client.actions import CHANGES, Action, steps_of_cross
from venue.client.composers import Composer
from venue.client.language import parse_action
from venue.engine.model.commands import QueryOrder
from venue.engine.model.events import Event, OrderReport
from venue.fix import tags as tag
from venue.fix.dialects.common.reading import whole_number
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import catalogue

Tell = Callable[[Step, dict[str, Any]], Awaitable[dict[str, Any]]]

_TELL_AGAIN_S = 0.2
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
        self._hear = hear
        self._operator = operator
        self._attended = operator.attended
        self._faults = context.venue.faults
        self._comp_id = context.session.comp_id
        self._orders = ToldOrders(context, composer)
        # One for each order that the scenario has asked for; None if it named no id.
        self._named_self_match_ids: list[str | None] = []
        # The orders that the hook would not take, and so need not know.
        self.never_entered: set[str | None] = set()
        # Those of which a person has said that the OMS will not send them.
        self.refused_by_word: set[str | None] = set()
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
            await self._instruct(step, action, line, start)
            await await_subscription(context, action, start)
            return None
        if action.action not in CHANGES:
            self._named_self_match_ids.append(action.self_match_id)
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

    async def _cross_of_client(
        self, step: Step, action: Action, line: str, overtaken_by: str, start: int
    ) -> str | None:
        """A hook is told how to cross. An OMS that is asked by its client chooses for itself."""
        context = self._context
        judge = partial(self._judge, rejected=None)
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
            refusal = await self._instruct(step, action, line, start)
        if refusal:
            self._orders.never_sent(action)
            if action.action == "mass_quote":
                self._context.record.current.overtaken = "the OMS itself refused the whole mass quote"
            return f"The OMS itself refused what the venue would have refused: {refusal}"
        return None

    async def _instruct(self, step: Step, action: Action, line: str, start: int) -> str | None:
        """Tells the OMS, again if it is not ready. Returns its words if it refuses, and the step allows that."""
        context = self._context
        clock = asyncio.get_running_loop().time
        # No OMS can foresee a refusal that comes of a fault, or of a race, for which the request is held.
        may_refuse = bool(step.rejected) and not self._faults.active(self._comp_id)
        ready_s = context.logon_s + context.pace.getting_ready
        deadline_s = ready_s if may_refuse else clock() + context.patience_s
        request = for_client(action, context.record.house_client).as_json() | {"line": line}
        while True:
            told_s = clock()
            error = (await self._tell(step, request)).get("error")
            is_getting_ready = told_s < ready_s
            if error:
                refusal: str | None = f"the hook reports: {error}"
            elif self._attended and may_refuse:
                return await self._refusal_by_word(action, line, start)
            elif not self._attended and (may_refuse or is_getting_ready):
                refusal = await self._silent_refusal(step, action, start, may_refuse=may_refuse)
            else:
                refusal = None
            if refusal is None:
                return None
            is_final = told_s > deadline_s or not (error or is_getting_ready)
            if await context.wait(lambda: self._has_sent(action, start), _TELL_AGAIN_S):
                # An OMS that queues its requests while it is not ready must not get a second one.
                return None
            if is_final and may_refuse:
                self.never_entered |= {action.name, f"{action.name}.simple"} if error and _is_new(action) else set()
                return refusal
            if is_final:
                raise StepFailedError(f"expected {line}, but {refusal}")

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

    async def _refusal_by_word(self, action: Action, line: str, start: int) -> str | None:
        """Only the person can tell that nothing will go out."""
        said = self._operator.await_refusal()
        await self._context.until(lambda: self._has_sent(action, start) or said.is_set(), line, start)
        if self._has_sent(action, start):
            return None
        self.refused_by_word |= {action.name, f"{action.name}.simple"} if _is_new(action) else set()
        return "the operator says so"

    async def _silent_refusal(self, step: Step, action: Action, start: int, *, may_refuse: bool) -> str | None:
        """The hook has answered `{}`. Only the order's status, or time, shows that nothing will go out."""
        context = self._context
        clock = asyncio.get_running_loop().time
        deadline_s = clock() + context.patience_s
        wait_s = context.pace.before_asking
        while not await context.wait(lambda: self._has_sent(action, start), wait_s):
            wait_s = _TELL_AGAIN_S
            if _is_new(action) and action.name:
                question = Step(ask="status", of=action.name, equals="rejected")
                answer = await self._tell(question, {"action": "ask", "what": "status", "of": action.name})
                if str(answer.get("value")).lower() == "rejected":
                    return f"the OMS sent nothing, and shows {action.name} as rejected"
            if clock() > deadline_s:
                return "it sent nothing" if may_refuse and not _is_new(action) else None
        return None

    def _has_sent(self, action: Action, start: int) -> bool:
        """A query of the OMS's own, as after a Logon, is not what it was told to send."""
        sent = [message for _, message in self._context.messages(start, from_oms=True)]
        if action.action in ("status", "subscribe", "raw"):
            return any(message.get(tag.MSG_TYPE) not in SESSION_MSG_TYPES for message in sent)
        return any(map(is_request, sent))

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
        is_query = isinstance(expected[0].command, QueryOrder)

        def arrivals() -> list[Request | Bounce]:
            conduct.check_session()
            return conduct.arrivals(with_queries=is_query)

        def fitting() -> Request | None:
            requests = (one for one in arrivals() if isinstance(one, Request))
            return next((one for one in requests if self._orders.closest(expected, one)[1] is None), None)

        first = (await context.until(arrivals, line, start))[0]
        if isinstance(first, Bounce):
            conduct.take(first)
            is_meant = step.rejected == _SESSION_REJECT and first.reject[tag.MSG_TYPE] == MsgType.REJECT
            _check_answer(_SESSION_REJECT if is_meant else first.text, step.rejected, first.sent.line)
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
        self._judge(told, first, None if expected else step.rejected)
        if parse_action(line).action == "cross" and not step.rejected and self._prevented_by_house_id(first.events):
            check_cross_timing(context.venue.market, first)

    def _judge(self, told: Expected, request: Request, rejected: str | None) -> None:
        refusal = refusal_in(request.events)
        text = refusal.text(self._context.venue.setup.edition) if refusal else None
        if refusal:
            # A stale id or a wrong field explains the refusal, so both are named.
            try:
                _check_answer(text, rejected, request.sent.line)
            except StepFailedError as error:
                raise StepFailedError("; ".join([str(error), *self._orders.misfits(told, request)])) from None
        self._orders.accept(told, request)
        self._orders.check_ids(told.action, request)
        self._hear(request.events)
        if house_id := self._prevented_by_house_id(request.events):
            self._context.record.current.overtaken = f"the OMS's own self-match id {house_id} prevented the trade"
        else:
            _check_answer(text, rejected, request.sent.line)

    def _prevented_by_house_id(self, events: list[Event]) -> str | None:
        """Unless the scenario gives all its orders one id, and so means the trade to be prevented."""
        named = self._named_self_match_ids
        if len(set(named)) == 1 and None not in named:
            return None
        reports = (event for event in events if isinstance(event, OrderReport))
        ids = (one.terms.self_match_id for one in reports if one.cause and one.cause.reason is catalogue.SELF_MATCH)
        return next((one for one in ids if one not in named), None)


def _is_new(action: Action) -> bool:
    return action.action in ("order", "improve")


def _check_answer(refusal: str | None, expected_code: str | None, line: int) -> None:
    if refusal is None and expected_code:
        raise StepFailedError(f"expected the venue to refuse message {line} with {expected_code}, but it was accepted")
    if refusal is not None and refusal.partition(" ")[0] != expected_code:
        raise StepFailedError(
            f"expected {expected_code or 'the request to be accepted'}, but the venue refused it: {refusal} "
            f"(message {line})"
        )
