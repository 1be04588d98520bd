"""The log, read once and kept on disk, with what must be known of all of it before a replay starts."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from venue.conformance.dating import Dating
from venue.conformance.dialects import Dialects
from venue.conformance.logs import Logged, Remark
from venue.conformance.logs.clocks import Direction, direction_of
from venue.conformance.replay.early_refusals import EarlyRefusals
from venue.conformance.replay.meter import Meter
from venue.conformance.replay.scratch import DiskList, DiskMap, Scratch
from venue.conformance.roles import Roles
from venue.engine.model import commands
from venue.fix import tags as tag
from venue.fix.codec import FixMessage, parse
from venue.fix.recording.logged_names import COMMAND_NAMES

_AFTER_MESSAGE = Logged._fields.index("message") + 1
# The wire log's names for the commands that are not the order book's own.
_SERVICE_COMMANDS = {name for kind, name in COMMAND_NAMES.items() if kind.__module__ != commands.__name__}


class StoredLog:
    """An entry's position is its number in the log, from 0."""

    def __init__(self, scratch: Scratch, meter: Meter, venue: str | None = None) -> None:
        self.scratch = scratch
        self.meter = meter
        self.files: dict[str, None] = {}
        self.by_type: Counter[str] = Counter()
        self.positions: defaultdict[Direction, array[int]] = defaultdict(lambda: array("I"))
        self.roles = Roles(venue)
        self.dialects = Dialects()
        self.early_refusals = EarlyRefusals(scratch)
        self.masked_tags: set[int] = set()
        self.has_remarks = False
        self.has_service_commands = False
        self.has_poss_resend = False
        self._entries = DiskList(scratch)
        self._delivered: DiskMap[int, str] = DiskMap(scratch)

    def read(self, entries: Iterable[Logged | Remark], dating: Dating | None = None) -> None:
        for position, entry in enumerate(entries):
            self.files[entry.file] = None
            if isinstance(entry, Remark):
                self.has_remarks = True
                self.has_service_commands |= not _SERVICE_COMMANDS.isdisjoint(entry.text.split('"'))
                self._entries.append(tuple(entry))
                if dating:
                    dating.see_remark(entry)
                continue
            message = entry.message
            # Of a damaged message the reader takes less than its text has.
            pairs = message.pairs if entry.cut or entry.framing else None
            self._entries.append((entry.file, entry.line, entry.text, pairs, *entry[_AFTER_MESSAGE:]))
            self.positions[direction_of(entry)].append(position)
            self.masked_tags |= entry.masked
            self.by_type[message.get(tag.MSG_TYPE, "")] += 1
            self.has_poss_resend |= tag.POSS_RESEND in message
            self.roles.observe(message)
            self.dialects.observe(message)
            self.early_refusals.observe(position, message)
            if dating:
                dating.see(entry)

    def entries(self, weight: int) -> Iterator[tuple[int, Logged | Remark]]:
        """A pass over all, with their positions. `weight` is its part in the progress bar."""
        return enumerate(map(_entry_of, self.meter.follow(self._entries, len(self._entries), weight)))

    def note_delivery(self, position: int, text: str) -> None:
        """The remark at this position stands for a message."""
        self._delivered[position] = text

    def at(self, position: int) -> Logged:
        entry = _entry_of(self._entries[position])
        if isinstance(entry, Logged):
            return entry
        text = self._delivered.get(position) or ""
        return Logged(file=entry.file, line=entry.line, text=text, message=parse(text))


def _entry_of(row: tuple[Any, ...]) -> Logged | Remark:
    if len(row) == len(Remark._fields):
        return Remark(*row)
    file, line, text, pairs, *rest = row
    return Logged(file, line, text, parse(text) if pairs is None else FixMessage.of(pairs), *rest)
