"""Asking the OMS what it shows, and giving it time to book what it was sent."""

import asyncio
from collections.abc import Awaitable, Callable
from decimal import Decimal
from typing import Any

from venue.certification.attended.answers import NOT_SHOWN
from venue.certification.context import ScenarioContext, StepFailedError
from venue.certification.scenarios.scenario import Step

Ask = Callable[[], Awaitable[dict[str, Any]]]

# In a client's answer, the words that its reports may equally stand for. No hook's JSON can have this key.
SAME_AS: Any = object()
_TELL_AGAIN_S = 0.2
_ASK_AGAIN_S = 0.01
# Each further pause is this share of the time waited so far.
_BACK_OFF = 0.1


async def insist(context: ScenarioContext, tell: Ask) -> None:
    """Tell the hook again while it answers with an error, as it may while its OMS gets ready."""
    clock = asyncio.get_running_loop().time
    deadline_s = clock() + context.patience_s
    while error := (await tell()).get("error"):
        if clock() > deadline_s:
            raise StepFailedError(f"the hook reports: {error}")
        await asyncio.sleep(_TELL_AGAIN_S)


async def ask_person(context: ScenarioContext, step: Step, ask: Ask, *, may_be_missing: bool) -> str:
    """`may_be_missing` is for an order that the OMS has refused itself, and so need not have kept."""
    await context.sync()
    answer = await ask()
    if may_be_missing and answer.get("value") == NOT_SHOWN:
        return f"The OMS did not take {step.of}."
    if not is_right(answer, step):
        raise StepFailedError(_complaint(answer, step))
    return f"The OMS shows {answer.get('value')}."


async def ask_hook(context: ScenarioContext, step: Step, ask: Ask) -> str:
    """Asks until the value is right. It counts only once the OMS has had time to book every report."""
    clock = asyncio.get_running_loop().time
    booking = context.record.booking
    await context.sync()
    has_news = booking.has_news
    deadline_s = clock() + context.patience_s
    was_wrong = was_right = False
    while True:
        asked_s = clock()
        answer = await ask()
        if is_right(answer, step):
            if not was_right and (has_news or was_wrong):
                booking.measured(asked_s - booking.read_s if was_wrong else None)
            was_right = True
            if asked_s >= booking.booked_s:
                return f"The OMS shows {answer.get('value')}."
            await asyncio.sleep(booking.booked_s - clock())
        elif asked_s > deadline_s:
            in_passing = "; it was right only until the latest report was booked" if was_right else ""
            raise StepFailedError(_complaint(answer, step) + in_passing)
        else:
            was_wrong = True
            await pause_before_asking_again(asked_s - booking.read_s)


async def pause_before_asking_again(waited_s: float) -> None:
    await asyncio.sleep(max(_ASK_AGAIN_S, _BACK_OFF * min(waited_s, 1)))


def _complaint(answer: dict[str, Any], step: Step) -> str:
    what = (step.ask or "").replace("_", " ")
    came = f"the hook reports: {answer['error']}" if answer.get("error") else f"it shows {answer.get('value')}"
    return f"expected the OMS to show {what} {step.equals} for {step.of}, but {came}"


def is_right(answer: dict[str, Any], step: Step) -> bool:
    value, expected = str(answer.get("value")), str(step.equals)
    if answer.get("error"):
        return False
    if expected in answer.get(SAME_AS, ()):
        return True
    try:
        return abs(Decimal(value) - Decimal(expected)) <= step.tolerance
    except ArithmeticError:
        return value.strip().lower().replace("canceled", "cancelled") == expected
