"""A table that is a whole TOML file, and whose errors name the file and the line."""

import tomllib
from bisect import bisect_left
from contextlib import suppress
from pathlib import Path
from typing import Self

from pydantic import PrivateAttr, ValidationError

from venue.settings.errors import BadKeyError, Key, SettingsError, explain, first_error, locate
from venue.settings.load import read_toml
from venue.settings.table import Table


class FileTable(Table):
    _path: Path = PrivateAttr(default=Path())
    _text: str = PrivateAttr(default="")

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises SettingsError."""
        text, document = read_toml(path)
        try:
            table = cls.model_validate(document)
        except ValidationError as error:
            bad_key = cls._bad_key(error)
            raise SettingsError(f"{_place(path, text, bad_key.key)}: {explain(bad_key, document)}") from None
        table._path, table._text = path, text
        return table

    @classmethod
    def _bad_key(cls, error: ValidationError) -> BadKeyError:
        return first_error(error)

    def error(self, key: Key, advice: str) -> SettingsError:
        """For a mistake that shows only after the file was read."""
        return SettingsError(f"{_place(self._path, self._text, key)}: {explain(BadKeyError(key, advice), {})}")


def _place(path: Path, text: str, key: Key) -> str:
    line = line_of(text, key)
    return f"{path}: line {line}" if line else str(path)


def line_of(text: str, key: Key) -> int | None:
    """Where valid TOML begins to define the key. The parser keeps no positions, so it is given shorter texts."""
    lines = text.split("\n")

    def is_defined_by(number: int) -> bool:
        # A value may go on over several lines.
        for end in range(number, len(lines) + 1):
            with suppress(tomllib.TOMLDecodeError):
                return locate(key, tomllib.loads("\n".join(lines[:end])))[1] is not None
        return False

    found = bisect_left(range(len(lines) + 1), True, key=is_defined_by)
    return found if found <= len(lines) else None
