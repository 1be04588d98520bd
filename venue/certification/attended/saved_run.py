"""The progress file, from which an attended run is resumed."""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter, ValidationError

from venue import __version__
from venue.certification.outcome import Certification
from venue.certification.scenarios.digest import digest_of
from venue.certification.scenarios.scenario import Scenario
from venue.reference.setup import Setup

FORMAT = 1
DEFAULT_PATH = Path("certification-progress.json")
_KIND = "venue certify progress"


class ProgressError(Exception):
    """The text names the file and the cause."""


@dataclass(frozen=True, slots=True)
class Basis:
    """What must be the same in every sitting, for one report to cover them all."""

    venue_version: str
    dialect: str
    edition: str
    comp_id: str
    # These are digests; the scenarios' are by name.
    settings: str
    scenarios: dict[str, str]

    @classmethod
    def of(cls, setup: Setup, scenarios: Sequence[Scenario]) -> Self:
        oms = setup.sessions[0]
        no_market = replace(setup, instruments=(), listings={})
        return cls(
            venue_version=__version__,
            dialect=oms.dialect,
            edition=setup.edition.name,
            comp_id=oms.comp_id,
            settings=digest_of(setup, ()),
            scenarios={one.name: digest_of(no_market, [one]) for one in scenarios},
        )

    def difference(self, now: Self) -> str | None:
        for label, before, after in (
            ("venue", self.venue_version, now.venue_version),
            ("--dialect", self.dialect, now.dialect),
            ("--rulebook", self.edition, now.edition),
            ("--comp-id", self.comp_id, now.comp_id),
        ):
            if before != after:
                return f"it was made with {label} {before}, and this run has {after}"
        if self.settings != now.settings:
            return "it was made with other settings; give the same --config"
        for name in sorted(self.scenarios.keys() | now.scenarios.keys()):
            before_digest, digest = self.scenarios.get(name), now.scenarios.get(name)
            if before_digest != digest:
                change = "is new" if before_digest is None else "is gone" if digest is None else "has changed"
                return f"the scenario {name} {change}; give the same --scenarios"
        return None


@dataclass(frozen=True, slots=True)
class SavedRun:
    basis: Basis
    report: Certification
    # The highest id that the venue has given out.
    last_id: int


_ADAPTER = TypeAdapter(SavedRun)


class ProgressFile:
    """Replaces nothing but what it has itself read or written. If anything else is there, it takes a new name."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._content: bytes | None = None

    def read(self, basis: Basis) -> SavedRun:
        """Raises ProgressError."""
        try:
            content = self.path.read_bytes()
            saved = _decode(content)
            if difference := saved.basis.difference(basis):
                raise ProgressError(difference)
        except OSError as error:
            raise ProgressError(f"cannot resume from {self.path}: {error.strerror}") from None
        except ProgressError as error:
            raise ProgressError(f"cannot resume from {self.path}: {error}") from None
        self._content = content
        return saved

    def write(self, saved: SavedRun) -> None:
        """All or nothing, whenever the process is killed. Raises OSError."""
        content = _encode(saved)
        # Only its owner can read such a file, which suits the passwords in a Logon.
        handle, draft = tempfile.mkstemp(dir=self.path.parent, prefix=f".{self.path.name}.")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if not self._is_ours():
                self.path = _claim(self.path)
            Path(draft).replace(self.path)
        finally:
            Path(draft).unlink(missing_ok=True)
        self._content = content

    def _is_ours(self) -> bool:
        with suppress(OSError):
            return self._content is not None and self.path.read_bytes() == self._content
        return False


def _names_like(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def _claim(path: Path) -> Path:
    """The first free name. Making the file keeps another run from taking it too."""
    names = _names_like(path)
    while True:
        with suppress(FileExistsError):
            (name := next(names)).touch(exist_ok=False)
            return name


def _checksum(run: object) -> str:
    return hashlib.sha256(json.dumps(run, sort_keys=True).encode()).hexdigest()


def _encode(saved: SavedRun) -> bytes:
    run = _ADAPTER.dump_python(saved, mode="json")
    return json.dumps({"kind": _KIND, "format": FORMAT, "checksum": _checksum(run), "run": run}).encode()


def _decode(content: bytes) -> SavedRun:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        raise ProgressError("it is damaged, or no progress file: it is not complete JSON") from None
    if not isinstance(document, dict) or document.get("kind") != _KIND:
        raise ProgressError("it is no progress file of venue certify")
    if document.get("format") != FORMAT:
        raise ProgressError(f"it has format {document.get('format')!r}, and this venue reads format {FORMAT}")
    if document.get("checksum") != _checksum(document.get("run")):
        raise ProgressError("it is damaged: its content does not match its checksum")
    try:
        return _ADAPTER.validate_python(document.get("run"))
    except ValidationError as error:
        first = error.errors()[0]
        raise ProgressError(f"it is damaged: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
