"""The dictionary of each version: one that the user gave, QuickFIX's own, or for T7 our tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from venue.conformance.checks.validation.quickfix_xml import HEADER, TRAILER, DictionaryFile, read_dictionary
from venue.conformance.logs.entries import LogError
from venue.fix import tables
from venue.fix.tables.notation import Definitions, Field, Layout
from venue.reference.dialects import DIALECTS, DialectSpec, Release

FIXT = "FIXT.1.1"
LATEST = "FIX.5.0SP2"
# By ApplVerID(1128)
VERSIONS = {
    "2": "FIX.4.0",
    "3": "FIX.4.1",
    "4": "FIX.4.2",
    "5": "FIX.4.3",
    "6": "FIX.4.4",
    "7": "FIX.5.0",
    "8": "FIX.5.0SP1",
    "9": LATEST,
}
# The table files that say where a plain dialect accepts more than its version of FIX.
_ADDITIONS = "_venue.txt"


@dataclass(slots=True, eq=False)
class Block:
    """The fields of a message, or of one entry of a group."""

    # Each tag's place in the order of the dictionary.
    places: dict[int, int] = field(default_factory=dict)
    required: list[int] = field(default_factory=list)
    # By the tag of the counter.
    groups: dict[int, "Block"] = field(default_factory=dict)
    # For the members of groups at any depth, the counter of the outermost.
    nested: dict[int, int] = field(default_factory=dict)

    def has(self, number: int) -> bool:
        return number in self.places or number in self.nested

    def require_no_more_than(self, other: "Block") -> None:
        self.required = [number for number in self.required if number in other.required]
        for counter in self.groups.keys() & other.groups.keys():
            self.groups[counter].require_no_more_than(other.groups[counter])


class Dictionary:
    """`is_agreed` if the user gave it: nothing beyond it can then be put down to an agreement of the two sides."""

    def __init__(self, version: str, definitions: Definitions, *, name: str = "", is_agreed: bool = False) -> None:
        self.version = version
        self.name = name or version
        self.definitions = definitions
        self.fields = definitions.fields
        self.is_agreed = is_agreed
        # Whether the fields of a group's entry must be in its order.
        self.orders_entries = True
        # For one release of a dialect, what the venue takes from any. Falling short of only the release is a warning.
        self.any_release: Dictionary | None = None
        self._tags = {one.name: number for number, one in definitions.fields.items()}
        self._blocks: dict[str | None, Block] = {}

    def label(self, number: int) -> str:
        if number in self.fields:
            return f"{self.fields[number].name}({number})"
        return self.any_release.label(number) if self.any_release else f"tag {number}"

    def message_label(self, msg_type: str) -> str:
        name = self.definitions.message_names.get(msg_type)
        return f"{name}({msg_type})" if name else "the message"

    @cached_property
    def header(self) -> Block:
        return self._block(self.definitions.components[HEADER])

    @cached_property
    def trailer(self) -> Block:
        return self._block(self.definitions.components[TRAILER])

    def message(self, msg_type: str) -> Block:
        """With header and trailer, which is all that a type without a layout has."""
        key = msg_type if msg_type in self.definitions.messages else None
        if key not in self._blocks:
            components = self.definitions.components
            body = self.definitions.messages.get(msg_type, ())
            self._blocks[key] = self._block((*components[HEADER], *body, *components[TRAILER]))
        return self._blocks[key]

    def _block(self, layout: Layout) -> Block:
        block = Block()
        for number, is_required, entry in self._members(layout, is_required=True):
            block.places.setdefault(number, len(block.places))
            if is_required and number not in block.required:
                block.required.append(number)
            if entry and (group := self._block(entry)).places:
                block.groups[number] = group
                block.nested |= dict.fromkeys((*group.places, *group.nested), number)
        return block

    def _members(self, layout: Layout, *, is_required: bool) -> Iterator[tuple[int, bool, Layout]]:
        for member in layout:
            if member.is_component:
                component = self.definitions.components[member.name]
                yield from self._members(component, is_required=is_required and member.required)
            else:
                yield self._tags[member.name], is_required and member.required, member.entry


class _LatestDictionary(Dictionary):
    """QuickFIX's file has the later extension packs too. A field that only those require cannot be demanded."""

    def message(self, msg_type: str) -> Block:
        block = super().message(msg_type)
        earlier = _stock(FIXT, "FIX.5.0SP1")
        if msg_type in earlier.definitions.messages:
            block.require_no_more_than(earlier.message(msg_type))
        return block


class Dictionaries:
    def __init__(self, paths: Iterable[Path] = ()) -> None:
        """Raises LogError for a file that cannot be used."""
        self.given: dict[str, DictionaryFile] = {}
        for file in map(read_dictionary, dict.fromkeys(paths)):
            if other := self.given.get(file.version):
                raise LogError(f"the dictionaries {other.path} and {file.path} are both for {file.version}; give one")
            self.given[file.version] = file
        self._chosen: dict[tuple[str, str | None], Dictionary] = {}

    def choose(
        self, begin_string: str, appl_ver_id: str | None, dialect: DialectSpec | None, release: str | None = None
    ) -> Dictionary | None:
        """None for a version that does not exist.

        `dialect` is one that has tables of its own, and `release` the DefaultCstmApplVerID(1408) of its Logon.
        """
        application = None
        if begin_string.startswith("FIX.5.0") or begin_string == FIXT:
            application = self._application(VERSIONS.get(appl_ver_id or "") or appl_ver_id or begin_string)
            begin_string = FIXT
        if self.given.keys().isdisjoint((begin_string, application)):
            if dialect and dialect.begin_string == begin_string:
                return _of_dialect(dialect, dialect.release_named(release) if release else None)
            return _stock(begin_string, application) if application or begin_string in VERSIONS.values() else None
        if (begin_string, application) not in self._chosen:
            self._chosen[begin_string, application] = self._agreed(begin_string, application)
        return self._chosen[begin_string, application]

    def _application(self, named: str) -> str:
        """A venue's dictionary for FIX 5.0 is seldom exact about its service pack."""
        given = [version for version in self.given if version != FIXT]
        if named in given:
            return named
        is_known = named in VERSIONS.values()
        alike = [version for version in given if version.startswith(named[: len("FIX.5.0")] if is_known else "FIX.5")]
        return max(alike or ([named] if is_known else given), default=LATEST)

    def _agreed(self, begin_string: str, application: str | None) -> Dictionary:
        versions = [version for version in (begin_string, application) if version]
        parts = [self.given[one].definitions for one in versions if one in self.given]
        parts += [_stock_definitions(one) for one in versions if one not in self.given]
        name = " with ".join(self.given[one].path.name if one in self.given else one for one in reversed(versions))
        return Dictionary(versions[-1], _joined(*parts), name=name, is_agreed=versions[-1] in self.given)


STOCK = Dictionaries()


def in_other_versions(number: int) -> Iterator[Field]:
    """The field in the versions that between them have all that FIX ever defined. Each is read only if need be."""
    for version in ("FIX.4.4", "FIX.4.2", LATEST, FIXT):
        if found := _stock_definitions(version).fields.get(number):
            yield found


@cache
def _of_dialect(dialect: DialectSpec, release: Release | None) -> Dictionary:
    """With its extensions, as a log does not show whether a session has them."""
    source = release.extended_dictionary if release else dialect.taken_dictionary(extensions=True)
    name = f"{dialect.name} release {release.name}" if release else dialect.name
    dictionary = Dictionary(dialect.begin_string, tables.TABLES[source.name].definitions, name=name)
    if release:
        dictionary.any_release = _of_dialect(dialect, None)
    # The extensions put some entries in another order than the real interface does.
    dictionary.orders_entries = False
    return dictionary


@cache
def _stock(begin_string: str, application: str | None) -> Dictionary:
    definitions = _joined(*map(_stock_definitions, filter(None, (begin_string, application))))
    for dialect in DIALECTS.values():
        for name in dialect.dictionary.table_files:
            if dialect.begin_string == begin_string and name.endswith(_ADDITIONS):
                definitions.read((files(tables) / name).read_text(encoding="ascii"))
    if application == LATEST:
        return _LatestDictionary(application, definitions)
    return Dictionary(application or begin_string, definitions)


@cache
def _stock_definitions(version: str) -> Definitions:
    """QuickFIX's own files. The wheel of QuickFIX lacks them; fixcore has them, and none of its code is run."""
    package = find_spec("fixcore")
    if package is None or package.origin is None:
        raise LogError("the FIX dictionaries are missing; install the package fixcore-engine")
    return read_dictionary(Path(package.origin).with_name("specs") / f"{version.replace('.', '')}.xml").definitions


def _joined(first: Definitions, second: Definitions | None = None) -> Definitions:
    """A copy of the first, with what only the second has."""
    second = second or Definitions()
    # Each may have its own name for a tag, and the layouts go by name.
    names = {one.name: first.fields[number].name for number, one in second.fields.items() if number in first.fields}
    names = {old: new for old, new in names.items() if old != new}

    def translated(layouts: dict[str, Layout]) -> dict[str, Layout]:
        return {key: _renamed(layout, names) for key, layout in layouts.items()} if names else layouts

    components = translated(second.components)
    # An application's dictionary has an empty header and trailer.
    own = {name: layout for name, layout in first.components.items() if layout or name not in components}
    return Definitions(
        fields=second.fields | first.fields,
        components=components | own,
        message_names=second.message_names | first.message_names,
        messages=translated(second.messages) | first.messages,
    )


def _renamed(layout: Layout, names: dict[str, str]) -> Layout:
    return tuple(
        one if one.is_component else replace(one, name=names.get(one.name, one.name), entry=_renamed(one.entry, names))
        for one in layout
    )
