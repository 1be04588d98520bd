"""A FIX message as a list of fields, in the order of the wire. QuickFIX adds and checks the header."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Self

from .tags import Tag

SOH = "\x01"


@dataclass
class Message:
    type: str
    fields: list[tuple[int, str]] = field(default_factory=list)

    @classmethod
    def parse(cls, text: str, separator: str = SOH) -> Self:
        pairs = (pair.partition("=") for pair in text.split(separator))
        fields = [(int(tag), value) for tag, _, value in pairs if tag.isdecimal()]
        return cls(dict(fields).get(Tag.MsgType, ""), [pair for pair in fields if pair[0] != Tag.MsgType])

    def __str__(self) -> str:
        return "".join(f"{tag}={value}{SOH}" for tag, value in [(Tag.MsgType, self.type), *self.fields])

    def __contains__(self, tag: int) -> bool:
        return any(number == tag for number, _ in self.fields)

    def __getitem__(self, tag: int) -> str:
        if tag not in self:
            raise ValueError(f"a message of type {self.type} lacks tag {tag}")
        return self.get(tag)

    def get(self, tag: int) -> str:
        """The first value of this tag. FIX has no empty values, so an empty text means that there is none."""
        return next((value for number, value in self.fields if number == tag), "")

    def add(self, **values: object) -> Self:
        """Append fields by name, leaving out those that are None. A group is its count, and then its entries."""
        self.fields += [(Tag[name], str(value)) for name, value in values.items() if value is not None]
        return self

    def entries(self, first_tag: int) -> list["Message"]:
        """The entries of the repeating group that starts with this tag. The last runs on to the message's end."""
        entries: list[Message] = []
        for tag, value in self.fields:
            if tag == first_tag:
                entries.append(Message(self.type))
            if entries:
                entries[-1].fields.append((tag, value))
        return entries

    def changed(self, values: Mapping[int, str | None]) -> "Message":
        """A copy with these tags set, or dropped where the value is None."""
        fields = [(tag, values.get(tag, value)) for tag, value in self.fields]
        fields += [(tag, value) for tag, value in values.items() if tag not in self]
        return Message(self.type, [(tag, value) for tag, value in fields if value is not None])


def utc_timestamp() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def utc_date() -> str:
    return datetime.now(UTC).strftime("%Y%m%d")
