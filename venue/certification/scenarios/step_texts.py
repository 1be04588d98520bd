"""A step in words, for the operator and the report."""

from collections.abc import Callable, Sequence

from venue.certification.scenarios.contract_names import contract_with_id, contracts_in
from venue.certification.scenarios.instrument_questions import INSTRUMENT_QUESTIONS
from venue.certification.scenarios.plain_words import act_in_words, fault_in_words, line_in_words, message_in_words
from venue.certification.scenarios.scenario import SESSION_ACTIONS, Step
from venue.client.actions import CHANGES
from venue.engine.model.market import Market

# From a scenario's name for an order to a sentence with its ids; empty if no such order has been sent.
OrderIds = Callable[[str], str]

_QUESTIONS = {
    "status": "Is order {} open, filled, cancelled, rejected or expired in the OMS?",
    "acknowledged": "Does the OMS show order {} as acknowledged by the venue, yes or no?",
    "triggered": "Does the OMS show order {} as triggered, yes or no?",
    "filled": "How many contracts of order {} does the OMS show as filled?",
    "open": "How many contracts of order {} does the OMS show as open?",
    "quantity": "What total quantity does the OMS show for order {}?",
    "price": "What limit does the OMS show for order {}?",
    "average_price": "What average price does the OMS show for order {}?",
    "position": "By how many contracts has the OMS's position in {} changed in this scenario? Negative if it sold.",
    **{what: f"What does the OMS show as the {one.label}?" for what, one in INSTRUMENT_QUESTIONS.items()},
}
_LABELS = {
    "status": "status of {}",
    "acknowledged": "whether {} is acknowledged",
    "triggered": "whether {} is triggered",
    "filled": "filled quantity of {}",
    "open": "open quantity of {}",
    "quantity": "total quantity of {}",
    "price": "limit of {}",
    "average_price": "average price of {}",
    "position": "change of position in {} in this scenario (negative if sold)",
    **{what: one.label for what, one in INSTRUMENT_QUESTIONS.items()},
}
_SESSION_STEPS = {
    "logon": "Log on, keeping the sequence numbers.",
    "logon reset": "Log on with ResetSeqNumFlag(141)=Y.",
    "logout": "Log out.",
    "restart": "Kill the OMS, without a Logout. Start it again, and log on, keeping the sequence numbers.",
}
_SESSIONS = {"drop_copy": "On the drop copy session:", "second": "On the second session:"}


def step_text(step: Step) -> str:
    return _with_remark(_bare_text(step), step.say)


def text_in_full(step: Step, fill: Callable[[str], str], market: Market, order_ids: OrderIds) -> str:
    """When the step is due: `fill` puts in the ids that the venue has given out, and what it is about is named."""
    line = fill("" if step.oms in SESSION_ACTIONS else step.oms or step.market or "")
    notes = contracts_in(line, market) if line else contract_with_id(fill(step.of or ""), market)
    if step.oms and line:
        action, _, rest = line.partition(" ")
        order = rest.partition(" ")[0] if action in CHANGES else ""
        notes += filter(None, [line_in_words(line), order_ids(order)])
    return _with_remark(" ".join([fill(_bare_text(step)), *(f"[{note}]" for note in notes)]), fill(step.say or ""))


def subject_in_full(step: Step, fill: Callable[[str], str], market: Market, order_ids: OrderIds) -> str:
    """What an `ask` step is about, as the OMS knows it. Empty if there is nothing to add."""
    subject = fill(step.of or "")
    if step.ask != "position" and step.ask not in INSTRUMENT_QUESTIONS:
        return order_ids(subject)
    # Only a whole line can be parsed for its instrument.
    names = contracts_in(f"buy 1 {subject}", market)
    return f"{subject} means the {names[0]}" if names else ""


def _bare_text(step: Step) -> str:
    sender = "Another session of the firm" if step.colleague else f"Firm {step.firm}"
    message = message_in_words(step.send or step.expect or step.repeat or "")
    texts = {
        "oms": _SESSION_STEPS.get(step.oms or "", f"Make the OMS send: {step.oms}"),
        "market": f"{sender} sends: {step.market}",
        "exchange": act_in_words(step.exchange or "", step.body),
        "advance_ms": f"Business time jumps {(step.advance_ms or 0) / 1000:g} s ahead.",
        "fault": fault_in_words(step.fault or "", step.body),
        "send": f"The venue sends {message}.",
        "expect": f"The OMS must send {message} by itself.",
        "repeat": f"The venue sends its latest {message} again, with a new MsgSeqNum(34) and PossResend(97)=Y.",
        "notices_silence": "The OMS must notice by itself that the line is silent. That can take a minute.",
        "heartbeats": "The line is idle, and the OMS must send a Heartbeat(0) by itself.",
        "ends_session": "The OMS must end the session by itself.",
        "quiet": f"For {step.seconds or 1:g} s, the OMS must send no further request.",
        "ask": _QUESTIONS[step.ask or "status"].format(step.of),
    }
    notes = [
        f"(the answer will be {step.seconds:g} s late)" if step.oms and step.seconds else None,
        step.overtaken_by and f"(overtaken by: {step.overtaken_by})",
        step.rejected and f"(it will be refused: {step.rejected})",
    ]
    return " ".join(filter(None, [_SESSIONS.get(step.session or ""), texts[step.kind], *notes]))


def _with_remark(text: str, remark: str | None) -> str:
    """Straight after a price or a name, a remark would read as part of the order."""
    if not remark:
        return text
    return f"{text} {remark}" if text.endswith((".", "?", ")", "]")) else f"{text} ({remark})"


def value_label(step: Step) -> str:
    return _LABELS[step.ask or "status"].format(step.of) + (f" ({step.say})" if step.say else "")


def question_text(steps: Sequence[Step]) -> str:
    """One question for these `ask` steps."""
    if len(steps) == 1:
        return step_text(steps[0])
    return f"What does the OMS show, on one line: {'; '.join(map(value_label, steps))}?"
