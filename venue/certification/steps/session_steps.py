"""Taking each step of a scenario to the session that it is for."""

from collections.abc import Collection
from contextlib import suppress

from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.judging.audit import Audit
from venue.certification.operators import Operator, OperatorGoneError
from venue.certification.other_sessions import other_sessions
from venue.certification.outcome import Seen
from venue.certification.scenarios.scenario import Step
from venue.certification.steps.step_runner import StepRunner
from venue.client.composers import composer_of


class SessionSteps:
    """Each session has a step runner of its own, and so is judged as the first is. Close it after the scenario."""

    def __init__(self, context: ScenarioContext, operator: Operator, steps: list[Step]) -> None:
        self._operator = operator
        sessions = other_sessions(context.venue, context.session)
        self._others = {
            name: context.beside(sessions[name].comp_id) for name in {step.session for step in steps if step.session}
        }
        self._first = StepRunner(context, operator, composer_of(context.session))
        self._runners = {
            name: StepRunner(one, operator, composer_of(one.session)) for name, one in self._others.items()
        }
        self._audit = Audit([context, *self._others.values()], operator)

    def seen_on_others(self, known: Collection[Seen]) -> list[Seen]:
        """The messages of the other sessions, but for those that earlier steps have."""
        seen = (one._replace(session=other.session.comp_id) for other in self._others.values() for one in other.seen(0))
        return [one for one in seen if one not in known]

    def describe(self, step: Step) -> str:
        return (self._runners[step.session] if step.session else self._first).describe(step)

    def describe_subject(self, step: Step) -> str:
        """An order that is asked about may have come over any session."""
        return next(filter(None, (one.describe_subject(step) for one in (self._first, *self._runners.values()))), "")

    async def run(self, step: Step) -> str:
        self._audit.note(step)
        if step.ask:
            for other in self._others.values():
                await other.sync()
        if not step.session:
            return await self._first.run(step)
        try:
            return await self._runners[step.session].run(step)
        except StepFailedError as error:
            raise StepFailedError(f"on session {self._others[step.session].session.comp_id}: {error}") from None

    async def audit_between(self, done: Step, due: Step) -> None:
        await self._audit.between(done, due, self._order_names())

    async def audit_at_end(self) -> None:
        """Raises StepFailedError for the first wrong value that an audit has found in this scenario."""
        await self._audit.at_end(self._order_names())
        if self._audit.finding:
            raise StepFailedError(self._audit.finding)

    def _order_names(self) -> dict[int, str]:
        runners = (self._first, *self._runners.values())
        return {order_id: name for runner in runners for order_id, name in runner.order_names().items()}

    async def finish(self) -> None:
        """Raises StepFailedError for anything that the OMS has sent, on any session, and no step asked for."""
        self._first.finish()
        for name, other in self._others.items():
            try:
                await other.sync()
                self._runners[name].finish()
            except StepFailedError as error:
                raise StepFailedError(f"on session {other.session.comp_id}: {error}") from None

    async def close(self) -> None:
        """After a failure the other sessions are still on, and would bring their reports into the next scenario."""
        self._audit.close()
        for name, other in self._others.items():
            other.close()
            if other.is_logged_on:
                with suppress(OperatorGoneError):
                    text = f"Log the session {other.session.comp_id} out."
                    await self._operator.tell({"action": "logout", "session": name, "text": text})
