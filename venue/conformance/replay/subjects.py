"""Which order, quote or request a message is about."""

from typing import NamedTuple

from venue.conformance.dialects import REJECTS
from venue.conformance.replay.scratch import DiskMap, Scratch
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, printable
from venue.fix.values import MsgType, OrdStatus

_NAMING_TAGS = (
    tag.CL_ORD_ID,
    tag.QUOTE_REQ_ID,
    tag.QUOTE_ID,
    tag.CROSS_ID,
    tag.MD_REQ_ID,
    tag.BUSINESS_ACK_REF_ID,
    tag.USER_REQUEST_ID,
)


class Subject(NamedTuple):
    """An order by its first ClOrdID, a quote or request by its id, or else a message type."""

    client: str
    name: str

    def __str__(self) -> str:
        return printable(f"{self.name} of {self.client}")


class Subjects:
    """Follows ClOrdID chains, so that recorded and replayed answers about one order meet."""

    def __init__(self, scratch: Scratch) -> None:
        self._by_id: DiskMap[tuple[str, str], Subject] = DiskMap(scratch)
        self._by_order_id: DiskMap[tuple[str, str], Subject] = DiskMap(scratch)
        self._by_number: DiskMap[tuple[str, str], Subject] = DiskMap(scratch)

    def of_request(self, client: str, message: FixMessage) -> Subject:
        name = request_id(message)
        subject = self._by_id.get((client, name))
        if subject is None:
            subject = Subject(client, name)
            if message[tag.MSG_TYPE] in (
                MsgType.ORDER_CANCEL_REQUEST,
                MsgType.ORDER_CANCEL_REPLACE_REQUEST,
                MsgType.MULTILEG_ORDER_CANCEL_REPLACE,
                MsgType.ORDER_STATUS_REQUEST,
                MsgType.DELETE_CLIP_REQUEST,
            ):
                subject = self._earlier(client, message) or Subject(client, message.get(tag.ORIG_CL_ORD_ID, name))
            self._by_id[client, name] = subject
        if message[tag.MSG_TYPE] == MsgType.ENTER_CLIP_REQUEST:
            for number, value in message.pairs:
                if number == tag.CL_ORD_ID:
                    self._by_id[client, value] = subject
        elif message[tag.MSG_TYPE] == MsgType.NEW_ORDER_CROSS:
            # Each side is an order of its own.
            for number, value in message.pairs:
                if number == tag.CL_ORD_ID and self._by_id.get((client, value)) is None:
                    self._by_id[client, value] = Subject(client, value)
        self._by_number[client, message.get(tag.MSG_SEQ_NUM, "")] = subject
        return subject

    def of_answer(self, client: str, message: FixMessage) -> Subject:
        if message[tag.MSG_TYPE] in REJECTS:
            # The id first, as numbers start again with each session.
            rejected = self._by_id.get((client, message.get(tag.BUSINESS_REJECT_REF_ID, "")))
            rejected = rejected or self._by_number.get((client, message.get(tag.REF_SEQ_NUM, "")))
            return rejected or Subject(client, message.get(tag.BUSINESS_REJECT_REF_ID) or request_id(message))
        name = request_id(message)
        subject = self._by_id.get((client, name)) or self._earlier(client, message) or Subject(client, name)
        if message[tag.MSG_TYPE] == MsgType.CLIP_RESPONSE:
            # The reports of a T7 Improve have nothing but these OrderIDs.
            for number, value in message.pairs:
                if number == tag.ORDER_ID:
                    self._by_order_id[client, value] = subject
        return subject

    def note_order_id(self, subject: Subject, message: FixMessage) -> None:
        if tag.ORDER_ID in message and message.get(tag.ORD_STATUS) != OrdStatus.REJECTED:
            self._by_order_id[subject.client, message[tag.ORDER_ID]] = subject

    def is_named_by_a_request(self, subject: Subject) -> bool:
        return self._by_id.get((subject.client, subject.name)) is not None

    def _earlier(self, client: str, message: FixMessage) -> Subject | None:
        naming = tag.CL_ORD_ID if message[tag.MSG_TYPE] == MsgType.DELETE_CLIP_REQUEST else tag.ORIG_CL_ORD_ID
        by_id = self._by_id.get((client, message.get(naming, "")))
        return by_id or self._by_order_id.get((client, message.get(tag.ORDER_ID, "")))


def request_id(message: FixMessage) -> str:
    if tag.CROSS_REQUEST_ID in message:
        # A ClOrdID(11) in a CLIP message is that of one side.
        return message[tag.CROSS_REQUEST_ID]
    return next((message[n] for n in _NAMING_TAGS if n in message), f"35={message.get(tag.MSG_TYPE)}")
