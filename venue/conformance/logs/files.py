"""Opens every log behind the paths that a user names, and notes each file that is not read."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path

from venue.conformance.logs.archives import Unpacker
from venue.conformance.logs.captures import Capture, is_capture
from venue.conformance.logs.entries import LogError, Logged, NoFixError, Note, Remark, UnreadableError
from venue.conformance.logs.forms import plain
from venue.conformance.logs.scanner import Scanner
from venue.conformance.logs.source import STANDARD_INPUT, Source, chunks, name_of
from venue.reference.codes import logs as catalogue

Entries = Iterator[Logged | Remark]
Progress = Callable[[int, int | None], None]

_PROGRESS_SECONDS = 0.25
_MAX_NAMED = 3


class LogFiles(ExitStack):
    """Leaving it closes the files."""

    def __init__(self, paths: Sequence[str], progress: Progress | None, notes: list[Note]) -> None:
        super().__init__()
        self._notes = notes
        self._named = {path: _files_in(path) if _is_folder(path) else [path] for path in paths}
        self.meter = _Meter([file for files in self._named.values() for file in files], progress)

    def open(self) -> list[Entries]:
        """The entries of each log. None is empty."""
        return [log for path, files in self._named.items() for log in self._open_path(path, files)]

    def _open_path(self, path: str, files: list[str]) -> list[Entries]:
        found = [log for file in files for log in self._open_file(file, is_named=file == path)]
        logs = [log for log in found if not isinstance(log, UnreadableError)]
        unread = [error for error in found if isinstance(error, UnreadableError)]
        if not logs:
            raise _nothing_in(path, unread)
        self._notes += [
            Note(error.file, 0, catalogue.FILE_NOT_READ(file=error.file, why=error.why), not _is_no_log(error))
            for error in unread
        ]
        return logs

    def _open_file(self, file: str, *, is_named: bool) -> Iterator[Entries | UnreadableError]:
        # A pipe in a folder would block for ever.
        if not is_named and not os.path.isfile(file):  # noqa: PTH113 (never raises)
            yield UnreadableError(file, "it is no regular file, or a link to none")
            return
        for source in Unpacker(file, self, self.meter.add, self.meter.expect).sources():
            yield source if isinstance(source, UnreadableError) else self._begin(source)

    def _begin(self, source: Source) -> Entries | UnreadableError:
        entries: Entries
        if is_capture(source.head):
            entries = Capture(source, self._notes).entries()
        else:
            entries = Scanner(source.name, plain(source.name, chunks(source), self._notes)).entries()
        try:
            return chain(list(islice(entries, 2)), entries)
        except UnreadableError as error:
            return error


class _Meter:
    def __init__(self, files: list[str], progress: Progress | None) -> None:
        self._progress = progress
        sized = all(file != STANDARD_INPUT and os.path.isfile(file) for file in files)  # noqa: PTH113 (never raises)
        self._total = sum(map(os.path.getsize, files)) if sized else None
        self._done = 0
        self._due = time.monotonic() + _PROGRESS_SECONDS

    def expect(self, size: int) -> None:
        if self._total is not None:
            self._total += size

    def add(self, size: int) -> None:
        self._done += size
        if time.monotonic() >= self._due:
            self.report()

    def report(self) -> None:
        self._due = time.monotonic() + _PROGRESS_SECONDS
        if self._progress:
            self._progress(self._done, self._total)


def _is_folder(path: str) -> bool:
    return path != STANDARD_INPUT and os.path.isdir(path)  # noqa: PTH112 (never raises)


def _files_in(folder: str) -> list[str]:
    """Links to folders are listed but not followed, as they may lead in a circle."""

    def refuse(error: OSError) -> None:
        raise LogError(f"{error.filename}: cannot be read: {error.strerror}") from error

    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        found += [Path(parent, name) for name in names]
        found += [link for name in folders if (link := Path(parent, name)).is_symlink()]
    return sorted(map(str, found))


def _is_no_log(error: UnreadableError) -> bool:
    return isinstance(error, NoFixError)


def _nothing_in(path: str, unread: list[UnreadableError]) -> LogError:
    name = name_of(path)
    if len(unread) == 1 and unread[0].file == name:
        return unread[0]
    causes = [str(error) for error in sorted(unread, key=_is_no_log)[:_MAX_NAMED]]
    kind = "folder" if _is_folder(path) else "archive"
    return LogError("; ".join([f"{name}: no FIX messages found in any file of this {kind}", *causes]))
