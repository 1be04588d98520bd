"""Reading a settings file, however the user's editor saved it."""

import json
import re
import time
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from venue.reference.resources import resource_path
from venue.reference.rulebook.editions import AUTO
from venue.reference.setup import Setup
from venue.settings.document import VenueSettings
from venue.settings.errors import BadKeyError, SettingsError, explain, first_error, show
from venue.settings.spreadsheets.instruments import InstrumentFiles
from venue.settings.values import check_edition

# Before Python 3.14, tomllib gives the place only in its text.
_TOML_ERROR = re.compile(r"(?P<cause>.*) \(at (?:line (?P<line>\d+), column \d+|end of document)\)", re.DOTALL)


def load_settings(path: Path | None, *, rulebook: str | None = None) -> Setup:
    """The venue that `path` describes, or the demo market. `rulebook` overrides the file's edition.

    AUTO is the edition of the day on which the venue's clock starts.
    """
    if rulebook is not None and rulebook != AUTO:
        try:
            check_edition(rulebook)
        except ValueError as error:
            raise SettingsError(f"rulebook {show(rulebook)} {error}") from None
    path = path or resource_path("sessions/demo.toml")
    _, document = read_toml(path)
    files = InstrumentFiles(path.parent)
    try:
        document = files.filled_in(document)
        settings = VenueSettings.model_validate(document, context={"folder": path.parent})
        return settings.build(time.time_ns(), rulebook)
    except (BadKeyError, ValidationError) as error:
        bad_key = error if isinstance(error, BadKeyError) else first_error(error)
    raise files.error_in_file(bad_key) or SettingsError(f"{path}: {files.with_lines(explain(bad_key, document))}")


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The file's text and its content. Raises SettingsError."""
    text = _read(path)
    return text, _parse(path, text)


def _read(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise SettingsError(f"{path}: cannot read the settings: {error.strerror}") from None
    # JSON's rule suits TOML too: a byte-order mark, else the zero bytes around the first, ASCII, character.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
        problem = f"byte 0x{error.object[error.start]:02X} is not valid {error.encoding.upper()}"
        raise SettingsError(f"{path}: line {line}: {problem}; save the file as UTF-8") from None
    return re.sub(r"\r*\n|\r", "\n", text)


def _parse(path: Path, text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        found = _TOML_ERROR.fullmatch(str(error))
        if not found:
            raise SettingsError(f"{path}: not valid TOML: a number is too long or a value nested too deeply") from None
    lines = text.rstrip().split("\n")
    number = min(int(found["line"] or len(lines)), len(lines))
    line = lines[number - 1].strip()
    excerpt = "" if "password" in line.lower() else f" in: {line[:80] if line.isprintable() else show(line)}"
    raise SettingsError(f"{path}: line {number}: not valid TOML ({found['cause']}){excerpt}")
