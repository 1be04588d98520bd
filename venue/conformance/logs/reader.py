"""Turns the paths a user names into one stream, in order of time."""

import heapq
from collections.abc import Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

from venue.conformance.logs.clocks import MARGIN_NS, clock_leads
from venue.conformance.logs.entries import Logged, Note, Remark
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
    with LogFiles(paths, progress, notes) as files:
        opened = [
            _oldest_first(entries, _PREVIEW if count < _FEW_FILES else _SHORT_PREVIEW, notes)
            for count, entries in enumerate(files.open())
        ]
        if len(opened) == 1:
            yield from opened[0].entries
        elif all(file.start for file in opened) and any(file.start and file.start.continued for file in opened):
            yield from chain.from_iterable(file.entries for file in sorted(opened, key=_place_of_part))
        else:
            yield from _merged(opened)
        files.meter.report()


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


def _place_of_part(file: _File) -> tuple[bool, str, int]:
    """Of a rotated wire log. By the venue's SendingTime(52), as business time may stand still or be reset."""
    assert file.start
    own = (entry for entry in file.preview if entry.message.get(tag.SENDER_COMP_ID) == file.start.setup.comp_id)
    sent = next((moment(entry)[0] for entry in own), "")
    return not sent and file.start.continued, sent, file.start.reports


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
