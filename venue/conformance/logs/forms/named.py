"""Reads messages whose fields are shown by name, as viewers, Wireshark and QuickFIX tools print them."""

import re
from collections.abc import Callable, Iterator

from venue.conformance.logs.extent import MAX_MESSAGE
from venue.conformance.logs.forms.vocabulary import folded, tags_by_name, values_by_tag
from venue.conformance.logs.framing import framing_errors
from venue.fix import tags as tag
from venue.fix.codec import SOH, checksum

_SIGN = re.compile(r"egin ?_?[Ss]tring|EGIN_?STRING")
_LINES = re.compile(r"([^\r\n]*+)(\r*\n|\r|\Z)")
_VERSION = r"FIXT?\.[0-9]\.[0-9]"
_BEGIN = re.compile(
    rf"(?:(?:[(\[<]|\b)8\b[^\w\x01]{{1,40}})?begin[ _]?string[^A-Za-z\x01]{{1,80}}{_VERSION}"
    rf"|\b8={_VERSION}\W{{1,40}}begin[ _]?string",
    re.IGNORECASE,
)
_NAME = r"(?P<name>[A-Za-z][\w.]*+(?: [A-Z]\w*+){0,4}?)"
_TAG = r"(?P<tag>[0-9]{1,9})"
_VALUE = r"(?:[ \t]*+(?:[=:|]|-(?= |$))[ \t]*+|[ \t]++|$)(?P<value>.*)"
_FIELD_FORMS = [
    re.compile(form)
    for form in (
        rf"{_NAME}?[ \t]*+[(\[<] *+{_TAG}[)\]>]{_VALUE}",  # Side (54): 1
        rf"{_NAME}(?:[ \t]*+\|[ \t]*+|[ \t]++){_TAG}(?=[ \t]*+[=:|]|[ \t]++[^-(\[ \t]){_VALUE}",  # Side 54=1
        rf"{_TAG}=(?P<value>.*?)(?<![ \t])[ \t]++[(\[]?{_NAME}[)\]]?(?:[ \t=:].*)?",  # 54=1 (Side)
        rf"[(\[<]?{_TAG}[)\]>]?[ \t|:/-]*+[(\[<]?{_NAME}[)\]>]?{_VALUE}",  # 54 Side 1
        rf"{_NAME}{_VALUE}",  # Side: 1
    )
]
# A field that the viewer has no name for.
_UNNAMED = re.compile(
    rf"(?:[A-Za-z ]{{0,20}}[(\[<] *+)?{_TAG}[)\]>]?(?:[ \t]*+[=:|][ \t]*+|[ \t]++- |\t++)(?P<value>.*)"
)
_MARGIN = " \t|*+>-"
_NEXT_COLUMN = re.compile(r"[ \t]*\t| +\|(?: |$)|  +")
_DESCRIBED = re.compile(r"(.*?)(?: - .*| ?[(\[<].*[)\]>])")
_DESCRIPTION_FIRST = re.compile(r".*[(\[<](\w{1,3})[)\]>]")
# A longer value is taken as it stands.
_MAX_DESCRIBED = 256
_MAX_LINE = 1 << 16
# A message that shows no field for this many lines has ended.
_MAX_OTHER_LINES = 8


def numbered(blocks: Iterator[str]) -> Iterator[str]:
    """Each such message becomes `tag=value` text on its first line, and leaves its other lines empty."""
    message: _Message | None = None
    for block in blocks:
        if message is None and not (("tring" in block or "TRING" in block) and _SIGN.search(block)):
            yield block
            continue
        output = []
        for line, end in _LINES.findall(block):
            begin = _BEGIN.search(line) if len(line) < _MAX_LINE else None
            if message and (begin or "8=FIX" in line or message.is_over):
                output.append(message.text())
                message = None
            if message or (begin and (message := _Message.begun(line, begin.start()))):
                message.add(line, end)
            else:
                output.append(line + end)
        yield "".join(output)
    if message:
        yield message.text()


class _Message:
    def __init__(self, prefix: str, form: re.Pattern[str], separator: str) -> None:
        self._prefix = prefix
        self._form = form
        # What stands between fields that share a line.
        self._separator = separator
        self._fields: list[tuple[int, str]] = []
        self._written: list[str] = []
        self._line_ends: list[str] = []
        self._other_lines = self._size = 0
        self._is_whole = False

    @classmethod
    def begun(cls, line: str, start: int) -> "_Message | None":
        """BeginString shows how all fields are written."""
        shared = re.search(rf"{_VERSION}([|,;\x01]) ?\S{{0,8}}(?:Body|Msg)", line[start:])
        separator = shared[1] if shared else "\n"
        first = line[start:].split(separator)[0]
        for form in _FIELD_FORMS:
            if (field := _field(form, first)) and field[0] == tag.BEGIN_STRING and "FIX" in field[1][:4]:
                return cls(line[:start], form, separator)
        return None

    @property
    def is_over(self) -> bool:
        return self._is_whole or self._other_lines > _MAX_OTHER_LINES or self._size > MAX_MESSAGE

    def add(self, line: str, end: str) -> None:
        self._written.append(line + end)
        self._line_ends.append(end)
        self._size += len(line)
        self._other_lines += 1
        words = len(self._prefix.strip(_MARGIN).split())
        if not self._fields:
            readings = [line[len(self._prefix) :]]
        else:
            # Each line may have a log prefix like that of the first.
            readings = [*line.split(None, words)[words:], line] if len(line) < _MAX_LINE else []
        for reading in readings:
            parts = (part.strip(" \t").lstrip(_MARGIN) for part in reading.split(self._separator))
            if fields := [field for part in parts if (field := _field(self._form, part) or _unnamed(part))]:
                self._fields += fields
                # A viewer that sorts by number shows CheckSum(10) before MsgType(35).
                self._is_whole = fields[-1][0] == tag.CHECK_SUM and self._has_type()
                self._other_lines = 0
                return

    def _has_type(self) -> bool:
        return any(number == tag.MSG_TYPE for number, _ in self._fields)

    def text(self) -> str:
        if not self._has_type():
            return "".join(self._written)
        texts = [_framed([(number, read(number, shown)) for number, shown in self._fields]) for read in _READINGS]
        text = next((text for text in texts if framing_errors(text) == (None, None)), texts[0])
        return self._prefix + text + "".join(self._line_ends)


def _field(form: re.Pattern[str], text: str) -> tuple[int, str] | None:
    if not (match := form.fullmatch(text)):
        return None
    number = int(match["tag"]) if "tag" in form.groupindex else tags_by_name().get(folded(match["name"]))
    return None if number is None else (number, match["value"])


def _unnamed(text: str) -> tuple[int, str] | None:
    match = _UNNAMED.fullmatch(text)
    is_time = re.match(r"[0-9]{2}:[0-9]{2}:", text)
    return (int(match["tag"]), match["value"]) if match and not is_time else None


def _likeliest(number: int, shown: str) -> str:
    """Only a field with a list of values has a description."""
    if len(shown) > _MAX_DESCRIBED:
        return shown
    value = shown.removesuffix("|").rstrip() if number == tag.TEXT else _NEXT_COLUMN.split(shown)[0]
    if number in (tag.BEGIN_STRING, tag.BODY_LENGTH, tag.CHECK_SUM):
        return re.split(r"[ ,]", value)[0]
    listed = values_by_tag().get(number)
    if listed is None or value in listed.values():
        return value
    first = match[1] if (match := _DESCRIBED.fullmatch(value)) else re.split(r"[ =:]+(?=[A-Za-z]{2})", value)[0]
    last = match[1] if (match := _DESCRIPTION_FIRST.fullmatch(value)) else None
    if first not in listed.values() and last is not None and (last in listed.values() or len(last) < len(first)):
        return last
    return first if first in listed.values() else listed.get(folded(value), first)


def _undescribed(number: int, shown: str) -> str:
    """The viewer may know values for fields that the tables here do not."""
    value = _likeliest(number, shown)
    match = _DESCRIBED.fullmatch(value) if number != tag.TEXT and len(value) <= _MAX_DESCRIBED else None
    return match[1] if match else value


def _unquoted(number: int, shown: str) -> str:
    return _likeliest(number, re.sub(r"""^(["'])(.*)\1,?""", r"\2", shown))


def _with_blanks(number: int, shown: str) -> str:
    return shown if "  " in shown and number not in values_by_tag() else _likeliest(number, shown)


_READINGS: list[Callable[[int, str], str]] = [_likeliest, _undescribed, _unquoted, _with_blanks]


def _framed(fields: list[tuple[int, str]]) -> str:
    """Viewers sort fields by number, and leave out those of the frame. Neither says anything of the wire."""
    values = dict(reversed(fields))
    in_frame = (tag.BEGIN_STRING, tag.BODY_LENGTH, tag.CHECK_SUM)
    rest = sorted((field for field in fields if field[0] not in in_frame), key=lambda field: field[0] != tag.MSG_TYPE)
    body = "".join(f"{number}={value}{SOH}" for number, value in rest)
    length = values.get(tag.BODY_LENGTH, str(len(body)))
    text = f"8={values[tag.BEGIN_STRING]}{SOH}9={length}{SOH}{body}"
    if tag.CHECK_SUM in values:
        return f"{text}10={values[tag.CHECK_SUM].zfill(3)}{SOH}"
    return f"{text}10={checksum(text.encode('latin-1')):03}{SOH}" if length.lstrip("0") == str(len(body)) else text
