"""Finding the table in a CSV file: its encoding, its separator, its heading row and the columns that count."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from venue.settings.errors import SettingsError, show

# Each column with its headings. Case, spaces and punctuation do not count, nor does a remark in brackets.
HEADINGS = {
    "symbol": ("symbol", "product", "productsymbol"),
    "id": ("id", "securityid", "instrumentid"),
    "expiry": ("expiry", "expirydate", "expiration", "expirationdate", "lasttradingday", "maturitydate"),
    "settlement": ("settlement", "settlementprice", "settlprice", "settle"),
    "put_call": ("putcall", "callput", "putorcall"),
    "strike": ("strike", "strikeprice", "exerciseprice"),
}
# These count only in a file that has none of the column's headings above, as they may stand beside one.
_LESSER_HEADINGS = {
    "symbol": ("productid", "productcode"),
    "settlement": (
        "dailysettlementprice",
        "previousdaysettlementprice",
        "previoussettlementprice",
        "priorsettlprice",
        "priorsettle",
    ),
    "put_call": ("callputflag", "putcallflag", "optiontype", "cp"),
}
_REQUIRED = ("id", "expiry")
_SEPARATORS = ",;\t|"
# A title and notes may stand above the headings.
_ROWS_ABOVE = 50
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


class Row(NamedTuple):
    line: int
    # By column. An empty cell is left out.
    cells: dict[str, str]


@dataclass(frozen=True, slots=True)
class Sheet:
    path: Path
    separator: str
    # By column, its heading as the file spells it.
    headings: dict[str, str]
    rows: list[Row]

    def error(self, row: Row, column: str, advice: str) -> SettingsError:
        value = f" = {show(row.cells[column])}" if column in row.cells else ""
        heading = " ".join(self.headings.get(column, column).split())
        return SettingsError(f"{self.path}: line {row.line}, column {heading}{value} {advice}")


def read_sheet(path: Path) -> Sheet:
    """Raises SettingsError."""
    text = _text(path)
    for separator in _SEPARATORS:
        records = _records(path, text, separator)
        try:
            heading = next((one for one in islice(records, _ROWS_ABOVE) if _is_heading(one[1])), None)
        except SettingsError:
            # Quotes make sense only with the right separator.
            continue
        if heading:
            places = _places(path, *heading)
            headings = {column: heading[1][place] for column, place in places.items()}
            return Sheet(path, separator, headings, list(_rows(path, records, heading[1], places)))
    raise SettingsError(
        f"{path}: no row has the headings id and expiry; start the file with a row such as {','.join(HEADINGS)}"
    )


def _text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"{path}: cannot read the instruments: {error.strerror}") from None
    if data.startswith(_WORKBOOK_STARTS):
        raise SettingsError(f"{path}: this is a workbook or an archive; save the sheet as CSV")
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if not encoding.startswith("utf-8"):
            raise SettingsError(f"{path}: this is not valid {encoding.upper()}; save the file as UTF-8") from None
        # The cells that count are ASCII, so a wrong guess at the code page changes none of them.
        text = data.removeprefix(b"\xef\xbb\xbf").decode("cp1252", "replace")
    return re.sub(r"\r*\n|\r", "\n", text.translate(_INVISIBLE))


def _records(path: Path, text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each with the line on which it starts."""
    # A strict reader would take spaces after a closing quote for an error.
    spaces_after_quote = rf'(?m)(?<=") +(?={re.escape(separator)}|$)'
    lines = io.StringIO(re.sub(spaces_after_quote, "", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, list(map(_plain, cells))
            line = reader.line_num + 1
    except csv.Error:
        raise SettingsError(f'{path}: line {line}: a quote is not closed; inside quotes, write " as ""') from None


def _plain(cell: str) -> str:
    """Without what a spreadsheet adds to keep a cell as text: `'1001` and `="1001"`."""
    cell = (cell if cell.isascii() else unicodedata.normalize("NFKC", cell)).strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def _key(heading: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", heading).lower()


def _is_heading(cells: list[str]) -> bool:
    keys = set(map(_key, cells))
    return all(keys.intersection(HEADINGS[column]) for column in _REQUIRED)


def _places(path: Path, line: int, cells: list[str]) -> dict[str, int]:
    places = {}
    for column, headings in HEADINGS.items():
        found = [place for place, cell in enumerate(cells) if _key(cell) in headings]
        found = found or [place for place, cell in enumerate(cells) if _key(cell) in _LESSER_HEADINGS.get(column, ())]
        if len(found) > 1:
            first, second = (show(cells[place]) for place in found[:2])
            raise SettingsError(f"{path}: line {line}: the columns {first} and {second} both give {column}; rename one")
        if found:
            places[column] = found[0]
    return places


def _rows(
    path: Path, records: Iterator[tuple[int, list[str]]], heading: list[str], places: dict[str, int]
) -> Iterator[Row]:
    for line, cells in records:
        if cells == heading or (cells and cells[0].startswith("# ")):
            continue
        if any(cells[len(heading) :]):
            advice = "put quotes around a value that holds the separator, such as a decimal comma"
            raise SettingsError(f"{path}: line {line}: there are more cells than headings; {advice}")
        found = {column: cells[place] for column, place in places.items() if place < len(cells) and cells[place]}
        if found:
            yield Row(line, found)
