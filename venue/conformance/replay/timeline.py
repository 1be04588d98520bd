"""What can be read ahead in another venue's log: when the venue took each request, and who met whom."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from venue.conformance.dialects import transact_time
from venue.conformance.replay.foreign_transcript import ForeignTranscript
from venue.conformance.replay.items import TimelineItem
from venue.conformance.replay.meter import RUNNING
from venue.conformance.replay.own_trades import OwnTrades
from venue.conformance.replay.steps import Step, fill_of, step_of
from venue.conformance.replay.subjects import Subject, request_id
from venue.conformance.replay.times import time_of
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import ExecType, MsgType

# In messages.
LOOK_AHEAD = 3000
_WITHOUT_TERMS = (MsgType.ORDER_CANCEL_REQUEST, MsgType.ORDER_STATUS_REQUEST)
_CONFIRMATIONS = (
    (MsgType.ORDER_CANCEL_REQUEST, Step.CANCELLED),
    (MsgType.ORDER_CANCEL_REPLACE_REQUEST, Step.REPLACED),
    (MsgType.MULTILEG_ORDER_CANCEL_REPLACE, Step.REPLACED),
)


def timeline(transcript: ForeignTranscript) -> Iterator[TimelineItem]:
    """The recorded messages, in the order in which the venue acted."""
    untimed = transcript.hides_its_clock
    items = (
        TimelineItem(
            one, None if untimed and (one.from_client or not transact_time(one.message)) else time_of(one.message)
        )
        for one in transcript.messages(RUNNING)
    )
    return _Sequel(transcript).attach(_VenueOrder().sort(items))


@dataclass(slots=True, eq=False)
class _Placed:
    """An item, and the turn in which the venue is taken to have acted on it."""

    item: TimelineItem
    turn: "list[_Placed]"


class _VenueOrder:
    """A request moves down to its first answer, as a fill may have overtaken it on the way to the venue."""

    def __init__(self) -> None:
        # One for each message. A request that has moved on is still listed in its earlier turns.
        self._turns: deque[list[_Placed]] = deque()
        self._requests: dict[Subject, deque[_Placed]] = {}
        self._unanswered: dict[Subject, dict[_Placed, None]] = {}
        # Each change that was taken as confirmed by a report under another id, and that report.
        self._presumed: dict[_Placed, TimelineItem] = {}

    def sort(self, items: Iterable[TimelineItem]) -> Iterator[TimelineItem]:
        for item in items:
            self._take(item)
            if len(self._turns) > LOOK_AHEAD:
                yield from self._next_turn()
        while self._turns:
            yield from self._next_turn()

    def _take(self, item: TimelineItem) -> None:
        turn: list[_Placed] = []
        placed = _Placed(item, turn)
        subject = item.recorded.subject
        if item.recorded.from_client:
            self._requests.setdefault(subject, deque()).append(placed)
            self._unanswered.setdefault(subject, {})[placed] = None
        else:
            for request in self._unanswered.get(subject, ()):
                if _settles(request.item.recorded.message, item.recorded.message):
                    self._settle(request, item, turn)
                    break
            else:
                self._settle_anew(item, turn)
        turn.append(placed)
        self._turns.append(turn)

    def _settle_anew(self, answer: TimelineItem, turn: list[_Placed]) -> None:
        """If a change gets an answer of its own after all, the earlier report was the venue's doing and crossed it."""
        if not self._presumed:
            return
        message = answer.recorded.message
        for request in self._requests.get(answer.recorded.subject, ()):
            earlier = self._presumed.get(request)
            if not earlier or request_id(request.item.recorded.message) != request_id(message):
                continue
            if step_of(message) in (Step.REJECTED, step_of(earlier.recorded.message)):
                del self._presumed[request]
                earlier.is_settled = False
                request.item.acknowledged_at = None
                self._settle(request, answer, turn)
                return

    def _settle(self, request: _Placed, answer: TimelineItem, turn: list[_Placed]) -> None:
        subject = answer.recorded.subject
        self._unanswered[subject].pop(request, None)
        if request_id(request.item.recorded.message) != request_id(answer.recorded.message):
            self._presumed[request] = answer
        request.item.time_ns = answer.time_ns or request.item.time_ns
        request.item.is_settled = answer.is_settled = True
        if step_of(answer.recorded.message) in (Step.NEW, Step.REPLACED):
            request.item.acknowledged_at = answer.recorded.position
        # Requests about one order keep their sequence, even those that were never answered.
        for later in reversed(self._requests[subject]):
            later.turn = turn
            turn.append(later)
            if later is request:
                break
        turn.reverse()

    def _next_turn(self) -> Iterator[TimelineItem]:
        turn = self._turns.popleft()
        for placed in turn:
            if placed.turn is not turn:
                continue
            subject = placed.item.recorded.subject
            if placed.item.recorded.from_client:
                self._requests[subject].popleft()
                self._unanswered[subject].pop(placed, None)
                self._presumed.pop(placed, None)
                if not self._requests[subject]:
                    del self._requests[subject], self._unanswered[subject]
            yield placed.item
        turn.clear()


def _settles(request: FixMessage, answer: FixMessage) -> bool:
    step = step_of(answer)
    if request_id(request) != request_id(answer):
        # Some venues confirm a change under the order's earlier id.
        return (request[tag.MSG_TYPE], step) in _CONFIRMATIONS
    return step is not Step.PASSING or (
        request[tag.MSG_TYPE] in (MsgType.NEW_ORDER_SINGLE, MsgType.NEW_ORDER_MULTILEG)
        and answer.get(tag.EXEC_TYPE) != ExecType.PENDING_NEW
    )


class _Sequel:
    """Holds each item back until the answers and fills that follow it have been seen."""

    def __init__(self, transcript: ForeignTranscript) -> None:
        self._subjects = transcript.subjects
        self._trades = OwnTrades(transcript.in_every_fill)
        self._latest: dict[Subject, TimelineItem] = {}
        # The latest request that entered or replaced the order.
        self._latest_terms: dict[Subject, TimelineItem] = {}

    def attach(self, items: Iterable[TimelineItem]) -> Iterator[TimelineItem]:
        held: deque[TimelineItem] = deque()
        for item in items:
            self._take(item)
            held.append(item)
            if len(held) > LOOK_AHEAD:
                yield self._release(held.popleft())
        yield from map(self._release, held)

    def _take(self, item: TimelineItem) -> None:
        subject = item.recorded.subject
        if item.recorded.from_client:
            self._latest[subject] = item
            if item.recorded.message[tag.MSG_TYPE] not in _WITHOUT_TERMS:
                self._latest_terms[subject] = item
            self._trades.note_request(item)
            return
        if request := self._latest.get(subject):
            request.answers.append(item)
        if fill := fill_of(item.recorded.message):
            item.fill = fill
            if request or self._subjects.is_named_by_a_request(subject):
                self._trades.note_fill(item, self._latest_terms.get(subject))

    def _release(self, item: TimelineItem) -> TimelineItem:
        for requests in (self._latest, self._latest_terms):
            if requests.get(item.recorded.subject) is item:
                del requests[item.recorded.subject]
        if item.trade:
            self._trades.let_go(item)
        return item
