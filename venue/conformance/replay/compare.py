"""Comparing a run with its recording, order by order. Only an order's first difference is reported."""

from collections.abc import Collection, Iterator
from typing import Generic, NamedTuple, TypeVar

from venue.conformance.dialects import MARKED_DIALECTS, field_label, message_name
from venue.conformance.findings import Result
from venue.conformance.replay.corrections import corrected_tags
from venue.conformance.replay.differences import Differences
from venue.conformance.replay.fields import code_of, exact_differences, tolerant_differences
from venue.conformance.replay.run import Answer, Doubt, Run
from venue.conformance.replay.steps import Step, fill_of, step_of
from venue.conformance.replay.subjects import Subject
from venue.conformance.replay.transcript import RecordedMessage
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.dialects.common.order_states import PENDING
from venue.fix.values import MsgType
from venue.reference.codes import replay as catalogue
from venue.reference.codes.reasons import Refusal

_NOT_COMPARED = (Step.PASSING, Step.AMENDED_TRADE)
_ENDS = (Step.CANCELLED, Step.EXPIRED)
# TimeInForce(59): immediate or cancel, and fill or kill.
_IMMEDIATE = ("3", "4")
Item = TypeVar("Item", RecordedMessage, Answer)


class _Difference(NamedTuple):
    position: int
    refusal: Refusal
    # What it shares with others of the same cause.
    about: str


class _Queue(Generic[Item]):
    """One order's answers, read from disk one at a time."""

    def __init__(self, items: Iterator[Item]) -> None:
        self._items: Iterator[Item] = items
        self.head: Item | None = next(items, None)

    def drop(self) -> None:
        self.head = next(self._items, None)


def compare(run: Run, ignored: Collection[int], result: Result) -> None:
    comparison = _Comparison(run, ignored)
    differences = Differences(run, result)
    for subject in run.subjects():
        difference = comparison.first_difference(subject)
        if doubt := comparison.doubt(subject, difference):
            differences.add_doubt(subject, doubt)
        elif difference:
            differences.add(subject, difference.position, difference.refusal, about=difference.about)
    differences.sort()
    result.facts |= {"requests replayed": run.requests, "answers compared": comparison.compared}


class _Comparison:
    def __init__(self, run: Run, ignored: Collection[int]) -> None:
        self._run = run
        self._transcript = run.transcript
        self._ignored = {*ignored, *run.transcript.log.masked_tags}
        self.compared = 0

    def doubt(self, subject: Subject, difference: _Difference | None) -> Doubt | None:
        """Why the log cannot settle this order, if it cannot."""
        if self._run.exact:
            return None
        # Each side of an Improve has reports of its own, and no request.
        if not (self._transcript.has_request(subject) or self._run.has_answers_about(subject)):
            return Doubt(self._transcript.first_position(subject), "the request behind this answer is not in the log")
        doubt = self._run.undecidable.get(subject)
        if doubt and (difference is None or doubt.position <= difference.position):
            return doubt
        if difference is None:
            return None
        position = difference.position
        is_unexpected = difference.refusal.reason is catalogue.ANSWER_UNEXPECTED
        entered_at = self._transcript.first_position(subject) if self._transcript.has(subject) else position
        hidden = self._transcript.hidden.first_about(subject, entered_at=entered_at)
        if hidden is not None and (hidden <= position or is_unexpected):
            return Doubt(hidden, "a message was masked, cut short or lost when it was logged")
        if self._run.untimed and "CROSS_" in difference.refusal.sentence:
            return Doubt(position, "the venue ran on a clock of its own, which trade requests and rejects do not show")
        if is_unexpected:
            ours = difference.refusal.sentence.partition(": ")[2]
            if position > self._transcript.last_answers.get(subject.client, -1):
                return Doubt(position, f"the log has no answers from here on; {ours}")
            if self._is_left_pending(subject, position):
                return Doubt(position, f"the request is still pending when the log ends; {ours}")
        return None

    def _is_left_pending(self, subject: Subject, position: int) -> bool:
        is_pending = False
        for answer in self._transcript.answers_about(subject):
            is_pending = answer.position > position and answer.message.get(tag.ORD_STATUS) in PENDING
        return is_pending

    def first_difference(self, subject: Subject) -> _Difference | None:
        exact = self._run.exact
        recorded = _Queue(one for one in self._transcript.answers_about(subject) if exact or _is_compared(one.message))
        replayed = _Queue(one for one in self._run.answers_about(subject) if exact or _is_compared(one.message))
        while (entry := recorded.head) and (answer := replayed.head):
            theirs = entry.message
            ours = answer.message
            replayed.drop()
            is_their_lapse = answer.is_lapse and _tells_of_lapse(theirs, ours, replayed.head)
            if is_their_lapse or (not exact and _both_end_a_remainder(theirs, ours)):
                ours = _in_their_words(ours, theirs)
            elif (answer.is_lapse and replayed.head) or (not exact and _is_left_out(ours, theirs)):
                continue
            recorded.drop()
            if exact and entry.entry.cut:
                continue
            self.compared += 1
            if step_of(theirs) is not step_of(ours):
                refusal = catalogue.ANSWER_DIFFERS(subject=subject, recorded=_tell(theirs), replayed=_tell(ours))
                return _Difference(
                    entry.position, refusal, f"{_kind(theirs)} in the log, {_our_kind(ours)} in the replay"
                )
            if not exact:
                theirs = _joined(theirs, ours, recorded)
                ours = _joined(ours, theirs, replayed)
            ignored = {*self._ignored, *corrected_tags(theirs, ours)} if self._run.before_matrices else self._ignored
            if fields := (exact_differences if exact else tolerant_differences)(theirs, ours, ignored):
                refusal = catalogue.FIELD_DIFFERS(subject=subject, fields="; ".join(fields.values()))
                return _Difference(entry.position, refusal, ", ".join(map(field_label, fields)))
        if entry:
            refusal = catalogue.ANSWER_MISSING(subject=subject, recorded=_tell(entry.message))
            return _Difference(entry.position, refusal, _kind(entry.message))
        while answer := replayed.head:
            # Many venues accept quotes and requests in silence, and let orders lapse in silence.
            if exact or not (answer.is_lapse or step_of(answer.message) is Step.OTHER):
                refusal = catalogue.ANSWER_UNEXPECTED(subject=subject, replayed=_tell(answer.message))
                return _Difference(answer.cause, refusal, _our_kind(answer.message))
            replayed.drop()
        return None


def _tells_of_lapse(theirs: FixMessage, lapse: FixMessage, following: Answer | None) -> bool:
    """Whether theirs reports this end of the order, and neither answers a later request nor ends a later order."""
    step = step_of(theirs)
    if step not in _ENDS or theirs.get(tag.CL_ORD_ID) not in (None, lapse.get(tag.CL_ORD_ID)):
        return False
    return following is None or step_of(following.message) is not step


def _both_end_a_remainder(theirs: FixMessage, ours: FixMessage) -> bool:
    """Whether both delete what an order could not trade at once."""
    if ours.get(tag.TIME_IN_FORCE) not in _IMMEDIATE or ours.get(tag.ORIG_CL_ORD_ID) not in (
        None,
        ours.get(tag.CL_ORD_ID),
    ):
        return False
    return step_of(theirs) in _ENDS and step_of(ours) in _ENDS


def _in_their_words(ours: FixMessage, theirs: FixMessage) -> FixMessage:
    """What one venue calls an expiry, another calls a cancellation."""
    words = [(number, theirs[number]) for number in (tag.EXEC_TYPE, tag.ORD_STATUS) if number in theirs]
    return FixMessage.of([*words, *ours.pairs]) if step_of(theirs) is not step_of(ours) else ours


def _is_compared(message: FixMessage) -> bool:
    return message[tag.MSG_TYPE] != MsgType.REJECT and step_of(message) not in _NOT_COMPARED


def _is_left_out(ours: FixMessage, theirs: FixMessage) -> bool:
    """Whether ours is an acknowledgement that the other venue folded into what happened next."""
    step = step_of(ours)
    following = step_of(theirs)
    if step is Step.REPLACED:
        return following is Step.FILL and ours.get(tag.CL_ORD_ID) == theirs.get(tag.CL_ORD_ID)
    return step in (Step.NEW, Step.OTHER) and following in (Step.FILL, Step.CANCELLED, Step.EXPIRED)


def _joined(report: FixMessage, other: FixMessage, following: _Queue[RecordedMessage] | _Queue[Answer]) -> FixMessage:
    """One venue reports each trade, another each price: add up fills at one price until they reach the other's."""
    fill = fill_of(report)
    wanted = fill_of(other)
    if not fill or not wanted:
        return report
    price, quantity = fill
    while quantity < wanted.quantity and following.head:
        later = following.head.message
        more = fill_of(later)
        if more is None or more.price != price:
            break
        quantity += more.quantity
        report = FixMessage.of([(tag.LAST_QTY, str(quantity)), *later.pairs])
        following.drop()
    return report


def _tell(message: FixMessage) -> str:
    step = step_of(message)
    msg_type = message[tag.MSG_TYPE]
    shown = (tag.LAST_QTY, tag.LAST_PX) if step is Step.FILL else (tag.TEXT,)
    details = [message_name(msg_type, *MARKED_DIALECTS)] if step in (Step.OTHER, Step.PASSING) else []
    details += [f"{field_label(number)} {message[number]}" for number in shown if message.get(number)]
    return printable(f"{step} ({', '.join(details)})" if details else step.value)


def _kind(message: FixMessage) -> str:
    step = step_of(message)
    if step in (Step.OTHER, Step.PASSING):
        return printable(f"{step} ({message_name(message[tag.MSG_TYPE], *MARKED_DIALECTS)})")
    return step.value


def _our_kind(message: FixMessage) -> str:
    code = code_of(message)
    return f"{_kind(message)} ({code})" if code else _kind(message)
