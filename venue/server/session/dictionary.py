"""A QuickFIX data dictionary, with the names that make its complaints readable."""

from functools import cached_property, lru_cache
from pathlib import Path
from xml.etree import ElementTree

import quickfix

from venue.fix import tags as tag
from venue.fix.codec import SOH, FixMessage, printable
from venue.fix.tables.notation import Field
from venue.fix.user_defined import frame_without_unknown
from venue.server.session import groups

_MAX_LAYOUTS = 1024
_MAX_DICTIONARIES = 16


class Dictionary:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.file_name = path.name
        self.layout_of = lru_cache(_MAX_LAYOUTS)(self._layout_of)
        # Fields and values that have passed inside a group. The same few come in most messages.
        self.sound_in_groups: set[tuple[int, str]] = set()
        try:
            self._native = quickfix.DataDictionary(str(path))
        except quickfix.ConfigError as error:
            raise quickfix.ConfigError(f"QuickFIX cannot use the dictionary {path}: {error.detail}") from None

    @cached_property
    def _root(self) -> ElementTree.Element:
        return ElementTree.parse(self._path).getroot()

    @cached_property
    def _groups(self) -> dict[str, dict[int, groups.Group]]:
        return groups.groups_by_msg_type(self._root)

    @cached_property
    def _fields(self) -> dict[str, ElementTree.Element]:
        return {field.attrib["number"]: field for field in self._root.iterfind("fields/field")}

    @cached_property
    def definitions(self) -> dict[int, Field]:
        return {
            int(number): Field(
                int(number),
                field.attrib["name"],
                field.attrib["type"],
                {value.attrib["enum"]: value.get("description", "") for value in field},
            )
            for number, field in self._fields.items()
        }

    @cached_property
    def data_tags(self) -> frozenset[int]:
        """The fields that QuickFIX reads by their length."""
        return frozenset(int(number) for number, field in self._fields.items() if field.get("type") == "DATA")

    @cached_property
    def _tags(self) -> frozenset[int]:
        return frozenset(map(int, self._fields))

    def without_unknown_user_defined(self, frame: bytes) -> bytes:
        return frame_without_unknown(frame, self._tags, self.data_tags)

    def _layout_of(self, msg_type: str, tags: tuple[int, ...]) -> groups.Layout:
        return groups.layout_of(tags, self._groups.get(msg_type, {}))

    def field_label(self, number: int | str) -> str:
        """For example `ClOrdID(11)`."""
        field = self._fields.get(str(number))
        return f"tag {printable(str(number))}" if field is None else f"{field.attrib['name']}({number})"

    def message_name(self, msg_type: str) -> str | None:
        """The name of any type of this FIX version, whether the venue covers it or not."""
        values = self._fields[str(tag.MSG_TYPE)]
        return next((value.get("description") for value in values if value.get("enum") == msg_type), None)

    def can_parse(self, text: str) -> bool:
        try:
            quickfix.Message(text.encode("ascii", "replace").decode(), self._native, False)
        except (quickfix.FIXException, RuntimeError):
            return False
        return True

    def problem_with(self, message: FixMessage) -> str | None:
        """Why QuickFIX would reject the message. No value is quoted, since it could be a password."""
        text = "".join(f"{number}={value}{SOH}" for number, value in message.pairs).encode("ascii", "replace").decode()
        try:
            self._native.validate(quickfix.Message(text, self._native, False))
        except quickfix.FIXException as error:
            reason = printable(str(error).partition(":")[0].rstrip("0123456789 ").removesuffix(" with tag"))
            number = getattr(error, "field", None)
            return reason if number is None else f"{reason}: {self.field_label(number)}"
        return None


def dictionary_at(path: Path) -> Dictionary:
    """One for each content, as reading it is most of what a second venue in a process costs to start."""
    try:
        content = path.read_bytes()
    except OSError:
        # QuickFIX has the words for it.
        return Dictionary(path)
    return _with_content(path, hash(content))


@lru_cache(_MAX_DICTIONARIES)
def _with_content(path: Path, _content_hash: int) -> Dictionary:
    return Dictionary(path)
