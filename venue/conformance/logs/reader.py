"""Turns the paths a user names into one stream, in order of time."""

import heapq
from collections.abc import Sequence
from itertools import chain, islice

from venue.conformance.logs.entries import Logged, Note, Remark
from venue.conformance.logs.files import Entries, LogFiles, Progress
from venue.fix import tags as tag
from venue.fix.values import SESSION_MSG_TYPES, MsgType

_PREVIEW = 50
_ANSWERS = frozenset(
    {
        MsgType.EXECUTION_REPORT,
        MsgType.ORDER_CANCEL_REJECT,
        MsgType.REJECT,
        MsgType.BUSINESS_MESSAGE_REJECT,
        MsgType.ORDER_MASS_CANCEL_REPORT,
        MsgType.MASS_QUOTE_ACKNOWLEDGEMENT,
        MsgType.SECURITY_DEFINITION,
        MsgType.SECURITY_LIST,
        MsgType.SECURITY_STATUS,
        MsgType.TRADING_SESSION_STATUS,
        MsgType.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
        MsgType.MARKET_DATA_INCREMENTAL_REFRESH,
        MsgType.MARKET_DATA_REQUEST_REJECT,
        MsgType.QUOTE_STATUS_REPORT,
        MsgType.QUOTE_REQUEST_REJECT,
        MsgType.TRADE_CAPTURE_REPORT_REQUEST_ACK,
        MsgType.TRADE_CAPTURE_REPORT_ACK,
        MsgType.USER_RESPONSE,
    }
)
# The order at equal times: Logon, requests (1), the answers of the session layer, other answers, Logout.
_RANKS: dict[str, int] = {
    MsgType.LOGON: 0,
    MsgType.HEARTBEAT: 2,
    MsgType.SEQUENCE_RESET: 2,
    **dict.fromkeys(_ANSWERS, 3),
    MsgType.LOGOUT: 4,
}


def read_logs(paths: Sequence[str], progress: Progress | None = None, notes: list[Note] | None = None) -> Entries:
    """The messages and remarks in files and folders. `progress` is told the bytes done, and the total if known.

    What is not read, or only in part, is added to `notes`.
    """
    with LogFiles(paths, progress, [] if notes is None else notes) as files:
        streams = [_previewed(entries) for entries in files.open()]
        if len(streams) == 1:
            yield from streams[0][1]
        else:
            # A tie goes to the earlier stream, so the client's Logon and Logout come before their echoes.
            streams.sort(key=lambda stream: stream[0])
            yield from heapq.merge(*(entries for _, entries in streams), key=_moment)
        files.meter.report()


def _previewed(entries: Entries) -> tuple[bool, Entries]:
    """Whether the file's first application message is an answer, and all its entries."""
    preview = list(islice(entries, _PREVIEW))
    types = (entry.message.get(tag.MSG_TYPE, MsgType.HEARTBEAT) for entry in preview if isinstance(entry, Logged))
    return next((msg_type for msg_type in types if msg_type not in SESSION_MSG_TYPES), None) in _ANSWERS, chain(
        preview, entries
    )


def _moment(entry: Logged | Remark) -> tuple[str, int]:
    """What has no usable time sorts first, and so stays right behind its predecessor in the file."""
    if isinstance(entry, Remark):
        return "", 0
    sent = entry.message.get(tag.SENDING_TIME, "")
    if sent[8:9] != "-" or not sent[:8].isdigit():
        return "", 0
    return sent[:17] + sent[18:].rstrip("0Z"), _RANKS.get(entry.message.get(tag.MSG_TYPE, ""), 1)
