"""The upstream file: where the OMS takes its clients' orders, and what they must say."""

import re
import ssl
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    StrictBool,
    StrictInt,
    StrictStr,
    ValidationError,
    model_validator,
)

from venue.client.session.plain import ENVELOPE, RESEND_MARKS
from venue.fix import tags as tag
from venue.server.serve import address
from venue.settings.errors import BadKeyError, first_error
from venue.settings.file_table import FileTable
from venue.settings.table import Table

Tags = dict[int, str]

FIX42 = "FIX.4.2"
# What a scenario decides, or the session writes.
_OURS = ENVELOPE | RESEND_MARKS | {
    tag.MSG_TYPE, tag.CL_ORD_ID, tag.ORIG_CL_ORD_ID, tag.ORDER_ID, tag.SIDE, tag.ORDER_QTY, tag.ORD_TYPE, tag.PRICE,
    tag.STOP_PX, tag.TIME_IN_FORCE, tag.EXPIRE_DATE, tag.EXEC_INST, tag.POSITION_EFFECT, tag.TRANSACT_TIME,
    tag.ENCRYPT_METHOD, tag.HEART_BT_INT, tag.RESET_SEQ_NUM_FLAG,
}  # fmt: skip
_ONLY_IN_FIX44 = ("mass_cancel", "cross")


def _fix_text(text: str) -> str:
    if not (text.strip() and text.isprintable() and max(text) <= "\xff"):
        raise ValueError("must be printable Latin-1 text, and not empty")
    return text


def _host(text: str) -> str:
    if not re.fullmatch(r"[\w.-]+|[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*", text):
        raise ValueError('must be a host name or address alone, such as "127.0.0.1"; the port has a key of its own')
    return text


def _tags(table: object) -> Tags:
    if not isinstance(table, dict):
        raise ValueError('must be a table of tag numbers and values, such as { 1 = "ACCOUNT" }')
    tags = {}
    for number, value in table.items():
        if not re.fullmatch(r"[1-9][0-9]{0,8}", str(number)):
            raise BadKeyError((number,), "is no tag number; keys of the file itself go above the first [heading]",
                              show_value=False)  # fmt: skip
        if int(number) in _OURS:
            raise BadKeyError((number,), "is a field that the run fills in; leave it out", show_value=False)
        if type(value) not in (str, int):
            raise BadKeyError((number,), "must be text in quotes")
        try:
            tags[int(number)] = _fix_text(str(value))
        except ValueError as error:
            raise BadKeyError((number,), str(error), show_value=False) from None
        if not re.fullmatch(r"[^|]+(\|[1-9][0-9]{0,8}=[^|]+)*", str(value)):
            raise BadKeyError((number,), 'must have TAG=VALUE after each |, as in "1|448=FUND|447=D|452=3"')
    return tags


def _instrument_tags(value: object) -> Tags:
    if not isinstance(value, str | dict):
        raise ValueError('must be a symbol in quotes, or a table of tags such as { 55 = "DAX", 200 = "202703" }')
    tags = _tags({str(tag.SYMBOL): value} if isinstance(value, str) else value)
    if tag.SYMBOL not in tags:
        raise ValueError("needs Symbol(55), which FIX requires")
    return tags


FixText = Annotated[StrictStr, AfterValidator(_fix_text)]
TagTable = Annotated[Tags, BeforeValidator(_tags)]


class TlsTable(Table):
    """Paths count from the file's folder."""

    ca: FixText | None = None
    certificate: FixText | None = None
    key: FixText | None = None
    server_name: Annotated[StrictStr, AfterValidator(_host)] | None = None


class UpstreamFile(FileTable):
    host: Annotated[StrictStr, AfterValidator(_host)] = "127.0.0.1"
    port: Annotated[StrictInt, Field(ge=1, le=65535)]
    begin_string: Literal["FIX.4.2", "FIX.4.4"] = "FIX.4.4"
    # Ours, as the client, and the OMS's.
    comp_id: FixText
    target_comp_id: FixText
    username: FixText | None = None
    password: FixText | None = Field(default=None, repr=False)
    # What the OMS takes from a client beyond orders, replaces and cancels.
    takes: list[Literal["status", "mass_cancel", "cross", "auction_only"]] = Field(default_factory=list)
    # How often the OMS dials the exchange.
    reconnect_s: Annotated[StrictInt, Field(ge=0, le=600)] = 30
    # The OMS lets no client in until it has reached the exchange.
    exchange_first: StrictBool = False
    tls: TlsTable | None = None
    tags: TagTable = Field(default_factory=dict)
    # By MsgType(35).
    tags_by_type: dict[Literal["A", "D", "G", "F", "H", "q", "s"], TagTable] = Field(default_factory=dict)
    # By contract, as a scenario names it. None means the exchange's own names.
    symbols: dict[str, Annotated[Tags, BeforeValidator(_instrument_tags)]] | None = None

    _path: Path = PrivateAttr(default=Path("upstream.toml"))

    @model_validator(mode="after")
    def _check(self) -> Self:
        for word in self.takes if self.begin_string == FIX42 else ():
            if word in _ONLY_IN_FIX44:
                raise BadKeyError(("takes",), f"has {word}, for which FIX 4.2 has no message")
        if self.tls and self.tls.key and not self.tls.certificate:
            raise BadKeyError(("tls", "key"), "needs a certificate beside it")
        return self

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises SettingsError."""
        file = super().read(path)
        file.tls_context()
        return file

    @classmethod
    def _bad_key(cls, error: ValidationError) -> BadKeyError:
        bad = first_error(error)
        bad.key = tuple(step for step in bad.key if step != "[key]")
        return bad

    @property
    def path(self) -> Path:
        return self._path

    @property
    def address(self) -> str:
        return address(self.host, self.port)

    def tls_context(self) -> ssl.SSLContext | None:
        """Raises SettingsError."""
        if self.tls is None:
            return None
        ca, certificate, key = (self._file(name) for name in ("ca", "certificate", "key"))
        try:
            context = ssl.create_default_context(cafile=ca)
        except OSError:
            raise self.error(("tls", "ca"), f"names {ca}, which holds no certificate in PEM form") from None
        if certificate:
            try:
                # An empty passphrase, or OpenSSL would prompt for one.
                context.load_cert_chain(certificate, key, password="")
            except OSError:
                advice = "and tls.key must be a certificate and its key in PEM form, without a passphrase"
                raise self.error(("tls", "certificate"), advice) from None
        return context

    def _file(self, key: str) -> Path | None:
        name: str | None = getattr(self.tls, key)
        if name and not (self._path.parent / name).is_file():
            raise self.error(("tls", key), f"names {self._path.parent / name}, which is no file")
        return self._path.parent / name if name else None
