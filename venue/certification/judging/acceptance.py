"""Whether the venue took or refused a request as its step says, allowing for the OMS's own self-match id."""

from collections.abc import Callable

from venue.certification.context import Request, ScenarioContext, StepFailedError
from venue.certification.judging.told_orders import Expected, ToldOrders, refusal_in
from venue.client.actions import CHANGES, Action
from venue.engine.model.commands import NewOrder, ReplaceOrder
from venue.engine.model.events import Event, OrderReport
from venue.engine.model.terms import SelfMatchInstruction
from venue.reference.codes import catalogue


class Acceptance:
    """`hear` gets what each accepted request caused."""

    def __init__(self, context: ScenarioContext, orders: ToldOrders, hear: Callable[[list[Event]], None]) -> None:
        self._context = context
        self._orders = orders
        self._hear = hear
        # One for each order that the scenario has asked for; None if it named no id.
        self._named_self_match_ids: list[str | None] = []
        self._named_instructions: set[str | None] = set()

    def note(self, action: Action) -> None:
        """Called with each action that the OMS is about to be told."""
        if action.action not in CHANGES:
            self._named_self_match_ids.append(action.self_match_id)
            self._named_instructions.add(action.self_match_instruction)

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
        elif house_id := _id_in_place_of_a_market_wide_one(told.action, request):
            self._context.record.current.overtaken = f"the OMS's own self-match id {house_id} is not the other firm's"
        elif instruction := self._house_instruction(request):
            self._context.record.current.overtaken = f"the OMS's own self-match instruction is to {instruction}"
        else:
            check_answer(text, rejected, request.sent.line)

    def _house_instruction(self, request: Request) -> str | None:
        """One that no step named, if it made a self-match end otherwise than the edition's default would."""
        if not (isinstance(request.command, NewOrder | ReplaceOrder) and _self_matches(request.events)):
            return None
        instruction = request.command.terms.self_match_instruction
        if not self._context.venue.setup.edition.self_match_instructions or instruction in self._named_instructions:
            return None
        return (
            None if instruction in (None, SelfMatchInstruction.CANCEL_PASSIVE) else f"{instruction}".replace("_", " ")
        )

    def prevented_by_house_id(self, events: list[Event]) -> str | None:
        """Unless the scenario gives all its orders one id, and so means the trade to be prevented."""
        named = self._named_self_match_ids
        if len(set(named)) == 1 and None not in named:
            return None
        ids = (report.terms.self_match_id for report in _self_matches(events))
        return next((one for one in ids if one not in named), None)


def _id_in_place_of_a_market_wide_one(told: Action, request: Request) -> str | None:
    if not (told.self_match_scope and isinstance(request.command, NewOrder)):
        return None
    sent = request.command.terms.self_match_id
    return None if sent == told.self_match_id else sent


def _self_matches(events: list[Event]) -> list[OrderReport]:
    reports = (event for event in events if isinstance(event, OrderReport))
    return [one for one in reports if one.cause and one.cause.reason.code == catalogue.SELF_MATCH.code]


def check_answer(refusal: str | None, expected_code: str | None, line: int) -> None:
    if refusal is None and expected_code:
        raise StepFailedError(f"expected the venue to refuse message {line} with {expected_code}, but it was accepted")
    if refusal is not None and refusal.partition(" ")[0] != expected_code:
        raise StepFailedError(
            f"expected {expected_code or 'the request to be accepted'}, but the venue refused it: {refusal} "
            f"(message {line})"
        )
