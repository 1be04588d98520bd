"""Whether the venue took or refused a request as its step says, allowing for the OMS's own self-match id."""

from collections.abc import Callable

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.told_orders import Expected, ToldOrders, refusal_in
from venue.client.actions import CHANGES, Action
from venue.engine.model.events import Event, OrderReport
from venue.reference.codes import catalogue


class Acceptance:
    """`hear` gets what each accepted request caused."""

    def __init__(self, context: ScenarioContext, orders: ToldOrders, hear: Callable[[list[Event]], None]) -> None:
        self._context = context
        self._orders = orders
        self._hear = hear
        # One for each order that the scenario has asked for; None if it named no id.
        self._named_self_match_ids: list[str | None] = []

    def note(self, action: Action) -> None:
        """Called with each action that the OMS is about to be told."""
        if action.action not in CHANGES:
            self._named_self_match_ids.append(action.self_match_id)

    def judge(self, told: Expected, request: Request, rejected: str | None) -> None:
        refusal = refusal_in(request.events)
        text = refusal.text(self._context.venue.setup.edition) if refusal else None
        if refusal:
            # A stale id or a wrong field explains the refusal, so both are named.
            try:
                check_answer(text, rejected, request.sent.line)
            except StepFailedError as error:
                raise StepFailedError("; ".join([str(error), *self._orders.misfits(told, request)])) from None
        self._orders.accept(told, request)
        self._orders.check_ids(told.action, request)
        self._hear(request.events)
        if house_id := self.prevented_by_house_id(request.events):
            self._context.record.current.overtaken = f"the OMS's own self-match id {house_id} prevented the trade"
        else:
            check_answer(text, rejected, request.sent.line)

    def prevented_by_house_id(self, events: list[Event]) -> str | None:
        """Unless the scenario gives all its orders one id, and so means the trade to be prevented."""
        named = self._named_self_match_ids
        if len(set(named)) == 1 and None not in named:
            return None
        reports = (event for event in events if isinstance(event, OrderReport))
        ids = (
            one.terms.self_match_id
            for one in reports
            if one.cause and one.cause.reason.code == catalogue.SELF_MATCH.code
        )
        return next((one for one in ids if one not in named), None)


def check_answer(refusal: str | None, expected_code: str | None, line: int) -> None:
    if refusal is None and expected_code:
        raise StepFailedError(f"expected the venue to refuse message {line} with {expected_code}, but it was accepted")
    if refusal is not None and refusal.partition(" ")[0] != expected_code:
        raise StepFailedError(
            f"expected {expected_code or 'the request to be accepted'}, but the venue refused it: {refusal} "
            f"(message {line})"
        )
