"""What a logger or a capture left out of a log, and which differences that may explain."""

from bisect import bisect_left

from venue.conformance.logs import Logged
from venue.conformance.logs.entries import number_in
from venue.conformance.replay.scratch import DiskMap, Scratch
from venue.conformance.replay.subjects import Subject
from venue.fix import tags as tag
from venue.fix.values import SESSION_MSG_TYPES

# Without these an order cannot be followed. Other masked fields are merely not compared.
_DECIDING_TAGS = frozenset({
    tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID, tag.SYMBOL, tag.SECURITY_ID, tag.SIDE, tag.ORDER_QTY, tag.ORD_TYPE, tag.PRICE,
    tag.STOP_PX, tag.TIME_IN_FORCE, tag.EXEC_TYPE, tag.LAST_PX, tag.LAST_QTY,
})  # fmt: skip


class Hidden:
    def __init__(self, scratch: Scratch) -> None:
        self._first: DiskMap[Subject, int] = DiskMap(scratch)
        # By client, the positions at which the log lacks something that could be about any order.
        self._losses: dict[str, list[int]] = {}
        # By client: the MsgSeqNum(34) and position of its latest message, and the last position at which numbers skip.
        self._latest: dict[str, tuple[int, int]] = {}
        self._last_skip: dict[str, int] = {}

    def note_entry(self, client: str, position: int, entry: Logged) -> None:
        message = entry.message
        is_nameless = entry.cut and tag.CL_ORD_ID not in message and message.get(tag.MSG_TYPE) not in SESSION_MSG_TYPES
        if entry.after_loss or is_nameless:
            self._losses.setdefault(client, []).append(position)

    def note_number(self, client: str, position: int, entry: Logged) -> None:
        """Call it for all that the client sent."""
        number = number_in(entry, tag.MSG_SEQ_NUM) or 0
        if number > self._latest.get(client, (0, 0))[0] + 1:
            self._last_skip[client] = position
        self._latest[client] = number, position

    def may_lack_a_request(self, client: str, *, entered_at: int, answered_at: int) -> bool:
        """False if the client's numbers run unbroken from the order's entry to beyond this answer."""
        return self._last_skip.get(client, -1) > entered_at or self._latest.get(client, (0, 0))[1] < answered_at

    def note_message(self, subject: Subject, position: int, entry: Logged) -> None:
        if (entry.cut or not entry.masked.isdisjoint(_DECIDING_TAGS)) and self._first.get(subject) is None:
            self._first[subject] = position

    def first_about(self, subject: Subject, *, entered_at: int) -> int | None:
        """The position from which the log may lack something about this order."""
        losses = self._losses.get(subject.client, [])
        following = bisect_left(losses, entered_at + 1)
        positions = (self._first.get(subject), *losses[following : following + 1])
        return min((position for position in positions if position is not None), default=None)
