"""`venue init`."""

import csv
import io
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from venue.cli.exits import could_not_run
from venue.reference.dialects import DIALECTS
from venue.reference.participants import Session
from venue.reference.products.prices import price_text
from venue.reference.resources import resource_path

if TYPE_CHECKING:
    from venue.reference.setup import Setup

_CERTIFICATION_FILES = ("certification.toml", "profile.toml", "own-market.toml", "upstream.toml")


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. It is created if need be.")],
    force: Annotated[bool, typer.Option("--force", help="Overwrite files that exist.")] = False,
) -> None:
    """Write settings and a certification profile to edit, the FIX dictionaries, and QuickFIX client settings."""
    from venue.settings import load_settings

    folder = folder.resolve()
    sessions = load_settings(None).sessions
    if not str(folder).isprintable():
        could_not_run(f"QuickFIX settings cannot hold the path {str(folder)!r}; choose another folder")
    files = {"venue.toml": resource_path("sessions/demo.toml").read_bytes()}
    files |= {name: resource_path(f"sessions/{name}").read_bytes() for name in _CERTIFICATION_FILES}
    files["instruments.csv"] = _sample_instruments(load_settings(resource_path("sessions/certification.toml"))).encode()
    files |= {name: resource_path(name).read_bytes() for name in _dictionary_files()}
    files |= {f"clients/{session.comp_id}.cfg": _client_settings(session, folder).encode() for session in sessions}
    try:
        if not force and (taken := [name for name in files if (folder / name).exists()]):
            could_not_run(f"{folder / taken[0]} exists, so nothing was written; choose another folder, or add --force")
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
    except OSError as error:
        could_not_run(f"cannot write {error.filename or folder}: {error.strerror}")
    lines = [
        f"Wrote to {folder}:",
        *(f"  {name}" for name in files),
        f"Start the venue:  venue serve --config {shlex.quote(str(folder / 'venue.toml'))}",
        "Then start your QuickFIX client with one of the files in clients/.",
        *(_logon_advice(session) for session in sessions if session.dialect_spec.users_log_on),
        f"Certify an OMS:   venue certify --config {shlex.quote(str(folder / 'certification.toml'))} "
        f"--profile {shlex.quote(str(folder / 'profile.toml'))}",
        "For your own instruments, edit own-market.toml and instruments.csv, and give own-market.toml as --config.",
        "If the OMS takes its clients' orders by FIX, edit upstream.toml, and add it as --upstream.",
    ]
    typer.echo("\n".join(lines))


def _dictionary_files() -> list[str]:
    """A client's: for each dialect and release, with and without extensions."""
    names = {
        spec.dictionary_for(extensions=extensions, release=release).name
        for spec in DIALECTS.values()
        for release in (None, *(one.name for one in spec.releases))
        for extensions in (False, True)
    }
    return [f"fix_specs/{name}.xml" for name in sorted(names)]


def _sample_instruments(market: "Setup") -> str:
    """Made when it is asked for, so that no contract has expired."""
    rows = [
        (one.product.symbol, one.id, one.expiry, price_text(one.settlement), one.put_call, price_text(one.strike))
        for one in market.instruments
        if not one.legs
    ]
    text = io.StringIO()
    csv.writer(text).writerows([("symbol", "id", "expiry", "settlement", "put_call", "strike"), *rows])
    return text.getvalue()


def _logon_advice(session: Session) -> str:
    """For a dialect whose traders log on, which QuickFIX's settings cannot arrange."""
    dialect = session.dialect_spec
    fields = ", ".join(f"{number}={value}" for number, value in dialect.logon_fields.items())
    newest = dialect.releases[-1]
    dictionary = newest.dictionary_for(extensions=session.extensions)
    return (
        f"{session.comp_id} speaks {dialect.name}: add {fields} and {dialect.password_tag} to its Logon in toAdmin, "
        "then log a user on with 35=BE. The passwords are in venue.toml. "
        f"For release {newest.name}, send 1408={newest.name} and use fix_specs/{dictionary.name}.xml."
    )


def _client_settings(session: Session, folder: Path) -> str:
    dictionary = session.dialect_spec.dictionary_for(extensions=session.extensions)
    values = {
        "FileStorePath": folder / "client-data" / "store",
        "FileLogPath": folder / "client-data" / "log",
        "DataDictionary": folder / "fix_specs" / f"{dictionary.name}.xml",
        "BeginString": session.begin_string,
        "SenderCompID": session.comp_id,
    }
    template = resource_path("sessions/client.cfg").read_text()
    body = re.sub(
        r"(?m)^(\w+)=(.*)",
        lambda line: f"{line[1]}={values.get(line[1], line[2])}",
        template[template.index("[DEFAULT]") :],
    )
    advice = f"# {_logon_advice(session)}\n" if session.dialect_spec.users_log_on else ""
    return f"# QuickFIX initiator settings for {session.comp_id}, which speaks {session.dialect}.\n{advice}\n{body}"
