"""Putting messages that stand in the wrong order back in turn, so that this is one finding and causes no others."""

from itertools import islice

from venue.conformance.checks.sequence.direction import Direction, is_poss_dup
from venue.conformance.findings import Severity
from venue.conformance.logs.clocks import REQUESTS
from venue.conformance.logs.entries import Logged, number_in
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.recording import read_prefix
from venue.fix.timestamps import parse_timestamp
from venue.fix.values import MsgType
from venue.reference.codes import logs as catalogue_logs
from venue.reference.times import SECOND_NS

# How many of its sender's messages one may have overtaken.
_FURTHEST = 20
# After so many searches in vain, the log is one of gaps or of reports without requests, and searching stops.
_PATIENCE = 200
_REMEMBERED_IDS = 4096


class Turns:
    def __init__(self, own: Direction) -> None:
        self._own = own
        self._patience = _PATIENCE
        # The ClOrdIDs of the peer's latest requests, and of those before them.
        self.asked: set[str | None] = {None}
        self._asked_before: set[str | None] = set()

    def note_request(self, request: FixMessage) -> None:
        self._note(request.get(tag.CL_ORD_ID))
        if tag.NO_SIDES in request:
            self.asked.update(value for number, value in request.pairs if number == tag.CL_ORD_ID)

    def _note(self, cl_ord_id: str | None) -> None:
        if len(self.asked) >= _REMEMBERED_IDS:
            self._asked_before = self.asked
            self.asked = {None}
        self.asked.add(cl_ord_id)

    def postpone_early(self, entry: Logged) -> bool:
        """If all the numbers that `entry` skips come right after it, sort them into each other's places."""
        own = self._own
        number = number_in(entry, tag.MSG_SEQ_NUM) or 0
        expected = own.expected or 1
        if not 0 < number - expected <= _FURTHEST or is_poss_dup(entry) or not self._patience:
            return False
        if own.expected is None and read_prefix(entry.prefix):
            # Our own wire log is in order, so this is where a part of it begins.
            return False
        missing = set(range(expected, number))
        numbered = {number: entry}
        for later in islice(own.upcoming(), _FURTHEST):
            later_number = number_in(later, tag.MSG_SEQ_NUM) or 0
            if is_poss_dup(later) or later_number < expected or later_number in numbered:
                break
            numbered[later_number] = later
            missing.discard(later_number)
            if not missing:
                return self._sort(entry, numbered, last=later)
        self._patience -= 1
        return False

    def _sort(self, entry: Logged, numbered: dict[int, Logged], last: Logged) -> bool:
        own = self._own
        span = own.ahead.take_through(last)
        in_between = [one for one in span if isinstance(one, Logged) and one is not last]
        was_sent_later = last.message.get(tag.SENDING_TIME, "") > entry.message.get(tag.SENDING_TIME, "")
        # After a ResendRequest it is a resend without its flag, and after a Logon a new beginning.
        explains = (MsgType.RESEND_REQUEST, MsgType.LOGON)
        if was_sent_later and any(one.message.get(tag.MSG_TYPE) in explains for one in (entry, *in_between, last)):
            own.ahead.put_back(span)
            return False
        places = set(map(id, numbered.values()))
        in_turn = (numbered[number] for number in sorted(numbered))
        own.ahead.put_back([next(in_turn) if id(one) in places else one for one in (entry, *span)])
        own.sent_early = entry if was_sent_later else None
        if entry.file == last.file:
            early, late = (one.message[tag.MSG_SEQ_NUM] for one in (entry, last))
            cause = "it was sent so" if was_sent_later else "the logger may have swapped them"
            refusal = catalogue_logs.OUT_OF_ORDER(sender=own.sender, number=early, other=f"its {late}", cause=cause)
            own.flag(Severity.ERROR if was_sent_later else Severity.WARNING, refusal, entry, cause)
        return True

    def postpone_answer(self, entry: Logged) -> bool:
        """If the request that `entry` answers is yet to come, bring it forward, and what its sender sent before it."""
        own = self._own
        cl_ord_id = entry.message.get(tag.CL_ORD_ID)
        if cl_ord_id in self._asked_before or not self._patience or (tag.LAST_QTY in entry.message and self._is_late()):
            return False
        self._note(cl_ord_id)
        named = (later for later in own.ahead.upcoming() if later.message.get(tag.CL_ORD_ID) == cl_ord_id)
        request = next(filter(own.peer.side.surely_sent, named), None)
        if request is None or not self._is_answered_by(request, entry):
            self._patience -= 1
            return False
        self._patience = _PATIENCE
        span = own.ahead.take_through(request)
        if not all(isinstance(one, Logged) for one in span) or (
            entry.file == request.file and read_prefix(entry.prefix)
        ):
            # Only our own wire log has remarks and such a prefix, and it is in order.
            own.ahead.put_back(span)
            return False
        is_peers = [isinstance(one, Logged) and own.peer.side.surely_sent(one) for one in span]
        first = [one for one, moves in zip(span, is_peers, strict=True) if moves]
        own.ahead.put_back([*first, entry, *(one for one, moves in zip(span, is_peers, strict=True) if not moves)])
        if entry.file == request.file and own.lead_ns >= 0:
            refusal = catalogue_logs.OUT_OF_ORDER(
                sender=own.sender,
                number=entry.message.get(tag.MSG_SEQ_NUM),
                other=f"the request {cl_ord_id} that it answers",
                cause="the logger may have swapped them",
            )
            own.flag_once(Severity.WARNING, refusal, entry, "before its request")
        return True

    def _is_late(self) -> bool:
        """Whether ids have been forgotten, so that a fill with an unknown one is most likely that of an old order."""
        return bool(self._asked_before)

    def _is_answered_by(self, request: Logged, answer: Logged) -> bool:
        """A request that was sent well after the answer only uses the id again."""
        asked, answered = (parse_timestamp(one.message.get(tag.SENDING_TIME)) for one in (request, answer))
        if request.message.get(tag.MSG_TYPE) not in REQUESTS or is_poss_dup(request) or not (asked and answered):
            return False
        drift_ns = SECOND_NS if self._own.lead_ns or request.file != answer.file else 0
        return asked.ns < answered.ns + answered.resolution_ns - self._own.lead_ns + drift_ns
