"""The step `subscribe`. Depth and kind of update are the OMS's choice, so its book is judged and not its fields."""

from venue.certification.context import ScenarioContext, StepFailedError
from venue.client.actions import Action
from venue.engine.model.terms import InstrumentRef
from venue.engine.rules.checks.instruments import find_book
from venue.fix import tags as tag
from venue.fix.values import MsgType

_SUBSCRIPTION = "35=V|263=1"


async def await_subscription(context: ScenarioContext, action: Action, start: int) -> None:
    """Until the venue has sent a snapshot of the instrument. Raises StepFailedError."""
    instrument = find_book(context.venue.market, InstrumentRef(action.instrument, action.symbol)).instrument
    await context.sent_with(_SUBSCRIPTION, start)

    def has_snapshot() -> bool:
        sent = [message for _, message in context.messages(start, from_oms=True)]
        ids = {one.get(tag.MD_REQ_ID) for one in sent if one.get(tag.SUBSCRIPTION_REQUEST_TYPE) == "1"}
        answers = [one for _, one in context.messages(start, from_oms=False) if one.get(tag.MD_REQ_ID, "") in ids]
        refusals = [one for one in answers if one[tag.MSG_TYPE] == MsgType.MARKET_DATA_REQUEST_REJECT]
        if any(one.get(tag.SECURITY_ID) == str(instrument.id) for one in answers):
            return True
        if refusals:
            raise StepFailedError(f"expected a subscription, but the venue refused it: {refusals[0].get(tag.TEXT)}")
        return False

    await context.until(has_snapshot, f"a subscription to {instrument.name}", start)
