"""A market that is kept in a folder: opening it, committing its batches, and bearing a full disk."""

import gc
import logging
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from venue.engine.model.market import Market
from venue.reference.setup import Setup
from venue.storage import files
from venue.storage.errors import StateError, damaged
from venue.storage.folder import StateFolder, explaining
from venue.storage.manifest import ManifestFile
from venue.storage.store import Store
from venue.storage.tables.market import ClockPosition
from venue.storage.tables.sessions import SessionChange

log = logging.getLogger(__name__)

_SYNC_S = 1.0
_CONTRADICTIONS_SHOWN = 3


class KeptMarket:
    """It changes nothing before `begin`. While `failure` is set, batches wait in memory. Raises StateError."""

    def __init__(self, folder: StateFolder, setup: Setup) -> None:
        self._folder = folder
        self._database = folder.open()
        try:
            with explaining(folder.path, "read"), self._reading():
                self.store = Store(self._database, setup)
                # The venue must run on this, which has the listings as they were first made.
                self.setup = self.store.setup
                self.restored = self.store.restore()
                self._refuse(self.restored.relisting.contradictions() if self.restored else [])
        except StateError:
            self._database.connection.close()
            raise
        self.failure: str | None = None
        self._is_beyond_repair = False
        self._say: Callable[[str], None] = log.warning
        self._manifest: ManifestFile | None = None
        self._syncer = ThreadPoolExecutor(1)
        self._syncing: Future[int] | None = None
        self._synced_batch = self.committed_batch = self.store.batch
        self._sync_due_s = 0.0

    @property
    def path(self) -> Path:
        return self._folder.path

    @property
    def size_bytes(self) -> int:
        """Of the database and its write-ahead log."""
        return sum(path.stat().st_size for path in (self._folder.database_path, self._folder.log_path) if path.exists())

    def begin(self, say: Callable[[str], None], *, sync: bool = False) -> None:
        """With `sync`, each commit waits for the disk."""
        self._manifest = self._folder.begin(self._database, self.store.batch, sync=sync)
        self._say = say
        self.store.write_settings()
        for note in self._folder.notes:
            say(note)

    def commit(self, market: Market, clock: ClockPosition, sessions: Iterable[SessionChange] = ()) -> None:
        """One transaction with all that has changed. Send nothing if it leaves `failure` set."""
        try:
            self.store.write_batch(market, clock, sessions)
        except Exception as error:
            # Part of the batch is lost, so nothing later may be stored on top of it.
            log.exception("error while storing a batch")
            self._is_beyond_repair = True
            self._fail(f"the state cannot be stored ({error}); nothing is taken until the venue is started again")
        if self._database.has_queued and not self.failure:
            self._write()

    def prepare_next(self) -> None:
        """Begin the next transaction. Call it once the answers have gone, while the client reads them."""
        if self._manifest and not self.failure:
            try:  # noqa: SIM105 (suppress is slow)
                self._database.begin()
            except sqlite3.Error:
                pass  # The next commit tries again, and says why it fails.

    def tend(self) -> None:
        """Call it a few times a second."""
        if self.failure:
            self._write()
        else:
            self.store.sequences.prune()
            self._sync_in_background()

    def close(self) -> None:
        self._syncer.shutdown()
        if self._manifest:
            if self.failure:
                self._write()
            self._manifest.close()
            self._folder.end(self._database, self.committed_batch)
        self._database.connection.close()

    def _write(self) -> None:
        if self._is_beyond_repair or self._manifest is None:
            return
        try:
            self._database.commit()
        except (sqlite3.Error, OverflowError, UnicodeError) as error:
            self._fail(f"the state folder cannot be written ({error}); nothing is taken until it can")
            return
        self.committed_batch = self.store.batch
        self._manifest.note_committed(self.committed_batch)
        if self.failure:
            self.failure = None
            self._say("the state folder can be written again; sessions may log on")

    def _fail(self, failure: str) -> None:
        if not self.failure:
            self.failure = failure
            self._say(failure)

    def _sync_in_background(self) -> None:
        if self._syncing and self._syncing.done() and self._manifest:
            if not self._syncing.exception():
                self._synced_batch = self._syncing.result()
                self._manifest.note_synced(self._synced_batch)
            self._syncing = None
        if not self._syncing and self._synced_batch < self.committed_batch and time.monotonic() >= self._sync_due_s:
            self._syncing = self._syncer.submit(self._sync, self.committed_batch)
            self._sync_due_s = time.monotonic() + _SYNC_S

    def _sync(self, batch: int) -> int:
        files.sync(self._folder.log_path)
        files.sync(self._folder.path)
        return batch

    def _refuse(self, contradictions: list[str]) -> None:
        if contradictions:
            more = len(contradictions) - _CONTRADICTIONS_SHOWN
            listed = "; ".join(contradictions[:_CONTRADICTIONS_SHOWN]) + (f"; and {more} more" if more > 0 else "")
            advice = "Undo that until it has ended, or give an empty folder"
            raise StateError(f"the settings contradict the state in {self._folder.path}: {listed}. {advice}")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        # The collector would walk the growing market again and again, and find no garbage.
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            yield
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise damaged(self._folder.database_path, f"a row cannot be read ({error!r})") from error
        finally:
            if was_enabled:
                gc.enable()
