"""What every dialect is: a table of readers by message type, and a table of writers by event type."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar

from venue.engine.commands import Command
from venue.engine.events import Event
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, join, printable
from venue.fix.tables import Tables
from venue.reference import catalogue
from venue.reference.editions import Edition
from venue.reference.participants import Session
from venue.reference.reasons import Refusal

# A command for the engine, or the wire text of an answer that needs no engine.
Request = Command | str
Reader = Callable[[Any, FixMessage], Sequence[Request]]
# The last argument is the message being answered, if the event came of one from this session.
Writer = Callable[[Any, Any, FixMessage | None], Iterable[str]]

UNSUPPORTED_MESSAGE_TYPE = 3


class Dialect:
    """One session's translator. Wire text runs from MsgType(35) on, without header or trailer."""

    tables: ClassVar[Tables]
    readers: ClassVar[Mapping[str, Reader]]
    writers: ClassVar[Mapping[type, Writer]]
    # SecurityIDSource(22) of the venue's instrument ids.
    id_source: ClassVar[str] = "8"

    def __init__(self, session: Session, edition: Edition) -> None:
        self.session = session
        self.edition = edition

    def read(self, message: FixMessage) -> Sequence[Request]:
        reader = self.readers.get(message[tag.MSG_TYPE])
        if reader:
            return reader(self, message)
        what = f"the venue does not take {self.name_of(message[tag.MSG_TYPE])}; it takes {', '.join(self.readers)}"
        return [self.business_reject(message, catalogue.UNSUPPORTED_MESSAGE(what=what), UNSUPPORTED_MESSAGE_TYPE)]

    def write(self, events: Iterable[Event], request: FixMessage | None) -> list[str]:
        """All that one command or timer caused for this session, so that a dialect may fold events together."""
        messages: list[str] = []
        for event in events:
            if writer := self.writers.get(type(event)):
                messages += writer(self, event, request)
        return messages

    def text(self, refusal: Refusal | None) -> str | None:
        return printable(refusal.text(self.edition)) if refusal else None

    def label(self, number: int) -> str:
        return f"{self.tables.field_name(number)}({number})"

    def name_of(self, msg_type: str) -> str:
        return f"{self.tables.message_name(msg_type) or 'message type'}({msg_type})"

    def business_reject(self, message: FixMessage, refusal: Refusal, reason: int, ref_id: str | None = None) -> str:
        return join(
            [
                (tag.MSG_TYPE, "j"),
                (tag.REF_SEQ_NUM, message.get(tag.MSG_SEQ_NUM)),
                (tag.REF_MSG_TYPE, printable(message[tag.MSG_TYPE])),
                (tag.BUSINESS_REJECT_REF_ID, printable(ref_id or "")),
                (tag.BUSINESS_REJECT_REASON, reason),
                (tag.TEXT, self.text(refusal)),
            ]
        )
