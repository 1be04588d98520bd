"""The notation of the table files.

An entry is one line, continued by indented lines. `#` starts a comment line.

    [fields]
    54 Side Char: 1=BUY 2=SELL                       tag, name, type, and the values if only some are allowed
    [components]
    Parties: NoPartyIDs[PartyID PartyRole]           Counter[...] is a repeating group; its first member opens an entry
    [messages]
    D NewOrderSingle: ClOrdID! @Parties Side!        ! is required, @ is a component
    E NewOrderList                                   no layout: the type is known by name but not covered

A dialect is a list of files, each written as differences from those before it. An entry replaces an earlier one with
the same key, and these change a layout at its top level, or a field's values:

    D + MatchInstCrossID Side                        add members, or restate whether they are required
    D - @Parties                                     remove members
    54 + 8=CROSS                                     add values to a field
    54 - 5 6                                         remove values
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

_TOKEN = re.compile(r"\]|[^\s\[\]]+\[?")
_CHANGE = re.compile(r"(\w+) ([+-]) (.*)")


@dataclass(frozen=True, slots=True)
class Field:
    tag: int
    name: str
    type: str
    values: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Member:
    """A field, a component, or a group's counter with the layout of one entry."""

    name: str
    required: bool
    is_component: bool
    entry: "Layout"


Layout = tuple[Member, ...]


@dataclass(slots=True)
class Definitions:
    fields: dict[int, Field] = field(default_factory=dict)
    components: dict[str, Layout] = field(default_factory=dict)
    # Both by MsgType. Only the covered messages have a layout.
    message_names: dict[str, str] = field(default_factory=dict)
    messages: dict[str, Layout] = field(default_factory=dict)

    def read(self, text: str) -> None:
        """Apply one table file."""
        section = ""
        for line in re.sub(r"\n +", " ", text).splitlines():
            if line.startswith("["):
                section = line
            elif line and not line.startswith("#"):
                self._read_entry(section, line)

    def _read_entry(self, section: str, line: str) -> None:
        head, has_body, body = line.partition(":")
        match section, head.split():
            case "[fields]", [tag, "+", *pairs]:
                old = self.fields[int(tag)]
                self.fields[old.tag] = replace(old, values={**old.values, **dict(pair.split("=") for pair in pairs)})
            case "[fields]", [tag, "-", *gone]:
                old = self.fields[int(tag)]
                self.fields[old.tag] = replace(old, values={k: v for k, v in old.values.items() if k not in gone})
            case "[fields]", [tag, name, kind]:
                self.fields[int(tag)] = Field(int(tag), name, kind, dict(pair.split("=") for pair in body.split()))
            case "[components]" | "[messages]", _ if change := _CHANGE.fullmatch(line):
                key, sign, members = change.groups()
                layouts = self.messages if section == "[messages]" else self.components
                layouts[key] = _changed(layouts[key], sign, _layout(members))
            case "[components]", [name]:
                self.components[name] = _layout(body)
            case "[messages]", [msg_type, name]:
                self.message_names[msg_type] = name
                if has_body:
                    self.messages[msg_type] = _layout(body)
                else:
                    self.messages.pop(msg_type, None)
            case _:
                raise ValueError(f"not an entry of {section or 'any section'}: {line}")


def _layout(text: str) -> Layout:
    if text.count("[") != text.count("]"):
        raise ValueError(f"unbalanced brackets: {text}")
    return tuple(_members(iter(_TOKEN.findall(text))))


def _members(tokens: Iterator[str]) -> Iterator[Member]:
    for token in tokens:
        if token == "]":
            return
        entry = tuple(_members(tokens)) if token.endswith("[") else ()
        yield Member(token.strip("@!["), "!" in token, token.startswith("@"), entry)


def _changed(layout: Layout, sign: str, changes: Layout) -> Layout:
    members = {member.name: member for member in layout}
    for change in changes:
        if sign == "-":
            del members[change.name]
        else:
            members[change.name] = replace(change, entry=change.entry or members.get(change.name, change).entry)
    return tuple(members.values())
