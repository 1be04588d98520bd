"""A FIX session that loses nothing: it checks the venue's sequence numbers, asks for what is missing, and resends."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from venue.client.session.plain import ClientSession, UnreadableError, number_in, sending_time
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, parse
from venue.fix.values import SESSION_MSG_TYPES, MsgType

# EndSeqNo(16)
_NO_LIMIT = 0
# A gap fill stands in for these, so waiting for the gap to close would lose them.
_HANDLED_AT_ONCE = (MsgType.LOGON, MsgType.RESEND_REQUEST)


class _Sent(NamedTuple):
    fields: str
    sending_time: str


class RecoveringSession(ClientSession):
    """`receive` passes on each valid message once, in order. `why_invalid` gives the text for a Reject(3), or None."""

    verifies_frames = True

    def __init__(
        self,
        *,
        begin_string: str,
        comp_id: str,
        target_comp_id: str,
        why_invalid: Callable[[FixMessage], str | None],
        on_sent: Callable[[FixMessage], None] | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        super().__init__(
            begin_string=begin_string, comp_id=comp_id, target_comp_id=target_comp_id, on_sent=on_sent, clock=clock
        )
        self.next_incoming = 1
        self._why_invalid = why_invalid
        # The application messages, by MsgSeqNum(34).
        self._sent: dict[int, _Sent] = {}
        # What arrived behind a gap, by MsgSeqNum(34). None stands for a message that was handled at once.
        self._early: dict[int, FixMessage | None] = {}

    def reset(self) -> None:
        """Start both directions at 1."""
        self.next_outgoing = 1
        self.next_incoming = 1
        self._sent.clear()

    def begin_stream(self) -> None:
        super().begin_stream()
        self._early.clear()

    def send(self, fields: str) -> int:
        if parse(fields).get(tag.MSG_TYPE) not in SESSION_MSG_TYPES:
            self._sent[self.next_outgoing] = _Sent(fields, sending_time())
        return super().send(fields)

    def _resend(self, first: int, *, last: int) -> None:
        end = self.next_outgoing if last == _NO_LIMIT else min(last + 1, self.next_outgoing)
        gap_from = first
        for number, sent in self._sent.items():
            if first <= number < end:
                self._fill_gap(gap_from, end=number)
                self._write(sent.fields, number, orig_sending_time=sent.sending_time)
                gap_from = number + 1
        self._fill_gap(gap_from, end=end)

    def _take(self, message: FixMessage) -> Iterator[FixMessage]:
        msg_type = message.get(tag.MSG_TYPE)
        number = number_in(message, tag.MSG_SEQ_NUM)
        if msg_type == MsgType.LOGON and message.get(tag.RESET_SEQ_NUM_FLAG) == "Y":
            self.next_incoming = 1
        if msg_type == MsgType.LOGOUT:
            # Its text matters whatever its number is.
            if number == self.next_incoming:
                self.next_incoming += 1
            yield message
        elif msg_type == MsgType.SEQUENCE_RESET and message.get(tag.GAP_FILL_FLAG) != "Y":
            yield from self._accept(message)
        elif number > self.next_incoming:
            yield from self._hold(message, number)
        elif number == self.next_incoming:
            self.next_incoming += 1
            yield from self._accept(message)
        elif message.get(tag.POSS_DUP_FLAG) != "Y":
            text = f"MsgSeqNum too low, expecting {self.next_incoming} but received {number}"
            self.send_logout(text)
            raise UnreadableError(text)
        elif msg_type == MsgType.SEQUENCE_RESET:
            # A gap fill that starts at a message we have may still reach beyond it.
            yield from self._accept(message)
        yield from self._release()

    def _hold(self, message: FixMessage, number: int) -> Iterator[FixMessage]:
        """One ResendRequest without a limit covers all that is missing until the gap has closed."""
        at_once = message.get(tag.MSG_TYPE) in _HANDLED_AT_ONCE
        if not self._early:
            fields = [(tag.BEGIN_SEQ_NO, self.next_incoming), (tag.END_SEQ_NO, _NO_LIMIT)]
            self.send(join([(tag.MSG_TYPE, MsgType.RESEND_REQUEST), *fields]))
        self._early[number] = None if at_once else message
        if at_once:
            yield from self._accept(message)

    def _release(self) -> Iterator[FixMessage]:
        """What was held, as far as the gap has closed. That includes Heartbeats, which a gap fill skips."""
        while self._early and (number := min(self._early)) <= self.next_incoming:
            message = self._early.pop(number)
            self.next_incoming = max(self.next_incoming, number + 1)
            if message is not None:
                yield from self._accept(message)

    def _accept(self, message: FixMessage) -> Iterator[FixMessage]:
        if text := self._why_invalid(message):
            self._reject(message, text)
            return
        if message[tag.MSG_TYPE] == MsgType.SEQUENCE_RESET:
            self.next_incoming = max(self.next_incoming, number_in(message, tag.NEW_SEQ_NO))
        yield message
        self._answer(message)

    def _reject(self, message: FixMessage, text: str) -> None:
        fields = [
            (tag.MSG_TYPE, MsgType.REJECT),
            (tag.REF_SEQ_NUM, message.get(tag.MSG_SEQ_NUM)),
            (tag.REF_MSG_TYPE, message.get(tag.MSG_TYPE)),
            (tag.TEXT, text),
        ]
        self.send(join(fields))
