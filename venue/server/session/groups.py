"""Repeating groups as a dictionary defines them. QuickFIX checks the count of an outermost one, and no value."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from venue.fix.tags import FIRST_USER_DEFINED


class Group(NamedTuple):
    # Each member's place in an entry. The counter of a nested group is a member.
    places: dict[int, int]
    nested: dict[int, "Group"]
    required: tuple[int, ...]


class Count(NamedTuple):
    """A group's counter, by its position among the message's fields, and the entries that follow it."""

    position: int
    entries: int


class Misplaced(NamedTuple):
    member: int
    counter: int
    # The member that it must stand before, or None if it starts an entry in place of the first field.
    follower: int | None
    first: int


class Missing(NamedTuple):
    """A required member that an entry lacks."""

    member: int
    counter: int


class Layout(NamedTuple):
    counts: list[Count]
    misplaced: list[Misplaced]
    missing: list[Missing]
    # The positions of all fields inside groups.
    members: list[int]


def groups_by_msg_type(root: Element) -> dict[str, dict[int, Group]]:
    """Of a QuickFIX dictionary: each message's outermost groups, the header's too, by their counters."""
    numbers = {field.attrib["name"]: int(field.attrib["number"]) for field in root.iterfind("fields/field")}
    components = {component.attrib["name"]: component for component in root.iterfind("components/component")}

    def members(parent: Element) -> Iterator[Element]:
        for child in parent:
            yield from members(components[child.attrib["name"]]) if child.tag == "component" else [child]

    def required(parent: Element) -> Iterator[int]:
        for child in parent.iterfind("*[@required='Y']"):
            name = child.attrib["name"]
            yield from required(components[name]) if child.tag == "component" else [numbers[name]]

    def group_of(parent: Element) -> Group:
        listed = {numbers[member.attrib["name"]]: member for member in members(parent)}
        nested = {number: group_of(member) for number, member in listed.items() if member.tag == "group"}
        return Group({number: place for place, number in enumerate(listed)}, nested, tuple(required(parent)))

    in_header = {number: group for part in root.iterfind("header") for number, group in group_of(part).nested.items()}
    return {
        message.attrib["msgtype"]: in_header | group_of(message).nested for message in root.iterfind("messages/message")
    }


def layout_of(tags: tuple[int, ...], groups: dict[int, Group]) -> Layout:
    layout = Layout([], [], [], [])
    index = 0
    while index < len(tags):
        index = _walk(tags, index, groups[tags[index]], layout) if tags[index] in groups else index + 1
    return layout


def _walk(tags: tuple[int, ...], start: int, group: Group, layout: Layout) -> int:
    """From the counter at `start` to the first field after the group, whose index it returns."""
    first = next(iter(group.places), 0)
    entry: list[int] = []
    entries: list[list[int]] = []
    index = start + 1
    while index < len(tags) and (member := tags[index]) in group.places:
        # As in QuickFIX, a field that comes again starts an entry too.
        if member == first or not entry or member in entry:
            entry = []
            entries.append(entry)
            if member != first:
                layout.misplaced.append(Misplaced(member, counter=tags[start], follower=None, first=first))
        elif follower := _follower(member, entry, group):
            layout.misplaced.append(Misplaced(member, counter=tags[start], follower=follower, first=first))
        entry.append(member)
        layout.members.append(index)
        index = _walk(tags, index, group.nested[member], layout) if member in group.nested else index + 1
    layout.counts.append(Count(start, len(entries)))
    layout.missing.extend(
        Missing(member, counter=tags[start]) for entry in entries for member in group.required if member not in entry
    )
    return index


def _follower(member: int, entry: list[int], group: Group) -> int | None:
    """A field of the entry that should come after `member`. FIX gives user-defined fields no place."""
    later = (other for other in entry if group.places[other] > group.places[member] and other < FIRST_USER_DEFINED)
    return next(later, None) if member < FIRST_USER_DEFINED else None
