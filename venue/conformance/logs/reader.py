"""Turns the paths a user names into one stream, in order of time."""

import heapq
import os
from collections.abc import Sequence
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from venue.conformance.logs.clocks import MARGIN_NS, clock_leads
from venue.conformance.logs.entries import NO_MESSAGES, Logged, NoFixError, Note, Remark
from venue.conformance.logs.files import Entries, LogFiles, Progress
from venue.conformance.logs.moments import ANSWERS, moment, moment_on_one_clock
from venue.conformance.logs.newest_first import is_newest_first, oldest_first
from venue.fix import recording
from venue.fix import tags as tag
from venue.fix.values import SESSION_MSG_TYPES, MsgType
from venue.reference.codes import logs as catalogue

# The start of each file shows its order and its clock. Many files get a shorter look, as all are held at once.
_PREVIEW = 500
_SHORT_PREVIEW = 50
_FEW_FILES = 4


def read_logs(paths: Sequence[str], progress: Progress | None = None, notes: list[Note] | None = None) -> Entries:
    """The messages and remarks in files and folders. `progress` is told the bytes done, and the total if known.

    What is not read, or only in part, is added to `notes`.
    """
    notes = [] if notes is None else notes
    # Rotation leaves an empty file until the venue writes its next line.
    empty = [path for path in paths if _is_empty_file(path)]
    with LogFiles([path for path in paths if path not in empty], progress, notes) as files:
        opened = [
            _oldest_first(entries, _PREVIEW if count < _FEW_FILES else _SHORT_PREVIEW, notes)
            for count, entries in enumerate(files.open())
        ]
        starts = [file.start for file in opened]
        if empty and not (starts and all(starts)):
            raise NoFixError(empty[0], NO_MESSAGES)
        if all(starts) and any(start and start.continued for start in starts):
            yield from chain.from_iterable(file.entries for file in sorted(opened, key=_place_of_part))
        else:
            entries = opened[0].entries if len(opened) == 1 else _merged(opened)
            yield from entries if any(file.preview for file in opened) else _with_some_message(entries)
        files.meter.report()


def _is_empty_file(path: str) -> bool:
    return os.path.isfile(path) and not Path(path).stat().st_size  # noqa: PTH113 (never raises)


def _with_some_message(entries: Entries) -> Entries:
    """A log of remarks alone would pass, though nothing was judged."""
    for entry in entries:
        yield entry
        if isinstance(entry, Logged):
            yield from entries
            return
    raise NoFixError(entry.file, NO_MESSAGES)


class _File(NamedTuple):
    # Its first messages, and all its entries, oldest first.
    preview: list[Logged]
    entries: Entries
    # The first line, if the file is a wire log of the venue.
    start: recording.Start | None


def _previewed(entries: Entries, size: int) -> _File:
    head = list(islice(entries, size))
    preview = [entry for entry in head if isinstance(entry, Logged)]
    return _File(preview, chain(head, entries), _start_in(head[0]) if head else None)


def _start_in(entry: Logged | Remark) -> recording.Start | None:
    try:
        action = recording.read_remark(entry.text) if isinstance(entry, Remark) else None
    except recording.RecordingError:
        return None
    return action if isinstance(action, recording.Start) else None


def _place_of_part(file: _File) -> tuple[int, str]:
    """Of a rotated wire log. By real time, as business time may stand still or be reset.

    The parts of an earlier release do not give it. They come first, by the venue's SendingTime(52).
    """
    assert file.start
    own = (entry for entry in file.preview if entry.message.get(tag.SENDER_COMP_ID) == file.start.setup.comp_id)
    return file.start.written_ns, next((moment(entry)[0] for entry in own), "")


def _oldest_first(entries: Entries, size: int, notes: list[Note]) -> _File:
    file = _previewed(entries, size)
    if not is_newest_first(file.preview):
        return file
    name = file.preview[0].file
    notes.append(Note(name, 0, catalogue.NEWEST_FIRST(file=name)))
    return _previewed(oldest_first(file.entries, file.preview), size)


def _merged(files: list[_File]) -> Entries:
    leads = clock_leads(entry for file in files for entry in file.preview)
    # A tie goes to the earlier file, so the client's Logon and Logout come before their echoes.
    streams = [file.entries for file in sorted(files, key=_starts_with_answer)]
    if not leads:
        return iter(heapq.merge(*streams, key=moment))
    margins = {direction: lead - MARGIN_NS for direction, lead in leads.items()}
    return iter(heapq.merge(*streams, key=partial(moment_on_one_clock, margins)))


def _starts_with_answer(file: _File) -> bool:
    types = (entry.message.get(tag.MSG_TYPE, MsgType.HEARTBEAT) for entry in file.preview)
    return next((msg_type for msg_type in types if msg_type not in SESSION_MSG_TYPES), None) in ANSWERS
