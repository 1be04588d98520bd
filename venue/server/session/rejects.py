"""The Reject(3) or BusinessMessageReject(j) for a message that the session layer does not pass on."""

from enum import StrEnum
from typing import NamedTuple

from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.request_ids import own_id
from venue.fix.routing.header import routing_of_answer, with_routing
from venue.fix.values import MsgType


class SessionRejectReason(StrEnum):
    INVALID_TAG_NUMBER = "0"
    REQUIRED_TAG_MISSING = "1"
    TAG_WITHOUT_A_VALUE = "4"
    VALUE_IS_INCORRECT = "5"
    INCORRECT_DATA_FORMAT = "6"
    DECRYPTION_PROBLEM = "7"
    COMP_ID_PROBLEM = "9"
    SENDING_TIME_ACCURACY_PROBLEM = "10"
    INVALID_MSG_TYPE = "11"
    GROUP_FIELDS_OUT_OF_ORDER = "15"
    INCORRECT_GROUP_COUNT = "16"

    def exists_in(self, begin_string: str) -> bool:
        return begin_string != "FIX.4.2" or int(self) <= int(self.INVALID_MSG_TYPE)


class BusinessRejectReason(StrEnum):
    OTHER = "0"
    UNSUPPORTED_MESSAGE_TYPE = "3"
    THROTTLE_LIMIT_EXCEEDED = "8"


class Flaw(NamedTuple):
    """What a Reject(3) says."""

    reason: SessionRejectReason
    ref_tag: int
    text: str


def session_reject(message: FixMessage, flaw: Flaw) -> str:
    reject = join(
        [
            (tag.MSG_TYPE, MsgType.REJECT),
            (tag.REF_SEQ_NUM, message[tag.MSG_SEQ_NUM]),
            (tag.REF_TAG_ID, flaw.ref_tag),
            (tag.REF_MSG_TYPE, message[tag.MSG_TYPE]),
            (tag.SESSION_REJECT_REASON, flaw.reason if flaw.reason.exists_in(message[tag.BEGIN_STRING]) else None),
            (tag.TEXT, flaw.text),
        ]
    )
    return with_routing(reject, routing_of_answer(message))


def business_reject(message: FixMessage, reason: BusinessRejectReason, text: str) -> str:
    reject = join(
        [
            (tag.MSG_TYPE, MsgType.BUSINESS_MESSAGE_REJECT),
            (tag.REF_SEQ_NUM, message[tag.MSG_SEQ_NUM]),
            (tag.REF_MSG_TYPE, message[tag.MSG_TYPE]),
            (tag.BUSINESS_REJECT_REF_ID, printable(own_id(message) or "")),
            (tag.BUSINESS_REJECT_REASON, reason),
            (tag.TEXT, text),
        ]
    )
    return with_routing(reject, routing_of_answer(message))
