"""Requests that were turned away before the engine saw them, for reasons that no replay can reproduce."""

from dataclasses import replace

from venue.conformance.replay.scratch import DiskMap, Recent, Scratch
from venue.fix import tags as tag
from venue.fix.codec import FixMessage
from venue.fix.values import MsgType
from venue.reference.setup import Setup

# BusinessRejectReason(380)
_THROTTLED = "8"
# A refusal at the door comes at once.
_MESSAGES_BACK = 10_000


def without_passwords(setup: Setup) -> Setup:
    """A log's passwords are masked, so the recorded answer to a trader logon decides."""
    return replace(setup, sessions=tuple(replace(session, users={}) for session in setup.sessions))


class EarlyRefusals:
    """The position of each throttled request and refused trader logon, and of its refusal."""

    def __init__(self, scratch: Scratch) -> None:
        self._positions: DiskMap[int, bool] = DiskMap(scratch)
        self._by_number: Recent[tuple[str | None, ...], int] = Recent(_MESSAGES_BACK)
        # With its UserRequestType(924).
        self._by_user_request: Recent[tuple[str | None, ...], tuple[int, str | None]] = Recent(_MESSAGES_BACK)

    def __contains__(self, position: int) -> bool:
        return bool(self._positions.get(position))

    def observe(self, position: int, message: FixMessage) -> None:
        get = message.get
        msg_type = get(tag.MSG_TYPE)
        sender = get(tag.SENDER_COMP_ID)
        target = get(tag.TARGET_COMP_ID)
        if msg_type == MsgType.BUSINESS_MESSAGE_REJECT and (
            get(tag.BUSINESS_REJECT_REASON) == _THROTTLED or get(tag.REF_MSG_TYPE) == MsgType.USER_REQUEST
        ):
            self._positions[position] = True
            if (refused := self._by_number.get((target, sender, get(tag.REF_SEQ_NUM)))) is not None:
                self._positions[refused] = True
        elif msg_type == MsgType.USER_REQUEST:
            self._by_user_request[sender, target, get(tag.USER_REQUEST_ID)] = position, get(tag.USER_REQUEST_TYPE)
        elif msg_type == MsgType.USER_RESPONSE:
            asked_at, asked_for = self._by_user_request.get((target, sender, get(tag.USER_REQUEST_ID))) or (None, None)
            # Logged on is 1 and logged off is 2, in the request as in the answer.
            if asked_at is not None and asked_for != get(tag.USER_STATUS):
                self._positions[position] = self._positions[asked_at] = True
        number = (sender, target, get(tag.MSG_SEQ_NUM))
        if get(tag.POSS_DUP_FLAG) != "Y" or self._by_number.get(number) is None:
            self._by_number[number] = position
