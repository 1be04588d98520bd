"""Reading a QuickFIX data dictionary."""

import codecs
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from venue.conformance.logs.entries import LogError
from venue.fix.tables.notation import Definitions, Field, Layout, Member

HEADER = "Header"
TRAILER = "Trailer"
_MAX_BYTES = 20_000_000
_MAX_DEPTH = 40
_MAX_TAG_DIGITS = 9
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)


class DictionaryFile(NamedTuple):
    path: Path
    # Such as FIX.4.4, FIX.5.0SP2 or FIXT.1.1.
    version: str
    definitions: Definitions


def read_dictionary(path: Path) -> DictionaryFile:
    """Raises LogError."""
    try:
        with path.open("rb") as file:
            root = _parse(file.read(_MAX_BYTES + 1))
        return DictionaryFile(path, _version(root), _definitions(root))
    except OSError as error:
        raise LogError(f"the dictionary {path} cannot be read: {error.strerror}") from error
    except ParseError as error:
        raise LogError(f"the dictionary {path} is not XML: {error}") from error
    except RecursionError as error:
        raise LogError(f"the dictionary {path} cannot be used: its groups are nested too deeply") from error
    except ValueError as error:
        raise LogError(f"the dictionary {path} cannot be used: {error}") from error


def _parse(data: bytes) -> Element:
    if len(data) > _MAX_BYTES:
        raise ValueError(f"it is larger than {_MAX_BYTES // 1_000_000} MB")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig")
    # Names and values are ASCII, so a code page can only spoil a comment or a description.
    text = data.decode(encoding, "replace").strip(" \t\r\n\x1a\0")
    if "<!ENTITY" in text:
        raise ValueError("it declares XML entities, which a QuickFIX dictionary never needs")
    root = fromstring(text)
    for element in root.iter() if "xmlns" in text else ():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "fix":
        raise ValueError(f"it starts with <{root.tag}>, and a QuickFIX dictionary with <fix>")
    return root


def _version(root: Element) -> str:
    pack = root.get("servicepack", "0").strip()
    version = f"{root.get('type', 'FIX').strip().upper()}.{_attribute(root, 'major')}.{_attribute(root, 'minor')}"
    return version if pack in ("", "0") else f"{version}SP{pack}"


def _definitions(root: Element) -> Definitions:
    definitions = Definitions()
    for element in root.iterfind("fields/field"):
        name = _attribute(element, "name")
        number = _attribute(element, "number")
        if not (number.isascii() and number.isdigit() and len(number) <= _MAX_TAG_DIGITS):
            raise ValueError(f"the field {name} has the number '{number}'")
        values = {_attribute(value, "enum"): value.get("description", "") for value in element.findall("value")}
        if _is_set(element, "allowOtherValues"):
            values = {}
        definitions.fields[int(number)] = Field(int(number), name, _attribute(element, "type"), values)
    for element in root.iterfind("components/component"):
        definitions.components[_attribute(element, "name")] = _layout(element)
    for name in (HEADER, TRAILER):
        section = root.find(name.lower())
        definitions.components[name] = () if section is None else _layout(section)
    for element in root.iterfind("messages/message"):
        msg_type = _attribute(element, "msgtype")
        definitions.message_names[msg_type] = _attribute(element, "name")
        definitions.messages[msg_type] = _layout(element)
    if not (definitions.fields and definitions.messages):
        raise ValueError(f"it defines no {'messages' if definitions.fields else 'fields'}")
    _check_names(definitions)
    return definitions


def _layout(parent: Element) -> Layout:
    return tuple(
        Member(_attribute(child, "name"), _is_set(child, "required"), child.tag == "component", _layout(child))
        for child in parent
        if child.tag in ("field", "group", "component")
    )


def _check_names(definitions: Definitions) -> None:
    fields = {field.name for field in definitions.fields.values()}
    checked: set[str] = set()

    def check(layout: Layout, within: tuple[str, ...]) -> None:
        if len(within) > _MAX_DEPTH:
            raise ValueError(f"{within[-1]} contains itself, or is nested over {_MAX_DEPTH} deep")
        for member in layout:
            if member.name not in (definitions.components if member.is_component else fields):
                kind = "component" if member.is_component else "field"
                raise ValueError(f"{within[-1]} has the {kind} {member.name}, which is not defined")
            if member.entry:
                check(member.entry, (*within, member.name))
            elif member.is_component and member.name not in checked:
                check(definitions.components[member.name], (*within, member.name))
                checked.add(member.name)

    for name in (HEADER, TRAILER):
        check(definitions.components[name], (f"the {name.lower()}",))
    for msg_type, layout in definitions.messages.items():
        check(layout, (definitions.message_names[msg_type],))


def _attribute(element: Element, name: str) -> str:
    if value := element.get(name, "").strip():
        return value
    raise ValueError(f"{' '.join(filter(None, (f'<{element.tag}>', element.get('name'))))} has no '{name}'")


def _is_set(element: Element, name: str) -> bool:
    return element.get(name, "").strip().upper() in ("Y", "TRUE")
