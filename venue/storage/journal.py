"""Appending to the journal, and taking snapshots while the venue runs."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from venue.storage.folder import StateFolder
from venue.storage.records import head_for
from venue.storage.saved import Entry, Saved

SNAPSHOT_STEPS = 20_000
_SYNC_S = 1.0
_RETRY_S = 60.0


class Journal:
    """`state` gives the state as of the last entry. While `fault` is set, entries wait in memory."""

    def __init__(self, folder: StateFolder, state: Callable[[], Saved], say: Callable[[str], None]) -> None:
        self._folder, self._state, self._say = folder, state, say
        self._descriptor = _open(folder)
        self._unwritten, self._is_primed = b"", False
        self.fault: str | None = None
        self._syncer = ThreadPoolExecutor(1)
        self._syncing: Future[None] | None = None
        self._sync_due_s: float | None = None
        self._writer_pid: int | None = None
        self._snapshot_allowed_s = 0.0

    def append(self, entry: Entry) -> None:
        if not self._is_primed:
            primer, self._is_primed = self._folder.pickling.prime(), True
            self._unwritten += head_for(primer) + primer
        payload = self._folder.pickling.dump_entry(entry)
        self._unwritten += head_for(payload) + payload
        self._folder.tail_steps += len(entry.steps) + 1
        if not self.fault:
            self._write()

    def tend(self) -> None:
        """Call it a few times a second, when every change has been appended."""
        now_s = time.monotonic()
        if self.fault:
            self._write()
        if self._sync_due_s and self._sync_due_s <= now_s and (self._syncing is None or self._syncing.done()):
            self._syncing, self._sync_due_s = self._syncer.submit(_sync, os.dup(self._descriptor)), None
        if self._writer_pid:
            self._reap(os.WNOHANG)
        elif self._folder.tail_steps >= SNAPSHOT_STEPS and now_s >= self._snapshot_allowed_s and not self.fault:
            self._snapshot_in_background()

    def close(self) -> None:
        """Ends with a snapshot, so that the next release has nothing to run through its own rules."""
        if self._writer_pid:
            self._reap(0)
        self._write()
        if not self.fault:
            try:
                self._next_generation()
                self._folder.write_snapshot(self._state())
                self._folder.drop_superseded()
            except OSError as error:
                self._say(f"no last snapshot was written: {error.strerror}; the journal has everything")
        self._syncer.shutdown()
        os.close(self._descriptor)

    def _write(self) -> None:
        """A write that fails half way leaves a torn last record, which the next one completes."""
        try:
            while self._unwritten:
                self._unwritten = self._unwritten[os.write(self._descriptor, self._unwritten) :]
        except OSError as error:
            if not self.fault:
                self.fault = f"the state folder cannot be written ({error.strerror}); nothing is taken until it can"
                self._say(self.fault)
            return
        self._sync_due_s = self._sync_due_s or time.monotonic() + _SYNC_S
        if self.fault:
            self.fault = None
            self._say("the state folder can be written again; sessions may log on")

    def _next_generation(self) -> None:
        # Only the last journal may be torn, even after a power loss.
        os.fsync(self._descriptor)
        self._folder.generation += 1
        try:
            following = _open(self._folder)
        except OSError:
            self._folder.generation -= 1
            raise
        os.close(self._descriptor)
        self._descriptor, self._folder.tail_steps, self._is_primed = following, 0, False

    def _snapshot_in_background(self) -> None:
        """A child process has the state as it is now, and writes it while the venue goes on."""
        parent = os.getpid()
        try:
            self._next_generation()
            self._writer_pid = os.fork()
        except OSError as error:
            self._say(f"no snapshot was begun: {error.strerror}; the journal has everything")
            self._snapshot_allowed_s = time.monotonic() + _RETRY_S
        if self._writer_pid == 0:
            status = 1
            try:
                # It must hold neither a client's connection nor the folder's lock.
                os.closerange(3, os.sysconf("SC_OPEN_MAX"))
                os.nice(5)
                self._folder.write_snapshot(self._state())
                status = 0
            except Exception as error:
                # If the venue was killed, its successor may have cleared this file away.
                if os.getppid() == parent:
                    os.write(2, f"the snapshot failed: {error}\n".encode())
            finally:
                os._exit(status)

    def _reap(self, options: int) -> None:
        assert self._writer_pid is not None
        pid, status = os.waitpid(self._writer_pid, options)
        if pid:
            self._writer_pid = None
            if status:
                self._snapshot_allowed_s = time.monotonic() + _RETRY_S
                self._say("a snapshot failed; the journal has everything, but a restart will take longer")
            with suppress(OSError):
                self._folder.drop_superseded()


def _open(folder: StateFolder) -> int:
    return os.open(folder.journal_path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
