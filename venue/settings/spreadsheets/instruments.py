"""`instruments = "FILE"`, at the top of the settings or in a product, put into the document as if written there."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import StrictBool, ValidationError

from venue.settings.errors import BadKeyError, Key, SettingsError, first_error
from venue.settings.files import File
from venue.settings.spreadsheets.cells import COMMA, POINT, date_readings, forms_shown, number_readings
from venue.settings.spreadsheets.sheet import Row, Sheet, read_sheet
from venue.settings.table import Table

T = TypeVar("T")

_KEY = "instruments"
_PRICES = ("settlement", "strike")
# FIX's PutOrCall(201) has the digits.
_RIGHTS = {"call": "call", "c": "call", "1": "call", "put": "put", "p": "put", "0": "put"}
# What exports write there for a future.
_NO_RIGHT = ("f", "fut", "future", "0")
# What exports write for an empty cell. A spreadsheet's #N/A is an error, and is not among them.
_NOTHING = ("-", "\u2013", "\u2014", "n/a", "na", "null", "none", "nan")


class FileSettings(Table):
    file: File
    decimals: Literal["point", "comma"] | None = None
    dates: Literal["day_first", "month_first"] | None = None
    skip_other_products: StrictBool = False


class _Reader:
    """Of one file."""

    def __init__(self, settings: FileSettings) -> None:
        self.sheet = sheet = read_sheet(settings.file)
        self.skips_other_products = settings.skip_other_products
        prices = (row.cells[column] for row in sheet.rows for column in _PRICES if column in row.cells)
        self._decimals: set[str] = {settings.decimals} if settings.decimals else forms_shown(prices, number_readings)
        expiries = (row.cells.get("expiry", "") for row in sheet.rows)
        self._dates: set[str] = {settings.dates} if settings.dates else forms_shown(expiries, date_readings)
        self.by_symbol: dict[str, list[Row]] = defaultdict(list)
        for row in sheet.rows:
            if "symbol" in sheet.headings and "symbol" not in row.cells:
                raise sheet.error(row, "symbol", "is empty; name the product, or remove the row")
            self.by_symbol[row.cells.get("symbol", "").upper()].append(row)

    def entry(self, row: Row, *, is_future: bool) -> dict[str, object]:
        cells = {column: text for column, text in row.cells.items() if text.lower() not in _NOTHING}
        entry: dict[str, object] = {"id": self._id(row), "expiry": self._expiry(row)}
        entry |= {column: self._price(row, column) for column in _PRICES if column in cells}
        # Exports write 0 for a contract that has not settled yet, and for a future's strike.
        for column in _PRICES if is_future else ("settlement",):
            if entry.get(column) == 0:
                del entry[column]
        if "put_call" in cells and not (is_future and cells["put_call"].lower() in _NO_RIGHT):
            if cells["put_call"].lower() not in _RIGHTS:
                raise self.sheet.error(row, "put_call", "must be call or put, C or P; for a future, leave it empty")
            entry["put_call"] = _RIGHTS[cells["put_call"].lower()]
        return entry

    def _id(self, row: Row) -> int:
        readings = number_readings(row.cells.get("id", ""))
        whole = {form: int(number) for form, number in readings.items() if number == number.to_integral_value()}
        if not whole:
            raise self.sheet.error(row, "id", "must be a whole number, with all its digits; format the column as text")
        return self._decided(row, "id", whole, self._decimals, f'decimals = "{POINT}" or "{COMMA}"')

    def _price(self, row: Row, column: str) -> Decimal:
        readings = number_readings(row.cells[column])
        if not readings:
            raise self.sheet.error(row, column, "is not a number; write it like 12500.5")
        # Commas between the cells go with decimal points, but a quoted 97,125 may still be meant either way.
        is_plain = self.sheet.separator == "," and "," not in row.cells[column]
        forms = self._decimals or ({POINT} if is_plain else set())
        return self._decided(row, column, readings, forms, f'decimals = "{POINT}" or "{COMMA}"')

    def _expiry(self, row: Row) -> date:
        readings = date_readings(row.cells.get("expiry", ""))
        if re.fullmatch(r"[0-9]{5}", row.cells.get("expiry", "")):
            # Spreadsheets count their days from 1900 or from 1904.
            raise self.sheet.error(row, "expiry", "is a spreadsheet's day number; format the column as a date")
        if not readings:
            raise self.sheet.error(row, "expiry", "must be the last trading day, as a date such as 2027-03-19")
        return self._decided(row, "expiry", readings, self._dates, 'dates = "day_first" or "month_first"')

    def _decided(self, row: Row, column: str, readings: Mapping[str, T], forms: set[str], option: str) -> T:
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(forms) == 1:
            return readings[min(forms)]
        either = " or ".join(map(str, readings.values()))
        advice = f"may mean {either}; in the settings, write instruments = {{ file = ..., {option} }}"
        raise self.sheet.error(row, column, advice)


class InstrumentFiles:
    """Remembers where each instrument came from, so that an error can name the file and line."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._readers: dict[FileSettings, _Reader] = {}
        # By the product's place in the settings.
        self._origins: dict[int, tuple[Sheet, list[Row]]] = {}

    def filled_in(self, document: dict[str, Any]) -> dict[str, Any]:
        """Raises SettingsError or BadKeyError."""
        products = document.get("products")
        if not (isinstance(products, list) and all(isinstance(product, dict) for product in products)):
            return {key: value for key, value in document.items() if key != _KEY}
        shared = self._reader((_KEY,), document[_KEY]) if _KEY in document else None
        if shared:
            _check_symbols(shared, products)
        filled = []
        for index, product in enumerate(products):
            own = product.get(_KEY)
            reader = self._reader(("products", index, _KEY), own) if isinstance(own, str | dict) else None
            reader = reader or (shared if _takes_rows(product) else None)
            if reader and isinstance(product.get("symbol"), str):
                filled.append(product | {_KEY: self._entries(index, product, reader)})
            else:
                filled.append(product)
        return {key: value for key, value in document.items() if key != _KEY} | {"products": filled}

    def _reader(self, key: Key, value: object) -> _Reader:
        if not isinstance(value, str | dict):
            raise BadKeyError(key, "must be the path of a CSV file, in quotes")
        try:
            table = {"file": value} if isinstance(value, str) else value
            settings = FileSettings.model_validate(table, context={"folder": self._folder})
        except ValidationError as error:
            bad_key = first_error(error)
            place = key if isinstance(value, str) else (*key, *bad_key.key)
            raise BadKeyError(place, str(bad_key), show_value=bad_key.show_value) from None
        if settings not in self._readers:
            self._readers[settings] = _Reader(settings)
        return self._readers[settings]

    def _entries(self, index: int, product: dict[str, Any], reader: _Reader) -> list[dict[str, object]]:
        sheet = reader.sheet
        rows = reader.by_symbol.get(product["symbol"].upper() if "symbol" in sheet.headings else "")
        if not rows:
            raise SettingsError(f"{sheet.path}: no row is of {product['symbol']}; add one, or remove the product")
        self._origins[index] = sheet, rows
        return [reader.entry(row, is_future=product.get("kind") == "future") for row in rows]

    def error_in_file(self, bad_key: BadKeyError) -> SettingsError | None:
        """If the key is that of an instrument from a file."""
        match bad_key.key:
            case ("products", int(product), "instruments", int(index), *column) if product in self._origins:
                sheet, rows = self._origins[product]
                advice = self.with_lines(str(bad_key), product)
                if column:
                    return sheet.error(rows[index], str(column[0]), advice)
                return SettingsError(f"{sheet.path}: line {rows[index].line} {advice}")
        return None

    def with_lines(self, text: str, product: int | None = None) -> str:
        """With a line in place of each key that the text names, such as `instruments[7]` of this product."""

        def line(found: re.Match[str]) -> str:
            place = int(found["product"]) if found["product"] else product
            if place is None or place not in self._origins:
                return found[0]
            sheet, rows = self._origins[place]
            return f"line {rows[int(found['index'])].line} of {sheet.path.name}"

        return re.sub(r"(?:products\[(?P<product>\d+)\]\.)?instruments\[(?P<index>\d+)\](?:\.id)?", line, text)


def _takes_rows(product: dict[str, Any]) -> bool:
    return not product.keys() & {_KEY, "listing"}


def _check_symbols(reader: _Reader, products: list[dict[str, Any]]) -> None:
    """In the file for all products, a row that no product takes is a mistake, unless the settings say otherwise."""
    sheet = reader.sheet
    if "symbol" not in sheet.headings:
        raise SettingsError(f"{sheet.path}: there is no column symbol; add one, or name the file in one product")
    by_symbol = {str(product.get("symbol")).upper(): product for product in products}
    for symbol, rows in reader.by_symbol.items():
        if symbol not in by_symbol:
            if reader.skips_other_products:
                continue
            advice = (
                f"is not a product of the settings, which have {', '.join(by_symbol)}; add it there, "
                "or write instruments = { file = ..., skip_other_products = true }"
            )
            raise sheet.error(rows[0], "symbol", advice)
        if not _takes_rows(by_symbol[symbol]):
            raise sheet.error(rows[0], "symbol", "has a listing or instruments in the settings too; keep one of them")
