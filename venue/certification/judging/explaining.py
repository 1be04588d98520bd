"""Which of a failed attempt's messages explain the failure."""

import re

from venue.certification.outcome import Attempt, Seen, Status, StepOutcome
from venue.certification.scenarios.scenario import SESSION_ACTIONS, Step, action_in
from venue.fix import tags as tag
from venue.fix.codec import parse
from venue.fix.values import MsgType

# The subject of a question about a position. No order has a name with a space in it.
POSITION = "the position"

_CITED_LINE = re.compile(r"\bmessage (?:(\S+):)?(\d+)\b")
_CITED_SESSION = re.compile(r"^on session (\S+):")
_ORDER_IDS = {tag.CL_ORD_ID: "client", tag.ORIG_CL_ORD_ID: "client", tag.ORDER_ID: "venue"}
_NO_ID = ("NONE", "[N/A]")


def subject_of(step: Step) -> str:
    """The order that a step is about, or `POSITION`. The two orders of a cross or an Improve go by its name."""
    if step.ask == "position":
        return POSITION
    if step.asks_of_instrument:
        return ""
    name = action_in(step.oms).name if step.oms and step.oms not in SESSION_ACTIONS else step.of
    return (name or "").partition(".")[0]


def cited_in(reason: str, messages: list[Seen]) -> list[Seen]:
    """Those that a reason names, as in "on session DROP: ... in message 12", or "in message CLIENT:12"."""
    session = next(iter(_CITED_SESSION.findall(reason)), "")
    places = {(named or session, int(line)) for named, line in _CITED_LINE.findall(reason)}
    return [message for message in messages if (message.session, message.line) in places]


def explaining(attempt: Attempt) -> list[Seen]:
    """Those that the reason cites, those of the failed step, and all about the same order; in the steps' order."""
    if attempt.status is not Status.FAILED:
        return []
    messages = [message for step in attempt.steps for message in step.in_order]
    failed = next((step for step in attempt.steps if step.status is Status.FAILED), StepOutcome(""))
    found = {*cited_in(attempt.reason, messages), *_about(failed.subject, attempt.steps)}
    last = next((step for step in attempt.steps[::-1] if step.status is not Status.NOT_REACHED), failed)
    names_an_order = failed.subject or any(message.is_client for message in found)
    if not (found and names_an_order) and found <= set(last.messages):
        # The OMS has reacted wrongly or not at all, so show what it had to react to.
        found.update(_telling(last))
        found.update(next(filter(None, (_telling(step) for step in attempt.steps[::-1] if step is not last)), []))
    found.update(_telling(failed))
    if failed.subject != POSITION:
        found.update(_of_the_same_orders(found, messages))
        found.update(_of_the_same_orders(_routed(found, attempt.steps), messages))
    return [message for message in messages if message in found] or failed.messages


def _telling(step: StepOutcome) -> list[Seen]:
    """Without the Heartbeats and TestRequests by which the venue keeps in step with the OMS."""
    return [message for message in step.messages if not is_routine(message)]


def is_routine(seen: Seen) -> bool:
    message = parse(seen.text)
    is_keep_alive = message.get(tag.MSG_TYPE) in (MsgType.HEARTBEAT, MsgType.TEST_REQUEST)
    return is_keep_alive and message.get(tag.TEST_REQ_ID, "sync").startswith("sync")


def _about(subject: str, steps: list[StepOutcome]) -> list[Seen]:
    if subject == POSITION:
        return [message for step in steps for message in step.messages if _moves_a_position(message)]
    named = [step for step in steps if subject and step.subject == subject]
    return [message for step in named for message in _telling(step) if message.from_oms]


def _routed(known: set[Seen], steps: list[StepOutcome]) -> set[Seen]:
    """An order has other ids at the client than at the exchange. The step that entered it has both."""
    found = set()
    for step in steps:
        requests = {one for one in _telling(step) if one.is_client != one.from_oms}
        if any(one.is_client for one in requests) and requests & known:
            found |= requests
    return found


def _moves_a_position(seen: Seen) -> bool:
    """A fill, a bust or a correction, an off-book trade, or a give-up."""
    message = parse(seen.text)
    has_traded = any(message.get(number, "0").strip("0.") for number in (tag.LAST_QTY, tag.ALLOC_QTY))
    return seen.from_oms == seen.is_client and (has_traded or tag.EXEC_REF_ID in message or tag.ALLOC_STATUS in message)


def _of_the_same_orders(known: set[Seen], messages: list[Seen]) -> set[Seen]:
    ids = {message: _order_ids(message) for message in messages}
    wanted = {one for message in known for one in ids[message]}
    # A replace gives an order a new ClOrdID(11), so each message may bring ids that lead to more.
    while more := {one for own in ids.values() if own & wanted for one in own} - wanted:
        wanted |= more
    return {message for message in messages if ids[message] & wanted}


def _order_ids(seen: Seen) -> set[tuple[bool, str, str]]:
    pairs = parse(seen.text).pairs
    return {
        (seen.is_client, _ORDER_IDS[number], value)
        for number, value in pairs
        if number in _ORDER_IDS and value not in _NO_ID
    }
