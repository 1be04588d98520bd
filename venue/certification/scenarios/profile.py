"""What the user says about the OMS: who it is, what it can do, and which scenarios shall not count."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, StrictBool, StrictStr, ValidationError, model_validator

from venue.client.language import DEFAULT_CLIENT
from venue.settings.errors import BadKeyError, SettingsError, first_error
from venue.settings.file_table import FileTable, line_of


def _reason(text: str) -> str:
    if not text.strip():
        raise ValueError("needs a reason, which the report shows")
    return text.strip()


def _client_id(text: str) -> str:
    if not re.fullmatch(r"[!-{]+", text):
        raise ValueError("must be one word of ASCII letters, digits or signs")
    return text


class Profile(FileTable):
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

    @model_validator(mode="before")
    @classmethod
    def _refuse_keys_below_waive(cls, table: object) -> object:
        waivers = table.get("waive") if isinstance(table, dict) else None
        for key in waivers if isinstance(waivers, dict) else ():
            if key in cls.model_fields:
                raise BadKeyError(("waive", key), "is a key of the profile; move it above [waive]", show_value=False)
        return table

    @classmethod
    def _bad_key(cls, error: ValidationError) -> BadKeyError:
        details = error.errors()[0]
        if details["type"] == "dict_type":
            advice = 'must be a [waive] section, with a line such as order-gtd = "the reason"'
            return BadKeyError(details["loc"], advice)
        if details["type"] == "list_type":
            return BadKeyError(details["loc"], 'must be a list, such as ["one", "another"]')
        return first_error(error)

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
        line = line_of(self._text, (key, word)) or _line_in_list(self._text, key, word)
        if line:
            return f"{self._path}: line {line}: {key}"
        return key if key == "supports" else f"--{key}"


def _line_in_list(text: str, key: str, word: str) -> int | None:
    start = line_of(text, (key,))
    if start is None:
        return None
    quoted = re.compile(rf"""[^#]*["']{re.escape(word)}["']""")
    return next(
        (number for number, line in enumerate(text.split("\n")[start - 1 :], start) if quoted.match(line)), None
    )
