"""Recognising a file that has its newest message first, and reading it from its end."""

import heapq
import pickle
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

from venue.conformance.logs.clocks import REQUESTS, Direction, direction_of
from venue.conformance.logs.entries import Logged, Remark, number_in
from venue.conformance.logs.moments import moment
from venue.fix import tags as tag
from venue.fix.timestamps import parse_second, parse_timestamp
from venue.fix.values import MsgType

_BATCH = 200
_MAX_TIED = 10_000


class Steps(NamedTuple):
    """How often a direction's number falls or rises along with its time: from second to second, and within one."""

    back: int
    on: int
    tied_back: int
    tied_on: int

    @classmethod
    def of(cls, entries: Iterable[Logged]) -> "Steps":
        latest: dict[Direction, tuple[int, int]] = {}
        counts: Counter[str] = Counter()
        for entry in entries:
            number = number_in(entry, tag.MSG_SEQ_NUM)
            second = parse_second(entry.message.get(tag.SENDING_TIME, ""))
            if number is None or second is None or entry.message.get(tag.POSS_DUP_FLAG) == "Y":
                continue
            earlier_second, earlier_number = latest.get(direction_of(entry), (second, number))
            latest[direction_of(entry)] = second, number
            if second > earlier_second:
                counts["on"] += 1
            elif second < earlier_second:
                counts["back"] += number < earlier_number
            elif number != earlier_number:
                counts["tied_back" if number < earlier_number else "tied_on"] += 1
        return cls(*(counts[name] for name in cls._fields))

    @property
    def are_newest_first(self) -> bool:
        if self.back or self.on:
            return self.back > 2 * self.on
        return self.tied_back > 2 * self.tied_on


def is_newest_first(preview: list[Logged]) -> bool:
    steps = Steps.of(preview)
    if not steps.are_newest_first:
        return False
    if steps.back + steps.tied_back > 1:
        return True
    # One step back may be a swap or a wrong time, unless the file ends as a session or an order begins.
    begins = preview[-1].message.get(tag.MSG_TYPE) in (MsgType.LOGON, *REQUESTS)
    top, bottom = (parse_timestamp(entry.message.get(tag.SENDING_TIME)) for entry in (preview[0], preview[-1]))
    return bool(begins and top and bottom and top.ns > bottom.ns)


def oldest_first(entries: Iterator[Logged | Remark], preview: list[Logged]) -> Iterator[Logged | Remark]:
    """An export that is sorted by whole seconds may have the messages of one second in any order."""
    steps = Steps.of(preview)
    backwards = _backwards(entries)
    return backwards if steps.tied_back > 2 * steps.tied_on else _ties_sorted(backwards)


def _backwards(entries: Iterator[Logged | Remark]) -> Iterator[Logged | Remark]:
    with tempfile.TemporaryFile() as file:
        starts = []
        while batch := list(islice(entries, _BATCH)):
            starts.append(file.tell())
            pickle.dump(batch, file)
        for start in reversed(starts):
            file.seek(start)
            yield from reversed(pickle.load(file))


def _ties_sorted(entries: Iterator[Logged | Remark]) -> Iterator[Logged | Remark]:
    for second, tied in groupby(entries, key=lambda entry: moment(entry)[0][:17]):
        if not second:
            yield from tied
        while batch := [entry for entry in islice(tied, _MAX_TIED) if isinstance(entry, Logged)]:
            by_direction: dict[Direction, list[Logged]] = {}
            for entry in sorted(batch, key=lambda one: (moment(one)[0], number_in(one, tag.MSG_SEQ_NUM) or 0)):
                by_direction.setdefault(direction_of(entry), []).append(entry)
            yield from heapq.merge(*by_direction.values(), key=moment)
