"""Telling a hook or a person to send a request, until it goes out or the OMS has refused it."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Any

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.conduct import is_request
from venue.certification.operators import Operator
from venue.certification.scenarios.needs import for_client
from venue.certification.scenarios.scenario import Step
from venue.client.actions import WITH_SIDES, Action, sides_of
from venue.fix import tags as tag
from venue.fix.values import SESSION_MSG_TYPES

Tell = Callable[[Step, dict[str, Any]], Awaitable[dict[str, Any]]]

_TELL_AGAIN_S = 0.2


class Instructor:
    """`tell` returns the operator's answer, errors included."""

    def __init__(self, context: ScenarioContext, operator: Operator, tell: Tell) -> None:
        self._context = context
        self._operator = operator
        self._tell = tell
        self._attended = operator.attended
        self._faults = context.venue.faults
        self._comp_id = context.session.comp_id
        # The orders that the hook would not take, and so need not know.
        self.never_entered: set[str | None] = set()
        # Those of which a person has said that the OMS will not send them.
        self.refused_by_word: set[str | None] = set()

    async def instruct(self, step: Step, action: Action, line: str, start: int) -> str | None:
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
                self.never_entered |= _names(action) if error and _is_new(action) else set()
                return refusal
            if is_final:
                raise StepFailedError(f"expected {line}, but {refusal}")

    async def _refusal_by_word(self, action: Action, line: str, start: int) -> str | None:
        """Only the person can tell that nothing will go out."""
        said = self._operator.await_refusal()
        await self._context.until(lambda: self._has_sent(action, start) or said.is_set(), line, start)
        if self._has_sent(action, start):
            return None
        self.refused_by_word |= _names(action) if _is_new(action) else set()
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


def _is_new(action: Action) -> bool:
    return action.action in ("order", *WITH_SIDES)


def _names(action: Action) -> set[str | None]:
    return {order.name for order, _ in sides_of(action)} if action.action in WITH_SIDES else {action.name}
