"""The message tables of each dialect: names and layouts. The dictionaries in fix_specs/ are generated from them."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from venue.fix.tables.notation import Definitions, Layout, Member
from venue.fix.tags import MSG_TYPE
from venue.reference.dialects import DIALECTS, Dictionary


class Tables:
    """One dialect's tables. The files are read on first use."""

    def __init__(self, dictionary: Dictionary, begin_string: str) -> None:
        self.name = dictionary.name
        self.begin_string = begin_string
        self._files = dictionary.table_files
        self._groups: dict[str, dict[int, frozenset[int]]] = {}

    @cached_property
    def definitions(self) -> Definitions:
        definitions = Definitions()
        for file in self._files:
            definitions.read(Path(__file__).with_name(file).read_text(encoding="ascii"))
        return definitions

    def field_name(self, tag: int) -> str:
        """The field's name, or the number itself for an unknown tag."""
        field = self.definitions.fields.get(tag)
        return field.name if field else str(tag)

    def value_name(self, tag: int, value: str) -> str | None:
        """For example SELL_SHORT for 54=5."""
        if tag == MSG_TYPE:
            return self.message_name(value)
        field = self.definitions.fields.get(tag)
        return field.values.get(value) if field else None

    def message_name(self, msg_type: str) -> str | None:
        """For example NewOrderSingle for D. Types that the venue does not cover have names too."""
        return self.definitions.message_names.get(msg_type)

    def group_members(self, msg_type: str, counter_tag: int) -> frozenset[int]:
        """The tags in a group's entries, those of nested groups included. Empty if the message has no such group."""
        if msg_type not in self._groups:
            if msg_type not in self.definitions.messages:
                return frozenset()
            self._groups[msg_type] = {
                self._tags[group.name]: frozenset(self._tags[member.name] for member in self._walk(group.entry))
                for group in self._walk(self.definitions.messages[msg_type])
                if group.entry
            }
        return self._groups[msg_type].get(counter_tag, frozenset())

    def message_tags(self, msg_type: str) -> frozenset[int]:
        """The tags in the body of a covered message, those of its groups included."""
        return self._message_tags[msg_type]

    @cached_property
    def _message_tags(self) -> dict[str, frozenset[int]]:
        layouts = self.definitions.messages.items()
        return {kind: frozenset(self._tags[member.name] for member in self._walk(layout)) for kind, layout in layouts}

    @cached_property
    def _tags(self) -> dict[str, int]:
        return {field.name: tag for tag, field in self.definitions.fields.items()}

    def _walk(self, layout: Layout) -> Iterator[Member]:
        """Every field and group counter, at any depth."""
        for member in layout:
            if member.is_component:
                yield from self._walk(self.definitions.components[member.name])
            else:
                yield member
                yield from self._walk(member.entry)


# By the name of the dictionary.
TABLES = {
    dictionary.name: Tables(dictionary, spec.begin_string)
    for spec in DIALECTS.values()
    for dictionary in spec.all_dictionaries
}
ALL_TABLES = tuple(TABLES.values())
# Where a name is looked up that a dialect's own tables lack.
FIX44 = TABLES["fix44"]
