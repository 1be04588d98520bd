"""Puts a log whose two directions are out of step back into the order in which they were sent."""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

from venue.conformance.logs import Logged
from venue.conformance.logs.clocks import MARGIN_NS, REPLIES, REQUESTS, Direction, clock_leads, direction_of
from venue.conformance.logs.moments import moment, moment_on_one_clock
from venue.conformance.replay.steps import Step, step_of
from venue.conformance.replay.stored_log import StoredLog
from venue.fix import tags as tag

# So many messages of each direction show its order and its clock.
_PREVIEW = 500


class _Placed(NamedTuple):
    position: int
    entry: Logged


def interleaved(log: StoredLog) -> Iterator[Logged] | None:
    """The messages merged on the venue's clock, with each direction in its own order. None if the log is in step."""
    if log.has_remarks:
        return None
    leads: dict[Direction, int] = {}
    is_out_of_step = False
    for sender, target in log.positions:
        if sender == target or (target, sender) not in log.positions:
            continue
        if log.roles.venue_of(sender or "", target or "") != target:
            continue
        asking, answering = (sender, target), (target, sender)
        preview = sorted(one for way in (asking, answering) for one in _messages(log, way, limit=_PREVIEW))
        entries = [one.entry for one in preview]
        is_out_of_step |= _has_early_answer(entries) or _are_joined(log, asking, answering)
        seen = clock_leads(entries)
        # Only the client's times move, so that what the venue sent to different sessions stays in its order.
        if lead := seen.get(asking, 0) - seen.get(answering, 0):
            leads[asking] = lead + MARGIN_NS
    if not is_out_of_step:
        return None
    streams = [_messages(log, direction) for direction in log.positions]
    merged = heapq.merge(*streams, key=lambda one: (moment_on_one_clock(leads, one.entry), one.position))
    return (one.entry for one in merged)


def _messages(log: StoredLog, direction: Direction, limit: int | None = None) -> Iterator[_Placed]:
    return (_Placed(position, log.at(position)) for position in log.positions[direction][:limit])


def _has_early_answer(entries: list[Logged]) -> bool:
    answered: set[tuple[Direction, str]] = set()
    asked: set[tuple[Direction, str]] = set()
    early: set[tuple[Direction, str]] = set()
    for entry in entries:
        message = entry.message
        name = message.get(tag.CL_ORD_ID)
        if not name or "Y" in (message.get(tag.POSS_DUP_FLAG), message.get(tag.POSS_RESEND)):
            continue
        sender, target = direction_of(entry)
        if message.get(tag.MSG_TYPE) in REQUESTS:
            request = (sender, target), name
            if request in answered and request not in asked:
                early.add(request)
            asked.add(request)
        elif message.get(tag.MSG_TYPE) in REPLIES:
            request = (target, sender), name
            answered.add(request)
            if step_of(message) in (Step.NEW, Step.REJECTED):
                # It has an answer of its own, so the earlier one was about an older order with the same id.
                early.discard(request)
    return bool(early)


def _are_joined(log: StoredLog, one: Direction, other: Direction) -> bool:
    """Whether all of one direction stands before the other, which begins earlier than that ends."""
    first, second = sorted((log.positions[one], log.positions[other]), key=lambda positions: positions[0])
    return len(first) > 1 and first[-1] < second[0] and moment(log.at(second[0])) < moment(log.at(first[-1]))
