"""`venue serve --log`: the wire, written to a file."""

import os
import stat
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from venue.fix.recording import Action, End, Stamp, Start, message_line, remark_line
from venue.server.errors import StartError
from venue.server.recording.wire import Passage, Wire


class WireLog:
    """Appends a recording of a venue that has handled nothing yet. A line is in the file before its message is sent.

    When the file is renamed, deleted or truncated, a new part begins at `path`. `continuation` gives its first line.
    """

    def __init__(
        self,
        path: Path,
        wire: Wire,
        start: Start,
        *,
        continuation: Callable[[], Start],
        now_ns: Callable[[], int],
        say: Callable[[str], None],
    ) -> None:
        self._path = path
        self._wire = wire
        self._batch: int | None = None
        self._continuation = continuation
        self._now_ns = now_ns
        self._say = say
        self._is_stuck = False
        try:
            self._part = _Part(path, start)
        except OSError as error:
            raise StartError(f"cannot write the log {path}: {error.strerror}; give another --log") from None
        self._leave = [wire.listen(self._on_message), wire.watch(self._on_action)]

    @property
    def is_recording(self) -> bool:
        return bool(self._leave)

    def follow_rotation(self) -> None:
        """Begin the new part now, if one is due, and not with the next line. Call it between two batches."""
        if self.is_recording and (self._part.was_truncated() or self._part.was_moved()):
            self._begin_part()

    def close(self) -> None:
        self._on_action(End(self._now_ns()))
        self._stop()

    def _on_message(self, passage: Passage) -> None:
        self._write(message_line(Stamp(passage.time_ns, passage.inbound, passage.handled), passage.frame))

    def _on_action(self, action: Action) -> None:
        self._write(remark_line(action))

    def _write(self, line: str) -> None:
        if not self.is_recording:
            return
        # A rename waits for the next batch, so that a request and its answers stay in one part. Truncation cannot wait.
        is_new_batch = self._batch != self._wire.batches
        self._batch = self._wire.batches
        if self._part.was_truncated() or (is_new_batch and self._part.was_moved()):
            self._begin_part()
        try:
            self._part.write(line)
        except OSError as error:
            self._stop()
            self._say(f"the log {self._path} ends here: {error.strerror}; trading goes on")

    def _begin_part(self) -> None:
        try:
            part = _Part(self._path, self._continuation())
        except OSError as error:
            if not self._is_stuck:
                self._say(f"cannot begin a new log {self._path}: {error.strerror}; until then the old file goes on")
            self._is_stuck = True
            return
        self._part.close()
        self._part = part
        self._is_stuck = False

    def _stop(self) -> None:
        while self._leave:
            self._leave.pop()()
        self._part.close()


class _Part:
    """One open file, from its start line on. Raises OSError."""

    def __init__(self, path: Path, start: Start) -> None:
        self._path = path
        self._file = path.open("a", encoding="latin-1", newline="", buffering=1)
        try:
            self._opened = os.fstat(self._file.fileno())
            # A pipe or a terminal is never rotated.
            self._is_regular = stat.S_ISREG(self._opened.st_mode)
            self._size = self._opened.st_size
            self.write("\n" * _ends_in_mid_line(path) + remark_line(start._replace(written_ns=time.time_ns())))
        except OSError:
            self.close()
            raise

    def write(self, line: str) -> None:
        self._size += self._file.write(line)

    def was_truncated(self) -> bool:
        return self._is_regular and os.lseek(self._file.fileno(), 0, os.SEEK_END) < self._size

    def was_moved(self) -> bool:
        try:
            return self._is_regular and not os.path.samestat(self._path.stat(), self._opened)
        except OSError:
            return True

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()


def _ends_in_mid_line(path: Path) -> bool:
    if not path.is_file() or not (size := path.stat().st_size):
        return False
    with path.open("rb") as file:
        file.seek(size - 1)
        return file.read(1) != b"\n"
