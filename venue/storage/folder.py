"""The files of a state folder. Snapshot N is the state before journal N. Nothing is changed before `begin`."""

import gc
import os
import pickle
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from venue.engine.core import Engine
from venue.reference.participants import Session
from venue.reference.setup import Setup
from venue.storage.errors import StateError
from venue.storage.manifest import Manifest, read_manifest
from venue.storage.pickling import Pickling
from venue.storage.records import RecordFile, head_for
from venue.storage.saved import Saved

_FILE = re.compile(r"(journal|snapshot)-([0-9]{1,12})(\.[0-9]+\.tmp)?")
_SHOWN = 3
# Books name each other through their strategies, so a snapshot can nest deeply.
_RECURSION_LIMIT = 20_000


class StateFolder:
    """Holds the folder's lock until `close`. Raises StateError."""

    def __init__(self, path: Path) -> None:
        self.path, self._manifest_path = path, path / "venue.json"
        self._torn: RecordFile | None = None
        self._has_new_firms = False
        self.generation = 1
        # The steps in the journals since the last snapshot.
        self.tail_steps = 0
        with self._explaining("open"):
            path.mkdir(parents=True, exist_ok=True)
            self._descriptor = _lock(path)
            try:
                self._manifest = self._read_manifest()
            except StateError:
                self.close()
                raise
        self.listed_ns = self._manifest.listed_ns if self._manifest else time.time_ns()

    def recover(self, setup: Setup) -> Saved | None:
        """None for a new folder."""
        self._setup, self.pickling = setup, Pickling(setup)
        if self._manifest is None:
            return None
        self._refuse(list(self._manifest.contradictions(setup)))
        # The journal is repeated with the firms that there were, so that each command is judged as it was then.
        known = {session.comp_id for session in self._manifest.setup.sessions}
        sessions = tuple(session for session in setup.sessions if session.comp_id in known)
        then = replace(setup, sessions=sessions, house=self._manifest.setup.house)
        with self._explaining("read"), _without_collection():
            first = max(self._generations("snapshot"), default=1)
            self.generation = max([first, *self._generations("journal")])
            saved, engine = self._read_snapshot(first), Engine(then, self.listed_ns)
            saved.market.setup = then
            for generation in range(first, self.generation + 1):
                journal = self._existing("journal", generation)
                for entry in filter(None, self._values(journal, self.pickling.load_entry)):
                    saved.apply(entry, engine)
                    self.tail_steps += len(entry.steps) + 1
                if journal.torn_bytes and generation < self.generation:
                    raise journal.damage("it ends in the middle of a record, and is not the last")
                self._torn = journal if journal.torn_bytes else None
        saved.market.setup = setup
        self._has_new_firms = sessions != setup.sessions or bool(then.house) != bool(setup.house)
        promoted = (session for session in setup.sessions if session.comp_id in saved.guests)
        self._refuse(
            [
                f"the guest {one.comp_id} must keep its firm and dialect"
                for one in promoted
                if (one.firm, one.dialect) != (one.comp_id, saved.guests[one.comp_id])
            ]
        )
        return saved

    def _refuse(self, contradictions: list[str]) -> None:
        if contradictions:
            more = f"; and {len(contradictions) - _SHOWN} more" if contradictions[_SHOWN:] else ""
            listed, advice = "; ".join(contradictions[:_SHOWN]) + more, "Undo that, or give an empty folder"
            raise StateError(f"the settings contradict the state in {self.path}: {listed}. {advice}")

    def guests(self, saved: Saved) -> list[Session]:
        """The same objects as in the stored orders. One that is now in the settings is no guest any more."""
        sessions = [self.pickling.look_up("session", *guest) for guest in saved.guests.items()]
        return [session for session in sessions if session not in self._setup.sessions]

    def begin(self, saved: Saved) -> str | None:
        """Make the folder ready for appending. Returns a message if a torn record was dropped."""
        with self._explaining("write to"):
            if self._torn:
                os.truncate(self._torn.path, self._torn.whole_bytes)
            if self._has_new_firms:
                self.generation, self.tail_steps = self.generation + 1, 0
            if self._manifest is None or self._has_new_firms:
                self.journal_path.touch()
                self.write_snapshot(saved)
            self._replace(self._manifest_path, Manifest(self.listed_ns, self._setup).text().encode())
            self.drop_superseded()
        if self._torn is None:
            return None
        size = self._torn.torn_bytes
        return f"{self._torn.path}: dropped a torn last record of {size} bytes; nothing in it had been acknowledged"

    @property
    def journal_path(self) -> Path:
        return self._file("journal", self.generation)

    def write_snapshot(self, saved: Saved) -> None:
        """The state before the current journal. Raises OSError."""
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
        with _without_collection():
            payload = self.pickling.dump(saved)
        self._replace(self._file("snapshot", self.generation), head_for(payload), payload)

    def drop_superseded(self) -> None:
        newest = max(self._generations("snapshot"))
        for path in self.path.iterdir():
            if (found := _FILE.fullmatch(path.name)) and (found[3] or int(found[2]) < newest):
                path.unlink(missing_ok=True)

    def close(self) -> None:
        os.close(self._descriptor)

    def _read_manifest(self) -> Manifest | None:
        if self._manifest_path.exists():
            return read_manifest(self._manifest_path)
        # The manifest is written last, so a first start that was killed leaves at most an empty first journal.
        if any(number > 1 or self._file("journal", number).stat().st_size for number in self._generations("journal")):
            raise RecordFile(self._manifest_path).damage("it is missing")
        return None

    def _read_snapshot(self, generation: int) -> Saved:
        snapshot = self._existing("snapshot", generation)
        values = list(self._values(snapshot, self.pickling.load))
        if snapshot.torn_bytes or len(values) != 1 or not isinstance(values[0], Saved):
            raise snapshot.damage("it is not one whole snapshot")
        return values[0]

    def _values(self, file: RecordFile, load: Callable[[memoryview], Any]) -> Iterator[Any]:
        for payload in file:
            try:
                yield load(payload)
            except (pickle.UnpicklingError, AttributeError, EOFError, ImportError, LookupError, TypeError) as error:
                raise file.damage(f"the record at byte {file.whole_bytes} cannot be read ({error})") from None

    def _existing(self, kind: str, generation: int) -> RecordFile:
        file = RecordFile(self._file(kind, generation))
        if not file.path.exists():
            raise file.damage("it is missing")
        return file

    def _file(self, kind: str, generation: int) -> Path:
        return self.path / f"{kind}-{generation:06}"

    def _generations(self, kind: str) -> list[int]:
        names = (_FILE.fullmatch(path.name) for path in self.path.iterdir())
        return [int(found[2]) for found in names if found and found[1] == kind and not found[3]]

    def _replace(self, path: Path, *parts: bytes | memoryview) -> None:
        temporary = path.with_name(f"{path.name}.{os.getpid()}.tmp")
        try:
            with temporary.open("wb") as file:
                file.writelines(parts)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
        folder = os.open(self.path, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)

    @contextmanager
    def _explaining(self, verb: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StateError(f"cannot {verb} the state folder {self.path}: {error.strerror}") from None


def _lock(path: Path) -> int:
    """On the folder itself, so that a refusal leaves no file behind. The system frees it when the process ends."""
    if sys.platform == "win32":
        raise StateError("--state needs Linux or macOS")
    import fcntl

    descriptor = os.open(path, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise StateError(f"another venue is using the state folder {path}; stop it, or give another --state") from None
    return descriptor


@contextmanager
def _without_collection() -> Iterator[None]:
    """The collector would walk the growing state again and again, and find no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
