"""What the user says about the OMS: who it is, what it can do, and which scenarios shall not count."""

import re
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, PrivateAttr, StrictBool, StrictStr, ValidationError, model_validator

from venue.client.language import DEFAULT_CLIENT
from venue.settings.errors import BadKeyError, Key, SettingsError, explain, first_error
from venue.settings.load import read_toml
from venue.settings.table import Table


def _reason(text: str) -> str:
    if not text.strip():
        raise ValueError("needs a reason, which the report shows")
    return text.strip()


def _client_id(text: str) -> str:
    if not re.fullmatch(r"[!-{]+", text):
        raise ValueError("must be one word of ASCII letters, digits or signs")
    return text


class Profile(Table):
    """The default is an OMS without a name that can do everything."""

    oms: StrictStr = ""
    oms_version: StrictStr = ""
    tester: StrictStr = ""
    # Words of `needs.CAPABILITIES`, or of a scenario's `needs`. None means all.
    supports: list[StrictStr] | None = None
    agency_only: StrictBool = False
    # Whom an agency broker's orders are for, where a scenario names nobody.
    client: Annotated[StrictStr, AfterValidator(_client_id)] = DEFAULT_CLIENT
    futures_only: StrictBool = False
    # Names of scenarios, in which * stands for any text. `waive` has the reason for each.
    exclude: list[StrictStr] = Field(default_factory=list)
    waive: dict[str, Annotated[StrictStr, AfterValidator(_reason)]] = Field(default_factory=dict)

    _path: Path | None = PrivateAttr(default=None)
    _text: str = PrivateAttr(default="")

    @model_validator(mode="before")
    @classmethod
    def _refuse_keys_below_waive(cls, table: object) -> object:
        waivers = table.get("waive") if isinstance(table, dict) else None
        for key in waivers if isinstance(waivers, dict) else ():
            if key in cls.model_fields:
                raise BadKeyError(("waive", key), "is a key of the profile; move it above [waive]", show_value=False)
        return table

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises SettingsError."""
        text, document = read_toml(path)
        try:
            profile = cls.model_validate(document)
        except ValidationError as error:
            bad_key = _in_plain_words(error)
            raise SettingsError(
                f"{path}: line {_line_of(text, bad_key.key) or 1}: {explain(bad_key, document)}"
            ) from None
        profile._path, profile._text = path, text
        return profile

    def with_flags(self, *, exclude: list[str], waive: list[str], **names: str | None) -> Self:
        """Flags add to `exclude` and `waive`, and replace the names. Raises SettingsError."""
        waivers = dict(self.waive)
        for flag in waive:
            name, _, reason = (part.strip() for part in flag.partition("="))
            if not (name and reason):
                raise SettingsError(f'--waive {flag}: give a scenario and a reason, as in --waive "order-gtd=not used"')
            waivers[name] = reason
        given = {key: name for key, name in names.items() if name is not None}
        return self.model_copy(update={"exclude": [*self.exclude, *exclude], "waive": waivers, **given})

    def place_of(self, key: str, word: str) -> str:
        """Where the user wrote this entry of `key`, for an error."""
        line = _line_of(self._text, (key,), entry=word)
        if line:
            return f"{self._path}: line {line}: {key}"
        return key if key == "supports" else f"--{key}"


def _in_plain_words(error: ValidationError) -> BadKeyError:
    details = error.errors()[0]
    if details["type"] == "dict_type":
        return BadKeyError(details["loc"], 'must be a [waive] section, with a line such as order-gtd = "the reason"')
    if details["type"] == "list_type":
        return BadKeyError(details["loc"], 'must be a list, such as ["one", "another"]')
    return first_error(error)


def _line_of(text: str, key: Key, entry: str | None = None) -> int | None:
    """TOML's parser keeps no positions, so the key is looked for, and from there on the entry."""
    if entry is None and len(key) > 1 and isinstance(key[1], str):
        return _line_of(text, key[:1], key[1]) or _line_of(text, key[:1])
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if not line.lstrip().startswith("#")]
    opening = re.compile(rf"""[\s\["']*{re.escape(str(key[0]))}["']?\s*[=.\]]""")
    start = next((number for number, line in lines if opening.match(line)), None)
    if start is None or entry is None:
        return start
    # In quotes, or as a bare key.
    word = re.compile(rf"""["']{re.escape(entry)}["']|(?<![\w-]){re.escape(entry)}\s*=""")
    return next((number for number, line in lines if number >= start and word.search(line)), None)
